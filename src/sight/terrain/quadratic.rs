//! Quadratic functions on the interval from 0 to 1. Along a straight line, three things are quadratic: a bilinear
//! surface between four cell centres, a sight line over a curved earth, and the squared distance from an eye.

use super::ray::{larger, smaller};

/// The function `q[0] + q[1] s + q[2] s²`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quadratic(pub [f64; 3]);

impl Quadratic {
    pub fn line(start: f64, end: f64) -> Self {
        Self([start, end - start, 0.0])
    }

    /// Returns the quadratic that has the given values at 0, 1/2 and 1.
    pub fn through([start, middle, end]: [f64; 3]) -> Self {
        let bend = 2.0 * (start + end) - 4.0 * middle;
        Self([start, end - start - bend, bend])
    }

    #[inline(always)]
    pub fn at(self, s: f64) -> f64 {
        self.0[0] + s * (self.0[1] + s * self.0[2])
    }

    /// Returns the part between `from` and `to`, stretched to run from 0 to 1.
    #[inline(always)]
    pub fn part(self, from: f64, to: f64) -> Self {
        let ([_, slope, bend], width) = (self.0, to - from);
        Self([self.at(from), (slope + 2.0 * bend * from) * width, bend * width * width])
    }

    /// Returns the `s` at which the quadratic is greatest.
    #[inline(always)]
    pub fn peak(self) -> f64 {
        let [_, slope, bend] = self.0;
        if bend < 0.0 { larger(smaller(-slope / (2.0 * bend), 1.0), 0.0) } else { f64::from(slope + bend > 0.0) }
    }

    /// Returns the `s` at which the quadratic is least.
    pub fn trough(self) -> f64 {
        (Self([0.0; 3]) - self).peak()
    }

    #[inline(always)]
    pub fn greatest(self) -> f64 {
        self.at(self.peak())
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        -(Self([0.0; 3]) - self).greatest()
    }

    /// Returns the `s` at which the quadratic first rises above 0. It must be positive somewhere.
    pub fn first_positive(self) -> f64 {
        let [start, slope, bend] = self.0;
        if start > 0.0 {
            return 0.0;
        }
        self.roots()
            .into_iter()
            .find(|&s| s.is_finite() && slope + 2.0 * bend * s >= 0.0)
            .unwrap_or(0.0)
            .max(0.0)
            .min(self.peak())
    }

    /// Returns the roots in increasing order. A root that does not exist is NaN or infinite.
    pub fn roots(self) -> [f64; 2] {
        let [c, b, a] = self.0;
        let far = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
        let (first, second) = (far / a, c / far);
        if first > second { [second, first] } else { [first, second] }
    }

    /// Returns, in order, the intervals in which the quadratic is below 0.
    pub fn negative_parts(self) -> impl Iterator<Item = (f64, f64)> {
        let [first, second] = self.roots().map(|root| if root.is_nan() { 0.0 } else { root.clamp(0.0, 1.0) });
        let (first, second) = (first.min(second), first.max(second));
        [(0.0, first), (first, second), (second, 1.0)]
            .into_iter()
            .filter(move |&(from, to)| from < to && self.at((from + to) / 2.0) < 0.0)
    }
}

impl std::ops::Sub for Quadratic {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] - other.0[0], self.0[1] - other.0[1], self.0[2] - other.0[2]])
    }
}

impl std::ops::Add<f64> for Quadratic {
    type Output = Self;

    #[inline(always)]
    fn add(self, rise: f64) -> Self {
        Self([self.0[0] + rise, self.0[1], self.0[2]])
    }
}
