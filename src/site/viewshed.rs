//! Which of a siting's guards see any cell of the raster, by the same rule as its points and areas.

use std::sync::OnceLock;

use super::camera_views::GuardsViews;
use super::cameras::MountedCamera;
use super::demand_points::{each_target, height_of};
use super::layout::Layout;
use super::places::Candidate;
use super::targets::CHECKED_TIMES;
use super::visibility::Visibility;
use crate::dem::{AreaOfInterest, Basemap, Lattice, ValuedRuns, bounds};
use crate::error::Result;
use crate::options::{Base, Options};
use crate::sight::terrain::{
    Cell, Compass, End, Field, Heading, Horizon, LineOfSight, Radio, Scene, Stand, Tolerance, dot,
};
use crate::sight::{Optics, Ticks};
use crate::support::parallel;
use crate::support::progress::Control;

/// The horizons of all the guards are together sized for no more cells than this.
const MOST_FOR_HORIZONS: usize = 20_000_000;

/// All that one camera could have in its picture.
pub(super) struct CameraFootprint {
    optics: Optics,
    heading: Heading,
    field: Field,
    /// For drawing: its bearing, the degrees that it may see to either side of that, and how far.
    pub azimuth: f64,
    pub half_spread: f64,
    pub drawn_range: f64,
}

impl CameraFootprint {
    pub fn of(camera: &MountedCamera, candidate: &Candidate, view: &Ticks, visibility: &Visibility) -> Self {
        Self {
            optics: visibility.optics.through(&camera.lens),
            heading: Heading::new(camera.azimuth),
            field: camera.field(visibility.aim_margin),
            azimuth: camera.azimuth,
            half_spread: Field::half_spread(&camera.lens, camera.tilt.unwrap_or(0.0)) * (1.0 - 1e-3),
            drawn_range: visibility.drawn_range(candidate, view, camera),
        }
    }

    #[inline]
    pub fn holds(&self, candidate: &Candidate, target: End, scene: &Scene) -> bool {
        let direction = || {
            Compass::at(&candidate.ground_point, scene.radius.is_some()).direction_to(
                candidate.eye(),
                target,
                scene.drop,
            )
        };
        scene.length_in_range(candidate.eye(), target, &self.optics).is_some()
            && self.field.holds(self.heading.turn(direction()))
    }
}

/// A guard that counts: it is connected, and its eye is in the open.
pub(super) struct Viewpoint {
    /// Its place among the siting's guards.
    pub guard: usize,
    pub candidate: Candidate,
    /// There are none if it sees all round.
    footprints: Option<Vec<CameraFootprint>>,
    /// The least and the greatest column, and row, that may be in its range.
    reach: [[f64; 2]; 2],
}

impl Viewpoint {
    pub fn cameras(&self) -> &[CameraFootprint] {
        self.footprints.as_deref().unwrap_or_default()
    }
}

/// What a siting keeps, so that its viewshed can be found later.
pub(crate) struct Viewpoints {
    pub map: Basemap,
    pub(super) model: Options,
    pub(super) all: Vec<Viewpoint>,
    /// The optics of a guard that sees all round, and ones that reach as far as any guard sees.
    usual: Optics,
    widest: Optics,
    pub(super) camera_views: OnceLock<Result<Vec<GuardsViews>>>,
    /// The areas that have heights of their own.
    heights: Vec<(AreaOfInterest, f64)>,
}

impl std::fmt::Debug for Viewpoints {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Viewpoints").field(&self.all.len()).finish()
    }
}

