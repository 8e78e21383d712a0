//! The tables of a siting. They join on `line_id`, and a column `guard` holds a guard's `id`.

use super::GeometryType::{LineString, MultiPolygon, Point, Polygon};
use super::{
    CRS, DECIBELS, DEGREES, Declaration, JOB, Listing, METRES, MONEY, NO_UNIT, SHARE, SQUARE_METRES, Table, find_table,
    inputs, messages,
};
use crate::error::Result;
use crate::results::{Camera, SitedGuard, SitedLine, Siting, Watch};

type Declare = for<'a> fn(&'a Siting) -> Result<Table<'a>>;

#[rustfmt::skip]
const TABLES: &[Listing<Declare>] = &[
    Listing { name: "summary", rows: "The totals, in one row.", declare: summary },
    Listing { name: "guards", rows: "Each guard.", declare: guards },
    Listing { name: "blind", rows: "Each blind stretch.", declare: blind },
    Listing { name: "line", rows: "Each line.", declare: lines },
    Listing { name: "coverage", rows: "Each stretch that each guard watches.", declare: coverage },
    Listing { name: "sight_lines", rows: "A line from each guard to the middle of each such stretch.", declare: sight_lines },
    Listing { name: "margins", rows: "Each covered stretch, with its room to spare.", declare: margins },
    Listing { name: "points", rows: "Each point to be seen.", declare: points },
    Listing { name: "areas", rows: "Each area to be seen.", declare: areas },
    Listing { name: "cameras", rows: "A wedge for each camera.", declare: cameras },
    Listing { name: "camera_views", rows: "The ground that each camera sees, traced for drawing.", declare: camera_views },
    Listing { name: "hops", rows: "Each guard's radio hop to its uplink.", declare: hops },
    Listing { name: "alternatives", rows: "Other places for each guard, with the option leeway.", declare: alternatives },
    Listing { name: "bill", rows: "What to buy. The costs sum to the siting's.", declare: bill },
    Listing { name: "curve", rows: "Each budget, with the option curve.", declare: curve },
    Listing { name: "inputs", rows: inputs::ROWS, declare: |siting| Ok(inputs::table(&siting.job)) },
    Listing { name: "messages", rows: messages::ROWS, declare: |siting| Ok(messages::table(&siting.warnings, &siting.skipped)) },
];

impl Siting {
    /// Returns one of its tables, such as `guards` or `blind`. The table `tables` lists them all.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        find_table(TABLES, name, |declare| declare(self))
    }
}

fn summary(siting: &Siting) -> Result<Table<'_>> {
    Ok(Declaration::of([siting])
        .column("status", NO_UNIT, "What is known of the cost: optimal, feasible or checked.", |all| {
            all.status.to_string()
        })
        .column("count", NO_UNIT, "How many guards there are, existing ones too.", |all| all.guards.len())
        .column("cost", MONEY, "The cost of the guards and their new cameras.", |all| all.cost)
        .column("lower_bound", MONEY, "No choice among the candidates costs less.", |all| all.lower_bound)
        .column("covered", SHARE, "The share that is covered.", |all| all.covered)
        .column("checked", SHARE, "The same, with areas as they were checked. Quote this one.", |all| all.checked())
        .column("covered_bound", SHARE, "No plan within the budget covers more.", |all| all.covered_bound)
        .column("firm", SHARE, "The mean of the shares that are covered with each margin.", |all| all.firm)
        .column("firm_bound", SHARE, "No plan within the budget is firmer.", |all| all.firm_bound)
        .column("length", METRES, "The length of all the lines.", |all| all.length)
        .column("candidates", NO_UNIT, "Among how many places the guards were chosen.", |all| all.candidates)
        .column("assumptions", NO_UNIT, "The model that was used, in one line.", |all| all.job.assumptions())
        .column("changes", NO_UNIT, "How the job differs from the one that it inherited.", |all| {
            all.job.changes().join("; ")
        })
        .column("line_spacing", METRES, "With max-loss, how far apart the lines were judged, at most.", |all| {
            all.line_spacing
        })
        .column("job", NO_UNIT, JOB, |all| all.saved_job().to_json(None))
        .done())
}

