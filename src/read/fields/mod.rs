//! Interprets the fields of a source. Each reader takes the fields that it knows by name, and says in an
//! [`Input`](crate::Input) which those were, and which were not used.

mod columns;
mod filled;
pub(super) mod tags;

pub(super) use super::table::names::key_of;
pub(super) use columns::{Quantity, is_in_the_rasters_unit, names_a_target_height};
pub(super) use filled::FilledFields;

/// GDAL gives every placemark of KML these fields, which say only how it is drawn.
pub(super) const OF_DRAWING: [&str; 7] =
    ["altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "pin_height"];

/// Parses a yes or a no, as OpenStreetMap, Geofabrik, GDAL and spreadsheets write them.
pub(super) fn yes_or_no(value: &str) -> Option<bool> {
    match value.trim().to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "1" | "1.0" => Some(true),
        "no" | "n" | "false" | "f" | "0" | "0.0" | "none" => Some(false),
        _ => None,
    }
}
