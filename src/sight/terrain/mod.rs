//! Sight lines that run straight across the raster, from eyes at any place to every point of any number
//! of lines.
//!
//! A [`Scene`] is what they have to clear, a [`Track`] is a line to be watched, and an [`Observer`] asks
//! the questions. A [`LineOfSight`] asks them of single points.

mod bridge;
mod buildings;
mod compass;
mod facing;
mod fan;
mod field;
mod fresnel;
mod hop;
mod horizon;
mod intervals;
mod layer;
mod line_of_sight;
mod margin;
mod observer;
mod path;
mod place;
mod prism;
mod quadratic;
mod ray;
mod reach;
mod scene;
mod skyline;
mod surface;
mod track;
mod triangle;
mod view_bound;

pub(crate) use buildings::{Buildings, Census};
pub(crate) use compass::{Compass, Wedge};
pub(crate) use facing::Aspect;
pub(crate) use field::{Field, Heading, TiltFinder};
pub(crate) use fresnel::{Clearance, Gap, Radio, girth};
pub(crate) use hop::FresnelTest;
pub(crate) use horizon::Horizon;
pub(crate) use intervals::Intervals;
pub(crate) use layer::Holds;
pub(crate) use line_of_sight::LineOfSight;
pub(crate) use margin::{Checkpoint, TAPER, Taper};
pub(crate) use observer::{Exemption, Observer, Stand};
pub(crate) use path::End;
pub(crate) use place::{Cell, GridPlace, GroundPoint, MAX_GRIDS, MapPosition, Vector, cross, dot};
pub(crate) use prism::Prism;
pub(crate) use ray::part_within;
pub use scene::Cause;
pub(crate) use scene::{NodataMet, Scene};
pub(crate) use surface::{Heights, Tiles};
pub(crate) use track::{LEG_CELLS, LEG_METRES, Leg, Straight, Track};
pub(crate) use view_bound::{EyeCluster, LegPart, ViewBounder};

/// Lengths that differ by less than this many metres are the same.
pub(crate) const SAME_LENGTH: f64 = 1e-6;

/// Past this many metres of height or of elevation, rounding would take up the [`Tolerance`].
pub(crate) const TALLEST: f64 = 1e11;

/// Refuses a mast or a target that is over [`TALLEST`].
pub(crate) fn require_within_limit(heights: impl IntoIterator<Item = f64>) -> crate::Result<()> {
    match heights.into_iter().find(|&height| height > TALLEST) {
        Some(height) => Err(crate::error::error!(
            TooLarge,
            "a height is {height:e} m, and the limit for terrain sight is {TALLEST:e}"
        )),
        None => Ok(()),
    }
}

/// How far, in metres, a raster may stand above the sight line to a point for the point to count as seen.
///
/// The three that follow are nested. All that is truly seen is [`SEEABLE`](Self::SEEABLE), so a plan is
/// asked for all of it. Whoever sees a seeable point is among its viewers as a [`WITNESS`](Self::WITNESS),
/// so the lower bound is true. And each of those viewers has it [`WATCHED`](Self::WATCHED).
///
/// A siting goes by what is `WATCHED` alone. What is `SEEABLE` surely is, and what is not [`MAYBE`](Self::MAYBE)
/// surely is not.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    /// A point is called hidden only if it is by more than this.
    hidden: f64,
    /// A point is called seen only if it is hidden by no more than this.
    seen: f64,
    /// The verdict on the last centimetre at the edge of a sharp shadow.
    shadow_edge_is_seen: bool,
}

impl Tolerance {
    pub const SEEABLE: Self = Self { hidden: 0.0002, seen: 0.004, shadow_edge_is_seen: false };
    pub const WITNESS: f64 = 0.005;
    pub const WATCHED: Self = Self { hidden: 0.008, seen: 0.03, shadow_edge_is_seen: true };
    pub const MAYBE: Self = Self { hidden: 0.031, seen: Self::MAY_SEE, shadow_edge_is_seen: true };
    /// For one sight line that stands for all those within half a centimetre.
    pub const MAY_SEE: f64 = 0.04;
}
