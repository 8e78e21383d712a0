//! A plan or a siting as a short table.

use terrainguard::{CurvePoint, Guard, Link, Plan, Profile, SitedGuard, Siting, Status, ZUnit};

use crate::console::printable;

/// A longer list is cut to its first rows.
const MAX_ROWS: usize = 150;
const FIRST_ROWS: usize = 20;

/// `has_namesake` says that an earlier line had its name.
pub fn of(plan: &Plan, has_namesake: bool) -> String {
    let profile = &plan.profile;
    let distances = profile.distances();
    let length = distances[distances.len() - 1] - distances[0];
    let digits = if profile.z_unit().is_some() { 1 } else { (4.0 - length.log10()).clamp(1.0, 12.0) as usize };
    let number = |value: f64| format!("{value:.digits$}");

    let id = if has_namesake { format!(" (line {})", profile.line_id()) } else { String::new() };
    let flags = Vec::from_iter(plan.guards.iter().map(|guard| [guard.existing, guard.spare]));
    let verdict = verdict(&flags, plan.cost, plan.status, plan.lower_bound, plan.candidates);
    let mut text = format!("{}{id}: {verdict}", printable(profile.name()));
    let metres = if profile.z_unit().is_some() { " m" } else { "" };
    text += &format!(
        "\n{}{metres} long, {} samples, sight {}, {:.1}% covered\n",
        number(length),
        distances.len(),
        plan.sight,
        percent(plan.covered)
    );
    text.extend(unit(profile).map(|unit| unit + "\n"));

    let in_degrees =
        plan.guards.iter().all(|guard| guard.x.zip(guard.y).is_some_and(|(x, y)| x.abs() <= 360.0 && y.abs() <= 90.0));
    let place =
        |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.*}", if in_degrees { 6 } else { 2 }));
    let guard = |guard: &Guard| {
        let alone = guard
            .alone
            .first()
            .map_or(String::new(), |stretch| format!("{} to {}", number(stretch.from), number(stretch.to)));
        let mast = if guard.mast > 0.0 { guard.mast.to_string() } else { String::new() };
        vec![
            guard.index.to_string(),
            number(guard.distance),
            number(guard.elevation),
            place(guard.x),
            place(guard.y),
            mast,
            guard.looks.to_string(),
            alone,
            if number(guard.moved) != number(0.0) { number(guard.moved) } else { String::new() },
            note(guard.existing, guard.spare),
        ]
    };
    text += &table(
        &["index", "distance", "elevation", "x", "y", "mast", "looks", "only it watches", "moved", "note"],
        plan.guards.iter().map(guard),
    );
    let blind = plan
        .blind
        .iter()
        .map(|blind| vec![number(blind.from), number(blind.to), blind.side.to_string(), blind.reason.to_string()]);
    text + &table(&["blind from", "to", "side", "reason"], blind) + "\n"
}

/// The guards, then what is blind, and the totals last.
pub fn of_siting(siting: &Siting) -> String {
    let in_degrees = siting.guards.iter().all(|guard| guard.x.abs() <= 360.0 && guard.y.abs() <= 90.0);
    let digits = if in_degrees { 6 } else { 2 };
    let guard = |guard: &SitedGuard| {
        let longest = guard.alone.iter().max_by(|a, b| (a.to - a.from).total_cmp(&(b.to - b.from)));
        vec![
            guard.id.to_string(),
            format!("{:.digits$}", guard.x),
            format!("{:.digits$}", guard.y),
            format!("{:.1}", guard.elevation),
            (guard.mast as f32).to_string(),
            guard.line.to_string(),
            format!("{:.0}", guard.offset.abs()),
            longest.map_or(String::new(), |watch| format!("line {}, {:.1} to {:.1}", watch.line, watch.from, watch.to)),
            format!("{:.0}", guard.at_risk),
            Vec::from_iter(guard.cameras.iter().map(|camera| camera.azimuth.to_string())).join(" "),
            guard.uplink.map_or(String::new(), |uplink| uplink.to_string()),
            if guard.cuts_off > 0 { guard.cuts_off.to_string() } else { String::new() },
            [(guard.stranded, "stranded"), (guard.gateway, "gateway"), (guard.relay, "relay")]
                .into_iter()
                .find(|note| note.0)
                .map_or(note(guard.existing, guard.spare), |note| note.1.into()),
        ]
    };
    let header = [
        "guard",
        "x",
        "y",
        "ground",
        "mast",
        "nearest line",
        "metres off",
        "no other guard sees",
        "metres blind if it fails",
        "bearings",
        "uplink",
        "guards cut off if it fails",
        "note",
    ];
    let mut text = table(&header, siting.guards.iter().map(guard));
    let blind =
        Vec::from_iter(siting.lines.iter().flat_map(|line| line.blind.iter().map(move |blind| (line.id, blind))));
    let blind = blind.iter().map(|(line, blind)| {
        vec![
            line.to_string(),
            format!("{:.1}", blind.from),
            format!("{:.1}", blind.to),
            blind.side.to_string(),
            blind.reason.to_string(),
        ]
    });
    text += &table(&["blind on line", "from", "to", "side", "reason"], blind);
    let point = |point: &CurvePoint| {
        let is_proven = point.covered_bound <= point.covered + 1e-4;
        let bound =
            if is_proven { "proven".into() } else { format!("{:.1}%", (point.covered_bound * 1000.0).ceil() / 10.0) };
        vec![(point.cost as f32).to_string(), format!("{:.1}%", percent(point.covered)), bound]
    };
    text += &table(&["budget", "covers", "no plan covers over"], siting.curve.iter().map(point));
    text += &format!("\n{}\n", unit(&siting.lines[0].profile).unwrap_or_default());
    let (count, covered) = (siting.lines.len(), percent(siting.covered));
    text += &format!(
        "{count} line{}, {:.1} m long, {covered:.1}% covered\n",
        if count == 1 { "" } else { "s" },
        siting.length
    );
    let [once, twice, more] = [siting.seen.once, siting.seen.twice, siting.seen.more].map(|share| 100.0 * share);
    text += &format!("{once:.1}% is seen by one guard, {twice:.1}% by two, and {more:.1}% by more\n");
    if let Some(bound) = siting.covered_bound.filter(|_| siting.status != Status::Optimal) {
        text += &format!("no plan within the budget covers over {:.1}%\n", (bound * 1000.0).ceil() / 10.0);
    }
    let cameras: usize = siting.guards.iter().map(|guard| guard.cameras.len()).sum();
    if cameras > 0 {
        text += &format!(
            "{cameras} cameras{}\n",
            if siting.bearings > 0 { ", each on a whole degree from true north" } else { "" }
        );
    }
    let flags = Vec::from_iter(siting.guards.iter().map(|guard| [guard.existing, guard.spare]));
    text + &verdict(&flags, siting.cost, siting.status, siting.lower_bound, siting.candidates) + "\n"
}

