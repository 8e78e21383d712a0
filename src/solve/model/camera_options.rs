//! The cameras that are worth having on one mast, where there are models and tilts to choose from.
//!
//! The mast's view is cut wherever a camera's footprint starts or ends. The spans between those cuts are *sectors*, so
//! a footprint is a few runs of sectors.
//!
//! ```text
//!   sectors   | 0 | 1 | 2 | 3 | 4 | 5 |
//!   a camera  |===========|
//!   another       |===|       |=======|
//! ```

use super::Camera;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::support::spans::Span;

/// The undominated cameras of one mast. A camera is left out exactly when its footprint lies within that of a listed
/// camera which costs no more.
#[derive(Default)]
pub(crate) struct CameraOptions {
    /// The ends of the sectors: sector `i` runs from cut `i` to the next cut.
    cuts: Vec<Tick>,
    /// The cameras, in sorted order.
    cameras: Vec<Camera>,
    /// The runs of sectors that the cameras frame. Those of camera `i` are `runs[starts[i]..starts[i + 1]]`.
    runs: Vec<Span<u32>>,
    starts: Vec<u32>,
    /// The union of the cameras' footprints.
    view: Ticks,
}

impl CameraOptions {
    /// Keeps the undominated cameras of `all`. `costs` has the cost of each model.
    pub fn new(mut all: Vec<(Camera, Ticks)>, costs: &[f64]) -> Self {
        let cost = |camera: Camera| costs[usize::from(camera.model)];
        all.retain(|(_, footprint)| !footprint.is_empty());
        all.sort_by_cached_key(|(camera, footprint)| {
            (std::cmp::Reverse(footprint.measure()), cost(*camera).to_bits(), *camera)
        });
        let blocks = Blocks::among(&all);
        let (mut kept, mut kept_blocks) = (Vec::<(Camera, Ticks)>::new(), Vec::<u128>::new());
        for (camera, footprint) in all {
            let blocks_met = blocks.met_by(&footprint);
            let is_dominated = |(other_blocks, other): (&u128, &(Camera, Ticks))| {
                blocks_met & !other_blocks == 0 && cost(other.0) <= cost(camera) && other.1.holds(&footprint)
            };
            if !kept_blocks.iter().zip(&kept).any(is_dominated) {
                kept_blocks.push(blocks_met);
                kept.push((camera, footprint));
            }
        }
        kept.sort_unstable_by_key(|option| option.0);
        let cuts = cuts_of(&kept);
        let (mut runs, mut starts) = (Vec::with_capacity(kept.iter().map(|option| option.1.len()).sum()), vec![0]);
        for (_, footprint) in &kept {
            let place = |at: Tick| cuts.partition_point(|&cut| cut < at) as u32;
            runs.extend(footprint.iter().map(|&(from, to)| (place(from), place(to))));
            starts.push(runs.len() as u32);
        }
        let view = kept.iter().flat_map(|option| option.1.iter().copied()).collect();
        Self { cameras: kept.iter().map(|option| option.0).collect(), cuts, runs, starts, view }
    }

    pub fn view(&self) -> &Ticks {
        &self.view
    }

    /// Returns, for each sector, how many of the cameras frame it.
    pub fn framer_counts(&self) -> Vec<u32> {
        let mut counts = vec![0_u32; self.cuts.len()];
        for &(first, end) in &self.runs {
            counts[first as usize] = counts[first as usize].wrapping_add(1);
            counts[end as usize] = counts[end as usize].wrapping_sub(1);
        }
        (1..counts.len()).for_each(|sector| counts[sector] = counts[sector].wrapping_add(counts[sector - 1]));
        counts.pop();
        counts
    }

    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    pub fn cuts(&self) -> &[Tick] {
        &self.cuts
    }

    pub fn sectors(&self) -> impl ExactSizeIterator<Item = TickSpan> {
        self.cuts.windows(2).map(|pair| (pair[0], pair[1]))
    }

    /// Returns the runs of sectors that the camera at index `place` frames.
    #[inline]
    pub fn runs(&self, place: usize) -> &[Span<u32>] {
        &self.runs[self.starts[place] as usize..self.starts[place + 1] as usize]
    }

    pub fn runs_of(&self, camera: Camera) -> &[Span<u32>] {
        self.cameras.binary_search(&camera).map_or(&[], |place| self.runs(place))
    }

    /// Returns the union of the footprints of `cameras`.
    pub fn footprint(&self, cameras: &[Camera]) -> Ticks {
        let runs = cameras.iter().flat_map(|&camera| self.runs_of(camera));
        runs.map(|&(first, end)| (self.cuts[first as usize], self.cuts[end as usize])).collect()
    }

    /// Returns roughly how many numbers are stored, as a measure of memory.
    pub fn size(&self) -> usize {
        self.cuts.len() + self.runs.len() + self.cameras.len()
    }

    /// Returns the sum, over the cameras, of the number of sectors that each frames.
    pub fn sectors_framed(&self) -> usize {
        self.runs.iter().map(|&(first, end)| (end - first) as usize).sum()
    }
}

fn cuts_of(cameras: &[(Camera, Ticks)]) -> Vec<Tick> {
    let mut cuts = Vec::from_iter(cameras.iter().flat_map(|option| option.1.iter()).flat_map(|&(from, to)| [from, to]));
    cuts.sort_unstable();
    cuts.dedup();
    cuts.shrink_to_fit();
    cuts
}

/// A division of the axis into at most 128 blocks, for a quick test of containment. A footprint that contains another
/// meets every block that the other meets.
struct Blocks(Vec<Tick>);

impl Blocks {
    fn among(cameras: &[(Camera, Ticks)]) -> Self {
        let sample = Vec::from_iter(cameras.iter().step_by(cameras.len().div_ceil(128).max(1)).cloned());
        let cuts = cuts_of(&sample);
        Self(cuts.iter().copied().step_by(cuts.len().div_ceil(127).max(1)).collect())
    }

    fn met_by(&self, footprint: &Ticks) -> u128 {
        footprint.iter().fold(0, |bits, &(from, to)| {
            let (first, last) = (self.0.partition_point(|&cut| cut <= from), self.0.partition_point(|&cut| cut < to));
            bits | (u128::MAX << first & u128::MAX >> (127 - last))
        })
    }
}
