//! Why no candidate sees a stretch.

use super::watching::Candidates;
use crate::error::Result;
use crate::plan::Reason;
use crate::sight::terrain::{End, Stand};
use crate::sight::{Side, Tick, TickSpan};
use crate::support::progress::Control;

/// A blind stretch is judged in pieces of at most this many metres.
const PIECE: f64 = 20.0;

pub(super) struct Reasons<'a> {
    pub candidates: &'a Candidates<'a>,
    /// If site rules are set: the metres within which there would be a candidate without them.
    pub close_by: Option<f64>,
}

impl Reasons<'_> {
    /// Cuts a span of one line wherever the reason changes.
    pub fn along(&self, (from, to): TickSpan, side: Side, control: &Control) -> Result<Vec<(TickSpan, Reason)>> {
        let count = (super::lines::metres(to - from) / PIECE).ceil().clamp(1.0, 1e5) as i64;
        let cut = |index: i64| if index == count { to } else { from + (to - from) / count * index };
        let mut parts: Vec<(TickSpan, Reason)> = Vec::new();
        for (start, end) in (0..count).map(|index| (cut(index), cut(index + 1))) {
            control.tick()?;
            let reason = self.at(start + (end - start) / 2, side, control)?;
            match parts.last_mut() {
                Some((span, last)) if *last == reason => span.1 = end,
                _ => parts.push(((start, end), reason)),
            }
        }
        Ok(parts)
    }

    fn at(&self, tick: Tick, side: Side, control: &Control) -> Result<Reason> {
        let Candidates { watching, posts, clusters } = self.candidates;
        // No site and no range would help inside an obstacle.
        let Some((leg, distance)) = watching.leg_at(tick) else { return Ok(Reason::Hidden) };
        let (over, optics) = (leg.station_at(distance), watching.optics);
        if watching.observer(Stand::Target, control).is_enclosed(End { station: &over, height: optics.target }, 0.0)? {
            return Ok(Reason::Hidden);
        }
        let is_one_within = |most: f64| {
            let mut near =
                clusters.outward(most, over.position).flat_map(|run| &posts[run]).map(|post| post.station.position);
            near.any(|at| at.distance_to(over.position) <= most && leg.is_faced_at(distance, at, side, watching.aspect))
        };
        Ok(match self.close_by {
            Some(close) if !is_one_within(optics.min_range + close) => Reason::Forbidden,
            _ if optics.min_range > 0.0 || !is_one_within(optics.range) => Reason::Range,
            _ => Reason::Hidden,
        })
    }
}
