//! The schedule, and the other tables of a report.

use std::fmt::Write;

use super::Page;
use crate::dem::crs::Frame;
use crate::link::Link;
use crate::options::Sides;
use crate::plan::{Blind, Reason};
use crate::profile::Profile;
use crate::site::{SitedGuard, SitedLine, Siting, area_in_words, figure_of_area, listed};
use crate::solve::covers_the_most;
use crate::two_sided::Looks;
use crate::write::svg::{MAX_GUARDS, colour_of, escaped, grouped};
use crate::write::words::{self, percent};

/// The most blind stretches, or links, that are listed.
pub(super) const MAX_ROWS: usize = 300;

/// One cell, under its column's title.
pub(super) enum Cell {
    Number(String),
    Text(String),
    /// A guard's name, in the colour of its id.
    Guard(String, usize),
}

use Cell::{Number, Text};

/// The attributes of a row, and its cells.
type Row = (String, Vec<Cell>);

/// Columns that are empty throughout are left out.
pub(super) fn table(page: &mut Page, id: &str, titles: &[&str], rows: &[Row]) {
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
                Cell::Guard(name, id) => {
                    format!("<span class=\"number\" style=\"background:{}\">{}</span>", colour_of(*id), escaped(name))
                }
            };
            let _ = write!(page.0, "<td{}>{content}</td>", class(cell));
        }
        page.0 += "</tr>\n";
    }
    page.0 += "</tbody>\n</table>\n";
}

pub(super) fn say_if_cut(page: &mut Page, shown: usize, all: usize, which: &str) {
    if all > shown {
        page.element("p", &format!("These are the {which} {shown} of {all}. A saved GeoPackage or JSON has them all."));
    }
}

/// It is empty for NaN.
fn fixed(value: f64, digits: usize) -> Cell {
    Number(if value.is_nan() { String::new() } else { format!("{value:.digits$}") })
}

/// A line that has no name of its own is named for its feature's id. Lines that share a name get their ids too.
fn name_of(line: &SitedLine, siting: &Siting) -> Cell {
    let is_unnamed = line.name == line.id.to_string() || line.fid.is_some_and(|fid| line.name == fid.to_string());
    Text(match (siting.lines.len(), is_unnamed) {
        (1, _) => String::new(),
        (_, true) => format!("feature {}", line.name),
        (_, false) => format!("{} (line {})", line.name, line.id),
    })
}

/// Points as two columns of a table.
pub(super) struct Coordinates {
    /// Latitude and longitude on WGS 84, or else x and y.
    points: Vec<[f64; 2]>,
    are_degrees: bool,
    digits: usize,
}

impl Coordinates {
    pub fn of(points: Vec<[f64; 2]>, crs: Option<&str>) -> Self {
        let frame = Frame::parse(crs).ok().filter(Frame::is_on_earth);
        let mut degrees = points.clone();
        if frame
            .zip(Frame::parse(Some("EPSG:4326")).ok())
            .is_some_and(|(frame, wgs_84)| frame.transform(&wgs_84, &mut degrees).is_ok())
        {
            return Self { points: degrees.into_iter().map(|[x, y]| [y, x]).collect(), are_degrees: true, digits: 6 };
        }
        let could_be_degrees = !points.iter().any(|[x, y]| x.abs() > 360.0 || y.abs() > 90.0);
        Self { points, are_degrees: false, digits: if could_be_degrees { 6 } else { 2 } }
    }

    pub fn titles(&self) -> [&'static str; 2] {
        if self.are_degrees { ["Latitude", "Longitude"] } else { ["x", "y"] }
    }

    pub fn cells(&self, place: usize) -> [Cell; 2] {
        self.points[place].map(|at| fixed(at, self.digits))
    }
}

/// The CRS that some profiles all have.
fn shared_crs<'a>(mut profiles: impl Iterator<Item = &'a Profile>) -> Option<&'a str> {
    let first = profiles.next()?.crs.as_deref();
    first.filter(|_| profiles.all(|other| other.crs.as_deref() == first))
}

