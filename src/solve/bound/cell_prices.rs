//! This file bounds the share that a sum of money can cover, using prices on [cells](super::cells).
//!
//! A plan covers no more than the value of what it sees, plus what the cells are worth beyond the price of the viewers
//! that they need. Each round solves the linear program a little further, values every [view bound](super::view_bounds)
//! at its prices, refines the view bounds whose value would pay their cost, and makes columns of the best.
//!
//! A *cell* is a span of the demand that has one price in each lane. An *installation* is a mast with its cameras. An
//! *offer* is a cost on a mast, with the value that it buys at the current prices. A *sector* is a span of a view that
//! the same cameras frame throughout. *Models* are the camera models of a catalogue, where the job has one. A
//! *panorama* holds the prices that one mast can see, by bearing. The *survey* holds the views, witnesses and radio
//! hops that the solver has found so far.

use std::collections::HashSet;
use std::sync::Arc;

use super::appraisal::{Appraisal, Prices};
use super::cells::{DemandCells, PricedCells};
use super::configurations::Configurations;
use super::knapsack::{Knapsack, MastOffer};
use super::lp::LinearProgram;
use super::master::{Master, entering};
use super::program::{CoverageTable, Framers, Sighting};
use super::view_bounds::{ViewBound, ViewBounds};
use super::{Incumbent, ShareCeiling, dominance};
use crate::error::Result;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::aim::{Care, Panorama};
use crate::solve::meter::Until;
use crate::solve::model::{CameraOptions, CameraType, Choices, Goal, Installation, Mast, Part, Plan, Sector, Sight};
use crate::solve::survey::Survey;
use crate::solve::tuning::{bound, work};
use crate::support::parallel;
use crate::support::progress::Control;

pub(super) struct CellPrices {
    pub master: Master,
    parts: Vec<Part>,
    view_bounds: ViewBounds,
    /// The last round's cells with their prices, and how much of each cell its fractional plan covered.
    last: Option<(PricedCells, Vec<f32>)>,
    /// The price of the one row that the goal adds.
    goal_price: f32,
    rounds: usize,
    /// The cells of a program are cut at the ends of these installations' footprints.
    exact_for: Vec<Installation>,
}

/// How much a round refines: each view bound that could be in a plan which scores within `slack` of the bound, for at
/// most `work`.
#[derive(Clone, Copy)]
pub(super) struct Refinement {
    pub slack: f64,
    pub work: f64,
}

pub(super) struct CellRound {
    pub ceiling: ShareCeiling,
    /// The score of the fractional plan.
    pub estimate: f64,
    /// Whether every view bound that could pay its cost has been refined.
    pub is_complete: bool,
}

/// What the masts are worth at one round's prices.
struct Valuation {
    offers: Vec<MastOffer>,
    /// Installations that would pay, for the linear program.
    entering: Vec<Installation>,
    /// See [`CellRound::is_complete`].
    is_complete: bool,
}

/// A view bound with its offers. A view bound that is worth nothing has no offers.
struct ValuedViewBound {
    view_bound: ViewBound,
    offers: Vec<MastOffer>,
}

impl CellPrices {
    /// Starts with no prices. Some of the demand must count toward the share.
    pub fn new(survey: &Survey, choices: Choices) -> Result<Self> {
        Ok(Self {
            master: Master::new(choices)?,
            parts: survey.demand.counted_parts(),
            view_bounds: ViewBounds::new(survey, choices),
            last: None,
            goal_price: 1.0,
            rounds: 0,
            exact_for: Vec::new(),
        })
    }

