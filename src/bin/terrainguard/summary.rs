//! Summarises a job's results on one screen, with the totals last.

use terrainguard::internal::{
    Totals, areas_judged, covers_the_most, figure_of_area, lines_judged, link_loss, link_margin, link_state,
};
use terrainguard::internal::{
    reason_in, room_to_spare, says_something, targets_covered, thousandths, tidy, unit_of_area,
};
use terrainguard::{
    Blind, Camera, CurvePoint, Guard, Job, Link, Plan, Profile, SitedGuard, Siting, Status, Viewshed, ZUnit,
};

use crate::console::printable;
use crate::table::TextTable;

/// The lines of text that fit on a screen with the prompt.
const SCREEN_LINES: usize = 23;

const NOT_JUDGED: &str = " (with no --frequency, the Fresnel zone is not judged)";

/// A summary of the plans, or the links, of all the lines so far. A single line is shown in full; several lines get a
/// row each.
#[derive(Default)]
pub struct LineSummary {
    first: String,
    rows: Option<TextTable>,
    count: usize,
    totals: Option<Totals>,
    unit: String,
    model: String,
    clear: usize,
    /// Whether any link had no frequency, and so was judged by sight alone.
    lacks_frequency: bool,
    /// The limit on the links' loss, if they have one.
    max_loss: Option<f64>,
}

impl LineSummary {
    pub fn add_plan(&mut self, plan: &Plan) {
        if self.totals.is_none() {
            self.model = model_of(plan.job());
            (self.first, self.unit) =
                (of_plan(plan), unit(plan.profile.z_unit()).map_or(String::new(), |unit| unit + "\n"));
        }
        self.totals = Some(self.totals.map_or(Totals::of(plan), |totals| totals.with(plan)));
        self.add(&["line id", "name", "length", "guards", "covered", "status"], &plan.profile, || {
            vec![
                format!("{:.1}", Totals::of(plan).length),
                plan.guards.len().to_string(),
                percent(plan.covered),
                plan.status.to_string(),
            ]
        });
    }

    pub fn add_siting(&mut self, siting: &Siting) {
        self.first = of_siting(siting);
    }

    pub fn add_viewshed(&mut self, viewshed: &Viewshed) {
        let ([columns, rows], guards) = (viewshed.size(), counted(viewshed.guard_count(), "guard"));
        let seen = match viewshed.job.options().max_loss {
            Some(limit) => &format!("within {limit} dB"),
            None if viewshed.has_losses() => "given a loss",
            None if viewshed.has_heights() => "seen at some height",
            None => "seen",
        };
        let cells = viewshed.seen_cells();
        self.first = format!("{}{guards}: {cells} of {columns} × {rows} cells are {seen}\n", model_of(&viewshed.job));
    }

    pub fn add_link(&mut self, link: &Link) {
        if self.count == 0 {
            self.first = of_link(link);
        }
        self.clear += usize::from(link.works());
        self.max_loss = link.job().options().link_max_loss;
        self.lacks_frequency |= link.least_ratio.is_none();
        self.add(
            &[
                "line id",
                "name",
                "length",
                "margin",
                "least clearance",
                "far mast needed",
                "bearings",
                "angles up",
                "dB lost",
                "verdict",
            ],
            &link.profile,
            || {
                vec![
                    format!("{:.1}", link.length),
                    link_margin(link.margin),
                    format!("{:.1}", link.least_clearance),
                    link.far_mast_needed
                        .map_or("none would do".into(), |height| format!("{:.1}", (height * 10.0).ceil() / 10.0)),
                    link.azimuth
                        .zip(link.far_azimuth)
                        .map_or(String::new(), |(near, far)| format!("{near:.1} {far:.1}")),
                    format!("{:.2} {:.2}", link.elevation_angle, link.far_elevation_angle),
                    link.signal.loss.map_or(String::new(), |loss| format!("{loss:.1}")),
                    link_state(link).into(),
                ]
            },
        );
    }

