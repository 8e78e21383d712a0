//! This module proves that no plan does better than a given one.
//!
//! | step | gives |
//! |---|---|
//! | [`witness_prices`], with radio [`cuts`] and [`stretches`] | a lower bound on the cost of a complete plan |
//! | [`cell_prices`] | an upper bound on the share that a given cost covers |
//! | [`program`] | either bound, exactly, among the few masts that the prices do not rule out |
//! | [`verdict`] | whether the bounds prove a plan optimal |
//!
//! A [`Prover`] takes those steps, and keeps the bounds that they give. It is also [told](Prover::note) the bound of
//! the plain [cover](super::search::cover) that every job starts with.
//!
//! A *price* is the dual value of a row of a linear program. A *score* is what a goal minimises: the cost, or for a
//! budget the negated share. A mast is *open* if the prices do not rule it out of a better plan. An *installation* is a
//! mast with its cameras. *Models* are the camera models of a catalogue, where the job has one. The *survey* holds the
//! views, witnesses and radio hops that the solver has found so far.

mod appraisal;
mod cell_prices;
mod cells;
mod configurations;
mod cuts;
mod dominance;
mod knapsack;
mod lp;
mod master;
mod program;
mod stretches;
pub(super) mod verdict;
mod view_bounds;
mod witness_prices;

use super::meter::Until;
use super::model::{CameraType, Choices, Goal, Installation, Mast, Plan};
use super::survey::Survey;
use super::tuning::{SAME_SHARE, bound, work};
use crate::error::Result;
use cell_prices::{CellPrices, Refinement};
use master::Master;
use program::{Formulation, Separator};
use witness_prices::WitnessPrices;

/// A linear upper bound on the share: no plan covers more than `at_no_cost + rate * cost`.
#[derive(Clone, Copy)]
struct ShareCeiling {
    at_no_cost: f64,
    rate: f64,
}

impl ShareCeiling {
    fn at(self, cost: f64) -> f64 {
        self.at_no_cost + self.rate * cost
    }
}

/// The bounds that are known for one problem, and the prices that improve them.
pub(super) struct Prover<'a> {
    choices: Choices<'a>,
    /// The greatest amount of which every plan's cost is a multiple, if there is one.
    grain: Option<f64>,
    /// The share that a complete plan adds.
    coverable: f64,
    /// No complete plan costs less.
    complete_cost: f64,
    ceilings: Vec<ShareCeiling>,
    /// Each pair is a budget, and an upper bound on the share that it covers.
    most_shares: Vec<(f64, f64)>,
    /// Each pair is a share, and a lower bound on the cost of covering it.
    least_costs: Vec<(f64, f64)>,
    witness_prices: Option<WitnessPrices>,
    cell_prices: Option<CellPrices>,
    separators: Vec<Separator>,
    /// The goal that was last worked for, and the best bound after each round of prices for it.
    goal: Option<Goal>,
    history: Vec<f64>,
}

/// The best plan for a goal so far, and the score that another must reach to be worth having.
#[derive(Clone, Copy)]
pub(super) struct Incumbent<'a> {
    pub goal: Goal,
    pub plan: &'a Plan,
    pub cutoff: f64,
}

/// The result of solving one mixed-integer program.
pub(super) struct Attempt {
    /// The program's plan. The program is a relaxation, so this may cover less than it claims, or be disconnected.
    pub plan: Option<Plan>,
    /// Whether the program was solved to the end, and has since gained rows that its plan breaks.
    pub is_worth_repeating: bool,
}

impl<'a> Prover<'a> {
    pub fn new(choices: Choices<'a>, coverable: f64) -> Self {
        Self {
            choices,
            grain: choices.grain(),
            coverable,
            complete_cost: 0.0,
            ceilings: Vec::new(),
            most_shares: Vec::new(),
            least_costs: Vec::new(),
            witness_prices: None,
            cell_prices: None,
            separators: Vec::new(),
            goal: None,
            history: Vec::new(),
        }
    }