/// Plans that were gathered as one siting may each have their own.
fn crs_of(siting: &Siting) -> Option<&str> {
    if siting.lines.is_empty() { siting.crs() } else { shared_crs(siting.lines.iter().map(|line| &line.profile)) }
}

/// Some metres of line, points and square metres in words, less the kinds that the siting does not have.
fn amounts(siting: &Siting, length: f64, points: usize, area: f64) -> String {
    let kinds = [
        (!siting.lines.is_empty()).then(|| words::length(length, words::unit_in(siting))),
        (!siting.points.is_empty()).then(|| words::counted(points, "point")),
        (!siting.areas.is_empty()).then(|| area_in_words(area)),
    ];
    listed(kinds.into_iter().flatten().collect())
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
        format!(
            "{} on it",
            if guard.cuts_off == 1 { "1 guard relies".into() } else { format!("{} guards rely", guard.cuts_off) }
        )
    });
    Vec::from_iter(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned()).chain(cuts_off)).join(", ")
}

pub(super) fn schedule(page: &mut Page, siting: &Siting, looks: Option<&[Looks]>) {
    let (guards, unit) = (&siting.guards[..siting.guards.len().min(MAX_GUARDS)], words::unit_in(siting));
    if guards.is_empty() {
        return;
    }
    let points = Vec::from_iter(guards.iter().map(|guard| [guard.x, guard.y]));
    let (places, has_costs) =
        (Coordinates::of(points, crs_of(siting)), guards.iter().any(|guard| guard.cost != f64::from(!guard.existing)));
    let (labels, (symbol, unit_of_area)) = (siting.labels(), super::targets::unit_of_areas(siting));
    let [has_lines, has_points, has_areas] =
        [siting.lines.len(), siting.points.len(), siting.areas.len()].map(|count| count > 0);
    let figure = |is_shown: bool, text: String| Number(if is_shown { text } else { String::new() });
    let row = |(place, guard): (usize, &SitedGuard)| {
        let [first, second] = places.cells(place);
        let watched = amounts(siting, watched_length(guard), guard.sees_points, guard.sees_area);
        let at_risk = amounts(siting, guard.at_risk, guard.points_at_risk, guard.area_at_risk);
        let mut caption = format!("Guard {} watches {watched}", escaped(&labels[place]));
        caption.extend(looks.is_none().then(|| format!(", and {at_risk} would be blind without it")));
        let hop = siting.hops.iter().find(|hop| hop.guard == guard.id);
        let cells = vec![
            Cell::Guard(labels[place].clone(), guard.id),
            first,
            second,
            fixed(guard.elevation, 1),
            Number(grouped(guard.mast)),
            Number(if has_costs { grouped(guard.cost) } else { String::new() }),
            Text(Vec::from_iter(guard.cameras.iter().map(|camera| format!("{}°", grouped(camera.azimuth)))).join(", ")),
            Text(looks.map_or(String::new(), |looks| looks[place].to_string())),
            looks.map_or(Text(String::new()), |_| name_of(siting.line(guard.line), siting)),
            fixed(looks.map_or(f64::NAN, |_| guard.distance), 1),
            Text(hop.map_or(String::new(), |hop| {
                format!("{}, at {}", labels[hop.uplink - 1], words::length(hop.length, unit))
            })),
            Number(words::link_margin(hop.and_then(|hop| hop.margin))),
            figure(has_lines, words::plain_length(watched_length(guard))),
            figure(has_lines && looks.is_none(), words::plain_length(guard.at_risk)),
            figure(has_points, grouped(guard.sees_points as f64)),
            figure(has_points, grouped(guard.points_at_risk as f64)),
            figure(has_areas, figure_of_area(guard.sees_area, unit_of_area)),
            figure(has_areas, figure_of_area(guard.area_at_risk, unit_of_area)),
            Text(remarks(guard)),
        ];
        (format!(" data-guard=\"{place}\" data-caption=\"{caption}.\" tabindex=\"0\""), cells)
    };
    let [first, second] = places.titles();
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
        "Hop's margin",
        "Watches",
        "Blind if it fails",
        "Points seen",
        "Points blind if it fails",
        &format!("Area seen ({symbol})"),
        &format!("Area blind if it fails ({symbol})"),
        "Remarks",
    ];
    page.element("h2", "Schedule");
    let units = [
        (has_lines, "Watches is the length of line that a guard sees."),
        (looks.is_some(), "One that looks forward faces the way in which the line was drawn."),
        (!unit.is_empty(), "Heights and lengths are in metres."),
        (places.are_degrees, "Latitude and longitude are on WGS 84."),
        (
            siting.has_cameras(),
            if places.are_degrees {
                "Bearings are clockwise from true north."
            } else {
                "Bearings are clockwise from the map's north."
            },
        ),
    ];
    page.element("p", &Vec::from_iter(units.into_iter().filter(|note| note.0).map(|note| note.1)).join(" "));
    table(page, "schedule", &titles, &Vec::from_iter(guards.iter().enumerate().map(row)));
    say_if_cut(page, guards.len(), siting.guards.len(), "first");
    super::cameras::schedule(page, siting);
}

