//! Results as JSON, CSV, vector files, plots and reports.

#[cfg(not(feature = "gdal"))]
mod absent;
mod conversion;
mod format;
mod gathered;
mod json;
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
mod xml;

#[cfg(not(feature = "gdal"))]
use absent as ogr;
pub use format::Format;
pub use layers::Layer;
pub use words::{link_margin, link_state, room_to_spare};
pub use writer::Writer;
