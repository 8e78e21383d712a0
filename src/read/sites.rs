//! Reading sites: from a table, a vector file, a saved plan, or text.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::azimuths;
use super::features::{Feature, Kind};
use super::position::{self, Position, WGS_84};
use super::site_fields::Quantity;
use super::source::{LineColumns, features_and_table, has_extension, inline_list, is_table};
use super::table::names::DISTANCE;
use super::table::{Meaning, Numbers, Request, Table, Wanted};
use crate::dem::crs::Frame;
use crate::error::{Result, error, fail};
use crate::options::{Options, Origin, Site, Units, source_text};

impl Site {
    /// Reads sites from a table or a workbook with columns of coordinates or a `distance`; from a vector
    /// file, or WKT or GeoJSON text, of points; from a saved JSON; or from a list such as `100,250`.
    ///
    /// It uses the options `points_crs`, `mast_field`, `cost_field` and `decimal`.
    pub fn read(source: impl AsRef<Path>, options: &Options) -> Result<Vec<Self>> {
        SiteSource::open(source.as_ref(), options)?.sites(options).map(|sites| read_from(source.as_ref(), sites))
    }
}

/// Reads several sources of sites. `mast_field` and `cost_field` hold for each that has such a field, and
/// are refused if none has.
pub fn read_site_lists(sources: &[&Path], options: &Options) -> Result<Vec<Vec<Site>>> {
    let opened: Vec<_> = sources.iter().map(|source| SiteSource::open(source, options)).collect::<Result<_>>()?;
    let field_for = |source: &SiteSource, field: &Option<String>| {
        field.clone().filter(|field| source.has_field(field) || !opened.iter().any(|other| other.has_field(field)))
    };
    let read = |source: &SiteSource| {
        let (mast_field, cost_field) = (field_for(source, &options.mast_field), field_for(source, &options.cost_field));
        source.sites(&Options { mast_field, cost_field, ..options.clone() })
    };
    opened.iter().zip(sources).map(|(opened, source)| Ok(read_from(source, read(opened)?))).collect()
}

fn read_from(source: &Path, mut sites: Vec<Site>) -> Vec<Site> {
    let text = source_text(source);
    sites.iter_mut().for_each(|site| site.source.clone_from(&text));
    sites
}

enum SiteSource {
    Ready(Vec<Site>),
    /// A vector source has a feature for each row.
    Rows(Box<Table>, Vec<Feature>),
}

impl SiteSource {
    fn open(source: &Path, options: &Options) -> Result<Self> {
        if let Some(items) = inline_list(source).filter(|items| items.iter().all(|item| item.len() == 1)) {
            return items.into_iter().map(|item| Site::at_distance(item[0])).collect::<Result<_>>().map(Self::Ready);
        }
        if is_table(source) && has_no_guards(source) {
            return Ok(Self::Ready(Vec::new()));
        }
        if is_table(source) {
            return Ok(Self::Rows(Box::new(Table::open(source, 1, options.decimal)?), Vec::new()));
        }
        if has_extension(source, &["json"])
            && let Some(sites) = super::saved_plan::read_guards(source)?
        {
            return Ok(Self::Ready(sites));
        }
        let (features, table) = features_and_table(source, Kind::Sites, options)?;
        Ok(if features.is_empty() { Self::Ready(Vec::new()) } else { Self::Rows(Box::new(table), features) })
    }

    fn has_field(&self, field: &str) -> bool {
        matches!(self, Self::Rows(table, _) if table.chosen(field).is_ok())
    }

    fn sites(&self, options: &Options) -> Result<Vec<Site>> {
        match self {
            Self::Ready(sites) => {
                let unused = [&options.mast_field, &options.cost_field].into_iter().flatten();
                let warnings = Vec::from_iter(
                    unused.map(|field| format!("some sites have no fields, so '{field}' is not read from them")),
                );
                let is_siting = sites.iter().flat_map(|site| &site.origin).any(|origin| origin.is_siting);
                let origin = Some(Arc::new(Origin { warnings, is_siting, ..Origin::default() }));
                Ok(sites.iter().map(|site| Site { origin: origin.clone(), ..site.clone() }).collect())
            }
            Self::Rows(table, features) => Rows::read(table, features, options)?.sites(),
        }
    }
}

fn is_siting(table: &Table) -> bool {
    ["offset", "spare"].iter().all(|own| table.header().iter().any(|name| name == own))
}

/// The lines of the rows for which a saved siting sets a flag. Other programs write `True` for its 1.
fn rows_flagged(table: &Table, flag: &str) -> Result<HashSet<u32>> {
    let cells =
        table.exactly(&[flag]).filter(|_| is_siting(table)).map_or(Ok(Vec::new()), |column| table.texts(column))?;
    let is_set = |cell: &str| cell.replace(',', ".").parse() == Ok(1.0) || cell.eq_ignore_ascii_case("true");
    Ok(cells.into_iter().filter(|(_, cell)| is_set(cell)).map(|(line, _)| line).collect())
}