pub(super) fn why(reason: Reason) -> &'static str {
    match reason {
        Reason::Void => "the ground is missing",
        Reason::Forbidden => "no guard is allowed near it",
        Reason::Range => "it is out of range",
        Reason::Hidden => "ground or obstacles hide it",
        Reason::Unwatched => "none of these guards sees it",
        Reason::Budget => "more guards would cover it",
        Reason::Redundancy => "too few guards see it",
        Reason::Unconnected => "no guard that sees it can be connected",
        Reason::Enclosed => "it is under a roof, a canopy or a surface",
        Reason::Fresnel => "no sight line to it has the Fresnel clearance",
    }
}

pub(super) fn blind(page: &mut Page, siting: &Siting) {
    if siting.lines.is_empty() {
        return;
    }
    let mut all =
        Vec::from_iter(siting.lines.iter().flat_map(|line| line.blind.iter().map(move |blind| (line, blind))));
    page.element("h2", "Blind stretches");
    if all.is_empty() {
        return page.element("p", "There are none.");
    }
    all.sort_by(|a, b| (b.1.to - b.1.from).total_cmp(&(a.1.to - a.1.from)));
    let shown = &all[..all.len().min(MAX_ROWS)];
    let middle = |(line, blind): &(&SitedLine, &Blind)| line.profile.position_at((blind.from + blind.to) / 2.0);
    let middles =
        Coordinates::of(shown.iter().map(|own| middle(own).unwrap_or([f64::NAN; 2])).collect(), crs_of(siting));
    let notes = [
        (true, "The longest are first. From and To are distances along the line"),
        (!words::unit_of(&all[0].0.profile).is_empty(), ", in metres"),
        (middle(&all[0]).is_some(), ". The position is that of the middle"),
        (
            siting.model.sides != Sides::Any,
            ". Blind on the forward side means that no guard sees it from behind, going the way in which the line was drawn",
        ),
        (true, "."),
    ];
    page.element("p", &String::from_iter(notes.into_iter().filter(|note| note.0).map(|note| note.1)));
    let row = |(place, &(line, blind)): (usize, &(&SitedLine, &Blind))| {
        let (length, [first, second]) = (Number(words::plain_length(blind.to - blind.from)), middles.cells(place));
        let reason = Text(format!("{}: {}", blind.reason, why(blind.reason)));
        (
            String::new(),
            vec![
                name_of(line, siting),
                fixed(blind.from, 1),
                fixed(blind.to, 1),
                length,
                first,
                second,
                Text(blind.side.to_string()),
                reason,
            ],
        )
    };
    table(
        page,
        "blind",
        &["Line", "From", "To", "Length", middles.titles()[0], middles.titles()[1], "Side", "Reason"],
        &Vec::from_iter(shown.iter().enumerate().map(row)),
    );
    say_if_cut(page, MAX_ROWS, all.len(), "longest");
}

