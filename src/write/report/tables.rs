//! The schedule, and the other tables of a report.

use std::fmt::Write;

use super::Page;
use crate::dem::crs::Frame;
use crate::link::Link;
use crate::plan::{Blind, Reason};
use crate::site::{SitedGuard, SitedLine, Siting};
use crate::two_sided::Looks;
use crate::write::svg::{MAX_GUARDS, colour_of, escaped, grouped};
use crate::write::words::{self, percent};

/// The most blind stretches, or links, that are listed.
const MAX_ROWS: usize = 300;

/// One cell, under its column's title.
enum Cell {
    Number(String),
    Text(String),
    /// A guard's number, in its colour.
    Guard(usize),
}

use Cell::{Number, Text};

/// The attributes of a row, and its cells.
type Row = (String, Vec<Cell>);

/// Columns that are empty throughout are left out.
fn table(page: &mut Page, id: &str, titles: &[&str], rows: &[Row]) {
    let is_empty = |cell: &Cell| matches!(cell, Number(text) | Text(text) if text.is_empty());
    let shown = Vec::from_iter((0..titles.len()).filter(|&column| !rows.iter().all(|row| is_empty(&row.1[column]))));
    let class = |cell: &Cell| match cell {
        Text(text) if text.len() > 24 => " class=\"text long\"",
        Text(_) => " class=\"text\"",
        _ => "",
    };
    let _ = write!(page.0, "<table id=\"{id}\">\n<thead><tr>");
    shown.iter().for_each(|&column| _ = write!(page.0, "<th{}>{}</th>", class(&rows[0].1[column]), titles[column]));
    page.0 += "</tr></thead>\n<tbody>\n";
    for (attributes, cells) in rows {
        let _ = write!(page.0, "<tr{attributes}>");
        for cell in shown.iter().map(|&column| &cells[column]) {
            let content = match cell {
                Number(text) | Text(text) => escaped(text),
                Cell::Guard(id) => {
                    format!("<span class=\"number\" style=\"background:{}\">{id}</span>", colour_of(*id))
                }
            };
            let _ = write!(page.0, "<td{}>{content}</td>", class(cell));
        }
        page.0 += "</tr>\n";
    }
    page.0 += "</tbody>\n</table>\n";
}

fn say_if_cut(page: &mut Page, shown: usize, all: usize, which: &str) {
    if all > shown {
        page.element("p", &format!("These are the {which} {shown} of {all}. A saved GeoPackage or JSON has them all."));
    }
}

/// It is empty for NaN.
fn fixed(value: f64, digits: usize) -> Cell {
    Number(if value.is_nan() { String::new() } else { format!("{value:.digits$}") })
}

fn name_of(line: &SitedLine, siting: &Siting) -> Cell {
    let is_its_id = line.name == line.id.to_string();
    Text(if siting.lines.len() == 1 {
        String::new()
    } else if is_its_id {
        line.name.clone()
    } else {
        format!("{} (line {})", line.name, line.id)
    })
}

/// The longitude and latitude of each point, on WGS 84, if the CRS is of the Earth.
fn in_degrees(siting: &Siting, mut points: Vec<[f64; 2]>) -> Option<Vec<[f64; 2]>> {
    let shares_crs = siting.lines.iter().all(|line| line.profile.crs == siting.crs);
    let frame = Frame::parse(siting.crs()).ok().filter(|frame| frame.is_on_earth() && shares_crs)?;
    frame.transform(&Frame::parse(Some("EPSG:4326")).ok()?, &mut points).ok().map(|()| points)
}

/// The length of line that it watches from one side or both.
fn watched_length(guard: &SitedGuard) -> f64 {
    let mut watches = guard.watches.clone();
    watches.sort_by(|a, b| a.line.cmp(&b.line).then(a.from.total_cmp(&b.from)));
    let (mut sum, mut reached) = (0.0, (usize::MAX, 0.0));
    for watch in watches {
        let from = if watch.line == reached.0 { watch.from.max(reached.1) } else { watch.from };
        (sum, reached) = (sum + (watch.to - from).max(0.0), (watch.line, watch.to.max(from)));
    }
    sum
}

fn remarks(guard: &SitedGuard) -> String {
    let flags = [
        (guard.gateway, "gateway"),
        (guard.existing && !guard.gateway, "existing"),
        (guard.relay, "relay"),
        (guard.stranded, "not connected"),
        (guard.spare, "spare"),
    ];
    let cuts_off = (guard.cuts_off > 0).then(|| {
        format!("{} on it", if guard.cuts_off == 1 { "1 relies".into() } else { format!("{} rely", guard.cuts_off) })
    });
    Vec::from_iter(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned()).chain(cuts_off)).join(", ")
}

