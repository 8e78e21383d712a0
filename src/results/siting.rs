//! What a siting says.

use std::sync::Arc;

use serde::Serialize;

use super::{BillItem, Blind, Section, Shares, SitedArea, SitedPoint, Status, labels_of};
use crate::job::Job;
use crate::message::Message;
use crate::options::ZUnit;
use crate::profile::{Profile, Skipped};
use crate::sight::Side;
use crate::sight::terrain::Census;
use crate::viewshed::{Polygons, Viewpoints};

/// Guards anywhere on the map, and what they see of some lines, points and areas.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Siting {
    /// What is known of the cost. With a `budget`, `Optimal` also says that no plan within it covers 0.01% more, or
    /// with a `margin` is 0.01% firmer.
    pub status: Status,
    /// The total cost of the guards, kept ones too, and their new cameras. A guard costs 1 unless its site says otherwise; existing ones cost 0.
    pub cost: f64,
    /// What that is spent on.
    pub bill: Vec<BillItem>,
    /// No choice among the candidates that does what was asked costs less. It is 0 for a layout that was only assessed.
    pub lower_bound: f64,
    /// The share of the lines' length that is seen from every side required, or of the points, or of the areas. Where
    /// kinds are mixed, it is the mean of their `shares`. What is ignored does not count, and what has a weight counts for
    /// that.
    pub covered: f64,
    /// The share of each kind.
    pub shares: Shares,
    /// With a `budget`: no plan within it covers more. With a `margin` too, it is `firm_bound` that is worked on, and
    /// this is loose.
    pub covered_bound: Option<f64>,
    /// What is covered with room to spare: with no margin, and with a quarter, a half and all of the option `margin`.
    /// Without the option they are for one that suits the raster's cell, and did not steer the plan.
    pub margins: Vec<Margin>,
    /// The mean of the four shares of `margins`. With the option `margin`, it is what `budget`, `share` and `curve` go by.
    pub firm: f64,
    /// With a `budget` and a `margin`: no plan within the budget is firmer.
    pub firm_bound: Option<f64>,
    /// By how many guards it is all seen.
    pub seen: Seen,
    /// With `curve`: what each of some budgets would cover, up to the cost of a complete plan.
    pub curve: Vec<CurvePoint>,
    /// The length of all the lines, in metres.
    pub length: f64,
    /// Among how many sites the guards were chosen. It is 0 for a layout that was only assessed.
    pub candidates: usize,
    /// Among how many bearings, evenly spaced from true north, each camera's was chosen. With no cameras it is 0.
    pub bearings: usize,
    /// Among how many tilts, evenly spaced from straight up to straight down. It is 0 if tilt was not judged.
    pub tilts: usize,
    /// All guards, existing ones too: along their nearest lines, or for a layout in the order given.
    pub guards: Vec<SitedGuard>,
    /// With `link_range`: each guard's hop to its uplink.
    pub hops: Vec<Hop>,
    /// The lines, in the order of their source.
    pub lines: Vec<SitedLine>,
    /// The points that had to be seen, in the order given. Those that are ignored are left out.
    pub points: Vec<SitedPoint>,
    /// The areas, likewise.
    pub areas: Vec<SitedArea>,
    /// What looked wrong in the input, or limits the answer.
    pub warnings: Vec<Message>,
    /// The lines that were unusable.
    pub skipped: Vec<Skipped>,
    /// One for each hop, unless its masts are on one location.
    pub(crate) hop_sections: Vec<Option<HopSection>>,
    /// Of the buildings that were read for it.
    pub(crate) census: Option<Census>,
    /// The metres between the samples of its areas, if it has any.
    pub(crate) area_spacing: Option<f64>,
    pub(crate) job: Arc<Job>,
    pub(crate) crs: Option<Arc<str>>,
    /// What it needs to find its viewshed, and the ground that its cameras see.
    pub(crate) viewpoints: Arc<Viewpoints>,
}

/// Shares, as for [`Siting::covered`]. With two sides, the one that has fewer guards counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Seen {
    /// What just one guard sees.
    pub once: f64,
    /// What just two see.
    pub twice: f64,
    /// What three or more see.
    pub more: f64,
}

