//! A bound on the cost of a complete plan, from prices on witnesses and on [cuts](super::cuts).
//!
//! Each round solves the linear program a little further, values every installation at its prices, and adds the columns
//! that would pay and the rows that its fractional plan misses.

use super::cuts::Cuts;
use super::dominance;
use super::knapsack::{Knapsack, Offer};
use super::lp::LinearProgram;
use super::master::{Master, entering};
use super::program::{Sighting, Table};
use crate::error::Result;
use crate::sight::{Tick, TickSpan};
use crate::solve::aim::{Care, Panorama};
use crate::solve::meter::Until;
use crate::solve::model::{Bearings, Choices, Installation, Mast, Masts, Plan};
use crate::solve::survey::{Survey, Witness, spread_over};
use crate::solve::tuning::{bound, work};
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// A row that a mast can meet: by a camera with one of some bearings, or if there are none by itself.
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
    /// For each mast.
    entries: Vec<Vec<Entry>>,
    entry_count: usize,
    /// How many of the survey's witnesses have been made rows.
    witnesses_read: usize,
    cuts: Cuts,
    /// What one installation of the first plan costs, on average. The program's costs are in this unit.
    unit: f64,
}

/// What one round came to.
pub(super) struct Round {
    /// No complete plan costs less.
    pub bound: f64,
    /// The cost of the fractional plan, and whether that met every row that was looked for.
    pub estimate: f64,
    pub is_complete: bool,
}

impl WitnessPrices {
    pub fn new(choices: Choices, first: &Plan) -> Result<Self> {
        let mut master = Master::new(choices)?;
        master.add(first.iter().cloned(), 1.0);
        Ok(Self {
            master,
            needs: Vec::new(),
            prices: Vec::new(),
            entries: memory::collect(choices.masts().map(|_| Vec::new()))?,
            entry_count: 0,
            witnesses_read: 0,
            cuts: Cuts::default(),
            unit: (choices.cost(first) / first.len().max(1) as f64).max(1e-200),
        })
    }

    pub fn round(&mut self, survey: &mut Survey, choices: Choices, best: &Plan, end: Until) -> Result<Round> {
        self.read_witnesses(survey, choices)?;
        self.master.add(best.iter().cloned(), 0.0);
        let estimate = self.improve_prices(survey, choices);
        let offers = self.offers(survey, choices)?;
        let demanded: f64 =
            self.needs.iter().zip(&self.prices).map(|(&need, &price)| f64::from(need) * f64::from(price)).sum();
        let demanded = demanded * (1.0 - 1e-10);
        let tangent = Knapsack::new(&offers).at_value(demanded);
        let bound = if tangent.rate > 0.0 { ((demanded - tangent.at_no_cost) / tangent.rate).max(0.0) } else { 0.0 };
        if bound > 0.0 {
            self.master.note(&offers, choices, tangent.rate, bound, tangent.rate.recip(), survey.hops.is_some());
        }
        survey.meter.spend(work::SORTED_SPAN * offers.len() as f64 + work::SPAN * choices.costs.len() as f64);

        let count = (bound::WITNESS_COLUMNS * best.len()).max(bound::LEAST_COLUMNS);
        let mut panorama = Panorama::new(choices.camera.map_or(360.0, |camera| camera.fov));
        let paying = entering(&offers, self.unit.recip(), count, |_| false);
        let fresh = Vec::from_iter(paying.iter().map(|offer| self.installation_for(offer, &mut panorama)));
        self.master.add(fresh, 0.0);

        let witnesses = self.add_witnesses_against_fractions(survey, choices, best, end)?;
        let cuts = self.add_cuts_against_fractions(survey, choices, end)?;
        Ok(Round { bound, estimate, is_complete: witnesses + cuts == 0 })
    }

