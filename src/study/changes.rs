//! Finds how two plans differ: in their guards, and in what they cover. Both are judged by one job.
//!
//! A guard is known by its name, which lasts through edits and revisions. But each run gives out its own numbers. So between
//! unrelated plans a number means nothing. Between two revisions of one plan, which may each have a new guard 101, it counts
//! only if the two guards that bear it are each other's nearest, among those that have changed.

use std::collections::HashMap;
use std::sync::Arc;

use super::PreparedJob;
use super::candidates::rules;
use super::demand::lines::without_slivers;
use super::demand::targets::name_of;
use super::visibility::Visibility;
use super::warnings::Warnings;
use crate::error::{Result, fail};
use crate::options::{Site, number_in};
use crate::results::{Changes, CoverageChange, GuardChange, GuardChangeKind, SitedGuard, Siting};
use crate::sight::Ticks;
use crate::sight::terrain::MapPosition;
use crate::support::progress::Control;

/// Guards that are within this many metres stand in one place. Saved files round coordinates by far less.
const SAME_PLACE: f64 = 0.05;

/// Heights and angles that differ by less than this are the same.
const SAME_FIGURE: f64 = 1e-3;

pub(super) struct JudgedPlan {
    pub siting: Siting,
    visibility: Arc<Visibility>,
    blind: Ticks,
    /// For each guard, where it stands, and a name that no other has.
    positions: Vec<MapPosition>,
    labels: Vec<String>,
}

impl JudgedPlan {
    /// Assesses the guards that `prepared` was given.
    pub fn of(mut prepared: PreparedJob, control: &Control) -> Result<Self> {
        prepared.layout.connect(control)?;
        let (layout, siting) = (&prepared.layout, prepared.assessment(&prepared.layout, control)?);
        Ok(Self {
            visibility: layout.visibility.clone(),
            blind: layout.bare().lost()?,
            positions: layout.members.iter().map(|guard| guard.candidate.ground_point.position).collect(),
            labels: siting.labels(),
            siting,
        })
    }

    pub fn changes_since(&self, earlier: &Self) -> Result<Changes> {
        if self.visibility.required != earlier.visibility.required {
            fail!(Input, "what is to be seen changed while the plans were being compared");
        }
        Ok(Changes {
            guards: self.changed_guards(earlier),
            gained: self.on_the_map(&earlier.blind.minus(&self.blind))?,
            lost: self.on_the_map(&self.blind.minus(&earlier.blind))?,
        })
    }

    /// Returns the names of the guards, other than built ones, that stand too near to a `rejected` one. Those that this plan
    /// has itself rejected do not count, for it kept the guards beside them on purpose.
    pub fn guards_at(&self, rejected: &[&Site]) -> Result<Vec<String>> {
        let job = &self.siting.job;
        let its_own = job.history_of_the_plan().map_or(&[][..], |history| &history.rejected);
        let by_others = rejected.iter().filter(|site| its_own.iter().all(|known| known.place != site.place));
        let by_others = Vec::from_iter(by_others.map(|&site| site.clone()));
        let is_near = rules::near_any_of(&by_others, &self.visibility.lines, &job.options, &mut Warnings::default())?;
        let is_barred = |&guard: &usize| !self.siting.guards[guard].existing && is_near(self.positions[guard]);
        Ok((0..self.labels.len()).filter(is_barred).map(|guard| self.labels[guard].clone()).collect())
    }

    fn on_the_map(&self, ticks: &Ticks) -> Result<CoverageChange> {
        let visibility @ Visibility { lines, targets, demand_points, .. } = &*self.visibility;
        let stretch = |&span| {
            let (line, from, to) = lines.stretch(span);
            (lines.profiles[line].id, from, to)
        };
        let within = demand_points.within(ticks);
        let points = within.members().map_while(|index| targets.points.get(index as usize));
        Ok(CoverageChange {
            share: visibility.share_of(ticks),
            stretches: lines.spans_in(&without_slivers(ticks)).iter().map(stretch).collect(),
            points: points.map(|point| (name_of(&point.target, point.id), point.at)).collect(),
            ground: visibility.squares_of_samples(ticks)?,
            area: visibility.amount_of(ticks).area,
        })
    }

