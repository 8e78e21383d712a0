//! The search for good plans.
//!
//! One local search serves every goal; only a plain set [`cover`] has a quicker search of its own. The local search
//! keeps a plan within an *allowance*, the most that it may cost, and [moves] to plans that see more.
//!
//! | goal | allowance | a plan is recorded when |
//! |---|---|---|
//! | a budget | the budget | it covers more than any before |
//! | a share | just under the cost of the best plan | it covers the share |
//! | all | just under the cost of the best plan | it leaves no hole |
//!
//! When all must be seen, the price of each hole that stays open rises, so that the search learns which places are
//! hard, however short they are. That is row weighting, on exact stretches.
//!
//! The local search chooses among a subset of the masts, the [pool], whose masts are called *members*. [`cover`],
//! [`sweep`] and [`relays`] look at all the masts, and make the first plan.
//!
//! A *hole* is a run of ticks that lack a viewer, and is longer than a sliver. The *survey* is the solver's cache of
//! views, witnesses and radio hops.

pub(super) mod assembly;
mod configuration;
mod connect;
pub(super) mod cover;
mod coverage;
mod moves;
pub(super) mod pool;
pub(super) mod relays;
mod state;
pub(super) mod sweep;

use super::meter::Until;
use super::model::{Choices, Goal, Mast, Plan};
use super::survey::Survey;
use super::tuning::SAME_SHARE;
use super::tuning::search::{MOST_TAKEN_DOWN, PARTIAL_CREDITS, RISE, TEMPERATURE, chance};
use crate::error::Result;
use crate::sight::TickSpan;
use coverage::Hole;
use moves::{MoveRules, PlanEditor};
use state::State;

/// The inputs of one run of the search.
pub(super) struct Run<'a> {
    pub choices: Choices<'a>,
    pub goal: Goal,
    /// The masts to choose among, in sorted order. They include the masts of `start`.
    pub pool: Vec<Mast>,
    /// The plan to start from, which must be connected.
    pub start: &'a Plan,
    /// Unless the goal is a budget, a plan has to cost no more than this to be recorded.
    pub most_cost: f64,
    /// The run stops at a plan that costs as little as this or, for a budget, that covers as much.
    pub ideal: f64,
    pub seed: u64,
}

pub(super) struct SearchResult {
    /// The best plan that was recorded, and the plan that the search held at the end.
    pub best: Option<Plan>,
    pub last: Plan,
    /// The places that were the hardest to see.
    pub hard_places: Vec<TickSpan>,
}

pub(super) fn search(survey: &mut Survey, run: Run, effort: f64, end: Until) -> Result<SearchResult> {
    let partial_credit = PARTIAL_CREDITS[run.seed as usize % PARTIAL_CREDITS.len()];
    let mut state = State::new(survey, run.choices, run.goal, run.pool, partial_credit)?;
    state.load(run.start);
    survey.meter.spend(state.take_work());
    let end = survey.meter.after(effort, end);
    let (allowance, enough) = match run.goal {
        Goal::All => (run.most_cost, f64::INFINITY),
        Goal::Budget(budget) => (budget, f64::INFINITY),
        Goal::Share(share) => (run.most_cost, share),
    };
    let mut search = LocalSearch {
        editor: editor_of(state, survey, allowance, enough, run.seed),
        goal: run.goal,
        grain: run.choices.grain(),
        best: None,
        best_covered: f64::NEG_INFINITY,
        rise: RISE / run.start.len().max(1) as f64,
        barred: Vec::new(),
    };
    let mut is_usable = search.settle_in();
    while is_usable && !search.has_reached(run.ideal) && !survey.meter.is_past(end) {
        is_usable = search.step();
        survey.meter.spend(search.editor.state.take_work());
        survey.meter.report()?;
    }
    let state = &mut search.editor.state;
    survey.meter.spend(state.take_work());
    let hard_places = state.coverage.dearest_places(state.standing.members.len());
    Ok(SearchResult { best: search.best, last: state.plan(), hard_places })
}

