//! Computes views and viewers for sight lines that run in the unrolled profile of a line.
//!
//! The profile is a *chain* of vertices joined by edges. An eye's *horizon* is the vertex that it has seen at the
//! steepest slope so far. Over one edge the horizon is a single ray, so the eye sees one interval of the edge: all,
//! nothing, or the part on one side of where the ray crosses. Looking backward is looking forward on the mirrored
//! chain.

use super::graze::{Point, blocks, crossing, interpolation_slack, lift, rounding_bound};
use super::sweep::{ForwardChain, VisibleRun};
use super::{LineSight, Optics, SampleEye, SampleEyes, Side, SiteId, SiteSet, Tick, Ticks};
use crate::chain::{Chain, mix};
use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::{Spans, Whole, leading};

pub(crate) struct ProfileSight {
    /// The chain, and its mirror image.
    chains: [ForwardChain; 2],
    optics: Optics,
    slack: f64,
}

/// Returns the elevations corrected for the earth's curvature, and their slack (the error that computing them adds).
///
/// The drop `c (x - x₀)²` differs from one observer `x₀` to another only by a shear, which changes no sight line.
/// Taking `x₀` at the middle of the chain keeps the numbers small.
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
        Ok(Self { chains: [ForwardChain::new(points)?, ForwardChain::new(mirror)?], optics, slack })
    }

    fn last(&self) -> usize {
        self.chains[0].points.len() - 1
    }

    /// Returns the index of `vertex` in the other chain if `mirrored`, and otherwise `vertex` itself.
    fn flip(&self, vertex: usize, mirrored: bool) -> usize {
        if mirrored { self.last() - vertex } else { vertex }
    }

    fn slack(&self, mast: f64) -> f64 {
        self.slack + 2.0 * f64::EPSILON * (mast + self.optics.target)
    }

    /// Returns what an eye on a `mast` at `vertex` sees ahead, in the ticks of `chain`.
    fn view_ahead(&self, chain: &ForwardChain, vertex: usize, mast: f64) -> Ticks {
        let Optics { target, min_range, range, samples, .. } = self.optics;
        let (points, slack) = (&chain.points[..=chain.ground_end(vertex)], self.slack(mast));
        let eye = points[vertex].raised(mast);
        let mut seen = Ticks::default();
        if samples {
            let (near, far) = within(points, vertex, eye.x, min_range, range);
            let mut add =
                |first: usize, last: usize| seen.push(Tick::start_of(first.max(near)), Tick::start_of(last + 1));
            add(vertex, vertex);
            chain.sweep(eye, vertex + 1, far - 1, target, slack, |run| add(run.first, run.last));
            return seen;
        }
        let (near, far) = (tick_ahead(points, vertex, min_range), tick_ahead(points, vertex, range));
        let last = (far + (Tick::PER_UNIT - 1)).unit();
        // Finds where the horizon's ray crosses the targets over `edge`, whose end `seen_end` is visible.
        let boundary = |horizon: Point, edge: usize, seen_end: usize| {
            let end = points[seen_end].raised(target);
            if -lift(eye, horizon, end) <= rounding_bound(eye, horizon, end, slack) {
                return Tick::start_of(seen_end);
            }
            Tick::within(edge, crossing(eye, horizon, points[edge].raised(target), points[edge + 1].raised(target)))
        };
        let (mut start, mut reached, mut horizon) = (Tick::start_of(vertex), vertex, eye);
        chain.sweep(eye, vertex + 1, last, target, slack, |run| {
            if let Some(before) = run.horizon_before.filter(|_| run.first > reached + 1) {
                seen.push(start.max(near), boundary(horizon, reached, reached));
                start = boundary(before, run.first - 1, run.first);
            }
            (reached, horizon) = (run.last, run.horizon_after);
        });
        let end = if reached == last { far } else { boundary(horizon, reached, reached).min(far) };
        seen.push(start.max(near), end);
        seen
    }

    /// Returns the sites, from vertex `first` of one chain on, that see `target`. `reach` is the least and the greatest
    /// distance allowed.
    fn viewers_ahead(
        &self,
        mirrored: bool,
        target: Point,
        first: usize,
        reach: (f64, f64),
        slack: f64,
        eyes: &SampleEyes,
    ) -> SiteSet {
        let chain = &self.chains[usize::from(mirrored)];
        let points = &chain.points[..=chain.ground_end(first)];
        let (near, far) = within(points, first, target.x, reach.0, reach.1);
        let sites = SiteNumbering { eyes, mirrored, last_vertex: self.last() };
        let mut found = Spans::default();
        let (from, to) = if near < far { sites.on(near, far - 1) } else { (0, 0) };
        if from == to {
            return SiteSet::default();
        }
        let slack = slack + self.slack(eyes.tallest_mast);
        let last = self.flip(sites.eye(to - 1).sample, mirrored);
        chain.sweep(target, first, last, eyes.tallest_mast, slack, |run: VisibleRun| {
            let (start, end) = sites.on(run.first, run.last);
            let Some(horizon) = run.horizon_before.filter(|_| !eyes.masts_are_alike) else {
                return found.push(start.max(from), end);
            };
            // The tallest mast is visible here, but a shorter mast may not be.
            for site in start.max(from)..end {
                if !blocks(target, horizon, points[run.first].raised(sites.eye(site).mast), slack) {
                    found.push(site, site + 1);
                }
            }
        });
        if mirrored { found.mirrored(sites.count()) } else { found }.cast()
    }

    /// Returns the sites that see the target over `vertex`. Sites on the vertex itself are at distance 0.
    fn viewers_of_vertex(&self, mirrored: bool, vertex: usize, reach: (f64, f64), eyes: &SampleEyes) -> SiteSet {
        let (from, to) = eyes.sites_on(vertex, vertex);
        let on_vertex = if reach.0 <= 0.0 { SiteSet::one(from, to) } else { SiteSet::default() };
        let (chain, vertex) = (&self.chains[usize::from(mirrored)], self.flip(vertex, mirrored));
        if chain.ground_end(vertex) == vertex {
            return on_vertex;
        }
        let target = chain.points[vertex].raised(self.optics.target);
        on_vertex.union(&self.viewers_ahead(mirrored, target, vertex + 1, reach, 0.0, eyes))
    }
}

