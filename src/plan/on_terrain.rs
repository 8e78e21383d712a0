//! Sight lines across the raster, for one line whose guards stand on its samples.
//!
//! A guard's window is the part of the line that it faces from one side. A guard with no mast has an [`Exemption`] on
//! the edges next to it: the surface's bulge between their samples does not block its sight. The [`Track`] is the line
//! as a list of legs.

use std::ops::Range;

use super::demand::edges_within;
use crate::chain::{Chain, mix};
use crate::error::Result;
use crate::sight::terrain::{
    End, Exemption, GroundPoint, Intervals, Leg, Observer, SAME_LENGTH, Scene, Stand, Tolerance, Track,
};
use crate::sight::{LineSight, Optics, SampleEye, SampleEyes, Side, SiteId, SiteSet, Tick, Ticks};
use crate::support::progress::Control;
use crate::support::spans::Whole;

/// A blind stretch is a sliver if it is no longer than this many metres, nor than `SLIVER_SHARE` of its edge.
const SLIVER_METRES: f64 = 0.01;
const SLIVER_SHARE: f64 = 0.01;

pub(super) struct OnTerrain<'a> {
    pub scene: Scene,
    /// The ground point of each sample.
    pub ground_points: Vec<GroundPoint>,
    /// The line's legs. There are none for `cover samples`.
    pub track: Track,
    pub chain: &'a Chain,
    pub optics: Optics,
    /// Whether the line is closed, so that its last sample is the first one again.
    pub ring: bool,
}

/// A stretch of the line that a guard faces, and the guard's exemption there.
type FacedStretch = ((f64, f64), Exemption);

