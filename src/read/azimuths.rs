//! The bearings of a site's cameras, from one cell: `45`, `45; 225`, or a field that is a list.

use super::table::Table;
use crate::error::{Result, error, fail};
use crate::options::{Decimal, bearings};

pub(super) fn column(table: &Table) -> Option<usize> {
    table.exactly(&["azimuths", "azimuth", "bearings", "bearing", "heading"])
}

pub(super) fn parse(cell: &str, decimal: Decimal) -> Result<Vec<f64>> {
    // GDAL gives a list as `(2:45,225)`.
    let listed = cell.strip_prefix('(').and_then(|rest| Some(rest.split_once(':')?.1)).or(cell.strip_prefix('['));
    let text = match listed {
        Some(items) => items.replace([',', ')', ']', '"'], " "),
        None if decimal == Decimal::Comma => cell.replace(", ", " ").replace(',', "."),
        None => cell.replace(", ", " "),
    };
    if text.contains(',') {
        fail!(Input, "the azimuth '{cell}' could be one number or two; part bearings with ';', or add --decimal comma");
    }
    let items = text.split([';', '|', ' ', '°']).filter(|item| !item.is_empty());
    let numbers: Option<Vec<f64>> = items.map(|item| item.parse().ok()).collect();
    bearings(&numbers.ok_or_else(|| error!(Input, "the azimuth '{cell}' must be degrees, such as 45 or '45; 225'"))?)
}
