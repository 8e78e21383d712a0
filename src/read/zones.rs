//! Reading zones: from a table, a vector file, or text.

use std::path::Path;
use std::sync::Arc;

use geo_types::{LineString, Polygon};

use super::features::Kind;
use super::source::{each_feature, in_data, inline_list, is_table, label_of, number_in, unit_warning};
use super::table::{Request, Table};
use crate::error::{Result, fail};
use crate::options::{Options, Zone};

impl Zone {
    /// Reads zones from a table with `from` and `to` columns; from a vector file, or WKT or GeoJSON
    /// text, of polygons; or from a list such as `100:250,900:1000`.
    pub fn read(source: impl AsRef<Path>, options: &Options) -> Result<Vec<Self>> {
        let source = source.as_ref();
        if let Some(items) = inline_list(source) {
            let stretch = |item: Vec<f64>| match item[..] {
                [from, to] => Self::stretch(from, to),
                _ => fail!(Argument, "'{}' is not a list of stretches; one is written FROM:TO", source.display()),
            };
            return items.into_iter().map(stretch).collect();
        }
        if is_table(source) {
            let table = Table::open(source, 2, options.decimal)?;
            let named = table
                .usual(&["from", "start", "begin"], "rename one")?
                .zip(table.usual(&["to", "end", "stop"], "rename one")?);
            let Some((from, to)) = named.or((table.width() == 2).then_some((0, 1))) else {
                fail!(Input, "{} needs a header that names the columns from and to", table.name);
            };
            let numbers = table.numbers(&Request {
                columns: &[(from, "start"), (to, "end")],
                label: table.exactly(&["line"]),
                ascending: false,
                allow_nan: false,
            })?;
            let warning = unit_warning(&table, [from, to]).map(Arc::from);
            let zone = |row: usize| match Self::stretch(numbers.columns[0][row], numbers.columns[1][row]) {
                Ok(zone) => Ok(Self { line: label_of(&numbers, row), warning: warning.clone(), ..zone }),
                Err(error) => Err(in_data(error).at(format_args!("{} line {}", table.name, numbers.lines[row]))),
            };
            return (0..numbers.lines.len()).map(zone).collect();
        }
        let mut zones = Vec::new();
        each_feature(source, Kind::Zones, options, |feature| {
            if feature.polygons.is_empty() {
                let Some((from, to)) = number_in(&feature, "from")?.zip(number_in(&feature, "to")?) else {
                    fail!(Input, "it is not a polygon, and has no from and to fields");
                };
                zones.push(Self { line: feature.field("line").map(Arc::from), ..Self::stretch(from, to)? });
            }
            for rings in feature.polygons {
                let mut rings = rings.into_iter().map(LineString::from);
                let outline = rings.next().unwrap_or(LineString::new(Vec::new()));
                zones.push(Self::shared_polygon(Polygon::new(outline, rings.collect()), feature.crs.clone())?);
            }
            Ok(())
        })?;
        Ok(zones)
    }
}
