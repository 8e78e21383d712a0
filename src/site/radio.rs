//! Hops between masts on the map: which candidates can be connected, and each guard's uplink.

use super::clusters::Clusters;
use super::demand::seeable;
use super::layout::Layout;
use super::places::{Post, Warnings};
use super::watching::{Candidates, Watching, is_sliver};
use super::{Hop, SitedGuard};
use crate::error::Result;
use crate::options::Options;
use crate::sight::Ticks;
use crate::sight::terrain::{Clearance, Radio, SAME_LENGTH, Surveyor};
use crate::solve::{self, Hops, Mesh};
use crate::support::parallel;
use crate::support::progress::Control;

pub(super) struct Radios<'a> {
    watching: &'a Watching<'a>,
    posts: &'a [Post],
    clusters: Clusters,
    radio: Radio,
    longest: f64,
}

impl<'a> Radios<'a> {
    /// `None` if the job has no radio.
    pub fn on(posts: &'a [Post], watching: &'a Watching<'a>) -> Option<Self> {
        let (radio, longest) = watching.radio?;
        let clusters = Clusters::new(posts.iter().map(|post| post.station.position), (longest / 8.0).clamp(1.0, 500.0));
        Some(Self { watching, posts, clusters, radio, longest })
    }

    /// The posts that exist already, and the gateways among them.
    pub fn fixed(&self) -> [Vec<u32>; 2] {
        let those = |is_one: fn(&Post) -> bool| {
            (0..).zip(self.posts).filter(|post| is_one(post.1)).map(|post| post.0).collect()
        };
        [those(|post| post.existing), those(|post| post.gateway)]
    }

    fn length(&self, a: u32, b: u32) -> f64 {
        self.watching.scene.distance(&self.posts[a as usize].station, &self.posts[b as usize].station)
    }

    pub fn mesh(&self, control: &Control) -> Result<Mesh> {
        let of_post = |&post: &u32, control: &Control| {
            let others = self.reached(post, &self.near(post), control)?.into_iter().filter(|&other| other != post);
            Ok(others.map(|other| other as usize).collect())
        };
        let neighbours =
            parallel::map(self.watching.threads, control, &Vec::from_iter(0..self.posts.len() as u32), of_post)?;
        Ok(Mesh { neighbours, is_gateway: self.posts.iter().map(|post| post.gateway).collect() })
    }

    /// The hop between two posts, each of whose ids is one more than its place.
    fn hop(&self, from: usize, to: usize, warnings: &mut Warnings, control: &Control) -> Result<Hop> {
        let (length, ends) = (self.length(from as u32, to as u32), [from, to].map(|post| self.posts[post].eye()));
        let mut hop = Hop {
            guard: from + 1,
            uplink: to + 1,
            length,
            least_clearance: ends[0].height.min(ends[1].height),
            least_ratio: None,
        };
        if length >= SAME_LENGTH {
            let (gaps, _) = Surveyor::new(&self.watching.scene, self.radio, control).gaps(ends)?;
            if gaps.iter().any(|gap| gap.is_guessed) {
                warnings.add(format!(
                    "the hop from guard {} to {} crosses a void that was bridged; the ground there is a guess",
                    hop.guard, hop.uplink
                ));
            }
            let clearance = Clearance::of(&gaps, self.radio, length);
            (hop.least_clearance, hop.least_ratio) = (clearance.least, clearance.ratio);
        }
        Ok(hop)
    }

