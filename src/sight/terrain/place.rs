//! Where things are: on a grid, and on the earth.

use crate::chain::mix;

/// A position on a grid, in columns and rows, with whole numbers at cell centres.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Cell(pub [f64; 2]);

/// The square between four cell centres, named by its first corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Patch(pub [i64; 2]);

/// A position on the map, free of any CRS: metres from the centre of the ellipsoid, or on a plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MapPosition(pub [f64; 3]);

/// A move between two [`MapPosition`]s, in metres.
pub(crate) type Vector = [f64; 3];

/// The most grids in a scene: the ground, a surface model and two canopies.
pub(crate) const MAX_GRIDS: usize = 4;

/// Where a point is on one grid.
#[derive(Clone, Copy, Default)]
pub(crate) struct GridPlace {
    pub cell: Cell,
    /// For the columns and for the rows, how many are gained by one metre along each axis of space.
    pub gradient: [Vector; 2],
}

/// A point on the ground, from which or to which a sight line may run.
#[derive(Clone, Copy, Default)]
pub(crate) struct GroundPoint {
    /// The elevation of the ground, or NaN on a void.
    pub ground: f64,
    pub position: MapPosition,
    /// Its place on each grid of the scene.
    pub on: [GridPlace; MAX_GRIDS],
}

impl GroundPoint {
    /// The point `share` of the way to a ground point nearby, with this ground.
    pub(super) fn toward(&self, other: &Self, share: f64, ground: f64) -> Self {
        let on = std::array::from_fn(|grid| {
            let (a, b) = (&self.on[grid], &other.on[grid]);
            let gradient = [0, 1].map(|axis| mix_each(a.gradient[axis], b.gradient[axis], share));
            GridPlace { cell: Cell(mix_each(a.cell.0, b.cell.0, share)), gradient }
        });
        Self { ground, position: MapPosition(mix_each(self.position.0, other.position.0, share)), on }
    }

    /// A point among four ground points, which are the corners of a small rectangle of the ground's grid, row by row. It has a
    /// place on the first so many `grids`, and no ground yet.
    #[inline]
    pub fn among([a, b, c, d]: [&Self; 4], [u, v]: [f64; 2], grids: usize) -> Self {
        fn blend<const N: usize>([a, b, c, d]: [[f64; N]; 4], [u, v]: [f64; 2]) -> [f64; N] {
            std::array::from_fn(|axis| lerp(lerp(a[axis], b[axis], u), lerp(c[axis], d[axis], u), v))
        }
        let position = MapPosition(blend([a, b, c, d].map(|corner| corner.position.0), [u, v]));
        let mut ground_point = Self { position, ..Self::default() };
        for (grid, on) in ground_point.on.iter_mut().enumerate().take(grids) {
            let corners = [a, b, c, d].map(|corner| &corner.on[grid]);
            on.cell = Cell(blend(corners.map(|corner| corner.cell.0), [u, v]));
            on.gradient = [0, 1].map(|axis| blend(corners.map(|corner| corner.gradient[axis]), [u, v]));
        }
        ground_point
    }
}

fn mix_each<const N: usize>(a: [f64; N], b: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|axis| mix(a[axis], b[axis], share))
}

/// Like [`mix`], without its care for the ends.
#[inline(always)]
pub(super) fn lerp(a: f64, b: f64, share: f64) -> f64 {
    a + (b - a) * share
}

impl Cell {
    #[inline(always)]
    pub fn toward(self, other: Self, share: f64) -> Self {
        Self([lerp(self[0], other[0], share), lerp(self[1], other[1], share)])
    }

    /// The columns or the rows from here to `other`, whichever are more.
    #[inline(always)]
    pub fn cells_to(self, other: Self) -> f64 {
        (other[0] - self[0]).abs().max((other[1] - self[1]).abs())
    }

    /// The columns and rows from here to `other`.
    #[inline(always)]
    pub fn step_to(self, other: Self) -> [f64; 2] {
        [other[0] - self[0], other[1] - self[1]]
    }

    #[inline(always)]
    pub(super) fn patch(self) -> Patch {
        Patch(self.0.map(floor))
    }

    /// How far past a patch's first corner it is.
    #[inline(always)]
    pub(super) fn within(self, patch: Patch) -> [f64; 2] {
        [self[0] - patch.0[0] as f64, self[1] - patch.0[1] as f64]
    }
}

impl std::ops::Index<usize> for Cell {
    type Output = f64;

    #[inline(always)]
    fn index(&self, axis: usize) -> &f64 {
        &self.0[axis]
    }
}

impl MapPosition {
    /// The move from here to `other`.
    #[inline(always)]
    pub fn to(self, other: Self) -> Vector {
        [other.0[0] - self.0[0], other.0[1] - self.0[1], other.0[2] - self.0[2]]
    }

    /// The straight distance to `other`.
    #[inline(always)]
    pub fn distance_to(self, other: Self) -> f64 {
        dot(self.to(other), self.to(other)).sqrt()
    }

    /// Whether it stands for a point that has no place on the earth.
    pub fn is_nowhere(self) -> bool {
        self.0[0].is_nan()
    }
}

#[inline(always)]
pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(super) fn unit(vector: Vector) -> Vector {
    vector.map(|part| part / dot(vector, vector).sqrt())
}

/// `f64::floor` is a library call on the baseline x86-64.
#[inline(always)]
pub(super) fn floor(value: f64) -> i64 {
    let whole = value as i64;
    whole - i64::from(value < whole as f64)
}
