//! Reading one band of a raster file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use gdal::raster::{ColorInterpretation, GdalDataType, RasterBand};
use gdal::{Dataset, GdalOpenFlags, Metadata};

use super::gdal_calls::{Listener, files_of};
use super::grid::{Cells, Description};
use super::projection::definition;
use crate::error::{Result, fail};
use crate::options::Options;
use crate::support::parallel::lock;

/// GDAL's block cache belongs to the host and may be huge, so our blocks are dropped from it each
/// time it has grown by this many bytes.
const CACHE_GROWTH: i64 = 48 << 20;

struct File {
    name: String,
    /// The dataset, and the size of GDAL's cache when it held none of its blocks.
    open: Mutex<(Option<Dataset>, i64)>,
    /// Its full path and when it was last changed, if it is on disk.
    origin: Option<(PathBuf, SystemTime)>,
    driver: String,
    band: usize,
    masked: bool,
    alpha: Option<usize>,
    signed_bytes: bool,
}

pub(super) fn open(path: &Path, options: &Options) -> Result<Description> {
    let listener = Listener::new();
    let dataset = listener.open(path, GdalOpenFlags::GDAL_OF_RASTER)?;
    let name = path.display().to_string();
    let (number, bands) = (options.band.unwrap_or(1), dataset.raster_count());
    if bands == 0 {
        let entries = dataset.metadata_domain("SUBDATASETS").unwrap_or_default();
        let parts: Vec<_> = entries.iter().filter_map(|entry| Some(entry.split_once("_NAME=")?.1)).take(8).collect();
        fail!(Input, "{name} has no band of its own; name one of its parts: {}", parts.join(", "));
    }
    if number > bands {
        fail!(Input, "{name} has {bands} band(s), so there is no band {number}");
    }
    let band = listener.check(&name, dataset.rasterband(number))?;
    // SAFETY: the band is live.
    let kind = unsafe { gdal_sys::GDALGetRasterDataType(band.c_rasterband()) };
    // SAFETY: these only look up a type.
    let (complex, bytes) =
        unsafe { (gdal_sys::GDALDataTypeIsComplex(kind) != 0, gdal_sys::GDALGetDataTypeSizeBytes(kind)) };
    if complex {
        fail!(Input, "{name}: band {number} holds complex numbers, which are not elevations");
    }
    let (width, height) = dataset.raster_size();
    refuse_if_cut_short(&dataset, path, (width * height * bands) as u64 * bytes as u64)?;

    let mut warnings = Vec::new();
    let transform = dataset.geo_transform().ok();
    if transform.is_none() {
        if !dataset.gcps().is_empty() || dataset.metadata_domain("GEOLOCATION").is_some() {
            fail!(Input, "{name} is placed by control points, not on a regular grid; warp it first with gdalwarp");
        }
        warnings.push(format!("{name} has no georeferencing; coordinates are taken as columns and rows"));
    }
    let colour = |band: &RasterBand| band.color_interpretation();
    let is_colour = matches!(
        colour(&band),
        ColorInterpretation::RedBand
            | ColorInterpretation::GreenBand
            | ColorInterpretation::BlueBand
            | ColorInterpretation::PaletteIndex
    );
    if is_colour || (bands >= 3 && kind == GdalDataType::UInt8 as u32) {
        warnings.push(format!("{name} looks like a colour image, not elevations; band {number} is used as it is"));
    } else if options.band.is_none()
        && dataset.rasterbands().flatten().skip(1).any(|other| colour(&other) != ColorInterpretation::AlphaBand)
    {
        warnings.push(format!("{name} has {bands} bands and the first is used; choose another with --band"));
    }
    let alpha = (1..=bands).find(|&other| {
        other != number && dataset.rasterband(other).is_ok_and(|other| colour(&other) == ColorInterpretation::AlphaBand)
    });
    let flags = listener.check(&name, band.mask_flags())?;
    let masked = !(flags.is_all_valid() || flags.is_alpha() || (flags.is_nodata() && !flags.is_per_dataset()));
    let signed_bytes = band.metadata_item("PIXELTYPE", "IMAGE_STRUCTURE").is_some_and(|kind| kind == "SIGNEDBYTE");
    let (origin, driver) = (std::path::absolute(path).ok().zip(changed(path)), dataset.driver().short_name());
    Ok(Description {
        size: [width, height],
        transform: transform.unwrap_or([0.0, 1.0, 0.0, 0.0, 0.0, 1.0]),
        crs: dataset.spatial_ref().ok().as_ref().and_then(definition),
        nodata: band.no_data_value(),
        single_precision: kind == GdalDataType::Float32 as u32,
        scale: band.scale().unwrap_or(1.0),
        offset: band.offset().unwrap_or(0.0),
        unit: band.unit(),
        files: files_of(&dataset).into_iter().chain([path.to_owned()]).collect(),
        warnings,
        cells: Arc::new(File {
            name: name.clone(),
            open: Mutex::new((Some(dataset), cache_used())),
            origin,
            driver,
            band: number,
            masked,
            alpha,
            signed_bytes,
        }),
        name,
    })
}

