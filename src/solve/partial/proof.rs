//! The best plan within a budget among a few sites, by HiGHS.
//!
//! The axis is cut into cells. In each lane a cell counts as covered for the sum of the shares of it that the chosen
//! sites see, over what it needs. That is never too little, so the optimum is a bound. It is exact for a plan whose
//! views all start and stop at cuts, so the cells are cut again at those of each plan that is found.

use std::collections::HashMap;

use super::board::{Board, Needs};
use super::grid::Grid;
use super::search::{Plan, SAME, fits};
use crate::cover::{Limit, Program};
use crate::error::Result;
use crate::support::progress::Control;

/// HiGHS's tolerances are absolute, so all of the axis is worth this much to it, and so is the budget.
const SCALE: f64 = 1e4;

/// The sites that see some of a cell in each lane, with the bits of each one's share.
type Seers = [Vec<(u32, u64)>; 2];

pub(super) struct Proof<'a, 'c> {
    pub board: &'a Board<'a>,
    pub budget: f64,
    /// Plans that cover less are of no interest.
    pub floor: f64,
    /// It stops at a plan that covers this much, or that is within `tolerance` of the bound.
    pub enough: f64,
    pub tolerance: f64,
    pub limit: Limit,
    pub work: f64,
    pub control: &'a Control<'c>,
}

impl Proof<'_, '_> {
    /// Improves `best` with plans of `sites`, and returns a bound on those that reach the floor. The cells start out
    /// exact for `likely`.
    pub fn run(&mut self, sites: &[u32], mut likely: Vec<u32>, best: &mut Plan) -> Result<f64> {
        let (sites, mut bound) = (self.without_needless(sites)?, f64::INFINITY);
        if sites.is_empty() {
            return Ok(self.floor);
        }
        if self.board.spans_in(&sites) < 600 {
            likely.clone_from(&sites);
        }
        while self.work < self.limit.work && !self.limit.is_late(self.control) {
            let floor = self.floor.max(best.covered + self.tolerance / 4.0);
            let mut program = self.program(&sites, &likely);
            (program.cutoff, program.gap) = (Some(-SCALE * floor), SCALE * self.tolerance / 4.0);
            self.work += 0.5 * program.entries() as f64 + 5000.0;
            let outcome = program.solve(Limit { work: self.limit.work - self.work, ..self.limit }, self.control)?;
            (bound, self.work) = (bound.min(-outcome.bound / SCALE), self.work + outcome.work);
            let chosen = outcome.chosen.into_iter().flatten().filter_map(|variable| sites.get(variable as usize));
            let found = Plan::of(self.board, chosen.copied().collect());
            let is_new = found.sites.iter().any(|site| !likely.contains(site));
            likely.extend(&found.sites);
            if fits(found.cost, self.budget) && found.beats(best) {
                *best = found;
            }
            let is_settled = bound <= (best.covered + self.tolerance).max(self.floor + SAME / 10.0);
            if !is_new || !outcome.is_finished || is_settled || best.covered >= self.enough {
                break;
            }
        }
        Ok(bound)
    }

    /// Where one viewer is enough, a site is needless if another sees all that it does and costs no more.
    fn without_needless(&mut self, sites: &[u32]) -> Result<Vec<u32>> {
        let (board, columns) = (self.board, self.board.columns);
        if columns.sites.is_some() {
            return Ok(sites.to_vec());
        }
        let length = |site: u32| board.view(site).iter().map(|span| span.1 - span.0).sum::<f64>();
        let (mut sites, mut kept) = (sites.to_vec(), Vec::new());
        sites.sort_by_cached_key(|&site| (std::cmp::Reverse(length(site).to_bits()), site));
        for site in sites {
            self.control.tick()?;
            let serves = |&other: &u32| {
                let spans = board.view(other);
                let holds = |&(from, to): &(f64, f64)| {
                    spans.get(spans.partition_point(|span| span.1 < to)).is_some_and(|span| span.0 <= from)
                };
                columns.cost_of(other) <= columns.cost_of(site) && board.view(site).iter().all(holds)
            };
            self.work += 0.02 * kept.len() as f64;
            if !kept.iter().any(serves) {
                kept.push(site);
            }
        }
        Ok(kept)
    }

    /// Its first variables are the sites.
    fn program(&self, sites: &[u32], likely: &[u32]) -> Program {
        let (mut program, columns) = (Program::default(), self.board.columns);
        let spending = sites.iter().map(|&site| -SCALE * columns.cost_of(site) / self.budget.max(1e-200));
        let spending = Vec::from_iter(spending.map(|cost| (program.add_choice(0.0), cost)));
        program.require(-SCALE * (1.0 + 1e-12), spending);
        program.allow_one_of_each(sites.iter().map(|&site| columns.site_of(site)).zip(0..));
        for (needs, seers, length) in self.cells(sites, likely) {
            // Half of the viewers that a point needs do not cover half of it, so a choice stands for having them all.
            let (covered, has_all) = (program.add_share(-SCALE * length), needs.iter().any(|&need| need > 1));
            let has_all = has_all.then(|| program.add_choice(0.0));
            has_all.inspect(|&has_all| program.require(0.0, [(has_all, 1.0), (covered, -1.0)]));
            for (seers, need) in seers.iter().zip(needs.map(f64::from)).filter(|(_, need)| *need > 0.0) {
                let shares = seers.iter().map(|&(site, share)| (site, f64::from_bits(share)));
                if has_all.is_none() || shares.clone().any(|(_, share)| share < 1.0) {
                    program.require(0.0, shares.chain([(covered, -need)]));
                }
                has_all
                    .inspect(|&all| program.require(0.0, seers.iter().map(|seer| (seer.0, 1.0)).chain([(all, -need)])));
            }
        }
        program
    }

    /// The cells that could be covered, each with its length. Those that are seen alike are one.
    fn cells(&self, sites: &[u32], likely: &[u32]) -> Vec<(Needs, Seers, f64)> {
        let (grid, needs) = Grid::over(self.board, 64, likely);
        let mut seers: Vec<Seers> = vec![Default::default(); grid.width];
        for (variable, &site) in (0..).zip(sites) {
            for &(from, to) in self.board.view(site) {
                let ((first, start), (last, end)) = (grid.locate(from), grid.locate(to));
                for cell in first..=last {
                    let seen =
                        if cell == last { end } else { grid.length(cell) } - if cell == first { start } else { 0.0 };
                    let list = &mut seers[cell % grid.width][cell / grid.width];
                    let known = list.pop_if(|last| last.0 == variable).map_or(0.0, |last| f64::from_bits(last.1));
                    let share = known + if seen > 1e-13 { seen / grid.length(cell) } else { 0.0 };
                    // HiGHS would drop a tiny share, and the bound with it.
                    let share = if share > 1.0 - 1e-6 { 1.0 } else { share.max(if share > 0.0 { 1e-6 } else { 0.0 }) };
                    list.extend((share > 0.0).then_some((variable, share.to_bits())));
                }
            }
        }
        let (mut cells, mut places): (Vec<(Needs, Seers, f64)>, _) = (Vec::new(), HashMap::new());
        for (cell, (seers, needs)) in seers.into_iter().zip(needs).enumerate() {
            if (0..2).all(|lane| seers[lane].len() >= needs[lane].into()) {
                let place = *places.entry((needs, seers.clone())).or_insert(cells.len());
                cells.extend((place == cells.len()).then_some((needs, seers, 0.0)));
                cells[place].2 += grid.length(cell);
            }
        }
        cells
    }
}
