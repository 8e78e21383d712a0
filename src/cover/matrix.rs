//! This file stores a set cover problem as a sparse matrix, both by rows and by columns.

use super::CoverSolution;
use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::Spans;

/// A set cover problem. Each row's columns and each column's rows are in increasing order.
#[derive(Clone, Default)]
pub(super) struct Matrix {
    /// For each row, its columns.
    pub rows: Vec<Vec<u32>>,
    /// For each column, its rows.
    pub columns: Vec<Vec<u32>>,
    pub costs: Vec<f64>,
    /// For each column, its *name*: the number by which the caller knows it.
    pub names: Vec<u32>,
    /// For a part of a larger matrix, the row of that one which each of its rows came from.
    pub origins: Vec<u32>,
}

impl Matrix {
    pub fn new(rows: Vec<Vec<u32>>, costs: Vec<f64>, names: Vec<u32>) -> Self {
        let mut sizes = vec![0; costs.len()];
        rows.iter().flatten().for_each(|&column| sizes[column as usize] += 1);
        let mut columns: Vec<Vec<u32>> = sizes.into_iter().map(Vec::with_capacity).collect();
        for (index, row) in rows.iter().enumerate() {
            row.iter().for_each(|&column| columns[column as usize].push(index as u32));
        }
        Self { rows, columns, costs, names, origins: Vec::new() }
    }

    /// Builds the matrix of `rows`. It has only the columns that no neighbour makes needless, which are few when rows
    /// are long runs.
    pub fn from_spans(rows: &[Spans<u32>], costs: &[f64], control: &Control) -> Result<Self> {
        let names = useful_columns(rows, costs)?;
        let mut count = 0;
        let rank = memory::collect((0..costs.len() as u32 + 1).map(|column| {
            count += usize::from(names.get(count).is_some_and(|&name| name < column));
            count as u32
        }))?;
        let ranks = |&(from, to): &(u32, u32)| rank[from as usize]..rank[to as usize];
        let size = |row: &Spans<u32>| row.iter().map(|span| ranks(span).len()).sum::<usize>();
        memory::headroom(16 * rows.iter().map(size).sum::<usize>() + 256 * (rows.len() + names.len()))?;
        let mut lists = Vec::with_capacity(rows.len());
        for batch in rows.chunks(1024) {
            control.tick()?;
            lists.extend(batch.iter().map(|row| {
                let mut list = Vec::with_capacity(size(row));
                row.iter().for_each(|span| list.extend(ranks(span)));
                list
            }));
        }
        control.tick()?;
        Ok(Self::new(lists, names.iter().map(|&name| costs[name as usize]).collect(), names))
    }

    pub fn entries(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    pub fn cost(&self, columns: &[u32]) -> f64 {
        columns.iter().map(|&column| self.costs[column as usize]).sum()
    }

    /// Returns `solution` with its columns changed to their names.
    pub fn named(&self, mut solution: CoverSolution) -> CoverSolution {
        solution.columns.iter_mut().for_each(|column| *column = self.names[*column as usize]);
        solution
    }
}

/// Returns the columns that no neighbour makes needless.
///
/// Between two places where some row starts or stops, all columns are alike but for cost, and the cheapest stands for
/// them. That column is needless too if, going one way, rows only join until a column as cheap is reached.
fn useful_columns(rows: &[Spans<u32>], costs: &[f64]) -> Result<Vec<u32>> {
    const STARTS: u8 = 1;
    const STOPS: u8 = 2;
    let mut flags = memory::collect(std::iter::repeat_n(0, costs.len() + 1))?;
    for &(from, to) in rows.iter().flat_map(|row| row.iter()) {
        flags[from as usize] |= STARTS;
        flags[to as usize] |= STOPS;
    }
    let breaks: Vec<usize> = (0..flags.len()).filter(|&at| flags[at] != 0).collect();
    let mut kept: Vec<Option<usize>> = (breaks.windows(2))
        .map(|pair| {
            // Among equals the middle one has the most room on both sides.
            let middle = (pair[0] + pair[1]) / 2;
            Some((pair[0]..pair[1]).fold(middle, |best, at| if costs[at] < costs[best] { at } else { best }))
        })
        .collect();
    let mut prune = |order: &mut dyn Iterator<Item = (usize, bool)>| {
        let mut least = f64::INFINITY;
        for (piece, has_own_rows) in order {
            if has_own_rows {
                least = f64::INFINITY;
            }
            kept[piece] = kept[piece].filter(|&column| costs[column] < least);
            least = kept[piece].map_or(least, |column| costs[column]);
        }
    };
    let pieces = 0..breaks.len().saturating_sub(1);
    prune(&mut pieces.clone().map(|piece| (piece, flags[breaks[piece]] & STARTS != 0)));
    prune(&mut pieces.rev().map(|piece| (piece, flags[breaks[piece + 1]] & STOPS != 0)));
    Ok(kept.into_iter().flatten().map(|column| column as u32).collect())
}
