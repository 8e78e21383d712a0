//! Sites guards among candidates that can all be connected: builds the demand, runs the solver, and assesses the plan.
//!
//! The *curve* gives the share that can be covered at each of several budgets.

use super::wanted::{Wanted, wanted};
use super::{Search, kept};
use crate::cover::{Limit, cheaper};
use crate::error::{Number, Result, tidy};
use crate::options::Options;
use crate::results::{CurvePoint, Reason, SitedLine, Siting, Standing, Status};
use crate::sight::Ticks;
use crate::solve::model::{BEARINGS, Goal, Links, Mast, Plan, Problem, Sight};
use crate::solve::tuning::aims::quick;
use crate::solve::tuning::{SAME_SHARE, USUAL_LENGTH, USUAL_WORK};
use crate::solve::{self, Bounds, Curve, Outcome, Progress, Solution};
use crate::study::candidates::{Candidate, rules};
use crate::study::demand::amount::Amount;
use crate::study::demand::lines::{SLIVER, ticks_in};
use crate::study::demand::margin_levels::MARGIN_LEVELS;
use crate::study::evaluate::layout::Layout;
use crate::study::evaluate::reasons::Reasons;
use crate::study::evaluate::targets::lacking_for;
use crate::study::visibility::aims::Aims;
use crate::study::visibility::candidate_sight::CandidateSight;
use crate::study::visibility::hops::Radios;
use crate::study::visibility::seeable::seeable;
use crate::study::warnings::Warnings;
use crate::support::progress::Control;

/// The share of a point of the curve while no plan is known for its cost. The point's bound still counts.
pub(crate) const NO_PLAN: f64 = f64::NEG_INFINITY;

/// A point of the curve. Its `share` and `bound` are of `firm` if the goal is judged by that, or else of `covered`.
#[derive(Clone, Copy)]
pub(crate) struct BudgetPoint {
    pub cost: f64,
    pub share: f64,
    pub bound: f64,
    /// The share that the point's plan covers with no margin, if a margin steers the plan.
    pub bare_share: Option<f64>,
}

/// A siting before its new guards are chosen.
pub(crate) struct Draft {
    /// The existing and the kept guards, none of which is stranded yet.
    pub layout: Layout,
    /// The cost of the kept guards.
    pub kept_cost: f64,
    pub warnings: Warnings,
    /// The distance between candidates, in metres.
    pub spacing: f64,
    /// The ways in which new cameras may be aimed, if there are models or tilts to choose from.
    pub aims: Option<Aims>,
}

/// The assessment of a plan, with the solver's bounds on all other plans.
pub(crate) struct Answer {
    pub siting: Siting,
    pub layout: Layout,
    pub bounds: Bounds,
    pub curve: Vec<BudgetPoint>,
    /// The share by which the siting may exceed a bound, because the siting overlooks slivers.
    pub slivers: f64,
    /// Whether the guards that count in the siting are those of the plan, and not existing guards in another network.
    pub is_plan_counted: bool,
    may_have_spare_cameras: bool,
    /// The least cost of anything new that sees: a mast, with one camera if cameras are needed.
    pub cheapest: f64,
    /// The cost of the kept guards.
    kept_cost: f64,
}

