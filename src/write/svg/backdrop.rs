//! What a map's lines are drawn over: hillshade, trees, buildings and zones.

use std::fmt::Write;

use base64::Engine;

use super::LEFT;
use super::canvas::Canvas;
use super::legend::{Key, Legend};
use super::panel::{Panel, WIDTH};
use crate::dem::crs::Frame;
use crate::error::{Result, error};
use crate::job::Job;
use crate::options::Shape;

/// If the panel holds more raster cells than this, only the ground near the lines is read.
const MAX_CELLS: f64 = 3e7;

/// The most buildings that are drawn.
const MAX_BUILDINGS: usize = 30_000;

/// A canopy or an obstacle is shown where it is more than this many metres above the ground.
const LOWEST_SHOWN: f64 = 2.0;

/// The legend's label and the colour for the zones to forbid, to allow and to ignore.
pub(super) const ZONES: [(&str, &str); 3] = [("forbidden", "#c2477f"), ("allowed", "#3c8f3c"), ("ignored", "#5f6770")];

/// Draws the backdrop of `panel`. `foreground` has the pixels of whatever will be drawn over it, and is empty if the
/// whole panel matters. A layer that cannot be read is left out, as that takes nothing from the plan.
pub(super) fn draw(canvas: &mut Canvas, panel: &Panel, foreground: &[[f64; 2]], job: &Job, legend: &mut Legend) {
    let _ = draw_rasters(canvas, panel, foreground, legend);
    let _ = draw_buildings(canvas, panel, legend);
    let _ = draw_zones(canvas, panel, job, legend);
}

fn draw_rasters(canvas: &mut Canvas, panel: &Panel, foreground: &[[f64; 2]], legend: &mut Legend) -> Result<()> {
    let Panel { map, top, height, metres_per_pixel, .. } = *panel;
    // One pixel of an image is `grain` pixels of the plot across.
    let grain = if canvas.is_fine { 1.0 } else { 2.0 };
    let size = [WIDTH, height].map(|pixels| (pixels / grain).ceil() as usize);
    let is_vast = !foreground.is_empty() && WIDTH * height * (metres_per_pixel / map.cell_size).powi(2) > MAX_CELLS;
    let near = is_vast.then(|| corridor(foreground, [LEFT, top], size, grain));
    let place = |index: usize| match near.as_ref().is_none_or(|near| near[index]) {
        true => panel.on_map([index % size[0], index / size[0]].map(|k| (k as f64 + 0.5) * grain)),
        false => [f64::NAN; 2],
    };
    let mut add = |image: String| {
        let [width, height] = size.map(|count| count as f64 * grain);
        let place = format!("x=\"{LEFT}\" y=\"{top}\" width=\"{width}\" height=\"{height}\"");
        let _ = writeln!(canvas.elements, "<image {place} xlink:href=\"{image}\"/>");
    };
    let points = Vec::from_iter((0..size[0] * size[1]).map(place));
    let ground = map.ground_at(&points)?;
    add(data_url(&hillshade(&ground, size, grain * metres_per_pixel), size, None)?);
    if !is_vast && ground.iter().any(|elevation| elevation.is_nan()) {
        legend.add("no elevations", Key::Area("#fff"));
    }
    let kinds = [("trees", "#5b9a55"), ("obstacles", "#8c7f70")];
    for (heights, (name, colour)) in map.standing_at(&points, &ground)?.into_iter().zip(kinds) {
        let Some(heights) = heights else { continue };
        add(data_url(
            &Vec::from_iter(heights.iter().map(|&height| u8::from(height > LOWEST_SHOWN))),
            size,
            Some(rgb(colour)),
        )?);
        legend.add(name, Key::Area(colour));
    }
    Ok(())
}

