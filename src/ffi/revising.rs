//! What a siting says for the next round: the order of building, how far guards may move, and the bill.

use std::ffi::c_char;

use libc::c_int;

use super::boundary::{borrow, bulk, call, give_text};
use super::enums::tguard_status;
use super::siting::tguard_siting;
use crate::error::error;

/// For each guard: whether it was one to KEEP; when to build it, from 1; and the share that is covered by then. For one
/// that exists or cannot be connected, those are 0 and NaN. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_build_order(
    siting: *const tguard_siting,
    kept: *mut c_int,
    build_order: *mut usize,
    covered_when_built: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(siting, "siting")?.0.guards;
        bulk!(guards.iter(), capacity, count;
            kept = |guard| guard.kept.into(),
            build_order = |guard| guard.build_order.unwrap_or(0),
            covered_when_built = |guard| guard.covered_when_built.unwrap_or(f64::NAN),
        )
    })
}

/// With "leeway", for each guard: the metres that it may move, in any direction, and lose under 1% of what only it watches
/// and none of its hops. Without that option, or for a guard that is not connected, it is NaN. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_leeway(
    siting: *const tguard_siting,
    leeway: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(siting, "siting")?.0.guards;
        bulk!(guards.iter(), capacity, count; leeway = |guard| guard.leeway.unwrap_or(f64::NAN))
    })
}

/// With "leeway", up to five other places for each guard, the best first: that guard, counted from 0; the place, in the
/// siting's CRS; the mast there; and the share that would be covered with the guard there. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_alternatives(
    siting: *const tguard_siting,
    guard: *mut usize,
    x: *mut f64,
    y: *mut f64,
    mast: *mut f64,
    covered: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(siting, "siting")?.0.guards;
        let all = || guards.iter().flat_map(|guard| guard.alternatives.iter().map(|other| (guard.id - 1, other)));
        bulk!(all(), capacity, count;
            guard = |(place, _)| place,
            x = |(_, other)| other.x,
            y = |(_, other)| other.y,
            mast = |(_, other)| other.mast,
            covered = |(_, other)| other.covered,
        )
    })
}

/// The lines of the bill: how many there are of each item, the price of one, and the price of them all. The last sum to
/// the siting's cost. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_bill(
    siting: *const tguard_siting,
    number: *mut usize,
    unit_cost: *mut f64,
    cost: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let bill = &borrow(siting, "siting")?.0.bill;
        bulk!(bill.iter(), capacity, count;
            number = |line| line.count,
            unit_cost = |line| line.unit_cost,
            cost = |line| line.cost,
        )
    })
}

/// What the line at a place among those, from 0, is for: "mast of 6 m". Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_bill_item(
    siting: *const tguard_siting,
    line: usize,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give_text(text, || {
            let bill = &borrow(siting, "siting")?.0.bill;
            let item = bill.get(line).map(|entry| entry.item.clone());
            item.ok_or_else(|| error!(Argument, "line is {line}, and the bill has {}", bill.len()))
        })
    })
}
