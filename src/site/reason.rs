//! Why a siting does not see a stretch, or a point.

use super::marks::Mark;
use super::sight::Candidates;
use super::watching::without_slivers;
use crate::error::Result;
use crate::plan::Reason;
use crate::sight::terrain::{Excuse, Lookout, Observer, Stand};
use crate::sight::{Optics, Side, Tick, TickSpan, Ticks};
use crate::solve::lanes;
use crate::support::progress::Control;

/// A blind stretch is judged in pieces of at most this many metres.
const PIECE: f64 = 20.0;

pub(super) struct Reasons<'a> {
    pub candidates: &'a Candidates<'a>,
    /// If site rules are set: the metres within which there would be a candidate without them.
    pub close_by: Option<f64>,
    /// If the plan need not be complete: what the candidates can see, in every lane.
    pub unafforded: Option<&'a Ticks>,
}

impl Reasons<'_> {
    /// Cuts a span of one line wherever the reason changes.
    pub fn along(&self, span: TickSpan, lane: usize, control: &Control) -> Result<Vec<(TickSpan, Reason)>> {
        let (whole, side) = (Ticks::from_iter(lanes::put(&[span], lane)), self.candidates.watching.sides[lane]);
        let Some(seeable) = self.unafforded else { return self.unseeable(span, side, control) };
        let unseeable = without_slivers(&whole.minus(seeable));
        let unafforded = lanes::take(&whole.minus(&unseeable), lane);
        let mut parts = Vec::from_iter(unafforded.iter().map(|&span| (span, Reason::Budget)));
        for &span in lanes::take(&unseeable, lane).iter() {
            parts.extend(self.unseeable(span, side, control)?);
        }
        Ok(parts)
    }

    /// Why no candidate sees a point that is in the open.
    pub fn of_point(&self, mark: &Mark, control: &Control) -> Result<Reason> {
        let (Candidates { watching, posts, .. }, optics) = (self.candidates, self.candidates.watching.optics);
        let at_any_distance = Optics { min_range: 0.0, ..optics };
        let mut lookout = Lookout::new(&watching.scene, at_any_distance, None, Stand::Target, control);
        let (mut is_in_range, mut is_too_near) = (false, false);
        for post in self.candidates.outward_from(mark).map(|mast| &posts[mast.index()]) {
            let away = watching.scene.distance(&post.station, &mark.station);
            is_in_range |= watching.scene.length_in_range(post.eye(), mark.target(), &optics).is_some();
            // Without a frequency, a sight line from within the range would have been enough.
            let could_have_one = away < optics.min_range || watching.to_targets.is_some();
            if could_have_one && lookout.has_sight_line(post.eye(), mark.target(), None)? {
                if away >= optics.min_range {
                    return Ok(Reason::Fresnel);
                }
                is_too_near = true;
            }
        }
        Ok(match (is_too_near, is_in_range) {
            (false, true) => Reason::Hidden,
            (false, false) if self.close_by.is_some() || posts.is_empty() => Reason::Forbidden,
            _ => Reason::Range,
        })
    }

    fn unseeable(&self, (from, to): TickSpan, side: Side, control: &Control) -> Result<Vec<(TickSpan, Reason)>> {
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
        let Candidates { watching, posts, clusters, .. } = self.candidates;
        // No site and no range would help inside an obstacle.
        let Some((leg, distance)) = watching.leg_at(tick) else { return Ok(Reason::Hidden) };
        let (over, optics) = (leg.station_at(distance), watching.optics);
        if watching.observer(Stand::Target, control).is_enclosed(leg.target_over(&over), 0.0)? {
            return Ok(Reason::Hidden);
        }
        let facing_within = |most: f64| {
            let near = clusters.outward(most, over.position).flat_map(|run| &posts[run]);
            near.filter(move |post| {
                let at = post.station.position;
                at.distance_to(over.position) <= most
                    && leg.is_faced_within((distance, distance), at, side, watching.aspect)
            })
        };
        if self.close_by.is_some_and(|close| facing_within(optics.min_range + close).next().is_none()) {
            return Ok(Reason::Forbidden);
        }
        let mut from_close_by =
            Observer::new(&watching.scene, Optics { min_range: 0.0, ..optics }, Stand::Target, control);
        for post in facing_within(optics.min_range) {
            if from_close_by.sees(post.eye(), leg.target_over(&over), 0.0, Excuse::default())? {
                return Ok(Reason::Range);
            }
        }
        let at_any_distance = Optics { min_range: 0.0, ..optics };
        let is_in_range = |eye| watching.scene.length_in_range(eye, leg.target_over(&over), &at_any_distance).is_some();
        Ok(if facing_within(optics.range).any(|post| is_in_range(post.eye())) { Reason::Hidden } else { Reason::Range })
    }
}
