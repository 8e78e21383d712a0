//! The names of sites and of guards.

use std::ffi::c_char;

use libc::c_int;

use super::boundary::{borrow, borrow_mut, call, give_text, texts};
use super::enums::tguard_status;
use super::options::tguard_options;
use super::plan::tguard_plan;
use super::siting::tguard_siting;
use crate::error::{Result, error};

/// Names the `count` sites that were last added in a `tguard_role`. A guard keeps its site's name in every result. An
/// empty name is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_options_name_sites(
    options: *mut tguard_options,
    role: c_int,
    names: *const *const c_char,
    count: usize,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (options, names) = (borrow_mut(options, "options")?, texts(names, count, "names")?);
        let sites = options.sites_added(role)?;
        let first = sites.len().checked_sub(count);
        let first = first.ok_or_else(|| error!(Argument, "there are {count} names, and {} sites", sites.len()))?;
        sites[first..].iter_mut().zip(names).for_each(|(site, name)| *site = site.clone().named(name));
        Ok(())
    })
}

fn name_at<T>(guards: &[T], place: usize, name_of: fn(&T) -> &str) -> Result<String> {
    let guard =
        guards.get(place).ok_or_else(|| error!(Argument, "guard is {place}, and there are {} guards", guards.len()))?;
    Ok(name_of(guard).into())
}

/// The name of the guard at a place among a plan's, from 0. Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_plan_guard_name(
    plan: *const tguard_plan,
    guard: usize,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give_text(text, || name_at(&borrow(plan, "plan")?.0.guards, guard, |guard| &guard.name)) })
}

/// The name of the guard at a place among a siting's, from 0. Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_guard_name(
    siting: *const tguard_siting,
    guard: usize,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { give_text(text, || name_at(&borrow(siting, "siting")?.0.guards, guard, |guard| &guard.name)) })
}