fn draw_buildings(canvas: &mut Canvas, panel: &Panel, legend: &mut Legend) -> Result<()> {
    const COLOUR: &str = "#6f6459";
    let corners = [[0.0, 0.0], [WIDTH, 0.0], [0.0, panel.height], [WIDTH, panel.height]].map(|at| panel.on_map(at));
    let (mut rings, mut count) = (Vec::new(), 0);
    panel.map.each_building(&corners, &mut |building_rings| {
        count += 1;
        rings.extend(building_rings.into_iter().filter(|_| count <= MAX_BUILDINGS));
    })?;
    let outlines = rings.iter().map(|ring| ring.iter().map(|&at| panel.pixel(at)));
    canvas
        .path(&format!("class=\"buildings\" fill=\"{COLOUR}\" fill-opacity=\"0.75\" fill-rule=\"evenodd\""), outlines);
    if count > 0 {
        legend.add(if count > MAX_BUILDINGS { "some of the buildings" } else { "buildings" }, Key::Area(COLOUR));
    }
    Ok(())
}

fn draw_zones(canvas: &mut Canvas, panel: &Panel, job: &Job, legend: &mut Legend) -> Result<()> {
    for (zones, (name, colour)) in job.zones().into_iter().zip(ZONES).filter(|(zones, _)| !zones.is_empty()) {
        legend.add(name, Key::Area(colour));
        for zone in zones {
            let Shape::Area(polygon, crs) = &zone.shape else { continue };
            let crs = crs.as_deref().or(job.options.line_crs.as_deref()).filter(|_| panel.map.raster.has_crs());
            let (frame, rings) = (Frame::parse(crs)?, [polygon.exterior()].into_iter().chain(polygon.interiors()));
            let mut rings = Vec::from_iter(rings.map(|ring| Vec::from_iter(ring.coords().map(|at| [at.x, at.y]))));
            rings.iter_mut().try_for_each(|ring| frame.transform(&panel.map.frame, ring))?;
            let style = format!(
                "class=\"zone\" fill=\"{colour}\" fill-opacity=\"0.16\" fill-rule=\"evenodd\" stroke=\"{colour}\""
            );
            canvas.path(&style, rings.iter().map(|ring| ring.iter().map(|&at| panel.pixel(at))));
        }
    }
    Ok(())
}

/// Returns which pixels of the hillshade are close to `foreground`.
fn corridor(foreground: &[[f64; 2]], corner: [f64; 2], size: [usize; 2], grain: f64) -> Vec<bool> {
    const REACH: usize = 9;
    let mut near = vec![false; size[0] * size[1]];
    for at in foreground {
        let [column, row] = [0, 1].map(|axis| ((at[axis] - corner[axis]) / grain) as usize);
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

/// Returns a hillshade of `ground` in pale greys, lit from the north-west and 45° up. A pixel with no ground is white.
fn hillshade(ground: &[f64], [width, height]: [usize; 2], spacing: f64) -> Vec<u8> {
    let shade = |index: usize| {
        let (x, y) = (index % width, index / width);
        let east =
            (ground[y * width + (x + 1).min(width - 1)] - ground[y * width + x.saturating_sub(1)]) / (2.0 * spacing);
        let south =
            (ground[(y + 1).min(height - 1) * width + x] - ground[y.saturating_sub(1) * width + x]) / (2.0 * spacing);
        let light =
            (std::f64::consts::FRAC_1_SQRT_2 + 0.5 * (east + south)) / (1.0 + east * east + south * south).sqrt();
        // The shades are limited to multiples of 4, because few shades compress well.
        if light.is_nan() { 255 } else { (100.0 + 165.0 * light).clamp(120.0, 251.0) as u8 & !3 }
    };
    (0..ground.len()).map(shade).collect()
}

/// Returns the red, green and blue of a colour such as `#5b9a55`.
pub(super) fn rgb(colour: &str) -> [u8; 3] {
    [1, 3, 5].map(|start| u8::from_str_radix(&colour[start..start + 2], 16).unwrap_or_default())
}

/// Encodes `pixels` as the data URL of a greyscale PNG. With a `tint`, the PNG is instead clear where a pixel is 0 and
/// tinted where it is 1.
pub(super) fn data_url(pixels: &[u8], [width, height]: [usize; 2], tint: Option<[u8; 3]>) -> Result<String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_compression(png::Compression::High);
    if let Some(tint) = tint {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette([tint, tint].concat());
        encoder.set_trns(&[0_u8, 140][..]);
    }
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.map_err(|cause| error!(Internal, "cannot draw the backdrop: {cause}"))?;
    Ok(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes)))
}
