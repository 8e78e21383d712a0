//! Plans that need not see everything: the most for a budget, and the cheapest for a share.
//!
//! These go by length, so witnesses are no use, and every site's whole view is taken once. For each budget, a
//! [search](search) finds plans, [prices](prices) give a bound and rule most sites out, and [HiGHS](proof) settles
//! what is left. A share is a run of ever smaller budgets. The plans, the prices and the bounds of one budget all
//! serve the next.

mod board;
mod connected;
mod grid;
mod prices;
mod proof;
mod search;

pub(crate) use board::Stake;
pub(crate) use connected::too_poor_to_connect;

use super::views::within_limit;
use super::{Announcer, MapProblem};
use crate::cover::{Limit, cheaper, grain};
use crate::error::Result;
use crate::sight::SiteId;
use crate::support::progress::Control;
use crate::support::{memory, parallel};
use board::{Axis, Board, View};
use prices::{Market, Verdict};
use proof::Proof;
use search::{Plan, SAME, Search, fits};

/// A plan is the best for its budget if none covers this share more.
pub(crate) const TOLERANCE: f64 = 1e-4;

/// How hard to try for one budget.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// A good plan and a true bound, and a proof only where that is quick.
    Glance,
    Full,
}

/// Amounts of coverage are in the stakes' own weights, and count only what is at stake.
pub(crate) struct Partial<'a, 'c> {
    board: Board<'a>,
    market: Market,
    /// The sites that see anything at stake, and whether the work ran out before all had been looked from.
    sites: Vec<u32>,
    is_sampled: bool,
    /// Every sum of costs is a multiple of this.
    grain: Option<f64>,
    /// What a complete plan covers.
    most: f64,
    /// The best plans so far, and the sites that last looked promising.
    plans: Vec<Plan>,
    pool: Vec<u32>,
    /// Budgets, each with a bound on what it covers.
    bounds: Vec<(f64, f64)>,
    limit: Limit,
    work: f64,
    control: &'a Control<'c>,
}

impl<'a, 'c> Partial<'a, 'c> {
    /// There must be a stake. `view_work` is what one view takes, and `complete` covers all that can be.
    pub fn new(
        problem: MapProblem<'a>,
        stakes: Vec<Stake>,
        view_work: f64,
        complete: &[u32],
        control: &'a Control<'c>,
    ) -> Result<Self> {
        let (axis, columns) = (Axis::new(stakes), problem.columns);
        let (views, is_sampled) =
            control.stage(0.0, 0.5, || take_views(problem, &axis, view_work, complete, control))?;
        let board = Board { axis, columns, views, threads: problem.workers.threads };
        let sites = Vec::from_iter((0..columns.costs.len() as u32).filter(|&site| !board.view(site).is_empty()));
        let complete = Plan::of(&board, complete.to_vec());
        Ok(Self {
            most: complete.covered,
            market: Market::new(&board),
            grain: grain(columns.costs),
            plans: vec![Plan::default(), complete],
            pool: sites.iter().copied().step_by(sites.len().div_ceil(1000).max(1)).collect(),
            bounds: Vec::new(),
            limit: problem.limit,
            work: 0.0,
            board,
            sites,
            is_sampled,
            control,
        })
    }

    /// The most that is known to be covered within a budget, and a bound on that.
    pub fn standing_at(&self, budget: f64) -> [f64; 2] {
        let covered = self.best_at(budget).covered;
        let bounds = self.bounds.iter().filter(|bound| fits(self.usable(budget), bound.0));
        [covered, bounds.map(|bound| bound.1).fold(self.most, f64::min).max(covered)]
            .map(|share| share * self.board.axis.worth)
    }

    /// Looks for the plan that covers the most within a budget.
    pub fn spend(&mut self, budget: f64, effort: Effort) -> Result<()> {
        self.explore(self.usable(budget), None, effort).map(drop)
    }

