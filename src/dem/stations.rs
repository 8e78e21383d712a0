//! Setting points of the map on the raster, for sight lines that cross it.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::crs::Frame;
use super::grid::Grid;
use super::{Drape, Raster};
use crate::chain::{Chain, mix};
use crate::error::{Number, Result, fail};
use crate::options::{Options, Voids};
use crate::sight::terrain::{Cause, Cell, End, GridPlace, Heights, Scene, Station, Vector, dot};
use crate::support::memory;
use crate::support::progress::Control;

/// The first thing that stops a sight line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstruction {
    /// Its horizontal distance from the eye, in metres.
    pub distance: f64,
    /// Its x and y, in the CRS of the two ends.
    pub position: [f64; 2],
    /// The elevation of the surface there, in metres; NaN for a void.
    pub elevation: f64,
    /// What it is.
    pub cause: Cause,
}

impl Raster {
    /// Looks from a mast at `from` to a target at `to`, and returns what is first in the way, or
    /// `None` if the target is seen.
    ///
    /// The points are x then y in the `line_crs` option's CRS, or else the raster's. It also uses
    /// `mast`, `target`, `curvature`, `refraction` and `voids`; range plays no part.
    pub fn line_of_sight(&self, from: [f64; 2], to: [f64; 2], options: &Options) -> Result<Option<Obstruction>> {
        options.validate()?;
        let (grid, control) = (&*self.ground, &Control::silent());
        let frame =
            if options.line_crs.is_some() { Frame::parse(options.line_crs.as_deref())? } else { grid.frame.clone() };
        let mut points = [from, to];
        frame.transform(&grid.frame, &mut points)?;
        let start = grid.cell(points[0], None);
        let cells = [start, grid.cell(points[1], Some(start))];
        let ground = grid.sample(&cells, &mut drop, control)?;
        if let Some(end) = ground.iter().position(|z| z.is_nan()) {
            let ([x, y], fault) =
                ([from, to][end].map(Number), if grid.holds(cells[end]) { "on a void of" } else { "off" });
            fail!(Input, "the {} at ({x}, {y}) is {fault} {}", ["eye", "target"][end], grid.about.name);
        }
        let stations = self.stations(&cells, &ground, control)?;
        let scene = self.scene(options);
        let ends = [
            End { station: &stations[0], height: options.mast },
            End { station: &stations[1], height: options.target },
        ];
        let Some(found) = scene.first_obstruction(ends)? else { return Ok(None) };
        let mut position = [grid.point(found.cell)];
        grid.frame.transform(&frame, &mut position)?;
        let distance = mix(0.0, scene.distance(&stations[0], &stations[1]), found.share);
        Ok(Some(Obstruction { distance, position: position[0], elevation: found.elevation, cause: found.cause }))
    }

    fn scene(&self, options: &Options) -> Scene<'_> {
        let radius = self.ground.frame.radius();
        Scene {
            grids: self.grids().map(|grid| grid as &dyn Heights).collect(),
            radius,
            drop: options.drop_coefficient(radius),
            voids_block: options.voids != Voids::Bridge,
            nodata_met: Default::default(),
        }
    }

    fn stations(&self, cells: &[Cell], ground: &[f64], control: &Control) -> Result<Vec<Station>> {
        let grid = &*self.ground;
        let mut stations: Vec<Station> = memory::with_capacity(cells.len())?;
        let size = grid.cell_size(cells.iter().copied().find(|&cell| grid.holds(cell)).unwrap_or_default())?;
        for (cells, ground) in cells.chunks(4096).zip(ground.chunks(4096)) {
            control.tick()?;
            let points: Vec<_> = cells.iter().map(|&cell| grid.point(cell)).collect();
            // Differences over ten metres are far above a projection's noise and far below its bend.
            let reach = size.map(|metres| 10.0 / metres);
            let (space, axes) = (grid.frame.in_space(&points)?, grid.axes_in_space(cells, reach)?);
            let beyond =
                self.obstacles.as_ref().map(|surface| on_other_grid(grid, surface, cells, reach)).transpose()?;
            for index in 0..cells.len() {
                let mut on = [GridPlace { cell: cells[index], gradient: dual(axes[index]) }; 2];
                if let Some((surface, beyond)) = self.obstacles.as_ref().zip(beyond.as_ref()) {
                    let cell = surface.cell(beyond[index][0], stations.last().map(|before| before.on[1].cell));
                    let [east, west, south, north] = [1, 2, 3, 4].map(|k| surface.cell(beyond[index][k], Some(cell)));
                    let gradient = [0, 1].map(|axis| {
                        let change = [
                            (east[axis] - west[axis]) / (2.0 * reach[0]),
                            (south[axis] - north[axis]) / (2.0 * reach[1]),
                        ];
                        [0, 1, 2].map(|k| change[0] * on[0].gradient[0][k] + change[1] * on[0].gradient[1][k])
                    });
                    on[1] = GridPlace { cell, gradient };
                }
                let placed = on
                    .iter()
                    .all(|on| on.cell.0.iter().chain(on.gradient.as_flattened()).all(|value| value.abs() < 1e12));
                stations.push(Station {
                    ground: if placed { ground[index] } else { f64::NAN },
                    position: space[index],
                    on,
                });
            }
        }
        Ok(stations)
    }
}

