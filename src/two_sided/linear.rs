//! This file solves two-sided guarding in linear time.
//!
//! Vertex `i` is a forward guard exactly when it is a strict corner of the upper hull of the
//! vertices `0..=i + 1`, that is, when every earlier vertex is strictly below the line of its edge:
//!
//! ```text
//!   ` .
//!       ` . i
//!      /\  /`.        No earlier vertex sees past i onto the edge, so i is in every solution.
//!     /  \/   `. i+1
//! ```
//!
//! These vertices are also enough. Take any edge, and the leftmost vertex `g` that sees all of it.
//! If an earlier vertex saw the edge that starts at `g`, it would see the given edge too, by the
//! order lemma. So `g` is such a corner. The backward guards are the mirror image, and the optimum
//! for both sides is the union of the two sets. Each set is one monotone-chain pass.

use super::corners::convex_corners;
use super::{Bits, Guards, directions, ones};
use crate::chain;
use crate::error::Result;
use crate::options::Sides;
use crate::sight::graze::{ChainTest, Point, blocks};
use crate::support::{memory, parallel};

/// Below this many vertices, a second thread costs more than it saves.
const TWO_THREADS_FROM: usize = 50_000;

pub(crate) fn solve_with_slack(x: &[f64], z: &[f64], sides: Sides, threads: usize, slack: f64) -> Result<Guards> {
    let (forward, backward) = directions(sides)?;
    chain::validate_count(x.len(), z.len())?;
    let two_threads = x.len() >= TWO_THREADS_FROM && parallel::thread_count(threads) > 1;
    let (corners, top) = convex_corners(x, z, two_threads)?;
    let test = ChainTest::new(x[0].abs().max(x[x.len() - 1].abs()), top, slack);
    let (forward, backward) = parallel::join(
        two_threads && forward && backward,
        || if forward { pass::<false>(x, z, &corners, test) } else { Bits::new(x.len()) },
        || if backward { pass::<true>(x, z, &corners, test) } else { Bits::new(x.len()) },
    );
    Ok(Guards { forward: forward?, backward: backward? })
}

/// Finds the guards of one side. The stack is the upper hull so far, and every vertex on it is a guard.
fn pass<const BACKWARD: bool>(x: &[f64], z: &[f64], corners: &Bits, test: ChainTest) -> Result<Bits> {
    let z = &z[..x.len()];
    let point = |i: usize| Point { x: if BACKWARD { -x[i] } else { x[i] }, z: z[i] };
    let start = if BACKWARD { x.len() - 1 } else { 0 };
    let mut guards = Bits::new(x.len())?;
    guards.set(start);
    let mut hull = vec![start as u32];
    // These are the last two points of the hull, and the vertex after the last guard.
    let (mut under, mut top, mut after_guard) = (point(start), point(start), start);
    let words = corners.0.len();
    for word in (0..words).map(|word| if BACKWARD { words - 1 - word } else { word }) {
        memory::reserve(&mut hull, 64)?;
        let mut found = 0;
        for bit in ones(if BACKWARD { corners.0[word].reverse_bits() } else { corners.0[word] }) {
            let bit = if BACKWARD { 63 - bit } else { bit };
            let i = word * 64 + bit;
            let after = if BACKWARD { i - 1 } else { i + 1 };
            let (here, next) = (point(i), point(after));
            // Any earlier vertex that sees the edge settles it, so the hull can be tidied later.
            if !test.blocks(top, here, next) {
                continue;
            }
            // The top became a guard by hiding its own edge's far end, so that end cannot pop it.
            let depth = hull.len();
            while i != after_guard && hull.len() > 1 && !test.blocks(under, top, here) {
                hull.pop();
                (under, top) = (point(hull[hull.len().saturating_sub(2)] as usize), under);
            }
            if hull.len() == depth || test.blocks(top, here, next) {
                hull.push(i as u32);
                (under, top, after_guard) = (top, here, after);
                found |= 1 << bit;
            }
        }
        guards.0[word] |= found;
    }
    Ok(guards)
}

/// Calls `assign` with each edge, given by its first vertex, and the farthest guard on one side that sees all of it.
/// That guard is where the hull of the vertices so far meets the edge's line.
pub(crate) fn watchers(
    x: &[f64],
    z: &[f64],
    guards: &Guards,
    backward: bool,
    slack: f64,
    mut assign: impl FnMut(usize, usize),
) {
    let point = |i: usize| Point { x: if backward { -x[i] } else { x[i] }, z: z[i] };
    let side = if backward { &guards.backward } else { &guards.forward };
    let edges = x.len() - 1;
    let mut hull: Vec<usize> = Vec::new();
    for step in 0..edges {
        let (near, far) = if backward { (edges - step, edges - step - 1) } else { (step, step + 1) };
        while let [.., under, top] = hull[..] {
            if blocks(point(under), point(top), point(near), slack) {
                break;
            }
            hull.pop();
        }
        if side.has(near) {
            hull.push(near);
        }
        if let Some(&guard) = hull.last() {
            assign(near.min(far), guard);
        }
    }
}
