//! This file bounds the cost of a complete plan, using prices on witnesses and on [cuts](super::cuts).
//!
//! Each round solves the linear program a little further, values every installation at its prices, and adds the columns
//! that would pay and the rows that its fractional plan misses.
//!
//! An *installation* is a mast with its cameras. An *offer* is a cost on a mast, with the value that it buys at the
//! current prices. A *sector* is a span of a view that the same cameras frame throughout. A *stretch* is a span that
//! must be seen whole by one installation, or in part by two. *Models* are the camera models of a catalogue, where the
//! job has one. A *panorama* holds the prices that one mast can see, by bearing. The *survey* holds the views,
//! witnesses and radio hops that the solver has found so far.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::appraisal::{Appraisal, Prices};
use super::configurations::Configurations;
use super::cuts::Cuts;
use super::dominance;
use super::knapsack::{Knapsack, MastOffer};
use super::lp::LinearProgram;
use super::master::{Master, entering};
use super::program::{CoverageTable, Framers, Sighting};
use super::stretches::Stretches;
use crate::error::Result;
use crate::sight::{Tick, TickSpan};
use crate::solve::aim::{Care, Panorama};
use crate::solve::meter::Until;
use crate::solve::model::{Bearings, Camera, CameraOptions, Choices, Installation, Mast, Masts, Plan};
use crate::solve::survey::{Survey, Witness, spread_over};
use crate::solve::tuning::{assembly, bound, work};
use crate::support::progress::Control;
use crate::support::spans::{Span, Spans};
use crate::support::{memory, parallel};

/// A row that a mast can meet. Where cameras are all alike, the mast needs a camera on one of `bearings` to meet it.
#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    bearings: Option<Bearings>,
}

pub(super) struct WitnessPrices {
    pub master: Master,
    /// For each row, how many masts it needs, and its price.
    needs: Vec<u8>,
    prices: Vec<f32>,
    /// For each row, its witness. A cut has none.
    spans: Vec<Option<TickSpan>>,
    /// For each mast, the rows that it can meet. With models, they are in the order of their spans.
    entries: Vec<Vec<Entry>>,
    entry_count: usize,
    /// How many of the survey's witnesses have been made rows.
    witnesses_read: usize,
    cuts: Cuts,
    /// With models, the stretches are rows too.
    stretches: Stretches,
    /// With models, the installations whose value has nearly paid their cost.
    stock: BTreeSet<Installation>,
    /// With models, the masts that were the best value in the last round that appraised them all.
    promising: Vec<Mast>,
    /// With models, the number of rounds so far.
    rounds: usize,
    /// What one installation of the first plan costs, on average. The program's costs are in this unit.
    unit: f64,
}

/// The result of one round of pricing.
pub(super) struct WitnessRound {
    /// No complete plan costs less.
    pub bound: f64,
    /// The cost of the fractional plan, and whether that met every row that was looked for.
    pub estimate: f64,
    pub is_complete: bool,
}

impl WitnessPrices {
    pub fn new(choices: Choices, first: &Plan, sliver: i64) -> Result<Self> {
        let mut master = Master::new(choices)?;
        master.add(first.iter().cloned(), 1.0);
        Ok(Self {
            master,
            needs: Vec::new(),
            prices: Vec::new(),
            spans: Vec::new(),
            entries: memory::collect(choices.masts().map(|_| Vec::new()))?,
            entry_count: 0,
            witnesses_read: 0,
            cuts: Cuts::default(),
            stretches: Stretches::new(sliver),
            stock: BTreeSet::new(),
            promising: Vec::new(),
            rounds: 0,
            unit: (choices.cost(first) / first.len().max(1) as f64).max(1e-200),
        })
    }

