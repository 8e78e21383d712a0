//! What cameras on the masts see. A camera's picture is the part of its mast's view that lies in its wedge.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::Camera;
use super::places::Post;
use super::watching::{Candidates, Watching, is_sliver};
use crate::cover::Columns;
use crate::error::Result;
use crate::sight::terrain::{Compass, Leg};
use crate::sight::{SiteId, SiteSet, Tick, TickSpan, Ticks};
use crate::solve::{Visibility, lanes};
use crate::support::parallel::lock;
use crate::support::progress::Control;

/// A new camera points along one of this many bearings, a degree apart.
pub(super) const BEARINGS: u32 = 360;

/// The views of this many masts are kept.
const VIEWS_KEPT: usize = 4000;

impl Watching<'_> {
    pub fn compass<'p>(&self, post: &'p Post) -> Compass<'p> {
        Compass::at(&post.station, self.scene.radius.is_some())
    }

    /// The legs that meet a stretch of a line.
    pub fn legs_between(&self, line: usize, from: f64, to: f64) -> impl Iterator<Item = &Leg> {
        let first = self.legs.partition_point(|(own, leg)| (*own, leg.to) < (line, from));
        self.legs[first..].iter().take_while(move |(own, leg)| *own == line && leg.from <= to).map(|(_, leg)| leg)
    }

    /// The part of a post's view that cameras with these bearings have in their pictures. With no `fov`, it is all.
    pub fn pictures(&self, post: &Post, view: &Ticks, azimuths: &[f64]) -> Ticks {
        let Some(fov) = self.fov else { return view.clone() };
        let (compass, mut framed) = (self.compass(post), Vec::new());
        for &span in self.in_any_lane(view).iter() {
            let (line, from, to) = self.lines.stretch(span);
            for leg in self.legs_between(line, from, to) {
                for &azimuth in azimuths {
                    framed.extend(compass.framed(leg, azimuth, fov).iter().map(|&part| self.lines.span(line, part)));
                }
            }
        }
        self.in_all_lanes(&framed.into_iter().collect()).intersection(view)
    }

    /// A camera as a siting gives it. Its wedge is drawn out to the range, or with none to the last that it sees.
    pub fn camera(&self, post: &Post, view: &Ticks, azimuth: f64, existing: bool) -> Result<Camera> {
        let (fov, picture) = (self.fov.unwrap_or(360.0), self.in_any_lane(&self.pictures(post, view, &[azimuth])));
        let ends = picture.iter().flat_map(|&(from, to)| [from + 1, from + (to - from) / 2, to - 1]);
        let away = |at: Tick| self.leg_at(at).map(|(leg, at)| self.scene.distance(&post.station, &leg.station_at(at)));
        let range = Some(self.optics.range).filter(|&range| range < 1e6);
        let range = range.unwrap_or_else(|| ends.filter_map(away).fold(10.0, f64::max));
        let (compass, steps) = (self.compass(post), (fov / 5.0).ceil());
        let arc =
            (0..=steps as u32).map(|step| compass.cell_toward(azimuth + fov * (0.5 - f64::from(step) / steps), range));
        let mut outline = self.lines.raster.points_of(&Vec::from_iter(arc), self.lines.frame())?;
        outline.retain(|[x, y]| (x + y).is_finite());
        outline.splice(..0, (fov < 360.0).then_some(post.point));
        outline.truncate(if fov < 360.0 { outline.len() } else { steps as usize });
        outline.extend(outline.first().copied());
        Ok(Camera { azimuth, existing, range, outline })
    }
}

/// What each camera that the candidates could carry sees. A mast by itself sees nothing.
pub(super) struct Cameras<'a> {
    pub candidates: &'a Candidates<'a>,
    pub columns: Columns<'a>,
    /// If set, only these masts carry cameras, and all that they watch counts.
    among: Option<&'a [u32]>,
    views: &'a MastViews,
}

/// The views of masts, which their cameras share.
#[derive(Default)]
pub(super) struct MastViews(Mutex<HashMap<u32, Arc<Ticks>>>);

impl<'a> Cameras<'a> {
    pub fn new(candidates: &'a Candidates<'a>, among: Option<&'a [u32]>, views: &'a MastViews) -> Self {
        Self {
            candidates,
            columns: Columns { bearings: BEARINGS, ..Columns::of_masts(&candidates.costs) },
            among,
            views,
        }
    }

    pub fn view_of(&self, mast: u32, control: &Control) -> Result<Arc<Ticks>> {
        if let Some(known) = lock(&self.views.0).get(&mast) {
            return Ok(known.clone());
        }
        let view = Arc::new(self.candidates.view(SiteId(mast), control)?);
        let mut views = lock(&self.views.0);
        if views.len() > VIEWS_KEPT + self.among.map_or(0, <[u32]>::len) {
            views.clear();
        }
        views.insert(mast, view.clone());
        Ok(view)
    }

    /// The cameras on some masts that have a tick in their pictures.
    fn aimed_at(&self, at: Tick, masts: &SiteSet) -> SiteSet {
        let (watching, mut found) = (self.candidates.watching, SiteSet::default());
        let Some(((leg, distance), fov)) = watching.leg_at(lanes::split(at).1).zip(watching.fov) else { return found };
        let (target, turn) = (leg.station_at(distance).position, i64::from(BEARINGS));
        for mast in masts.members() {
            let (least, most) = watching.compass(&self.candidates.posts[mast.index()]).bearings_to(target, fov);
            let (first, count) =
                ((least.ceil() as i64).rem_euclid(turn), ((most.floor() - least.ceil()) as i64 + 1).min(turn));
            for (from, to) in [(0, first + count - turn), (first, turn.min(first + count))] {
                let [from, to] =
                    [from, to.max(from)].map(|bearing| SiteId(self.columns.camera(mast.0, bearing as u32)));
                found.push(from, to);
            }
        }
        found
    }
}

impl Visibility for Cameras<'_> {
    fn view(&self, column: SiteId, control: &Control) -> Result<Ticks> {
        let (mast, Some(bearing)) = self.columns.split(column.0) else { return Ok(Ticks::default()) };
        let post = &self.candidates.posts[mast as usize];
        Ok(self.candidates.watching.pictures(post, &*self.view_of(mast, control)?, &[bearing.into()]))
    }

    fn viewers(&self, at: Tick, control: &Control) -> Result<SiteSet> {
        let Some(masts) = self.among else { return Ok(self.aimed_at(at, &self.candidates.viewers(at, control)?)) };
        let mut seeing = Vec::new();
        for &mast in masts {
            seeing.extend(self.view_of(mast, control)?.contains(at).then_some(SiteId(mast)));
        }
        Ok(self.aimed_at(at, &SiteSet::of(seeing)))
    }

    fn sampled_viewers(&self, at: Tick, control: &Control) -> Option<Result<SiteSet>> {
        let masts = self.among.is_none().then(|| self.candidates.sampled_viewers(at, control))??;
        Some(masts.map(|masts| self.aimed_at(at, &masts)))
    }

    fn is_sliver(&self, span: TickSpan) -> bool {
        is_sliver(span)
    }
}
