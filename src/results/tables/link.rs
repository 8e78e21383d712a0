//! The tables of a link.

use super::GeometryType::LineString;
use super::plan::{LINE_ID, LINE_NAME};
use super::{DECIBELS, DEGREES, Declaration, Listing, METRES, NO_UNIT, Table, find_table, inputs, messages};
use crate::error::Result;
use crate::results::{Link, PathLoss};

type Declare = for<'a> fn(&'a Link, usize) -> Table<'a>;

const TABLES: &[Listing<Declare>] = &[
    Listing { name: "links", rows: "The hop, in one row.", declare: links },
    Listing { name: "inputs", rows: inputs::ROWS, declare: |link, _| inputs::table(&link.job) },
    Listing { name: "messages", rows: messages::ROWS, declare: |link, _| messages::table(&link.warnings, &[]) },
];

impl Link {
    /// Returns one of its tables, such as `links`. The table `tables` lists them all.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        self.table_of_line(name, self.profile.id)
    }

    pub(crate) fn table_of_line(&self, name: &str, line_id: usize) -> Result<Table<'_>> {
        find_table(TABLES, name, |declare| Ok(declare(self, line_id)))
    }
}

/// Adds the columns of a hop's path loss.
pub(crate) fn losses<'a, T: Copy + Send + Sync + 'a>(
    hops: Declaration<'a, T>,
    of: fn(T) -> PathLoss,
) -> Declaration<'a, T> {
    hops.column("loss", DECIBELS, "Its path loss, with a frequency from 30 to 6000 MHz.", move |hop| of(hop).loss)
        .column("free_space_loss", DECIBELS, "What that would be with nothing in the way.", move |hop| {
            of(hop).free_space_loss
        })
        .column("fade_margin", DECIBELS, "The option link-max-loss less its loss.", move |hop| of(hop).fade_margin)
}

fn links(link: &Link, line_id: usize) -> Table<'_> {
    let links = Declaration::of([link])
        .geometry(LineString, |link| {
            link.profile.positions().map_or(Vec::new(), |all| vec![all[0], all[all.len() - 1]])
        })
        .column("line", NO_UNIT, LINE_NAME, |link| link.profile.name())
        .column("length", METRES, "The hop's horizontal length.", |link| link.length)
        .column("in_sight", NO_UNIT, "The mast tops see each other.", |link| link.in_sight)
        .column("clear", NO_UNIT, "The Fresnel zone is clear, with half of the option margin to spare.", |link| {
            link.clear
        })
        .column("least_clearance", METRES, "The least height of the line of sight over what is under it.", |link| {
            link.least_clearance
        })
        .column("least_ratio", NO_UNIT, "The least clearance over the zone's radius, with a frequency.", |link| {
            link.least_ratio
        })
        .column(
            "at",
            METRES,
            "How far from the first point that is; or with no frequency, the least clearance.",
            |link| link.at,
        )
        .column("mast", METRES, "The height of the first mast.", |link| link.mast)
        .column("far_mast", METRES, "The height of the last.", |link| link.far_mast)
        .column(
            "far_mast_needed",
            METRES,
            "The least far mast that makes it clear, unless the fault is at the first.",
            |link| link.far_mast_needed,
        )
        .column("line_id", NO_UNIT, LINE_ID, move |_| line_id)
        .column("margin", METRES, "How much higher all under it could be, unless the fault is at a mast.", |link| {
            link.margin
        })
        .column("azimuth", DEGREES, "The first antenna's bearing from true north, on a DEM.", |link| link.azimuth)
        .column("far_azimuth", DEGREES, "The last antenna's.", |link| link.far_azimuth)
        .column("elevation_angle", DEGREES, "How far above the horizontal the first antenna points.", |link| {
            link.elevation_angle
        })
        .column("far_elevation_angle", DEGREES, "How far above it the last one points.", |link| {
            link.far_elevation_angle
        });
    losses(links, |link| link.signal).done()
}
