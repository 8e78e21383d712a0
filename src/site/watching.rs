//! Terrain sight between places anywhere on the map and every line.
//!
//! Each side that is required has a [lane](lanes) of its own.

use super::clusters::Clusters;
use super::lines::{Lines, metres};
use super::places::Post;
use crate::error::Result;
use crate::options::Options;
use crate::sight::terrain::{Aspect, End, Excuse, Intervals, Leg, Observer, Radio, Scene, Stand, Tolerance};
use crate::sight::{Optics, Side, SiteId, SiteSet, Tick, TickSpan, Ticks};
use crate::solve::{self, Visibility, Workers, lanes};
use crate::support::progress::Control;
use crate::support::spans::Whole;
use crate::support::{memory, parallel};

/// A blind stretch is only rounding up to this many metres.
pub(super) const SLIVER: f64 = 0.01;

/// A first plan is made from about this many of the candidates in range of each point.
const SAMPLE: usize = 400;

pub(super) fn is_sliver((from, to): TickSpan) -> bool {
    metres(to - from) <= SLIVER
}

pub(super) struct Watching<'a> {
    pub lines: &'a Lines<'a>,
    pub scene: Scene<'a>,
    pub optics: Optics,
    pub sides: &'static [Side],
    pub aspect: Aspect,
    pub fov: Option<f64>,
    /// What a hop keeps clear, and how long it may be.
    pub radio: Option<(Radio, f64)>,
    /// Every line's legs in order, each after its line's number.
    pub legs: Vec<(usize, Leg)>,
    leg_clusters: Clusters,
    longest_leg: f64,
    pub threads: usize,
}

/// The clusters of a search within this range should be no wider.
fn cluster_radius(optics: Optics) -> f64 {
    (optics.range / 8.0).clamp(1.0, 500.0)
}

