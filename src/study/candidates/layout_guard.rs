//! A guard of a layout, with its mast and its cameras.

use std::sync::Arc;

use super::Candidate;
use crate::options::Lens;
use crate::sight::terrain::Field;

/// One guard of a layout.
#[derive(Clone)]
pub(crate) struct LayoutGuard {
    pub candidate: Candidate,
    /// The name that the guard was given in its source.
    pub name: Option<Arc<str>>,
    pub cameras: Vec<MountedCamera>,
    /// Whether the guard sees in every direction without a camera. If so, `cameras` is empty.
    pub sees_all_round: bool,
    /// Whether no hops join the guard to the others, so that what it sees does not count.
    pub is_stranded: bool,
    /// Whether the guard is kept from an earlier plan. It is paid for like a new guard, but stays like an existing one.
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

    /// Returns the guard's candidate as existing and free, which is how the solver takes a mast that it must keep.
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
    /// The tilt, which is `None` unless the lens has a vertical field of view.
    pub tilt: Option<f64>,
    /// Whether the camera is already installed, and so costs nothing.
    pub existing: bool,
}

impl MountedCamera {
    pub fn field(&self, margin: f64) -> Field {
        Field::new(&self.lens, self.tilt.unwrap_or(0.0), margin)
    }

    /// Returns whether `other` has the same aim and field of view, and so is taken to be the same camera.
    pub fn is_same(&self, other: &Self) -> bool {
        let aim = |camera: &Self| (camera.azimuth, camera.tilt, camera.lens.fov, camera.lens.vertical_fov);
        aim(self) == aim(other)
    }
}
