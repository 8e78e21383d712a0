//! Tie-breaking among plans that cost the same: the fewest masts win and, where cameras are free, the fewest cameras.
//!
//! Each new mast and free camera gets a token price, so small that all of a plan's tokens together are worth less than
//! any real saving. The same solver then runs again.

use super::meter::{Meter, Until};
use super::model::{CameraType, Choices, Goal, Plan};
use super::rounds::Solver;
use super::survey::Survey;
use super::tuning::goals;
use crate::cover::cheaper;
use crate::error::Result;

/// Returns when tie-breaking should stop, or `None` if it is not worth starting: nothing is free, and either there can
/// be no ties or the cost is not proven.
pub(super) fn worth_breaking_until(end: Until, is_proven: bool, choices: Choices, meter: &Meter) -> Option<Until> {
    let mut prices = choices.masts().filter(|&mast| !choices.is_built(mast)).map(|mast| choices.costs[mast.index()]);
    let prices_differ = prices.next().is_some_and(|first| prices.any(|price| price != first));
    if choices.has_free_cameras() && !end.has_no_work_limit() {
        let for_a_large_job = (goals::FREE_CAMERAS * meter.spent()).min(goals::MOST_FOR_FREE_CAMERAS);
        Some(meter.after(if choices.costs.len() > goals::SMALL_JOB { for_a_large_job } else { goals::LEAST_WORK }, end))
    } else if choices.has_free() {
        Some(end)
    } else {
        let work = goals::TIES_SHARE * meter.spent() + goals::LEAST_WORK_FOR_TIES;
        (is_proven && prices_differ).then(|| meter.after(work, end))
    }
}

/// Replaces `plan` with the one of fewest masts and free cameras that is found for no more cost. Returns whether that
/// is proven to have the fewest.
pub(super) fn take_the_fewest(
    plan: &mut Plan,
    survey: &mut Survey,
    choices: Choices,
    goal: Goal,
    end: Until,
) -> Result<bool> {
    let a_saving = choices.grain().or(Some(choices.cheapest_mast() / 1000.0).filter(|step| step.is_finite()));
    let things = (plan.len() + plan.camera_count()) as f64;
    let token = a_saving.unwrap_or(1.0) / 10_f64.powf((things + 1.0).log10().ceil());
    let with_token = |mast| if choices.is_built(mast) { 0.0 } else { choices.costs[mast.index()] + token };
    let costs = Vec::from_iter(choices.masts().map(with_token));
    let of_models = Vec::from_iter(choices.model_costs().iter().map(|cost| cost.max(token)));
    let camera = choices.camera.map(|camera| match camera {
        CameraType::Wedge { cost, fov } => CameraType::Wedge { cost: cost.max(token), fov },
        CameraType::Models { .. } => CameraType::Models { costs: &of_models },
    });

    let mut solver = Solver::new(survey, Choices { costs: &costs, camera, ..choices }, (goal, &|_| ()));
    solver.work_before = solver.survey.meter.spent();
    solver.offer(Some(goal), plan.clone())?;
    if goal == Goal::All && solver.is_plain_cover() {
        solver.plan_in_steps(Some(&plan.masts()), end, end)?;
    } else {
        solver.pursue(goal, end, end)?;
    }
    let fewest = solver.incumbents.best(goal).filter(|fewest| !cheaper(choices.cost(plan), choices.cost(&fewest.plan)));
    fewest.inspect(|fewest| plan.clone_from(&fewest.plan));
    Ok(solver.is_proven(goal))
}