    /// Runs one round of pricing. Returns `None` if the work would run out before every mast had its camera options.
    pub fn round(
        &mut self,
        survey: &mut Survey,
        choices: Choices,
        best: &Plan,
        end: Until,
    ) -> Result<Option<WitnessRound>> {
        self.read_witnesses(survey, choices)?;
        self.master.add(best.iter().cloned(), 0.0);
        let estimate = self.improve_prices(survey, choices)?;
        let demanded: f64 =
            self.needs.iter().zip(&self.prices).map(|(&need, &price)| f64::from(need) * f64::from(price)).sum();
        let of_stretches: f64 = self.stretches.all.iter().map(|stretch| f64::from(stretch.price)).sum();
        let demanded = (demanded + of_stretches) * (1.0 - 1e-10);
        let (rate, count) = (self.unit.recip(), (bound::WITNESS_COLUMNS * best.len()).max(bound::LEAST_COLUMNS));
        let (offers, fresh): (_, Vec<Installation>) = if choices.has_models() {
            let Some(appraisal) = self.appraise(demanded, best, survey, choices, end)? else { return Ok(None) };
            let fresh = appraisal.entering(rate, count * bound::MORE_COLUMNS_WITH_MODELS).collect();
            (appraisal.ceilings, fresh)
        } else {
            let (offers, mut panorama) = (self.offers(survey, choices)?, Panorama::new(choices.wedge()));
            let paying = entering(&offers, rate, count, |_| false);
            (offers, paying.iter().map(|offer| self.installation_for(offer, &mut panorama)).collect())
        };
        let tangent = Knapsack::new(&offers).at_value(demanded);
        let bound = if tangent.rate > 0.0 { ((demanded - tangent.at_no_cost) / tangent.rate).max(0.0) } else { 0.0 };
        if bound > 0.0 {
            self.master.note(&offers, choices, tangent.rate, bound, tangent.rate.recip(), survey.hops.is_some());
        }
        survey.meter.spend(work::SORTED_SPAN * offers.len() as f64 + work::SPAN * choices.costs.len() as f64);

        self.master.add(fresh, 0.0);

        let witnesses = self.add_witnesses_against_fractions(survey, choices, best, end)?;
        let cuts = self.add_cuts_against_fractions(survey, choices, end)?;
        Ok(Some(WitnessRound { bound, estimate, is_complete: witnesses + cuts == 0 }))
    }

    /// Values the masts where there are models. Returns `None` if the limit is reached first.
    fn appraise(
        &mut self,
        demanded: f64,
        best: &Plan,
        survey: &mut Survey,
        choices: Choices,
        end: Until,
    ) -> Result<Option<Appraisal>> {
        let (rate, is_full) = (self.unit.recip(), self.rounds.is_multiple_of(bound::FULL_ROUNDS));
        let appraisal = match is_full {
            true => Appraisal::new(self, (rate, &|knapsack| knapsack.at_value(demanded)), survey, choices, end)?,
            false => Some(Appraisal::among(&self.promising, self, rate, survey, choices, end)?),
        };
        let Some(appraisal) = appraisal else { return Ok(None) };
        if is_full {
            let count = (bound::PROMISING * choices.costs.len() as f64) as usize;
            self.promising =
                appraisal.best(count.max(bound::LEAST_COLUMNS)).map(|installation| installation.mast).collect();
            self.promising.sort_unstable();
        }
        self.rounds += 1;
        self.stock.extend(appraisal.best(stock_for(best) / 2).cloned());
        self.stock.extend(best.iter().cloned());
        if self.stock.len() > 6 * stock_for(best) {
            self.stock(best, survey, choices)?;
        }
        Ok(Some(appraisal))
    }

