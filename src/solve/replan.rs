//! Improving a plan of cameras a few masts at a time.
//!
//! A cover of cameras can slip between any few witnesses, so it takes very many to settle a whole plan. A few masts
//! that watch one stretch settle quickly. They are taken out, and what is then blind is solved as a problem of its own,
//! in which the masts that stay cost nothing. An answer that costs the same is taken too, for it makes way for others.
//! Some of the sites, chosen by lot, are made dearer each time, so that one part can have many answers.

use super::anytime::{MapProblem, Solver};
use super::connected::{masts_of, merged};
use crate::cover::{Columns, Limit, cheaper};
use crate::error::Result;
use crate::sight::Ticks;

/// It stops when it has failed this many times for each mast.
const PATIENCE: usize = 30;

const MASTS_IN_A_PART: std::ops::RangeInclusive<usize> = 2..=4;

/// The most work that one part gets.
const PART_WORK: f64 = 2e5;

/// A mast of the best plan that has cameras.
struct Carrier {
    /// The mast and its cameras.
    columns: Vec<u32>,
    pictures: Ticks,
}

impl Solver<'_, '_> {
    /// Replans parts of the best plan until that stops paying, or its count of work reaches `until_work`.
    pub(super) fn replan_parts(&mut self, until_work: f64) -> Result<()> {
        let (mut rng, mut failures) = (fastrand::Rng::with_seed(1), 0);
        while !self.is_proven() && !self.is_spent() && self.work() < until_work {
            let (carriers, cost) = (self.carriers()?, self.best_cost());
            if failures >= PATIENCE * carriers.len() {
                break;
            }
            let part = neighbours(&carriers, rng.usize(MASTS_IN_A_PART), &mut rng);
            self.replan(&part, &mut rng)?;
            failures = if cheaper(self.best_cost(), cost) { 0 } else { failures + 1 };
            self.control.report(self.share_done())?;
        }
        Ok(())
    }

    fn carriers(&mut self) -> Result<Vec<Carrier>> {
        let (plan, columns) = (self.best(), self.problem.columns);
        self.look_from(&plan)?;
        let cameras = &plan[masts_of(columns, &plan)..];
        let mut carriers = Vec::new();
        for own in cameras.chunk_by(|&a, &b| columns.split(a).0 == columns.split(b).0) {
            let pictures = Ticks::union_of(own.iter().map(|camera| &self.views[camera]))?;
            carriers.push(Carrier { columns: [&[columns.split(own[0]).0], own].concat(), pictures });
        }
        Ok(carriers)
    }

    /// Looks for something no dearer in place of some columns of the best plan.
    fn replan(&mut self, part: &[u32], rng: &mut fastrand::Rng) -> Result<()> {
        let columns = self.problem.columns;
        let is_fixed = |column: &u32| self.backhaul.as_ref().is_some_and(|backhaul| backhaul.fixed.contains(column));
        let kept = Vec::from_iter(self.best().into_iter().filter(|column| !part.contains(column) || is_fixed(column)));
        let needs = [Ticks::from_iter(self.blind_of(&kept)?)];
        let (mut costs, share_shunned) = (columns.costs.to_vec(), rng.f64());
        for (mast, cost) in (0..).zip(&mut costs) {
            if rng.f64() < share_shunned && !part.contains(&mast) {
                *cost *= 3.0;
            }
        }
        kept[..masts_of(columns, &kept)].iter().for_each(|&mast| costs[mast as usize] = 0.0);
        let problem = MapProblem {
            needs: &needs,
            columns: Columns { costs: &costs, ..columns },
            limit: Limit { work: PART_WORK, ..self.problem.limit },
            ..self.problem
        };
        let mut solver = Solver::new(problem, &|_, _| (), self.control)?;
        let share = self.share_done();
        self.control.stage(share, share, || solver.rival(part))?;
        self.work += solver.work() + 0.05 * costs.len() as f64;
        let plan = merged(&kept, &solver.best());
        if self.blind_of(&plan)?.is_empty() { self.adopt(&plan) } else { Ok(()) }
    }
}

/// The columns of up to `count` masts, each of which watches next to one before it.
fn neighbours(carriers: &[Carrier], count: usize, rng: &mut fastrand::Rng) -> Vec<u32> {
    let mut others = Vec::from_iter(carriers);
    rng.shuffle(&mut others);
    let (mut columns, mut watched) = (Vec::new(), Ticks::default());
    for _ in 0..count {
        let adjoins =
            |other: &&Carrier| other.pictures.iter().any(|&(from, to)| !watched.meeting(from - 1, to + 1).is_empty());
        let Some(next) = others.iter().position(adjoins).or((!others.is_empty()).then_some(0)) else { break };
        let carrier = others.swap_remove(next);
        (columns, watched) = (merged(&columns, &carrier.columns), watched.union(&carrier.pictures));
    }
    columns
}
