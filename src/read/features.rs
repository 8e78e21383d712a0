//! The features of a vector source, free of GDAL's types.

use std::sync::Arc;

/// What a source is being read for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Lines,
    Sites,
    Zones,
    Buildings,
}

pub(super) type Path = Vec<[f64; 2]>;

/// One feature, with its curves made straight, and its Z and M dropped.
#[derive(Default)]
pub(super) struct Feature {
    pub name: String,
    pub fid: Option<u64>,
    pub crs: Option<Arc<str>>,
    /// It is from a file that states no CRS.
    pub lacks_crs: bool,
    pub points: Path,
    pub paths: Vec<Path>,
    /// Each is an outline and then its holes.
    pub polygons: Vec<Vec<Path>>,
    /// For all but lines, each field's name and its value, which is empty if it has none.
    pub fields: Vec<(String, String)>,
    /// For a line, what its `weight-field` holds.
    pub weight: Option<String>,
    /// The Z of a point in KML, unless it is 0.
    pub kml_altitude: Option<f64>,
    /// Why it could not be read.
    pub fault: Option<String>,
}

impl Feature {
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|(field, _)| field.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }

    /// How far above the ground a placemark says that it is.
    pub fn height_above_ground(&self) -> Option<f64> {
        self.kml_altitude.filter(|_| self.field("altitudeMode") == Some("relativeToGround"))
    }
}

/// Whether a source is WKT or GeoJSON text, and not the name of a file.
pub(super) fn inline_text(source: &std::path::Path) -> Option<&str> {
    let text = source.to_str()?.trim();
    let head: String = text.chars().take(40).collect::<String>().to_uppercase();
    let keywords = [
        "POINT",
        "LINESTRING",
        "POLYGON",
        "MULTI",
        "GEOMETRYCOLLECTION",
        "CIRCULARSTRING",
        "COMPOUNDCURVE",
        "CURVEPOLYGON",
        "SRID=",
    ];
    let wkt =
        keywords.iter().any(|keyword| head.starts_with(keyword)) && (text.contains('(') || head.ends_with(" EMPTY"));
    ((wkt || text.starts_with('{')) && !source.exists()).then_some(text)
}
