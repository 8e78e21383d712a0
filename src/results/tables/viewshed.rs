//! The tables of a viewshed.

use super::{DECIBELS, Declaration, Listing, NO_UNIT, Table, find_table, inputs, messages};
use crate::error::Result;
use crate::results::Viewshed;

type Declare = for<'a> fn(&'a Viewshed) -> Table<'a>;

const TABLES: &[Listing<Declare>] = &[
    Listing { name: "summary", rows: "The viewshed, in one row.", declare: summary },
    Listing { name: "inputs", rows: inputs::ROWS, declare: |viewshed| inputs::table(&viewshed.job) },
    Listing { name: "messages", rows: messages::ROWS, declare: |viewshed| messages::table(&viewshed.warnings, &[]) },
];

impl Viewshed {
    /// Returns one of its tables, such as `summary`. The table `tables` lists them all.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        find_table(TABLES, name, |declare| Ok(declare(self)))
    }
}

fn summary(viewshed: &Viewshed) -> Table<'_> {
    Declaration::of([viewshed])
        .column(
            "guards",
            NO_UNIT,
            "How many guards count: those that are not stranded or enclosed.",
            Viewshed::guard_count,
        )
        .column("seen_cells", NO_UNIT, "How many cells some guard sees.", Viewshed::seen_cells)
        .column("has_heights", NO_UNIT, "Its cells are least heights, and not counts.", Viewshed::has_heights)
        .column("has_losses", NO_UNIT, "Its cells are path losses, and not counts.", Viewshed::has_losses)
        .column("max_loss", DECIBELS, "The option of that name.", |viewshed| viewshed.job.options.max_loss)
        .column("crs", NO_UNIT, "The CRS of its coordinates, as WKT.", |viewshed| viewshed.crs().unwrap_or_default())
        .column("assumptions", NO_UNIT, "The model that was used, in one line.", |viewshed| viewshed.job.assumptions())
        .column("changes", NO_UNIT, "How the job differs from the one that it inherited.", |viewshed| {
            viewshed.job.changes().join(", ")
        })
        .done()
}
