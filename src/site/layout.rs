//! Guards on the map, each with its equipment and what it sees.

use super::Seen;
use super::choice::Choice;
use super::demand::Demand;
use super::places::Post;
use super::radio::Radios;
use super::watching::{Watching, is_sliver};
use crate::error::Result;
use crate::sight::Ticks;
use crate::solve;
use crate::support::progress::Control;

/// One guard of a layout.
#[derive(Clone)]
pub(super) struct Member {
    pub post: Post,
    /// Its cameras' bearings, each with whether it is there already.
    pub cameras: Vec<(f64, bool)>,
    /// No hops join it to the others, so what it sees counts for nothing.
    pub is_stranded: bool,
}

impl Member {
    pub fn azimuths(&self) -> Vec<f64> {
        self.cameras.iter().map(|camera| camera.0).collect()
    }
}

/// Guards, each with what it sees of what is required.
#[derive(Clone)]
pub(super) struct Layout<'a> {
    pub watching: &'a Watching<'a>,
    /// The ticks of the lines that are not ignored, and those of them that have ground.
    pub required: Ticks,
    pub grounded: Ticks,
    pub redundancy: usize,
    pub members: Vec<Member>,
    pub views: Vec<Ticks>,
    /// What guards or candidates that cannot be connected see, in every lane.
    pub unconnected: Ticks,
    /// What its new guards were asked to see, if they were chosen. See [`Demand::needs`].
    needs: Option<Vec<Ticks>>,
}

impl<'a> Layout<'a> {
    pub fn new(watching: &'a Watching<'a>, required: Ticks, grounded: Ticks, redundancy: usize) -> Self {
        Self {
            watching,
            required,
            grounded,
            redundancy,
            members: Vec::new(),
            views: Vec::new(),
            unconnected: Ticks::default(),
            needs: None,
        }
    }

    pub fn posts(&self) -> Vec<Post> {
        self.members.iter().map(|member| member.post).collect()
    }

    /// The views, where guards on one site do not see the same point twice. Existing guards, and then the tallest,
    /// keep it.
    pub fn views_by_site(&self) -> Vec<Ticks> {
        let (posts, mut views) = (self.posts(), self.views.clone());
        let mut order = Vec::from_iter(0..posts.len());
        order.sort_by_key(|&index| {
            let post = &posts[index];
            (post.place(), !post.existing, !post.mast.to_bits())
        });
        for site in order.chunk_by(|&a, &b| posts[a].place() == posts[b].place()).filter(|site| site.len() > 1) {
            let mut seen = Ticks::default();
            for &index in site {
                (views[index], seen) = (views[index].minus(&seen), seen.union(&views[index]));
            }
        }
        views
    }