    /// Returns the installations found so far that come nearest to paying their cost, and forgets the worst of the
    /// rest.
    pub fn stock(&mut self, best: &Plan, survey: &mut Survey, choices: Choices) -> Result<Vec<Installation>> {
        let all = Vec::from_iter(std::mem::take(&mut self.stock));
        let (rows, footprints) = (self.rows_met_by(&all, survey, choices)?, survey.footprints(&all, choices)?);
        let mut ranked =
            Vec::from_iter(all.into_iter().zip(rows).zip(footprints).map(|((installation, rows), footprint)| {
                let of_stretches = self
                    .stretches
                    .met_by(&footprint)
                    .into_iter()
                    .map(|(place, count)| count * self.stretches.all[place].price);
                let value: f32 = rows.iter().map(|&row| self.prices[row as usize]).chain(of_stretches).sum();
                survey.meter.spend(work::SPAN * (100 + self.entries[installation.mast.index()].len()) as f64);
                (choices.cost_of(&installation) / self.unit - f64::from(value), installation)
            }));
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.stock = ranked.iter().take(3 * stock_for(best)).map(|entry| entry.1.clone()).collect();
        Ok(ranked.into_iter().take(stock_for(best)).map(|entry| entry.1).collect())
    }

    /// Makes rows of the witnesses that the survey has gained.
    fn read_witnesses(&mut self, survey: &Survey, choices: Choices) -> Result<()> {
        let (fresh, sight) = (&survey.witnesses[self.witnesses_read..], survey.sight);
        self.witnesses_read = survey.witnesses.len();
        let has_wedges = choices.camera.is_some() && !choices.has_models();
        let count: i64 = fresh.iter().map(|witness| witness.viewers.measure()).sum();
        let work = count as f64 * if has_wedges { work::BEARINGS } else { work::SPAN };
        survey.meter.spend(work);
        memory::headroom(4 * size_of::<Entry>() * count as usize)?;
        let aimed = |witness: &Witness, _: &Control| {
            let mut bearings =
                has_wedges.then(|| sight.bearings_to(witness.span, &witness.viewers)).into_iter().flatten();
            Ok(Vec::from_iter(witness.viewers.members().map(|mast| (mast, bearings.next()))))
        };
        for (witness, viewers) in
            fresh.iter().zip(parallel::map(survey.threads_for(work), survey.meter.control, fresh, aimed)?)
        {
            self.add_row(viewers, survey.demand.required.throughout(witness.span), Some(witness.span));
        }
        if choices.has_models() && count > 0 {
            self.entries.iter_mut().for_each(|entries| entries.sort_by_key(|entry| self.spans[entry.row as usize]));
            survey.meter.spend(work::SPAN * self.entry_count as f64);
        }
        Ok(())
    }

    fn add_row(&mut self, masts: Vec<(Mast, Option<Bearings>)>, need: u8, span: Option<TickSpan>) {
        let row = self.needs.len() as u32;
        self.needs.push(need);
        self.spans.push(span);
        self.prices.push(0.0);
        self.entry_count += masts.len();
        masts.into_iter().for_each(|(mast, bearings)| self.entries[mast.index()].push(Entry { row, bearings }));
    }

    fn add_cuts(&mut self, cuts: Vec<Masts>) -> usize {
        let count = cuts.len();
        cuts.into_iter().for_each(|cut| self.add_row(cut.members().map(|mast| (mast, None)).collect(), 1, None));
        count
    }

    /// Returns, for each of `installations`, the rows that it meets.
    fn rows_met_by(
        &self,
        installations: &[Installation],
        survey: &mut Survey,
        choices: Choices,
    ) -> Result<Vec<Vec<u32>>> {
        let footprints = if choices.has_models() { survey.footprints(installations, choices)? } else { Vec::new() };
        let of_one = |(place, installation): (usize, &Installation)| {
            let is_met = |entry: &&Entry| match (footprints.get(place), self.spans[entry.row as usize]) {
                (Some(footprint), Some((from, to))) => !footprint.meeting(from, to).is_empty(),
                _ => entry.bearings.is_none_or(|bearings| bearings.holds_any(&installation.cameras)),
            };
            self.entries[installation.mast.index()].iter().filter(is_met).map(|entry| entry.row).collect()
        };
        Ok(installations.iter().enumerate().map(of_one).collect())
    }

