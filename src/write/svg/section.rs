//! Draws a plan's line from the side: its ground, masts, sight lines and blind stretches.

use super::canvas::{Canvas, axis_ticks, grouped};
use super::{BLIND, GROUND, GUARD, LEFT, RIGHT, SIGHT, VOID, sight_lines};
use crate::options::Sight;
use crate::profile::Profile;
use crate::results::{Plan, Reason};

/// Draws the panel, and returns the y at which it ends.
pub(super) fn draw(canvas: &mut Canvas, plan: &Plan, top: f64, unit: &str) -> f64 {
    let profile = &plan.profile;
    let bottom = top + if plan.sight == Sight::Terrain { 220.0 } else { 300.0 };
    let eyes = plan.guards.iter().map(|guard| guard.elevation + guard.mast);
    let targets = profile.chain.elevation.iter().flat_map(|z| [*z, z + plan.job.options.target]);
    let (low, high) =
        targets.chain(eyes).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), z| (z.min(low), z.max(high)));
    let (low, high) = if low <= high { (low, high) } else { (0.0, 0.0) };
    let relief = if high > low { (high - low).max(1e-9 * high.abs()) } else { (1e-3 * high.abs()).max(1.0) };
    let (low, high) = (low - 0.12 * relief, high + 0.08 * relief);
    let (start, length) = (profile.chain.distance[0], profile.chain.length());
    let x = |distance: f64| LEFT + (RIGHT - LEFT) * ((distance - start) / length);
    let y = |elevation: f64| bottom - (bottom - top) * ((elevation - low) / (high - low));

    for z in axis_ticks(low, high, 7.0) {
        canvas.path("stroke=\"#e6e8ea\"", [[[LEFT, y(z)], [RIGHT, y(z)]]]);
        canvas.text([LEFT - 7.0, y(z) + 4.0], "text-anchor=\"end\"", &grouped(z));
    }
    let (scale, across) = match unit {
        "" => (1.0, "profile units"),
        _ if length >= 5000.0 => (1000.0, "km"),
        _ => (1.0, "m"),
    };
    for at in axis_ticks(start / scale, (start + length) / scale, 10.0) {
        canvas.path("stroke=\"#8a9199\"", [[[x(at * scale), bottom], [x(at * scale), bottom + 4.0]]]);
        canvas.text([x(at * scale), bottom + 17.0], "text-anchor=\"middle\"", &grouped(at));
    }
    canvas.text(
        [(LEFT + RIGHT) / 2.0, bottom + 34.0],
        "text-anchor=\"middle\"",
        &format!("Distance along the line ({across})"),
    );
    let (middle, up) = ((top + bottom) / 2.0, if unit.is_empty() { across } else { "m" });
    canvas.text(
        [18.0, middle],
        &format!("text-anchor=\"middle\" transform=\"rotate(-90 18 {middle:.1})\""),
        &format!("Elevation ({up})"),
    );

    let outlines: Vec<Vec<[f64; 2]>> =
        outlines(profile, &x).into_iter().map(|run| run.into_iter().map(|[at, z]| [at, y(z)]).collect()).collect();
    let closed =
        outlines.iter().map(|run| run.iter().copied().chain([[run[run.len() - 1][0], bottom], [run[0][0], bottom]]));
    canvas.path(&format!("fill=\"{GROUND}\""), closed);
    canvas.path("stroke=\"#7a6a4a\"", outlines);

    // Sight lines that leave the line mean nothing in the unrolled profile, so they are left to the map.
    if plan.sight == Sight::Profile {
        let lines = sight_lines(plan).map(|(number, at)| {
            let guard = &plan.guards[number];
            [
                [x(guard.distance), y(guard.elevation + guard.mast)],
                [x(at), y(profile.chain.elevation_at(at) + plan.job.options.target)],
            ]
        });
        canvas.path(&format!("stroke=\"{SIGHT}\" stroke-width=\"0.8\" stroke-opacity=\"0.8\""), lines);
    }
    for (colour, void) in [(VOID, true), (BLIND, false)] {
        let mut bars: Vec<[f64; 2]> = Vec::new();
        for blind in plan.blind.iter().filter(|blind| (blind.reason == Reason::Void) == void) {
            let (from, to) = (x(blind.from), x(blind.to).max(x(blind.from) + 1.0));
            match bars.last_mut() {
                Some(last) if from <= last[1] + 0.5 => last[1] = last[1].max(to),
                _ => bars.push([from, to]),
            }
        }
        canvas.path(
            &format!("fill=\"{colour}\" fill-opacity=\"0.14\""),
            bars.iter().map(|&[a, b]| [[a, top], [b, top], [b, bottom], [a, bottom]]),
        );
        canvas.path(
            &format!("stroke=\"{colour}\" stroke-width=\"5\""),
            bars.iter().map(|bar| bar.map(|at| [at, bottom - 3.0])),
        );
    }

    let mut shown: Vec<_> = Vec::new();
    for guard in &plan.guards {
        if shown.last().is_none_or(|last: &&crate::Guard| x(guard.distance) - x(last.distance) >= 1.0) {
            shown.push(guard);
        }
    }
    let masts = shown
        .iter()
        .filter(|guard| guard.mast > 0.0)
        .map(|guard| [0.0, guard.mast].map(|up| [x(guard.distance), y(guard.elevation + up)]));
    canvas.path(&format!("stroke=\"{GUARD}\" stroke-width=\"1.4\""), masts);
    let radius = if shown.len() > 60 { 2.0 } else { 3.5 };
    for guard in shown {
        canvas.marker(
            [x(guard.distance), y(guard.elevation + guard.mast)],
            radius,
            if guard.spare { "#fff" } else { super::colour_of(guard.id) },
            guard.existing,
        );
    }
    canvas.frame([LEFT, top], [RIGHT, bottom]);
    bottom + 42.0
}

/// Returns the runs of ground as pairs of a pixel's x and an elevation, keeping the lowest and highest sample of each
/// pixel. A void narrower than a pixel does not break a run.
fn outlines(profile: &Profile, x: &dyn Fn(f64) -> f64) -> Vec<Vec<[f64; 2]>> {
    let mut runs: Vec<Vec<[f64; 2]>> = Vec::new();
    let mut column = Vec::new();
    for ground in profile.chain.ground() {
        let point = |index: usize| [x(profile.chain.distance[index]), profile.chain.elevation[index]];
        if runs.last().and_then(|run| run.last()).is_none_or(|last| point(ground.start)[0] - last[0] >= 1.0) {
            runs.push(Vec::new());
        }
        let Some(run) = runs.last_mut() else { continue };
        for next in ground.map(point) {
            // This pixel's points so far are taken back, and its two extremes are put in again.
            column.clear();
            column.push(next);
            while let Some(last) = run.pop_if(|last| last[0].floor() == next[0].floor()) {
                column.insert(0, last);
            }
            let (low, high) = column
                .iter()
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), at| (at[1].min(low), at[1].max(high)));
            column.retain(|at| at[1] == low || at[1] == high);
            column.dedup_by_key(|at| at[1]);
            run.extend(column.iter().take(2));
        }
    }
    runs
}
