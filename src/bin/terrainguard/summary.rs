//! A plan as a short table.

use terrainguard::{Guard, Plan, Profile, Status, ZUnit};

use crate::console::printable;

/// A longer list is cut to its first rows.
const MAX_ROWS: usize = 150;
const FIRST_ROWS: usize = 20;

/// `has_namesake` says that an earlier line had its name.
pub fn of(plan: &Plan, has_namesake: bool) -> String {
    let (profile, count) = (&plan.profile, plan.guards.len());
    let distances = profile.distances();
    let length = distances[distances.len() - 1] - distances[0];
    let digits = if profile.z_unit().is_some() { 1 } else { (4.0 - length.log10()).clamp(1.0, 12.0) as usize };
    let number = |value: f64| format!("{value:.digits$}");

    let existing = plan.guards.iter().filter(|guard| guard.existing).count();
    let spare = plan.guards.iter().filter(|guard| guard.spare).count();
    let id = if has_namesake { format!(" (line {})", profile.line_id()) } else { String::new() };
    let mut text = format!("{}{id}: {count} guard{}", printable(profile.name()), if count == 1 { "" } else { "s" });
    if existing > 0 {
        text += &format!(" ({existing} existing)");
    }
    if plan.cost != (count - existing) as f64 {
        text += &format!(", cost {}", plan.cost as f32);
    }
    text += &match plan.status {
        Status::Optimal => format!(", proven optimal among {} places", plan.candidates),
        Status::Feasible => format!(
            ", feasible but not proven; the lower bound among {} places is {}",
            plan.candidates, plan.lower_bound as f32
        ),
        _ => format!(", {spare} of them spare"),
    };
    let metres = if profile.z_unit().is_some() { " m" } else { "" };
    text += &format!(
        "\n{}{metres} long, {} samples, sight {}, {:.1}% covered\n",
        number(length),
        distances.len(),
        plan.sight,
        (plan.covered * 1000.0).floor() / 10.0
    );
    text.extend(unit(profile).map(|unit| unit + "\n"));

    let in_degrees =
        plan.guards.iter().all(|guard| guard.x.zip(guard.y).is_some_and(|(x, y)| x.abs() <= 360.0 && y.abs() <= 90.0));
    let place =
        |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.*}", if in_degrees { 6 } else { 2 }));
    let guard = |guard: &Guard| {
        let note = [(guard.existing, "existing"), (guard.spare, "spare")]
            .into_iter()
            .find(|note| note.0)
            .map_or("", |note| note.1);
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
            note.into(),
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
