//! The weights that say how much each tick counts toward the share that is covered.
//!
//! Lines count by length, points by number and areas by area, each times its weight. Each of these kinds that a job has
//! is then scaled to the same total, so that `covered` is the mean of their shares.

use super::demand_points::{DemandPoint, DemandPoints};
use super::lines::Lines;
use crate::sight::{TickSpan, Ticks};
use crate::support::spans::Whole;

pub(crate) struct Weights {
    /// Spans of margin level 0, in order, each with the weight of one of its ticks.
    pub spans: Vec<(TickSpan, f64)>,
    /// The number of ticks in each margin level's copy of the demand.
    period: i64,
}

impl Weights {
    /// Weighs the lines and the demand points. `required` holds the parts of the lines that are not ignored.
    pub fn new(lines: &Lines, required: &Ticks, demand_points: &DemandPoints) -> Self {
        let spans = (0..lines.profiles.len()).map(|line| (lines.whole(line), lines.weight(line))).collect();
        let mut weights = Self { spans, period: demand_points.period() };
        let of_each_kind = Some(weights.worth(required)).filter(|&of_lines| of_lines > 0.0).unwrap_or(1.0);
        let samples = demand_points.points.end..demand_points.all.len() as u32;
        for (kind, is_of_areas) in [(demand_points.points.clone(), false), (samples, true)] {
            let worth_of = |point: &DemandPoint| point.weight * if is_of_areas { point.area } else { 1.0 };
            let (of_kind, mut first) = (&demand_points.all[kind.start as usize..kind.end as usize], kind.start);
            let total: f64 = of_kind.iter().map(worth_of).sum();
            for run in of_kind.chunk_by(|a, b| worth_of(a) == worth_of(b)) {
                let span = demand_points.span(first..first + run.len() as u32);
                let share = worth_of(&run[0]) * run.len() as f64 / total;
                weights.spans.push((span, of_each_kind * share / (span.1 - span.0) as f64));
                first += run.len() as u32;
            }
        }
        weights
    }

    /// Returns the total weight of `ticks`, which may lie in the copy of any margin level.
    pub fn worth(&self, ticks: &Ticks) -> f64 {
        let mut sum = 0.0;
        for &(from, to) in ticks.iter() {
            let copy_start = from.number() / self.period * self.period;
            let (from, to) = (from - copy_start, to - copy_start);
            let rest = &self.spans[self.spans.partition_point(|(span, _)| span.1 <= from)..];
            for &(span, weight) in rest.iter().take_while(|(span, _)| span.0 < to) {
                sum += (to.min(span.1) - from.max(span.0)) as f64 * weight;
            }
        }
        sum
    }
}
