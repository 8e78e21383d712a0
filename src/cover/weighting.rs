//! This file finds cheap covers by row-weighting local search, after Gao, Yao, Weise and Li (2015).
//!
//! The search holds a set of columns that costs less than the best cover so far, and so leaves some rows unmet. Each
//! step adds the best column for one unmet row, and drops those that lose the least. Rows that stay unmet grow heavier,
//! so the search learns which are hard. When no row is unmet, it has a new best cover.

use super::matrix::Matrix;
use super::{Limit, cheaper};
use crate::error::Result;
use crate::support::progress::Control;

/// How many entries of the matrix the search handles in one unit of [work](Limit::work).
const ENTRIES_PER_WORK: f64 = 500.0;

const ABSENT: u32 = u32::MAX;

/// A set of small numbers, in no order.
pub(crate) struct Bag {
    pub members: Vec<u32>,
    places: Vec<u32>,
}

impl Bag {
    pub fn new(size: usize) -> Self {
        Self { members: Vec::new(), places: vec![ABSENT; size] }
    }

    pub fn contains(&self, member: u32) -> bool {
        self.places[member as usize] != ABSENT
    }

    /// Returns the index of `member` in `members`.
    pub fn place_of(&self, member: u32) -> usize {
        self.places[member as usize] as usize
    }

    pub fn insert(&mut self, member: u32) {
        self.places[member as usize] = self.members.len() as u32;
        self.members.push(member);
    }

    pub fn remove(&mut self, member: u32) {
        let place = std::mem::replace(&mut self.places[member as usize], ABSENT);
        self.members.swap_remove(place as usize);
        self.members.get(place as usize).inspect(|&&moved| self.places[moved as usize] = place);
    }
}

struct WeightingSearch<'a> {
    matrix: &'a Matrix,
    chosen: Bag,
    unmet: Bag,
    weights: Vec<i64>,
    /// For each row, how many chosen columns meet it, and their numbers joined by exclusive or.
    met_by: Vec<(u32, u32)>,
    /// The weight that a column would newly meet; or, if it is chosen, that it alone meets.
    scores: Vec<i64>,
    /// The step at which each column was last added or dropped.
    changed_at: Vec<u64>,
    step: u64,
    cost: f64,
    entries_handled: usize,
    rng: fastrand::Rng,
}

/// Searches from the columns `start`, which need not be a cover. Returns the cheapest cover that is found, and the work
/// that it took. Stops early at a cover that costs no more than `enough`.
pub(super) fn search(
    matrix: &Matrix,
    start: &[u32],
    enough: f64,
    limit: Limit,
    seed: u64,
    control: &Control,
) -> Result<(Vec<u32>, f64)> {
    let mut search = WeightingSearch::new(matrix, seed);
    start.iter().for_each(|&column| search.add(column));
    while let Some(&row) = search.unmet.members.first() {
        search.add(search.best_for(row));
    }
    let (mut best, mut best_cost) = (Vec::new(), f64::INFINITY);
    loop {
        if search.unmet.members.is_empty() {
            search.drop_needless();
            // The running sum drifts.
            search.cost = matrix.cost(&search.chosen.members);
            if best.is_empty() || cheaper(search.cost, best_cost) {
                (best, best_cost) = (search.chosen.members.clone(), search.cost);
            }
        }
        if best_cost <= enough * (1.0 + 1e-13)
            || search.work() > limit.work
            || (search.step.is_multiple_of(256) && limit.is_late(control))
        {
            return Ok((best, search.work()));
        }
        if search.step.is_multiple_of(256) {
            control.tick()?;
        }
        search.take_step(best_cost);
    }
}

impl<'a> WeightingSearch<'a> {
    fn new(matrix: &'a Matrix, seed: u64) -> Self {
        let (rows, columns) = (matrix.rows.len(), matrix.columns.len());
        let mut unmet = Bag::new(rows);
        (0..rows as u32).for_each(|row| unmet.insert(row));
        Self {
            matrix,
            chosen: Bag::new(columns),
            unmet,
            weights: vec![1; rows],
            met_by: vec![(0, 0); rows],
            scores: matrix.columns.iter().map(|rows| rows.len() as i64).collect(),
            changed_at: vec![0; columns],
            step: 0,
            cost: 0.0,
            entries_handled: 0,
            rng: fastrand::Rng::with_seed(seed),
        }
    }

