//! Computes directions from an eye relative to true north, and the bearings at which a camera that is not tilted has a
//! point in its picture.

use super::SAME_LENGTH;
use super::path::End;
use super::place::{Cell, GroundPoint, MapPosition, Vector, cross, dot, lerp, unit};
use super::track::Leg;

/// A point that is up to this many metres outside a picture's edge counts as on the edge.
pub(super) const ON_EDGE: f64 = 4.0 * SAME_LENGTH;

/// A field of view that depends on bearing alone. It holds the directions of its left edge and of its right edge for
/// each whole degree of bearing.
pub(crate) struct Wedge {
    pub fov: f64,
    edges: [Vec<(f64, f64)>; 2],
}

impl Wedge {
    pub fn new(fov: f64) -> Self {
        Self {
            fov,
            edges: [-1.0, 1.0].map(|side| (0..360).map(|bearing| edge_of(bearing.into(), side, fov)).collect()),
        }
    }
}

/// Returns the sine and the cosine of the bearing of a picture's edge. `side` is -1 for the left, and 1 for the right.
fn edge_of(azimuth: f64, side: f64, fov: f64) -> (f64, f64) {
    (azimuth + side * fov / 2.0).to_radians().sin_cos()
}

/// Returns how many metres a point is on the inner side of a picture's edge.
fn inside([east, north]: [f64; 2], side: f64, (sin, cos): (f64, f64)) -> f64 {
    side * (north * sin - east * cos) + ON_EDGE
}

/// Returns the least and the greatest bearing of a camera that has a point in its picture.
fn bearings_at([east, north]: [f64; 2], fov: f64) -> (f64, f64) {
    let (middle, slack) =
        (east.atan2(north).to_degrees(), (ON_EDGE / (east * east + north * north).sqrt()).to_degrees());
    let half = (fov / 2.0 + slack).min(180.0);
    (middle - half, middle + half)
}

/// The directions of east and north at one ground point.
pub(crate) struct Compass<'a> {
    ground_point: &'a GroundPoint,
    axes: [Vector; 2],
}

impl<'a> Compass<'a> {
    /// Makes the compass at `ground_point`. On a plane, north is the direction of the y axis.
    pub fn at(ground_point: &'a GroundPoint, is_on_earth: bool) -> Self {
        if !is_on_earth {
            return Self { ground_point, axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]] };
        }
        let ([x, y, _], [columns, rows]) = (ground_point.position.0, ground_point.on[0].gradient);
        let normal = unit(cross(columns, rows));
        let up = normal.map(|part| part * dot(normal, ground_point.position.0).signum());
        let east = if x == 0.0 && y == 0.0 { [0.0, 1.0, 0.0] } else { unit([-y, x, 0.0]) };
        Self { ground_point, axes: [east, cross(up, east)] }
    }

    /// Returns how many metres east and north of the ground point `position` is.
    fn local(&self, position: MapPosition) -> [f64; 2] {
        self.axes.map(|axis| dot(self.ground_point.position.to(position), axis))
    }

    /// Returns the azimuth of `position` in degrees, from 0 to under 360.
    pub fn azimuth_to(&self, position: MapPosition) -> f64 {
        let [east, north] = self.local(position);
        (east.atan2(north).to_degrees() + 360.0) % 360.0
    }

    /// Returns the least and the greatest bearing of a camera that has in its picture any part of the short, straight
    /// line between `ends`. The bearings may be under 0 or over 360.
    pub fn bearings_to(&self, ends: [MapPosition; 2], fov: f64) -> (f64, f64) {
        let [first, last] = ends.map(|end| bearings_at(self.local(end), fov));
        let turn = 360.0 * ((first.0 + first.1 - last.0 - last.1) / 720.0).round();
        (first.0.min(last.0 + turn), first.1.max(last.1 + turn))
    }

    /// Returns the least and the greatest bearing of a camera that has `position` in its picture.
    pub fn bearings_to_point(&self, position: MapPosition, fov: f64) -> (f64, f64) {
        bearings_at(self.local(position), fov)
    }

    /// Returns how many metres east, north and up `target` appears from `eye`, which must be over the compass's ground
    /// point. Ground at distance `d` drops by `drop * d²`.
    pub fn direction_to(&self, eye: End, target: End, drop: f64) -> Vector {
        let [east, north] = self.local(target.ground_point.position);
        [east, north, target.elevation() - eye.elevation() - drop * (east * east + north * north)]
    }

    /// Splits `leg` into straight parts. Returns, for each part, the distances of its ends along the line, and their
    /// directions from `eye`.
    pub fn chords_of(&self, eye: End, leg: &Leg, drop: f64) -> impl Iterator<Item = ([f64; 2], [Vector; 2])> {
        let ([first, last], eye) = ([0, 1].map(|end| self.local(leg.ends[end].position)), eye.elevation());
        leg.chords().map(move |(shares, elevations)| {
            let direction = |end: usize| {
                let [east, north] = [0, 1].map(|axis| lerp(first[axis], last[axis], shares[end]));
                [east, north, elevations[end] - eye - drop * (east * east + north * north)]
            };
            (shares.map(|share| leg.distance_at(share)), [direction(0), direction(1)])
        })
    }

    /// Cuts a stretch of `leg` into *sectors*: pieces that cameras on the same whole degrees of bearing frame
    /// throughout. Calls `visit` with each sector's end, as a distance along the line, and with the least and the
    /// greatest bearing of a camera that frames the sector.
    pub fn sectors(&self, leg: &Leg, (from, to): (f64, f64), wedge: &Wedge, mut visit: impl FnMut(f64, (f64, f64))) {
        /// A sector is at least this many metres long, so that the edges of two pictures that meet make one cut.
        const SHORTEST: f64 = 2e-4;
        let [first, last] = [0, 1].map(|end| self.local(leg.ends[end].position));
        let place = |distance: f64| [0, 1].map(|axis| lerp(first[axis], last[axis], leg.share_at(distance)));
        let ends = [from, to].map(place);
        let [start, end] = ends.map(|[east, north]| east.atan2(north).to_degrees());
        let end = end + 360.0 * ((start - end) / 360.0).round();
        let mut cuts = Vec::new();
        for (side, edges) in [-1.0, 1.0].into_iter().zip(&wedge.edges) {
            let [least, most] = [start.min(end), start.max(end)].map(|direction| direction - side * wedge.fov / 2.0);
            for bearing in least.floor() as i64..=most.ceil() as i64 {
                let [start, end] = ends.map(|end| inside(end, side, edges[bearing.rem_euclid(360) as usize]));
                cuts.extend(((start < 0.0) != (end < 0.0)).then(|| lerp(from, to, start / (start - end))));
            }
        }
        cuts.sort_by(f64::total_cmp);
        let mut reached = from;
        for cut in cuts.into_iter().filter(|&cut| cut < to - SHORTEST).chain([to]) {
            if cut > reached + SHORTEST || cut == to {
                visit(cut, bearings_at(place((reached + cut) / 2.0), wedge.fov));
                reached = cut;
            }
        }
    }

    /// Returns roughly where on the ground's grid a move of `metres` along `azimuth` ends. The result is for drawing.
    pub fn cell_toward(&self, azimuth: f64, metres: f64) -> Cell {
        let ((sin, cos), on) = (azimuth.to_radians().sin_cos(), &self.ground_point.on[0]);
        let step = [0, 1, 2].map(|axis| metres * (sin * self.axes[0][axis] + cos * self.axes[1][axis]));
        Cell([0, 1].map(|axis| on.cell[axis] + dot(on.gradient[axis], step)))
    }
}