pub(super) fn curve(page: &mut Page, siting: &Siting) {
    let rows = siting.curve.iter().map(|point| {
        let (share, bound) = point.share_and_bound();
        let bound = if covers_the_most(share, bound) { "proven".into() } else { words::at_most(bound) };
        let firm = point.firm.map_or(String::new(), percent);
        (String::new(), [grouped(point.cost), percent(point.covered), firm, bound].map(Number).into())
    });
    let bound = if siting.goes_by_firm() { "No plan is firmer than" } else { "No plan covers over" };
    table(page, "curve", &["Budget", "Covers", "Firm", bound], &Vec::from_iter(rows));
}

pub(super) fn links(page: &mut Page, links: &[(usize, Link)]) {
    let row = |(place, (line_id, link)): (usize, &(usize, Link))| {
        let verdict = words::link_state(link);
        let needed = link
            .far_mast_needed
            .map_or(Number("none would do".into()), |height| fixed((height * 10.0).ceil() / 10.0, 1));
        let figures = [
            fixed(link.length, 0),
            Number(words::link_margin(link.margin)),
            fixed(link.least_clearance, 1),
            fixed(link.least_ratio.unwrap_or(f64::NAN), 2),
            fixed(link.at, 0),
            needed,
        ];
        let caption = escaped(&format!("{}: {verdict}", link.profile.name()));
        let names = [Number(line_id.to_string()), Text(link.profile.name().into()), Text(verdict.into())];
        (
            format!(" data-guard=\"{place}\" data-caption=\"{caption}.\" tabindex=\"0\""),
            names.into_iter().chain(figures).collect(),
        )
    };
    let titles = [
        "Line id",
        "Line",
        "Verdict",
        "Length (m)",
        "Margin (m)",
        "Least clearance (m)",
        "Least share of the zone",
        "Worst place (m)",
        "Far mast needed (m)",
    ];
    let shown = &links[..links.len().min(MAX_ROWS)];
    table(page, "links", &titles, &Vec::from_iter(shown.iter().enumerate().map(row)));
    say_if_cut(page, MAX_ROWS, links.len(), "first");
    masts_of_links(page, shown);
}

/// Where the two masts of each link stand, if they have places on the map.
fn masts_of_links(page: &mut Page, links: &[(usize, Link)]) {
    let placed = Vec::from_iter(links.iter().filter_map(|(id, link)| Some((id, link, link.profile.positions()?))));
    if placed.is_empty() {
        return;
    }
    let ends = placed.iter().flat_map(|(.., all)| [all[0], all[all.len() - 1]]).collect();
    let places = Coordinates::of(ends, shared_crs(placed.iter().map(|(_, link, _)| &link.profile)));
    let row = |place: usize| {
        let ((line_id, link, _), [first, second]) = (placed[place / 2], places.cells(place));
        let near = ("near", link.mast, link.azimuth, link.elevation_angle);
        let (end, mast, azimuth, angle) =
            [near, ("far", link.far_mast, link.far_azimuth, link.far_elevation_angle)][place % 2];
        let aim = [fixed(azimuth.unwrap_or(f64::NAN), 1), fixed(angle, 2)];
        let names = [Number(line_id.to_string()), Text(link.profile.name().into()), Text(end.into())];
        (String::new(), names.into_iter().chain([first, second, Number(grouped(mast))]).chain(aim).collect())
    };
    let [first, second] = places.titles();
    page.element("h2", "Masts");
    let titles = ["Line id", "Line", "End", first, second, "Mast (m)", "Bearing (°)", "Elevation angle (°)"];
    table(page, "masts", &titles, &Vec::from_iter((0..2 * placed.len()).map(row)));
}
