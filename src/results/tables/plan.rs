//! The tables of a plan along one line, and of a profile.
//!
//! Each takes the line's id apart from the result, for a file that gathers several results numbers their lines itself.

use super::GeometryType::{LineString, Point};
use super::{CRS, Declaration, JOB, Listing, METRES, MONEY, NO_UNIT, SHARE, Table, find_table, inputs, messages};
use crate::error::Result;
use crate::profile::Profile;
use crate::results::{Guard, Plan, Stretch};

type Declare<Of> = for<'a> fn(&'a Of, usize) -> Table<'a>;

#[rustfmt::skip]
const OF_PLANS: &[Listing<Declare<Plan>>] = &[
    Listing { name: "guards", rows: "Each guard.", declare: guards },
    Listing { name: "blind", rows: "Each blind stretch.", declare: blind },
    Listing { name: "line", rows: "The line, with its totals.", declare: line },
    Listing { name: "coverage", rows: "Each stretch that each guard watches.", declare: coverage },
    Listing { name: "sight_lines", rows: "A line from each guard to the far end of each such stretch.", declare: sight_lines },
    Listing { name: "inputs", rows: inputs::ROWS, declare: |plan, _| inputs::table(&plan.job) },
    Listing { name: "messages", rows: messages::ROWS, declare: |plan, _| messages::table(&plan.warnings, &[]) },
];

const OF_PROFILES: &[Listing<Declare<Profile>>] = &[
    Listing { name: "samples", rows: "Each sample of the ground.", declare: samples },
    Listing { name: "messages", rows: messages::ROWS, declare: |profile, _| messages::table(&profile.warnings, &[]) },
];

pub(super) const LINE_NAME: &str = "The line's name.";
pub(super) const LINE_ID: &str = "The line's place among those of its source, from 0.";

impl Plan {
    /// Returns one of its tables, such as `guards` or `blind`. The table `tables` lists them all.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        self.table_of_line(name, self.profile.id)
    }

    pub(crate) fn table_of_line(&self, name: &str, line_id: usize) -> Result<Table<'_>> {
        find_table(OF_PLANS, name, |declare| Ok(declare(self, line_id)))
    }
}

impl Profile {
    /// Returns one of its tables, such as `samples`. The table `tables` lists them all.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        self.table_of_line(name, self.id)
    }

    pub(crate) fn table_of_line(&self, name: &str, line_id: usize) -> Result<Table<'_>> {
        find_table(OF_PROFILES, name, |declare| Ok(declare(self, line_id)))
    }
}

fn guards(plan: &Plan, line_id: usize) -> Table<'_> {
    Declaration::of(&plan.guards)
        .geometry(Point, |guard| Vec::from_iter(plan.profile.position_at(guard.distance)))
        .column("line", NO_UNIT, LINE_NAME, |_| plan.profile.name())
        .column("index", NO_UNIT, "Its sample, counting those that step and the site rules added.", |guard| guard.index)
        .column("distance", METRES, "Its distance along the line.", |guard| guard.distance)
        .column("elevation", METRES, "The elevation of the ground at its foot.", |guard| guard.elevation)
        .column("x", CRS, "Its easting or longitude.", |guard| guard.x)
        .column("y", CRS, "Its northing or latitude.", |guard| guard.y)
        .column("looks", NO_UNIT, "Which way it has to look.", |guard| guard.looks.to_string())
        .column("mast", METRES, "The height of its eye above the ground.", |guard| guard.mast)
        .column("cost", MONEY, "What it adds to the plan's cost.", |guard| guard.cost)
        .column("existing", NO_UNIT, "It is built already.", |guard| guard.existing)
        .column("spare", NO_UNIT, "It could go, together with the other spare guards.", |guard| guard.spare)
        .column("moved", METRES, "How far its point was moved to stand on the line.", |guard| guard.moved)
        .column("id", NO_UNIT, "Its number through all the lines, from 1.", |guard| guard.id)
        .column("line_id", NO_UNIT, LINE_ID, move |_| line_id)
        .column("name", NO_UNIT, "The name that it came with, or else a number.", |guard| guard.name.as_str())
        .column("job", NO_UNIT, JOB, |_| plan.job.as_one_line().to_string())
        .done()
}

