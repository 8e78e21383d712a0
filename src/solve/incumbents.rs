//! The incumbents, which are the best plans so far. Each is measured afresh from its views, whichever step found it.

use super::model::{Choices, Goal, Plan};
use super::survey::Survey;
use super::tuning::work;
use crate::cover::cheaper;
use crate::error::Result;

#[derive(Clone)]
pub(super) struct Measured {
    pub plan: Plan,
    pub cost: f64,
    pub covered: f64,
    pub is_complete: bool,
}

impl Measured {
    /// Measures `plan`, or returns `None` if it is not connected.
    pub fn of(plan: Plan, survey: &mut Survey, choices: Choices) -> Result<Option<Self>> {
        if let Some(graph) = &mut survey.hops
            && graph.groups(&plan.masts())?.len() > 1
        {
            return Ok(None);
        }
        let footprints = survey.footprints(&plan, choices)?;
        survey
            .meter
            .spend(3.0 * work::SORTED_SPAN * footprints.iter().map(|footprint| footprint.len()).sum::<usize>() as f64);
        let (demand, seen) = (&survey.demand, || footprints.iter().map(|footprint| &**footprint));
        let (covered, is_complete) = (demand.covered(seen())?, demand.blind(seen())?.is_empty());
        Ok(Some(Self { cost: choices.cost(&plan), covered, is_complete, plan }))
    }

    pub fn meets(&self, goal: Goal) -> bool {
        match goal {
            Goal::All => self.is_complete,
            Goal::Budget(budget) => self.cost <= budget * (1.0 + 1e-12),
            Goal::Share(share) => self.covered >= share,
        }
    }

    pub fn score(&self, goal: Goal) -> f64 {
        goal.score(self.cost, self.covered)
    }

    /// Returns whether this plan is better than `other` for `goal`. Ties go to the cheaper plan, and then to the one
    /// with fewer masts.
    fn beats(&self, other: &Self, goal: Goal) -> bool {
        if matches!(goal, Goal::Budget(_)) && (self.covered - other.covered).abs() > 1e-10 {
            return self.covered > other.covered;
        }
        cheaper(self.cost, other.cost) || (!cheaper(other.cost, self.cost) && self.plan.len() < other.plan.len())
    }

    /// Returns whether there is no goal for which `other` would be better.
    fn is_as_good_as(&self, other: &Self) -> bool {
        let covers_as_much = self.covered >= other.covered && self.is_complete >= other.is_complete;
        covers_as_much && !other.beats(self, Goal::All)
    }
}

#[derive(Default)]
pub(super) struct Incumbents(Vec<Measured>);

impl Incumbents {
    pub fn add(&mut self, fresh: Measured) {
        if !self.0.iter().any(|known| known.is_as_good_as(&fresh)) {
            self.0.retain(|known| !fresh.is_as_good_as(known));
            self.0.push(fresh);
        }
    }

    pub fn best(&self, goal: Goal) -> Option<&Measured> {
        let meeting = self.0.iter().filter(|known| known.meets(goal));
        meeting.reduce(|best, known| if known.beats(best, goal) { known } else { best })
    }

    /// Returns the cheapest plan that is over `budget`.
    pub fn just_over(&self, budget: f64) -> Option<&Measured> {
        self.0.iter().filter(|known| !known.meets(Goal::Budget(budget))).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }
}
