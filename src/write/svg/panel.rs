//! A map's panel: the projection from map coordinates to the pixels of the plot.

use super::{LEFT, RIGHT};
use crate::dem::crs::{Frame, nearest_turn};
use crate::dem::{Basemap, bounds};

pub(super) const WIDTH: f64 = RIGHT - LEFT;
const MARGIN: f64 = 28.0;

pub(super) struct Panel<'a> {
    pub map: &'a Basemap,
    pub top: f64,
    pub height: f64,
    pub metres_per_pixel: f64,
    /// For a map in degrees: the units in a whole turn, the central longitude, and the cosine of the central latitude,
    /// by which longitudes are narrowed.
    degrees: Option<(f64, f64, f64)>,
    centre: [f64; 2],
    /// The number of pixels for each unit of the map's y.
    scale: f64,
}

impl<'a> Panel<'a> {
    /// Makes the panel that holds `positions`, which are in the CRS of `map`, within a height of `tallest` pixels.
    pub fn around(positions: &[[f64; 2]], map: &'a Basemap, tallest: f64) -> Self {
        let top = 2.0;
        let middle = positions[positions.len() / 2];
        let narrowing = |turn: f64| (middle[1] / turn * std::f64::consts::TAU).cos().max(0.01);
        let degrees = map.frame.turn().map(|turn| (turn, middle[0], narrowing(turn)));
        let mut panel = Self { map, top, height: 0.0, metres_per_pixel: 1.0, degrees, centre: [0.0; 2], scale: 1.0 };
        let [east, north] = bounds(positions.iter().map(|&at| panel.flat(at)));
        panel.scale = ((WIDTH - 2.0 * MARGIN) / (east[1] - east[0])).min(tallest / (north[1] - north[0]));
        panel.height = ((north[1] - north[0]) * panel.scale + 2.0 * MARGIN).max(240.0).round();
        panel.centre = [(east[0] + east[1]) / 2.0, (north[0] + north[1]) / 2.0];
        let mut ends = [0.0, 1.0].map(|step| panel.on_map([WIDTH / 2.0 + step, panel.height / 2.0]));
        let metres = map.frame.ground(&mut ends).map(|()| map.frame.course(ends[0], ends[1]).0);
        Self { metres_per_pixel: metres.ok().filter(|metres| metres.is_normal()).unwrap_or(1.0), ..panel }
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

    /// Returns the map position of a pixel, which is counted from the panel's top left corner.
    pub fn on_map(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let narrowing = self.degrees.map_or(1.0, |degrees| degrees.2);
        [
            ((x - WIDTH / 2.0) / self.scale + self.centre[0]) / narrowing,
            self.centre[1] - (y - self.height / 2.0) / self.scale,
        ]
    }

    /// Returns the rotation of a north arrow in the middle of the panel, in degrees clockwise.
    pub fn north(&self) -> f64 {
        let (frame, middle) = (&self.map.frame, self.on_map([WIDTH / 2.0, self.height / 2.0]));
        let Some(angles) = frame.earth().and_then(|earth| Frame::parse(Some(&earth.angles)).ok()) else { return 0.0 };
        let mut ends = [middle; 2];
        let _ = frame.transform(&angles, &mut ends);
        ends[1][1] += 1e-4;
        let _ = angles.transform(frame, &mut ends);
        let [from, to] = ends.map(|at| self.pixel(at));
        Some((to[0] - from[0]).atan2(from[1] - to[1]).to_degrees()).filter(|turn| turn.is_finite()).unwrap_or(0.0)
    }
}
