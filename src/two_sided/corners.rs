//! This file validates the chain and finds its convex corners, in one pass.
//!
//! Corners are found in plain floating point, with no allowance for rounding. That lets through a
//! few that only rounding made, which the hull pass then drops, but it never misses a long dome
//! whose bend at each vertex is too slight to be certain.

use super::Bits;
use crate::chain::{self, MAX_MAGNITUDE, MIN_MAGNITUDE};
use crate::error::Result;
use crate::support::{memory, parallel};

/// What a scan found out, besides the corners.
#[derive(Clone, Copy)]
struct ScanSummary {
    /// Whether every step forward is large enough, and no elevation is NaN or too large.
    sound: bool,
    /// The largest absolute elevation.
    top: f64,
}

/// Returns the inner vertices at which the ground bends down, and the largest absolute elevation. Fails if the chain is
/// not valid.
pub(super) fn convex_corners(x: &[f64], z: &[f64], two_threads: bool) -> Result<(Bits, f64)> {
    let words = x.len().div_ceil(64);
    let middle = if two_threads { words / 2 } else { words };
    let (first, second) = parallel::join(two_threads, || scan(x, z, 0..middle), || scan(x, z, middle..words));
    let ((mut corners, a), (rest, b)) = (first?, second?);
    let top = a.top.max(b.top);
    let ends_fit = x[0].abs() <= MAX_MAGNITUDE && x[x.len() - 1].abs() <= MAX_MAGNITUDE;
    if !(a.sound && b.sound && ends_fit && (top == 0.0 || top >= MIN_MAGNITUDE)) {
        chain::validate(x, z, false, |index| format!("sample {index}"))?;
    }
    memory::append(&mut corners, rest)?;
    Ok((Bits(corners), top))
}

fn scan(x: &[f64], z: &[f64], words: std::ops::Range<usize>) -> Result<(Vec<u64>, ScanSummary)> {
    let mut summary = ScanSummary { sound: true, top: 0.0 };
    #[cfg(target_arch = "x86_64")]
    let wide = is_x86_feature_detected!("avx");
    let corners = memory::collect(words.map(|word| {
        let first = word * 64;
        #[cfg(target_arch = "x86_64")]
        if wide && first > 0 && first + 64 < x.len() {
            // SAFETY: the processor has AVX, as checked above.
            return unsafe { word_avx(&x[first - 1..first + 65], &z[first - 1..first + 65], &mut summary) };
        }
        word_plain(x, z, first, &mut summary)
    }))?;
    Ok((corners, summary))
}

/// Returns a bit for each corner among the 64 vertices from `first`.
fn word_plain(x: &[f64], z: &[f64], first: usize, summary: &mut ScanSummary) -> u64 {
    let mut bits = 0;
    for i in first..x.len().min(first + 64) {
        summary.sound &= z[i].abs() <= MAX_MAGNITUDE && (i == 0 || x[i] - x[i - 1] >= MIN_MAGNITUDE);
        summary.top = summary.top.max(z[i].abs());
        if i > 0 && i + 1 < x.len() {
            let convex = (z[i] - z[i - 1]) * (x[i + 1] - x[i]) > (z[i + 1] - z[i]) * (x[i] - x[i - 1]);
            bits |= u64::from(convex) << (i - first);
        }
    }
    bits
}

/// Does the same arithmetic as [`word_plain`], for the middle 64 of 66 vertices.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
fn word_avx(x: &[f64], z: &[f64], summary: &mut ScanSummary) -> u64 {
    use std::arch::x86_64::*;

    let (x, z) = (&x[..66], &z[..66]);
    let four = |values: &[f64], at: usize| _mm256_setr_pd(values[at], values[at + 1], values[at + 2], values[at + 3]);
    let (mut bits, mut faults, mut top) = (0, _mm256_setzero_pd(), _mm256_set1_pd(summary.top));
    for at in (0..64).step_by(4) {
        let (here_x, here_z) = (four(x, at + 1), four(z, at + 1));
        let (run_in, run_out) = (_mm256_sub_pd(here_x, four(x, at)), _mm256_sub_pd(four(x, at + 2), here_x));
        let (rise_in, rise_out) = (_mm256_sub_pd(here_z, four(z, at)), _mm256_sub_pd(four(z, at + 2), here_z));
        let convex = _mm256_cmp_pd::<_CMP_GT_OQ>(_mm256_mul_pd(rise_in, run_out), _mm256_mul_pd(rise_out, run_in));
        bits |= (_mm256_movemask_pd(convex) as u64) << at;
        let size = _mm256_andnot_pd(_mm256_set1_pd(-0.0), here_z);
        faults = _mm256_or_pd(faults, _mm256_cmp_pd::<_CMP_NGE_UQ>(run_in, _mm256_set1_pd(MIN_MAGNITUDE)));
        faults = _mm256_or_pd(faults, _mm256_cmp_pd::<_CMP_NLE_UQ>(size, _mm256_set1_pd(MAX_MAGNITUDE)));
        top = _mm256_max_pd(top, size);
    }
    summary.sound &= _mm256_movemask_pd(faults) == 0;
    let top = _mm_max_pd(_mm256_castpd256_pd128(top), _mm256_extractf128_pd::<1>(top));
    summary.top = _mm_cvtsd_f64(_mm_max_pd(top, _mm_unpackhi_pd(top, top)));
    bits
}