impl<'a> Watching<'a> {
    pub fn new(
        lines: &'a Lines<'a>,
        scene: Scene<'a>,
        options: &Options,
        threads: usize,
        control: &Control,
    ) -> Result<Self> {
        let optics = Optics {
            target: options.target,
            min_range: options.min_range,
            range: options.max_range(),
            drop: scene.drop,
            samples: false,
        };
        let track = |&line: &usize, control: &Control| {
            lines.drapes[line].track(&lines.profiles[line].chain, &scene, optics.target, control)
        };
        let mut legs = Vec::new();
        for (line, track) in
            parallel::map(threads, control, &Vec::from_iter(0..lines.drapes.len()), track)?.into_iter().enumerate()
        {
            memory::reserve(&mut legs, track.legs.len())?;
            legs.extend(track.legs.into_iter().map(|leg| (line, leg)));
        }
        Ok(Self {
            lines,
            scene,
            optics,
            sides: Side::required_by(options.sides),
            aspect: Aspect::new(options.aspect.unwrap_or(90.0)),
            fov: options.fov,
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

    /// The ticks of the lines that are in some lane of a set.
    pub fn in_any_lane(&self, ticks: &Ticks) -> Ticks {
        (0..self.sides.len()).fold(Ticks::default(), |all, lane| all.union(&lanes::take(ticks, lane)))
    }

    /// The metres of line that are in some lane of a set, less its slivers.
    pub fn length_of(&self, ticks: &Ticks) -> f64 {
        let ticks = ticks.iter().copied().filter(|&span| !is_sliver(span)).collect();
        (metres(self.in_any_lane(&ticks).measure()) * 1e6).round() / 1e6
    }

    /// The leg that holds a tick of the lines, and the tick's distance along its line.
    pub fn leg_at(&self, at: Tick) -> Option<(&Leg, f64)> {
        let (line, distance) = self.lines.locate(at);
        let (own, leg) = self.legs.get(self.legs.partition_point(|(own, leg)| (*own, leg.to) < (line, distance)))?;
        (*own == line && leg.from <= distance).then_some((leg, distance))
    }

    pub fn is_in_range(&self, eye: End, leg: &Leg) -> bool {
        eye.station.position.distance_to(leg.middle()) <= self.optics.range + leg.length()
    }

    pub fn view(&self, post: &Post, control: &Control) -> Result<Ticks> {
        let (mut observer, eye) = (self.observer(Stand::Eye, control), post.eye());
        if observer.is_enclosed(eye, Tolerance::WITNESS)? {
            return Ok(Ticks::default());
        }
        let mut seen = vec![Ticks::default(); self.sides.len()];
        let near = self.leg_clusters.within(self.optics.range + self.longest_leg, eye.station.position);
        for (line, leg) in near.map(|index| &self.legs[index]).filter(|(_, leg)| self.is_in_range(eye, leg)) {
            let parts = observer.view_leg(
                eye,
                leg,
                &Intervals::one(leg.from, leg.to),
                Excuse::default(),
                Tolerance::WATCHED,
            )?;
            for (&side, seen) in self.sides.iter().zip(&mut seen).filter(|_| !parts.is_empty()) {
                for &stretch in leg.faced(eye.station.position, side, self.aspect, &parts).iter() {
                    let (from, to) = self.lines.span(*line, stretch);
                    seen.push(from, to);
                }
            }
        }
        Ok(seen.iter().enumerate().flat_map(|(lane, seen)| lanes::put(seen, lane)).collect())
    }

    pub fn views(&self, posts: &[Post], control: &Control) -> Result<Vec<Ticks>> {
        Workers { threads: self.threads, microseconds: 1000.0 }.views(
            posts,
            |post, control| self.view(post, control),
            control,
        )
    }
}

/// What the candidates see.
pub(super) struct Candidates<'a> {
    pub watching: &'a Watching<'a>,
    pub posts: Vec<Post>,
    pub costs: Vec<f64>,
    /// For each post, the tallest on its site, where a site may have several.
    pub sites: Option<Vec<u32>>,
    /// How many places they stand on.
    pub places: usize,
    pub clusters: Clusters,
    /// About how many are in range of a point of the lines.
    in_range: usize,
}

impl<'a> Candidates<'a> {
    /// None of `posts` may be enclosed.
    pub fn new(watching: &'a Watching<'a>, posts: Vec<Post>, options: &Options) -> Result<Self> {
        let costs = memory::collect(posts.iter().map(|post| post.cost))?;
        solve::validate_costs(&costs)?;
        let may_share = options.viewers_needed() > 1 || options.masts.len() > 1;
        let sites = may_share.then(|| super::posts::tallest_on_site(&posts)).transpose()?;
        let count = |sites: &Vec<u32>| (0..).zip(sites).filter(|&(post, &site)| post == site).count();
        let places = sites.as_ref().map_or(posts.len(), count);
        let clusters = Clusters::new(posts.iter().map(|post| post.station.position), cluster_radius(watching.optics));
        let some = watching.legs.iter().step_by(watching.legs.len().div_ceil(50).max(1));
        let counts = Vec::from_iter(some.map(|(_, leg)| clusters.within(watching.optics.range, leg.middle()).count()));
        let in_range = counts.iter().sum::<usize>() / counts.len().max(1);
        Ok(Self { watching, posts, costs, sites, places, clusters, in_range })
    }

    /// About what one whole view takes, as for [`Limit::work`](crate::cover::Limit::work).
    pub fn view_work(&self) -> f64 {
        let Watching { leg_clusters, optics, .. } = self.watching;
        let some = self.posts.iter().step_by(self.posts.len().div_ceil(50).max(1));
        let counts = Vec::from_iter(some.map(|post| leg_clusters.within(optics.range, post.station.position).count()));
        20.0 + 1.3 * counts.iter().sum::<usize>() as f64 / counts.len().max(1) as f64
    }

    pub fn workers(&self) -> Workers {
        Workers { threads: self.watching.threads, microseconds: 20.0 + 0.15 * self.in_range as f64 }
    }

    /// Of every so many candidates, those that see a tick.
    fn viewers_among(&self, stride: usize, at: Tick, control: &Control) -> Result<SiteSet> {
        let (watching, (lane, at), mut found) = (self.watching, lanes::split(at), SiteSet::default());
        let Some((leg, distance)) = watching.leg_at(at) else { return Ok(found) };
        let (mut observer, over) = (watching.observer(Stand::Target, control), leg.station_at(distance));
        for index in
            self.clusters.within(watching.optics.range + 1.0, over.position).filter(|index| index % stride == 0)
        {
            let (post, site) = (&self.posts[index], SiteId(index as u32));
            if leg.is_faced_at(distance, post.station.position, watching.sides[lane], watching.aspect)
                && observer.sees(post.eye(), &over, Tolerance::WITNESS, Excuse::default())?
            {
                found.push(site, site.next());
            }
        }
        Ok(found)
    }
}

impl Visibility for Candidates<'_> {
    fn view(&self, site: SiteId, control: &Control) -> Result<Ticks> {
        self.watching.view(&self.posts[site.index()], control)
    }

    fn viewers(&self, at: Tick, control: &Control) -> Result<SiteSet> {
        self.viewers_among(1, at, control)
    }

    fn sampled_viewers(&self, at: Tick, control: &Control) -> Option<Result<SiteSet>> {
        let stride = (self.in_range / SAMPLE).min(12);
        (stride > 1).then(|| self.viewers_among(stride, at, control))
    }

    fn is_sliver(&self, span: TickSpan) -> bool {
        is_sliver(span)
    }
}
