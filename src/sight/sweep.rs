//! One look along a chain, keeping track of the horizon.
//!
//! ```text
//!   eye .  .  .  .  H  .  .  .  .  .  /\
//!    |   __        /\                /  \
//!    |__/  \______/  \____/\________/    \
//!    seen   seen      hidden        seen
//! ```
//!
//! Two short cuts keep a look far cheaper than its length. A block of vertices that lies below
//! the horizon is passed over whole. And once the ground is the horizon, it stays so up to the next
//! convex corner.

use super::graze::{Point, blocks, lift};
use crate::error::Result;
use crate::support::memory;

/// The smallest blocks hold 8 vertices, and each level's are 4 times the size of the last.
fn block_size(level: usize) -> usize {
    8 << (2 * level)
}

/// A chain, set up for looking toward greater `x`.
pub(super) struct ForwardChain {
    pub points: Vec<Point>,
    /// The first vertex from each one on that is a convex corner, or the last of its ground.
    next_corner: Vec<u32>,
    /// The last vertex before the next void.
    ground_end: Vec<u32>,
    /// For each level and block, its *lid*: the ends of a segment that no vertex of the block is above.
    lids: Vec<Vec<[Point; 2]>>,
}

/// Vertices that can be seen. Where there are several, the ground itself is seen at each.
#[derive(Clone, Copy)]
pub(super) struct VisibleRun {
    pub first: usize,
    pub last: usize,
    /// The horizon up to, but without, the first. `None` if even its ground is sure to be seen.
    pub horizon_before: Option<Point>,
    /// The horizon up to and with the last.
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

    /// Visits the vertices among `first..=last` at which `eye` sees a point `height` above the
    /// ground. `first` is the vertex next after the eye, and all of them have ground.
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

/// The block's chord, raised until it clears every vertex, rounding included.
fn lid(block: &[Point]) -> [Point; 2] {
    let (a, b) = (block[0], block[block.len() - 1]);
    let highest = block.iter().fold(0.0, |top, &m| lift(a, m, b).max(top)) / (b.x - a.x);
    let margin = 16.0 * f64::EPSILON * (a.z.abs() + b.z.abs() + highest);
    [a.raised(highest + margin), b.raised(highest + margin)]
}
