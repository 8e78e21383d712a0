//! The one predicate that decides whether a point blocks a sight line in a profile.
//!
//! ```text
//!            m
//!           /|\          m blocks the line from a to b when
//!   a -----/-+-\----- b  lift = (m.z - a.z)(b.x - a.x) - (b.z - a.z)(m.x - a.x)
//!         /     \        is more than rounding could have made it.
//! ```
//!
//! Let `ε = 2⁻⁵²`, `X` and `Z` be the largest `|x|` and `|z|` of the three points, and `p`, `q` the
//! two products. Rounding each `x` by up to an ulp moves the lift by at most
//! `2εX(|m.z - a.z| + |b.z - a.z|)`, rounding each `z` by up to two ulps moves it by at most
//! `4εZ(b.x - a.x)`, and evaluating it adds at most `2ε(|p| + |q|)`. A lift above their sum is
//! certain. For integers up to 10⁷ that sum is under 1, so the answer is exact.

/// A point in the plane of a profile.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub z: f64,
}

impl Point {
    #[inline(always)]
    pub fn raised(self, height: f64) -> Self {
        Self { x: self.x, z: self.z + height }
    }
}

/// Returns a value that is positive when `m` is above the line from `a` to `b`, in plain floating point.
#[inline(always)]
pub(crate) fn lift(a: Point, m: Point, b: Point) -> f64 {
    (m.z - a.z) * (b.x - a.x) - (b.z - a.z) * (m.x - a.x)
}

/// Returns whether `m` is certainly above the line from `a` to `b`, where `a.x <= m.x <= b.x`.
///
/// `slack` is a further error to allow in heights that were computed and not given.
#[inline(always)]
pub(crate) fn blocks(a: Point, m: Point, b: Point, slack: f64) -> bool {
    let lift = lift(a, m, b);
    lift > 0.0 && lift > rounding_bound(a, m, b, slack)
}

/// Returns the most that rounding can have added to [`lift`].
#[inline(always)]
pub(crate) fn rounding_bound(a: Point, m: Point, b: Point, slack: f64) -> f64 {
    let larger = |p: f64, q: f64| if p > q { p } else { q };
    let (run, rise_m, rise_b) = (b.x - a.x, (m.z - a.z).abs(), (b.z - a.z).abs());
    let x = larger(a.x.abs(), b.x.abs());
    let z = larger(larger(a.z.abs(), m.z.abs()), b.z.abs());
    let products = rise_m * run + rise_b * (m.x - a.x);
    2.0 * f64::EPSILON * (x * (rise_m + rise_b) + 2.0 * z * run + products) + slack * run + 1e-300
}

/// A cheaper form of [`blocks`] for the points of one chain of samples, with the same results. It first tries a
/// rounding bound that uses the chain's largest coordinates in place of those of the three points.
#[derive(Clone, Copy)]
pub(crate) struct ChainTest {
    per_rise: f64,
    per_run: f64,
    slack: f64,
}

impl ChainTest {
    /// Makes the test for a chain whose largest absolute coordinates are `x` and `z`.
    pub fn new(x: f64, z: f64, slack: f64) -> Self {
        Self { per_rise: 3.0 * f64::EPSILON * x, per_run: 13.0 * f64::EPSILON * z + 2.0 * slack + 1e-199, slack }
    }

    #[inline(always)]
    pub fn blocks(self, a: Point, m: Point, b: Point) -> bool {
        let lift = lift(a, m, b);
        let loose_bound = || self.per_rise * ((m.z - a.z).abs() + (b.z - a.z).abs()) + self.per_run * (b.x - a.x);
        lift > 0.0 && (lift > loose_bound() || self.blocks_narrowly(a, m, b))
    }

    #[cold]
    fn blocks_narrowly(self, a: Point, m: Point, b: Point) -> bool {
        blocks(a, m, b, self.slack)
    }
}

/// Returns the fraction of the way from `p` to `q` at which the ray from `eye` through `horizon` crosses that segment.
pub(crate) fn crossing(eye: Point, horizon: Point, p: Point, q: Point) -> f64 {
    let (at_p, at_q) = (lift(eye, horizon, p), lift(eye, horizon, q));
    if at_p == at_q { 0.0 } else { (at_p / (at_p - at_q)).clamp(0.0, 1.0) }
}

/// Returns a bound on the error in the height of a point interpolated between `p` and `q`.
pub(crate) fn interpolation_slack(p: Point, q: Point) -> f64 {
    let slope = ((q.z - p.z) / (q.x - p.x)).abs();
    4.0 * f64::EPSILON * (p.z.abs().max(q.z.abs()) + slope * p.x.abs().max(q.x.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_on_integers_one_unit_from_collinear() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..100_000 {
            // With (dx, dz) = (k j + 1, k) and m = a + (j, 1), the lift is exactly 1.
            let (k, j) = (rng.i64(1..3000), rng.i64(1..3000));
            let (x, z) = (rng.i64(-10_000_000..1_000_000), rng.i64(-10_000_000..9_000_000));
            let point = |dx: i64, dz: i64| Point { x: (x + dx) as f64, z: (z + dz) as f64 };
            assert!(blocks(point(0, 0), point(j, 1), point(k * j + 1, k), 0.0));
            assert!(!blocks(point(0, 0), point(j, 1), point(k * j, k), 0.0));
        }
    }
}
