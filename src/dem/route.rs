//! A *route* is a line laid on a grid. It maps a distance along the line to a position on the map and on the grid.
//!
//! Between vertices, a line in degrees follows the geodesic, and any other line runs straight in its own CRS. Neither
//! kind is straight on the grid, nor evenly spaced on the ground. So each segment is halved into *pieces* until each
//! piece is both, to within a tolerance. The ends of the pieces are *knots*.

use geographiclib_rs::DirectGeodesic;

use super::crs::{Frame, nearest_turn};
use super::grid::{Grid, bounds};
use crate::chain::{mix, within_limit};
use crate::error::{Number, Result, fail};
use crate::message::option;
use crate::sight::terrain::{Cell, Heights};
use crate::support::memory;
use crate::support::progress::Control;

/// The greatest error allowed at a piece's middle: in cells on the grid, and in metres along the line.
const TOLERANCE: f64 = 1e-4;

/// No piece is longer than this many metres, so that none can bow right across a grid unnoticed.
const LONGEST_PIECE: f64 = 20_000.0;

/// An end of a piece of a route.
#[derive(Clone, Copy)]
pub(super) struct Knot {
    segment: usize,
    /// The knot's position along its segment, from 0 to 1. A vertex is the end of one segment and the start of the
    /// next.
    share: f64,
    pub distance: f64,
    /// The knot's ground coordinates, as [`Frame::ground`] gives them.
    pub ground: [f64; 2],
    pub cell: Cell,
    /// Whether the piece that ends here is straight on the grid. A piece that is not lies off the grid, or crosses a
    /// discontinuity of the projection.
    pub is_straight: bool,
    /// Whether the piece that ends here needs no more halving.
    is_final: bool,
}

impl Knot {
    pub fn is_vertex(&self) -> bool {
        self.share == 1.0
    }
}

pub(super) struct Route {
    pub frame: Frame,
    pub vertices: Vec<[f64; 2]>,
    /// For a line in degrees, each segment's length and initial bearing.
    courses: Vec<(f64, f64)>,
    /// For a line in degrees, the middle of the range of its longitudes: 0 for ±180°, or 180° for 0 to 360°.
    middle: f64,
    pub knots: Vec<Knot>,
}

impl Route {
    pub fn new(vertices: Vec<[f64; 2]>, frame: Frame, grid: &Grid, control: &Control) -> Result<Self> {
        let turn = frame.turn();
        let past_half = turn.filter(|turn| vertices.iter().any(|at| at[0] > turn / 2.0));
        let mut route =
            Self { middle: past_half.unwrap_or(0.0) / 2.0, frame, vertices, courses: Vec::new(), knots: Vec::new() };
        let ends = (0..route.vertices.len()).map(|vertex| (vertex.max(1) - 1, f64::from(vertex > 0)));
        route.knots = route.knots_at(&memory::collect(ends)?, grid)?;
        if let Some(index) = route.knots.iter().position(|knot| knot.ground[0].is_nan()) {
            let ([x, y], crs) = (route.vertices[index].map(Number), route.frame.0.as_ref().map_or("", |crs| &crs.name));
            let swap = if turn.is_some() && x.0.abs() <= 90.0 && y.0.abs() <= 360.0 {
                "; swapping x and y would fit, for longitude comes first"
            } else {
                ""
            };
            fail!(
                Input,
                "vertex {index}, at ({x}, {y}), is not a place on the earth in {crs}{swap}; if the line is in another CRS, state it with {}",
                option("line-crs")
            );
        }
        if turn.is_some() {
            route.courses =
                memory::collect(route.knots.windows(2).map(|pair| route.frame.course(pair[0].ground, pair[1].ground)))?;
        }
        while route.frame.earth().is_some() && route.halve(grid, control)? {}
        for index in 1..route.knots.len() {
            let (before, knot) = (route.knots[index - 1], route.knots[index]);
            route.knots[index].distance = before.distance + route.length(&before, &knot);
            route.knots[index].cell = unwrapped(knot.cell, before.cell, grid);
        }
        Ok(route)
    }

    pub fn total_length(&self) -> f64 {
        self.knots[self.knots.len() - 1].distance
    }

    /// Returns the share of `end`'s segment at which the piece from `start` begins.
    fn start_share(start: &Knot, end: &Knot) -> f64 {
        if start.segment == end.segment { start.share } else { 0.0 }
    }

    fn length(&self, start: &Knot, end: &Knot) -> f64 {
        match self.courses.get(end.segment) {
            Some((length, _)) => length * (end.share - Self::start_share(start, end)),
            None => self.frame.course(start.ground, end.ground).0,
        }
    }