    /// Runs one round of pricing. Returns `None` if the work ran out before every mast had its view bound or its camera
    /// options.
    pub fn round(
        &mut self,
        survey: &mut Survey,
        choices: Choices,
        Incumbent { goal, plan: best, .. }: Incumbent,
        refinement: Refinement,
        end: Until,
    ) -> Result<Option<CellRound>> {
        if !choices.has_models() && !self.view_bounds.complete(survey, end)? {
            return Ok(None);
        }
        self.view_bounds.use_known_views(survey);
        self.master.add(best.iter().cloned(), if self.last.is_none() { 1.0 } else { 0.0 });
        let (priced, covered, cost) = self.improve_prices(survey, choices, goal, best)?;
        let money = if let Goal::Budget(budget) = goal { budget } else { cost };

        let count = (bound::CELL_COLUMNS * best.len()).max(bound::LEAST_COLUMNS);
        let valuation = match choices.has_models() {
            true => self.by_camera_options(&priced, (money, count), survey, choices, end)?,
            false => Some(self.by_view_bounds(&priced, (goal, money, count), refinement, survey, choices, end)?),
        };
        let Some(Valuation { offers, entering, is_complete }) = valuation else { return Ok(None) };

        let tangent = Knapsack::new(&offers).at_cost(money);
        let scale = best_scale(&priced, tangent.at_no_cost + tangent.rate * money);
        let ceiling = ShareCeiling {
            at_no_cost: priced.surplus(scale) + scale * tangent.at_no_cost + 1e-12,
            rate: scale * tangent.rate,
        };
        let (bound, score_per_value) = match goal {
            Goal::Share(share) if ceiling.rate > 0.0 => {
                ((share - ceiling.at_no_cost) / ceiling.rate, tangent.rate.recip())
            }
            Goal::Share(_) | Goal::All => (0.0, 0.0),
            Goal::Budget(budget) => (-ceiling.at(budget), scale),
        };
        self.master.note(&offers, choices, tangent.rate, bound, score_per_value, survey.hops.is_some());
        survey.meter.spend(work::SORTED_SPAN * offers.len() as f64 + work::SPAN * choices.costs.len() as f64);

        self.master.add(entering, 0.0);
        let estimate = match goal {
            Goal::Budget(_) => -priced
                .cells
                .cells
                .iter()
                .zip(&covered)
                .map(|(cell, &share)| cell.worth() * f64::from(share))
                .sum::<f64>(),
            Goal::All | Goal::Share(_) => cost,
        };
        self.last = Some((priced, covered));
        Ok(Some(CellRound { ceiling, estimate, is_complete }))
    }

    /// Values the masts by their view bounds, for a plan that costs `money`. Proposes up to `count` new columns.
    fn by_view_bounds(
        &mut self,
        priced: &PricedCells,
        (goal, money, count): (Goal, f64, usize),
        Refinement { slack, work: refining_work }: Refinement,
        survey: &mut Survey,
        choices: Choices,
        end: Until,
    ) -> Result<Valuation> {
        let view_bounds = std::mem::take(&mut self.view_bounds.all);
        let mut valued = value(view_bounds, priced, survey, choices, 0.0)?;
        let paying_rate = self.rate_of_columns(&valued, money);
        let slack_value = if let Goal::Budget(_) = goal { slack } else { slack * paying_rate };
        self.rounds += 1;
        let refine_until =
            survey.meter.after(if self.rounds <= bound::ROUGH_ROUNDS { 0.0 } else { refining_work }, end);
        let is_complete =
            self.refine_view_bounds(&mut valued, priced, survey, choices, [paying_rate, slack_value], refine_until)?;
        let offers = Vec::from_iter(valued.iter().flat_map(|entry| &entry.offers).copied());
        self.view_bounds.all = valued.into_iter().map(|entry| entry.view_bound).collect();

        let standing: HashSet<Mast> = self.master.columns.iter().map(|column| column.installation.mast).collect();
        let is_column = |offer: &MastOffer| choices.camera.is_none() && standing.contains(&offer.mast);
        let paying = entering(&offers, 0.99 * paying_rate, count, is_column);
        let entering = paying.iter().map(|offer| self.installation_for(offer, priced, survey.sight, choices)).collect();
        Ok(Valuation { offers, entering, is_complete })
    }

    /// Values the masts by their camera options, where there are models. Returns `None` if the limit is reached first.
    fn by_camera_options(
        &mut self,
        priced: &PricedCells,
        (money, count): (f64, usize),
        survey: &mut Survey,
        choices: Choices,
        end: Until,
    ) -> Result<Option<Valuation>> {
        let bought = Vec::from_iter(self.master.support(1e-3).iter().map(|column| column.installation.clone()));
        let offer = |(installation, footprint): (&Installation, &Arc<Ticks>)| {
            let value = footprint.iter().map(|&span| priced.value_of(span)).sum();
            MastOffer {
                mast: installation.mast,
                masts: 1,
                cameras: installation.cameras.len(),
                cost: choices.cost_of(installation),
                value,
            }
        };
        let mut offers = Vec::from_iter(bought.iter().zip(&survey.footprints(&bought, choices)?).map(offer));
        offers.sort_by(|a, b| a.mast.cmp(&b.mast).then(a.cost.total_cmp(&b.cost)));
        let rate = paying_rate(&offers, money);
        let appraisal = Appraisal::new(priced, (rate, &|knapsack| knapsack.at_cost(money)), survey, choices, end)?;
        Ok(appraisal.map(|appraisal| Valuation {
            entering: appraisal.entering(0.99 * rate, count).collect(),
            offers: appraisal.ceilings,
            is_complete: true,
        }))
    }

