//! Finding plans within a budget: greedy choice, swaps, and rebuilding parts at random.

use super::board::{Board, Needs, Piece};
use super::grid::Grid;
use crate::cover::Limit;
use crate::error::Result;
use crate::support::progress::Control;

/// Coverage that differs by less than this is the same.
pub(super) const SAME: f64 = 1e-10;

/// What a point that has only some of the viewers it needs counts for, against a covered one: while a plan is
/// being built, and when it is nearly done.
pub(super) const HOPEFUL: f64 = 0.6;
const SOBER: f64 = 0.02;

#[derive(Clone, Default)]
pub(super) struct Plan {
    pub sites: Vec<u32>,
    pub cost: f64,
    pub covered: f64,
}

impl Plan {
    pub fn of(board: &Board, sites: Vec<u32>) -> Self {
        Self { cost: board.columns.cost(&sites), covered: board.covered(&sites), sites }
    }

    pub fn beats(&self, other: &Self) -> bool {
        self.covered > other.covered + SAME || (self.covered >= other.covered - SAME && self.cost < other.cost)
    }
}

/// A sum of costs may pass a budget by its rounding.
pub(super) fn fits(cost: f64, budget: f64) -> bool {
    cost <= budget * (1.0 + 1e-12)
}

pub(super) struct Search<'a, 'c> {
    pub board: &'a Board<'a>,
    /// The sites that it chooses from.
    pub pool: &'a [u32],
    pub budget: f64,
    /// It stops at a plan that covers this much.
    pub enough: f64,
    pub limit: Limit,
    pub work: f64,
    pub control: &'a Control<'c>,
}

fn credit(needs: Needs, lacking: u8, hope: f64) -> f64 {
    if lacking == 0 { 1.0 } else { hope * (1.0 - f64::from(lacking) / f64::from(needs[0] + needs[1])) }
}

fn merit(pieces: &[Piece], hope: f64) -> f64 {
    pieces
        .iter()
        .map(|piece| (piece.to - piece.from) * credit(piece.needs, piece.lacks[0] + piece.lacks[1], hope))
        .sum()
}

impl Search<'_, '_> {
    fn is_spent(&self) -> bool {
        self.work > self.limit.work || self.limit.is_late(self.control)
    }

    fn pieces(&mut self, sites: &[u32]) -> Vec<Piece> {
        self.work += 0.06 * self.board.spans_in(sites) as f64;
        self.board.pieces(sites)
    }

    /// What each site of the pool would add. One that sees a point in both lanes may add more.
    pub fn gains(&mut self, sites: &[u32], hope: f64) -> Result<Vec<f64>> {
        let (pieces, lanes) = (self.pieces(sites), self.board.axis.lanes);
        let grid = Grid::new([0.0].into_iter().chain(pieces.iter().map(|piece| piece.to)).collect(), lanes);
        let price = |lane: usize, &Piece { needs, lacks, .. }: &Piece| match (lacks[lane], lacks[0] + lacks[1]) {
            (0, _) => 0.0,
            (_, lacking) => credit(needs, lacking - 1, hope) - credit(needs, lacking, hope),
        };
        let prices = Vec::from_iter((0..lanes).flat_map(|lane| pieces.iter().map(move |piece| price(lane, piece))));
        self.work += 0.012 * self.board.spans_in(self.pool) as f64;
        grid.values(&prices, self.board, self.pool, self.control)
    }

    /// A plan with the one more site that fits and that adds the most for its cost, or with `whole` the most.
    fn with_one_more(&mut self, sites: &[u32], barred: &[u32], hope: f64, whole: bool) -> Result<Option<Vec<u32>>> {
        let (columns, gains) = (self.board.columns, self.gains(sites, hope)?);
        let left = self.budget * (1.0 + 1e-12) - columns.cost(sites);
        let mut best = (0.0, None);
        for (&site, gain) in self.pool.iter().zip(gains).filter(|&(_, gain)| gain > SAME) {
            let cost = columns.cost_of(site);
            let worth = if whole { gain } else { gain / cost.max(1e-200) };
            let is_free = || !sites.iter().any(|&other| columns.site_of(other) == columns.site_of(site));
            if worth > best.0 && cost <= left && is_free() && !barred.contains(&site) {
                best = (worth, Some(site));
            }
        }
        Ok(best.1.map(|site| [sites, &[site]].concat()))
    }

