//! Sight lines that run in the unrolled profile.
//!
//! Over one edge, an eye's horizon is a single ray, so what it sees of the edge is one interval:
//! all, nothing, or the part on one side of where the ray crosses. Looking backward is looking
//! forward on the mirrored chain.

use super::graze::{Point, blocks, crossing, doubt, interpolation_slack, lift};
use super::sweep::{Facing, Lit};
use super::{Candidates, Eye, Optics, Side, UNIT, Visibility, tick, tick_within, unit_of};
use crate::chain::{Chain, mix};
use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::{Spans, leading};

pub(crate) struct ProfileSight {
    /// The chain, and its mirror image.
    facings: [Facing; 2],
    optics: Optics,
    slack: f64,
}

/// The elevations with the earth's curvature worked in, and their slack.
///
/// The drop `c (x - x₀)²` differs from one observer `x₀` to another only by a shear, which changes
/// no sight line. Taking it about the middle keeps the numbers small.
pub(crate) fn curved(chain: &Chain, drop: f64) -> (impl ExactSizeIterator<Item = f64>, f64) {
    let half = chain.length() / 2.0;
    let middle = chain.distance[0] + half;
    let samples = chain.distance.iter().zip(chain.elevation.iter());
    let elevations = samples.map(move |(x, z)| z - drop * (x - middle) * (x - middle));
    (elevations, chain.slack + 4.0 * f64::EPSILON * drop * half * half)
}

impl ProfileSight {
    pub fn new(chain: &Chain, optics: Optics) -> Result<Self> {
        let (elevations, slack) = curved(chain, optics.drop);
        let points = memory::collect(chain.distance.iter().zip(elevations).map(|(&x, z)| Point { x, z }))?;
        let mirror = memory::collect(points.iter().rev().map(|p| Point { x: -p.x, z: p.z }))?;
        Ok(Self { facings: [Facing::new(points)?, Facing::new(mirror)?], optics, slack })
    }

    fn last(&self) -> usize {
        self.facings[0].points.len() - 1
    }

    /// A vertex's index in the other chain, if `mirrored`.
    fn flip(&self, vertex: usize, mirrored: bool) -> usize {
        if mirrored { self.last() - vertex } else { vertex }
    }

    fn slack(&self, mast: f64) -> f64 {
        self.slack + 2.0 * f64::EPSILON * (mast + self.optics.target)
    }

    /// What an eye sees ahead, in the ticks of one chain.
    fn view_ahead(&self, facing: &Facing, vertex: usize, mast: f64) -> Spans {
        let Optics { target, min_range, range, samples, .. } = self.optics;
        let (points, slack) = (&facing.points[..=facing.ground_end(vertex)], self.slack(mast));
        let eye = points[vertex].raised(mast);
        let mut seen = Spans::default();
        if samples {
            let (near, far) = within(points, vertex, eye.x, min_range, range);
            let mut add = |first: usize, last: usize| seen.push(tick(first.max(near)), tick(last + 1));
            add(vertex, vertex);
            facing.sweep(eye, vertex + 1, far - 1, target, slack, |lit| add(lit.first, lit.last));
            return seen;
        }
        let (near, far) = (tick_ahead(points, vertex, min_range), tick_ahead(points, vertex, range));
        let last = unit_of(far + UNIT - 1);
        // Where the horizon's ray crosses the targets over an edge whose end `lit` is seen.
        let boundary = |horizon: Point, edge: usize, lit: usize| {
            let end = points[lit].raised(target);
            if -lift(eye, horizon, end) <= doubt(eye, horizon, end, slack) {
                return tick(lit);
            }
            tick_within(edge, crossing(eye, horizon, points[edge].raised(target), points[edge + 1].raised(target)))
        };
        let (mut start, mut reached, mut horizon) = (tick(vertex), vertex, eye);
        facing.sweep(eye, vertex + 1, last, target, slack, |lit| {
            if let Some(before) = lit.horizon_before.filter(|_| lit.first > reached + 1) {
                seen.push(start.max(near), boundary(horizon, reached, reached));
                start = boundary(before, lit.first - 1, lit.first);
            }
            (reached, horizon) = (lit.last, lit.horizon_after);
        });
        let end = if reached == last { far } else { boundary(horizon, reached, reached).min(far) };
        seen.push(start.max(near), end);
        seen
    }

    /// The candidates, from vertex `first` of one chain on, that see `spot` from within `reach`.
    fn seers_ahead(
        &self,
        mirrored: bool,
        spot: Point,
        first: usize,
        reach: (f64, f64),
        slack: f64,
        candidates: &Candidates,
    ) -> Spans {
        let facing = &self.facings[usize::from(mirrored)];
        let points = &facing.points[..=facing.ground_end(first)];
        let (near, far) = within(points, first, spot.x, reach.0, reach.1);
        let total = candidates.eyes.len() as i64;
        // Candidates are counted in this chain's direction until the end.
        let on = |first: usize, last: usize| match mirrored {
            false => candidates.on(first, last),
            true => {
                let (from, to) = candidates.on(self.last() - last, self.last() - first);
                (total - to, total - from)
            }
        };
        let eye = |index: i64| candidates.eyes[if mirrored { total - 1 - index } else { index } as usize];
        let mut found = Spans::default();
        let (from, to) = if near < far { on(near, far - 1) } else { (0, 0) };
        if from == to {
            return found;
        }
        let slack = slack + self.slack(candidates.tallest);
        let last = self.flip(eye(to - 1).sample, mirrored);
        facing.sweep(spot, first, last, candidates.tallest, slack, |lit: Lit| {
            let (start, end) = on(lit.first, lit.last);
            match lit.horizon_before.filter(|_| !candidates.all_alike) {
                None => found.push(start.max(from), end),
                Some(horizon) => (start.max(from)..end)
                    .filter(|&index| !blocks(spot, horizon, points[lit.first].raised(eye(index).mast), slack))
                    .for_each(|index| found.push(index, index + 1)),
            }
        });
        if mirrored { found.mirrored(total) } else { found }
    }

