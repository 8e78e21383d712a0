//! From guards and their views to a siting.

use super::places::Post;
use super::reason::Reasons;
use super::watching::{Watching, is_sliver};
use super::{SitedGuard, SitedLine, Watch};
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
    pub posts: Vec<Post>,
    pub views: Vec<Ticks>,
}

impl Layout<'_> {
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
        solve::spare(&self.views, order, is_sliver, control)
    }

    pub fn drop_spare_guards(&mut self, control: &Control) -> Result<()> {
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
            for (lane, &side) in self.watching.sides.iter().enumerate() {
                let longest = lanes::take(&own, lane).iter().copied().max_by_key(|span| span.1 - span.0);
                alone.extend(longest.filter(|&span| !is_sliver(span)).map(|span| watch(span, side)));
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
        for (lane, &side) in self.watching.sides.iter().enumerate() {
            let own = lanes::take(&unseen, lane);
            let mut parts = Vec::from_iter(void.iter().map(|&span| (span, Reason::Void)));
            for &span in own.iter() {
                parts.extend(
                    reasons
                        .map_or(Ok(vec![(span, Reason::Unwatched)]), |reasons| reasons.along(span, side, control))?,
                );
            }
            for (span, reason) in parts {
                let (line, from, to) = lines.stretch(span);
                blind[line].push(Blind { from, to, side, reason });
            }
            lost = lost.union(&own);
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
        Ok((blind.into_iter().enumerate().map(line).collect(), covered(&self.required)))
    }
}
