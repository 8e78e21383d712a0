//! Radio searches among all the masts: which masts can be connected at all, and which relays connect a plan.
//!
//! A mast's *prominence* scores its height against that of its neighbours in the list of masts.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::error::{Result, error};
use crate::solve::meter::Meter;
use crate::solve::model::{Choices, Hops, Mast};
use crate::solve::survey::HopGraph;
use crate::solve::tuning::cover::{FEW_MASTS, RELAY_BEAM};
use crate::solve::tuning::work;
use crate::support::memory;
use crate::support::progress::Control;

/// Returns each mast's prominence: how many rounds it wins in a knockout contest of height among its neighbours in the
/// list. The masts with high scores are high, and spread out.
pub(super) fn prominence(hops: &dyn Hops) -> Result<Vec<u8>> {
    let mut wins = memory::collect(std::iter::repeat_n(0, hops.count()))?;
    let mut left = memory::collect((0..hops.count() as u32).map(Mast))?;
    while left.len() > 1 {
        let higher = |pair: &[Mast]| pair[usize::from(hops.elevation(pair[pair.len() - 1]) > hops.elevation(pair[0]))];
        left = left.chunks(2).map(higher).collect();
        left.iter().for_each(|mast| wins[mast.index()] += 1);
    }
    Ok(wins)
}

/// Returns the masts that could reach a gateway or, if there is none, each group of masts that could reach each other.
/// Each list is sorted. The most prominent masts are expanded first, because they leave the fewest hops to test.
pub(crate) fn networks(hops: &dyn Hops, gateways: &[Mast], control: &Control) -> Result<Vec<Vec<Mast>>> {
    let (prominence, mut found) = (prominence(hops)?, Vec::new());
    let mut unreached = memory::collect((0..hops.count() as u32).map(Mast))?;
    let (mut is_reached, mut left) = (vec![false; hops.count()], hops.count());
    let each_mast = (0..hops.count() as u32).map(|mast| vec![Mast(mast)]).filter(|_| gateways.is_empty());
    for mut fresh in each_mast.chain([gateways.to_vec()]) {
        let (mut network, mut waiting) = (Vec::new(), BinaryHeap::new());
        loop {
            for mast in fresh.into_iter().filter(|mast| !std::mem::replace(&mut is_reached[mast.index()], true)) {
                network.push(mast);
                waiting.push((prominence[mast.index()], mast));
                left -= 1;
            }
            let Some((_, mast)) = waiting.pop().filter(|_| left > 0) else { break };
            let is_open = |other: &Mast| !is_reached[other.index()];
            fresh = if left > FEW_MASTS {
                hops.reached(mast, &Vec::from_iter(hops.near(mast).members().filter(is_open)), control)?
            } else {
                unreached.retain(is_open);
                hops.reached(mast, &unreached, control)?
            };
        }
        network.sort_unstable();
        found.extend((!network.is_empty()).then_some(network));
    }
    Ok(found)
}

/// Returns `masts` with relays that make them one group. It adds the single relays that join the most groups for their
/// cost and, where there is none, chains along shortest paths.
pub(in crate::solve) fn joined(
    masts: &[Mast],
    choices: Choices,
    graph: &mut HopGraph,
    meter: &Meter,
) -> Result<Vec<Mast>> {
    let mut groups = Groups {
        masts: Vec::new(),
        leaders: Vec::new(),
        sizes: Vec::new(),
        count: 0,
        touching: memory::collect(choices.masts().map(|_| Vec::new()))?,
        is_standing: memory::collect(choices.masts().map(|_| false))?,
        joiners: BinaryHeap::new(),
        prominence: prominence(graph.links.hops)?,
        cheapest: choices.cheapest_mast(),
        choices,
    };
    groups.add(masts, graph)?;
    while groups.count > 1 {
        let relays = match groups.best_joiner() {
            Some(relay) => vec![relay],
            None => groups.chain_from_the_smallest(graph, meter)?,
        };
        groups.add(&relays, graph)?;
    }
    groups.masts.sort_unstable();
    Ok(groups.masts)
}

/// A union-find structure that puts the standing masts, by their indices in `masts`, in connected groups.
struct Groups<'a> {
    masts: Vec<Mast>,
    /// Each mast's parent. Following parents leads to the group's leader, whose entry in `sizes` is the group's size.
    leaders: Vec<usize>,
    sizes: Vec<usize>,
    count: usize,
    /// For each candidate, standing masts that it has a hop to: at least one from each group that it touches.
    touching: Vec<Vec<usize>>,
    is_standing: Vec<bool>,
    joiners: BinaryHeap<Joiner>,
    prominence: Vec<u8>,
    cheapest: f64,
    choices: Choices<'a>,
}

/// A mast that had hops to several groups when it was last checked. The best joiner compares as the greatest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Joiner {
    /// The bits of the mast's cost for each group that it saves. Costs are never negative, so their bits sort as they
    /// do.
    price: Reverse<u64>,
    prominence: u8,
    mast: Mast,
}

/// The last relay of a chain. The end that compares as the greatest is expanded next.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ChainEnd {
    /// Whether this end is among the first [`RELAY_BEAM`] at its number of hops, or has not been counted yet.
    is_in_beam: bool,
    /// The bits of the chain's cost.
    cost: Reverse<u64>,
    prominence: u8,
    mast: Mast,
    hops: usize,
}

