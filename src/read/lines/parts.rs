//! Finds where the parts of a multi-part line meet, and joins them.

use std::collections::{HashMap, HashSet};

use crate::read::features::Vertices;

/// Returns a hash key for `point`. Adding zero gives -0 and +0 the same key.
pub(super) fn key(point: [f64; 2]) -> [u64; 2] {
    point.map(|value| (value + 0.0).to_bits())
}

pub(super) fn have_an_end_in_common(parts: &[Vertices]) -> bool {
    let mut ends =
        parts.iter().filter(|part| part.first() != part.last()).flat_map(|part| [part[0], part[part.len() - 1]]);
    let mut met = HashSet::new();
    ends.any(|end| !met.insert(key(end)))
}

/// Joins `parts` that meet end to start: consecutive parts first, then any others where there is no fork.
pub(in crate::read) fn joined(parts: Vec<Vertices>) -> Vec<Vertices> {
    let is_open = |part: &Vertices| part.first() != part.last();
    let mut runs: Vec<Vertices> = Vec::new();
    for part in parts {
        match runs.last_mut() {
            Some(run) if run.last() == part.first() => run.extend(part),
            _ => runs.push(part),
        }
    }
    let mut meetings: HashMap<[u64; 2], [Vec<usize>; 2]> = HashMap::new();
    for (index, run) in runs.iter().enumerate().filter(|(_, run)| is_open(run)) {
        meetings.entry(key(run[run.len() - 1])).or_default()[0].push(index);
        meetings.entry(key(run[0])).or_default()[1].push(index);
    }
    let (mut next, mut follows) = (vec![None; runs.len()], vec![false; runs.len()]);
    for [ending, starting] in meetings.values() {
        if let (&[before], &[after]) = (&ending[..], &starting[..]) {
            (next[before], follows[after]) = (Some(after), true);
        }
    }
    // Chains are followed from the runs that follow no other. The runs that are left after that form rings.
    let heads = (0..runs.len()).filter(|&index| !follows[index]).chain(0..runs.len());
    let chains = heads.map(|head| {
        let mut chain = Vec::new();
        for index in std::iter::successors(Some(head), |&index| next[index]) {
            if runs[index].is_empty() {
                break;
            }
            chain.extend(std::mem::take(&mut runs[index]));
        }
        chain
    });
    chains.filter(|chain| !chain.is_empty()).collect()
}
