//! This file alone decides whether a plan is "proven". The solver uses the same two tests to know when to stop.

use crate::cover::cheaper;
use crate::error::{Result, fail};
use crate::solve::tuning::SHARE_TOLERANCE;

/// Bounds that hold for every plan among the candidates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    /// No plan that does what was asked costs less.
    pub cost: f64,
    /// With a budget, no plan within the budget covers more.
    pub covered: Option<f64>,
}

/// Bounds that have been checked against a plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    pub is_proven: bool,
    pub bounds: Bounds,
}

/// Returns whether `bound`, the most that a budget could cover, is not noticeably more than a plan's share, `covered`.
pub fn covers_the_most(covered: f64, bound: f64) -> bool {
    bound <= covered + SHARE_TOLERANCE
}

pub(in crate::solve) fn costs_the_least(cost: f64, bound: f64) -> bool {
    !cheaper(bound, cost)
}

impl Bounds {
    /// Checks the bounds against a plan's `cost` and its share, `covered`. A bound that the plan beats is an internal
    /// error, unless the difference is the rounding of a sum or is within `slivers`: the most that the slivers which an
    /// assessment overlooks could add to the share.
    pub fn judge(self, cost: f64, covered: f64, slivers: f64) -> Result<Verdict> {
        if self.cost > cost * (1.0 + 1e-9) {
            fail!(Internal, "a plan costs {cost}, which is under its lower bound of {}; please report it", self.cost);
        }
        let covered_bound = self.covered.map(|bound| checked_share(covered, bound, slivers)).transpose()?;
        let is_the_cheapest = costs_the_least(cost, self.cost);
        Ok(Verdict {
            is_proven: is_the_cheapest && covered_bound.is_none_or(|bound| covers_the_most(covered, bound)),
            bounds: Self { cost: if is_the_cheapest { cost } else { self.cost }, covered: covered_bound },
        })
    }
}

/// Returns `bound`, raised to `covered` if that is more. Fails if `covered` beats it by more than `slivers`.
pub(crate) fn checked_share(covered: f64, bound: f64, slivers: f64) -> Result<f64> {
    if covered > bound + slivers + 1e-9 {
        fail!(Internal, "a plan covers {covered}, which is over its bound of {bound}; please report it");
    }
    Ok(bound.max(covered))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_that_a_plan_beats_is_an_error_and_never_a_proof() {
        let judge =
            |cost, covered| Bounds { cost, covered }.judge(0.3, 0.5, 1e-6).map(|verdict| verdict.is_proven).ok();
        assert_eq!(
            [0.2, 0.3, 0.1 + 0.2, 0.31].map(|cost| judge(cost, None)),
            [Some(false), Some(true), Some(true), None]
        );
        let shares = [0.6, 0.500_05, 0.499_999_5, 0.499_99];
        assert_eq!(shares.map(|covered| judge(0.3, Some(covered))), [Some(false), Some(true), Some(true), None]);
    }
}
