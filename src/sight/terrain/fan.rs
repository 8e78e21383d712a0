//! Finds which points of a leg the rasters let an eye see.
//!
//! A *layer* is one raster that blocks sight, and a *share* is a fraction of the way along the leg. The sight lines
//! from the eye to a stretch of the leg form a *fan*. The stretch is settled in one of two ways, and is otherwise cut
//! in two.
//!
//! - **All seen.** Lower both ends by as much as the ground sags between them. No sight line is then under
//!   the [`triangle`](super::triangle) from the eye, so it is enough that the triangle is clear.
//! - **All hidden.** Raise both ends by as much as the ground bulges. No sight line is then above the
//!   triangle, so it is enough that one layer stands above it along a segment from one side to the other.
//!
//! "Seen" allows a layer to stand a little above a sight line, and the threshold for "hidden" is lower than that
//! allowance. So the two overlap at the edge of a shadow, and the cutting ends.

use super::intervals::Intervals;
use super::layer::TOWERING;
use super::observer::{Exemption, Observer};
use super::path::{Course, End, GridSegment, SightPath};
use super::place::MAX_GRIDS;
use super::quadratic::Quadratic;
use super::track::{Departure, Leg};
use super::{Tolerance, triangle};
use crate::error::Result;

/// A stretch is not cut again once it is as short as `FINEST_METRES`, or as `FINEST_SHARE` of its leg.
const FINEST_METRES: f64 = 0.01;
const FINEST_SHARE: f64 = 1e-5;

/// A segment that crosses more cells than this costs too much to try as a proof that a stretch is all hidden.
const LONGEST_SCREEN: f64 = 128.0;

/// The sight lines from one eye to one leg, and the shares of the leg that have been found visible so far.
pub(super) struct LegFan<'f, 'a, 'c> {
    observer: &'f mut Observer<'a, 'c>,
    leg: &'f Leg,
    eye: End<'f>,
    target: f64,
    exemption: Exemption,
    tolerance: Tolerance,
    /// For each layer, the courses of the sight lines to the leg's two ends.
    courses: [[Course; 2]; MAX_GRIDS],
    /// The squared distance from the eye, as a function of the share.
    squared_distance: Quadratic,
    seen: Intervals,
}

/// The sight line to one point of the leg, and what is known of it so far.
#[derive(Clone, Copy)]
struct SightLine {
    share: f64,
    ground: f64,
    length: f64,
    /// The line is clear with its target lowered by up to `clear_at`, and is stopped with it lowered by `stopped_at` or
    /// more.
    clear_at: f64,
    stopped_at: f64,
    blocker: Option<Blocker>,
}

/// A place where a layer stands above a sight line by enough to hide its target.
#[derive(Clone, Copy)]
struct Blocker {
    layer: usize,
    t: f64,
    depth: f64,
    /// Whether the blocker is ground interpolated over a void. Each sight line interpolates that ground separately.
    is_bridge: bool,
}

impl<'f, 'a, 'c> LegFan<'f, 'a, 'c> {
    pub fn new(
        observer: &'f mut Observer<'a, 'c>,
        eye: End<'f>,
        leg: &'f Leg,
        target: f64,
        exemption: Exemption,
        tolerance: Tolerance,
    ) -> Self {
        let mut courses = [[Course::default(); 2]; MAX_GRIDS];
        for (grid, pair) in courses.iter_mut().enumerate().take(observer.layers.len()) {
            *pair =
                [Course::new(eye.ground_point, &leg.ends[0], grid), Course::new(eye.ground_point, &leg.ends[1], grid)];
        }
        let squared_distance = leg.squared_distance_from(eye.ground_point);
        Self { observer, leg, eye, target, exemption, tolerance, courses, squared_distance, seen: Intervals::default() }
    }

    /// Returns what the eye sees of `parts`. Both `parts` and the result are in shares of the leg.
    pub fn seen_of(mut self, parts: &Intervals) -> Result<Intervals> {
        for &(from, to) in parts.iter() {
            self.settle(&mut self.line_to(from), &mut self.line_to(to), 0)?;
        }
        Ok(self.seen)
    }

