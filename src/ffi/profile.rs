//! The profile handle.

use std::ffi::c_char;

use libc::c_int;

use super::boundary::{
    announce, array, borrow, call, copied, fill, free, give_handle, give_text, one_of, spelled_for_c, text,
};
use super::enums::tguard_status;
use super::options::tguard_options;
use super::raster::tguard_raster;
use crate::dem::Line;
use crate::message::Message;
use crate::profile::Profile;

/// Elevations along a line. It never changes, and threads may share one. Free it with
/// `tguard_profile_free`.
pub struct tguard_profile(pub(super) Profile);

/// Makes a profile from a copy of at least two finite samples, at increasing distances.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_new(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    profile: *mut *mut tguard_profile,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give_handle(profile, "profile", || {
            Profile::new(copied(array(distance, count, "distance")?)?, copied(array(elevation, count, "elevation")?)?)
                .map(tguard_profile)
        })
    })
}

/// Like `tguard_profile_new`, but an elevation of NaN is a void.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_new_with_voids(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    profile: *mut *mut tguard_profile,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (distance, elevation) = (array(distance, count, "distance")?, array(elevation, count, "elevation")?);
        give_handle(profile, "profile", || {
            Profile::with_voids(copied(distance)?, copied(elevation)?).map(tguard_profile)
        })
    })
}

/// The ground along a line of `count` vertices, which are in the CRS of the option "line-crs", or else
/// the raster's. It also uses step and voids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_from_coordinates(
    raster: *const tguard_raster,
    x: *const f64,
    y: *const f64,
    count: usize,
    options: *const tguard_options,
    profile: *mut *mut tguard_profile,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let line = Line::from_coordinates(array(x, count, "x")?, array(y, count, "y")?, None)?;
        give_handle(profile, "profile", || {
            borrow(raster, "raster")?.0.profile(&line, &borrow(options, "options")?.options).map(tguard_profile)
        })
    })
}

/// The ground along the one line of a vector file, or of WKT or GeoJSON text. For more than one, or for
/// a table, use `tguard_each_profile`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_from_line(
    raster: *const tguard_raster,
    source: *const c_char,
    options: *const tguard_options,
    profile: *mut *mut tguard_profile,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (raster, options) = (&borrow(raster, "raster")?.0, &borrow(options, "options")?.options);
        give_handle(profile, "profile", || {
            raster.profile(&Line::read(text(source, "source")?, options)?, options).map(tguard_profile)
        })
    })
}

/// The samples. A void's elevation is NaN, and so are x and y if the profile has no place on the map.
/// A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_samples(
    profile: *const tguard_profile,
    distance: *mut f64,
    elevation: *mut f64,
    x: *mut f64,
    y: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `announce` checks the capacity.
    call(|| unsafe {
        let profile = &borrow(profile, "profile")?.0;
        announce(profile.chain.len(), [distance, elevation, x, y].iter().any(|out| !out.is_null()), capacity, count)?;
        fill(distance, profile.distances().iter().copied());
        fill(elevation, profile.elevations().iter().copied());
        for (axis, out) in [x, y].into_iter().enumerate() {
            fill(
                out,
                (0..profile.chain.len()).map(|index| profile.positions().map_or(f64::NAN, |all| all[index][axis])),
            );
        }
        Ok(())
    })
}

/// One of the texts of `tguard_about`. Free it with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_about(
    profile: *const tguard_profile,
    about: c_int,
    text: *mut *mut c_char,
) -> tguard_status {
    const TEXTS: [fn(&Profile) -> Option<String>; 5] = [
        |profile| Some(profile.name().into()),
        |profile| profile.crs().map(String::from),
        |profile| Some(one_a_line(profile.warnings())),
        |profile| profile.z_unit().map(|(unit, _)| unit.to_string()),
        |profile| profile.z_unit().map(|(_, source)| source.into()),
    ];
    // SAFETY: the header's contract.
    call(|| unsafe {
        give_text(text, || Ok(one_of(&TEXTS, about, "about")?(&borrow(profile, "profile")?.0).unwrap_or_default()))
    })
}

/// The line's place among those of its source, from 0. It tells lines of one name apart.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_line_id(profile: *const tguard_profile, id: *mut usize) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { super::boundary::give(id, "id", || Ok(borrow(profile, "profile")?.0.line_id())) })
}

pub(super) fn one_a_line(warnings: &[Message]) -> String {
    warnings.iter().map(|warning| spelled_for_c(warning).replace('\n', " ") + "\n").collect()
}

/// Frees a profile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_profile_free(profile: *mut tguard_profile) {
    // SAFETY: the header's contract.
    unsafe { free(profile) }
}
