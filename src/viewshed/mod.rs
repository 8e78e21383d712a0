//! Which of a siting's guards see any cell of the raster, by the same rule as its points and areas.

mod camera_views;

use std::sync::{Arc, OnceLock};

use crate::dem::{AreaOfInterest, Basemap, Lattice, ValuedRuns, bounds, each_target};
use crate::error::Result;
use crate::job::Job;
use crate::options::Base;
use crate::sight::Optics;
use crate::sight::terrain::{
    Cell, Compass, End, Field, GroundPoint, Heading, Horizon, LineOfSight, Radio, Scene, Stand,
};
use crate::support::parallel;
use crate::support::progress::Control;
use camera_views::GuardCameraViews;

pub(crate) use camera_views::Polygons;

/// The horizons of all the guards are together sized for no more cells than this.
const MOST_FOR_HORIZONS: usize = 20_000_000;

/// All that one camera could have in its picture.
pub(crate) struct CameraFootprint {
    pub optics: Optics,
    pub heading: Heading,
    pub field: Field,
    /// For drawing: its bearing, the degrees that it may see to either side of that, and how far.
    pub azimuth: f64,
    pub half_spread: f64,
    pub drawn_range: f64,
}

impl CameraFootprint {
    #[inline]
    pub fn holds(&self, eye: End, target: End, scene: &Scene) -> bool {
        let direction = || Compass::at(eye.ground_point, scene.radius.is_some()).direction_to(eye, target, scene.drop);
        scene.length_in_range(eye, target, &self.optics).is_some() && self.field.holds(self.heading.turn(direction()))
    }
}

/// A guard that counts: it is connected, and its eye is in the open.
pub(crate) struct Viewpoint {
    /// Its place among the siting's guards.
    pub guard: usize,
    pub ground_point: GroundPoint,
    pub mast: f64,
    /// Guards that agree in this stand on one site.
    pub site: [i64; 3],
    /// There are none if it sees all round.
    pub footprints: Option<Vec<CameraFootprint>>,
    /// The least and the greatest column, and row, that may be in its range.
    pub reach: [[f64; 2]; 2],
}

impl Viewpoint {
    pub fn eye(&self) -> End<'_> {
        End { ground_point: &self.ground_point, height: self.mast }
    }

    pub fn cameras(&self) -> &[CameraFootprint] {
        self.footprints.as_deref().unwrap_or_default()
    }
}

/// What a siting keeps, so that its viewshed can be found later.
pub(crate) struct Viewpoints {
    pub map: Basemap,
    job: Arc<Job>,
    all: Vec<Viewpoint>,
    /// The optics of a guard that sees all round, and ones that reach as far as any guard sees.
    usual: Optics,
    widest: Optics,
    camera_views: OnceLock<Result<Vec<GuardCameraViews>>>,
    /// The areas that have heights of their own.
    heights: Vec<(AreaOfInterest, f64)>,
}

impl std::fmt::Debug for Viewpoints {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Viewpoints").field(&self.all.len()).finish()
    }
}

impl Viewpoints {
    /// `usual` and `widest` are as for the fields of those names, and `heights` has each area with a target height of its own.
    pub fn new(
        job: Arc<Job>,
        map: Basemap,
        all: Vec<Viewpoint>,
        usual: Optics,
        widest: Optics,
        heights: Vec<(AreaOfInterest, f64)>,
    ) -> Self {
        Self { map, job, all, usual, widest, camera_views: OnceLock::new(), heights }
    }

    /// What the sight lines to a box of columns and rows have to clear. It reads the buildings that are in range.
    pub fn scene(&self, within: [[f64; 2]; 2], warn: &mut dyn FnMut(String), control: &Control) -> Result<Scene> {
        let mut cells = Vec::new();
        for Viewpoint { ground_point, reach, .. } in &self.all {
            cells.push(ground_point.on[0].cell);
            if let Some([columns, rows]) = overlap(*reach, within).filter(|_| self.map.raster.has_buildings()) {
                cells.extend(columns.into_iter().flat_map(|column| rows.map(|row| Cell([column, row]))));
            }
        }
        self.map.raster.scene_among(&cells, 2.0 * self.widest.range, &self.job.options, warn, control)
    }

    /// For each guard that counts, the share of a box of columns and rows that may be in its range.
    pub fn shares_in_range(&self, within: [[f64; 2]; 2]) -> impl Iterator<Item = f64> {
        let size = |sides: [[f64; 2]; 2]| sides.iter().map(|[least, most]| most - least + 1.0).product::<f64>();
        self.all.iter().map(move |viewpoint| overlap(viewpoint.reach, within).map_or(0.0, size) / size(within))
    }

    /// The box of columns and rows that has all which may be in some guard's range.
    pub fn reach(&self) -> [[f64; 2]; 2] {
        let corners = self.all.iter().flat_map(|viewpoint| [0, 1].map(|end| viewpoint.reach.map(|side| side[end])));
        bounds(corners.chain(self.all.is_empty().then_some(self.map.anchor.0)))
    }

    pub fn threads(&self) -> usize {
        parallel::thread_count(self.job.options.threads)
    }
}

fn overlap(a: [[f64; 2]; 2], b: [[f64; 2]; 2]) -> Option<[[f64; 2]; 2]> {
    let both = [0, 1].map(|axis| [a[axis][0].max(b[axis][0]), a[axis][1].min(b[axis][1])]);
    both.iter().all(|[least, most]| least <= most).then_some(both)
}

