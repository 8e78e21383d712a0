//! A bound on what a budget can cover, from a price on each cell of the axis.
//!
//! Whatever the prices, a plan covers no more than
//!
//! 1. the value of its sites' views at those prices, which is at most that of the best that the budget buys, in
//!    fractions; plus
//! 2. for each cell, what it is worth beyond the price of the viewers that it needs.
//!
//! This is the Lagrangian relaxation. Good prices are found by a game: money flows to the sites whose views are
//! worth the most, and prices rise where too few of those see. A site whose view is worth so little that no plan
//! with it could reach a *floor* is ruled out.

use std::collections::HashSet;

use super::board::{Board, Needs};
use super::grid::Grid;
use super::search::fits;
use crate::cover::Limit;
use crate::error::Result;
use crate::support::progress::Control;

/// The rounds in a bout. Every site is looked at between bouts, and within one only the promising ones.
const ROUNDS: usize = 12;

/// How fast money moves, the most that it does in a round, and how fast prices move. The game swings if these are
/// much higher.
const EAGERNESS: f64 = 1.3;
const MOST_GROWTH: f64 = 0.5;
const PRICE_STEP: f64 = 0.25;

/// The state of the game. It is kept from one budget to the next.
pub(super) struct Market {
    grid: Grid,
    needs: Vec<Needs>,
    prices: Vec<f64>,
    /// For each cell of a lane, how much of it the game has covered.
    shares: Vec<f64>,
    /// For each site, how much of it the game has bought.
    amounts: Vec<f64>,
    /// The budget that it was last played for.
    budget: Option<f64>,
    pub work: f64,
}

/// What prices tell of the plans within a budget that reach a floor.
pub(super) struct Verdict {
    /// None covers more.
    pub bound: f64,
    /// The bound falls by this much for each unit less of budget.
    pub slope: f64,
    /// Each site that one could have, after a bound on those that do. The highest is first.
    pub sites: Vec<(f64, u32)>,
}

impl Verdict {
    /// No plan that covers `goal` costs less. `budget` is the one that this is a verdict on.
    pub fn least_budget(&self, budget: f64, goal: f64, grain: Option<f64>) -> f64 {
        let least = (budget - (self.bound - goal) / self.slope.max(1e-200)).clamp(0.0, budget);
        grain.map_or(least, |grain| (least / grain - 1e-6).ceil() * grain)
    }

    pub fn sites_reaching(&self, floor: f64) -> Vec<u32> {
        self.sites.iter().take_while(|site| site.0 >= floor).map(|site| site.1).collect()
    }

    /// About `count` promising sites, in order. Neighbours are much alike, so most are the best of a few in a row,
    /// and some the best of many.
    pub fn pool(&self, count: usize) -> Vec<u32> {
        let (mut pool, ranked) = (HashSet::new(), || self.sites.iter().map(|site| site.1));
        let wide = (2 * self.sites.len() / count).max(16) as u32;
        for (block, quota) in [(wide, count / 2), (8, 3 * count / 4), (1, count)] {
            let (mut met, wanted) = (HashSet::new(), quota - pool.len());
            let fresh = ranked().filter(|site| met.insert(site / block) && !pool.contains(site));
            pool.extend(Vec::from_iter(fresh.take(wanted)));
        }
        let mut pool = Vec::from_iter(pool);
        pool.sort_unstable();
        pool
    }
}

impl Market {
    pub fn new(board: &Board) -> Self {
        let spans = board.views.iter().map(|view| view.len()).sum::<usize>();
        let (grid, needs) = Grid::over(board, (4 * spans.isqrt()).clamp(512, 1 << 16), &[]);
        let price = |cell: usize| 0.5 / f64::from(needs[cell % grid.width].iter().sum::<u8>());
        let (prices, shares) = ((0..grid.cells()).map(price).collect(), vec![0.5; grid.width]);
        Self { grid, needs, prices, shares, amounts: vec![0.0; board.views.len()], budget: None, work: 0.0 }
    }

    /// The sites that the game has bought the most of, the most first.
    pub fn favourites(&self, among: &[u32]) -> Vec<u32> {
        let mut sites = Vec::from_iter(among.iter().copied().filter(|&site| self.amounts[site as usize] > 0.02));
        sites.sort_by(|&a, &b| self.amounts[b as usize].total_cmp(&self.amounts[a as usize]));
        sites
    }

