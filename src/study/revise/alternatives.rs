//! Finds where else each guard could stand.
//!
//! If there are few candidates, the guard is tried on each. Otherwise they are first ranked by how many they see of a
//! sample of the points that depend on that guard, and it is tried on the best. Either way, the covered share that is
//! reported for each alternative is exact.

use std::collections::{HashMap, HashSet};

use super::mover::Mover;
use crate::error::Result;
use crate::results::Alternative;
use crate::sight::terrain::{End, GroundPoint, Leg, LineOfSight, Stand};
use crate::sight::{Side, Tick, Ticks};
use crate::solve::tuning::SAME_SHARE;
use crate::solve::{Splits, lanes};
use crate::study::candidates::Candidate;
use crate::study::clusters::{Clusters, cluster_radius};
use crate::study::demand::lines::without_slivers;
use crate::study::demand::locations::UNLISTED;
use crate::study::evaluate::layout::Layout;

/// The most alternatives that a guard gets.
const MOST_ALTERNATIVES: usize = 5;

/// Alternatives are at least this share of the range from each other and from the guard. For this purpose the range is
/// capped at `LONGEST_RANGE` metres.
const APART: f64 = 0.1;
const LONGEST_RANGE: f64 = 3000.0;

/// If there are no more places than this, all of them are tried.
const FEW_PLACES: usize = 64;

/// The limits on how many places are ranked for one guard. Within them each guard gets an equal share of all the
/// places, which keeps the work in step with the siting's.
const RANKED: [usize; 2] = [150, 1500];

/// The number of sample points by which places are ranked, the most places that are then tried, and the most of those
/// that may be close together.
const SAMPLE_POINTS: usize = 16;
const MOST_TRIED: usize = 20;
const MOST_TOGETHER: usize = 3;

/// A point that would be short of viewers without the guard.
struct SamplePoint<'a> {
    ground_point: GroundPoint,
    height: f64,
    /// For a point on a line: its leg, its distance along that line, and the side from which it is watched.
    on_a_line: Option<(&'a Leg, f64, Side)>,
}

/// The places to which the guards of a layout could move.
pub(crate) struct Alternatives<'a> {
    layout: &'a Layout,
    /// For each count from 1, what at least that many sites see.
    levels: &'a [Ticks],
    /// One candidate for each place where no guard stands.
    places: Vec<Candidate>,
    /// All the candidates of each listed site, by its place.
    listed: HashMap<[i64; 3], Vec<Candidate>>,
    clusters: Clusters,
    /// For each guard, the groups that the others would fall into without it, if the job has radio.
    splits: Option<Splits>,
}

impl<'a> Alternatives<'a> {
    /// Indexes the places of `candidates`. `layout` must be [bare](Layout::bare).
    pub fn among(candidates: &[Candidate], layout: &'a Layout, levels: &'a [Ticks]) -> Self {
        let mut taken = HashSet::<_>::from_iter(layout.members.iter().map(|member| member.candidate.place()));
        let places = Vec::from_iter(candidates.iter().copied().filter(|candidate| taken.insert(candidate.place())));
        let mut listed = HashMap::<_, Vec<Candidate>>::new();
        for candidate in candidates.iter().filter(|candidate| candidate.source != UNLISTED) {
            listed.entry(candidate.place()).or_default().push(*candidate);
        }
        let clusters = Clusters::new(
            places.iter().map(|candidate| candidate.ground_point.position),
            cluster_radius(layout.visibility.optics),
        );
        let splits = layout.backhaul.as_ref().map(|backhaul| backhaul.mesh.splits(&backhaul.connected));
        Self { layout, levels, places, listed, clusters, splits }
    }

    /// Returns the moved guard's mast as a candidate on `place`. On a listed site, it returns the site's own mast that
    /// is nearest in length.
    fn candidate_at(&self, place: usize, mover: &Mover) -> Candidate {
        let (candidate, length) = (self.places[place], mover.mast_length());
        let masts = if self.listed.is_empty() { None } else { self.listed.get(&candidate.place()) };
        let most_alike = masts.and_then(|masts| {
            masts.iter().min_by_key(|other| (other.mast - other.base_height - length).abs().to_bits())
        });
        most_alike.copied().unwrap_or(Candidate { mast: candidate.base_height + length, ..candidate })
    }

