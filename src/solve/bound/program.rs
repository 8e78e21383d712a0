//! This file formulates the whole problem among a few masts as a mixed-integer program for HiGHS.
//!
//! The program's rows are witnesses or cells, and some radio cuts. It is a relaxation, so its optimum is a bound. If
//! its plan turns out to fall short, that shows which rows to add.
//!
//! | variable | meaning |
//! |---|---|
//! | a choice for each mast | The mast is in the plan. |
//! | a count for each useful bearing on a mast | How many of the mast's cameras point that way or less far round. |
//! | or, with models, a choice for each useful camera on a mast | The camera is in the plan. |
//! | a share for each set of [`Framers`] on a mast | The mast is in the plan, and has one of those cameras. |
//! | a share for each cell | The cell is covered. |
//!
//! A *choice* is 0 or 1, a *count* is a whole number, and a *share* is anything from 0 to 1. A *cell* is a span of the
//! demand that has one price in each lane. An *installation* is a mast with its cameras. *Models* are the camera models
//! of a catalogue, where the job has one. The *grain* is the greatest amount of which every cost is a multiple.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::cover::{Limit, Program, cost_scale};
use crate::error::Result;
use crate::solve::Mesh;
use crate::solve::meter::Meter;
use crate::solve::model::{BEARINGS, Bearings, Camera, Choices, Goal, Installation, Mast, Masts, Plan};
use crate::solve::tuning::{SHARE_TOLERANCE, work};
use crate::support::spans::Spans;

/// HiGHS's tolerances are absolute, so a share of 1 is worth this much to it, and so is a budget.
const SCALE: f64 = 1e4;

/// The cameras with which a mast can see a row.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Framers {
    /// The mast needs no camera.
    Mast,
    /// The mast needs a camera on any of these bearings.
    Bearings(Bearings),
    /// The mast needs any of these cameras.
    Cameras(Arc<[Camera]>),
}

/// A share of a row that a mast sees.
#[derive(Clone)]
pub(super) struct Sighting {
    pub row: u32,
    pub share: f64,
    pub framers: Framers,
}

/// The rows of a program, and which masts see them.
pub(super) struct CoverageTable {
    /// The masts, in order. The masts that are built are among them.
    pub masts: Vec<Mast>,
    /// For each mast, what it sees.
    pub sightings: Vec<Vec<Sighting>>,
    /// For each row, how many masts it needs.
    pub needs: Vec<u8>,
    /// What each cell is worth, where the rows are cells, lane after lane. If this is empty, every row must be met.
    pub worths: Vec<f64>,
}

/// A vertex separator of the radio graph. A connected plan that has masts on both sides has one of `between`. Any mast
/// in neither list is on the other side.
pub(super) struct Separator {
    one_side: Masts,
    between: Masts,
}

impl Separator {
    /// Returns the fewest neighbours of `group` that still separate it from the mast `other`. Both are given as indices
    /// into `masts`, which are the nodes of `mesh`.
    pub fn around(group: &[usize], other: usize, masts: &[Mast], mesh: &Mesh) -> Self {
        let mut is_met = vec![false; masts.len()];
        let ring = group.iter().flat_map(|&mast| &mesh.neighbours[mast]).chain(group);
        ring.for_each(|&mast| is_met[mast] = true);
        let far = mesh.spread_with_gateways(other, &mut is_met);
        let far_side = Masts::of(far.iter().map(|&place| masts[place]));
        let touched = Masts::of(far.iter().flat_map(|&mast| &mesh.neighbours[mast]).map(|&place| masts[place]));
        Self { between: touched.minus(&far_side), one_side: far_side }
    }
}

/// A program, and how to read a plan from its values.
pub(super) struct Formulation {
    program: Program,
    goal: Goal,
    /// What the objective counts for each unit of the score.
    scale: f64,
    /// The masts, each with its useful cameras and their count or choice variables. A mast's own variable is its index
    /// here.
    masts: Vec<(Mast, Vec<(Camera, u32)>)>,
    has_models: bool,
}

