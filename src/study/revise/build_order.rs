//! Finds the order in which to build a siting's new guards, so that building may stop at any point with the most to
//! show for it.
//!
//! A guard is *up* once it stands and is connected. Each step takes the guard that covers the most for its cost, among
//! those that would be up once they stood. Often no single guard covers anything: a point may need two sides or two
//! sites, and a relay sees nothing. The step then takes the guard that sees the most of what is lacking or, failing
//! that, the first relay on the way to the best guard.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};

use crate::error::Result;
use crate::results::SitedGuard;
use crate::sight::Ticks;
use crate::solve::lanes;
use crate::study::demand::lines::without_slivers;
use crate::study::evaluate::layout::Layout;
use crate::support::progress::Control;

/// What a group of guards would add to the guards that are up, as weighted ticks.
#[derive(Clone, Copy, Default)]
struct Gain {
    covered: f64,
    /// What the group sees that is short of viewers, counted once for each side.
    seen: f64,
}

/// A guard's priority: the greater it is, the sooner the guard is built. Floats that are not negative sort as their
/// bits do.
type Rank = ([u64; 3], Reverse<usize>);

impl Gain {
    fn rank(self, guard: usize, cost: f64) -> Rank {
        let for_its_cost = |gain: f64| if gain > 0.0 { gain / cost } else { 0.0 };
        ([for_its_cost(self.covered), for_its_cost(self.seen), self.covered].map(f64::to_bits), Reverse(guard))
    }
}

/// A layout that is partly built.
struct Construction<'a> {
    layout: &'a Layout,
    views: &'a [Ticks],
    /// The cost of each guard, with its cameras.
    costs: Vec<f64>,
    /// Whether each guard stands and is connected.
    is_up: Vec<bool>,
    /// For each count from 1 to the redundancy, what at least that many of the guards that are up see.
    levels: Vec<Ticks>,
}

/// Adds `view` to `levels`, which holds, for each count from 1, what at least that many guards see.
fn add_view(levels: &mut [Ticks], view: &Ticks) {
    let mut rising = view.clone();
    for level in levels {
        let held_already = level.intersection(&rising);
        if held_already != rising {
            *level = level.union(&rising);
        }
        rising = held_already;
    }
}

impl Construction<'_> {
    fn enough(&self) -> &Ticks {
        &self.levels[self.levels.len() - 1]
    }

    fn neighbours(&self, guard: usize) -> &[usize] {
        self.layout.backhaul.as_ref().map_or(&[], |backhaul| &backhaul.mesh.neighbours[guard])
    }

    fn is_waiting_for_a_hop(&self, guard: usize) -> bool {
        self.layout.members[guard].candidate.existing && !self.is_up[guard]
    }

    /// Returns `guard`, and the existing guards that it would connect.
    fn coming_up_with(&self, guard: usize) -> Vec<usize> {
        let (mut group, mut done) = (vec![guard], 0);
        while let Some(&last) = group.get(done) {
            let is_joined = |other: &usize| self.is_waiting_for_a_hop(*other) && !group.contains(other);
            let joined = Vec::from_iter(self.neighbours(last).iter().copied().filter(is_joined));
            group.extend(joined);
            done += 1;
        }
        group
    }

    fn gain_of(&self, guard: usize) -> Result<Gain> {
        let (visibility, group) = (&*self.layout.visibility, self.coming_up_with(guard));
        let lacking =
            without_slivers(&Ticks::union_of(group.iter().map(|&member| &self.views[member]))?.minus(self.enough()));
        let touched = lanes::in_any(&lacking);
        let in_all_lanes = visibility.in_all_lanes(&touched);
        let mut levels = Vec::from_iter(self.levels.iter().map(|level| level.intersection(&in_all_lanes)));
        group.iter().for_each(|&member| add_view(&mut levels, &self.views[member].intersection(&in_all_lanes)));
        let still_lacking = lanes::in_any(&in_all_lanes.minus(&levels[levels.len() - 1]));
        Ok(Gain {
            covered: visibility.weights.worth(&without_slivers(&touched.minus(&still_lacking))),
            seen: (0..visibility.sides.len()).map(|lane| visibility.weights.worth(&lanes::take(&lacking, lane))).sum(),
        })
    }

    /// Brings `guard` up, and returns the ticks, in lane 0, on which other guards' gains may have changed.
    fn bring_up(&mut self, guard: usize) -> Ticks {
        let mut changed = Ticks::default();
        for member in self.coming_up_with(guard) {
            changed = changed.union(&lanes::in_any(&self.views[member].minus(self.enough())));
            add_view(&mut self.levels, &self.views[member]);
            self.is_up[member] = true;
        }
        changed
    }

    /// Brings up the existing guards that are connected from the start. With radio but no gateway, the network starts
    /// from the group of existing guards that covers the most.
    fn bring_up_existing(&mut self) -> Result<()> {
        let members = &self.layout.members;
        let mut roots = Vec::from_iter(
            (0..members.len()).filter(|&guard| members[guard].candidate.existing && !members[guard].is_stranded),
        );
        if self.has_gateways() {
            roots.retain(|&guard| members[guard].candidate.gateway);
        } else if self.layout.backhaul.is_some() {
            let ranks =
                roots.iter().map(|&guard| Ok(self.gain_of(guard)?.rank(guard, 1.0))).collect::<Result<Vec<_>>>()?;
            roots = Vec::from_iter(ranks.into_iter().max().map(|(_, Reverse(guard))| guard));
        }
        for root in roots {
            if !self.is_up[root] {
                self.bring_up(root);
            }
        }
        Ok(())
    }

    fn has_gateways(&self) -> bool {
        self.layout.backhaul.as_ref().is_some_and(|backhaul| backhaul.mesh.is_gateway.contains(&true))
    }

    /// Returns the guard to build next, among those in `waiting` that would be connected.
    fn next(&self, waiting: &BTreeSet<Rank>, gains: &[Gain]) -> Option<usize> {
        let mut best_first = waiting.iter().rev().map(|&(_, Reverse(guard))| guard);
        if self.layout.backhaul.is_none() || !(self.has_gateways() || self.is_up.contains(&true)) {
            return best_first.next();
        }
        let is_in_reach = |&guard: &usize| {
            self.layout.members[guard].candidate.gateway
                || self.neighbours(guard).iter().any(|&other| self.is_up[other])
        };
        let in_reach = Vec::from_iter(best_first.filter(is_in_reach));
        let best = *in_reach.first()?;
        Some(if gains[best].seen > 0.0 { best } else { self.first_relay(&in_reach, gains).unwrap_or(best) })
    }

    /// Returns the guard of `in_reach` that starts the best chain of hops: the one whose last guard gains the most for
    /// the cost of the whole chain.
    fn first_relay(&self, in_reach: &[usize], gains: &[Gain]) -> Option<usize> {
        let (mut is_met, mut best) = (self.is_up.clone(), None);
        in_reach.iter().for_each(|&guard| is_met[guard] = true);
        let mut ways = VecDeque::from_iter(in_reach.iter().map(|&first| (first, first, self.costs[first])));
        while let Some((first, last, cost)) = ways.pop_front() {
            best = best.max(Some(gains[last].rank(first, cost)));
            let further = self.neighbours(last).iter().filter(|&&other| !std::mem::replace(&mut is_met[other], true));
            ways.extend(further.map(|&other| (first, other, cost + self.costs[other])));
        }
        best.map(|(_, Reverse(first))| first)
    }
}

