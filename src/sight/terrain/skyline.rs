//! A rough guide to what stands highest in each direction from an eye, for computing view bounds.
//!
//! A *crest* is the place, up to a given distance, that the eye sees at the steepest slope. A skyline only says where
//! to look for ground that hides a target, so it may be wrong.

use super::layer::SightLayer;
use super::path::GridPoint;
use super::place::Cell;
use crate::error::Result;

/// A skyline has `DIRECTIONS_ON_A_SIDE` directions on each side of a square around the eye, and `SAMPLES` along each.
const DIRECTIONS_ON_A_SIDE: usize = 32;
const SAMPLES: usize = 64;

/// A crest that seems to fall short of hiding a target by less than this many metres is still worth trying.
const NEARLY_HIDING: f64 = 20.0;

/// The crests around one eye, sampled on demand. Lengths are in cells, as measured by [`Cell::cells_to`].
pub(super) struct Skyline {
    eye: GridPoint,
    /// How far apart the samples are.
    step: f64,
    /// For each direction, as far out as has been needed: the steepest slope up to each sample, and the number of the
    /// sample that has that slope.
    crests: Vec<Vec<(f32, u16)>>,
}

impl Skyline {
    /// Makes a skyline that extends `reach` cells from `eye`.
    pub fn new(eye: GridPoint, reach: f64) -> Self {
        Self { eye, step: (reach / SAMPLES as f64).max(0.25), crests: vec![Vec::new(); 4 * DIRECTIONS_ON_A_SIDE] }
    }

    /// Returns the fraction of the way to `target` at which `layer` seems to hide it the most. Returns 0 unless the
    /// layer seems to hide the target, or nearly to.
    #[inline]
    pub fn crest_before(&mut self, target: GridPoint, layer: &mut SightLayer) -> Result<f64> {
        let ([x, y], away) = (self.eye.cell.step_to(target.cell), self.eye.cell.cells_to(target.cell));
        let samples = ((away / self.step - 0.2) as usize).min(SAMPLES);
        if samples == 0 {
            return Ok(0.0);
        }
        let (is_steep, main, other) = if y.abs() > x.abs() { (true, y, x) } else { (false, x, y) };
        let directions = DIRECTIONS_ON_A_SIDE as f64;
        let turn = ((other / away + 1.0) / 2.0 * directions).min(directions - 0.5) as usize;
        let crests = &mut self.crests[4 * turn + 2 * usize::from(is_steep) + usize::from(main < 0.0)];
        if crests.len() < samples {
            let (main, other) = (main.signum(), (2 * turn + 1) as f64 / directions - 1.0);
            let [dx, dy] = if is_steep { [other, main] } else { [main, other] };
            let mut crest = crests.last().copied().unwrap_or((f32::NEG_INFINITY, 0));
            crests.reserve_exact(SAMPLES - crests.len());
            for sample in crests.len() + 1..=samples {
                let out = sample as f64 * self.step;
                let cell = Cell([self.eye.cell[0] + out * dx, self.eye.cell[1] + out * dy]);
                let slope = (layer.depth(GridPoint { cell, ..self.eye })? / out) as f32;
                crest = if slope > crest.0 { (slope, sample as u16) } else { crest };
                crests.push(crest);
            }
        }
        let (slope, sample) = crests[samples - 1];
        let is_near_hiding = f64::from(slope) * away + NEARLY_HIDING > target.z - self.eye.z;
        Ok(if is_near_hiding { f64::from(sample) * self.step / away } else { 0.0 })
    }
}
