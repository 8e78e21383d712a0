//! The curve: the share that each of a series of budgets could cover.
//!
//! The budgets share one solver. A plan that is found for one serves all that are larger, and each round of prices
//! gives a ceiling that bounds them all.
//!
//! *Prices* are the dual values of a linear relaxation, and *programs* are integer programs. Both give bounds.

use super::meter::Until;
use super::model::{Choices, Goal, Plan};
use super::rounds::Solver;
use super::tuning::goals;
use crate::cover::cheaper;
use crate::error::Result;

/// The budgets at which to report what could be covered.
#[derive(Clone, Copy)]
pub(crate) enum Curve<'a> {
    None,
    /// About twenty budgets, the last of which is the cost of a complete plan.
    UpToComplete,
    At(&'a [f64]),
}

pub(crate) struct CurvePoint {
    pub cost: f64,
    /// The best plan and its share, or `None` if no plan is known that connects the built masts for so little.
    pub best: Option<(Plan, f64)>,
    pub bound: f64,
    pub is_complete: bool,
}

impl Solver<'_, '_, '_> {
    /// Works a little at each budget of `curve`, and returns the budgets.
    pub fn glance_along(&mut self, curve: Curve, end: Until) -> Result<Vec<f64>> {
        let budgets = match curve {
            Curve::None => Vec::new(),
            Curve::UpToComplete => budgets_under(self.best(Goal::All)?.cost, self.choices),
            Curve::At(budgets) => budgets.to_vec(),
        };
        for (done, &budget) in budgets.iter().enumerate() {
            let point_end = self.survey.meter.after_share(1.0 / (budgets.len() - done) as f64, end);
            self.glance(Goal::Budget(self.choices.usable(budget)), point_end, end)?;
        }
        Ok(budgets)
    }

    /// Finds a good plan and a valid bound for `goal`, and a proof only where that is quick. The first prices need a
    /// view bound for every mast, so they may run past `point_end`.
    fn glance(&mut self, goal: Goal, point_end: Until, end: Until) -> Result<()> {
        if end.is_endless() {
            return self.pursue(goal, end, end);
        }
        let (candidates, [least, most]) = (self.choices.costs.len(), goals::GLANCE);
        let for_each = self.choices.camera.map_or(goals::GLANCE_FOR_EACH_MAST, |_| goals::GLANCE_WITH_CAMERAS);
        let effort =
            (for_each * candidates as f64).clamp(least, most).min(self.survey.meter.left(point_end).work / 3.0);
        self.search(goal, effort / 2.0, point_end)?;
        self.price(goal, effort, end)?;
        self.search(goal, effort / 2.0, point_end)?;
        if candidates <= goals::TINY_JOB {
            self.pursue(goal, point_end, point_end)?;
        }
        Ok(())
    }

    /// Returns the points of `curve` at `budgets`, from the plans and bounds that are known so far.
    pub fn points_of(&self, curve: Curve, budgets: &[f64]) -> Result<Vec<CurvePoint>> {
        let complete = self.best(Goal::All)?;
        let last = matches!(curve, Curve::UpToComplete).then_some(complete.cost);
        let point = |cost: f64| {
            let goal = Goal::Budget(self.choices.usable(cost));
            let best = self.incumbents.best(goal).map(|best| (best.plan.clone(), best.covered));
            CurvePoint { cost, best, bound: self.most_covered(goal), is_complete: complete.meets(goal) }
        };
        let before_the_last = budgets.iter().copied().filter(|&budget| last.is_none_or(|last| cheaper(budget, last)));
        Ok(before_the_last.chain(last).map(point).collect())
    }
}

/// Returns the first ten multiples of a step and about ten more, keeping those that are under `complete`. The step is
/// the cost of the cheapest mast that is not free, plus that of the cheapest camera.
fn budgets_under(complete: f64, choices: Choices) -> Vec<f64> {
    let step = Some(choices.cheapest_mast()).filter(|cost| cost.is_finite()).unwrap_or(0.0) + choices.cheapest_camera();
    if step == 0.0 {
        return Vec::new();
    }
    let beyond = (complete / step - 10.0).max(0.0);
    let multiples = (1..=10).map(f64::from).chain((1..10).map(|more| 10.0 + (beyond * f64::from(more) / 10.0).ceil()));
    let tidy = |cost: f64| format!("{cost:.14e}").parse().unwrap_or(cost);
    let mut budgets = Vec::from_iter(multiples.map(|times| tidy(times * step)).filter(|&cost| cheaper(cost, complete)));
    budgets.dedup();
    budgets
}