/// Finds the best plan among `candidates`, and assesses it. `unconnected` holds the candidates that no hops could join
/// to them.
pub(crate) fn answer(
    draft: &Draft,
    candidates: Vec<Candidate>,
    unconnected: &[Candidate],
    curve: Curve,
    search: &Search,
) -> Result<Outcome<Answer>> {
    let (Search { options, control, .. }, mut warnings) = (*search, draft.warnings.clone());
    let (sight, counting) = with_existing(&draft.layout, candidates, options, control)?;
    let sight = sight.aimed_by(draft.aims.as_ref());
    let is_partial = options.budget.or(options.share).is_some();
    let wanted = control.stage(0.02, 0.05, || wanted(&counting, &sight, is_partial, &mut warnings, control))?;
    let solution = match control.stage(0.05, 0.98, || solve(&sight, &wanted, curve, draft.kept_cost, search))? {
        Outcome::Found(solution) => solution,
        Outcome::BudgetTooSmall { least_found } => return Ok(Outcome::BudgetTooSmall { least_found }),
    };

    let mut layout = draft.layout.clone();
    layout.add_plan(&sight.candidates, &solution.plan, draft.aims.as_ref(), control)?;
    layout.connect(control)?;
    let is_planned = |candidate: &Candidate| {
        solution.plan.iter().any(|chosen| sight.candidates[chosen.mast.index()].is_same_mast(candidate))
    };
    let is_plan_counted = !layout.members.iter().any(|guard| guard.is_stranded && is_planned(&guard.candidate));
    if !unconnected.is_empty() {
        let others = CandidateSight::new(&layout.visibility, as_new(unconnected))?;
        layout.unconnected =
            layout.unconnected.union(&seeable(&others, &layout.bare().unseen()?, 1, control)?.levels[0]);
    }
    let reasons = Reasons {
        sight: &sight,
        close_by: rules::are_set(options).then_some(2.0 * draft.spacing),
        unafforded: is_partial.then_some(&wanted.seeable),
    };
    let mut siting = layout.evaluate(Some(&reasons), warnings, control)?;
    kept::mark_spare(&mut siting, &layout, control)?;

    let share = |added: f64| (wanted.already + added).min(1.0);
    let of_lines =
        wanted.demand.weights.iter().filter(|&&(span, _)| layout.visibility.demand_points_of(span).1.is_empty());
    let heaviest = of_lines.map(|&(_, weight)| weight).fold(0.0, f64::max);
    let span_ends = layout.views.iter().map(|view| 2 * view.len()).sum::<usize>() + wanted.demand.counted.ticks().len();
    let slivers = span_ends as f64 * ticks_in(SLIVER) as f64 * heaviest;
    let point = |point: &solve::CurvePoint| {
        let covered = point.best.as_ref().map_or(NO_PLAN, |&(_, added)| share(added));
        let lacks_only_slivers = point.is_complete && covered >= wanted.at_most - slivers;
        let covered = if lacks_only_slivers { wanted.at_most } else { covered };
        let plan_with_margin = point.best.as_ref().filter(|_| layout.visibility.margin_levels.steering > 1);
        let bare_share = plan_with_margin.map(|(plan, _)| bare_share_of(plan, &sight, draft, control)).transpose()?;
        Ok(BudgetPoint { cost: point.cost, share: covered, bound: share(point.bound), bare_share })
    };
    let choices = sight.choices();
    let costs_of_sight = choices.masts().filter(|&mast| choices.camera.is_some() || !choices.is_built(mast));
    Ok(Outcome::Found(Answer {
        siting: Siting {
            candidates: sight.places,
            bearings: draft.aims.as_ref().map_or(options.fov.map_or(0, |_| BEARINGS.into()), Aims::bearings),
            tilts: draft.aims.as_ref().map_or(0, Aims::tilts),
            ..siting
        },
        bounds: Bounds { covered: solution.bounds.covered.map(share), ..solution.bounds },
        curve: solution.curve.iter().map(point).collect::<Result<_>>()?,
        slivers,
        is_plan_counted,
        may_have_spare_cameras: solution.may_have_spare_cameras,
        cheapest: costs_of_sight.map(|mast| choices.least_cost_with(mast, 1)).fold(f64::INFINITY, f64::min),
        kept_cost: draft.kept_cost,
        layout,
    }))
}

/// Returns the share that `plan` covers with no margin.
fn bare_share_of(plan: &Plan, sight: &CandidateSight, draft: &Draft, control: &Control) -> Result<f64> {
    let mut layout = draft.layout.clone();
    layout.add_plan(&sight.candidates, plan, draft.aims.as_ref(), control)?;
    layout.connect(control)?;
    let bare = layout.bare();
    Ok(bare.share_without(&bare.lines(None, control)?.1))
}

/// Returns copies of `candidates` as if none were built yet, so that each would see all round.
pub(crate) fn as_new(candidates: &[Candidate]) -> Vec<Candidate> {
    candidates.iter().map(|&candidate| Candidate { existing: false, ..candidate }).collect()
}

/// Returns what `candidates` see, and a copy of the layout `existing`. With radio hops, the guards of that copy that
/// are not among the candidates are stranded.
fn with_existing<'a>(
    existing: &'a Layout,
    candidates: Vec<Candidate>,
    options: &Options,
    control: &Control,
) -> Result<(CandidateSight<'a>, Layout)> {
    let (visibility, mut layout) = (&*existing.visibility, existing.clone());
    let built = Vec::from_iter(candidates.iter().copied().filter(|candidate| candidate.existing));
    if options.has_radio() {
        let is_outside = |candidate: &Candidate| !built.iter().any(|mast| mast.is_same_mast(candidate));
        layout.strand(&Vec::from_iter(layout.candidates().iter().map(is_outside)));
    }
    let mut sight = CandidateSight::new(visibility, candidates)?;
    if options.has_cameras() {
        // A site counts once, so more cameras there add only what it does not see yet. With redundancy, they go on the
        // site's tallest mast.
        for (index, view) in visibility.views(&built, control)?.into_iter().enumerate() {
            let is_on_its_site = |other: &Candidate| other.place() == built[index].place();
            let has_a_taller = (0..built.len())
                .any(|at| is_on_its_site(&built[at]) && (built[at].mast, at) > (built[index].mast, index));
            if !has_a_taller || layout.redundancy == 1 {
                let seen =
                    layout.members.iter().zip(&layout.views).filter(|(guard, _)| is_on_its_site(&guard.candidate));
                sight.views_of_built[index] = view.minus(&Ticks::union_of(seen.map(|(_, view)| view))?);
            }
        }
    }
    Ok((sight, layout))
}