    /// Returns each column's footprint, or its view bound if it has no cameras and its view is not yet known.
    fn footprints_of_columns(&mut self, survey: &mut Survey, choices: Choices) -> Result<Vec<Arc<Ticks>>> {
        let installations = Vec::from_iter(self.master.columns.iter().map(|column| column.installation.clone()));
        if choices.camera.is_some() {
            return survey.footprints(&installations, choices);
        }
        let known = survey.known_views();
        let footprint = |mast: Mast| {
            known.get(mast).unwrap_or(&self.view_bounds.all[self.view_bounds.place_of(mast)].ticks).clone()
        };
        Ok(installations.iter().map(|installation| footprint(installation.mast)).collect())
    }

    /// Improves the linear program's solution. Returns the new prices, how much of each cell the fractional plan
    /// covers, and the cost of that plan.
    fn improve_prices(
        &mut self,
        survey: &mut Survey,
        choices: Choices,
        goal: Goal,
        best: &Plan,
    ) -> Result<(PricedCells, Vec<f32>, f64)> {
        let planned = survey.footprints(best, choices)?;
        let spans: usize = planned.iter().map(|footprint| footprint.len()).sum();
        let even = (bound::CELLS_FOR_EACH_MAST * best.len()).max(spans).clamp(bound::CELLS[0], bound::CELLS[1]);
        let is_few = spans <= even / 2;
        let cells = DemandCells::new(&self.parts, even, ends_of(&planned).filter(|_| is_few), survey.demand.sliver);
        let (width, footprints) = (cells.cells.len(), self.footprints_of_columns(survey, choices)?);

        // Worth is counted in average cells. Money is scaled so that the best plan costs about half of its worth.
        let cell_unit = survey.demand.coverable() / width as f64;
        let worths = Vec::from_iter(cells.cells.iter().map(|cell| cell.worth() / cell_unit));
        let best_worth =
            survey.demand.covered(planned.iter().map(|footprint| &**footprint))?.max(cell_unit) / cell_unit;
        let money_unit = choices.cost(best).max(choices.cheapest_mast().min(1e15)) / best_worth * 2.0;
        let earlier = |cell: &Part| self.last.as_ref().map(|last| last.0.cells.locate(cell.span.0 + cell.length() / 2));

        let mut program = LinearProgram::default();
        for row in 0..cells.rows() {
            let cell = &cells.cells[row % width];
            let last = self.last.as_ref().zip(earlier(cell));
            let price = last.map_or(0.3 / f32::from(cell.needs[0] + cell.needs[1]), |((last, _), number)| {
                last.prices[row / width * last.cells.cells.len() + number]
            });
            program.add_row(0.0, if cells.need(row) > 0 { price } else { 0.0 });
        }
        let (least, is_budget) = match goal {
            Goal::Budget(budget) => (-budget / money_unit, true),
            Goal::Share(share) => (share / cell_unit, false),
            Goal::All => (width as f64, false),
        };
        let goal_row = program.add_row(least, self.goal_price);
        let mut footprints = footprints.iter();
        let mast_rows = self.master.write(&mut program, |installation| {
            let shares = footprints.next().map(|footprint| cells.shares_in(footprint)).unwrap_or_default();
            let mut entries = Vec::from_iter(
                shares.into_iter().map(|(row, share)| (row, (share * worths[row as usize % width]) as f32)),
            );
            let cost = choices.cost_of(installation) / money_unit;
            entries.extend(is_budget.then_some((goal_row, -cost as f32)));
            (if is_budget { 0.0 } else { cost }, entries)
        });
        for (number, (cell, &worth)) in cells.cells.iter().zip(&worths).enumerate() {
            let of_lane = |lane: usize| ((lane * width + number) as u32, -(worth * f64::from(cell.needs[lane])) as f32);
            let entries = (0..cells.lanes).map(of_lane).chain((!is_budget).then_some((goal_row, worth as f32)));
            let covered = self.last.as_ref().zip(earlier(cell)).map_or(0.5, |((_, covered), number)| covered[number]);
            program.add_column(if is_budget { -worth } else { 0.0 }, 1.0, covered, entries);
        }
        program.improve(bound::RESTARTS, &mut self.master.balance);
        survey.meter.spend(program.work_to_improve(bound::RESTARTS));

        let covered = program.values[self.master.columns.len()..].to_vec();
        self.master.read(&program, &mast_rows);
        self.goal_price = program.prices[goal_row as usize];
        let cost = |installation: &Installation| choices.cost_of(installation);
        let cost = self.master.columns.iter().map(|column| f64::from(column.amount) * cost(&column.installation)).sum();
        program.prices.truncate(cells.rows());
        Ok((PricedCells::new(cells, program.prices), covered, cost))
    }

