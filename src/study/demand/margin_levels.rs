//! The four margins of a siting, and the copy of the lines and the demand points that each has on the axis of ticks.
//!
//! Margin level 0 is bare sight, and margin levels 1 to 3 have a quarter, a half and all of the margin `M`. A view that is *graded* has
//! in each copy what it sees with that margin. So the share of all four copies that is covered is `firm`, and the solver
//! needs to know nothing of margins.
//!
//! ```text
//!   lane 0:  | the lines, margin level 0 | margin level 1 | margin level 2 | margin level 3 |
//!   lane 1:  | the same, from the other side                    |
//! ```

use super::lines::Lines;
use crate::options::Options;
use crate::sight::terrain::{Leg, Scene};
use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::lanes;
use crate::support::spans::Whole;

pub(crate) const MARGIN_LEVELS: usize = 4;

/// Checkpoints are at most half a cell apart. They are closer where the range is under so many of those steps, though
/// never for that under so many metres; and among buildings, whose shadows are narrow.
const CHECKPOINTS_IN_RANGE: f64 = 50.0;
const CLOSEST_FOR_RANGE: f64 = 0.25;
const AMONG_BUILDINGS: f64 = 4.0;

pub(crate) struct MarginLevels {
    /// In metres.
    pub margins: [f64; MARGIN_LEVELS],
    /// How many copies the demand and the views have: all if the margin steers the plan, and else one.
    pub steering: usize,
    /// The most metres between checkpoints.
    pub spacing: f64,
    /// The ticks in a copy.
    period: i64,
}

/// The margin that suits the usual raster with cells of so many metres: SRTM at 3 and at 1 arc seconds, a national
/// model, and lidar.
fn usual_margin(cell: f64) -> f64 {
    match cell {
        40.0.. => 20.0,
        15.0.. => 8.0,
        4.0.. => 2.0,
        _ => 0.4,
    }
}

impl MarginLevels {
    /// `period` is the ticks that the lines and the demand points take.
    pub fn new<'l>(
        lines: &Lines,
        legs: impl Iterator<Item = &'l Leg>,
        period: i64,
        scene: &Scene,
        options: &Options,
    ) -> Self {
        let margin = options.margin.unwrap_or_else(|| usual_margin(lines.map.cell_size));
        let for_range = (options.max_range() / CHECKPOINTS_IN_RANGE).max(CLOSEST_FOR_RANGE);
        let for_buildings = scene.buildings.as_ref().map_or(f64::INFINITY, |_| AMONG_BUILDINGS);
        Self {
            margins: [0.0, 0.25, 0.5, 1.0].map(|share| share * margin),
            steering: if options.margin.is_some_and(|margin| margin > 0.0) { MARGIN_LEVELS } else { 1 },
            spacing: legs.map(|leg| leg.finest_cell() / 2.0).fold(for_range.min(for_buildings), f64::min),
            period,
        }
    }

    /// Moves a span of margin level 0, in any lane, to a margin level's copy.
    pub fn put_span(&self, (from, to): TickSpan, level: usize) -> TickSpan {
        (from + level as i64 * self.period, to + level as i64 * self.period)
    }

    pub fn put(&self, spans: &[TickSpan], level: usize) -> impl Iterator<Item = TickSpan> {
        spans.iter().map(move |&span| self.put_span(span, level))
    }

    /// A span's margin level, and the same span at margin level 0.
    pub fn split_span(&self, (from, to): TickSpan) -> (usize, TickSpan) {
        let level = lanes::split(from).1.number() / self.period;
        (level as usize, (from - level * self.period, to - level * self.period))
    }

    /// One margin level's part of a set, moved to margin level 0.
    pub fn take(&self, ticks: &Ticks, level: usize) -> Ticks {
        let copy = self.put_span((Tick::from_number(0), Tick::from_number(self.period)), level);
        let in_lanes = [0, 1].map(|lane| lanes::put_span(copy, lane));
        in_lanes
            .into_iter()
            .flat_map(|(from, to)| ticks.meeting(from, to))
            .map(|&span| self.split_span(span).1)
            .collect()
    }

    /// What is in any margin level of a set, moved to margin level 0.
    pub fn in_any(&self, ticks: &Ticks) -> Ticks {
        ticks.iter().map(|&span| self.split_span(span).1).collect()
    }

    /// Ticks of margin level 0, in each copy that steers the plan.
    pub fn in_all(&self, ticks: &Ticks) -> Ticks {
        (0..self.steering).flat_map(|level| self.put(ticks, level)).collect()
    }
}
