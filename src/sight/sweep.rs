//! Sweeps forward from an eye along a chain of vertices, to find those that are visible. The *horizon* (`H`) is the
//! vertex seen at the steepest slope so far.
//!
//! ```text
//!   eye .  .  .  .  H  .  .  .  .  .  /\
//!    |   __        /\                /  \
//!    |__/  \______/  \____/\________/    \
//!    seen   seen      hidden        seen
//! ```
//!
//! Two short cuts let a sweep skip most vertices. A block of vertices that lies below the horizon is passed over whole.
//! And once the ground is the horizon, it stays so up to the next convex corner.

use super::graze::{Point, blocks, lift};
use crate::error::Result;
use crate::support::memory;

/// Returns the number of vertices in a block of `level`: 8 at level 0, and 4 times as many at each level above.
fn block_size(level: usize) -> usize {
    8 << (2 * level)
}

/// A chain of vertices, indexed for looking toward greater `x`.
pub(super) struct ForwardChain {
    pub points: Vec<Point>,
    /// For each vertex, the first vertex from it on that is a convex corner, or is the last before a void or the end.
    next_corner: Vec<u32>,
    /// For each vertex, the last vertex before the next void or the end.
    ground_end: Vec<u32>,
    /// For each level and block, the block's *lid*: the ends of a segment that no vertex of the block is above.
    lids: Vec<Vec<[Point; 2]>>,
}

/// A run of visible vertices. If the run has several, the ground itself is visible at each.
#[derive(Clone, Copy)]
pub(super) struct VisibleRun {
    pub first: usize,
    pub last: usize,
    /// The horizon formed by the vertices before `first`, or `None` if even the ground at `first` is sure to be seen.
    pub horizon_before: Option<Point>,
    /// The horizon formed by the vertices up to and including `last`.
    pub horizon_after: Point,
}

impl ForwardChain {
    pub fn new(points: Vec<Point>) -> Result<Self> {
        let count = points.len();
        let mut next_corner = memory::collect(0..count as u32)?;
        let mut ground_end = memory::collect(0..count as u32)?;
        for i in (0..count - 1).rev().filter(|&i| !points[i].z.is_nan() && !points[i + 1].z.is_nan()) {
            ground_end[i] = ground_end[i + 1];
            if i > 0 && lift(points[i - 1], points[i], points[i + 1]) <= 0.0 {
                next_corner[i] = next_corner[i + 1];
            }
        }
        let levels = (0..).map(block_size).take_while(|&size| size <= count);
        let lids = levels.map(|size| memory::collect(points.chunks_exact(size).map(lid))).collect::<Result<_>>()?;
        Ok(Self { points, next_corner, ground_end, lids })
    }

    pub fn ground_end(&self, vertex: usize) -> usize {
        self.ground_end[vertex] as usize
    }

    /// Visits the vertices among `first..=last` at which `eye` sees a point `height` above the ground. `first` must be
    /// the next vertex after the eye, and none of the vertices may be a void.
    #[inline]
    pub fn sweep(
        &self,
        eye: Point,
        first: usize,
        last: usize,
        height: f64,
        slack: f64,
        mut visit: impl FnMut(VisibleRun),
    ) {
        let mut next = first;
        while next <= last {
            // The ground at `next` is the horizon.
            let corner = (self.next_corner[next] as usize).min(last);
            let mut horizon = self.points[corner];
            visit(VisibleRun { first: next, last: corner, horizon_before: None, horizon_after: horizon });
            next = corner + 1;
            while next <= last {
                let here = self.points[next];
                if blocks(eye, horizon, here.raised(height), slack) {
                    next = self.past_hidden_blocks(eye, horizon, next + 1, last, height, slack);
                    continue;
                }
                let before = horizon;
                let rises = lift(eye, horizon, here) <= 0.0;
                if rises {
                    horizon = here;
                }
                visit(VisibleRun { first: next, last: next, horizon_before: Some(before), horizon_after: horizon });
                next += 1;
                if rises && self.next_corner[next - 1] as usize >= next {
                    break;
                }
            }
        }
    }

    #[inline]
    fn past_hidden_blocks(
        &self,
        eye: Point,
        horizon: Point,
        mut next: usize,
        last: usize,
        height: f64,
        slack: f64,
    ) -> usize {
        while next.is_multiple_of(8) && next <= last {
            let aligned = ((next.trailing_zeros() as usize - 1) / 2).min(self.lids.len());
            let hidden = |&level: &usize| {
                let lid = self.lids[level].get(next / block_size(level));
                lid.is_some_and(|lid| lid.iter().all(|end| blocks(eye, horizon, end.raised(height), slack)))
            };
            match (0..aligned).take_while(hidden).last() {
                Some(level) => next += block_size(level),
                None => break,
            }
        }
        next
    }
}

/// Returns the chord of `block`, raised until it clears every vertex, rounding included.
fn lid(block: &[Point]) -> [Point; 2] {
    let (a, b) = (block[0], block[block.len() - 1]);
    let highest = block.iter().fold(0.0, |top, &m| lift(a, m, b).max(top)) / (b.x - a.x);
    let margin = 16.0 * f64::EPSILON * (a.z.abs() + b.z.abs() + highest);
    [a.raised(highest + margin), b.raised(highest + margin)]
}