    fn add(&mut self, titles: &[&str], profile: &Profile, figures: impl FnOnce() -> Vec<String>) {
        self.rows
            .get_or_insert_with(|| TextTable::new(titles))
            .add(|| [vec![profile.line_id().to_string(), short_name(profile)], figures()].concat());
        self.count += 1;
    }

    pub fn text(&self) -> String {
        let Some(rows) = self.rows.as_ref().filter(|_| self.count > 1) else { return self.first.clone() };
        let last = match &self.totals {
            Some(totals) => {
                let metres = if self.unit.is_empty() { "" } else { " m" };
                let lines = format!(
                    "{} lines, {:.1}{metres} long, {} covered",
                    totals.lines,
                    totals.length,
                    percent(totals.covered())
                );
                format!("{}{}{lines}\nin all: {}\n", self.unit, self.model, verdict_on(totals))
            }
            None if self.lacks_frequency => format!("{} of {} hops are in sight{NOT_JUDGED}\n", self.clear, self.count),
            None => {
                let state = self.max_loss.map_or("clear".into(), |limit| format!("within {limit} dB"));
                format!("{} of {} hops are {state}\n", self.clear, self.count)
            }
        };
        on_one_screen(&[rows], &last)
    }
}

pub fn model_of(job: &Job) -> String {
    format!("model: {}\n", printable(&job.assumptions()))
}

fn short_name(profile: &Profile) -> String {
    short(profile.name())
}

fn short(name: &str) -> String {
    printable(name).chars().take(28).collect()
}

/// Joins `tables` and `totals` so that they fit one screen. Each table after the first gets up to six lines, and the
/// first gets the lines that are left.
fn on_one_screen(tables: &[&TextTable], totals: &str) -> String {
    let others: String = tables[1..].iter().map(|table| table.within(6)).collect();
    tables[0].within(SCREEN_LINES.saturating_sub(others.lines().count() + totals.lines().count())) + &others + totals
}

fn of_plan(plan: &Plan) -> String {
    let (profile, totals) = (&plan.profile, Totals::of(plan));
    let digits = if profile.z_unit().is_some() { 1 } else { (4.0 - totals.length.log10()).clamp(1.0, 12.0) as usize };
    let number = |value: f64| format!("{value:.digits$}");
    let decimals = decimals_for(plan.guards.iter().filter_map(|guard| guard.x.zip(guard.y)));
    let coordinate = |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.decimals$}"));
    let guard = |guard: &Guard| {
        vec![
            short(&guard.name),
            number(guard.distance),
            number(guard.elevation),
            coordinate(guard.x),
            coordinate(guard.y),
            if guard.mast > 0.0 { short_height(guard.mast) } else { String::new() },
            guard.looks.to_string(),
            if number(guard.moved) != number(0.0) { number(guard.moved) } else { String::new() },
            first_that_holds(&[(guard.existing, "existing"), (guard.spare, "spare")]),
        ]
    };
    let guards = TextTable::of(
        &["guard", "distance along", "ground", "x", "y", "mast", "looks", "moved by", "note"],
        &plan.guards,
        guard,
    );
    let blind =
        |blind: &Blind| vec![number(blind.from), number(blind.to), blind.side.to_string(), blind.reason.to_string()];
    let metres = if profile.z_unit().is_some() { " m" } else { "" };
    let last = format!(
        "{}{}{}{metres} long, {} samples, sight {}, {} covered\n{}: {}\n",
        unit(profile.z_unit()).map_or(String::new(), |unit| unit + "\n"),
        model_of(plan.job()),
        number(totals.length),
        profile.distances().len(),
        plan.sight,
        percent(plan.covered),
        printable(profile.name()),
        verdict_on(&totals)
    );
    on_one_screen(&[&guards, &TextTable::of(&["blind from", "to", "side", "reason"], &plan.blind, blind)], &last)
}

