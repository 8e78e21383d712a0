//! From a line and a raster to a profile.

use std::sync::Arc;

use super::crs::Frame;
use super::grid::{Grid, bounds};
use super::route::{Knot, Route};
use super::{Line, Raster};
use crate::error::{Error, Result, error, fail};
use crate::options::Options;
use crate::profile::{Profile, mix, within_limit};
use crate::sight::terrain::Heights;
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// Samples that are closer than this share of a cell are merged.
const MERGE: f64 = 1e-4;

/// The error, in metres, that positions and interpolation may put into an elevation.
const SLACK: f64 = 1e-9;

/// From this many samples, reading on two threads pays.
const LONG_LINE: usize = 8192;

/// A line on a raster: what a profile was cut from.
pub(crate) struct Drape {
    pub(super) raster: Raster,
    pub(super) route: Route,
    line: Line,
    step: Option<f64>,
    /// The shorter side of a cell under the line, in metres.
    pub cell_size: f64,
}

impl Drape {
    pub fn of(profile: &Profile) -> Option<&Self> {
        profile.source.as_ref()?.downcast_ref()
    }

    pub fn cut(raster: &Raster, line: &Line, options: &Options, threads: usize, control: &Control) -> Result<Profile> {
        let grid = &*raster.ground;
        let crs = line.crs.as_deref().or(options.line_crs.as_deref());
        let frame = match crs {
            Some(_) if grid.frame.0.is_some() => Frame::parse(crs)?,
            _ => grid.frame.clone(),
        };
        let route = Route::new(memory::collect(line.vertices.iter().copied())?, frame, grid, control)?;
        let Some(entry) =
            route.knots.windows(2).find_map(|piece| clip(piece, grid).map(|(start, _)| cell_along(piece, start)))
        else {
            return Err(missed(&route, grid));
        };
        let [width, height] = grid.cell_size(entry)?;
        let cell_size = width.min(height);
        if route.total_length() < 1e-9 {
            fail!(Input, "the line has no length");
        }
        let line = Line { crs: crs.map(Arc::from), ..line.clone() };
        let drape = Arc::new(Self { raster: raster.clone(), route, line, step: options.step, cell_size });
        let distances = control.stage(0.0, 0.3, || drape.distances(control))?;
        let mut profile =
            control.stage(0.3, 1.0, || drape.sample(distances, parallel::thread_count(threads), control))?;
        if profile.elevation.iter().all(|z| z.is_nan()) {
            profile.warn("the raster has no ground anywhere under the line".into());
        }
        profile.source = Some(drape);
        profile.treat_voids(options.voids)
    }

    /// The profile at the `step` that the options ask for, if it was cut at another.
    pub fn at_step(&self, profile: &Profile, options: &Options, control: &Control) -> Result<Profile> {
        if options.step.is_none() || options.step == self.step {
            return Ok(profile.clone());
        }
        Ok(Self::cut(&self.raster, &self.line, options, 1, control)?.named(profile.name()))
    }

    /// The profile with more samples, read from the raster. `distances` include all that it has.
    pub fn refined(&self, profile: &Profile, distances: Vec<f64>, control: &Control) -> Result<Profile> {
        let read = self.sample(distances, 1, control)?;
        // Where the profile has bridged a void, the bridge stays.
        let bridged = |at: f64| {
            let (edge, _) = profile.locate(at);
            profile.distance[edge..=edge + 1].contains(&at).then(|| profile.elevation_at(at))
        };
        let elevation = read.distance.iter().zip(read.elevation.iter()).map(|(&at, &z)| bridged(at).unwrap_or(z));
        Ok(Profile {
            elevation: Arc::new(memory::collect(elevation)?),
            distance: read.distance,
            position: read.position,
            ..profile.clone()
        })
    }

    pub fn frame(&self) -> &Frame {
        &self.route.frame
    }

    pub fn is_ring(&self) -> bool {
        self.route.vertices.first() == self.route.vertices.last()
    }

    /// Whether sight in the unrolled profile can differ from the truth.
    pub fn needs_terrain_sight(&self) -> bool {
        self.raster.obstacles.is_some() || self.route.stray() > self.cell_size / 2.0
    }

    pub fn files(&self) -> impl Iterator<Item = &std::path::PathBuf> {
        self.raster.files()
    }

