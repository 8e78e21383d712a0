//! Tables, lines and site rules in; vector files, JSON, CSV and SVG out.

#[cfg(not(feature = "gdal"))]
mod absent;
mod features;
mod json;
mod layers;
mod lines;
#[cfg(feature = "gdal")]
mod ogr_in;
#[cfg(feature = "gdal")]
mod ogr_out;
mod profiles;
mod rules;
mod staging;
mod svg;
mod table;
mod writer;

#[cfg(not(feature = "gdal"))]
use absent::{ogr_in, ogr_out};
pub use layers::Layer;
pub(crate) use lines::LineSource;
pub use writer::{Format, Writer};
