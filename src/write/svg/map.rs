//! The map panel: hillshade, the line, the guards, and who watches what.

use std::collections::HashSet;
use std::fmt::Write;

use base64::Engine;

use super::canvas::{Canvas, grouped, round_step};
use super::{BLIND, INK, LEFT, RIGHT, VOID, sight_lines};
use crate::dem::bounds;
use crate::dem::crs::nearest_turn;
use crate::error::{Result, error};
use crate::plan::{Plan, Reason};

/// Neighbouring guards get different ones. None is red, which is for blind stretches.
const COLOURS: [&str; 6] = ["#0b5cad", "#e69f00", "#009e73", "#8e44ad", "#1ab0d8", "#7a5c00"];

/// One pixel of the hillshade is this many of the plot's across.
const GRAIN: f64 = 2.0;

/// If the panel holds more raster cells than this, only the ground near the line is read.
const MAX_CELLS: f64 = 3e7;

/// Draws the panel, if the plan has a raster, and returns where it ends.
pub(super) fn draw(canvas: &mut Canvas, plan: &Plan, top: f64, unit: &str) -> Result<f64> {
    let profile = &plan.profile;
    let Some((drape, positions)) = profile.drape().zip(profile.positions()) else { return Ok(top) };
    let turn = drape.frame().turn();
    let middle = positions[positions.len() / 2];
    // Degrees of longitude are narrowed to their length here.
    let narrow = turn.map_or(1.0, |turn| (middle[1] / turn * std::f64::consts::TAU).cos().max(0.01));
    let flat = |[x, y]: [f64; 2]| [turn.map_or(x, |turn| nearest_turn(x, middle[0], turn)) * narrow, y];
    let [east, north] = bounds(positions.iter().map(|&at| flat(at)));
    let (width, margin) = (RIGHT - LEFT, 28.0);
    let scale = ((width - 2.0 * margin) / (east[1] - east[0])).min(520.0 / (north[1] - north[0]));
    let height = (((north[1] - north[0]) * scale + 2.0 * margin).max(160.0) / GRAIN).round() * GRAIN;
    let centre = [(east[0] + east[1]) / 2.0, (north[0] + north[1]) / 2.0];
    let pixel = |at: [f64; 2]| {
        [LEFT + width / 2.0 + (flat(at)[0] - centre[0]) * scale, top + height / 2.0 - (at[1] - centre[1]) * scale]
    };
    let on_map =
        |[x, y]: [f64; 2]| [((x - width / 2.0) / scale + centre[0]) / narrow, centre[1] - (y - height / 2.0) / scale];
    let at_distance = |distance: f64| pixel(profile.position_at(distance).unwrap_or(middle));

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

    let size = [width, height].map(|pixels| (pixels / GRAIN) as usize);
    let near = (width * height * (metres_per_pixel / drape.cell_size).powi(2) > MAX_CELLS)
        .then(|| corridor(&track, [LEFT, top], size));
    let place = |index: usize| match near.as_ref().is_none_or(|near| near[index]) {
        true => on_map([index % size[0], index / size[0]].map(|k| (k as f64 + 0.5) * GRAIN)),
        false => [f64::NAN; 2],
    };
    // Ground away from the line that cannot be read takes nothing from the plan, only from its backdrop.
    if let Ok(ground) = drape.ground_at((0..size[0] * size[1]).map(place).collect()) {
        let image =
            base64::engine::general_purpose::STANDARD.encode(hillshade(&ground, size, GRAIN * metres_per_pixel)?);
        let _ = writeln!(
            canvas.0,
            "<image x=\"{LEFT}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" xlink:href=\"data:image/png;base64,{image}\"/>"
        );
    }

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

    let bar = round_step(60.0 * metres_per_pixel);
    let (corner, end) = ([LEFT + 14.0, top + height - 12.0], LEFT + 14.0 + bar / metres_per_pixel);
    canvas.path(&format!("stroke=\"{INK}\" stroke-width=\"3\""), [[corner, [end, corner[1]]]]);
    canvas.text(
        [end + 6.0, corner[1] + 4.0],
        "",
        &if bar >= 1000.0 { grouped(bar / 1000.0) + " km" } else { grouped(bar) + unit },
    );
    canvas.text([track[0][0], track[0][1] - 9.0], "text-anchor=\"middle\" font-weight=\"bold\"", "start");
    canvas.frame([LEFT, top], [RIGHT, top + height]);
    canvas.text(
        [RIGHT, top + height + 20.0],
        "text-anchor=\"end\" fill=\"#5f6770\"",
        "Each stretch has the colour of its nearest watcher",
    );
    Ok(top + height)
}

/// Which pixels of the hillshade are close to the line.
fn corridor(track: &[[f64; 2]], corner: [f64; 2], size: [usize; 2]) -> Vec<bool> {
    const REACH: usize = 9;
    let mut near = vec![false; size[0] * size[1]];
    for at in track {
        let [column, row] = [0, 1].map(|axis| ((at[axis] - corner[axis]) / GRAIN) as usize);
        let around =
            |middle: usize, count: usize| middle.saturating_sub(REACH)..middle.saturating_add(REACH + 1).min(count);
        for y in around(row, size[1]) {
            around(column, size[0])
                .filter(|x| x.abs_diff(column).pow(2) + y.abs_diff(row).pow(2) <= REACH * REACH)
                .for_each(|x| near[y * size[0] + x] = true);
        }
    }
    near
}

/// A pale grey PNG, lit from the north-west and 45° up, and white where there is no ground.
fn hillshade(ground: &[f64], [width, height]: [usize; 2], spacing: f64) -> Result<Vec<u8>> {
    let shade = |index: usize| {
        let (x, y) = (index % width, index / width);
        let east =
            (ground[y * width + (x + 1).min(width - 1)] - ground[y * width + x.saturating_sub(1)]) / (2.0 * spacing);
        let south =
            (ground[(y + 1).min(height - 1) * width + x] - ground[y.saturating_sub(1) * width + x]) / (2.0 * spacing);
        let light =
            (std::f64::consts::FRAC_1_SQRT_2 + 0.5 * (east + south)) / (1.0 + east * east + south * south).sqrt();
        // Few shades compress well.
        if light.is_nan() { 255 } else { (100.0 + 165.0 * light).clamp(120.0, 251.0) as u8 & !3 }
    };
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_compression(png::Compression::High);
    let pixels: Vec<u8> = (0..ground.len()).map(shade).collect();
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&pixels))
        .map_err(|cause| error!(Internal, "cannot draw the hillshade: {cause}"))?;
    Ok(bytes)
}
