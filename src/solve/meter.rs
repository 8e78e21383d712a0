//! The meter, which counts the solver's work and says when to stop.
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
    /// The work at which the reported progress is complete. If this is infinite, progress creeps toward the end.
    expected: f64,
}

/// The point at which a step stops: a reading of the [`Meter`], or a time.
#[derive(Clone, Copy)]
pub(super) struct Until {
    reading: f64,
    deadline: Option<Instant>,
}

impl Until {
    /// Returns whether there is no limit of work or time, so that only a proof ends the step.
    pub fn is_endless(self) -> bool {
        self.reading.is_infinite() && self.deadline.is_none()
    }

    /// Returns whether the work is unlimited. There may still be a deadline.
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

    /// Returns the end of `limit`, if it starts now.
    pub fn start(&self, limit: Limit) -> Until {
        Until { reading: self.spent() + limit.work, deadline: limit.deadline }
    }

    /// Returns the point after `work` more work, or `end` if that comes first.
    pub fn after(&self, work: f64, end: Until) -> Until {
        Until { reading: end.reading.min(self.spent() + work), ..end }
    }

    /// Returns the point after `share` of the work and of the time that are left until `end`.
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

    /// Returns whether the time is up, or the host has asked for the best plan so far.
    pub fn is_late(&self, end: Until) -> bool {
        self.left(end).is_late(self.control)
    }

    pub fn is_past(&self, end: Until) -> bool {
        self.spent() >= end.reading || self.is_late(end)
    }

    /// Tells the host how far the work has got, and fails if the host cancels it.
    pub fn report(&self) -> Result<()> {
        let expected = if self.expected.is_finite() { self.expected } else { self.spent() + USUAL_WORK };
        self.control.report(self.spent() / expected.max(1.0))
    }
}