    fn changed_guards(&self, earlier: &Self) -> Vec<GuardChange> {
        let pairs = Pairs::of(self, earlier);
        let place_of = |plan: &Self, guard: usize| [plan.siting.guards[guard].x, plan.siting.guards[guard].y];
        let change = |kind, plan: &Self, guard: usize| GuardChange {
            kind,
            name: plan.labels[guard].clone(),
            at: place_of(plan, guard),
            moved_from: None,
        };
        let of_a_guard = |(guard, &before): (usize, &Option<usize>)| {
            let Some(before) = before else { return Some(change(GuardChangeKind::Added, self, guard)) };
            let metres = pairs.distance(guard, before);
            if metres > SAME_PLACE {
                let moved_from = Some((place_of(earlier, before), metres));
                return Some(GuardChange { moved_from, ..change(GuardChangeKind::Moved, self, guard) });
            }
            let is_as_it_was = have_the_same_equipment(&self.siting.guards[guard], &earlier.siting.guards[before]);
            (!is_as_it_was).then(|| change(GuardChangeKind::Refitted, self, guard))
        };
        let mut changes = Vec::from_iter(pairs.earlier_of.iter().enumerate().filter_map(of_a_guard));
        changes.extend(pairs.unpaired_earlier().map(|guard| change(GuardChangeKind::Removed, earlier, guard)));
        changes.sort_by_key(|change| change.kind);
        changes
    }
}

/// Which guard of an earlier plan each guard of a later one is.
struct Pairs<'a> {
    later: &'a JudgedPlan,
    earlier: &'a JudgedPlan,
    earlier_of: Vec<Option<usize>>,
    is_earlier_paired: Vec<bool>,
}

impl<'a> Pairs<'a> {
    fn of(later: &'a JudgedPlan, earlier: &'a JudgedPlan) -> Self {
        let (earlier_of, is_earlier_paired) = (vec![None; later.labels.len()], vec![false; earlier.labels.len()]);
        let mut pairs = Self { later, earlier, earlier_of, is_earlier_paired };
        let by_name = HashMap::<&String, usize>::from_iter(earlier.labels.iter().zip(0..));
        let namesake = |guard: usize| by_name.get(&later.labels[guard]).copied();

        pairs.pair_by(|pairs, guard| {
            let is_lasting = number_in(&later.labels[guard]).is_none();
            namesake(guard).filter(|&before| is_lasting || pairs.distance(guard, before) <= SAME_PLACE)
        });
        pairs.pair_by(|pairs, guard| {
            pairs.unpaired_earlier().find(|&before| pairs.distance(guard, before) <= SAME_PLACE)
        });
        if pairs
            .are_unrelated(Vec::from_iter((0..later.labels.len()).filter_map(|guard| Some((guard, namesake(guard)?)))))
        {
            return pairs;
        }
        let unpaired = (Vec::from_iter(pairs.unpaired_later()), Vec::from_iter(pairs.unpaired_earlier()));
        pairs.pair_by(|pairs, guard| {
            namesake(guard).filter(|&before| {
                let apart = pairs.distance(guard, before);
                unpaired.0.iter().all(|&other| pairs.distance(other, before) >= apart)
                    && unpaired.1.iter().all(|&other| pairs.distance(guard, other) >= apart)
            })
        });
        pairs
    }

    /// Returns whether the plans are of different runs, and most of their `namesakes` stand apart.
    fn are_unrelated(&self, namesakes: Vec<(usize, usize)>) -> bool {
        let ids = [self.later, self.earlier].map(|plan| plan.siting.job.history_of_the_plan()?.id.as_ref());
        let apart = namesakes.iter().filter(|&&(guard, before)| self.distance(guard, before) > SAME_PLACE).count();
        matches!(ids, [Some(one), Some(other)] if one != other) && 2 * apart > namesakes.len()
    }

    /// Pairs each later guard that is still alone with the one that `find` gives, if that is alone too.
    fn pair_by(&mut self, find: impl Fn(&Self, usize) -> Option<usize>) {
        for guard in Vec::from_iter(self.unpaired_later()) {
            if let Some(before) = find(self, guard).filter(|&before| !self.is_earlier_paired[before]) {
                (self.earlier_of[guard], self.is_earlier_paired[before]) = (Some(before), true);
            }
        }
    }

    fn unpaired_later(&self) -> impl Iterator<Item = usize> {
        (0..self.earlier_of.len()).filter(|&guard| self.earlier_of[guard].is_none())
    }

    fn unpaired_earlier(&self) -> impl Iterator<Item = usize> {
        (0..self.is_earlier_paired.len()).filter(|&guard| !self.is_earlier_paired[guard])
    }

    fn distance(&self, later: usize, earlier: usize) -> f64 {
        self.later.positions[later].distance_to(self.earlier.positions[earlier])
    }
}

fn have_the_same_equipment(a: &SitedGuard, b: &SitedGuard) -> bool {
    let figures = |guard: &SitedGuard| {
        let of_cameras =
            guard.cameras.iter().flat_map(|camera| [camera.azimuth, camera.tilt.unwrap_or(0.0), camera.fov]);
        Vec::from_iter([guard.mast].into_iter().chain(of_cameras))
    };
    a.cameras.iter().map(|camera| &camera.model).eq(b.cameras.iter().map(|camera| &camera.model))
        && figures(a).iter().zip(figures(b)).all(|(a, b)| (a - b).abs() < SAME_FIGURE)
}
