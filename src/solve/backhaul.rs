//! Joining masts by radio hops: which sites can be reached at all, and which relays join a plan up.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::Mesh;
use crate::error::{Result, error};
use crate::support::progress::Control;
use crate::support::spans::Spans;
use crate::support::{memory, parallel};

/// Among more sites than this, a search for relays first looks on from just [`BEAM`] of those at each number of hops.
const FEW_SITES: usize = 2000;
const BEAM: usize = 48;

/// What judging one hop takes on average, as for [`Limit::work`](crate::cover::Limit::work).
const HOP_WORK: f64 = 0.6;

/// Which masts can talk to each other. A hop is as good one way as the other.
pub(crate) trait Hops: Sync {
    fn count(&self) -> usize;

    /// At least the masts within the longest hop of one, in order.
    fn near(&self, mast: u32) -> Vec<u32>;

    /// Those of `others` to which a mast has a hop.
    fn reached(&self, mast: u32, others: &[u32], control: &Control) -> Result<Vec<u32>>;

    /// How far apart two masts are, in longest hops.
    fn apart(&self, a: u32, b: u32) -> f64;

    /// The elevation of a mast's top. This only guides the search.
    fn elevation(&self, mast: u32) -> f64;
}

/// For each mast, how many rounds it wins of a contest of height among its neighbours in the list. The masts with high
/// scores are high, and spread out.
fn prominence(hops: &dyn Hops) -> Result<Vec<u8>> {
    let mut wins = memory::collect(std::iter::repeat_n(0, hops.count()))?;
    let mut left = memory::collect(0..hops.count() as u32)?;
    while left.len() > 1 {
        let higher = |pair: &[u32]| pair[usize::from(hops.elevation(pair[pair.len() - 1]) > hops.elevation(pair[0]))];
        left = left.chunks(2).map(higher).collect();
        left.iter().for_each(|&mast| wins[mast as usize] += 1);
    }
    Ok(wins)
}