fn guards(siting: &Siting) -> Result<Table<'_>> {
    let line_of = |guard: &SitedGuard| (guard.line != SitedGuard::NO_LINE).then(|| siting.line(guard.line));
    let job = siting.saved_job().to_json(None);
    Ok(Declaration::of(&siting.guards)
        .geometry(Point, |guard| vec![[guard.x, guard.y]])
        .column("id", NO_UNIT, "Its number in this result, from 1.", |guard| guard.id)
        .column("x", CRS, "Its easting or longitude.", |guard| guard.x)
        .column("y", CRS, "Its northing or latitude.", |guard| guard.y)
        .column("elevation", METRES, "The elevation of the ground at its foot.", |guard| guard.elevation)
        .column("mast", METRES, "The height of its eye above the ground.", |guard| guard.mast)
        .column("cost", MONEY, "The price of its mast, without its cameras.", |guard| guard.cost)
        .column("existing", NO_UNIT, "It is built already.", |guard| guard.existing)
        .column("spare", NO_UNIT, "It could go, together with the other spare guards.", |guard| guard.spare)
        .column("distance", METRES, "How far along its nearest line it is.", move |guard| {
            line_of(guard).map(|_| guard.distance)
        })
        .column("offset", METRES, "How far to the left of that line it is.", move |guard| {
            line_of(guard).map(|_| guard.offset)
        })
        .column("at_risk", METRES, "The length of line that goes blind if it fails.", |guard| guard.at_risk)
        .column("cameras", NO_UNIT, "How many cameras it has.", |guard| guard.cameras.len())
        .column("azimuths", DEGREES, "A list of their bearings.", |guard| numbers(guard, |camera| Some(camera.azimuth)))
        .column("gateway", NO_UNIT, "It has a connection of its own.", |guard| guard.gateway)
        .column("uplink", NO_UNIT, "The id of the next guard on its way to a gateway.", |guard| guard.uplink)
        .column("relay", NO_UNIT, "It is needed only to pass signals on.", |guard| guard.relay)
        .column("stranded", NO_UNIT, "No hops connect it, so what it sees does not count.", |guard| guard.stranded)
        .column("cuts_off", NO_UNIT, "How many other guards its failure would cut off.", |guard| guard.cuts_off)
        .column("line", NO_UNIT, "The name of its nearest line.", move |guard| {
            line_of(guard).map_or("", |line| &line.name)
        })
        .column("line_id", NO_UNIT, "The id of that line.", move |guard| line_of(guard).map(|line| line.id))
        .column("name", NO_UNIT, "Its name, which lasts from one revision to the next.", |guard| guard.name.as_str())
        .column("kept", NO_UNIT, "It is from an earlier plan.", |guard| guard.kept)
        .column("build_order", NO_UNIT, "When to build it, from 1.", |guard| guard.build_order)
        .column("covered_when_built", SHARE, "The share that is covered by then.", |guard| guard.covered_when_built)
        .column("leeway", METRES, "How far it may move, with the option leeway.", |guard| guard.leeway)
        .only_if(siting.job.options.has_radio(), |guards| {
            guards.column("hop_count", NO_UNIT, "With radio: how many hops it is from its gateway.", |guard| {
                guard.hop_count
            })
        })
        .only_if(siting.has_targets(), what_guards_see_of_targets)
        .only_if(siting.has_lenses(), lenses_of_guards)
        .only_if(siting.guards.iter().any(|guard| guard.all_round.is_some()), |guards| {
            guards.column("all_round", NO_UNIT, "Where only some guards have cameras: it needs none.", |guard| {
                guard.sees_all_round
            })
        })
        .column("job", NO_UNIT, JOB, move |_| job.clone())
        .done())
}

type Guards<'a> = Declaration<'a, &'a SitedGuard>;

fn what_guards_see_of_targets(guards: Guards) -> Guards {
    guards
        .column("sees_points", NO_UNIT, "With points or areas: how many points it sees.", |guard| guard.sees_points)
        .column("sees_area", SQUARE_METRES, "How much of the areas it sees.", |guard| guard.sees_area)
        .column("points_at_risk", NO_UNIT, "The points that go blind if it fails.", |guard| guard.points_at_risk)
        .column("area_at_risk", SQUARE_METRES, "The area that goes blind if it fails.", |guard| guard.area_at_risk)
}

