//! What each guard of a layout alone sees, and which guards the layout can do without.

use std::ops::Range;

use crate::error::Result;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::support::progress::Control;

/// The ticks that just one of the views holds.
pub(crate) fn seen_once(views: &[Ticks]) -> Result<Ticks> {
    let levels = times_seen(views, 2)?;
    Ok(levels[0].minus(&levels[1]))
}

/// Which views can all go together, and lose only slivers. Those earliest in `order` go first, and those
/// that are not in it stay.
pub(crate) fn spare(
    views: &[Ticks],
    order: impl IntoIterator<Item = usize>,
    is_sliver: impl Fn(TickSpan) -> bool,
    control: &Control,
) -> Result<Vec<bool>> {
    spare_if(views, 1, order, is_sliver, |_| true, control)
}

/// Like [`spare`], where a tick loses by any viewer that leaves it with fewer than `need`. A view goes only if `may_go`
/// then says so. One that is held back is asked again when others have gone.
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

    // Only what the views that stay leave short has to be counted.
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

/// For each count from 1 to `most`, the ticks that at least that many of the views hold.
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

/// How many of some views hold each tick.
pub(crate) struct Tally {
    /// Wherever a view starts or stops. The pieces lie between them.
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

    /// Counts one of the views out, or in again.
    pub fn count(&mut self, view: &Ticks, change: i32) {
        for &span in view.iter() {
            let pieces = self.pieces(span);
            self.viewers[pieces].iter_mut().for_each(|viewers| *viewers += change);
        }
    }

    /// The part of one of the views, or of their union, that at most so many hold.
    pub fn seen_at_most(&self, most: usize, view: &Ticks) -> Ticks {
        let scarce =
            view.iter().flat_map(|&span| self.pieces(span)).filter(|&piece| self.viewers[piece] <= most as i32);
        scarce.map(|piece| (self.cuts[piece], self.cuts[piece + 1])).collect()
    }
}
