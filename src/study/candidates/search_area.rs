//! The search area, in which new guards may stand.
//!
//! Its *features* are the lines, points and areas to be seen, or else what the option `near` names. The search area
//! consists of the features and the corridor around them.

use rstar::RTree;
use rstar::primitives::Line;

use crate::dem::{AreaOfInterest, Basemap, Lattice, Runs};
use crate::error::{Result, fail};
use crate::options::Options;
use crate::sight::terrain::{Cell, MapPosition, Vector, part_within};
use crate::study::demand::lines::Lines;
use crate::study::demand::targets::{Targets, aoi_of};
use crate::study::demand::zones::is_a_polygon;
use crate::study::warnings::Warnings;
use crate::support::memory;
use crate::support::progress::Control;

/// Lines and points on the raster, as short straight pieces. A point is a piece with no length.
struct Paths {
    /// The ends of each piece, and its length in metres.
    pieces: Vec<([Cell; 2], f64)>,
    tree: RTree<Line<Vector>>,
}

impl Paths {
    fn new(paths: impl Iterator<Item = Result<Vec<Cell>>>, map: &Basemap) -> Result<Self> {
        let (mut pieces, extent) = (Vec::new(), map.extent());
        for path in paths {
            let path = path?;
            let lone = (path.len() == 1).then(|| [path[0]; 2]);
            for [a, b] in path.windows(2).map(|ends| [ends[0], ends[1]]).chain(lone) {
                let (start, end) = part_within(a, a.step_to(b), extent);
                if start <= end && (a[0] + a[1] + b[0] + b[1]).is_finite() {
                    memory::push(
                        &mut pieces,
                        [start, end].map(|share| if share == 1.0 { b } else { a.toward(b, share) }),
                    )?;
                }
            }
        }
        let positions = map.raster.positions_of(pieces.as_flattened())?;
        let placed = pieces.into_iter().zip(positions.as_chunks::<2>().0);
        let placed = Vec::from_iter(placed.filter(|(_, ends)| !ends.iter().any(|end| end.is_nowhere())));
        // The R-tree cannot measure the distance to a line whose ends coincide.
        let line =
            |[a, b]: [MapPosition; 2]| Line::new(a.0, if a == b { [a.0[0] + 1e-6, a.0[1], a.0[2]] } else { b.0 });
        Ok(Self {
            tree: RTree::bulk_load(placed.iter().map(|(_, ends)| line(**ends)).collect()),
            pieces: placed.into_iter().map(|(cells, [a, b])| (cells, a.distance_to(*b))).collect(),
        })
    }

    fn length(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.1).sum()
    }

    /// Returns the runs of pieces that join end to end.
    fn polylines(&self) -> impl Iterator<Item = &[([Cell; 2], f64)]> {
        self.pieces.chunk_by(|before, after| before.0[1] == after.0[0])
    }

    /// Returns positions that are evenly spread along each polyline, at most `spacing` apart, including both its ends.
    fn along(&self, spacing: f64) -> Result<Vec<Cell>> {
        let mut cells = Vec::new();
        for polyline in self.polylines() {
            let length: f64 = polyline.iter().map(|piece| piece.1).sum();
            let steps = (length / spacing - 1e-9).ceil();
            memory::reserve(&mut cells, steps as usize + 1)?;
            let (mut step, mut reached) = (0.0, 0.0);
            for &([a, b], piece_length) in polyline {
                while step < steps && length * step / steps < reached + piece_length {
                    cells.push(a.toward(b, (length * step / steps - reached) / piece_length));
                    step += 1.0;
                }
                reached += piece_length;
            }
            cells.push(polyline[polyline.len() - 1].0[1]);
        }
        Ok(cells)
    }
}

pub(crate) struct SearchArea<'a> {
    pub lines: &'a Lines,
    /// Whether the features are what `near` names, so that the lines to be seen are not among them.
    pub is_from_near: bool,
    /// The points to be seen, or else what `near` names.
    paths: Paths,
    areas: AreaOfInterest,
    boundaries: Paths,
    /// The square metres of the areas that are on the raster.
    pub size_of_areas: f64,
    /// A point inside each area that is on the raster.
    interior_points: Vec<Cell>,
    /// The polygons of `allow`, and their square metres on the raster. This is `None` unless there are areas to be seen
    /// and every zone of `allow` is a polygon.
    pub allowed: Option<(AreaOfInterest, f64)>,
}

