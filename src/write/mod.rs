//! Results as JSON, CSV, vector files and plots.

#[cfg(not(feature = "gdal"))]
mod absent;
mod json;
mod layers;
#[cfg(feature = "gdal")]
mod ogr;
mod siting_layers;
mod staging;
mod svg;
mod writer;

#[cfg(not(feature = "gdal"))]
use absent as ogr;
pub use layers::Layer;
pub use writer::{Format, Writer};