pub(super) fn schedule(page: &mut Page, siting: &Siting, looks: Option<&[Looks]>) {
    let (guards, unit) =
        (&siting.guards[..siting.guards.len().min(MAX_GUARDS)], words::unit_of(&siting.lines[0].profile));
    if guards.is_empty() {
        return;
    }
    let points = Vec::from_iter(guards.iter().map(|guard| [guard.x, guard.y]));
    let (degrees, has_costs) =
        (in_degrees(siting, points.clone()), guards.iter().any(|guard| guard.cost != f64::from(!guard.existing)));
    let row = |(place, guard): (usize, &SitedGuard)| {
        let [first, second] = degrees
            .as_ref()
            .map_or(points[place].map(|at| fixed(at, 2)), |all| [all[place][1], all[place][0]].map(|at| fixed(at, 6)));
        let (watched, at_risk) = (words::length(watched_length(guard), unit), words::length(guard.at_risk, unit));
        let mut caption = format!("Guard {} watches {watched}", guard.id);
        caption.extend(looks.is_none().then(|| format!(", and {at_risk} would be blind without it")));
        let hop = siting.hops.iter().find(|hop| hop.guard == guard.id);
        let cells = vec![
            Cell::Guard(guard.id),
            first,
            second,
            fixed(guard.elevation, 1),
            Number(grouped(guard.mast)),
            Number(if has_costs { grouped(guard.cost) } else { String::new() }),
            Text(Vec::from_iter(guard.cameras.iter().map(|camera| format!("{}°", grouped(camera.azimuth)))).join(", ")),
            Text(looks.map_or(String::new(), |looks| looks[place].to_string())),
            looks.map_or(Text(String::new()), |_| name_of(siting.line(guard.line), siting)),
            fixed(looks.map_or(f64::NAN, |_| guard.distance), 1),
            Text(hop.map_or(String::new(), |hop| format!("{}, at {}", hop.uplink, words::length(hop.length, unit)))),
            Number(words::plain_length(watched_length(guard))),
            Number(if looks.is_none() { words::plain_length(guard.at_risk) } else { String::new() }),
            Text(remarks(guard)),
        ];
        (format!(" data-guard=\"{place}\" data-caption=\"{caption}.\" tabindex=\"0\""), cells)
    };
    let [first, second] = if degrees.is_some() { ["Latitude", "Longitude"] } else { ["x", "y"] };
    let titles = [
        "Guard",
        first,
        second,
        "Ground",
        "Mast",
        "Cost",
        "Bearings",
        "Looks",
        "Line",
        "Distance along",
        "Uplink",
        "Watches",
        "Blind if it fails",
        "Remarks",
    ];
    page.element("h2", "Schedule");
    let units = [
        (!unit.is_empty(), "Heights are in metres."),
        (degrees.is_some(), "Latitude and longitude are on WGS 84."),
        (
            siting.model.fov.is_some(),
            if degrees.is_some() {
                "Bearings are clockwise from true north."
            } else {
                "Bearings are clockwise from the map's north."
            },
        ),
    ];
    page.element("p", &Vec::from_iter(units.into_iter().filter(|note| note.0).map(|note| note.1)).join(" "));
    table(page, "schedule", &titles, &Vec::from_iter(guards.iter().enumerate().map(row)));
    say_if_cut(page, guards.len(), siting.guards.len(), "first");
}

fn why(reason: Reason) -> &'static str {
    match reason {
        Reason::Void => "the ground is missing",
        Reason::Forbidden => "no guard is allowed near it",
        Reason::Range => "it is out of range",
        Reason::Hidden => "ground or obstacles hide it",
        Reason::Unwatched => "none of these guards sees it",
        Reason::Budget => "more money would cover it",
        Reason::Redundancy => "too few guards see it",
        Reason::Unconnected => "no guard that sees it can be connected",
    }
}

pub(super) fn blind(page: &mut Page, siting: &Siting) {
    let mut all =
        Vec::from_iter(siting.lines.iter().flat_map(|line| line.blind.iter().map(move |blind| (line, blind))));
    page.element("h2", "Blind stretches");
    if all.is_empty() {
        return page.element("p", "There are none.");
    }
    all.sort_by(|a, b| (b.1.to - b.1.from).total_cmp(&(a.1.to - a.1.from)));
    page.element("p", "The longest are first. From and To are distances along the line.");
    let row = |&(line, blind): &(&SitedLine, &Blind)| {
        let length = Number(words::length(blind.to - blind.from, words::unit_of(&line.profile)));
        let reason = Text(format!("{}: {}", blind.reason, why(blind.reason)));
        (
            String::new(),
            vec![
                name_of(line, siting),
                fixed(blind.from, 1),
                fixed(blind.to, 1),
                length,
                Text(blind.side.to_string()),
                reason,
            ],
        )
    };
    table(
        page,
        "blind",
        &["Line", "From", "To", "Length", "Side", "Reason"],
        &Vec::from_iter(all.iter().take(MAX_ROWS).map(row)),
    );
    say_if_cut(page, MAX_ROWS, all.len(), "longest");
}

pub(super) fn curve(page: &mut Page, siting: &Siting) {
    let rows = siting.curve.iter().map(|point| {
        let bound = if point.covered_bound <= point.covered + 1e-4 {
            point.covered
        } else {
            (point.covered_bound + 0.000_999).min(1.0)
        };
        (String::new(), [grouped(point.cost), percent(point.covered), percent(bound)].map(Number).into())
    });
    table(page, "curve", &["Budget", "Covers", "No plan covers over"], &Vec::from_iter(rows));
}

pub(super) fn links(page: &mut Page, links: &[Link]) {
    let row = |link: &Link| {
        let verdict = if link.clear {
            "clear"
        } else if link.in_sight {
            "in sight, but not clear"
        } else {
            "not in sight"
        };
        let needed = link
            .far_mast_needed
            .map_or(Number("none would do".into()), |height| fixed((height * 10.0).ceil() / 10.0, 1));
        let figures = [
            fixed(link.length, 0),
            fixed(link.least_clearance, 1),
            fixed(link.least_ratio.unwrap_or(f64::NAN), 2),
            fixed(link.at, 0),
            needed,
        ];
        (
            String::new(),
            [link.profile.name(), verdict].map(|text| Text(text.into())).into_iter().chain(figures).collect(),
        )
    };
    let titles = [
        "Line",
        "Verdict",
        "Length (m)",
        "Least clearance (m)",
        "Least share of the zone",
        "Worst place (m)",
        "Far mast needed (m)",
    ];
    table(page, "links", &titles, &Vec::from_iter(links.iter().take(MAX_ROWS).map(row)));
    say_if_cut(page, MAX_ROWS, links.len(), "first");
}
