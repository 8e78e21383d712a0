//! This file keeps a view bound for every mast: a set of ticks that contains its view.
//!
//! A bound on a share has to value every mast, and computing all their views takes far too long. But a view that is too
//! large gives a valid bound too. So masts start in groups that share one view bound, and only groups whose value could
//! pay their cost are refined: into smaller groups, then single masts, and at last exact views.
//!
//! The *survey* holds the views, witnesses and radio hops that the solver has found so far.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::sight::Ticks;
use crate::solve::meter::Until;
use crate::solve::model::{Choices, Mast};
use crate::solve::survey::Survey;
use crate::solve::tuning::bound::GROUP_SPLIT;
use crate::solve::workers::within_limit;
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// Ticks that contain the view of every mast in a range.
#[derive(Clone)]
pub(super) struct ViewBound {
    pub masts: Range<u32>,
    pub ticks: Arc<Ticks>,
    /// Whether `ticks` is exactly the view of one mast.
    pub is_exact: bool,
}

impl ViewBound {
    pub fn first(&self) -> Mast {
        Mast(self.masts.start)
    }
}

pub(super) struct ViewBounds {
    /// The view bounds, in the order of their masts.
    pub all: Vec<ViewBound>,
    /// The groups of masts that have no view bound yet, in reverse order.
    waiting: Vec<Range<u32>>,
    spans_held: usize,
}

impl ViewBounds {
    /// Lists the groups of masts. Cameras are aimed from one place, so with cameras each mast is a group by itself.
    pub fn new(survey: &Survey, choices: Choices) -> Self {
        let mut waiting = match choices.camera {
            Some(_) => choices.masts().map(|mast| mast.0..mast.0 + 1).collect(),
            None => survey.sight.groups(),
        };
        waiting.reverse();
        Self { all: Vec::new(), waiting, spans_held: 0 }
    }

    /// Gives every mast a view bound, and returns whether it finished before `end`.
    pub fn complete(&mut self, survey: &mut Survey, end: Until) -> Result<bool> {
        let counted = Arc::new(survey.demand.counted.ticks().clone());
        while !self.waiting.is_empty() && !survey.meter.is_past(end) {
            let batch = self.waiting.drain(self.waiting.len().saturating_sub(512)..).rev();
            let computed = compute_view_bounds(&Vec::from_iter(batch.map(|masts| (masts, counted.clone()))), survey)?;
            self.count_memory(&computed)?;
            self.all.extend(computed);
            survey.meter.report()?;
        }
        Ok(self.waiting.is_empty())
    }

    fn count_memory(&mut self, fresh: &[ViewBound]) -> Result<()> {
        let spans: usize = fresh.iter().map(|view_bound| view_bound.ticks.len() + 4).sum();
        self.spans_held += spans;
        within_limit(self.spans_held)?;
        memory::headroom(64 * spans)
    }

    /// Returns the index of the view bound that includes `mast`.
    pub fn place_of(&self, mast: Mast) -> usize {
        self.all.partition_point(|view_bound| view_bound.masts.end <= mast.0)
    }

    /// Replaces a single mast's view bound with its view, wherever the search has computed that view.
    pub fn use_known_views(&mut self, survey: &Survey) {
        for view_bound in self.all.iter_mut().filter(|view_bound| !view_bound.is_exact && view_bound.masts.len() == 1) {
            if let Some(view) = survey.known_views().get(view_bound.first()) {
                (view_bound.ticks, view_bound.is_exact) = (view.clone(), true);
            }
        }
    }

    /// Refines each of `coarse`, which are not exact, by one step. Returns the view bounds that replace them.
    pub fn refine(&mut self, coarse: &[ViewBound], survey: &mut Survey) -> Result<Vec<ViewBound>> {
        let (single, groups): (Vec<&ViewBound>, _) = coarse.iter().partition(|view_bound| view_bound.masts.len() == 1);
        let mut parts = Vec::new();
        for ViewBound { masts, ticks, .. } in groups {
            let size = masts.len().div_ceil(GROUP_SPLIT);
            parts.extend(
                masts.clone().step_by(size).map(|first| (first..masts.end.min(first + size as u32), ticks.clone())),
            );
        }
        let (mut found, masts) =
            (compute_view_bounds(&parts, survey)?, Vec::from_iter(single.iter().map(|view_bound| view_bound.first())));
        let exact = |(mast, ticks): (&Mast, _)| ViewBound { masts: mast.0..mast.0 + 1, ticks, is_exact: true };
        found.extend(masts.iter().zip(survey.views(&masts)?).map(exact));
        self.spans_held -= coarse.iter().map(|view_bound| view_bound.ticks.len()).sum::<usize>().min(self.spans_held);
        self.count_memory(&found)?;
        Ok(found)
    }
}

/// Computes a view bound for each of `runs`: a range of masts, with ticks that are known to contain their views.
fn compute_view_bounds(runs: &[(Range<u32>, Arc<Ticks>)], survey: &Survey) -> Result<Vec<ViewBound>> {
    let (sight, known) = (survey.sight, survey.known_views());
    let of_run = |(masts, within): &(Range<u32>, Arc<Ticks>), control: &Control| {
        let view = known.get(Mast(masts.start)).filter(|_| masts.len() == 1);
        let ticks = view
            .map_or_else(|| sight.view_bound(masts.clone(), within, control).map(Arc::new), |view| Ok(view.clone()))?;
        Ok(ViewBound { masts: masts.clone(), ticks, is_exact: view.is_some() })
    };
    let work = runs.len() as f64 * sight.work().view_bound;
    survey.meter.spend(work);
    parallel::map(survey.threads_for(work), survey.meter.control, runs, of_run)
}
