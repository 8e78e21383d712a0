//! The demand points, and their positions on the axis of ticks.
//!
//! A *demand point* is a point to be seen, or one sample of an area. Each takes as many ticks as a metre of line, and a
//! guard sees all of those ticks or none. The solver therefore needs to know nothing of points and areas.
//!
//! ```text
//!   | line 0 | line 1 |   | the points | the samples of one area | of the next |
//! ```

use std::ops::Range;

use super::lines::{Lines, ticks_in};
use super::targets::Targets;
use crate::dem::{bounds, each_target};
use crate::error::Result;
use crate::options::{Base, Options, Target};
use crate::sight::terrain::{Cell, End, GroundPoint, LineOfSight, MapPosition, Scene, Stand};
use crate::sight::{Optics, Tick, TickSpan, Ticks};
use crate::study::clusters::{Clusters, cluster_radius};
use crate::support::progress::Control;
use crate::support::spans::{Spans, Whole};
use crate::support::{memory, parallel};

/// A set of demand points, as indices into [`DemandPoints::all`].
pub(crate) type DemandPointSet = Spans<u32>;

pub(crate) struct DemandPoint {
    /// The point's position. Its ground elevation is NaN on a void or off the raster.
    pub ground_point: GroundPoint,
    /// The height of the target above the ground.
    pub height: f64,
    /// The square metres that a sample of an area counts for. It is 0 for a point, and where another area counts.
    pub area: f64,
    /// The weight of a point, or of each square metre of a sample.
    pub weight: f64,
    /// Whether the target is inside a building, or under a canopy or a surface.
    pub is_enclosed: bool,
}

impl DemandPoint {
    pub fn target(&self) -> End<'_> {
        End { ground_point: &self.ground_point, height: self.height }
    }

    pub fn has_ground(&self) -> bool {
        !self.ground_point.ground.is_nan()
    }
}

pub(crate) struct DemandPoints {
    pub all: Vec<DemandPoint>,
    /// The indices of the points, in the order of the [`Targets`].
    pub points: Range<u32>,
    /// The indices of each area's samples, in the order of the [`Targets`]. An area's last demand point may stand for
    /// the whole part of the area that is off the raster.
    pub areas: Vec<Range<u32>>,
    /// The demand points that have ground and are not enclosed, and so could be seen from somewhere.
    pub open: DemandPointSet,
    /// The least and the greatest column, and then row, of the demand points that are on the raster.
    pub bounds: [[f64; 2]; 2],
    start: Tick,
    clusters: Clusters,
}

/// A demand point before its ground is read. `cell` is `None` if the point is off the raster.
struct PlannedPoint<'a> {
    cell: Option<Cell>,
    target: &'a Target,
    area: f64,
}

/// Returns the height of `target`, and the base from which that height is measured.
pub(crate) fn height_of(target: &Target, options: &Options) -> (f64, Base) {
    (target.height.unwrap_or(options.target), if target.is_above_ground { Base::Ground } else { options.target_base })
}