impl<'a> SearchArea<'a> {
    pub fn new(lines: &'a Lines, targets: &Targets, options: &Options, warnings: &mut Warnings) -> Result<Self> {
        let (map, is_from_near) = (&lines.map, !options.near.is_empty());
        let paths = if is_from_near {
            warnings.of_origins(options.near.iter().map(|near| &near.origin));
            let frame_of = |crs: Option<&str>| map.frame_of(crs.or(options.line_crs.as_deref()));
            Paths::new(options.near.iter().map(|near| map.laid(&near.vertices, &frame_of(near.crs.as_deref())?)), map)?
        } else {
            Paths::new(targets.points.iter().map(|point| Ok(vec![point.cell])), map)?
        };
        if let Some(first) = options.near.first().filter(|_| paths.pieces.is_empty()) {
            let hint = map.hint_for_a_miss(&first.vertices, &map.frame_of(first.crs.as_deref())?);
            fail!(Input, "all that guards must stand near is off the raster{hint}");
        }
        let target_areas = if is_from_near { &[] } else { &targets.areas[..] };
        let areas = AreaOfInterest::joined(target_areas.iter().map(|area| &area.aoi));
        let is_all_polygons = |zones: &&Vec<_>| zones.iter().all(is_a_polygon);
        let allowed = options.allow.as_ref().filter(|_| !targets.areas.is_empty()).filter(is_all_polygons);
        let with_size = |aoi: AreaOfInterest| Ok((aoi.survey(&AreaOfInterest::default(), map)?.on_the_raster, aoi));
        Ok(Self {
            lines,
            is_from_near,
            paths,
            boundaries: Paths::new(areas.polygons().flatten().map(Ok), map)?,
            areas,
            size_of_areas: target_areas.iter().map(|area| area.size.on_the_raster).sum(),
            interior_points: target_areas.iter().filter_map(|area| area.size.inside).collect(),
            allowed: allowed.map(|zones| with_size(aoi_of(zones, map)?)).transpose()?.map(|(size, aoi)| (aoi, size)),
        })
    }

    /// Returns the lines to be seen, if they are among the features.
    fn included_lines(&self) -> Option<&Lines> {
        (!self.is_from_near).then_some(self.lines)
    }

    /// Returns the metres of line that guards may stand on, and the number of further locations at vertices, at points
    /// and inside areas.
    pub fn length_and_vertices(&self) -> (f64, usize) {
        let drapes = self.included_lines().into_iter().flat_map(|lines| &lines.drapes);
        let vertices = drapes.map(|drape| drape.line.vertices.len()).sum::<usize>() + self.paths.polylines().count();
        (
            self.included_lines().map_or(0.0, Lines::grounded_length) + self.paths.length(),
            vertices + self.interior_points.len(),
        )
    }

    /// Returns points at most `spacing` apart along the features that are lines, one at each point feature, and one
    /// inside each area. They are given both in the CRS of the results and on the grid.
    pub fn points_on_features(&self, spacing: f64, control: &Control) -> Result<(Vec<[f64; 2]>, Vec<Cell>)> {
        let of_lines = self.included_lines().map(|lines| along_lines(lines, spacing, true, control)).transpose()?;
        let ((mut points, mut cells), mut others) = (of_lines.unwrap_or_default(), self.paths.along(spacing)?);
        others.extend(&self.interior_points);
        memory::append(&mut points, self.lines.raster().points_of(&others, self.lines.frame())?)?;
        memory::append(&mut cells, others)?;
        Ok((points, cells))
    }

    /// Returns whether `position` is within `reach` of a line, a point or an area's boundary.
    fn is_beside(&self, reach: f64, position: MapPosition) -> bool {
        let is_near = |paths: &Paths| paths.tree.locate_within_distance(position.0, reach * reach).next().is_some();
        self.included_lines().is_some_and(|lines| lines.is_within(reach, position))
            || is_near(&self.paths)
            || is_near(&self.boundaries)
    }

    /// Returns the points of `lattice` that are within `reach` of a line, a point or an area's boundary, row by row.
    fn points_beside(&self, reach: f64, lattice: Lattice, control: &Control) -> Result<Vec<Cell>> {
        let apart = (reach / 2.0).max(lattice.spacing());
        let of_lines = self.included_lines().map(|lines| along_lines(lines, apart, false, control)).transpose()?;
        let guides = [of_lines.unwrap_or_default().1, self.paths.along(apart)?, self.boundaries.along(apart)?].concat();
        let mut within = Vec::new();
        for batch in lattice.near(self.lines.raster(), &guides, reach + apart / 2.0, control)?.chunks(4096) {
            control.tick()?;
            let placed = batch.iter().zip(self.lines.raster().positions_of(batch)?);
            memory::reserve(&mut within, batch.len())?;
            within.extend(
                placed.filter(|(_, at)| !at.is_nowhere() && self.is_beside(reach + 1e-6, *at)).map(|(&cell, _)| cell),
            );
        }
        Ok(within)
    }

