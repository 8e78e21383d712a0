//! Where else each guard could stand.
//!
//! Among a few candidates, the guard is tried on each. Among more, they are first ranked by how many they see of some points
//! of what only that guard watches, and it is tried on the best. Either way, the share that each is given is exact.

use std::collections::{HashMap, HashSet};

use serde::Serialize;

use super::clusters::Clusters;
use super::layout::Layout;
use super::mover::Mover;
use super::places::{Post, UNLISTED};
use super::viewshed::Picture;
use super::watching::{cluster_radius, without_slivers};
use crate::error::Result;
use crate::sight::terrain::{End, Leg, Lookout, Stand, Station};
use crate::sight::{Side, Tick, Ticks};
use crate::solve::tuning::SAME_SHARE;
use crate::solve::{Splits, lanes};

/// The most that a guard gets.
const MOST: usize = 5;

/// They are at least this share of the range apart, and as far from the guard. A range counts as no more than so many metres.
const APART: f64 = 0.1;
const LONGEST_RANGE: f64 = 3000.0;

/// So few candidates are all tried.
const FEW: usize = 64;

/// How many are ranked for one guard: its share of them all, which keeps the work in step with the siting's, within these.
const RANKED: [usize; 2] = [150, 1500];

/// The points by which they are ranked; the most that are then tried; and the most of those that are not well apart.
const WITNESSES: usize = 16;
const MOST_TRIED: usize = 20;
const MOST_TOGETHER: usize = 3;

/// Another place for a guard.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Alternative {
    /// Its x in the siting's [CRS](crate::Siting::crs).
    pub x: f64,
    /// Its y, likewise.
    pub y: f64,
    /// The height of the guard's eye above the ground there. It is the same mast, unless this is a listed site with another.
    pub mast: f64,
    /// The share that the siting would cover with the guard there, its cameras aimed as they are, and nothing else changed.
    pub covered: f64,
}

/// A point that only one guard watches.
struct Witness<'a> {
    station: Station,
    height: f64,
    /// On a line: its leg, its distance along that line, and the side from which it is watched.
    on_a_line: Option<(&'a Leg, f64, Side)>,
}

pub(super) struct Alternatives<'a> {
    layout: &'a Layout<'a>,
    /// For each count from 1, what at least so many sites see.
    levels: &'a [Ticks],
    /// One post for each place where no guard stands, and all the posts of each of those that is listed.
    places: Vec<Post>,
    listed: HashMap<[i64; 3], Vec<Post>>,
    clusters: Clusters,
    /// With radio, for each guard: the groups that the others would fall into without it.
    splits: Option<Splits>,
}

impl<'a> Alternatives<'a> {
    /// The layout must be [bare](Layout::bare).
    pub fn among(candidates: &[Post], layout: &'a Layout<'a>, levels: &'a [Ticks]) -> Self {
        let mut taken = HashSet::<_>::from_iter(layout.members.iter().map(|member| member.post.place()));
        let places = Vec::from_iter(candidates.iter().copied().filter(|post| taken.insert(post.place())));
        let mut listed = HashMap::<_, Vec<Post>>::new();
        for post in candidates.iter().filter(|post| post.source != UNLISTED) {
            listed.entry(post.place()).or_default().push(*post);
        }
        let clusters =
            Clusters::new(places.iter().map(|post| post.station.position), cluster_radius(layout.watching.optics));
        let splits = layout.backhaul.as_ref().map(|backhaul| backhaul.mesh.splits(&backhaul.connected));
        Self { layout, levels, places, listed, clusters, splits }
    }

    /// A guard's mast on one of the places; or on a listed site, that one of its own masts which is the most like it.
    fn post_at(&self, place: usize, mover: &Mover) -> Post {
        let (post, length) = (self.places[place], mover.length());
        let own = if self.listed.is_empty() { None } else { self.listed.get(&post.place()) };
        let most_alike =
            own.and_then(|own| own.iter().min_by_key(|own| (own.mast - own.plinth - length).abs().to_bits()));
        most_alike.copied().unwrap_or(Post { mast: post.plinth + length, ..post })
    }

    /// The best first. A gateway has none, for its connection cannot move with it.
    pub fn of(&self, guard: usize, mover: &mut Mover) -> Result<Vec<Alternative>> {
        let (layout, own, redundancy) = (self.layout, mover.own.clone(), self.layout.redundancy);
        let groups = self.groups_without(guard);
        if mover.member.post.gateway || self.places.is_empty() || (own.is_empty() && groups.len() < 2) {
            return Ok(Vec::new());
        }
        // Without the guard: what is still covered, and what then lacks just one site.
        let whole = layout.watching.in_all_lanes(&layout.grounded);
        let enough = self.levels[redundancy - 1].minus(&own);
        let one_short_before = if redundancy > 1 { &self.levels[redundancy - 2] } else { &whole };
        let one_short = one_short_before.minus(&enough).minus(&own.minus(&self.levels[redundancy - 1]));
        let (one_short, without_it) = (without_slivers(&one_short), layout.share_seen(&enough));

        let home = mover.member.post.station.position;
        let apart = APART * mover.optics.range.min(LONGEST_RANGE);
        let is_near = |a: &Post, b: &Post| a.station.position.distance_to(b.station.position) < apart;
        let are_few = self.places.len() <= FEW;
        let ranked = if are_few { Vec::from_iter(0..self.places.len()) } else { self.ranked(guard, mover)? };
        let mut tried = Vec::<(Post, f64)>::new();
        for place in ranked {
            let post = self.post_at(place, mover);
            let is_crowded = !are_few && tried.iter().filter(|other| is_near(&other.0, &post)).count() >= MOST_TOGETHER;
            if !(is_crowded || is_near(&post, &mover.member.post)) && joins_all(&groups, &post, mover)? {
                tried.push((post, layout.share_seen(&enough.union(&mover.sees(&post, &one_short)?))));
            }
            if !are_few && tried.len() == MOST_TRIED {
                break;
            }
        }

        tried.retain(|&(_, covered)| groups.len() > 1 || covered > without_it + SAME_SHARE);
        tried.sort_by_key(|(post, covered)| (!covered.to_bits(), post.station.position.distance_to(home).to_bits()));
        let mut chosen = Vec::<(Post, f64)>::new();
        for (post, covered) in tried {
            if chosen.len() < MOST && !chosen.iter().any(|other| is_near(&other.0, &post)) {
                chosen.push((post, covered));
            }
        }
        let alternative = |(Post { point: [x, y], mast, .. }, covered)| Alternative { x, y, mast, covered };
        Ok(chosen.into_iter().map(alternative).collect())
    }

