//! What the fields of a source say, and making sure that none which matters is dropped in silence.
//!
//! Every reader works in the same way. It takes the fields that it knows. Each other field has a [`FieldMeaning`] or none,
//! going by its name, and the reader shows it to an [`UnusedFields`] with the senses that could change its answer. Those
//! become warnings, each with the option that would use the field.

mod columns;
mod meaning;
pub(super) mod tags;
mod unused;

pub(super) use columns::Quantity;
pub(super) use meaning::{FieldMeaning, key_of};
pub(super) use unused::{UnusedField, UnusedFields};

/// What a field that is yes or no says, as OpenStreetMap, Geofabrik, GDAL and spreadsheets write it.
pub(super) fn yes_or_no(value: &str) -> Option<bool> {
    match value.trim().to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "1" | "1.0" => Some(true),
        "no" | "n" | "false" | "f" | "0" | "0.0" | "none" => Some(false),
        _ => None,
    }
}
