//! Witnesses: places that a plan left blind, each with the masts that see it.
//!
//! A witness is just longer than a sliver, so no complete plan can step over it. Every such plan therefore has as many
//! of its viewers as it needs, and the cheapest cover of any witnesses is a lower bound.

use std::collections::HashSet;

use super::Survey;
use crate::error::Result;
use crate::sight::TickSpan;
use crate::solve::meter::Until;
use crate::solve::model::{Choices, Masts};
use crate::support::parallel;
use crate::support::progress::Control;

#[derive(Clone)]
pub(in crate::solve) struct Witness {
    pub span: TickSpan,
    /// A superset of the masts whose views meet `span`.
    pub viewers: Masts,
}

impl Survey<'_, '_> {
    /// Finds the viewers of each of `spans` among every `stride`th mast, or among all masts if none of those sees it.
    /// Once time runs out, the remaining spans are left out.
    pub fn witnesses_at(&self, spans: &[TickSpan], stride: usize, end: Until) -> Result<Vec<Witness>> {
        let (sight, known, limit) = (self.sight, self.known_views(), self.meter.left(end));
        let ask = |&span: &TickSpan, control: &Control| {
            if limit.is_late(control) {
                return Ok(None);
            }
            let mut viewers = known.without_misses(&sight.viewers(span, stride, control)?, span);
            if viewers.is_empty() && stride > 1 {
                viewers = known.without_misses(&sight.viewers(span, 1, control)?, span);
            }
            Ok(Some(Witness { span, viewers }))
        };
        let work = spans.len() as f64 * sight.work().viewers * if stride > 1 { 0.25 } else { 1.0 };
        self.meter.spend(work);
        Ok(parallel::map(self.threads_for(work), self.meter.control, spans, ask)?.into_iter().flatten().collect())
    }

    /// Keeps the `witnesses` that have as many sites among their viewers as they need. Only rounding leaves a witness
    /// short.
    pub fn keep_witnesses(&mut self, witnesses: Vec<Witness>, choices: Choices) {
        let has_enough = |witness: &Witness| {
            let (need, mut sites) = (usize::from(self.demand.required.throughout(witness.span)), HashSet::new());
            need > 0 && witness.viewers.members().any(|mast| sites.insert(choices.site_of(mast)) && sites.len() == need)
        };
        self.witnesses.extend(witnesses.into_iter().filter(has_enough));
    }
}

/// Returns the spans of about `count` witnesses, evenly spread within `spans`, none of which may be a sliver. Half are
/// shared out by the spans' lengths, and half equally.
pub(in crate::solve) fn spread_over(spans: &[TickSpan], count: usize, sliver: i64) -> Vec<TickSpan> {
    /// Masts often stand at round fractions of a stretch, and a witness at a mast's foot says nothing of its cameras.
    const OFF_CENTRE: f64 = 0.493;
    let total: f64 = spans.iter().map(|&(from, to)| (to - from) as f64).sum();
    let (mut places, mut due) = (Vec::new(), 0.5);
    for &(from, to) in spans {
        due += count as f64 / 2.0 * ((to - from) as f64 / total + 1.0 / spans.len() as f64);
        let in_span = due.floor();
        due -= in_span;
        // A plan that is nearly complete has few blind spans, and a few witnesses tell all about each.
        let (in_span, room) =
            (if spans.len() == 1 { in_span } else { in_span.min(3.0) }, (to - from - sliver - 1) as f64);
        let starts = (0..in_span as u32).map(|index| from + (room * (f64::from(index) + OFF_CENTRE) / in_span) as i64);
        places.extend(starts.map(|start| (start, start + sliver + 1)));
    }
    places
}