    /// Gives each guard its uplink, which is the nearest of those that are one hop closer to a gateway; and says what
    /// its failure would cut off and so blind. `guards` are the posts, and `stranded` is set.
    pub fn link_up(
        &self,
        guards: &mut [SitedGuard],
        views: &[Ticks],
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<Vec<Hop>> {
        let (mesh, gone) = (self.mesh(control)?, Vec::from_iter(guards.iter().map(|guard| guard.stranded)));
        let (mut hops, mut depths, connected) = (Vec::new(), vec![None; guards.len()], mesh.connected(&gone));
        guards.iter_mut().for_each(|guard| guard.stranded = true);
        let gone = Vec::from_iter((0..guards.len()).map(|guard| !connected.contains(&guard)));
        for guard in connected {
            control.tick()?;
            let closer = mesh.neighbours[guard].iter().filter_map(|&other| Some((depths[other]?, other)));
            let rank = |&(depth, other): &(usize, usize)| (depth, self.length(guard as u32, other as u32).to_bits());
            let uplink = closer.min_by_key(rank).filter(|_| !guards[guard].gateway);
            depths[guard] = Some(uplink.map_or(0, |(depth, _)| depth + 1));
            hops.extend(uplink.map(|(_, other)| self.hop(guard, other, warnings, control)).transpose()?);
            let own = &mut guards[guard];
            (own.uplink, own.stranded, own.cuts_off) =
                (uplink.map(|up| up.1 + 1), false, mesh.cut_off_by(guard, &gone));
        }
        let seen = Ticks::union_of(views)?;
        for (failed, guard) in guards.iter_mut().enumerate().filter(|(_, guard)| guard.cuts_off > 0) {
            control.tick()?;
            let left = mesh.connected(&Vec::from_iter((0..gone.len()).map(|other| gone[other] || other == failed)));
            guard.at_risk =
                self.watching.length_of(&seen.minus(&Ticks::union_of(left.iter().map(|&other| &views[other]))?));
        }
        hops.sort_by_key(|hop| hop.guard);
        Ok(hops)
    }
}

impl Hops for Radios<'_> {
    fn count(&self) -> usize {
        self.posts.len()
    }

    fn near(&self, mast: u32) -> Vec<u32> {
        self.clusters
            .within(self.longest + 1.0, self.posts[mast as usize].station.position)
            .map(|other| other as u32)
            .collect()
    }

    fn reached(&self, mast: u32, others: &[u32], control: &Control) -> Result<Vec<u32>> {
        let (mut surveyor, mut reached) = (Surveyor::new(&self.watching.scene, self.radio, control), Vec::new());
        for batch in others.chunks(256) {
            control.tick()?;
            for &other in batch.iter().filter(|&&other| self.length(mast, other) <= self.longest + SAME_LENGTH) {
                if surveyor.is_clear([mast, other].map(|post| self.posts[post as usize].eye()))? {
                    reached.push(other);
                }
            }
        }
        Ok(reached)
    }

    fn apart(&self, a: u32, b: u32) -> f64 {
        self.length(a, b) / (self.longest + 2.0 * SAME_LENGTH)
    }

    fn elevation(&self, mast: u32) -> f64 {
        self.posts[mast as usize].station.ground + self.posts[mast as usize].mast
    }
}

/// The posts that a plan may be made of: those that could reach a gateway. With none, it is the network that has the
/// most existing guards, and then that sees the most; there may be several as good. A budget may be
/// better spent in one that sees less.
pub(super) fn best_networks(
    radios: &Radios,
    layout: &Layout,
    options: &Options,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    let ([fixed, gateways], watching) = (radios.fixed(), layout.watching);
    let mut networks = solve::networks(radios, &gateways, control)?;
    let existing = |network: &Vec<u32>| fixed.iter().filter(|post| network.binary_search(post).is_ok()).count();
    let most = networks.iter().map(existing).max().unwrap_or(0);
    networks.retain(|network| existing(network) == most);
    if networks.len() <= 1 {
        return Ok(vec![networks.pop().unwrap_or_default()]);
    }
    let wanted = watching.in_all_lanes(&layout.grounded);
    let mut losses = Vec::new();
    for network in &networks {
        let posts = Vec::from_iter(network.iter().map(|&post| radios.posts[post as usize]));
        let seen = match posts.len() {
            ..64 => Ticks::union_of(&watching.views(&posts, control)?)?,
            _ => seeable(&Candidates::new(watching, posts, options)?, &wanted, 1, control)?.remove(0),
        };
        let unseen = wanted.minus(&seen).iter().copied().filter(|&span| !is_sliver(span)).collect();
        losses.push(watching.lines.worth(&watching.in_any_lane(&unseen)));
    }
    let least = losses.iter().copied().fold(f64::INFINITY, f64::min) + 1e-6 * watching.lines.worth(&layout.grounded);
    let mut best =
        Vec::from_iter(networks.into_iter().zip(losses).filter(|(_, loss)| *loss <= least || options.budget.is_some()));
    best.sort_by(|a, b| a.1.total_cmp(&b.1).then(b.0.len().cmp(&a.0.len())));
    Ok(best.into_iter().map(|network| network.0).collect())
}
