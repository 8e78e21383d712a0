//! What the readers of sites and of zones share: telling a list from a table from a vector source.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::features::{Feature, Kind, inline_text};
use super::ogr::Source;
use super::table::{Numbers, Table};
use crate::error::{Error, Result, error};
use crate::options::{Options, ZUnit};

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

pub(super) fn is_table(source: &Path) -> bool {
    // OGR reads a CSV file that has a column of WKT.
    let mut head = Vec::new();
    if source.is_file() && has_extension(source, &["csv"]) {
        let _ = std::fs::File::open(source).and_then(|file| file.take(4096).read_to_end(&mut head));
    }
    let head = String::from_utf8_lossy(&head);
    let has_shapes = head
        .lines()
        .take(1)
        .flat_map(|row| row.split(|c: char| !c.is_alphanumeric()))
        .any(|name| name.eq_ignore_ascii_case("wkt"));
    has_extension(source, &["csv", "tsv", "txt", "dat", ""]) && !has_shapes
}

/// A warning if one of these columns has a unit other than the metre in its name.
pub(super) fn unit_warning(table: &Table, columns: impl IntoIterator<Item = usize>) -> Option<String> {
    let unit = columns.into_iter().filter_map(|column| table.unit(column)).find(|&unit| unit != ZUnit::Metre)?;
    Some(format!(
        "{} gives lengths in {unit}, and they are not converted; they must be metres on a raster, or in the unit of a bare profile",
        table.name
    ))
}

pub(super) fn name_of(source: &Path) -> String {
    if inline_text(source).is_some() { "the text".into() } else { source.display().to_string() }
}

pub(super) fn label_of(numbers: &Numbers, row: usize) -> Option<Arc<str>> {
    let label = numbers.labels[..numbers.labels.partition_point(|label| label.0 <= row)].last()?;
    (!label.1.is_empty()).then(|| label.1.as_str().into())
}

/// Visits each feature. A failure names the feature.
pub(super) fn each_feature(
    source: &Path,
    kind: Kind,
    options: &Options,
    mut visit: impl FnMut(Feature) -> Result<()>,
) -> Result<()> {
    let name = name_of(source);
    Source::open(source, kind, options)?.each(&mut |feature| {
        let is_wkt = inline_text(source).is_some_and(|text| !text.starts_with('{'));
        let place = if is_wkt { name.clone() } else { format!("{name}, feature {}", feature.name) };
        match &feature.fault {
            Some(fault) => Err(error!(Input, "{fault}")),
            None => visit(feature),
        }
        .map_err(|error| in_data(error).at(place))
    })
}

/// A bad value in a file is bad input, not a bad argument.
pub(super) fn in_data(error: Error) -> Error {
    if error.kind() == crate::ErrorKind::Argument { error!(Input, "{error}") } else { error }
}

pub(super) fn number_in(feature: &Feature, field: &str) -> Result<Option<f64>> {
    let parse = |text: &str| text.parse().map_err(|_| error!(Input, "{field} is '{text}'; it must be a number"));
    feature.field(field).filter(|text| !text.is_empty()).map(parse).transpose()
}
