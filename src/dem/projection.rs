//! Reading CRS definitions and transforming between them, through GDAL.

use std::ffi::c_char;
use std::ptr::{null, null_mut};
use std::sync::{Arc, Mutex};

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};

use super::crs::{Crs, Earth};
use super::gdal_calls::Listener;
use crate::error::{Result, error, fail};
use crate::gdal_library::text;
use crate::support::forks::Era;
use crate::support::parallel::lock;

/// Parses `definition` as a CRS with x before y, whatever axis order its authority gives.
pub(crate) fn spatial_ref(definition: &str) -> Result<SpatialRef> {
    let listener = Listener::new()?;
    let mut crs = SpatialRef::from_definition(definition.trim()).map_err(|_| {
        let words = listener.failure().map(|words| format!(" ({words})")).unwrap_or_default();
        error!(Argument, "'{definition}' is not a CRS that GDAL knows{words}; give one such as EPSG:4326")
    })?;
    crs.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    Ok(crs)
}

/// Returns `crs` as WKT, or `None` if it is only a placeholder.
pub(crate) fn definition(crs: &SpatialRef) -> Option<Arc<str>> {
    if crs.name().is_some_and(|name| name.starts_with("Undefined")) {
        return None;
    }
    let mut wkt: *mut c_char = null_mut();
    // SAFETY: the options end in NULL, and the string that GDAL allocates is freed once.
    let wkt = unsafe {
        gdal_sys::OSRExportToWktEx(crs.to_c_hsrs(), &mut wkt, [c"FORMAT=WKT2_2019".as_ptr(), null()].as_ptr());
        let copy = text(wkt);
        gdal_sys::VSIFree(wkt.cast());
        copy
    };
    (!wkt.is_empty()).then(|| wkt.into())
}

/// Returns whether two definitions are of one CRS, however each is written.
pub(super) fn are_the_same(a: &str, b: &str) -> bool {
    let _listener = Listener::new();
    spatial_ref(a).is_ok_and(|a| spatial_ref(b).is_ok_and(|b| a == b))
}

/// Parses the CRS definition `text`. Fails if the CRS does not give positions on a map.
pub(super) fn describe(text: &str) -> Result<Crs> {
    crate::gdal_library::proj_database::require()?;
    let _listener = Listener::new()?;
    let crs = spatial_ref(text)?;
    // SAFETY: the handle is live, and the unit's name need not be asked for.
    let vertical_unit = crs
        .is_vertical()
        .then(|| unsafe { gdal_sys::OSRGetTargetLinearUnits(crs.to_c_hsrs(), c"VERT_CS".as_ptr(), null_mut()) });
    let is_depth = definition(&crs).is_some_and(|wkt| wkt.contains("\",down"));
    if crs.is_compound() || crs.axes_count() == 3 && !crs.is_geocentric() {
        // SAFETY: the handle is live and ours alone, and the name may be NULL.
        unsafe { gdal_sys::OSRDemoteTo2D(crs.to_c_hsrs(), null()) };
    }
    let name = crs.name().unwrap_or_default();
    let unusable = || error!(Argument, "the CRS '{name}' does not give positions on a map");
    let wkt = definition(&crs).ok_or_else(unusable)?;
    let earth = if crs.is_geographic() || crs.is_projected() {
        let base = if crs.is_geographic() { crs.clone() } else { crs.geog_cs().map_err(|_| unusable())? };
        let (major, minor) = (base.semi_major().map_err(|_| unusable())?, base.semi_minor().map_err(|_| unusable())?);
        let degrees = base.angular_units().to_degrees();
        Some(Earth {
            angles: if crs.is_geographic() { wkt.clone() } else { definition(&base).ok_or_else(unusable)? },
            degrees_per_unit: if (degrees - 1.0).abs() < 1e-9 { 1.0 } else { degrees },
            ellipsoid: geographiclib_rs::Geodesic::new(major, 1.0 - minor / major),
        })
    } else if crs.is_local() {
        None
    } else {
        return Err(unusable());
    };
    Ok(Crs { metres_per_unit: crs.linear_units(), name, wkt, earth, vertical_unit, is_depth })
}

/// A cached transform that no thread is using, with its source CRS, its target CRS and the era in which it was made.
/// Making a transform takes milliseconds, so the last few are kept. A transform may have a datum's grid file open, so
/// none is reused after a fork.
struct IdleTransform(Arc<str>, Arc<str>, CoordTransform, Era);

// SAFETY: GDAL binds a transform to the calling thread's PROJ context on every use, so it may move
// between threads. The pool hands each to one thread at a time.
unsafe impl Send for IdleTransform {}

static POOL: Mutex<Vec<IdleTransform>> = Mutex::new(Vec::new());

/// Transforms `points` in place. A point that cannot be transformed becomes NaN.
pub(super) fn transform(from: &Arc<str>, to: &Arc<str>, points: &mut [[f64; 2]]) -> Result<()> {
    let (listener, era) = (Listener::new()?, Era::now());
    let kept = {
        let mut pool = lock(&POOL);
        pool.retain(|idle| idle.3 == era);
        pool.iter().rposition(|idle| idle.0 == *from && idle.1 == *to).map(|index| pool.remove(index))
    };
    let idle = match kept {
        Some(idle) => idle,
        None => match CoordTransform::new(&spatial_ref(from)?, &spatial_ref(to)?) {
            Ok(transform) => IdleTransform(from.clone(), to.clone(), transform, era),
            Err(cause) => fail!(
                Input,
                "cannot transform between the two CRSs: {}",
                listener.failure().unwrap_or(cause.to_string())
            ),
        },
    };
    for batch in points.chunks_mut(4096) {
        let (mut x, mut y): (Vec<f64>, Vec<f64>) = batch
            .iter()
            .map(|&[x, y]| if (x + y).is_finite() { (x, y) } else { (f64::INFINITY, f64::INFINITY) })
            .unzip();
        let mut done = vec![0; batch.len()];
        // SAFETY: the three arrays have the length given, and heights may be NULL.
        unsafe {
            gdal_sys::OCTTransformEx(
                idle.2.to_c_hct(),
                batch.len() as i32,
                x.as_mut_ptr(),
                y.as_mut_ptr(),
                null_mut(),
                done.as_mut_ptr(),
            )
        };
        for (index, point) in batch.iter_mut().enumerate() {
            *point = if done[index] != 0 && (x[index] + y[index]).is_finite() {
                [x[index], y[index]]
            } else {
                [f64::NAN; 2]
            };
        }
    }
    let mut pool = lock(&POOL);
    pool.push(idle);
    if pool.len() > 64 {
        pool.remove(0);
    }
    Ok(())
}
