//! The bearings of a site's cameras, from one cell: `45`, `45; 225`, or a field that is a list.

use std::collections::HashMap;

use super::table::Table;
use crate::error::{Result, error, fail};
use crate::options::{Decimal, bearings};

/// The bearings of each row that has any, by its line. Of several columns for them, a row may use any one.
pub(super) fn of_rows(table: &Table, decimal: Decimal) -> Result<HashMap<u32, Result<Vec<f64>>>> {
    let mut found = HashMap::<u32, Result<Vec<f64>>>::new();
    for column in table.all_exactly(&["azimuths", "azimuth", "bearings", "bearing", "heading"]) {
        for (line, cell) in table.texts(column)? {
            let own = match (found.remove(&line), parse(&cell, decimal).map_err(|error| table.fault_in(line, error))) {
                (Some(Ok(first)), Ok(own)) if first != own => {
                    let name = &table.header()[column];
                    Err(table
                        .fault_in(line, error!(Input, "'{name}' and another column give different bearings; keep one")))
                }
                (Some(Err(fault)), _) => Err(fault),
                (_, own) => own,
            };
            found.insert(line, own);
        }
    }
    Ok(found)
}

fn parse(cell: &str, decimal: Decimal) -> Result<Vec<f64>> {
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
