//! This file reduces a set cover without changing its least cost, and splits it into independent parts.
//!
//! - A row with one column forces it, and a free column may as well be taken.
//! - A row that holds all of another row's columns is met whenever that one is.
//! - A column whose rows are all met by one that costs no more is needless.
//!
//! Only a row or column that has just lost something can newly be part of another, so each pass
//! looks at those alone.

use super::matrix::Matrix;
use crate::error::Result;
use crate::support::progress::Control;

/// The rows, or the columns, while they are being reduced.
struct Lists {
    lists: Vec<Vec<u32>>,
    gone: Vec<bool>,
    /// Each list's members, hashed to bits. A subset has no bit that its superset lacks.
    signature: Vec<u64>,
    /// The lists that still hold a member which has been removed.
    stale: Vec<u32>,
    is_stale: Vec<bool>,
}

impl Lists {
    fn new(lists: Vec<Vec<u32>>) -> Self {
        let count = lists.len();
        Self {
            lists,
            gone: vec![false; count],
            signature: vec![0; count],
            stale: (0..count as u32).collect(),
            is_stale: vec![true; count],
        }
    }

    fn remove(&mut self, index: usize, across: &mut Self) {
        self.gone[index] = true;
        for member in std::mem::take(&mut self.lists[index]) {
            if !std::mem::replace(&mut across.is_stale[member as usize], true) {
                across.stale.push(member);
            }
        }
    }

    /// Brings the stale lists up to date, and returns them in order.
    fn refresh(&mut self, across: &Self) -> Vec<usize> {
        let mut changed: Vec<usize> =
            self.stale.drain(..).map(|index| index as usize).filter(|&index| !self.gone[index]).collect();
        changed.sort_unstable();
        for &index in &changed {
            self.is_stale[index] = false;
            self.lists[index].retain(|&member| !across.gone[member as usize]);
            self.signature[index] = self.lists[index].iter().fold(0, |bits, member| bits | 1 << (member % 64));
        }
        changed
    }

    /// Returns the member of list `index` that is in the fewest lists. Every superset holds it.
    fn rarest(&self, index: usize, across: &Self) -> Option<usize> {
        self.lists[index].iter().map(|&member| member as usize).min_by_key(|&member| across.lists[member].len())
    }

    /// Returns whether the list `small` is part of another, `large`.
    #[inline]
    fn is_within(&self, small: usize, large: usize) -> bool {
        if self.signature[small] & !self.signature[large] != 0 || small == large {
            return false;
        }
        let (small, large) = (&self.lists[small], &self.lists[large]);
        if small.len() > large.len() || small.last() > large.last() {
            return false;
        }
        let mut rest = large.iter();
        small.iter().all(|member| rest.find(|&other| other >= member) == Some(member))
    }
}

/// Reduces `matrix`. Returns the names of the columns that can be taken at once, and the parts that are left.
pub(super) fn reduce(matrix: Matrix, control: &Control) -> Result<(Vec<u32>, Vec<Matrix>)> {
    let Matrix { rows, columns, costs, names, .. } = matrix;
    let (mut rows, mut columns) = (Lists::new(rows), Lists::new(columns));
    let mut taken = Vec::new();
    let mut take = |column: usize, rows: &mut Lists, columns: &mut Lists| {
        taken.push(names[column]);
        columns.gone[column] = true;
        for row in std::mem::take(&mut columns.lists[column]) {
            rows.remove(row as usize, columns);
        }
    };
    for column in (0..costs.len()).filter(|&column| costs[column] == 0.0) {
        if columns.lists[column].iter().any(|&row| !rows.gone[row as usize]) {
            take(column, &mut rows, &mut columns);
        }
    }
    while !rows.stale.is_empty() || !columns.stale.is_empty() {
        let mut changed = rows.refresh(&columns);
        changed.sort_by_key(|&row| rows.lists[row].len());
        for (count, row) in changed.into_iter().enumerate() {
            if count % 64 == 63 {
                control.tick()?;
            }
            if let [column] = rows.lists[row][..] {
                take(column as usize, &mut rows, &mut columns);
            } else if let Some(column) = rows.rarest(row, &columns) {
                for at in 0..columns.lists[column].len() {
                    let other = columns.lists[column][at] as usize;
                    if rows.is_within(row, other) {
                        rows.remove(other, &mut columns);
                    }
                }
            }
        }
        for (count, column) in columns.refresh(&rows).into_iter().enumerate() {
            if count % 64 == 63 {
                control.tick()?;
            }
            let serves_for =
                |&other: &u32| costs[other as usize] <= costs[column] && columns.is_within(column, other as usize);
            if columns.rarest(column, &rows).is_none_or(|row| rows.lists[row].iter().any(serves_for)) {
                columns.remove(column, &mut rows);
            }
        }
    }
    Ok((taken, split(&rows.lists, &columns.lists, &costs, &names)))
}

/// Returns a matrix for each group of rows that shares no column with the rest.
fn split(rows: &[Vec<u32>], columns: &[Vec<u32>], costs: &[f64], names: &[u32]) -> Vec<Matrix> {
    let mut reached = vec![false; rows.len()];
    let mut place = vec![u32::MAX; columns.len()];
    let mut parts = Vec::new();
    for start in (0..rows.len()).filter(|&row| !rows[row].is_empty()) {
        if std::mem::replace(&mut reached[start], true) {
            continue;
        }
        let (mut part_rows, mut part_columns, mut next) = (vec![start], Vec::new(), 0);
        while let Some(&row) = part_rows.get(next) {
            next += 1;
            for column in rows[row].iter().map(|&column| column as usize) {
                if std::mem::replace(&mut place[column], 0) == u32::MAX {
                    part_columns.push(column);
                    let fresh = columns[column].iter().map(|&row| row as usize);
                    part_rows.extend(fresh.filter(|&row| !std::mem::replace(&mut reached[row], true)));
                }
            }
        }
        part_columns.sort_unstable();
        part_columns.iter().zip(0..).for_each(|(&column, index)| place[column] = index);
        let renumbered = |row: usize| rows[row].iter().map(|&column| place[column as usize]).collect();
        let mut lists: Vec<(Vec<u32>, u32)> = part_rows.iter().map(|&row| (renumbered(row), row as u32)).collect();
        lists.sort_unstable();
        let (lists, origins) = lists.into_iter().unzip();
        let part = Matrix::new(
            lists,
            part_columns.iter().map(|&column| costs[column]).collect(),
            part_columns.iter().map(|&column| names[column]).collect(),
        );
        parts.push(Matrix { origins, ..part });
    }
    parts
}
