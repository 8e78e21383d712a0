//! This file solves a set cover that gains rows as it is solved, and may be too hard to prove. The problem is reduced,
//! and split into parts. A local search finds covers, and HiGHS finds bounds. All lists of columns are in increasing
//! order.

use std::collections::HashMap;

use super::anchor::{among, stay_close};
use super::matrix::Matrix;
use super::{CoverSolution, Limit, cheaper, reduce, search, weighting};
use crate::error::Result;
use crate::support::progress::Control;
use crate::support::spans::Spans;
use crate::support::{memory, parallel};

/// A part's columns and rows, by which it is known again.
type PartKey = (Vec<u32>, Vec<Vec<u32>>);

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// The search is to meet the new rows at no more cost.
    Repair,
    /// The search is to make the cover as cheap as it can.
    Cheapen,
}

pub(crate) struct GrowingCover<'a> {
    costs: &'a [f64],
    /// The rows, none of which holds all of another.
    rows: Vec<Spans<u32>>,
    /// For each column, how many rows have held it. Of columns that serve alike, one with more is the safer choice.
    hits: Vec<u32>,
    /// The forced columns and the parts, until a row is added.
    reduced: Option<(Vec<u32>, Vec<Matrix>)>,
    proven: HashMap<PartKey, CoverSolution>,
    threads: usize,
    searches: u64,
    work: f64,
}

impl<'a> GrowingCover<'a> {
    pub fn new(costs: &'a [f64], threads: usize) -> Result<Self> {
        let hits = memory::collect(std::iter::repeat_n(0, costs.len()))?;
        Ok(Self {
            costs,
            rows: Vec::new(),
            hits,
            reduced: None,
            proven: HashMap::new(),
            threads,
            searches: 0,
            work: 0.0,
        })
    }

    fn cost(&self, columns: &[u32]) -> f64 {
        columns.iter().map(|&column| self.costs[column as usize]).sum()
    }

    /// Returns `columns`, and enough others to meet every row.
    pub fn with_enough(&self, columns: &[u32]) -> Vec<u32> {
        let mut unmet: Vec<&Spans<u32>> = self.rows.iter().filter(|row| among(columns, row).next().is_none()).collect();
        unmet.sort_by_cached_key(|row| std::cmp::Reverse(row.measure()));
        let (mut cover, mut counts) =
            (columns.to_vec(), vec![0_u32; if unmet.is_empty() { 0 } else { self.costs.len() }]);
        unmet.iter().flat_map(|row| row.members()).for_each(|column| counts[column as usize] += 1);
        while let Some(scarcest) = unmet.last() {
            let worth = |column: &u32| {
                let column = *column as usize;
                (f64::from(counts[column]) + f64::from(self.hits[column]) / 8.0) / self.costs[column].max(1e-200)
            };
            let column = scarcest.members().max_by(|a, b| worth(a).total_cmp(&worth(b))).unwrap_or_default();
            let met = unmet.extract_if(.., |row| row.contains(column));
            met.flat_map(|row| row.members()).for_each(|other| counts[other as usize] -= 1);
            cover.push(column);
        }
        cover.sort_unstable();
        cover
    }

    fn take_reduced(&mut self, control: &Control) -> Result<(Vec<u32>, Vec<Matrix>)> {
        if let Some(reduced) = self.reduced.take() {
            return Ok(reduced);
        }
        let whole = Matrix::from_spans(&self.rows, self.costs, control)?;
        self.work += 0.05 * whole.entries() as f64 + 0.01 * self.costs.len() as f64;
        let (forced, mut parts) = reduce::reduce(whole, control)?;
        parts.sort_by_key(|part| std::cmp::Reverse(part.entries()));
        Ok((forced, parts))
    }

