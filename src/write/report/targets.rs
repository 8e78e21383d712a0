//! A report's table of areas.

use super::Page;
use super::blind::{by_reason, why};
use super::table::{MAX_ROWS, TableRow};
use crate::results::{Reason, SitedArea, Siting, area_in_words, figure_of_area, listed, unit_of_area};
use crate::write::svg::grouped;
use crate::write::words::percent;

/// Returns the unit of every column of areas: its symbol, and its size in square metres.
pub(super) fn unit_of_areas(siting: &Siting) -> (&'static str, f64) {
    unit_of_area(siting.areas.iter().fold(0.0, |most, area| area.area.max(most)))
}

pub(super) fn areas(page: &mut Page, siting: &Siting) {
    if siting.areas.is_empty() {
        return;
    }
    page.element("h2", "Areas");
    let lacking = by_reason(siting.areas.iter().flat_map(|area| area.lacking.iter().copied()));
    let part = |&(reason, size): &(Reason, f64)| match reason {
        Reason::Hidden => format!("{} because no place for a guard has it in sight and in range", area_in_words(size)),
        _ => format!("{} because {}", area_in_words(size), why(reason, &siting.job)),
    };
    let is_checked = siting.areas.iter().any(|area| area.checked_samples > area.samples);
    page.note([
        (is_checked, "Covered goes by the samples, for which the guards were chosen."),
        (is_checked, "Checked is the same share at many more points, and is the one to quote."),
        (!is_checked, "Every cell of the raster was a sample, so there were no others to check."),
        (!lacking.is_empty(), &format!("Not covered: {}.", listed(lacking.iter().map(part).collect()))),
    ]);
    let (symbol, unit) = unit_of_areas(siting);
    let mut all = Vec::from_iter(&siting.areas);
    all.sort_by(|a, b| a.checked.total_cmp(&b.checked));
    let row = |area: &&SitedArea| {
        TableRow::default()
            .text("Area", area.name.clone())
            .number(format!("Size ({symbol})"), figure_of_area(area.area, unit))
            .number("Covered", percent(area.covered))
            .number("Samples", grouped(area.samples as f64))
            .number("Checked", percent(area.checked))
            .number("Points checked", grouped(area.checked_samples as f64))
    };
    page.table("areas-covered", all.iter().take(MAX_ROWS).map(row));
    page.say_if_cut(MAX_ROWS, all.len(), "least covered");
}
