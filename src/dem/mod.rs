//! The GDAL adapter: rasters, coordinate reference systems, and from a line to its profile.

#[cfg(not(feature = "gdal"))]
mod absent;
pub(crate) mod crs;
mod drape;
#[cfg(feature = "gdal")]
mod file;
#[cfg(feature = "gdal")]
pub(crate) mod gdal_calls;
mod grid;
mod line;
#[cfg(feature = "gdal")]
mod projection;
mod raster;
mod route;
mod samples;
mod spacing;
mod stations;

#[cfg(not(feature = "gdal"))]
use absent::{file, projection};
pub(crate) use drape::Drape;
pub(crate) use grid::bounds;
pub use line::Line;
pub use raster::Raster;
pub use stations::Obstruction;