fn editor_of<'a>(state: State<'a>, survey: &Survey, allowance: f64, enough: f64, seed: u64) -> PlanEditor<'a> {
    let priced = state.costs.iter().copied().filter(|&cost| cost > 0.0);
    let cheapest = priced.fold(f64::INFINITY, f64::min);
    let least_price = state.choices.camera_costs().filter(|&cost| cost > 0.0).fold(cheapest, f64::min);
    PlanEditor {
        allowance,
        enough,
        least_gain: (0.5 * survey.demand.sliver as f64 * state.coverage.least_weight()).max(1e-12),
        least_cost: if least_price.is_finite() { 1e-6 * least_price } else { 1.0 },
        cheapest,
        rng: fastrand::Rng::with_seed(seed),
        state,
    }
}

struct LocalSearch<'a> {
    editor: PlanEditor<'a>,
    goal: Goal,
    grain: Option<f64>,
    best: Option<Plan>,
    best_covered: f64,
    /// What each hole's price rises by at each step.
    rise: f64,
    /// The members that the last forced move took down.
    barred: Vec<usize>,
}

impl LocalSearch<'_> {
    /// Brings the plan within the allowance, and spends what is left. Returns whether that could be done.
    fn settle_in(&mut self) -> bool {
        loop {
            if !self.editor.trim(&[]) {
                return false;
            }
            self.editor.fill(MoveRules::default());
            if !self.record() || matches!(self.goal, Goal::Budget(_)) {
                return true;
            }
        }
    }

    fn has_reached(&self, ideal: f64) -> bool {
        match self.goal {
            Goal::Budget(_) => self.best_covered >= ideal,
            Goal::All | Goal::Share(_) => self.editor.allowance < ideal - 1e-3 * self.editor.least_cost,
        }
    }

    /// Records the plan if it is the best so far, and returns whether it did.
    fn record(&mut self) -> bool {
        let state = &mut self.editor.state;
        let is_the_best = match self.goal {
            Goal::All => state.coverage.holes().is_empty(),
            Goal::Budget(_) => state.coverage.covered > self.best_covered + SAME_SHARE / 100.0,
            Goal::Share(share) => state.coverage.covered >= share,
        };
        if is_the_best {
            let plan = state.plan();
            // The running sum drifts.
            state.cost = state.choices.cost(&plan);
            (self.best, self.best_covered) = (Some(plan), state.coverage.covered);
            if !matches!(self.goal, Goal::Budget(_)) {
                // A step that is lost in rounding would have the same plan recorded for ever.
                let step = self.grain.unwrap_or(self.editor.least_cost).max(1e-11 * state.cost);
                self.editor.allowance = state.cost - step;
            }
        }
        is_the_best
    }

    /// Makes one move, and keeps it unless it loses too much. Returns whether there is any point in going on.
    fn step(&mut self) -> bool {
        let state = &mut self.editor.state;
        let holes = if self.goal == Goal::All { state.coverage.holes() } else { Vec::new() };
        holes.iter().for_each(|hole| state.coverage.raise_price(hole, self.rise));
        let before = state.coverage.merit;
        state.begin();
        if !self.make_a_move(&holes) {
            self.editor.state.take_back();
            return true;
        }
        let is_kept = self.editor.state.coverage.merit >= before - self.allowed_loss();
        // A plan with no hole has lost nothing, so it is among those that are kept.
        if (is_kept || self.goal != Goal::All) && self.record() {
            self.editor.state.keep();
            return matches!(self.goal, Goal::Budget(_)) || self.settle_in();
        }
        if is_kept {
            self.editor.state.keep()
        } else {
            self.editor.state.take_back()
        }
        true
    }

    /// Makes a random move at a random place. Returns whether the plan is usable.
    fn make_a_move(&mut self, holes: &[Hole]) -> bool {
        let editor = &mut self.editor;
        let hole = editor.rng.choice(holes).filter(|_| editor.by_chance(chance::AT_A_HOLE));
        if let Some(hole) = hole.filter(|_| editor.by_chance(chance::FORCED)) {
            let gone = editor.force(hole, &std::mem::take(&mut self.barred));
            return gone.map(|gone| self.barred = gone).is_some();
        }
        let PlanEditor { state, rng, .. } = editor;
        let bucket = match hole {
            Some(hole) => rng.choice(&hole.parts).map(|part| part.0),
            None => {
                let any = rng.choice(state.members_standing()).or_else(|| rng.choice(0..state.pool.len()));
                any.and_then(|any| state.coverage.bucket_seen_by(any, rng))
            }
        };
        let count = rng.usize(1..=MOST_TAKEN_DOWN);
        editor.rebuild(bucket.unwrap_or(0), count)
    }

    /// Draws the loss that a move may be kept with, as in simulated annealing at a steady temperature.
    fn allowed_loss(&mut self) -> f64 {
        let (covered, masts) = (self.editor.state.coverage.covered, self.editor.state.standing.members.len().max(1));
        let temperature = match self.goal {
            Goal::All => self.rise,
            Goal::Budget(_) | Goal::Share(_) => TEMPERATURE * covered.min(1.0 - covered).max(0.0) / masts as f64,
        };
        -temperature * (1.0 - self.editor.rng.f64()).ln()
    }
}

