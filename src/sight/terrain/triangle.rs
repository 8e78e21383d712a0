//! Tests whether a *layer*, which is one raster that blocks sight, stays under the whole triangle between two sight
//! lines from one eye.
//!
//! A *patch* is the square between four cell centres. A bilinear patch minus a plane has no maximum inside, and is
//! straight along the patch's sides. So the layer stays under the triangle exactly when it stays under the triangle's
//! three sides, and under the triangle at each cell centre within it.
//!
//! ```text
//!              .   .   .  _.-A       The caller has walked the two long sides.
//!         .   .   . _.-'' .  |       The triangle is cut across into bands, each short
//!   eye <---------o---o---o--|       enough to be flat in spite of the earth's curve
//!         .   .   . `-.._ .  |       and the bow of its sides. Bands that are high
//!              .   .   . `-._B       above the pyramid are passed over.
//! ```
//!
//! A canopy is the sum of two bilinear surfaces on different grids. That sum too has no maximum inside a patch of both
//! grids, so for a canopy each row and each column of both grids is walked across the triangle.

use super::layer::{Holds, SightLayer};
use super::path::{GridPoint, GridSegment, SightPath};
use super::place::{Cell, Patch, floor, lerp};
use super::ray::{GRAZE, larger, smaller};
use crate::error::Result;

/// The most, in metres, that the earth's curve may bend a band.
const BAND_SAG: f64 = 0.002;

/// A band that crosses more cells than this is halved, in the hope that a half is wholly above the pyramid.
const BAND_CELLS: f64 = 8.0;

/// The corners of a band, which is a strip across the triangle, in order round it.
type TriangleBand = [GridPoint; 4];

/// Returns whether `layer` stays under the triangle between `sides`. The sides must start at one eye, and the layer
/// must stop neither.
pub(super) fn is_clear(layer: &mut SightLayer, sides: &[SightPath; 2]) -> Result<bool> {
    let ([near_a, near_b], [far_a, far_b]) = (points(sides, 0.0), points(sides, 1.0));
    if layer.first_hit_on(&GridSegment::between(far_a, far_b))?.is_some() {
        return Ok(false);
    }
    let most = |measure: fn(&SightPath) -> f64| measure(&sides[0]).max(measure(&sides[1]));
    let sag = most(|side| side.h.0[2]) / 4.0;
    let triangle = Triangle {
        sides,
        sag,
        cells: most(|side| side.course.cells()),
        stray: [most(|side| side.course.stray()), most(|side| side.on_ground.map_or(0.0, |course| course.stray()))],
        flat_bands: most(|side| side.piece_count() as f64).max((sag / BAND_SAG).sqrt().min(4096.0)),
    };
    triangle.band_is_clear(layer, 0.0, 1.0, [near_a, far_a, far_b, near_b])
}

#[inline(always)]
fn points(sides: &[SightPath; 2], t: f64) -> [GridPoint; 2] {
    [sides[0].point(t), sides[1].point(t)]
}

struct Triangle<'a> {
    sides: &'a [SightPath; 2],
    /// How far the earth's curve takes a side below its chord.
    sag: f64,
    /// `cells` is the length of a side. `stray` is how far a side strays from its chord, on the layer's grid and on the
    /// ground's. All are in cells.
    cells: f64,
    stray: [f64; 2],
    /// How many bands it takes for each to be flat.
    flat_bands: f64,
}

