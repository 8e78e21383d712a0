//! What a siting says of its points and its areas.

use std::sync::Arc;

use serde::Serialize;

use super::Reason;
use crate::viewshed::Polygons;

/// One point that had to be seen.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SitedPoint {
    /// Its place among the points that were given, from 0.
    pub id: usize,
    /// The id that its source gives its feature, or its row's place in a table, from 0.
    pub source_id: Option<u64>,
    /// The name that it came with, or else its id.
    pub name: String,
    /// Its x in the siting's CRS.
    pub x: f64,
    /// Its y, likewise.
    pub y: f64,
    /// The height above the ground at which it was judged.
    pub target: f64,
    /// The ids of the guards that see it.
    pub seen_by: Vec<usize>,
    /// Why it is not covered, if it is not.
    pub reason: Option<Reason>,
}

/// One area that had to be seen. It was judged at points, and nothing is claimed of the ground between them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SitedArea {
    /// Its place among the areas that were given, from 0.
    pub id: usize,
    /// The id that its source gives its feature.
    pub source_id: Option<u64>,
    /// The name that it came with, or else its id.
    pub name: String,
    /// Its size in square metres, less what is ignored.
    pub area: f64,
    /// The target height that it came with, if it has one of its own.
    pub target: Option<f64>,
    /// At how many points it was judged.
    pub samples: usize,
    /// The share of it that is covered, going by those. What is on a void or off the raster is not.
    pub covered: f64,
    /// The same share at points that did not steer the choice: all its cells, or ten times as many as `samples`.
    pub checked: f64,
    /// How many those are.
    pub checked_samples: usize,
    /// The square metres that are not covered, for each reason.
    #[serde(skip)]
    pub(crate) lacking: Vec<(Reason, f64)>,
    /// In the siting's CRS.
    #[serde(skip)]
    pub(crate) polygons: Arc<Polygons>,
}

/// The share that is covered of each kind of thing that a siting had to see, by its weights.
/// [`Siting::covered`](super::Siting::covered) is the mean of `lines`, `points` and `areas`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Shares {
    /// Of the lines, by length.
    pub lines: Option<f64>,
    /// Of the points, by number.
    pub points: Option<f64>,
    /// Of the areas, by area.
    pub areas: Option<f64>,
    /// The same, going by each area's [`checked`](SitedArea::checked).
    pub areas_checked: Option<f64>,
}
