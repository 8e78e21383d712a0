//! Setting targets on the raster, at their heights above the ground or above what stands on it.

use super::Basemap;
use crate::error::Result;
use crate::options::Base;
use crate::sight::terrain::{Cell, End, LineOfSight};
use crate::support::progress::Control;

/// Visits the ground point and the height above the ground of a target at each of some positions on the raster. `height_of`
/// gives that above its base.
pub(crate) fn each_target(
    cells: &[Cell],
    height_of: impl Fn(usize) -> (f64, Base),
    (map, line_of_sight): (&Basemap, &mut LineOfSight),
    control: &Control,
    mut visit: impl FnMut(usize, End, &mut LineOfSight) -> Result<()>,
) -> Result<()> {
    map.raster.each_ground_point((cells, map.cell_size), control, |index, mut ground_point| {
        if !ground_point.ground.is_nan() {
            ground_point.ground = line_of_sight.ground_under(&ground_point)?;
        }
        let (height, base) = height_of(index);
        let base_height = if base == Base::Top { line_of_sight.top_over(&ground_point)? } else { 0.0 };
        visit(index, End { ground_point: &ground_point, height: base_height + height }, line_of_sight)
    })
}
