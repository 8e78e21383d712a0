//! Reading sites: from a table, a vector file, a saved plan, or text.

mod azimuths;
mod rows;
mod unused;

use std::path::Path;
use std::sync::Arc;

use super::features::{Feature, Kind, Z};
use super::fields::Sense;
use super::source::{features_of, has_extension, inline_list, is_table, keep_only, name_of, table_of};
use super::table::Table;
use crate::error::Result;
use crate::options::{Options, Origin, Site, source_text};
use rows::Rows;

impl Site {
    /// Reads sites from a table or a workbook with columns of coordinates or a `distance`; from a vector
    /// file, or WKT or GeoJSON text, of points; from a saved JSON; or from a list such as `100,250`.
    ///
    /// It uses the options `points_crs`, `name_field`, `mast_field`, `mast_top_field`, `cost_field` and `decimal`.
    pub fn read(source: impl AsRef<Path>, options: &Options) -> Result<Vec<Self>> {
        SiteSource::open(source.as_ref(), options)?.sites(options).map(|sites| read_from(source.as_ref(), sites))
    }
}

/// Reads several sources of sites. An option that names a field holds for each that has such a field, and is refused if
/// none has.
pub fn read_site_lists(sources: &[&Path], options: &Options) -> Result<Vec<Vec<Site>>> {
    let opened: Vec<_> = sources.iter().map(|source| SiteSource::open(source, options)).collect::<Result<_>>()?;
    let field_for = |source: &SiteSource, field: &Option<String>| {
        field.clone().filter(|field| source.has_field(field) || !opened.iter().any(|other| other.has_field(field)))
    };
    let read = |source: &SiteSource| {
        let [name_field, mast_field, mast_top_field, cost_field] =
            chosen_fields(options).map(|field| field_for(source, field));
        source.sites(&Options { name_field, mast_field, mast_top_field, cost_field, ..options.clone() })
    };
    opened.iter().zip(sources).map(|(opened, source)| Ok(read_from(source, read(opened)?))).collect()
}

fn chosen_fields(options: &Options) -> [&Option<String>; 4] {
    [&options.name_field, &options.mast_field, &options.mast_top_field, &options.cost_field]
}

fn read_from(source: &Path, mut sites: Vec<Site>) -> Vec<Site> {
    let text = source_text(source);
    sites.iter_mut().for_each(|site| site.source.clone_from(&text));
    sites
}

enum SiteSource {
    Ready(Vec<Site>),
    /// A vector source has a feature for each row.
    Rows {
        table: Box<Table>,
        features: Vec<Feature>,
        warnings: Vec<String>,
    },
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
            let table = Box::new(Table::open(source, 1, options.decimal)?);
            return Ok(Self::Rows { table, features: Vec::new(), warnings: Vec::new() });
        }
        if has_extension(source, &["json"])
            && let Some(sites) = super::saved_plan::read_guards(source)?
        {
            return Ok(Self::Ready(sites));
        }
        Self::of_features(source, options)
    }

    fn of_features(source: &Path, options: &Options) -> Result<Self> {
        let ((mut features, outline), name) = (features_of(source, Kind::Sites, options)?, name_of(source));
        if features.is_empty() {
            return Ok(Self::Ready(Vec::new()));
        }
        let could_be_a_site =
            |feature: &Feature| !feature.points.is_empty() || (feature.paths.is_empty() && feature.polygons.is_empty());
        let mut warnings = Vec::from_iter(keep_only(&mut features, could_be_a_site, &name, "points"));
        warnings.extend(outline.is_osm_extract.then(|| {
            format!(
                "{name} is a whole map, and each of its {} tagged points is taken as a site; save those that you mean to a file of their own",
                features.len()
            )
        }));
        for feature in features.iter_mut().filter(|feature| !feature.has_field(Z)) {
            let is_asked_for = chosen_fields(options).into_iter().flatten().any(|field| field.eq_ignore_ascii_case(Z));
            let altitude = feature.altitudes.points.first().filter(|&&altitude| altitude != 0.0);
            feature.fields.extend(is_asked_for.then(|| (Z.into(), altitude.map_or(String::new(), f64::to_string))));
        }
        let is_wanted = |tag: &str| {
            let is_chosen = chosen_fields(options).into_iter().flatten().any(|field| field.eq_ignore_ascii_case(tag));
            is_chosen || Sense::of(tag).is_some() || azimuths::is_column(tag)
        };
        Ok(Self::Rows { table: Box::new(table_of(&features, name, is_wanted, options)?), features, warnings })
    }

    fn has_field(&self, field: &str) -> bool {
        matches!(self, Self::Rows { table, .. } if table.chosen(field).is_ok())
    }

    fn sites(&self, options: &Options) -> Result<Vec<Site>> {
        match self {
            Self::Ready(sites) => {
                let unused = chosen_fields(options).into_iter().flatten();
                let warnings = Vec::from_iter(
                    unused.map(|field| format!("some sites have no fields, so '{field}' is not read from them")),
                );
                let is_siting = sites.iter().flat_map(|site| &site.origin).any(|origin| origin.is_siting);
                let origin = Some(Arc::new(Origin { warnings, is_siting, ..Origin::default() }));
                Ok(sites.iter().map(|site| Site { origin: origin.clone(), ..site.clone() }).collect())
            }
            Self::Rows { table, features, warnings } => Rows::read(table, features, options)?.sites(warnings),
        }
    }
}

/// Whether it is the CSV of a plan or a siting that needed no guard, which is its header alone.
fn has_no_guards(table: &Path) -> bool {
    let is_short = table.metadata().is_ok_and(|about| about.is_file() && about.len() < 300);
    is_short
        && std::fs::read_to_string(table)
            .is_ok_and(|text| text.lines().count() == 1 && text.contains(",existing,spare"))
}