impl Groups<'_> {
    fn leader(&self, mut place: usize) -> usize {
        while self.leaders[place] != place {
            place = self.leaders[place];
        }
        place
    }

    fn unite(&mut self, a: usize, b: usize) {
        let mut pair = [self.leader(a), self.leader(b)];
        if pair[0] != pair[1] {
            pair.sort_by_key(|&leader| self.sizes[leader]);
            self.leaders[pair[0]] = pair[1];
            self.sizes[pair[1]] += self.sizes[pair[0]];
            self.count -= 1;
        }
    }

    fn add(&mut self, masts: &[Mast], graph: &mut HopGraph) -> Result<()> {
        let (mut touched, mut a_gateway) = (Vec::new(), None);
        for (&mast, ring) in masts.iter().zip(graph.rings(masts)?) {
            let place = self.masts.len();
            self.masts.push(mast);
            self.leaders.push(place);
            self.sizes.push(1);
            (self.count, self.is_standing[mast.index()]) = (self.count + 1, true);
            std::mem::take(&mut self.touching[mast.index()]).into_iter().for_each(|other| self.unite(place, other));
            if graph.links.gateways.contains(&mast) {
                self.unite(place, *a_gateway.get_or_insert(place));
            }
            for other in ring.members() {
                if self.touching[other.index()].last().is_none_or(|&last| self.leader(last) != self.leader(place)) {
                    self.touching[other.index()].push(place);
                    touched.push(other);
                }
            }
        }
        touched.sort_unstable();
        touched.dedup();
        for mast in touched {
            let joiner = self.as_joiner(mast);
            self.joiners.extend(joiner);
        }
        Ok(())
    }

    /// Returns `mast` as a joiner, if it would join groups. A mast that costs more than two relays for each group that
    /// it saves is left to the search for chains.
    fn as_joiner(&mut self, mast: Mast) -> Option<Joiner> {
        let mut groups = Vec::from_iter(self.touching[mast.index()].iter().map(|&place| self.leader(place)));
        groups.sort_unstable();
        groups.dedup();
        let price = self.choices.costs[mast.index()] / (groups.len() as f64 - 1.0);
        let is_joiner = groups.len() > 1 && !self.is_standing[mast.index()] && price <= 2.0 * self.cheapest;
        self.touching[mast.index()] = groups;
        is_joiner.then(|| Joiner { price: Reverse(price.to_bits()), prominence: self.prominence[mast.index()], mast })
    }

    fn best_joiner(&mut self) -> Option<Mast> {
        loop {
            let promised = self.joiners.pop()?;
            match self.as_joiner(promised.mast) {
                Some(joiner) if joiner >= promised => return Some(joiner.mast),
                changed => self.joiners.extend(changed),
            }
        }
    }

    /// Returns the cheapest chain of relays that is found from the smallest group to any other.
    fn chain_from_the_smallest(&self, graph: &mut HopGraph, meter: &Meter) -> Result<Vec<Mast>> {
        let places = 0..self.masts.len();
        let smallest = places.clone().map(|place| self.leader(place)).min_by_key(|&leader| self.sizes[leader]);
        let is_in_group = |place: usize| Some(self.leader(place)) == smallest;
        let group = Vec::from_iter(places.filter(|&place| is_in_group(place)).map(|place| self.masts[place]));
        let (hops, beam) = (graph.links.hops, if self.touching.len() > FEW_MASTS { RELAY_BEAM } else { usize::MAX });

        // `before` maps each relay that has been reached to the one before it. `best` is the cheapest relay that
        // touches another group.
        let mut before: HashMap<Mast, Option<Mast>> = HashMap::new();
        let (mut best, mut best_cost) = (None, f64::INFINITY);
        let (mut ends, mut looked_from) = (BinaryHeap::new(), Vec::new());
        let (mut reached, mut from) = (Vec::from_iter(graph.ring_around(&group)?.members()), None::<ChainEnd>);
        loop {
            for mast in std::mem::take(&mut reached) {
                let so_far = from.as_ref().map_or(0.0, |from| f64::from_bits(from.cost.0));
                let (cost, prominence) = (so_far + self.choices.costs[mast.index()], self.prominence[mast.index()]);
                let hops = from.as_ref().map_or(0, |from| from.hops + 1);
                before.insert(mast, from.as_ref().map(|from| from.mast));
                ends.push(ChainEnd { is_in_beam: true, cost: Reverse(cost.to_bits()), prominence, mast, hops });
                if cost < best_cost && self.touching[mast.index()].iter().any(|&place| !is_in_group(place)) {
                    (best, best_cost) = (Some(mast), cost);
                }
            }
            let Some(end) = ends.pop() else { break };
            if best.is_some() && (f64::from_bits(end.cost.0) + self.cheapest >= best_cost || !end.is_in_beam) {
                break;
            }
            looked_from.resize(looked_from.len().max(end.hops + 1), 0);
            if end.is_in_beam && looked_from[end.hops] >= beam {
                ends.push(ChainEnd { is_in_beam: false, ..end });
                continue;
            }
            looked_from[end.hops] += 1;
            let is_open = |other: &Mast| !self.is_standing[other.index()] && !before.contains_key(other);
            let others = Vec::from_iter(hops.near(end.mast).members().filter(is_open));
            meter.spend(work::MASTS_NEAR + work::HOP * others.len() as f64);
            (reached, from) = (hops.reached(end.mast, &others, meter.control)?, Some(end));
        }
        let last = best.ok_or_else(|| error!(Internal, "no relays join two masts of one network"))?;
        Ok(std::iter::successors(Some(last), |mast| before[mast]).collect())
    }
}
