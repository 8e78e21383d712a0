//! This file chooses, among covers that cost the same, one that is close to a given cover: the *anchor*.
//!
//! The caller's cover also meets the rows that it has not yet written down. Wherever a new cover
//! strays from it without saving anything, it only risks missing those.

use super::cheaper;
use crate::support::spans::Spans;

/// Mixes the covers `anchor` and `fresh` into one that costs no more than either.
///
/// The columns in just one of them fall into groups, linked by the rows that the shared columns do
/// not meet. Each group can be taken from either cover, whatever is done with the others.
pub(super) fn stay_close(rows: &[Spans<u32>], costs: &[f64], anchor: &[u32], fresh: &[u32]) -> Vec<u32> {
    let in_anchor = |column: &u32| anchor.binary_search(column).is_ok();
    let in_fresh = |column: &u32| fresh.binary_search(column).is_ok();
    let mut cover: Vec<u32> = anchor.iter().copied().filter(in_fresh).collect();
    let mut differing: Vec<u32> =
        anchor.iter().chain(fresh).copied().filter(|column| in_anchor(column) != in_fresh(column)).collect();
    differing.sort_unstable();

    let mut parent: Vec<usize> = (0..differing.len()).collect();
    for row in rows.iter().filter(|row| among(&cover, row).next().is_none()) {
        among(&differing, row).reduce(|first, other| {
            let (a, b) = (root(&mut parent, first), root(&mut parent, other));
            parent[b] = a;
            first
        });
    }
    let mut group_costs = vec![[0.0; 2]; differing.len()];
    for (index, column) in differing.iter().enumerate() {
        group_costs[root(&mut parent, index)][usize::from(in_anchor(column))] += costs[*column as usize];
    }
    for (index, column) in differing.iter().enumerate() {
        let [new, old] = group_costs[root(&mut parent, index)];
        if cheaper(new, old) != in_anchor(column) {
            cover.push(*column);
        }
    }
    cover.sort_unstable();
    cover
}

/// Returns the indices in `columns` of the columns that meet `row`.
pub(super) fn among(columns: &[u32], row: &Spans<u32>) -> impl Iterator<Item = usize> {
    let place = |column: u32| columns.partition_point(|&other| other < column);
    row.iter().flat_map(move |&(from, to)| (place(from)..columns.len()).take_while(move |&at| columns[at] < to))
}

fn root(parent: &mut [usize], mut member: usize) -> usize {
    while parent[member] != member {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    member
}