impl Triangle<'_> {
    fn band_is_clear(&self, layer: &mut SightLayer, start: f64, end: f64, band: TriangleBand) -> Result<bool> {
        let width = end - start;
        let lowest = band.iter().fold(f64::INFINITY, |lowest, corner| smaller(corner.z, lowest));
        let margin = self.stray.map(|stray| 2.0 * stray * width * width);
        if layer.ceiling(&band, margin)? <= lowest - self.sag * width * width {
            return Ok(true);
        }
        if width * self.flat_bands > 1.0 || width * self.cells > BAND_CELLS {
            let middle = (start + end) / 2.0;
            let [a, b] = points(self.sides, middle);
            // The far half is nearer the ground, and so is the likelier to fail.
            return Ok(self.band_is_clear(layer, middle, end, [a, band[1], band[2], b])?
                && self.band_is_clear(layer, start, middle, [band[0], a, b, band[3]])?);
        }
        // Where cells are as long as bands, the crease between two bands can matter.
        let has_crease = start > 0.0 && width * self.cells < 1.5;
        if has_crease && layer.first_hit_on(&GridSegment::between(band[0], band[3]))?.is_some() {
            return Ok(false);
        }
        if layer.holds == Holds::Canopy {
            rows_and_columns_are_clear(layer, &band)
        } else {
            centres_are_clear(layer, &band)
        }
    }
}

fn centres_are_clear(layer: &mut SightLayer, band: &TriangleBand) -> Result<bool> {
    let [columns, rows] = layer.surface.extent;
    for (column, u) in grid_lines(band.map(|corner| corner.cell[0]), columns) {
        let Some([a, b]) = cross_section(band, |point| point.cell, 0, u) else { continue };
        let (first, last) = (a.cell[1], b.cell[1]);
        for (row, v) in grid_lines([first, last], rows) {
            let z = if last > first { lerp(a.z, b.z, (v - first) / (last - first)) } else { a.z };
            if layer.at_centre(Patch([column, row]))? > z + GRAZE {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn rows_and_columns_are_clear(layer: &mut SightLayer, band: &TriangleBand) -> Result<bool> {
    let grids: [fn(&GridPoint) -> Cell; 2] = [|point| point.cell, |point| point.on_ground];
    for (cell_of, axis) in grids.into_iter().flat_map(|cell_of| [(cell_of, 0), (cell_of, 1)]) {
        for (_, line) in grid_lines(band.map(|corner| cell_of(&corner)[axis]), [f64::NEG_INFINITY, f64::INFINITY]) {
            let Some([a, b]) = cross_section(band, cell_of, axis, line) else { continue };
            if layer.first_hit_on(&GridSegment::between(a, b))?.is_some() {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Returns each column or row of cell centres that `positions` span, as its number and its position. The surface ends
/// at a grid's rim, so the rim counts as the line of centres beyond it, whose heights it has.
#[inline(always)]
fn grid_lines<const N: usize>(positions: [f64; N], [low_rim, high_rim]: [f64; 2]) -> impl Iterator<Item = (i64, f64)> {
    let least = positions.into_iter().fold(f64::INFINITY, smaller);
    let most = positions.into_iter().fold(f64::NEG_INFINITY, larger);
    let first = if least <= low_rim { floor(low_rim) } else { -floor(-least) };
    let last = if most >= high_rim { -floor(-high_rim) } else { floor(most) };
    let end = if most < low_rim || least > high_rim { first } else { last + 1 };
    (first..end).map(move |line| (line, larger(smaller(line as f64, high_rim), low_rim)))
}

/// Returns where the column or row at `line` enters `band` and where it leaves, in order along that column or row.
#[inline(always)]
fn cross_section(
    band: &TriangleBand,
    cell_of: impl Fn(&GridPoint) -> Cell,
    axis: usize,
    line: f64,
) -> Option<[GridPoint; 2]> {
    let mut ends: Option<[GridPoint; 2]> = None;
    for corner in 0..4 {
        let (a, b) = (band[corner], band[(corner + 1) % 4]);
        let (from, to) = (cell_of(&a)[axis], cell_of(&b)[axis]);
        if (line - from) * (line - to) > 0.0 || from == to {
            continue;
        }
        let crossing = a.toward(b, (line - from) / (to - from));
        let [first, last] = ends.get_or_insert([crossing; 2]);
        let along = |point: &GridPoint| cell_of(point)[1 - axis];
        if along(&crossing) < along(first) {
            *first = crossing;
        } else if along(&crossing) > along(last) {
            *last = crossing;
        }
    }
    ends
}
