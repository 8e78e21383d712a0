//! The *survey*: the solver's cache of views, witnesses and radio hops. None of it depends on a goal or on a price, so
//! the search and the bounds share it.
//!
//! A *sector* is a span of a view that the same cameras frame throughout. An *installation* is a mast with its cameras.

mod hops;
mod witnesses;

pub(super) use hops::HopGraph;
pub(super) use witnesses::{Witness, spread_over};

use std::collections::HashMap;
use std::sync::Arc;

use super::meter::Meter;
use super::model::{CameraOptions, Choices, Demand, Installation, Mast, Masts, Problem, Sector, Sight};
use super::tuning::{CAMERA_OPTIONS_KEPT, SPANS_KEPT, work};
use super::workers::{Workers, within_limit};
use crate::error::Result;
use crate::sight::{TickSpan, Ticks};
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// The cache of what the solver has found out about sight and radio.
pub(super) struct Survey<'a, 'c> {
    pub sight: &'a dyn Sight,
    /// The problem's demand, less the ticks that only rounding had put within sight.
    pub demand: Demand,
    pub hops: Option<HopGraph<'a, 'c>>,
    pub meter: &'a Meter<'a, 'c>,
    pub threads: usize,
    /// Witnesses that have proved hard to see, with all their viewers.
    pub witnesses: Vec<Witness>,
    /// For each mast whose view is cached, what it sees of the demand.
    views: Vec<Option<Arc<Ticks>>>,
    sectors: HashMap<Mast, Arc<[Sector]>>,
    camera_options_by_mast: Vec<Option<Arc<CameraOptions>>>,
    /// The ticks that camera options are computed for. These never change, so options that are dropped from the cache
    /// come back the same.
    first_required: &'a Ticks,
    camera_options_held: usize,
    spans_held: usize,
    sectors_held: usize,
}

/// The cached views, for any thread to read.
#[derive(Clone, Copy)]
pub(super) struct KnownViews<'a>(&'a [Option<Arc<Ticks>>]);

impl<'a> KnownViews<'a> {
    pub fn get(self, mast: Mast) -> Option<&'a Arc<Ticks>> {
        self.0[mast.index()].as_ref()
    }

    /// Returns whether the cached view of `mast` misses the span. [`Sight::viewers`] names a few masts that just miss,
    /// and a view has the last word.
    pub fn is_miss(self, mast: Mast, (from, to): TickSpan) -> bool {
        self.get(mast).is_some_and(|view| view.meeting(from, to).is_empty())
    }

    pub fn without_misses(self, viewers: &Masts, span: TickSpan) -> Masts {
        viewers.minus(&Masts::of(viewers.members().filter(|&mast| self.is_miss(mast, span))))
    }
}

impl<'a, 'c> Survey<'a, 'c> {
    pub fn new(problem: Problem<'a>, meter: &'a Meter<'a, 'c>) -> Result<Self> {
        Ok(Self {
            sight: problem.sight,
            demand: problem.demand.clone(),
            hops: problem.links.map(|links| HopGraph::new(links, meter, problem.threads)).transpose()?,
            meter,
            threads: problem.threads,
            witnesses: Vec::new(),
            views: memory::collect(problem.choices.masts().map(|_| None))?,
            sectors: HashMap::new(),
            camera_options_by_mast: memory::collect(
                problem.choices.masts().take(if problem.choices.has_models() { usize::MAX } else { 0 }).map(|_| None),
            )?,
            first_required: problem.demand.required.ticks(),
            camera_options_held: 0,
            spans_held: 0,
            sectors_held: 0,
        })
    }

    /// Returns how many threads are worth starting for `work`.
    pub fn threads_for(&self, work: f64) -> usize {
        Workers { threads: self.threads, microseconds: work }.threads_for(1)
    }

