//! Where new guards may stand, unless the sites are listed: along each line, and on a lattice over the corridor.

use std::collections::HashSet;

use super::lines::Lines;
use super::places::{Spot, Warnings};
use crate::dem::Lattice;
use crate::error::{Number, Result, fail};
use crate::options::Options;
use crate::sight::terrain::Cell;
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// The most places for guards.
pub(super) const MAX_CANDIDATES: usize = 2_000_000;

/// A corridor that holds more cells than this is thinned, if they are small.
const THIN_FROM: f64 = 50_000.0;

/// In a thinned corridor of up to this many cells, each place moves to the highest cell around it.
const MOST_CELLS_READ: f64 = 1e8;

/// How far apart the candidates are.
#[derive(Clone, Copy)]
pub(super) struct Spacing<'a> {
    pub along: f64,
    lattice: Lattice<'a>,
    corridor: f64,
    /// The corridor's area on the raster, roughly.
    area: f64,
}

impl<'a> Spacing<'a> {
    /// Refuses one that gives too many candidates.
    pub fn choose(lines: &Lines<'a>, options: &Options, warnings: &mut Warnings, control: &Control) -> Result<Self> {
        let start = lines.ground_of(0).next().map_or(0.0, |stretch| stretch.0);
        let centres = Lattice::of_centres(lines.raster, lines.drapes[0].places(&[start])?.1[0])?;
        let corridor = options.corridor.unwrap_or(0.0).min(centres.span());
        let (cell, area, length) =
            (centres.spacing(), area_within(corridor, lines, centres, control)?, lines.grounded_length());
        // With no range, it is the ground that limits how far guards see.
        let reach = options.max_range().clamp(1.0, 3000.0);
        let usual_along = (reach / 50.0).min((cell / 8.0).max(reach / 750.0)).max(2.0 * length / MAX_CANDIDATES as f64);
        let thinned = (area / THIN_FROM).sqrt().min(reach / 100.0);
        let usual_across = if cell > reach / 10.0 {
            thinned.max(reach / 10.0).max((area / THIN_FROM).sqrt().min(cell))
        } else {
            thinned.max(cell)
        };
        let with = |along: f64, across: f64| Self { along, lattice: centres.spaced(across), corridor, area };
        let stated = options.site_spacing.filter(|&spacing| spacing > 0.0);
        let spacing = stated.map_or(with(usual_along, usual_across), |stated| with(stated, stated));

        let vertices: usize = lines.drapes.iter().map(|drape| drape.line.vertices.len()).sum();
        let count = |spacing: Self| vertices as f64 + length / spacing.along + area / spacing.lattice.spacing().powi(2);
        if count(spacing) > MAX_CANDIDATES as f64 {
            let trials = (0..400).map(|step| round_up(0.01 * 1.1_f64.powi(step)));
            let remedy = match { trials }.find(|&trial| count(with(trial, trial)) < 0.9 * MAX_CANDIDATES as f64) {
                Some(fitting) => format!("they would fit with --site-spacing {}", Number(fitting)),
                None => "split the network".into(),
            };
            fail!(
                TooLarge,
                "there would be about {:.0} places for guards, and the limit is {MAX_CANDIDATES}; {remedy}",
                count(spacing)
            );
        }
        if stated.is_none() && corridor > 0.0 && spacing.lattice.is_thinned() {
            warnings.add(format!(
                "the raster is fine, so the places in the corridor are thinned to one in each {:.0} m; --site-spacing sets that",
                spacing.lattice.spacing()
            ));
        }
        Ok(spacing)
    }

    /// Each place once: those on the lines, in order, and then those of the corridor.
    pub fn spots(self, lines: &Lines, threads: usize, control: &Control) -> Result<Vec<Spot>> {
        let (mut points, mut cells) = along_lines(lines, self.along, true, control)?;
        if self.corridor > 0.0 {
            let mut own = points_within(self.corridor, lines, self.lattice, control)?;
            let cell_area =
                Lattice::of_centres(lines.raster, own.first().copied().unwrap_or_default())?.spacing().powi(2);
            if self.lattice.is_thinned() && self.area / cell_area <= MOST_CELLS_READ {
                own = self.moved_to_summits(&own, lines, threads, control)?;
            }
            memory::append(&mut points, lines.raster.points_of(&own, lines.frame())?)?;
            memory::append(&mut cells, own)?;
        }
        // Lines share their junctions.
        let mut met = HashSet::with_capacity(cells.len());
        let mut spots = memory::with_capacity(cells.len())?;
        let places =
            points.into_iter().zip(cells).filter(|(_, cell)| met.insert(cell.0.map(|at| (at * 1e6).round() as i64)));
        spots.extend(places.map(|(point, cell)| Spot {
            point,
            cell,
            mast: None,
            cost: None,
            existing: false,
            source: 0,
        }));
        Ok(spots)
    }

    /// A point stays if its summit is outside the corridor.
    fn moved_to_summits(self, points: &[Cell], lines: &Lines, threads: usize, control: &Control) -> Result<Vec<Cell>> {
        let moved = |batch: &&[Cell], control: &Control| {
            let summits = self.lattice.summits(batch, control)?;
            let positions = lines.raster.positions_of(&summits)?;
            let is_inside =
                |index: usize| lines.raster.holds(summits[index]) && lines.is_within(self.corridor, positions[index]);
            Ok(Vec::from_iter(
                (0..batch.len()).map(|index| if is_inside(index) { summits[index] } else { batch[index] }),
            ))
        };
        Ok(parallel::map(threads, control, &Vec::from_iter(points.chunks(4096)), moved)?.concat())
    }
}

/// To two significant digits.
fn round_up(value: f64) -> f64 {
    let unit = 10_f64.powf(value.log10().floor() - 1.0);
    format!("{:.1e}", (value / unit).ceil() * unit).parse().unwrap_or(value)
}

/// Points at most `spacing` apart wherever the lines have ground, and perhaps each vertex there.
pub(super) fn along_lines(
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

/// The points of a lattice that are within `reach` of a line.
fn points_within(reach: f64, lines: &Lines, lattice: Lattice, control: &Control) -> Result<Vec<Cell>> {
    let apart = (reach / 2.0).max(lattice.spacing());
    let (_, guides) = along_lines(lines, apart, false, control)?;
    let mut within = Vec::new();
    for batch in lattice.near(&guides, reach + apart / 2.0, control)?.chunks(4096) {
        control.tick()?;
        let placed = batch.iter().zip(lines.raster.positions_of(batch)?);
        memory::reserve(&mut within, batch.len())?;
        within.extend(
            placed.filter(|(_, at)| !at.is_nowhere() && lines.is_within(reach + 1e-6, *at)).map(|(cell, _)| *cell),
        );
    }
    Ok(within)
}

/// Roughly how much of the raster is within `reach` of a line. It counts the points of a coarse lattice.
fn area_within(reach: f64, lines: &Lines, centres: Lattice, control: &Control) -> Result<f64> {
    const NARROW: f64 = 60.0;
    if reach < NARROW {
        return Ok(2.0 * reach * lines.grounded_length());
    }
    let coarse = centres.spaced((reach / 3.0).min(centres.span() / 30.0));
    Ok(points_within(reach, lines, coarse, control)?.len() as f64 * coarse.spacing().powi(2))
}
