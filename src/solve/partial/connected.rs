//! The most for a budget, where the masts must be connected.
//!
//! A plan that need not be connected covers at least as much, and that gives the bound. Plans grow by the site, with
//! its relays, that adds the most for its cost. Among few sites, every connected plan is tried.

use super::Partial;
use super::search::{HOPEFUL, Plan, SAME, fits};
use super::{Effort, TOLERANCE};
use crate::error::{Error, Number, Result, error};
use crate::solve::{Backhaul, merged};

/// Up to this many sites, all plans are tried for as long as the work allows.
const FEW_SITES: usize = 300;
const WORK_TO_TRY_ALL: f64 = 2e6;

/// The work that rebuilding gets, and how often it may fail for each mast.
const WORK_TO_REBUILD: f64 = 3e6;
const PATIENCE: usize = 20;

/// Of the sites that need relays, this many are priced at each step.
const FAR_SITES: usize = 3;

/// A connected plan within a budget.
pub(crate) struct Afforded {
    pub sites: Vec<u32>,
    /// No such plan covers more, and none that covers as much costs less.
    pub covered_bound: f64,
    pub cost_bound: f64,
}

pub(crate) fn too_poor_to_connect(budget: f64, cost: f64) -> Error {
    let [budget, cost] = [budget, cost].map(Number);
    error!(
        Input,
        "a budget of {budget} does not connect the existing guards, for the cheapest relays found cost {cost}; if they are connected already, give them as --gateway"
    )
}

struct Builder<'p, 'a, 'c> {
    partial: &'p Partial<'a, 'c>,
    backhaul: Backhaul<'p>,
    budget: f64,
    work: f64,
}

impl Partial<'_, '_> {
    pub fn spend_connected(&mut self, budget: f64, backhaul: Backhaul) -> Result<Afforded> {
        self.spend(budget, Effort::Full)?;
        let bound = self.standing_at(budget)[1];
        let mut builder = Builder { partial: self, backhaul, budget, work: 0.0 };
        let least = builder.joined(&[])?;
        let mut best = fits(least.cost, budget).then(|| builder.search(least.clone(), bound)).transpose()?;
        let has_tried_all = self.board.views.len() <= FEW_SITES && builder.try_all(&mut best)?;
        let Plan { sites, cost, covered } = best.ok_or_else(|| too_poor_to_connect(budget, least.cost))?;
        let covered = covered * self.board.axis.worth;
        if has_tried_all && !self.is_sampled {
            return Ok(Afforded { sites, covered_bound: covered, cost_bound: cost });
        }
        Ok(Afforded { sites, covered_bound: bound, cost_bound: self.reach(covered, &|_, _| ())?.1 })
    }
}