    /// Returns the alternatives for `guard`, the best first. A gateway has none, because its connection cannot move
    /// with it.
    pub fn of(&self, guard: usize, mover: &mut Mover) -> Result<Vec<Alternative>> {
        let (layout, critical, redundancy) = (self.layout, mover.critical.clone(), self.layout.redundancy);
        let groups = self.groups_without(guard);
        if mover.member.candidate.gateway || self.places.is_empty() || (critical.is_empty() && groups.len() < 2) {
            return Ok(Vec::new());
        }
        // Without the guard, `enough` is still covered, and `one_short` lacks just one site.
        let whole = layout.visibility.in_all_lanes(&layout.grounded);
        let enough = self.levels[redundancy - 1].minus(&critical);
        let one_short_before = if redundancy > 1 { &self.levels[redundancy - 2] } else { &whole };
        let one_short = one_short_before.minus(&enough).minus(&critical.minus(&self.levels[redundancy - 1]));
        let (one_short, without_it) = (without_slivers(&one_short), layout.share_seen(&enough));

        let home = mover.member.candidate.ground_point.position;
        let apart = APART * mover.optics.range.min(LONGEST_RANGE);
        let is_near =
            |a: &Candidate, b: &Candidate| a.ground_point.position.distance_to(b.ground_point.position) < apart;
        let are_few = self.places.len() <= FEW_PLACES;
        let ranked = if are_few { Vec::from_iter(0..self.places.len()) } else { self.ranked(guard, mover)? };
        let mut tried = Vec::<(Candidate, f64)>::new();
        for place in ranked {
            let candidate = self.candidate_at(place, mover);
            let is_crowded =
                !are_few && tried.iter().filter(|other| is_near(&other.0, &candidate)).count() >= MOST_TOGETHER;
            if !(is_crowded || is_near(&candidate, &mover.member.candidate)) && joins_all(&groups, &candidate, mover)? {
                tried.push((candidate, layout.share_seen(&enough.union(&mover.sees(&candidate, &one_short)?))));
            }
            if !are_few && tried.len() == MOST_TRIED {
                break;
            }
        }

        tried.retain(|&(_, covered)| groups.len() > 1 || covered > without_it + SAME_SHARE);
        tried.sort_by_key(|(candidate, covered)| {
            (!covered.to_bits(), candidate.ground_point.position.distance_to(home).to_bits())
        });
        let mut chosen = Vec::<(Candidate, f64)>::new();
        for (candidate, covered) in tried {
            if chosen.len() < MOST_ALTERNATIVES && !chosen.iter().any(|other| is_near(&other.0, &candidate)) {
                chosen.push((candidate, covered));
            }
        }
        let alternative = |(Candidate { point: [x, y], mast, .. }, covered)| Alternative { x, y, mast, covered };
        Ok(chosen.into_iter().map(alternative).collect())
    }

