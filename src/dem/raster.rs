//! The public face of a raster.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file;
use super::grid::{Cells, Description, Grid};
use crate::error::{Result, fail};
use crate::options::Options;

/// An elevation raster. Clones share the open file, and any number of threads may use one.
#[derive(Clone)]
pub struct Raster {
    pub(super) ground: Arc<Grid>,
    pub(super) obstacles: Option<Arc<Grid>>,
}

impl Raster {
    /// Opens anything that GDAL does, or a raster inside a `.zip` or `.gz` file. No cell is read yet.
    ///
    /// It uses the options `band`, `z_unit`, `dem_crs` and `nodata`.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        options.validate()?;
        Self::new(file::open(path.as_ref(), options)?, options)
    }

    /// Wraps elevations that are already in memory, row by row, with NaN for a void.
    ///
    /// `geotransform` is GDAL's. It uses the options `z_unit`, `dem_crs` and `nodata`.
    pub fn from_grid(
        elevations: Vec<f64>,
        width: usize,
        height: usize,
        geotransform: [f64; 6],
        options: &Options,
    ) -> Result<Self> {
        options.validate()?;
        if elevations.is_empty() || width.checked_mul(height) != Some(elevations.len()) {
            fail!(Input, "a grid of {width} by {height} cells cannot be made of {} elevations", elevations.len());
        }
        if let Some(index) = elevations.iter().position(|z| z.is_infinite() && Some(*z) != options.nodata) {
            fail!(
                Input,
                "column {}, row {} of the grid is infinite; mark a void with NaN",
                index % width,
                index / width
            );
        }
        let about = Description {
            name: "the grid".into(),
            size: [width, height],
            transform: geotransform,
            crs: None,
            nodata: None,
            single_precision: false,
            scale: 1.0,
            offset: 0.0,
            unit: String::new(),
            files: Vec::new(),
            warnings: Vec::new(),
            cells: Arc::new(InMemory { elevations, width }),
        };
        Self::new(about, options)
    }

    fn new(about: Description, options: &Options) -> Result<Self> {
        Ok(Self { ground: Arc::new(Grid::new(about, options)?), obstacles: None })
    }

    /// The same ground, with a surface model of trees and buildings that blocks sight.
    ///
    /// `surface` holds elevations, not heights above the ground. It may have another grid and CRS.
    /// If it states no CRS, or no unit, it has the ground's.
    pub fn with_obstacles(&self, surface: &Raster) -> Self {
        let surface = match surface.ground.z_unit {
            (unit, "default") if unit != self.ground.z_unit.0 => {
                Arc::new(surface.ground.in_unit((self.ground.z_unit.0, "dem")))
            }
            _ => surface.ground.clone(),
        };
        Self { ground: self.ground.clone(), obstacles: Some(surface) }
    }

    /// The files that it reads.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.grids().flat_map(|grid| &grid.about.files)
    }

    pub(super) fn grids(&self) -> impl Iterator<Item = &Grid> {
        [&self.ground].into_iter().chain(&self.obstacles).map(Arc::as_ref)
    }
}

impl std::fmt::Debug for Raster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Raster").field(&self.ground.about.name).finish()
    }
}

struct InMemory {
    elevations: Vec<f64>,
    width: usize,
}

impl Cells for InMemory {
    fn read(&self, corner: [usize; 2], size: [usize; 2], values: &mut [f64]) -> Result<()> {
        for (row, line) in values.chunks_mut(size[0]).enumerate() {
            line.copy_from_slice(&self.elevations[(corner[1] + row) * self.width + corner[0]..][..size[0]]);
        }
        Ok(())
    }
}
