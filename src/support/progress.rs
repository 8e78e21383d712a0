//! Progress reports and cancelling.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use crate::error::{Result, fail};

/// Hears the share of the work that is done, from 0 to 1, and returns `false` to cancel.
///
/// It is only ever called on the thread that started the work.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> bool;

/// The longest that running work goes without asking whether to go on.
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(25);

/// One thread's line to a [`Progress`] callback. The share that it reports never falls.
pub(crate) struct Control<'a> {
    callback: Option<RefCell<Progress<'a>>>,
    /// The part of the whole that the current stage takes up.
    stage: Cell<(f64, f64)>,
    share: Cell<f64>,
    last_call: Cell<Option<(Instant, f64)>>,
    cancelled: Cell<bool>,
}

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
        }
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

    /// Fails if the work is cancelled. Cheap enough to call every few microseconds.
    pub fn tick(&self) -> Result<()> {
        if let Some(callback) = &self.callback {
            let (now, share) = (Instant::now(), self.share.get());
            let due = self.last_call.get().is_none_or(|(then, told)| {
                now - then >= HEARTBEAT || share >= told + 0.01 || (share == 1.0 && told < 1.0)
            });
            if due && !self.cancelled.get() {
                self.last_call.set(Some((now, share)));
                self.cancelled.set(!callback.borrow_mut()(share));
            }
        }
        if self.cancelled.get() {
            fail!(Cancelled, "cancelled");
        }
        Ok(())
    }
}
