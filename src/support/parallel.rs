//! This file runs work on several threads, with results in input order.
//!
//! Threads live for one call. A thread pool would outlive it, which does harm in a host that forks or unloads the
//! library. When a thread cannot be started, the work goes on without it.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread;

use super::progress::{Control, HEARTBEAT};
use crate::error::{Result, fail};

/// Returns the number of threads to use when the option says `wanted`; 0 means one for each core.
pub(crate) fn thread_count(wanted: usize) -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    match wanted {
        0 => *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from)),
        _ => wanted,
    }
}

/// Returns whether the address space has room for another thread. glibc reserves this much for a thread's heap. Without
/// a heap it gives each small allocation a page, and a failure of that could not be caught.
fn has_room_for_a_thread() -> bool {
    super::memory::headroom(160 << 20).is_ok()
}

/// Locks a mutex whose contents stay sound if a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs two jobs, side by side if `apart`.
pub(crate) fn join<A, B: Send>(apart: bool, a: impl FnOnce() -> A, b: impl Fn() -> B + Sync) -> (A, B) {
    thread::scope(|scope| {
        let other =
            (apart && has_room_for_a_thread()).then(|| thread::Builder::new().spawn_scoped(scope, &b).ok()).flatten();
        let first = a();
        let second = match other {
            Some(other) => other.join().unwrap_or_else(|panic| resume_unwind(panic)),
            None => b(),
        };
        (first, second)
    })
}

/// Runs `work` on a thread of its own, and meanwhile keeps `control` informed. The control that `work` gets never
/// runs the caller's code.
#[cfg(feature = "highs")]
pub(crate) fn apart<R: Send>(control: &Control, work: impl Fn(&Control) -> Result<R> + Sync) -> Result<R> {
    const STACK: usize = 8 << 20;
    let early_stop = control.stop_flag();
    if !has_room_for_a_thread() {
        return work(&Control::silent().heeding(early_stop));
    }
    let stop = AtomicBool::new(false);
    thread::scope(|scope| {
        let _stop_on_leaving = RaiseOnDrop(&stop);
        let (running, ended) = mpsc::channel::<()>();
        let body = || {
            let _running = running;
            work(&Control::new(&mut |_| !stop.load(Relaxed)).heeding(early_stop))
        };
        let Ok(worker) = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, body) else {
            return work(&Control::silent().heeding(early_stop));
        };
        while ended.recv_timeout(HEARTBEAT) == Err(mpsc::RecvTimeoutError::Timeout) {
            control.tick()?;
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}

/// Maps `items` through `work`. The calling thread takes its share and keeps `control` informed.
pub(crate) fn map<T: Sync, R: Send>(
    threads: usize,
    control: &Control,
    items: &[T],
    work: impl Fn(&T, &Control) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let helpers = threads.min(items.len()).saturating_sub(1);
    if helpers == 0 || !has_room_for_a_thread() {
        return items.iter().map(|item| control.tick().and_then(|()| work(item, control))).collect();
    }
    let (next, stop, early_stop) = (AtomicUsize::new(0), AtomicBool::new(false), control.stop_flag());
    let batch = (items.len() / (256 * threads)).max(1);
    let drain = |control: &Control| -> Result<Vec<(usize, R)>> {
        let mut done = Vec::new();
        loop {
            let first = next.fetch_add(batch, Relaxed);
            if first >= items.len() {
                return Ok(done);
            }
            for (index, item) in items.iter().enumerate().skip(first).take(batch) {
                control.tick()?;
                done.push((index, work(item, control)?));
            }
        }
    };
    let mut done = thread::scope(|scope| -> Result<_> {
        let _stop_on_leaving = RaiseOnDrop(&stop);
        let (sender, receiver) = mpsc::channel();
        for _ in 0..helpers {
            let (sender, drain, stop) = (sender.clone(), &drain, &stop);
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let _ = sender.send(drain(&Control::new(&mut |_| !stop.load(Relaxed)).heeding(early_stop)));
            });
        }
        drop(sender);
        let mut done = drain(control)?;
        loop {
            match receiver.recv_timeout(HEARTBEAT) {
                Ok(more) => done.extend(more?),
                Err(mpsc::RecvTimeoutError::Timeout) => control.tick()?,
                Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(done),
            }
        }
    })?;
    done.sort_unstable_by_key(|&(index, _)| index);
    Ok(done.into_iter().map(|(_, result)| result).collect())
}