    /// Returns the value for money at which the masts that the linear program has bought would use up `money`.
    fn rate_of_columns(&self, valued: &[ValuedViewBound], money: f64) -> f64 {
        let mut masts = Vec::from_iter(self.master.support(1e-3).iter().map(|column| column.installation.mast.0));
        masts.sort_unstable();
        let is_bought = |entry: &&ValuedViewBound| {
            masts
                .get(masts.partition_point(|&mast| mast < entry.view_bound.masts.start))
                .is_some_and(|&mast| mast < entry.view_bound.masts.end)
        };
        let offers = valued
            .iter()
            .filter(is_bought)
            .flat_map(|entry| &entry.offers)
            .map(|offer| MastOffer { masts: 1, ..*offer });
        paying_rate(&Vec::from_iter(offers), money)
    }

    /// Refines the view bounds that come within `slack` of paying at `rate`, the best first. Returns whether all of
    /// them were refined before `end`.
    fn refine_view_bounds(
        &mut self,
        valued: &mut Vec<ValuedViewBound>,
        priced: &PricedCells,
        survey: &mut Survey,
        choices: Choices,
        [rate, slack]: [f64; 2],
        end: Until,
    ) -> Result<bool> {
        let profit = |entry: &ValuedViewBound| {
            entry.offers.iter().map(|offer| offer.profit(rate)).fold(f64::NEG_INFINITY, f64::max)
        };
        // The prices adapt to the program's own columns, so those columns only just pay, however loose their view
        // bounds are.
        let is_due = |entry: &mut ValuedViewBound| {
            !entry.view_bound.is_exact
                && entry.offers.iter().any(|offer| offer.profit(rate) > -slack.max(bound::NEARLY_PAYING * offer.value))
        };
        let mut due = Vec::from_iter(valued.extract_if(.., is_due));
        while !due.is_empty() && !survey.meter.is_past(end) {
            due.sort_by(|a, b| profit(a).total_cmp(&profit(b)));
            let batch = due.split_off(due.len().saturating_sub(bound::VIEW_BOUNDS_AT_ONCE));
            let refined =
                self.view_bounds.refine(&Vec::from_iter(batch.into_iter().map(|entry| entry.view_bound)), survey)?;
            for mut entry in value(refined, priced, survey, choices, rate)? {
                if is_due(&mut entry) { due.push(entry) } else { valued.push(entry) }
            }
            survey.meter.report()?;
        }
        let is_complete = due.is_empty();
        valued.extend(due);
        valued.sort_unstable_by_key(|entry| entry.view_bound.masts.start);
        Ok(is_complete)
    }

    fn installation_for(
        &self,
        offer: &MastOffer,
        priced: &PricedCells,
        sight: &dyn Sight,
        choices: Choices,
    ) -> Installation {
        if choices.camera.is_none() {
            return Installation::bare(offer.mast);
        }
        let (mut panorama, view_bound) =
            (Panorama::new(choices.wedge()), &self.view_bounds.all[self.view_bounds.place_of(offer.mast)]);
        sight
            .sectors(offer.mast, &view_bound.ticks)
            .iter()
            .for_each(|sector| panorama.add(sector.bearings, priced.value_of(sector.span)));
        let count = panorama.aim(offer.cameras, Care::Exact).count();
        Installation { mast: offer.mast, cameras: if count > 0 { panorama.cameras(count) } else { Vec::new() } }
    }

    /// Arranges for the next program's cells to be cut where the footprints of `plan` end. Returns whether `plan` has
    /// any installation that is new to that list.
    pub fn make_exact_for(&mut self, plan: &[Installation]) -> bool {
        let fresh = Vec::from_iter(plan.iter().filter(|installation| !self.exact_for.contains(installation)).cloned());
        self.exact_for.extend(fresh.iter().cloned());
        !fresh.is_empty()
    }