    /// Estimates the square metres of raster in the search area, with a corridor of `corridor` metres. Unless the
    /// corridor is narrow, the estimate counts the points of a coarse lattice.
    pub fn size_with(&self, corridor: f64, centres: Lattice, control: &Control) -> Result<f64> {
        const NARROW: f64 = 60.0;
        if corridor < NARROW {
            let around_points = std::f64::consts::PI * corridor * corridor * self.paths.polylines().count() as f64;
            let beside = corridor * (2.0 * self.length_and_vertices().0 + self.boundaries.length()) + around_points;
            return Ok(beside + self.size_of_areas);
        }
        let coarse = centres.spaced((corridor / 3.0).min(centres.span() / 30.0));
        let (beside, in_areas) = (self.points_beside(corridor, coarse, control)?, self.areas.runs(coarse)?);
        let outside_areas = beside.into_iter().filter(|&cell| !in_areas.contains(cell)).count();
        Ok(outside_areas as f64 * coarse.spacing().powi(2) + self.size_of_areas)
    }

    /// Returns the points of `lattice` that are in the search area, with a corridor of `corridor` metres, row by row.
    pub fn points_with(&self, corridor: f64, lattice: Lattice, control: &Control) -> Result<Vec<Cell>> {
        let mut points = if corridor > 0.0 { self.points_beside(corridor, lattice, control)? } else { Vec::new() };
        memory::append(&mut points, self.areas.runs(lattice)?.cells()?)?;
        points.sort_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0])));
        points.dedup();
        Ok(points)
    }

    /// Returns a test of which cell centres are in the search area, with a corridor of `corridor` metres.
    pub fn filter(&self, corridor: f64, centres: Lattice) -> Result<SearchAreaFilter<'_>> {
        let allowed = self.allowed.as_ref().map(|(aoi, _)| aoi.runs(centres)).transpose()?;
        Ok(SearchAreaFilter { search_area: self, corridor, in_areas: self.areas.runs(centres)?, allowed })
    }
}

pub(crate) struct SearchAreaFilter<'a> {
    search_area: &'a SearchArea<'a>,
    corridor: f64,
    in_areas: Runs,
    allowed: Option<Runs>,
}

impl SearchAreaFilter<'_> {
    /// Returns whether each of `cells` is in the search area. A position is in an area if its cell's centre is.
    pub fn holds(&self, cells: &[Cell]) -> Result<Vec<bool>> {
        let (search_area, raster) = (self.search_area, self.search_area.lines.raster());
        let holds = |(&cell, position)| {
            raster.holds(cell) && (self.in_areas.contains(cell) || search_area.is_beside(self.corridor, position))
        };
        Ok(cells.iter().zip(raster.positions_of(cells)?).map(holds).collect())
    }

    pub fn raster(&self) -> &crate::dem::Raster {
        self.search_area.lines.raster()
    }

    pub fn allows(&self, cell: Cell) -> bool {
        self.allowed.as_ref().is_none_or(|allowed| allowed.contains(cell))
    }
}

/// Returns points at most `spacing` apart wherever the lines have ground, both in the lines' CRS and on the grid. If
/// `with_vertices`, they include each vertex that has ground.
pub(crate) fn along_lines(
    lines: &Lines,
    spacing: f64,
    with_vertices: bool,
    control: &Control,
) -> Result<(Vec<[f64; 2]>, Vec<Cell>)> {
    let (mut points, mut cells) = (Vec::new(), Vec::new());
    for (line, drape) in lines.drapes.iter().enumerate() {
        control.tick()?;
        let mut vertices = drape.vertex_distances().filter(|_| with_vertices).peekable();
        let mut distances = Vec::new();
        for (start, end) in lines.ground_of(line) {
            let mut from = start;
            memory::push(&mut distances, from)?;
            while from < end {
                while vertices.next_if(|&vertex| vertex <= from).is_some() {}
                let to = vertices.peek().map_or(end, |&vertex| vertex.min(end));
                let steps = ((to - from) / spacing - 1e-9).ceil().max(1.0);
                memory::reserve(&mut distances, steps as usize)?;
                distances.extend((1..=steps as usize).map(|step| crate::chain::mix(from, to, step as f64 / steps)));
                from = to;
            }
        }
        let places = drape.places(&distances)?;
        memory::append(&mut points, places.0)?;
        memory::append(&mut cells, places.1)?;
    }
    Ok((points, cells))
}
