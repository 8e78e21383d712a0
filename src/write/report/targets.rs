//! A report's tables of areas, and of the points that are not covered.

use super::Page;
use super::tables::Cell::{Number, Text};
use super::tables::{Coordinates, MAX_ROWS, say_if_cut, table, why};
use crate::plan::Reason;
use crate::site::{SitedArea, SitedPoint, Siting, area_in_words, figure_of_area, listed, unit_of_area};
use crate::write::svg::grouped;
use crate::write::words::{counted, percent};

/// The unit of every column of areas, and the square metres in it.
pub(super) fn unit_of_areas(siting: &Siting) -> (&'static str, f64) {
    unit_of_area(siting.areas.iter().fold(0.0, |most, area| area.area.max(most)))
}

/// The sum for each reason, the greatest first.
fn by_reason(parts: impl Iterator<Item = (Reason, f64)>) -> Vec<(Reason, f64)> {
    let mut sums = Vec::<(Reason, f64)>::new();
    for (reason, part) in parts {
        match sums.iter_mut().find(|sum| sum.0 == reason) {
            Some(sum) => sum.1 += part,
            None => sums.push((reason, part)),
        }
    }
    sums.sort_by(|a, b| b.1.total_cmp(&a.1));
    sums
}

pub(super) fn areas(page: &mut Page, siting: &Siting) {
    if siting.areas.is_empty() {
        return;
    }
    page.element("h2", "Areas");
    let lacking = by_reason(siting.areas.iter().flat_map(|area| area.lacking.iter().copied()));
    let part = |&(reason, size): &(Reason, f64)| match reason {
        Reason::Hidden => format!("{} because no place for a guard has it in sight and in range", area_in_words(size)),
        Reason::Budget => format!("{} that more guards would cover", area_in_words(size)),
        _ => format!("{} because {}", area_in_words(size), why(reason)),
    };
    let mut note = String::from(match siting.areas.iter().any(|area| area.checked_samples > area.samples) {
        true => {
            "Covered goes by the samples, for which the guards were chosen. Checked is the same share at many more points, and is the one to quote."
        }
        false => "Every cell of the raster was a sample, so there were no others to check.",
    });
    note.extend(
        (!lacking.is_empty()).then(|| format!(" Not covered: {}.", listed(lacking.iter().map(part).collect()))),
    );
    page.element("p", &note);
    let (symbol, unit) = unit_of_areas(siting);
    let mut all = Vec::from_iter(&siting.areas);
    all.sort_by(|a, b| a.checked.total_cmp(&b.checked));
    let row = |area: &&SitedArea| {
        let [samples, checks] = [area.samples, area.checked_samples].map(|count| grouped(count as f64));
        let figures = [figure_of_area(area.area, unit), percent(area.covered), samples, percent(area.checked), checks];
        (String::new(), [Text(area.name.clone())].into_iter().chain(figures.map(Number)).collect())
    };
    let titles = ["Area", &format!("Size ({symbol})"), "Covered", "Samples", "Checked", "Points checked"];
    table(page, "areas-covered", &titles, &Vec::from_iter(all.iter().take(MAX_ROWS).map(row)));
    say_if_cut(page, MAX_ROWS, all.len(), "least covered");
}

pub(super) fn points(page: &mut Page, siting: &Siting) {
    if siting.points.is_empty() {
        return;
    }
    page.element("h2", "Points that are not covered");
    let all = Vec::from_iter(siting.points.iter().filter_map(|point| Some((point, point.reason?))));
    if all.is_empty() {
        return page.element("p", "There are none.");
    }
    let part = |(reason, count): (Reason, f64)| format!("{} ({reason})", counted(count as usize, "point"));
    let counts = listed(by_reason(all.iter().map(|own| (own.1, 1.0))).into_iter().map(part).collect());
    page.element("p", &format!("By reason: {counts}. Heights are in metres above the ground."));
    let shown = &all[..all.len().min(MAX_ROWS)];
    let places = Coordinates::of(shown.iter().map(|(point, _)| [point.x, point.y]).collect(), siting.crs());
    let row = |(place, &(point, reason)): (usize, &(&SitedPoint, Reason))| {
        let ([first, second], height) = (places.cells(place), Number(format!("{:.1}", point.target)));
        (
            String::new(),
            vec![Text(point.name.clone()), first, second, height, Text(format!("{reason}: {}", why(reason)))],
        )
    };
    let [first, second] = places.titles();
    let rows = Vec::from_iter(shown.iter().enumerate().map(row));
    table(page, "blind-points", &["Point", first, second, "Height", "Reason"], &rows);
    say_if_cut(page, MAX_ROWS, all.len(), "first");
}