    /// Returns a lower bound on the score of any plan for `goal`.
    pub fn bound(&self, goal: Goal) -> f64 {
        match goal {
            Goal::All => self.rounded_up(self.complete_cost),
            Goal::Budget(budget) => {
                let by_programs = self.most_shares.iter().filter(|known| known.0 >= budget).map(|known| known.1);
                -self
                    .ceilings
                    .iter()
                    .map(|ceiling| ceiling.at(budget))
                    .chain(by_programs)
                    .fold(self.coverable, f64::min)
            }
            Goal::Share(share) => {
                let by_ceilings = self
                    .ceilings
                    .iter()
                    .filter(|ceiling| ceiling.rate > 0.0)
                    .map(|ceiling| (share - ceiling.at_no_cost) / ceiling.rate);
                let by_programs = self.least_costs.iter().filter(|known| known.0 <= share).map(|known| known.1);
                let too_poor = self
                    .most_shares
                    .iter()
                    .filter(|known| known.1 < share)
                    .map(|known| known.0 + self.grain.unwrap_or(0.0));
                self.rounded_up(by_ceilings.chain(by_programs).chain(too_poor).fold(0.0, f64::max))
            }
        }
    }

    fn rounded_up(&self, cost: f64) -> f64 {
        self.grain.map_or(cost, |grain| (cost / grain - 1e-6).ceil().max(0.0) * grain)
    }

    /// Records `score` as a lower bound for `goal`.
    pub fn note(&mut self, goal: Goal, score: f64) {
        match goal {
            Goal::All => self.complete_cost = self.complete_cost.max(score),
            Goal::Budget(budget) => self.most_shares.push((budget, -score)),
            Goal::Share(share) => self.least_costs.push((share, score)),
        }
    }

    fn master(&self, goal: Goal) -> Option<&Master> {
        match goal {
            Goal::All => self.witness_prices.as_ref().map(|prices| &prices.master),
            Goal::Budget(_) | Goal::Share(_) => self.cell_prices.as_ref().map(|prices| &prices.master),
        }
    }

    /// Returns whether the prices leave `mast` any chance of being in a plan that reaches the cutoff of `incumbent`.
    pub fn is_open(&self, mast: Mast, incumbent: Incumbent) -> bool {
        let master = self.master(incumbent.goal).filter(|_| self.goal == Some(incumbent.goal));
        let cutoff = incumbent.cutoff + 1e-9 * incumbent.cutoff.abs();
        self.choices.is_built(mast) || master.is_none_or(|master| master.is_open(mast, cutoff))
    }

    /// Returns about `count` masts that the prices favour, the most promising first.
    pub fn favoured(&self, goal: Goal, count: usize, seed: u64) -> Vec<Mast> {
        self.master(goal).map_or(Vec::new(), |master| master.favoured(count, &mut fastrand::Rng::with_seed(seed)))
    }

    /// Returns installations whose value nearly pays their cost toward a complete plan. Only jobs with models have any.
    pub fn stock(&mut self, survey: &mut Survey, best: &Plan) -> Result<Vec<Installation>> {
        self.witness_prices.as_mut().map_or(Ok(Vec::new()), |prices| prices.stock(best, survey, self.choices))
    }

    fn turn_to(&mut self, goal: Goal) {
        if self.goal.replace(goal) != Some(goal) {
            self.history.clear();
            // The separators were found among the masts that were open for the previous goal.
            self.separators.clear();
            self.cell_prices.iter_mut().for_each(|prices| prices.master.forget_scores());
        }
    }