/// Whether it is the CSV of a plan or a siting that needed no guard, which is its header alone.
fn has_no_guards(table: &Path) -> bool {
    let is_short = table.metadata().is_ok_and(|about| about.is_file() && about.len() < 300);
    is_short
        && std::fs::read_to_string(table)
            .is_ok_and(|text| text.lines().count() == 1 && text.contains(",existing,spare"))
}

/// The numbers of a list of sites.
struct Rows<'a> {
    table: &'a Table,
    features: &'a [Feature],
    position: Option<Position>,
    line: LineColumns,
    wanted: Vec<Wanted>,
    numbers: Numbers,
    /// By their rows' lines: the bearings; and the guards of a saved siting that were existing, and were gateways.
    azimuths: HashMap<u32, Result<Vec<f64>>>,
    flagged: [HashSet<u32>; 2],
    /// What `points-crs` states.
    stated_crs: Option<&'a str>,
}

impl<'a> Rows<'a> {
    fn read(table: &'a Table, features: &'a [Feature], options: &'a Options) -> Result<Self> {
        let line = LineColumns::of(table);
        let stated_crs = options.points_crs.as_deref();
        let has_points = features.iter().any(|feature| !feature.points.is_empty());
        let position = if has_points { None } else { Position::find(table, stated_crs, "points-crs")? };
        let is_on_map = has_points || position.is_some();
        // Beside coordinates, a distance only settles which pass of a line is meant.
        let distance = match table.usual(DISTANCE, "rename one") {
            Err(_) if is_on_map => None,
            found => found?.or((table.header().is_empty() && table.width() == 1).then_some(0)),
        };
        if distance.is_none() && !is_on_map && features.is_empty() {
            fail!(
                Input,
                "{} needs a header that names a distance column, or x and y, or latitude and longitude",
                table.name
            );
        }
        let mut wanted = position.as_ref().map_or(Vec::new(), Position::wanted);
        let mast = Quantity::Mast.column(table, options.mast_field.as_deref())?;
        let cost = Quantity::Cost.column(table, options.cost_field.as_deref())?;
        let others = [
            (distance, "distance", if is_on_map { Meaning::PerhapsLength } else { Meaning::Length }),
            (mast, "mast", Meaning::Length),
            (cost, "cost", Meaning::Price),
        ];
        wanted.extend(
            others.into_iter().filter_map(|(column, what, meaning)| Some(Wanted { column: column?, what, meaning })),
        );
        let flagged = [rows_flagged(table, "existing")?, rows_flagged(table, "gateway")?];
        let azimuths = azimuths::of_rows(table, options.decimal)?;
        wanted.extend(line.wanted());
        let request =
            Request { columns: &wanted, label: line.name, allow_nan: !features.is_empty(), ..Request::default() };
        let numbers = table.numbers(&request)?;
        Ok(Self { table, features, position, line, wanted, numbers, azimuths, flagged, stated_crs })
    }

    fn index_of(&self, what: &str) -> Option<usize> {
        self.wanted.iter().position(|wanted| wanted.what == what)
    }

    fn value(&self, what: &str, row: usize) -> Option<f64> {
        self.index_of(what).map(|index| self.numbers.columns[index][row]).filter(|value| !value.is_nan())
    }

    fn sites(&self) -> Result<Vec<Site>> {
        let (mut sites, mut crs) = (Vec::new(), CrsChoice::default());
        for (row, &line) in self.numbers.lines.iter().enumerate() {
            let own = self.sites_of(row, &mut crs).map_err(|error| self.table.fault_in(line, error))?;
            crate::support::memory::append(&mut sites, own)?;
        }
        let unit = |what: &str| self.index_of(what).and_then(|index| self.numbers.units[index]);
        let origin = Arc::new(Origin {
            doubts: Vec::new(),
            name: self.table.name.clone(),
            warnings: self.warnings(&sites, crs.is_overruled),
            units: Units { along: unit("distance"), up: unit("mast") },
            is_siting: is_siting(self.table),
        });
        sites.iter_mut().for_each(|site| site.origin = Some(origin.clone()));
        Ok(sites)
    }