    /// Makes rows of the witnesses that the survey has gained.
    fn read_witnesses(&mut self, survey: &Survey, choices: Choices) -> Result<()> {
        let (fresh, sight) = (&survey.witnesses[self.witnesses_read..], survey.sight);
        self.witnesses_read = survey.witnesses.len();
        let count: i64 = fresh.iter().map(|witness| witness.viewers.measure()).sum();
        let work = count as f64 * choices.camera.map_or(work::SPAN, |_| work::BEARINGS);
        survey.meter.spend(work);
        memory::headroom(4 * size_of::<Entry>() * count as usize)?;
        let aimed = |witness: &Witness, _: &Control| {
            let mut bearings = choices.camera.iter().flat_map(|_| sight.bearings_to(witness.span, &witness.viewers));
            Ok(Vec::from_iter(witness.viewers.members().map(|mast| (mast, bearings.next()))))
        };
        for (witness, viewers) in
            fresh.iter().zip(parallel::map(survey.threads_for(work), survey.meter.control, fresh, aimed)?)
        {
            self.add_row(viewers, survey.demand.required.throughout(witness.span));
        }
        Ok(())
    }

    fn add_row(&mut self, masts: Vec<(Mast, Option<Bearings>)>, need: u8) {
        let row = self.needs.len() as u32;
        self.needs.push(need);
        self.prices.push(0.0);
        self.entry_count += masts.len();
        masts.into_iter().for_each(|(mast, bearings)| self.entries[mast.index()].push(Entry { row, bearings }));
    }

    fn add_cuts(&mut self, cuts: Vec<Masts>) -> usize {
        let count = cuts.len();
        cuts.into_iter().for_each(|cut| self.add_row(cut.members().map(|mast| (mast, None)).collect(), 1));
        count
    }

    fn rows_met_by(&self, installation: &Installation) -> impl Iterator<Item = u32> {
        let is_met = |entry: &&Entry| entry.bearings.is_none_or(|bearings| bearings.holds_any(&installation.cameras));
        self.entries[installation.mast.index()].iter().filter(is_met).map(|entry| entry.row)
    }

    /// It gives the cost of the fractional plan.
    fn improve_prices(&mut self, survey: &Survey, choices: Choices) -> f64 {
        let mut program = LinearProgram::default();
        self.needs.iter().zip(&self.prices).for_each(|(&need, &price)| _ = program.add_row(need.into(), price));
        let cost = |own: &Installation| choices.cost_with(own.mast, own.cameras.len());
        let entries_of =
            |own: &Installation| (cost(own) / self.unit, self.rows_met_by(own).map(|row| (row, 1.0)).collect());
        let mast_rows = self.master.write(&mut program, entries_of);
        program.improve(bound::RESTARTS, &mut self.master.balance);
        survey.meter.spend(program.work_to_improve(bound::RESTARTS));
        self.prices = program.prices[..self.needs.len()].to_vec();
        self.master.read(&program, &mast_rows);
        self.master.columns.iter().map(|column| f64::from(column.amount) * cost(&column.installation)).sum()
    }

    /// Puts on a panorama the prices that a mast's cameras could collect, and gives those that it collects by itself.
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