    /// What is seen, but from fewer sites than it needs; in every lane.
    pub fn thin(&self) -> Result<Ticks> {
        if self.redundancy == 1 {
            return Ok(Ticks::default());
        }
        let lacking = match &self.needs {
            Some(needs) => {
                let new = self.members.iter().zip(&self.views).filter(|(member, _)| !member.post.existing);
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
    pub fn share_without(&self, lost: &Ticks) -> f64 {
        let [lost, all] = [lost, &self.required].map(|ticks| self.watching.lines.worth(ticks));
        if lost == 0.0 { 1.0 } else { 1.0 - lost / all }
    }

    pub fn seen(&self) -> Result<Seen> {
        let (whole, void) = (self.watching.in_all_lanes(&self.grounded), self.required.minus(&self.grounded));
        let share = |level: &Ticks| {
            let lacking = whole.minus(level).iter().copied().filter(|&span| !is_sliver(span)).collect();
            self.share_without(&self.watching.in_any_lane(&lacking).union(&void))
        };
        let at_least = Vec::from_iter(solve::times_seen(&self.views_by_site(), 3)?.iter().map(share));
        let [once, twice] = [0, 1].map(|level| (at_least[level] - at_least[level + 1]).max(0.0));
        Ok(Seen { once, twice, more: at_least[2] })
    }

    /// What is required, has ground, and is not seen; in every lane.
    pub fn unseen(&self) -> Result<Ticks> {
        let unseen = self.watching.in_all_lanes(&self.grounded).minus(&Ticks::union_of(&self.views)?);
        Ok(unseen.iter().copied().filter(|&span| !is_sliver(span)).collect())
    }

    /// Puts these in place of its guards.
    pub fn set(&mut self, members: Vec<Member>, control: &Control) -> Result<()> {
        self.members = members;
        let (watching, wanted) = (self.watching, self.watching.in_all_lanes(&self.grounded));
        let all_round = self.members.iter().zip(watching.views(&self.posts(), control)?);
        self.views = all_round
            .map(|(member, view)| watching.pictures(&member.post, &view.intersection(&wanted), &member.azimuths()))
            .collect();
        let stranded = Vec::from_iter(self.members.iter().map(|member| member.is_stranded));
        self.strand(&stranded);
        Ok(())
    }

    pub fn strand(&mut self, which: &[bool]) {
        for ((member, view), _) in
            self.members.iter_mut().zip(&mut self.views).zip(which).filter(|(_, is_one)| **is_one)
        {
            (member.is_stranded, self.unconnected) = (true, self.unconnected.union(&std::mem::take(view)));
        }
    }

    /// The guards that could go, in the order in which they would: the dearest first, then the shortest, and never an
    /// existing one.
    pub fn order_of_going(&self) -> Vec<usize> {
        let posts = self.posts();
        let mut order: Vec<usize> = (0..posts.len()).rev().filter(|&index| !posts[index].existing).collect();
        order.sort_by(|&a, &b| posts[b].cost.total_cmp(&posts[a].cost).then(posts[a].mast.total_cmp(&posts[b].mast)));
        order
    }

    /// Which guards can all go, and leave nothing blind and nobody cut off.
    pub fn spare(&self, control: &Control) -> Result<Vec<bool>> {
        let (posts, order) = (self.posts(), self.order_of_going());
        if self.redundancy > 1 {
            return solve::spare_beyond(&self.needs_of_all(), &self.views_by_site(), order, is_sliver, control);
        }
        let mesh = Radios::on(&posts, self.watching).map(|radios| radios.mesh(control)).transpose()?;
        let may_go = |index: usize, gone: &[bool]| {
            mesh.as_ref().filter(|_| !self.members[index].is_stranded).is_none_or(|mesh| {
                let gone =
                    Vec::from_iter(gone.iter().zip(&self.members).map(|(gone, member)| *gone || member.is_stranded));
                mesh.cut_off_by(index, &gone) == 0
            })
        };
        solve::spare_if(&self.views, order, is_sliver, may_go, control)
    }

    /// Adds the guards and cameras that were chosen among `candidates`: one new guard to a site, and none that is
    /// spare. They all come to be in order along their nearest lines.
    pub fn add_chosen(
        &mut self,
        candidates: &[Post],
        choice: &Choice,
        demand: &Demand,
        control: &Control,
    ) -> Result<()> {
        let new =
            Vec::from_iter(choice.sites.iter().map(|site| candidates[site.index()]).filter(|post| !post.existing));
        let tallest = (0..).zip(super::posts::tallest_on_site(&new)?).filter(|(own, tallest)| own == tallest);
        let mut members = std::mem::take(&mut self.members);
        members.extend(tallest.map(|(index, _)| Member {
            post: new[index as usize],
            cameras: Vec::new(),
            is_stranded: false,
        }));
        for &(site, azimuth) in &choice.cameras {
            let post = &candidates[site.index()];
            let carries = |member: &&mut Member| {
                let own = &member.post;
                own.place() == post.place() && own.existing == post.existing && (own.mast == post.mast || !own.existing)
            };
            members.iter_mut().filter(carries).take(1).for_each(|member| member.cameras.push((azimuth, false)));
        }
        self.set(members, control)?;
        self.needs = Some(demand.needs.clone());
        let spare = self.spare(control)?;
        let all = self.members.drain(..).zip(self.views.drain(..)).zip(spare);
        let mut kept = Vec::from_iter(all.filter(|(_, spare)| !spare).map(|(kept, _)| kept));
        kept.sort_by_cached_key(|(member, _)| {
            let beside = self.watching.lines.beside(member.post.station.position);
            (beside.line, beside.distance.to_bits())
        });
        (self.members, self.views) = kept.into_iter().unzip();
        Ok(())
    }
}