/// Returns a plan of `masts`, each with the fewest cameras for what the others leave to it. The plan sees as much as
/// the masts do all round.
pub(super) fn equipped(survey: &mut Survey, choices: Choices, goal: Goal, masts: &[Mast]) -> Result<Plan> {
    if choices.camera.is_none() {
        return Ok(Plan::of_masts(masts.iter().copied()));
    }
    let mut state = State::new(survey, choices, goal, masts.to_vec(), PARTIAL_CREDITS[0])?;
    (0..masts.len()).for_each(|member| state.set(member, Some(state.all_round(member))));
    // The first masts are aimed while the last still see all round, so a second pass may save more cameras.
    for member in (0..masts.len()).chain(0..masts.len()) {
        let cameras = state.fewest_cameras(member);
        state.set(member, Some(cameras));
        survey.meter.control.tick()?;
    }
    survey.meter.spend(state.take_work());
    Ok(state.plan())
}

/// Returns `plan`, which must be connected, less the cameras and masts that add only slivers and connect no other mast.
pub(super) fn pruned(survey: &mut Survey, choices: Choices, goal: Goal, plan: &Plan) -> Result<Plan> {
    let mut state = State::new(survey, choices, goal, plan.masts(), 0.0)?;
    state.load(plan);
    let a_few_slivers = 20.0 * survey.demand.sliver as f64 * state.coverage.greatest_weight();
    let keep_if_harmless = |state: &mut State, change: &dyn Fn(&mut State)| {
        let covered = state.coverage.covered;
        state.begin();
        change(state);
        let is_harmless = match goal {
            Goal::All => state.coverage.holes().is_empty(),
            Goal::Budget(_) => state.coverage.covered >= covered - SAME_SHARE / 100.0,
            Goal::Share(share) => state.coverage.covered >= share.min(covered - SAME_SHARE / 1e6),
        };
        if is_harmless {
            state.keep()
        } else {
            state.take_back()
        }
        is_harmless
    };
    let mut dearest_first = Vec::from_iter((0..plan.len()).rev());
    dearest_first.sort_by(|&a, &b| state.costs[b].total_cmp(&state.costs[a]));
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        let mut is_needed = state.needed_as_relays();
        for &member in &dearest_first {
            survey.meter.control.tick()?;
            if !state.stands(member) {
                continue;
            }
            while let Some((place, _)) = state.loss(member).least_camera.filter(|camera| camera.1 <= a_few_slivers) {
                if !keep_if_harmless(&mut state, &|state| state.take_camera_down(member, place)) {
                    break;
                }
            }
            let may_go = !state.is_built(member) && !is_needed[state.standing.place_of(member as u32)];
            if may_go && state.loss(member).of_all <= a_few_slivers {
                has_changed |= keep_if_harmless(&mut state, &|state| state.set(member, None));
                is_needed = state.needed_as_relays();
            }
        }
    }
    survey.meter.spend(state.take_work());
    Ok(state.plan())
}
