//! Stand-ins for GDAL in a build without it. Grids in memory with no CRS still work.

pub(super) mod file {
    use crate::dem::grid::Description;
    use crate::{Error, Options, Result};

    pub fn open(_: &std::path::Path, _: &Options) -> Result<Description> {
        Err(Error::needs_gdal("opening a raster file"))
    }
}

pub(super) mod projection {
    use crate::dem::crs::Crs;
    use crate::{Error, Result};

    pub fn are_the_same(_: &str, _: &str) -> bool {
        false
    }

    pub fn describe(_: &str) -> Result<Crs> {
        Err(Error::needs_gdal("a CRS"))
    }

    pub fn transform(_: &std::sync::Arc<str>, _: &std::sync::Arc<str>, _: &mut [[f64; 2]]) -> Result<()> {
        Err(Error::needs_gdal("a CRS"))
    }
}
