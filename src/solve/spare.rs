//! Finds what each guard of a layout alone sees, and which guards the layout can do without.

use std::ops::Range;

use crate::error::Result;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::support::progress::Control;

/// Returns the ticks that exactly one of `views` holds.
pub(crate) fn seen_once(views: &[Ticks]) -> Result<Ticks> {
    let levels = times_seen(views, 2)?;
    Ok(levels[0].minus(&levels[1]))
}

/// Returns which of `views` can all be dropped together while losing only slivers. The views earliest in `order` go
/// first, and views that are not in `order` stay.
pub(crate) fn spare(
    views: &[Ticks],
    order: impl IntoIterator<Item = usize>,
    is_sliver: impl Fn(TickSpan) -> bool,
    control: &Control,
) -> Result<Vec<bool>> {
    spare_if(views, 1, order, is_sliver, |_| true, control)
}

/// Works like [`spare`], but a tick counts as lost if dropping a view leaves it with fewer than `need` viewers. A view
/// goes only if `may_go` then allows it. A view that is held back is tried again when others have gone.
pub(crate) fn spare_if(
    views: &[Ticks],
    need: usize,
    order: impl IntoIterator<Item = usize>,
    is_sliver: impl Fn(TickSpan) -> bool,
    mut may_go: impl FnMut(usize) -> bool,
    control: &Control,
) -> Result<Vec<bool>> {
    let is_nothing = |ticks: &Ticks| ticks.iter().all(|&span| is_sliver(span));
    let levels = times_seen(views, need + 1)?;
    let scarce = levels[0].minus(&levels[need]);
    let maybe_spare =
        Vec::from_iter(order.into_iter().filter(|&index| is_nothing(&views[index].intersection(&scarce))));
    let mut may_be_spare = vec![false; views.len()];
    maybe_spare.iter().for_each(|&index| may_be_spare[index] = true);

    // Only the ticks that the staying views leave short of viewers have to be counted.
    let staying = views.iter().zip(may_be_spare).filter(|(_, may_be_spare)| !may_be_spare).map(|(view, _)| view);
    let mut certain = times_seen(staying, need)?;
    let settled = certain.pop().unwrap_or_default();
    let contributions = Vec::from_iter(maybe_spare.iter().map(|&index| views[index].minus(&settled)));
    let mut tally = Tally::new(contributions.iter().chain(&certain), control)?;

    let (mut spare, mut waiting) =
        (vec![false; views.len()], Vec::from_iter(maybe_spare.into_iter().zip(&contributions)));
    loop {
        let (asked, mut held) = (waiting.len(), Vec::new());
        for (index, contribution) in waiting {
            control.tick()?;
            if is_nothing(&tally.seen_at_most(need, contribution)) {
                spare[index] = may_go(index);
                if spare[index] { tally.count(contribution, -1) } else { held.push((index, contribution)) }
            }
        }
        if held.len() == asked {
            return Ok(spare);
        }
        waiting = held;
    }
}

/// Returns, for each count from 1 to `most`, the ticks that at least that many of `views` hold.
pub(crate) fn times_seen<'a>(views: impl IntoIterator<Item = &'a Ticks>, most: usize) -> Result<Vec<Ticks>> {
    let mut spans = Ticks::spans_of(views)?;
    spans.sort_unstable_by_key(|span| span.0);
    let mut levels = vec![Ticks::default(); most];
    for (from, mut to) in spans {
        // Each level passes on the part that it holds already.
        for level in &mut levels {
            let held = level.last().map_or(from, |last| last.1.min(to));
            level.push(from, to);
            to = held;
        }
    }
    Ok(levels)
}

/// A count, for each tick, of the views that hold it.
pub(crate) struct Tally {
    /// The ticks at which a view starts or stops. The count is constant on each piece between two cuts.
    cuts: Vec<Tick>,
    viewers: Vec<i32>,
}

impl Tally {
    pub fn new<'a>(views: impl Iterator<Item = &'a Ticks> + Clone, control: &Control) -> Result<Self> {
        let mut cuts: Vec<Tick> =
            Ticks::spans_of(views.clone())?.into_iter().flat_map(|(from, to)| [from, to]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut tally = Self { viewers: vec![0; cuts.len()], cuts };
        for view in views {
            control.tick()?;
            tally.count(view, 1);
        }
        Ok(tally)
    }

    fn pieces(&self, (from, to): TickSpan) -> Range<usize> {
        self.cuts.partition_point(|&cut| cut < from)..self.cuts.partition_point(|&cut| cut < to)
    }

    /// Adds `change` to the counts along `view`, which is one of the tallied views: -1 takes it out, and 1 puts it
    /// back.
    pub fn count(&mut self, view: &Ticks, change: i32) {
        for &span in view.iter() {
            let pieces = self.pieces(span);
            self.viewers[pieces].iter_mut().for_each(|viewers| *viewers += change);
        }
    }

    /// Returns the part of `view` that at most `most` views hold. `view` is one of the tallied views, or their union.
    pub fn seen_at_most(&self, most: usize, view: &Ticks) -> Ticks {
        let scarce =
            view.iter().flat_map(|&span| self.pieces(span)).filter(|&piece| self.viewers[piece] <= most as i32);
        scarce.map(|piece| (self.cuts[piece], self.cuts[piece + 1])).collect()
    }
}
