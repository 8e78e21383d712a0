//! A *lattice* is a set of evenly spaced points on the ground grid, aligned with its cell centres.

use std::collections::BTreeMap;

use super::Raster;
use crate::error::Result;
use crate::sight::terrain::{Cell, Heights};
use crate::support::memory;
use crate::support::progress::Control;

#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    /// The number of columns and of rows in the ground grid.
    size: [usize; 2],
    /// The least and the greatest position on the ground grid along each axis.
    extent: [[f64; 2]; 2],
    /// The width and the height of a cell, in metres.
    cell_size: [f64; 2],
    /// The columns and the rows between neighbouring points. Each is a whole number, or one over a whole number.
    pub(super) step: [f64; 2],
}

/// The level from which height is measured when [`Lattice::summits`] picks the highest cell.
#[derive(Clone, Copy)]
pub(crate) enum Datum {
    Sea,
    /// The mean of the ground around each cell. This picks a spur or a ridge, where `Sea` picks the top of a slope.
    Surroundings,
}

impl Lattice {
    /// Returns the lattice of all cell centres. The size of a cell is measured at `cell`.
    pub fn of_centres(raster: &Raster, cell: Cell) -> Result<Self> {
        let grid = &raster.ground;
        Ok(Self { size: grid.about.size, extent: grid.extent(), cell_size: grid.cell_size(cell)?, step: [1.0; 2] })
    }

    /// Returns the lattice whose spacing is nearest to `metres`.
    pub fn spaced(self, metres: f64) -> Self {
        let step = |size: f64| if metres >= size { (metres / size).round() } else { (size / metres).round().recip() };
        let widest = self.size.map(|cells| cells as f64);
        Self { step: [0, 1].map(|axis| step(self.cell_size[axis]).min(widest[axis])), ..self }
    }

    /// Returns the lattice that [`Self::spaced`] does, but never finer than the cell centres.
    pub fn thinned_to(self, metres: f64) -> Self {
        Self { step: self.spaced(metres).step.map(|step| step.max(1.0)), ..self }
    }

    /// Returns the coarsest lattice of cell centres that has `times` as many points, or else all the cell centres.
    pub fn denser(self, times: f64) -> Self {
        let columns = (self.step[0] / times.sqrt()).floor().max(1.0);
        Self { step: [columns, (self.step[0] * self.step[1] / (times * columns)).floor().max(1.0)], ..self }
    }

    /// Returns a lattice that has at least `times` as many points, between the cell centres if need be.
    pub fn subdivided(self, times: f64) -> Self {
        Self { step: self.step.map(|step| (times.sqrt() / step).ceil().recip()), ..self }
    }

    /// Returns the columns and the rows between neighbouring points.
    pub fn step(self) -> [f64; 2] {
        self.step
    }

    pub(super) fn extent(self) -> [[f64; 2]; 2] {
        self.extent
    }

    /// Returns the side, in metres, of a square as large as the ground that each point stands for.
    pub fn spacing(self) -> f64 {
        (self.step[0] * self.cell_size[0] * self.step[1] * self.cell_size[1]).sqrt()
    }

    /// Returns whether the lattice leaves out some cell centres.
    pub fn is_thinned(self) -> bool {
        self.step.iter().all(|&step| step >= 1.0) && self.step != [1.0; 2]
    }

    /// Returns the length of the raster's diagonal, in metres.
    pub fn span(self) -> f64 {
        let size = self.size;
        (size[0] as f64 * self.cell_size[0]).hypot(size[1] as f64 * self.cell_size[1])
    }