    /// Runs one round of pricing, and returns whether more rounds are unlikely to raise the bound. For a share or a
    /// budget, the round may spend `refining_work` on refining view bounds.
    pub fn price(&mut self, survey: &mut Survey, incumbent: Incumbent, refining_work: f64, end: Until) -> Result<bool> {
        let (Incumbent { goal, plan, cutoff }, choices) = (incumbent, self.choices);
        self.turn_to(goal);
        let (bound, estimate, is_complete) = if goal == Goal::All {
            let prices = match &mut self.witness_prices {
                Some(prices) => prices,
                none => none.insert(WitnessPrices::new(choices, plan, survey.demand.sliver)?),
            };
            let Some(round) = prices.round(survey, choices, plan, end)? else { return Ok(true) };
            self.note(goal, round.bound);
            (round.bound, round.estimate, round.is_complete)
        } else if self.coverable == 0.0 {
            return Ok(true);
        } else {
            let prices = match &mut self.cell_prices {
                Some(prices) => prices,
                none => none.insert(CellPrices::new(survey, choices)?),
            };
            // Once the optimality gap is small, refining every view bound that could close it leaves few masts for a
            // program.
            let gap = cutoff - self.history.last().unwrap_or(&f64::NEG_INFINITY);
            let slack = if gap < bound::SMALL_GAP * cutoff.abs() / plan.len().max(1) as f64 { gap } else { 0.0 };
            let Some(round) =
                prices.round(survey, choices, incumbent, Refinement { slack, work: refining_work }, end)?
            else {
                // Unfinished view bounds are resumed in the next round, but camera options are all or nothing.
                return Ok(choices.has_models());
            };
            self.ceilings.push(round.ceiling);
            let bound = match goal {
                Goal::Budget(budget) => -round.ceiling.at(budget),
                Goal::Share(share) => (share - round.ceiling.at_no_cost) / round.ceiling.rate.max(1e-200),
                Goal::All => 0.0,
            };
            (bound, round.estimate, round.is_complete)
        };
        Ok(self.has_settled(bound, estimate, is_complete, cutoff))
    }

    /// Records one round's `bound`, and returns whether the bound has stopped rising. `estimate` is the score of the
    /// round's fractional plan, which the bound tends to once the linear program `is_complete`.
    fn has_settled(&mut self, bound: f64, estimate: f64, is_complete: bool, cutoff: f64) -> bool {
        let best = self.history.last().map_or(bound, |last| last.max(bound));
        self.history.push(best);
        let gap = (cutoff - best).max(SAME_SHARE * cutoff.abs());
        let closed_in = |rounds: usize| {
            self.history.len().checked_sub(1 + rounds).map_or(1.0, |earlier| (best - self.history[earlier]) / gap)
        };
        let has_stalled = closed_in(bound::PATIENCE) < bound::STALLED && estimate - best < 0.5 * gap;
        let has_converged = is_complete && self.history.len() > 2 && (estimate - best).abs() < bound::CONVERGED * gap;
        // Prices on witnesses may stand still for long, until they are given new cuts.
        let is_stuck = self.goal != Some(Goal::All) && closed_in(bound::LONG_PATIENCE) < bound::STUCK;
        // With models, the upper bounds on the masts' values may keep the bound from the estimate for good.
        let is_held_back = self.choices.has_models() && is_complete && closed_in(2 * bound::PATIENCE) < bound::STUCK;
        has_stalled || has_converged || is_stuck || is_held_back
    }

    /// Returns the masts that could be in a plan that reaches the cutoff of `incumbent`.
    pub fn open_masts(&self, incumbent: Incumbent) -> Vec<Mast> {
        self.choices.masts().filter(|&mast| self.is_open(mast, incumbent)).collect()
    }

    /// Prepares for a series of programs, and returns whether a rough estimate of a program's size is under
    /// `most_entries`.
    pub fn start_programs(&mut self, survey: &Survey, incumbent: Incumbent, most_entries: f64) -> bool {
        self.turn_to(incumbent.goal);
        let masts = self.open_masts(incumbent);
        match (incumbent.goal, &mut self.cell_prices) {
            (Goal::All, _) => self.witness_prices.as_ref().is_some_and(|prices| {
                (prices.entries_in(&masts) as f64)
                    < match self.choices.camera {
                        Some(CameraType::Models { .. }) => most_entries / bound::ENTRIES_FOR_A_WITNESS,
                        Some(CameraType::Wedge { .. }) => most_entries,
                        None => most_entries * bound::THINNING,
                    }
            }),
            (_, Some(prices)) if self.choices.has_models() => {
                prices.start_program(incumbent.plan);
                survey.sectors_framed_by(&masts).is_some_and(|count| (count as f64) < most_entries)
            }
            (_, Some(prices)) => {
                prices.start_program(incumbent.plan);
                (prices.spans_in(&masts) as f64)
                    < most_entries / if self.choices.camera.is_some() { bound::ENTRIES_FOR_A_SPAN } else { 1.0 }
            }
            (_, None) => false,
        }
    }

