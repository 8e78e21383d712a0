//! Reading sites: from a table, a vector file, a saved plan, or text.

use std::path::Path;
use std::sync::Arc;

use super::features::Kind;
use super::source::{
    each_feature, has_extension, in_data, inline_list, is_table, label_of, name_of, number_in, unit_warning,
};
use super::table::{DISTANCE, Request, Table};
use crate::error::{Result, error, fail};
use crate::options::{Options, Site};

/// Gives sites a warning about whatever in their file may not mean what its author meant.
fn with_warnings(mut sites: Vec<Site>, name: &str, fields: &[String], mut warnings: Vec<String>) -> Vec<Site> {
    let priced = sites.iter().filter(|site| site.cost.is_some()).count();
    if priced > 0 && priced < sites.len() {
        warnings.push(format!("{name} gives no cost for {} of its sites, so those cost 1", sites.len() - priced));
    }
    for (what, words, is_read) in [
        ("mast", ["mast", "height"], sites.iter().any(|site| site.mast.is_some())),
        ("cost", ["cost", "price"], priced > 0),
    ] {
        let unread = fields.iter().find(|field| {
            !is_read
                && !field.eq_ignore_ascii_case(what)
                && words.iter().any(|word| field.to_lowercase().contains(word))
        });
        warnings.extend(unread.map(|field| format!("{name} has a field '{field}' that is not used; if it is each site's {what}, add --{what}-field '{field}'")));
    }
    let warning: Option<Arc<str>> = (!warnings.is_empty()).then(|| warnings.join(". ").into());
    sites.iter_mut().for_each(|site| site.warning.clone_from(&warning));
    sites
}

impl Site {
    /// Reads sites from a table with a `distance` column, or `x` and `y`; from a vector file, or WKT
    /// or GeoJSON text, of points; from a plan's JSON; or from a list such as `100,250`.
    ///
    /// It uses the options `mast_field`, `cost_field` and `decimal`.
    pub fn read(source: impl AsRef<Path>, options: &Options) -> Result<Vec<Self>> {
        let source = source.as_ref();
        if let Some(items) = inline_list(source).filter(|items| items.iter().all(|item| item.len() == 1)) {
            return items.into_iter().map(|item| Self::at_distance(item[0])).collect();
        }
        if is_table(source) {
            return sites_of_table(&Table::open(source, 1, options.decimal)?, options);
        }
        if has_extension(source, &["json"])
            && let Some(sites) = super::saved_plan::read_guards(source)?
        {
            return Ok(sites);
        }
        let (mut sites, mut fields) = (Vec::new(), Vec::new());
        each_feature(source, Kind::Sites, options, |feature| {
            if fields.is_empty() {
                fields.extend(feature.fields.iter().map(|field| field.0.clone()));
            }
            let value = |option: &Option<String>, usual: &str| match option.as_deref() {
                Some(field) if feature.field(field).is_none() => fail!(Input, "there is no field '{field}'"),
                field => number_in(&feature, field.unwrap_or(usual)),
            };
            let (mast, cost) = (value(&options.mast_field, "mast")?, value(&options.cost_field, "cost")?);
            let distance = number_in(&feature, "distance").ok().flatten().filter(|distance| distance.is_finite());
            let mut own: Vec<Site> = feature
                .points
                .iter()
                .map(|&at| Site::at_shared_point(at, feature.crs.clone(), distance))
                .collect::<Result<_>>()?;
            if own.is_empty() {
                let shapeless = feature.paths.is_empty() && feature.polygons.is_empty();
                own.push(Site::at_distance(
                    distance.filter(|_| shapeless).ok_or_else(|| error!(Input, "it is not a point"))?,
                )?);
            }
            for site in own {
                sites.push(site.with(
                    mast,
                    cost,
                    feature.field("line").filter(|line| !line.is_empty()).map(Arc::from),
                )?);
            }
            Ok(())
        })?;
        Ok(with_warnings(sites, &name_of(source), &fields, Vec::new()))
    }
}

fn sites_of_table(table: &Table, options: &Options) -> Result<Vec<Site>> {
    let position = table
        .exactly(&["x", "lon", "long", "longitude", "easting"])
        .zip(table.exactly(&["y", "lat", "latitude", "northing"]));
    let distance =
        table.usual(DISTANCE, "rename one")?.or((table.header().is_empty() && table.width() == 1).then_some(0));
    let named = |option: &Option<String>, usual: &[&str]| match option {
        Some(field) => table.chosen(field).map(Some),
        None => table.usual(usual, "rename one"),
    };
    let wanted = [(distance, "distance"), (position.map(|at| at.0), "x"), (position.map(|at| at.1), "y")];
    let wanted = [
        &wanted[..],
        &[(named(&options.mast_field, &["mast"])?, "mast"), (named(&options.cost_field, &["cost"])?, "cost")],
    ]
    .concat();
    if distance.is_none() && position.is_none() {
        fail!(Input, "{} needs a header that names a distance column, or x and y", table.name);
    }
    let columns: Vec<(usize, &str)> = wanted.into_iter().filter_map(|(column, what)| Some((column?, what))).collect();
    let numbers = table.numbers(&Request {
        columns: &columns,
        label: table.exactly(&["line"]),
        ascending: false,
        allow_nan: false,
    })?;
    let site = |row: usize| {
        let value = |what: &str| {
            columns
                .iter()
                .position(|column| column.1 == what)
                .map(|index| numbers.columns[index][row])
                .filter(|value| !value.is_nan())
        };
        let site = match (value("x").zip(value("y")), value("distance")) {
            (Some((x, y)), distance) => Site::at_shared_point([x, y], None, distance)?,
            (None, distance) => Site::at_distance(distance.ok_or_else(|| error!(Input, "the y is empty"))?)?,
        };
        site.with(value("mast"), value("cost"), label_of(&numbers, row))
    };
    let placed = |row: usize| {
        site(row).map_err(|error| in_data(error).at(format_args!("{} line {}", table.name, numbers.lines[row])))
    };
    let sites = (0..numbers.lines.len()).map(placed).collect::<Result<_>>()?;
    let lengths = columns.iter().filter(|column| ["distance", "mast"].contains(&column.1)).map(|column| column.0);
    Ok(with_warnings(sites, &table.name, table.header(), Vec::from_iter(unit_warning(table, lengths))))
}