    /// Returns the groups that the other connected guards would fall into without `guard`. The gateways are all in one
    /// group.
    fn groups_without(&self, guard: usize) -> Vec<Vec<usize>> {
        let Some((splits, backhaul)) = self.splits.as_ref().zip(self.layout.backhaul.as_ref()) else {
            return Vec::new();
        };
        let mut groups = Vec::from_iter(splits.cut_off_by(guard).map(<[usize]>::to_vec));
        let apart = HashSet::<usize>::from_iter(groups.iter().flatten().copied().chain([guard]));
        groups.push(backhaul.connected.iter().copied().filter(|other| !apart.contains(other)).collect());
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Returns the places that are worth trying for `guard`, the most promising first. Ties go to the nearest.
    fn ranked(&self, guard: usize, mover: &Mover) -> Result<Vec<usize>> {
        let Mover { visibility, member, optics, control, .. } = *mover;
        let (home, samples) = (member.candidate.ground_point.position, sample_points_of(mover));
        let furthest = samples.iter().map(|sample| sample.ground_point.position.distance_to(home)).reduce(f64::max);
        let reach =
            furthest.map_or(2.0 * visibility.radio.map_or(0.0, |(_, longest)| longest), |metres| metres + optics.range);
        let is_in_reach = |&place: &usize| self.places[place].ground_point.position.distance_to(home) <= reach;
        let near = Vec::from_iter(self.clusters.within(reach, home).filter(is_in_reach));
        // Consecutive places are neighbours, and the highest of a run is likely to see the most.
        let highest = |run: &[usize]| {
            let top = |&&place: &&usize| self.places[place].ground_point.ground + self.places[place].base_height;
            let is_listed = |&&place: &&usize| self.places[place].source != UNLISTED;
            let best = run.iter().filter(|place| !is_listed(place)).max_by(|a, b| top(a).total_cmp(&top(b)));
            Vec::from_iter(run.iter().filter(is_listed).chain(best).copied())
        };
        let most = (self.places.len() / self.layout.members.len()).clamp(RANKED[0], RANKED[1]);
        let thinned = near.chunks(near.len().div_ceil(most).max(1)).flat_map(highest);
        let mut scored = Vec::from_iter(thinned.map(|place| (place, self.candidate_at(place, mover), 0)));

        let footprint = |camera| visibility.camera_footprint(camera, &member.candidate, &self.layout.views[guard]);
        let footprints = Vec::from_iter(member.cameras.iter().map(footprint));
        let mut line_of_sight = LineOfSight::new(&visibility.scene, optics, None, Stand::Target, control);
        for SamplePoint { ground_point, height, on_a_line } in &samples {
            let target = End { ground_point, height: *height };
            for (_, candidate, seen) in &mut scored {
                let is_faced = |(leg, at, side): (&Leg, f64, Side)| {
                    leg.is_faced_within((at, at), candidate.ground_point.position, side, visibility.aspect)
                };
                let is_framed =
                    || footprints.iter().any(|footprint| footprint.holds(candidate.eye(), target, &visibility.scene));
                let may_see = on_a_line.is_none_or(is_faced) && (member.sees_all_round || is_framed());
                *seen += usize::from(may_see && line_of_sight.sees(candidate.eye(), target, None)?);
            }
        }
        scored.sort_by_cached_key(|(_, candidate, seen)| {
            (!seen, candidate.ground_point.position.distance_to(home).to_bits())
        });
        Ok(scored.into_iter().map(|(place, ..)| place).collect())
    }
}

/// Returns whether `candidate` has a hop to at least one guard in each of `groups`.
fn joins_all(groups: &[Vec<usize>], candidate: &Candidate, mover: &mut Mover) -> Result<bool> {
    'groups: for group in groups {
        for &other in group {
            if mover.reaches(candidate, other)? {
                continue 'groups;
            }
        }
        return Ok(false);
    }
    Ok(true)
}

/// Returns points that are evenly spread through the guard's [critical](Mover::critical) ticks.
fn sample_points_of<'a>(mover: &Mover<'a, '_>) -> Vec<SamplePoint<'a>> {
    let (visibility, step) = (mover.visibility, (mover.critical.measure() / SAMPLE_POINTS as i64).max(1));
    let (mut ticks, mut ahead) = (Vec::<Tick>::new(), step / 2);
    for &(from, to) in mover.critical.iter() {
        while ahead < to - from {
            ticks.push(from + ahead);
            ahead += step;
        }
        ahead -= to - from;
    }
    let sample_at = |tick: Tick| {
        let (lane, at) = lanes::split(tick);
        if let Some(point) =
            visibility.demand_points.meeting((at, at + 1)).next().map(|index| visibility.demand_points.at(index))
        {
            return Some(SamplePoint { ground_point: point.ground_point, height: point.height, on_a_line: None });
        }
        let (leg, distance) = visibility.leg_at(at)?;
        let ground_point = leg.ground_point_at(distance);
        let height = leg.target_over(&ground_point).height;
        Some(SamplePoint { ground_point, height, on_a_line: Some((leg, distance, visibility.sides[lane])) })
    };
    ticks.into_iter().filter_map(sample_at).collect()
}
