//! This module solves weighted set cover: it finds the cheapest columns that meet every row. It knows no terrain.
//!
//! A problem is reduced, then split into independent parts. A small part is solved by a short search, and HiGHS proves
//! the others. The caller adds rows and solves again, so the parts already proven are remembered.

mod anchor;
mod growing;
#[cfg(feature = "highs")]
mod highs;
mod matrix;
mod program;
mod reduce;
mod search;
mod weighting;

use std::collections::HashMap;
use std::time::Instant;

use crate::error::Result;
use crate::support::parallel;
use crate::support::progress::Control;
use crate::support::spans::Spans;
pub(crate) use growing::{Aim, GrowingCover};
use matrix::Matrix;
pub(crate) use program::{Program, cost_scale, grain};
pub(crate) use weighting::Bag;

/// The columns that meet every row, and what is known of the least cost.
#[derive(Clone, Default)]
pub(crate) struct CoverSolution {
    /// The chosen columns, in increasing order.
    pub columns: Vec<u32>,
    /// No cover costs less.
    pub bound: f64,
    /// Whether this cover is proven to be the cheapest.
    pub proven: bool,
    /// The work that was spent on the proof, in the units of [`Limit::work`].
    pub work: f64,
}

/// When the search for a proof stops.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub deadline: Option<Instant>,
    /// Work is counted, never timed, so that it ends at the same point on any machine. A unit is about a
    /// microsecond of one core.
    pub work: f64,
}

impl Limit {
    /// Returns whether the time is up, or the host has asked for the best so far.
    pub fn is_late(self, control: &Control) -> bool {
        control.is_asked_to_stop() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Returns whether cost `a` is less than `b` by more than the rounding of a sum.
pub(crate) fn cheaper(a: f64, b: f64) -> bool {
    a < b - (1e-13 * b).min(0.5)
}

pub(crate) struct SetCover<'a> {
    costs: &'a [f64],
    rows: Vec<Spans<u32>>,
    solved: HashMap<(Vec<u32>, Vec<Vec<u32>>), CoverSolution>,
    threads: usize,
    deadline: Option<Instant>,
}

impl<'a> SetCover<'a> {
    pub fn new(costs: &'a [f64], threads: usize, deadline: Option<Instant>) -> Self {
        Self { costs, rows: Vec::new(), solved: HashMap::new(), threads, deadline }
    }

    /// Adds a row that requires one of `columns`, which must not be empty.
    pub fn add_row(&mut self, columns: Spans<u32>) {
        self.rows.push(columns);
    }

    /// Finds the best cover that time allows. The result departs from `anchor`, a cover in increasing order, only where
    /// that saves something.
    pub fn solve(&mut self, anchor: &[u32], control: &Control) -> Result<CoverSolution> {
        self.rows.sort_by_key(|row| row[0]);
        let whole = Matrix::from_spans(&self.rows, self.costs, control)?;
        let (mut columns, parts) = reduce::reduce(whole, control)?;
        let mut bound: f64 = columns.iter().map(|&column| self.costs[column as usize]).sum();
        let mut proven = true;

        let (mut known, mut fresh) = (Vec::new(), Vec::new());
        for part in parts {
            match self.solved.remove(&(part.names.clone(), part.rows.clone())) {
                Some(solution) => known.push((part, solution)),
                None => fresh.push(part),
            }
        }
        fresh.sort_by_key(|part| std::cmp::Reverse(part.entries()));
        let threads = if fresh.iter().skip(1).map(Matrix::entries).sum::<usize>() > 200 { self.threads } else { 1 };
        let solutions =
            parallel::map(threads, control, &fresh, |part, control| solve_part(part, self.deadline, control))?;
        known.extend(fresh.into_iter().zip(solutions));
        self.solved.clear();
        for (part, solution) in known {
            columns.extend(&solution.columns);
            bound += solution.bound;
            proven &= solution.proven;
            self.solved.insert((part.names, part.rows), solution);
        }
        columns.sort_unstable();
        Ok(CoverSolution {
            columns: anchor::stay_close(&self.rows, self.costs, anchor, &columns),
            bound,
            proven,
            work: 0.0,
        })
    }
}

fn solve_part(part: &Matrix, deadline: Option<Instant>, control: &Control) -> Result<CoverSolution> {
    let effort = if cfg!(feature = "highs") { 20_000 } else { 5_000_000 };
    let found = search::search(part, effort, deadline, control)?;
    #[cfg(feature = "highs")]
    if !found.proven && deadline.is_none_or(|deadline| Instant::now() < deadline) {
        return Ok(part.named(highs::improve(part, found, Limit { deadline, work: f64::INFINITY }, control)?));
    }
    Ok(part.named(found))
}

#[cfg(test)]
mod tests;
