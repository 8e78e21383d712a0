//! The questions that the solver asks of sight.
//!
//! A mast's [view](Sight::view) is what an assessment gives it, and is the only authority on what is seen. Every other
//! answer may be too large and is never too small, so that bounds made from them hold for views.

use std::ops::Range;

use super::{BEARINGS, Camera, CameraOptions, Mast, Masts};
use crate::error::Result;
use crate::sight::{TickSpan, Ticks};
use crate::solve::tuning::aims::MOST_FOR_ALL;
use crate::support::progress::Control;

pub(crate) trait Sight: Sync {
    /// What does this mast see, all round?
    fn view(&self, mast: Mast, control: &Control) -> Result<Ticks>;

    /// Of every `stride`th mast, at least those whose views meet a span that is barely more than a sliver.
    fn viewers(&self, span: TickSpan, stride: usize, control: &Control) -> Result<Masts>;

    /// One of the nearest masts that pass a test and may see such a span. It is quick where there is one close by.
    fn near_viewer(&self, span: TickSpan, passes: &dyn Fn(Mast) -> bool, control: &Control) -> Result<Option<Mast>>;

    /// All the masts, in runs that stand so close together that one view bound serves for each.
    fn groups(&self) -> Vec<Range<u32>>;

    /// At least the part of `within` that any mast of a group, or of a part of one, sees. It is far quicker than a view.
    fn view_bound(&self, masts: Range<u32>, within: &Ticks, control: &Control) -> Result<Ticks>;

    /// Some ticks, cut wherever the cameras on a mast that would frame them change. They stay in order.
    fn sectors(&self, mast: Mast, ticks: &Ticks) -> Vec<Sector>;

    /// For each of some masts, at least the cameras that frame some of a span that is barely more than a sliver.
    fn bearings_to(&self, span: TickSpan, masts: &Masts) -> Vec<Bearings>;

    /// Where there are models or tilts: the cameras that are worth having for some of a mast's view. They frame all of it.
    fn camera_options(&self, mast: Mast, view: &Ticks, control: &Control) -> Result<CameraOptions>;

    /// About `count` masts that stand near one. This only guides the search.
    fn masts_near(&self, mast: Mast, count: usize) -> Vec<Mast>;

    fn work(&self) -> SightWork;
}

/// What the questions take on average, as for [`Limit::work`](crate::cover::Limit::work).
#[derive(Clone, Copy)]
pub(crate) struct SightWork {
    pub view: f64,
    pub viewers: f64,
    pub view_bound: f64,
    /// It is 0 unless there are models or tilts.
    pub camera_options: f64,
    /// About how many masts are in range of a point.
    pub masts_in_range: usize,
    /// If each mast looks at thousands of single points: what the view bounds of all the masts take for those. Else it is 0.
    pub all_view_bounds_of_points: f64,
}

impl SightWork {
    /// What a bound among so many masts takes before it can start, where that is much. A job gets that on top of its usual
    /// work.
    pub fn before_any_bound(self, masts: usize) -> f64 {
        self.all_view_bounds_of_points + self.all_camera_options(masts)
    }

    /// It is 0 if they would take too long.
    pub fn all_camera_options(self, masts: usize) -> f64 {
        Some((self.view + self.camera_options) * masts as f64)
            .filter(|&all| self.camera_options > 0.0 && all <= MOST_FOR_ALL)
            .unwrap_or(0.0)
    }
}

/// A run of bearings, clockwise. It may pass north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bearings {
    pub first: u16,
    pub count: u16,
}

impl Bearings {
    pub const ALL: Self = Self { first: 0, count: BEARINGS };

    /// The whole degrees between two angles.
    pub fn between(least: f64, most: f64) -> Self {
        let (first, count) = (least.ceil() as i64, (most.floor() - least.ceil()) as i64 + 1);
        match count < BEARINGS.into() {
            true => Self { first: first.rem_euclid(BEARINGS.into()) as u16, count: count.max(0) as u16 },
            false => Self::ALL,
        }
    }

    #[inline]
    pub fn holds(self, camera: Camera) -> bool {
        let past_first = camera.bearing + if camera.bearing < self.first { BEARINGS } else { 0 } - self.first;
        past_first < self.count
    }

    #[inline]
    pub fn holds_any(self, cameras: &[Camera]) -> bool {
        cameras.iter().any(|&camera| self.holds(camera))
    }
}

/// A span, and the bearings of the cameras that have all of it in their pictures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sector {
    pub span: TickSpan,
    pub bearings: Bearings,
}

impl Sector {
    /// What some cameras have in their pictures.
    pub fn framed(sectors: &[Self], cameras: &[Camera]) -> Ticks {
        let mut footprint = Ticks::default();
        for sector in sectors.iter().filter(|sector| sector.bearings.holds_any(cameras)) {
            footprint.push(sector.span.0, sector.span.1);
        }
        footprint
    }
}