    /// Improves the linear program's solution, and returns the cost of its fractional plan.
    fn improve_prices(&mut self, survey: &mut Survey, choices: Choices) -> Result<f64> {
        let columns = Vec::from_iter(self.master.columns.iter().map(|column| column.installation.clone()));
        let mut rows_met = self.rows_met_by(&columns, survey, choices)?.into_iter();
        let mut program = LinearProgram::default();
        self.needs.iter().zip(&self.prices).for_each(|(&need, &price)| _ = program.add_row(need.into(), price));
        self.stretches.all.iter().for_each(|stretch| _ = program.add_row(1.0, stretch.price));
        let mut footprints =
            if choices.has_models() { survey.footprints(&columns, choices)? } else { Vec::new() }.into_iter();
        let cost = |installation: &Installation| choices.cost_of(installation);
        let entries_of = |installation: &Installation| {
            let of_stretches = footprints.next().into_iter().flat_map(|footprint| self.stretches.met_by(&footprint));
            let of_stretches = of_stretches.map(|(place, count)| ((self.needs.len() + place) as u32, count));
            let of_others = rows_met.next().into_iter().flatten().map(|row| (row, 1.0));
            (cost(installation) / self.unit, of_others.chain(of_stretches).collect())
        };
        let mast_rows = self.master.write(&mut program, entries_of);
        let restarts = if choices.has_models() { bound::RESTARTS_WITH_MODELS } else { bound::RESTARTS };
        program.improve(restarts, &mut self.master.balance);
        survey.meter.spend(program.work_to_improve(restarts));
        self.prices = program.prices[..self.needs.len()].to_vec();
        self.stretches.read(&program.prices[self.needs.len()..]);
        self.master.read(&program, &mast_rows);
        Ok(self.master.columns.iter().map(|column| f64::from(column.amount) * cost(&column.installation)).sum())
    }

    /// Adds to `panorama` the prices that cameras on `mast` could collect. Returns the sum of the prices that the mast
    /// collects with no camera.
    fn price_mast(&self, mast: Mast, panorama: &mut Panorama) -> f64 {
        let mut by_itself = 0.0;
        for &Entry { row, bearings } in &self.entries[mast.index()] {
            match (bearings, f64::from(self.prices[row as usize])) {
                (None, price) => by_itself += price,
                (Some(bearings), price) => panorama.add(bearings, price),
            }
        }
        by_itself
    }

    fn offers(&self, survey: &Survey, choices: Choices) -> Result<Vec<MastOffer>> {
        let of_batch = |batch: &&[Mast], _: &Control| {
            let (mut offers, mut panorama) = (Vec::new(), Panorama::new(choices.wedge()));
            for &mast in batch.iter().filter(|mast| !self.entries[mast.index()].is_empty()) {
                let by_itself = self.price_mast(mast, &mut panorama);
                let offer = |cameras, value| MastOffer {
                    mast,
                    masts: 1,
                    cameras,
                    cost: choices.least_cost_with(mast, cameras),
                    value,
                };
                offers.extend((by_itself > 0.0).then(|| offer(0, by_itself)));
                if choices.camera.is_some() {
                    let aimed = (1..).zip(panorama.aim(usize::MAX, Care::Exact));
                    offers.extend(aimed.map(|(cameras, value)| offer(cameras, by_itself + value)));
                }
            }
            Ok((offers, panorama.steps))
        };
        let (masts, looking_up) = (Vec::from_iter(choices.masts()), 2.0 * work::STEP * self.entry_count as f64);
        let batches = Vec::from_iter(masts.chunks(512));
        let found = parallel::map(survey.threads_for(looking_up), survey.meter.control, &batches, of_batch)?;
        survey.meter.spend(looking_up + work::STEP * found.iter().map(|(_, steps)| steps).sum::<usize>() as f64);
        Ok(found.into_iter().flat_map(|(offers, _)| offers).collect())
    }

    fn installation_for(&self, offer: &MastOffer, panorama: &mut Panorama) -> Installation {
        if offer.cameras == 0 {
            return Installation::bare(offer.mast);
        }
        self.price_mast(offer.mast, panorama);
        let count = panorama.aim(offer.cameras, Care::Exact).count();
        Installation { mast: offer.mast, cameras: panorama.cameras(count) }
    }

