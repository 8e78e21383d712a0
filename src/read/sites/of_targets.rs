//! Reads the heights and the weights of points and areas that must be seen, and warns of their unused fields.

use std::collections::HashSet;

use super::rows::Rows;
use crate::error::{Result, fail};
use crate::message::option;
use crate::options::table::ON_THE_MAP;
use crate::options::{Options, PendingWarning, Site, Unless, non_negative};
use crate::read::features::{AltitudeMode, Z};
use crate::read::fields::{FieldMeaning, UnusedFields};
use crate::read::table::{InputTable, Meaning, WantedColumn};

/// Finds the columns of the target height and the weight. If `table` lacks a field that an option names, that is no
/// error, because another source may have it.
pub(super) fn columns(table: &InputTable, options: &Options) -> Result<Vec<WantedColumn>> {
    let height = match &options.target_field {
        Some(field) => table.chosen(field).ok(),
        None => usual_height(table)?,
    };
    let weight = options.weight_field.as_deref().and_then(|field| table.chosen(field).ok());
    let all = [(height, "target", Meaning::Length), (weight, "weight", Meaning::Number)];
    Ok(all
        .into_iter()
        .filter_map(|(column, what, meaning)| Some(WantedColumn { column: column?, what, meaning }))
        .collect())
}

/// Finds a column that is named as a target height and holds a number. A column named `target` may instead say in words
/// what each target is.
fn usual_height(table: &InputTable) -> Result<Option<usize>> {
    for column in (0..table.header().len())
        .filter(|&column| FieldMeaning::of(&table.header()[column]) == Some(FieldMeaning::Target))
    {
        let is_a_number = |text: &str| text.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first));
        if table.texts(column)?.iter().any(|(_, text)| is_a_number(text)) {
            return Ok(Some(column));
        }
    }
    Ok(None)
}

/// Returns `site` with `height` as its mast, and the weight in `row` as its cost.
pub(super) fn described(site: Site, height: Option<f64>, rows: &Rows, row: usize) -> Result<Site> {
    let weight = rows.value("weight", row);
    if weight.is_none() && rows.index_of("weight").is_some() {
        fail!(Input, "it has no weight; each {}'s weight-field must hold a number from 0 up", rows.purpose.noun());
    }
    let mast = height.map(|height| non_negative("the target's height", height)).transpose()?;
    Ok(Site { mast, top: None, cost: weight.map(|weight| non_negative("the weight", weight)).transpose()?, ..site })
}

/// Returns warnings about unused fields and missing heights. `lines` has the line number of each site's row.
pub(super) fn pending_warnings(rows: &Rows, sites: &[Site], lines: &[u32]) -> Result<Vec<PendingWarning>> {
    let (table, noun, mut unused) = (rows.table, rows.purpose.noun(), UnusedFields::default());
    let lacking =
        Vec::from_iter(sites.iter().zip(lines).filter(|(site, _)| site.mast.is_none()).map(|(_, &line)| line));
    let without_height = HashSet::<u32>::from_iter(lacking.iter().copied());
    let matters = |line: u32, meaning: FieldMeaning| match meaning {
        FieldMeaning::Height | FieldMeaning::Target => without_height.contains(&line),
        FieldMeaning::Weight => rows.index_of("weight").is_none(),
        _ => false,
    };
    let is_used = |column: usize| rows.wanted.iter().any(|wanted| wanted.column == column);
    for (column, name) in table.header().iter().enumerate().filter(|(column, _)| !is_used(*column)) {
        table.texts(column)?.iter().for_each(|(line, cell)| unused.note(name, cell, |meaning| matters(*line, meaning)));
    }
    let is_aloft = |line: &&u32| {
        let feature =
            rows.features.get(**line as usize).filter(|feature| feature.altitude_mode() == AltitudeMode::Unstated);
        feature.is_some_and(|feature| feature.altitudes.points.iter().any(|&altitude| altitude != 0.0))
    };
    let of_fields = unused.by_meaning(&table.name).into_iter().filter_map(|(field, words)| {
        let (name, always) =
            (&field.name, |remedy: String| PendingWarning::new(format!("{words}; {remedy}"), ON_THE_MAP));
        let as_height = always(format!(
            "if it is the height at which each {noun} must be seen, add {}",
            option("target-field").set_to_text(name)
        ));
        match field.meaning {
            FieldMeaning::Weight if field.common.is_some() => None,
            FieldMeaning::Weight => Some(always(format!(
                "if it says how much each {noun} counts, add {}",
                option("weight-field").set_to_text(name)
            ))),
            // With `target-base`, such a field is the height of a building, which `--buildings` reads.
            FieldMeaning::Height => Some(PendingWarning { unless: Unless::Has("target-base"), ..as_height }),
            _ => Some(as_height),
        }
    });
    let (name, count) = (&table.name, lacking.len());
    let others = [
        (count > 0 && count < sites.len()).then(|| {
            format!("{name} gives no height for {count} of its {noun}s, so those get that of {}", option("target"))
        }),
        sites
            .iter()
            .zip(lines)
            .any(|(site, &line)| {
                site.mast.is_none()
                    && rows
                        .features
                        .get(line as usize)
                        .is_some_and(|feature| feature.altitude_mode() == AltitudeMode::Sea)
            })
            .then(|| {
                format!(
                    "{name} has altitudes above the sea, which are not used; its {noun}s get the height of {}",
                    option("target")
                )
            }),
        lacking.iter().find(is_aloft).map(|_| {
            format!(
                "{name} has altitudes that are not used; if they are heights above the ground, add {}",
                option("target-field").set_to_text(Z)
            )
        }),
    ];
    Ok(of_fields.chain(others.into_iter().flatten().map(|warning| PendingWarning::new(warning, ON_THE_MAP))).collect())
}
