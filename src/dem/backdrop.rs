//! Reading the background of a drawn map: the ground, trees, surface model and buildings. Coordinates are in the CRS of
//! the results.

use super::Basemap;
use super::footprints::frame_of;
use super::grid::{Grid, bounds};
use crate::error::Result;
use crate::sight::terrain::Cell;
use crate::support::progress::Control;

impl Basemap {
    fn values_at(&self, grid: &Grid, points: &[[f64; 2]]) -> Result<Vec<f64>> {
        let mut points = points.to_vec();
        self.frame.transform(&self.raster.ground.frame, &mut points)?;
        self.raster.ground.frame.transform(&grid.frame, &mut points)?;
        let cells: Vec<Cell> = points.into_iter().map(|point| grid.cell(point, None)).collect();
        grid.sample(&cells, &mut drop, &Control::silent())
    }

    pub(crate) fn ground_at(&self, points: &[[f64; 2]]) -> Result<Vec<f64>> {
        self.values_at(&self.raster.ground, points)
    }

    /// Returns the heights of the tallest canopy, and of the surface model, above `ground` at `points`. Each is `None`
    /// if there is no such raster.
    pub(crate) fn standing_at(&self, points: &[[f64; 2]], ground: &[f64]) -> Result<[Option<Vec<f64>>; 2]> {
        let mut trees: Option<Vec<f64>> = None;
        for canopy in &self.raster.canopies {
            let heights = self.values_at(&canopy.grid, points)?;
            trees = Some(
                trees.map_or(heights.clone(), |others| heights.iter().zip(others).map(|(a, b)| a.max(b)).collect()),
            );
        }
        let surface = self.raster.obstacles.as_ref().map(|surface| self.values_at(surface, points)).transpose()?;
        Ok([trees, surface.map(|tops| tops.iter().zip(ground).map(|(top, ground)| top - ground).collect())])
    }

    /// Visits the rings of at least the buildings in the bounding box of `around`.
    pub(crate) fn each_building(&self, around: &[[f64; 2]], visit: &mut dyn FnMut(Vec<Vec<[f64; 2]>>)) -> Result<()> {
        for source in self.raster.footprints.iter().flat_map(|footprints| &footprints.sources) {
            let (frame, mut around) = (frame_of(&**source, &self.raster.ground)?, around.to_vec());
            self.frame.transform(&frame, &mut around)?;
            source.each(Some(bounds(around)), &mut |mut footprint| {
                footprint.rings.iter_mut().try_for_each(|ring| frame.transform(&self.frame, ring))?;
                footprint.height.inspect(|_| visit(footprint.rings));
                Ok(Some(f64::NAN))
            })?;
        }
        Ok(())
    }
}
