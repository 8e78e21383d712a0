//! Writes results as JSON, CSV, vector files, viewsheds, plots and reports.

#[cfg(not(feature = "gdal"))]
mod absent;
mod conversion;
mod drawings;
mod format;
mod geojson;
#[cfg(feature = "gdal")]
mod geotiff;
mod guard_rows;
mod items;
mod job_file;
mod json;
#[cfg(feature = "gdal")]
mod ogr;
mod outputs;
mod overview;
mod report;
mod staging;
mod svg;
mod text;
mod words;
mod writer;
mod xml;

#[cfg(not(feature = "gdal"))]
use absent::{self as ogr, geotiff};
pub use format::Format;
pub(crate) use staging::Staging;
pub use words::{
    areas_judged, lines_judged, link_loss, link_margin, link_state, percent_gained, percent_lost, reason_in,
    room_to_spare, says_something, targets_covered, thousandths,
};
pub use writer::Writer;
