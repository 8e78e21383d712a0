//! Sight lines that run straight across the raster.
//!
//! An edge is watched when both its ends are seen.

mod ray;
mod sightline;
mod surface;

pub(crate) use ray::part_within;
pub use sightline::Cause;
pub(crate) use sightline::{Footing, Scene, Station};
pub(crate) use surface::{Heights, Tiles};

use super::{Candidates, Eye, Optics, Side, Visibility, tick, unit_of};
use crate::error::Result;
use crate::support::progress::Control;
use crate::support::spans::Spans;
use sightline::Looker;

/// Lengths that differ by less than this many metres are the same.
const SAME_LENGTH: f64 = 1e-6;

pub(crate) struct TerrainSight<'a> {
    pub scene: Scene<'a>,
    pub stations: Vec<Station>,
    /// Each station's distance along the line.
    pub distance: &'a [f64],
    /// The last station is the first one again.
    pub ring: bool,
    pub optics: Optics,
}

impl TerrainSight<'_> {
    /// The samples at the two ends of a unit.
    fn ends(&self, unit: usize) -> [usize; 2] {
        [unit, unit + usize::from(!self.optics.samples)]
    }

    fn units(&self) -> usize {
        self.stations.len() - usize::from(self.ring || !self.optics.samples)
    }

    fn perimeter(&self) -> f64 {
        self.distance[self.distance.len() - 1] - self.distance[0]
    }

    /// Whether a guard on `sample` is on that side of all of a unit. On a ring, the shorter way decides.
    fn faces(&self, sample: usize, unit: usize, side: Side) -> bool {
        let [first, last] = self.ends(unit).map(|end| self.distance[end]);
        let gap = match side {
            Side::Forward => first - self.distance[sample],
            Side::Backward => self.distance[sample] - last,
            Side::Any => return true,
        };
        if !self.ring {
            return gap >= 0.0;
        }
        gap.rem_euclid(self.perimeter()) + (last - first) <= self.perimeter() / 2.0 + SAME_LENGTH
    }

    /// The samples that can be in range of `sample` and, unless on a ring, lie on the given sides.
    fn around(&self, sample: usize, before: bool, after: bool) -> impl Iterator<Item = usize> {
        let mut next = if before || self.ring { 0 } else { sample };
        let end = if after || self.ring { self.stations.len() } else { sample + 1 };
        std::iter::from_fn(move || {
            while next < end {
                let at = next;
                let excess = self.scene.distance(&self.stations[sample], &self.stations[at]) - self.optics.range;
                next += 1;
                if excess <= SAME_LENGTH {
                    return Some(at);
                }
                // The line cannot come back into range in less than the excess.
                next += self.distance[next..].partition_point(|d| d - self.distance[at] < 0.99 * excess);
            }
            None
        })
    }

    /// Whether `eye` sees the target over `sample`. `from_eye` says which of them the looker stays on.
    fn sees(&self, looker: &mut Looker, eye: Eye, sample: usize, from_eye: bool) -> Result<bool> {
        let (guard, spot) = (&self.stations[eye.sample], &self.stations[sample]);
        let length = self.scene.distance(guard, spot);
        let in_range = length >= self.optics.min_range - SAME_LENGTH && length <= self.optics.range + SAME_LENGTH;
        if !in_range || guard.ground.is_nan() || spot.ground.is_nan() {
            return Ok(false);
        }
        let (apart, last) = (eye.sample.abs_diff(sample), self.stations.len() - 1);
        let neighbours = apart <= 1 || (self.ring && apart >= last - 1);
        let ends = [(guard, eye.mast), (spot, self.optics.target)];
        looker.clear(if from_eye { ends } else { [ends[1], ends[0]] }, length, neighbours)
    }
}

impl Visibility for TerrainSight<'_> {
    fn view(&self, eye: Eye, side: Side, control: &Control) -> Result<Spans> {
        let mut looker = self.scene.looker(control);
        let mut seen = Spans::default();
        let mut known = (usize::MAX, false);
        let near = self.around(eye.sample, side != Side::Forward, side != Side::Backward);
        for unit in near.filter(|&unit| unit < self.units() && self.faces(eye.sample, unit, side)) {
            for end in self.ends(unit) {
                if known.0 != end {
                    known = (end, self.sees(&mut looker, eye, end, true)?);
                }
                if !known.1 {
                    break;
                }
            }
            if known.1 {
                seen.push(tick(unit), tick(unit + 1));
            }
        }
        Ok(seen)
    }

    fn seers(&self, at: i64, side: Side, candidates: &Candidates, control: &Control) -> Result<Spans> {
        let mut looker = self.scene.looker(control);
        let mut found = Spans::default();
        let unit = unit_of(at);
        let [first, last] = self.ends(unit);
        let near = self.around(first, side != Side::Backward, side != Side::Forward);
        for sample in near.filter(|&sample| self.faces(sample, unit, side)) {
            let (from, to) = candidates.on(sample, sample);
            for index in from..to {
                let eye = candidates.eyes[index as usize];
                if self.sees(&mut looker, eye, first, false)?
                    && (last == first || self.sees(&mut looker, eye, last, false)?)
                {
                    found.push(index, index + 1);
                }
            }
        }
        Ok(found)
    }

    fn opposite(&self, sample: usize) -> Option<usize> {
        if !self.ring {
            return None;
        }
        let half = self.perimeter() / 2.0;
        [half, -half].into_iter().find_map(|offset| {
            let across = self.distance[sample] + offset;
            let found = self.distance.partition_point(|&d| d < across - SAME_LENGTH);
            (found < self.units() && self.distance[found] <= across + SAME_LENGTH).then_some(found)
        })
    }

    fn effort(&self) -> f64 {
        0.25 * self.stations.len() as f64 * (self.optics.range / self.perimeter()).min(1.0)
    }
}
