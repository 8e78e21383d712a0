//! This file finds *cuts*: sets of masts of which every complete plan that is connected by radio has at least one.
//!
//! A *terminal* is a set of masts that every such plan meets: the viewers of a witness, a mast that is built, or the
//! gateways. The plan has a path of hops between any two terminals. So a cut is any set of masts that all such paths
//! have to touch.
//!
//! ```text
//!    terminal        layers, a hop apart        terminal
//!     ( o o )   |  o o o  |  o o o  |  o o  |   ( o o )
//! ```
//!
//! - **Rings.** A ring is the masts one hop outside a connected group of a fractional plan.
//! - **Bands.** A band is all the masts in an annulus one longest hop wide. It needs no hop to be tested.
//! - **Layers.** A layer is all the masts a given number of hops from a terminal. It allows for the ground, and
//!   needs every hop to be tested.
//!
//! The *survey* holds the views, witnesses and radio hops that the solver has found so far.

use crate::error::Result;
use crate::solve::meter::Until;
use crate::solve::model::{Choices, Mast, Masts};
use crate::solve::survey::{HopGraph, Survey};
use crate::solve::tuning::{bound, work};

/// The search for cuts that a plan violates.
#[derive(Default)]
pub(super) struct Cuts {
    /// How many times cuts have been looked for.
    turns: usize,
}

/// How much of each mast a fractional plan has, in the order of the masts. A mast that is built counts at least 1.
struct Amounts(Vec<(Mast, f64)>);

impl Amounts {
    fn new(amounts: &[(Mast, f64)], built: &[Mast]) -> Self {
        let mut all = Vec::from_iter(amounts.iter().copied().chain(built.iter().map(|&mast| (mast, 1.0))));
        all.sort_by_key(|entry| entry.0);
        Self(all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum())).collect())
    }

    fn of(&self, masts: &Masts) -> f64 {
        self.0.iter().filter(|entry| masts.contains(entry.0)).map(|entry| entry.1).sum()
    }
}

impl Cuts {
    /// Finds cuts that a plan has too little of. `amounts` is how much of each mast the plan has, and may be
    /// fractional.
    pub fn against(
        &mut self,
        amounts: &[(Mast, f64)],
        survey: &mut Survey,
        choices: Choices,
        end: Until,
    ) -> Result<Vec<Masts>> {
        let Some(graph) = &mut survey.hops else { return Ok(Vec::new()) };
        let (amounts, meter) = (Amounts::new(amounts, choices.built), survey.meter);
        let gateways = Masts::of(graph.links.gateways.iter().copied());
        let built = Vec::from_iter(
            choices.built.iter().filter(|&&mast| !gateways.contains(mast)).map(|&mast| Masts::of([mast])),
        );
        let of_witnesses = survey.witnesses.iter().map(|witness| &witness.viewers);
        let terminals = Vec::from_iter(
            [&gateways].into_iter().chain(&built).chain(of_witnesses).filter(|terminal| !terminal.is_empty()),
        );
        self.turns += 1;

        let mut cuts = if self.turns == 1 { bands(&terminals, &amounts, graph) } else { Vec::new() };
        for least in bound::RING_AMOUNTS {
            let standing = Vec::from_iter(amounts.0.iter().filter(|entry| entry.1 >= least).map(|entry| entry.0));
            let groups = graph.groups(&standing)?;
            meter.spend(work::SORTED_SPAN * (terminals.len() * amounts.0.len() * groups.len().min(4)) as f64);
            for group in groups.iter().filter(|_| groups.len() > 1) {
                cuts.extend(ring(group, &terminals, &amounts, graph)?);
            }
        }
        let affordable = bound::JUDGING_ALL * meter.spent().max(1e5);
        if !graph.is_whole() && graph.work_to_judge_all() < affordable.min(0.7 * meter.left(end).work) {
            graph.judge_all(end)?;
        }
        if graph.is_whole() {
            let mut rng = fastrand::Rng::with_seed(self.turns as u64);
            for _ in 0..bound::LAYERS {
                let Some(&from) = rng.choice(&terminals) else { break };
                cuts.extend(layers(from, &terminals, &amounts, graph, &mut rng));
                meter.spend(work::STEP * (2 * graph.hops_judged() + 20 * choices.costs.len()) as f64);
            }
        }
        cuts.retain(|cut| amounts.of(cut) < 1.0 - bound::SHORTFALL);
        cuts.sort_by(|a, b| a[..].cmp(&b[..]));
        cuts.dedup();
        Ok(cuts)
    }
}