/// Each of these columns is a list, with an item for each of the guard's `azimuths`.
fn lenses_of_guards(guards: Guards) -> Guards {
    guards
        .column("tilts", DEGREES, "Where cameras are more than bearings: a list of their tilts.", |guard| {
            numbers(guard, |camera| camera.tilt)
        })
        .column("models", NO_UNIT, "A list of their models.", |guard| listed(guard, |camera| camera.model.clone()))
        .column("fovs", DEGREES, "A list of their pictures' widths.", |guard| numbers(guard, |camera| Some(camera.fov)))
        .column("vertical_fovs", DEGREES, "A list of their pictures' heights.", |guard| {
            numbers(guard, |camera| camera.vertical_fov)
        })
        .column(
            "ranges",
            METRES,
            "A list of how far each sees: its slant range, or the option range if that is less.",
            |guard| numbers(guard, |camera| camera.range),
        )
        .column("slant_ranges", METRES, "A list of how far each one's own lens lets it see.", |guard| {
            numbers(guard, |camera| camera.slant_range)
        })
        .column("camera_costs", MONEY, "A list of their prices.", |guard| numbers(guard, |camera| Some(camera.cost)))
}

/// Whether a column of guards lists their cameras, and so must never be cut short.
#[cfg(feature = "gdal")]
pub(crate) fn is_a_list_of_cameras(name: &str) -> bool {
    name == "azimuths" || lenses_of_guards(Declaration::of([])).done().find(name).is_ok()
}

/// Returns one item for each of a guard's cameras, between semicolons; or nothing if no camera has such an item.
fn listed(guard: &SitedGuard, item: impl Fn(&Camera) -> Option<String>) -> String {
    let items = Vec::from_iter(guard.cameras.iter().map(|camera| item(camera).unwrap_or_default()));
    if items.iter().all(String::is_empty) { String::new() } else { items.join("; ") }
}

fn numbers(guard: &SitedGuard, figure: fn(&Camera) -> Option<f64>) -> String {
    listed(guard, |camera| figure(camera).map(|value| value.to_string()))
}

/// Adds the columns that say which line each row is on.
fn on_a_line<'a, T: Copy + Send + Sync + 'a>(table: Declaration<'a, (&'a SitedLine, T)>) -> Result<Table<'a>> {
    Ok(table
        .column("line", NO_UNIT, "The line's name.", |(line, _)| line.name.as_str())
        .column("line_id", NO_UNIT, "The line's place among those of its source, from 0.", |(line, _)| line.id)
        .done())
}

fn blind(siting: &Siting) -> Result<Table<'_>> {
    on_a_line(
        Declaration::of(siting.lines.iter().flat_map(|line| line.blind.iter().map(move |blind| (line, blind))))
            .geometry(LineString, |(line, blind)| line.profile.path(blind.from, blind.to))
            .column("from", METRES, "The distance along the line at which it starts.", |(_, blind)| blind.from)
            .column("to", METRES, "The distance at which it ends.", |(_, blind)| blind.to)
            .column("side", NO_UNIT, "The side from which it is not seen.", |(_, blind)| blind.side.to_string())
            .column("reason", NO_UNIT, "Why it is blind.", |(_, blind)| blind.reason.to_string()),
    )
}

fn lines(siting: &Siting) -> Result<Table<'_>> {
    on_a_line(
        Declaration::of(siting.lines.iter().map(|line| (line, ())))
            .geometry(LineString, |(line, ())| line.profile.positions().unwrap_or_default().to_vec())
            .column("length", METRES, "Its length.", |(line, ())| line.length)
            .column("covered", SHARE, "The share of it that is seen from every side required.", |(line, ())| {
                line.covered
            }),
    )
}

/// Declares a row for each stretch that each guard watches, with no geometry yet.
fn watched(siting: &Siting) -> Declaration<'_, (&SitedLine, (&SitedGuard, &Watch))> {
    let all = siting.guards.iter().flat_map(|guard| guard.watches.iter().map(move |watch| (guard, watch)));
    Declaration::of(all.map(|(guard, watch)| (siting.line(watch.line), (guard, watch))))
        .column("guard", NO_UNIT, "The guard's id.", |(_, (guard, _))| guard.id)
        .column("from", METRES, "The distance along the line at which it starts.", |(_, (_, watch))| watch.from)
        .column("to", METRES, "The distance at which it ends.", |(_, (_, watch))| watch.to)
        .column("side", NO_UNIT, "The side from which it is watched.", |(_, (_, watch))| watch.side.to_string())
}

fn coverage(siting: &Siting) -> Result<Table<'_>> {
    on_a_line(watched(siting).geometry(LineString, |(line, (_, watch))| line.profile.path(watch.from, watch.to)))
}

fn sight_lines(siting: &Siting) -> Result<Table<'_>> {
    on_a_line(watched(siting).geometry(LineString, |(line, (guard, watch))| {
        let eye = [guard.x, guard.y];
        vec![eye, line.profile.position_at((watch.from + watch.to) / 2.0).unwrap_or(eye)]
    }))
}

