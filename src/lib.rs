//! The fewest cameras, lights or radio masts that keep a whole line in view, and the proof that fewer
//! cannot.
//!
//! ```no_run
//! use terrainguard::{Line, Options, Raster};
//!
//! let mut options = Options::default();
//! (options.mast, options.target, options.range) = (10.0, 1.5, Some(3000.0));
//! let raster = Raster::open("dem.tif", &options)?;
//! let line = Line::from_coordinates(&[-84.39, -84.25], &[36.68, 36.60], Some("EPSG:4326"))?;
//! let plan = terrainguard::plan(&raster.profile(&line, &options)?, &options, None)?;
//! for guard in &plan.guards {
//!     println!("{:.0} m along, looking {}", guard.distance, guard.looks);
//! }
//! # Ok::<(), terrainguard::Error>(())
//! ```
//!
//! [`plan`] and [`check`] take one [`Profile`]. A [`Job`] takes every line of a file; its
//! [`site`](Job::site) lets masts stand anywhere and serve them all, and any points and areas that are given as
//! [`Target`]s. A [`Writer`] saves the results. [`two_sided`] is the bare solver for guards on the ground.

// Only the C functions use some of the code, and the unit tests are built without those.
#![cfg_attr(test, allow(dead_code, unused_imports, unused_macros))]

mod chain;
mod cover;
mod dem;
mod error;
mod fetch;
#[cfg(not(test))]
mod ffi;
// Exported functions would have the whole library compiled a second time for the unit tests, which takes minutes.
#[cfg(test)]
#[allow(non_camel_case_types)]
mod ffi {
    mod boundary;
    mod enums;
}
mod gdal_library;
mod job;
mod link;
mod message;
mod options;
mod plan;
mod profile;
mod read;
mod results;
mod secrets;
mod sight;
mod solve;
mod study;
mod support;
pub mod two_sided;
mod viewshed;
mod write;

pub use chain::MAX_SAMPLES;
pub use dem::{Line, Obstruction, Raster};
pub use error::{Error, ErrorKind, Result};
pub use gdal_library::{Gdal, gdal};
pub use job::{Job, JobDifference, Outcome};
pub use link::link;
pub use message::{Message, MessagePart};
pub use options::{
    Base, CameraModel, Cover, Curvature, Decimal, GivenCamera, Input, MastType, Near, Options, Sides, Sight, Site,
    Target, Voids, ZUnit, Zone,
};
pub use plan::{check, plan};
pub use profile::{Profile, Skipped};
pub use results::tables::{Column, ColumnType, GeometryType, Table, Value};
pub use results::{Alternative, BillItem, ComparedPlan, Comparison, FetchedDem, SitingProgress, Standing, Watch};
pub use results::{Blind, Guard, Link, PathLoss, Plan, Reason, Status, Stretch};
pub use results::{
    Camera, CurvePoint, Hop, Margin, Seen, Shares, SitedArea, SitedGuard, SitedLine, SitedPoint, Siting, Viewshed,
};
pub use sight::Side;
pub use sight::terrain::Cause;
pub use study::{SightSection, Sighting, Study};
pub use support::progress::Progress;
pub use two_sided::Looks;
pub use write::{Format, Writer};

/// What the command and the generated files need. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::tidy;
    pub use crate::gdal_library::offer_gdal_folder;
    pub use crate::job::Flags;
    pub use crate::options::spec::{Kind, Operation, Range, Spec, Topic};
    pub use crate::options::table::OPTIONS;
    pub use crate::results::{Totals, area_in_words, figure_of_area, unit_of_area};
    pub use crate::secrets::without_secrets;
    pub use crate::sight::path_loss::{Propagation, RadioPath};
    pub use crate::solve::covers_the_most;
    pub use crate::write::{
        areas_judged, lines_judged, link_loss, link_margin, link_state, percent_gained, percent_lost, reason_in,
        room_to_spare, says_something, targets_covered, thousandths,
    };
}

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
