//! Checking that GDAL can read PROJ's database, and so look up a CRS by its code.
//!
//! Without the database, GDAL still opens a GeoTIFF, but as a plane with no vertical unit. Feet would be read as
//! metres.

use std::sync::OnceLock;

use gdal::spatial_ref::SpatialRef;

use super::{quietly, required};
use crate::error::{Result, fail};

pub(super) fn is_readable() -> bool {
    quietly(|| SpatialRef::from_definition("EPSG:32632").is_ok())
}

/// Fails unless GDAL can read PROJ's database. Only a success is remembered.
pub(crate) fn require() -> Result<()> {
    static WAS_READ: OnceLock<()> = OnceLock::new();
    let gdal = required()?;
    if WAS_READ.get().is_none() && !is_readable() {
        fail!(
            Unsupported,
            "{gdal} cannot read PROJ's database, proj.db, so it would misread CRSs; PROJ_DATA or PROJ_LIB may name that of another installation, so unset them, or set them to this one's"
        );
    }
    WAS_READ.get_or_init(|| ());
    Ok(())
}
