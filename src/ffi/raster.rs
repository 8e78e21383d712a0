//! The raster handle.

use std::ffi::c_char;

use libc::c_int;

use super::boundary::{array_up_to, borrow, borrow_mut, call, copied, fill, free, give, give_handle, text, texts};
use super::enums::tguard_status;
use super::options::tguard_options;
use crate::dem::Raster;

/// The most cells in a grid in memory.
const MAX_CELLS: usize = i32::MAX as usize;

/// An elevation raster. Threads may share one, except while obstacles, a canopy or buildings are being set.
pub struct tguard_raster(pub(super) Raster);

/// Opens any raster that GDAL does, or a folder of tiles. It uses the options "band", "z-unit", "dem-crs",
/// "nodata" and "extra-nodata". Free it with `tguard_raster_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_open(
    path: *const c_char,
    options: *const tguard_options,
    raster: *mut *mut tguard_raster,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give_handle(raster, "raster", || {
            Raster::open(text(path, "path")?, &borrow(options, "options")?.options).map(tguard_raster)
        })
    })
}

/// Makes a raster from a copy of `width` by `height` elevations, row by row, with NaN for a void, and
/// the six terms of a GDAL geotransform. It uses the options "z-unit", "dem-crs" and "nodata". The limit
/// is 2^31 - 1 cells. Free it with `tguard_raster_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_new(
    elevations: *const f64,
    width: usize,
    height: usize,
    geotransform: *const f64,
    options: *const tguard_options,
    raster: *mut *mut tguard_raster,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give_handle(raster, "raster", || {
            let (terms, options) =
                (array_up_to(6, geotransform, 6, "geotransform")?, &borrow(options, "options")?.options);
            let elevations = copied(array_up_to(MAX_CELLS, elevations, width.saturating_mul(height), "elevations")?)?;
            Raster::from_grid(elevations, width, height, std::array::from_fn(|index| terms[index]), options)
                .map(tguard_raster)
        })
    })
}

/// Lets a surface model of trees and buildings block sight, in profiles taken from now on. It holds
/// elevations, and may have another grid and CRS. `surface` may be freed at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_set_obstacles(
    raster: *mut tguard_raster,
    surface: *const tguard_raster,
) -> tguard_status {
    // SAFETY: the header's contract. The two may be one, so the shared borrows end first.
    call(|| unsafe {
        let with = borrow(raster, "raster")?.0.with_obstacles(&borrow(surface, "surface")?.0);
        borrow_mut(raster, "raster").map(|raster| raster.0 = with)
    })
}

/// Lets trees block sight, in profiles taken from now on. `heights` holds heights above the ground, on any
/// grid and in any CRS. Where it has no data, nothing stands. It may be freed at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_set_canopy(
    raster: *mut tguard_raster,
    heights: *const tguard_raster,
) -> tguard_status {
    // SAFETY: the header's contract. The two may be one, so the shared borrows end first.
    call(|| unsafe {
        let with = borrow(raster, "raster")?.0.with_canopy(&borrow(heights, "heights")?.0);
        borrow_mut(raster, "raster").map(|raster| raster.0 = with)
    })
}

/// Like `tguard_raster_set_canopy`, but the trees that it has already stay. It may have two canopies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_add_canopy(
    raster: *mut tguard_raster,
    heights: *const tguard_raster,
) -> tguard_status {
    // SAFETY: the header's contract. The two may be one, so the shared borrows end first.
    call(|| unsafe {
        let with = borrow(raster, "raster")?.0.and_canopy(&borrow(heights, "heights")?.0)?;
        borrow_mut(raster, "raster").map(|raster| raster.0 = with)
    })
}

/// Lets buildings block sight, in profiles taken from now on. `source` is a vector file, or WKT or GeoJSON
/// text, of their footprints. It uses the options whose names start with "building-", and
/// "line-crs" if the source states no CRS. A file is read when a line is planned, so it must stay in place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_set_buildings(
    raster: *mut tguard_raster,
    source: *const c_char,
    options: *const tguard_options,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let raster = &mut borrow_mut(raster, "raster")?.0;
        *raster = raster.with_buildings(text(source, "source")?, &borrow(options, "options")?.options)?;
        Ok(())
    })
}

/// Like `tguard_raster_set_buildings`, from `count` sources.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_set_all_buildings(
    raster: *mut tguard_raster,
    sources: *const *const c_char,
    count: usize,
    options: *const tguard_options,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let raster = &mut borrow_mut(raster, "raster")?.0;
        *raster =
            raster.with_all_buildings(&texts(sources, count, "sources")?, &borrow(options, "options")?.options)?;
        Ok(())
    })
}

/// Looks from a mast to a target, and sets `*obstruction` to the `tguard_obstruction` first in the way.
///
/// The points are in the CRS of the option "line-crs", or else the raster's. It also uses mast,
/// target, curvature, refraction and voids. `distance` (metres from the eye), `x`, `y` and `elevation`
/// get the obstruction's, or NaN if there is none; each may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_line_of_sight(
    raster: *const tguard_raster,
    from_x: f64,
    from_y: f64,
    to_x: f64,
    to_y: f64,
    options: *const tguard_options,
    obstruction: *mut c_int,
    distance: *mut f64,
    x: *mut f64,
    y: *mut f64,
    elevation: *mut f64,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give(obstruction, "obstruction", || {
            let found = borrow(raster, "raster")?.0.line_of_sight(
                [from_x, from_y],
                [to_x, to_y],
                &borrow(options, "options")?.options,
            )?;
            let values = found
                .map_or([f64::NAN; 4], |found| [found.distance, found.position[0], found.position[1], found.elevation]);
            [distance, x, y, elevation].into_iter().zip(values).for_each(|(out, value)| fill(out, [value]));
            Ok(found.map_or(0, |found| found.cause as c_int + 1))
        })
    })
}

/// Frees a raster. Its file stays open while a profile or plan that was taken from it lives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_raster_free(raster: *mut tguard_raster) {
    // SAFETY: the header's contract.
    unsafe { free(raster) }
}
