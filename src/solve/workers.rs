//! Computes many views in parallel, within the limits of memory.

use crate::error::{Result, fail};
use crate::sight::Ticks;
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// The most separate stretches that a plan's guards may watch in all. Only unlimited range over a vast
/// rough bowl comes near it, where each guard sees thousands of scraps of the far side.
const MAX_STRETCHES: usize = 100_000_000;

const BATCH: usize = 1024;

pub(super) fn within_limit(stretches: usize) -> Result<()> {
    if stretches > MAX_STRETCHES {
        fail!(TooLarge, "the guards watch over {MAX_STRETCHES} separate stretches, which is the limit; set a range");
    }
    Ok(())
}

/// The threads that visibility queries may be shared among.
#[derive(Clone, Copy)]
pub(crate) struct Workers {
    pub threads: usize,
    /// Roughly how long one query takes.
    pub microseconds: f64,
}

impl Workers {
    /// Returns how many threads to use for `questions` queries. Little work gets one, because more would not pay for
    /// themselves.
    pub fn threads_for(self, questions: usize) -> usize {
        if questions as f64 * self.microseconds > 250.0 { self.threads } else { 1 }
    }

    /// Returns the view of each of `eyes`.
    pub fn views<E: Sync>(
        self,
        eyes: &[E],
        view: impl Fn(&E, &Control) -> Result<Ticks> + Sync,
        control: &Control,
    ) -> Result<Vec<Ticks>> {
        let mut views: Vec<Ticks> = memory::with_capacity(eyes.len())?;
        let mut spans = 0;
        for batch in eyes.chunks(BATCH) {
            let seen = parallel::map(self.threads_for(batch.len()), control, batch, &view)?;
            let fresh: usize = seen.iter().map(|view| view.len()).sum();
            spans += fresh;
            within_limit(spans)?;
            // The next batch is likely to be as large.
            memory::headroom(64 * fresh)?;
            views.extend(seen);
        }
        Ok(views)
    }

    /// Returns the part of `ticks` that none of `eyes` sees.
    pub fn unseen<E: Sync>(
        self,
        mut ticks: Ticks,
        eyes: &[E],
        view: impl Fn(&E, &Control) -> Result<Ticks> + Sync,
        control: &Control,
    ) -> Result<Ticks> {
        for batch in eyes.chunks(BATCH) {
            ticks = ticks.minus(&Ticks::union_of(&self.views(batch, &view, control)?)?);
        }
        Ok(ticks)
    }
}
