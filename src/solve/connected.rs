//! Plans whose masts must all reach each other, or a gateway.
//!
//! A cover that falls into separate groups is joined up by relays, which gives a plan, and is ruled out by a *cut*,
//! which raises the bound. A cut is a row like any other. It comes from a *duty*: the columns that see some witness, or
//! a mast that is in every plan.
//!
//! - A group is not enough by itself if it lacks a fixed mast, or misses a duty. So a plan that uses the group has one
//!   of its *exits*: a mast in the ring around it, or a camera on it that does that duty.
//! - Any plan does each duty from some group of the cover, or from outside them. So it has an exit of one of the
//!   groups that now do it, or another column of the duty.
//!
//! Cuts prove small jobs. Large ones gain more from swapping masts within a plan that stays connected.

use super::anytime::Solver;
use super::backhaul::Backhaul;
use crate::cover::{Columns, Limit, cheaper};
use crate::error::Result;
use crate::support::spans::Spans;

/// Swapping stops when it has failed this many times for each mast.
const PATIENCE: usize = 150;

/// The most rows that bands give.
const MOST_BANDS: f64 = 400.0;

/// How many of a plan's columns are masts. They come first.
pub(super) fn masts_of(columns: Columns, plan: &[u32]) -> usize {
    plan.partition_point(|&column| columns.split(column).1.is_none())
}

fn meets(row: &Spans<u32>, plan: &[u32]) -> bool {
    plan.iter().any(|&column| row.contains(column))
}

pub(crate) fn merged(a: &[u32], b: &[u32]) -> Vec<u32> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

pub(super) enum Cut {
    /// The cover is connected.
    Needless,
    /// These columns of one group do every duty.
    Enough(Vec<u32>),
    Made,
}

/// Some masts that reach each other, in a cover.
struct Group {
    /// All their columns, and those of them that the cover has.
    columns: Spans<u32>,
    chosen: Vec<u32>,
    exits: Spans<u32>,
}