    /// Starts the game from a good plan, with prices that are high where it is blind.
    pub fn start_from(&mut self, board: &Board, plan: &[u32], budget: f64) {
        if self.budget.is_some_and(|last| (0.7 * last..1.4 * last).contains(&budget)) {
            return;
        }
        self.amounts.fill(0.0);
        plan.iter().for_each(|&site| self.amounts[site as usize] = 1.0);
        let depths = self.grid.depths(board, plan.iter().map(|&site| (site, 1.0)));
        for (cell, (price, depth)) in self.prices.iter_mut().zip(depths).enumerate() {
            let needs = self.needs[cell % self.grid.width];
            let surplus = depth - f64::from(needs[cell / self.grid.width]);
            *price = if surplus < -0.5 {
                1.0
            } else if surplus < 0.5 {
                0.25
            } else {
                0.0
            } / f64::from(needs[0] + needs[1]);
        }
    }

    /// Plays some bouts of the game. `sites` holds all that a plan which reaches the floor could have.
    pub fn bargain(
        &mut self,
        board: &Board,
        sites: Vec<u32>,
        [budget, floor]: [f64; 2],
        bouts: usize,
        limit: Limit,
        control: &Control,
    ) -> Result<Verdict> {
        let sites = Vec::from_iter(sites.into_iter().filter(|&site| fits(board.columns.cost_of(site), budget)));
        let mut latest = self.judge(board, &self.prices.clone(), &sites, budget, control)?;
        let (mut best, mut ceilings) = ((latest.bound, latest.slope), vec![f64::INFINITY; board.views.len()]);
        let mut mean = self.prices.clone();
        self.budget = Some(budget);
        for bout in 0..=bouts {
            latest.sites.retain(|&(bound, site)| {
                ceilings[site as usize] = bound.min(ceilings[site as usize]);
                bound >= floor
            });
            if bout == bouts || best.0 < floor || latest.sites.is_empty() || limit.is_late(control) {
                break;
            }
            self.play(board, &latest, budget, &mut mean, bout, control)?;
            let mut alive = Vec::from_iter(latest.sites.iter().map(|site| site.1));
            alive.sort_unstable();
            latest = self.judge(board, &mean, &alive, budget, control)?;
            best = if latest.bound < best.0 { (latest.bound, latest.slope) } else { best };
        }
        latest.sites.iter_mut().for_each(|site| site.0 = ceilings[site.1 as usize]);
        latest.sites.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(Verdict { bound: best.0, slope: best.1, sites: latest.sites })
    }

    /// One bout, among the most promising sites. `mean` follows the prices, and is steadier.
    fn play(
        &mut self,
        board: &Board,
        latest: &Verdict,
        budget: f64,
        mean: &mut [f64],
        bout: usize,
        control: &Control,
    ) -> Result<()> {
        let cost = |site: u32| board.columns.cost_of(site).max(1e-9 * budget).max(1e-200);
        let count = (20.0 * budget / cost(latest.sites[0].1)).clamp(200.0, 4000.0) as usize;
        let mut active = latest.pool(count);
        let seed = 0.1 * budget / active.iter().map(|&site| cost(site)).sum::<f64>();
        active.iter().for_each(|&site| self.amounts[site as usize] = self.amounts[site as usize].max(seed.min(1.0)));
        active.extend(latest.sites.iter().map(|site| site.1).filter(|&site| self.amounts[site as usize] > seed / 4.0));
        active.sort_unstable();
        active.dedup();
        let mut amounts = Vec::from_iter(active.iter().map(|&site| self.amounts[site as usize]));
        let follow = 0.8 / (4 + bout) as f64;
        let mut last: Option<Vec<f64>> = None;
        for _ in 0..ROUNDS {
            let values = self.grid.values(&self.prices, board, &active, control)?;
            let spent: f64 = active.iter().zip(&amounts).map(|(&site, amount)| amount * cost(site)).sum();
            let usual =
                (values.iter().zip(&amounts).map(|(value, amount)| value * amount).sum::<f64>() / spent).max(1e-200);
            for ((amount, value), &site) in amounts.iter_mut().zip(values).zip(&active) {
                *amount *= (EAGERNESS * (value / (usual * cost(site)) - 1.0)).clamp(-MOST_GROWTH, MOST_GROWTH).exp();
            }
            for _ in 0..2 {
                let spent: f64 = active.iter().zip(&amounts).map(|(&site, amount)| amount * cost(site)).sum();
                amounts.iter_mut().for_each(|amount| *amount = (*amount * budget.max(1e-200) / spent).clamp(1e-9, 1.0));
            }
            let depths = self
                .grid
                .depths(board, active.iter().copied().zip(amounts.iter().copied()).filter(|site| site.1 > 1e-4));
            // A price moves in step with the prices that matter, which are low when nearly all is covered.
            let step = PRICE_STEP * (usual * budget).clamp(0.02, 1.0).powf(0.85);
            self.move_prices(&depths, last.as_ref().unwrap_or(&depths), step);
            mean.iter_mut().zip(&self.prices).for_each(|(mean, price)| *mean += follow * (price - *mean));
            last = Some(depths);
            self.work += 0.025 * board.spans_in(&active) as f64 + 0.02 * self.prices.len() as f64;
        }
        self.amounts.fill(0.0);
        active.iter().zip(amounts).for_each(|(&site, amount)| self.amounts[site as usize] = amount);
        Ok(())
    }

