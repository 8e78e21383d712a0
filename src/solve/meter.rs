//! Counting the solver's work, and knowing when to stop.
//!
//! Work is counted and never timed, so a run with no deadline ends at the same point on any machine, and with any
//! number of threads.

use std::cell::Cell;
use std::time::Instant;

use super::tuning::{GRACE, USUAL_WORK};
use crate::cover::Limit;
use crate::error::Result;
use crate::support::progress::Control;

pub(super) struct Meter<'a, 'c> {
    pub control: &'a Control<'c>,
    spent: Cell<f64>,
    /// The work at which the progress that it reports is complete. If that is infinite, it creeps toward the end.
    expected: f64,
}

/// A point at which some step stops: at a reading of the [`Meter`], or at a time.
#[derive(Clone, Copy)]
pub(super) struct Until {
    reading: f64,
    deadline: Option<Instant>,
}

impl Until {
    /// Whether only a proof ends it.
    pub fn is_endless(self) -> bool {
        self.reading.is_infinite() && self.deadline.is_none()
    }

    /// Whether it is a time that ends it, or nothing, and not an amount of work.
    pub fn has_no_work_limit(self) -> bool {
        self.reading.is_infinite()
    }
}

impl<'a, 'c> Meter<'a, 'c> {
    pub fn new(control: &'a Control<'c>, expected: f64) -> Self {
        Self { control, spent: Cell::new(0.0), expected }
    }

    pub fn spend(&self, work: f64) {
        self.spent.set(self.spent.get() + work);
    }

    pub fn spent(&self) -> f64 {
        self.spent.get()
    }

    /// The end of a limit that starts now.
    pub fn start(&self, limit: Limit) -> Until {
        Until { reading: self.spent() + limit.work, deadline: limit.deadline }
    }

    /// After some more work, or at `end` if that comes first.
    pub fn after(&self, work: f64, end: Until) -> Until {
        Until { reading: end.reading.min(self.spent() + work), ..end }
    }

    /// After a share of the work and of the time that are left.
    pub fn after_share(&self, share: f64, end: Until) -> Until {
        let now = Instant::now();
        Until {
            reading: self.spent() + share * self.left(end).work,
            deadline: end.deadline.map(|deadline| now + deadline.saturating_duration_since(now).mul_f64(share)),
        }
    }

    pub fn left(&self, end: Until) -> Limit {
        let work = (end.reading - self.spent()).max(0.0);
        match end.deadline {
            Some(deadline) if self.spent() < GRACE && Instant::now() >= deadline => {
                Limit { work: work.min(GRACE - self.spent()), deadline: None }
            }
            deadline => Limit { work, deadline },
        }
    }

    /// Whether the time is up, or the host has asked for the best so far.
    pub fn is_late(&self, end: Until) -> bool {
        self.left(end).is_late(self.control)
    }

    pub fn is_past(&self, end: Until) -> bool {
        self.spent() >= end.reading || self.is_late(end)
    }

    /// Tells the host how far the work has got, and fails if that cancels it.
    pub fn report(&self) -> Result<()> {
        let expected = if self.expected.is_finite() { self.expected } else { self.spent() + USUAL_WORK };
        self.control.report(self.spent() / expected.max(1.0))
    }
}