impl OnTerrain<'_> {
    fn observer<'o, 'c>(&'o self, stand: Stand, control: &'o Control<'c>) -> Observer<'o, 'c> {
        Observer::new(&self.scene, self.optics, stand, control)
    }

    fn target_over<'s>(&self, ground_point: &'s GroundPoint) -> End<'s> {
        End { ground_point, height: self.optics.target }
    }

    fn end_of(&self, eye: SampleEye) -> End<'_> {
        End { ground_point: &self.ground_points[eye.sample], height: eye.mast }
    }

    /// Returns the indices of all samples but the closing sample of a ring.
    fn distinct_samples(&self) -> Range<usize> {
        0..self.ground_points.len() - usize::from(self.ring)
    }

    /// Returns the distance along the line of the middle of the tick `at`.
    fn distance_of(&self, at: Tick) -> f64 {
        let distance = &self.chain.distance;
        match self.optics.samples {
            true => distance[at.unit()],
            false => mix(distance[at.unit()], distance[at.unit() + 1], at.middle_share()),
        }
    }

    /// Returns the target's ground point at the tick `at`, or `None` if nothing can be seen there.
    fn ground_point_of(&self, at: Tick) -> Option<GroundPoint> {
        if self.optics.samples {
            return Some(self.ground_points[at.unit()]);
        }
        let distance = self.distance_of(at);
        self.track.leg_at(distance).ok().map(|leg| leg.ground_point_at(distance))
    }

    /// Returns the two stretches, in order and with their ends included, that a guard on `sample` faces from `side`.
    /// Either may be empty. On a ring, the shorter way round decides the side.
    fn window(&self, sample: usize, side: Side) -> [(f64, f64); 2] {
        const NOTHING: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);
        let (start, perimeter, here) = (self.chain.distance[0], self.chain.length(), self.chain.distance[sample]);
        let reach = if self.ring { perimeter / 2.0 + SAME_LENGTH } else { f64::INFINITY };
        match side {
            Side::Any => [(f64::NEG_INFINITY, f64::INFINITY), NOTHING],
            Side::Forward if self.ring => [(start, here + reach - perimeter), (here, here + reach)],
            Side::Forward => [(here, reach), NOTHING],
            Side::Backward if self.ring => [(here - reach, here), (here - reach + perimeter, f64::INFINITY)],
            Side::Backward => [(-reach, here), NOTHING],
        }
    }

    fn faces(&self, sample: usize, distance: f64, side: Side) -> bool {
        self.window(sample, side).iter().any(|&(from, to)| from <= distance && distance <= to)
    }

    /// Returns the edges on which `eye` is exempt from the surface's bulge: the edges next to it, if it has no mast.
    fn exempt_edges(&self, eye: SampleEye) -> impl Iterator<Item = usize> + use<> {
        let edges = self.ground_points.len() - 1;
        let before = eye.sample.checked_sub(1).or(self.ring.then_some(edges - 1));
        let after = (eye.sample < edges).then_some(eye.sample);
        let in_order = if before < after { [before, after] } else { [after, before] };
        in_order.into_iter().flatten().filter(move |_| eye.mast == 0.0)
    }

    fn exemption_on(&self, edge: usize) -> Exemption {
        Exemption::between(&self.ground_points[edge], &self.ground_points[edge + 1])
    }

    /// Returns the exemption of `eye` when it looks at `unit`.
    #[inline]
    fn exemption(&self, eye: SampleEye, unit: usize) -> Exemption {
        if eye.mast > 0.0 {
            return Exemption::default();
        }
        let ends_at_unit = |edge: usize| self.optics.samples && (edge + 1) % self.distinct_samples().end == unit;
        let edge = self.exempt_edges(eye).find(|&edge| edge == unit || ends_at_unit(edge));
        edge.map_or(Exemption::default(), |edge| self.exemption_on(edge))
    }

    /// Returns the window of `eye`, cut wherever its exemption changes.
    fn faced(&self, eye: SampleEye, side: Side) -> Vec<FacedStretch> {
        let mut stretches = Vec::new();
        for (mut from, to) in self.window(eye.sample, side) {
            for edge in self.exempt_edges(eye) {
                let (start, end) = (self.chain.distance[edge].max(from), self.chain.distance[edge + 1].min(to));
                if start < end {
                    stretches.extend([((from, start), Exemption::default()), ((start, end), self.exemption_on(edge))]);
                    from = end;
                }
            }
            stretches.push(((from, to), Exemption::default()));
        }
        stretches.retain(|((from, to), _)| from < to);
        stretches
    }

    /// Returns the samples in `among` that are within `reach` of `centre`.
    fn samples_near(&self, centre: &GroundPoint, reach: f64, among: Range<usize>) -> impl Iterator<Item = usize> {
        let (distance, mut next) = (&self.chain.distance, among.start);
        std::iter::from_fn(move || {
            while next < among.end {
                let at = next;
                let excess = self.scene.distance(centre, &self.ground_points[at]) - reach;
                next += 1;
                if excess <= SAME_LENGTH {
                    return Some(at);
                }
                // The line needs at least `excess` of length to come back within reach, so those samples are skipped.
                next += distance[next..].partition_point(|d| d - distance[at] < 0.99 * excess);
            }
            None
        })
    }

    /// Returns the sites within `reach` of `centre` that may face part of a stretch from `side`.
    fn sites_near(
        &self,
        centre: &GroundPoint,
        reach: f64,
        (from, to): (f64, f64),
        side: Side,
        eyes: &SampleEyes,
    ) -> impl Iterator<Item = SiteId> {
        let distance = &self.chain.distance;
        let among = match side {
            Side::Forward if !self.ring => 0..distance.partition_point(|&at| at <= to),
            Side::Backward if !self.ring => distance.partition_point(|&at| at < from)..distance.len(),
            _ => self.distinct_samples(),
        };
        self.samples_near(centre, reach, among).flat_map(|sample| {
            let (first, end) = eyes.sites_on(sample, sample);
            (first.0..end.0).map(SiteId)
        })
    }

    fn view_of_samples(&self, eye: SampleEye, side: Side, observer: &mut Observer) -> Result<Ticks> {
        let mut seen = Ticks::default();
        for sample in self.samples_near(&self.ground_points[eye.sample], self.optics.range, self.distinct_samples()) {
            if self.faces(eye.sample, self.chain.distance[sample], side)
                && observer.sees(
                    self.end_of(eye),
                    self.target_over(&self.ground_points[sample]),
                    0.0,
                    self.exemption(eye, sample),
                )?
            {
                seen.push(Tick::start_of(sample), Tick::start_of(sample + 1));
            }
        }
        Ok(seen)
    }

    /// Returns the parts of `leg` that no site sees from `side`.
    fn unseeable_on(&self, leg: &Leg, side: Side, eyes: &SampleEyes, control: &Control) -> Result<Intervals> {
        let mut observer = self.observer(Stand::Target, control);
        let mut rest = Intervals::one(leg.from, leg.to);
        let (middle, reach) = (leg.ground_point_at((leg.from + leg.to) / 2.0), self.optics.range + leg.length());
        let mut sites: Vec<SiteId> = self.sites_near(&middle, reach, (leg.from, leg.to), side, eyes).collect();
        // The nearest sites see the most, and leave little to be tested for the others.
        let apart = |site: &SiteId| (self.chain.distance[eyes.of(*site).sample] - leg.from).abs();
        sites.sort_by(|a, b| apart(a).total_cmp(&apart(b)));
        for eye in sites.into_iter().map(|site| eyes.of(site)) {
            if observer.is_enclosed(self.end_of(eye), Tolerance::WITNESS)? {
                continue;
            }
            for ((from, to), exemption) in self.faced(eye, side) {
                let parts = rest.within(from, to);
                let seen = observer.view_leg(self.end_of(eye), leg, &parts, exemption, Tolerance::SEEABLE)?;
                seen.iter().for_each(|&(from, to)| rest.remove(from, to));
            }
        }
        Ok(rest)
    }

    fn ticks_of(&self, stretches: &[(f64, f64)]) -> Ticks {
        stretches.iter().map(|&stretch| edges_within(self.chain, stretch)).collect()
    }
}

