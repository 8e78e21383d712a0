//! Totals over the plans of many lines.

// `Totals` is public only for the command, and is hidden from the docs.
#![allow(missing_docs)]

use super::{Plan, Status};

#[derive(Clone, Copy)]
pub struct Totals {
    pub lines: usize,
    pub length: f64,
    pub guards: usize,
    pub existing: usize,
    pub spare: usize,
    pub cost: f64,
    pub lower_bound: f64,
    pub candidates: usize,
    /// The status is `Optimal` only if every plan is optimal.
    pub status: Status,
    required: f64,
    blind: f64,
}

impl Totals {
    pub fn of(plan: &Plan) -> Self {
        let Plan { cost, lower_bound, candidates, status, required, .. } = *plan;
        Self {
            lines: 1,
            length: plan.profile.chain.length(),
            guards: plan.guards.len(),
            existing: plan.guards.iter().filter(|guard| guard.existing).count(),
            spare: plan.guards.iter().filter(|guard| guard.spare).count(),
            cost,
            lower_bound,
            candidates,
            status,
            required,
            blind: required * (1.0 - plan.covered),
        }
    }

    pub fn with(self, plan: &Plan) -> Self {
        let other = Self::of(plan);
        Self {
            lines: self.lines + 1,
            length: self.length + other.length,
            guards: self.guards + other.guards,
            existing: self.existing + other.existing,
            spare: self.spare + other.spare,
            cost: self.cost + other.cost,
            lower_bound: self.lower_bound + other.lower_bound,
            candidates: self.candidates + other.candidates,
            status: if self.status == Status::Optimal { other.status } else { self.status },
            required: self.required + other.required,
            blind: self.blind + other.blind,
        }
    }

    pub fn covered(&self) -> f64 {
        if self.blind > 0.0 { 1.0 - self.blind / self.required } else { 1.0 }
    }
}
