//! Terrain sight between places anywhere on the map and all that is to be seen.
//!
//! Each side that is required has a [lane](lanes) of its own, and each margin that steers the plan has a
//! [copy](super::margin_levels) of the lines in each lane.

use super::amount::Amount;
use super::clusters::Clusters;
use super::demand_points::DemandPoints;
use super::lines::{Lines, metres};
use super::margin_levels::MarginLevels;
use super::places::Candidate;
use super::targets::Targets;
use super::weights::Weights;
use crate::error::Result;
use crate::options::Options;
use crate::sight::terrain::{
    Aspect, End, Exemption, Intervals, Leg, MapPosition, Observer, Radio, Scene, Stand, Tolerance, Wedge,
};
use crate::sight::{Optics, Side, Tick, TickSpan, Ticks};
use crate::solve::{Workers, lanes};
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// A blind stretch is only rounding up to this many metres.
pub(super) const SLIVER: f64 = 0.01;

pub(super) fn is_sliver((from, to): TickSpan) -> bool {
    metres(to - from) <= SLIVER
}

pub(super) fn without_slivers(ticks: &Ticks) -> Ticks {
    ticks.iter().copied().filter(|&span| !is_sliver(span)).collect()
}

pub(super) struct Visibility<'a> {
    pub lines: &'a Lines<'a>,
    pub targets: &'a Targets<'a>,
    pub demand_points: DemandPoints,
    /// What is not ignored of the lines and the demand points, at margin level 0; and how much that counts.
    pub required: Ticks,
    pub weights: Weights,
    pub scene: Scene,
    /// Those of a new guard. A camera that is given may reach further.
    pub optics: Optics,
    pub sides: &'static [Side],
    pub aspect: Aspect,
    pub margin_levels: MarginLevels,
    /// What new cameras see, if they are all alike and are not tilted; and the degrees that every camera keeps spare.
    pub wedge: Option<Wedge>,
    pub aim_margin: f64,
    /// What a hop keeps clear, and how long it may be.
    pub radio: Option<(Radio, f64)>,
    /// What a sight line to a demand point keeps clear.
    pub to_targets: Option<Radio>,
    /// Every line's legs in order, each after its line's number.
    pub legs: Vec<(usize, Leg)>,
    leg_clusters: Clusters,
    longest_leg: f64,
    pub threads: usize,
}

/// The clusters of a search within this range should be no wider.
pub(super) fn cluster_radius(optics: Optics) -> f64 {
    (optics.range / 8.0).clamp(1.0, 500.0)
}

impl<'a> Visibility<'a> {
    /// `ignored` is what needs no watching of the lines.
    pub fn new(
        (lines, targets, ignored): (&'a Lines<'a>, &'a Targets<'a>, &Ticks),
        (scene, optics): (Scene, Optics),
        options: &Options,
        control: &Control,
    ) -> Result<Self> {
        let (optics, threads) = (Optics { drop: scene.drop, ..optics }, parallel::thread_count(options.threads));
        let demand_points = DemandPoints::new(targets, lines, (&scene, optics), options, control)?;
        let of_lines = Ticks::from_iter((0..lines.profiles.len()).map(|line| lines.whole(line))).minus(ignored);
        let track = |&line: &usize, control: &Control| {
            let drape = &lines.drapes[line];
            drape.track(&lines.profiles[line].chain, &scene, drape.line.target.unwrap_or(optics.target), control)
        };
        let mut legs = Vec::new();
        for (line, track) in
            parallel::map(threads, control, &Vec::from_iter(0..lines.drapes.len()), track)?.into_iter().enumerate()
        {
            memory::reserve(&mut legs, track.legs.len())?;
            legs.extend(track.legs.into_iter().map(|leg| (line, leg)));
        }
        Ok(Self {
            margin_levels: MarginLevels::new(
                lines,
                legs.iter().map(|(_, leg)| leg),
                demand_points.period(),
                &scene,
                options,
            ),
            weights: Weights::new(lines, &of_lines, &demand_points),
            required: of_lines.union(&demand_points.ticks_where(|_| true)),
            to_targets: Radio::to_targets(options, lines.raster.radius()),
            lines,
            targets,
            demand_points,
            scene,
            optics,
            sides: Side::required_by(options.sides),
            aspect: Aspect::new(options.aspect.unwrap_or(90.0)),
            wedge: super::cameras::wedge_of(options),
            aim_margin: options.aim_margin.unwrap_or(0.0),
            radio: options.link_range.map(|longest| (Radio::new(options, lines.raster.radius()), longest)),
            leg_clusters: Clusters::new(legs.iter().map(|(_, leg)| leg.middle()), cluster_radius(optics)),
            longest_leg: legs.iter().map(|(_, leg)| leg.length()).fold(0.0, f64::max),
            legs,
            threads,
        })
    }

    pub fn observer<'o, 'c>(&'o self, stand: Stand, control: &'o Control<'c>) -> Observer<'o, 'c> {
        Observer::new(&self.scene, self.optics, stand, control)
    }

