//! Writes a siting's viewshed as a GeoTIFF on the raster's own grid. Each cell holds the number of guards that see it.

use std::ops::Range;
use std::path::Path;

use gdal::DriverManager;
use gdal::raster::{Buffer, RasterCreationOptions};

use crate::dem::gdal_calls::Listener;
use crate::error::{Result, fail};
use crate::gdal_library::drivers::{self, Data};
use crate::message::option;
use crate::sight::terrain::Cell;
use crate::support::parallel;
use crate::support::progress::Control;
use crate::viewshed::{Viewpoints, Viewshed};

/// The most cells in a viewshed. A larger raster is cropped to the box in the guards' range, which must fit this limit.
const MAX_CELLS: f64 = 1e9;

const NODATA: u16 = u16::MAX;

/// The side of a tile, in cells. A tile is both a block of the file and one task for a thread.
const TILE: usize = 256;

const WRITING: &str = "cannot write";

/// A rectangle of the raster: a range of columns and a range of rows.
#[derive(Clone)]
struct Window([Range<usize>; 2]);

impl Window {
    fn corner(&self) -> [usize; 2] {
        self.0.each_ref().map(|side| side.start)
    }

    fn size(&self) -> [usize; 2] {
        self.0.each_ref().map(Range::len)
    }

    fn cells(&self) -> f64 {
        self.size().iter().map(|&count| count as f64).product()
    }

    /// Returns the window's tiles, row by row.
    fn tiles(&self) -> impl Iterator<Item = Self> {
        let cut = |side: &Range<usize>| {
            let end = side.end;
            side.clone().step_by(TILE).map(move |start| start..end.min(start + TILE))
        };
        cut(&self.0[1]).flat_map(move |rows| cut(&self.0[0]).map(move |columns| Self([columns, rows.clone()])))
    }
}

/// Returns the window to write: the whole raster or, if that is too large, the part that is in the guards' range.
fn window_of(viewpoints: &Viewpoints) -> Result<Window> {
    let size = viewpoints.map.raster.size();
    let whole = Window(size.map(|count| 0..count));
    if whole.cells() <= MAX_CELLS {
        return Ok(whole);
    }
    let in_range = Window([0, 1].map(|axis| {
        let [least, most] = viewpoints.reach()[axis].map(f64::round);
        let crosses_the_seam = least < -1.0 || most > size[axis] as f64;
        let first = (least as usize).min(size[axis] - 1);
        if crosses_the_seam { 0..size[axis] } else { first..(most as usize + 1).min(size[axis]) }
    }));
    if in_range.cells() > MAX_CELLS {
        fail!(
            TooLarge,
            "the viewshed would have {} cells, and the limit is {MAX_CELLS}; give a shorter {range}, or a coarser raster",
            in_range.cells(),
            range = option("range")
        );
    }
    Ok(in_range)
}

pub(super) fn write(path: &Path, viewpoints: &Viewpoints, control: &Control) -> Result<()> {
    let (window, reach) = (window_of(viewpoints)?, viewpoints.reach());
    // The siting has warned of its buildings already.
    let scene = viewpoints.scene(reach, &mut drop, &Control::silent())?;
    let in_reach = reach.iter().map(|[least, most]| most - least + 1.0).product::<f64>();
    let viewshed =
        control.stage(0.0, 0.05, || Viewshed::new(viewpoints, &scene, (in_reach as usize, reach), control))?;

    let file = GeoTiff::create(path, &window, viewpoints)?;
    control.stage(0.05, 1.0, || {
        parallel::stream(
            viewpoints.threads(),
            control,
            window.tiles().count(),
            |send| window.tiles().try_for_each(send),
            |tile, control| counts_in(&tile, viewpoints, &viewshed, control).map(|counts| (tile, counts)),
            |outcome| outcome.and_then(|(tile, counts)| file.write(&tile, counts)),
        )
    })?;
    file.finish()
}

/// Returns the number of guards that see each cell of `tile`, row by row. A void gets [`NODATA`].
fn counts_in(tile: &Window, viewpoints: &Viewpoints, viewshed: &Viewshed, control: &Control) -> Result<Vec<u16>> {
    let (map, [left, top], [width, _]) = (&viewpoints.map, tile.corner(), tile.size());
    let ground = map.raster.window(tile.corner(), tile.size())?;
    let mut counts = Vec::from_iter(ground.iter().map(|elevation| if elevation.is_nan() { NODATA } else { 0 }));
    let cell = |index: usize| map.in_own_turn(Cell([left + index % width, top + index / width].map(|at| at as f64)));
    if viewshed.reaches(crate::dem::bounds([cell(0).0, cell(counts.len() - 1).0])) {
        let wanted = Vec::from_iter((0..counts.len()).filter(|&index| counts[index] != NODATA));
        let cells = Vec::from_iter(wanted.iter().map(|&index| cell(index)));
        viewshed.each_cell(&cells, control, |index, guards| {
            counts[wanted[index]] = guards.len().min(usize::from(NODATA) - 1) as u16;
        })?;
    }
    Ok(counts)
}

/// A single-band GeoTIFF that is being written, tile by tile.
struct GeoTiff {
    dataset: Option<gdal::Dataset>,
    corner: [usize; 2],
}

impl GeoTiff {
    fn create(path: &Path, window: &Window, viewpoints: &Viewpoints) -> Result<Self> {
        let listener = Listener::new()?;
        drivers::require_for(".tif", Data::Raster)?;
        let ([width, height], [column, row]) = (window.size(), window.corner().map(|at| at as f64));
        let (mut transform, crs) = viewpoints.map.raster.place();
        for axis in [0, 3] {
            transform[axis] += column * transform[axis + 1] + row * transform[axis + 2];
        }
        let create = || {
            let creation_options =
                RasterCreationOptions::from_iter(["TILED=YES", "COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER"]);
            let driver = DriverManager::get_driver_by_name("GTiff")?;
            let mut dataset =
                driver.create_with_band_type_with_options::<u16, _>(path, width, height, 1, &creation_options)?;
            dataset.set_geo_transform(&transform)?;
            crs.as_deref().map(|wkt| dataset.set_projection(wkt)).transpose()?;
            dataset.rasterband(1)?.set_no_data_value(Some(NODATA.into()))?;
            Ok(dataset)
        };
        Ok(Self { dataset: Some(listener.check(WRITING, create())?), corner: window.corner() })
    }

    fn write(&self, tile: &Window, counts: Vec<u16>) -> Result<()> {
        let (listener, Some(dataset)) = (Listener::new()?, &self.dataset) else { return Ok(()) };
        let [column, row] = [0, 1].map(|axis| (tile.corner()[axis] - self.corner[axis]) / TILE);
        // A tile at the window's edge is padded to a whole block.
        let mut block = vec![NODATA; TILE * TILE];
        for (padded, tile_row) in block.chunks_mut(TILE).zip(counts.chunks(tile.size()[0])) {
            padded[..tile_row.len()].copy_from_slice(tile_row);
        }
        let block = &mut Buffer::new((TILE, TILE), block);
        listener.check(WRITING, dataset.rasterband(1).and_then(|mut band| band.write_block((column, row), block)))
    }

    fn finish(mut self) -> Result<()> {
        let listener = Listener::new()?;
        self.dataset = None;
        listener.check(WRITING, Ok(()))
    }
}

impl Drop for GeoTiff {
    fn drop(&mut self) {
        let _listener = Listener::new();
        self.dataset = None;
    }
}
