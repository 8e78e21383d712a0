//! The one problem that every siting is a case of.
//!
//! | part | what it is |
//! |---|---|
//! | [`Demand`] | Stretches of line or points, each with a weight, and with the number of sites that must see it. |
//! | [`Choices`] | The masts and cameras on offer. A [`Plan`] has at most one [`Installation`] on a site. |
//! | [`Goal`] | What makes one plan better than another. |
//! | [`Links`] | Optionally, the hops by which every mast must be connected. |
//! | [`Sight`] | What a mast sees, and who sees a point. |
//! | [`CameraOptions`] | Where there are models and tilts, the cameras that are worth having on one mast. |
//!
//! An *installation* is a mast with its cameras.

mod camera_options;
mod demand;
mod links;
mod plan;
mod sight;

pub(crate) use camera_options::CameraOptions;
pub(crate) use demand::{Demand, Needs, Part};
pub(crate) use links::{Hops, Links};
pub(crate) use plan::{BEARINGS, Camera, CameraType, Choices, Installation, Mast, Masts, Plan};
pub(crate) use sight::{Bearings, Sector, Sight, SightWork};

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub demand: &'a Demand,
    pub choices: Choices<'a>,
    pub sight: &'a dyn Sight,
    pub links: Option<Links<'a>>,
    pub threads: usize,
}

/// What a plan is optimised for. A share counts only what the plan adds to what is covered without it. The curve is a
/// series of budget goals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The least cost that meets all of [`Demand::required`].
    All,
    /// The greatest share for at most this cost.
    Budget(f64),
    /// The least cost that adds this share.
    Share(f64),
}

impl Goal {
    /// Returns the score by which plans that meet the goal are compared. Lower is better.
    pub fn score(self, cost: f64, covered: f64) -> f64 {
        match self {
            Self::All | Self::Share(_) => cost,
            Self::Budget(_) => -covered,
        }
    }
}
