//! Finds which aims of a new camera are worth having on a mast. An *aim* is a bearing and a tilt.
//!
//! Aims lie on a grid. For one mast and one camera model, each aim has a footprint, and most footprints lie within that
//! of a neighbouring aim. The other aims go to the solver as the mast's [`CameraOptions`].

use std::collections::HashMap;

use super::Visibility;
use super::cameras::Chord;
use crate::error::{Number, Result, fail};
use crate::options::Lens;
use crate::sight::Ticks;
use crate::sight::terrain::{Field, Heading, TiltFinder};
use crate::solve::model::{BEARINGS, Camera, CameraOptions};
use crate::solve::tuning::aims::{ALL_MASTS, CLIP, FOOTPRINT, ONE_MAST, STEPS, USUAL_STEPS, quick};
use crate::study::candidates::Candidate;
use crate::study::candidates::layout_guard::MountedCamera;
use crate::support::progress::Control;

/// A grid of bearings and tilts, for each model of camera.
pub(crate) struct Aims {
    pub lenses: Vec<Lens>,
    pub costs: Vec<f64>,
    /// The degrees between two bearings, and between two tilts.
    steps: [u16; 2],
    /// For each lens, its tilts in order, each with its field of view.
    fields: Vec<Vec<(i8, Field)>>,
    /// The estimated work of finding one mast's camera options.
    pub work: f64,
}

impl Aims {
    /// Chooses the finest grid that takes a reasonable time for `candidates`. The grid is never so coarse that a
    /// direction falls between the pictures of neighbouring aims.
    pub fn choose(
        lenses: Vec<Lens>,
        candidates: &[Candidate],
        visibility: &Visibility,
        control: &Control,
    ) -> Result<Self> {
        let is_quick = visibility.job.options.has_fov_alone();
        let grids = if is_quick { &quick::STEPS[..] } else { &STEPS }.iter();
        let grids = Vec::from_iter(grids.map(|&steps| Self::with_steps(lenses.clone(), steps, visibility.aim_margin)));
        if let Some(lens) = grids[0].lens_with_gaps() {
            let (margin, model) =
                (Number(visibility.aim_margin), lens.model.as_ref().map(|name| format!(" of '{name}'")));
            fail!(
                Argument,
                "the picture{} is too small to be aimed in whole degrees, with an aim-margin of {margin}",
                model.unwrap_or_default()
            );
        }
        let mut grids = Vec::from_iter(grids.into_iter().take_while(|grid| grid.lens_with_gaps().is_none()));
        let sample = Vec::from_iter(candidates.iter().copied().step_by(candidates.len().div_ceil(8).max(1)));
        let (coarsest, views) = (&grids[grids.len() - 1], visibility.views(&sample, control)?);
        let work_on = |(candidate, view): (&Candidate, &Ticks)| {
            Ok(coarsest.camera_options(candidate, view, visibility, control)?.1)
        };
        let works = sample.iter().zip(&views).map(work_on).collect::<Result<Vec<f64>>>()?;
        let work_per_aim = works.iter().sum::<f64>() / sample.len().max(1) as f64 / coarsest.count() as f64;
        grids.iter_mut().for_each(|grid| grid.work = work_per_aim * grid.count() as f64);
        let is_reasonable = |grid: &Self| match grid.work * candidates.len() as f64 {
            in_all if is_quick => in_all <= quick::ALL_MASTS,
            in_all => in_all <= ALL_MASTS || (grid.steps >= USUAL_STEPS && grid.work <= ONE_MAST),
        };
        let chosen = grids.iter().position(is_reasonable).unwrap_or(grids.len() - 1);
        Ok(grids.swap_remove(chosen))
    }

    fn with_steps(lenses: Vec<Lens>, steps: [u16; 2], margin: f64) -> Self {
        let fields_of = |lens: &Lens| {
            let tilts = if lens.vertical_fov.is_some() { -90..=90_i8 } else { 0..=0 };
            tilts.step_by(steps[1].into()).map(|tilt| (tilt, Field::new(lens, tilt.into(), margin))).collect()
        };
        let (fields, costs) = (lenses.iter().map(fields_of).collect(), lenses.iter().map(|lens| lens.cost).collect());
        Self { lenses, costs, steps, fields, work: 0.0 }
    }

    pub fn bearings(&self) -> usize {
        (BEARINGS / self.steps[0]).into()
    }

    /// Returns the number of tilts on the grid, or 0 if no lens has a vertical field of view.
    pub fn tilts(&self) -> usize {
        self.fields.iter().map(Vec::len).filter(|&count| count > 1).max().unwrap_or(0)
    }

    fn count(&self) -> usize {
        self.bearings() * self.fields.iter().map(Vec::len).sum::<usize>()
    }

    /// Returns a lens whose picture is too small for this grid. On the finest grid a picture must reach halfway to the
    /// next aim, and on any other grid all the way.
    fn lens_with_gaps(&self) -> Option<&Lens> {
        let [across, down] = self.steps.map(|step| f64::from(step) * if self.steps == STEPS[0] { 0.5 } else { 1.0 });
        let reaches = |(tilt, field): &(i8, Field)| {
            [-down, down].into_iter().all(|more| {
                let (sin, cos) = (f64::from(*tilt) + more).clamp(-90.0, 90.0).to_radians().sin_cos();
                field.holds(Heading::new(across).turn([0.0, cos, -sin]))
            })
        };
        self.lenses.iter().zip(&self.fields).find(|(_, fields)| !fields.iter().all(reaches)).map(|(lens, _)| lens)
    }

