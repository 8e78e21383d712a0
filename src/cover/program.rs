//! This file describes a mixed-integer program whose variables are never negative, and whose cost is minimised.

use super::Limit;
use crate::error::Result;
use crate::support::progress::Control;

#[derive(Default)]
#[cfg_attr(not(feature = "highs"), allow(dead_code))]
pub(crate) struct Program {
    pub(super) variables: Vec<Variable>,
    /// Each row is a least value, and the terms of a sum that must reach it.
    pub(super) rows: Vec<(f64, Vec<(u32, f64)>)>,
    /// A starting solution, given as the variables that are 1. The others are 0.
    pub start: Option<Vec<u32>>,
    /// Solutions that cost more than this are of no interest.
    pub cutoff: Option<f64>,
    /// The solver may stop when its solution is this close to its bound.
    pub gap: f64,
    /// Whether the solver should branch soon, and spend little on cutting planes.
    pub wants_few_cuts: bool,
}

#[cfg_attr(not(feature = "highs"), allow(dead_code))]
pub(super) struct Variable {
    pub cost: f64,
    pub most: f64,
    pub is_whole: bool,
}

pub(crate) struct ProgramOutcome {
    /// Each variable's value in the best solution found, to the nearest whole number.
    pub values: Option<Vec<u32>>,
    /// No solution costs less.
    pub bound: f64,
    /// Whether the solver finished without being stopped by its limit.
    pub is_finished: bool,
    /// The work that was spent, in the units of [`Limit::work`].
    pub work: f64,
}

impl Program {
    /// Adds a variable that is 0 or 1, and returns its index.
    pub fn add_choice(&mut self, cost: f64) -> u32 {
        self.add_count(cost, 1)
    }

    /// Adds a variable that is a whole number from 0 to `most`, and returns its index.
    pub fn add_count(&mut self, cost: f64, most: usize) -> u32 {
        self.variables.push(Variable { cost, most: most as f64, is_whole: true });
        self.variables.len() as u32 - 1
    }

    /// Adds a continuous variable from 0 to 1, and returns its index.
    pub fn add_share(&mut self, cost: f64) -> u32 {
        self.variables.push(Variable { cost, most: 1.0, is_whole: false });
        self.variables.len() as u32 - 1
    }

    pub fn require(&mut self, least: f64, terms: impl IntoIterator<Item = (u32, f64)>) {
        self.rows.push((least, terms.into_iter().collect()));
    }

    /// Allows at most one of the variables that have the same key.
    pub fn allow_one_of_each(&mut self, keyed: impl Iterator<Item = (u32, u32)>) {
        let mut keyed = Vec::from_iter(keyed);
        keyed.sort_unstable();
        for group in keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            self.require(-1.0, group.iter().map(|&(_, variable)| (variable, -1.0)));
        }
    }

    pub fn entries(&self) -> usize {
        self.rows.iter().map(|row| row.1.len()).sum()
    }

    #[cfg(feature = "highs")]
    pub fn solve(&self, limit: Limit, control: &Control) -> Result<ProgramOutcome> {
        super::highs::solve(self, limit, control)
    }

    /// Finds nothing, since HiGHS is not built in, and counts all the work as spent.
    #[cfg(not(feature = "highs"))]
    pub fn solve(&self, limit: Limit, _: &Control) -> Result<ProgramOutcome> {
        Ok(ProgramOutcome { values: None, bound: f64::NEG_INFINITY, is_finished: false, work: limit.work })
    }
}

/// Returns the factor by which to multiply `costs` for HiGHS. HiGHS's tolerances are absolute, near 1e-6. Whole costs
/// are safe as they are. Others are scaled by a power of two that brings the least to about a million, or the greatest
/// to 1e13.
pub(crate) fn cost_scale(costs: &[f64]) -> f64 {
    if costs.iter().all(|cost| cost.fract() == 0.0) {
        return 1.0;
    }
    let priced = costs.iter().filter(|&&cost| cost > 0.0);
    let (least, most) = priced.fold((f64::INFINITY, 0.0), |(least, most), &cost| (cost.min(least), cost.max(most)));
    (1e6 / least).min(1e13 / most).log2().floor().exp2()
}

/// Returns the *grain* of `costs`: the greatest amount of which each is a multiple. Returns `None` if they have too
/// many digits for there to be one, or are all 0.
pub(crate) fn grain(costs: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let is_whole = |value: f64| value < 1e9 && (value - value.round()).abs() <= 1e-13 * value;
    let scale =
        (0..7).map(|digits| 10_f64.powi(digits)).find(|scale| costs.clone().all(|cost| is_whole(cost * scale)))?;
    let common = costs.map(|cost| (cost * scale).round() as u64).fold(0, |mut a, mut b| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    });
    (common > 0).then(|| common as f64 / scale)
}