    /// Adds sites greedily while any fits and helps.
    pub fn filled(&mut self, mut sites: Vec<u32>, barred: &[u32]) -> Result<Plan> {
        let columns = self.board.columns;
        let cheapest = self.pool.iter().map(|&site| columns.cost_of(site)).fold(f64::INFINITY, f64::min);
        while fits(columns.cost(&sites) + cheapest, self.budget) {
            if self.budget.is_infinite() && self.board.covered(&sites) >= self.enough {
                break;
            }
            let is_last = !fits(columns.cost(&sites) + 2.0 * cheapest, self.budget);
            let hope = if is_last { SOBER } else { HOPEFUL };
            let Some(more) = self.with_one_more(&sites, barred, hope, is_last)? else { break };
            sites = more;
        }
        self.work += 0.06 * self.board.spans_in(&sites) as f64;
        Ok(Plan::of(self.board, sites))
    }

    /// Drops the sites that are missed least, until the plan fits.
    pub fn trimmed(&mut self, mut sites: Vec<u32>) -> Result<Vec<u32>> {
        let columns = self.board.columns;
        while !fits(columns.cost(&sites), self.budget) {
            let (all, mut least) = (merit(&self.pieces(&sites), SOBER), (f64::INFINITY, 0));
            for place in (0..sites.len()).filter(|&place| columns.cost_of(sites[place]) > 0.0) {
                self.control.tick()?;
                let loss = (all - merit(&self.pieces(&without(&sites, place)), SOBER)) / columns.cost_of(sites[place]);
                least = if loss < least.0 { (loss, place) } else { least };
            }
            sites.remove(least.1);
        }
        Ok(sites)
    }

    /// Swaps each site in turn for what the money buys best, until no swap helps.
    pub fn swapped(&mut self, mut plan: Plan) -> Result<Plan> {
        let mut tried = 0;
        while tried < plan.sites.len() && plan.covered < self.enough && !self.is_spent() {
            let other = self.filled(without(&plan.sites, 0), &[])?;
            plan.sites.rotate_left(1);
            (plan, tried) = if other.beats(&plan) { (other, 1) } else { (plan, tried + 1) };
        }
        Ok(plan)
    }

    /// Takes a few neighbours out and chooses again, until that has failed `patience` times for each site. It goes
    /// on from plans that are a little worse, too.
    pub fn shaken(&mut self, start: Plan, patience: usize) -> Result<Plan> {
        let (mut rng, mut best) = (fastrand::Rng::with_seed(start.sites.len() as u64), self.swapped(start)?);
        let (mut plan, mut failures) = (best.clone(), 0);
        while failures < patience * best.sites.len() && best.covered < self.enough && !self.is_spent() {
            let mut kept = plan.sites.clone();
            let gone = self.take_neighbours(&mut kept, &mut rng);
            let mut other = self.filled(kept, &gone[..rng.usize(..=gone.len())])?;
            for _ in 0..gone.len().min(other.sites.len()) {
                let place = other.sites.len() - gone.len().min(other.sites.len());
                other = self.filled(without(&other.sites, place), &[])?;
            }
            failures += 1;
            let allowed_loss = 0.03 * rng.f64() * best.covered / best.sites.len() as f64;
            if other.beats(&best) {
                failures = if other.covered > best.covered + 1e-5 { 0 } else { failures };
                best = self.swapped(other)?;
                plan = best.clone();
            } else if other.covered > plan.covered.min(best.covered - allowed_loss) {
                plan = other;
            }
        }
        Ok(best)
    }

    /// Takes out a site at random, and a few more: those that share the most with it, or any.
    fn take_neighbours(&mut self, sites: &mut Vec<u32>, rng: &mut fastrand::Rng) -> Vec<u32> {
        rng.shuffle(sites);
        let Some(&first) = sites.last() else { return Vec::new() };
        let (own, margin) = (self.board.view(first), 0.02 / sites.len() as f64);
        let is_near = |&&(from, to): &&(f64, f64)| {
            own.get(own.partition_point(|span| span.1 < from - margin)).is_some_and(|span| span.0 < to + margin)
        };
        let nearness = |&site: &u32| self.board.view(site).iter().filter(is_near).count();
        let others = sites.len() - 1;
        if rng.u8(..4) > 0 {
            sites[..others].sort_by_cached_key(nearness);
        }
        let mut gone = sites.split_off(sites.len().saturating_sub(rng.usize(2..=4)));
        gone.reverse();
        gone
    }
}

fn without(sites: &[u32], place: usize) -> Vec<u32> {
    [&sites[..place], &sites[place + 1..]].concat()
}
