//! Where a guard may stand, and the guards that a job is given.
//!
//! [`offered`] finds the locations for new guards: the listed sites, or else a [`spacing`] over the [`search_area`]. Once the
//! ground is read, [`masts`] makes a [`Candidate`] of each mast that a location could have, and [`rules`] bars some of those.

pub(super) mod given;
mod given_cameras;
pub(super) mod layout_guard;
pub(super) mod masts;
pub(super) mod offered;
pub(super) mod rules;
pub(super) mod search_area;
pub(super) mod spacing;

use super::demand::lines::Lines;
use crate::error::Number;
use crate::sight::Optics;
use crate::sight::terrain::{End, GroundPoint, LineOfSight, Observer, Scene, Stand};
use crate::support::progress::Control;

/// What this stage needs to stand a mast on a location: the raster, and what is built or grows on it.
#[derive(Clone, Copy)]
pub(crate) struct Ground<'a> {
    pub lines: &'a Lines,
    pub scene: &'a Scene,
    pub optics: Optics,
    pub threads: usize,
}

impl<'a> Ground<'a> {
    fn observer<'c>(self, control: &'a Control<'c>) -> Observer<'a, 'c> {
        Observer::new(self.scene, self.optics, Stand::Eye, control)
    }

    fn line_of_sight<'c>(self, control: &'a Control<'c>) -> LineOfSight<'a, 'c> {
        LineOfSight::new(self.scene, self.optics, None, Stand::Eye, control)
    }
}

/// A guard, or a candidate for one.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub point: [f64; 2],
    pub ground_point: GroundPoint,
    /// Above the ground.
    pub mast: f64,
    /// How far above the ground a mast there starts, by `mast-base`.
    pub base_height: f64,
    pub cost: f64,
    pub existing: bool,
    pub gateway: bool,
    /// As for its [`Location`].
    pub source: u32,
}

impl Candidate {
    pub fn eye(&self) -> End<'_> {
        End { ground_point: &self.ground_point, height: self.mast }
    }

    /// Candidates that agree in this stand on one site.
    pub fn place(&self) -> [i64; 3] {
        self.ground_point.position.0.map(|metres| (100.0 * metres).round() as i64)
    }

    pub fn is_same_mast(&self, other: &Self) -> bool {
        self.place() == other.place() && self.mast == other.mast
    }
}

pub(crate) fn describe(candidate: &Candidate) -> String {
    format!("({}, {})", Number(candidate.point[0]), Number(candidate.point[1]))
}