pub fn of_link(link: &Link) -> String {
    let state = match (link.clear, link.in_sight, link.least_ratio) {
        (true, _, None) => "in sight (with no --frequency, the Fresnel zone is not judged)",
        (true, ..) => "clear",
        (_, true, _) => "in sight, but its Fresnel zone is not clear",
        _ => "not in sight",
    };
    let ratio = link.least_ratio.map_or(String::new(), |ratio| format!("; at worst {ratio:.2} of the zone's radius"));
    let needed = link.far_mast_needed.map_or("no far mast would clear it".into(), |height| {
        format!("a far mast of {:.2} m or more clears it", (height * 100.0).ceil() / 100.0)
    });
    format!(
        "{}: {state}\n  {:.1} m long; least clearance {:.2} m{ratio}, at {:.1} m\n  {needed}\n",
        printable(link.profile.name()),
        link.length,
        link.least_clearance,
        link.at
    )
}

/// It is never rounded up to 100.
fn percent(share: f64) -> f64 {
    (share * 1000.0).floor() / 10.0
}

fn note(existing: bool, spare: bool) -> String {
    [(existing, "existing"), (spare, "spare")].into_iter().find(|note| note.0).map_or("", |note| note.1).into()
}

/// `guards` says of each whether it exists already, and whether it is spare.
fn verdict(guards: &[[bool; 2]], cost: f64, status: Status, lower_bound: f64, candidates: usize) -> String {
    let (count, [existing, spare]) =
        (guards.len(), [0, 1].map(|flag| guards.iter().filter(|flags| flags[flag]).count()));
    let mut text = format!("{count} guard{}", if count == 1 { "" } else { "s" });
    if existing > 0 {
        text += &format!(" ({existing} existing)");
    }
    if cost != (count - existing) as f64 {
        text += &format!(", cost {}", cost as f32);
    }
    text + &match status {
        Status::Optimal => format!(", proven optimal among {candidates} places"),
        Status::Feasible => {
            format!(", feasible but not proven; the lower bound among {candidates} places is {}", lower_bound as f32)
        }
        _ => format!(", {spare} of them spare"),
    }
}

/// Which unit the raster's elevations were read in, and why.
pub fn unit(profile: &Profile) -> Option<String> {
    let (unit, source) = profile.z_unit()?;
    let why = match source {
        "option" => "as --z-unit says",
        "band" => "as the band says",
        "crs" => "as the vertical CRS says",
        _ => "for the raster states no unit (see --z-unit)",
    };
    Some(format!("elevations read as {unit}, {why}{}", if unit == ZUnit::Metre { "" } else { ", and given in metres" }))
}

/// Right-aligned columns. Those that are empty throughout are left out.
fn table(header: &[&str], rows: impl ExactSizeIterator<Item = Vec<String>>) -> String {
    let total = rows.len();
    let rows: Vec<Vec<String>> = rows.take(if total > MAX_ROWS { FIRST_ROWS } else { total }).collect();
    let widths: Vec<usize> =
        (0..header.len()).map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0)).collect();
    let line = |cells: &[String]| {
        let shown = (0..header.len()).filter(|&column| widths[column] > 0);
        let cells: String =
            shown.map(|column| format!("  {:>1$}", cells[column], widths[column].max(header[column].len()))).collect();
        cells.trim_end().to_owned() + "\n"
    };
    if rows.is_empty() {
        return String::new();
    }
    let more = if total > rows.len() {
        format!("  and {} more; --json or -o gives them all\n", total - rows.len())
    } else {
        String::new()
    };
    format!(
        "\n{}{}{more}",
        line(&Vec::from_iter(header.iter().map(|&name| name.to_owned()))),
        rows.iter().map(|row| line(row)).collect::<String>()
    )
}