    fn sample(&self, mut distances: Vec<f64>, threads: usize, control: &Control) -> Result<Profile> {
        let grid = &*self.raster.ground;
        // The halves are read side by side where that helps. They are the same either way.
        let is_long = distances.len() >= LONG_LINE;
        let twin = (is_long && threads > 1).then(|| grid.reopened()).flatten();
        let (first, second) = distances.split_at(if is_long { distances.len() / 2 } else { distances.len() });
        let halves = [(first, grid), (second, twin.as_ref().unwrap_or(grid))];
        let read = |&(distances, grid): &(&[f64], &Grid), control: &Control| {
            let [positions, cells] = control.stage(0.0, 0.3, || self.route.place(distances, grid, control))?;
            let mut warnings = Vec::new();
            let elevations =
                control.stage(0.3, 0.9, || grid.sample(&cells, &mut |warning| warnings.push(warning), control))?;
            Ok((positions, cells, elevations, warnings))
        };
        let mut halves = parallel::map(if is_long { threads } else { 1 }, control, &halves, read)?.into_iter();
        let (mut positions, mut cells, mut elevations, mut found) = halves.next().unwrap_or_default();
        for half in halves {
            memory::append(&mut positions, half.0)?;
            memory::append(&mut cells, half.1)?;
            memory::append(&mut elevations, half.2)?;
            found.extend(half.3.into_iter().filter(|warning| !found.contains(warning)).collect::<Vec<_>>());
        }
        let of_line = if grid.frame.0.is_some() { &self.line.warnings[..] } else { &[] };
        let mut warnings = [&grid.about.warnings, of_line, &found].concat();
        if cells.iter().any(|&cell| !grid.holds(cell)) {
            warnings.push("part of the line is off the raster, and is a void".into());
        }
        let voids = if self.step.is_none() {
            self.voids_between(&distances, &cells, &elevations, control)?
        } else {
            Vec::new()
        };
        if !voids.is_empty() {
            let [places, _] = self.route.place(&voids, grid, control)?;
            let old = distances.iter().zip(&elevations).zip(&positions).map(|((&at, &z), &place)| (at, z, place));
            memory::headroom(128 * (distances.len() + voids.len()))?;
            let mut all: Vec<_> =
                old.chain(voids.into_iter().zip(places).map(|(at, place)| (at, f64::NAN, place))).collect();
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            (distances, elevations, positions) = all.into_iter().collect();
        }
        Ok(Profile {
            name: self.line.name.clone(),
            position: Some(Arc::new(positions)),
            crs: self.route.frame.wkt(),
            z_unit: Some(grid.z_unit),
            warnings,
            files: self.line.files.clone(),
            slack: SLACK,
            ..Profile::unchecked(distances, elevations)
        })
    }

    /// The middles of edges that have ground at both ends but not between: where the line cuts the
    /// corner of a patch opposite a void cell, or leaves the raster and comes back.
    fn voids_between(
        &self,
        distances: &[f64],
        cells: &[[f64; 2]],
        elevations: &[f64],
        control: &Control,
    ) -> Result<Vec<f64>> {
        let grid = &*self.raster.ground;
        let mut voids = Vec::new();
        let edges = (0..distances.len() - 1).filter(|&edge| !(elevations[edge] + elevations[edge + 1]).is_nan());
        let mut edges = edges.peekable();
        while edges.peek().is_some() {
            let batch: Vec<usize> = edges.by_ref().take(1 << 16).collect();
            let middle = |&edge: &usize| (distances[edge] + distances[edge + 1]) / 2.0;
            let mut middles: Vec<[f64; 2]> =
                batch.iter().map(|&edge| [0, 1].map(|k| (cells[edge][k] + cells[edge + 1][k]) / 2.0)).collect();
            for (edge, cell) in batch.iter().zip(&mut middles) {
                let on_rim = |cell: [f64; 2]| grid.extent().iter().zip(cell).any(|(ends, at)| ends.contains(&at));
                if on_rim(cells[*edge]) && on_rim(cells[edge + 1]) {
                    *cell = self.route.place(&[middle(edge)], grid, &Control::silent())?[1][0];
                }
            }
            let ground = control.stage(1.0, 1.0, || grid.sample(&middles, &mut drop, control))?;
            voids.extend(batch.iter().zip(ground).filter(|(_, z)| z.is_nan()).map(|(edge, _)| middle(edge)));
        }
        Ok(voids)
    }