fn margins(siting: &Siting) -> Result<Table<'_>> {
    on_a_line(
        Declaration::of(siting.lines.iter().flat_map(|line| line.margins.iter().map(move |&stretch| (line, stretch))))
            .geometry(LineString, |(line, ((from, to), _))| line.profile.path(from, to))
            .column("from", METRES, "The distance along the line at which it starts.", |(_, ((from, _), _))| from)
            .column("to", METRES, "The distance at which it ends.", |(_, ((_, to), _))| to)
            .column("margin", METRES, "The greatest of the four margins that it has.", |(_, (_, margin))| margin),
    )
}

fn points(siting: &Siting) -> Result<Table<'_>> {
    Ok(Declaration::of(&siting.points)
        .geometry(Point, |point| vec![[point.x, point.y]])
        .column("id", NO_UNIT, "Its place among the points that were given, from 0.", |point| point.id)
        .column("name", NO_UNIT, "The name that it came with, or else its id.", |point| point.name.as_str())
        .column("x", CRS, "Its easting or longitude.", |point| point.x)
        .column("y", CRS, "Its northing or latitude.", |point| point.y)
        .column("target", METRES, "The height above the ground at which it was judged.", |point| point.target)
        .column("covered", NO_UNIT, "It is covered.", |point| point.reason.is_none())
        .column("seen_by", NO_UNIT, "A list of the ids of the guards that see it.", |point| {
            Vec::from_iter(point.seen_by.iter().map(usize::to_string)).join("; ")
        })
        .column("reason", NO_UNIT, "Why it is not covered, if it is not.", |point| {
            point.reason.map_or(String::new(), |reason| reason.to_string())
        })
        .column("source_id", NO_UNIT, "Its feature's id, or its row's position in a table or a frame.", |point| {
            point.source_id
        })
        .only_if(siting.job.options.frequency.is_some(), |points| {
            points.column(
                "loss",
                DECIBELS,
                "With a frequency: the least path loss from any connected guard in range.",
                |point| point.loss,
            )
        })
        .done())
}

fn areas(siting: &Siting) -> Result<Table<'_>> {
    Ok(Declaration::of(&siting.areas)
        .geometry(MultiPolygon, |area| &*area.polygons)
        .column("id", NO_UNIT, "Its place among the areas that were given, from 0.", |area| area.id)
        .column("name", NO_UNIT, "The name that it came with, or else its id.", |area| area.name.as_str())
        .column("area", SQUARE_METRES, "Its size, less what is ignored.", |area| area.area)
        .column("counted", SQUARE_METRES, "The same, less what counts for another area that overlaps it.", |area| {
            area.counted
        })
        .column("samples", NO_UNIT, "At how many points it was judged, which steered the choice.", |area| area.samples)
        .column("covered", SHARE, "The share of those that is covered.", |area| area.covered)
        .column("checked", SHARE, "The share at more points, which did not steer the choice.", |area| area.checked)
        .column("checked_samples", NO_UNIT, "How many those are.", |area| area.checked_samples)
        .column("target", METRES, "Its own target height, if it has one.", |area| area.target)
        .column("source_id", NO_UNIT, "Its feature's id, or its row's position in a frame.", |area| area.source_id)
        .done())
}

fn cameras(siting: &Siting) -> Result<Table<'_>> {
    Ok(Declaration::of(siting.guards.iter().flat_map(|guard| guard.cameras.iter().map(|camera| (guard.id, camera))))
        .geometry(Polygon, |(_, camera)| camera.outline.clone())
        .column("guard", NO_UNIT, "The id of its guard.", |(guard, _)| guard)
        .column("azimuth", DEGREES, "Its bearing, clockwise from true north.", |(_, camera)| camera.azimuth)
        .column("fov", DEGREES, "The width of its picture.", |(_, camera)| camera.fov)
        .column("range", METRES, "How far out its wedge is drawn.", |(_, camera)| camera.drawn_range)
        .column("existing", NO_UNIT, "It is installed already.", |(_, camera)| camera.existing)
        .column("tilt", DEGREES, "How far below the horizontal it points.", |(_, camera)| camera.tilt)
        .column("model", NO_UNIT, "The name of its model.", |(_, camera)| camera.model.as_deref().unwrap_or_default())
        .column("vertical_fov", DEGREES, "The height of its picture.", |(_, camera)| camera.vertical_fov)
        .column("cost", MONEY, "What it adds to the siting's cost.", |(_, camera)| camera.cost)
        .done())
}

