//! Who sees what. This module knows no raster format and no solver.
//!
//! What must be seen is a row of *units*: the edges between samples for `cover line`, the samples
//! themselves for `cover samples`. Each unit is [`UNIT`] ticks long, so a part of the line is a set
//! of integers, and set operations on it are exact.

pub(crate) mod graze;
mod in_profile;
mod sweep;
pub(crate) mod terrain;

pub(crate) use in_profile::{ProfileSight, curved};

use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::Spans;

/// The ticks in one unit.
pub(crate) const UNIT: i64 = 1 << 34;

/// The first tick of a unit.
pub(crate) fn tick(unit: usize) -> i64 {
    unit as i64 * UNIT
}

/// The unit that holds a tick.
pub(crate) fn unit_of(tick: i64) -> usize {
    (tick / UNIT) as usize
}

/// The tick that lies `share` of the way through a unit.
pub(crate) fn tick_within(unit: usize, share: f64) -> i64 {
    tick(unit) + (share * UNIT as f64).round() as i64
}

/// The side from which a stretch is watched, or blind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Side {
    /// By a guard before it, looking along the line.
    Forward,
    /// By a guard after it, looking back.
    Backward,
    /// By a guard on either side.
    Any,
}

impl Side {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Backward => "backward",
            Self::Any => "any",
        }
    }
}

impl std::fmt::Display for Side {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.word())
    }
}

/// Where a guard looks from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Eye {
    pub sample: usize,
    pub mast: f64,
}

/// The eyes that a plan may choose from, in order along the line. A sample may have several.
pub(crate) struct Candidates {
    pub eyes: Vec<Eye>,
    /// For each sample, and one past the last, the number of eyes before it.
    before: Vec<u32>,
    tallest: f64,
    all_alike: bool,
}

impl Candidates {
    pub fn new(eyes: Vec<Eye>, samples: usize) -> Result<Self> {
        let mut count = 0;
        let before = memory::collect((0..samples + 1).map(|sample| {
            count += eyes[count..].iter().take_while(|eye| eye.sample < sample).count();
            count as u32
        }))?;
        let tallest = eyes.iter().fold(0.0, |top, eye| eye.mast.max(top));
        let all_alike = eyes.iter().all(|eye| eye.mast == tallest);
        Ok(Self { eyes, before, tallest, all_alike })
    }

    /// The eyes on the samples `first..=last`.
    #[inline]
    pub fn on(&self, first: usize, last: usize) -> (i64, i64) {
        (self.before[first].into(), self.before[last + 1].into())
    }
}

/// The part of the model that both kinds of sight share.
#[derive(Clone, Copy)]
pub(crate) struct Optics {
    pub target: f64,
    pub min_range: f64,
    pub range: f64,
    /// Ground at distance `d` drops by `drop * d²`.
    pub drop: f64,
    /// The units are samples, not edges.
    pub samples: bool,
}

/// The questions that a solver may ask.
pub(crate) trait Visibility: Sync {
    /// The ticks that `eye` watches from `side`. This is the authority on what is seen.
    fn view(&self, eye: Eye, side: Side, control: &Control) -> Result<Spans>;

    /// The candidates that watch the tick `at` from `side`. Rounding may add one, never lose one.
    fn seers(&self, at: i64, side: Side, candidates: &Candidates, control: &Control) -> Result<Spans>;

    /// At least those candidates that watch a part of `unit` but not all of it.
    fn glimpsers(&self, _unit: usize, _side: Side, _candidates: &Candidates) -> Spans {
        Spans::default()
    }

    /// A blind span in this unit is only rounding unless it has more ticks than this.
    fn sliver(&self, _unit: usize) -> i64 {
        (1e-9 * UNIT as f64) as i64
    }

    /// On a ring, the sample that is as far ahead of this one as it is behind.
    fn opposite(&self, _sample: usize) -> Option<usize> {
        None
    }

    /// Roughly how many microseconds one question takes.
    fn effort(&self) -> f64;
}
