//! Decides which features of a map block a line of sight.

use crate::read::features::{Feature, SourceInfo};
use crate::read::fields::yes_or_no;

/// These fields show that a file comes from OpenStreetMap, by way of GDAL, osm2pgsql, Overpass or OSMnx.
const OF_OPENSTREETMAP: [&str; 8] =
    ["osm_id", "osm_way_id", "other_tags", "all_tags", "@id", "osmid", "full_id", "element"];

/// OpenStreetMap uses these keys for things that lie flat.
const FLAT: [&str; 6] = ["landuse", "natural", "leisure", "highway", "waterway", "boundary"];

/// These values of `barrier` cannot be seen through.
const WALLS: [&str; 3] = ["wall", "city_wall", "hedge"];
/// These values of `man_made` cannot be seen through.
const STRUCTURES: [&str; 10] = [
    "tower",
    "cooling_tower",
    "lighthouse",
    "windmill",
    "storage_tank",
    "silo",
    "bunker_silo",
    "gasometer",
    "chimney",
    "water_tower",
];

/// The convention that a source's fields follow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Vocabulary {
    /// Every feature is a building, unless it says otherwise.
    Plain,
    /// The source has OpenStreetMap's tags, and only a feature that is tagged as a building is one.
    Tags,
    /// The source is one of Geofabrik's shapefiles, which give each feature a class.
    Geofabrik,
    Overture,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ObstacleKind {
    Building,
    /// A wall or a structure blocks sight only if it has a height of its own.
    Wall,
    Structure,
    /// A wood would block sight, but a map does not say how much.
    Wood,
    /// The feature has a height, but is not known to be solid.
    Other,
    Nothing,
}

impl Vocabulary {
    pub fn of(info: &SourceInfo) -> Self {
        let has_any = |names: &[&str]| names.iter().any(|name| info.has(name));
        // A register of buildings may record land use too, but hardly under these exact names.
        let has_flat_things = info.fields.iter().any(|name| FLAT.contains(&name.as_str()));
        if info.may_have("building") && (has_any(&OF_OPENSTREETMAP) || has_flat_things) {
            Self::Tags
        } else if info.has("osm_id") && info.has("fclass") {
            Self::Geofabrik
        } else if has_any(&["is_underground", "is_undergr", "has_parts", "min_floor"]) {
            Self::Overture
        } else if has_any(&OF_OPENSTREETMAP) && has_flat_things && !info.has("height") {
            Self::Tags
        } else {
            Self::Plain
        }
    }

    pub fn obstacle_kind(self, feature: &Feature) -> ObstacleKind {
        let is_among = |key: &str, values: &[&str]| feature.field(key).is_some_and(|value| values.contains(&value));
        let says = |key: &str| feature.field(key).map(|value| yes_or_no(value) != Some(false));
        // Outside OpenStreetMap, `building` may be a number or a name.
        let denies = if self == Self::Tags { says("building") == Some(false) } else { is_among("building", &["no"]) };
        let is_underground = is_among("location", &["underground", "underwater"])
            || ["is_underground", "is_undergr"].iter().any(|key| feature.field(key).and_then(yes_or_no) == Some(true));
        let is_a_part = says("building:part") == Some(true);
        match self {
            _ if is_underground => ObstacleKind::Nothing,
            Self::Tags if is_a_part || says("building") == Some(true) => ObstacleKind::Building,
            Self::Tags if is_among("barrier", &WALLS) || is_among("wall", &["noise_barrier"]) => ObstacleKind::Wall,
            Self::Tags if is_among("man_made", &STRUCTURES) => ObstacleKind::Structure,
            Self::Tags if is_among("landuse", &["forest"]) || is_among("natural", &["wood"]) => ObstacleKind::Wood,
            Self::Geofabrik if is_among("fclass", &["forest"]) => ObstacleKind::Wood,
            Self::Geofabrik if is_among("fclass", &["building"]) => ObstacleKind::Building,
            Self::Tags if feature.field("height").is_some() && !denies && feature.field("barrier").is_none() => {
                ObstacleKind::Other
            }
            Self::Tags | Self::Geofabrik => ObstacleKind::Nothing,
            _ if denies && !is_a_part => ObstacleKind::Nothing,
            _ => ObstacleKind::Building,
        }
    }
}
