//! Choosing among the candidates: all that can be seen, the most for a budget, or a share; and the curve.

use std::time::Instant;

use super::demand::Demand;
use super::radio::Radios;
use super::watching::Candidates;
use super::{CurvePoint, Siting, Task, equipped};
use crate::cover::{Columns, Limit, cheaper};
use crate::error::{Number, Result};
use crate::options::Options;
use crate::plan::{Reason, Status};
use crate::sight::SiteId;
use crate::solve::partial::{Effort, Partial, TOLERANCE, too_poor_to_connect};
use crate::solve::{Announcer, Backhaul, MapProblem, Solver};
use crate::support::progress::Control;

/// The work that a siting gets by default, and the metres of line from which that grows.
const USUAL_WORK: f64 = 3e7;
const USUAL_LENGTH: f64 = 400_000.0;

/// Shares that differ by less than this are the same.
const SAME_SHARE: f64 = 1e-6;

/// The candidates that were chosen, and what is known of them.
pub(super) struct Choice {
    pub sites: Vec<SiteId>,
    /// Each new camera's site and bearing.
    pub cameras: Vec<(SiteId, f64)>,
    /// The cameras are free, so the cost says nothing of them; and they are not proven to be the fewest.
    pub may_have_spare_cameras: bool,
    /// No plan that does as much costs less.
    pub cost_bound: f64,
    pub covered_bound: Option<f64>,
    pub curve: Vec<CurvePoint>,
    pub cheapest_mast: f64,
}

pub(super) fn choose(candidates: &Candidates, demand: &Demand, task: &Task) -> Result<Choice> {
    let Task { options, control, .. } = *task;
    let usual_work = USUAL_WORK * (candidates.watching.lines.grounded_length() / USUAL_LENGTH).max(1.0);
    let sites = candidates.sites.as_deref().filter(|_| options.viewers_needed() > 1);
    let problem = MapProblem {
        needs: &demand.needs,
        columns: Columns { sites, ..Columns::of_masts(&candidates.costs) },
        visibility: candidates,
        workers: candidates.workers(),
        limit: Limit { deadline: task.deadline, work: options.time_limit.map_or(usual_work, |_| f64::INFINITY) },
    };
    let is_partial = options.budget.or(options.share).is_some();
    if options.fov.or(options.link_range).is_some() && !is_partial {
        return equipped::choose(problem, candidates, task);
    }
    if !is_partial && !options.curve {
        return complete(problem, task.announce, control);
    }
    let (base, (within_reach, needs_that_count)) = (demand.share_covered(), demand.within_reach());
    let problem = MapProblem { needs: if is_partial { &needs_that_count } else { &demand.needs }, ..problem };
    let wants_all = options.share.is_some_and(|share| share >= base + within_reach - SAME_SHARE);
    let radios = Radios::on(&candidates.posts, candidates.watching);
    let whole = control.stage(0.0, 0.2, || match radios {
        Some(_) => {
            equipped::choose(problem, candidates, &Task { announce: &|_, _| (), deadline: halfway(task), ..*task })
        }
        None => whole_plan(problem, wants_all, task),
    })?;
    let cost = problem.columns.cost(&numbers(&whole.sites));
    let takes_whole = wants_all || options.budget.map_or(!is_partial, |budget| !cheaper(budget, cost));
    let all = demand.share_coverable();
    let mut choice = Choice { covered_bound: options.budget.map(|_| all), ..whole };
    choice.curve.extend(options.curve.then_some(CurvePoint { cost, covered: all, covered_bound: all }));
    if needs_that_count[0].is_empty() && !takes_whole && radios.is_some() {
        return Err(too_poor_to_connect(options.budget.unwrap_or_default(), cost));
    }
    if needs_that_count[0].is_empty() || (takes_whole && !options.curve) {
        return Ok(choice);
    }
    control.stage(0.2, 1.0, || {
        let mut partial =
            Partial::new(problem, demand.stakes(), candidates.view_work(), &numbers(&choice.sites), control)?;
        let budgets = if options.curve { budgets_of_curve(problem.columns.costs, cost) } else { Vec::new() };
        let effort = if options.time_limit == Some(f64::INFINITY) { Effort::Full } else { Effort::Glance };
        budgets.iter().try_for_each(|&budget| partial.spend(budget, effort))?;
        if let Some((budget, radios)) = options.budget.zip(radios.as_ref()) {
            let backhaul = Backhaul::new(radios, &candidates.costs, radios.fixed(), problem.workers.threads)?;
            let found = partial.spend_connected(budget, backhaul)?;
            choice.sites = found.sites.into_iter().map(SiteId).collect();
            (choice.cost_bound, choice.covered_bound) = (found.cost_bound, Some(base + found.covered_bound));
        } else if let Some(budget) = options.budget.filter(|_| !takes_whole) {
            partial.spend(budget, Effort::Full)?;
            let [covered, bound] = partial.standing_at(budget);
            let slack = if bound + SAME_SHARE < covered + TOLERANCE { SAME_SHARE } else { 0.0 };
            (choice.sites, choice.cost_bound) = partial.reach(covered - slack, &|_, _| ())?;
            choice.covered_bound = Some(base + bound);
        } else if let Some(share) = options.share.filter(|_| !takes_whole) {
            (choice.sites, choice.cost_bound) = partial.reach(share - base, task.announce)?;
        }
        let point = |cost: f64| {
            let [covered, covered_bound] = partial.standing_at(cost).map(|added| (base + added).min(1.0));
            CurvePoint { cost, covered, covered_bound }
        };
        choice.curve = budgets.into_iter().map(point).chain(choice.curve.pop()).collect();
        Ok(())
    })?;
    Ok(choice)
}

