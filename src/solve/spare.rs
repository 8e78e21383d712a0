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
    spare_if(views, order, is_sliver, |_, _| true, control)
}

/// Like [`spare`], where each must also pass `may_go`, which is told those that have gone. One that does not is asked
/// again when others have.
pub(crate) fn spare_if(
    views: &[Ticks],
    order: impl IntoIterator<Item = usize>,
    is_sliver: impl Fn(TickSpan) -> bool,
    may_go: impl Fn(usize, &[bool]) -> bool,
    control: &Control,
) -> Result<Vec<bool>> {
    let is_nothing = |ticks: &Ticks| ticks.iter().all(|&span| is_sliver(span));
    let once = seen_once(views)?;
    let doubtful: Vec<usize> =
        order.into_iter().filter(|&index| is_nothing(&views[index].intersection(&once))).collect();
    let mut spare = vec![false; views.len()];
    doubtful.iter().for_each(|&index| spare[index] = true);
    let certain = Ticks::union_of(views.iter().zip(&spare).filter(|(_, doubtful)| !**doubtful).map(|(view, _)| view))?;

    let contributions: Vec<Ticks> = doubtful.iter().map(|&index| views[index].minus(&certain)).collect();
    let mut tally = Tally::new(&contributions, control)?;
    let mut waiting = Vec::from_iter(doubtful.into_iter().zip(&contributions));
    spare.fill(false);
    loop {
        let (asked, mut held) = (waiting.len(), Vec::new());
        for (index, contribution) in waiting {
            control.tick()?;
            if is_nothing(&tally.seen_once(contribution)) {
                spare[index] = may_go(index, &spare);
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

/// The ticks that have fewer viewers than they need. `needs[n]` is what needs more than `n`.
pub(crate) fn lacking<'a>(needs: &[Ticks], views: impl IntoIterator<Item = &'a Ticks>) -> Result<Ticks> {
    let levels = needs.iter().zip(times_seen(views, needs.len())?);
    Ok(levels.fold(Ticks::default(), |all, (needed, seen)| all.union(&needed.minus(&seen))))
}

/// Like [`spare`], where no tick may lose a viewer that it needs. `needs` is as for [`lacking`].
pub(crate) fn spare_beyond(
    needs: &[Ticks],
    views: &[Ticks],
    order: impl IntoIterator<Item = usize>,
    is_sliver: impl Fn(TickSpan) -> bool,
    control: &Control,
) -> Result<Vec<bool>> {
    let [_, further @ ..] = needs else { return Ok(vec![false; views.len()]) };
    if further.is_empty() {
        return spare(views, order, is_sliver, control);
    }
    let mut tally = Tally::new(&[views, further].concat(), control)?;
    further.iter().for_each(|level| tally.count(level, -2));
    let mut spare = vec![false; views.len()];
    for index in order {
        control.tick()?;
        spare[index] = tally.seen_once(&views[index]).iter().all(|&span| is_sliver(span));
        if spare[index] {
            tally.count(&views[index], -1);
        }
    }
    Ok(spare)
}

/// How many of some views hold each tick.
struct Tally {
    /// Wherever a view starts or stops. The pieces lie between them.
    cuts: Vec<Tick>,
    viewers: Vec<i32>,
}

impl Tally {
    fn new(views: &[Ticks], control: &Control) -> Result<Self> {
        let mut cuts: Vec<Tick> = Ticks::spans_of(views)?.into_iter().flat_map(|(from, to)| [from, to]).collect();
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

    fn count(&mut self, view: &Ticks, change: i32) {
        for &span in view.iter() {
            let pieces = self.pieces(span);
            self.viewers[pieces].iter_mut().for_each(|viewers| *viewers += change);
        }
    }

    /// The part of one of the views that no other holds.
    fn seen_once(&self, view: &Ticks) -> Ticks {
        let own = view.iter().flat_map(|&span| self.pieces(span)).filter(|&piece| self.viewers[piece] <= 1);
        own.map(|piece| (self.cuts[piece], self.cuts[piece + 1])).collect()
    }
}
