//! The progress that a siting reports to its caller while it runs.

use crate::error::tidy;

/// How far a siting has got. It shows as `best plan 26, bound 24`, or with a budget as
/// `best plan covers 74.1%, bound 76%`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// The share of the work that is done, from 0 to 1.
    pub done: f64,
    /// The cost of the best plan, once there is one.
    pub cost: Option<f64>,
    /// No plan that does what was asked costs less. With a budget it is 0.
    pub lower_bound: f64,
    /// With a budget, the share that the best plan covers, and an upper bound on the share of any plan.
    pub(crate) shares: Option<(f64, f64)>,
    /// Whether `shares` are measured as [`Siting::firm`](super::Siting::firm) is.
    pub(crate) is_firm: bool,
}

impl Standing {
    /// The standing before any work is done, with no plan.
    pub(crate) const AT_THE_START: Self =
        Self { done: 0.0, cost: None, lower_bound: 0.0, shares: None, is_firm: false };
}

/// A callback that is told how far a siting has got, and returns `false` to cancel. It is only ever called on the
/// thread that started the work.
pub type SitingProgress<'a> = &'a mut dyn FnMut(Standing) -> bool;

impl std::fmt::Display for Standing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.cost, self.shares) {
            (_, Some((covered, bound))) => {
                let [covered, bound] =
                    [(1e3 * covered).floor(), (1e3 * bound).ceil().min(1e3)].map(|share| share / 10.0);
                match self.is_firm {
                    true => write!(f, "best plan is {covered}% firm, bound {bound}%"),
                    false => write!(f, "best plan covers {covered}%, bound {bound}%"),
                }
            }
            (Some(cost), None) => write!(f, "best plan {}, bound {}", tidy(cost), tidy(self.lower_bound)),
            (None, None) => Ok(()),
        }
    }
}
