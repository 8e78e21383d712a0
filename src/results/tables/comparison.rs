//! The tables of a comparison.

use super::GeometryType::{LineString, MultiPolygon, Point};
use super::{Declaration, Geometry, Listing, METRES, MONEY, NO_UNIT, SHARE, SQUARE_METRES, Table};
use super::{find_table, inputs, messages};
use crate::error::Result;
use crate::results::{ComparedPlan, Comparison, CoverageChange};

type Declare = for<'a> fn(&'a Comparison) -> Table<'a>;

#[rustfmt::skip]
const TABLES: &[Listing<Declare>] = &[
    Listing { name: "summary", rows: "The job that judged the plans, in one row.", declare: summary },
    Listing { name: "plans", rows: "Each plan, beside the first.", declare: plans },
    Listing { name: "differences", rows: "Each plan's value of each option in which the jobs differ.", declare: differences },
    Listing { name: "changed_guards", rows: "Each guard in which a plan differs from the first.", declare: guards },
    Listing { name: "changed_lines", rows: "Each stretch of line that a plan gains or loses.", declare: lines },
    Listing { name: "changed_points", rows: "Each point that a plan gains or loses.", declare: points },
    Listing { name: "changed_ground", rows: "The areas' ground that a plan gains, and that it loses.", declare: ground },
    Listing { name: "inputs", rows: inputs::ROWS, declare: |comparison| inputs::table_of(comparison.inputs()) },
    Listing { name: "messages", rows: messages::ROWS, declare: warnings },
];

const PLAN: &str = "The plan's name.";

impl Comparison {
    /// Returns one of its tables, such as `plans`. The table `tables` lists them all.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        find_table(TABLES, name, |declare| Ok(declare(self)))
    }
}

fn summary(comparison: &Comparison) -> Table<'_> {
    Declaration::of([&comparison.plans[0].siting])
        .column("assumptions", NO_UNIT, "The model that was used, in one line.", |first| first.job().assumptions())
        .column("crs", NO_UNIT, "The CRS of its coordinates, as WKT.", |first| first.crs().unwrap_or_default())
        .done()
}

fn plans(comparison: &Comparison) -> Table<'_> {
    Declaration::of(&comparison.plans)
        .column("name", NO_UNIT, "The name that it was given, or else that of its file.", |plan| plan.name.as_str())
        .column("count", NO_UNIT, "How many guards it has, existing ones too.", |plan| plan.count)
        .column(
            "cost",
            MONEY,
            "Its cost, unless that is in another currency, or only other plans have prices.",
            |plan| plan.cost,
        )
        .column("covered", SHARE, "The share that it covers.", |plan| plan.covered)
        .column("checked", SHARE, "The same, with areas as they were checked.", |plan| plan.checked)
        .column("firm", SHARE, "The mean of the shares that it covers with each margin.", |plan| plan.firm)
        .column("added", NO_UNIT, "Its guards that the first plan lacks.", |plan| plan.added.join(";"))
        .column("removed", NO_UNIT, "The first plan's guards that it lacks.", |plan| plan.removed.join(";"))
        .column("moved", NO_UNIT, "The guards that stand elsewhere.", |plan| plan.moved.join(";"))
        .column("refitted", NO_UNIT, "Those that stay, with another mast or other cameras.", |plan| {
            plan.refitted.join(";")
        })
        .column("rejected", NO_UNIT, "Those that stand at or near a site which another plan has rejected.", |plan| {
            plan.rejected.join(";")
        })
        .column("gained", SHARE, "The share that it covers and the first plan does not.", |plan| plan.gained)
        .column("lost", SHARE, "The share that the first plan covers and it does not.", |plan| plan.lost)
        .done()
}

fn differences(comparison: &Comparison) -> Table<'_> {
    let rows = comparison.differences.iter().flat_map(|difference| {
        comparison.plans.iter().zip(&difference.values).map(move |(plan, value)| (difference, plan, value))
    });
    Declaration::of(rows)
        .column("option", NO_UNIT, "The option's name.", |(difference, ..)| difference.option)
        .column("plan", NO_UNIT, PLAN, |(_, plan, _)| plan.name.as_str())
        .column("value", NO_UNIT, "Its value in that plan's own job, if the plan holds one.", |(.., value)| {
            value.clone()
        })
        .column("judged_by", NO_UNIT, "Its value in the job that judged them, if it is used.", |(difference, ..)| {
            difference.judged_by.clone()
        })
        .done()
}

fn guards(comparison: &Comparison) -> Table<'_> {
    Declaration::of(comparison.plans.iter().flat_map(|plan| plan.changes.guards.iter().map(move |guard| (plan, guard))))
        .geometry(Point, |(_, guard)| vec![guard.at])
        .column("plan", NO_UNIT, PLAN, |(plan, _)| plan.name.as_str())
        .column("change", NO_UNIT, "One of added, removed, moved and refitted.", |(_, guard)| guard.kind.word())
        .column("name", NO_UNIT, "The guard's name.", |(_, guard)| guard.name.as_str())
        .column("moved_by", METRES, "How far it is moved.", |(_, guard)| guard.moved_from.map(|(_, metres)| metres))
        .done()
}

/// Declares a row for each of the `parts` of what each plan gains, and of what it loses.
fn of_coverage<'a, Part: Copy + Send + Sync + 'a, Parts: IntoIterator<Item = Part>>(
    comparison: &'a Comparison,
    parts: impl Fn(&'a CoverageChange) -> Parts,
) -> Declaration<'a, (&'a ComparedPlan, &'static str, Part)> {
    let sets = |plan: &'a ComparedPlan| [(plan, "gained", &plan.changes.gained), (plan, "lost", &plan.changes.lost)];
    let rows = |(plan, change, set)| parts(set).into_iter().map(move |part| (plan, change, part));
    Declaration::of(comparison.plans.iter().flat_map(sets).flat_map(rows))
        .column("plan", NO_UNIT, PLAN, |(plan, ..): (&ComparedPlan, _, _)| plan.name.as_str())
        .column("change", NO_UNIT, "Either gained or lost.", |(_, change, _)| change)
}

fn lines(comparison: &Comparison) -> Table<'_> {
    of_coverage(comparison, |change| change.stretches.iter().copied())
        .geometry(LineString, |(plan, _, (line, from, to))| plan.siting.line(line).profile.path(from, to))
        .column("line_id", NO_UNIT, "The line's place among those of its source, from 0.", |(.., (line, ..))| line)
        .column("from", METRES, "The distance along the line at which it starts.", |(.., (_, from, _))| from)
        .column("to", METRES, "The distance at which it ends.", |(.., (.., to))| to)
        .done()
}

fn points(comparison: &Comparison) -> Table<'_> {
    of_coverage(comparison, |change| &change.points)
        .geometry(Point, |(.., (_, at))| vec![*at])
        .column("name", NO_UNIT, "The point's name.", |(.., (name, _))| name.as_str())
        .done()
}

fn ground(comparison: &Comparison) -> Table<'_> {
    of_coverage(comparison, |change| Some(change).filter(|change| !change.ground.is_empty()))
        .geometry(MultiPolygon, |(.., change)| Geometry::from(&change.ground))
        .column("area", SQUARE_METRES, "Its size, going by the samples.", |(.., change)| change.area)
        .done()
}

fn warnings(comparison: &Comparison) -> Table<'_> {
    messages::table(&comparison.warnings, &[])
}