fn of_siting(siting: &Siting) -> String {
    let eyes = siting.guards.iter().map(|guard| (guard.x, guard.y));
    let decimals = decimals_for(eyes.chain(siting.points.iter().map(|point| (point.x, point.y))));
    let labels = siting.labels();
    let (symbol, unit_of_area) = unit_of_area(siting.areas.iter().fold(0.0, |most, area| area.area.max(most)));
    let if_any = |count: usize, figure: String| if count > 0 { figure } else { String::new() };
    let is_tilted = siting
        .guards
        .iter()
        .flat_map(|guard| &guard.cameras)
        .any(|camera| camera.tilt.is_some() || camera.model.is_some());
    let guard = |guard: &SitedGuard| {
        vec![
            short(&labels[guard.id - 1]),
            format!("{:.decimals$}", guard.x),
            format!("{:.decimals$}", guard.y),
            format!("{:.1}", guard.elevation),
            short_height(guard.mast),
            if_any(
                siting.lines.len(),
                if guard.at_risk > 0.0 && guard.at_risk < 1.0 { "<1".into() } else { format!("{:.0}", guard.at_risk) },
            ),
            if_any(siting.points.len(), guard.points_at_risk.to_string()),
            if_any(siting.areas.len(), figure_of_area(guard.area_at_risk, unit_of_area)),
            Vec::from_iter(guard.cameras.iter().map(aim_of)).join(if is_tilted { ", " } else { " " }),
            guard.leeway.map_or(String::new(), |metres| metres.to_string()),
            guard.uplink.map_or(String::new(), |uplink| short(&labels[uplink - 1])),
            link_margin(siting.hops.iter().find(|hop| hop.guard == guard.id).and_then(|hop| hop.signal.fade_margin)),
            if guard.cuts_off > 0 { guard.cuts_off.to_string() } else { String::new() },
            first_that_holds(&[
                (guard.stranded, "stranded"),
                (guard.gateway, "gateway"),
                (guard.relay, "relay"),
                (guard.existing, "existing"),
                (guard.spare, "spare"),
                (guard.kept, "kept"),
            ]),
        ]
    };
    let titles = [
        "guard",
        "x",
        "y",
        "ground",
        "mast",
        "m blind if it fails",
        "points blind if it fails",
        &format!("{symbol} blind if it fails"),
        if is_tilted { "cameras, at bearing/tilt" } else { "bearings" },
        "m of leeway",
        "uplink",
        "dB of fade margin",
        "guards that need it",
        "note",
    ];
    let guards = TextTable::of(&titles, &siting.guards, guard);
    let blind = siting.lines.iter().flat_map(|line| line.blind.iter().map(move |blind| (line, blind)));
    let blind = TextTable::of(&["blind on line", "name", "from", "to", "side", "reason"], blind, |(line, blind)| {
        vec![
            line.id.to_string(),
            short_name(&line.profile),
            format!("{:.1}", blind.from),
            format!("{:.1}", blind.to),
            blind.side.to_string(),
            reason_in(siting.job(), blind.reason),
        ]
    });
    let unseen = siting.points.iter().filter_map(|point| Some((point, point.reason?)));
    let unseen = TextTable::of(&["point not covered", "x", "y", "reason"], unseen, |(point, reason)| {
        vec![
            short(&point.name),
            format!("{:.decimals$}", point.x),
            format!("{:.decimals$}", point.y),
            reason_in(siting.job(), reason),
        ]
    });
    if siting.curve.is_empty() {
        return on_one_screen(&[&guards, &blind, &unseen], &totals_of(siting));
    }
    on_one_screen(&[&guards], &(curve(&siting.curve).within(SCREEN_LINES) + &totals_of(siting)))
}

/// Formats a camera's model, bearing and tilt: `45`, or `bullet 45/12`.
fn aim_of(camera: &Camera) -> String {
    let model = camera.model.as_ref().map_or(String::new(), |model| short(model) + " ");
    format!("{model}{}{}", camera.azimuth, camera.tilt.map_or(String::new(), |tilt| format!("/{tilt}")))
}