    /// Resets where a program's cells are cut, to suit `best` and the columns that are bought for the current goal.
    pub fn start_program(&mut self, best: &Plan) {
        self.exact_for = best.to_vec();
        let likely = Vec::from_iter(self.master.support(0.02).iter().map(|column| column.installation.clone()));
        self.make_exact_for(&likely);
    }

    /// Returns about how many spans the view bounds of `masts` have.
    pub fn spans_in(&self, masts: &[Mast]) -> usize {
        let spans = |&mast: &Mast| {
            self.view_bounds
                .all
                .get(self.view_bounds.place_of(mast))
                .map_or(1 << 20, |view_bound| view_bound.ticks.len())
        };
        masts.iter().map(spans).sum::<usize>() + masts.len()
    }

    /// Returns the rows for a program among `masts`. With `may_thin`, dominated masts are left out.
    pub fn table(
        &mut self,
        masts: Vec<Mast>,
        survey: &mut Survey,
        choices: Choices,
        may_thin: bool,
    ) -> Result<CoverageTable> {
        let masts = match may_thin && choices.camera.is_none() {
            true => dominance::undominated_by_views(
                &masts,
                &survey.views(&masts)?,
                survey.demand.counted.most(),
                choices,
                survey.meter,
            )?,
            false => masts,
        };
        let sectors: Vec<Vec<(_, _)>> = match choices.camera {
            Some(CameraType::Models { .. }) => {
                survey.camera_options_by_mast(&masts)?.iter().map(|options| framers_of_sectors(options)).collect()
            }
            Some(CameraType::Wedge { .. }) => {
                let with_framers = |sector: &Sector| (sector.span, Framers::Bearings(sector.bearings));
                survey.sectors(&masts)?.iter().map(|sectors| sectors.iter().map(with_framers).collect()).collect()
            }
            None => survey
                .views(&masts)?
                .iter()
                .map(|view| view.iter().map(|&span| (span, Framers::Mast)).collect())
                .collect(),
        };
        let mut ends = Vec::new();
        for installation in &self.exact_for {
            ends.extend(ends_of(&survey.footprints(std::slice::from_ref(installation), choices)?));
        }
        if sectors.iter().map(Vec::len).sum::<usize>() < bound::FEW_SPANS {
            ends.extend(sectors.iter().flatten().flat_map(|&((from, to), _)| [from, to]));
        }
        let cells = DemandCells::new(&self.parts, bound::CELLS_IN_A_PROGRAM, ends.into_iter(), survey.demand.sliver);
        let sightings_of = |mast_sectors: &Vec<(TickSpan, Framers)>| {
            let mut sightings = Vec::new();
            for (span, framers) in mast_sectors {
                sightings.extend(cells.shares_of(*span).map(|(row, share)| Sighting {
                    row,
                    share,
                    framers: framers.clone(),
                }));
            }
            sightings
        };
        Ok(CoverageTable {
            masts,
            sightings: sectors.iter().map(sightings_of).collect(),
            needs: (0..cells.rows()).map(|row| cells.need(row)).collect(),
            worths: cells.cells.iter().map(Part::worth).collect(),
        })
    }
}

/// Returns the value for money at which `offers` would use up `money`.
fn paying_rate(offers: &[MastOffer], money: f64) -> f64 {
    let knapsack = Knapsack::new(offers);
    let rates = [money, 0.9 * money, 0.0].map(|money| knapsack.at_cost(money).rate);
    rates.into_iter().find(|&rate| rate > 0.0).unwrap_or(0.0)
}

/// A mast's items are its sectors.
impl Prices for PricedCells {
    fn by_itself(&self, _: Mast) -> f64 {
        0.0
    }

    fn has_items(&self, _: Mast) -> bool {
        true
    }

    fn lay_out(
        &self,
        _: Mast,
        camera_options: &CameraOptions,
        charges: &[f64],
        configurations: &mut Configurations,
    ) -> f64 {
        // Sectors between the spans of the mast's view are in no footprint.
        let price = |(span, framers): (TickSpan, u32)| if framers > 0 { self.value_of(span).max(0.0) } else { 0.0 };
        let total = configurations.start(camera_options.sectors().zip(camera_options.framer_counts()).map(price));
        configurations.steps += 5 * camera_options.size();
        for (place, &camera) in camera_options.cameras().iter().enumerate() {
            configurations.offer(
                camera,
                charges[usize::from(camera.model)],
                camera_options.runs(place).iter().copied(),
            );
        }
        total
    }
}

