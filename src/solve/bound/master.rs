//! This file keeps the master problem: the installations that are the linear program's columns, and what the prices say
//! of every mast.
//!
//! This is column generation: the program has a few of the installations, its prices show which others would pay, and
//! those join it.
//!
//! An *installation* is a mast with its cameras. An *offer* is a cost on a mast, with the value that it buys at the
//! current prices.

use std::collections::{HashMap, HashSet};

use super::knapsack::{MastOffer, by_mast};
use super::lp::LinearProgram;
use crate::error::Result;
use crate::solve::model::{Choices, Installation, Mast};
use crate::solve::tuning::bound::{HANDICAP, IDLE_ROUNDS, LONGEST_RUN, NEIGHBOURS, NOISE};
use crate::support::memory;

pub(super) struct MasterColumn {
    pub installation: Installation,
    /// How much of the installation the program has bought.
    pub amount: f32,
    /// For how many rounds the amount has been next to 0.
    idle: usize,
}

pub(super) struct Master {
    pub columns: Vec<MasterColumn>,
    /// For each mast that has several columns, the price of the row that allows only one of them.
    mast_prices: HashMap<Mast, f32>,
    pub balance: f32,
    /// For each mast, a lower bound on the score of any plan that has it. See
    /// [`Goal::score`](crate::solve::model::Goal::score).
    least_scores: Vec<f64>,
    /// For each mast, how far its value fell short of its cost at the last prices, as a share of that cost.
    shortfalls: Vec<f32>,
}

impl Master {
    pub fn new(choices: Choices) -> Result<Self> {
        Ok(Self {
            columns: Vec::new(),
            mast_prices: HashMap::new(),
            balance: 1.0,
            least_scores: memory::collect(choices.masts().map(|_| f64::NEG_INFINITY))?,
            shortfalls: Vec::new(),
        })
    }

    /// Adds each of `installations` that is not yet a column, starting at `amount`.
    pub fn add(&mut self, installations: impl IntoIterator<Item = Installation>, amount: f32) {
        let mut known: HashSet<Installation> = self.columns.iter().map(|column| column.installation.clone()).collect();
        let fresh = installations.into_iter().filter(|installation| known.insert(installation.clone()));
        self.columns.extend(fresh.map(|installation| MasterColumn { installation, amount, idle: 0 }));
    }

