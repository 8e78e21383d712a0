//! The paper's problem, straight from arrays.

use libc::c_int;

use super::boundary::{announce, array, call, fill, give, one_of};
use super::enums::tguard_status;
use super::options::SIDES;
use crate::error::{Result, fail};
use crate::options::Sides;
use crate::two_sided::{self, Guards, paper};

/// # Safety
/// The pointers are as the header's contract says.
unsafe fn solve_with(
    solve: impl FnOnce(&[f64], &[f64]) -> Result<Guards>,
    (distance, elevation, count): (*const f64, *const f64, usize),
    (guards, looks, capacity, guard_count): (*mut usize, *mut c_int, usize, *mut usize),
) -> tguard_status {
    // SAFETY: the caller vouches for the pointers, and `announce` checks the capacity.
    call(|| unsafe {
        if guards.is_null() && capacity > 0 {
            fail!(Argument, "guards is NULL");
        }
        let found = solve(array(distance, count, "distance")?, array(elevation, count, "elevation")?)?;
        announce(found.count(), true, capacity, guard_count)?;
        fill(guards, found.indices());
        fill(looks, found.iter().map(|(_, looks)| looks as c_int));
        Ok(())
    })
}

/// The fewest guards on vertices that see every point of a chain from both sides.
///
/// Writes the guards' indices in increasing order. A capacity of `count` is always enough; with too
/// little, it fails with TGUARD_STATUS_CAPACITY and `*guard_count` says how much is needed. `guards`
/// may be NULL if `capacity` is 0. The arrays are not copied, and there is nothing to free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_solve_two_sided(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    guards: *mut usize,
    capacity: usize,
    guard_count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract.
    unsafe {
        solve_with(
            |x, z| two_sided::solve(x, z, Sides::Both, 0),
            (distance, elevation, count),
            (guards, std::ptr::null_mut(), capacity, guard_count),
        )
    }
}

/// Like `tguard_solve_two_sided`, for `sides` BOTH, FORWARD or BACKWARD, on at most `threads` threads
/// (0 leaves it to the machine).
///
/// `looks`, unless NULL, gets the `tguard_sides` in which each guard looks. A guard at vertex i that
/// looks forward is the only vertex that sees the edge from i to i + 1 from before it, so it cannot
/// go; the mirror holds for one that looks backward.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_solve_sides(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    sides: c_int,
    threads: usize,
    guards: *mut usize,
    looks: *mut c_int,
    capacity: usize,
    guard_count: *mut usize,
) -> tguard_status {
    let solve = |x: &[f64], z: &[f64]| two_sided::solve(x, z, one_of(SIDES, sides, "sides")?, threads);
    // SAFETY: the header's contract.
    unsafe { solve_with(solve, (distance, elevation, count), (guards, looks, capacity, guard_count)) }
}

/// The same guards as `tguard_solve_sides`, by the paper's own O(n^2) pipeline: left-guarding is
/// FORWARD and right-guarding is BACKWARD. It refuses more than 100,000 vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_paper_solve(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    sides: c_int,
    guards: *mut usize,
    looks: *mut c_int,
    capacity: usize,
    guard_count: *mut usize,
) -> tguard_status {
    let solve = |x: &[f64], z: &[f64]| paper::solve(x, z, one_of(SIDES, sides, "sides")?);
    // SAFETY: the header's contract.
    unsafe { solve_with(solve, (distance, elevation, count), (guards, looks, capacity, guard_count)) }
}

/// Sets `*sees` to 1 if the points of the chain at distances `a` and `b` see each other, else to 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_paper_sees(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    a: f64,
    b: f64,
    sees: *mut c_int,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give(sees, "sees", || {
            paper::sees(array(distance, count, "distance")?, array(elevation, count, "elevation")?, a, b)
                .map(c_int::from)
        })
    })
}

/// The distances of the paper's boundary points, in increasing order. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_paper_boundary_points(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    points: *mut f64,
    capacity: usize,
    point_count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `announce` checks the capacity.
    call(|| unsafe {
        let found = paper::boundary_points(array(distance, count, "distance")?, array(elevation, count, "elevation")?)?;
        announce(found.len(), !points.is_null(), capacity, point_count)?;
        fill(points, found);
        Ok(())
    })
}

/// The paper's witnesses: each one's distance, and the leftmost and rightmost vertices that see it,
/// L(x) and R(x). A bulk getter; a capacity of 2 (count - 1) is always enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_paper_witnesses(
    distance: *const f64,
    elevation: *const f64,
    count: usize,
    witnesses: *mut f64,
    leftmost: *mut usize,
    rightmost: *mut usize,
    capacity: usize,
    witness_count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `announce` checks the capacity.
    call(|| unsafe {
        let found = paper::witnesses(array(distance, count, "distance")?, array(elevation, count, "elevation")?)?;
        announce(
            found.len(),
            !(witnesses.is_null() && leftmost.is_null() && rightmost.is_null()),
            capacity,
            witness_count,
        )?;
        fill(witnesses, found.iter().map(|witness| witness.distance));
        fill(leftmost, found.iter().map(|witness| witness.leftmost));
        fill(rightmost, found.iter().map(|witness| witness.rightmost));
        Ok(())
    })
}