    /// The cheapest plan that is found to cover an amount, and a cost that none which does is under.
    pub fn reach(&mut self, amount: f64, announce: Announcer) -> Result<(Vec<SiteId>, f64)> {
        let goal = (amount / self.board.axis.worth - 10.0 * SAME).min(self.most - SAME);
        if goal > 0.0 && self.plans.len() == 2 {
            let sites = self.sites.clone();
            let mut search = self.search(&sites, f64::INFINITY, goal);
            let (greedy, work) = (search.filled(Vec::new(), &[])?, search.work);
            self.work += work;
            self.plans.push(greedy);
        }
        let mut least = 0.0_f64;
        loop {
            let enough = self.plans.iter().filter(|plan| plan.covered >= goal);
            let best = enough.min_by(|a, b| a.cost.total_cmp(&b.cost)).cloned().unwrap_or_default();
            announce(best.cost, least.min(best.cost));
            let (budget, sites) = (self.usable(best.cost - self.grain.unwrap_or(1e-6 * best.cost)), best.sites);
            if cheaper(least, best.cost) {
                let (bound, verdict) = self.explore(budget, Some(goal), Effort::Full)?;
                least = least.max(verdict.least_budget(budget, goal, self.grain));
                if self.best_at(budget).covered >= goal {
                    continue;
                }
                least = if bound < goal + SAME { best.cost } else { least };
            }
            return Ok((sites.into_iter().map(SiteId).collect(), least.min(best.cost)));
        }
    }

    /// As much of a budget as could be spent.
    fn usable(&self, budget: f64) -> f64 {
        self.grain.map_or(budget, |grain| (budget / grain * (1.0 + 1e-12) + 1e-9).floor() * grain).max(0.0)
    }

    fn best_at(&self, budget: f64) -> &Plan {
        let within = self.plans.iter().filter(|plan| fits(plan.cost, budget));
        within.fold(&self.plans[0], |best, plan| if plan.beats(best) { plan } else { best })
    }

    fn left(&self) -> Limit {
        Limit { work: self.limit.work - self.work - self.market.work, ..self.limit }
    }