/// Returns each sector that any camera frames, with the cameras that frame it.
fn framers_of_sectors(camera_options: &CameraOptions) -> Vec<(TickSpan, Framers)> {
    let mut framers = vec![Vec::new(); camera_options.sectors().len()];
    for (place, &camera) in camera_options.cameras().iter().enumerate() {
        let sectors = camera_options.runs(place).iter().flat_map(|&(first, end)| first as usize..end as usize);
        sectors.for_each(|sector| framers[sector].push(camera));
    }
    let framed = camera_options.sectors().zip(framers).filter(|(_, cameras)| !cameras.is_empty());
    framed.map(|(span, cameras)| (span, Framers::Cameras(cameras.into()))).collect()
}

fn ends_of(footprints: &[Arc<Ticks>]) -> impl Iterator<Item = Tick> {
    footprints.iter().flat_map(|footprint| footprint.iter().flat_map(|&(from, to)| [from, to]))
}

/// Finds the offers of each of `view_bounds` at the prices of `priced`. Cameras are aimed only where an all-round view
/// would come near paying at `rate`.
fn value(
    view_bounds: Vec<ViewBound>,
    priced: &PricedCells,
    survey: &Survey,
    choices: Choices,
    rate: f64,
) -> Result<Vec<ValuedViewBound>> {
    let sight = survey.sight;
    let of_batch = |batch: &&[ViewBound], _: &Control| {
        let (mut panorama, mut work) = (Panorama::new(choices.wedge()), 0.0);
        let mut offers_of = |view_bound: &ViewBound| {
            let value: f64 = view_bound.ticks.iter().map(|&span| priced.value_of(span)).sum();
            work += work::SPAN * view_bound.ticks.len() as f64;
            let cheapest =
                view_bound.masts.clone().map(|mast| choices.costs[mast as usize]).fold(f64::INFINITY, f64::min);
            let offer = |cameras: usize, value: f64| {
                let cost = cheapest + cameras as f64 * choices.cheapest_camera();
                MastOffer { mast: view_bound.first(), masts: view_bound.masts.len() as u32, cameras, cost, value }
            };
            let all_round = offer(usize::from(choices.camera.is_some()), value);
            if choices.camera.is_none() || all_round.profit(0.7 * rate) <= 0.0 {
                return Vec::from_iter((value > 0.0).then_some(all_round));
            }
            let sectors = sight.sectors(view_bound.first(), &view_bound.ticks);
            work += work::SECTOR * sectors.len() as f64;
            sectors.iter().for_each(|sector| panorama.add(sector.bearings, priced.value_of(sector.span)));
            (1..).zip(panorama.aim(usize::MAX, Care::Exact)).map(|(cameras, value)| offer(cameras, value)).collect()
        };
        let offers = Vec::from_iter(batch.iter().map(&mut offers_of));
        Ok((offers, work + work::STEP * panorama.steps as f64))
    };
    let threads = survey.threads_for(view_bounds.len() as f64 * choices.camera.map_or(0.2, |_| 20.0));
    let found = parallel::map(threads, survey.meter.control, &Vec::from_iter(view_bounds.chunks(32)), of_batch)?;
    survey.meter.spend(found.iter().map(|(_, work)| work).sum());
    let offers = found.into_iter().flat_map(|(offers, _)| offers);
    Ok(view_bounds.into_iter().zip(offers).map(|(view_bound, offers)| ValuedViewBound { view_bound, offers }).collect())
}

/// Returns the factor on all the prices that gives the lowest bound, where the masts are worth `value` at the unscaled
/// prices. The bound is convex in that factor.
fn best_scale(priced: &PricedCells, value: f64) -> f64 {
    let bound = |log: f64| priced.surplus(log.exp2()) + log.exp2() * value;
    let (mut low, mut high) = (-6.0, 6.0);
    for _ in 0..14 {
        let middle = (low + high) / 2.0;
        if bound(middle - 1e-4) < bound(middle + 1e-4) { high = middle } else { low = middle }
    }
    if bound(0.0) < bound(low) { 1.0 } else { low.exp2() }
}
