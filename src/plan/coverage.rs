//! What a guard sees of the ticks that a line needs watched. No solver is involved here.
//!
//! Each side has a [lane](crate::solve::lanes). With `cover samples` and `sides both`, one guard could
//! fill both the forward and the backward lane of a sample: by standing on it, or opposite it on a ring.
//! A further lane for each of those cases, which every other viewer fills, makes the two guards distinct.

use super::on_terrain::OnTerrain;
use super::setup::Setup;
use crate::error::Result;
use crate::options::Sight;
use crate::sight::terrain::{NodataMet, Track, require_within_limit};
use crate::sight::{LineSight, ProfileSight, SampleEye, SampleEyes, Side, SiteId, SiteSet, Tick, TickSpan, Ticks};
use crate::solve::one_line::{InOrder, Visibility};
use crate::solve::{Workers, lanes};
use crate::support::progress::Control;

/// The requirement that one lane stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lane {
    /// The tick is seen from this side.
    Seen(Side),
    /// The sample is seen by a guard that does not stand on it.
    FromElsewhere,
    /// The sample is seen by a guard that does not stand opposite it on a ring.
    NotFromOpposite,
}

/// The lanes of one line, and the sight model that finds each guard's view in them.
pub(super) struct Coverage<'a> {
    pub setup: &'a Setup<'a>,
    pub sight: Box<dyn LineSight + 'a>,
    /// The backward lane, if there is one, is the last.
    pub lanes: Vec<Lane>,
    /// The ticks that need a guard and have ground, in every lane.
    pub wanted: Ticks,
    warnings: Vec<String>,
    nodata_met: NodataMet,
}

impl<'a> Coverage<'a> {
    pub fn new(setup: &'a Setup<'a>, kind: Sight, control: &Control) -> Result<Self> {
        let (chain, demand, optics, ring) = (&setup.profile.chain, &setup.demand, setup.optics, setup.is_ring(kind));
        let (mut warnings, mut nodata_met) = (Vec::new(), NodataMet::default());
        let sight: Box<dyn LineSight> = match setup.profile.drape().filter(|_| kind == Sight::Terrain) {
            Some(drape) => {
                let masts = setup.given.iter().chain(setup.listed.iter().flatten()).map(|site| site.eye.mast);
                require_within_limit(masts.chain([setup.options.mast, optics.target]))?;
                let (scene, ground_points) =
                    drape.survey(chain, setup.options, &mut |warning| warnings.push(warning), control)?;
                nodata_met = scene.nodata_met.clone();
                let track = if demand.samples {
                    Track::default()
                } else {
                    drape.track(chain, &scene, optics.target, control)?
                };
                Box::new(OnTerrain { scene, ground_points, track, chain, optics, ring })
            }
            None => Box::new(ProfileSight::new(chain, optics)?),
        };
        let mut lanes: Vec<Lane> = demand.sides.iter().map(|&side| Lane::Seen(side)).collect();
        if demand.samples && lanes.len() == 2 {
            lanes.splice(1..1, [Lane::FromElsewhere].into_iter().chain(ring.then_some(Lane::NotFromOpposite)));
        }
        // On a ring, the last sample is the first one again.
        let whole = Ticks::one(Tick::start_of(0), Tick::start_of(chain.len() - usize::from(ring)));
        let on_ground = demand.required.minus(&demand.void).intersection(&whole);
        let wanted = (0..lanes.len()).flat_map(|lane| lanes::put(&on_ground, lane)).collect();
        Ok(Self { setup, sight, lanes, wanted, warnings, nodata_met })
    }

    /// Returns warnings of what has looked wrong in the rasters so far.
    pub fn warnings(&self) -> Vec<String> {
        let untagged = self.setup.profile.drape().map(|drape| drape.raster.untagged(&self.nodata_met));
        [self.warnings.clone(), untagged.unwrap_or_default()].concat()
    }

    pub fn workers(&self) -> Workers {
        Workers { threads: self.setup.threads, microseconds: self.sight.microseconds() }
    }

    /// Returns the sample that, in `lane`, counts neither as a viewer of `sample` nor as seen from it.
    fn excluded(&self, lane: Lane, sample: usize) -> Option<usize> {
        match lane {
            Lane::Seen(_) => None,
            Lane::FromElsewhere => Some(sample),
            Lane::NotFromOpposite => self.sight.opposite(sample),
        }
    }

    /// Returns the wanted ticks that `eye` sees.
    fn view(&self, eye: SampleEye, control: &Control) -> Result<Ticks> {
        let sides = self.setup.demand.sides;
        let seen: Vec<Ticks> = sides.iter().map(|&side| self.sight.view(eye, side, control)).collect::<Result<_>>()?;
        let mut all = Ticks::with_capacity(seen.iter().map(|ticks| ticks.len()).sum());
        for (index, &lane) in self.lanes.iter().enumerate() {
            let mut add = |ticks: &Ticks| lanes::put(ticks, index).for_each(|(from, to)| all.push(from, to));
            match lane {
                Lane::Seen(side) => add(&seen[usize::from(side != sides[0])]),
                _ => {
                    let excluded = Ticks::from_iter(self.excluded(lane, eye.sample).map(Tick::span_of));
                    add(&seen[0].union(&seen[1]).minus(&excluded));
                }
            }
        }
        Ok(if self.wanted.holds(&all) { all } else { all.intersection(&self.wanted) })
    }