fn blind(plan: &Plan, line_id: usize) -> Table<'_> {
    Declaration::of(&plan.blind)
        .geometry(LineString, |blind| plan.profile.path(blind.from, blind.to))
        .column("line", NO_UNIT, LINE_NAME, |_| plan.profile.name())
        .column("from", METRES, "The distance along the line at which it starts.", |blind| blind.from)
        .column("to", METRES, "The distance at which it ends.", |blind| blind.to)
        .column("side", NO_UNIT, "The side from which it is not seen.", |blind| blind.side.to_string())
        .column("reason", NO_UNIT, "Why it is blind.", |blind| blind.reason.to_string())
        .column("line_id", NO_UNIT, LINE_ID, move |_| line_id)
        .done()
}

fn line(plan: &Plan, line_id: usize) -> Table<'_> {
    Declaration::of([plan])
        .geometry(LineString, |plan| plan.profile.positions().unwrap_or_default().to_vec())
        .column("line", NO_UNIT, LINE_NAME, |plan| plan.profile.name())
        .column("length", METRES, "Its length.", |plan| plan.profile.chain.length())
        .column("samples", NO_UNIT, "How many samples it has.", |plan| plan.profile.chain.len())
        .column("sight", NO_UNIT, "Where lines of sight ran: profile or terrain.", |plan| plan.sight.to_string())
        .column("status", NO_UNIT, "What is known of the cost.", |plan| plan.status.to_string())
        .column("count", NO_UNIT, "How many guards it has.", |plan| plan.guards.len())
        .column("cost", MONEY, "Their cost.", |plan| plan.cost)
        .column("lower_bound", MONEY, "No plan that covers as much costs less.", |plan| plan.lower_bound)
        .column("covered", SHARE, "The share that is seen from every side required.", |plan| plan.covered)
        .column("line_id", NO_UNIT, LINE_ID, move |_| line_id)
        .done()
}

/// Declares a row for each stretch that each guard watches, with no geometry yet.
fn watched(plan: &Plan, line_id: usize) -> Declaration<'_, (&Guard, &Stretch)> {
    Declaration::of(plan.guards.iter().flat_map(|guard| guard.watches.iter().map(move |stretch| (guard, stretch))))
        .column("line", NO_UNIT, LINE_NAME, |_| plan.profile.name())
        .column("guard", NO_UNIT, "The guard's index.", |(guard, _)| guard.index)
        .column("from", METRES, "The distance along the line at which it starts.", |(_, stretch)| stretch.from)
        .column("to", METRES, "The distance at which it ends.", |(_, stretch)| stretch.to)
        .column("side", NO_UNIT, "The side from which it is watched.", |(_, stretch)| stretch.side.to_string())
        .column("line_id", NO_UNIT, LINE_ID, move |_| line_id)
}

fn coverage(plan: &Plan, line_id: usize) -> Table<'_> {
    watched(plan, line_id).geometry(LineString, |(_, stretch)| plan.profile.path(stretch.from, stretch.to)).done()
}

fn sight_lines(plan: &Plan, line_id: usize) -> Table<'_> {
    let ends = |(guard, stretch): (&Guard, &Stretch)| {
        Vec::from_iter(
            [guard.distance, guard.far_end_of(stretch)].into_iter().filter_map(|at| plan.profile.position_at(at)),
        )
    };
    watched(plan, line_id).geometry(LineString, ends).done()
}

fn samples(profile: &Profile, line_id: usize) -> Table<'_> {
    let position = |sample: usize| profile.positions().map(|all| all[sample]);
    Declaration::counted(profile.chain.len(), |sample| sample)
        .geometry(Point, move |sample| Vec::from_iter(position(sample)))
        .column("line", NO_UNIT, LINE_NAME, |_| profile.name())
        .column("distance", METRES, "Its distance along the line.", |sample| profile.chain.distance[sample])
        .column("elevation", METRES, "Its elevation, unless it is a void.", |sample| {
            Some(profile.chain.elevation[sample])
        })
        .column("x", CRS, "Its easting or longitude.", move |sample| position(sample).map(|[x, _]| x))
        .column("y", CRS, "Its northing or latitude.", move |sample| position(sample).map(|[_, y]| y))
        .column("line_id", NO_UNIT, LINE_ID, move |_| line_id)
        .done()
}
