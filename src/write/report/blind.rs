//! A report's tables of the stretches and the points that are not covered. Each has a label, by which the map shows
//! it.

use super::Page;
use super::coordinates::Coordinates;
use super::schedule::{in_metres, name_of};
use super::table::{MAX_ROWS, TableCell, TableRow};
use crate::job::Job;
use crate::options::Sides;
use crate::results::{self, Reason, SitedPoint};
use crate::write::overview::{Overview, ShownLine};
use crate::write::svg::{BlindShape, Sheets};
use crate::write::words::{self, counted, plain_length, reason_in};

pub(super) fn why(reason: Reason, job: &Job) -> &'static str {
    match reason {
        Reason::Void => "the ground is missing",
        Reason::Forbidden => "no guard is allowed near it",
        Reason::Range => "it is out of range",
        Reason::Hidden => "it is under a building or an obstacle, or the ground or an obstacle hides it",
        Reason::Unwatched if job.options.max_loss.is_some() => "the signal of none of these guards reaches it",
        Reason::Unwatched => "none of these guards sees it",
        Reason::Budget if job.options.budget.is_none() => "the share that was asked for is reached without it",
        Reason::Budget if job.options.margin.is_some() => {
            "the budget went to making other places safe from errors in the elevations, or ran out"
        }
        Reason::Budget => "the budget does not run to the guards that would cover it",
        Reason::Redundancy => "too few guards see it",
        Reason::Unconnected => "no guard that sees it can be connected",
        Reason::Enclosed => "it is under a roof, a canopy or a surface",
        Reason::Weak => "the signal from every site is too weak",
        Reason::Fresnel => "no line of sight to it has the Fresnel clearance",
    }
}

