//! This file detects that the host process has forked.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static FORKS: AtomicU64 = AtomicU64::new(0);

/// The time between two forks. Each fork starts a new one, in the parent and in the child.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Era {
    pub process: u32,
    forks: u64,
}

impl Era {
    pub fn now() -> Self {
        #[cfg(unix)]
        {
            static WATCH: std::sync::Once = std::sync::Once::new();
            extern "C" fn count() {
                FORKS.fetch_add(1, Relaxed);
            }
            // SAFETY: the handler only adds to an atomic, which is safe on both sides of a fork.
            WATCH.call_once(|| _ = unsafe { libc::pthread_atfork(None, Some(count), Some(count)) });
        }
        Self { process: std::process::id(), forks: FORKS.load(Relaxed) }
    }
}