/// The share that would still be covered, were everything under the sight lines higher by a margin. Within
/// 100 m of a guard or a target, that tapers to nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Margin {
    /// In metres.
    pub margin: f64,
    /// As for [`Siting::covered`].
    pub covered: f64,
}

/// What one budget buys.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The budget.
    pub cost: f64,
    /// The share that the best plan found covers.
    pub covered: f64,
    /// No plan within the budget covers more.
    pub covered_bound: f64,
    /// With a `margin`: how firm that plan is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firm: Option<f64>,
    /// With a `margin`: no plan within the budget is firmer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firm_bound: Option<f64>,
}

/// One guard of a siting.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SitedGuard {
    /// Its number, from 1.
    pub id: usize,
    /// The name that it came with, or else a number that no given site has. It is saved and read back, so it lasts from
    /// one revision to the next.
    pub name: String,
    /// Its x in the siting's [CRS](Siting::crs).
    pub x: f64,
    /// Its y, likewise.
    pub y: f64,
    /// The elevation of the ground at its foot.
    pub elevation: f64,
    /// The height of its eye above the ground.
    pub mast: f64,
    /// The cost of its mast.
    pub cost: f64,
    /// Whether it was among the `existing` guards.
    pub existing: bool,
    /// Whether it was among the guards to `keep`.
    pub kept: bool,
    /// In an assessed layout, or among the kept guards, whether it can go. All such guards can go together. One that is
    /// `stranded` is not among them.
    pub spare: bool,
    /// The id of the line that is nearest to it. With no lines it is `usize::MAX`, and the next two are NaN.
    #[serde(serialize_with = "line_or_null")]
    pub line: usize,
    /// How far along that line the nearest point is.
    pub distance: f64,
    /// How far it is from that point: positive on the left of the way of travel, and negative on the right.
    pub offset: f64,
    /// The metres of line that its failure would blind, from one side or both; with radio, by cutting others off too.
    /// Guards on one site fail together, and what several of them see counts for the first.
    pub at_risk: f64,
    /// How many of the points it sees.
    pub sees_points: usize,
    /// The square metres that it sees of the areas, going by their samples.
    pub sees_area: f64,
    /// The points that its failure would blind, as for `at_risk`.
    pub points_at_risk: usize,
    /// The square metres of the areas, likewise.
    pub area_at_risk: f64,
    /// Its cameras, in the order of their bearings.
    pub cameras: Vec<Camera>,
    /// With `link_range`: whether it is connected already.
    pub gateway: bool,
    /// The id of the next guard on its way to a gateway. With no gateway, the way leads to the one connected guard that
    /// has none.
    pub uplink: Option<usize>,
    /// Whether it is needed only to pass signals on.
    pub relay: bool,
    /// Whether no hops connect it. It then watches nothing.
    pub stranded: bool,
    /// How many other guards its failure would leave with no way to connect.
    pub cuts_off: usize,
    /// When to build it, from 1. Each guard covers the most for its cost, given the existing ones and those before it, and
    /// is connected when built. One that is `existing` or `stranded` has none.
    pub build_order: Option<usize>,
    /// The share that is covered by then.
    pub covered_when_built: Option<f64>,
    /// With the option `leeway`: the metres that it may move, in any direction, and lose under 1% of what only it watches,
    /// and none of its hops. It is at most 1,000, or 100 among buildings. One that is `stranded` has none.
    pub leeway: Option<f64>,
    /// With that option: up to five of the candidates, well apart, that would serve best in its place. The best is first.
    pub alternatives: Vec<Alternative>,
    /// How far above the ground its mast starts, by `mast_base`.
    #[serde(skip)]
    pub(crate) base_height: f64,
    /// For each side, the longest stretch that no other guard watches, if there is one.
    pub alone: Vec<Watch>,
    /// What it watches.
    pub watches: Vec<Watch>,
}

impl SitedGuard {
    pub(crate) const NO_LINE: usize = usize::MAX;