    pub fn mounted(&self, camera: Camera) -> MountedCamera {
        let lens = self.lenses[usize::from(camera.model)].clone();
        MountedCamera {
            azimuth: camera.bearing.into(),
            tilt: lens.vertical_fov.map(|_| camera.tilt.into()),
            lens,
            existing: false,
        }
    }

    /// Returns the cameras that are worth having for `view`, which `candidate` sees, and the work of finding them.
    pub fn camera_options(
        &self,
        candidate: &Candidate,
        view: &Ticks,
        visibility: &Visibility,
        control: &Control,
    ) -> Result<(CameraOptions, f64)> {
        let (seen, mut cameras, mut work) = (visibility.on_the_axis(view), Vec::new(), 0.0);
        for (model, lens) in self.lenses.iter().enumerate() {
            let chords = visibility.chords(candidate, &seen, &visibility.optics.through(lens));
            cameras.extend(self.best_aims(model, &chords, &mut work, control)?);
        }
        if seen != *view {
            cameras.iter_mut().for_each(|(_, footprint)| *footprint = visibility.part_of(view, footprint));
        }
        Ok((CameraOptions::new(cameras, &self.costs), work))
    }

    /// Returns the aims of `model` whose footprints lie strictly within that of no neighbouring aim. Among aims with
    /// the same footprint it keeps the middle one, which has the most room on every side.
    fn best_aims(
        &self,
        model: usize,
        chords: &[Chord],
        work: &mut f64,
        control: &Control,
    ) -> Result<Vec<(Camera, Ticks)>> {
        let (bearings, fields) = (self.bearings(), &self.fields[model]);
        let bearing_of = |index: usize| (index % bearings) as u16 * self.steps[0];
        let mut aims_of: HashMap<Ticks, Vec<Camera>> = HashMap::new();
        // Each column holds the footprint at every tilt, for the previous, the current and the next bearing.
        let mut columns: [Vec<Ticks>; 3] = std::array::from_fn(|_| vec![Ticks::default(); fields.len()]);
        for next in bearings - 1..=2 * bearings {
            control.tick()?;
            columns.rotate_left(1);
            *work += self.fill_column(&mut columns[2], model, bearing_of(next), chords);
            let [before, current, after] = &columns;
            for (row, footprint) in
                current.iter().enumerate().filter(|(_, footprint)| next > bearings && !footprint.is_empty())
            {
                let mut beside =
                    [current.get(row + 1), current.get(row.wrapping_sub(1)), before.get(row), after.get(row)]
                        .into_iter()
                        .flatten();
                *work += FOOTPRINT * (1.0 + footprint.len() as f64 / 2.0);
                if !beside.any(|other| other.holds(footprint) && other != footprint) {
                    let camera = Camera { model: model as u8, tilt: fields[row].0, bearing: bearing_of(next - 1) };
                    match aims_of.get_mut(footprint) {
                        Some(aims) => aims.push(camera),
                        None => _ = aims_of.insert(footprint.clone(), vec![camera]),
                    }
                }
            }
        }
        Ok(aims_of.into_iter().map(|(footprint, aims)| (middle_of(&aims), footprint)).collect())
    }

    /// Fills `column` with the footprint at each tilt of `bearing`, and returns the work that this took.
    fn fill_column(&self, column: &mut [Ticks], model: usize, bearing: u16, chords: &[Chord]) -> f64 {
        let (fields, finder, heading) =
            (&self.fields[model], TiltFinder::new(&self.lenses[model]), Heading::new(bearing.into()));
        let (step, mut clips) = (f64::from(self.steps[1]), 0);
        column.iter_mut().for_each(Ticks::clear);
        for chord in chords.iter().map(|chord| chord.turned(heading)) {
            let Some((least, most)) = finder.tilts_for(chord.ends) else { continue };
            let rows = ((least + 90.0) / step).ceil() as usize..fields.len().min(((most + 90.0) / step + 1.0) as usize);
            clips += rows.len() + 4;
            rows.for_each(|row| chord.add_to(&mut column[row], &fields[row].1));
        }
        CLIP * (fields[0].1.effort() * clips as f64 + chords.len() as f64 / 2.0)
    }
}

/// Returns the aim that is nearest to the mean direction of `aims`, which must not be empty.
fn middle_of(aims: &[Camera]) -> Camera {
    if let [only] = aims {
        return *only;
    }
    let direction_of = |camera: &Camera| {
        let (east, north) = f64::from(camera.bearing).to_radians().sin_cos();
        [east, north, f64::from(camera.tilt).to_radians()]
    };
    let directions = Vec::from_iter(aims.iter().map(direction_of));
    let mean =
        [0, 1, 2].map(|axis| directions.iter().map(|direction| direction[axis]).sum::<f64>() / aims.len() as f64);
    // Rounding errors must not choose among aims that are equally near.
    let from_mean = |direction: &[f64; 3]| {
        (1e6 * (0..3).map(|axis| (direction[axis] - mean[axis]).powi(2)).sum::<f64>()).round() as u64
    };
    aims.iter().zip(&directions).min_by_key(|(_, direction)| from_mean(direction)).map_or(aims[0], |(aim, _)| *aim)
}
