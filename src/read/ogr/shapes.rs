//! Converts OGR's geometries to a feature's points, lines and polygons.

use std::ffi::{CString, c_char};
use std::ptr::null_mut;

use gdal_sys::OGRGeometryH;
use gdal_sys::OGRwkbGeometryType::*;

use crate::dem::gdal_calls::Listener;
use crate::error::{Result, fail};
use crate::gdal_library::text;
use crate::read::features::Feature;

/// Arcs become chords of this many degrees.
const ARC_STEP: f64 = 1.0;

pub(super) fn from_wkt(wkt: &str, listener: &Listener) -> Result<Feature> {
    let mut feature = Feature { name: "line".into(), ..Feature::default() };
    let wkt = match wkt.split_once(';').filter(|(head, _)| head.to_uppercase().starts_with("SRID=")) {
        Some((head, rest)) => {
            feature.crs = head.split_once('=').map(|(_, code)| format!("EPSG:{code}").into());
            rest
        }
        None => wkt,
    };
    let copy = CString::new(wkt).unwrap_or_default();
    let (mut cursor, mut geometry): (*mut c_char, OGRGeometryH) = (copy.as_ptr().cast_mut(), null_mut());
    // SAFETY: OGR only moves the cursor within the string. The geometry is ours, and is destroyed once.
    let whole = unsafe {
        let parsed =
            gdal_sys::OGR_G_CreateFromWkt(&mut cursor, null_mut(), &mut geometry) == gdal_sys::OGRErr::OGRERR_NONE;
        take_apart(geometry, &mut feature);
        gdal_sys::OGR_G_DestroyGeometry(geometry);
        parsed && text(cursor).trim().is_empty()
    };
    if !whole || listener.failure().is_some() {
        fail!(
            Input,
            "'{}' is not valid WKT; a line looks like LINESTRING (x y, x y)",
            wkt.chars().take(60).collect::<String>()
        );
    }
    Ok(feature)
}

/// Adds the points, lines and polygons of a geometry to a feature.
///
/// # Safety
/// `geometry` is NULL or live.
pub(super) unsafe fn take_apart(geometry: OGRGeometryH, feature: &mut Feature) {
    // SAFETY: the geometry is live, its parts are asked for within their count, the vertices fit the
    // buffer, and the straightened copy is destroyed once.
    unsafe {
        if geometry.is_null() || gdal_sys::OGR_G_IsEmpty(geometry) != 0 {
            return;
        }
        let vertices = |path: OGRGeometryH| {
            let mut points = vec![[0.0_f64; 2]; gdal_sys::OGR_G_GetPointCount(path).max(0) as usize];
            let first = points.as_mut_ptr().cast::<f64>();
            gdal_sys::OGR_G_GetPoints(path, first.cast(), 16, first.wrapping_add(1).cast(), 16, null_mut(), 0);
            points
        };
        let altitudes = |path: OGRGeometryH| -> Vec<f64> {
            let count = if gdal_sys::OGR_G_Is3D(path) != 0 { gdal_sys::OGR_G_GetPointCount(path) } else { 0 };
            (0..count)
                .map(|index| gdal_sys::OGR_G_GetZ(path, index))
                .map(|z| if z.abs() < 1e6 { z } else { 0.0 })
                .collect()
        };
        let parts = || {
            (0..gdal_sys::OGR_G_GetGeometryCount(geometry)).map(|index| gdal_sys::OGR_G_GetGeometryRef(geometry, index))
        };
        #[allow(non_upper_case_globals)]
        match gdal_sys::OGR_GT_Flatten(gdal_sys::OGR_G_GetGeometryType(geometry)) {
            wkbPoint => {
                feature.points.extend(vertices(geometry));
                feature.altitudes.points.push(altitudes(geometry).pop().unwrap_or(0.0));
            }
            wkbLineString => {
                feature.paths.push(vertices(geometry));
                feature.altitudes.paths.push(altitudes(geometry));
            }
            wkbPolygon | wkbTriangle => {
                feature.polygons.push(parts().map(vertices).collect());
                feature.altitudes.polygons.push(parts().flat_map(altitudes).reduce(f64::max).unwrap_or(0.0));
            }
            wkbCircularString | wkbCompoundCurve | wkbCurvePolygon => {
                let straight = gdal_sys::OGR_G_GetLinearGeometry(geometry, ARC_STEP, null_mut());
                take_apart(straight, feature);
                gdal_sys::OGR_G_DestroyGeometry(straight);
            }
            _ => parts().for_each(|part| take_apart(part, feature)),
        }
    }
}
