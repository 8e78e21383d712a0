//! The features of a vector source, free of GDAL's types.

use std::sync::Arc;

use super::fields::tags;
use crate::options::Height;

/// What a source is being read for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SourceKind {
    Lines,
    /// Lines too; but of a saved siting, its hops.
    Hops,
    Sites,
    /// Points that must be seen, or polygons that stand for them.
    Points,
    Areas,
    /// Lines or points to stand near.
    Near,
    /// Fields alone.
    Rows,
    Zones,
    Buildings,
}

impl SourceKind {
    #[cfg_attr(not(feature = "gdal"), allow(dead_code))]
    pub fn is_of_lines(self) -> bool {
        matches!(self, Self::Lines | Self::Hops)
    }
}

/// What a source says of itself.
#[derive(Default)]
pub(super) struct SourceInfo {
    pub crs: Option<Arc<str>>,
    pub fields: Vec<String>,
    pub is_osm_extract: bool,
}

impl SourceInfo {
    pub fn has(&self, wanted: &str) -> bool {
        self.fields.iter().any(|name| is_same_name(name, wanted))
    }

    /// Whether a feature could have such a field. Any tag may be among the packed ones.
    pub fn may_have(&self, wanted: &str) -> bool {
        self.has(wanted) || self.fields.iter().any(|name| tags::is_packed(name))
    }

    /// Its fields, for a message.
    pub fn listed(&self) -> String {
        if self.fields.is_empty() {
            "it has no fields".into()
        } else {
            format!("its fields are: {}", self.fields.join(", "))
        }
    }
}

pub(super) type Vertices = Vec<[f64; 2]>;

/// Where an option names a field, this stands for the shape's own third coordinate, unless a field has that name.
pub(super) const Z: &str = "Z";

/// One feature, with its curves made straight.
#[derive(Clone, Default)]
pub(super) struct Feature {
    pub name: String,
    pub fid: Option<u64>,
    pub crs: Option<Arc<str>>,
    /// It is from a file that states no CRS.
    pub lacks_crs: bool,
    pub points: Vertices,
    pub paths: Vec<Vertices>,
    /// Each is an outline and then its holes.
    pub polygons: Vec<Vec<Vertices>>,
    pub altitudes: Altitudes,
    /// Each field's name and its value, which is empty if it has none.
    pub fields: Vec<(String, String)>,
    /// The tags that were packed into one of those, and whether that was cut short.
    pub tags: Vec<(String, String)>,
    pub has_lost_tags: bool,
    /// For a line, what its `weight-field` holds.
    pub weight: Option<String>,
    /// For a table's line: the masts at its vertices, and the columns that were dropped because they change along it.
    pub masts: Vec<([f64; 2], Height)>,
    pub varying_columns: Vec<String>,
    /// Why it could not be read.
    pub fault: Option<String>,
}

/// The Z of a feature's shapes, in their order. Where it is missing, it is 0.
#[derive(Clone, Default)]
pub(super) struct Altitudes {
    pub points: Vec<f64>,
    /// For each vertex; or empty.
    pub paths: Vec<Vec<f64>>,
    /// The greatest of each.
    pub polygons: Vec<f64>,
}

/// What a feature says that its Z is measured from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum AltitudeMode {
    Ground,
    Sea,
    Unstated,
    /// KML lays it on the ground, whatever its Z.
    Clamped,
}

impl Feature {
    pub fn set_fields(&mut self, fields: Vec<(String, String)>) {
        for (_, packed) in fields.iter().filter(|(name, _)| tags::is_packed(name)) {
            let (tags, is_whole) = tags::unpacked(packed);
            self.tags.extend(tags);
            self.has_lost_tags |= !is_whole;
        }
        self.fields = fields;
    }

    /// The fields and the tags that have values. pandas writes NaN for none.
    pub fn filled(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.fields.iter().chain(&self.tags).map(|(name, value)| (name.as_str(), value.trim()));
        all.filter(|(_, value)| !value.is_empty() && !value.eq_ignore_ascii_case("nan"))
    }

    /// The value of a field or a tag. Some formats write `building:levels` as `building_levels`.
    pub fn field(&self, wanted: &str) -> Option<&str> {
        self.filled().find(|(name, _)| is_same_name(name, wanted)).map(|(_, value)| value)
    }

    /// The same as it is written, with its spaces, whatever it says.
    pub fn text_of(&self, wanted: &str) -> Option<&str> {
        let mut all = self.fields.iter().chain(&self.tags);
        all.find(|(name, value)| is_same_name(name, wanted) && !value.trim().is_empty()).map(|field| field.1.as_str())
    }

    /// The value of a field, where `Z` may stand for its [highest](Self::highest) altitude.
    pub fn field_or_z(&self, wanted: &str) -> Option<String> {
        let of_shape = || self.highest().filter(|_| wanted == Z && !self.has_field(Z)).map(|z| z.to_string());
        self.field(wanted).map(String::from).or_else(of_shape)
    }

    /// The greatest altitude of its lines and polygons, if they have any.
    pub fn highest(&self) -> Option<f64> {
        let all = self.altitudes.polygons.iter().chain(self.altitudes.paths.iter().flatten());
        all.copied().filter(|&altitude| altitude != 0.0).reduce(f64::max)
    }

    /// The vertices of its lines that have altitudes. One that is measured from nothing stated is taken as above the sea.
    pub fn heights_at_vertices(&self) -> impl Iterator<Item = ([f64; 2], Height)> {
        let (paths, is_stated) =
            (self.paths.iter().zip(&self.altitudes.paths), self.altitude_mode() != AltitudeMode::Unstated);
        paths
            .flat_map(|(path, altitudes)| path.iter().zip(altitudes))
            .filter(|(_, z)| **z != 0.0)
            .filter_map(move |(&at, &z)| Some((at, if is_stated { self.height_at(z)? } else { Height::AboveSea(z) })))
    }

    pub fn has_field(&self, wanted: &str) -> bool {
        self.fields.iter().any(|(name, _)| is_same_name(name, wanted))
    }

    pub fn altitude_mode(&self) -> AltitudeMode {
        // A shapefile cuts the name short.
        let Some(field) = ["altitudeMode", "altitudeMo"].into_iter().find(|name| self.has_field(name)) else {
            return AltitudeMode::Unstated;
        };
        match self.field(field) {
            Some("relativeToGround" | "relativeToSeaFloor") => AltitudeMode::Ground,
            Some("absolute") => AltitudeMode::Sea,
            _ => AltitudeMode::Clamped,
        }
    }

    /// What one of its altitudes stands for, if it says.
    pub fn height_at(&self, altitude: f64) -> Option<Height> {
        match self.altitude_mode() {
            AltitudeMode::Ground if altitude > 0.0 => Some(Height::AboveGround(altitude)),
            AltitudeMode::Sea if altitude != 0.0 => Some(Height::AboveSea(altitude)),
            _ => None,
        }
    }
}

pub(super) fn is_same_name(a: &str, b: &str) -> bool {
    let plain = |byte: u8| if b":.".contains(&byte) { b'_' } else { byte.to_ascii_lowercase() };
    a.len() == b.len() && a.bytes().map(plain).eq(b.bytes().map(plain))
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