    /// Adds witnesses, and with models stretches, where the fractional plan falls the furthest short. Returns how many.
    fn add_witnesses_against_fractions(
        &mut self,
        survey: &mut Survey,
        choices: Choices,
        best: &Plan,
        end: Until,
    ) -> Result<usize> {
        let support = self.master.support(1e-3);
        let installations = Vec::from_iter(support.iter().map(|column| column.installation.clone()));
        let footprints = survey.footprints(&installations, choices)?;
        let supplies =
            footprints.iter().zip(&support).map(|(footprint, column)| (&**footprint, f64::from(column.amount)));
        let mut stretches = 0;
        if choices.has_models() {
            let count = (bound::STRETCHES * best.len()).max(bound::LEAST_STRETCHES);
            let found =
                self.stretches.add_against(&Vec::from_iter(supplies.clone()), survey.demand.required.ticks(), count);
            stretches = found.0;
            survey.meter.spend(work::STEP * found.1 as f64);
        }
        let mut changes = Vec::new();
        for (ticks, amount) in supplies.chain(survey.demand.required.0.iter().map(|level| (level, -1.0))) {
            changes.extend(ticks.iter().flat_map(|&(from, to)| [(from, amount), (to, -amount)]));
        }
        survey.meter.spend(work::SORTED_SPAN * changes.len() as f64);
        let mut dips = deepest_dips(changes, survey.demand.sliver, bound::SHORTFALL);
        dips.truncate((bound::ROWS * best.len()).max(bound::LEAST_ROWS));
        let places = Vec::from_iter(dips.into_iter().flat_map(|dip| spread_over(&[dip], 1, survey.demand.sliver)));
        let witnesses = survey.witnesses_at(&places, 1, end)?;
        let count = witnesses.len() + stretches;
        survey.keep_witnesses(witnesses, choices);
        Ok(count)
    }

    fn add_cuts_against_fractions(&mut self, survey: &mut Survey, choices: Choices, end: Until) -> Result<usize> {
        if survey.hops.is_none() {
            return Ok(0);
        }
        let amounts = Vec::from_iter(
            self.master.support(1e-3).iter().map(|column| (column.installation.mast, column.amount.into())),
        );
        let cuts = self.cuts.against(&amounts, survey, choices, end)?;
        Ok(self.add_cuts(cuts))
    }

    /// Adds rows that `plan` breaks, and returns whether there were any.
    pub fn add_rows_against(&mut self, plan: &Plan, survey: &mut Survey, choices: Choices, end: Until) -> Result<bool> {
        let (first_new, footprints) = (self.needs.len(), survey.footprints(plan, choices)?);
        let blind = survey.demand.blind(footprints.iter().map(|footprint| &**footprint))?;
        let places = spread_over(&blind, bound::LEAST_ROWS.max(2 * plan.len()), survey.demand.sliver);
        let witnesses = survey.witnesses_at(&places, 1, end)?;
        survey.keep_witnesses(witnesses, choices);
        self.read_witnesses(survey, choices)?;
        if survey.hops.is_some() {
            let amounts = Vec::from_iter(plan.iter().map(|installation| (installation.mast, 1.0)));
            let cuts = self.cuts.against(&amounts, survey, choices, end)?;
            self.add_cuts(cuts);
        }
        let mut lacks = Vec::from_iter(self.needs.iter().map(|&need| i32::from(need)));
        self.rows_met_by(plan, survey, choices)?.into_iter().flatten().for_each(|row| lacks[row as usize] -= 1);
        Ok(lacks[first_new..].iter().any(|&lack| lack > 0))
    }

    /// Returns the number of rows that a mast could meet, summed over `masts`.
    pub fn entries_in(&self, masts: &[Mast]) -> usize {
        masts.iter().map(|mast| self.entries[mast.index()].len()).sum()
    }

