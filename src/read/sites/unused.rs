//! Warns of the fields of a list of sites that are not used, and of the values that are left to the defaults.

use std::collections::HashSet;

use super::rows::Rows;
use super::{azimuths, cameras};
use crate::error::Result;
use crate::message::option;
use crate::options::spec::Operation;
use crate::options::table::WATCHING;
use crate::options::{PendingWarning, Site, Unless};
use crate::read::features::{AltitudeMode, Z};
use crate::read::fields::{FieldMeaning, UnusedField, UnusedFields, yes_or_no};

/// Returns the warnings about `sites`. `lines` has the line number of each site's row.
pub(super) fn pending_warnings(rows: &Rows, sites: &[Site], lines: &[u32]) -> Result<Vec<PendingWarning>> {
    let lacking = |lacks: fn(&Site) -> bool| {
        HashSet::<u32>::from_iter(sites.iter().zip(lines).filter(|(site, _)| lacks(site)).map(|(_, &line)| line))
    };
    let without_mast = lacking(|site| site.mast.or(site.top).is_none());
    let without_cost = lacking(|site| site.cost.is_none());
    let is_priced = without_cost.len() < HashSet::<&u32>::from_iter(lines).len();
    let matters = |line: u32, meaning: FieldMeaning| match meaning {
        FieldMeaning::Height | FieldMeaning::Top => without_mast.contains(&line),
        // Beside the column of costs that is used, another such column is taken as a part of those costs.
        FieldMeaning::Cost => !is_priced,
        FieldMeaning::Bearing => !rows.aims.contains_key(&line),
        FieldMeaning::Fov
        | FieldMeaning::Tilt
        | FieldMeaning::Range
        | FieldMeaning::MinRange
        | FieldMeaning::Target => true,
        FieldMeaning::Storeys | FieldMeaning::Underside | FieldMeaning::Frequency | FieldMeaning::Weight => false,
    };

    // A row's camera columns are used in a siting on the map, but not in a plan along a line.
    let (table, mut unused, mut unused_along_a_line) = (rows.table, UnusedFields::default(), UnusedFields::default());
    let edges = azimuths::edge_columns(table);
    let used = Vec::from_iter(rows.wanted.iter().map(|wanted| wanted.column).chain(edges.into_iter().flatten()));
    for (column, name) in table.header().iter().enumerate().filter(|(column, _)| !used.contains(column)) {
        // An antenna or a camera may be partway up the mast that is used.
        let is_of_the_eye = ["antenna", "camera", "eye"].iter().any(|word| name.to_lowercase().contains(word));
        let is_of_cameras = cameras::is_column(name);
        for (line, cell) in table.texts(column)? {
            let unused =
                if is_of_cameras && rows.aims.contains_key(&line) { &mut unused_along_a_line } else { &mut unused };
            unused.note(name, &cell, |meaning| {
                matters(line, meaning) || (is_of_the_eye && meaning == FieldMeaning::Height)
            });
        }
    }
    for (_, feature) in (0..).zip(rows.features).filter(|(line, _)| without_mast.contains(line)) {
        let altitudes = feature.altitudes.points.iter().filter(|_| feature.altitude_mode() == AltitudeMode::Unstated);
        altitudes.for_each(|altitude| unused.note_as(FieldMeaning::Top, Z, &altitude.to_string()));
    }

    let mut pending_warnings =
        Vec::from_iter(unused.by_meaning(&table.name).into_iter().map(|(field, words)| pending_warning(field, &words)));
    let of_cameras = unused_along_a_line
        .by_meaning(&table.name)
        .into_iter()
        .filter(|(field, _)| field.meaning != FieldMeaning::Cost);
    pending_warnings.extend(of_cameras.map(|(field, words)| PendingWarning {
        operations: &[Operation::Plan, Operation::Check],
        ..pending_warning(field, &words)
    }));
    pending_warnings.extend(widths_of_views(rows, edges));
    let counts = [without_mast, without_cost].map(|lacking| lines.iter().filter(|line| lacking.contains(line)).count());
    let defaults =
        [("mast", format!("get the height of {}", option("mast"))), ("cost", "cost 1".into())].into_iter().zip(counts);
    for ((what, default), count) in defaults.filter(|&(_, count)| count > 0 && count < sites.len()) {
        let warning = format!("{} gives no {what} for {count} of its sites, so those {default}", table.name);
        pending_warnings.push(PendingWarning::new(warning, WATCHING));
    }
    pending_warnings.extend(floating_pins(rows, sites, lines));
    Ok(pending_warnings)
}