/// A handle that raises a flag when it is dropped.
struct RaiseOnDrop<'a>(&'a AtomicBool);

impl Drop for RaiseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// Maps a stream of any length through `work`, holding only a few items at a time.
///
/// `source` feeds items to the function that it is given, and `sink` gets the results in the same
/// order. Both run on the calling thread. `expected` is the likely number of items, for progress.
pub(crate) fn stream<T: Send, R: Send>(
    threads: usize,
    control: &Control,
    expected: usize,
    source: impl FnOnce(&mut dyn FnMut(T) -> Result<()>) -> Result<()>,
    work: impl Fn(T, &Control) -> R + Sync,
    mut sink: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let share = |done: f64| (done / expected.max(1) as f64).min(0.999);
    let stop = AtomicBool::new(false);
    let (jobs, inbox) = mpsc::channel::<(usize, T)>();
    let inbox = Mutex::new(inbox);
    // `partial` is the progress of the items under way, in millionths of an item.
    let partial = AtomicU64::new(0);
    thread::scope(|scope| {
        let (_stop_on_leaving, jobs) = (RaiseOnDrop(&stop), jobs);
        let (sender, results) = mpsc::channel();
        let mut workers = 0;
        for _ in 0..if threads > 1 && has_room_for_a_thread() { threads } else { 0 } {
            let (sender, work, stop, inbox, partial) = (sender.clone(), &work, &stop, &inbox, &partial);
            let worker = move || {
                let next = || lock(inbox).recv().ok().filter(|_| !stop.load(Relaxed));
                while let Some((index, item)) = next() {
                    let mut told = 0;
                    let mut progress = |share: f64| {
                        let now = (share * 1e6) as u64;
                        partial.fetch_add(now - std::mem::replace(&mut told, now), Relaxed);
                        !stop.load(Relaxed)
                    };
                    let result = catch_unwind(AssertUnwindSafe(|| work(item, &Control::new(&mut progress))));
                    partial.fetch_sub(told, Relaxed);
                    let _ = sender.send((index, result));
                }
            };
            workers += usize::from(thread::Builder::new().spawn_scoped(scope, worker).is_ok());
        }
        let mut sent = 0;
        if workers == 0 {
            return source(&mut |item| {
                let (from, to) = (share(sent as f64), share(sent as f64 + 1.0));
                sent += 1;
                sink(control.stage(from, to, || Ok(work(item, control)))?)
            });
        }
        let (mut waiting, mut delivered) = (BTreeMap::new(), 0);
        let mut deliver_up_to = |count: usize| -> Result<()> {
            while delivered < count {
                if let Some(result) = waiting.remove(&delivered) {
                    sink(result)?;
                    delivered += 1;
                } else if let Ok((index, result)) = results.recv_timeout(HEARTBEAT) {
                    waiting.insert(index, result.unwrap_or_else(|panic| resume_unwind(panic)));
                }
                control.report(share((delivered + waiting.len()) as f64 + partial.load(Relaxed) as f64 / 1e6))?;
            }
            Ok(())
        };
        source(&mut |item| {
            if jobs.send((sent, item)).is_err() {
                fail!(Internal, "the worker threads have stopped");
            }
            sent += 1;
            deliver_up_to(sent.saturating_sub(8 * workers))
        })?;
        deliver_up_to(sent)
    })?;
    control.report(1.0)
}