/// The sites, numbered in the direction of one chain.
struct SiteNumbering<'a> {
    eyes: &'a SampleEyes,
    mirrored: bool,
    last_vertex: usize,
}

impl SiteNumbering<'_> {
    fn count(&self) -> u32 {
        self.eyes.all.len() as u32
    }

    /// Returns the half-open range of the sites on the chain's vertices `first..=last`.
    #[inline]
    fn on(&self, first: usize, last: usize) -> (u32, u32) {
        if self.mirrored {
            let (from, to) = self.eyes.sites_on(self.last_vertex - last, self.last_vertex - first);
            (self.count() - to.0, self.count() - from.0)
        } else {
            let (from, to) = self.eyes.sites_on(first, last);
            (from.0, to.0)
        }
    }

    #[inline]
    fn eye(&self, number: u32) -> SampleEye {
        self.eyes.of(SiteId(if self.mirrored { self.count() - 1 - number } else { number }))
    }
}

/// Calls `look` for each direction that `side` includes, and unites the results. The argument is `false` for looking
/// ahead, and `true` for looking along the mirrored chain.
fn each_way<T: Whole>(side: Side, look: impl Fn(bool) -> Spans<T>) -> Spans<T> {
    match side {
        Side::Forward => look(false),
        Side::Backward => look(true),
        Side::Any => look(false).union(&look(true)),
    }
}

/// Returns the rounding error in `x + distance`, and in comparing that sum with another `x`.
fn rounding(x: f64, distance: f64) -> f64 {
    if distance == 0.0 || distance.is_infinite() { 0.0 } else { 4.0 * f64::EPSILON * (x.abs() + distance) }
}

/// Returns the half-open range of vertices, from `first` on, that are from `least` to `most` past `x`.
fn within(points: &[Point], first: usize, x: f64, least: f64, most: f64) -> (usize, usize) {
    let (least, most, rest) = (least - rounding(x, least), most + rounding(x, most), &points[first..]);
    let near = first + if least > 0.0 { leading(rest, |p| p.x - x < least) } else { 0 };
    let far = first + if most.is_finite() { leading(rest, |p| p.x - x <= most) } else { rest.len() };
    (near, far)
}

/// Returns the tick that is `distance` past `vertex`, or the end of `points` if that is nearer.
fn tick_ahead(points: &[Point], vertex: usize, distance: f64) -> Tick {
    let x = points[vertex].x;
    let (_, far) = within(points, vertex, x, 0.0, distance);
    if far == points.len() || points[far - 1].x - x >= distance - rounding(x, distance) {
        return Tick::start_of(far - 1);
    }
    let (a, b) = (points[far - 1].x, points[far].x);
    Tick::within(far - 1, (distance - (a - x)) / (b - a))
}

impl LineSight for ProfileSight {
    fn view(&self, eye: SampleEye, side: Side, _: &Control) -> Result<Ticks> {
        let end = Tick::start_of(self.last() + usize::from(self.optics.samples));
        Ok(each_way(side, |mirrored| {
            let seen = self.view_ahead(&self.chains[usize::from(mirrored)], self.flip(eye.sample, mirrored), eye.mast);
            if mirrored { seen.mirrored(end) } else { seen }
        }))
    }

    fn viewers(&self, at: Tick, side: Side, eyes: &SampleEyes, _: &Control) -> Result<SiteSet> {
        let (unit, reach) = (at.unit(), (self.optics.min_range, self.optics.range));
        // The sites that look forward at a target are found by looking backward from the target.
        Ok(each_way(side, |backward| {
            let mirrored = !backward;
            if self.optics.samples {
                return self.viewers_of_vertex(mirrored, unit, reach, eyes);
            }
            let points = &self.chains[0].points;
            let (p, q, share) = (points[unit], points[unit + 1], at.middle_share());
            let (x, z) = (mix(p.x, q.x, share), mix(p.z, q.z, share) + self.optics.target);
            let (x, first) = if mirrored { (-x, self.last() - unit) } else { (x, unit + 1) };
            self.viewers_ahead(mirrored, Point { x, z }, first, reach, interpolation_slack(p, q), eyes)
        }))
    }

    fn partial_viewers(&self, unit: usize, side: Side, eyes: &SampleEyes) -> SiteSet {
        if self.optics.samples {
            return Spans::default();
        }
        let points = &self.chains[0].points;
        let length = points[unit + 1].x - points[unit].x;
        let reach = (self.optics.min_range - length, self.optics.range + length);
        each_way(side, |backward| {
            let [a, b] = [unit, unit + 1].map(|end| self.viewers_of_vertex(!backward, end, reach, eyes));
            a.union(&b)
        })
    }

    fn sliver(&self, unit: usize) -> i64 {
        if self.optics.samples {
            return 0;
        }
        let (a, b) = (self.chains[0].points[unit].x, self.chains[0].points[unit + 1].x);
        let resolution = 4.0 * f64::EPSILON * a.abs().max(b.abs()) / (b - a);
        (resolution.clamp(1e-9, 1e-3) * Tick::PER_UNIT as f64).round() as i64
    }

    fn microseconds(&self) -> f64 {
        5.0
    }
}