fn pending_warning(field: &UnusedField, words: &str) -> PendingWarning {
    let (name, always) = (&field.name, |remedy: String| PendingWarning::new(format!("{words}; {remedy}"), WATCHING));
    match field.meaning {
        FieldMeaning::Height => {
            always(format!("if it is each site's mast, add {}", option("mast-field").set_to_text(name)))
        }
        FieldMeaning::Top if name == Z => {
            let source = words.split(" has a field ").next().unwrap_or(words);
            let remedy = format!(
                "if they are the tops of masts above the sea, add {mast_top_field}, or if above the ground, {mast_field}",
                mast_top_field = option("mast-top-field").set_to_text("Z"),
                mast_field = option("mast-field").set_to_text("Z")
            );
            PendingWarning::new(format!("{source} has altitudes that are not used; {remedy}"), WATCHING)
        }
        FieldMeaning::Top => always(format!(
            "if it is the top of each mast above the sea, add {}",
            option("mast-top-field").set_to_text(name)
        )),
        FieldMeaning::Cost => {
            always(format!("if it is each site's cost, add {}", option("cost-field").set_to_text(name)))
        }
        FieldMeaning::Bearing => PendingWarning {
            unless: Unless::HasNoCameras,
            ..always("if it is each camera's bearing, name it azimuth".into())
        },
        FieldMeaning::Fov => field.overruled_by("fov", words, WATCHING),
        FieldMeaning::Range => field.overruled_by("range", words, WATCHING),
        FieldMeaning::MinRange => field.overruled_by("min-range", words, WATCHING),
        FieldMeaning::Target => field.overruled_by("target", words, WATCHING),
        _ => always(format!(
            "each guard is taken to see as far up and down as it needs; for a dead zone, add {}",
            option("min-range")
        )),
    }
}

/// Warns that the widths of fields of view are not used. A field of view that is given by its edges has its middle as
/// its bearing, and takes its width from the option `fov`.
fn widths_of_views(rows: &Rows, edges: Option<[usize; 2]>) -> Option<PendingWarning> {
    let widths = Vec::from_iter(rows.aims.values().flatten().flat_map(|aim| &aim.widths).copied());
    let first = *widths.first().filter(|_| widths.iter().any(|&width| width < 360.0))?;
    let common = widths.iter().all(|&width| width == first).then_some(first);
    let header = rows.table.header();
    let columns = edges.map_or_else(|| azimuths::columns(rows.table), Vec::from);
    let names = Vec::from_iter(columns.into_iter().map(|column| format!("'{}'", header[column]))).join(" and ");
    let words = format!("{} has the width of each view in {names}, which is not used", rows.table.name);
    let field = UnusedField { name: names, meaning: FieldMeaning::Fov, count: widths.len(), common };
    Some(field.overruled_by("fov", &words, WATCHING))
}

/// Warns of KML pins that have an altitude above the sea and are not tethered to the ground. A tethered pin is a mast,
/// but an untethered one may be a GPS receiver's estimate of the ground.
fn floating_pins(rows: &Rows, sites: &[Site], lines: &[u32]) -> Option<PendingWarning> {
    let is_floating = |&(site, &line): &(&Site, &u32)| {
        let feature = rows.features.get(line as usize).filter(|feature| feature.altitude_mode() == AltitudeMode::Sea);
        let is_from_its_shape = |altitudes: &[f64]| site.top.is_some_and(|top| altitudes.contains(&top));
        feature.is_some_and(|pin| {
            is_from_its_shape(&pin.altitudes.points) && pin.field("extrude").and_then(yes_or_no) != Some(true)
        })
    };
    let count = sites.iter().zip(lines).filter(is_floating).count();
    let warning = format!(
        "{} has {count} pin(s) at an altitude above the sea, which is taken as the top of a mast; if it is only the ground's, clamp them to the ground",
        rows.table.name
    );
    (count > 0).then(|| PendingWarning::new(warning, WATCHING))
}
