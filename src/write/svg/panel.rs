//! What every map has: its projection onto the sheet, its hillshade, and its scale.

use std::fmt::Write;

use base64::Engine;

use super::canvas::{Canvas, grouped, round_step};
use super::{INK, LEFT, RIGHT};
use crate::dem::crs::nearest_turn;
use crate::dem::{Drape, bounds};
use crate::error::{Result, error};

/// Neighbouring guards get different ones. None is red, which is for blind stretches.
pub(super) const COLOURS: [&str; 6] = ["#0b5cad", "#e69f00", "#009e73", "#8e44ad", "#1ab0d8", "#7a5c00"];

/// One pixel of the hillshade is this many of the plot's across.
const GRAIN: f64 = 2.0;

/// If the panel holds more raster cells than this, only the ground near the line is read.
const MAX_CELLS: f64 = 3e7;

const WIDTH: f64 = RIGHT - LEFT;
const MARGIN: f64 = 28.0;

pub(super) struct Panel<'a> {
    drape: &'a Drape,
    top: f64,
    height: f64,
    /// For a map in degrees: a whole turn, the longitude that it is drawn around, and how short a degree of that is.
    degrees: Option<(f64, f64, f64)>,
    centre: [f64; 2],
    /// Pixels for each unit of the map's y.
    scale: f64,
}

impl<'a> Panel<'a> {
    /// The panel that holds some positions, in the CRS of `drape`, within `tallest` pixels.
    pub fn around(positions: &[[f64; 2]], drape: &'a Drape, top: f64, tallest: f64) -> Self {
        let middle = positions[positions.len() / 2];
        let narrowing = |turn: f64| (middle[1] / turn * std::f64::consts::TAU).cos().max(0.01);
        let degrees = drape.frame().turn().map(|turn| (turn, middle[0], narrowing(turn)));
        let mut panel = Self { drape, top, height: 0.0, degrees, centre: [0.0; 2], scale: 1.0 };
        let [east, north] = bounds(positions.iter().map(|&at| panel.flat(at)));
        panel.scale = ((WIDTH - 2.0 * MARGIN) / (east[1] - east[0])).min(tallest / (north[1] - north[0]));
        panel.height = (((north[1] - north[0]) * panel.scale + 2.0 * MARGIN).max(160.0) / GRAIN).round() * GRAIN;
        Self { centre: [(east[0] + east[1]) / 2.0, (north[0] + north[1]) / 2.0], ..panel }
    }

    fn flat(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.degrees.map_or(x, |(turn, middle, narrowing)| nearest_turn(x, middle, turn) * narrowing), y]
    }

    pub fn pixel(&self, at: [f64; 2]) -> [f64; 2] {
        let [x, y] = self.flat(at);
        [
            LEFT + WIDTH / 2.0 + (x - self.centre[0]) * self.scale,
            self.top + self.height / 2.0 - (y - self.centre[1]) * self.scale,
        ]
    }

    /// The map position of a pixel, counted from the panel's corner.
    fn on_map(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let narrowing = self.degrees.map_or(1.0, |degrees| degrees.2);
        [
            ((x - WIDTH / 2.0) / self.scale + self.centre[0]) / narrowing,
            self.centre[1] - (y - self.height / 2.0) / self.scale,
        ]
    }

    /// `track` has the pixels of whatever is drawn over it.
    pub fn draw_ground(&self, canvas: &mut Canvas, track: &[[f64; 2]], metres_per_pixel: f64) -> Result<()> {
        let Self { top, height, .. } = *self;
        let size = [WIDTH, height].map(|pixels| (pixels / GRAIN) as usize);
        let near = (WIDTH * height * (metres_per_pixel / self.drape.cell_size).powi(2) > MAX_CELLS)
            .then(|| corridor(track, [LEFT, top], size));
        let place = |index: usize| match near.as_ref().is_none_or(|near| near[index]) {
            true => self.on_map([index % size[0], index / size[0]].map(|k| (k as f64 + 0.5) * GRAIN)),
            false => [f64::NAN; 2],
        };
        // Ground away from the line that cannot be read takes nothing from the plan, only from its backdrop.
        if let Ok(ground) = self.drape.ground_at((0..size[0] * size[1]).map(place).collect()) {
            let image =
                base64::engine::general_purpose::STANDARD.encode(hillshade(&ground, size, GRAIN * metres_per_pixel)?);
            let _ = writeln!(
                canvas.0,
                "<image x=\"{LEFT}\" y=\"{top}\" width=\"{WIDTH}\" height=\"{height}\" xlink:href=\"data:image/png;base64,{image}\"/>"
            );
        }
        Ok(())
    }

    /// Draws the scale and the frame, and returns where the panel ends.
    pub fn finish(&self, canvas: &mut Canvas, metres_per_pixel: f64, unit: &str) -> f64 {
        let (bar, bottom) = (round_step(60.0 * metres_per_pixel), self.top + self.height);
        let (corner, end) = ([LEFT + 14.0, bottom - 12.0], LEFT + 14.0 + bar / metres_per_pixel);
        canvas.path(&format!("stroke=\"{INK}\" stroke-width=\"3\""), [[corner, [end, corner[1]]]]);
        canvas.text(
            [end + 6.0, corner[1] + 4.0],
            "",
            &if bar >= 1000.0 { grouped(bar / 1000.0) + " km" } else { grouped(bar) + unit },
        );
        canvas.frame([LEFT, self.top], [RIGHT, bottom]);
        canvas.text(
            [RIGHT, bottom + 20.0],
            "text-anchor=\"end\" fill=\"#5f6770\"",
            "Each stretch has the colour of its nearest watcher",
        );
        bottom
    }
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