    /// The candidates that see the target over a vertex. Those on the vertex are at distance 0.
    fn seers_of_vertex(&self, mirrored: bool, vertex: usize, reach: (f64, f64), candidates: &Candidates) -> Spans {
        let (from, to) = candidates.on(vertex, vertex);
        let own = if reach.0 <= 0.0 { Spans::one(from, to) } else { Spans::default() };
        let (facing, vertex) = (&self.facings[usize::from(mirrored)], self.flip(vertex, mirrored));
        if facing.ground_end(vertex) == vertex {
            return own;
        }
        let spot = facing.points[vertex].raised(self.optics.target);
        own.union(&self.seers_ahead(mirrored, spot, vertex + 1, reach, 0.0, candidates))
    }
}

/// Runs `look` toward what `side` takes in: `false` is ahead, and `true` is on the mirrored chain.
fn each_way(side: Side, look: impl Fn(bool) -> Spans) -> Spans {
    match side {
        Side::Forward => look(false),
        Side::Backward => look(true),
        Side::Any => look(false).union(&look(true)),
    }
}

/// The rounding in `x + distance`, and in comparing it with another `x`.
fn rounding(x: f64, distance: f64) -> f64 {
    if distance == 0.0 || distance.is_infinite() { 0.0 } else { 4.0 * f64::EPSILON * (x.abs() + distance) }
}

/// The range of vertices, from `first` on, that are from `least` to `most` past `x`.
fn within(points: &[Point], first: usize, x: f64, least: f64, most: f64) -> (usize, usize) {
    let (least, most, rest) = (least - rounding(x, least), most + rounding(x, most), &points[first..]);
    let near = first + if least > 0.0 { leading(rest, |p| p.x - x < least) } else { 0 };
    let far = first + if most.is_finite() { leading(rest, |p| p.x - x <= most) } else { rest.len() };
    (near, far)
}

/// The tick that is `distance` past a vertex, or the end of `points`.
fn tick_ahead(points: &[Point], vertex: usize, distance: f64) -> i64 {
    let x = points[vertex].x;
    let (_, far) = within(points, vertex, x, 0.0, distance);
    if far == points.len() || points[far - 1].x - x >= distance - rounding(x, distance) {
        return tick(far - 1);
    }
    let (a, b) = (points[far - 1].x, points[far].x);
    tick_within(far - 1, (distance - (a - x)) / (b - a))
}

impl Visibility for ProfileSight {
    fn view(&self, eye: Eye, side: Side, _: &Control) -> Result<Spans> {
        let end = tick(self.last() + usize::from(self.optics.samples));
        Ok(each_way(side, |mirrored| {
            let seen = self.view_ahead(&self.facings[usize::from(mirrored)], self.flip(eye.sample, mirrored), eye.mast);
            if mirrored { seen.mirrored(end) } else { seen }
        }))
    }

    fn seers(&self, at: i64, side: Side, candidates: &Candidates, _: &Control) -> Result<Spans> {
        let (unit, reach) = (unit_of(at), (self.optics.min_range, self.optics.range));
        // Those who look forward at a spot are found by looking backward from it.
        Ok(each_way(side, |backward| {
            let mirrored = !backward;
            if self.optics.samples {
                return self.seers_of_vertex(mirrored, unit, reach, candidates);
            }
            let points = &self.facings[0].points;
            let (p, q, share) = (points[unit], points[unit + 1], ((at - tick(unit)) as f64 + 0.5) / UNIT as f64);
            let (x, z) = (mix(p.x, q.x, share), mix(p.z, q.z, share) + self.optics.target);
            let (x, first) = if mirrored { (-x, self.last() - unit) } else { (x, unit + 1) };
            self.seers_ahead(mirrored, Point { x, z }, first, reach, interpolation_slack(p, q), candidates)
        }))
    }

    fn glimpsers(&self, unit: usize, side: Side, candidates: &Candidates) -> Spans {
        if self.optics.samples {
            return Spans::default();
        }
        let points = &self.facings[0].points;
        let length = points[unit + 1].x - points[unit].x;
        let reach = (self.optics.min_range - length, self.optics.range + length);
        each_way(side, |backward| {
            let [a, b] = [unit, unit + 1].map(|end| self.seers_of_vertex(!backward, end, reach, candidates));
            a.union(&b)
        })
    }

    fn sliver(&self, unit: usize) -> i64 {
        if self.optics.samples {
            return 0;
        }
        let (a, b) = (self.facings[0].points[unit].x, self.facings[0].points[unit + 1].x);
        let resolution = 4.0 * f64::EPSILON * a.abs().max(b.abs()) / (b - a);
        tick_within(0, resolution.clamp(1e-9, 1e-3))
    }

    fn effort(&self) -> f64 {
        5.0
    }
}