/// For each cell position of `grid`, the coordinates in `other`'s CRS of it and of four around it.
fn on_other_grid(grid: &Grid, other: &Grid, cells: &[Cell], [du, dv]: [f64; 2]) -> Result<Vec<[[f64; 2]; 5]>> {
    let star = |&Cell([u, v]): &Cell| {
        [[u, v], [u + du, v], [u - du, v], [u, v + dv], [u, v - dv]].map(|cell| grid.point(Cell(cell)))
    };
    let mut points: Vec<_> = cells.iter().map(star).collect();
    grid.frame.transform(&other.frame, points.as_flattened_mut())?;
    Ok(points)
}

/// The vectors whose dot products with a move along the ground give its columns and its rows.
fn dual([a, b]: [Vector; 2]) -> [Vector; 2] {
    let (aa, ab, bb) = (dot(a, a), dot(a, b), dot(b, b));
    let area = aa * bb - ab * ab;
    [[0, 1, 2].map(|k| (bb * a[k] - ab * b[k]) / area), [0, 1, 2].map(|k| (aa * b[k] - ab * a[k]) / area)]
}

impl Drape {
    /// What sight lines have to clear, and a station for each sample of `chain`. Anything that
    /// looks wrong with the obstacles goes to `warn`.
    pub(crate) fn survey(
        &self,
        chain: &Chain,
        options: &Options,
        warn: &mut dyn FnMut(String),
        control: &Control,
    ) -> Result<(Scene<'_>, Vec<Station>)> {
        let (_, cells) = self.route.place(&chain.distance, &self.raster.ground, control)?;
        let stations = self.raster.stations(&cells, &chain.elevation, control)?;
        if let Some(surface) = &self.raster.obstacles {
            let grounded = || stations.iter().filter(|station| !station.ground.is_nan());
            let tops =
                surface.sample(&grounded().map(|station| station.on[1].cell).collect::<Vec<_>>(), warn, control)?;
            let share = |count: usize| 100.0 * count as f64 / tops.len() as f64;
            let (name, missing) = (&surface.about.name, tops.iter().filter(|top| top.is_nan()).count());
            let sunken = grounded().zip(&tops).filter(|&(station, top)| *top < station.ground - 5.0).count();
            if missing > 0 && options.voids != Voids::Bridge {
                warn(format!(
                    "{name} has no data at {:.1}% of the samples, and missing data blocks sight; if nothing stands there, add --voids bridge",
                    share(missing)
                ));
            }
            if share(sunken) > 50.0 {
                warn(format!(
                    "{name} lies well below the ground at {:.0}% of the samples; obstacles must be elevations in the same datum, not heights above the ground",
                    share(sunken)
                ));
            }
        }
        Ok((self.raster.scene(options), stations))
    }

    /// Warnings about what the sight lines of a scene have come near.
    pub(crate) fn untagged(&self, met: &[AtomicU8; 2]) -> Vec<String> {
        let grids = self.raster.grids().zip(met);
        grids.flat_map(|(grid, met)| grid.untagged(|index| met.load(Relaxed) >> index & 1 == 1)).collect()
    }

    /// The ground at points in the line's CRS, for drawing.
    pub(crate) fn ground_at(&self, mut points: Vec<[f64; 2]>) -> Result<Vec<f64>> {
        let grid = &*self.raster.ground;
        self.frame().transform(&grid.frame, &mut points)?;
        let cells: Vec<Cell> = points.into_iter().map(|point| grid.cell(point, None)).collect();
        grid.sample(&cells, &mut drop, &Control::silent())
    }
}