/// Returns a cut around `group`, if the group meets one terminal and misses another. A path between those terminals
/// either starts outside the group, or passes through its ring.
fn ring(group: &[Mast], terminals: &[&Masts], amounts: &Amounts, graph: &mut HopGraph) -> Result<Option<Masts>> {
    let (met, missed): (Vec<&Masts>, _) =
        terminals.iter().partition(|terminal| group.iter().any(|&mast| terminal.contains(mast)));
    if met.is_empty() || missed.is_empty() {
        return Ok(None);
    }
    let (ring, inside) = (graph.ring_around(group)?, Masts::of(group.iter().copied()));
    let others = Amounts(
        amounts.0.iter().copied().filter(|entry| !inside.contains(entry.0) && !ring.contains(entry.0)).collect(),
    );
    let scarcest = met.into_iter().min_by_key(|terminal| ((100.0 * others.of(terminal)) as u32, terminal.measure()));
    Ok(scarcest.map(|terminal| terminal.minus(&inside).union(&ring)))
}

/// Returns bands around the gateways, or else around a mast at the edge of the plan.
fn bands(terminals: &[&Masts], amounts: &Amounts, graph: &HopGraph) -> Vec<Masts> {
    let (hops, Some(&(first, _))) = (graph.links.hops, amounts.0.first()) else { return Vec::new() };
    let at_the_edge =
        amounts.0.iter().map(|entry| entry.0).max_by(|&a, &b| hops.apart(first, a).total_cmp(&hops.apart(first, b)));
    let centres = if graph.links.gateways.is_empty() { at_the_edge.as_slice() } else { graph.links.gateways };
    let out = |mast: u32| centres.iter().map(|&centre| hops.apart(centre, Mast(mast))).fold(f64::INFINITY, f64::min);
    let out = Vec::from_iter((0..hops.count() as u32).map(out));
    // Each plan has a mast that is no further out than `inner`, and one that is at least as far as `outer`.
    let (mut inner, mut outer) = (f64::INFINITY, 0.0_f64);
    for terminal in terminals {
        let places = || terminal.members().map(|mast| out[mast.index()]);
        (inner, outer) = (inner.min(places().fold(0.0, f64::max)), outer.max(places().fold(f64::INFINITY, f64::min)));
    }
    let starts = (0..bound::MOST_BANDS).map(|band| inner + f64::from(band) * 1.001).take_while(|&start| start < outer);
    let is_in_band = |start: f64, out: f64| start < out && out <= start + 1.000_01;
    starts
        .map(|start| Masts::of((0..).zip(&out).filter(|pair| is_in_band(start, *pair.1)).map(|pair| Mast(pair.0))))
        .collect()
}

/// Grows a set outward from the terminal `from`, for as long as it misses another terminal. Returns its frontier at
/// every stage, each of which is a cut.
///
/// The masts of the fractional plan are taken in late, as if each cost its amount to pass. That is Wong's dual ascent,
/// steered toward the cuts that the plan has the least of.
fn layers(
    from: &Masts,
    terminals: &[&Masts],
    amounts: &Amounts,
    graph: &HopGraph,
    rng: &mut fastrand::Rng,
) -> Vec<Masts> {
    let mut delays = vec![0.0; graph.links.hops.count()];
    let steer = rng.f64() * bound::MOST_DELAY;
    amounts.0.iter().for_each(|&(mast, amount)| delays[mast.index()] = steer * amount);
    // `stages` holds the stage at which each mast joins the frontier, and the stage at which it is taken in.
    let mut stages = vec![(u32::MAX, u32::MAX); delays.len()];
    let (mut frontier, mut frontiers) = (Vec::from_iter(from.members()), Vec::new());
    frontier.iter().for_each(|mast| stages[mast.index()].0 = 0);
    let mut meets_gateways = false;
    for stage in 0.. {
        if frontier.is_empty() {
            break;
        }
        frontiers.push(Masts::of(frontier.iter().copied()));
        let mut next = Vec::new();
        for mast in frontier {
            delays[mast.index()] -= 1.0;
            if delays[mast.index()] >= 0.0 {
                next.push(mast);
                continue;
            }
            stages[mast.index()].1 = stage;
            let is_first_gateway =
                graph.links.gateways.contains(&mast) && !std::mem::replace(&mut meets_gateways, true);
            for &other in
                graph.judged_neighbours(mast).iter().chain(graph.links.gateways.iter().filter(|_| is_first_gateway))
            {
                if stages[other.index()].0 == u32::MAX {
                    stages[other.index()].0 = stage + 1;
                    next.push(other);
                }
            }
        }
        frontier = next;
    }
    let first_taken_in = |terminal: &&Masts| terminal.members().map(|mast| stages[mast.index()].1).min().unwrap_or(0);
    frontiers.truncate(terminals.iter().map(first_taken_in).max().unwrap_or(0) as usize + 1);
    frontiers
}