fn numbers(sites: &[SiteId]) -> Vec<u32> {
    sites.iter().map(|site| site.0).collect()
}

fn complete(problem: MapProblem, announce: Announcer, control: &Control) -> Result<Choice> {
    let mut solver = Solver::new(problem, announce, control)?;
    solver.solve()?;
    Ok(Choice::of(problem.columns, &solver.best(), if solver.is_proven() { solver.best_cost() } else { solver.bound }))
}

/// A complete plan, for a job that may want less. It is only worked at if it could be the answer, or ends the curve.
fn whole_plan(problem: MapProblem, is_wanted: bool, task: &Task) -> Result<Choice> {
    let Task { options, control, .. } = *task;
    if is_wanted {
        return complete(problem, task.announce, control);
    }
    if !options.curve {
        let hurried =
            complete(MapProblem { limit: Limit { work: 0.0, ..problem.limit }, ..problem }, &|_, _| (), control)?;
        if options.budget.is_none_or(|budget| budget < hurried.cost_bound) {
            return Ok(hurried);
        }
    }
    complete(MapProblem { limit: Limit { deadline: halfway(task), ..problem.limit }, ..problem }, &|_, _| (), control)
}

fn halfway(task: &Task) -> Option<Instant> {
    task.deadline.map(|deadline| deadline - deadline.saturating_duration_since(Instant::now()) / 2)
}

/// The first ten multiples of the cheapest mast that has a price, and about ten more that are under `complete`.
fn budgets_of_curve(costs: &[f64], complete: f64) -> Vec<f64> {
    let cheapest = costs.iter().copied().filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
    let beyond = (complete / cheapest - 10.0).max(0.0);
    let multiples = (1..=10).map(f64::from).chain((1..10).map(|step| 10.0 + (beyond * f64::from(step) / 10.0).ceil()));
    let tidy = |cost: f64| format!("{cost:.14e}").parse().unwrap_or(cost);
    let mut budgets =
        Vec::from_iter(multiples.map(|times| tidy(times * cheapest)).filter(|&cost| cheaper(cost, complete)));
    budgets.dedup();
    budgets
}

impl Choice {
    pub fn of(columns: Columns, plan: &[u32], cost_bound: f64) -> Self {
        let parts = || plan.iter().map(|&column| columns.split(column));
        Self {
            sites: parts().filter(|part| part.1.is_none()).map(|part| SiteId(part.0)).collect(),
            cameras: parts().filter_map(|(mast, bearing)| Some((SiteId(mast), bearing?.into()))).collect(),
            may_have_spare_cameras: false,
            cost_bound,
            covered_bound: None,
            curve: Vec::new(),
            cheapest_mast: columns.costs.iter().copied().fold(f64::INFINITY, f64::min),
        }
    }