pub(super) struct FormulationOutcome {
    /// No plan of the program's masts that reaches the cutoff scores less. The bound is infinite if there is no such
    /// plan.
    pub bound: f64,
    pub plan: Option<Plan>,
    pub is_finished: bool,
}

/// A variable that could meet a row.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Term {
    mast: Mast,
    variable: u32,
    /// The share of the row that the variable meets, as bits, so that rows can be compared.
    share_bits: u64,
}

/// The terms of one row, in the order of their masts.
type Terms = Vec<Term>;

impl Formulation {
    /// Builds the program for `table`. Plans that score over `cutoff` are of no interest. With `separators`, every mast
    /// that is built is in the plan.
    pub fn new(
        table: &CoverageTable,
        choices: Choices,
        goal: Goal,
        cutoff: f64,
        separators: Option<&[Separator]>,
    ) -> Self {
        let costs =
            Vec::from_iter(table.masts.iter().map(|mast| choices.costs[mast.index()]).chain(choices.camera_costs()));
        let grain = choices.grain();
        let scale =
            if let Goal::Budget(_) = goal { SCALE } else { grain.map_or_else(|| cost_scale(&costs), f64::recip) };
        let in_objective = |cost: f64| match goal {
            Goal::Budget(_) => 0.0,
            Goal::All | Goal::Share(_) => grain.map_or(cost * scale, |_| (cost * scale).round()),
        };
        let mut formulation =
            Self { program: Program::default(), goal, scale, masts: Vec::new(), has_models: choices.has_models() };
        let mut spending = Vec::from_iter(
            costs[..table.masts.len()].iter().map(|&cost| (formulation.program.add_choice(in_objective(cost)), cost)),
        );
        formulation.program.allow_one_of_each(table.masts.iter().map(|&mast| choices.site_of(mast).0).zip(0..));

        // Each row holds the variables that could meet it, and their masts.
        let mut rows = vec![(Terms::new(), Masts::default()); table.needs.len()];
        for (variable, (&mast, sightings)) in (0..).zip(table.masts.iter().zip(&table.sightings)) {
            let variables = match choices.has_models() {
                true => formulation
                    .add_models(mast, variable, sightings, |camera| in_objective(choices.cost_of_camera(camera))),
                false => formulation.add_bearings(mast, variable, sightings, in_objective(choices.cheapest_camera())),
            };
            // The last count is that of all the mast's cameras.
            let cameras = &formulation.masts[variable as usize].1;
            let paid_for =
                if choices.has_models() { &cameras[..] } else { &cameras[cameras.len().saturating_sub(1)..] };
            spending.extend(paid_for.iter().map(|&(camera, variable)| (variable, choices.cost_of_camera(camera))));
            let mut shares = BTreeMap::new();
            for Sighting { row, share, framers } in sightings {
                *shares.entry((*row, variables.get(framers).copied().unwrap_or(variable))).or_insert(0.0) += share;
            }
            for ((row, variable), share) in shares {
                // HiGHS would drop a tiny share, and the bound with it.
                let share: f64 = if share > 1.0 - 1e-6 { 1.0 } else { f64::max(share, 1e-6) };
                rows[row as usize].0.push(Term { mast, variable, share_bits: share.to_bits() });
                rows[row as usize].1.push(mast, Mast(mast.0 + 1));
            }
        }
        let demands = match table.worths.is_empty() {
            true => formulation.add_witnesses(rows, &table.needs),
            false => formulation.add_cells(rows, table),
        };
        if let Some(separators) = separators {
            let built = (0..).zip(&table.masts).filter(|(_, mast)| choices.is_built(**mast));
            built.for_each(|(variable, _)| formulation.program.require(1.0, [(variable, 1.0)]));
            separators.iter().for_each(|separator| formulation.add_separator(separator, &demands, choices));
        }
        if let Goal::Budget(budget) = goal {
            let terms = spending.into_iter().map(|(variable, cost)| (variable, -SCALE * cost / budget.max(1e-200)));
            formulation
                .program
                .require(-SCALE * (1.0 + 1e-12), terms.map(|(variable, factor)| (variable, factor.max(-2.0 * SCALE))));
            formulation.program.gap = SCALE * SHARE_TOLERANCE / 4.0;
        }
        // An objective that is a whole number is cut off halfway to the next value.
        let slack = if grain.is_some() && !matches!(goal, Goal::Budget(_)) { 0.5 } else { 0.0 };
        formulation.program.cutoff = cutoff.is_finite().then_some(scale * cutoff + slack);
        formulation
    }

