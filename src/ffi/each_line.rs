//! The calls that process every line of a source.

use std::ffi::{c_char, c_void};
use std::ptr::{null, null_mut};

use libc::c_int;

use super::boundary::{borrow, c_string, call, optional_text, remember, spelled_for_c};
use super::enums::tguard_status;
use super::link::tguard_link;
use super::options::tguard_options;
use super::plan::tguard_plan;
use super::profile::tguard_profile;
use super::raster::tguard_raster;
use crate::error::{Result, error, fail};
use crate::job::{Job, Outcome};

/// Gets one line's name and its profile, which it must free, or else NULL and why there is none. The
/// strings last for the call. It returns 0 to cancel.
pub type tguard_profile_sink = Option<
    unsafe extern "C" fn(
        line: *const c_char,
        profile: *mut tguard_profile,
        error: *const c_char,
        data: *mut c_void,
    ) -> c_int,
>;

/// Like `tguard_profile_sink`, for a plan.
pub type tguard_plan_sink = Option<
    unsafe extern "C" fn(line: *const c_char, plan: *mut tguard_plan, error: *const c_char, data: *mut c_void) -> c_int,
>;

/// Like `tguard_profile_sink`, for a link.
pub type tguard_link_sink = Option<
    unsafe extern "C" fn(line: *const c_char, link: *mut tguard_link, error: *const c_char, data: *mut c_void) -> c_int,
>;

type Sink<T> = Option<unsafe extern "C" fn(*const c_char, *mut T, *const c_char, *mut c_void) -> c_int>;

type Named<T> = Outcome<(String, T)>;

/// Returns the job for `source`, and a function that hands a named outcome to `sink`.
///
/// # Safety
/// The pointers are as the header's contract says, and stay so while the function is in use.
unsafe fn prepare<T>(
    raster: *const tguard_raster,
    source: *const c_char,
    sink: Sink<T>,
    data: *mut c_void,
) -> Result<(Job, impl Fn(Named<T>) -> Result<()>)> {
    // SAFETY: the caller vouches for them.
    let (raster, source) = unsafe { (raster.as_ref(), optional_text(source, "source")?) };
    let sink = sink.ok_or_else(|| error!(Argument, "sink is NULL"))?;
    let deliver = move |outcome: Named<T>| {
        let (name, handle, error) = match outcome {
            Ok((name, item)) => (name, Box::into_raw(Box::new(item)), None),
            Err(skipped) => {
                remember(skipped.error.message());
                (skipped.line, null_mut(), Some(c_string(spelled_for_c(skipped.error.message()))))
            }
        };
        // SAFETY: the caller vouches for the sink and its data, and the strings outlive the call.
        if unsafe { sink(c_string(name).as_ptr(), handle, error.as_ref().map_or(null(), |error| error.as_ptr()), data) }
            == 0
        {
            fail!(Cancelled, "cancelled");
        }
        Ok(())
    };
    Ok((source.filter(|_| raster.is_none()).map_or_else(|| job_on(raster, source), Job::of_table), deliver))
}

/// Returns a job with the raster and the lines that there are. The options may name the others, or inherit them.
fn job_on(raster: Option<&tguard_raster>, lines: Option<&str>) -> Job {
    lines.into_iter().fold(raster.map_or_else(Job::default, |raster| Job::of_raster(&raster.0)), Job::and_lines)
}

/// Returns the job of a siting on `raster` with any `lines`, and the borrowed `options`.
///
/// # Safety
/// The pointers are as the header's contract says, for `'a`.
pub(super) unsafe fn lines_on<'a>(
    raster: *const tguard_raster,
    lines: *const c_char,
    options: *const tguard_options,
) -> Result<(Job, &'a tguard_options)> {
    // SAFETY: the caller vouches for them.
    let (raster, lines, options) =
        unsafe { (raster.as_ref(), optional_text(lines, "lines")?, borrow(options, "options")?) };
    Ok((options.given_with_lines_to(&job_on(raster, lines)), options))
}

fn named(plan: crate::Plan) -> (String, tguard_plan) {
    (plan.profile.name().into(), tguard_plan(plan.into()))
}

/// Takes the profile of every line of a vector file, or of WKT or GeoJSON text. If `raster` is NULL,
/// `source` is a table of distances and elevations instead. `source` may be NULL if the options name it or have a job.
///
/// Lines are worked on side by side, and reach `sink` on the calling thread, in the order of the input.
/// A line that is unusable is reported there and does not stop the rest; the call fails if none is
/// usable, or if the raster cannot be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_each_profile(
    raster: *const tguard_raster,
    source: *const c_char,
    options: *const tguard_options,
    sink: tguard_profile_sink,
    data: *mut c_void,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ((job, deliver), options) = (prepare(raster, source, sink, data)?, borrow(options, "options")?);
        let job = options.given_with_lines_to(&job);
        job.profiles(Some(&mut options.progress()), |outcome| {
            deliver(outcome.map(|profile| (profile.name().into(), tguard_profile(profile))))
        })
    })
}

/// Like `tguard_each_profile`, with `tguard_plan_new` for each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_each_plan(
    raster: *const tguard_raster,
    source: *const c_char,
    options: *const tguard_options,
    sink: tguard_plan_sink,
    data: *mut c_void,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ((job, deliver), options) = (prepare(raster, source, sink, data)?, borrow(options, "options")?);
        let job = options.given_with_lines_to(&job);
        job.plan(Some(&mut options.progress()), |outcome| deliver(outcome.map(named)))
    })
}

/// Like `tguard_each_profile`, with `tguard_check` for each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_each_check(
    raster: *const tguard_raster,
    source: *const c_char,
    options: *const tguard_options,
    sink: tguard_plan_sink,
    data: *mut c_void,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ((job, deliver), options) = (prepare(raster, source, sink, data)?, borrow(options, "options")?);
        let job = options.given_with_lines_to(&job);
        job.with_shared_guards(options.layout.clone())
            .check(Some(&mut options.progress()), |outcome| deliver(outcome.map(named)))
    })
}

/// Like `tguard_each_profile`, with `tguard_link_new` for each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_each_link(
    raster: *const tguard_raster,
    source: *const c_char,
    options: *const tguard_options,
    sink: tguard_link_sink,
    data: *mut c_void,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ((job, deliver), options) = (prepare(raster, source, sink, data)?, borrow(options, "options")?);
        let job = options.given_with_lines_to(&job);
        job.link(Some(&mut options.progress()), |outcome| {
            deliver(outcome.map(|link| (link.profile.name().into(), tguard_link(link.into()))))
        })
    })
}
