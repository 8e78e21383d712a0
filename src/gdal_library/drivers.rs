//! Registering GDAL's drivers, and reporting when the driver for a file is missing.

use std::ffi::CStr;

use super::{quietly, required};
use crate::error::{Result, fail};
use crate::secrets::without_secrets;

struct FileFormat {
    /// The extensions, such as `.nc`, and the prefixes, such as `netcdf:`, that identify the format, in lower case.
    affixes: &'static [&'static str],
    /// The drivers that read the format. Any one of them is enough.
    drivers: &'static [&'static CStr],
    /// The conda-forge package that provides a driver.
    package: &'static str,
}

const fn format(
    affixes: &'static [&'static str],
    drivers: &'static [&'static CStr],
    package: &'static str,
) -> FileFormat {
    FileFormat { affixes, drivers, package }
}

/// The package of the core drivers. Every usual build of GDAL has them, except rasterio's.
const CORE: &str = "libgdal-core";

const RASTERS: &[FileFormat] = &[
    format(&[".tif", ".tiff"], &[c"GTiff"], CORE),
    format(&[".vrt"], &[c"VRT"], CORE),
    format(&[".asc"], &[c"AAIGrid"], CORE),
    format(&[".hgt"], &[c"SRTMHGT"], CORE),
    format(&[".nc", ".nc4", "netcdf:"], &[c"netCDF"], "libgdal-netcdf"),
    format(&[".h5", "hdf5:"], &[c"HDF5"], "libgdal-hdf5"),
    format(&[".bag"], &[c"BAG"], "libgdal-hdf5"),
    format(&[".hdf"], &[c"HDF4", c"HDF5"], "libgdal-hdf4"),
    format(&[".jp2"], &[c"JP2OpenJPEG", c"JP2KAK", c"JP2ECW", c"JP2MrSID"], "libgdal-jp2openjpeg"),
    format(&[".grb", ".grb2", ".grib", ".grib2"], &[c"GRIB"], "libgdal-grib"),
    format(&[".kea"], &[c"KEA"], "libgdal-kea"),
    format(&["pg:"], &[c"PostGISRaster"], "libgdal-postgisraster"),
];

const VECTORS: &[FileFormat] = &[
    format(&[".gpkg"], &[c"GPKG"], CORE),
    format(&[".geojson"], &[c"GeoJSON"], CORE),
    format(&[".shp"], &[c"ESRI Shapefile"], CORE),
    format(&[".csv"], &[c"CSV"], CORE),
    format(&[".kml", ".kmz"], &[c"KML", c"LIBKML"], CORE),
    format(&[".gpx"], &[c"GPX"], CORE),
    format(&[".dxf"], &[c"DXF"], CORE),
    format(&[".osm", ".osm.pbf"], &[c"OSM"], CORE),
    format(&[".fgb"], &[c"FlatGeobuf"], CORE),
    format(&[".gml"], &[c"GML"], CORE),
    format(&[".gdb"], &[c"OpenFileGDB", c"FileGDB"], CORE),
    format(&[".xlsx"], &[c"XLSX"], CORE),
    format(&[".ods"], &[c"ODS"], CORE),
    format(&[".xls"], &[c"XLS"], "libgdal-xls"),
    format(&[".parquet", ".geoparquet"], &[c"Parquet"], "libgdal-arrow-parquet"),
    format(&["pg:", "postgresql:"], &[c"PostgreSQL"], "libgdal-pg"),
];

#[derive(Clone, Copy)]
pub(crate) enum Data {
    Raster,
    Vector,
}

impl FileFormat {
    fn is_missing(&self) -> bool {
        // SAFETY: each name is a C string.
        self.drivers.iter().all(|name| unsafe { gdal_sys::GDALGetDriverByName(name.as_ptr()) }.is_null())
    }
}

/// Registers GDAL's drivers, unless the host already has. Such a host has also chosen which drivers to leave out.
pub(super) fn register() {
    gdal::DriverManager::prevent_auto_registration();
    if gdal::DriverManager::count() == 0 {
        quietly(gdal::DriverManager::register_all);
    }
}

/// Returns whether the GDAL in use reads the formats that every usual build does.
#[cfg(feature = "load-gdal")]
pub(super) fn has_usual_drivers() -> bool {
    !RASTERS.iter().chain(VECTORS).any(|format| format.package == CORE && format.is_missing())
}

/// Fails if `name` indicates a format whose driver is missing.
///
/// This is checked before a file is opened, because another driver may take the file and misread it: the HDF5 driver
/// opens netCDF with no CRS.
pub(crate) fn require_for(name: &str, data: Data) -> Result<()> {
    let (gdal, lower) = (required()?, name.to_lowercase());
    let (formats, plain_format) = match data {
        Data::Raster => (RASTERS, "GeoTIFF"),
        Data::Vector => (VECTORS, "GeoPackage"),
    };
    let has_affix = |affix: &&str| if affix.ends_with(':') { lower.starts_with(affix) } else { lower.ends_with(affix) };
    let Some(format) = formats.iter().find(|format| format.affixes.iter().any(has_affix) && format.is_missing()) else {
        return Ok(());
    };
    let then = if cfg!(feature = "load-gdal") { "name it in TERRAINGUARD_GDAL" } else { "build against it" };
    let instead = if format.package == CORE { String::new() } else { format!("; or save the data as {plain_format}") };
    fail!(
        Unsupported,
        "{} needs the driver {}, which {gdal} lacks. Install a GDAL that has it, such as conda-forge's {}, and {then}{instead}",
        without_secrets(name),
        format.drivers[0].to_string_lossy(),
        format.package
    )
}