/// Any number of threads may look at once, each at some cells that lie close together.
pub(crate) struct Viewshed<'a> {
    pub(super) viewpoints: &'a Viewpoints,
    pub(super) scene: &'a Scene,
    horizons: Vec<Option<Horizon>>,
    heights: ValuedRuns,
}

impl<'a> Viewshed<'a> {
    /// It will be asked about so many cells, in a box of columns and rows.
    pub fn new(
        viewpoints: &'a Viewpoints,
        scene: &'a Scene,
        (cells, within): (usize, [[f64; 2]; 2]),
        control: &Control,
    ) -> Result<Self> {
        let centres = Lattice::of_centres(&viewpoints.map.raster, viewpoints.map.anchor)?;
        let heights = viewpoints.heights.iter().map(|(aoi, height)| Ok((aoi.runs(centres)?, *height)));
        let heights = ValuedRuns::new(&heights.collect::<Result<Vec<_>>>()?)?;
        let mut viewshed = Self { viewpoints, scene, horizons: Vec::new(), heights };
        let horizon = |&(viewpoint, share): &(&Viewpoint, f64), control: &Control| {
            let in_range = ((share * cells as f64) as usize).min(MOST_FOR_HORIZONS / viewpoints.all.len());
            viewshed.line_of_sight(control).horizon(viewpoint.eye(), in_range, within)
        };
        let all = Vec::from_iter(viewpoints.all.iter().zip(viewpoints.shares_in_range(within)));
        viewshed.horizons = parallel::map(viewpoints.threads(), control, &all, horizon)?;
        Ok(viewshed)
    }

    pub(crate) fn line_of_sight<'o, 'c>(&'o self, control: &'o Control<'c>) -> LineOfSight<'o, 'c> {
        let (options, scene) = (&self.viewpoints.job.options, self.scene);
        LineOfSight::new(scene, self.viewpoints.widest, Radio::to_targets(options, scene.radius), Stand::Eye, control)
    }

    /// The places among the viewpoints of those that may have some of these cells in range, the nearest first.
    fn near(&self, cells: &[Cell]) -> Vec<usize> {
        let (all, around) = (&self.viewpoints.all, bounds(cells.iter().map(|cell| cell.0)));
        let mut near = Vec::from_iter((0..all.len()).filter(|&index| overlap(all[index].reach, around).is_some()));
        let middle = Cell(around.map(|[least, most]| (least + most) / 2.0));
        near.sort_by_key(|&index| all[index].ground_point.on[0].cell.cells_to(middle).to_bits());
        near
    }

    /// Whether any guard may have some of a box of columns and rows in its range.
    #[cfg(feature = "gdal")]
    pub fn reaches(&self, around: [[f64; 2]; 2]) -> bool {
        self.viewpoints.all.iter().any(|viewpoint| overlap(viewpoint.reach, around).is_some())
    }

    #[inline]
    fn sees(&self, index: usize, target: End, line_of_sight: &mut LineOfSight) -> Result<bool> {
        let (viewpoint, Viewpoints { usual, widest, .. }) = (&self.viewpoints.all[index], self.viewpoints);
        let eye = viewpoint.eye();
        let is_framed = match &viewpoint.footprints {
            Some(footprints) => footprints.iter().any(|footprint| footprint.holds(eye, target, self.scene)),
            None => !widest.reaches_beyond(*usual) || self.scene.length_in_range(eye, target, usual).is_some(),
        };
        Ok(is_framed && line_of_sight.sees(eye, target, self.horizons[index].as_ref())?)
    }

    /// Visits each of some cell centres that has ground, by its place among them, with the places of the guards that
    /// see it. In an area that has a height of its own, the target has that.
    pub fn each_cell(&self, cells: &[Cell], control: &Control, mut visit: impl FnMut(usize, &[usize])) -> Result<()> {
        let (Viewpoints { map, job, all, .. }, near, mut guards) = (self.viewpoints, self.near(cells), Vec::new());
        let height =
            |index: usize| (self.heights.least_at(cells[index]).unwrap_or(job.options.target), job.options.target_base);
        each_target(cells, height, (map, &mut self.line_of_sight(control)), control, |index, target, line_of_sight| {
            if !target.ground_point.ground.is_nan() {
                guards.clear();
                for &index in &near {
                    guards.extend(self.sees(index, target, line_of_sight)?.then_some(all[index].guard));
                }
                visit(index, &guards);
            }
            Ok(())
        })
    }

    /// How many of some cells are seen from enough sites, by a target of some height.
    pub fn count_covered(&self, cells: &[Cell], height: f64, base: Base, control: &Control) -> Result<usize> {
        let Viewpoints { map, job, all, .. } = self.viewpoints;
        let (mut near, mut covered, mut sites) = (self.near(cells), 0, Vec::new());
        each_target(
            cells,
            |_| (height, base),
            (map, &mut self.line_of_sight(control)),
            control,
            |_, target, line_of_sight| {
                sites.clear();
                for turn in 0..near.len() {
                    if self.sees(near[turn], target, line_of_sight)? && !sites.contains(&all[near[turn]].site) {
                        sites.push(all[near[turn]].site);
                        // Whoever sees one cell is likely to see the next.
                        near[..=turn].rotate_right(1);
                        if sites.len() == job.options.viewers_needed() {
                            covered += 1;
                            break;
                        }
                    }
                }
                Ok(())
            },
        )?;
        Ok(covered)
    }
}
