//! Warning that a canopy has a gap under a job: it ends there, or one of its tiles is missing.
//!
//! A nodata cell is not a gap, because many canopies use nodata for ground with no trees.

use super::Raster;
use super::grid::Grid;
use crate::message::option;
use crate::sight::terrain::{Cell, GroundPoint};

/// The number of points at which a sight line is tested.
const POINTS_PER_SIGHT_LINE: usize = 32;

/// The most guards, targets, and targets for each guard, among which sight lines are sampled.
const MAX_GUARDS: usize = 1024;
const MAX_TARGETS: usize = 4096;
const MAX_TARGETS_PER_GUARD: usize = 16;

/// The two ends of a sight line.
pub(crate) type SightLine<'a> = [&'a GroundPoint; 2];

/// Returns a sample of the sight lines from `guards` to the `targets` that are within `range` of them.
pub(crate) fn sample_sight_lines<'a>(
    guards: impl ExactSizeIterator<Item = &'a GroundPoint>,
    targets: &'a [GroundPoint],
    range: f64,
) -> impl Iterator<Item = SightLine<'a>> {
    at_most(MAX_GUARDS, guards).flat_map(move |guard| {
        let is_within_range = |target: &&GroundPoint| guard.position.distance_to(target.position) <= range;
        let within_range = Vec::from_iter(at_most(MAX_TARGETS, targets.iter()).filter(is_within_range));
        at_most(MAX_TARGETS_PER_GUARD, within_range.into_iter()).map(move |target| [guard, target])
    })
}

/// Returns up to `count` of `items`, evenly spaced.
fn at_most<T>(count: usize, items: impl ExactSizeIterator<Item = T>) -> impl Iterator<Item = T> {
    let step = items.len().div_ceil(count).max(1);
    items.step_by(step)
}

impl Raster {
    /// Returns a warning if the canopies have a gap under `ground_points`, or else under `sight_lines`.
    pub(super) fn canopy_gap_warning<'a>(
        &self,
        ground_points: &[GroundPoint],
        sight_lines: impl Iterator<Item = SightLine<'a>>,
    ) -> Option<String> {
        if self.canopies.is_empty() {
            return None;
        }
        let names = Vec::from_iter(self.numbered_canopies().map(|(_, grid)| grid.about.name.as_str())).join(" or ");
        let has_ground = |point: &&GroundPoint| !point.ground.is_nan();
        let at_points =
            ground_points.iter().filter(has_ground).map(|point| self.is_in_a_gap(|grid| point.on[grid].cell));
        let along_sight_lines = sight_lines.filter(|ends| ends.iter().all(has_ground)).flat_map(|[from, to]| {
            (0..POINTS_PER_SIGHT_LINE).map(move |step| {
                let share = (step as f64 + 0.5) / POINTS_PER_SIGHT_LINE as f64;
                self.is_in_a_gap(|grid| from.on[grid].cell.toward(to.on[grid].cell, share))
            })
        });
        let (percent, what) = match percent_true(at_points) {
            Some(100.0) => {
                return Some(format!(
                    "the line is nowhere on {names}, so no tree stands over it; if some should, check its CRS, or look for a missing tile"
                ));
            }
            Some(percent) => (percent, "samples"),
            None => (percent_true(along_sight_lines)?, "length of the lines of sight"),
        };
        let share = if percent < 0.1 { "less than 0.1".into() } else { format!("{percent:.1}") };
        Some(format!(
            "{names} has no data under {share}% of the {what}, where it ends or a tile is missing, so no tree stands there; if some should, give a {} that covers them",
            option("canopy")
        ))
    }

    /// Returns whether a point is off every canopy, or where one lacks a tile. `cell_on` gives the point's position on
    /// the grid with a given index.
    fn is_in_a_gap(&self, cell_on: impl Fn(usize) -> Cell) -> bool {
        let holders = || self.numbered_canopies().filter(|&(number, grid)| grid.holds(cell_on(number)));
        holders().next().is_none() || holders().any(|(number, grid)| grid.is_unfilled(cell_on(number)))
    }

    /// Returns each canopy's grid, with its index among the raster's grids.
    pub(super) fn numbered_canopies(&self) -> impl Iterator<Item = (usize, &Grid)> {
        self.grids().enumerate().skip(1 + usize::from(self.obstacles.is_some()))
    }
}

/// Returns the percentage of `flags` that are true, or `None` if none is.
fn percent_true(flags: impl Iterator<Item = bool>) -> Option<f64> {
    let (count, total) = flags.fold((0_usize, 0_usize), |(count, total), flag| (count + usize::from(flag), total + 1));
    (count > 0).then(|| 100.0 * count as f64 / total as f64)
}