impl LineSight for OnTerrain<'_> {
    fn view(&self, eye: SampleEye, side: Side, control: &Control) -> Result<Ticks> {
        let mut observer = self.observer(Stand::Eye, control);
        if self.optics.samples {
            return self.view_of_samples(eye, side, &mut observer);
        }
        let (from, mut seen) = (self.end_of(eye), Intervals::default());
        if !from.ground_point.ground.is_nan() && !observer.is_enclosed(from, Tolerance::WITNESS)? {
            for (stretch, exemption) in self.faced(eye, side) {
                observer.view_track(from, &self.track, stretch, exemption, &mut seen)?;
            }
        }
        Ok(self.ticks_of(&seen))
    }

    fn viewers(&self, at: Tick, side: Side, eyes: &SampleEyes, control: &Control) -> Result<SiteSet> {
        let mut found = SiteSet::default();
        let Some(over) = self.ground_point_of(at) else { return Ok(found) };
        let (mut observer, distance) = (self.observer(Stand::Target, control), self.distance_of(at));
        let allowance = if self.optics.samples { 0.0 } else { Tolerance::WITNESS };
        for site in self.sites_near(&over, self.optics.range, (distance, distance), side, eyes) {
            let eye = eyes.of(site);
            if (!self.ring || self.faces(eye.sample, distance, side))
                && observer.sees(
                    self.end_of(eye),
                    self.target_over(&over),
                    allowance,
                    self.exemption(eye, at.unit()),
                )?
            {
                found.push(site, site.next());
            }
        }
        Ok(found)
    }

    fn unseeable_around(&self, at: Tick, side: Side, eyes: &SampleEyes, control: &Control) -> Result<Option<Ticks>> {
        if self.optics.samples {
            return Ok(None);
        }
        let distance = self.distance_of(at);
        let unseeable = match self.track.leg_at(distance) {
            Ok(leg) => self.ticks_of(&self.unseeable_on(leg, side, eyes, control)?),
            Err(gap) => self.ticks_of(&[gap]),
        };
        // The tick has no viewer, even if by rounding some site has seen the leg there.
        let around = self.ticks_of(&[(distance - SLIVER_METRES / 2.0, distance + SLIVER_METRES / 2.0)]);
        let itself = if unseeable.contains(at) { Ticks::default() } else { around.union(&Ticks::of([at])) };
        Ok(Some(unseeable.union(&itself)))
    }

    fn is_enclosed(&self, at: Tick, control: &Control) -> Result<bool> {
        let Some(ground_point) = self.ground_point_of(at) else { return Ok(true) };
        self.observer(Stand::Target, control).is_enclosed(self.target_over(&ground_point), 0.0)
    }

    fn sliver(&self, unit: usize) -> i64 {
        if self.optics.samples {
            return 0;
        }
        let length = self.chain.distance[unit + 1] - self.chain.distance[unit];
        ((SLIVER_METRES / length).min(SLIVER_SHARE) * Tick::PER_UNIT as f64) as i64
    }

    fn opposite(&self, sample: usize) -> Option<usize> {
        if !self.ring {
            return None;
        }
        let (half, distance) = (self.chain.length() / 2.0, &self.chain.distance);
        [half, -half].into_iter().find_map(|offset| {
            let across = distance[sample] + offset;
            let found = distance.partition_point(|&d| d < across - SAME_LENGTH);
            (self.distinct_samples().contains(&found) && distance[found] <= across + SAME_LENGTH).then_some(found)
        })
    }

    fn microseconds(&self) -> f64 {
        let to_look_at = self.ground_points.len().max(4 * self.track.legs.len());
        0.25 * to_look_at as f64 * (self.optics.range / self.chain.length()).min(1.0)
    }
}