    /// Returns the rows for a program among `masts`. With `may_thin`, dominated masts are left out.
    pub fn table(
        &mut self,
        masts: Vec<Mast>,
        survey: &mut Survey,
        choices: Choices,
        may_thin: bool,
    ) -> Result<CoverageTable> {
        self.read_witnesses(survey, choices)?;
        let rows_of = |mast: Mast| self.entries[mast.index()].iter().map(|entry| entry.row).collect();
        let masts = match may_thin && choices.camera.is_none() {
            true => dominance::undominated_by_rows(masts, rows_of, &self.needs, choices, survey.meter)?,
            false => masts,
        };
        let sighting = |entry: &Entry| Sighting {
            row: entry.row,
            share: 1.0,
            framers: entry.bearings.map_or(Framers::Mast, Framers::Bearings),
        };
        let sightings = if choices.has_models() {
            let camera_options_by_mast = survey.camera_options_by_mast(&masts)?;
            survey.meter.spend(
                work::SORTED_SPAN * camera_options_by_mast.iter().map(|options| options.size()).sum::<usize>() as f64,
            );
            masts
                .iter()
                .zip(&camera_options_by_mast)
                .map(|(&mast, options)| self.sightings_of_models(mast, options, choices))
                .collect()
        } else {
            masts.iter().map(|mast| self.entries[mast.index()].iter().map(sighting).collect()).collect()
        };
        Ok(CoverageTable { masts, sightings, needs: self.needs.clone(), worths: Vec::new() })
    }

    /// Returns the rows of the witnesses that `mast` may see, in order along the axis.
    fn witnesses_of(&self, mast: Mast) -> impl Iterator<Item = (u32, TickSpan)> {
        self.entries[mast.index()].iter().filter_map(|entry| Some((entry.row, self.spans[entry.row as usize]?)))
    }

    fn cuts_of(&self, mast: Mast) -> impl Iterator<Item = u32> {
        self.entries[mast.index()].iter().map(|entry| entry.row).filter(|&row| self.spans[row as usize].is_none())
    }

    /// Returns the rows that `mast` can meet, each with the cameras that meet it. A camera is left out if another costs
    /// no more and meets all of its rows.
    fn sightings_of_models(&self, mast: Mast, camera_options: &CameraOptions, choices: Choices) -> Vec<Sighting> {
        let witnesses = Vec::from_iter(self.witnesses_of(mast));
        let met = WitnessRanges::new(&witnesses, camera_options);
        let of_camera =
            |(place, &camera): (usize, &Camera)| (camera, Spans::from_iter(met.by(camera_options.runs(place))));
        let mut cameras = Vec::from_iter(
            camera_options.cameras().iter().enumerate().map(of_camera).filter(|pair| !pair.1.is_empty()),
        );
        // Of cameras that meet the same rows, the one with the largest footprint is the likeliest to leave nothing
        // blind.
        let size_of = |camera: Camera| camera_options.footprint(&[camera]).measure();
        cameras.sort_by_cached_key(|(camera, rows)| {
            (Reverse(rows.measure()), choices.cost_of_camera(*camera).to_bits(), Reverse(size_of(*camera)))
        });
        let (mut kept, mut framers) = (Vec::<(Camera, Spans<u32>)>::new(), vec![Vec::new(); witnesses.len()]);
        for (camera, rows) in cameras {
            if !kept
                .iter()
                .any(|other| choices.cost_of_camera(other.0) <= choices.cost_of_camera(camera) && other.1.holds(&rows))
            {
                rows.members().for_each(|witness| framers[witness as usize].push(camera));
                kept.push((camera, rows));
            }
        }
        let framed = witnesses.iter().zip(framers).filter(|(_, cameras)| !cameras.is_empty());
        let of_witnesses =
            framed.map(|(&(row, _), cameras)| Sighting { row, share: 1.0, framers: Framers::Cameras(cameras.into()) });
        of_witnesses.chain(self.cuts_of(mast).map(|row| Sighting { row, share: 1.0, framers: Framers::Mast })).collect()
    }
}