/// GDAL reads zeros, and reports nothing, past the end of an ENVI or classic netCDF file.
fn refuse_if_cut_short(dataset: &Dataset, path: &Path, bytes: u64) -> Result<()> {
    use std::io::Read;

    let mut magic = [0; 3];
    let Ok(length) = std::fs::File::open(path)
        .and_then(|mut file| file.read_exact(&mut magic).and_then(|()| Ok(file.metadata()?.len())))
    else {
        return Ok(());
    };
    let uncompressed = match dataset.driver().short_name().as_str() {
        "ENVI" => magic[..2] != [0x1f, 0x8b],
        "netCDF" => &magic == b"CDF",
        _ => false,
    };
    if uncompressed && length < bytes {
        fail!(Io, "{} is truncated: it has {length} bytes, and its cells alone take {bytes}", path.display());
    }
    Ok(())
}

fn changed(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|about| about.modified()).ok()
}

fn cache_used() -> i64 {
    // SAFETY: this only reads a counter.
    unsafe { gdal_sys::GDALGetCacheUsed64() }
}

impl File {
    fn open_again(&self, listener: &Listener) -> Option<Dataset> {
        let (path, _) = self.origin.as_ref().filter(|(path, when)| changed(path) == Some(*when))?;
        listener.open(path, GdalOpenFlags::GDAL_OF_RASTER).ok()
    }
}

impl Cells for File {
    /// Only for GeoTIFF, where unpacking is most of the work and two handles share nothing.
    fn reopen(&self) -> Option<Arc<dyn Cells>> {
        let dataset = (self.driver == "GTiff").then(|| self.open_again(&Listener::new()))??;
        let (name, origin, driver) = (self.name.clone(), self.origin.clone(), self.driver.clone());
        Some(Arc::new(Self { name, origin, driver, open: Mutex::new((Some(dataset), cache_used())), ..*self }))
    }

    fn read(&self, corner: [usize; 2], size: [usize; 2], values: &mut [f64]) -> Result<()> {
        let listener = Listener::new();
        let mut open = lock(&self.open);
        let (Some(dataset), baseline) = &mut *open else { fail!(Internal, "{} is closed", self.name) };
        let (at, size) = ((corner[0] as isize, corner[1] as isize), (size[0], size[1]));
        let mut read = || -> gdal::errors::Result<()> {
            let mut bands = vec![dataset.rasterband(self.band)?];
            bands[0].read_into_slice(at, size, size, values, None)?;
            if self.signed_bytes {
                values.iter_mut().filter(|value| **value > 127.0).for_each(|value| *value -= 256.0);
            }
            bands.extend(self.alpha.map(|alpha| dataset.rasterband(alpha)).transpose()?);
            let mask = self.masked.then(|| bands[0].open_mask_band()).transpose()?;
            for mask in bands[1..].iter().chain(&mask) {
                let valid = mask.read_as::<f32>(at, size, size, None)?;
                values
                    .iter_mut()
                    .zip(valid.data())
                    .filter(|(_, valid)| **valid == 0.0)
                    .for_each(|(value, _)| *value = f64::NAN);
            }
            Ok(())
        };
        let outcome = read();
        let outcome = listener
            .check(format_args!("cannot read {} at column {}, row {}", self.name, corner[0], corner[1]), outcome);
        *baseline = cache_used().min(*baseline);
        // A block that failed may stay in the cache as zeros, and would be read without a word.
        if outcome.is_err() || cache_used() - *baseline > CACHE_GROWTH {
            // Flushing a VRT does not reach the blocks of its tiles. Closing it does.
            match (self.driver == "VRT").then(|| self.open_again(&listener)).flatten() {
                Some(fresh) => *dataset = fresh,
                None => drop(dataset.flush_cache()),
            }
            *baseline = cache_used();
        }
        outcome
    }

    fn is_unfilled(&self, cell: [usize; 2]) -> bool {
        const ONLY_EMPTY: i32 = 4;
        let _listener = Listener::new();
        let open = lock(&self.open);
        let mosaic = open.0.as_ref().filter(|_| self.driver == "VRT");
        mosaic.and_then(|dataset| dataset.rasterband(self.band).ok()).is_some_and(|band| {
            // SAFETY: the band is live, and the share of data need not be asked for.
            ONLY_EMPTY
                == unsafe {
                    gdal_sys::GDALGetDataCoverageStatus(
                        band.c_rasterband(),
                        cell[0] as i32,
                        cell[1] as i32,
                        1,
                        1,
                        0,
                        std::ptr::null_mut(),
                    )
                }
        })
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let _listener = Listener::new();
        lock(&self.open).0 = None;
    }
}
