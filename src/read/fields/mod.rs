//! Interprets the fields of a source, and makes sure that no field which matters is dropped in silence.
//!
//! Every reader works in the same way. It takes the fields that it knows. Each other field may have a [`FieldMeaning`],
//! going by its name, and the reader notes it in an [`UnusedFields`] if that meaning could change the answer. The noted
//! fields become warnings, each with the option that would use the field.

mod columns;
mod meaning;
pub(super) mod tags;
mod unused;

pub(super) use columns::Quantity;
pub(super) use meaning::{FieldMeaning, key_of};
pub(super) use unused::{UnusedField, UnusedFields};

/// Parses a yes or a no, as OpenStreetMap, Geofabrik, GDAL and spreadsheets write them.
pub(super) fn yes_or_no(value: &str) -> Option<bool> {
    match value.trim().to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "1" | "1.0" => Some(true),
        "no" | "n" | "false" | "f" | "0" | "0.0" | "none" => Some(false),
        _ => None,
    }
}
