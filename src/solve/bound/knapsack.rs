//! This file turns prices into a bound, by a fractional knapsack. An *installation* is a mast with its cameras.
//!
//! Put any price on each row of the demand. Each installation then has a *value*: the price of all that it sees. No
//! plan of a given cost has more value than the best installations that the money buys, if they may be bought in
//! fractions. A plan that meets rows collects at least their prices, so that says how much money it takes, or how much
//! it can meet. This is the Lagrangian relaxation, and the [linear program](super::lp) serves only to find good prices.

use crate::solve::model::Mast;

/// The cost and value of one installation, or of an imagined installation that is at least as good as any on a run of
/// masts.
#[derive(Clone, Copy)]
pub(super) struct MastOffer {
    pub mast: Mast,
    /// How many masts the offer stands for, starting at `mast`.
    pub masts: u32,
    pub cameras: usize,
    pub cost: f64,
    pub value: f64,
}

impl MastOffer {
    /// Returns the offer's value less its cost, where `rate` converts money into value.
    pub fn profit(&self, rate: f64) -> f64 {
        self.value - rate * self.cost
    }

    pub fn rate(&self) -> f64 {
        self.value / self.cost.max(1e-200)
    }
}

/// Groups `offers` by mast. A mast's offers must be next to each other, the cheapest first.
pub(super) fn by_mast(offers: &[MastOffer]) -> impl Iterator<Item = &[MastOffer]> {
    offers.chunk_by(|a, b| a.mast == b.mast)
}

/// A line that no plan's value is above: `at_no_cost + rate * cost`.
#[derive(Clone, Copy)]
pub(super) struct Tangent {
    pub at_no_cost: f64,
    pub rate: f64,
}

/// The most value for each amount of money.
pub(super) struct Knapsack {
    /// Each step is an extra cost, and the extra value that it buys. The best rates come first.
    steps: Vec<(f64, f64)>,
}

impl Knapsack {
    pub fn new(offers: &[MastOffer]) -> Self {
        let mut steps = Vec::new();
        for mast_offers in by_mast(offers) {
            // A mast's steps follow the upper hull of its offers, so that each has a lower rate than the one before.
            let (first, mut reached) = (steps.len(), (0.0, 0.0));
            for offer in mast_offers {
                if offer.value <= reached.1 {
                    continue;
                }
                let mut step = (offer.cost - reached.0, offer.value - reached.1);
                while let Some(last) =
                    steps[first..].last().copied().filter(|last: &(f64, f64)| last.1 * step.0 < step.1 * last.0)
                {
                    step = (step.0 + last.0, step.1 + last.1);
                    steps.pop();
                }
                steps.push(step);
                reached = (offer.cost, offer.value);
            }
            let masts = f64::from(mast_offers[0].masts);
            steps[first..].iter_mut().for_each(|step| *step = (masts * step.0, masts * step.1));
        }
        // Rates are never negative, so their bits sort as they do.
        steps.sort_unstable_by_key(|step| std::cmp::Reverse((step.1 / step.0).to_bits()));
        Self { steps }
    }

    /// Returns the tangent that is lowest at the cost `budget`.
    pub fn at_cost(&self, budget: f64) -> Tangent {
        self.tangent_where(|cost, _| cost > budget)
    }

    /// Returns the tangent that needs the greatest cost to reach the value `wanted`.
    pub fn at_value(&self, wanted: f64) -> Tangent {
        self.tangent_where(|cost, value| value >= wanted && cost > 0.0)
    }

    fn tangent_where(&self, is_reached: impl Fn(f64, f64) -> bool) -> Tangent {
        let (mut cost, mut value) = (0.0, 0.0);
        for &(more_cost, more_value) in &self.steps {
            if is_reached(cost + more_cost, value + more_value) {
                let rate = more_value / more_cost;
                return Tangent { at_no_cost: value - rate * cost, rate };
            }
            (cost, value) = (cost + more_cost, value + more_value);
        }
        Tangent { at_no_cost: value, rate: 0.0 }
    }
}
