//! Finds why no site sees a stretch. The reason is judged from the nearest sample that could have seen it.

use super::candidates::Candidates;
use super::setup::Setup;
use crate::error::Result;
use crate::results::Reason;
use crate::sight::{LineSight, Side, Tick, TickSpan};
use crate::support::progress::Control;

pub(super) struct BlindReasons<'a> {
    pub setup: &'a Setup<'a>,
    pub sight: &'a dyn LineSight,
    pub candidates: &'a Candidates<'a>,
}

impl BlindReasons<'_> {
    /// Cuts a span that no site sees from `side` into parts, each with one reason.
    pub fn along(&self, (from, to): TickSpan, side: Side, control: &Control) -> Result<Vec<(TickSpan, Reason)>> {
        let mut parts: Vec<(TickSpan, Reason)> = Vec::new();
        for (start, end) in (from.unit()..=(to - 1).unit()).map(Tick::span_of) {
            let piece = (from.max(start), to.min(end));
            let reason = match side {
                Side::Any => most_telling([Side::Forward, Side::Backward].map(|side| self.of_piece(piece, side))),
                side => self.of_piece(piece, side),
            };
            // No site and no range would help inside an obstacle.
            let middle = piece.0 + (piece.1 - piece.0) / 2;
            let is_hidden = reason == Reason::Hidden || self.sight.is_enclosed(middle, control)?;
            let reason = if is_hidden { Reason::Hidden } else { reason };
            match parts.last_mut() {
                Some((span, last)) if *last == reason => span.1 = piece.1,
                _ => parts.push((piece, reason)),
            }
        }
        Ok(parts)
    }

    /// Returns why `piece`, which lies within one unit, is not seen from `side`.
    fn of_piece(&self, piece: TickSpan, side: Side) -> Reason {
        let ((from, to), optics) = (self.setup.demand.distances(piece), self.setup.optics);
        let middle = (from + to) / 2.0;
        let Some(nearest) = self.nearest_sample(middle, side).filter(|&sample| self.could_see(sample, middle)) else {
            return Reason::Range;
        };
        // A sample that is its own site, and still blind, lacks the second guard that both sides take.
        let lacks_second = optics.samples && optics.min_range == 0.0 && self.is_site(nearest);
        let mut expected = if lacks_second { vec![nearest.wrapping_sub(1), nearest + 1] } else { vec![nearest] };
        expected.retain(|&sample| self.could_see(sample, middle));
        if !expected.iter().all(|&sample| self.is_site(sample)) {
            Reason::Forbidden
        } else if optics.min_range > 0.0 || expected.is_empty() {
            Reason::Range
        } else {
            Reason::Hidden
        }
    }

    /// Returns the nearest sample that looks at the distance `point` from `side`, and is at least `min_range` from it.
    fn nearest_sample(&self, point: f64, side: Side) -> Option<usize> {
        let (distance, min_range) = (self.setup.profile.distances(), self.setup.optics.min_range);
        match side {
            Side::Forward => distance.partition_point(|&at| at <= point - min_range).checked_sub(1),
            _ => Some(distance.partition_point(|&at| at < point + min_range)),
        }
    }

    /// Returns whether `sample` exists, has ground, and is in range of the distance `point`.
    fn could_see(&self, sample: usize, point: f64) -> bool {
        let chain = &self.setup.profile.chain;
        chain
            .distance
            .get(sample)
            .is_some_and(|at| (at - point).abs() <= self.setup.optics.range && !chain.elevation[sample].is_nan())
    }

    fn is_site(&self, sample: usize) -> bool {
        let is_closing = self.setup.is_ring(self.setup.sight) && sample == self.setup.profile.chain.len() - 1;
        let sample = if is_closing { 0 } else { sample };
        let (first, end) = self.candidates.eyes.sites_on(sample, sample);
        first < end
    }
}

/// Returns whichever of the two sides' `reasons` the user can best act on.
fn most_telling(reasons: [Reason; 2]) -> Reason {
    [Reason::Forbidden, Reason::Hidden].into_iter().find(|first| reasons.contains(first)).unwrap_or(Reason::Range)
}
