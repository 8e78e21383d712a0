//! Why no site sees a stretch. It goes by the nearest sample that could have.

use super::Reason;
use super::candidates::Candidates;
use super::setup::Setup;
use crate::options::Sight;
use crate::sight::{Side, Tick, TickSpan};

pub(super) struct Reasons<'a> {
    pub setup: &'a Setup<'a>,
    pub candidates: &'a Candidates,
}

impl Reasons<'_> {
    /// Cuts a span that no site sees wherever the reason for that changes.
    pub fn along(&self, (from, to): TickSpan, side: Side) -> Vec<(TickSpan, Reason)> {
        let mut parts: Vec<(TickSpan, Reason)> = Vec::new();
        for (start, end) in (from.unit()..=(to - 1).unit()).map(Tick::span_of) {
            let piece = (from.max(start), to.min(end));
            let reason = match side {
                Side::Any => most_telling([Side::Forward, Side::Backward].map(|side| self.of_piece(piece, side))),
                side => self.of_piece(piece, side),
            };
            match parts.last_mut() {
                Some((span, last)) if *last == reason => span.1 = piece.1,
                _ => parts.push((piece, reason)),
            }
        }
        parts
    }

    /// The reason for a piece of one unit, from one side.
    fn of_piece(&self, piece: TickSpan, side: Side) -> Reason {
        let (stretch, optics) = (self.judged_stretch(piece), self.setup.optics);
        let Some(nearest) = self.nearest_sample(stretch, side).filter(|&sample| self.could_see(sample, stretch)) else {
            return Reason::Range;
        };
        // A sample that is its own site, and still blind, lacks the second guard that both sides take.
        let lacks_second = optics.samples && optics.min_range == 0.0 && self.is_site(nearest);
        let mut expected = if lacks_second { vec![nearest.wrapping_sub(1), nearest + 1] } else { vec![nearest] };
        expected.retain(|&sample| self.could_see(sample, stretch));
        if !expected.iter().all(|&sample| self.is_site(sample)) {
            Reason::Forbidden
        } else if optics.min_range > 0.0 || expected.is_empty() {
            Reason::Range
        } else {
            Reason::Hidden
        }
    }

    /// The distances that have to be in range. Terrain sight judges whole edges.
    fn judged_stretch(&self, piece: TickSpan) -> (f64, f64) {
        if self.setup.sight == Sight::Terrain {
            return self.setup.demand.distances(Tick::span_of(piece.0.unit()));
        }
        let (from, to) = self.setup.demand.distances(piece);
        ((from + to) / 2.0, (from + to) / 2.0)
    }

    /// The nearest sample on one side that is not within the least range.
    fn nearest_sample(&self, (from, to): (f64, f64), side: Side) -> Option<usize> {
        let (distance, min_range) = (self.setup.profile.distances(), self.setup.optics.min_range);
        match side {
            Side::Forward => distance.partition_point(|&at| at <= from - min_range).checked_sub(1),
            _ => Some(distance.partition_point(|&at| at < to + min_range)),
        }
    }

    /// Whether there is such a sample, with ground, and in range.
    fn could_see(&self, sample: usize, (from, to): (f64, f64)) -> bool {
        let chain = &self.setup.profile.chain;
        chain.distance.get(sample).is_some_and(|at| {
            (at - from).abs().max((at - to).abs()) <= self.setup.optics.range && !chain.elevation[sample].is_nan()
        })
    }

    fn is_site(&self, sample: usize) -> bool {
        let is_closing = self.setup.is_ring(self.setup.sight) && sample == self.setup.profile.chain.len() - 1;
        let sample = if is_closing { 0 } else { sample };
        let (first, end) = self.candidates.eyes.sites_on(sample, sample);
        first < end
    }
}

/// Of the reasons from the two sides, the one that the user can best act on.
fn most_telling(reasons: [Reason; 2]) -> Reason {
    [Reason::Forbidden, Reason::Hidden].into_iter().find(|first| reasons.contains(first)).unwrap_or(Reason::Range)
}
