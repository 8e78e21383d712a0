//! The points and the areas that must be seen, set on the DEM's grid.
//!
//! An area is judged at *samples*, which are the points of a [`Lattice`] (an evenly spaced grid) that fall inside it.

use fast_hilbert::xy2h;

use super::lines::Lines;
use super::locations::{fitting_spacing, locations_of};
use super::zones::in_polygons;
use crate::dem::crs::Frame;
use crate::dem::{AreaOfInterest, Basemap, Lattice, Runs, Survey, bounds};
use crate::error::{Number, Result, fail};
use crate::message::option;
use crate::options::spec::Operation;
use crate::options::{Figure, Options, PendingWarning, Shape, Site, Target, Zone};
use crate::results::area_in_words;
use crate::sight::terrain::Cell;
use crate::study::warnings::Warnings;
use crate::support::memory;
use crate::support::progress::Control;

/// A job may have at most this many points, and at most this many samples in all its areas.
const MAX_POINTS: usize = 1_000_000;

/// Unless `area-spacing` says otherwise, the areas have at most this many samples in all.
const USUAL_SAMPLES: usize = 50_000;

/// An area is checked at this many times as many points as it has samples.
pub(crate) const CHECKED_TIMES: f64 = 10.0;

/// Cell centres do not represent an area that holds fewer of them than this.
const FEWEST_CENTRES: usize = 30;
/// Cell centres do not represent an area whose size they miss by more than this share.
const MOST_MISSED: f64 = 0.05;

/// An area that cell centres do not represent is checked at about this many points between the centres.
const CHECKS_OF_A_SMALL_AREA: f64 = 2000.0;
/// A small area aims for fewer points if that many in every area would total more than this.
const CHECKS_OF_ALL_SMALL_AREAS: f64 = 300_000.0;

pub(crate) struct Point {
    /// The index among the job's points, from 0.
    pub id: usize,
    pub target: Target,
    /// The coordinates in the CRS of the results.
    pub at: [f64; 2],
    pub cell: Cell,
}

pub(crate) struct Area {
    /// The index among the job's areas, from 0.
    pub id: usize,
    pub target: Target,
    /// The CRS that the area was given in.
    pub frame: Frame,
    pub aoi: AreaOfInterest,
    /// The size of the part that is not ignored.
    pub size: Survey,
    /// The positions on the raster at which the area is judged.
    pub samples: Vec<Cell>,
}

/// The points and the areas to be seen. The points, the areas and each area's samples are sorted along a Hilbert curve,
/// so that what a guard sees is a few long runs of them.
pub(crate) struct Targets {
    pub points: Vec<Point>,
    pub areas: Vec<Area>,
    /// The lattice from which the samples are taken.
    pub lattice: Lattice,
    /// The polygons to ignore. This is empty unless the job has areas.
    pub ignored: AreaOfInterest,
    /// Whether the zones to ignore removed any point, or any part of an area.
    pub has_ignored_some: bool,
}

impl Targets {
    pub fn new(lines: &Lines, options: &Options, warnings: &mut Warnings, control: &Control) -> Result<Self> {
        let lattice = Lattice::of_centres(lines.raster(), lines.map.anchor)?;
        let mut targets = Self {
            points: Vec::new(),
            areas: Vec::new(),
            lattice,
            ignored: AreaOfInterest::default(),
            has_ignored_some: false,
        };
        targets.place_points(lines, options, warnings, control)?;
        targets.place_areas(lines, options, warnings, control)?;
        if targets.is_empty() && lines.profiles.is_empty() {
            fail!(Input, "all that is to be seen lies in the zones to ignore");
        }
        targets.check_weights(options, warnings)?;
        Ok(targets)
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.areas.is_empty()
    }

