//! Lanes, which put several requirements on one axis of ticks.
//!
//! Where each point must be seen in more than one way, such as from two sides, each way has a *lane*: a
//! copy of the ticks of its own. A guard's whole view is then one set, and the solver knows no sides.

use crate::sight::{Tick, TickSpan, Ticks};
use crate::support::spans::Whole;

/// The number of ticks in a lane.
const LANE: i64 = 1 << 60;

/// Returns the lane of `at`, and its position in that lane.
pub(crate) fn split(at: Tick) -> (usize, Tick) {
    ((at.number() / LANE) as usize, Tick::from_number(at.number() % LANE))
}

/// Moves spans of the line into a lane.
pub(crate) fn put(spans: &[TickSpan], lane: usize) -> impl Iterator<Item = TickSpan> {
    let start = lane as i64 * LANE;
    spans.iter().map(move |&(from, to)| (from + start, to + start))
}

/// Returns the part of `ticks` that is in `lane`, as ticks of the line.
pub(crate) fn take(ticks: &Ticks, lane: usize) -> Ticks {
    let start = lane as i64 * LANE;
    let inside = ticks.meeting(Tick::from_number(start), Tick::from_number(start + LANE));
    inside.iter().map(|&(from, to)| (from - start, to - start)).collect()
}

/// Returns the ticks of the line that `ticks` has in either of the first two lanes.
pub(crate) fn in_any(ticks: &Ticks) -> Ticks {
    take(ticks, 0).union(&take(ticks, 1))
}

/// Returns a span's lane, and its position in that lane.
pub(crate) fn split_span((from, to): TickSpan) -> (usize, TickSpan) {
    let (lane, start) = split(from);
    (lane, (start, start + (to - from)))
}

/// Moves one span of the line into a lane.
pub(crate) fn put_span((from, to): TickSpan, lane: usize) -> TickSpan {
    (from + lane as i64 * LANE, to + lane as i64 * LANE)
}
