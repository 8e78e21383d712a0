//! Decides from which side a guard anywhere on the map watches a leg.
//!
//! ```text
//!     backward   |  neither  |    forward
//!   =============+=====+=====+==============>   the direction of travel
//!                 `-.  |  .-'
//!                    guard        The slanting sight lines meet the leg at the aspect.
//! ```
//!
//! At the usual aspect of 90°, the two sides meet at the foot of the perpendicular.

use super::SAME_LENGTH;
use super::intervals::Intervals;
use super::place::{MapPosition, dot};
use super::track::Leg;
use crate::sight::Side;

/// The greatest angle allowed between a sight line and the direction of travel.
#[derive(Clone, Copy)]
pub(crate) struct Aspect {
    cotangent: f64,
}

impl Aspect {
    pub fn new(degrees: f64) -> Self {
        let cotangent = match degrees {
            90.0 => 0.0,
            180.0 => f64::NEG_INFINITY,
            _ => degrees.to_radians().tan().recip(),
        };
        Self { cotangent }
    }

    /// Returns whether every sight line counts for `side`.
    pub fn allows_all(self, side: Side) -> bool {
        side == Side::Any && self.cotangent <= 0.0
    }
}

impl Leg {
    pub fn middle(&self) -> MapPosition {
        MapPosition([0, 1, 2].map(|axis| (self.ends[0].position.0[axis] + self.ends[1].position.0[axis]) / 2.0))
    }

    /// Returns the distance along the line up to which `eye` watches this leg backward, and the distance from which it
    /// watches the leg forward.
    #[inline]
    fn limits(&self, eye: MapPosition, aspect: Aspect) -> (f64, f64) {
        let (along, out) = (self.ends[0].position.to(self.ends[1].position), self.ends[0].position.to(eye));
        let (squared_length, projection) = (dot(along, along).max(f64::MIN_POSITIVE), dot(out, along));
        let foot = self.from + projection / squared_length * self.length();
        if aspect.cotangent == 0.0 || aspect.cotangent.is_infinite() {
            return (foot - aspect.cotangent, foot + aspect.cotangent);
        }
        let gap = aspect.cotangent * (dot(out, out) - projection * projection / squared_length).max(0.0).sqrt();
        (foot - gap, foot + gap)
    }

    /// Returns the parts of `parts` that `eye` would watch from `side`, if it saw them.
    pub fn faced(&self, eye: MapPosition, side: Side, aspect: Aspect, parts: &Intervals) -> Intervals {
        self.faced_by_any([eye], side, aspect, parts)
    }

    /// Returns the parts of `parts` that any of `eyes` would watch from `side`, if it saw them.
    pub fn faced_by_any(
        &self,
        eyes: impl IntoIterator<Item = MapPosition>,
        side: Side,
        aspect: Aspect,
        parts: &Intervals,
    ) -> Intervals {
        let limits = eyes.into_iter().map(|eye| self.limits(eye, aspect));
        let (backward_to, forward_from) = limits
            .fold((f64::NEG_INFINITY, f64::INFINITY), |widest, limit| (widest.0.max(limit.0), widest.1.min(limit.1)));
        let mut faced = parts.clone();
        match side {
            Side::Forward => faced.remove(f64::NEG_INFINITY, forward_from),
            Side::Backward => faced.remove(backward_to, f64::INFINITY),
            Side::Any => faced.remove(backward_to, forward_from),
        }
        faced
    }

    /// Returns whether `eye` would watch any point between the distances `from` and `to` from `side`, if it saw it.
    #[inline]
    pub fn is_faced_within(&self, (from, to): (f64, f64), eye: MapPosition, side: Side, aspect: Aspect) -> bool {
        if aspect.allows_all(side) {
            return true;
        }
        let (backward_to, forward_from) = self.limits(eye, aspect);
        (side != Side::Backward && to >= forward_from - SAME_LENGTH)
            || (side != Side::Forward && from <= backward_to + SAME_LENGTH)
    }
}
