//! Choosing the distances along a line at which its samples fall.
//!
//! A *piece* is the part of a route between two consecutive knots; see the `route` module.

use super::grid::Grid;
use super::route::{Knot, Route};
use crate::chain::{mix, within_limit};
use crate::error::Result;
use crate::sight::terrain::{Cell, Heights, part_within};
use crate::support::memory;
use crate::support::progress::Control;

/// Samples that are closer than this share of a cell are merged.
const MERGE: f64 = 1e-4;

pub(super) struct SampleSpacing<'a> {
    pub route: &'a Route,
    pub grid: &'a Grid,
    pub step: Option<f64>,
    /// The shorter side of a cell, in metres.
    pub cell_size: f64,
}

impl SampleSpacing<'_> {
    /// Returns the distances of the samples. There is one at each vertex, and one at each step or, with no step, at
    /// each grid crossing.
    pub fn distances(&self, control: &Control) -> Result<Vec<f64>> {
        let (knots, length) = (&self.route.knots, self.route.total_length());
        let close = (MERGE * self.cell_size).min(self.step.map_or(f64::INFINITY, |step| step * 1e-3));
        let mut vertices = vec![0.0];
        for knot in knots.iter().filter(|knot| knot.is_vertex()) {
            if knot.distance - vertices[vertices.len() - 1] > close && length - knot.distance > close {
                memory::push(&mut vertices, knot.distance)?;
            }
        }
        vertices.push(length);
        let between = match self.step {
            Some(step) => {
                let count = within_limit(length / step + vertices.len() as f64, "use a larger step")? - vertices.len();
                memory::collect((0..count + 1).map(|index| index as f64 * step))?
            }
            None => self.crossings(vertices.len(), control)?,
        };
        let mut all = memory::with_capacity(vertices.len() + between.len())?;
        let mut between = between.into_iter().peekable();
        for vertex in vertices {
            while let Some(at) = between.next_if(|&at| at < vertex - close) {
                if all.last().is_some_and(|last| at - last > close) {
                    all.push(at);
                }
            }
            all.push(vertex);
        }
        Ok(all)
    }

    /// Returns the distances at which the line crosses a row or column of cell centres, or the raster's edge. The count
    /// of `vertices` is added when the limit on samples is checked.
    fn crossings(&self, vertices: usize, control: &Control) -> Result<Vec<f64>> {
        let grid = self.grid;
        let on_grid = || self.route.knots.windows(2).filter_map(|piece| Some((piece, clip(piece, grid)?)));
        let whole_numbers = |piece: &[Knot], (start, end): (f64, f64), axis: usize| {
            let (a, b) = (cell_along(piece, start)[axis], cell_along(piece, end)[axis]);
            let count =
                if piece[0].cell[axis] == piece[1].cell[axis] { 0.0 } else { a.max(b).floor() - a.min(b).ceil() + 1.0 };
            (a.min(b).ceil(), count)
        };
        let count: f64 =
            on_grid().map(|(piece, part)| whole_numbers(piece, part, 0).1 + whole_numbers(piece, part, 1).1).sum();
        let mut crossings = memory::with_capacity(within_limit(count + vertices as f64, "set a step, or split it")?)?;
        let curved = grid.frame.turn().is_some() || !self.route.frame.agrees_with(&grid.frame);
        let mut batch = Vec::new();
        for (piece, part) in on_grid() {
            for axis in 0..2 {
                let (from, to) = (piece[0].cell[axis], piece[1].cell[axis]);
                let metres_per_cell = (piece[1].distance - piece[0].distance) / (to - from);
                let (first, count) = whole_numbers(piece, part, axis);
                let rims = grid.extent()[axis]
                    .into_iter()
                    .filter(|&rim| from != to && (from.min(to)..=from.max(to)).contains(&rim));
                let rims = rims.filter(|rim| (part.0 - 1e-9..=part.1 + 1e-9).contains(&((rim - from) / (to - from))));
                for value in (0..count as usize).map(|k| first + k as f64).chain(rims) {
                    batch.push(GridCrossing {
                        distance: piece[0].distance + (value - from) * metres_per_cell,
                        axis,
                        value,
                        metres_per_cell,
                    });
                    if batch.len() == 4096 {
                        control.report(crossings.len() as f64 / crossings.capacity() as f64)?;
                        self.flush_batch(&mut batch, curved, &mut crossings)?;
                    }
                }
            }
        }
        self.flush_batch(&mut batch, curved, &mut crossings)?;
        crossings.sort_unstable_by(f64::total_cmp);
        Ok(crossings)
    }

    /// Moves `batch` into `crossings`. If the path is `curved`, one Newton step first puts each crossing on its row or
    /// column, to within rounding.
    fn flush_batch(&self, batch: &mut Vec<GridCrossing>, curved: bool, crossings: &mut Vec<f64>) -> Result<()> {
        if curved {
            let distances: Vec<f64> = batch.iter().map(|crossing| crossing.distance).collect();
            let (_, cells) = self.route.place(&distances, self.grid, &Control::silent())?;
            for (crossing, cell) in batch.iter_mut().zip(cells) {
                let change = (crossing.value - cell[crossing.axis]) * crossing.metres_per_cell;
                if change.abs() < self.cell_size / 2.0 {
                    crossing.distance += change;
                }
            }
        }
        memory::reserve(crossings, batch.len())?;
        crossings.extend(batch.drain(..).map(|crossing| crossing.distance));
        Ok(())
    }
}

/// The distance at which the line's cell position on `axis` equals `value`.
struct GridCrossing {
    distance: f64,
    axis: usize,
    value: f64,
    metres_per_cell: f64,
}

/// Returns the cell position at `share` of the way along `piece`.
pub(super) fn cell_along(piece: &[Knot], share: f64) -> Cell {
    Cell([0, 1].map(|axis| mix(piece[0].cell[axis], piece[1].cell[axis], share)))
}

/// Returns the part of `piece` that is on the grid, as shares of its length, or `None` if there is none.
pub(super) fn clip(piece: &[Knot], grid: &Grid) -> Option<(f64, f64)> {
    let (from, to) = (piece[0].cell, piece[1].cell);
    let (start, end) = part_within(from, from.step_to(to), grid.extent());
    (piece[1].is_straight && (from[0] + to[0]).is_finite() && start <= end).then_some((start, end))
}