/// Returns the table of a budget curve, with its two halves side by side.
fn curve(points: &[CurvePoint]) -> TextTable {
    let cells = |point: Option<&CurvePoint>| {
        point.map_or(vec![String::new(); 3], |point| {
            let (share, bound) = point.firm.zip(point.firm_bound).unwrap_or((point.covered, point.covered_bound));
            vec![
                tidy(point.cost).to_string(),
                percent(share),
                match covers_the_most(share, bound) {
                    true => "proven".into(),
                    false if says_something(bound) => at_most(bound),
                    false => "not known".into(),
                },
            ]
        })
    };
    let titles = match points[0].firm {
        Some(_) => ["budget", "firm", "no plan is over"],
        None => ["budget", "covers", "no plan covers over"],
    };
    let (half, titles) = (points.len().div_ceil(2), titles.repeat(2));
    TextTable::of(&titles, 0..half, |row| [cells(points.get(row)), cells(points.get(half + row))].concat())
}

fn totals_of(siting: &Siting) -> String {
    let mut text = format!("{}\n", unit(siting.z_unit()).unwrap_or_default()) + &model_of(siting.job());
    let [once, twice, more] = [siting.seen.once, siting.seen.twice, siting.seen.more].map(|share| 100.0 * share);
    text += &format!("{once:.1}% is seen by one guard, {twice:.1}% by two, and {more:.1}% by more\n");
    text.extend(room_to_spare(siting).map(|words| words + "\n"));
    text.extend(lines_judged(siting).map(|words| format!("lines were {words}\n")));
    text.extend(areas_judged(siting).map(|words| words + "\n"));
    let lines = format!("{}, {:.1} m long", counted(siting.lines.len(), "line"), siting.length);
    text += &match (&targets_covered(siting)[..], siting.shares.lines) {
        ([], _) => format!("{lines}, {} covered", percent(siting.covered)),
        ([only], None) => format!("{only} covered"),
        (kinds, of_lines) => {
            let of_lines = of_lines.map_or(String::new(), |share| format!("{} of {lines}; ", percent(share)));
            format!("{of_lines}{}\nin the mean, {} covered", kinds.join("; "), percent(siting.checked()))
        }
    };
    let cameras = siting.guards.iter().map(|guard| guard.cameras.len()).sum();
    text.extend((cameras > 0).then(|| format!(" by {}", counted(cameras, "camera"))));
    let (share, bound) =
        siting.firm_bound.map_or((siting.covered, siting.covered_bound), |bound| (siting.firm, Some(bound)));
    let bound = bound.filter(|_| siting.status != Status::Optimal);
    text.extend(bound.filter(|&bound| says_something(bound)).map(|bound| match siting.firm_bound {
        Some(_) => format!("; no plan within the budget is over {} firm", at_most(bound)),
        None => format!("; no plan within the budget covers over {}", at_most(bound)),
    }));
    let count = |is_one: fn(&SitedGuard) -> bool| siting.guards.iter().filter(|guard| is_one(guard)).count();
    let counts =
        [siting.guards.len(), count(|guard| guard.existing), count(|guard| guard.kept), count(|guard| guard.spare)];
    let bearings = match (siting.bearings, siting.tilts) {
        (0, _) => String::new(),
        (bearings, 0) => format!(" and {bearings} bearings"),
        (bearings, tilts) => format!(", {bearings} bearings and {tilts} tilts"),
    };
    let among = counted(siting.candidates, "place") + &bearings;
    // With a budget, it is what could be covered that is in doubt, more than the cost.
    let lower_bound = bound.is_none_or(|bound| covers_the_most(share, bound)).then_some(siting.lower_bound);
    let stranded = count(|guard| guard.stranded);
    let stranded = if stranded > 0 { format!(", and {stranded} not connected") } else { String::new() };
    format!("{text}\n{}{stranded}\n", verdict(counts, siting.cost, lower_bound, siting.status, &among))
}

