//! A greedy cover, a lower bound, and a short branch-and-reduce search to close the gap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use super::matrix::Matrix;
use super::reduce::reduce;
use super::{Solution, cheaper};
use crate::error::Result;
use crate::support::progress::Control;

/// The best cover found by handling about `effort` matrix entries.
pub(super) fn search(matrix: &Matrix, effort: usize, deadline: Option<Instant>, control: &Control) -> Result<Solution> {
    Search { effort, deadline, control }.solve(matrix, lower_bound(matrix), 0)
}

struct Search<'a, 'c> {
    effort: usize,
    deadline: Option<Instant>,
    control: &'a Control<'c>,
}

impl Search<'_, '_> {
    fn solve(&mut self, matrix: &Matrix, bound: f64, depth: usize) -> Result<Solution> {
        let mut best = Solution { columns: greedy(matrix), bound, proven: true };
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
            let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
            let Some(effort) = self.effort.checked_sub(matrix.entries() + 50).filter(|_| !late && depth < 100) else {
                return Ok(Solution { proven: false, ..best });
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
    let mut times_met = vec![0_u32; matrix.rows.len()];
    let mut chosen = Vec::new();
    while let Some(Reverse((_, column, promised))) = queue.pop() {
        let rows = &matrix.columns[column];
        match rows.iter().filter(|&&row| times_met[row as usize] == 0).count() {
            0 => {}
            fresh if fresh < promised => queue.push(price(column, fresh)),
            _ => {
                rows.iter().for_each(|&row| times_met[row as usize] += 1);
                chosen.push(column as u32);
            }
        }
    }
    chosen.retain(|&column| {
        let rows = &matrix.columns[column as usize];
        let needed = rows.iter().any(|&row| times_met[row as usize] == 1);
        if !needed {
            rows.iter().for_each(|&row| times_met[row as usize] -= 1);
        }
        needed
    });
    chosen
}

/// Gives each row in turn the highest price that keeps every column's rows within its cost. Any
/// cover pays each row's price at least once. The order matters, so the better of two is used.
fn lower_bound(matrix: &Matrix) -> f64 {
    let total_in_order_of = |key: &dyn Fn(&[u32]) -> usize| {
        let mut rows: Vec<&Vec<u32>> = matrix.rows.iter().collect();
        rows.sort_by_cached_key(|row| key(row));
        let mut left = matrix.costs.clone();
        let prices = rows.into_iter().map(|row| {
            let price = row.iter().map(|&column| left[column as usize]).fold(f64::INFINITY, f64::min);
            row.iter().for_each(|&column| left[column as usize] -= price);
            price
        });
        prices.sum::<f64>()
    };
    let by_crowding = total_in_order_of(&|row| row.iter().map(|&column| matrix.columns[column as usize].len()).sum());
    by_crowding.max(total_in_order_of(&|row| row[row.len() - 1] as usize))
}
