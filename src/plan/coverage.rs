//! What must be seen, and what any guard sees of it. No solver is involved here.
//!
//! Each requirement has a *lane* of its own on one axis of ticks, so that a guard's whole view is one
//! set, and a plan is complete when its guards' views hold every wanted tick.
//!
//! With `cover samples` and `sides both`, one guard could fill both the forward and the backward lane
//! of a sample: by standing on it, or opposite it on a ring. A further lane for each of those cases,
//! which every other seer fills, makes the two guards distinct.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use super::setup::Setup;
use crate::error::{Result, fail};
use crate::options::Sight;
use crate::sight::terrain::TerrainSight;
use crate::sight::{Candidates, Eye, ProfileSight, Side, Visibility, tick, unit_of};
use crate::support::progress::Control;
use crate::support::spans::{Span, Spans};
use crate::support::{memory, parallel};

/// The ticks in a lane.
const LANE: i64 = 1 << 60;

/// The most separate stretches that a plan's guards may watch in all. Only unlimited range over a vast
/// rough bowl comes near it, where each guard sees thousands of scraps of the far side.
const MAX_STRETCHES: usize = 100_000_000;

pub(super) fn within_limit(stretches: usize) -> Result<()> {
    if stretches > MAX_STRETCHES {
        fail!(TooLarge, "the guards watch over {MAX_STRETCHES} separate stretches, which is the limit; set a range");
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lane {
    Seen(Side),
    /// Seen by a guard that does not stand on it.
    FromElsewhere,
    /// Seen by a guard that does not stand opposite it.
    NotFromOpposite,
}

pub(super) struct Coverage<'a> {
    pub setup: &'a Setup<'a>,
    pub sight: Box<dyn Visibility + 'a>,
    /// The backward lane, if there is one, is the last.
    pub lanes: Vec<Lane>,
    /// The ticks that need a guard and have ground, in every lane.
    pub wanted: Spans,
    warnings: Vec<String>,
    /// What terrain sight has come near; see [`Scene::met`](crate::sight::terrain::Scene::met).
    met: Arc<[AtomicU8; 2]>,
}

/// A tick's lane, and its place in that lane.
pub(super) fn split(at: i64) -> (usize, i64) {
    ((at / LANE) as usize, at % LANE)
}

/// Moves spans of the line into a lane.
pub(super) fn into_lane(spans: &[Span], lane: usize) -> impl Iterator<Item = Span> {
    spans.iter().map(move |&(from, to)| (from + lane as i64 * LANE, to + lane as i64 * LANE))
}

/// The part of a set that is in one lane, as spans of the line.
pub(super) fn out_of_lane(spans: &Spans, lane: usize) -> Spans {
    let start = lane as i64 * LANE;
    spans.meeting(start, start + LANE).iter().map(|&(from, to)| (from - start, to - start)).collect()
}

impl<'a> Coverage<'a> {
    pub fn new(setup: &'a Setup<'a>, kind: Sight, control: &Control) -> Result<Self> {
        let (profile, optics, ring) = (&setup.profile, setup.optics, setup.is_ring(kind));
        let (mut warnings, mut met) = (Vec::new(), Arc::default());
        let sight: Box<dyn Visibility> = match profile.drape().filter(|_| kind == Sight::Terrain) {
            Some(drape) => {
                let (scene, stations) =
                    drape.survey(&profile.chain, setup.options, &mut |warning| warnings.push(warning), control)?;
                met = scene.met.clone();
                Box::new(TerrainSight { scene, stations, distance: &profile.chain.distance, ring, optics })
            }
            None => Box::new(ProfileSight::new(&profile.chain, optics)?),
        };
        let mut lanes: Vec<Lane> = setup.sides().iter().map(|&side| Lane::Seen(side)).collect();
        if optics.samples && lanes.len() == 2 {
            lanes.splice(1..1, [Lane::FromElsewhere].into_iter().chain(ring.then_some(Lane::NotFromOpposite)));
        }
        // On a ring, the last sample is the first one again.
        let end = tick(profile.chain.len() - usize::from(ring));
        let on_ground = setup.required.minus(&setup.void).intersection(&Spans::one(0, end));
        let wanted = (0..lanes.len()).flat_map(|lane| into_lane(&on_ground, lane)).collect();
        Ok(Self { setup, sight, lanes, wanted, warnings, met })
    }

    /// What has looked wrong in the rasters so far.
    pub fn warnings(&self) -> Vec<String> {
        let untagged = self.setup.profile.drape().map(|drape| drape.untagged(&self.met));
        [self.warnings.clone(), untagged.unwrap_or_default()].concat()
    }

    /// The sample that does not count as a seer of `sample` in a lane, or as seen from it.
    fn excluded(&self, lane: Lane, sample: usize) -> Option<usize> {
        match lane {
            Lane::Seen(_) => None,
            Lane::FromElsewhere => Some(sample),
            Lane::NotFromOpposite => self.sight.opposite(sample),
        }
    }

    /// The wanted ticks that an eye sees.
    pub fn view(&self, eye: Eye, control: &Control) -> Result<Spans> {
        let sides = self.setup.sides();
        let seen: Vec<Spans> = sides.iter().map(|&side| self.sight.view(eye, side, control)).collect::<Result<_>>()?;
        let mut all = Spans::with_capacity(seen.iter().map(|spans| spans.len()).sum());
        for (index, &lane) in self.lanes.iter().enumerate() {
            let mut add = |spans: &Spans| into_lane(spans, index).for_each(|(from, to)| all.push(from, to));
            match lane {
                Lane::Seen(side) => add(&seen[usize::from(side != sides[0])]),
                _ => add(&seen[0].union(&seen[1]).minus(
                    &self
                        .excluded(lane, eye.sample)
                        .map(|sample| (tick(sample), tick(sample + 1)))
                        .into_iter()
                        .collect(),
                )),
            }
        }
        Ok(if self.wanted.holds(&all) { all } else { all.intersection(&self.wanted) })
    }

    /// Threads pay for themselves only on this much work.
    pub fn threads_for(&self, questions: usize) -> usize {
        if questions as f64 * self.sight.effort() > 250.0 { self.setup.threads } else { 1 }
    }

    pub fn views(&self, eyes: &[Eye], control: &Control) -> Result<Vec<Spans>> {
        let mut views: Vec<Spans> = memory::with_capacity(eyes.len())?;
        let mut spans = 0;
        for batch in eyes.chunks(1024) {
            let seen =
                parallel::map(self.threads_for(batch.len()), control, batch, |&eye, control| self.view(eye, control))?;
            // The next batch is likely to be as large.
            let fresh: usize = seen.iter().map(|view| view.len()).sum();
            spans += fresh;
            within_limit(spans).and_then(|()| memory::headroom(64 * fresh))?;
            views.extend(seen);
        }
        Ok(views)
    }

    /// The wanted ticks that none of the eyes sees.
    pub fn unseen(&self, eyes: &[Eye], control: &Control) -> Result<Spans> {
        let mut rest = self.wanted.clone();
        for batch in eyes.chunks(1024) {
            rest = rest.minus(&union(&self.views(batch, control)?)?);
        }
        Ok(rest)
    }

    /// The candidates that see a tick, and perhaps a few that miss it only by rounding.
    pub fn seers(&self, at: i64, candidates: &Candidates, control: &Control) -> Result<Spans> {
        let (lane, at) = split(at);
        let ask = |side| self.sight.seers(at, side, candidates, control);
        Ok(match self.lanes[lane] {
            Lane::Seen(side) => ask(side)?,
            lane => ask(Side::Any)?.minus(
                &self.excluded(lane, unit_of(at)).map(|sample| candidates.on(sample, sample)).into_iter().collect(),
            ),
        })
    }

    /// Whether a span is too short to be anything but rounding.
    pub fn is_sliver(&self, &(from, to): &Span) -> bool {
        to - from <= self.sight.sliver(unit_of(split(from).1))
    }

    /// The parts of the line that `unseen` leaves blind, for each side. A sample that has just one
    /// guard, where it needs two, is blind backward unless it is the last of its ground.
    pub fn blind_by_side(&self, unseen: &Spans) -> Vec<(Side, Spans)> {
        let real: Spans = unseen.iter().copied().filter(|span| !self.is_sliver(span)).collect();
        let (mut sides, mut lone) = (Vec::new(), Spans::default());
        for (index, lane) in self.lanes.iter().enumerate() {
            match lane {
                Lane::Seen(side) => sides.push((*side, out_of_lane(&real, index))),
                _ => lone = lone.union(&out_of_lane(&real, index)),
            }
        }
        if let [(_, forward), (_, backward)] = &mut sides[..] {
            let lone = lone.minus(forward).minus(backward);
            let last: Spans =
                self.setup.profile.chain.ground().into_iter().map(|run| (tick(run.end - 1), tick(run.end))).collect();
            (*forward, *backward) = (forward.union(&lone.intersection(&last)), backward.union(&lone.minus(&last)));
        }
        sides
    }

    /// The share of the line, voids included, that is blind from any side.
    pub fn share_blind(&self, unseen: &Spans) -> f64 {
        self.setup
            .share(&self.blind_by_side(unseen).iter().fold(self.setup.void.clone(), |all, (_, blind)| all.union(blind)))
    }

    /// The ticks that just one of the views holds.
    pub fn seen_once(views: &[Spans]) -> Result<Spans> {
        let mut spans = all_spans(views)?;
        spans.sort_unstable_by_key(|span| span.0);
        let (mut seen, mut twice) = (Spans::default(), Spans::default());
        for (from, to) in spans {
            twice.push(from, seen.last().map_or(from, |last| last.1.min(to)));
            seen.push(from, to);
        }
        Ok(seen.minus(&twice))
    }

    /// Which views can all go together without loss. Those earliest in `order` go first.
    pub fn spare(
        &self,
        views: &[Spans],
        order: impl IntoIterator<Item = usize>,
        control: &Control,
    ) -> Result<Vec<bool>> {
        let once = Self::seen_once(views)?;
        let matters = |view: &Spans| view.intersection(&once).iter().any(|span| !self.is_sliver(span));
        let doubtful: Vec<usize> = order.into_iter().filter(|&index| !matters(&views[index])).collect();
        let mut spare = vec![false; views.len()];
        doubtful.iter().for_each(|&index| spare[index] = true);
        let certain = union(views.iter().zip(&spare).filter(|(_, doubtful)| !**doubtful).map(|(view, _)| view))?;

        // What the certain ones miss is cut into pieces, each with a count of its doubtful seers.
        let rest: Vec<Spans> = doubtful.iter().map(|&index| views[index].minus(&certain)).collect();
        let mut cuts: Vec<i64> = all_spans(&rest)?.into_iter().flat_map(|(from, to)| [from, to]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let place = |at: i64| cuts.partition_point(|&cut| cut < at);
        let pieces = |&(from, to): &Span| place(from)..place(to);
        let mut seers = vec![0_u32; cuts.len()];
        for view in &rest {
            control.tick()?;
            view.iter().flat_map(pieces).for_each(|piece| seers[piece] += 1);
        }
        for (&index, view) in doubtful.iter().zip(&rest) {
            control.tick()?;
            let own: Spans = view
                .iter()
                .flat_map(pieces)
                .filter(|&piece| seers[piece] == 1)
                .map(|piece| (cuts[piece], cuts[piece + 1]))
                .collect();
            spare[index] = own.iter().all(|span| self.is_sliver(span));
            if spare[index] {
                view.iter().flat_map(pieces).for_each(|piece| seers[piece] -= 1);
            }
        }
        Ok(spare)
    }
}

fn all_spans<'a>(sets: impl IntoIterator<Item = &'a Spans>) -> Result<Vec<Span>> {
    let mut spans = Vec::new();
    for set in sets {
        memory::reserve(&mut spans, set.len())?;
        spans.extend_from_slice(set);
    }
    Ok(spans)
}

pub(super) fn union<'a>(sets: impl IntoIterator<Item = &'a Spans>) -> Result<Spans> {
    all_spans(sets).map(Spans::from_iter)
}