    pub fn views(&self, eyes: &[SampleEye], control: &Control) -> Result<Vec<Ticks>> {
        self.workers().views(eyes, |&eye, control| self.view(eye, control), control)
    }

    /// Returns the wanted ticks that none of `eyes` sees.
    pub fn unseen(&self, eyes: &[SampleEye], control: &Control) -> Result<Ticks> {
        self.workers().unseen(self.wanted.clone(), eyes, |&eye, control| self.view(eye, control), control)
    }

    /// Returns whether a span is too short to be anything but rounding.
    pub fn is_sliver(&self, (from, to): TickSpan) -> bool {
        to - from <= self.sight.sliver(lanes::split(from).1.unit())
    }

    /// Returns, for each side, the parts of the line that `unseen` leaves blind. A sample that has one guard but needs
    /// two is blind backward, or forward if it is the last in its run of ground.
    pub fn blind_by_side(&self, unseen: &Ticks) -> Vec<(Side, Ticks)> {
        let real: Ticks = unseen.iter().copied().filter(|&span| !self.is_sliver(span)).collect();
        let (mut sides, mut one_guard) = (Vec::new(), Ticks::default());
        for (index, lane) in self.lanes.iter().enumerate() {
            match lane {
                Lane::Seen(side) => sides.push((*side, lanes::take(&real, index))),
                _ => one_guard = one_guard.union(&lanes::take(&real, index)),
            }
        }
        if let [(_, forward), (_, backward)] = &mut sides[..] {
            let one_guard = one_guard.minus(forward).minus(backward);
            let last: Ticks = self.setup.profile.chain.ground().iter().map(|run| Tick::span_of(run.end - 1)).collect();
            *forward = forward.union(&one_guard.intersection(&last));
            *backward = backward.union(&one_guard.minus(&last));
        }
        sides
    }

    /// Returns the share of the line, voids included, that is blind from any side.
    pub fn share_blind(&self, unseen: &Ticks) -> f64 {
        let demand = &self.setup.demand;
        demand.share(&self.blind_by_side(unseen).iter().fold(demand.void.clone(), |all, (_, blind)| all.union(blind)))
    }
}

/// The answers to the solver's questions of visibility, for the candidates of one line.
pub(super) struct LineVisibility<'a> {
    pub coverage: &'a Coverage<'a>,
    pub eyes: &'a SampleEyes,
}

impl LineVisibility<'_> {
    fn split(&self, at: Tick) -> (Lane, Tick) {
        let (lane, at) = lanes::split(at);
        (self.coverage.lanes[lane], at)
    }
}

impl Visibility for LineVisibility<'_> {
    fn view(&self, site: SiteId, control: &Control) -> Result<Ticks> {
        self.coverage.view(self.eyes.of(site), control)
    }

    fn viewers(&self, at: Tick, control: &Control) -> Result<SiteSet> {
        let (lane, at) = self.split(at);
        let from_side = |side| self.coverage.sight.viewers(at, side, self.eyes, control);
        let Lane::Seen(side) = lane else {
            let excluded = self.coverage.excluded(lane, at.unit()).map(|sample| self.eyes.sites_on(sample, sample));
            return Ok(from_side(Side::Any)?.minus(&SiteSet::from_iter(excluded)));
        };
        from_side(side)
    }

    fn is_sliver(&self, span: TickSpan) -> bool {
        self.coverage.is_sliver(span)
    }
}

impl InOrder for LineVisibility<'_> {
    fn unseeable_around(&self, at: Tick, control: &Control) -> Result<Option<Ticks>> {
        let (index, at) = lanes::split(at);
        let Lane::Seen(side) = self.coverage.lanes[index] else { return Ok(None) };
        let ticks = self.coverage.sight.unseeable_around(at, side, self.eyes, control)?;
        Ok(ticks.map(|ticks| lanes::put(&ticks, index).collect()))
    }

    fn partial_viewers(&self, at: Tick) -> SiteSet {
        match self.split(at) {
            (Lane::Seen(side), at) => self.coverage.sight.partial_viewers(at.unit(), side, self.eyes),
            _ => SiteSet::default(),
        }
    }

    fn looks_backward(&self, at: Tick) -> bool {
        self.split(at).0 == Lane::Seen(Side::Backward)
    }

    fn eye_elevation(&self, site: SiteId) -> f64 {
        let eye = self.eyes.of(site);
        self.coverage.setup.profile.chain.elevation[eye.sample] + eye.mast
    }
}