    /// `7a` is the best for the guard named 7.
    pub(crate) fn name_of_alternative(&self, rank: usize) -> String {
        let separator = if self.name.ends_with(|last: char| last.is_ascii_digit()) { "" } else { " " };
        format!("{}{separator}{}", self.name, Self::letter_of_alternative(rank))
    }

    pub(crate) fn letter_of_alternative(rank: usize) -> char {
        char::from(b'a' + rank as u8)
    }

    /// The length and the cost of its mast, unless that exists. A mast on a roof is bought by its own length.
    pub(crate) fn purchase(&self) -> Option<(f64, f64)> {
        (!self.existing).then_some((self.mast - self.base_height, self.cost))
    }

    pub(crate) fn cost_with_cameras(&self) -> f64 {
        self.cameras.iter().fold(self.cost, |sum, camera| sum + camera.cost)
    }
}

fn line_or_null<S: serde::Serializer>(line: &usize, serializer: S) -> Result<S::Ok, S::Error> {
    Some(*line).filter(|&line| line != SitedGuard::NO_LINE).serialize(serializer)
}

/// One camera on a guard's mast.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Camera {
    /// Where the middle of its picture is, in degrees clockwise from true north.
    pub azimuth: f64,
    /// Whether it came with an `existing` guard, and so costs nothing.
    pub existing: bool,
    /// How far the middle of its picture is below the horizontal, in degrees, if it has a `vertical_fov`.
    pub tilt: Option<f64>,
    /// The name of its model, if it has one.
    pub model: Option<String>,
    /// How many degrees its picture is across.
    pub fov: f64,
    /// How many degrees its picture is high, if that is known.
    pub vertical_fov: Option<f64>,
    /// How far it sees, in metres: its `slant_range`, or the option `range` if that is less.
    pub range: Option<f64>,
    /// How far from its lens its model or its pixels let it see.
    pub slant_range: Option<f64>,
    /// What it adds to the siting's cost.
    pub cost: f64,
    /// How far out its wedge is drawn, and the wedge as a ring in the lines' CRS.
    #[serde(skip)]
    pub(crate) drawn_range: f64,
    #[serde(skip)]
    pub(crate) outline: Vec<[f64; 2]>,
}

/// A radio hop from a guard to its uplink.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hop {
    /// The guard's id.
    pub guard: usize,
    /// The uplink's id.
    pub uplink: usize,
    /// Its horizontal length, in metres.
    pub length: f64,
    /// The least height of its sight line above the ground and what stands on it.
    pub least_clearance: f64,
    /// The least clearance over the radius of the first Fresnel zone, if there is a `frequency`.
    pub least_ratio: Option<f64>,
    /// Its margin on top of the Fresnel clearance, as for [`Link::margin`](crate::Link::margin). It is `None` for masts
    /// on one location.
    pub margin: Option<f64>,
}

/// A part of one line, as seen from one side.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Watch {
    /// The line's id.
    pub line: usize,
    /// The distance at which it starts.
    pub from: f64,
    /// The distance at which it ends.
    pub to: f64,
    /// The side from which it is watched.
    pub side: Side,
}

/// One line of a siting.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SitedLine {
    /// Its place among the lines of its source, from 0.
    pub id: usize,
    /// The id that its source gives its feature, if it has one.
    pub fid: Option<u64>,
    /// Its name.
    pub name: String,
    /// Its length in metres.
    pub length: f64,
    /// The share of it that is seen from every side required.
    pub covered: f64,
    /// What is not seen, side by side, in order along it.
    pub blind: Vec<Blind>,
    /// What is covered, in order along it: each stretch, and the greatest of the siting's margins that it has.
    #[serde(skip)]
    pub(crate) margins: Vec<((f64, f64), f64)>,
    /// The ground under it.
    #[serde(skip)]
    pub profile: Profile,
}

impl Siting {
    /// The job that made it.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// Adds the warning that a draft holds.
    pub(crate) fn warn(&mut self, draft: String) {
        self.warnings.push(draft.into());
    }

    /// Returns what each guard is shown as: its name, and its id too where another has the same name.
    #[doc(hidden)]
    pub fn labels(&self) -> Vec<String> {
        labels_of(self.guards.iter().map(|guard| (guard.id, guard.name.as_str())))
    }