fn camera_views(siting: &Siting) -> Result<Table<'_>> {
    Ok(Declaration::of(siting.camera_views()?.into_iter().filter(|(_, _, view)| !view.is_empty()))
        .geometry(MultiPolygon, |(_, _, view)| view)
        .column("guard", NO_UNIT, "The id of the camera's guard.", |(guard, _, _)| guard.id)
        .column("azimuth", DEGREES, "The camera's bearing.", |(_, camera, _)| camera.azimuth)
        .column("tilt", DEGREES, "Its tilt.", |(_, camera, _)| camera.tilt)
        .column("model", NO_UNIT, "Its model.", |(_, camera, _)| camera.model.as_deref().unwrap_or_default())
        .done())
}

fn hops(siting: &Siting) -> Result<Table<'_>> {
    let guard = |id: usize| &siting.guards[id - 1];
    let hops = Declaration::of(&siting.hops)
        .geometry(LineString, |hop| siting.ends_of(hop).to_vec())
        .column("guard", NO_UNIT, "The guard's id.", |hop| hop.guard)
        .column("uplink", NO_UNIT, "Its uplink's id.", |hop| hop.uplink)
        .column("length", METRES, "The hop's horizontal length.", |hop| hop.length)
        .column("least_clearance", METRES, "The least height of its line of sight over what is under it.", |hop| {
            hop.least_clearance
        })
        .column("least_ratio", NO_UNIT, "The least clearance over the Fresnel zone's radius.", |hop| hop.least_ratio)
        .column("margin", METRES, "Its room to spare, on top of the Fresnel clearance.", |hop| hop.margin)
        .column("mast", METRES, "The height of the guard's mast.", move |hop| guard(hop.guard).mast)
        .column("far_mast", METRES, "The height of the uplink's.", move |hop| guard(hop.uplink).mast)
        .column("frequency", "MHz", "The frequency at which it was judged.", |_| siting.job.options.frequency)
        .column("name", NO_UNIT, "The names of its two guards.", move |hop| {
            format!("{} to {}", guard(hop.guard).name, guard(hop.uplink).name)
        });
    Ok(super::link::losses(hops, |hop| hop.signal).done())
}

fn alternatives(siting: &Siting) -> Result<Table<'_>> {
    let all = siting
        .guards
        .iter()
        .flat_map(|guard| guard.alternatives.iter().enumerate().map(move |(rank, place)| (guard, rank, place)));
    Ok(Declaration::of(all)
        .geometry(Point, |(_, _, place)| vec![[place.x, place.y]])
        .column("guard", NO_UNIT, "The id of the guard that could stand here.", |(guard, _, _)| guard.id)
        .column("x", CRS, "Its easting or longitude.", |(_, _, place)| place.x)
        .column("y", CRS, "Its northing or latitude.", |(_, _, place)| place.y)
        .column("mast", METRES, "The height of the guard's eye here.", |(_, _, place)| place.mast)
        .column("covered", SHARE, "The share that is covered with the guard here.", |(_, _, place)| place.covered)
        .column("name", NO_UNIT, "7a is the best place for guard 7, and 7b the next.", |(guard, rank, _)| {
            guard.name_of_alternative(rank)
        })
        .done())
}

fn bill(siting: &Siting) -> Result<Table<'_>> {
    Ok(Declaration::of(&siting.bill)
        .column("item", NO_UNIT, "Masts of one height and price, or cameras of one model and price.", |item| {
            item.item.as_str()
        })
        .column("count", NO_UNIT, "How many there are.", |item| item.count)
        .column("unit_cost", MONEY, "The price of one.", |item| item.unit_cost)
        .column("cost", MONEY, "The price of them all.", |item| item.cost)
        .done())
}

fn curve(siting: &Siting) -> Result<Table<'_>> {
    Ok(Declaration::of(&siting.curve)
        .column("cost", MONEY, "The budget.", |point| point.cost)
        .column("covered", SHARE, "The share that the best plan found covers.", |point| point.covered)
        .column("covered_bound", SHARE, "No plan within the budget covers more.", |point| point.covered_bound)
        .column("firm", SHARE, "With a margin: how firm that plan is.", |point| point.firm)
        .column("firm_bound", SHARE, "No plan within the budget is firmer.", |point| point.firm_bound)
        .done())
}
