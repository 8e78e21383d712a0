//! This file reports progress, and lets the host cancel work or stop it early.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::error::{Result, fail};

/// A callback that is given the share of the work that is done, from 0 to 1, and returns `false` to cancel.
///
/// It is only ever called on the thread that started the work.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> bool;

/// The longest that running work goes without asking whether to go on.
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(25);

/// One thread's handle on a [`Progress`] callback. The share that it reports never falls.
pub(crate) struct Control<'a> {
    callback: Option<RefCell<Progress<'a>>>,
    /// The part of the whole that the current stage takes up.
    stage: Cell<(f64, f64)>,
    share: Cell<f64>,
    last_call: Cell<Option<(Instant, f64)>>,
    cancelled: Cell<bool>,
    stop: StopFlag<'a>,
}

/// A flag that is raised, from any thread, to ask for the best result so far. Unlike cancelling, that is no failure.
pub(crate) type StopFlag<'a> = Option<&'a AtomicBool>;

impl<'a> Control<'a> {
    pub fn new(callback: Progress<'a>) -> Self {
        Self { callback: Some(RefCell::new(callback)), ..Self::silent() }
    }

    pub fn optional(callback: Option<Progress<'a>>) -> Self {
        callback.map_or_else(Self::silent, Self::new)
    }

    pub fn silent() -> Self {
        Self {
            callback: None,
            stage: Cell::new((0.0, 1.0)),
            share: Cell::new(0.0),
            last_call: Cell::new(None),
            cancelled: Cell::new(false),
            stop: None,
        }
    }

    pub fn heeding(self, stop: StopFlag<'a>) -> Self {
        Self { stop, ..self }
    }

    /// Returns the stop flag, so that the controls of other threads can share it.
    pub fn stop_flag(&self) -> StopFlag<'a> {
        self.stop
    }

    pub fn is_asked_to_stop(&self) -> bool {
        self.stop.is_some_and(|stop| stop.load(Relaxed))
    }

    /// Runs `work` as the part of the current stage between the shares `from` and `to`.
    pub fn stage<T>(&self, from: f64, to: f64, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (start, width) = self.stage.get();
        self.stage.set((start + from * width, (to - from) * width));
        let result = work();
        self.stage.set((start, width));
        let value = result?;
        self.report(to)?;
        Ok(value)
    }

    /// Records that `share` of the current stage is done.
    pub fn report(&self, share: f64) -> Result<()> {
        let (start, width) = self.stage.get();
        self.share.set(self.share.get().max(start + width * share.clamp(0.0, 1.0)).min(1.0));
        self.tick()
    }

    /// Fails if the work is cancelled. The check is cheap enough to call every few microseconds.
    pub fn tick(&self) -> Result<()> {
        if let Some(callback) = &self.callback {
            let (now, share) = (Instant::now(), self.share.get());
            let due = self.last_call.get().is_none_or(|(then, told)| {
                now - then >= HEARTBEAT || share >= told + 0.01 || (share == 1.0 && told < 1.0)
            });
            if due && !self.cancelled.get() {
                self.cancelled.set(!callback.borrow_mut()(share));
                // Counted from before the call, a slow callback would be due again as soon as it returned.
                self.last_call.set(Some((Instant::now(), share)));
            }
        }
        if self.cancelled.get() {
            fail!(Cancelled, "cancelled");
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pause_counts_from_the_return_of_a_slow_callback() {
        let mut calls: Vec<(Instant, Instant)> = Vec::new();
        let mut slow = |_| {
            let called = Instant::now();
            std::thread::sleep(2 * HEARTBEAT);
            calls.push((called, Instant::now()));
            calls.len() < 4
        };
        let control = Control::new(&mut slow);
        while control.tick().is_ok() {}
        assert!(calls.windows(2).all(|pair| pair[1].0 - pair[0].1 >= HEARTBEAT));
    }
}