    /// Returns at least the lattice's points within `reach` metres of any of `cells`, row by row.
    pub fn near(self, raster: &Raster, cells: &[Cell], reach: f64, control: &Control) -> Result<Vec<Cell>> {
        let grid = &*raster.ground;
        let mut runs: BTreeMap<i64, Vec<(i64, i64)>> = BTreeMap::new();
        for batch in cells.chunks(16) {
            control.tick()?;
            let Some(&inside) = batch.iter().find(|&&cell| grid.holds(cell)) else { continue };
            // Cells in degrees narrow toward the poles, and a grid may be sheared.
            let size = if grid.frame.turn().is_some() { grid.cell_size(inside)? } else { self.cell_size };
            for cell in batch.iter().filter(|&&cell| grid.holds(cell)) {
                let [columns, rows] = [0, 1].map(|axis| {
                    let (half, [least, most]) = (1.1 * reach / size[axis], grid.extent()[axis]);
                    let half = grid.period.map_or(half, |period| half.min(period as f64 / 4.0));
                    let ends = [(cell[axis] - half).max(least), (cell[axis] + half).min(most)];
                    ((ends[0] / self.step[axis]).ceil() as i64, (ends[1] / self.step[axis]).floor() as i64)
                });
                for row in rows.0..=rows.1 {
                    let row_runs = runs.entry(row).or_default();
                    match row_runs.last_mut().filter(|last| columns.0 <= last.1 + 1 && last.0 <= columns.1 + 1) {
                        Some(last) => *last = (last.0.min(columns.0), last.1.max(columns.1)),
                        None => memory::push(row_runs, columns)?,
                    }
                }
            }
        }
        let mut points = Vec::new();
        for (row, mut row_runs) in runs {
            row_runs.sort_unstable();
            let mut next = i64::MIN;
            for (first, last) in row_runs {
                for column in first.max(next)..=last {
                    memory::push(&mut points, Cell([column as f64 * self.step[0], row as f64 * self.step[1]]))?;
                }
                next = next.max(last + 1);
            }
        }
        Ok(points)
    }

    /// Returns, for each of `points`, the highest cell centre in the block of cells that the point stands for.
    pub fn summits(self, raster: &Raster, points: &[Cell], above: Datum, control: &Control) -> Result<Vec<Cell>> {
        let block = self.step.map(|step| step.max(1.0) as usize);
        let mut summits = memory::with_capacity(points.len())?;
        let runs = points.chunk_by(|a, b| a[1] == b[1] && b[0] - a[0] == self.step[0]);
        for run in runs.flat_map(|run| run.chunks((4096 / block[0]).max(1))) {
            control.tick()?;
            let corner = [0, 1].map(|axis| run[0][axis].round() as i64 - block[axis] as i64 / 2);
            let width = block[0] * run.len();
            let heights = match above {
                Datum::Sea => raster.ground.window(corner, [width, block[1]])?,
                Datum::Surroundings => self.relief(raster, corner, [width, block[1]], block.map(|cells| cells / 2))?,
            };
            summits.extend(run.iter().enumerate().map(|(number, &point)| {
                let cells =
                    (0..block[1]).flat_map(|row| (0..block[0]).map(move |column| (number * block[0] + column, row)));
                let height = |&(column, row): &(usize, usize)| heights[row * width + column];
                let highest =
                    cells.filter(|cell| !height(cell).is_nan()).max_by(|a, b| height(a).total_cmp(&height(b)));
                highest.map_or(point, |(column, row)| {
                    Cell([(corner[0] + column as i64) as f64, (corner[1] + row as i64) as f64])
                })
            }));
        }
        Ok(summits)
    }

    /// Returns, for each cell of a window, its height above the mean of the cells within `reach` columns and rows. That
    /// is the topographic position index.
    fn relief(
        self,
        raster: &Raster,
        corner: [i64; 2],
        [width, height]: [usize; 2],
        reach: [usize; 2],
    ) -> Result<Vec<f64>> {
        let [columns, rows] = [width + 2 * reach[0], height + 2 * reach[1]];
        let ground = raster.ground.window([0, 1].map(|axis| corner[axis] - reach[axis] as i64), [columns, rows])?;
        // This is a summed-area table: for each corner of a cell, the sum and the count of the elevations to its left
        // and above it.
        let mut sums = memory::collect(std::iter::repeat_n([0.0; 2], (columns + 1) * (rows + 1)))?;
        let place = |column: usize, row: usize| row * (columns + 1) + column;
        for (row, elevations) in ground.chunks(columns).enumerate() {
            let mut along = [0.0; 2];
            for (column, elevation) in elevations.iter().enumerate() {
                along = if elevation.is_nan() { along } else { [along[0] + elevation, along[1] + 1.0] };
                sums[place(column + 1, row + 1)] = [0, 1].map(|part| sums[place(column + 1, row)][part] + along[part]);
            }
        }
        memory::collect((0..width * height).map(|index| {
            let (left, top) = (index % width, index / width);
            let (right, bottom) = (left + 2 * reach[0] + 1, top + 2 * reach[1] + 1);
            let [sum, count] = [0, 1].map(|part| {
                let at = |column, row| sums[place(column, row)][part];
                at(right, bottom) - at(left, bottom) - at(right, top) + at(left, top)
            });
            ground[(top + reach[1]) * columns + left + reach[0]] - sum / count
        }))
    }
}