    pub fn known_views(&self) -> KnownViews<'_> {
        KnownViews(&self.views)
    }

    /// Returns what each of `masts` sees of the demand, all round. No mast may be listed twice.
    pub fn views(&mut self, masts: &[Mast]) -> Result<Vec<Arc<Ticks>>> {
        if self.spans_held > SPANS_KEPT {
            let kept =
                Vec::from_iter(masts.iter().filter_map(|&mast| Some((mast, self.known_views().get(mast)?.clone()))));
            self.views.fill(None);
            self.spans_held = 0;
            within_limit(kept.iter().map(|(_, view)| view.len()).sum())?;
            kept.into_iter().for_each(|(mast, view)| self.views[mast.index()] = Some(view));
        }
        let fresh = Vec::from_iter(masts.iter().copied().filter(|&mast| self.known_views().get(mast).is_none()));
        let (sight, required) = (self.sight, self.demand.required.ticks());
        let workers = Workers { threads: self.threads, microseconds: sight.work().view };
        let view = |&mast: &Mast, control: &Control| Ok(sight.view(mast, control)?.intersection(required));
        for (&mast, view) in fresh.iter().zip(workers.views(&fresh, view, self.meter.control)?) {
            self.remember_view(mast, view);
        }
        Ok(masts.iter().filter_map(|&mast| self.known_views().get(mast).cloned()).collect())
    }

    /// Keeps a view that has just been taken, and counts its work.
    pub fn remember_view(&mut self, mast: Mast, view: Ticks) {
        self.meter.spend(self.sight.work().view);
        self.spans_held += view.len() + 4;
        self.views[mast.index()] = Some(Arc::new(view));
    }

    /// Returns the view of each of `masts`, cut into sectors by bearing.
    pub fn sectors(&mut self, masts: &[Mast]) -> Result<Vec<Arc<[Sector]>>> {
        if self.sectors_held > SPANS_KEPT / 2 {
            let kept = Vec::from_iter(masts.iter().filter_map(|mast| self.sectors.remove_entry(mast)));
            (self.sectors, self.sectors_held) = (kept.into_iter().collect(), 0);
        }
        let fresh = Vec::from_iter(masts.iter().copied().filter(|mast| !self.sectors.contains_key(mast)));
        let (views, sight) = (Vec::from_iter(fresh.iter().copied().zip(self.views(&fresh)?)), self.sight);
        for batch in views.chunks(1024) {
            let threads = self.threads_for(batch.len() as f64 * 100.0 * work::SECTOR);
            let cut =
                parallel::map(threads, self.meter.control, batch, |(mast, view), _| Ok(sight.sectors(*mast, view)))?;
            let count: usize = cut.iter().map(Vec::len).sum();
            memory::headroom(2 * size_of::<Sector>() * count)?;
            self.meter.spend(work::SECTOR * count as f64);
            self.sectors_held += count;
            self.sectors.extend(batch.iter().zip(cut).map(|((mast, _), sectors)| (*mast, sectors.into())));
        }
        Ok(masts.iter().map(|mast| self.sectors[mast].clone()).collect())
    }

    /// Returns whether the view of `mast` is cached, and also its camera options if the job has models.
    pub fn has_looked_from(&self, mast: Mast) -> bool {
        self.known_views().get(mast).is_some()
            && self.camera_options_by_mast.get(mast.index()).is_none_or(Option::is_some)
    }

    pub fn work_for_camera_options(&self, masts: &[Mast]) -> f64 {
        let lacking = masts.iter().filter(|mast| self.camera_options_by_mast[mast.index()].is_none()).count();
        lacking as f64 * (self.sight.work().view + self.sight.work().camera_options)
    }

    /// Returns the sum of [`CameraOptions::sectors_framed`] over `masts`, or `None` unless all their options are
    /// cached.
    pub fn sectors_framed_by(&self, masts: &[Mast]) -> Option<usize> {
        masts.iter().map(|mast| Some(self.camera_options_by_mast[mast.index()].as_ref()?.sectors_framed())).sum()
    }

    /// Returns the camera options of each of `masts`. No mast may be listed twice.
    pub fn camera_options_by_mast(&mut self, masts: &[Mast]) -> Result<Vec<Arc<CameraOptions>>> {
        if self.camera_options_held > CAMERA_OPTIONS_KEPT {
            let kept = Vec::from_iter(masts.iter().map(|mast| self.camera_options_by_mast[mast.index()].take()));
            self.camera_options_by_mast.fill(None);
            self.camera_options_held = 0;
            masts.iter().zip(kept).for_each(|(mast, options)| self.camera_options_by_mast[mast.index()] = options);
        }
        let fresh =
            Vec::from_iter(masts.iter().copied().filter(|mast| self.camera_options_by_mast[mast.index()].is_none()));
        let (sight, required) = (self.sight, self.first_required);
        let is_as_at_first = self.demand.required.ticks() == required;
        for batch in fresh.chunks(256) {
            let views = Vec::from_iter(batch.iter().copied().zip(self.views(batch)?));
            let find = |(mast, view): &(Mast, Arc<Ticks>), control: &Control| match is_as_at_first {
                true => sight.camera_options(*mast, view, control),
                false => sight.camera_options(*mast, &sight.view(*mast, control)?.intersection(required), control),
            };
            let work = batch.len() as f64 * sight.work().camera_options;
            let found = parallel::map(self.threads_for(work), self.meter.control, &views, find)?;
            let size: usize = found.iter().map(CameraOptions::size).sum();
            memory::headroom(16 * size)?;
            self.meter.spend(work);
            self.camera_options_held += size;
            batch
                .iter()
                .zip(found)
                .for_each(|(mast, options)| self.camera_options_by_mast[mast.index()] = Some(Arc::new(options)));
        }
        Ok(masts.iter().filter_map(|mast| self.camera_options_by_mast[mast.index()].clone()).collect())
    }

    /// Returns what each of `installations` sees. If `choices` has no cameras, that is its mast's whole view.
    pub fn footprints(&mut self, installations: &[Installation], choices: Choices) -> Result<Vec<Arc<Ticks>>> {
        let mut masts = Vec::from_iter(installations.iter().map(|installation| installation.mast));
        if choices.camera.is_none() {
            return self.views(&masts);
        }
        masts.sort_unstable();
        masts.dedup();
        if choices.has_models() {
            let camera_options_by_mast = self.camera_options_by_mast(&masts)?;
            let footprint = |Installation { mast, cameras }: &Installation| {
                let footprint = camera_options_by_mast[masts.partition_point(|other| other < mast)].footprint(cameras);
                self.meter.spend(work::SORTED_SPAN * (footprint.len() + 4) as f64);
                Arc::new(footprint)
            };
            return Ok(installations.iter().map(footprint).collect());
        }
        let sectors = self.sectors(&masts)?;
        let footprint = |Installation { mast, cameras }: &Installation| {
            let of_mast = &sectors[masts.partition_point(|other| other < mast)];
            self.meter.spend(work::SPAN * of_mast.len() as f64);
            Arc::new(Sector::framed(of_mast, cameras))
        };
        Ok(installations.iter().map(footprint).collect())
    }
}