    /// The groups that the other connected guards would fall into. The gateways are all in one.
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

    /// The places that are worth trying, the most promising first; between equals, the nearest.
    fn ranked(&self, guard: usize, mover: &Mover) -> Result<Vec<usize>> {
        let Mover { watching, member, optics, control, .. } = *mover;
        let (home, witnesses) = (member.post.station.position, witnesses_of(mover));
        let furthest = witnesses.iter().map(|own| own.station.position.distance_to(home)).reduce(f64::max);
        let reach = furthest.map_or(2.0 * watching.radio.map_or(0.0, |(_, longest)| longest), |own| own + optics.range);
        let is_in_reach = |&place: &usize| self.places[place].station.position.distance_to(home) <= reach;
        let near = Vec::from_iter(self.clusters.within(reach, home).filter(is_in_reach));
        // Places that follow each other are neighbours, and the highest sees the most.
        let highest = |run: &[usize]| {
            let top = |&&place: &&usize| self.places[place].station.ground + self.places[place].plinth;
            let is_listed = |&&place: &&usize| self.places[place].source != UNLISTED;
            let best = run.iter().filter(|place| !is_listed(place)).max_by(|a, b| top(a).total_cmp(&top(b)));
            Vec::from_iter(run.iter().filter(is_listed).chain(best).copied())
        };
        let most = (self.places.len() / self.layout.members.len()).clamp(RANKED[0], RANKED[1]);
        let thinned = near.chunks(near.len().div_ceil(most).max(1)).flat_map(highest);
        let mut scored = Vec::from_iter(thinned.map(|place| (place, self.post_at(place, mover), 0)));

        let picture = |camera| Picture::of(camera, &member.post, &self.layout.views[guard], watching);
        let pictures = Vec::from_iter(member.cameras.iter().map(picture));
        let mut lookout = Lookout::new(&watching.scene, optics, None, Stand::Target, control);
        for Witness { station, height, on_a_line } in &witnesses {
            let target = End { station, height: *height };
            for (_, post, seen) in &mut scored {
                let is_faced = |(leg, at, side): (&Leg, f64, Side)| {
                    leg.is_faced_within((at, at), post.station.position, side, watching.aspect)
                };
                let is_framed = || pictures.iter().any(|picture| picture.holds(post, target, &watching.scene));
                let may_see = on_a_line.is_none_or(is_faced) && (member.sees_all_round || is_framed());
                *seen += usize::from(may_see && lookout.sees(post.eye(), target, None)?);
            }
        }
        scored.sort_by_cached_key(|(_, post, seen)| (!seen, post.station.position.distance_to(home).to_bits()));
        Ok(scored.into_iter().map(|own| own.0).collect())
    }
}

/// Whether a post has a hop to some guard of each group.
fn joins_all(groups: &[Vec<usize>], post: &Post, mover: &mut Mover) -> Result<bool> {
    'groups: for group in groups {
        for &other in group {
            if mover.reaches(post, other)? {
                continue 'groups;
            }
        }
        return Ok(false);
    }
    Ok(true)
}

/// Points that are evenly spread through what only a guard watches.
fn witnesses_of<'a>(mover: &Mover<'a, '_>) -> Vec<Witness<'a>> {
    let (watching, step) = (mover.watching, (mover.own.measure() / WITNESSES as i64).max(1));
    let (mut ticks, mut ahead) = (Vec::<Tick>::new(), step / 2);
    for &(from, to) in mover.own.iter() {
        while ahead < to - from {
            ticks.push(from + ahead);
            ahead += step;
        }
        ahead -= to - from;
    }
    let witness = |tick: Tick| {
        let (lane, at) = lanes::split(tick);
        if let Some(mark) = watching.marks.meeting((at, at + 1)).next().map(|index| watching.marks.at(index)) {
            return Some(Witness { station: mark.station, height: mark.height, on_a_line: None });
        }
        let (leg, distance) = watching.leg_at(at)?;
        let station = leg.station_at(distance);
        let height = leg.target_over(&station).height;
        Some(Witness { station, height, on_a_line: Some((leg, distance, watching.sides[lane])) })
    };
    ticks.into_iter().filter_map(witness).collect()
}
