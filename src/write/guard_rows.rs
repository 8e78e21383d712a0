//! What the guards' rows get in a file, so that they read back rightly after they are edited.

use std::sync::Arc;

use super::Format;
use super::job_file::JobOfOutput;
use crate::dem::crs::Frame;
use crate::error::Result;
use crate::read::marks::{JOB_ID, PIN_HEIGHT};
use crate::results::tables::{Column, ColumnType, Row, Schema, Value};

#[derive(Default)]
pub(super) struct GuardRows {
    /// The place of the column `job`, with the name of the file that has the job.
    job: Option<(usize, String)>,
    job_id: Option<String>,
    /// In CSV, which has no other place for it, the CRS of `x` and `y`.
    crs: Option<String>,
    /// In KML, the place of the column `mast`.
    mast: Option<usize>,
}

impl GuardRows {
    /// Adds to `schema` the columns that `format` needs.
    pub fn new(schema: &mut Schema, format: Format, crs: Option<&Arc<str>>, job: &JobOfOutput) -> Result<Self> {
        let place_of = |name: &str| schema.columns.iter().position(|column| column.name == name);
        let crs = Frame::parse(crs.filter(|_| format == Format::Csv).map(|crs| &**crs))?.shortest_name();
        let rows = Self {
            job: place_of("job").zip(job.file_name.clone()),
            job_id: job.file_name.as_ref().and(job.saved.history.id.clone()),
            crs: (format == Format::Csv).then(|| crs.unwrap_or_default()),
            mast: place_of("mast").filter(|_| format.is_kml()),
        };
        let column = |name, kind| Column { name, kind, is_optional: false, unit: "", description: "" };
        schema.columns.extend(rows.job_id.as_ref().map(|_| column(JOB_ID, ColumnType::Text)));
        schema.columns.extend(rows.crs.as_ref().map(|_| column("crs", ColumnType::Text)));
        schema.columns.extend(rows.mast.map(|_| column(PIN_HEIGHT, ColumnType::Real)));
        Ok(rows)
    }

    pub fn complete(&self, row: &mut Row) {
        if let Some((place, file)) = &self.job {
            row.values[*place] = Value::Text(file.clone());
        }
        row.values.extend(self.job_id.clone().map(Value::Text));
        row.values.extend(self.crs.clone().map(Value::Text));
        row.values.extend(self.mast.map(|place| row.values[place].clone()));
    }
}
