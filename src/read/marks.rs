//! What writers put in a saved plan only so that it reads back rightly.

/// In KML, the height at which a guard's pin was drawn. It tells a pin that was raised from a `mast` that was edited.
pub(crate) const PIN_HEIGHT: &str = "pin_height";

/// The item of a GeoPackage layer's metadata that holds the job.
#[cfg(feature = "gdal")]
pub(crate) const JOB_ITEM: &str = "TERRAINGUARD_JOB";

/// GDAL reads an extension such as `4 mm dome` as the number 4. This invisible character goes before such a text.
pub(crate) const NOT_A_NUMBER: &str = "\u{2060}";

/// The column with the id of the job that a guard was saved with.
pub(crate) const JOB_ID: &str = "job_id";
