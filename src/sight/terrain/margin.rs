//! Measures how much clearance a sight line has to spare.
//!
//! A sight line has a *margin* of `m` if it would still be clear were everything under it higher by `m`. Near the
//! line's ends the margin tapers to nothing, because a raster's errors there lift the mast or the target too.
//!
//! ```text
//!   eye o- - - - - - - - - - - - - - - - - - - -o target
//!       |     ___________________________       |
//!       |  .-'            m              `-.    |      what it would have to clear
//!   ____|-'_________________________________`-._|____
//!        100 m                             100 m
//! ```
//!
//! Raising the ground is the same as lowering the line, which is then walked like any other, in up to three straight
//! parts. A *layer* is one raster that blocks sight. A *checkpoint* is a point of a leg at which margins are judged.

use std::ops::ControlFlow;

use super::hop::each_gap_over;
use super::layer::{Holds, SightLayer, TOWERING};
use super::observer::Observer;
use super::path::{End, SightPath};
use super::place::dot;
use super::quadratic::Quadratic;
use super::ray::{OverVoid, larger, smaller};
use super::track::Leg;
use super::{SAME_LENGTH, Tolerance};
use crate::error::Result;

/// The metres from each end over which a margin tapers.
pub(crate) const TAPER: f64 = 100.0;

/// A line that lacks this many metres of a margin at one point lacks the margin, whatever the rounding of its course.
const SURELY_SHORT: f64 = 0.1;

/// How a margin tapers along a line. `t` runs from 0 to 1 between its ends.
#[derive(Clone, Copy)]
pub(crate) struct Taper {
    per_t: f64,
}

impl Taper {
    /// Makes the taper for a line of `length` metres, which must be over 0.
    pub fn over(length: f64) -> Self {
        Self { per_t: length / TAPER }
    }

    /// Returns the fraction of a margin that applies at `t`.
    #[inline(always)]
    pub fn at(self, t: f64) -> f64 {
        smaller(smaller(t, 1.0 - t) * self.per_t, 1.0)
    }

    /// Returns the `t` at which the margin stops growing.
    #[inline(always)]
    pub(super) fn knee(self) -> f64 {
        smaller(self.per_t.recip(), 0.5)
    }

    /// Returns the intervals between `from` and `to` on which the taper is linear.
    #[inline]
    pub(super) fn straight_parts(self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
        let knee = self.knee();
        let parts = [(0.0, knee), (knee, 1.0 - knee), (1.0 - knee, 1.0)].into_iter();
        parts.map(move |(start, end)| (larger(start, from), smaller(end, to))).filter(|(start, end)| start < end)
    }

    /// Returns how much `margin` raises what is under the line from `from` to `to`, where the taper must be linear.
    #[inline]
    pub(super) fn rise(self, margin: f64, from: f64, to: f64) -> Quadratic {
        Quadratic::line(margin * self.at(from), margin * self.at(to))
    }
}

/// A point of a line at which margins are judged, and the stretch that it stands for. Both are in distances along the
/// line.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    pub at: f64,
    pub stretch: (f64, f64),
}

impl Leg {
    /// Cuts this leg into equal stretches of at most `spacing`, and returns the checkpoints of the stretches that meet
    /// the part between the distances `from` and `to`.
    pub fn checkpoints(&self, spacing: f64, (from, to): (f64, f64)) -> impl Iterator<Item = Checkpoint> {
        let count = (self.length() / spacing) as u64 + 1;
        let [first, last] = [from, to].map(|distance| ((self.share_at(distance) * count as f64) as u64).min(count - 1));
        let distance = move |stretches: f64| self.distance_at(stretches / count as f64);
        (first..=last).map(move |index| {
            let start = index as f64;
            Checkpoint { at: distance(start + 0.5), stretch: (distance(start), distance(start + 1.0)) }
        })
    }

    /// Returns the shortest side, in metres, of the cells under this leg on any raster.
    pub fn finest_cell(&self) -> f64 {
        let gradients = self.ends[0].on.iter().flat_map(|grid| grid.gradient);
        gradients.map(|cells_a_metre| dot(cells_a_metre, cells_a_metre).sqrt().recip()).fold(f64::INFINITY, f64::min)
    }
}

