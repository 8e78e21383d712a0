//! The link handle.

use std::ffi::c_char;
use std::sync::Arc;

use libc::c_int;

use super::boundary::{borrow, call, fill, free, give_handle, give_text};
use super::enums::tguard_status;
use super::options::tguard_options;
use super::plan::text_format;
use super::profile::{one_a_line, tguard_profile};
use crate::job::Job;
use crate::results::Link;

/// The verdict on one radio hop. It never changes, and threads may share one. Free it with `tguard_link_free`.
pub struct tguard_link(pub(super) Arc<Link>);

/// Judges the hop from a "mast" on a profile's first point to a "far-mast" on its last. On a raster it runs
/// straight, however the line bends. A bare profile is in metres.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_new(
    profile: *const tguard_profile,
    options: *const tguard_options,
    link: *mut *mut tguard_link,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (profile, options) = (&borrow(profile, "profile")?.0, borrow(options, "options")?);
        give_handle(link, "link", || {
            options.given_to(&Job::of_profile(profile)).link_one(profile).map(Arc::new).map(tguard_link)
        })
    })
}

/// Its length; whether the mast tops see each other, and whether the zone is clear; the least clearance; the least
/// clearance over the zone's radius, or NaN with no "frequency"; where that is; and the least far mast that makes it
/// clear, or NaN if none would. Each may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_summary(
    link: *const tguard_link,
    length: *mut f64,
    in_sight: *mut c_int,
    clear: *mut c_int,
    least_clearance: *mut f64,
    least_ratio: *mut f64,
    at: *mut f64,
    far_mast_needed: *mut f64,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let link = &borrow(link, "link")?.0;
        fill(length, [link.length]);
        fill(in_sight, [link.in_sight.into()]);
        fill(clear, [link.clear.into()]);
        fill(least_clearance, [link.least_clearance]);
        fill(least_ratio, [link.least_ratio.unwrap_or(f64::NAN)]);
        fill(at, [link.at]);
        fill(far_mast_needed, [link.far_mast_needed.unwrap_or(f64::NAN)]);
        Ok(())
    })
}

/// By how many metres everything under it could be higher, with the zone still clear. It is negative if that is not
/// clear, and NaN if the fault is at a mast itself. `margin` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_margin(link: *const tguard_link, margin: *mut f64) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        fill(margin, [borrow(link, "link")?.0.margin.unwrap_or(f64::NAN)]);
        Ok(())
    })
}

/// Where the antenna at each end points: in degrees clockwise from true north, which are NaN for a bare profile, and in
/// degrees above the horizontal. Each may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_aim(
    link: *const tguard_link,
    azimuth: *mut f64,
    far_azimuth: *mut f64,
    elevation_angle: *mut f64,
    far_elevation_angle: *mut f64,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let link = &borrow(link, "link")?.0;
        fill(azimuth, [link.azimuth.unwrap_or(f64::NAN)]);
        fill(far_azimuth, [link.far_azimuth.unwrap_or(f64::NAN)]);
        fill(elevation_angle, [link.elevation_angle]);
        fill(far_elevation_angle, [link.far_elevation_angle]);
        Ok(())
    })
}

/// The heights of its two masts, which its source may have given. Each may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_masts(
    link: *const tguard_link,
    mast: *mut f64,
    far_mast: *mut f64,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let link = &borrow(link, "link")?.0;
        fill(mast, [link.mast]);
        fill(far_mast, [link.far_mast]);
        Ok(())
    })
}

/// Its line's profile, which the caller frees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_profile(
    link: *const tguard_link,
    profile: *mut *mut tguard_profile,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give_handle(profile, "profile", || Ok(tguard_profile(borrow(link, "link")?.0.profile.clone()))) })
}

/// Its warnings, one a line. Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_warnings(link: *const tguard_link, text: *mut *mut c_char) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give_text(text, || Ok(one_a_line(&borrow(link, "link")?.0.warnings))) })
}

/// The link as JSON, CSV, SVG, HTML or GEOJSON. Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_text(
    link: *const tguard_link,
    format: c_int,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give_text(text, || borrow(link, "link")?.0.to_text(text_format(format)?)) })
}

/// Frees a link.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_link_free(link: *mut tguard_link) {
    // SAFETY: the header's contract.
    unsafe { free(link) }
}
