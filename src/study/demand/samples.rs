//! Chooses where areas are judged, and where they are then checked.
//!
//! An area is judged at *samples*, which are the points of a [`Lattice`] (an evenly spaced grid) that fall inside it.

use fast_hilbert::xy2h;

use super::locations::fitting_spacing;
use super::targets::{Area, MAX_POINTS, Targets};
use crate::dem::{Lattice, Runs, bounds};
use crate::error::{Number, Result, fail};
use crate::message::option;
use crate::options::Options;
use crate::sight::terrain::Cell;
use crate::support::progress::Control;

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

/// Unless `area-spacing` says otherwise, samples are closer than the cells if that takes about this many in all, or this
/// many along a guard's range.
const FEWEST_SAMPLES: f64 = 1000.0;
const ALONG_THE_RANGE: f64 = 10.0;
/// They are never closer than this many metres, nor than this share of a cell.
const CLOSEST: f64 = 0.25;
const CLOSEST_IN_CELLS: f64 = 1.0 / 256.0;

/// Cell centres that are all samples are still checked between, if there are fewer than this.
const FEW_CENTRES: usize = 2000;

/// The points at which an area is checked: first those in the part that counts for it, and then the rest.
pub(crate) type PointsToCheck = [Vec<Cell>; 2];

impl Targets {
    /// Returns the points of `lattice` in each area, less the points that are ignored.
    fn runs(&self, lattice: Lattice, control: &Control) -> Result<Vec<Runs>> {
        let ignored = self.ignored.runs(lattice)?;
        self.areas
            .iter()
            .map(|area| control.tick().and_then(|()| Ok(area.aoi.runs(lattice)?.minus(&ignored))))
            .collect()
    }

    /// Returns the points at which each area is checked: all its cell centres, or ten times as many as it has samples.
    /// A large area whose samples are already all its cell centres has none. An area that is too small or too thin for
    /// those points is checked at closer ones.
    pub fn points_to_check(&self, control: &Control) -> Result<Vec<PointsToCheck>> {
        if self.areas.is_empty() {
            return Ok(Vec::new());
        }
        let usual = self.lattice_for_checks();
        let wanted = CHECKS_OF_A_SMALL_AREA.min(CHECKS_OF_ALL_SMALL_AREAS / self.areas.len() as f64);
        let of_area = |(area, runs): (&Area, Runs)| {
            let (size, represented) = (area.size.on_the_raster, runs.count() as f64 * usual.spacing().powi(2));
            if area.samples.is_empty()
                || (runs.count() >= FEWEST_CENTRES && (represented - size).abs() <= MOST_MISSED * size)
            {
                return if usual.step() == self.lattice.step() {
                    Ok(PointsToCheck::default())
                } else {
                    split(&runs, area, usual)
                };
            }
            control.tick()?;
            // The spacing has a floor, or a very thin area would have more rows than points.
            let [columns, rows] = bounds(area.aoi.polygons().flatten().flatten().map(|cell| cell.0));
            let across = (columns[1] - columns[0]).max(rows[1] - rows[0]) / usual.step()[0] * usual.spacing();
            let spacing = (size / wanted).sqrt().min(self.lattice.spacing() / CHECKED_TIMES.sqrt()).max(across / 1e5);
            split(&area.aoi.minus(&self.ignored).runs(usual.spaced(spacing))?, area, usual.spaced(spacing))
        };
        self.areas.iter().zip(self.runs(usual, control)?).map(of_area).collect()
    }

