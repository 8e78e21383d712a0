//! A rough guide to what stands highest in each direction from an eye. It only says where to look for a screen, so it
//! may be wrong.

use super::layer::SightLayer;
use super::path::GridPoint;
use super::place::Cell;
use crate::error::Result;

/// It samples along this many directions on each side of a square around the eye, and so many times along each.
const DIRECTIONS_ON_A_SIDE: usize = 32;
const SAMPLES: usize = 64;

/// A crest that seems to miss a target by less than this many metres is still worth a try.
const NEARLY_HIDING: f64 = 20.0;

/// Lengths are in cells, as by [`Cell::cells_to`].
pub(super) struct Skyline {
    eye: GridPoint,
    /// How far apart the samples are.
    step: f64,
    /// For each direction, as far as it has been asked for: the steepest slope up to each sample, and at which that is.
    crests: Vec<Vec<(f32, u16)>>,
}

impl Skyline {
    /// It reaches so many cells from the eye.
    pub fn new(eye: GridPoint, reach: f64) -> Self {
        Self { eye, step: (reach / SAMPLES as f64).max(0.25), crests: vec![Vec::new(); 4 * DIRECTIONS_ON_A_SIDE] }
    }

    /// The share of the way to a point at which the layer seems to hide it the most, if it does, or nearly does.
    /// Otherwise it is 0.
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