impl Builder<'_, '_, '_> {
    fn is_spent(&self, work: f64) -> bool {
        self.work + self.backhaul.work > work || self.partial.limit.is_late(self.partial.control)
    }

    fn plan_of(&mut self, sites: Vec<u32>) -> Plan {
        self.work += 1.0 + 0.06 * self.partial.board.spans_in(&sites) as f64;
        Plan::of(&self.partial.board, sites)
    }

    /// Some sites, with the fixed masts and enough relays.
    fn joined(&mut self, sites: &[u32]) -> Result<Plan> {
        let sites = self.backhaul.joined(merged(sites, &self.backhaul.fixed), self.partial.control)?;
        Ok(self.plan_of(sites))
    }

    /// Drops the masts that neither add anything nor connect another.
    fn pruned(&mut self, mut plan: Plan) -> Result<Plan> {
        for site in [plan.sites.clone(), plan.sites.clone()].concat() {
            let Ok(place) = plan.sites.binary_search(&site) else { continue };
            let mesh = self.backhaul.mesh(&plan.sites, self.partial.control)?;
            if !self.backhaul.fixed.contains(&site) && mesh.cut_off_by(place, &vec![false; plan.sites.len()]) == 0 {
                let without = self.plan_of([&plan.sites[..place], &plan.sites[place + 1..]].concat());
                plan = if without.covered > plan.covered - SAME { without } else { plan };
            }
        }
        Ok(plan)
    }

    /// Adds sites while any fits and helps. `plan` is connected.
    fn grown(&mut self, mut plan: Plan, barred: &[u32]) -> Result<Plan> {
        let (partial, columns) = (self.partial, self.partial.board.columns);
        loop {
            let mut search = partial.search(&partial.sites, self.budget, f64::INFINITY);
            let offers = partial.sites.iter().copied().zip(search.gains(&plan.sites, HOPEFUL)?);
            let is_open = |site: u32| {
                fits(plan.cost + columns.cost_of(site), self.budget)
                    && !barred.contains(&site)
                    && !plan.sites.contains(&site)
            };
            let mut offers = Vec::from_iter(offers.filter(|&(site, gain)| gain > SAME && is_open(site)));
            let rate = |&(site, gain): &(u32, f64)| gain / columns.cost_of(site).max(1e-200);
            offers.sort_by(|a, b| rate(b).total_cmp(&rate(a)));
            self.work += search.work + 0.1 * offers.len() as f64;

            self.backhaul.mesh(&plan.sites, partial.control)?;
            let ring = self.backhaul.ring(&plan.sites)?;
            let near = offers.iter().position(|offer| plan.sites.is_empty() || ring.contains(offer.0));
            // One that needs a relay must be worth about two of the best that does not.
            let is_promising = |offer: &&(u32, f64)| near.is_none_or(|near| rate(offer) > 1.2 * rate(&offers[near]));
            let mut far: Vec<&(u32, f64)> = Vec::new();
            for offer in offers.iter().take_while(is_promising).take(2000) {
                if far.len() < FAR_SITES && far.iter().all(|other| self.backhaul.hops.apart(other.0, offer.0) > 0.5) {
                    far.push(offer);
                }
            }
            let mut best: Option<(f64, Plan)> = None;
            for &(site, gain) in near.map(|near| &offers[near]).into_iter().chain(far) {
                let more = self.joined(&merged(&plan.sites, &[site]))?;
                let worth = gain.max(more.covered - plan.covered) / (more.cost - plan.cost).max(1e-200);
                if fits(more.cost, self.budget) && best.as_ref().is_none_or(|best| worth > best.0) {
                    best = Some((worth, more));
                }
            }
            let Some((_, more)) = best else { return self.pruned(plan) };
            plan = more;
        }
    }

    /// Grows one plan from the `least`, and one from the best that is not connected. It then takes a few masts out of
    /// the better, and grows it again, until that stops helping or the `bound` is reached.
    fn search(&mut self, least: Plan, bound: f64) -> Result<Plan> {
        let (partial, mut rng) = (self.partial, fastrand::Rng::with_seed(1));
        let mut loose = partial.best_at(self.budget).sites.clone();
        let mut cut_down = self.joined(&loose)?;
        while !fits(cut_down.cost, self.budget) {
            let less = partial.board.columns.cost(&loose) * (1.0 - 1e-9);
            loose = if less > 0.0 { partial.search(&[], less, 1.0).trimmed(loose)? } else { Vec::new() };
            cut_down = self.joined(&loose)?;
        }
        let [first, second] = [self.grown(least, &[])?, self.grown(cut_down, &[])?];
        let (mut best, mut failures) = (if second.beats(&first) { second } else { first }, 0);
        let enough = (bound - TOLERANCE) / partial.board.axis.worth;
        while best.covered < enough && failures < PATIENCE * best.sites.len() && !self.is_spent(WORK_TO_REBUILD) {
            let mut kept = best.sites.clone();
            rng.shuffle(&mut kept);
            let gone = kept.split_off(kept.len().saturating_sub(rng.usize(1..=3)));
            let (rest, barred) = (self.joined(&kept)?, &gone[..rng.usize(..=1)]);
            let other = fits(rest.cost, self.budget).then(|| self.grown(rest, barred)).transpose()?;
            (best, failures) =
                other.filter(|other| other.beats(&best)).map_or((best, failures + 1), |better| (better, 0));
        }
        Ok(best)
    }

    /// Tries each connected plan once, and says whether it got to the end.
    fn try_all(&mut self, best: &mut Option<Plan>) -> Result<bool> {
        let all = Vec::from_iter(0..self.partial.board.views.len() as u32);
        self.backhaul.mesh(&all, self.partial.control)?;
        (self.work, self.backhaul.work) = (0.0, 0.0);
        let Backhaul { fixed, gateways, .. } = &self.backhaul;
        let roots = if gateways.is_empty() { Vec::from_iter(fixed.first().copied()) } else { gateways.clone() };
        if !roots.is_empty() {
            let ring = Vec::from_iter(self.backhaul.ring(&roots)?.members());
            return self.try_from(&roots, &ring, &merged(&roots, &ring), best);
        }
        for first in 0..all.len() {
            if !self.try_from(&[], &all[first..=first], &all[..=first], best)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tries `sites`, and then each of `open` with only those after it. `met` has all that are, or have been, open.
    fn try_from(&mut self, sites: &[u32], open: &[u32], met: &[u32], best: &mut Option<Plan>) -> Result<bool> {
        self.partial.control.tick()?;
        let plan = self.plan_of(sites.to_vec());
        let cost = plan.cost;
        if self.backhaul.fixed.iter().all(|mast| sites.contains(mast))
            && best.as_ref().is_none_or(|best| plan.beats(best))
        {
            *best = Some(plan);
        }
        for (place, &site) in open.iter().enumerate() {
            if !fits(cost + self.partial.board.columns.cost_of(site), self.budget) {
                continue;
            }
            let fresh = Vec::from_iter(
                self.backhaul.neighbours(site).members().filter(|other| met.binary_search(other).is_err()),
            );
            self.work += 0.02 * met.len() as f64;
            let open = [&open[place + 1..], &fresh].concat();
            if self.is_spent(WORK_TO_TRY_ALL)
                || !self.try_from(&merged(sites, &[site]), &open, &merged(met, &fresh), best)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
