//! A guard of a layout: its mast, and the cameras on that.

use std::sync::Arc;

use super::Candidate;
use crate::options::Lens;
use crate::sight::terrain::Field;

/// One guard of a layout.
#[derive(Clone)]
pub(crate) struct LayoutGuard {
    pub candidate: Candidate,
    /// The one that it came with.
    pub name: Option<Arc<str>>,
    pub cameras: Vec<MountedCamera>,
    /// It needs no camera to see. It then has none.
    pub sees_all_round: bool,
    /// No hops join it to the others, so what it sees counts for nothing.
    pub is_stranded: bool,
    /// It is paid for like a new guard, but it stays like one that exists.
    pub is_kept: bool,
}

impl LayoutGuard {
    /// Merges another row for the same mast into this guard.
    pub fn merge(&mut self, other: Self) {
        if other.candidate.gateway {
            self.candidate = Candidate { cost: 0.0, existing: true, gateway: true, ..self.candidate };
            self.is_kept = false;
        }
        self.name = self.name.take().or(other.name);
        for mounted in &mut self.cameras {
            mounted.existing |= other.cameras.iter().any(|camera| camera.existing && camera.is_same(mounted));
        }
        let is_new = |camera: &MountedCamera| !self.cameras.iter().any(|mounted| mounted.is_same(camera));
        let new = Vec::from_iter(other.cameras.into_iter().filter(is_new));
        self.cameras.extend(new);
        self.sees_all_round &= self.cameras.is_empty();
    }

    /// Its candidate, as the solver takes one that it has to keep.
    pub fn as_built(&self) -> Candidate {
        Candidate { existing: true, cost: 0.0, ..self.candidate }
    }

    pub fn cost_of_cameras(&self) -> f64 {
        self.cameras.iter().filter(|camera| !camera.existing).fold(0.0, |sum, camera| sum + camera.lens.cost)
    }
}

/// One camera on a mast.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MountedCamera {
    pub lens: Lens,
    pub azimuth: f64,
    /// There is none unless its lens has a height.
    pub tilt: Option<f64>,
    /// It is there already, and costs nothing.
    pub existing: bool,
}

impl MountedCamera {
    pub fn field(&self, margin: f64) -> Field {
        Field::new(&self.lens, self.tilt.unwrap_or(0.0), margin)
    }

    /// Whether two sources are speaking of the same one.
    pub fn is_same(&self, other: &Self) -> bool {
        let aim = |camera: &Self| (camera.azimuth, camera.tilt, camera.lens.fov, camera.lens.vertical_fov);
        aim(self) == aim(other)
    }
}
