//! Numbers the parts of what must be seen with integers, so that set operations on them are exact.
//!
//! What must be seen is a row of *units*: the edges between samples, or for `cover samples` the samples themselves.
//! Each unit is cut into the same number of *ticks*.

use crate::support::spans::{Span, Spans, Whole};

/// The smallest part of what must be seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tick(i64);

pub(crate) type TickSpan = Span<Tick>;
pub(crate) type Ticks = Spans<Tick>;

impl Tick {
    pub const PER_UNIT: i64 = 1 << 34;

    /// Returns the first tick of `unit`.
    pub fn start_of(unit: usize) -> Self {
        Self(unit as i64 * Self::PER_UNIT)
    }

    /// Returns all the ticks of `unit`.
    pub fn span_of(unit: usize) -> TickSpan {
        (Self::start_of(unit), Self::start_of(unit + 1))
    }

    /// Returns the tick that lies the fraction `share` of the way through `unit`.
    pub fn within(unit: usize, share: f64) -> Self {
        Self::start_of(unit) + (share * Self::PER_UNIT as f64).round() as i64
    }

    /// Returns the unit that holds this tick.
    pub fn unit(self) -> usize {
        (self.0 / Self::PER_UNIT) as usize
    }

    /// Returns how far through its unit this tick starts, from 0 to 1.
    pub fn share(self) -> f64 {
        (self.0 % Self::PER_UNIT) as f64 / Self::PER_UNIT as f64
    }

    /// Returns how far through its unit the middle of this tick is, from 0 to 1.
    pub fn middle_share(self) -> f64 {
        ((self.0 % Self::PER_UNIT) as f64 + 0.5) / Self::PER_UNIT as f64
    }
}

impl Whole for Tick {
    fn number(self) -> i64 {
        self.0
    }

    fn from_number(number: i64) -> Self {
        Self(number)
    }
}

impl std::ops::Add<i64> for Tick {
    type Output = Self;

    fn add(self, ticks: i64) -> Self {
        Self(self.0 + ticks)
    }
}

impl std::ops::Sub<i64> for Tick {
    type Output = Self;

    fn sub(self, ticks: i64) -> Self {
        Self(self.0 - ticks)
    }
}

impl std::ops::Sub for Tick {
    type Output = i64;

    fn sub(self, earlier: Self) -> i64 {
        self.0 - earlier.0
    }
}
