//! The plan handle.

use std::ffi::c_char;
use std::sync::Arc;

use libc::c_int;

use super::boundary::{borrow, bulk, call, fill, free, give, give_handle, give_text, one_of};
use super::enums::tguard_status;
use super::options::tguard_options;
use super::profile::{one_a_line, tguard_profile};
use crate::error::error;
use crate::job::Job;
use crate::results::Plan;
use crate::sight::Side;
use crate::write::Format;

/// The guards for one line, and what they see. It never changes, and threads may share one. Free it
/// with `tguard_plan_free`.
pub struct tguard_plan(pub(super) Arc<Plan>);

/// Finds the cheapest guards that watch all of a profile that can be watched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_new(
    profile: *const tguard_profile,
    options: *const tguard_options,
    plan: *mut *mut tguard_plan,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (profile, options) = (&borrow(profile, "profile")?.0, borrow(options, "options")?);
        give_handle(plan, "plan", || {
            options
                .given_to(&Job::of_profile(profile))
                .plan_one(profile, Some(&mut options.progress()))
                .map(Arc::new)
                .map(tguard_plan)
        })
    })
}

/// Reports what the options' LAYOUT and EXISTING sites see, with no solver involved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_check(
    profile: *const tguard_profile,
    options: *const tguard_options,
    plan: *mut *mut tguard_plan,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (profile, options) = (&borrow(profile, "profile")?.0, borrow(options, "options")?);
        give_handle(plan, "plan", || {
            let job = options.given_to(&Job::of_profile(profile)).with_shared_guards(options.layout.clone());
            job.check_one(profile, Some(&mut options.progress())).map(Arc::new).map(tguard_plan)
        })
    })
}

/// The totals: a `tguard_proof`, the `tguard_sight` that was used, the cost, the cost that no plan is
/// under, and the share of the line that is covered, from 0 to 1. Each output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_summary(
    plan: *const tguard_plan,
    proof: *mut c_int,
    sight: *mut c_int,
    cost: *mut f64,
    lower_bound: *mut f64,
    covered: *mut f64,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let plan = &borrow(plan, "plan")?.0;
        fill(proof, [plan.status as c_int]);
        fill(sight, [plan.sight as c_int]);
        [(cost, plan.cost), (lower_bound, plan.lower_bound), (covered, plan.covered)]
            .into_iter()
            .for_each(|(out, value)| fill(out, [value]));
        Ok(())
    })
}

/// Among how many sites the guards were chosen, and so what OPTIMAL is true of. It is 0 for a check.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_candidates(plan: *const tguard_plan, count: *mut usize) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give(count, "count", || Ok(borrow(plan, "plan")?.0.candidates)) })
}

/// The guards, in order along the line: each one's sample in `tguard_plan_profile`, its distance, the
/// ground's elevation, its x and y in the line's CRS or else NaN, and the `tguard_sides` in which it
/// looks. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_guards(
    plan: *const tguard_plan,
    index: *mut usize,
    distance: *mut f64,
    elevation: *mut f64,
    x: *mut f64,
    y: *mut f64,
    looks: *mut c_int,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(plan, "plan")?.0.guards;
        bulk!(guards.iter(), capacity, count;
            index = |guard| guard.index,
            distance = |guard| guard.distance,
            elevation = |guard| guard.elevation,
            x = |guard| guard.x.unwrap_or(f64::NAN),
            y = |guard| guard.y.unwrap_or(f64::NAN),
            looks = |guard| guard.looks as c_int,
        )
    })
}

/// For each guard, how far the point that was given for it was moved to stand on the line. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_moves(
    plan: *const tguard_plan,
    moved: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(plan, "plan")?.0.guards;
        bulk!(guards.iter(), capacity, count; moved = |guard| guard.moved)
    })
}

