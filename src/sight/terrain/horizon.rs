//! Records where the ground stands highest in each direction from an eye, to speed up tests of many points. A *crest*
//! is the place, up to a given distance, that the eye sees at the steepest slope.
//!
//! ```text
//!   eye o- - - _ _                     For each direction, and each ring around the eye, the crest so far is kept.
//!       |          ` - /\ _            A sight line is tried there first. That settles most hidden points in one
//!       |\        /\  /  \  ` - x      look at the raster, where a walk would take dozens.
//!      /  \______/  \/    \_____|__
//! ```
//!
//! A horizon only says where to look first, so it may be wrong without changing any result.

use super::layer::SightLayer;
use super::path::{End, GridPoint};
use super::place::{Cell, dot};
use super::ray::part_within;
use crate::error::Result;
use crate::support::memory;

/// The least and the greatest number of directions on each side of a square around the eye, and likewise of rings.
/// Between those limits, each number grows with the square root of the number of points.
const DIRECTIONS: [f64; 2] = [24.0, 256.0];
const RINGS: [f64; 2] = [48.0, 256.0];

/// The rings widen outward, as if this fraction of their number had been left out at the centre.
const WIDENING: f64 = 0.2;

/// The crests around one eye, by direction and by ring. Lengths are in cells, as measured by [`Cell::cells_to`].
pub(crate) struct Horizon {
    eye: GridPoint,
    /// The earth's drop over one column, and over one row.
    drop: [f64; 2],
    directions_on_a_side: usize,
    rings: Rings,
    /// For each direction, ring by ring: the steepest slope from the eye so far, and the radius at which it occurs.
    crests: Vec<[f32; 2]>,
}

/// The radii of the rings. Ring `k` has the radius `unit * ((k + skipped)² - skipped²)`.
#[derive(Clone, Copy)]
struct Rings {
    count: usize,
    skipped: f64,
    unit: f64,
}

impl Rings {
    fn reaching(reach: f64, count: usize) -> Self {
        let skipped = WIDENING * count as f64;
        Self { count, skipped, unit: reach / ((count as f64 + skipped).powi(2) - skipped * skipped) }
    }

    fn radius(self, ring: usize) -> f64 {
        self.unit * ring as f64 * (ring as f64 + 2.0 * self.skipped)
    }

    /// Returns the fractional number of the ring at `radius`.
    #[inline(always)]
    fn at(self, radius: f64) -> f64 {
        (radius / self.unit + self.skipped * self.skipped).sqrt() - self.skipped
    }
}

/// Where the ground seems to come nearest to hiding a point. `t` is the fraction of the way to that point.
#[derive(Clone, Copy)]
pub(super) struct Crest {
    pub t: f64,
    /// How far `t` may be in error.
    pub uncertainty: f64,
    /// The metres by which the sight line seems to clear the crest.
    pub clearance: f64,
}

impl Horizon {
    /// For fewer points than this, a horizon saves less time than it takes to build.
    pub const FEWEST_POINTS: usize = 2000;

