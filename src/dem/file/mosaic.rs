//! Reading a folder of tiles as one raster.
//!
//! GDAL's own mosaic builder leaves out a tile that does not match, and fills the space between tiles with zeros. Here
//! a tile that does not match is an error, and the space between tiles is a void.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::open_one;
use crate::dem::crs::spatial_ref;
use crate::dem::grid::{Cells, Description};
use crate::error::{Error, ErrorKind, Result, error, fail};
use crate::options::{Options, ZUnit};
use crate::support::memory;
use crate::support::parallel::lock;

/// The most tiles that are open at once.
const MAX_OPEN: usize = 32;

/// The extensions of sidecar files, which lie beside tiles and which GDAL may open as rasters.
const NOT_TILES: [&str; 16] =
    ["ovr", "msk", "aux", "rrd", "xml", "hdr", "prj", "tfw", "vrt", "jpg", "jpeg", "png", "gif", "pdf", "kml", "kmz"];

/// A tile's first and last cell in the mosaic, and its number.
type TileBox = GeomWithData<Rectangle<[f64; 2]>, usize>;

struct Mosaic {
    tiles: Vec<PathBuf>,
    tile_boxes: RTree<TileBox>,
    options: Options,
    /// The most recently used tiles, each with its number. The latest is at the end.
    open: Mutex<Vec<(usize, Description)>>,
}

pub(super) fn open(folder: &Path, options: &Options) -> Result<Description> {
    let (name, tiles) = (folder.display().to_string(), tiles_in(folder, options)?);
    let first = tiles.first().ok_or_else(|| error!(Input, "the folder {name} holds no raster"))?;
    let mut corners = Vec::new();
    for tile in &tiles {
        refuse_if_unlike(tile, first, options)?;
        corners.push(corners_on(first, tile)?);
    }
    let extent = crate::dem::bounds(corners.iter().flatten().copied());
    if extent.iter().any(|[least, most]| most - least >= f64::from(i32::MAX)) {
        fail!(TooLarge, "the tiles of {name} lie over 2^31 cells apart");
    }
    let shifted = corners.iter().map(|corners| corners.map(|at| [at[0] - extent[0][0], at[1] - extent[1][0]]));
    let tile_boxes = shifted.enumerate().map(|(number, [a, b])| TileBox::new(Rectangle::from_corners(a, b), number));
    let tile_boxes = RTree::bulk_load(tile_boxes.collect());
    refuse_if_stacked(&tile_boxes, &tiles)?;

    let mut transform = first.transform;
    transform[0] += extent[0][0] * transform[1];
    transform[3] += extent[1][0] * transform[5];
    let mut warnings: Vec<String> = tiles.iter().flat_map(|tile| tile.warnings.clone()).collect();
    warnings.truncate(3);
    let path_of = |tile: &Description| std::path::absolute(&tile.name).map_err(|cause| Error::io(&tile.name, cause));
    let paths = tiles.iter().map(path_of).collect::<Result<_>>()?;
    Ok(Description {
        name,
        size: extent.map(|[least, most]| (most - least) as usize + 1),
        transform,
        single_precision: tiles.iter().any(|tile| tile.single_precision),
        // Each tile's nodata value is already read as a void. The mosaic still states a value, so that warnings do not
        // advise the option `nodata`, which would replace those of the tiles.
        nodata: tiles.iter().find_map(|tile| tile.nodata).map(|_| f64::NAN),
        files: tiles.iter().flat_map(|tile| tile.files.clone()).collect(),
        warnings,
        cells: Arc::new(Mosaic { tiles: paths, tile_boxes, options: options.clone(), open: Mutex::default() }),
        ..first.clone()
    })
}

/// Describes the rasters in `folder`, in order of name, and leaves them closed. A file that does not open is an error
/// if its extension is `tif` or that of a tile.
fn tiles_in(folder: &Path, options: &Options) -> Result<Vec<Description>> {
    let ending = |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
    let entries = std::fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|cause| Error::io(folder.display(), cause))?;
    paths.retain(|path| !(path.is_dir() || is_hidden(path) || NOT_TILES.contains(&ending(path).as_str())));
    paths.sort();
    let (mut tiles, mut failures) = (Vec::new(), Vec::new());
    for path in paths {
        match open_one(&path, options) {
            Ok(tile) => tiles.push(Description { cells: Arc::new(Closed), ..tile }),
            Err(error) if error.kind() == ErrorKind::Unsupported => return Err(error),
            Err(error) => failures.push((ending(&path), error)),
        }
    }
    let is_tile = |end: &str| end == "tif" || tiles.iter().any(|tile| ending(Path::new(&tile.name)) == end);
    failures.into_iter().find(|(end, _)| is_tile(end)).map_or(Ok(()), |(_, error)| Err(error))?;
    Ok(tiles)
}

fn refuse_if_unlike(tile: &Description, first: &Description, options: &Options) -> Result<()> {
    let same_crs = match (&tile.crs, &first.crs) {
        (Some(a), Some(b)) => a == b || spatial_ref(a)? == spatial_ref(b)?,
        (a, b) => a == b || options.dem_crs.is_some(),
    };
    let unit = |about: &Description| if about.unit.is_empty() { Some(ZUnit::Metre) } else { about.unit.parse().ok() };
    let differences = [
        (!same_crs, "CRSs"),
        (unit(tile) != unit(first), "units of elevation"),
        ((tile.scale, tile.offset) != (first.scale, first.offset), "scales or offsets"),
    ];
    differences.iter().find(|(differs, _)| *differs).map_or(Ok(()), |(_, what)| Err(unlike(first, tile, what)))
}