    /// Where the samples fall: on each vertex, and at each step or else each crossing.
    fn distances(&self, control: &Control) -> Result<Vec<f64>> {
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

    /// The distances at which the line crosses a row or column of centres, or the raster's rim.
    fn crossings(&self, vertices: usize, control: &Control) -> Result<Vec<f64>> {
        let grid = &*self.raster.ground;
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
                let pace = (piece[1].distance - piece[0].distance) / (to - from);
                let (first, count) = whole_numbers(piece, part, axis);
                let rims = grid.extent()[axis]
                    .into_iter()
                    .filter(|&rim| from != to && (from.min(to)..=from.max(to)).contains(&rim));
                let rims = rims.filter(|rim| (part.0 - 1e-9..=part.1 + 1e-9).contains(&((rim - from) / (to - from))));
                for value in (0..count as usize).map(|k| first + k as f64).chain(rims) {
                    batch.push(Crossing { distance: piece[0].distance + (value - from) * pace, axis, value, pace });
                    if batch.len() == 4096 {
                        control.report(crossings.len() as f64 / crossings.capacity() as f64)?;
                        self.settle(&mut batch, curved, &mut crossings)?;
                    }
                }
            }
        }
        self.settle(&mut batch, curved, &mut crossings)?;
        crossings.sort_unstable_by(f64::total_cmp);
        Ok(crossings)
    }

    /// Moves a batch into `crossings`. On a curved path, one Newton step first puts each on its row
    /// or column to within rounding.
    fn settle(&self, batch: &mut Vec<Crossing>, curved: bool, crossings: &mut Vec<f64>) -> Result<()> {
        if curved {
            let distances: Vec<f64> = batch.iter().map(|crossing| crossing.distance).collect();
            let [_, cells] = self.route.place(&distances, &self.raster.ground, &Control::silent())?;
            for (crossing, cell) in batch.iter_mut().zip(cells) {
                let change = (crossing.value - cell[crossing.axis]) * crossing.pace;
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

/// Where the cell position on one axis has a given value. `pace` is the metres for each cell there.
struct Crossing {
    distance: f64,
    axis: usize,
    value: f64,
    pace: f64,
}

fn cell_along(piece: &[Knot], share: f64) -> [f64; 2] {
    [0, 1].map(|axis| mix(piece[0].cell[axis], piece[1].cell[axis], share))
}

/// The part of a piece that is on the grid, as shares of it.
fn clip(piece: &[Knot], grid: &Grid) -> Option<(f64, f64)> {
    let (from, to) = (piece[0].cell, piece[1].cell);
    let (start, end) = crate::sight::terrain::part_within(from, [to[0] - from[0], to[1] - from[1]], grid.extent());
    (piece[1].sound && (from[0] + to[0]).is_finite() && start <= end).then_some((start, end))
}

/// Says where a line that misses the raster is, and where the raster is.
fn missed(route: &Route, grid: &Grid) -> Error {
    let describe = |[x, y]: [[f64; 2]; 2], frame: &Frame| {
        let digits = if x[1].abs().max(y[1].abs()) < 1000.0 { 1e5 } else { 10.0 };
        let [a, b, c, d] = [x[0], x[1], y[0], y[1]].map(|value| (value * digits).round() / digits);
        format!("x {a} to {b}, y {c} to {d} ({})", frame.0.as_ref().map_or("no CRS", |crs| &crs.name))
    };
    let fits = |frame: &Frame, mut points: Vec<[f64; 2]>| {
        frame.transform(&grid.frame, &mut points).is_ok()
            && points.into_iter().any(|point| grid.holds(grid.cell(point, None)))
    };
    let hint = if fits(&route.frame, route.vertices.iter().map(|&[x, y]| [y, x]).collect()) {
        "; swapping x and y would fit, for x (or longitude) comes first"
    } else if route.frame.earth().is_some()
        && route.frame.turn().is_none()
        && Frame::parse(Some("EPSG:4326")).is_ok_and(|degrees| fits(&degrees, route.vertices.clone()))
    {
        "; as degrees it would fit, so try --line-crs EPSG:4326"
    } else {
        ""
    };
    let (line, raster) =
        (describe(bounds(route.vertices.iter().copied()), &route.frame), describe(grid.bounds(), &grid.frame));
    error!(Input, "the line misses the raster: it lies in {line}, and {} in {raster}{hint}", grid.about.name)
}