    fn offers(&self, survey: &Survey, choices: Choices) -> Result<Vec<Offer>> {
        let of_batch = |batch: &&[Mast], _: &Control| {
            let (mut offers, mut panorama) =
                (Vec::new(), Panorama::new(choices.camera.map_or(360.0, |camera| camera.fov)));
            for &mast in batch.iter().filter(|mast| !self.entries[mast.index()].is_empty()) {
                let by_itself = self.price_mast(mast, &mut panorama);
                let offer =
                    |cameras, value| Offer { mast, masts: 1, cameras, cost: choices.cost_with(mast, cameras), value };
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

    fn installation_for(&self, offer: &Offer, panorama: &mut Panorama) -> Installation {
        if offer.cameras == 0 {
            return Installation::bare(offer.mast);
        }
        self.price_mast(offer.mast, panorama);
        let count = panorama.aim(offer.cameras, Care::Exact).count();
        Installation { mast: offer.mast, cameras: panorama.cameras(count) }
    }

    /// Takes witnesses where the fractional plan falls the furthest short, and says how many.
    fn add_witnesses_against_fractions(
        &mut self,
        survey: &mut Survey,
        choices: Choices,
        best: &Plan,
        end: Until,
    ) -> Result<usize> {
        let support = self.master.support(1e-3);
        let installations = Vec::from_iter(support.iter().map(|column| column.installation.clone()));
        let pictures = survey.pictures(&installations, choices.camera.is_some())?;
        let supplies = pictures.iter().zip(&support).map(|(picture, column)| (&**picture, f64::from(column.amount)));
        let mut changes = Vec::new();
        for (ticks, amount) in supplies.chain(survey.demand.required.0.iter().map(|level| (level, -1.0))) {
            changes.extend(ticks.iter().flat_map(|&(from, to)| [(from, amount), (to, -amount)]));
        }
        survey.meter.spend(work::SORTED_SPAN * changes.len() as f64);
        let mut dips = deepest_dips(changes, survey.demand.sliver, bound::SHORTFALL);
        dips.truncate((bound::ROWS * best.len()).max(bound::LEAST_ROWS));
        let places = Vec::from_iter(dips.into_iter().flat_map(|dip| spread_over(&[dip], 1, survey.demand.sliver)));
        let witnesses = survey.witnesses_at(&places, 1, end)?;
        let count = witnesses.len();
        survey.keep_witnesses(witnesses, choices);
        Ok(count)
    }

    fn add_cuts_against_fractions(&mut self, survey: &mut Survey, choices: Choices, end: Until) -> Result<usize> {
        if survey.hops.is_none() {
            return Ok(0);
        }
        let amounts =
            Vec::from_iter(self.master.support(1e-3).iter().map(|own| (own.installation.mast, own.amount.into())));
        let cuts = self.cuts.against(&amounts, survey, choices, end)?;
        Ok(self.add_cuts(cuts))
    }

    /// Adds rows that a whole plan breaks, and says whether there were any.
    pub fn add_rows_against(&mut self, plan: &Plan, survey: &mut Survey, choices: Choices, end: Until) -> Result<bool> {
        let (first_new, pictures) = (self.needs.len(), survey.pictures(plan, choices.camera.is_some())?);
        let blind = survey.demand.blind(pictures.iter().map(|picture| &**picture))?;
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
        plan.iter().flat_map(|own| self.rows_met_by(own)).for_each(|row| lacks[row as usize] -= 1);
        Ok(lacks[first_new..].iter().any(|&lack| lack > 0))
    }

    /// How many rows some masts could meet, in all.
    pub fn entries_in(&self, masts: &[Mast]) -> usize {
        masts.iter().map(|mast| self.entries[mast.index()].len()).sum()
    }

    /// The rows, for a program among some masts. With `may_thin`, it leaves out those that others make needless.
    pub fn table(&mut self, masts: Vec<Mast>, survey: &Survey, choices: Choices, may_thin: bool) -> Result<Table> {
        self.read_witnesses(survey, choices)?;
        let rows_of = |mast: Mast| self.entries[mast.index()].iter().map(|entry| entry.row).collect();
        let masts = match may_thin && choices.camera.is_none() {
            true => dominance::undominated_by_rows(masts, rows_of, &self.needs, choices, survey.meter)?,
            false => masts,
        };
        let sighting = |entry: &Entry| Sighting { row: entry.row, share: 1.0, bearings: entry.bearings };
        let sightings = masts.iter().map(|mast| self.entries[mast.index()].iter().map(sighting).collect()).collect();
        Ok(Table { masts, sightings, needs: self.needs.clone(), worths: Vec::new() })
    }
}

/// Where a sum of steps dips more than `least` below 0: the lowest stretch of each dip, the deepest first.
fn deepest_dips(mut changes: Vec<(Tick, f64)>, sliver: i64, least: f64) -> Vec<TickSpan> {
    changes.sort_by_key(|change| change.0);
    let (mut sum, mut dips, mut is_falling) = (0.0, Vec::<(f64, TickSpan)>::new(), false);
    for pair in changes.windows(2) {
        let span = (pair[0].0, pair[1].0);
        sum += pair[0].1;
        if span.1 - span.0 <= sliver {
            continue;
        }
        // A dip ends where the sum has risen by as much again.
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