    fn search<'s>(&'s self, pool: &'s [u32], budget: f64, enough: f64) -> Search<'s, 'c> {
        let limit = Limit { work: (self.left().work / 4.0).min(3e7), ..self.limit };
        Search { board: &self.board, pool, budget, enough, limit, work: 0.0, control: self.control }
    }

    /// Looks within a budget for a plan that covers `goal`, or else for the best. It returns a bound on those that do,
    /// and the one that the prices gave.
    fn explore(&mut self, budget: f64, goal: Option<f64>, effort: Effort) -> Result<(f64, Verdict)> {
        let (enough, tolerance) =
            (goal.unwrap_or(self.most - SAME), goal.map_or(TOLERANCE / self.board.axis.worth, |_| 0.0));
        let floor = |best: &Plan| goal.unwrap_or(best.covered + SAME);
        let mut best = self.first_plan(budget, enough, effort == Effort::Full && goal.is_none())?;
        let mut verdict =
            Verdict { bound: 1.0, slope: 0.0, sites: self.sites.iter().map(|&site| (1.0, site)).collect() };
        let is_settled = |best: &Plan, bound: f64| best.covered >= enough || bound < floor(best) + 0.9 * tolerance;
        let rounds: &[(usize, usize)] = if effort == Effort::Full { &[(10, 4), (30, 20)] } else { &[(8, 1)] };
        self.market.start_from(&self.board, &best.sites, budget);
        for &(bouts, patience) in rounds {
            if is_settled(&best, verdict.bound) {
                break;
            }
            let (sites, limit) = (verdict.sites_reaching(floor(&best)), self.left());
            let later = self.market.bargain(&self.board, sites, [budget, floor(&best)], bouts, limit, self.control)?;
            verdict = if later.bound < verdict.bound { later } else { Verdict { sites: later.sites, ..verdict } };
            if !is_settled(&best, verdict.bound) {
                best = self.improved(best, &verdict, [budget, enough], patience)?;
            }
            self.control.report(0.5 + 0.5 * (1.0 - self.left().work / self.limit.work).max(0.0))?;
        }
        let (mut bound, sites) = (verdict.bound, verdict.sites_reaching(floor(&best)));
        let most_spans = if effort == Effort::Glance { 300.0 } else { self.left().work / 300.0 };
        if !is_settled(&best, bound) && (self.board.spans_in(&sites) as f64) < most_spans.min(2e6) {
            let likely = [&best.sites[..], &self.market.favourites(&sites)].concat();
            let (board, floor, limit, control) = (&self.board, floor(&best), self.left(), self.control);
            let mut proof = Proof { board, budget, floor, enough, tolerance, limit, work: 0.0, control };
            bound = bound.min(proof.run(&sites, likely, &mut best)?);
            self.work += proof.work;
        }
        if self.is_sampled {
            (bound, verdict.bound, verdict.slope) = (1.0, 1.0, 0.0);
        }
        self.bounds.push((budget, bound.max(floor(&best))));
        self.plans.push(best);
        Ok((bound, verdict))
    }

    /// The best of those known, added to; the next dearer one, cut down; and perhaps plain greedy choice.
    fn first_plan(&mut self, budget: f64, enough: f64, with_greedy: bool) -> Result<Plan> {
        let dearer = self.plans.iter().filter(|plan| !fits(plan.cost, budget)).min_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut of_all = self.search(&self.sites, budget, enough);
        let mut starts = vec![self.best_at(budget).sites.clone()];
        if let Some(dearer) = dearer.filter(|plan| plan.sites.len() as f64 * (1.0 - budget / plan.cost) < 5.0) {
            starts.push(of_all.trimmed(dearer.sites.clone())?);
            if dearer.cost - budget < budget / 4.0 && self.best_at(budget).cost < budget / 2.0 {
                starts.swap_remove(0);
            }
        }
        if with_greedy && !starts.contains(&Vec::new()) {
            starts.push(Vec::new());
        }
        let (mut of_pool, mut best) = (self.search(&self.pool, budget, enough), self.best_at(budget).clone());
        for start in starts {
            let plan = of_pool.swapped(of_all.filled(start, &[])?)?;
            best = if plan.beats(&best) { plan } else { best };
        }
        self.work += of_all.work + of_pool.work;
        Ok(best)
    }

    /// Searches among the sites that the prices favour: from the best plan, and from what the game bought.
    fn improved(
        &mut self,
        mut best: Plan,
        verdict: &Verdict,
        [budget, enough]: [f64; 2],
        patience: usize,
    ) -> Result<Plan> {
        self.pool = verdict.pool((30 * best.sites.len()).clamp(400, 3000));
        let favourites = self.market.favourites(&self.pool);
        let mut rounding = self.search(&favourites, budget, enough);
        let (rounded, mut search) = (rounding.filled(Vec::new(), &[])?, self.search(&self.pool, budget, enough));
        let rounded = search.filled(rounding.swapped(rounded)?.sites, &[])?;
        for start in [rounded, best.clone()] {
            let plan = search.swapped(start)?;
            best = if plan.beats(&best) { plan } else { best };
        }
        if patience > 0 {
            best = search.shaken(best, patience)?;
        }
        self.work += rounding.work + search.work;
        Ok(best)
    }
}

/// Each site's view on the axis, and whether some were left out. Those of `first` never are. The others are taken
/// in ever closer order, for as long as the limit allows.
fn take_views(
    problem: MapProblem,
    axis: &Axis,
    view_work: f64,
    first: &[u32],
    control: &Control,
) -> Result<(Vec<View>, bool)> {
    /// Views may take this many times the work that the search gets.
    const GENEROSITY: f64 = 8.0;
    let MapProblem { columns, visibility, workers, limit, .. } = problem;
    let count = columns.costs.len() as u32;
    let mut order = memory::collect(0..count)?;
    order.sort_by_key(|site| (first.binary_search(site).is_err(), std::cmp::Reverse(site.trailing_zeros().min(8))));
    let (mut views, mut spans, mut done) = (memory::collect((0..count).map(|_| View::default()))?, 0, 0);
    for batch in order.chunks(512) {
        if done > first.len() && (limit.is_late(control) || done as f64 * view_work > GENEROSITY * limit.work) {
            break;
        }
        let view = |&site: &u32, control: &Control| Ok(axis.place(&visibility.view(SiteId(site), control)?));
        let seen = parallel::map(workers.threads, control, batch, view)?;
        let fresh: usize = seen.iter().map(|view| view.len()).sum();
        (spans, done) = (spans + fresh, done + batch.len());
        within_limit(spans)?;
        memory::headroom(64 * fresh)?;
        batch.iter().zip(seen).for_each(|(&site, view)| views[site as usize] = view);
        control.report(done as f64 / f64::from(count))?;
    }
    Ok((views, done < order.len()))
}
