//! Warning about a surface model or a canopy whose values over the lines look wrong.

use super::Raster;
use super::grid::Grid;
use crate::error::Result;
use crate::message::option;
use crate::options::{Options, Voids, ZUnit};
use crate::sight::terrain::{Cell, GroundPoint};
use crate::support::progress::Control;

/// No tree is taller than this many metres.
const TALLEST_TREE: f64 = 130.0;

/// A forest is seldom this many metres tall throughout.
const TALL_FOREST: f64 = 45.0;

/// Two models of one place that differ by this many metres throughout do not share a datum.
const DATUM_SHIFT: f64 = 3.0;

impl Raster {
    /// Warns of whatever looks wrong with the surface model and the canopies at `ground_points`.
    pub(crate) fn check_obstacles(
        &self,
        ground_points: &[GroundPoint],
        options: &Options,
        warn: &mut dyn FnMut(String),
        control: &Control,
    ) -> Result<()> {
        if let Some(surface) = &self.obstacles {
            check_surface(surface, &heights_over(ground_points, surface, 1, control)?, options, warn);
        }
        let canopies = Vec::from_iter(self.grids().enumerate().skip(1 + usize::from(self.obstacles.is_some())));
        for &(number, canopy) in &canopies {
            check_canopy(canopy, &heights_over(ground_points, canopy, number, control)?, warn);
        }
        check_extent(&canopies, ground_points, warn);
        Ok(())
    }
}

/// Returns the ground elevation and the value of `grid` at each ground point that has ground. `number` is the grid's
/// index among the raster's grids.
fn heights_over(
    ground_points: &[GroundPoint],
    grid: &Grid,
    number: usize,
    control: &Control,
) -> Result<Vec<(f64, f64)>> {
    let grounded = || ground_points.iter().filter(|ground_point| !ground_point.ground.is_nan());
    let cells: Vec<Cell> = grounded().map(|ground_point| ground_point.on[number].cell).collect();
    Ok(grounded().map(|ground_point| ground_point.ground).zip(grid.sample(&cells, &mut drop, control)?).collect())
}

/// Returns the percentage of `heights`, which are pairs of ground and value, that pass `test`.
fn percentage(heights: &[(f64, f64)], test: impl Fn(f64, f64) -> bool) -> f64 {
    100.0 * heights.iter().filter(|&&(ground, value)| test(ground, value)).count() as f64 / heights.len() as f64
}

fn check_surface(surface: &Grid, heights: &[(f64, f64)], options: &Options, warn: &mut dyn FnMut(String)) {
    let name = &surface.about.name;
    let missing = percentage(heights, |_, top| top.is_nan());
    if missing > 0.0 && options.voids != Voids::Bridge {
        warn(format!(
            "{name} has no data at {missing:.1}% of the samples, and missing data blocks sight; if nothing stands there, add {}",
            option("voids").set_to("bridge")
        ));
    }
    let known: Vec<(f64, f64)> = heights.iter().copied().filter(|(_, top)| !top.is_nan()).collect();
    let sunken = percentage(&known, |ground, top| top < ground - DATUM_SHIFT);
    if sunken > 50.0 {
        warn(format!(
            "{name} lies well below the ground at {sunken:.0}% of the samples that it covers; obstacles must be elevations in the ground's datum and unit, and heights above the ground go in {}",
            option("canopy")
        ));
    }
    // A true surface model comes down to the ground somewhere.
    let mut lifts: Vec<f64> = known.iter().map(|(ground, top)| top - ground).collect();
    lifts.sort_by(f64::total_cmp);
    if let Some(lift) = lifts.get(lifts.len() / 50).filter(|&&lift| lift > DATUM_SHIFT && missing < 50.0) {
        warn(format!(
            "{name} is {lift:.0} m or more above the ground everywhere on the line, which is buried under it; it may have another vertical datum, or another unit (see {})",
            option("obstacles-z-unit")
        ));
    }
}

fn check_canopy(canopy: &Grid, heights: &[(f64, f64)], warn: &mut dyn FnMut(String)) {
    let remedy = &format!(
        "a canopy holds heights above the ground, and a surface of elevations goes in {}",
        option("obstacles")
    );
    let (name, known) =
        (&canopy.about.name, Vec::from_iter(heights.iter().copied().filter(|(_, height)| !height.is_nan())));
    let too_tall = percentage(heights, |_, height| height > TALLEST_TREE);
    if too_tall > 0.0 {
        warn(format!("{name} is over {TALLEST_TREE} m at {too_tall:.1}% of the samples, and no tree is; {remedy}"));
    } else if is_like_a_surface(&known) {
        warn(format!("{name} follows the ground's elevation along the line, and is added to it; {remedy}"));
    }
    if let (unit, "dem") = canopy.z_unit
        && unit != ZUnit::Metre
    {
        warn(format!(
            "{name} states no unit, so its trees are taken to be in {unit}, like the ground; state theirs with {}",
            option("canopy-z-unit").set_to("m")
        ));
    }
}

/// Returns whether a canopy's values look like a surface model, which is nowhere under the ground. On high ground no
/// forest is that tall. On low ground, a surface model comes down to the ground's elevation where a canopy would come
/// down to 0.
fn is_like_a_surface(heights: &[(f64, f64)]) -> bool {
    let is_on_high_ground = percentage(heights, |ground, _| ground > TALL_FOREST) > 50.0;
    let meets_the_ground = percentage(heights, |ground, top| ground > DATUM_SHIFT && (top - ground).abs() < 0.5) > 20.0;
    percentage(heights, |ground, top| top > ground - DATUM_SHIFT) > 95.0 && (is_on_high_ground || meets_the_ground)
}

/// Warns if any ground point lies outside all of `canopies`. Each canopy is paired with its index among the raster's
/// grids.
fn check_extent(canopies: &[(usize, &Grid)], ground_points: &[GroundPoint], warn: &mut dyn FnMut(String)) {
    let is_on_one =
        |ground_point: &&GroundPoint| canopies.iter().any(|(number, grid)| grid.holds(ground_point.on[*number].cell));
    let names = Vec::from_iter(canopies.iter().map(|(_, grid)| grid.about.name.as_str())).join(" or ");
    let grounded = || ground_points.iter().filter(|ground_point| !ground_point.ground.is_nan());
    match grounded().filter(is_on_one).count() {
        count if canopies.is_empty() || count == grounded().count() => {}
        0 => warn(format!("the line is nowhere on {names}, so no tree stands over it; if some should, check its CRS")),
        _ => warn(format!(
            "part of the line is not on {names}, so no tree stands over that part; if some should, give a {} that reaches it",
            option("canopy")
        )),
    }
}
