//! How much of a siting's coverage has room to spare, as a bar and in words.

use std::fmt::Write;

use super::Page;
use crate::results::{Margin, Siting, Status};
use crate::sight::terrain::TAPER;
use crate::write::svg::{BLIND, GRAZING, grouped, ink_on};
use crate::write::words::{percent, thousandths};

pub(super) fn write(page: &mut Page, siting: &Siting) {
    let Some(margins @ [bare, quarter, ..]) = siting.four_margins() else { return };
    let _ = writeln!(page.0, "<h2 id=\"margins\">If the elevations are wrong: {} firm</h2>", percent(siting.firm));
    let [quarter_metres, half_metres, metres] = [1, 2, 3].map(|level| grouped(margins[level].margin));
    let purpose = match (siting.status, siting.goes_by_firm()) {
        (Status::Checked, _) => String::new(),
        (_, true) => format!("This plan was chosen to leave room for errors of up to {metres} m. "),
        (_, false) => "<strong>This plan was not chosen to leave any room for them.</strong> ".into(),
    };
    let what = if siting.has_targets() { "what is to be seen" } else { "the lines" };
    let grazing = match margins[1..].iter().rfind(|level| bare.covered - level.covered < 1e-9) {
        Some(held) => format!("All that is covered stays so with errors of {} m.", grouped(held.margin)),
        None => format!(
            "Of {what}, <strong>{} is seen only by lines of sight that graze</strong>, which an error of {quarter_metres} m could block.",
            percent_between(quarter.covered, bare.covered)
        ),
    };
    let _ = writeln!(
        page.0,
        "<p>Elevations have errors, so a line of sight that only just clears the ground here may be blocked on site. {purpose}{grazing}</p>"
    );
    bar(page, margins);
    let _ = writeln!(
        page.0,
        "<p>An error is taken to raise the ground under a line of sight. Nearby ground shares its error with the mast or the target, \
         so less and less of it counts within {TAPER} m of either end. A short line of sight is therefore little affected. \
         <em>Firm</em> is the mean of the shares that stay covered with errors of 0, {quarter_metres}, {half_metres} and \
         {metres} m. A firmer plan is safer, but this is no guarantee and no forecast.</p>"
    );
}

/// Formats the difference between the shares `start` and `end` as a percentage. Each share is first rounded as it is
/// elsewhere, so the parts add up to 100%.
fn percent_between(start: f64, end: f64) -> String {
    match (thousandths(end) - thousandths(start)) / 10.0 {
        percent if percent >= 0.1 && end - start >= 1e-4 => format!("{percent:.1}%"),
        _ if end - start >= 1e-9 => "under 0.1%".into(),
        _ => "0%".into(),
    }
}

/// Writes one bar for all that is to be seen, divided by how much room its sight lines have to spare, and the bar's
/// legend.
fn bar(page: &mut Page, [bare, quarter, half, whole]: [Margin; 4]) {
    let [least, middle, most] = [quarter, half, whole].map(|level| grouped(level.margin));
    // Each part has a label, the share at which it ends, and a colour.
    let parts = [
        (format!("withstands errors of {most} m"), whole.covered, "#14663c"),
        (format!("of {middle} m"), half.covered, "#6dbb7e"),
        (format!("of {least} m"), quarter.covered, "#cfe8b8"),
        ("grazes".into(), bare.covered, GRAZING),
        ("not covered".into(), 1.0, BLIND),
    ];
    let (mut bar, mut key, mut start) = (String::new(), String::new(), 0.0);
    for (label, end, colour) in parts {
        let (percent, style) =
            (100.0 * (end - start).max(0.0), format!("background:{colour};color:{}", ink_on(colour)));
        let share = percent_between(start, end);
        let figure = if percent >= 12.0 { &share } else { "" };
        let _ = write!(bar, "<span style=\"{style};width:{percent:.3}%\">{figure}</span>");
        let _ = write!(key, "<li><span class=\"swatch\" style=\"{style}\"></span>{label} ({share})</li>");
        start = end;
    }
    let _ = writeln!(page.0, "<figure><div class=\"bar\">{bar}</div><ul class=\"legend\">{key}</ul></figure>");
}
