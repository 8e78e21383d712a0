//! The viewshed of a siting: which guards see each cell of the raster, by the same rule as for its points and areas.
//!
//! A *box* is the least and the greatest column, and then the least and the greatest row. A *horizon* records the
//! highest terrain in each direction from an eye, which makes many sight lines from that eye quicker to test.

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

/// The region that one camera could have in its picture, if nothing were in the way.
pub(crate) struct CameraFootprint {
    pub optics: Optics,
    pub heading: Heading,
    pub field: Field,
    /// These three are for drawing: the camera's bearing, the degrees that it may see to either side, and its range.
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

/// A guard that contributes to the viewshed: it is connected, and no obstacle encloses its eye.
pub(crate) struct Viewpoint {
    /// The guard's index among the siting's guards.
    pub guard: usize,
    pub ground_point: GroundPoint,
    pub mast: f64,
    /// A key that is equal for guards on the same site.
    pub site: [i64; 3],
    /// The footprint of each camera, or `None` if the guard sees all round.
    pub footprints: Option<Vec<CameraFootprint>>,
    /// The box of cells that may be in the guard's range.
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
    /// The optics of a guard that sees all round.
    usual: Optics,
    /// Optics whose range is the farthest that any guard sees.
    widest: Optics,
    camera_views: OnceLock<Result<Vec<GuardCameraViews>>>,
    /// The areas that have a target height of their own, each with that height.
    heights: Vec<(AreaOfInterest, f64)>,
}

impl std::fmt::Debug for Viewpoints {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Viewpoints").field(&self.all.len()).finish()
    }
}

impl Viewpoints {
    /// Gathers the viewpoints `all`. Each parameter is described at the field of the same name.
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

    /// Returns the terrain and obstacles that sight lines to the box `within` must clear. It reads the buildings that
    /// are in range.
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

    /// Returns, for each viewpoint, the share of the box `within` that may be in its range.
    pub fn shares_in_range(&self, within: [[f64; 2]; 2]) -> impl Iterator<Item = f64> {
        let size = |sides: [[f64; 2]; 2]| sides.iter().map(|[least, most]| most - least + 1.0).product::<f64>();
        self.all.iter().map(move |viewpoint| overlap(viewpoint.reach, within).map_or(0.0, size) / size(within))
    }

    /// Returns a box around every cell that may be in a guard's range.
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

/// A viewshed that is computed on demand. Any number of threads may query it at once, each for cells that lie close
/// together.
pub(crate) struct Viewshed<'a> {
    pub(super) viewpoints: &'a Viewpoints,
    pub(super) scene: &'a Scene,
    horizons: Vec<Option<Horizon>>,
    heights: ValuedRuns,
}

impl<'a> Viewshed<'a> {
    /// Prepares for queries about a number of `cells`, which lie in the box `within`.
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

    /// Returns the indices of the viewpoints that may have any of `cells` in range, the nearest first.
    fn near(&self, cells: &[Cell]) -> Vec<usize> {
        let (all, around) = (&self.viewpoints.all, bounds(cells.iter().map(|cell| cell.0)));
        let mut near = Vec::from_iter((0..all.len()).filter(|&index| overlap(all[index].reach, around).is_some()));
        let middle = Cell(around.map(|[least, most]| (least + most) / 2.0));
        near.sort_by_key(|&index| all[index].ground_point.on[0].cell.cells_to(middle).to_bits());
        near
    }

    /// Returns whether any guard may have part of the box `around` in range.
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

    /// Returns whether any guard sees `target`.
    pub fn is_seen(&self, target: End, line_of_sight: &mut LineOfSight) -> Result<bool> {
        for index in 0..self.viewpoints.all.len() {
            if self.sees(index, target, line_of_sight)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Calls `visit` for each cell centre in `cells` that has ground, with its index and the indices of the guards that
    /// see it. In an area that has a target height of its own, that height is used.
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

    /// Returns the `cells` at which a target `height` above `base` is not seen from enough sites.
    pub fn missed(&self, cells: &[Cell], height: f64, base: Base, control: &Control) -> Result<Vec<Cell>> {
        let Viewpoints { map, job, all, .. } = self.viewpoints;
        let (mut near, mut missed, mut sites) = (self.near(cells), Vec::new(), Vec::new());
        each_target(
            cells,
            |_| (height, base),
            (map, &mut self.line_of_sight(control)),
            control,
            |index, target, line_of_sight| {
                sites.clear();
                for turn in 0..near.len() {
                    if self.sees(near[turn], target, line_of_sight)? && !sites.contains(&all[near[turn]].site) {
                        sites.push(all[near[turn]].site);
                        // A guard that sees one cell is likely to see the next, so it moves to the front.
                        near[..=turn].rotate_right(1);
                        if sites.len() == job.options.viewers_needed() {
                            return Ok(());
                        }
                    }
                }
                missed.push(cells[index]);
                Ok(())
            },
        )?;
        Ok(missed)
    }
}
