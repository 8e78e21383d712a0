//! A line on the map.

use std::sync::Arc;

use geo_types::LineString;

use crate::chain::within_limit;
use crate::error::{Number, Result, fail};
use crate::support::memory;

/// A road, pipeline, fence or river. If it ends where it starts, it is a ring.
#[derive(Clone, Debug)]
pub struct Line {
    pub(crate) name: String,
    /// No two in a row are the same.
    pub(crate) vertices: Vec<[f64; 2]>,
    pub(crate) crs: Option<Arc<str>>,
    /// Its place among the lines of its source.
    pub(crate) id: usize,
    /// The id that its source gives its feature.
    pub(crate) fid: Option<u64>,
    /// How much a metre of it counts in a siting.
    pub(crate) weight: Option<f64>,
    /// It is from a file that states no CRS.
    pub(crate) lacks_crs: bool,
    /// It is one of a feature's parts that touch, and that do not run end to start.
    pub(crate) parts_touch: bool,
    /// The files that it was read from.
    pub(crate) files: Arc<[std::path::PathBuf]>,
}

impl Line {
    /// Makes a line whose coordinates are x then y (longitude first) in `crs`, or else in the CRS of
    /// the `line_crs` option or of the raster that it is laid on.
    pub fn new(line: &LineString, crs: Option<&str>) -> Result<Self> {
        Self::from_vertices(memory::collect(line.0.iter().map(|at| [at.x, at.y]))?, crs.map(Arc::from))
    }

    /// Like [`Line::new`], from two arrays.
    pub fn from_coordinates(x: &[f64], y: &[f64], crs: Option<&str>) -> Result<Self> {
        if x.len() != y.len() {
            fail!(Input, "there are {} x coordinates but {} y coordinates", x.len(), y.len());
        }
        Self::from_vertices(memory::collect(x.iter().zip(y).map(|(&x, &y)| [x, y]))?, crs.map(Arc::from))
    }

    pub(crate) fn from_vertices(mut vertices: Vec<[f64; 2]>, crs: Option<Arc<str>>) -> Result<Self> {
        within_limit(vertices.len() as f64, "split it")?;
        if let Some(index) = vertices.iter().position(|at| !(at[0].abs() <= 1e12 && at[1].abs() <= 1e12)) {
            let [x, y] = vertices[index].map(Number);
            fail!(Input, "vertex {index} is at ({x}, {y}); coordinates must be finite numbers within ±1e12");
        }
        vertices.dedup();
        if vertices.len() < 2 {
            fail!(Input, "a line needs at least two different vertices, and this has {}", vertices.len());
        }
        Ok(Self {
            name: "line".into(),
            vertices,
            crs,
            id: 0,
            fid: None,
            weight: None,
            lacks_crs: false,
            parts_touch: false,
            files: Arc::default(),
        })
    }

    /// Gives it the name that its profile and plan will carry.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Says how much a metre of it counts in a siting's `covered`, in place of 1.
    pub fn with_weight(self, weight: f64) -> Result<Self> {
        Ok(Self { weight: Some(crate::options::non_negative("the weight", weight)?), ..self })
    }
}