impl Observer<'_, '_> {
    /// Returns how many of `margins`, which are in increasing order, the sight line from `eye` to `target` has. The
    /// range is ignored.
    pub fn margins_held(&mut self, eye: End, target: End, margins: &[f64]) -> Result<usize> {
        self.count_question()?;
        let (scene, length) = (self.scene, self.scene.distance(eye.ground_point, target.ground_point));
        if length < SAME_LENGTH {
            return Ok(margins.len());
        }
        let ends = [eye, target].map(|end| end.raised(Tolerance::WITNESS));
        let (taper, mut held) = (Taper::over(length), margins);
        for layer in 0..self.layers.len() {
            let path = scene.path(ends, layer, length);
            for t in self.likely_stops(layer, &path).chain([1.0 - taper.knee(), taper.knee()]) {
                held = not_ruled_out(held, self.layers[layer].depth(path.point(t))?, taper.at(t));
                if held.is_empty() {
                    return Ok(0);
                }
            }
        }
        for layer in 0..self.layers.len() {
            let path = scene.path(ends, layer, length);
            while let Some((&margin, lesser)) = held.split_last()
                && let Some(t) = first_shortfall(&mut self.layers[layer], &path, margin)?
            {
                self.note_stop(layer, &path, t);
                held = not_ruled_out(lesser, self.layers[layer].depth(path.point(t))?, taper.at(t));
            }
        }
        if let Some(buildings) = scene.buildings.as_ref().filter(|_| !held.is_empty()) {
            let h = scene.path(ends, 0, length).h;
            let lowest_that_matters = h.least() - held[held.len() - 1];
            for (from, to, roof) in
                buildings.roofs_under(ends.map(|end| end.ground_point.position), lowest_that_matters)
            {
                let clears = |&margin: &f64| {
                    let mut parts = taper.straight_parts(from, to);
                    parts.all(|(from, to)| (h.part(from, to) - taper.rise(margin, from, to)).least() >= roof)
                };
                held = &held[..held.partition_point(clears)];
            }
        }
        Ok(held.len())
    }
}

/// Returns those of `margins` that a line may still have, given that a layer stands `depth` above one of its points.
/// `taper` is the fraction of a margin that applies at that point.
#[inline(always)]
pub(super) fn not_ruled_out(margins: &[f64], depth: f64, taper: f64) -> &[f64] {
    let is_possible = |&&margin: &&f64| depth + margin * taper <= SURELY_SHORT || depth > TOWERING / 2.0;
    &margins[..margins.iter().take_while(is_possible).count()]
}

/// Finds a value of `t` at which `path` lacks `margin` over `layer`, if there is one.
fn first_shortfall(layer: &mut SightLayer, path: &SightPath, margin: f64) -> Result<Option<f64>> {
    let (taper, is_bridged) = (Taper::over(path.length), layer.holds == Holds::Ground && !layer.voids_block);
    for (start, end, piece) in path.pieces() {
        for (from, to) in taper.straight_parts(start, end) {
            let mut part = piece.part((from - start) / (end - start), (to - start) / (end - start));
            part.ray.h = part.ray.h - taper.rise(margin, from, to);
            let hit = match is_bridged {
                true => part.ray.first_hit(&mut layer.surface, &mut OverVoid::Stop)?,
                false => layer.first_hit_on(&part)?,
            };
            match hit {
                Some(hit) if hit.void && is_bridged => return first_shortfall_over_bridges(layer, path, margin),
                Some(hit) => return Ok(Some(hit.on_whole(from, to).deepest)),
                None => {}
            }
        }
    }
    Ok(None)
}

/// Does the work of [`first_shortfall`] for a path over voids in the ground. It interpolates across them, and tests one
/// piece of ground at a time, as for a radio link.
#[cold]
fn first_shortfall_over_bridges(layer: &mut SightLayer, path: &SightPath, margin: f64) -> Result<Option<f64>> {
    let (taper, mut shortfall) = (Taper::over(path.length), None);
    each_gap_over(layer, path, &mut |gap| {
        shortfall =
            gap.less_margin(margin, taper).find(|part| !part.clears(0.0)).map(|part| part.least_within(0.0, 1.0).1);
        if shortfall.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(shortfall)
}
