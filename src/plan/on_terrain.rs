//! Terrain sight for one line whose guards stand on its samples.
//!
//! An edge is watched when both its ends are seen.

use crate::error::Result;
use crate::sight::terrain::{End, Observer, SAME_LENGTH, Stand, Station, TerrainSight};
use crate::sight::{LineSight, SampleEye, SampleEyes, Side, SiteSet, Tick, Ticks};
use crate::support::progress::Control;
use crate::support::spans::Whole;

pub(super) struct OnTerrain<'a> {
    /// Its one track has a station for each sample.
    pub sight: TerrainSight<'a>,
    /// The last sample is the first one again.
    pub ring: bool,
}

impl OnTerrain<'_> {
    fn stations(&self) -> &[Station] {
        &self.sight.tracks[0].stations
    }

    fn distance(&self) -> &[f64] {
        self.sight.tracks[0].distance
    }

    /// The samples at the two ends of a unit.
    fn ends(&self, unit: usize) -> [usize; 2] {
        [unit, unit + usize::from(!self.sight.optics.samples)]
    }

    fn units(&self) -> usize {
        self.stations().len() - usize::from(self.ring || !self.sight.optics.samples)
    }

    fn perimeter(&self) -> f64 {
        self.distance()[self.distance().len() - 1] - self.distance()[0]
    }

    /// Whether a guard on `sample` is on that side of all of a unit. On a ring, the shorter way decides.
    fn faces(&self, sample: usize, unit: usize, side: Side) -> bool {
        let [first, last] = self.ends(unit).map(|end| self.distance()[end]);
        let gap = match side {
            Side::Forward => first - self.distance()[sample],
            Side::Backward => self.distance()[sample] - last,
            Side::Any => return true,
        };
        if !self.ring {
            return gap >= 0.0;
        }
        gap.rem_euclid(self.perimeter()) + (last - first) <= self.perimeter() / 2.0 + SAME_LENGTH
    }

    /// The samples that are in range of `sample` and, unless on a ring, lie on the given sides.
    fn around(&self, sample: usize, before: bool, after: bool) -> impl Iterator<Item = usize> {
        let start = if before || self.ring { 0 } else { sample };
        let end = if after || self.ring { self.stations().len() } else { sample + 1 };
        self.sight.in_range_of(&self.stations()[sample], 0, start..end)
    }

    fn sees(&self, observer: &mut Observer, stand: Stand, eye: SampleEye, sample: usize) -> Result<bool> {
        let stations = self.stations();
        let apart = eye.sample.abs_diff(sample);
        let neighbours = apart <= 1 || (self.ring && apart >= stations.len() - 2);
        let eye = End { station: &stations[eye.sample], height: eye.mast };
        self.sight.sees(observer, stand, eye, &stations[sample], neighbours)
    }
}

impl LineSight for OnTerrain<'_> {
    fn view(&self, eye: SampleEye, side: Side, control: &Control) -> Result<Ticks> {
        let mut observer = Observer::new(&self.sight.scene, control);
        let mut seen = Ticks::default();
        let (mut last_asked, mut is_seen) = (usize::MAX, false);
        let near = self.around(eye.sample, side != Side::Forward, side != Side::Backward);
        for unit in near.filter(|&unit| unit < self.units() && self.faces(eye.sample, unit, side)) {
            for end in self.ends(unit) {
                if last_asked != end {
                    (last_asked, is_seen) = (end, self.sees(&mut observer, Stand::Eye, eye, end)?);
                }
                if !is_seen {
                    break;
                }
            }
            if is_seen {
                seen.push(Tick::start_of(unit), Tick::start_of(unit + 1));
            }
        }
        Ok(seen)
    }

    fn viewers(&self, at: Tick, side: Side, eyes: &SampleEyes, control: &Control) -> Result<SiteSet> {
        let mut observer = Observer::new(&self.sight.scene, control);
        let mut found = SiteSet::default();
        let [first, last] = self.ends(at.unit());
        let near = self.around(first, side != Side::Backward, side != Side::Forward);
        for sample in near.filter(|&sample| self.faces(sample, at.unit(), side)) {
            let (mut site, end) = eyes.sites_on(sample, sample);
            while site < end {
                let mut sees = |sample: usize| self.sees(&mut observer, Stand::Target, eyes.of(site), sample);
                if sees(first)? && (last == first || sees(last)?) {
                    found.push(site, site.next());
                }
                site = site.next();
            }
        }
        Ok(found)
    }

    fn opposite(&self, sample: usize) -> Option<usize> {
        if !self.ring {
            return None;
        }
        let (half, distance) = (self.perimeter() / 2.0, self.distance());
        [half, -half].into_iter().find_map(|offset| {
            let across = distance[sample] + offset;
            let found = distance.partition_point(|&d| d < across - SAME_LENGTH);
            (found < self.units() && distance[found] <= across + SAME_LENGTH).then_some(found)
        })
    }

    fn microseconds(&self) -> f64 {
        0.25 * self.stations().len() as f64 * (self.sight.optics.range / self.perimeter()).min(1.0)
    }
}