    /// Adds the cameras of `mast`, of any models. Returns the variable for each set of them that frames something.
    /// `stands` is the mast's variable.
    fn add_models(
        &mut self,
        mast: Mast,
        stands: u32,
        sightings: &[Sighting],
        cost: impl Fn(Camera) -> f64,
    ) -> BTreeMap<Framers, u32> {
        let (mut cameras, mut variables) = (BTreeMap::new(), BTreeMap::new());
        for Sighting { framers, .. } in sightings {
            let (Framers::Cameras(any_of), false) = (framers, variables.contains_key(framers)) else { continue };
            let choice = |&camera: &Camera| {
                (*cameras.entry(camera).or_insert_with(|| self.program.add_choice(cost(camera))), 1.0)
            };
            let (terms, sees) = (Vec::from_iter(any_of.iter().map(choice)), self.program.add_share(0.0));
            self.program.require(0.0, [(stands, 1.0), (sees, -1.0)]);
            self.program.require(0.0, terms.into_iter().chain([(sees, -1.0)]));
            variables.insert(framers.clone(), sees);
        }
        self.masts.push((mast, cameras.into_iter().collect()));
        variables
    }

    /// Adds the cameras of `mast` where they are all alike. Returns the variable for each run of bearings that frames
    /// something. `stands` is the mast's variable.
    fn add_bearings(&mut self, mast: Mast, stands: u32, sightings: &[Sighting], cost: f64) -> BTreeMap<Framers, u32> {
        let run_of =
            |sighting: &Sighting| if let Framers::Bearings(run) = sighting.framers { Some((run, 0)) } else { None };
        let mut runs = BTreeMap::from_iter(sightings.iter().filter_map(run_of));
        let useful = useful_cameras(&Vec::from_iter(runs.keys().copied()));
        let mut counts: Vec<(Camera, u32)> = Vec::new();
        for (place, &camera) in useful.iter().enumerate() {
            let count = self.program.add_count(if place + 1 == useful.len() { cost } else { 0.0 }, place + 1);
            counts.last().inspect(|before| self.program.require(0.0, [(count, 1.0), (before.1, -1.0)]));
            counts.push((camera, count));
        }
        for (bearings, variable) in &mut runs {
            *variable = self.program.add_share(0.0);
            self.program.require(0.0, [(stands, 1.0), (*variable, -1.0)]);
            // The cameras in the run are the rises of the count there, and most of those cancel.
            let is_in = |place: usize| f64::from(counts.get(place).is_some_and(|count| bearings.holds(count.0)));
            let terms = (0..counts.len()).map(|place| (counts[place].1, is_in(place) - is_in(place + 1)));
            self.program.require(0.0, terms.filter(|term| term.1 != 0.0).chain([(*variable, -1.0)]));
        }
        self.masts.push((mast, counts));
        runs.into_iter().map(|(run, variable)| (Framers::Bearings(run), variable)).collect()
    }

