//! Reading building footprints, and their heights.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::features::{Feature, Kind, Path as Ring, inline_text};
use super::ogr::Source;
use super::source::name_of;
use super::table::names::unit_in_name;
use super::table::quantity;
use crate::dem::{Footprint, FootprintSource, Raster};
use crate::error::{Result, error, fail};
use crate::options::spec::Topic;
use crate::options::{Options, Unit, source_text};

/// The height of one storey, in metres.
const STOREY: f64 = 3.0;

/// The fields that count storeys: OpenStreetMap's, and what other formats make of its name.
const LEVELS: [&str; 5] = ["building:levels", "building_levels", "building.levels", "building:l", "building_l"];

/// No building is taller than this many metres.
const TALLEST: f64 = 1500.0;

struct BuildingFile {
    source: PathBuf,
    name: String,
    files: Vec<PathBuf>,
    crs: Option<Arc<str>>,
    warnings: Vec<String>,
    /// The fields that give a height, in order of preference.
    height_fields: Vec<String>,
    default_height: Option<f64>,
}

impl Raster {
    /// The same ground, with buildings that block sight: the polygons of a vector file, or of WKT or GeoJSON
    /// text, with upright walls and flat roofs. Only those near a line are read, when it is planned.
    ///
    /// It uses the options `building_height_field` and `building_height`. Coordinates that state no CRS are
    /// in `line_crs`, or else in the raster's.
    pub fn with_buildings(&self, source: impl AsRef<Path>, options: &Options) -> Result<Self> {
        options.validate()?;
        let (source, name) = (source.as_ref(), name_of(source.as_ref()));
        let opened = Source::open(source, Kind::Buildings, options)?;
        let super::features::Outline { crs, fields, .. } = opened.describe()?;
        let height_fields = height_fields(&fields, &name, options)?;
        let lacks_crs = crs.is_none() && options.line_crs.is_none() && inline_text(source).is_none();
        let warning = format!("{name} states no CRS, so the raster's is assumed");
        let settings =
            [vec![("buildings".into(), source_text(source))], options.settings(|topic| topic == Topic::Obstacles)];
        let file = BuildingFile {
            // It is opened again for each region, by when the host may be in another folder.
            source: std::path::absolute(source)
                .ok()
                .filter(|_| !opened.files.is_empty() && opened.files[0].exists())
                .unwrap_or(source.into()),
            name,
            files: opened.files.clone(),
            crs: crs.or(options.line_crs.as_deref().map(Arc::from)),
            warnings: Vec::from_iter((lacks_crs && self.has_crs()).then_some(warning)),
            height_fields,
            default_height: options.building_height,
        };
        Ok(self.with_footprints(file, settings.concat()))
    }
}

fn height_fields(fields: &[String], name: &str, options: &Options) -> Result<Vec<String>> {
    let find = |wanted: &str| fields.iter().find(|field| field.eq_ignore_ascii_case(wanted)).cloned();
    let listed =
        if fields.is_empty() { "it has no fields".into() } else { format!("its fields are: {}", fields.join(", ")) };
    if let Some(wanted) = &options.building_height_field {
        return find(wanted)
            .map(|field| vec![field])
            .ok_or_else(|| error!(Input, "{name} has no field '{wanted}'; {listed}"));
    }
    let usual: Vec<String> = ["height"].into_iter().chain(LEVELS).filter_map(find).collect();
    if usual.is_empty() && options.building_height.is_none() {
        fail!(
            Input,
            "{name} gives its buildings no height ({listed}); give one with --building-height, or name a field with --building-height-field"
        );
    }
    Ok(usual)
}

impl BuildingFile {
    /// The first height that the feature gives. Surveys write 0 or less for one that they do not know.
    fn height_of(&self, feature: &Feature) -> Result<f64> {
        let place = || format!("{}, feature {}", self.name, feature.name);
        for field in &self.height_fields {
            let Some(text) = feature.field(field).filter(|text| !text.is_empty()) else { continue };
            let read = |text: &str| match LEVELS.iter().any(|levels| field.eq_ignore_ascii_case(levels)) {
                true => quantity::either_mark(text).map(|storeys| storeys * STOREY),
                false => quantity::metres(text, unit_in_name(field).unwrap_or(Unit::METRE)),
            };
            // OpenStreetMap lists the heights of a building's parts with semicolons.
            let heights: Option<Vec<f64>> = text.split(';').map(read).collect();
            match heights.map(|heights| heights.into_iter().fold(0.0, f64::max)) {
                Some(0.0) => {}
                Some(height) if height <= TALLEST => return Ok(height),
                _ => fail!(Input, "{}: its {field} is '{text}', which is not the height of a building", place()),
            }
        }
        self.default_height.ok_or_else(|| {
            error!(Input, "{}: it has no height; give one for all such buildings with --building-height", place())
        })
    }
}

impl FootprintSource for BuildingFile {
    fn name(&self) -> &str {
        &self.name
    }

    fn files(&self) -> &[PathBuf] {
        &self.files
    }

    fn crs(&self) -> Option<&str> {
        self.crs.as_deref()
    }

    fn each(
        &self,
        within: Option<[[f64; 2]; 2]>,
        visit: &mut dyn FnMut(Footprint) -> Result<()>,
    ) -> Result<Vec<String>> {
        let mut source = Source::open(&self.source, Kind::Buildings, &Options::default())?;
        source.within = within;
        let mut without_outline = 0;
        source.each(&mut |feature| {
            if let Some(fault) = &feature.fault {
                fail!(Input, "{}, feature {}: {fault}", self.name, feature.name);
            }
            let height = self.height_of(&feature);
            without_outline += usize::from(feature.polygons.is_empty() && feature.paths.is_empty());
            let outlines = feature.paths.into_iter().map(|path| vec![as_outline(path)]);
            let mut all =
                feature.polygons.into_iter().chain(outlines).filter(|rings| rings.iter().any(|ring| !ring.is_empty()));
            all.try_for_each(|rings| visit(Footprint { rings, height: height.clone() }))
        })?;
        let warning = format!("{} has {without_outline} feature(s) with no outline, which block nothing", self.name);
        Ok(self.warnings.iter().cloned().chain((without_outline > 0).then_some(warning)).collect())
    }
}

/// A closed line is an outline as it is. An open one is a wall, whose outline goes there and back.
fn as_outline(mut path: Ring) -> Ring {
    if path.first() != path.last() {
        path.extend(path.clone().into_iter().rev());
    }
    path
}
