//! Choosing masts together with their cameras and their relays.
//!
//! It starts as a planner would: masts first, then relays, and then cameras on those masts. Each later step looks for
//! something cheaper as a whole, so the result is never dearer than that.

use std::time::Instant;

use super::Task;
use super::cameras::{BEARINGS, Cameras, MastViews};
use super::choice::Choice;
use super::radio::Radios;
use super::watching::Candidates;
use crate::cover::{Columns, Limit, cheaper, grain};
use crate::error::Result;
use crate::solve::{self, Backhaul, MapProblem, Solver, Workers, merged};

/// A job with up to this many candidates gets the work to be proven. A larger one gets [`TIMES_PLAIN`] the work that
/// its masts alone took for each of the two steps for cameras, and twice that for radio.
const SMALL_JOB: usize = 2000;
const TIMES_PLAIN: f64 = 4.0;
const LEAST_WORK: f64 = 2.5e5;

/// `problem` is that of the masts alone.
pub(super) fn choose(problem: MapProblem, candidates: &Candidates, task: &Task) -> Result<Choice> {
    let Task { options, control, announce, .. } = *task;
    let (radios, is_small) = (Radios::on(&candidates.posts, candidates.watching), candidates.posts.len() <= SMALL_JOB);
    let steps = 1 + u32::from(radios.is_some()) + u32::from(options.fov.is_some());
    let share_of_time =
        |steps: u32| task.deadline.map(|end| end - end.saturating_duration_since(Instant::now()) / steps * (steps - 1));

    let silent = |_, _| ();
    let first = MapProblem { limit: Limit { deadline: share_of_time(steps), ..problem.limit }, ..problem };
    let mut masts = Solver::new(first, &silent, control)?;
    control.stage(0.0, 0.2, || masts.solve())?;
    let (plain_bound, usual) = (masts.bound, problem.limit.work);
    let work = if is_small || usual.is_infinite() {
        usual / 3.0
    } else {
        (TIMES_PLAIN * masts.work()).clamp(LEAST_WORK, usual)
    };
    if let Some(radios) = &radios {
        let backhaul = Backhaul::new(radios, &candidates.costs, radios.fixed(), problem.workers.threads)?;
        masts.announce = if options.fov.is_some() { &silent } else { announce };
        control.stage(0.2, 1.0 / f64::from(steps - 1), || {
            masts.connect(
                backhaul,
                Limit { deadline: share_of_time(steps - 1), work: if is_small { work } else { 2.0 * work } },
            )
        })?;
    }
    let (chosen, bound) = (masts.best(), if masts.is_proven() { masts.best_cost() } else { masts.bound });
    if options.fov.is_none() {
        return Ok(Choice::of(problem.columns, &chosen, bound));
    }

    let views = MastViews::default();
    let two_step = merged(
        &chosen,
        &fewest_cameras(
            MapProblem { limit: Limit { work: work.min(1e6 + 1e5 * chosen.len() as f64), ..problem.limit }, ..problem },
            candidates,
            &chosen,
            &views,
            task,
        )?,
    );
    let cameras = Cameras::new(candidates, None, &views);
    let two_step = cameras.aimed_afresh(&two_step, &problem.needs[0], control)?;
    let price = options.camera_cost.unwrap_or(0.0);
    solve::validate_costs(&[&candidates.costs[..], &[price]].concat())?;
    let priced = Columns { bearings: BEARINGS, camera_cost: price, ..problem.columns };
    // The masts that have cameras are a plan by themselves.
    let dearest = candidates.costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let bound = bound + price * (plain_bound / dearest - 1e-9).ceil().max(0.0);
    let token = token_price(&candidates.costs, two_step.len());
    let columns = if price > 0.0 { priced } else { Columns { camera_cost: token, ..priced } };

    let start_cost = priced.cost(&two_step);
    let relay = |cost: f64, own: f64| if price > 0.0 { announce(cost, own) } else { announce(start_cost, bound) };
    let limit = Limit { deadline: task.deadline, work };
    let mut whole = Solver::new(MapProblem { columns, visibility: &cameras, limit, ..problem }, &relay, control)?;
    (whole.bound, whole.backhaul) = (bound, masts.backhaul.take().map(Backhaul::with_no_work));
    control.stage(0.5, 1.0, || whole.improve_on(&two_step, !is_small && usual.is_finite()))?;
    let best = Some(whole.best()).filter(|best| !cheaper(start_cost, priced.cost(best))).unwrap_or(two_step);
    let best = cameras.aimed_afresh(&best, &problem.needs[0], control)?;
    let own_bound = if whole.is_proven() { whole.best_cost() } else { whole.bound };
    Ok(Choice {
        may_have_spare_cameras: price == 0.0 && cheaper(own_bound, columns.cost(&best)),
        ..Choice::of(priced, &best, if price > 0.0 { own_bound } else { bound })
    })
}

/// The fewest cameras that it finds on some masts, with those of the masts that have any.
fn fewest_cameras(
    problem: MapProblem,
    candidates: &Candidates,
    masts: &[u32],
    views: &MastViews,
    task: &Task,
) -> Result<Vec<u32>> {
    let (free, cameras) = (vec![0.0; candidates.costs.len()], Cameras::new(candidates, Some(masts), views));
    let problem = MapProblem {
        columns: Columns { bearings: BEARINGS, camera_cost: 1.0, ..Columns::of_masts(&free) },
        visibility: &cameras,
        workers: Workers { microseconds: 20.0, ..problem.workers },
        ..problem
    };
    let mut solver = Solver::new(problem, &|_, _| (), task.control)?;
    task.control.stage(0.5, 0.5, || solver.solve())?;
    Ok(solver.best())
}

/// A price at which this many cameras cost less than any difference between two plans of masts.
fn token_price(costs: &[f64], cameras: usize) -> f64 {
    let cheapest = costs.iter().copied().filter(|&cost| cost > 0.0).reduce(f64::min);
    let step = grain(costs).or(cheapest.map(|cost| cost / 1000.0)).unwrap_or(1.0);
    step / 10_f64.powf((cameras as f64 + 1.0).log10().ceil())
}