    /// Solves the problem among the open masts with HiGHS. Returns `None` if there are no prices yet, or if the program
    /// has more than `most_entries` entries.
    pub fn solve_program(
        &mut self,
        survey: &mut Survey,
        incumbent: Incumbent,
        most_entries: f64,
        end: Until,
    ) -> Result<Option<Attempt>> {
        let (Incumbent { goal, cutoff, .. }, choices, masts) = (incumbent, self.choices, self.open_masts(incumbent));
        // A mast that sees less than another may be the better relay.
        let may_thin = survey.hops.is_none() || (goal == Goal::All && self.separators.is_empty());
        let table = match (goal, &mut self.witness_prices, &mut self.cell_prices) {
            (Goal::All, Some(prices), _) => prices.table(masts, survey, choices, may_thin)?,
            (Goal::Budget(_) | Goal::Share(_), _, Some(prices)) => prices.table(masts, survey, choices, may_thin)?,
            _ => return Ok(None),
        };
        let separators = survey.hops.is_some().then_some(&self.separators[..]);
        let formulation = Formulation::new(&table, choices, goal, cutoff, separators);
        if formulation.entries() as f64 > most_entries {
            survey.meter.spend(work::SORTED_SPAN * formulation.entries() as f64);
            return Ok(None);
        }
        let outcome = formulation.solve(survey.meter.left(end), survey.meter)?;
        // The plans that the program left out score over the cutoff.
        let beyond = match goal {
            Goal::Budget(_) => cutoff,
            Goal::All | Goal::Share(_) => choices.cost(incumbent.plan),
        };
        self.note(goal, outcome.bound.min(beyond));
        let Some(plan) = outcome.plan.filter(|_| outcome.bound.is_finite()) else {
            return Ok(Some(Attempt { plan: None, is_worth_repeating: false }));
        };
        let mut has_new_rows = match (goal, &mut self.witness_prices, &mut self.cell_prices) {
            (Goal::All, Some(prices), _) => prices.add_rows_against(&plan, survey, choices, end)?,
            (_, _, prices) => prices.as_mut().is_some_and(|prices| prices.make_exact_for(&plan)),
        };
        if goal != Goal::All || !has_new_rows {
            has_new_rows |= self.add_separators(&plan, &self.open_masts(incumbent), survey)?;
        }
        Ok(Some(Attempt { plan: Some(plan), is_worth_repeating: outcome.is_finished && has_new_rows }))
    }

    /// Adds separators that rule out `plan` if radio splits it into several groups, and returns whether it did.
    fn add_separators(&mut self, plan: &Plan, masts: &[Mast], survey: &mut Survey) -> Result<bool> {
        let Some(graph) = &mut survey.hops else { return Ok(false) };
        let groups = graph.groups(&plan.masts())?;
        if groups.len() <= 1 {
            return Ok(false);
        }
        let mesh = graph.mesh(masts)?;
        let places =
            |group: &Vec<Mast>| Vec::from_iter(group.iter().map(|mast| masts.partition_point(|other| other < mast)));
        let groups = Vec::from_iter(groups.iter().map(places));
        for group in &groups[1..] {
            self.separators.push(Separator::around(group, groups[0][0], masts, &mesh));
            self.separators.push(Separator::around(&groups[0], group[0], masts, &mesh));
        }
        Ok(true)
    }
}
