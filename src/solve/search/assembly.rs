//! Assembles a complete plan from a *stock*, a list of ready-made installations, where there are models to choose from.
//! An *installation* is a mast with its cameras.
//!
//! The local search changes a camera at a time, and seldom finds masts whose dead zones fit into each other's
//! footprints. The prices (the dual values behind the bound) find thousands of installations that are nearly worth
//! their cost. Choosing among those is a plain set cover, which is far quicker to search.

use std::sync::Arc;

use crate::cover::{Aim, GrowingCover, cheaper};
use crate::error::Result;
use crate::sight::{TickSpan, Ticks};
use crate::solve::meter::Until;
use crate::solve::model::{Choices, Installation, Plan};
use crate::solve::survey::{Survey, spread_over};
use crate::solve::tuning::{assembly, work};
use crate::support::spans::Spans;

/// The state that one assembly leaves for the next: the places that its covers have missed.
#[derive(Default)]
pub(in crate::solve) struct Assembler {
    places: Vec<TickSpan>,
}

impl Assembler {
    /// Returns a plan that is cheaper than `best`, if one is found. The job must need only one viewer of each tick, and
    /// no hops.
    pub fn assemble(
        &mut self,
        (mut stock, best): (Vec<Installation>, &Plan),
        survey: &mut Survey,
        choices: Choices,
        effort: f64,
        end: Until,
    ) -> Result<Option<Plan>> {
        stock.extend(best.iter().cloned());
        stock.sort_unstable();
        stock.dedup();
        let footprints = survey.footprints(&stock, choices)?;
        let costs = Vec::from_iter(stock.iter().map(|installation| choices.cost_of(installation)));
        let cost_of = |cover: &[u32]| cover.iter().map(|&column| costs[column as usize]).sum::<f64>();
        let mut cheapest =
            Vec::from_iter(best.iter().map(|installation| stock.partition_point(|other| other < installation) as u32));
        let (meter, mut rows, mut found) = (survey.meter, GrowingCover::new(&costs, survey.threads)?, None);
        add_rows(&mut rows, &self.places, &footprints, survey);

        let (end, mut cover, mut aim) = (meter.after(effort, end), cheapest.clone(), Aim::Cheapen);
        while !meter.is_past(end) {
            let share = if aim == Aim::Cheapen { assembly::CHEAPEN } else { assembly::REPAIR };
            let for_each_hundred_rows = share * effort / (self.places.len() as f64 / 200.0).max(1.0);
            let limit = meter.left(meter.after(for_each_hundred_rows, end));
            cover = rows.search(&cover, aim, limit, meter.control)?;
            meter.spend(rows.take_work() + work::PROGRAM / 10.0);
            meter.report()?;
            let blind = survey.demand.blind(cover.iter().map(|&column| &*footprints[column as usize]))?;
            let is_cheaper = cheaper(cost_of(&cover), cost_of(&cheapest));
            aim = if is_cheaper && !blind.is_empty() { Aim::Repair } else { Aim::Cheapen };
            if !blind.is_empty() {
                let places = spread_over(&blind, 2 * blind.len() + 2 * cover.len(), survey.demand.sliver);
                add_rows(&mut rows, &places, &footprints, survey);
                self.places.extend(places);
            } else if is_cheaper {
                cheapest = cover.clone();
                found = plan_of(cover.iter().map(|&column| &stock[column as usize]), choices).or(found);
            }
        }
        Ok(found)
    }
}

fn add_rows(rows: &mut GrowingCover, places: &[TickSpan], footprints: &[Arc<Ticks>], survey: &Survey) {
    let mut places = places.to_vec();
    places.sort_unstable();
    let mut framers = vec![Spans::default(); places.len()];
    for (column, footprint) in (0..).zip(footprints) {
        for &(from, to) in footprint.iter() {
            let [first, end] =
                [places.partition_point(|place| place.1 <= from), places.partition_point(|place| place.0 < to)];
            framers[first..end].iter_mut().for_each(|row| row.push(column, column + 1));
        }
    }
    let spans: usize =
        footprints.iter().map(|footprint| footprint.len()).chain(framers.iter().map(|row| row.len())).sum();
    survey.meter.spend(work::SORTED_SPAN * spans as f64 + work::SPAN * (places.len() as f64).powi(2) / 4.0);
    framers.into_iter().filter(|row| !row.is_empty()).for_each(|row| rows.add_row(row));
}

/// Returns a plan of `installations` and the built masts, merging installations on the same mast. Returns `None` if two
/// different masts are on one site.
fn plan_of<'a>(installations: impl Iterator<Item = &'a Installation>, choices: Choices) -> Option<Plan> {
    let mut all = Vec::from_iter(installations.cloned().chain(choices.built.iter().copied().map(Installation::bare)));
    all.sort_by_key(|installation| choices.site_of(installation.mast));
    let joined = |alike: &[Installation]| {
        let mut cameras = Vec::from_iter(alike.iter().flat_map(|installation| &installation.cameras).copied());
        cameras.sort_unstable();
        cameras.dedup();
        alike
            .iter()
            .all(|installation| installation.mast == alike[0].mast)
            .then_some(Installation { mast: alike[0].mast, cameras })
    };
    all.chunk_by(|a, b| choices.site_of(a.mast) == choices.site_of(b.mast)).map(joined).collect()
}
