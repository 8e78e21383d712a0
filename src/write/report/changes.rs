//! How one plan differs from another: in words, on a map, and guard by guard.

use super::Page;
use super::coordinates::Coordinates;
use super::money::Money;
use super::table::{MAX_ROWS, TableRow};
use crate::results::{Changes, CoverageChange, GuardChangeKind, Siting, area_in_words, listed};
use crate::support::progress::Control;
use crate::write::svg::DrawnMap;
use crate::write::words::{self, counted, percent, percent_gained, percent_lost, plain_length};

/// For a revised plan, writes what has changed since the plan that it kept.
pub(super) fn since_the_kept_plan(page: &mut Page, siting: &Siting, coordinates: &Coordinates, money: &Money) {
    let Some(found) = siting.since_the_kept_plan(&Control::silent()).transpose() else { return };
    page.element("h2", "What has changed since the earlier plan");
    let (earlier, changes) = match found {
        Ok(found) => found,
        Err(error) => return page.element("p", &format!("The earlier plan could not be judged: {error}.")),
    };
    let cost = if money.is_priced { format!(", at a cost of {}", money.in_words(earlier.cost)) } else { String::new() };
    let (guards, covered) = (counted(earlier.guards.len(), "guard"), percent(earlier.checked()));
    let settings = siting.job.changes().join(", ");
    page.note([
        (true, format!("The earlier plan had {guards}{cost}. Judged as this one is, it covers {covered}.")),
        (!settings.is_empty(), format!("These settings have changed since: {settings}.")),
    ]);
    write(page, "changes", ("This plan", siting), &changes, coordinates);
}

/// Writes the `changes` that lead to a plan, which is given with its name. `id` is for the table of its guards.
pub(super) fn write(
    page: &mut Page,
    id: &str,
    (name, later): (&str, &Siting),
    changes: &Changes,
    coordinates: &Coordinates,
) {
    let (gained, lost) = (amount(&changes.gained, percent_gained), amount(&changes.lost, percent_lost));
    page.note([(true, format!("{name} gains {gained}, and loses {lost}.")), (true, guards_in_words(changes))]);
    page.figure(&DrawnMap::of_changes(later, changes).to_figure(), &format!("A map of what {name} gains and loses"));

    let shown = &changes.guards[..changes.guards.len().min(MAX_ROWS)];
    let rows = shown.iter().zip(coordinates.cells(shown.iter().map(|guard| guard.at))).map(|(guard, at)| {
        TableRow::default()
            .text("Guard", guard.name.clone())
            .text("Change", guard.kind.word().to_owned())
            .with_all(at)
            .number("Moved by (m)", guard.moved_from.map(|(_, metres)| plain_length(metres)))
    });
    page.table(id, rows);
    page.say_if_cut(shown.len(), changes.guards.len(), "first");
}

/// Returns `2.5% (1.2 km of line and 3 points)`, or `nothing`.
fn amount(change: &CoverageChange, as_percent: fn(f64) -> String) -> String {
    let length: f64 = change.stretches.iter().map(|(_, from, to)| to - from).sum();
    let kinds = [
        (length > 0.0).then(|| format!("{} of line", words::length(length, " m"))),
        (!change.points.is_empty()).then(|| counted(change.points.len(), "point")),
        (change.area > 0.0).then(|| area_in_words(change.area)),
    ];
    match listed(kinds.into_iter().flatten().collect()) {
        none if none.is_empty() => "nothing".into(),
        kinds => format!("{} ({kinds})", as_percent(change.share)),
    }
}

fn guards_in_words(changes: &Changes) -> String {
    let of_a_kind = |kind: GuardChangeKind| {
        let guards =
            Some(changes.names_of(kind).len()).filter(|&count| count > 0).map(|count| counted(count, "guard"))?;
        Some(match kind {
            GuardChangeKind::Added => format!("adds {guards}"),
            GuardChangeKind::Removed => format!("removes {guards}"),
            GuardChangeKind::Moved => format!("moves {guards}"),
            GuardChangeKind::Refitted => format!("refits {guards} with another mast or other cameras"),
        })
    };
    match changes.guards.is_empty() {
        true => "Its guards are the same.".into(),
        false => format!("It {}.", listed(GuardChangeKind::ALL.into_iter().filter_map(of_a_kind).collect())),
    }
}
