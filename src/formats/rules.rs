//! Reading sites and zones: from a table, a vector file, a plan, or text.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use geo_types::{LineString, Polygon};

use super::features::{Feature, Kind, inline_text};
use super::ogr_in::Source;
use super::table::{DISTANCE, Numbers, Request, Table};
use crate::error::{Error, Result, error, fail};
use crate::options::{Options, Site, ZUnit, Zone};

/// A source that is a list, such as `100,250` or `10:20,30:40`, as the numbers of each item.
fn inline_list(source: &Path) -> Option<Vec<Vec<f64>>> {
    let numbers = |item: &str| item.split(':').map(|number| number.trim().parse().ok()).collect();
    source.to_str().filter(|_| !source.exists())?.split(',').map(numbers).collect()
}

fn has_extension(source: &Path, extensions: &[&str]) -> bool {
    let extension =
        source.extension().map_or_else(Default::default, |extension| extension.to_string_lossy().to_lowercase());
    extensions.contains(&extension.as_str()) && !source.is_dir() && inline_text(source).is_none()
}

fn is_table(source: &Path) -> bool {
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
fn unit_warning(table: &Table, columns: impl IntoIterator<Item = usize>) -> Option<String> {
    let unit = columns.into_iter().filter_map(|column| table.unit(column)).find(|&unit| unit != ZUnit::Metre)?;
    Some(format!(
        "{} gives lengths in {unit}, and they are not converted; they must be metres on a raster, or in the unit of a bare profile",
        table.name
    ))
}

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

fn name_of(source: &Path) -> String {
    if inline_text(source).is_some() { "the text".into() } else { source.display().to_string() }
}

fn label_of(numbers: &Numbers, row: usize) -> Option<Arc<str>> {
    let label = numbers.labels[..numbers.labels.partition_point(|label| label.0 <= row)].last()?;
    (!label.1.is_empty()).then(|| label.1.as_str().into())
}

/// Visits each feature. A failure names the feature.
fn each_feature(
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
fn in_data(error: Error) -> Error {
    if error.kind() == crate::ErrorKind::Argument { error!(Input, "{error}") } else { error }
}

fn number_in(feature: &Feature, field: &str) -> Result<Option<f64>> {
    let parse = |text: &str| text.parse().map_err(|_| error!(Input, "{field} is '{text}'; it must be a number"));
    feature.field(field).filter(|text| !text.is_empty()).map(parse).transpose()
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
            && let Some(sites) = super::json::read_guards(source)?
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

    pub(crate) fn with(self, mast: Option<f64>, cost: Option<f64>, line: Option<Arc<str>>) -> Result<Self> {
        let site = Self { line, ..self };
        let site = if let Some(mast) = mast { site.with_mast(mast)? } else { site };
        if let Some(cost) = cost { site.with_cost(cost) } else { Ok(site) }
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