/// Returns the work that a search may take if it has no time limit.
fn usual_work(sight: &CandidateSight, options: &Options) -> f64 {
    let before_any_bound = sight.work().before_any_bound(sight.candidates.len());
    let usual = USUAL_WORK * (sight.visibility.lines.grounded_length() / USUAL_LENGTH).max(1.0) + before_any_bound;
    let all_options = (sight.work().view + sight.work().camera_options) * sight.candidates.len() as f64;
    if options.has_fov_alone() { usual.min(quick::LEAST_WORK + quick::TIMES_ALL_OPTIONS * all_options) } else { usual }
}

/// Runs the solver, which knows nothing of what the [kept] guards cost. Each cost that this function takes or returns
/// includes `kept_cost`.
fn solve(
    sight: &CandidateSight,
    wanted: &Wanted,
    curve: Curve,
    kept_cost: f64,
    search: &Search,
) -> Result<Outcome<Solution>> {
    let (Search { options, .. }, visibility) = (*search, sight.visibility);
    let left_of = |budget: f64| (budget - kept_cost).max(0.0);
    let in_all = |cost: f64| if kept_cost > 0.0 { tidy(kept_cost + cost) } else { cost };
    let radios = Radios::on(&sight.candidates, visibility);
    let gateways = Vec::from_iter(
        (0..).zip(&sight.candidates).filter(|(_, candidate)| candidate.gateway).map(|(index, _)| Mast(index)),
    );
    let problem = Problem {
        demand: &wanted.demand,
        choices: sight.choices(),
        sight,
        links: radios.as_ref().map(|hops| Links { hops, gateways: &gateways }),
        threads: visibility.threads,
    };
    let goal = match (options.budget, options.share) {
        (Some(budget), _) => Goal::Budget(left_of(budget)),
        (_, Some(share)) => Goal::Share(share - wanted.already),
        (None, None) => Goal::All,
    };
    let work = if options.time_limit.is_some() { f64::INFINITY } else { usual_work(sight, options) };
    let limit = Limit { deadline: search.deadline, work };
    let is_firm = options.margin.is_some();
    let announce = |progress| {
        (search.announce)(match progress {
            Progress::Cost { cost, bound } => {
                Standing { done: 0.0, cost: Some(in_all(cost)), lower_bound: in_all(bound), shares: None, is_firm }
            }
            Progress::Share { cost, covered, bound } => {
                let shares = Some((wanted.already + covered, wanted.already + bound));
                Standing { done: 0.0, cost: Some(in_all(cost)), lower_bound: 0.0, shares, is_firm }
            }
        })
    };
    let budgets = if let Curve::At(budgets) = curve { budgets } else { &[] };
    let left = Vec::from_iter(budgets.iter().copied().map(left_of));
    let curve = if let Curve::At(_) = curve { Curve::At(&left) } else { curve };
    Ok(match solve::solve(problem, goal, curve, limit, &announce, search.control)? {
        Outcome::BudgetTooSmall { least_found } => Outcome::BudgetTooSmall { least_found: in_all(least_found) },
        Outcome::Found(mut solution) => {
            solution.bounds.cost = in_all(solution.bounds.cost);
            for (index, point) in solution.curve.iter_mut().enumerate() {
                point.cost = budgets.get(index).copied().unwrap_or(in_all(point.cost));
            }
            Outcome::Found(solution)
        }
    })
}

