//! Bearings from true north, and the part of a leg that a camera has in its picture.

use super::SAME_LENGTH;
use super::intervals::Intervals;
use super::place::{Cell, MapPosition, Station, Vector, cross, dot, unit};
use super::track::Leg;

/// East and north at one station.
pub(crate) struct Compass<'a> {
    station: &'a Station,
    axes: [Vector; 2],
}

impl<'a> Compass<'a> {
    /// On a plane, north is the way of its y.
    pub fn at(station: &'a Station, is_on_earth: bool) -> Self {
        if !is_on_earth {
            return Self { station, axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]] };
        }
        let ([x, y, _], [columns, rows]) = (station.position.0, station.on[0].gradient);
        let normal = unit(cross(columns, rows));
        let up = normal.map(|part| part * dot(normal, station.position.0).signum());
        let east = if x == 0.0 && y == 0.0 { [0.0, 1.0, 0.0] } else { unit([-y, x, 0.0]) };
        Self { station, axes: [east, cross(up, east)] }
    }

    /// How many metres east and north a position is.
    fn local(&self, position: MapPosition) -> [f64; 2] {
        self.axes.map(|axis| dot(self.station.position.to(position), axis))
    }

    /// The bearing of a position, from -180 to 180.
    pub fn bearing_of(&self, position: MapPosition) -> f64 {
        let [east, north] = self.local(position);
        east.atan2(north).to_degrees()
    }

    /// The least and the greatest bearing of a camera that has a position in its picture. They may pass 0 or 360.
    pub fn bearings_to(&self, position: MapPosition, fov: f64) -> (f64, f64) {
        let [east, north] = self.local(position);
        let (middle, slack) = (east.atan2(north).to_degrees(), (SAME_LENGTH / east.hypot(north)).to_degrees());
        let half = (fov / 2.0 + slack).min(180.0);
        (middle - half, middle + half)
    }

    /// The parts of a leg that are in a camera's picture, as distances along the line.
    pub fn framed(&self, leg: &Leg, azimuth: f64, fov: f64) -> Intervals {
        let ends = [0, 1].map(|end| self.local(leg.ends[end].position));
        // For each edge of the picture, how far inside it the ends of the leg are.
        let inside = [-1.0, 1.0].map(|side| {
            let (sin, cos) = (azimuth + side * fov / 2.0).to_radians().sin_cos();
            ends.map(|[east, north]| side * (north * sin - east * cos) + 4.0 * SAME_LENGTH)
        });
        let [left, right] = inside.map(|[start, end]| match (start < 0.0, end < 0.0) {
            (false, false) => None,
            (true, true) => Some((0.0, 1.0)),
            (true, false) => Some((0.0, start / (start - end))),
            (false, true) => Some((start / (start - end), 1.0)),
        });
        let outside = match fov <= 180.0 {
            true => [left, right],
            false => [left.zip(right).map(|(a, b)| (a.0.max(b.0), a.1.min(b.1))), None],
        };
        let mut framed = Intervals::one(leg.from, leg.to);
        for (from, to) in outside.into_iter().flatten() {
            framed.remove(leg.distance_at(from), leg.distance_at(to));
        }
        framed
    }

    /// About where on the ground's grid a bearing leads, for drawing.
    pub fn cell_toward(&self, azimuth: f64, metres: f64) -> Cell {
        let ((sin, cos), on) = (azimuth.to_radians().sin_cos(), &self.station.on[0]);
        let step = [0, 1, 2].map(|axis| metres * (sin * self.axes[0][axis] + cos * self.axes[1][axis]));
        Cell([0, 1].map(|axis| on.cell[axis] + dot(on.gradient[axis], step)))
    }
}
