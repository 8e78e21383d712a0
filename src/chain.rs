//! Defines and validates a *chain*: elevations sampled at increasing distances along a line. A chain is all that the
//! solvers know of the ground.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Number, Result, fail};

/// The most samples that one line may have.
pub const MAX_SAMPLES: usize = 50_000_000;

/// Within these bounds, no product in the line-of-sight predicate overflows or underflows.
pub(crate) const MAX_MAGNITUDE: f64 = 1e100;
pub(crate) const MIN_MAGNITUDE: f64 = 1e-100;

/// Elevations at increasing distances. The ground is straight along each *edge*, which joins two consecutive samples.
///
/// A void is a sample whose elevation is NaN. Clones share their samples.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub distance: Arc<Vec<f64>>,
    pub elevation: Arc<Vec<f64>>,
    /// The error that computing the elevations may have added, beyond the rounding of the stored values.
    pub slack: f64,
}

impl Chain {
    /// Makes a chain from samples that have passed [`validate`].
    pub fn new(distance: Vec<f64>, elevation: Vec<f64>) -> Self {
        Self { distance: Arc::new(distance), elevation: Arc::new(elevation), slack: 0.0 }
    }

    pub fn len(&self) -> usize {
        self.distance.len()
    }

    pub fn length(&self) -> f64 {
        self.distance[self.len() - 1] - self.distance[0]
    }

    /// Returns the edge that holds `distance`, and the fraction of the way along that edge, from 0 to 1.
    pub fn locate(&self, distance: f64) -> (usize, f64) {
        locate(&self.distance, distance)
    }

    /// Returns the elevation of the ground at `distance`.
    pub fn elevation_at(&self, distance: f64) -> f64 {
        let (edge, share) = self.locate(distance);
        mix(self.elevation[edge], self.elevation[edge + 1], share)
    }

    /// Returns the runs of samples that are not voids.
    pub fn ground(&self) -> Vec<Range<usize>> {
        let mut next = 0;
        let runs = self.elevation.chunk_by(|a, b| a.is_nan() == b.is_nan());
        runs.filter_map(|run| {
            next += run.len();
            (!run[0].is_nan()).then(|| next - run.len()..next)
        })
        .collect()
    }

    /// Returns the greatest error that interpolating between samples can add to an elevation.
    pub fn interpolation_error(&self) -> f64 {
        8.0 * f64::EPSILON * self.elevation.iter().fold(0.0, |top, z| z.abs().max(top))
    }
}

/// Returns the interval of the increasing `values` that holds `value`, and the fraction of the way along it.
pub(crate) fn locate(values: &[f64], value: f64) -> (usize, f64) {
    let edge = values.partition_point(|&at| at <= value).clamp(1, values.len() - 1) - 1;
    (edge, ((value - values[edge]) / (values[edge + 1] - values[edge])).clamp(0.0, 1.0))
}

/// Interpolates from `a` to `b`. The result is exact at each end, whatever the other end is, and where `a == b`.
#[inline]
pub(crate) fn mix(a: f64, b: f64, share: f64) -> f64 {
    if share == 0.0 {
        a
    } else if share == 1.0 {
        b
    } else {
        a + (b - a) * share
    }
}

/// Returns `count` as a number of samples, or an error that ends with `advice` if it is over [`MAX_SAMPLES`].
pub(crate) fn within_limit(count: f64, advice: &str) -> Result<usize> {
    if count.is_nan() || count > MAX_SAMPLES as f64 {
        fail!(
            TooLarge,
            "the line would have {} samples, and the limit is {MAX_SAMPLES}; {advice}",
            Number(count.ceil())
        );
    }
    Ok(count as usize)
}

/// Checks the numbers of `distances` and `elevations`, before any sample is read.
pub(crate) fn validate_count(distances: usize, elevations: usize) -> Result<()> {
    if distances != elevations {
        fail!(Input, "there are {distances} distances but {elevations} elevations");
    }
    if distances < 2 {
        fail!(Input, "a profile needs at least two samples, and this has {distances}");
    }
    within_limit(distances as f64, "split it").map(drop)
}

/// Reports the first fault in a chain's samples. `voids` allows NaN elevations, and `place` names a sample in the
/// message.
pub(crate) fn validate(
    distance: &[f64],
    elevation: &[f64],
    voids: bool,
    place: impl Fn(usize) -> String,
) -> Result<()> {
    validate_count(distance.len(), elevation.len())?;
    let mut top = (0.0, 0);
    for (index, (&x, &z)) in distance.iter().zip(elevation).enumerate() {
        for (name, value) in [("distance", x), ("elevation", if voids && z.is_nan() { 0.0 } else { z })] {
            if !value.is_finite() {
                let what = if value.is_nan() { "NaN" } else { "infinite" };
                fail!(Input, "{}: the {name} is {what}; it must be a finite number", place(index));
            }
            if value.abs() > MAX_MAGNITUDE {
                fail!(Input, "{}: {name} {value:e} is too large; the limit is ±{MAX_MAGNITUDE:e}", place(index));
            }
        }
        if z.abs() > top.0 {
            top = (z.abs(), index);
        }
        if index > 0 && x - distance[index - 1] < MIN_MAGNITUDE {
            let (here, before) = (Number(x), Number(distance[index - 1]));
            let fault = if x < before.0 {
                format!("distance {here} comes after {before}")
            } else if x > before.0 {
                format!("distance {here} is within {MIN_MAGNITUDE:e} of {before}")
            } else if z == elevation[index - 1] {
                format!("distance {here} is repeated")
            } else {
                format!("distance {here} is repeated with another elevation, which is a vertical step")
            };
            fail!(Input, "{}: {fault}; distances must increase", place(index));
        }
    }
    if top.0 > 0.0 && top.0 < MIN_MAGNITUDE {
        fail!(
            Input,
            "{}: the largest elevation, {:e}, is too small to compute with; scale the profile up",
            place(top.1),
            top.0
        );
    }
    Ok(())
}