    fn settle(&mut self, a: &mut SightLine, b: &mut SightLine, level: usize) -> Result<()> {
        self.observer.count_question()?;
        let Departure { below, above } = self.leg.departure(a.share, b.share);
        self.try_last_blockers(a)?;
        self.try_last_blockers(b)?;
        if self.is_all_hidden(a, b, above)? {
            return Ok(());
        }
        if b.share - a.share <= self.finest() {
            let (first, second) = (self.is_clear(a, 0.0)?, self.is_clear(b, 0.0)?);
            if first && second || (first || second) && self.tolerance.shadow_edge_is_seen {
                self.seen.push(a.share, b.share);
            }
            return Ok(());
        }
        // With more relief than this, the triangle's far side would run into the ground.
        if below + above <= self.target + self.tolerance.seen {
            let were_blocked = a.blocker.is_some() && b.blocker.is_some();
            let (first, second) = (self.is_clear(a, below)?, self.is_clear(b, below)?);
            if first && second && self.triangle_is_clear(a, b, below)? {
                self.seen.push(a.share, b.share);
                return Ok(());
            }
            if !were_blocked && self.is_all_hidden(a, b, above)? {
                return Ok(());
            }
        }
        // The edge of a shadow is the best place to cut, but only halving is sure to make progress.
        let edge = if level % 3 < 2 { self.edge_of_shadow(a, b)? } else { None };
        let mut middle = edge.unwrap_or_else(|| self.line_to((a.share + b.share) / 2.0));
        self.settle(a, &mut middle, level + 1)?;
        self.settle(&mut middle, b, level + 1)
    }

    fn finest(&self) -> f64 {
        (FINEST_METRES / self.leg.length()).max(FINEST_SHARE)
    }

    #[inline]
    fn line_to(&self, share: f64) -> SightLine {
        let length = self.observer.scene.arc_over(self.squared_distance.at(share).max(0.0));
        let ground = self.leg.ground_at(share);
        SightLine { share, ground, length, clear_at: -1.0, stopped_at: f64::INFINITY, blocker: None }
    }

    /// Returns the path of `line` over `layer`, raised throughout by `lift`, and at the target by `rise` more.
    #[inline(always)]
    fn path(&self, layer: usize, line: &SightLine, lift: f64, rise: f64) -> SightPath {
        let course = |grid: usize| self.courses[grid][0].toward(&self.courses[grid][1], line.share);
        let above = [self.eye.height + self.exemption.lift(layer) + lift, self.target + rise + lift];
        let (start, end) = (self.eye.ground_point.ground + above[0], line.ground + above[1]);
        SightPath {
            course: course(layer),
            on_ground: self.observer.layers[layer].ground.is_some().then(|| course(0)),
            h: SightPath::heights(start, end, line.length, self.observer.scene.drop),
            above,
            length: line.length,
        }
    }

    #[inline]
    fn blocker_at(&mut self, layer: usize, line: &SightLine, t: f64) -> Result<Blocker> {
        let point = self.path(layer, line, 0.0, 0.0).point(t);
        Ok(Blocker { layer, t, depth: self.observer.layers[layer].depth(point)?, is_bridge: false })
    }

    fn is_surely_hidden(&self, line: &SightLine) -> bool {
        line.blocker.is_some_and(|blocker| blocker.depth > self.tolerance.seen)
    }