fn unlike(first: &Description, tile: &Description, what: &str) -> Error {
    error!(
        Input,
        "the tiles {} and {} have different {what}; bring them onto one grid with gdalwarp", first.name, tile.name
    )
}

/// Returns the first and last cell of `tile`, as columns and rows of `first`.
fn corners_on(first: &Description, tile: &Description) -> Result<[[f64; 2]; 2]> {
    /// Headers round their corners, so tiles may miss the grid by this share of a cell.
    const MISFIT: f64 = 0.02;
    let (transform, grid) = (tile.transform, first.transform);
    if transform[2] != 0.0 || transform[4] != 0.0 {
        fail!(Input, "the tile {} is rotated; bring the tiles onto one grid with gdalwarp", tile.name);
    }
    let mut corners = [[0.0; 2]; 2];
    for (axis, (origin, step)) in [(0, 1), (3, 5)].into_iter().enumerate() {
        let (start, count) = ((transform[origin] - grid[origin]) / grid[step], tile.size[axis] as f64);
        if !(-MISFIT..=MISFIT).contains(&((transform[step] / grid[step] - 1.0) * count)) {
            return Err(unlike(first, tile, "sizes of cell"));
        }
        if !(-MISFIT..=MISFIT).contains(&(start - start.round())) {
            return Err(unlike(first, tile, "alignments of their cells"));
        }
        (corners[0][axis], corners[1][axis]) = (start.round(), start.round() + count - 1.0);
    }
    Ok(corners)
}

/// Fails if the middle of one tile lies in another. Two rasters of one place are not tiles: they may be a terrain model
/// and a surface model.
fn refuse_if_stacked(tile_boxes: &RTree<TileBox>, tiles: &[Description]) -> Result<()> {
    for tile in tile_boxes {
        let (least, most) = (tile.geom().lower(), tile.geom().upper());
        let middle = [(least[0] + most[0]) / 2.0, (least[1] + most[1]) / 2.0];
        if let Some(other) = tile_boxes.locate_all_at_point(middle).find(|other| other.data != tile.data) {
            let [a, b] = [tile.data.min(other.data), tile.data.max(other.data)].map(|number| &tiles[number].name);
            fail!(Input, "{a} and {b} cover the same ground, so they are not tiles of one raster; name one of them");
        }
    }
    Ok(())
}

impl Mosaic {
    /// Returns tile `number`, opening it if need be. The least recently used tile is closed to make room.
    fn tile(&self, number: usize) -> Result<Description> {
        let mut open = lock(&self.open);
        let tile = match open.iter().position(|(known, _)| *known == number) {
            Some(place) => open.remove(place).1,
            None => open_one(&self.tiles[number], &self.options)?,
        };
        if open.len() == MAX_OPEN {
            open.remove(0);
        }
        open.push((number, tile.clone()));
        Ok(tile)
    }
}

impl Cells for Mosaic {
    /// Reads a window. Where tiles overlap, a cell comes from the first tile, by name, that has a value for it.
    fn read(&self, corner: [usize; 2], size: [usize; 2], values: &mut [f64]) -> Result<()> {
        values.fill(f64::NAN);
        let last = [0, 1].map(|axis| corner[axis] + size[axis] - 1);
        let window = rstar::AABB::from_corners(corner.map(|at| at as f64), last.map(|at| at as f64));
        let mut intersecting: Vec<&TileBox> = self.tile_boxes.locate_in_envelope_intersecting(window).collect();
        intersecting.sort_by_key(|tile_box| tile_box.data);
        for tile_box in intersecting {
            let [origin, end] = [tile_box.geom().lower(), tile_box.geom().upper()].map(|at| at.map(|k| k as usize));
            let from = [0, 1].map(|axis| corner[axis].max(origin[axis]));
            let [width, height] = [0, 1].map(|axis| last[axis].min(end[axis]) - from[axis] + 1);
            let (tile, mut part) =
                (self.tile(tile_box.data)?, memory::collect(std::iter::repeat_n(0.0, width * height))?);
            tile.cells.read([from[0] - origin[0], from[1] - origin[1]], [width, height], &mut part)?;
            let is_void = |raw: f64| tile.is_near(raw, self.options.nodata.or(tile.nodata));
            for (row, line) in part.chunks(width).enumerate() {
                let into = &mut values[(from[1] - corner[1] + row) * size[0] + from[0] - corner[0]..];
                let unfilled = into.iter_mut().zip(line).filter(|(value, raw)| value.is_nan() && !is_void(**raw));
                unfilled.for_each(|(value, raw)| *value = *raw);
            }
        }
        Ok(())
    }
}

/// A placeholder for the cells of a tile that has been described and then closed.
struct Closed;

impl Cells for Closed {
    fn read(&self, _: [usize; 2], _: [usize; 2], _: &mut [f64]) -> Result<()> {
        fail!(Internal, "a tile was read without being opened")
    }
}