/// Returns the sum of `parts` for each reason, the greatest first.
pub(super) fn by_reason(parts: impl Iterator<Item = (Reason, f64)>) -> Vec<(Reason, f64)> {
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

pub(super) struct BlindList<'a> {
    overview: &'a Overview<'a>,
    /// The blind stretches, the longest first.
    stretches: Vec<(&'a ShownLine<'a>, &'a results::Blind)>,
    points: Vec<(&'a SitedPoint, Reason)>,
    /// The letters that start each label. No guard's name is those and a number.
    letters: String,
}

impl<'a> BlindList<'a> {
    pub fn of(overview: &'a Overview<'a>) -> Self {
        let mut stretches =
            Vec::from_iter(overview.lines.iter().flat_map(|line| line.blind.iter().map(move |blind| (line, blind))));
        stretches.sort_by(|a, b| (b.1.to - b.1.from).total_cmp(&(a.1.to - a.1.from)));
        let mut letters = "B".to_owned();
        let is_like =
            |name: &str, letters: &str| name.strip_prefix(letters).is_some_and(|rest| rest.parse::<usize>().is_ok());
        while overview.guards.iter().any(|guard| is_like(guard.name, &letters)) {
            letters.push('X');
        }
        Self {
            letters,
            overview,
            stretches,
            points: overview.points().iter().filter_map(|point| Some((point, point.reason?))).collect(),
        }
    }

    /// Returns the shapes of the stretches that the tables list, and then those of the listed points.
    pub fn shapes(&self) -> Vec<BlindShape> {
        let stretches = self.stretches.iter().take(MAX_ROWS).map(|(line, blind)| {
            let middle = line.profile.position_at((blind.from + blind.to) / 2.0);
            (line.profile.path(blind.from, blind.to), middle.unwrap_or([f64::NAN; 2]))
        });
        let points = self.points.iter().take(MAX_ROWS).map(|(point, _)| (vec![[point.x, point.y]], [point.x, point.y]));
        let shape = |(index, (path, middle))| BlindShape { label: self.label(index), path, middle };
        stretches.chain(points).enumerate().map(shape).collect()
    }

    fn label(&self, index: usize) -> String {
        format!("{}{}", self.letters, index + 1)
    }

    pub fn write(&self, page: &mut Page, coordinates: &Coordinates, sheets: &Sheets) {
        if !self.overview.lines.is_empty() {
            page.element("h2", "Blind stretches");
            self.write_stretches(page, coordinates, sheets);
        }
        if !self.overview.points().is_empty() {
            page.element("h2", "Points that are not covered");
            self.write_points(page, coordinates, sheets);
        }
    }

    /// Writes a list of how often each of `reasons` occurs, and what it means. `noun` is the singular and the plural of
    /// what is counted.
    fn write_reasons(&self, page: &mut Page, reasons: impl Iterator<Item = Reason>, noun: [&str; 2]) {
        page.0 += "<ul>\n";
        for (reason, count) in by_reason(reasons.map(|reason| (reason, 1.0))) {
            let count = if count == 1.0 { counted(1, noun[0]) } else { format!("{count} {}", noun[1]) };
            page.element(
                "li",
                &format!("“{}” ({count}): {}.", reason_in(self.overview.job, reason), why(reason, self.overview.job)),
            );
        }
        page.0 += "</ul>\n";
    }

    fn row(&self, index: usize, what: &str, reason: Reason) -> TableRow {
        let caption = format!("{what} is not covered: {}.", why(reason, self.overview.job));
        TableRow::default()
            .with_data("gap", &index.to_string())
            .with_data("caption", &caption)
            .with("Label", TableCell::of_blind_place(self.label(index)))
    }

    fn write_stretches(&self, page: &mut Page, coordinates: &Coordinates, sheets: &Sheets) {
        let (overview, shown) = (self.overview, &self.stretches[..self.stretches.len().min(MAX_ROWS)]);
        let Some(first) = shown.first() else { return page.element("p", "There are none.") };
        let middle =
            |(line, blind): &(&ShownLine, &results::Blind)| line.profile.position_at((blind.from + blind.to) / 2.0);
        let has_sides = overview.job.model.sides != Sides::Any;
        page.note([
            (true, "The longest are first. From and To are distances along the line."),
            (middle(first).is_some(), "The position is that of the middle."),
            (has_sides, "Blind on the forward side means that no guard sees it from behind, going the way in which the line was drawn."),
        ]);
        self.write_reasons(page, self.stretches.iter().map(|(_, blind)| blind.reason), ["stretch", "stretches"]);
        let middles = coordinates.cells(shown.iter().map(|stretch| middle(stretch).unwrap_or([f64::NAN; 2])));
        let rows = shown.iter().zip(middles).enumerate().map(|(index, (&(line, blind), at))| {
            let what = format!("This stretch of {}", words::length(blind.to - blind.from, words::unit_in(overview)));
            self.row(index, &what, blind.reason)
                .text("Line", name_of(line, overview))
                .with(in_metres("From", overview), TableCell::fixed(blind.from, 1))
                .with(in_metres("To", overview), TableCell::fixed(blind.to, 1))
                .number(in_metres("Length", overview), plain_length(blind.to - blind.from))
                .with_all(at)
                .text("Side", has_sides.then(|| blind.side.to_string()))
                .text("Reason", reason_in(overview.job, blind.reason))
                .with("Sheet", TableCell::InPrint(sheets.of_blind_place(index)))
        });
        page.table("blind", rows);
        page.say_if_cut(MAX_ROWS, self.stretches.len(), "longest");
    }

    fn write_points(&self, page: &mut Page, coordinates: &Coordinates, sheets: &Sheets) {
        let (first, shown) = (self.stretches.len().min(MAX_ROWS), &self.points[..self.points.len().min(MAX_ROWS)]);
        if shown.is_empty() {
            return page.element("p", "There are none.");
        }
        self.write_reasons(page, self.points.iter().map(|&(_, reason)| reason), ["point", "points"]);
        let cells = coordinates.cells(shown.iter().map(|(point, _)| [point.x, point.y]));
        let rows = (first..).zip(shown.iter().zip(cells)).map(|(index, (&(point, reason), at))| {
            self.row(index, "This point", reason)
                .text("Point", point.name.clone())
                .with_all(at)
                .with("Above the ground (m)", TableCell::fixed(point.target, 1))
                .text("Reason", reason_in(self.overview.job, reason))
                .with("Sheet", TableCell::InPrint(sheets.of_blind_place(index)))
        });
        page.table("blind-points", rows);
        page.say_if_cut(MAX_ROWS, self.points.len(), "first");
    }
}