    /// The CRS of its coordinates, as WKT: that of its first line, or with no line of its first point or area.
    pub fn crs(&self) -> Option<&str> {
        self.crs.as_deref()
    }

    /// The unit that the raster's elevations were read in, and who said so.
    #[doc(hidden)]
    pub fn z_unit(&self) -> Option<(ZUnit, &str)> {
        Some(self.viewpoints.map.raster.z_unit())
    }

    pub(crate) fn cameras(&self) -> impl Iterator<Item = &Camera> {
        self.guards.iter().flat_map(|guard| &guard.cameras)
    }

    /// Whether the job had cameras, even if it put up none.
    pub(crate) fn has_cameras(&self) -> bool {
        self.job.options.has_cameras() || self.cameras().next().is_some()
    }

    /// Whether some camera is more than a bearing for the option `fov`.
    pub(crate) fn has_lenses(&self) -> bool {
        let is_plain = |camera: &Camera| {
            camera.model.is_none() && camera.vertical_fov.is_none() && Some(camera.fov) == self.job.options.fov
        };
        self.job.options.vertical_fov.is_some()
            || !self.job.options.camera_models.is_empty()
            || !self.cameras().all(is_plain)
    }

    /// Each camera that counts, with its guard and the ground that it sees.
    pub(crate) fn camera_views(&self) -> crate::Result<Vec<(&SitedGuard, &Camera, &Polygons)>> {
        let by_guard = self.viewpoints.camera_views()?;
        let views = by_guard.iter().flat_map(|(index, views)| {
            let guard = &self.guards[*index];
            guard.cameras.iter().zip(views).map(move |(camera, view)| (guard, camera, view))
        });
        Ok(views.collect())
    }

    /// Whether it had points or areas to see.
    pub(crate) fn has_targets(&self) -> bool {
        !(self.points.is_empty() && self.areas.is_empty())
    }

    /// Whether the goals go by `firm`, and not by `covered`.
    pub(crate) fn goes_by_firm(&self) -> bool {
        self.job.options.margin.is_some()
    }

    /// The share that the goals go by.
    pub(crate) fn share(&self) -> f64 {
        if self.goes_by_firm() { self.firm } else { self.covered }
    }

    /// With a budget, the bound on that.
    pub(crate) fn share_bound(&self) -> Option<f64> {
        self.firm_bound.or(self.covered_bound)
    }

    /// The four margins, unless they are all 0.
    pub(crate) fn four_margins(&self) -> Option<[Margin; 4]> {
        <[Margin; 4]>::try_from(&self.margins[..]).ok().filter(|levels| levels[3].margin > 0.0)
    }

    /// Returns where a hop's guard stands, and where its uplink does.
    pub(crate) fn ends_of(&self, hop: &Hop) -> [[f64; 2]; 2] {
        [hop.guard, hop.uplink].map(|id| [self.guards[id - 1].x, self.guards[id - 1].y])
    }

    /// The line of an id that a guard names.
    pub(crate) fn line(&self, id: usize) -> &SitedLine {
        &self.lines[self.lines.partition_point(|line| line.id < id)]
    }
}

impl CurvePoint {
    /// The share that the curve goes by, and its bound.
    pub(crate) fn share_and_bound(&self) -> (f64, f64) {
        self.firm.zip(self.firm_bound).unwrap_or((self.covered, self.covered_bound))
    }
}

/// Another place for a guard.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Alternative {
    /// Its x in the siting's [CRS](crate::Siting::crs).
    pub x: f64,
    /// Its y, likewise.
    pub y: f64,
    /// The height of the guard's eye above the ground there. It is the same mast, unless this is a listed site with another.
    pub mast: f64,
    /// The share that the siting would cover with the guard there, its cameras aimed as they are, and nothing else changed.
    pub covered: f64,
}

/// What an installer needs of a hop: where each end's antenna points, in degrees from true north, and what lies between.
#[derive(Clone, Debug)]
pub(crate) struct HopSection {
    pub azimuths: [f64; 2],
    pub section: Section,
}