    /// Requires each of `rows` that no other implies. Returns their demands, for [`Self::add_separator`].
    fn add_witnesses(&mut self, rows: Vec<(Terms, Masts)>, needs: &[u8]) -> Vec<(Option<u32>, Masts)> {
        let mut rows = Vec::from_iter(rows.into_iter().zip(needs).filter(|(_, need)| **need > 0));
        rows.sort_by_key(|((terms, _), _)| terms.len());
        let mut kept: Vec<(Spans<u32>, u8)> = Vec::new();
        let mut demands = Vec::new();
        for ((terms, masts), &need) in rows {
            let variables = Spans::of(terms.iter().map(|term| term.variable));
            if !kept.iter().any(|(other, other_need)| *other_need >= need && variables.holds(other)) {
                self.program.require(need.into(), terms.iter().map(|term| (term.variable, 1.0)));
                kept.push((variables, need));
                demands.push((None, masts));
            }
        }
        demands
    }

    /// Adds the cells, merging those that are seen alike. Returns their demands, for [`Self::add_separator`].
    fn add_cells(&mut self, mut rows: Vec<(Terms, Masts)>, table: &CoverageTable) -> Vec<(Option<u32>, Masts)> {
        let (mut cells, mut places) = (Vec::<(Vec<(Terms, Masts, u8)>, f64)>::new(), HashMap::new());
        for (cell, &worth) in table.worths.iter().enumerate() {
            let needed = (cell..rows.len()).step_by(table.worths.len()).filter(|&row| table.needs[row] > 0);
            let lanes = Vec::from_iter(
                needed
                    .map(|row| (std::mem::take(&mut rows[row].0), std::mem::take(&mut rows[row].1), table.needs[row])),
            );
            if lanes.iter().all(|(_, masts, need)| masts.measure() >= (*need).into()) {
                let place = *places.entry(lanes.clone()).or_insert(cells.len());
                cells.extend((place == cells.len()).then_some((lanes, 0.0)));
                cells[place].1 += worth;
            }
        }
        let (mut coverage, mut demands) = (Vec::new(), Vec::new());
        for (lanes, worth) in cells {
            let covered = self.program.add_share(if let Goal::Budget(_) = self.goal { -SCALE * worth } else { 0.0 });
            coverage.push((covered, SCALE * worth));
            // Half of the viewers that a point needs do not cover half of it, so a choice stands for having them all.
            let has_all = lanes.iter().any(|lane| lane.2 > 1).then(|| self.program.add_choice(0.0));
            has_all.inspect(|&has_all| self.program.require(0.0, [(has_all, 1.0), (covered, -1.0)]));
            for (terms, masts, need) in lanes {
                let shares = terms.iter().map(|term| (term.variable, f64::from_bits(term.share_bits)));
                if has_all.is_none() || shares.clone().any(|(_, share)| share < 1.0) {
                    self.program.require(0.0, shares.chain([(covered, -f64::from(need))]));
                }
                if let Some(has_all) = has_all {
                    let of_masts = terms.chunk_by(|a, b| a.mast == b.mast);
                    let viewers = Vec::from_iter(of_masts.map(|mast_terms| (self.any_of(mast_terms), 1.0)));
                    self.program.require(0.0, viewers.into_iter().chain([(has_all, -f64::from(need))]));
                }
                demands.push((Some(covered), masts));
            }
        }
        if let Goal::Share(share) = self.goal {
            self.program.require(SCALE * share, coverage);
        }
        demands
    }

    /// Returns a variable for whether a mast sees a row by any of its `terms`. The mast is one viewer, however many
    /// terms it has.
    fn any_of(&mut self, terms: &[Term]) -> u32 {
        if let [only] = terms {
            return only.variable;
        }
        let sees = self.program.add_share(0.0);
        self.program.require(0.0, terms.iter().map(|term| (term.variable, 1.0)).chain([(sees, -1.0)]));
        sees
    }