fn of_link(link: &Link) -> String {
    let state = link_state(link).to_owned() + if link.least_ratio.is_none() { NOT_JUDGED } else { "" };
    let ratio = link.least_ratio.map_or(String::new(), |ratio| format!("; at worst {ratio:.2} of the zone's radius"));
    let needed = link.far_mast_needed.map_or("no far mast would clear it".into(), |height| {
        format!("a far mast of {:.2} m or more clears it", (height * 100.0).ceil() / 100.0)
    });
    let margin = link.margin.map_or(String::new(), |_| format!("its margin is {} m; ", link_margin(link.margin)));
    let loss = link_loss(link.signal).map_or(String::new(), |words| format!("  {words}\n"));
    let aim = |azimuth: Option<f64>, angle: f64| {
        let bearing = azimuth.map_or(String::new(), |azimuth| format!("to {azimuth:.1}°, "));
        format!("{bearing}{:.2}° {}", angle.abs(), if angle < 0.0 { "down" } else { "up" })
    };
    let (near, far) = (aim(link.azimuth, link.elevation_angle), aim(link.far_azimuth, link.far_elevation_angle));
    format!(
        "{}: {state}\n  {:.1} m between masts of {} and {} m; least clearance {:.2} m{ratio}, at {:.1} m\n  {margin}{needed}\n  the first antenna points {near}, and the far one {far}\n{loss}",
        printable(link.profile.name()),
        link.length,
        link.mast,
        link.far_mast,
        link.least_clearance,
        link.at
    )
}

/// Formats `height` to about seven digits, since a height converted from another unit has many more.
fn short_height(height: f64) -> String {
    (height as f32).to_string()
}

/// Formats `share` as a percentage, which is never rounded up to 100.
pub fn percent(share: f64) -> String {
    format!("{:.1}%", thousandths(share) / 10.0)
}

fn at_most(share: f64) -> String {
    format!("{:.1}%", (share * 1000.0).ceil() / 10.0)
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Returns the decimal places for the coordinates in `points`: 6 if they could all be degrees, or else 2.
fn decimals_for(mut points: impl Iterator<Item = (f64, f64)>) -> usize {
    if points.all(|(x, y)| x.abs() <= 360.0 && y.abs() <= 90.0) { 6 } else { 2 }
}

fn first_that_holds(notes: &[(bool, &str)]) -> String {
    notes.iter().find(|note| note.0).map_or("", |note| note.1).into()
}

fn verdict_on(totals: &Totals) -> String {
    let among = format!("{} places", totals.candidates);
    verdict(
        [totals.guards, totals.existing, 0, totals.spare],
        totals.cost,
        Some(totals.lower_bound),
        totals.status,
        &among,
    )
}

fn verdict(
    [count, existing, kept, spare]: [usize; 4],
    cost: f64,
    bound: Option<f64>,
    status: Status,
    among: &str,
) -> String {
    let mut text = counted(count, "guard");
    let given = [(existing, "existing"), (kept, "kept")].into_iter().filter(|&(count, _)| count > 0);
    let given = Vec::from_iter(given.map(|(count, kind)| format!("{count} {kind}")));
    text.extend((!given.is_empty()).then(|| format!(" ({})", given.join(", "))));
    text.extend((cost != (count - existing) as f64).then(|| format!(", cost {}", tidy(cost))));
    text + &match (status, bound) {
        (Status::Optimal, _) => format!(", proven optimal among {among}"),
        (Status::Feasible, Some(..=0.0)) => format!(", feasible but not proven among {among}"),
        (Status::Feasible, Some(bound)) => {
            format!(", feasible but not proven; the lower bound among {among} is {}", tidy(bound))
        }
        (Status::Feasible, None) => format!(", feasible but not proven to be the best for the budget among {among}"),
        _ => format!(", {spare} of them spare"),
    }
}

/// Describes which unit the raster's elevations were read in, and why.
pub fn unit(z_unit: Option<(ZUnit, &str)>) -> Option<String> {
    let (unit, source) = z_unit?;
    let why = match source {
        "option" => "as --z-unit says",
        "band" => "as the raster says",
        "crs" => "as the vertical CRS says",
        _ => "for the raster states no unit (see --z-unit)",
    };
    Some(format!("elevations read as {unit}, {why}{}", if unit == ZUnit::Metre { "" } else { ", and given in metres" }))
}