    /// Says what is proven of the siting that was made from it, and warns if that is not what was asked for.
    pub fn judge(self, mut siting: Siting, options: &Options) -> Siting {
        siting.covered_bound = self.covered_bound.map(|bound| bound.clamp(siting.covered, 1.0));
        let is_the_most = siting.covered_bound.is_none_or(|bound| bound <= siting.covered + TOLERANCE);
        let is_the_cheapest = !cheaper(self.cost_bound, siting.cost);
        siting.status = if is_the_most && is_the_cheapest { Status::Optimal } else { Status::Feasible };
        siting.lower_bound = if is_the_cheapest { siting.cost } else { self.cost_bound };
        siting.curve = self.curve;
        // The solver counts slivers as blind, and a siting does not.
        let is_as_planned =
            |point: &&mut CurvePoint| !cheaper(point.cost, siting.cost) && point.covered < siting.covered;
        for point in siting.curve.iter_mut().filter(is_as_planned) {
            (point.covered, point.covered_bound) = (siting.covered, point.covered_bound.max(siting.covered));
        }
        if self.may_have_spare_cameras && siting.status == Status::Optimal {
            let warning =
                "the cost is proven, but cameras have no price, so it counts only the masts; fewer cameras may do";
            siting.warnings.push(warning.into());
        }
        if let Some(budget) =
            options.budget.filter(|&budget| cheaper(budget, self.cheapest_mast) && self.cheapest_mast.is_finite())
        {
            let [budget, cheapest] = [budget, self.cheapest_mast].map(Number);
            siting.warnings.push(format!("the budget of {budget} buys nothing: the cheapest mast costs {cheapest}"));
        }
        if let Some(share) = options.share.filter(|&share| siting.covered < share - SAME_SHARE) {
            siting.warnings.push(out_of_reach(share, &siting));
        }
        siting
    }
}

/// The best of the sitings of several networks, with bounds that hold for all. In those that were not planned, no mast
/// costs under `least_unplanned`.
pub(super) fn best_of(sitings: Vec<Siting>, least_unplanned: f64, options: &Options) -> Option<Siting> {
    let most = sitings.iter().map(|siting| siting.covered).fold(0.0, f64::max);
    let could_match = |siting: &&Siting| siting.covered_bound.is_none_or(|bound| bound > most - SAME_SHARE);
    let cost_bound =
        sitings.iter().filter(could_match).map(|siting| siting.lower_bound).fold(least_unplanned, f64::min);
    let is_any_left = options.budget.is_some_and(|budget| !cheaper(budget, least_unplanned));
    let covered_bound =
        sitings.iter().filter_map(|siting| siting.covered_bound).chain(is_any_left.then_some(1.0)).reduce(f64::max);
    let contenders =
        sitings.into_iter().filter(|siting| options.budget.is_none() || siting.covered > most - SAME_SHARE);
    let mut best = contenders.min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    best.covered_bound = covered_bound;
    if cheaper(cost_bound, best.cost) || covered_bound.is_some_and(|bound| bound > best.covered + TOLERANCE) {
        (best.status, best.lower_bound) = (Status::Feasible, cost_bound.min(best.cost));
    }
    Some(best)
}

fn out_of_reach(share: f64, siting: &Siting) -> String {
    let causes = [
        (Reason::Void, "has no ground"),
        (Reason::Forbidden, "has no site allowed near it"),
        (Reason::Range, "is out of range"),
        (Reason::Hidden, "is hidden"),
    ];
    let limits = causes.into_iter().filter_map(|(reason, words)| {
        let of_line = |line: &super::SitedLine| {
            let own = line.blind.iter().filter(|blind| blind.reason == reason);
            own.fold((0.0, 0.0_f64), |(sum, end), blind| {
                (sum + (blind.to - blind.from.max(end)).max(0.0), blind.to.max(end))
            })
            .0
        };
        let length: f64 = siting.lines.iter().map(of_line).sum();
        (length > 0.0).then(|| format!("{length:.1} m {words}"))
    });
    format!(
        "a share of {} cannot be reached, so this plan covers the most that can be, {:.4}: {}",
        Number(share),
        (siting.covered * 1e4).floor() / 1e4,
        Vec::from_iter(limits).join(", and ")
    )
}