/// The masts that could reach a gateway; or if there is none, each group that could reach each other. Each list is in
/// order.
pub(crate) fn networks(hops: &dyn Hops, gateways: &[u32], control: &Control) -> Result<Vec<Vec<u32>>> {
    let (prominence, mut found) = (prominence(hops)?, Vec::new());
    let mut unreached = memory::collect(0..hops.count() as u32)?;
    let (mut is_reached, mut left) = (vec![false; hops.count()], hops.count());
    let each_mast = (0..hops.count() as u32).map(|mast| vec![mast]).filter(|_| gateways.is_empty());
    for mut fresh in each_mast.chain([gateways.to_vec()]) {
        let (mut network, mut waiting) = (Vec::new(), BinaryHeap::new());
        loop {
            for mast in fresh.into_iter().filter(|&mast| !std::mem::replace(&mut is_reached[mast as usize], true)) {
                network.push(mast);
                waiting.push((prominence[mast as usize], mast));
                left -= 1;
            }
            let Some((_, mast)) = waiting.pop().filter(|_| left > 0) else { break };
            let is_open = |other: &u32| !is_reached[*other as usize];
            fresh = if left > FEW_SITES {
                hops.reached(mast, &Vec::from_iter(hops.near(mast).into_iter().filter(is_open)), control)?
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

/// The masts of one network, all of which could reach each other.
pub(crate) struct Backhaul<'a> {
    pub(super) hops: &'a dyn Hops,
    costs: &'a [f64],
    /// The masts that are in every plan, and those of them that are gateways. Both are in order.
    pub(super) fixed: Vec<u32>,
    pub(super) gateways: Vec<u32>,
    prominence: Vec<u8>,
    neighbours: HashMap<u32, Spans<u32>>,
    threads: usize,
    pub(super) work: f64,
}

impl<'a> Backhaul<'a> {
    pub fn new(hops: &'a dyn Hops, costs: &'a [f64], [fixed, gateways]: [Vec<u32>; 2], threads: usize) -> Result<Self> {
        let prominence = prominence(hops)?;
        Ok(Self { hops, costs, fixed, gateways, prominence, neighbours: HashMap::new(), threads, work: 0.0 })
    }

    /// The same, for another solver's count of its work.
    pub fn with_no_work(self) -> Self {
        Self { work: 0.0, ..self }
    }

    /// The masts to which one has a hop. It must have been in the last [`Self::mesh`].
    pub(super) fn neighbours(&self, mast: u32) -> &Spans<u32> {
        &self.neighbours[&mast]
    }

    /// The masts outside a group, which is in order, to which it has a hop.
    pub(super) fn ring(&self, group: &[u32]) -> Result<Spans<u32>> {
        Ok(Spans::union_of(group.iter().map(|&mast| self.neighbours(mast)))?.minus(&Spans::of(group.iter().copied())))
    }

    /// `masts` is in order.
    pub(super) fn mesh(&mut self, masts: &[u32], control: &Control) -> Result<Mesh> {
        if self.neighbours.len() > 10_000 + masts.len() {
            self.neighbours.retain(|mast, _| masts.binary_search(mast).is_ok());
        }
        let fresh = Vec::from_iter(masts.iter().copied().filter(|mast| !self.neighbours.contains_key(mast)));
        let look = |&mast: &u32, control: &Control| {
            let near = self.hops.near(mast);
            Ok((Spans::of(self.hops.reached(mast, &near, control)?), near.len()))
        };
        for (&mast, (found, tried)) in fresh.iter().zip(parallel::map(self.threads, control, &fresh, look)?) {
            self.neighbours.insert(mast, found);
            self.work += HOP_WORK * tried as f64;
        }
        self.work += 0.02 * (masts.len() * masts.len()) as f64;
        let of_mast = |&mast: &u32| {
            let own = self.neighbours(mast);
            (0..masts.len()).filter(|&other| masts[other] != mast && own.contains(masts[other])).collect()
        };
        let is_gateway = masts.iter().map(|mast| self.gateways.binary_search(mast).is_ok()).collect();
        Ok(Mesh { neighbours: masts.iter().map(of_mast).collect(), is_gateway })
    }

    /// Those of `masts` that reach each other, each in order. The gateways' group is the first.
    pub(super) fn groups(&mut self, masts: &[u32], control: &Control) -> Result<Vec<Vec<u32>>> {
        let groups = self.mesh(masts, control)?.groups(&vec![false; masts.len()]);
        let named = |mut group: Vec<usize>| {
            group.sort_unstable();
            group.into_iter().map(|place| masts[place]).collect()
        };
        Ok(groups.into_iter().map(named).collect())
    }

    /// `masts`, and relays that make them one group: single ones that join the most groups for their cost, and then
    /// chains by shortest paths.
    pub(super) fn joined(&mut self, mut masts: Vec<u32>, control: &Control) -> Result<Vec<u32>> {
        let cheapest = self.costs.iter().copied().filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
        loop {
            let groups = self.groups(&masts, control)?;
            let Some(smallest) = groups.iter().min_by_key(|group| group.len()).filter(|_| groups.len() > 1) else {
                return Ok(masts);
            };
            let mut touched = memory::collect(std::iter::repeat_n(0_u32, self.costs.len()))?;
            for group in &groups {
                self.ring(group)?.members().for_each(|mast| touched[mast as usize] += 1);
            }
            self.work += 0.005 * touched.iter().map(|&groups| f64::from(groups) + 1.0).sum::<f64>();
            let price = |mast: usize| self.costs[mast] / f64::from(touched[mast] - 1);
            let joiners = (0..touched.len()).filter(|&mast| touched[mast] > 1);
            let best = joiners
                .min_by(|&a, &b| price(a).total_cmp(&price(b)).then(self.prominence[b].cmp(&self.prominence[a])));
            match best.filter(|&mast| price(mast) <= 2.0 * cheapest) {
                Some(relay) => masts.push(relay as u32),
                None => masts.extend(self.chain_from(smallest, &touched, control)?),
            }
            masts.sort_unstable();
        }
    }

    /// The cheapest relays that it finds from a group to any other. `touched` has, for each mast, in how many groups'
    /// rings it is.
    fn chain_from(&mut self, group: &[u32], touched: &[u32], control: &Control) -> Result<Vec<u32>> {
        let (ring, beam) = (self.ring(group)?, if self.costs.len() > FEW_SITES { BEAM } else { usize::MAX });
        let cheapest = self.costs.iter().copied().filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
        // Each mast that is reached, with the one before it.
        let mut before: Vec<Option<u32>> = memory::collect(std::iter::repeat_n(None, self.costs.len()))?;
        group.iter().for_each(|&mast| before[mast as usize] = Some(mast));
        let (mut waiting, mut looked_from, mut best) = (BinaryHeap::new(), Vec::new(), (f64::INFINITY, None));
        let (mut fresh, mut from) = (Vec::from_iter(ring.members()), (group[0], 0.0, 0));
        loop {
            for mast in fresh {
                let cost = from.1 + self.costs[mast as usize];
                before[mast as usize] = Some(from.0);
                waiting.push((true, Reverse(cost.to_bits()), self.prominence[mast as usize], mast, from.2));
                if cost < best.0 && touched[mast as usize] > u32::from(ring.contains(mast)) {
                    best = (cost, Some(mast));
                }
            }
            fresh = Vec::new();
            let Some((is_in_beam, Reverse(bits), rank, mast, depth)) = waiting.pop() else { break };
            if f64::from_bits(bits) + cheapest >= best.0 || (!is_in_beam && best.1.is_some()) {
                break;
            }
            looked_from.resize(looked_from.len().max(depth + 1), 0);
            if is_in_beam && looked_from[depth] >= beam {
                waiting.push((false, Reverse(bits), rank, mast, depth));
                continue;
            }
            looked_from[depth] += 1;
            let others =
                Vec::from_iter(self.hops.near(mast).into_iter().filter(|&other| before[other as usize].is_none()));
            self.work += 20.0 + HOP_WORK * others.len() as f64;
            (fresh, from) = (self.hops.reached(mast, &others, control)?, (mast, f64::from_bits(bits), depth + 1));
        }
        let last = best.1.ok_or_else(|| error!(Internal, "no relays join two masts of one network"))?;
        let chain = std::iter::successors(Some(last), |&mast| before[mast as usize]);
        Ok(chain.take_while(|mast| group.binary_search(mast).is_err()).collect())
    }
}