    /// Returns, for each of `columns` that meets a row of `part`, the part's column that stands for it.
    fn standing_for(&self, part: &Matrix, columns: &[u32]) -> Vec<u32> {
        let mut rows_of = vec![Vec::new(); columns.len()];
        for (row, &origin) in (0..).zip(&part.origins) {
            among(columns, &self.rows[origin as usize]).for_each(|place| rows_of[place].push(row));
        }
        let stand_in = |(rows, name): (&Vec<u32>, &u32)| {
            let meets_all =
                |&&column: &&u32| rows.iter().all(|row| part.columns[column as usize].binary_search(row).is_ok());
            let able = part.rows[*rows.first()? as usize].iter().filter(meets_all).copied();
            let rank = |column: u32| (part.costs[column as usize], part.names[column as usize] != *name);
            able.min_by(|&a, &b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
        };
        let mut found: Vec<u32> = rows_of.iter().zip(columns).filter_map(stand_in).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Returns a cover that costs no more than `anchor` or `fresh`, and that keeps as many columns of `anchor` as it
    /// can.
    fn near_to(&self, anchor: &[u32], fresh: Vec<u32>) -> Vec<u32> {
        let mut cover = stay_close(&self.rows, self.costs, anchor, &fresh);
        let mut rows_of = vec![Vec::new(); cover.len()];
        let mut times_met = vec![0_u32; self.rows.len()];
        for (row, columns) in self.rows.iter().enumerate() {
            for place in among(&cover, columns) {
                rows_of[place].push(row);
                times_met[row] += 1;
            }
        }
        // The reductions know only the hardest rows, so each new column is chosen again against all the rows.
        for (column, rows) in cover.iter_mut().zip(rows_of).filter(|(column, _)| anchor.binary_search(column).is_err())
        {
            let mut sole_rows = rows.iter().filter(|&&row| times_met[row] == 1).map(|&row| &self.rows[row]);
            let Some(first) = sole_rows.next() else { continue };
            let able = sole_rows.fold(first.clone(), |able, row| able.intersection(row));
            let rank = |other: u32| {
                (-self.costs[other as usize], anchor.binary_search(&other).is_ok(), self.hits[other as usize])
            };
            let better =
                able.members().fold(*column, |best, other| if rank(other) > rank(best) { other } else { best });
            if better != *column {
                rows.iter().for_each(|&row| times_met[row] -= 1);
                self.rows.iter().zip(&mut times_met).for_each(|(row, times)| *times += u32::from(row.contains(better)));
                *column = better;
            }
        }
        cover.sort_unstable();
        cover.dedup();
        cover
    }

    /// Adds a row that requires one of `columns`, which must not be empty.
    pub fn add_row(&mut self, columns: Spans<u32>) {
        columns.members().for_each(|column| self.hits[column as usize] += 1);
        if !self.rows.iter().any(|known| is_within(known, &columns)) {
            self.rows.retain(|known| !is_within(&columns, known));
            self.rows.push(columns);
            self.reduced = None;
        }
    }

    /// Finds a cover by local search from `start`. The result is like `start` wherever that costs no more. `limit` is
    /// for each hundred rows that the reductions leave.
    pub fn search(&mut self, start: &[u32], aim: Aim, limit: Limit, control: &Control) -> Result<Vec<u32>> {
        let (forced, parts) = self.take_reduced(control)?;
        let mut columns = forced.clone();
        self.searches += 1;
        let search_part = |part: &Matrix, control: &Control| {
            let part_start = self.standing_for(part, start);
            let bound = self.proven.get(&key_of(part)).map_or_else(|| search::lower_bound(part), |known| known.bound);
            let enough = if aim == Aim::Repair { part.cost(&part_start).max(bound) } else { bound };
            let rows = part.rows.len() as f64 / 100.0;
            let limit = Limit { work: limit.work * rows * rows.min(1.0), ..limit };
            let (found, work) = weighting::search(part, &part_start, enough, limit, self.searches, control)?;
            Ok((part.named(CoverSolution { columns: found, ..CoverSolution::default() }).columns, work))
        };
        for (found, work) in parallel::map(self.threads, control, &parts, search_part)? {
            columns.extend(found);
            self.work += work;
        }
        self.reduced = Some((forced, parts));
        columns.sort_unstable();
        Ok(self.near_to(&self.with_enough(start), columns))
    }

    /// Returns a lower bound, and the best cover that is found on the way to it from `start`.
    pub fn prove(&mut self, start: &[u32], limit: Limit, control: &Control) -> Result<CoverSolution> {
        let start = &self.with_enough(start);
        let (forced, parts) = self.take_reduced(control)?;
        let open: usize =
            parts.iter().filter(|part| !self.proven.contains_key(&key_of(part))).map(Matrix::entries).sum();
        let prove_part = |part: &Matrix, control: &Control| match self.proven.get(&key_of(part)) {
            Some(known) => Ok(CoverSolution { work: 0.0, ..known.clone() }),
            None => {
                let limit = Limit { work: limit.work * part.entries() as f64 / open as f64, ..limit };
                prove_part(part, self.standing_for(part, start), limit, control)
            }
        };
        let solutions = parallel::map(self.threads, control, &parts, prove_part)?;
        let mut whole = CoverSolution { bound: self.cost(&forced), columns: forced.clone(), proven: true, work: 0.0 };
        self.proven.clear();
        for (part, solution) in parts.iter().zip(solutions) {
            whole.columns.extend(&solution.columns);
            whole.bound += solution.bound;
            whole.proven &= solution.proven;
            self.work += solution.work;
            if solution.proven {
                self.proven.insert(key_of(part), solution);
            }
        }
        self.reduced = Some((forced, parts));
        whole.columns.sort_unstable();
        Ok(CoverSolution { columns: self.near_to(start, whole.columns), ..whole })
    }

    /// Returns a cover that costs no more than `cover`, and is as like `anchor` as is easily made.
    pub fn drawn_to(&self, anchor: &[u32], cover: Vec<u32>) -> Vec<u32> {
        self.near_to(&self.with_enough(anchor), cover)
    }

    /// Returns the work done since the last call, in the units of [`Limit::work`].
    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work)
    }
}

/// Returns whether all the columns of `small` are in `large`.
fn is_within(small: &Spans<u32>, large: &Spans<u32>) -> bool {
    small[0].0 >= large[0].0 && small[small.len() - 1].1 <= large[large.len() - 1].1 && large.holds(small)
}

fn key_of(part: &Matrix) -> PartKey {
    (part.names.clone(), part.rows.clone())
}

fn prove_part(part: &Matrix, start: Vec<u32>, limit: Limit, control: &Control) -> Result<CoverSolution> {
    let effort = if cfg!(feature = "highs") { 20_000 } else { (20.0 * limit.work).min(2e9) as usize };
    let mut found = search::search(part, effort, limit.deadline, control)?;
    found.work = 0.05 * effort as f64;
    let (start, _) = weighting::search(part, &start, f64::INFINITY, limit, 0, control)?;
    if !found.proven && !cheaper(part.cost(&found.columns), part.cost(&start)) {
        found.proven = !cheaper(found.bound, part.cost(&start));
        found.columns = start;
    }
    #[cfg(feature = "highs")]
    if !found.proven && limit.work > 0.0 && !limit.is_late(control) {
        found = super::highs::improve(part, found, limit, control)?;
    }
    Ok(part.named(found))
}