    /// Halves each piece that is not yet within tolerance, and returns whether any was halved.
    fn halve(&mut self, grid: &Grid, control: &Control) -> Result<bool> {
        let open = self.knots.windows(2).filter(|pair| !pair[1].is_final);
        let places: Vec<_> =
            open.map(|pair| (pair[1].segment, (Self::start_share(&pair[0], &pair[1]) + pair[1].share) / 2.0)).collect();
        let mut middles = self.knots_at(&places, grid)?.into_iter();
        let mut knots = memory::with_capacity(within_limit((self.knots.len() + places.len()) as f64, "split it")?)?;
        knots.push(self.knots[0]);
        for pair in self.knots.windows(2) {
            let (start, mut end) = (pair[0], pair[1]);
            if let Some(middle) = (!end.is_final).then(|| middles.next()).flatten() {
                control.tick()?;
                if middle.ground[0].is_nan() {
                    fail!(
                        Input,
                        "between vertices {} and {}, the line leaves the part of the map that its CRS covers",
                        end.segment,
                        end.segment + 1
                    );
                }
                let halves = [self.length(&start, &middle), self.length(&middle, &end)];
                let cells =
                    [start.cell, unwrapped(middle.cell, start.cell, grid), unwrapped(end.cell, start.cell, grid)];
                let deviation: f64 = (0..2).map(|k| (cells[1][k] - (cells[0][k] + cells[2][k]) / 2.0).abs()).sum();
                let margin = 2.0 * deviation + 1.0;
                let near_grid = bounds(cells.map(|cell| cell.0))
                    .iter()
                    .zip(grid.extent())
                    .all(|(piece, extent)| piece[0] - margin <= extent[1] && piece[1] + margin >= extent[0]);
                let length = halves[0] + halves[1];
                let uneven = (halves[0] - halves[1]).abs() > 2.0 * TOLERANCE;
                end.is_straight = deviation <= TOLERANCE;
                let divisible = length > 1e-4 && end.share - middle.share > 1e-14;
                end.is_final = !(divisible && (length > LONGEST_PIECE || uneven || (near_grid && !end.is_straight)));
                if !end.is_final {
                    knots.push(middle);
                }
            }
            knots.push(end);
        }
        Ok(std::mem::replace(&mut self.knots, knots).len() < self.knots.len())
    }

    /// Makes a knot at each of `places`, which are pairs of a segment and a share of it. Distances are left at 0.
    fn knots_at(&self, places: &[(usize, f64)], grid: &Grid) -> Result<Vec<Knot>> {
        let mut ground = memory::collect(places.iter().map(|&(segment, share)| self.position(segment, share)))?;
        let mut on_grid = memory::collect(ground.iter().copied())?;
        self.frame.ground(&mut ground)?;
        self.frame.transform(&grid.frame, &mut on_grid)?;
        memory::collect(places.iter().zip(ground).zip(on_grid).map(|((&(segment, share), ground), point)| Knot {
            segment,
            share,
            distance: 0.0,
            ground,
            cell: grid.cell(point, None),
            is_straight: true,
            is_final: false,
        }))
    }

    fn position(&self, segment: usize, share: f64) -> [f64; 2] {
        let (a, b) = (self.vertices[segment], self.vertices[segment + 1]);
        match self.frame.earth().zip(self.courses.get(segment)).filter(|_| share != 0.0 && share != 1.0) {
            Some((earth, &(length, bearing))) => {
                let unit = earth.degrees_per_unit;
                let (latitude, longitude): (f64, f64) =
                    earth.ellipsoid.direct(a[1] * unit, a[0] * unit, bearing, length * share);
                [nearest_turn(longitude / unit, self.middle, 360.0 / unit), latitude / unit]
            }
            None => [mix(a[0], b[0], share), mix(a[1], b[1], share)],
        }
    }

    /// Returns the map positions, in the line's CRS, and the cell positions at `distances` along the line.
    pub fn place(&self, distances: &[f64], grid: &Grid, control: &Control) -> Result<(Vec<[f64; 2]>, Vec<Cell>)> {
        let (mut positions, mut cells) =
            (memory::with_capacity(distances.len())?, memory::with_capacity(distances.len())?);
        for batch in distances.chunks(4096) {
            control.report(cells.len() as f64 / distances.len() as f64)?;
            let first = cells.len();
            let pieces = batch
                .iter()
                .map(|&at| self.knots.partition_point(|knot| knot.distance < at).clamp(1, self.knots.len() - 1));
            let pieces: Vec<&[Knot]> = pieces.map(|end| &self.knots[end - 1..=end]).collect();
            positions.extend(batch.iter().zip(&pieces).map(|(at, piece)| {
                let length = (piece[1].distance - piece[0].distance).max(f64::MIN_POSITIVE);
                let along = ((at - piece[0].distance) / length).clamp(0.0, 1.0);
                self.position(piece[1].segment, mix(Self::start_share(&piece[0], &piece[1]), piece[1].share, along))
            }));
            let mut points = positions[first..].to_vec();
            self.frame.transform(&grid.frame, &mut points)?;
            cells.extend(points.into_iter().zip(&pieces).map(|(point, piece)| grid.cell(point, Some(piece[0].cell))));
        }
        Ok((positions, cells))
    }

    /// Returns the line's greatest departure from its chord, sideways or by turning back, in metres.
    pub fn stray(&self) -> f64 {
        let start = self.knots[0].ground;
        let (_, bearing) = self.frame.course(start, self.knots[self.knots.len() - 1].ground);
        let (mut furthest, mut stray) = (0.0_f64, 0.0_f64);
        for knot in &self.knots {
            let (distance, toward) = self.frame.course(start, knot.ground);
            let (sin, cos) = (toward - bearing).to_radians().sin_cos();
            furthest = furthest.max(distance * cos);
            stray = stray.max((distance * sin).abs()).max(furthest - distance * cos);
        }
        stray
    }
}

/// Shifts `cell` by whole turns of longitude to lie nearest to `near`, if `grid` wraps round the world.
fn unwrapped(cell: Cell, near: Cell, grid: &Grid) -> Cell {
    match grid.period.filter(|_| near[0].is_finite()) {
        Some(period) => Cell([nearest_turn(cell[0], near[0], period as f64), cell[1]]),
        None => cell,
    }
}
