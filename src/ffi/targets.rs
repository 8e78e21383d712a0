//! Points and areas to be seen: giving them to the options, and what a siting says of them.

use std::ffi::c_char;

use geo_types::{Coord, LineString, Polygon};
use libc::c_int;

use super::boundary::{array, borrow, borrow_mut, bulk, call, fill, give_text, one_of, optional_text, text};
use super::enums::tguard_status;
use super::options::tguard_options;
use super::siting::tguard_siting;
use crate::error::{Result, error};
use crate::options::{Figure, Near, Site, Target};
use crate::support::memory;

/// Adds `tguard_targets` for a siting to see: points from anything that `tguard_options_read_sites` takes, where a
/// polygon stands for a point inside it; or areas from a vector file, or WKT or GeoJSON text. Set "points-crs",
/// "name-field", "target-field" and "weight-field" first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_options_read_targets(
    options: *mut tguard_options,
    kind: c_int,
    source: *const c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (options, source) = (borrow_mut(options, "options")?, text(source, "source")?);
        let targets = one_of(&[Target::read_points, Target::read_areas], kind, "kind")?(source, &options.options)?;
        memory::append(&mut options.options_mut().targets, targets).map(|()| options.sources.push(source.into()))
    })
}

/// Adds points for a siting to see. `height` and `weight` give each its own; either may be NULL, for the target option
/// and a weight of 1. `crs` may be NULL, for that of the results.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_options_add_target_points(
    options: *mut tguard_options,
    x: *const f64,
    y: *const f64,
    height: *const f64,
    weight: *const f64,
    count: usize,
    crs: *const c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let optional = |values: *const f64, name| (!values.is_null()).then(|| array(values, count, name)).transpose();
        let (x, y, crs) = (array(x, count, "x")?, array(y, count, "y")?, optional_text(crs, "crs")?.map(Into::into));
        let (height, weight) = (optional(height, "height")?, optional(weight, "weight")?);
        let point = |index: usize| -> Result<Target> {
            let place = Site::at_shared_point([x[index], y[index]], crs.clone(), None)?;
            let point = Target::of(Figure::Point(std::sync::Arc::new(place)));
            let point = if let Some(all) = height { point.with_height(all[index])? } else { point };
            if let Some(all) = weight { point.with_weight(all[index]) } else { Ok(point) }
        };
        let mut points = memory::with_capacity(count)?;
        for index in 0..count {
            points.push(point(index).map_err(|error| error.at(format_args!("point {index}")))?);
        }
        memory::append(&mut borrow_mut(options, "options")?.options_mut().targets, points)
    })
}

/// Adds a polygon for a siting to see. It need not be closed. `crs` may be NULL, for that of the results.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_options_add_target_area(
    options: *mut tguard_options,
    x: *const f64,
    y: *const f64,
    count: usize,
    crs: *const c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let corners = array(x, count, "x")?.iter().zip(array(y, count, "y")?).map(|(&x, &y)| Coord { x, y });
        let mut outline = memory::with_capacity(count + 1)?;
        outline.extend(corners);
        let area = Target::area(Polygon::new(LineString::new(outline), Vec::new()), optional_text(crs, "crs")?)?;
        memory::push(&mut borrow_mut(options, "options")?.options_mut().targets, area)
    })
}

/// Adds the lines or the points of a vector file, a table, or WKT or GeoJSON text. "corridor" is then measured from
/// these, and not from what is to be seen.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_options_read_near(
    options: *mut tguard_options,
    source: *const c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (options, source) = (borrow_mut(options, "options")?, text(source, "source")?);
        let shapes = Near::read(source, &options.options)?;
        memory::append(&mut options.options_mut().near, shapes).map(|()| options.sources.push(source.into()))
    })
}

/// The share that is covered of the lines, of the points and of the areas; and that of the areas at points which did not
/// steer the choice. Each is NaN if there is none of its kind, and each may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_target_shares(
    siting: *const tguard_siting,
    lines: *mut f64,
    points: *mut f64,
    areas: *mut f64,
    areas_checked: *mut f64,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let by_kind = borrow(siting, "siting")?.0.shares;
        let shares = [
            (lines, by_kind.lines),
            (points, by_kind.points),
            (areas, by_kind.areas),
            (areas_checked, by_kind.areas_checked),
        ];
        shares.into_iter().for_each(|(out, share)| fill(out, [share.unwrap_or(f64::NAN)]));
        Ok(())
    })
}

/// The points that were not ignored: each one's place among those given, its x and y, its height above the ground, and
/// the `tguard_reason` why it is not covered, or -1 if it is. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_points(
    siting: *const tguard_siting,
    id: *mut usize,
    x: *mut f64,
    y: *mut f64,
    target: *mut f64,
    reason: *mut c_int,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let points = &borrow(siting, "siting")?.0.points;
        bulk!(points.iter(), capacity, count;
            id = |point| point.id,
            x = |point| point.x,
            y = |point| point.y,
            target = |point| point.target,
            reason = |point| point.reason.map_or(-1, |reason| reason as c_int),
        )
    })
}

fn item_at<'a, T>(items: &'a [T], place: usize, name: &str) -> Result<&'a T> {
    items.get(place).ok_or_else(|| error!(Argument, "{name} is {place}, and there are {}", items.len()))
}

/// The guards that see the point at a place among those; all are counted from 0. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_seen_by(
    siting: *const tguard_siting,
    point: usize,
    guard: *mut usize,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let seen_by = &item_at(&borrow(siting, "siting")?.0.points, point, "point")?.seen_by;
        bulk!(seen_by.iter(), capacity, count; guard = |id| id - 1)
    })
}

/// The areas that were not ignored: each one's place among those given, its square metres, at how many samples it was
/// judged, the share of those that is covered, and the share at points which did not steer the choice. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_areas(
    siting: *const tguard_siting,
    id: *mut usize,
    area: *mut f64,
    samples: *mut usize,
    covered: *mut f64,
    checked: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let areas = &borrow(siting, "siting")?.0.areas;
        bulk!(areas.iter(), capacity, count;
            id = |area| area.id,
            area = |area| area.area,
            samples = |area| area.samples,
            covered = |area| area.covered,
            checked = |area| area.checked,
        )
    })
}

/// For each guard: the points and the square metres that it sees, and those that its failure would blind. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_target_risks(
    siting: *const tguard_siting,
    sees_points: *mut usize,
    sees_area: *mut f64,
    points_at_risk: *mut usize,
    area_at_risk: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `bulk` checks the capacity.
    call(|| unsafe {
        let guards = &borrow(siting, "siting")?.0.guards;
        bulk!(guards.iter(), capacity, count;
            sees_points = |guard| guard.sees_points,
            sees_area = |guard| guard.sees_area,
            points_at_risk = |guard| guard.points_at_risk,
            area_at_risk = |guard| guard.area_at_risk,
        )
    })
}

/// The name of one of a siting's `tguard_targets`, by its place among them, from 0. Free the text with
/// `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_target_name(
    siting: *const tguard_siting,
    kind: c_int,
    place: usize,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let siting = &borrow(siting, "siting")?.0;
        give_text(text, || match one_of(&[0, 1], kind, "kind")? {
            0 => item_at(&siting.points, place, "place").map(|point| point.name.clone()),
            _ => item_at(&siting.areas, place, "place").map(|area| area.name.clone()),
        })
    })
}
