//! This file solves a linear program approximately, from a warm start. A row's *price* is its dual value.
//!
//! The method is the primal-dual hybrid gradient, with Pock and Chambolle's diagonal steps (2011), and Halpern's
//! averaging with restarts (Lu and Yang, 2024). It only multiplies by the matrix, so rows and columns can come and go
//! between calls. No bound rests on its accuracy: [any prices give one](super::knapsack).

use crate::solve::tuning::bound::ITERATIONS_TO_RESTART;
use crate::solve::tuning::work;

/// A program that minimises `costs · x`, where `matrix x ≥ least` and each `x` is from 0 to its `most`.
#[derive(Default)]
pub(super) struct LinearProgram {
    least: Vec<f32>,
    costs: Vec<f32>,
    most: Vec<f32>,
    /// The matrix, column after column. Each entry is a row, and the coefficient there.
    entries: Vec<(u32, f32)>,
    ends: Vec<usize>,
    /// The value of each column, and the price of each row.
    pub values: Vec<f32>,
    pub prices: Vec<f32>,
}

impl LinearProgram {
    pub fn add_row(&mut self, least: f64, price: f32) -> u32 {
        self.least.push(least as f32);
        self.prices.push(price);
        self.least.len() as u32 - 1
    }

    pub fn add_column(&mut self, cost: f64, most: f32, value: f32, entries: impl IntoIterator<Item = (u32, f32)>) {
        self.costs.push(cost as f32);
        self.most.push(most);
        self.values.push(value);
        self.entries.extend(entries);
        self.ends.push(self.entries.len());
    }

    /// Returns the work of building the program and of running `restarts` restarts.
    pub fn work_to_improve(&self, restarts: usize) -> f64 {
        let visits = self.entries.len() + 6 * (self.least.len() + self.costs.len());
        work::LP_ENTRY * (visits * (restarts + 1) * ITERATIONS_TO_RESTART) as f64
    }

    fn columns(&self) -> impl Iterator<Item = &[(u32, f32)]> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.entries[start..end])
    }

    /// Moves the values and the prices toward the optimum. `balance` sets the steps of the prices against those of the
    /// values, and is adjusted to suit.
    pub fn improve(&mut self, restarts: usize, balance: &mut f32) {
        let mut row_sums = vec![1e-9; self.least.len()];
        self.entries.iter().for_each(|&(row, factor)| row_sums[row as usize] += factor.abs());
        let column_sums =
            Vec::from_iter(self.columns().map(|column| column.iter().fold(1e-9, |sum, entry| sum + entry.1.abs())));
        for _ in 0..restarts {
            let value_steps = Vec::from_iter(column_sums.iter().map(|sum| 0.99 / (*balance * sum)));
            let price_steps = Vec::from_iter(row_sums.iter().map(|sum| 0.99 * *balance / sum));
            let (values, prices) = self.iterate(&value_steps, &price_steps);
            let moved = |from: &[f32], to: &[f32], sums: &[f32]| {
                from.iter().zip(to).zip(sums).map(|((from, to), sum)| (to - from).powi(2) * sum).sum::<f32>().sqrt()
            };
            let ratio = moved(&self.prices, &prices, &row_sums) / moved(&self.values, &values, &column_sums);
            if ratio.is_normal() {
                *balance = (*balance * (ratio / *balance).clamp(0.25, 4.0).sqrt().sqrt()).clamp(1e-4, 1e4);
            }
            (self.values, self.prices) = (values, prices);
        }
    }

    /// Returns the values and the prices after the iterations of one restart. Each iteration takes a step, doubles it,
    /// and then draws back a little toward where the restart began.
    fn iterate(&self, value_steps: &[f32], price_steps: &[f32]) -> (Vec<f32>, Vec<f32>) {
        let (mut values, mut prices) = (self.values.clone(), self.prices.clone());
        let mut activity = vec![0.0; prices.len()];
        for iteration in 1..=ITERATIONS_TO_RESTART {
            let (is_last, pull) = (iteration == ITERATIONS_TO_RESTART, 1.0 / (iteration + 1) as f32);
            activity.fill(0.0);
            for (column, entries) in self.columns().enumerate() {
                let slope = self.costs[column] - worth_at(entries, &prices);
                let stepped = (values[column] - value_steps[column] * slope).clamp(0.0, self.most[column]);
                let doubled = 2.0 * stepped - values[column];
                if doubled.abs() > 1e-7 {
                    entries.iter().for_each(|&(row, factor)| activity[row as usize] += factor * doubled);
                }
                let drawn_back = doubled + pull * (self.values[column] - doubled);
                values[column] = if is_last { stepped } else { drawn_back };
            }
            for (row, price) in prices.iter_mut().enumerate() {
                let stepped = (*price + price_steps[row] * (self.least[row] - activity[row])).max(0.0);
                let doubled = 2.0 * stepped - *price;
                *price = if is_last { stepped } else { doubled + pull * (self.prices[row] - doubled) };
            }
        }
        (values, prices)
    }
}

/// Returns the dot product of `entries` and `prices`. Four sums run side by side, so that each addition need not wait
/// for the last.
#[inline]
fn worth_at(entries: &[(u32, f32)], prices: &[f32]) -> f32 {
    let (fours, rest) = entries.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for four in fours {
        (0..4).for_each(|lane| sums[lane] += four[lane].1 * prices[four[lane].0 as usize]);
    }
    rest.iter().fold(sums.iter().sum(), |sum, &(row, factor)| sum + factor * prices[row as usize])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_of_five_rows_takes_half_of_each_column() {
        let (mut program, mut balance) = (LinearProgram::default(), 1.0);
        (0..5).for_each(|_| _ = program.add_row(1.0, 0.0));
        (0..5).for_each(|row| program.add_column(2.0, 1.0, 0.1 * row as f32, [(row, 1.0), ((row + 1) % 5, 1.0)]));
        program.improve(20, &mut balance);
        assert!(program.values.iter().all(|value| (value - 0.5).abs() < 1e-4), "{:?}", program.values);
        assert!(program.prices.iter().all(|price| (price - 1.0).abs() < 1e-4), "{:?}", program.prices);
    }
}