    /// Requires a mast between the two sides if both are in use.
    ///
    /// Each of `demands` is an amount (a variable, or `None` for 1), and a set of masts of which the plan has at least
    /// that amount. So a side is in use if it has a mast, or if something is demanded of masts that are all on it or
    /// between the sides.
    fn add_separator(
        &mut self,
        Separator { one_side, between }: &Separator,
        demands: &[(Option<u32>, Masts)],
        choices: Choices,
    ) {
        let all = Masts::of(self.masts.iter().map(|entry| entry.0));
        let mut terms = Vec::from_iter(
            (0..).zip(&self.masts).filter(|(_, entry)| between.contains(entry.0)).map(|pair| (pair.0, 1.0)),
        );
        let mut least = -1.0;
        for side in [one_side.clone(), all.minus(one_side).minus(between)] {
            let reach = side.union(between);
            let demanded =
                Vec::from_iter(demands.iter().filter(|demand| reach.holds(&demand.1)).map(|demand| demand.0));
            if demanded.contains(&None) || choices.built.iter().any(|&mast| side.contains(mast)) {
                least += 1.0;
                continue;
            }
            let (is_used, masts) =
                (self.program.add_share(0.0), (0..).zip(&self.masts).filter(|pair| side.contains(pair.1.0)));
            for variable in Vec::from_iter(masts.map(|pair| pair.0).chain(demanded.into_iter().flatten())) {
                self.program.require(0.0, [(is_used, 1.0), (variable, -1.0)]);
            }
            terms.push((is_used, -1.0));
        }
        self.program.require(least, terms);
    }

    pub fn entries(&self) -> usize {
        self.program.entries()
    }

    pub fn solve(&self, limit: Limit, meter: &Meter) -> Result<FormulationOutcome> {
        meter.spend(work::PROGRAM + work::PROGRAM_ENTRY * self.entries() as f64);
        let outcome = self.program.solve(limit, meter.control)?;
        meter.spend(outcome.work);
        let plan_of = |values: Vec<u32>| {
            let installation = |(mast, counts): &(Mast, Vec<(Camera, u32)>)| {
                let before = [0]
                    .into_iter()
                    .chain(counts.iter().map(|count| if self.has_models { 0 } else { values[count.1 as usize] }));
                let risen = counts.iter().zip(before).filter(|(count, before)| values[count.1 as usize] > *before);
                Installation { mast: *mast, cameras: risen.map(|(count, _)| count.0).collect() }
            };
            self.masts
                .iter()
                .zip(&values)
                .filter(|(_, stands)| **stands > 0)
                .map(|(entry, _)| installation(entry))
                .collect()
        };
        let has_none = outcome.is_finished && self.program.cutoff.is_some_and(|cutoff| outcome.bound >= cutoff)
            || outcome.bound == f64::INFINITY;
        let exactness = if outcome.is_finished { 0.0 } else { 1e-6 };
        Ok(FormulationOutcome {
            bound: if has_none { f64::INFINITY } else { (outcome.bound - exactness) / self.scale },
            plan: outcome.values.map(plan_of),
            is_finished: outcome.is_finished,
        })
    }
}

/// Returns the cameras that are worth having for `runs`. A camera is worth having only between a bearing where a run
/// starts and the next where a run stops. The middle bearing there has the most room on both sides.
fn useful_cameras(runs: &[Bearings]) -> Vec<Camera> {
    let partial = runs.iter().filter(|run| run.count < BEARINGS);
    let mut run_ends =
        Vec::from_iter(partial.flat_map(|run| [(run.first, false), ((run.first + run.count - 1) % BEARINGS, true)]));
    run_ends.sort_unstable();
    run_ends.extend(run_ends.first().map(|&(bearing, is_stop)| (bearing + BEARINGS, is_stop)));
    let peaks = run_ends.windows(2).filter(|pair| !pair[0].1 && pair[1].1);
    let mut cameras = Vec::from_iter(peaks.map(|pair| Camera::level((pair[0].0 + pair[1].0) / 2 % BEARINGS)));
    cameras.extend((cameras.is_empty() && !runs.is_empty()).then_some(Camera::level(0)));
    cameras.sort_unstable();
    cameras
}
