//! From a line and a raster to a profile.

use std::sync::Arc;

use super::crs::Frame;
use super::grid::{Grid, bounds};
use super::route::Route;
use super::samples::Samples;
use super::spacing::{Spacing, cell_along, clip};
use super::{Line, Raster};
use crate::error::{Error, Result, error, fail};
use crate::options::Options;
use crate::profile::Profile;
use crate::support::progress::Control;
use crate::support::{memory, parallel};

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
        let distances = control.stage(0.0, 0.3, || {
            Spacing { route: &drape.route, grid, step: options.step, cell_size }.distances(control)
        })?;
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

    /// The profile at these distances, and at any void that lies between two of them.
    fn sample(&self, distances: Vec<f64>, threads: usize, control: &Control) -> Result<Profile> {
        let grid = &*self.raster.ground;
        // The halves share a sample. They are read side by side where that helps.
        let middle = distances.len() / 2;
        let twin = (distances.len() >= LONG_LINE && threads > 1).then(|| grid.reopened()).flatten();
        let parts = match distances.len() >= LONG_LINE {
            true => vec![(&distances[..=middle], grid), (&distances[middle..], twin.as_ref().unwrap_or(grid))],
            false => vec![(&distances[..], grid)],
        };
        let read = |&(distances, grid): &(&[f64], &Grid), control: &Control| {
            Samples::read(&self.route, grid, distances, control)
        };
        let mut parts = parallel::map(threads, control, &parts, read)?.into_iter();
        let first = parts.next().unwrap_or_default();
        let Samples { distance, elevation, position, warnings } = parts.try_fold(first, Samples::followed_by)?;
        let of_line = if grid.frame.0.is_some() { &self.line.warnings[..] } else { &[] };
        Ok(Profile {
            name: self.line.name.clone(),
            position: Some(Arc::new(position)),
            crs: self.route.frame.wkt(),
            z_unit: Some(grid.z_unit),
            warnings: [&grid.about.warnings, of_line, &warnings].concat(),
            files: self.line.files.clone(),
            slack: SLACK,
            ..Profile::unchecked(distance, elevation)
        })
    }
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