    /// One site, or one for each point of a feature.
    fn sites_of(&self, row: usize, crs: &mut CrsChoice) -> Result<Vec<Site>> {
        let (feature, distance) = (self.features.get(row), self.value("distance", row));
        let mut points = Vec::new();
        if let Some(position) = &self.position
            && let Some(at) = position.of_row(&self.numbers.columns, row)?
        {
            let name = position.crs(self.stated_crs, position::is_within_degrees(at))?;
            if name == Some(WGS_84) {
                position::require_degrees(at, "points-crs")?;
            }
            points.push((at, crs.shared(name)));
        }
        for (feature, &at) in feature.iter().flat_map(|feature| feature.points.iter().map(move |at| (feature, at))) {
            points.push((at, crs.of_feature(feature, at, self.stated_crs)?));
        }
        let mut sites: Vec<Site> =
            points.into_iter().map(|(at, crs)| Site::at_shared_point(at, crs, distance)).collect::<Result<_>>()?;
        if sites.is_empty() {
            let has_shape = feature.is_some_and(|feature| !(feature.paths.is_empty() && feature.polygons.is_empty()));
            // A station may be a mere number, where other rows have coordinates.
            let is_plainly_named = self.position.is_none() || self.table.exactly(&DISTANCE[..3]).is_some();
            let lack = match (feature, self.wanted.first()) {
                (None, Some(first)) => format!("the {} is empty", first.what),
                _ => "it is not a point".into(),
            };
            let distance = distance.filter(|_| is_plainly_named && !has_shape);
            sites.push(Site::at_distance(distance.ok_or_else(|| error!(Input, "{lack}"))?)?);
        }
        let mast = self.value("mast", row).or(feature.and_then(Feature::height_above_ground));
        // A siting's guard serves every line, and only names the nearest.
        let line = self.line.key(&self.numbers, row).filter(|_| !is_siting(self.table));
        let place = self.numbers.lines[row];
        let [is_built, is_gateway] = self.flagged.each_ref().map(|rows| rows.contains(&place));
        let azimuths = self.azimuths.get(&place).cloned().unwrap_or(Ok(Vec::new()));
        sites
            .into_iter()
            .map(|site| {
                Site { is_built, is_gateway, azimuths: azimuths.clone(), ..site }.with(
                    mast,
                    self.value("cost", row),
                    line.clone(),
                )
            })
            .collect()
    }

    /// Whatever in the source may not mean what its author meant.
    fn warnings(&self, sites: &[Site], crs_is_overruled: bool) -> Vec<String> {
        let (name, mut warnings) = (&self.table.name, self.numbers.warnings.clone());
        let priced = sites.iter().filter(|site| site.cost.is_some()).count();
        if priced > 0 && priced < sites.len() {
            warnings.push(format!("{name} gives no cost for {} of its sites, so those cost 1", sites.len() - priced));
        }
        let (has_masts, firsts) = (sites.iter().any(|site| site.mast.is_some()), self.table.first_values());
        for (quantity, is_read) in [(Quantity::Mast, has_masts), (Quantity::Cost, priced > 0)] {
            warnings.extend(quantity.unused_warning(self.table, &firsts).filter(|_| !is_read));
        }
        for column in
            self.table.all_exactly(&["fov", "range"]).filter(|&column| firsts.get(column).is_some_and(Option::is_some))
        {
            let field = &self.table.header()[column];
            warnings.push(format!(
                "{name} has a field '{field}' that is not used; all guards have the range and the fov of the options"
            ));
        }
        if !has_masts
            && self
                .features
                .iter()
                .any(|feature| feature.kml_altitude.is_some() && feature.field("altitudeMode").is_none())
        {
            warnings.push(format!("{name} has altitudes that are not used, for this GDAL does not say what they are above; put the heights in a field named mast"));
        }
        if crs_is_overruled {
            warnings.push(format!("{name} states its own CRS, so --points-crs does not apply to it"));
        }
        warnings.extend(self.table.title_warning(&self.numbers));
        warnings
    }
}

/// Chooses the CRS of point after point, and lets them share its text.
#[derive(Default)]
struct CrsChoice {
    last: Option<Arc<str>>,
    /// A file's own CRS has won over another that the option states.
    is_overruled: bool,
}

impl CrsChoice {
    fn shared(&mut self, name: Option<&str>) -> Option<Arc<str>> {
        if self.last.as_deref() != name {
            self.last = name.map(Arc::from);
        }
        self.last.clone()
    }

    /// GeoJSON that states no CRS is reported as in degrees, whatever it holds.
    fn of_feature(&mut self, feature: &Feature, at: [f64; 2], stated: Option<&str>) -> Result<Option<Arc<str>>> {
        let Some(own) = feature.crs.as_deref() else { return Ok(self.shared(stated)) };
        if !position::is_within_degrees(at) && Frame::parse(Some(own))?.turn() == Some(360.0) {
            return stated.map_or_else(
                || position::require_degrees(at, "points-crs").map(|()| None),
                |_| Ok(self.shared(stated)),
            );
        }
        if stated.is_some() && !self.is_overruled {
            self.is_overruled = !Frame::parse(Some(own))?.agrees_with(&Frame::parse(stated)?);
        }
        Ok(feature.crs.clone())
    }
}
