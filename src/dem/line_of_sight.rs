//! Testing one sight line between two points of the map.

use super::Raster;
use super::crs::Frame;
use super::footprints::Region;
use crate::chain::mix;
use crate::error::{Number, Result, fail};
use crate::options::Options;
use crate::sight::terrain::{Cause, End, require_within_limit};
use crate::support::progress::Control;

/// The first thing that stops a sight line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstruction {
    /// The horizontal distance from the eye, in metres.
    pub distance: f64,
    /// The x and y of the obstruction, in the CRS of the sight line's two ends.
    pub position: [f64; 2],
    /// The elevation of the surface there, in metres; NaN for a void.
    pub elevation: f64,
    /// The kind of thing that is in the way.
    pub cause: Cause,
}

impl Raster {
    /// Looks from a mast at `from` to a target at `to`, and returns what is first in the way, or
    /// `None` if the target is seen.
    ///
    /// The points are x then y in the `line_crs` option's CRS, or else the raster's. It also uses
    /// `mast`, `target`, `curvature`, `refraction`, `voids` and `sea_level`; range plays no part.
    pub fn line_of_sight(&self, from: [f64; 2], to: [f64; 2], options: &Options) -> Result<Option<Obstruction>> {
        options.validate()?;
        if options.sea_level.is_some_and(|level| self.sea_level() != Some(level)) {
            return self.with_sea_level(options.sea_level).line_of_sight(from, to, options);
        }
        require_within_limit([options.mast, options.target])?;
        let (grid, control) = (&*self.ground, &Control::silent());
        let frame =
            if options.line_crs.is_some() { Frame::parse(options.line_crs.as_deref())? } else { grid.frame.clone() };
        let mut points = [from, to];
        frame.transform(&grid.frame, &mut points)?;
        let start = grid.cell(points[0], None);
        let cells = [start, grid.cell(points[1], Some(start))];
        let ground = grid.sample(&cells, &mut drop, control)?;
        if let Some(end) = ground.iter().position(|z| z.is_nan()) {
            let ([x, y], fault) =
                ([from, to][end].map(Number), if grid.holds(cells[end]) { "on a void of" } else { "off" });
            fail!(Input, "the {} at ({x}, {y}) is {fault} {}", ["eye", "target"][end], grid.about.name);
        }
        let ground_points = self.ground_points(&cells, &ground, control)?;
        let mut region = Region::default();
        region.add_line(&cells, f64::INFINITY, grid)?;
        let scene = self.scene(&region, options, &mut drop, control)?;
        let ends = [
            End { ground_point: &ground_points[0], height: options.mast },
            End { ground_point: &ground_points[1], height: options.target },
        ];
        let Some(found) = scene.first_obstruction(ends)? else { return Ok(None) };
        let mut position = [grid.point(found.cell)];
        grid.frame.transform(&frame, &mut position)?;
        let distance = mix(0.0, scene.distance(&ground_points[0], &ground_points[1]), found.share);
        Ok(Some(Obstruction { distance, position: position[0], elevation: found.elevation, cause: found.cause }))
    }
}
