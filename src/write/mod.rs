//! Results as JSON, CSV, vector files, plots and reports.

#[cfg(not(feature = "gdal"))]
mod absent;
mod gathered;
mod json;
mod kml;
mod layers;
#[cfg(feature = "gdal")]
mod ogr;
mod pictures;
mod report;
mod siting_layers;
mod staging;
mod svg;
mod words;
mod writer;

#[cfg(not(feature = "gdal"))]
use absent as ogr;
pub use layers::Layer;
pub use words::{link_margin, link_state, room_to_spare};
pub use writer::{Format, Writer};