    /// Looks for a blocker of `line` at the likeliest places: what stopped the last sight line usually stops this one.
    #[inline]
    fn try_last_blockers(&mut self, line: &mut SightLine) -> Result<()> {
        if line.blocker.is_some() || line.clear_at >= 0.0 {
            return Ok(());
        }
        for layer in 0..self.observer.layers.len() {
            for t in self.observer.likely_stops(layer, &self.path(layer, line, 0.0, 0.0)) {
                let blocker = self.blocker_at(layer, line, t)?;
                if blocker.depth > self.tolerance.seen {
                    line.blocker = Some(blocker);
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Returns whether `line` is clear with its target `lowered`. The line is walked only if the answer is not known.
    fn is_clear(&mut self, line: &mut SightLine, lowered: f64) -> Result<bool> {
        if lowered <= line.clear_at {
            return Ok(true);
        }
        if lowered >= line.stopped_at || self.is_surely_hidden(line) {
            return Ok(false);
        }
        for layer in 0..self.observer.layers.len() {
            let path = self.path(layer, line, self.tolerance.seen, -lowered);
            let Some(hit) = self.observer.layers[layer].first_hit(&path)? else { continue };
            let true_path = self.path(layer, line, 0.0, 0.0);
            let (t, depth) = self.observer.deepest_after(layer, &true_path, hit)?;
            let is_bridge = depth < -TOWERING / 2.0;
            let depth = if is_bridge { TOWERING } else { depth };
            if depth > line.blocker.map_or(self.tolerance.hidden, |known| known.depth) {
                line.blocker = Some(Blocker { layer, t, depth, is_bridge });
                self.observer.note_stop(layer, &true_path, t);
            }
            line.stopped_at = lowered;
            return Ok(false);
        }
        line.clear_at = lowered;
        Ok(true)
    }

    fn triangle_is_clear(&mut self, a: &SightLine, b: &SightLine, below: f64) -> Result<bool> {
        for layer in 0..self.observer.layers.len() {
            let sides = [a, b].map(|line| self.path(layer, line, self.tolerance.seen, -below));
            if !triangle::is_clear(&mut self.observer.layers[layer], &sides)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tries to prove that all between `a` and `b` is hidden, by finding a segment across the fan that is wholly under
    /// a layer. The segment runs from one blocker to the other, or straight across from either.
    fn is_all_hidden(&mut self, a: &SightLine, b: &SightLine, above: f64) -> Result<bool> {
        let Some((first, second)) = a.blocker.zip(b.blocker) else { return Ok(false) };
        if first.is_bridge && second.is_bridge {
            return Ok(true);
        }
        let joined = (first.layer == second.layer).then_some((first.layer, first.t, second.t));
        let across = [first, second].map(|blocker| (blocker.layer, blocker.t, blocker.t));
        for (layer, on_a, on_b) in joined.into_iter().chain(across) {
            let [start, end] =
                [(a, on_a), (b, on_b)].map(|(line, t)| self.path(layer, line, self.tolerance.hidden, above).point(t));
            if start.cell.cells_to(end.cell) <= LONGEST_SCREEN
                && self.observer.layers[layer].is_above(&GridSegment::between(start, end))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Looks between `a` and `b` for the edge of a shadow, if just one of them is surely hidden. The edge is a sight
    /// line that the same blocker leaves within the tolerances of both "seen" and "hidden".
    fn edge_of_shadow(&mut self, a: &SightLine, b: &SightLine) -> Result<Option<SightLine>> {
        let (mut dark, mut light) = match (self.is_surely_hidden(a), self.is_surely_hidden(b)) {
            (true, false) => (*a, b.share),
            (false, true) => (*b, a.share),
            _ => return Ok(None),
        };
        let Some(Blocker { layer, t, .. }) = dark.blocker else { return Ok(None) };
        let (start, metres_out) = (dark.share, t * dark.length);
        let Tolerance { hidden, seen, .. } = self.tolerance;
        let margin = (seen - hidden) / 4.0;
        while (dark.share - light).abs() > self.finest() / 2.0 {
            let mut middle = self.line_to((dark.share + light) / 2.0);
            let blocker = self.blocker_at(layer, &middle, (metres_out / middle.length).min(1.0))?;
            if blocker.depth < hidden + margin {
                light = middle.share;
                continue;
            }
            middle.blocker = Some(blocker);
            dark = middle;
            if blocker.depth <= seen - margin {
                return Ok(Some(dark));
            }
        }
        // The edge is sharp. The cut is made on its dark side first, and on its light side the next time.
        let is_between = a.share < light && light < b.share;
        Ok(if dark.share != start { Some(dark) } else { is_between.then(|| self.line_to(light)) })
    }
}