    fn work(&self) -> f64 {
        self.entries_handled as f64 / ENTRIES_PER_WORK
    }

    fn take_step(&mut self, cost_to_beat: f64) {
        self.step += 1;
        let mut added = None;
        if !self.unmet.members.is_empty() {
            let row = self.unmet.members[self.rng.u32(..self.unmet.members.len() as u32) as usize];
            added = Some(self.best_for(row));
            added.inspect(|&column| self.add(column));
        }
        while !cheaper(self.cost, cost_to_beat) {
            let Some(column) = self.least_missed(added).or(added.take()) else { break };
            self.drop(column);
        }
        for index in 0..self.unmet.members.len() {
            let row = self.unmet.members[index];
            self.weights[row as usize] += 1;
            self.credit_columns_of(row, 1);
        }
    }

    fn worth(&self, column: u32) -> f64 {
        self.scores[column as usize] as f64 / self.matrix.costs[column as usize]
    }

    /// Returns the column of the unmet `row` that gains the most for its cost. A column that was just dropped is passed
    /// over, unless all of them were.
    fn best_for(&self, row: u32) -> u32 {
        let columns = &self.matrix.rows[row as usize];
        let is_free = |&&column: &&u32| self.step == 0 || self.changed_at[column as usize] + 2 < self.step;
        self.oldest_of_the_greatest(columns.iter().filter(is_free), 1.0).unwrap_or(columns[0])
    }

    fn least_missed(&mut self, but: Option<u32>) -> Option<u32> {
        self.entries_handled += 2 * self.chosen.members.len() + 20;
        self.oldest_of_the_greatest(self.chosen.members.iter().filter(|&&column| Some(column) != but), -1.0)
    }

    /// Returns the one of `columns` whose worth times `sign` is greatest. A tie goes to the column that has been
    /// unchanged the longest.
    fn oldest_of_the_greatest<'c>(&self, columns: impl Iterator<Item = &'c u32>, sign: f64) -> Option<u32> {
        let mut best = (f64::NEG_INFINITY, 0, None);
        for &column in columns {
            let (worth, since) = (sign * self.worth(column), self.changed_at[column as usize]);
            if worth > best.0 || (worth == best.0 && since < best.1) {
                best = (worth, since, Some(column));
            }
        }
        best.2
    }

    fn drop_needless(&mut self) {
        while let Some(column) = self.least_missed(None).filter(|&column| self.scores[column as usize] == 0) {
            self.drop(column);
        }
    }

    fn credit_columns_of(&mut self, row: u32, weight: i64) {
        let columns = &self.matrix.rows[row as usize];
        columns.iter().for_each(|&column| self.scores[column as usize] += weight);
        self.entries_handled += columns.len() + 4;
    }

    fn add(&mut self, column: u32) {
        let gain = self.scores[column as usize];
        for &row in &self.matrix.columns[column as usize] {
            let ((count, others), weight) = (self.met_by[row as usize], self.weights[row as usize]);
            self.met_by[row as usize] = (count + 1, others ^ column);
            match count {
                0 => {
                    self.unmet.remove(row);
                    self.credit_columns_of(row, -weight);
                }
                1 => self.scores[others as usize] -= weight,
                _ => {}
            }
        }
        self.chosen.insert(column);
        self.note_change(column, gain, 1.0);
    }

    fn drop(&mut self, column: u32) {
        let loss = self.scores[column as usize];
        for &row in &self.matrix.columns[column as usize] {
            let ((count, others), weight) = (self.met_by[row as usize], self.weights[row as usize]);
            self.met_by[row as usize] = (count - 1, others ^ column);
            match count {
                1 => {
                    self.unmet.insert(row);
                    self.credit_columns_of(row, weight);
                }
                2 => self.scores[(others ^ column) as usize] += weight,
                _ => {}
            }
        }
        self.chosen.remove(column);
        self.note_change(column, loss, -1.0);
    }

    /// Records that `column` was added or dropped. What it gained by coming is what it would lose by going, so its
    /// score stays.
    fn note_change(&mut self, column: u32, score: i64, sign: f64) {
        let column = column as usize;
        (self.scores[column], self.changed_at[column]) = (score, self.step);
        self.cost += sign * self.matrix.costs[column];
        self.entries_handled += 4 * self.matrix.columns[column].len();
    }
}
