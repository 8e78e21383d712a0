//! This file finds a greedy cover and a lower bound, and runs a short branch-and-reduce search to close the gap between
//! them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use super::matrix::Matrix;
use super::reduce::reduce;
use super::{CoverSolution, Limit, cheaper};
use crate::error::Result;
use crate::support::progress::Control;

/// Returns the best cover that is found by handling about `effort` matrix entries.
pub(super) fn search(
    matrix: &Matrix,
    effort: usize,
    deadline: Option<Instant>,
    control: &Control,
) -> Result<CoverSolution> {
    BranchSearch { effort, deadline, control }.solve(matrix, lower_bound(matrix), 0)
}

struct BranchSearch<'a, 'c> {
    effort: usize,
    deadline: Option<Instant>,
    control: &'a Control<'c>,
}

impl BranchSearch<'_, '_> {
    fn solve(&mut self, matrix: &Matrix, bound: f64, depth: usize) -> Result<CoverSolution> {
        let mut best = CoverSolution { columns: first_cover(matrix), bound, proven: true, work: 0.0 };
        // One column of this row is in the cover. Each branch takes one and bars those tried before.
        let middle = matrix.rows.len() / 2;
        let row = (0..matrix.rows.len()).min_by_key(|&row| (matrix.rows[row].len(), row.abs_diff(middle)));
        let mut choices = row.map(|row| matrix.rows[row].clone()).unwrap_or_default();
        choices.sort_by_key(|&column| Reverse(matrix.columns[column as usize].len()));
        for (tried, &column) in choices.iter().enumerate() {
            if !cheaper(bound, matrix.cost(&best.columns)) {
                break;
            }
            self.control.tick()?;
            let late = Limit { deadline: self.deadline, work: 0.0 }.is_late(self.control);
            let Some(effort) = self.effort.checked_sub(matrix.entries() + 50).filter(|_| !late && depth < 100) else {
                return Ok(CoverSolution { proven: false, ..best });
            };
            self.effort = effort;
            let unmet = matrix.rows.iter().filter(|row| row.binary_search(&column).is_err());
            let rows: Vec<Vec<u32>> = unmet
                .map(|row| row.iter().copied().filter(|other| !choices[..tried].contains(other)).collect())
                .collect();
            if rows.iter().any(Vec::is_empty) {
                continue;
            }
            let rest = Matrix::new(rows, matrix.costs.clone(), (0..matrix.costs.len() as u32).collect());
            let (mut columns, parts) = reduce(rest, self.control)?;
            columns.push(column);
            let bounds: Vec<f64> = parts.iter().map(lower_bound).collect();
            if !cheaper(matrix.cost(&columns) + bounds.iter().sum::<f64>(), matrix.cost(&best.columns)) {
                continue;
            }
            for (part, bound) in parts.iter().zip(bounds) {
                let found = part.named(self.solve(part, bound, depth + 1)?);
                best.proven &= found.proven;
                columns.extend(found.columns);
            }
            if cheaper(matrix.cost(&columns), matrix.cost(&best.columns)) {
                best.columns = columns;
            }
        }
        if best.proven || !cheaper(bound, matrix.cost(&best.columns)) {
            (best.bound, best.proven) = (matrix.cost(&best.columns), true);
        }
        Ok(best)
    }
}

/// Takes the column with the least cost for each row that it newly meets, until all are met, and
/// then drops those that later ones made needless.
fn greedy(matrix: &Matrix) -> Vec<u32> {
    // Costs are never negative, so their bits sort as they do.
    let price = |column: usize, rows: usize| Reverse(((matrix.costs[column] / rows as f64).to_bits(), column, rows));
    let mut queue: BinaryHeap<_> =
        matrix.columns.iter().enumerate().map(|(column, rows)| price(column, rows.len())).collect();
    let mut is_met = vec![false; matrix.rows.len()];
    let mut chosen = Vec::new();
    while let Some(Reverse((_, column, promised))) = queue.pop() {
        let rows = &matrix.columns[column];
        match rows.iter().filter(|&&row| !is_met[row as usize]).count() {
            0 => {}
            fresh if fresh < promised => queue.push(price(column, fresh)),
            _ => {
                rows.iter().for_each(|&row| is_met[row as usize] = true);
                chosen.push(column as u32);
            }
        }
    }
    pruned(matrix, chosen)
}

/// Drops from `cover` each column, in order, that the rest make needless.
fn pruned(matrix: &Matrix, mut cover: Vec<u32>) -> Vec<u32> {
    let mut times_met = vec![0_u32; matrix.rows.len()];
    cover.iter().flat_map(|&column| &matrix.columns[column as usize]).for_each(|&row| times_met[row as usize] += 1);
    cover.retain(|&column| {
        let rows = &matrix.columns[column as usize];
        let needed = rows.iter().any(|&row| times_met[row as usize] == 1);
        if !needed {
            rows.iter().for_each(|&row| times_met[row as usize] -= 1);
        }
        needed
    });
    cover
}

/// Returns a lower bound and a cover, by dual ascent on the rows as sorted by `order`.
///
/// Each row in turn gets the highest price that keeps every column's rows within its cost. Any cover
/// pays each row's price at least once, so their sum is the bound. The columns whose costs are used up
/// are the cover. Where rows are runs of columns and go in order of their ends, the two are equal.
fn priced(matrix: &Matrix, order: impl Fn(&[u32]) -> usize) -> (f64, Vec<u32>) {
    let mut rows: Vec<&Vec<u32>> = matrix.rows.iter().collect();
    rows.sort_by_cached_key(|row| order(row));
    let (mut left, mut bound, mut cover) = (matrix.costs.clone(), 0.0, Vec::new());
    let mut taken = vec![false; left.len()];
    for row in rows {
        let scarcest = row.iter().rev().map(|&column| column as usize).min_by(|&a, &b| left[a].total_cmp(&left[b]));
        let Some(column) = scarcest.filter(|_| !row.iter().any(|&column| taken[column as usize])) else { continue };
        let price = left[column];
        row.iter().for_each(|&column| left[column as usize] -= price);
        bound += price;
        taken[column] = true;
        cover.push(column as u32);
    }
    cover.reverse();
    (bound, cover)
}

fn by_end(row: &[u32]) -> usize {
    row[row.len() - 1] as usize
}

/// Returns a lower bound on the cost of a cover. The order of the rows matters, so the better of two orders is used.
pub(super) fn lower_bound(matrix: &Matrix) -> f64 {
    let by_crowding = |row: &[u32]| row.iter().map(|&column| matrix.columns[column as usize].len()).sum();
    priced(matrix, by_crowding).0.max(priced(matrix, by_end).0)
}

fn first_cover(matrix: &Matrix) -> Vec<u32> {
    let (a, b) = (greedy(matrix), pruned(matrix, priced(matrix, by_end).1));
    if cheaper(matrix.cost(&b), matrix.cost(&a)) { b } else { a }
}