/// For each guard: its mast, its cost, whether it exists already, and whether a checked layout could
/// do without it. All spare guards can go together. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_masts(
    plan: *const tguard_plan,
    mast: *mut f64,
    cost: *mut f64,
    existing: *mut c_int,
    spare: *mut c_int,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(plan, "plan")?.0.guards;
        bulk!(guards.iter(), capacity, count;
            mast = |guard| guard.mast,
            cost = |guard| guard.cost,
            existing = |guard| guard.existing.into(),
            spare = |guard| guard.spare.into(),
        )
    })
}

pub(super) fn as_sides(side: Side) -> c_int {
    side as c_int + 1
}

/// The `tguard_stretches` of one guard, counted from 0: the distances at which each starts and ends,
/// and its `tguard_sides`. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_stretches(
    plan: *const tguard_plan,
    guard: usize,
    which: c_int,
    from: *mut f64,
    to: *mut f64,
    side: *mut c_int,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(plan, "plan")?.0.guards;
        let guard =
            guards.get(guard).ok_or_else(|| error!(Argument, "guard is {guard}, and the plan has {}", guards.len()))?;
        let stretches = one_of(&[&guard.watches, &guard.alone], which, "which")?;
        bulk!(stretches.iter(), capacity, count;
            from = |stretch| stretch.from,
            to = |stretch| stretch.to,
            side = |stretch| as_sides(stretch.side),
        )
    })
}

/// The blind stretches, each with its `tguard_sides` and its `tguard_reason`. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_blind(
    plan: *const tguard_plan,
    from: *mut f64,
    to: *mut f64,
    side: *mut c_int,
    reason: *mut c_int,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let blind = &borrow(plan, "plan")?.0.blind;
        bulk!(blind.iter(), capacity, count;
            from = |blind| blind.from,
            to = |blind| blind.to,
            side = |blind| as_sides(blind.side),
            reason = |blind| blind.reason as c_int,
        )
    })
}

/// The warnings, one a line; empty if there are none. Show them. Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_warnings(plan: *const tguard_plan, text: *mut *mut c_char) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give_text(text, || Ok(one_a_line(&borrow(plan, "plan")?.0.warnings))) })
}

/// A new handle to the profile as it was planned, with any samples that step and the site rules added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_profile(
    plan: *const tguard_plan,
    profile: *mut *mut tguard_profile,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give_handle(profile, "profile", || Ok(tguard_profile(borrow(plan, "plan")?.0.profile.clone()))) })
}

pub(super) fn text_format(number: c_int) -> crate::Result<Format> {
    one_of(&FORMATS, number, "format")?
        .ok_or_else(|| error!(Argument, "format is AUTO, and there is no file name to go by"))
}

/// The name of the table that each `tguard_layer` stands for.
#[rustfmt::skip]
pub(super) const LAYERS: [&str; 14] = [
    "guards", "blind", "line", "coverage", "sight_lines", "curve", "cameras", "hops", "margins", "points", "areas",
    "camera_views", "bill", "alternatives",
];

pub(super) const FORMATS: [Option<Format>; 13] = [
    None,
    Some(Format::Json),
    Some(Format::Csv),
    Some(Format::Svg),
    Some(Format::GeoPackage),
    Some(Format::GeoJson),
    Some(Format::Shapefile),
    Some(Format::Kml),
    Some(Format::Html),
    Some(Format::Kmz),
    Some(Format::Gpx),
    Some(Format::GeoTiff),
    Some(Format::Job),
];

/// The plan in the `tguard_format` JSON, CSV, SVG or HTML. Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_text(
    plan: *const tguard_plan,
    format: c_int,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let format = text_format(format)?;
        give_text(text, || borrow(plan, "plan")?.0.to_text(format))
    })
}

/// One `tguard_layer` as a GeoJSON feature collection, in the line's CRS. Free the text with
/// `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_geojson(
    plan: *const tguard_plan,
    layer: c_int,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give_text(text, || borrow(plan, "plan")?.0.table(one_of(&LAYERS, layer, "layer")?)?.to_geojson())
    })
}

/// Frees a plan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_free(plan: *mut tguard_plan) {
    // SAFETY: the header's contract.
    unsafe { free(plan) }
}