impl Layout {
    /// Gives each new guard that can be connected its turn, and the share that is covered once it stands. The layout
    /// must be [bare](Self::bare).
    pub fn order_building(&self, guards: &mut [SitedGuard], control: &Control) -> Result<()> {
        let (views, count) = (self.counted_views(), guards.len());
        let mut construction = Construction {
            layout: self,
            views: &views,
            costs: guards.iter().map(SitedGuard::cost_with_cameras).collect(),
            is_up: vec![false; count],
            levels: vec![Ticks::default(); self.redundancy],
        };
        construction.bring_up_existing()?;
        let on_the_axis = Vec::from_iter(views.iter().map(lanes::in_any));
        let (mut gains, mut waiting) = (vec![Gain::default(); count], BTreeSet::new());
        let mut stale = Vec::from_iter((0..count).filter(|&guard| !guards[guard].existing && !guards[guard].stranded));
        let (mut unbuilt, mut covered) = (stale.clone(), self.share_seen(construction.enough()));
        for turn in 1.. {
            for guard in stale {
                control.tick()?;
                waiting.remove(&gains[guard].rank(guard, construction.costs[guard]));
                gains[guard] = construction.gain_of(guard)?;
                waiting.insert(gains[guard].rank(guard, construction.costs[guard]));
            }
            let Some(next) = construction.next(&waiting, &gains) else { break };
            waiting.remove(&gains[next].rank(next, construction.costs[next]));
            // What a guard gains by connecting existing guards may lie anywhere.
            let has_hops_to_give = construction.coming_up_with(next).len() > 1;
            let changed = construction.bring_up(next);
            stale = Vec::new();
            if !changed.is_empty() || has_hops_to_give {
                covered = self.share_seen(construction.enough());
                unbuilt.retain(|&guard| !construction.is_up[guard]);
                let is_stale = |&guard: &usize| {
                    let connects_others =
                        construction.neighbours(guard).iter().any(|&other| construction.is_waiting_for_a_hop(other));
                    has_hops_to_give || connects_others || !on_the_axis[guard].intersection(&changed).is_empty()
                };
                stale.extend(unbuilt.iter().copied().filter(is_stale));
            }
            (guards[next].build_order, guards[next].covered_when_built) = (Some(turn), Some(covered));
        }
        Ok(())
    }
}