impl DemandPoints {
    pub fn new(
        targets: &Targets,
        lines: &Lines,
        (scene, optics): (&Scene, Optics),
        options: &Options,
        control: &Control,
    ) -> Result<Self> {
        let (planned, areas) = plan(targets, lines)?;
        let of_batch = |batch: &&[PlannedPoint], control: &Control| {
            let cells = Vec::from_iter(batch.iter().map(|point| point.cell.unwrap_or(lines.map.anchor)));
            let (mut line_of_sight, mut demand_points) =
                (LineOfSight::new(scene, optics, None, Stand::Eye, control), Vec::new());
            let height = |index: usize| height_of(batch[index].target, options);
            each_target(&cells, height, (&lines.map, &mut line_of_sight), control, |index, end, line_of_sight| {
                let PlannedPoint { cell, target, area } = batch[index];
                let ground_point =
                    GroundPoint { ground: cell.map_or(f64::NAN, |_| end.ground_point.ground), ..*end.ground_point };
                let height = if cell.is_some() { end.height } else { height(index).0 };
                let is_enclosed = !ground_point.ground.is_nan() && line_of_sight.is_enclosed(end)?;
                memory::push(
                    &mut demand_points,
                    DemandPoint { ground_point, height, area, weight: target.weight.unwrap_or(1.0), is_enclosed },
                )
            })?;
            Ok(demand_points)
        };
        let (threads, mut all) = (parallel::thread_count(options.threads), memory::with_capacity(planned.len())?);
        for batches in Vec::from_iter(planned.chunks(2048)).chunks(32) {
            all.extend(parallel::map(threads, control, batches, of_batch)?.into_iter().flatten());
        }
        let is_open = |(_, point): &(u32, &DemandPoint)| point.has_ground() && !point.is_enclosed;
        let positions =
            all.iter().map(|point| Some(point.ground_point.position).filter(|position| !position.is_nowhere()));
        Ok(Self {
            points: 0..targets.points.len() as u32,
            areas,
            open: DemandPointSet::of((0..).zip(&all).filter(is_open).map(|(index, _)| index)),
            bounds: bounds(planned.iter().filter_map(|point| point.cell).map(|cell| cell.0)),
            start: Tick::from_number(lines.period),
            clusters: Clusters::new(positions.map(Option::unwrap_or_default), cluster_radius(optics)),
            all,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn at(&self, index: u32) -> &DemandPoint {
        &self.all[index as usize]
    }

    /// Returns the number of ticks that the lines and the demand points take together, with some unused ticks after
    /// them.
    pub fn period(&self) -> i64 {
        self.start.number() + if self.is_empty() { 0 } else { (self.all.len() as i64 + 1) * ticks_in(1.0) }
    }

    pub fn span(&self, indices: Range<u32>) -> TickSpan {
        (self.start + i64::from(indices.start) * ticks_in(1.0), self.start + i64::from(indices.end) * ticks_in(1.0))
    }

    pub fn ticks(&self, indices: &DemandPointSet) -> Ticks {
        indices.iter().map(|&(first, end)| self.span(first..end)).collect()
    }

    /// Returns the ticks of the demand points for which `passes` is true.
    pub fn ticks_where(&self, passes: impl Fn(&DemandPoint) -> bool) -> Ticks {
        self.ticks(&DemandPointSet::of((0..).zip(&self.all).filter(|(_, point)| passes(point)).map(|(index, _)| index)))
    }

    /// Returns the demand points that a span of margin level 0 and lane 0 meets. A span on a line meets none.
    pub fn meeting(&self, (from, to): TickSpan) -> Range<u32> {
        let [first, end] = [from - self.start, to - self.start + ticks_in(1.0) - 1].map(|ticks| ticks / ticks_in(1.0));
        if to <= self.start { 0..0 } else { first.max(0) as u32..end.min(self.all.len() as i64) as u32 }
    }

    /// Returns the demand points that `ticks` meets at margin level 0 and in lane 0.
    pub fn within(&self, ticks: &Ticks) -> DemandPointSet {
        let (mut found, (from, to)) = (DemandPointSet::default(), self.span(0..self.all.len() as u32));
        for indices in ticks.meeting(from, to).iter().map(|&span| self.meeting(span)) {
            found.push(indices.start, indices.end);
        }
        found
    }

    /// Returns all [open](Self::open) demand points within `reach` of `position`, and perhaps other open ones.
    pub fn near(&self, reach: f64, position: MapPosition) -> DemandPointSet {
        let mut near = DemandPointSet::default();
        for run in self.clusters.runs_within(reach + 1.0, position) {
            near.push(run.start as u32, run.end as u32);
        }
        near.intersection(&self.open)
    }
}

/// Lists every demand point, and returns that list with the range of indices that each area takes in it.
fn plan<'a>(targets: &'a Targets, lines: &Lines) -> Result<(Vec<PlannedPoint<'a>>, Vec<Range<u32>>)> {
    let (mut planned, mut areas) = (Vec::new(), Vec::new());
    memory::reserve(&mut planned, targets.points.len())?;
    for point in &targets.points {
        let cell = Some(point.cell).filter(|&cell| lines.raster().holds(cell));
        planned.push(PlannedPoint { cell, target: &point.target, area: 0.0 });
    }
    for area in &targets.areas {
        let (first, target, off_the_raster) = (planned.len() as u32, &area.target, area.counted_off_the_raster());
        let per_sample = (area.counted.whole - off_the_raster) / area.counted_samples as f64;
        let sample = |(index, &cell)| PlannedPoint {
            cell: Some(cell),
            target,
            area: if index < area.counted_samples { per_sample } else { 0.0 },
        };
        memory::reserve(&mut planned, area.samples.len() + area.missed.len() + 1)?;
        planned.extend(area.samples.iter().chain(&area.missed).enumerate().map(sample));
        planned.extend((off_the_raster > 0.0).then_some(PlannedPoint { cell: None, target, area: off_the_raster }));
        areas.push(first..planned.len() as u32);
    }
    Ok((planned, areas))
}