impl<'a> Solver<'a, '_> {
    /// Goes on from a plan of masts that need not be connected, to plans that are.
    pub fn connect(&mut self, backhaul: Backhaul<'a>, further: Limit) -> Result<()> {
        let start = self.work();
        self.problem.limit = Limit { work: start + further.work, ..further };
        let plan = self.best.take().unwrap_or_default();
        self.backhaul = Some(backhaul);
        self.adopt(&plan)?;
        if !self.is_proven() && self.add_bands() {
            self.prove(0.0)?;
        }
        self.swap_masts(start + 0.8 * further.work)?;
        self.improve()
    }

    /// `plan`, with the fixed masts and enough relays.
    pub(super) fn joined(&mut self, plan: &[u32]) -> Result<Vec<u32>> {
        let Some(backhaul) = &mut self.backhaul else { return Ok(plan.to_vec()) };
        let masts = merged(&plan[..masts_of(self.problem.columns, plan)], &backhaul.fixed);
        Ok(merged(&backhaul.joined(masts, self.control)?, plan))
    }

    /// Adds cuts that rule out a cover, if it falls into groups.
    pub(super) fn cut(&mut self, cover: &[u32]) -> Result<Cut> {
        let (Some(backhaul), columns) = (&mut self.backhaul, self.problem.columns) else { return Ok(Cut::Needless) };
        let cover = merged(cover, &backhaul.fixed);
        let parts = backhaul.groups(&cover[..masts_of(columns, &cover)], self.control)?;
        if parts.len() <= 1 {
            return Ok(Cut::Needless);
        }
        let (mut groups, mut rows) = (Vec::new(), Vec::new());
        for masts in parts {
            let cameras = masts.iter().map(|&mast| (columns.camera(mast, 0), columns.camera(mast + 1, 0)));
            let own = Spans::of(masts.iter().copied()).union(&cameras.filter(|span| span.0 < span.1).collect());
            let chosen = Vec::from_iter(cover.iter().copied().filter(|&column| own.contains(column)));
            let (mut exits, fixed) =
                (backhaul.ring(&masts)?, backhaul.fixed.iter().filter(|&&mast| own.contains(mast)).count());
            if fixed == backhaul.fixed.len() {
                let missed =
                    self.duties.iter().filter(|duty| !meets(duty, &chosen)).map(|duty| duty.intersection(&own));
                let Some(missed) = missed.min_by_key(Spans::measure) else { return Ok(Cut::Enough(chosen)) };
                exits = exits.union(&missed);
            }
            rows.extend((fixed > 0).then(|| exits.clone()));
            groups.push(Group { columns: own, chosen, exits });
        }
        let doers = |duty| Vec::from_iter((0..groups.len()).filter(|&group| meets(duty, &groups[group].chosen)));
        let mut duties = Vec::from_iter(self.duties.iter().map(|duty| (doers(duty), duty)));
        duties.sort_by_cached_key(|(doers, duty)| (doers.len(), doers.clone(), duty.measure()));
        duties.dedup_by(|next, kept| next.0 == kept.0);
        for (doers, duty) in duties.into_iter().take(groups.len()) {
            let outside = doers.iter().fold(duty.clone(), |row, &group| row.minus(&groups[group].columns));
            rows.push(doers.iter().fold(outside, |row, &group| row.union(&groups[group].exits)));
        }
        self.work += 0.03 * (self.duties.len() * cover.len()) as f64;
        rows.into_iter().filter(|row| !row.is_empty()).for_each(|row| self.cover.add_row(row, 1));
        Ok(Cut::Made)
    }

    /// A plan that has masts on both sides of a band one hop wide has a mast in it. The bands lie around the gateways,
    /// or around a mast at the edge. It says whether there were any.
    fn add_bands(&mut self) -> bool {
        let (Some(backhaul), Some(best)) = (&self.backhaul, &self.best) else { return false };
        let (hops, Some(&first)) = (backhaul.hops, best.first()) else { return false };
        let at_the_edge = best.iter().copied().max_by(|&a, &b| hops.apart(first, a).total_cmp(&hops.apart(first, b)));
        let centres =
            if backhaul.gateways.is_empty() { Vec::from_iter(at_the_edge) } else { backhaul.gateways.clone() };
        let out = |mast: u32| centres.iter().map(|&centre| hops.apart(centre, mast)).fold(f64::INFINITY, f64::min);
        let out = Vec::from_iter((0..hops.count() as u32).map(out));
        // Each plan has a mast that is no further out than `inner`, and one that is at least as far as `outer`.
        let (mut inner, mut outer) = (f64::INFINITY, 0.0_f64);
        let fixed = Vec::from_iter(backhaul.fixed.iter().map(|&mast| Spans::of([mast])));
        for duty in self.duties.iter().chain(&fixed) {
            let places = || duty.members().map(|mast| out[mast as usize]);
            (inner, outer) =
                (inner.min(places().fold(0.0, f64::max)), outer.max(places().fold(f64::INFINITY, f64::min)));
        }
        let starts = (0..MOST_BANDS as u32).map(|band| inner + f64::from(band) * 1.001);
        let band = |start: f64| {
            Spans::of((0..).zip(&out).filter(|(_, out)| start < **out && **out <= start + 1.000_01).map(|mast| mast.0))
        };
        let bands = starts.take_while(|&start| start < outer).map(band);
        let bands = Vec::from_iter(bands.filter(|band| !band.is_empty() && !meets(band, &backhaul.fixed)));
        let has_any = !bands.is_empty();
        bands.into_iter().for_each(|band| self.cover.add_row(band, 1));
        has_any
    }

    /// Takes out a mast, or two that are close in hops, and puts in one that does their duties and keeps all connected.
    /// Swaps that cost the same are taken too, for they make way for others.
    fn swap_masts(&mut self, until_work: f64) -> Result<()> {
        let (mut rng, mut failures) = (fastrand::Rng::with_seed(1), 0);
        while !self.is_proven() && !self.is_spent() && self.work() < until_work {
            let (plan, cost) = (self.best(), self.best_cost());
            if failures > PATIENCE * plan.len() {
                break;
            }
            if let Some(trial) = self.swapped(&plan, &mut rng)? {
                let blind = self.blind_of(&trial)?;
                if blind.is_empty() { self.adopt(&trial)? } else { self.take_witnesses(&blind, &trial, 8)? }
            }
            failures = if cheaper(self.best_cost(), cost) { 0 } else { failures + 1 };
            self.control.report(self.share_done())?;
        }
        Ok(())
    }

    fn swapped(&mut self, plan: &[u32], rng: &mut fastrand::Rng) -> Result<Option<Vec<u32>>> {
        let (Some(backhaul), columns) = (&mut self.backhaul, self.problem.columns) else { return Ok(None) };
        let (mesh, first) = (backhaul.mesh(plan, self.control)?, rng.usize(..plan.len()));
        let mut second = first;
        for _ in 0..rng.usize(..4) {
            second = rng.choice(&mesh.neighbours[second]).copied().unwrap_or(second);
        }
        let gone = Vec::from_iter((0..plan.len()).map(|place| place == first || place == second));
        let (out, rest) = (
            merged(&[plan[first]], &[plan[second]]),
            Vec::from_iter((0..plan.len()).filter(|&place| !gone[place]).map(|place| plan[place])),
        );
        self.work += 20.0 + 0.1 * self.duties.len() as f64;
        if out.iter().any(|mast| backhaul.fixed.binary_search(mast).is_ok()) {
            return Ok(None);
        }
        let mut able = Spans::one(0, columns.costs.len() as u32).minus(&Spans::of(plan.iter().copied()));
        for duty in self.duties.iter().filter(|duty| meets(duty, &out) && !meets(duty, &rest)) {
            self.work += 0.01 * (able.len() + duty.len() + plan.len()) as f64;
            able = able.intersection(duty);
        }
        for group in mesh.groups(&gone) {
            let near = Vec::from_iter(group.iter().map(|&place| backhaul.neighbours(plan[place]).intersection(&able)));
            self.work += 0.01 * (group.len() * (100 + able.len())) as f64;
            able = Spans::union_of(&near)?;
        }
        let mut able =
            Vec::from_iter(able.members().filter(|&mast| !cheaper(columns.cost(&out), columns.cost_of(mast))));
        rng.shuffle(&mut able);
        // The best of a few is the one that others could most easily leave their work to.
        let merit = |&mast: &u32| {
            let hops = rest.iter().filter(|&&other| backhaul.neighbours(other).contains(mast)).count();
            (
                std::cmp::Reverse(columns.cost_of(mast).to_bits()),
                8 * hops + self.duties.iter().filter(|duty| duty.contains(mast)).count(),
            )
        };
        self.work += 0.03 * (able.len().min(12) * (self.duties.len() + plan.len())) as f64;
        Ok(able.into_iter().take(12).max_by_key(merit).map(|mast| merged(&rest, &[mast])))
    }
}
