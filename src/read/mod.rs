//! Reads tables, lines, points, areas and zones, from files and from text.

#[cfg(not(feature = "gdal"))]
mod absent;
mod buildings;
mod camera_models;
mod features;
mod fields;
mod lines;
#[cfg(feature = "gdal")]
mod ogr;
mod position;
mod profiles;
mod saved_plan;
mod sites;
mod source;
mod table;
mod targets;
mod zones;

#[cfg(not(feature = "gdal"))]
use absent as ogr;
pub(crate) use lines::{Found, LineSource};
pub use sites::read_site_lists;
