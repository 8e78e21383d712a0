//! The map panel: hillshade, the line, the guards, and who watches what.

use std::collections::HashSet;

use super::canvas::Canvas;
use super::panel::{COLOURS, Panel};
use super::{BLIND, INK, VOID, sight_lines};
use crate::error::Result;
use crate::plan::{Plan, Reason};

/// Draws the panel, if the plan has a raster, and returns where it ends.
pub(super) fn draw(canvas: &mut Canvas, plan: &Plan, top: f64, unit: &str) -> Result<f64> {
    let profile = &plan.profile;
    let Some((drape, positions)) = profile.drape().zip(profile.positions()) else { return Ok(top) };
    let panel = Panel::around(positions, drape, top, 520.0);
    let pixel = |at: [f64; 2]| panel.pixel(at);
    let at_distance = |distance: f64| pixel(profile.position_at(distance).unwrap_or(positions[0]));

    // The line, as evenly spaced points about two pixels apart.
    let drawn: f64 = positions
        .windows(2)
        .map(|pair| (pixel(pair[0])[0] - pixel(pair[1])[0]).hypot(pixel(pair[0])[1] - pixel(pair[1])[1]))
        .sum();
    let pieces = ((drawn / 2.0) as usize).clamp(1, 4000);
    let (start, metres_per_pixel) = (profile.chain.distance[0], profile.chain.length() / drawn);
    let track: Vec<[f64; 2]> =
        (0..=pieces).map(|index| at_distance(start + profile.chain.length() * index as f64 / pieces as f64)).collect();
    let share = |distance: f64| (distance - start) / profile.chain.length() * pieces as f64;

    panel.draw_ground(canvas, &track, metres_per_pixel)?;

    let lines: Vec<(usize, f64)> = sight_lines(plan).collect();
    for (index, colour) in COLOURS.iter().enumerate() {
        let own = lines.iter().filter(|(number, _)| number % COLOURS.len() == index);
        let style = format!("stroke=\"{colour}\" stroke-width=\"0.7\" stroke-opacity=\"0.75\"");
        canvas.path(&style, own.map(|&(number, at)| [plan.guards[number].distance, at].map(at_distance)));
    }
    // Each piece takes the colour of the nearest guard that watches its middle.
    let mut paint: Vec<(f64, &str)> = vec![(f64::INFINITY, INK); pieces];
    for (number, guard) in plan.guards.iter().enumerate() {
        for piece in guard
            .watches
            .iter()
            .flat_map(|stretch| share(stretch.from).round() as usize..(share(stretch.to).round() as usize).min(pieces))
        {
            let gap = (piece as f64 + 0.5 - share(guard.distance)).abs();
            if gap < paint[piece].0 {
                paint[piece] = (gap, COLOURS[number % COLOURS.len()]);
            }
        }
    }
    for blind in &plan.blind {
        let first = (share(blind.from) as usize).min(pieces - 1);
        paint[first..(share(blind.to).ceil() as usize).clamp(first + 1, pieces)]
            .fill((0.0, if blind.reason == Reason::Void { VOID } else { BLIND }));
    }
    canvas.path("stroke=\"#fff\" stroke-width=\"4.5\" stroke-opacity=\"0.8\"", [track.iter().copied()]);
    for colour in COLOURS.into_iter().chain([INK, VOID, BLIND]) {
        let mut next = 0;
        let runs = paint.chunk_by(|a, b| a.1 == b.1).filter_map(|run| {
            next += run.len();
            (run[0].1 == colour).then(|| track[next - run.len()..=next].iter().copied())
        });
        canvas.path(&format!("stroke=\"{colour}\" stroke-width=\"{}\"", if colour == BLIND { 4.0 } else { 2.2 }), runs);
    }
    let mut taken = HashSet::new();
    for (number, guard) in plan.guards.iter().enumerate() {
        let at = at_distance(guard.distance);
        if taken.len() < 1500 && taken.insert(at.map(|pixels| (pixels / 3.0) as i64)) {
            canvas.marker(at, 3.0, if guard.spare { "#fff" } else { COLOURS[number % COLOURS.len()] }, guard.existing);
        }
    }

    canvas.text([track[0][0], track[0][1] - 9.0], "text-anchor=\"middle\" font-weight=\"bold\"", "start");
    Ok(panel.finish(canvas, metres_per_pixel, unit))
}