impl Viewpoints {
    pub(super) fn of(layout: &Layout, options: &Options, control: &Control) -> Result<Self> {
        let (visibility, map) = (layout.visibility, layout.visibility.lines.map.clone());
        let (mut observer, mut all, extent) = (visibility.observer(Stand::Eye, control), Vec::new(), map.extent());
        let mut widest = visibility.optics;
        for (guard, member) in layout.members.iter().enumerate().filter(|(_, member)| !member.is_stranded) {
            let (candidate, on) = (member.candidate, member.candidate.ground_point.on[0]);
            let footprint = |camera| CameraFootprint::of(camera, &candidate, &layout.views[guard], visibility);
            let footprints = (!member.sees_all_round).then(|| Vec::from_iter(member.cameras.iter().map(footprint)));
            let optics =
                footprints.iter().flatten().map(|own| own.optics).reduce(Optics::or).unwrap_or(visibility.optics);
            widest = widest.or(optics);
            let reach = [0, 1].map(|axis| {
                // Cells in degrees narrow toward the poles.
                let cells = 1.25 * optics.range * dot(on.gradient[axis], on.gradient[axis]).sqrt() + 1.0;
                let cells = cells.min(map.raster.size()[axis] as f64);
                [(on.cell[axis] - cells).max(extent[axis][0]), (on.cell[axis] + cells).min(extent[axis][1])]
            });
            if !observer.is_enclosed(candidate.eye(), Tolerance::WITNESS)? {
                all.push(Viewpoint { guard, candidate, footprints, reach });
            }
        }
        let heights = visibility.targets.areas.iter().filter_map(|area| Some((area.aoi.clone(), area.target.height?)));
        let model = Options { threads: options.threads, ..options.model(map.raster.radius()) };
        Ok(Self {
            map,
            model,
            all,
            usual: visibility.optics,
            widest,
            camera_views: OnceLock::new(),
            heights: heights.collect(),
        })
    }

    /// What the sight lines to a box of columns and rows have to clear. It reads the buildings that are in range.
    pub fn scene(&self, within: [[f64; 2]; 2], warn: &mut dyn FnMut(String), control: &Control) -> Result<Scene> {
        let mut cells = Vec::new();
        for Viewpoint { candidate, reach, .. } in &self.all {
            cells.push(candidate.ground_point.on[0].cell);
            if let Some([columns, rows]) = overlap(*reach, within).filter(|_| self.map.raster.has_buildings()) {
                cells.extend(columns.into_iter().flat_map(|column| rows.map(|row| Cell([column, row]))));
            }
        }
        self.map.raster.scene_among(&cells, 2.0 * self.widest.range, &self.model, warn, control)
    }

    /// For each guard that counts, the share of a box of columns and rows that may be in its range.
    pub fn shares_in_range(&self, within: [[f64; 2]; 2]) -> impl Iterator<Item = f64> {
        let size = |sides: [[f64; 2]; 2]| sides.iter().map(|[least, most]| most - least + 1.0).product::<f64>();
        self.all.iter().map(move |own| overlap(own.reach, within).map_or(0.0, size) / size(within))
    }

    /// The box of columns and rows that has all which may be in some guard's range.
    pub fn reach(&self) -> [[f64; 2]; 2] {
        let corners = self.all.iter().flat_map(|own| [0, 1].map(|end| own.reach.map(|side| side[end])));
        bounds(corners.chain(self.all.is_empty().then_some(self.map.anchor.0)))
    }

    pub fn threads(&self) -> usize {
        parallel::thread_count(self.model.threads)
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
        let horizon = |&(own, share): &(&Viewpoint, f64), control: &Control| {
            let in_range = ((share * cells as f64) as usize).min(MOST_FOR_HORIZONS / viewpoints.all.len());
            viewshed.line_of_sight(control).horizon(own.candidate.eye(), in_range, within)
        };
        let all = Vec::from_iter(viewpoints.all.iter().zip(viewpoints.shares_in_range(within)));
        viewshed.horizons = parallel::map(viewpoints.threads(), control, &all, horizon)?;
        Ok(viewshed)
    }

    pub(super) fn line_of_sight<'o, 'c>(&'o self, control: &'o Control<'c>) -> LineOfSight<'o, 'c> {
        let (model, scene) = (&self.viewpoints.model, self.scene);
        LineOfSight::new(scene, self.viewpoints.widest, Radio::to_targets(model, scene.radius), Stand::Eye, control)
    }

    /// The places among the viewpoints of those that may have some of these cells in range, the nearest first.
    fn near(&self, cells: &[Cell]) -> Vec<usize> {
        let (all, around) = (&self.viewpoints.all, bounds(cells.iter().map(|cell| cell.0)));
        let mut near = Vec::from_iter((0..all.len()).filter(|&place| overlap(all[place].reach, around).is_some()));
        let middle = Cell(around.map(|[least, most]| (least + most) / 2.0));
        near.sort_by_key(|&place| all[place].candidate.ground_point.on[0].cell.cells_to(middle).to_bits());
        near
    }

    /// Whether any guard may have some of a box of columns and rows in its range.
    #[cfg(feature = "gdal")]
    pub fn reaches(&self, around: [[f64; 2]; 2]) -> bool {
        self.viewpoints.all.iter().any(|own| overlap(own.reach, around).is_some())
    }