    /// Returns positions on the raster that between them bound all the points and areas.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let boundaries = self.areas.iter().flat_map(|area| area.aoi.polygons().flatten().flatten());
        let samples = self.areas.iter().flat_map(|area| area.samples.iter().copied());
        self.points.iter().map(|point| point.cell).chain(samples).chain(boundaries)
    }

    fn place_points(
        &mut self,
        lines: &Lines,
        options: &Options,
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<()> {
        let count = options.targets.iter().filter(|target| target.is_a_point()).count();
        if count > MAX_POINTS {
            fail!(TooLarge, "there are {count} points to be seen, and the limit is {MAX_POINTS}; split the job");
        }
        let (targets, sites): (Vec<_>, Vec<_>) = options
            .targets
            .iter()
            .filter_map(|target| match &target.figure {
                Figure::Point(site) => Some((target, Site::clone(site))),
                Figure::Area(..) => None,
            })
            .unzip();
        let locations = locations_of(&sites, "point", lines, options, warnings)?;
        let coordinates = memory::collect(locations.iter().map(|location| location.point))?;
        if let Some(id) = coordinates.iter().position(|[x, y]| !(x + y).is_finite()) {
            let name = name_of(targets[locations[id].source as usize], id);
            fail!(Input, "point '{name}' has no place in the CRS of the results; check its own CRS");
        }
        if count > 0 && !locations.iter().any(|location| lines.raster().holds(location.cell)) {
            let hint = lines.map.hint_for_a_miss(&coordinates, lines.frame());
            fail!(Input, "each point to be seen is off the raster{hint}");
        }
        let is_ignored = in_polygons(&coordinates, &options.ignore, lines, control)?;
        self.has_ignored_some |= is_ignored.contains(&true);
        let kept = locations.iter().enumerate().filter(|(id, _)| !is_ignored[*id]);
        self.points = kept
            .map(|(id, location)| Point {
                id,
                target: targets[location.source as usize].clone(),
                at: location.point,
                cell: location.cell,
            })
            .collect();
        let order = HilbertOrder::among(self.points.iter().map(|point| point.cell), [1.0 / 16.0; 2]);
        self.points.sort_by_cached_key(|point| order.of(point.cell));
        Ok(())
    }

    fn place_areas(
        &mut self,
        lines: &Lines,
        options: &Options,
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<()> {
        let (map, targets) = (&lines.map, Vec::from_iter(options.targets.iter().filter(|target| !target.is_a_point())));
        if targets.is_empty() {
            return Ok(());
        }
        let mut origins = Vec::from_iter(targets.iter().map(|target| &target.origin));
        origins.dedup_by(|a, b| a.as_ref().map(std::sync::Arc::as_ptr) == b.as_ref().map(std::sync::Arc::as_ptr));
        warnings.of_origins(origins.iter().copied());
        warnings.extend(
            origins
                .into_iter()
                .flatten()
                .flat_map(|origin| PendingWarning::standing(&origin.pending_warnings, Operation::Site, options)),
        );
        self.ignored = aoi_of(&options.ignore, map)?;
        for (id, target) in targets.into_iter().enumerate() {
            control.tick()?;
            let area = self.area_of(id, target, map, options);
            let area = area.map_err(|error| error.at(format_args!("area '{}'", name_of(target, id))))?;
            self.areas.extend(area);
        }
        let Some(inside) = self.areas.iter().find_map(|area| area.size.inside) else {
            return self.areas.first().map_or(Ok(()), |first| refuse_as_off_the_raster(first, map));
        };
        self.sample_areas(Lattice::of_centres(lines.raster(), inside)?, options, control)?;
        let off_the_raster: f64 = self.areas.iter().map(|area| area.off_the_raster()).sum();
        warnings.extend((off_the_raster > 0.0).then(|| {
            format!(
                "{} of what is to be seen is off the raster, and counts as not covered",
                area_in_words(off_the_raster)
            )
        }));
        Ok(())
    }

    /// Returns the area of `target`, with no samples yet, or `None` if all of it is ignored.
    fn area_of(&mut self, id: usize, target: &Target, map: &Basemap, options: &Options) -> Result<Option<Area>> {
        let Figure::Area(polygons, crs) = &target.figure else { return Ok(None) };
        let frame = map.frame_of(crs.as_deref().or(options.line_crs.as_deref()))?;
        let aoi = AreaOfInterest::new(polygons.iter(), &frame, map)?;
        let whole = aoi.survey(&AreaOfInterest::default(), map)?;
        if whole.whole <= 0.0 {
            fail!(Input, "its corners are in a row, so it has no inside; give it as {}", option("line"));
        }
        let size = if self.ignored.is_empty() { whole } else { aoi.survey(&self.ignored, map)? };
        self.has_ignored_some |= size.whole < whole.whole;
        Ok((size.whole > 1e-9 * whole.whole).then_some(Area {
            id,
            target: target.clone(),
            frame,
            aoi,
            size,
            samples: Vec::new(),
        }))
    }

    /// Returns the points of `lattice` in each area, less the points that are ignored.
    fn runs(&self, lattice: Lattice, control: &Control) -> Result<Vec<Runs>> {
        let ignored = self.ignored.runs(lattice)?;
        self.areas
            .iter()
            .map(|area| control.tick().and_then(|()| Ok(area.aoi.runs(lattice)?.minus(&ignored))))
            .collect()
    }

    /// Returns the points at which each area is checked: all its cell centres, or ten times as many as it has samples.
    /// An area whose samples are already all its cell centres has none. An area that is too small or too thin for the
    /// cells is checked at points between the centres.
    pub fn points_to_check(&self, control: &Control) -> Result<Vec<Vec<Cell>>> {
        if self.areas.is_empty() {
            return Ok(Vec::new());
        }
        let usual = self.lattice.denser(CHECKED_TIMES);
        let wanted = CHECKS_OF_A_SMALL_AREA.min(CHECKS_OF_ALL_SMALL_AREAS / self.areas.len() as f64);
        let of_area = |(area, runs): (&Area, Runs)| {
            let (size, represented) = (area.size.on_the_raster, runs.count() as f64 * usual.spacing().powi(2));
            if area.samples.is_empty()
                || (runs.count() >= FEWEST_CENTRES && (represented - size).abs() <= MOST_MISSED * size)
            {
                return if usual.step() == self.lattice.step() { Ok(Vec::new()) } else { runs.cells() };
            }
            control.tick()?;
            // The spacing has a floor, or a very thin area would have more rows than points.
            let [columns, rows] = bounds(area.aoi.polygons().flatten().flatten().map(|cell| cell.0));
            let across = (columns[1] - columns[0]).max(rows[1] - rows[0]) / usual.step()[0] * usual.spacing();
            let spacing = (size / wanted).sqrt().min(self.lattice.spacing() / CHECKED_TIMES.sqrt()).max(across / 1e5);
            area.aoi.minus(&self.ignored).runs(usual.spaced(spacing))?.cells()
        };
        self.areas.iter().zip(self.runs(usual, control)?).map(of_area).collect()
    }

    /// Chooses the lattice and each area's samples. `centres` is the lattice of all cell centres.
    fn sample_areas(&mut self, centres: Lattice, options: &Options, control: &Control) -> Result<()> {
        let on_the_raster: f64 = self.areas.iter().map(|area| area.size.on_the_raster).sum();
        let expected = |lattice: Lattice| on_the_raster / lattice.spacing().powi(2);
        let mut spacing = 0.95 * (on_the_raster / USUAL_SAMPLES as f64).sqrt();
        self.lattice = options.area_spacing.map_or(centres.thinned_to(spacing), |stated| centres.spaced(stated));
        if expected(self.lattice) > MAX_POINTS as f64 && options.area_spacing.is_some() {
            let fitting = fitting_spacing(|trial| expected(centres.spaced(trial)) < 0.95 * MAX_POINTS as f64);
            fail!(
                TooLarge,
                "the areas would be judged at about {:.0} points, and the limit is {MAX_POINTS}; they would fit with {area_spacing}",
                expected(self.lattice),
                area_spacing = option("area-spacing").set_to(Number(fitting.unwrap_or(f64::INFINITY)))
            );
        }
        let mut runs = self.runs(self.lattice, control)?;
        while options.area_spacing.is_none() && runs.iter().map(Runs::count).sum::<usize>() > USUAL_SAMPLES {
            spacing = 1.02 * spacing.max(0.5 * centres.spacing());
            if centres.thinned_to(spacing).step() != self.lattice.step() {
                self.lattice = centres.thinned_to(spacing);
                runs = self.runs(self.lattice, control)?;
            }
        }
        for (area, runs) in self.areas.iter_mut().zip(runs) {
            // An area that slips between the points of the lattice is judged at one interior point.
            area.samples = if runs.count() > 0 { runs.cells()? } else { Vec::from_iter(area.size.inside) };
        }
        let order =
            HilbertOrder::among(self.areas.iter().flat_map(|area| area.samples.iter().copied()), self.lattice.step());
        self.areas.iter_mut().for_each(|area| area.samples.sort_by_cached_key(|&cell| order.of(cell)));
        self.areas.sort_by_cached_key(|area| area.samples.first().map(|&cell| order.of(cell)));
        Ok(())
    }

    /// Refuses weights that are 0 for every point or for every area, and warns of missing weights.
    fn check_weights(&self, options: &Options, warnings: &mut Warnings) -> Result<()> {
        let points = Vec::from_iter(self.points.iter().map(|point| &point.target));
        for (noun, targets) in [("point", points), ("area", self.areas.iter().map(|area| &area.target).collect())] {
            if !targets.is_empty() && targets.iter().all(|target| target.weight == Some(0.0)) {
                fail!(Input, "every {noun} has a weight of 0");
            }
            let lacking = targets.iter().filter(|target| target.weight.is_none()).count();
            let field = options.weight_field.as_ref().filter(|_| lacking > 0);
            warnings.extend(
                field.map(|field| format!("{lacking} {noun}(s) have no field '{field}', so each has a weight of 1")),
            );
        }
        Ok(())
    }
}

impl Area {
    /// Returns the square metres of the area that have no raster under them.
    pub fn off_the_raster(&self) -> f64 {
        let rest = self.size.whole - if self.samples.is_empty() { 0.0 } else { self.size.on_the_raster };
        // An overlay rounds its coordinates, so a shape that follows the raster's edge may stray very slightly over it.
        if rest > 1e-6 * self.size.whole { rest } else { 0.0 }
    }
}

fn refuse_as_off_the_raster(first: &Area, map: &Basemap) -> Result<()> {
    let Figure::Area(polygons, _) = &first.target.figure else { return Ok(()) };
    let corners =
        Vec::from_iter(polygons.iter().flat_map(|polygon| polygon.exterior().coords()).map(|at| [at.x, at.y]));
    fail!(Input, "each area to be seen is off the raster{}", map.hint_for_a_miss(&corners, &first.frame))
}

/// Returns the name of `target`, or `id` if it has no name.
pub(crate) fn name_of(target: &Target, id: usize) -> String {
    target.name.as_deref().map_or_else(|| id.to_string(), String::from)
}

/// Joins the polygons among `zones` into one area of interest.
pub(crate) fn aoi_of(zones: &[Zone], map: &Basemap) -> Result<AreaOfInterest> {
    let of_zone = |zone: &Zone| match &zone.shape {
        Shape::Area(polygon, crs) => AreaOfInterest::new([polygon], &map.frame_of(crs.as_deref())?, map),
        Shape::Stretch(..) => Ok(AreaOfInterest::default()),
    };
    Ok(AreaOfInterest::joined(&zones.iter().map(of_zone).collect::<Result<Vec<_>>>()?))
}

/// A sort key that orders positions on the raster along a Hilbert curve.
struct HilbertOrder {
    corner: [f64; 2],
    step: [f64; 2],
}

impl HilbertOrder {
    fn among(cells: impl Iterator<Item = Cell>, step: [f64; 2]) -> Self {
        Self { corner: bounds(cells.map(|cell| cell.0)).map(|[least, _]| least), step }
    }

    fn of(&self, cell: Cell) -> u64 {
        let [column, row] = [0, 1].map(|axis| ((cell[axis] - self.corner[axis]) / self.step[axis] + 0.5) as u32);
        xy2h(column, row, 32)
    }
}
