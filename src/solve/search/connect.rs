//! Keeps a plan connected by radio while the search changes it.
//!
//! The *pool* is the set of masts that one run of the search chooses among, and a *member* is one of them, by its
//! index.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::state::State;
use crate::solve::Mesh;
use crate::solve::tuning::search::{REBATE_BY_LOT, RELAY_REBATE};

impl State<'_> {
    /// Returns the hops among the standing members, by their indices in `standing`, or `None` if there is no radio.
    fn mesh_of_plan(&mut self) -> Option<Mesh> {
        let whole = self.mesh.as_ref()?;
        let places =
            |member: usize| self.hops_to_plan[member].iter().map(|&other| self.standing.place_of(other as u32));
        let mesh = Mesh {
            neighbours: self.members_standing().map(|member| places(member).collect()).collect(),
            is_gateway: self.members_standing().map(|member| whole.is_gateway[member]).collect(),
        };
        self.steps += 100 * mesh.neighbours.len();
        Some(mesh)
    }

    /// Returns whether `member` could be put up with no relay.
    #[inline]
    pub fn is_linked(&self, member: usize) -> bool {
        self.mesh.is_none() || !self.hops_to_plan[member].is_empty() || self.standing.members.is_empty()
    }

    /// Returns, for each index in `standing`, whether other members need that one to stay connected. The plan must be
    /// connected.
    pub fn needed_as_relays(&mut self) -> Vec<bool> {
        let count = self.standing.members.len();
        let Some(mesh) = self.mesh_of_plan() else { return vec![false; count] };
        let (splits, has_gateways) = (mesh.splits(&Vec::from_iter(0..count)), mesh.is_gateway.contains(&true));
        // With no gateway, the search began at the first member. If that cuts off only one group, the group is all the
        // rest, which stay connected.
        let harmless = |place: usize| usize::from(place == 0 && !has_gateways);
        (0..count).map(|place| splits.cut_off_by(place).count() > harmless(place)).collect()
    }

    /// Puts up relays until the plan is connected, and returns whether it could. Relays that also gain the most are
    /// preferred. Only members that pass `may_relay` are used.
    pub fn connect(&mut self, may_relay: &dyn Fn(usize) -> bool, rng: &mut fastrand::Rng) -> bool {
        while let Some(mesh) = self.mesh_of_plan() {
            let groups = mesh.groups();
            let Some(smallest) = (0..groups.len()).min_by_key(|&group| groups[group].len()) else { break };
            if groups.len() == 1 {
                break;
            }
            let mut group_of = vec![0; mesh.neighbours.len()];
            groups
                .iter()
                .enumerate()
                .for_each(|(group, places)| places.iter().for_each(|&place| group_of[place] = group));
            let Some(relays) = self.cheapest_chain(&group_of, smallest, may_relay, rng) else { return false };
            for relay in relays {
                if !self.is_vacant(relay) {
                    return false;
                }
                self.set(relay, Some(Vec::new()));
            }
        }
        true
    }

    /// Finds the relays from `group` to any other group, by Dijkstra's search. `group_of` is indexed like `standing`.
    fn cheapest_chain(
        &mut self,
        group_of: &[usize],
        group: usize,
        may_relay: &dyn Fn(usize) -> bool,
        rng: &mut fastrand::Rng,
    ) -> Option<Vec<usize>> {
        let neighbours = &self.mesh.as_ref()?.neighbours;
        let usable = Vec::from_iter((0..self.pool.len()).filter(|&member| may_relay(member) && self.is_vacant(member)));
        let most_gain = usable.iter().map(|&member| self.coverage.gains[member]).fold(1e-200, f64::max);
        let least_cost = usable.iter().map(|&member| self.costs[member]).filter(|&cost| cost > 0.0).fold(1.0, f64::min);
        // This holds each usable member's price, and whether it ends a chain, until the member is reached.
        let mut prices = vec![None; self.pool.len()];
        let chance = rng.f64() * REBATE_BY_LOT;
        for &member in &usable {
            let mut groups =
                self.hops_to_plan[member].iter().map(|&other| group_of[self.standing.place_of(other as u32)]);
            let first_other = groups.find(|&other| other != group);
            let joins_two_more = groups.any(|other| other != group && Some(other) != first_other);
            let merit = (1.0 - chance) * self.coverage.gains[member].max(0.0) / most_gain + chance * rng.f64();
            let price = self.costs[member].max(1e-3 * least_cost) * (1.0 - RELAY_REBATE * merit);
            prices[member] = Some((if joins_two_more { price / 2.0 } else { price }, first_other.is_some()));
        }
        self.steps += 2 * self.pool.len() + 20 * usable.len();

        let (mut before, mut waiting) = (vec![None; self.pool.len()], BinaryHeap::new());
        let group_places = (0..group_of.len()).filter(|&place| group_of[place] == group);
        waiting.extend(group_places.map(|place| (Reverse(0), self.standing.members[place] as usize)));
        let (mut best, mut best_price) = (None, f64::INFINITY);
        // Prices are never negative, so their bits sort as they do.
        while let Some((Reverse(bits), from)) = waiting.pop() {
            if f64::from_bits(bits) + (1.0 - RELAY_REBATE) * least_cost >= best_price && bits > 0 {
                break;
            }
            self.steps += 30 + neighbours[from].len();
            for &member in &neighbours[from] {
                let Some((price, ends_chain)) = prices[member].take() else { continue };
                before[member] = Some(from).filter(|_| bits > 0);
                let price = f64::from_bits(bits) + price;
                if ends_chain && price < best_price {
                    (best, best_price) = (Some(member), price);
                }
                waiting.extend((!ends_chain).then_some((Reverse(price.to_bits()), member)));
            }
        }
        Some(std::iter::successors(Some(best?), |&member| before[member]).collect())
    }
}
