//! From guards and their views to a siting.

use super::demand::Demand;
use super::lines::metres;
use super::places::Post;
use super::reason::Reasons;
use super::watching::{Watching, is_sliver};
use super::{Seen, SitedGuard, SitedLine, Watch};
use crate::error::Result;
use crate::plan::{Blind, Reason};
use crate::sight::{Side, TickSpan, Ticks};
use crate::solve::{self, lanes};
use crate::support::progress::Control;

/// Guards, each with what it sees of what is required.
pub(super) struct Layout<'a> {
    pub watching: &'a Watching<'a>,
    /// The ticks of the lines that are not ignored, and those of them that have ground.
    pub required: Ticks,
    pub grounded: Ticks,
    pub redundancy: usize,
    pub posts: Vec<Post>,
    pub views: Vec<Ticks>,
    /// What its new guards were asked to see, if they were chosen. See [`Demand::needs`].
    needs: Option<Vec<Ticks>>,
}

impl<'a> Layout<'a> {
    pub fn new(watching: &'a Watching<'a>, required: Ticks, grounded: Ticks, redundancy: usize) -> Self {
        Self { watching, required, grounded, redundancy, posts: Vec::new(), views: Vec::new(), needs: None }
    }

    /// The views, where guards on one site do not see the same point twice. Existing guards, and then the tallest,
    /// keep it.
    pub fn views_by_site(&self) -> Vec<Ticks> {
        let (mut views, mut order) = (self.views.clone(), Vec::from_iter(0..self.posts.len()));
        order.sort_by_key(|&index| {
            let post = &self.posts[index];
            (post.place(), !post.existing, !post.mast.to_bits())
        });
        for site in
            order.chunk_by(|&a, &b| self.posts[a].place() == self.posts[b].place()).filter(|site| site.len() > 1)
        {
            let mut seen = Ticks::default();
            for &index in site {
                (views[index], seen) = (views[index].minus(&seen), seen.union(&views[index]));
            }
        }
        views
    }

    /// What is seen, but from fewer sites than it needs; in every lane.
    fn thin(&self) -> Result<Ticks> {
        if self.redundancy == 1 {
            return Ok(Ticks::default());
        }
        let lacking = match &self.needs {
            Some(needs) => {
                let new = self.posts.iter().zip(&self.views).filter(|(post, _)| !post.existing);
                solve::lacking(needs, new.map(|(_, view)| view))?
            }
            None => solve::lacking(&self.needs_of_all(), &self.views_by_site())?,
        };
        Ok(lacking.minus(&self.unseen()?).iter().copied().filter(|&span| !is_sliver(span)).collect())
    }

    fn needs_of_all(&self) -> Vec<Ticks> {
        vec![self.watching.in_all_lanes(&self.grounded); self.redundancy]
    }

    /// The share of what is required that is not in `lost`, which holds ticks of the lines.
    fn share_without(&self, lost: &Ticks) -> f64 {
        let [lost, all] = [lost, &self.required].map(|ticks| self.watching.lines.worth(ticks));
        if lost == 0.0 { 1.0 } else { 1.0 - lost / all }
    }

    pub fn seen(&self) -> Result<Seen> {
        let (whole, void) = (self.watching.in_all_lanes(&self.grounded), self.required.minus(&self.grounded));
        let share = |level: &Ticks| {
            let lacking = whole.minus(level).iter().copied().filter(|&span| !is_sliver(span)).collect();
            self.share_without(&self.watching.in_any_lane(&lacking).union(&void))
        };
        let at_least = Vec::from_iter(solve::times_seen(&self.views, 3)?.iter().map(share));
        let [once, twice] = [0, 1].map(|level| (at_least[level] - at_least[level + 1]).max(0.0));
        Ok(Seen { once, twice, more: at_least[2] })
    }

    /// What is required, has ground, and is not seen; in every lane.
    pub fn unseen(&self) -> Result<Ticks> {
        let unseen = self.watching.in_all_lanes(&self.grounded).minus(&Ticks::union_of(&self.views)?);
        Ok(unseen.iter().copied().filter(|&span| !is_sliver(span)).collect())
    }

    pub fn add(&mut self, posts: impl IntoIterator<Item = Post>, views: Vec<Ticks>) {
        let wanted = self.watching.in_all_lanes(&self.grounded);
        self.posts.extend(posts);
        self.views.extend(views.iter().map(|view| view.intersection(&wanted)));
    }

    /// Which guards can all go: the dearest first, then the shortest, and never an existing one.
    pub fn spare(&self, control: &Control) -> Result<Vec<bool>> {
        let posts = &self.posts;
        let mut order: Vec<usize> = (0..posts.len()).rev().filter(|&index| !posts[index].existing).collect();
        order.sort_by(|&a, &b| posts[b].cost.total_cmp(&posts[a].cost).then(posts[a].mast.total_cmp(&posts[b].mast)));
        match self.redundancy {
            1 => solve::spare(&self.views, order, is_sliver, control),
            _ => solve::spare_beyond(&self.needs_of_all(), &self.views_by_site(), order, is_sliver, control),
        }
    }