    /// Chooses the lattice and each area's samples. `centres` is the lattice of all cell centres.
    pub(super) fn sample_areas(&mut self, centres: Lattice, options: &Options, control: &Control) -> Result<()> {
        let on_the_raster: f64 = self.areas.iter().map(|area| area.size.on_the_raster).sum();
        let expected = |lattice: Lattice| on_the_raster / lattice.spacing().powi(2);
        let mut spacing = 0.95 * (on_the_raster / USUAL_SAMPLES as f64).sqrt();
        self.lattice = options
            .area_spacing
            .map_or(usual_lattice(centres, on_the_raster, options.max_range()), |stated| centres.spaced(stated));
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
            let [mut counted, mut shared] = split(&runs, area, self.lattice)?;
            // What slips between the points of the lattice is judged at one interior point.
            counted.extend(area.counted.inside.filter(|_| counted.is_empty()));
            shared.extend(area.size.inside.filter(|_| counted.is_empty() && shared.is_empty()));
            (area.counted_samples, area.samples) = (counted.len(), [counted, shared].concat());
        }
        let order =
            HilbertOrder::among(self.areas.iter().flat_map(|area| area.samples.iter().copied()), self.lattice.step());
        for area in &mut self.areas {
            let (counted, shared) = area.samples.split_at_mut(area.counted_samples);
            [counted, shared].into_iter().for_each(|samples| samples.sort_by_cached_key(|&cell| order.of(cell)));
        }
        self.areas.sort_by_cached_key(|area| area.samples.first().map(|&cell| order.of(cell)));
        Ok(())
    }

    /// Returns the lattice at which the areas are checked.
    pub fn lattice_for_checks(&self) -> Lattice {
        let samples: usize = self.areas.iter().map(|area| area.samples.len()).sum();
        let is_finer_than_the_cells = self.lattice.step().iter().any(|&step| step < 1.0);
        match is_finer_than_the_cells || (samples < FEW_CENTRES && !self.lattice.is_thinned()) {
            true => self.lattice.subdivided(CHECKED_TIMES),
            false => self.lattice.denser(CHECKED_TIMES),
        }
    }

    /// Adds the points that an earlier plan `missed`. Each comes with the id of its area.
    pub fn add_missed(&mut self, missed: &[(usize, Vec<Cell>)]) {
        let (step, by_id) = (
            self.lattice.subdivided(CHECKED_TIMES).step(),
            std::collections::HashMap::<_, _>::from_iter(self.areas.iter().map(|area| area.id).zip(0..)),
        );
        for (id, cells) in missed {
            let area: &mut Area = &mut self.areas[by_id[id]];
            area.missed.extend(cells);
            let order = HilbertOrder::among(area.missed.iter().copied(), step);
            area.missed.sort_by_cached_key(|&cell| order.of(cell));
        }
    }
}

/// Returns the lattice that suits areas of `size` square metres, and guards that see `range` metres.
fn usual_lattice(centres: Lattice, size: f64, range: f64) -> Lattice {
    let closest = (size / USUAL_SAMPLES as f64).sqrt();
    let wanted = (size / FEWEST_SAMPLES).sqrt().min(range / ALONG_THE_RANGE);
    let wanted = wanted.max(1.35 * closest).max(CLOSEST).max(CLOSEST_IN_CELLS * centres.spacing());
    if wanted < centres.spacing() { centres.spaced(wanted) } else { centres.thinned_to(0.95 * closest) }
}

/// Splits `points` of `lattice` into those that count for `area`, and those that count for another.
fn split(points: &Runs, area: &Area, lattice: Lattice) -> Result<PointsToCheck> {
    let counted = points.minus(&area.overlapping.runs(lattice)?);
    Ok([counted.cells()?, points.minus(&counted).cells()?])
}

/// A sort key that orders positions on the raster along a Hilbert curve.
pub(super) struct HilbertOrder {
    corner: [f64; 2],
    step: [f64; 2],
}

impl HilbertOrder {
    pub fn among(cells: impl Iterator<Item = Cell>, step: [f64; 2]) -> Self {
        Self { corner: bounds(cells.map(|cell| cell.0)).map(|[least, _]| least), step }
    }

    pub fn of(&self, cell: Cell) -> u64 {
        let [column, row] = [0, 1].map(|axis| ((cell[axis] - self.corner[axis]) / self.step[axis] + 0.5) as u32);
        xy2h(column, row, 32)
    }
}