    /// Each price heads off the shortfall that the last two depths point to.
    fn move_prices(&mut self, depths: &[f64], last: &[f64], step: f64) {
        let (width, lanes) = (self.grid.width, self.prices.len() / self.grid.width);
        for (cell, needs) in self.needs.iter().enumerate() {
            let is_plain = needs[0] == 0 || needs[1] == 0;
            let before = self.shares[cell];
            self.shares[cell] = (before + 0.5 * self.margin(&self.prices, cell)).clamp(0.0, 1.0);
            let share = if is_plain { 1.0 } else { 2.0 * self.shares[cell] - before };
            for (lane, at) in (0..lanes).map(|lane| (f64::from(needs[lane]), lane * width + cell)) {
                let shortfall = lane * share - (2.0 * depths[at] - last[at]);
                self.prices[at] =
                    if lane > 0.0 { (self.prices[at] + step * shortfall / lane).clamp(0.0, 1.0 / lane) } else { 0.0 };
            }
        }
    }

    /// What a unit of length in a cell is worth beyond the price of its viewers.
    fn margin(&self, prices: &[f64], cell: usize) -> f64 {
        let own = prices[cell..].iter().step_by(self.grid.width);
        1.0 - own.zip(self.needs[cell]).map(|(price, need)| price * f64::from(need)).sum::<f64>()
    }

    fn judge(
        &mut self,
        board: &Board,
        prices: &[f64],
        sites: &[u32],
        budget: f64,
        control: &Control,
    ) -> Result<Verdict> {
        let cost = |site: u32| board.columns.cost_of(site);
        let values = self.grid.values(prices, board, sites, control)?;
        self.work += 0.012 * board.spans_in(sites) as f64 + 0.05 * sites.len() as f64;
        let rate = |(&site, value): (&u32, &f64)| (value.max(0.0) / cost(site).max(1e-200), site);
        let mut ranked = Vec::from_iter(sites.iter().zip(&values).map(rate));
        ranked.sort_unstable_by_key(|&(rate, site)| (std::cmp::Reverse(rate.to_bits()), site));
        let mut spent = 0.0;
        let last_bought = ranked.iter().find(|&&(_, site)| {
            spent += cost(site);
            spent >= budget && cost(site) > 0.0
        });
        let slope = last_bought.map_or(0.0, |last| last.0);
        let surplus = |&(rate, site): &(f64, u32)| rate * cost(site).max(1e-200) - slope * cost(site);
        let of_cells: f64 =
            (0..self.grid.width).map(|cell| self.grid.length(cell) * self.margin(prices, cell).max(0.0)).sum();
        let bound = of_cells + slope * budget + ranked.iter().map(|site| surplus(site).max(0.0)).sum::<f64>() + 1e-12;
        Ok(Verdict {
            bound,
            slope,
            sites: ranked.iter().map(|site| (bound + surplus(site).min(0.0), site.1)).collect(),
        })
    }
}