    /// Adds the guards that were chosen: one to a site, and none that is spare.
    pub fn add_chosen(&mut self, posts: Vec<Post>, demand: &Demand, control: &Control) -> Result<()> {
        let tallest = (0..).zip(super::posts::tallest_on_site(&posts)?).filter(|(own, tallest)| own == tallest);
        let posts = Vec::from_iter(tallest.map(|(index, _)| posts[index as usize]));
        let views = self.watching.views(&posts, control)?;
        self.add(posts, views);
        self.needs = Some(demand.needs.clone());
        let spare = self.spare(control)?;
        let all = self.posts.drain(..).zip(self.views.drain(..)).zip(spare);
        (self.posts, self.views) = all.filter(|(_, spare)| !spare).map(|(kept, _)| kept).unzip();
        Ok(())
    }

    /// The guards in their present order, with no ids yet.
    pub fn guards(&self, control: &Control) -> Result<Vec<SitedGuard>> {
        let (lines, once) = (self.watching.lines, solve::seen_once(&self.views)?);
        let watch = |span: TickSpan, side: Side| {
            let (line, from, to) = lines.stretch(span);
            Watch { line: lines.profiles[line].id, from, to, side }
        };
        let guard = |(post, view): (&Post, &Ticks)| {
            control.tick()?;
            let (mut alone, mut watches, own) = (Vec::new(), Vec::new(), view.intersection(&once));
            let own = Ticks::from_iter(own.iter().copied().filter(|&span| !is_sliver(span)));
            for (lane, &side) in self.watching.sides.iter().enumerate() {
                let longest = lanes::take(&own, lane).iter().copied().max_by_key(|span| span.1 - span.0);
                alone.extend(longest.map(|span| watch(span, side)));
                watches.extend(
                    lanes::take(view, lane).iter().filter(|&&span| !is_sliver(span)).map(|&span| watch(span, side)),
                );
            }
            let beside = lines.beside(post.station.position);
            Ok(SitedGuard {
                id: 0,
                x: post.point[0],
                y: post.point[1],
                elevation: post.station.ground,
                mast: post.mast,
                cost: post.cost,
                existing: post.existing,
                spare: false,
                line: lines.profiles[beside.line].id,
                distance: beside.distance,
                offset: beside.offset,
                at_risk: (metres(self.watching.in_any_lane(&own).measure()) * 1e6).round() / 1e6,
                alone,
                watches,
            })
        };
        self.posts.iter().zip(&self.views).map(guard).collect()
    }

    /// Each line, and the share of them all that is covered. Without `reasons`, what is blind is merely unwatched.
    pub fn lines(&self, reasons: Option<&Reasons>, control: &Control) -> Result<(Vec<SitedLine>, f64)> {
        let (lines, unseen, void) = (self.watching.lines, self.unseen()?, self.required.minus(&self.grounded));
        let (mut blind, mut lost) = (vec![Vec::new(); lines.profiles.len()], void.clone());
        let thin = self.thin()?;
        for (lane, &side) in self.watching.sides.iter().enumerate() {
            let (own, thin) = (lanes::take(&unseen, lane), lanes::take(&thin, lane));
            let mut parts = Vec::from_iter(void.iter().map(|&span| (span, Reason::Void)));
            parts.extend(thin.iter().map(|&span| (span, Reason::Redundancy)));
            for &span in own.iter() {
                parts.extend(
                    reasons
                        .map_or(Ok(vec![(span, Reason::Unwatched)]), |reasons| reasons.along(span, lane, control))?,
                );
            }
            for (span, reason) in parts {
                let (line, from, to) = lines.stretch(span);
                blind[line].push(Blind { from, to, side, reason });
            }
            lost = lost.union(&own).union(&thin);
        }
        let covered = |part: &Ticks| match lost.intersection(part).measure() {
            0 => 1.0,
            lost => 1.0 - lost as f64 / self.required.intersection(part).measure() as f64,
        };
        let line = |(number, mut blind): (usize, Vec<Blind>)| {
            blind.sort_by(|a, b| a.from.total_cmp(&b.from).then(a.side.cmp(&b.side)));
            let profile = lines.profiles[number].clone();
            let covered = covered(&Ticks::from_iter([lines.whole(number)]));
            SitedLine {
                id: profile.id,
                name: profile.name.clone(),
                length: profile.chain.length(),
                covered,
                blind,
                profile,
            }
        };
        Ok((blind.into_iter().enumerate().map(line).collect(), self.share_without(&lost)))
    }
}
