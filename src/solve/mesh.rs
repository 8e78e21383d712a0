//! The *mesh*, which is the graph of radio hops among the masts of one layout. It says which masts reach each other,
//! which depend on others, and which could be removed.
//!
//! Each query takes time roughly in proportion to the number of hops.

use std::collections::BinaryHeap;
use std::ops::Range;

/// A graph of hops, in which a mast is identified by its index in the lists.
#[derive(Clone, Default)]
pub(crate) struct Mesh {
    pub neighbours: Vec<Vec<usize>>,
    pub is_gateway: Vec<bool>,
}

impl Mesh {
    pub fn gateways(&self) -> Vec<usize> {
        (0..self.is_gateway.len()).filter(|&mast| self.is_gateway[mast]).collect()
    }

    /// Returns the masts that `from` reach and that are not yet `met`, the fewest hops away first, and marks them as
    /// met.
    fn spread(&self, from: &[usize], met: &mut [bool]) -> Vec<usize> {
        let mut found = Vec::from_iter(from.iter().copied().filter(|&mast| !std::mem::replace(&mut met[mast], true)));
        let mut done = 0;
        while let Some(&mast) = found.get(done) {
            found.extend(self.neighbours[mast].iter().filter(|&&other| !std::mem::replace(&mut met[other], true)));
            done += 1;
        }
        found
    }

    /// Returns the masts that `from` reaches and that are not yet `met`, and marks them as met. The gateways count as
    /// reaching each other.
    pub fn spread_with_gateways(&self, from: usize, met: &mut [bool]) -> Vec<usize> {
        let mut found = self.spread(&[from], met);
        if found.iter().any(|&mast| self.is_gateway[mast]) {
            found.extend(self.spread(&self.gateways(), met));
        }
        found
    }

    /// Returns the groups of masts that reach each other. The gateways are all in one group, which comes first. Each
    /// group starts with its gateways, or else with its first mast, and goes on by the number of hops from there.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut met = vec![false; self.neighbours.len()];
        let mut groups = vec![self.spread(&self.gateways(), &mut met)];
        groups.extend((0..met.len()).map(|mast| self.spread(&[mast], &mut met)));
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Finds where each mast's failure would split `group`, one of the [`groups`](Self::groups), by Hopcroft and
    /// Tarjan's search for articulation points.
    pub fn splits(&self, group: &[usize]) -> Splits {
        let (count, gateways) = (self.neighbours.len(), self.gateways());
        let mut splits = Splits { order: Vec::new(), cut_off: vec![Vec::new(); count] };
        // `number` is each mast's position in the search, from 1, and `lowest` is the least number that its subtree has
        // a hop to. The gateways all have a hop to 0.
        let (mut number, mut lowest) = (vec![0; count], vec![0; count]);
        let roots = if gateways.is_empty() { &group[..group.len().min(1)] } else { &gateways[..] };
        for &root in roots {
            let mut path = Vec::from_iter((number[root] == 0).then(|| (root, self.neighbours[root].iter())));
            while let Some((mast, others)) = path.last_mut() {
                let mast = *mast;
                if number[mast] == 0 {
                    splits.order.push(mast);
                    number[mast] = splits.order.len();
                    lowest[mast] = if self.is_gateway[mast] { 0 } else { number[mast] };
                }
                match others.next() {
                    Some(&other) if number[other] == 0 => path.push((other, self.neighbours[other].iter())),
                    Some(&other) => lowest[mast] = lowest[mast].min(number[other]),
                    None => {
                        path.pop();
                        let Some(&(parent, _)) = path.last() else { break };
                        if lowest[mast] >= number[parent] {
                            splits.cut_off[parent].push(number[mast] - 1..splits.order.len());
                        }
                        lowest[parent] = lowest[parent].min(lowest[mast]);
                    }
                }
            }
        }
        splits
    }
}

pub(crate) struct Splits {
    /// The masts of the group, in the order of the search.
    order: Vec<usize>,
    /// For each mast, the runs of `order` that only this mast joins to where the search began.
    cut_off: Vec<Vec<Range<usize>>>,
}

impl Splits {
    /// Returns the groups that the failure of `mast` would part from the gateways or, if there are none, from the first
    /// mast.
    pub fn cut_off_by(&self, mast: usize) -> impl Iterator<Item = &[usize]> {
        self.cut_off[mast].iter().map(|run| &self.order[run.clone()])
    }
}

/// Takes masts out of a connected group one by one, as long as the rest stay connected.
///
/// A spanning tree is kept in which the masts that are tried soonest are leaves wherever they can be. A leaf can always
/// go, so the tree is seldom grown again.
pub(crate) struct Thinning<'a> {
    mesh: &'a Mesh,
    is_standing: Vec<bool>,
    /// When each mast is due to be tried. A mast that is to stay has the greatest value.
    turn: Vec<usize>,
    parent: Vec<Option<usize>>,
    children: Vec<usize>,
}

