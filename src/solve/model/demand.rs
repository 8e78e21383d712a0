//! What a plan is asked to see, and what that is worth.
//!
//! The demand lies on one axis of ticks, with a [lane](lanes) for each side. A stretch of line takes ticks in
//! proportion to its length. A demand point takes many slivers' worth of ticks, and a mast sees all of them or none.

use crate::error::Result;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::{lanes, times_seen};

/// How many sites must see each tick. Level `n` holds the ticks that need more than `n` sites, so each level contains
/// the next.
#[derive(Clone, Debug)]
pub(crate) struct Needs(pub Vec<Ticks>);

impl Needs {
    /// Returns the ticks that need at least one site.
    pub fn ticks(&self) -> &Ticks {
        &self.0[0]
    }

    /// Returns the most sites that any tick needs.
    pub fn most(&self) -> usize {
        self.0.iter().filter(|level| !level.is_empty()).count()
    }

    /// Returns the least number of sites that any tick of the span needs.
    pub fn throughout(&self, (from, to): TickSpan) -> u8 {
        let holds = |level: &&Ticks| level.meeting(from, to).first().is_some_and(|span| span.0 <= from && to <= span.1);
        self.0.iter().filter(holds).count() as u8
    }

    /// Returns the ticks that are in fewer of `views` than they need.
    pub fn unmet<'a>(&self, views: impl IntoIterator<Item = &'a Ticks>) -> Result<Ticks> {
        let levels = self.0.iter().zip(times_seen(views, self.0.len())?);
        Ok(levels.fold(Ticks::default(), |all, (needed, seen)| all.union(&needed.minus(&seen))))
    }

    /// Returns the ticks of the axis that are in either lane, cut wherever their needs change. Each span comes with its
    /// need in each lane.
    fn runs(&self) -> Vec<(TickSpan, [u8; 2])> {
        let by_lane = [0, 1].map(|lane| Vec::from_iter(self.0.iter().map(|level| lanes::take(level, lane))));
        let mut cuts = Vec::new();
        for level in by_lane.iter().flatten() {
            level.iter().for_each(|&(from, to)| cuts.extend([from, to]));
        }
        cuts.sort_unstable();
        cuts.dedup();
        let needs_at =
            |at: Tick| by_lane.each_ref().map(|levels| levels.iter().filter(|level| level.contains(at)).count() as u8);
        let runs = cuts.windows(2).map(|pair| ((pair[0], pair[1]), needs_at(pair[0])));
        runs.filter(|(_, needs)| *needs != [0, 0]).collect()
    }
}

/// A span of the axis along which the weight and the needs are the same.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub span: TickSpan,
    /// The worth of one tick of the span.
    pub weight: f64,
    /// For each lane, how many sites must see the span.
    pub needs: [u8; 2],
}

impl Part {
    pub fn length(&self) -> i64 {
        self.span.1 - self.span.0
    }

    pub fn worth(&self) -> f64 {
        self.length() as f64 * self.weight
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Demand {
    /// The ticks that a complete plan must see. The candidates can meet all of these needs.
    pub required: Needs,
    /// The part of `required` that adds to the share covered. A tick counts once its needs are met in both lanes.
    pub counted: Needs,
    /// Spans of the axis, in order, each with the share that one tick of it is worth.
    pub weights: Vec<(TickSpan, f64)>,
    /// The *fringe* is the share that views may reach beyond `counted`, at the edges of what no site sees. A bound has
    /// to allow for it.
    pub fringe: f64,
    /// The length of the longest sliver: a blind span of up to this many ticks is only rounding.
    pub sliver: i64,
    /// With no time limit, work on a large job's budget ends once no plan could beat the best by this share.
    pub near_enough: f64,
}

impl Demand {
    pub fn is_sliver(&self, (from, to): TickSpan) -> bool {
        to - from <= self.sliver
    }

    /// Returns the spans of `required` that `views` leave unmet, without slivers. Each view must be from a different
    /// site.
    pub fn blind<'a>(&self, views: impl IntoIterator<Item = &'a Ticks>) -> Result<Vec<TickSpan>> {
        Ok(self.required.unmet(views)?.iter().copied().filter(|&span| !self.is_sliver(span)).collect())
    }

    /// Returns the share that `views` add. Each view must be from a different site.
    pub fn covered<'a>(&self, views: impl IntoIterator<Item = &'a Ticks>) -> Result<f64> {
        let unmet = lanes::in_any(&self.counted.unmet(views)?);
        Ok(self.worth(&lanes::in_any(self.counted.ticks()).minus(&unmet)))
    }

    /// Returns the share that a complete plan adds.
    pub fn coverable(&self) -> f64 {
        self.worth(&lanes::in_any(self.counted.ticks()))
    }

    /// Returns the share that `ticks` of the axis are worth.
    pub fn worth(&self, ticks: &Ticks) -> f64 {
        let weighted = ticks.iter().flat_map(|&span| self.weighted(span));
        weighted.fold(0.0, |sum, ((from, to), weight)| sum + (to - from) as f64 * weight)
    }

    /// Cuts a span of the axis wherever its weight changes, and returns each piece with its weight.
    fn weighted(&self, (from, to): TickSpan) -> impl Iterator<Item = (TickSpan, f64)> {
        let rest = &self.weights[self.weights.partition_point(|(span, _)| span.1 <= from)..];
        let met = rest.iter().take_while(move |(span, _)| span.0 < to);
        met.map(move |&(span, weight)| ((span.0.max(from), span.1.min(to)), weight))
    }

    /// Returns the parts of `counted`, in order.
    pub fn counted_parts(&self) -> Vec<Part> {
        let parts_of = |(span, needs)| self.weighted(span).map(move |(span, weight)| Part { span, weight, needs });
        self.counted.runs().into_iter().flat_map(parts_of).collect()
    }

    /// Returns the parts of `required`, in order. All must be met whatever they are worth, so each tick weighs the
    /// same.
    pub fn required_parts(&self) -> Vec<Part> {
        let runs = self.required.runs();
        let weight = runs.iter().map(|((from, to), _)| (*to - *from) as f64).sum::<f64>().recip();
        runs.into_iter().map(|(span, needs)| Part { span, weight, needs }).collect()
    }

    /// Drops `ticks`, which only rounding had put within sight, from the levels of `required` from `from_level` on.
    pub fn waive(&mut self, ticks: &Ticks, from_level: usize) {
        self.required.0.iter_mut().skip(from_level).for_each(|level| *level = level.minus(ticks));
    }
}
