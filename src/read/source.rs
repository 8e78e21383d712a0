//! What the readers of sites and of zones share: telling a list from a table from a vector source.

use std::io::Read;
use std::path::Path;

use super::features::{Feature, Kind, inline_text};
use super::ogr::Source;
use super::table::{Meaning, Numbers, Table, WORKBOOKS, Wanted};
use crate::error::{Error, Result, error, fail};
use crate::options::{LineKey, Options};
use crate::support::memory;
use crate::secrets::without_secrets;

/// A source that is a list, such as `100,250` or `10:20,30:40`, as the numbers of each item.
pub(super) fn inline_list(source: &Path) -> Option<Vec<Vec<f64>>> {
    let numbers = |item: &str| item.split(':').map(|number| number.trim().parse().ok()).collect();
    source.to_str().filter(|_| !source.exists())?.split(',').map(numbers).collect()
}

pub(super) fn has_extension(source: &Path, extensions: &[&str]) -> bool {
    let extension =
        source.extension().map_or_else(Default::default, |extension| extension.to_string_lossy().to_lowercase());
    extensions.contains(&extension.as_str()) && !source.is_dir() && inline_text(source).is_none()
}

/// A source's file, and the layer or sheet that `|layername=NAME` picks from it.
pub(super) fn split_layer(source: &Path) -> (&Path, Option<&str>) {
    let split =
        source.to_str().filter(|_| inline_text(source).is_none()).and_then(|name| name.rsplit_once("|layername="));
    split.map_or((source, None), |(file, layer)| (Path::new(file), Some(layer)))
}

/// Whether it is a table with no column of WKT. OGR reads one that has such a column.
pub(super) fn is_table(source: &Path) -> bool {
    let mut head = Vec::new();
    if source.is_file() && has_extension(source, &["csv"]) {
        let _ = std::fs::File::open(source).and_then(|file| file.take(4096).read_to_end(&mut head));
    }
    let head = String::from_utf8_lossy(&head).to_uppercase();
    let (header, rows) = head.split_once('\n').unwrap_or((&head, ""));
    let has_column = |names: &[&str]| header.split(|c: char| !c.is_alphanumeric()).any(|name| names.contains(&name));
    let has_wkt = ["POINT", "LINESTRING", "POLYGON"].iter().any(|shape| rows.contains(shape));
    let has_shapes = has_column(&["WKT"]) || (has_column(&["GEOMETRY", "GEOM"]) && has_wkt);
    has_extension(split_layer(source).0, WORKBOOKS)
        || (has_extension(source, &["csv", "tsv", "txt", "dat", ""]) && !has_shapes)
}

pub(super) fn name_of(source: &Path) -> String {
    if inline_text(source).is_some() { "the text".into() } else { without_secrets(&source.to_string_lossy()) }
}

/// The columns that say which line a row belongs to.
pub(super) struct LineColumns {
    pub name: Option<usize>,
    pub id: Option<usize>,
}

impl LineColumns {
    pub fn of(table: &Table) -> Self {
        let column = |wanted: &str| table.header().iter().position(|name| name == wanted);
        // Other people's `line_id` is no place among the lines.
        let is_own_file = ["looks", "side", "elevation"].into_iter().any(|name| column(name).is_some());
        let name = table.exactly(&["line"]);
        Self { name, id: column("line_id").filter(|_| is_own_file && name.is_some()) }
    }

    /// It goes last among the columns that are read.
    pub fn wanted(&self) -> Option<Wanted> {
        self.id.map(|column| Wanted { column, what: "line_id", meaning: Meaning::PerhapsLength })
    }

    pub fn key(&self, numbers: &Numbers, row: usize) -> Option<LineKey> {
        let id = self.id.and(numbers.columns.last()).map(|ids| ids[row]).filter(|&id| id >= 0.0);
        Some(LineKey { name: numbers.label_of(row)?.into(), id: id.map(|id| id as usize) })
    }
}

/// Every feature of a vector source, and a table of their fields with a row for each.
pub(super) fn features_and_table(source: &Path, kind: Kind, options: &Options) -> Result<(Vec<Feature>, Table)> {
    let name = name_of(source);
    let (mut features, mut header, mut rows) = (Vec::new(), Vec::<String>::new(), Vec::new());
    Source::open(source, kind, options)?.each(&mut |feature| {
        if let Some(fault) = &feature.fault {
            fail!(Input, "{name}, feature {}: {fault}", feature.name);
        }
        // The folders of one file may differ in their fields.
        for (field, _) in &feature.fields {
            if !header.contains(field) {
                header.push(field.clone());
            }
        }
        let value =
            |wanted: &String| feature.fields.iter().find(|(field, _)| field == wanted).map(|(_, value)| value.clone());
        memory::push(
            &mut rows,
            (feature.name.clone(), header.iter().map(|field| value(field).unwrap_or_default()).collect()),
        )?;
        memory::push(&mut features, feature)
    })?;
    Ok((features, Table::of_features(name, header, rows, options.decimal)))
}

/// A bad value in a file is bad input, not a bad argument.
pub(super) fn in_data(error: Error) -> Error {
    if error.kind() == crate::ErrorKind::Argument { error!(Input, "{error}") } else { error }
}