    #[inline]
    fn sees(&self, place: usize, target: End, line_of_sight: &mut LineOfSight) -> Result<bool> {
        let (Viewpoint { candidate, footprints, .. }, Viewpoints { usual, widest, .. }) =
            (&self.viewpoints.all[place], self.viewpoints);
        let is_framed = match footprints {
            Some(footprints) => footprints.iter().any(|footprint| footprint.holds(candidate, target, self.scene)),
            None => {
                !widest.reaches_beyond(*usual) || self.scene.length_in_range(candidate.eye(), target, usual).is_some()
            }
        };
        Ok(is_framed && line_of_sight.sees(candidate.eye(), target, self.horizons[place].as_ref())?)
    }

    /// Visits each of some cell centres that has ground, by its place among them, with the places of the guards that
    /// see it. In an area that has a height of its own, the target has that.
    pub fn each_cell(&self, cells: &[Cell], control: &Control, mut visit: impl FnMut(usize, &[usize])) -> Result<()> {
        let (Viewpoints { map, model, all, .. }, near, mut guards) = (self.viewpoints, self.near(cells), Vec::new());
        let height = |index: usize| (self.heights.least_at(cells[index]).unwrap_or(model.target), model.target_base);
        each_target(cells, height, (map, &mut self.line_of_sight(control)), control, |index, target, line_of_sight| {
            if !target.ground_point.ground.is_nan() {
                guards.clear();
                for &place in &near {
                    guards.extend(self.sees(place, target, line_of_sight)?.then_some(all[place].guard));
                }
                visit(index, &guards);
            }
            Ok(())
        })
    }

    /// How many of some cells are seen from enough sites, by a target of some height.
    fn count_covered(&self, cells: &[Cell], height: (f64, Base), control: &Control) -> Result<usize> {
        let Viewpoints { map, model, all, .. } = self.viewpoints;
        let (mut near, mut covered, mut sites) = (self.near(cells), 0, Vec::new());
        each_target(
            cells,
            |_| height,
            (map, &mut self.line_of_sight(control)),
            control,
            |_, target, line_of_sight| {
                sites.clear();
                for turn in 0..near.len() {
                    if self.sees(near[turn], target, line_of_sight)?
                        && !sites.contains(&all[near[turn]].candidate.place())
                    {
                        sites.push(all[near[turn]].candidate.place());
                        // Whoever sees one cell is likely to see the next.
                        near[..=turn].rotate_right(1);
                        if sites.len() == model.viewers_needed() {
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

/// An area's share at points that did not steer the choice.
#[derive(Clone, Copy, Default)]
pub(super) struct Check {
    pub samples: usize,
    pub covered: usize,
}

/// Judges each area at [more points](super::targets::Targets::points_to_check) than its samples.
pub(super) fn check_areas(layout: &Layout, viewpoints: &Viewpoints, control: &Control) -> Result<Vec<Check>> {
    /// The points on a side of what one thread looks at together.
    const TILE: f64 = 64.0;
    let (visibility, targets) = (layout.visibility, layout.visibility.targets);
    let (mut cells, mut checks) = (targets.points_to_check(control)?, vec![Check::default(); targets.areas.len()]);
    if cells.iter().all(Vec::is_empty) {
        return Ok(checks);
    }
    let step = targets.lattice.denser(CHECKED_TIMES).step();
    let tile_of = |cell: &Cell| [1, 0].map(|axis| (cell[axis] / (TILE * step[axis])).floor() as i64);
    cells.iter_mut().for_each(|own| own.sort_by_cached_key(tile_of));
    let tiles = cells
        .iter()
        .enumerate()
        .flat_map(|(area, own)| own.chunk_by(move |a, b| tile_of(a) == tile_of(b)).map(move |tile| (area, tile)));
    let tiles = Vec::from_iter(tiles);
    let asked = (cells.iter().map(Vec::len).sum(), bounds(cells.iter().flatten().map(|cell| cell.0)));
    let viewshed = Viewshed::new(viewpoints, &visibility.scene, asked, control)?;
    let count = |&(area, tile): &(usize, &[Cell]), control: &Control| {
        viewshed.count_covered(tile, height_of(targets.areas[area].target, &viewpoints.model), control)
    };
    for (&(area, tile), covered) in tiles.iter().zip(parallel::map(visibility.threads, control, &tiles, count)?) {
        checks[area] = Check { samples: checks[area].samples + tile.len(), covered: checks[area].covered + covered };
    }
    Ok(checks)
}