    /// Adds the columns to `program`, which must already have its other rows. `entries_of` gives a column's cost in the
    /// objective and its entries in those rows. Returns the row that was added for each mast with several columns.
    pub fn write(
        &self,
        program: &mut LinearProgram,
        mut entries_of: impl FnMut(&Installation) -> (f64, Vec<(u32, f32)>),
    ) -> Vec<(Mast, u32)> {
        let mut masts = Vec::from_iter(self.columns.iter().map(|column| column.installation.mast));
        masts.sort_unstable();
        let shared = masts.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).map(|same| same[0]);
        let row_of = |mast| (mast, program.add_row(-1.0, self.mast_prices.get(&mast).copied().unwrap_or(0.0)));
        let rows = Vec::from_iter(shared.map(row_of));
        for MasterColumn { installation, amount, .. } in &self.columns {
            let (cost, mut entries) = entries_of(installation);
            let found = rows.binary_search_by_key(&installation.mast, |row| row.0);
            entries.extend(found.ok().map(|place| (rows[place].1, -1.0)));
            program.add_column(cost, 1.0, *amount, entries);
        }
        rows
    }

    /// Reads the amounts back from `program`, whose first columns these are. Drops the columns that have long been
    /// unused.
    pub fn read(&mut self, program: &LinearProgram, mast_rows: &[(Mast, u32)]) {
        self.mast_prices = mast_rows.iter().map(|&(mast, row)| (mast, program.prices[row as usize])).collect();
        for (column, &amount) in self.columns.iter_mut().zip(&program.values) {
            (column.amount, column.idle) = (amount, if amount > 1e-4 { 0 } else { column.idle + 1 });
        }
        self.columns.retain(|column| column.idle < IDLE_ROUNDS);
    }

    /// Returns the columns whose amount is over `least_amount`, the greatest first.
    pub fn support(&self, least_amount: f32) -> Vec<&MasterColumn> {
        let mut support = Vec::from_iter(self.columns.iter().filter(|column| column.amount > least_amount));
        support.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        support
    }

    /// Records what `offers` say of each mast. A plan's score is at least `bound`, and more by `score_per_value` for
    /// each unit of value by which one of its installations falls short of paying at `rate`. With `may_be_bare`, a mast
    /// is of use even with no camera.
    pub fn note(
        &mut self,
        offers: &[MastOffer],
        choices: Choices,
        rate: f64,
        bound: f64,
        score_per_value: f64,
        may_be_bare: bool,
    ) {
        let bare = |mast: Mast| -rate * choices.least_cost_with(mast, usize::from(!may_be_bare));
        let mut profits = Vec::from_iter(choices.masts().map(bare));
        for mast_offers in by_mast(offers) {
            let best = mast_offers.iter().map(|offer| offer.profit(rate)).fold(f64::NEG_INFINITY, f64::max);
            profits[mast_offers[0].mast.index()..][..mast_offers[0].masts as usize]
                .iter_mut()
                .for_each(|profit| *profit = profit.max(best));
        }
        for (score, profit) in self.least_scores.iter_mut().zip(&profits) {
            *score = score.max(bound - score_per_value * profit.min(0.0));
        }
        let shortfall =
            |(mast, profit): (Mast, f64)| (-profit / (rate * choices.least_cost_with(mast, 1)).max(1e-200)) as f32;
        self.shortfalls = choices.masts().zip(profits).map(shortfall).collect();
    }

    /// Forgets the masts' least scores, which hold for one goal alone.
    pub fn forget_scores(&mut self) {
        self.least_scores.fill(f64::NEG_INFINITY);
    }

    /// Returns whether `mast` could be in a plan whose score is at most `cutoff`.
    pub fn is_open(&self, mast: Mast, cutoff: f64) -> bool {
        self.least_scores[mast.index()] <= cutoff
    }

    /// Returns about `count` promising masts, the most promising first. Neighbours in the list are much alike, so each
    /// counts for less than a better one beside it.
    pub fn favoured(&self, count: usize, rng: &mut fastrand::Rng) -> Vec<Mast> {
        let mut ranked = Vec::new();
        for (block, shortfalls) in self.shortfalls.chunks(NEIGHBOURS).enumerate() {
            let mut neighbours = Vec::from_iter(shortfalls.iter().zip((block * NEIGHBOURS) as u32..));
            neighbours.sort_unstable_by(|a, b| a.0.total_cmp(b.0));
            let handicap = |rank: usize, rng: &mut fastrand::Rng| HANDICAP * rank as f32 + NOISE * rng.f32();
            ranked.extend(
                neighbours
                    .into_iter()
                    .enumerate()
                    .map(|(rank, (shortfall, mast))| (shortfall + handicap(rank, rng), Mast(mast))),
            );
        }
        if count < ranked.len() {
            ranked.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
            ranked.truncate(count);
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let bought = self.support(1e-3).into_iter().map(|column| column.installation.mast);
        bought.chain(ranked.into_iter().map(|(_, mast)| mast)).collect()
    }
}

/// Returns up to `count` of the `offers` that beat `rate`, the best first, and at most one from each run of
/// neighbouring masts.
pub(super) fn entering(
    offers: &[MastOffer],
    rate: f64,
    count: usize,
    is_column: impl Fn(&MastOffer) -> bool,
) -> Vec<MastOffer> {
    let best_of = |mast_offers: &[MastOffer]| {
        mast_offers.iter().copied().max_by(|a, b| a.profit(rate).total_cmp(&b.profit(rate)))
    };
    let mut paying = Vec::from_iter(
        by_mast(offers).filter_map(best_of).filter(|offer| offer.profit(rate) > 0.0 && !is_column(offer)),
    );
    paying.sort_by(|a, b| b.rate().total_cmp(&a.rate()));
    let (mut met, run) = (HashSet::new(), (paying.len() / count.max(1)).clamp(1, LONGEST_RUN));
    paying.into_iter().filter(|offer| met.insert(offer.mast.index() / run)).take(count).collect()
}