    /// Ticks of the lines, in every lane.
    pub fn in_all_lanes(&self, ticks: &Ticks) -> Ticks {
        (0..self.sides.len()).flat_map(|lane| lanes::put(ticks, lane)).collect()
    }

    /// What is in some lane of a set at margin level 0, less its slivers.
    pub fn amount_of(&self, ticks: &Ticks) -> Amount {
        let ticks = lanes::in_any(&without_slivers(&self.margin_levels.take(ticks, 0)));
        let length = metres(self.lines.spans_in(&ticks).iter().map(|span| span.1 - span.0).sum());
        let mut amount = Amount { length: (length * 1e6).round() / 1e6, ..Amount::default() };
        for index in self.demand_points.within(&ticks).members() {
            amount.points += usize::from(self.demand_points.points.contains(&index));
            amount.area += self.demand_points.at(index).area;
        }
        amount
    }

    /// The leg that holds a tick of the lines, and the tick's distance along its line.
    pub fn leg_at(&self, at: Tick) -> Option<(&Leg, f64)> {
        let (line, distance) = self.lines.locate(at);
        let (own, leg) = self.legs.get(self.legs.partition_point(|(own, leg)| (*own, leg.to) < (line, distance)))?;
        (*own == line && leg.from <= distance).then_some((leg, distance))
    }

    /// At least the legs that are in range of any place within `radius` of one, in order.
    pub fn legs_near(&self, position: MapPosition, radius: f64) -> impl Iterator<Item = &(usize, Leg)> + use<'_> {
        self.leg_clusters.within(self.optics.range + self.longest_leg + radius, position).map(|index| &self.legs[index])
    }

    /// The legs that meet a stretch of a line.
    pub fn legs_between(&self, line: usize, from: f64, to: f64) -> impl Iterator<Item = &Leg> {
        let first = self.legs.partition_point(|(own, leg)| (*own, leg.to) < (line, from));
        self.legs[first..].iter().take_while(move |(own, leg)| *own == line && leg.from <= to).map(|(_, leg)| leg)
    }

    pub fn is_in_range(&self, eye: End, leg: &Leg) -> bool {
        eye.ground_point.position.distance_to(leg.middle()) <= self.optics.range + leg.length()
    }

    pub fn view(&self, candidate: &Candidate, control: &Control) -> Result<Ticks> {
        self.view_with(candidate, self.optics, control)
    }

    /// `optics` may reach further than those of a new guard.
    pub fn view_with(&self, candidate: &Candidate, optics: Optics, control: &Control) -> Result<Ticks> {
        let mut observer = Observer::new(&self.scene, optics, Stand::Eye, control);
        let view = self.bare_view(candidate, (optics, &mut observer), None, control)?;
        if self.margin_levels.steering > 1 {
            self.with_margin_levels(candidate, &view, &mut observer, control)
        } else {
            Ok(view)
        }
    }

    /// What a candidate sees at margin level 0, in each lane: of everything, or at least of the ticks of the axis that are `wanted`. The observer
    /// must have the same optics.
    pub fn bare_view(
        &self,
        candidate: &Candidate,
        (optics, observer): (Optics, &mut Observer),
        wanted: Option<&Ticks>,
        control: &Control,
    ) -> Result<Ticks> {
        let eye = candidate.eye();
        if observer.is_enclosed(eye, Tolerance::WITNESS)? {
            return Ok(Ticks::default());
        }
        let mut seen = vec![Ticks::default(); self.sides.len()];
        let further = if optics.range > self.optics.range { optics.range - self.optics.range } else { 0.0 };
        let is_in_range = |leg: &Leg| further > 0.0 || self.is_in_range(eye, leg);
        for (line, leg) in self.legs_near(eye.ground_point.position, further).filter(|(_, leg)| is_in_range(leg)) {
            if wanted.is_some_and(|wanted| !self.leg_meets(*line, leg, wanted)) {
                continue;
            }
            let whole = Intervals::one(leg.from, leg.to);
            let parts = observer.view_leg(eye, leg, &whole, Exemption::default(), Tolerance::WATCHED)?;
            for (&side, seen) in self.sides.iter().zip(&mut seen).filter(|_| !parts.is_empty()) {
                for &stretch in leg.faced(eye.ground_point.position, side, self.aspect, &parts).iter() {
                    let (from, to) = self.lines.span(*line, stretch);
                    seen.push(from, to);
                }
            }
        }
        let view: Ticks = seen.iter().enumerate().flat_map(|(lane, seen)| lanes::put(seen, lane)).collect();
        Ok(if self.demand_points.is_empty() {
            view
        } else {
            view.union(&self.view_of_demand_points(candidate, optics, wanted, control)?)
        })
    }

    fn leg_meets(&self, line: usize, leg: &Leg, ticks: &Ticks) -> bool {
        let (from, to) = self.lines.span(line, (leg.from, leg.to));
        !ticks.meeting(from, to).is_empty()
    }

    pub fn views(&self, candidates: &[Candidate], control: &Control) -> Result<Vec<Ticks>> {
        Workers { threads: self.threads, microseconds: 1000.0 }.views(
            candidates,
            |candidate, control| self.view(candidate, control),
            control,
        )
    }
}
