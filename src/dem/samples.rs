//! Reading the ground at distances along a line, and finding the voids between them.

use super::grid::Grid;
use super::route::Route;
use crate::chain::{mix, within_limit};
use crate::error::Result;
use crate::sight::terrain::{Cell, Heights};
use crate::support::memory;
use crate::support::progress::Control;

#[derive(Default)]
pub(crate) struct Samples {
    pub distance: Vec<f64>,
    pub elevation: Vec<f64>,
    pub position: Vec<[f64; 2]>,
    pub warnings: Vec<String>,
}

impl Samples {
    /// Reads a sample at each of `distances`. Adds a void sample on each edge whose ground is missing between its ends.
    pub(super) fn read(route: &Route, grid: &Grid, distances: &[f64], control: &Control) -> Result<Self> {
        let mut all = Self::default();
        // The samples are read in batches, so that an edge is tested for voids while its blocks are still in the cache.
        for first in (0..distances.len() - 1).step_by(BATCH) {
            let batch = &distances[first..distances.len().min(first + BATCH + 1)];
            let [from, to] = [first, first + batch.len()].map(|done| done as f64 / distances.len() as f64);
            all = all.followed_by(control.stage(from, to, || Self::read_batch(route, grid, batch, control))?)?;
        }
        Ok(all)
    }

    fn read_batch(route: &Route, grid: &Grid, distances: &[f64], control: &Control) -> Result<Self> {
        let (position, cells) = route.place(distances, grid, &Control::silent())?;
        let mut warnings = Vec::new();
        let elevation = grid.sample(&cells, &mut |warning| warnings.push(warning), control)?;
        if cells.iter().any(|&cell| !grid.holds(cell)) {
            warnings.push("part of the line is off the raster, and is a void".into());
        }
        let grounded = (0..distances.len() - 1).filter(|&edge| !(elevation[edge] + elevation[edge + 1]).is_nan());
        let voids = voids_within(route, grid, distances, &cells, grounded, control)?;
        let mut samples = Self { distance: distances.to_vec(), elevation, position, warnings };
        for (edge, distance) in voids.into_iter().rev() {
            samples.distance.insert(edge + 1, distance);
            samples.elevation.insert(edge + 1, f64::NAN);
            samples.position.insert(edge + 1, route.place(&[distance], grid, &Control::silent())?.0[0]);
        }
        Ok(samples)
    }

    /// Appends `more`, whose first sample is the last sample of `self`.
    pub fn followed_by(mut self, more: Self) -> Result<Self> {
        let shared = self.distance.len().saturating_sub(1);
        within_limit((shared + more.distance.len()) as f64, "split it")?;
        self.distance.truncate(shared);
        self.elevation.truncate(shared);
        self.position.truncate(shared);
        memory::append(&mut self.distance, more.distance)?;
        memory::append(&mut self.elevation, more.elevation)?;
        memory::append(&mut self.position, more.position)?;
        for warning in more.warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        Ok(self)
    }
}

const BATCH: usize = 2048;

/// Finds each of `edges` that has a void within it, and returns the edge with the distance of one such void.
///
/// An edge is tested once in each patch (the square between four cell centres) that it enters. Even an edge within one
/// patch may cut the corner opposite a void cell, or leave the raster and come back.
fn voids_within(
    route: &Route,
    grid: &Grid,
    distances: &[f64],
    cells: &[Cell],
    edges: impl Iterator<Item = usize>,
    control: &Control,
) -> Result<Vec<(usize, f64)>> {
    let on_rim = |cell: Cell| grid.extent().iter().zip(cell.0).any(|(ends, at)| ends.contains(&at));
    let mut test_points = edges.flat_map(|edge| {
        let (a, b) = (cells[edge], cells[edge + 1]);
        // The line is straight across a cell or two, but not across many.
        let is_straight = (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= 2.0 && !(on_rim(a) && on_rim(b));
        // This gives the share of the edge at which it next crosses a column or a row of cell centres.
        let crossing = move |after: f64, axis: usize| {
            let (at, way) = (mix(a[axis], b[axis], after), (b[axis] - a[axis]).signum());
            let next = way * (way * at + 1e-4).floor() + way;
            if a[axis] == b[axis] { 1.0 } else { (next - a[axis]) / (b[axis] - a[axis]) }
        };
        let next_piece = move |&(_, from): &(f64, f64)| {
            let to = crossing(from, 0).min(crossing(from, 1)).min(1.0);
            (from < 1.0 - 1e-9 && to > from).then_some((from, to))
        };
        std::iter::successors(next_piece(&(0.0, 0.0)), next_piece).map(move |(from, to)| {
            let share = (from + to) / 2.0;
            (
                edge,
                mix(distances[edge], distances[edge + 1], share),
                is_straight.then(|| Cell([0, 1].map(|k| mix(a[k], b[k], share)))),
            )
        })
    });
    let mut voids: Vec<(usize, f64)> = Vec::new();
    loop {
        let batch: Vec<_> = test_points.by_ref().take(BATCH).collect();
        if batch.is_empty() {
            return Ok(voids);
        }
        let curved: Vec<f64> = batch.iter().filter(|point| point.2.is_none()).map(|point| point.1).collect();
        let (_, placed) = route.place(&curved, grid, &Control::silent())?;
        let mut placed = placed.into_iter();
        let cells: Vec<Cell> = batch.iter().filter_map(|point| point.2.or_else(|| placed.next())).collect();
        for (&(edge, distance, _), z) in batch.iter().zip(grid.sample(&cells, &mut drop, control)?) {
            let is_between = distances[edge] < distance && distance < distances[edge + 1];
            if z.is_nan() && is_between && voids.last().is_none_or(|last| last.0 != edge) {
                voids.push((edge, distance));
            }
        }
    }
}