    /// Builds the horizon for looking at a number of `points` within `range` metres, which lie in the box of columns
    /// and rows `within`. Returns `None` if the points are too few, or are all within a cell of the eye.
    pub(super) fn new(
        eye: End,
        (points, within): (usize, [[f64; 2]; 2]),
        range: f64,
        drop: f64,
        ground: &mut SightLayer,
    ) -> Result<Option<Self>> {
        let on = &eye.ground_point.on[0];
        let cell_size = on.gradient.map(|cells_a_metre| dot(cells_a_metre, cells_a_metre).sqrt().recip());
        let within = [0, 1].map(|axis| {
            let reach = range / cell_size[axis] + 1.0;
            [(within[axis][0] - on.cell[axis]).clamp(-reach, 0.0), (within[axis][1] - on.cell[axis]).clamp(0.0, reach)]
        });
        let reach = within.as_flattened().iter().fold(0.0_f64, |furthest, edge| furthest.max(edge.abs()));
        if points < Self::FEWEST_POINTS || reach < 1.0 {
            return Ok(None);
        }
        let root = (points as f64).sqrt();
        let mut horizon = Self {
            eye: GridPoint { cell: on.cell, on_ground: on.cell, z: eye.elevation() },
            drop: cell_size.map(|metres| drop * metres * metres),
            directions_on_a_side: (root / 2.5).clamp(DIRECTIONS[0], DIRECTIONS[1]) as usize,
            rings: Rings::reaching(reach, root.clamp(RINGS[0], RINGS[1]) as usize),
            crests: Vec::new(),
        };
        horizon.crests = memory::with_capacity(4 * horizon.directions_on_a_side * horizon.rings.count)?;
        for direction in 0..4 * horizon.directions_on_a_side {
            let step = horizon.step_in(direction);
            let to_the_box = reach * part_within(Cell([0.0; 2]), step.map(|part| part * reach), within).1;
            let to_the_range = range / (step[0] * cell_size[0]).hypot(step[1] * cell_size[1]);
            horizon.add_direction(step, to_the_box.min(to_the_range), ground)?;
        }
        Ok(Some(horizon))
    }

    /// Returns the columns and rows that `direction` advances for each cell of length.
    fn step_in(&self, direction: usize) -> [f64; 2] {
        let (side, turn) = (direction / self.directions_on_a_side, direction % self.directions_on_a_side);
        let main = if side % 2 == 1 { -1.0 } else { 1.0 };
        let other = (2 * turn + 1) as f64 / self.directions_on_a_side as f64 - 1.0;
        if side >= 2 { [other, main] } else { [main, other] }
    }

    /// Returns the direction that is nearest to a step of `x` columns and `y` rows, which is `length` cells long.
    #[inline(always)]
    fn direction_of(&self, [x, y]: [f64; 2], length: f64) -> usize {
        let (is_steep, main, other) = if y.abs() > x.abs() { (true, y, x) } else { (false, x, y) };
        let turn = ((other / length + 1.0) * 0.5 * self.directions_on_a_side as f64) as usize;
        let side = 2 * usize::from(is_steep) + usize::from(main < 0.0);
        side * self.directions_on_a_side + turn.min(self.directions_on_a_side - 1)
    }

    /// Appends the crests of one direction. No ground is read beyond `furthest`.
    fn add_direction(&mut self, [dx, dy]: [f64; 2], furthest: f64, ground: &mut SightLayer) -> Result<()> {
        let (drop, mut crest) = (self.drop[0] * dx * dx + self.drop[1] * dy * dy, [f32::NEG_INFINITY, 0.0]);
        for radius in (1..=self.rings.count).map(|ring| self.rings.radius(ring)) {
            if radius <= furthest {
                let cell = Cell([self.eye.cell[0] + radius * dx, self.eye.cell[1] + radius * dy]);
                let slope = ((ground.plain_ground(cell)? - self.eye.z) / radius - drop * radius) as f32;
                crest = if slope > crest[0] { [slope, radius as f32] } else { crest };
            }
            self.crests.push(crest);
        }
        Ok(())
    }

    /// Returns the crest between the eye and `target`, if one is known. A point within the first ring has none.
    #[inline(always)]
    pub(super) fn crest_before(&self, target: End) -> Option<Crest> {
        let cell = target.ground_point.on[0].cell;
        let (step @ [x, y], away) = (self.eye.cell.step_to(cell), self.eye.cell.cells_to(cell));
        let ring = (self.rings.at(away) as usize).min(self.rings.count).checked_sub(1)?;
        let [slope, radius] = self.crests[self.direction_of(step, away) * self.rings.count + ring].map(f64::from);
        let rise = target.elevation() - self.eye.z - self.drop[0] * x * x - self.drop[1] * y * y;
        let (t, ring_width) = (radius / away, 2.0 * self.rings.unit * (self.rings.at(radius) + self.rings.skipped));
        (t > 0.0 && t < 1.0).then_some(Crest {
            t,
            uncertainty: ring_width / away,
            clearance: t * rise - slope * radius,
        })
    }
}