fn stock_for(plan: &Plan) -> usize {
    (assembly::STOCK_FOR_EACH_MAST * plan.len()).max(assembly::LEAST_STOCK)
}

/// A mast's items are the witnesses that have a price, followed by the items of the stretches.
impl Prices for WitnessPrices {
    fn by_itself(&self, mast: Mast) -> f64 {
        self.cuts_of(mast).map(|row| f64::from(self.prices[row as usize])).sum()
    }

    fn has_items(&self, mast: Mast) -> bool {
        !self.stretches.all.is_empty() || self.witnesses_of(mast).any(|(row, _)| self.prices[row as usize] > 0.0)
    }

    fn lay_out(
        &self,
        mast: Mast,
        camera_options: &CameraOptions,
        charges: &[f64],
        configurations: &mut Configurations,
    ) -> f64 {
        let priced = Vec::from_iter(self.witnesses_of(mast).filter(|&(row, _)| self.prices[row as usize] > 0.0));
        let (rewards, first) = (self.stretches.seen_from(camera_options), priced.len() as u32);
        let of_items = configurations
            .start(priced.iter().map(|&(row, _)| self.prices[row as usize].into()).chain(rewards.prices()));
        let total = of_items + rewards.bundle(first, configurations);
        let met = WitnessRanges::new(&priced, camera_options);
        configurations.steps += 2 * (camera_options.cuts().len() + self.entries[mast.index()].len());
        for (place, &camera) in camera_options.cameras().iter().enumerate() {
            let runs = camera_options.runs(place);
            configurations.offer(
                camera,
                charges[usize::from(camera.model)],
                met.by(runs).chain(rewards.framed_by(runs, first)),
            );
        }
        total
    }
}

/// A look-up from a run of a mast's sectors to the witnesses that it overlaps. The witnesses must be in order, and all
/// of one length.
struct WitnessRanges {
    /// For each boundary of the sectors, how many witnesses end by it, and how many start before it.
    before: Vec<[u32; 2]>,
}

impl WitnessRanges {
    fn new(witnesses: &[(u32, TickSpan)], camera_options: &CameraOptions) -> Self {
        let (mut ended, mut started) = (0, 0);
        let before = camera_options.cuts().iter().map(|&cut| {
            ended += witnesses[ended..].iter().take_while(|(_, span)| span.1 <= cut).count();
            started += witnesses[started..].iter().take_while(|(_, span)| span.0 < cut).count();
            [ended as u32, started as u32]
        });
        Self { before: before.collect() }
    }

    fn by(&self, runs: &[Span<u32>]) -> impl Iterator<Item = Span<u32>> {
        runs.iter().map(|&(first, end)| (self.before[first as usize][0], self.before[end as usize][1]))
    }
}

/// Finds where the running sum of `changes` dips more than `least` below 0. Returns the lowest span of each dip, the
/// deepest first.
fn deepest_dips(mut changes: Vec<(Tick, f64)>, sliver: i64, least: f64) -> Vec<TickSpan> {
    changes.sort_by_key(|change| change.0);
    let (mut sum, mut dips, mut is_falling) = (0.0, Vec::<(f64, TickSpan)>::new(), false);
    for pair in changes.windows(2) {
        let span = (pair[0].0, pair[1].0);
        sum += pair[0].1;
        if span.1 - span.0 <= sliver {
            continue;
        }
        // A dip ends where the sum has risen by `least` from its lowest.
        match dips.last_mut().filter(|_| is_falling) {
            Some(dip) if sum < dip.0 => *dip = (sum, span),
            Some(dip) => is_falling = sum < dip.0 + least,
            None if sum < -least && pair[0].1 < 0.0 => {
                dips.push((sum, span));
                is_falling = true;
            }
            None => {}
        }
    }
    dips.sort_by(|a, b| a.0.total_cmp(&b.0));
    dips.into_iter().map(|(_, span)| span).collect()
}
