//! The paper's problem: guards on the ground, with no limit on range.
//!
//! Wei-Yu Lai and Tien-Ruey Hsiang, "Continuous Terrain Guarding with Two-Sided Guards", CCCG 2018.
//! [`solve`] takes linear time; [`paper`] is the paper's own quadratic route to the same guards.

mod corners;
mod linear;
pub mod paper;

pub(crate) use linear::{solve_with_slack, watchers};

use crate::error::{Result, fail};
use crate::options::Sides;
use crate::support::memory;

/// Which way along the line a guard has to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Looks {
    /// Both ways.
    Both,
    /// Toward greater distances.
    Forward,
    /// Toward lesser distances.
    Backward,
}

impl Looks {
    pub(crate) fn of(forward: bool, backward: bool) -> Self {
        match (forward, backward) {
            (true, false) => Self::Forward,
            (false, true) => Self::Backward,
            _ => Self::Both,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Both => "both",
            Self::Forward => "forward",
            Self::Backward => "backward",
        }
    }
}

impl std::fmt::Display for Looks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.word())
    }
}

/// The one smallest set of guards for the paper's problem.
///
/// Each guard carries its own proof. A guard at vertex `i` that looks forward is the only vertex that sees the edge
/// from `i` to `i + 1` from before it; a guard that looks backward is the only vertex that sees the edge from `i - 1`
/// to `i` from after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guards {
    forward: Bits,
    backward: Bits,
}

impl Guards {
    /// Returns how many guards there are.
    pub fn count(&self) -> usize {
        self.words().map(|word| word.count_ones() as usize).sum()
    }

    /// Returns each guard's vertex and the way that it looks, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, Looks)> {
        self.indices().map(|index| (index, Looks::of(self.forward.has(index), self.backward.has(index))))
    }

    /// Returns the guards' vertices, in increasing order.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.words().enumerate().flat_map(|(word, bits)| ones(bits).map(move |bit| word * 64 + bit))
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        self.forward.0.iter().zip(&self.backward.0).map(|(a, b)| a | b)
    }
}

/// Solves the paper's problem in linear time. `sides` is `Both`, `Forward` or `Backward`.
///
/// A long chain is solved on two threads unless `threads` is 1; 0 leaves it to the machine.
///
/// ```
/// use terrainguard::{Sides, two_sided};
///
/// let distance = [0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0];
/// let elevation = [0.0, 6.0, 2.0, 5.0, 4.0, 12.0, 3.0, 5.0, 0.0];
/// let guards = two_sided::solve(&distance, &elevation, Sides::Both, 0)?;
/// assert!(guards.indices().eq([0, 1, 3, 5, 7, 8]));
/// # Ok::<(), terrainguard::Error>(())
/// ```
pub fn solve(distance: &[f64], elevation: &[f64], sides: Sides, threads: usize) -> Result<Guards> {
    solve_with_slack(distance, elevation, sides, threads, 0.0)
}

/// Returns whether `sides` asks for forward guards, and for backward ones.
fn directions(sides: Sides) -> Result<(bool, bool)> {
    if sides == Sides::Any {
        fail!(Argument, "sides any is not the paper's problem; make a plan instead");
    }
    Ok((sides != Sides::Backward, sides != Sides::Forward))
}

/// One bit for each vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Bits(Vec<u64>);

impl Bits {
    fn new(count: usize) -> Result<Self> {
        memory::collect(std::iter::repeat_n(0, count.div_ceil(64))).map(Self)
    }

    fn has(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    fn set(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }
}

/// Returns the positions of the set bits of `bits`, lowest first.
#[inline]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    (0..bits.count_ones()).map(move |_| {
        let bit = bits.trailing_zeros();
        bits &= bits - 1;
        bit as usize
    })
}