impl Answer {
    /// Returns the siting with its status, bounds and curve, and with warnings if it is not what was asked for.
    pub fn judged(self, options: &Options) -> Result<Siting> {
        let Self { mut siting, slivers, cheapest, kept_cost, .. } = self;
        let verdict = self.bounds.judge(siting.cost, siting.share(), slivers)?;
        let goes_by_firm = siting.goes_by_firm();
        // The share covered is one of the four shares of which `firm` is the mean.
        let steering = if options.margin.is_some_and(|margin| margin > 0.0) { MARGIN_LEVELS } else { 1 };
        let bound_on_covered = |bound: f64| (steering as f64 * bound).min(1.0);
        siting.status = if verdict.is_proven { Status::Optimal } else { Status::Feasible };
        siting.lower_bound = verdict.bounds.cost;
        siting.covered_bound = verdict.bounds.covered.map(bound_on_covered);
        siting.firm_bound = verdict.bounds.covered.filter(|_| goes_by_firm);
        for BudgetPoint { cost, share, bound, bare_share } in
            self.curve.into_iter().filter(|point| point.share != NO_PLAN)
        {
            // The siting's own plan is among those that the budget buys.
            let (share, covered) = match !cheaper(cost, siting.cost) && siting.share() >= share {
                true => (siting.share(), siting.covered),
                false => (share, bare_share.unwrap_or(share)),
            };
            // The budget also buys the previous budget's plan. Two plans that see the same ticks may have shares that
            // differ by rounding.
            let (share, covered) = match siting.curve.last().map(|before| (before.share_and_bound().0, before.covered))
            {
                Some(before) if before.0 > share => before,
                _ => (share, covered),
            };
            let bound = solve::checked_share(share, bound, slivers)?;
            let [firm, firm_bound] = [share, bound].map(|value| goes_by_firm.then_some(value));
            siting.curve.push(CurvePoint { cost, covered, covered_bound: bound_on_covered(bound), firm, firm_bound });
        }
        if self.may_have_spare_cameras && verdict.is_proven {
            let warning =
                "the cost is proven, but cameras have no price, so it counts only the masts; fewer cameras may do";
            siting.warn(warning.into());
        }
        let buys_nothing = |&budget: &f64| cheaper(budget, kept_cost + cheapest) && cheapest.is_finite();
        if let Some(budget) = options.budget.filter(buys_nothing) {
            let more = if options.keep.is_empty() { "" } else { " more than the kept guards" };
            let ([budget, cheapest], what) =
                ([budget, cheapest].map(Number), if options.has_cameras() { " with a camera" } else { "" });
            siting.warn(format!("the budget of {budget} buys nothing{more}: the cheapest mast{what} costs {cheapest}"));
        }
        if let Some(share) = options.share.filter(|&share| siting.share() < share - SAME_SHARE) {
            siting.warn(out_of_reach(share, &siting));
        }
        Ok(siting)
    }
}

/// Returns the amount that is blind for `reason`, from either side.
pub(crate) fn blind_for(reason: Reason, siting: &Siting) -> Amount {
    let of_line = |line: &SitedLine| {
        let (mut length, mut reached) = (0.0, 0.0_f64);
        for blind in line.blind.iter().filter(|blind| blind.reason == reason) {
            length += (blind.to - blind.from.max(reached)).max(0.0);
            reached = reached.max(blind.to);
        }
        length
    };
    Amount { length: siting.lines.iter().map(of_line).sum(), ..lacking_for(reason, &siting.points, &siting.areas) }
}

/// Returns a warning that `share` cannot be reached, with the causes.
fn out_of_reach(share: f64, siting: &Siting) -> String {
    let causes = [
        (Reason::Void, "the ground is missing for"),
        (Reason::Forbidden, "no site is allowed near"),
        (Reason::Range, "the range falls short of"),
        (Reason::Hidden, "nothing can see"),
        (Reason::Enclosed, "a roof, a canopy or a surface is over"),
        (Reason::Fresnel, "no line of sight with the Fresnel clearance reaches"),
        (Reason::Weak, "too weak a signal reaches"),
        (Reason::Unconnected, "only sites that cannot be connected see"),
        (Reason::Redundancy, "too few sites see"),
        (Reason::Budget, "nothing would be gained by seeing"),
    ];
    let amounts = causes.into_iter().map(|(reason, words)| (blind_for(reason, siting), words));
    let limits = amounts.filter(|(amount, _)| !amount.is_nothing()).map(|(amount, words)| format!("{words} {amount}"));
    let lacking = siting.margins.last().filter(|most| siting.goes_by_firm() && most.covered < siting.covered);
    let lacking =
        lacking.map(|most| format!("only {:.4} can have the whole margin of {} m", most.covered, Number(most.margin)));
    format!(
        "a share of {} cannot be reached, so this plan {} that can be, {:.4}: {}",
        Number(share),
        if siting.goes_by_firm() { "is the firmest" } else { "covers the most" },
        (siting.share() * 1e4).floor() / 1e4,
        Vec::from_iter(limits.chain(lacking)).join(", and ")
    )
}