impl<'a> Thinning<'a> {
    /// Starts with all of `group` standing. `order` has the masts that may be tried, in the likely order, and no
    /// gateway.
    pub fn new(mesh: &'a Mesh, group: &[usize], order: &[usize]) -> Self {
        let count = mesh.neighbours.len();
        let (mut is_standing, mut turn) = (vec![false; count], vec![usize::MAX; count]);
        group.iter().for_each(|&mast| is_standing[mast] = true);
        order.iter().enumerate().for_each(|(place, &mast)| turn[mast] = place + 1);
        let mut thinning = Self { mesh, is_standing, turn, parent: vec![None; count], children: vec![0; count] };
        thinning.grow_tree();
        thinning
    }

    /// Takes `mast` out, unless that would cut another off. Returns whether it was taken out.
    pub fn take_out(&mut self, mast: usize) -> bool {
        if self.children[mast] > 0 {
            // The new tree goes through this mast only if there is no other way.
            self.turn[mast] = 0;
            self.grow_tree();
        }
        if self.children[mast] > 0 {
            self.turn[mast] = usize::MAX;
            return false;
        }
        self.is_standing[mast] = false;
        self.parent[mast].take().inspect(|&parent| self.children[parent] -= 1);
        true
    }

    /// Grows the spanning tree afresh, always going on from the mast whose turn is the latest.
    fn grow_tree(&mut self) {
        let mut roots = self.mesh.gateways();
        if roots.is_empty() {
            roots.extend(
                (0..self.turn.len()).filter(|&mast| self.is_standing[mast]).max_by_key(|&mast| self.turn[mast]),
            );
        }
        let mut is_open = self.is_standing.clone();
        roots.iter().for_each(|&root| is_open[root] = false);
        self.parent.fill(None);
        self.children.fill(0);
        let mut reached = BinaryHeap::from_iter(roots.into_iter().map(|root| (self.turn[root], root)));
        while let Some((_, mast)) = reached.pop() {
            for &other in self.mesh.neighbours[mast].iter().filter(|&&other| std::mem::take(&mut is_open[other])) {
                self.parent[other] = Some(mast);
                self.children[mast] += 1;
                reached.push((self.turn[other], other));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the masts of `standing` that reach `from`, by repeated passes over every hop.
    fn reached(mesh: &Mesh, from: &[usize], standing: &[usize]) -> Vec<usize> {
        let mut met = Vec::from_iter(from.iter().copied().filter(|mast| standing.contains(mast)));
        for _ in standing {
            met =
                Vec::from_iter(standing.iter().copied().filter(|mast| {
                    met.contains(mast) || mesh.neighbours[*mast].iter().any(|other| met.contains(other))
                }));
        }
        met
    }

    #[test]
    fn splits_and_thinning_equal_a_search_without_each_mast() {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..600 {
            let mut mesh = Mesh { neighbours: vec![Vec::new(); 12], is_gateway: vec![false; 12] };
            for (a, b) in (0..12).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| rng.u8(..5) == 0) {
                mesh.neighbours[a].push(b);
                mesh.neighbours[b].push(a);
            }
            mesh.is_gateway[..case % 3].fill(true);
            let mut standing = mesh.groups().remove(0);
            let (splits, roots) = (mesh.splits(&standing), Vec::from_iter(0..(case % 3).max(1)));
            let without = |all: &[usize], mast| Vec::from_iter(all.iter().copied().filter(|&other| other != mast));
            for &mast in &standing {
                let (rest, mut found) = (without(&standing, mast), Vec::from_iter(splits.cut_off_by(mast)).concat());
                let connected = reached(&mesh, &roots, &rest);
                let mut expected = Vec::from_iter(rest.into_iter().filter(|other| !connected.contains(other)));
                found.sort_unstable();
                expected.sort_unstable();
                assert_eq!(found, expected, "case {case}");
            }
            let mut order = Vec::from_iter(standing.iter().copied().filter(|&mast| !mesh.is_gateway[mast]));
            rng.shuffle(&mut order);
            let mut thinning = Thinning::new(&mesh, &standing, &order);
            for &mast in order.iter().filter(|_| rng.bool()) {
                let rest = without(&standing, mast);
                let from = if case % 3 == 0 { &rest[..rest.len().min(1)] } else { &roots[..] };
                let can_go = reached(&mesh, from, &rest).len() == rest.len();
                assert_eq!(thinning.take_out(mast), can_go, "case {case}");
                standing = if can_go { rest } else { standing };
            }
        }
    }
}
