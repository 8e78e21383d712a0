//! The interface to sight along one line, for guards that stand on the line's samples.
//!
//! A *site* is one eye that a plan may choose. A *unit* is an edge between two samples, or a sample for
//! `cover samples`.

use super::{Side, SiteId, SiteSet, Tick, Ticks};
use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::Span;

/// An eye above a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SampleEye {
    pub sample: usize,
    pub mast: f64,
}

/// The eye of each candidate site, in order along the line. A sample may have several sites.
pub(crate) struct SampleEyes {
    pub all: Vec<SampleEye>,
    /// For each sample, and for one past the last, the first site that is not before that sample.
    first_site: Vec<SiteId>,
    pub(super) tallest_mast: f64,
    pub(super) masts_are_alike: bool,
}

impl SampleEyes {
    pub fn new(all: Vec<SampleEye>, samples: usize) -> Result<Self> {
        let mut count = 0;
        let first_site = memory::collect((0..samples + 1).map(|sample| {
            count += all[count..].iter().take_while(|eye| eye.sample < sample).count();
            SiteId(count as u32)
        }))?;
        let tallest_mast = all.iter().fold(0.0, |top, eye| eye.mast.max(top));
        let masts_are_alike = all.iter().all(|eye| eye.mast == tallest_mast);
        Ok(Self { all, first_site, tallest_mast, masts_are_alike })
    }

    #[inline]
    pub fn of(&self, site: SiteId) -> SampleEye {
        self.all[site.index()]
    }

    /// Returns the sites on the samples `first..=last`.
    #[inline]
    pub fn sites_on(&self, first: usize, last: usize) -> Span<SiteId> {
        (self.first_site[first], self.first_site[last + 1])
    }
}

/// The questions that both profile sight and terrain sight answer about one line.
pub(crate) trait LineSight: Sync {
    /// Returns the ticks that `eye` watches from `side`. This method is the authority on what is seen.
    fn view(&self, eye: SampleEye, side: Side, control: &Control) -> Result<Ticks>;

    /// Returns the sites that watch the tick `at` from `side`. Rounding may add a site, but never loses one.
    fn viewers(&self, at: Tick, side: Side, eyes: &SampleEyes, control: &Control) -> Result<SiteSet>;

    /// Returns at least the sites that watch a part of a unit but not all of it.
    fn partial_viewers(&self, _unit: usize, _side: Side, _eyes: &SampleEyes) -> SiteSet {
        SiteSet::default()
    }

    /// Returns a tick that has no viewer, with other ticks near it that no site sees. With `None`, the caller must find
    /// them from the views of the partial viewers.
    fn unseeable_around(&self, _: Tick, _: Side, _: &SampleEyes, _: &Control) -> Result<Option<Ticks>> {
        Ok(None)
    }

    /// Returns whether the target at a tick is inside an obstacle.
    fn is_enclosed(&self, _: Tick, _: &Control) -> Result<bool> {
        Ok(false)
    }

    /// Returns the length of a sliver in `unit`. A blind span there is only rounding unless it has more ticks than
    /// this.
    fn sliver(&self, unit: usize) -> i64;

    /// Returns, on a ring, the sample that is as far ahead of the given sample as it is behind.
    fn opposite(&self, _sample: usize) -> Option<usize> {
        None
    }

    /// Returns roughly how long one query takes.
    fn microseconds(&self) -> f64;
}
