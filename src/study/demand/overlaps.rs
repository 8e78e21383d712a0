//! Shares out the ground that areas have in common, so that it counts once.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::targets::Area;
use crate::dem::{AreaOfInterest, Basemap, Survey, bounds};
use crate::error::Result;
use crate::support::progress::Control;

/// An overlay rounds its coordinates, so neighbours may seem to overlap by this share of their size.
const ROUNDING: f64 = 1e-6;

/// Sets what counts for each of `areas`. Common ground counts for the area of the greatest weight, or else for the first.
pub(super) fn share_out(areas: &mut [Area], ignored: &AreaOfInterest, map: &Basemap, control: &Control) -> Result<()> {
    let box_of = |(index, area): (usize, &Area)| {
        let [columns, rows] = bounds(area.aoi.polygons().flatten().flatten().map(|cell| cell.0));
        GeomWithData::new(Rectangle::from_corners([columns[0], rows[0]], [columns[1], rows[1]]), index)
    };
    let boxes = Vec::from_iter(areas.iter().enumerate().map(box_of));
    let tree = RTree::bulk_load(boxes.clone());
    for (index, around) in boxes.iter().enumerate() {
        control.tick()?;
        let rank = |index: usize| (areas[index].target.weight.unwrap_or(1.0), std::cmp::Reverse(index));
        let ahead =
            tree.locate_in_envelope_intersecting(around.envelope()).filter(|other| rank(other.data) > rank(index));
        let overlapping = AreaOfInterest::joined(ahead.map(|other| &areas[other.data].aoi));
        if overlapping.is_empty() {
            continue;
        }
        let area = &mut areas[index];
        let counted = area.aoi.survey(&AreaOfInterest::joined([ignored, &overlapping]), map)?;
        if counted.whole < (1.0 - ROUNDING) * area.size.whole {
            let nothing = Survey { whole: 0.0, on_the_raster: 0.0, inside: None };
            area.counted = if counted.whole > ROUNDING * area.size.whole { counted } else { nothing };
            area.overlapping = overlapping;
        }
    }
    Ok(())
}
