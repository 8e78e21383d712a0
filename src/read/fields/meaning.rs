//! Guesses what a field holds from its name.

use crate::options::Unit;
use crate::read::table::names::fine_words;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FieldMeaning {
    /// The field holds the height of a mast or a building above the ground.
    Height,
    /// The field holds the elevation of the top of a mast or a building above the sea.
    Top,
    Storeys,
    /// The field says how far above the ground a building starts.
    Underside,
    Cost,
    Bearing,
    /// The field holds the width of a field of view, or one of its edges.
    Fov,
    /// The field says how far up or down a guard looks.
    Tilt,
    Range,
    MinRange,
    /// The field holds the height of what must be seen.
    Target,
    Frequency,
    /// The field says how much a line, a point or an area counts.
    Weight,
}

/// These names have known meanings, and are spelt as [`key_of`] gives them. They include those of ArcGIS's observers,
/// of QGIS's Visibility Analysis, of OpenStreetMap and of Overture, and the forms to which a shapefile truncates them.
const KEYS: [(FieldMeaning, &[&str]); 11] = [
    (FieldMeaning::Height, &["offseta", "observhgt"]),
    (FieldMeaning::Top, &["spot"]),
    (FieldMeaning::Storeys, &["buildingl", "buildingle", "numfloors"]),
    (FieldMeaning::Underside, &["minheight", "buildingminheight", "buildingminlevel", "minlevel", "minfloor"]),
    (FieldMeaning::Fov, &["fov", "hfov", "fieldofview", "beamwidth", "azimuth1", "azimuth2", "azim1", "azim2"]),
    (FieldMeaning::Tilt, &["tilt", "downtilt", "pitch", "cameraangle", "vfov", "verticalfov"]),
    (FieldMeaning::Tilt, &["vert1", "vert2", "angleup", "angledown"]),
    (FieldMeaning::Range, &["range", "maxrange", "radius", "radius2", "maxdistance", "maxdist", "reach"]),
    (FieldMeaning::MinRange, &["minrange", "radius1", "radiusin", "mindistance", "mindist"]),
    (FieldMeaning::Target, &["target", "targetheight", "targethgt", "targhgt", "offsetb"]),
    (FieldMeaning::Weight, &["weight", "priority", "importance"]),
];

/// These words make a name such as `mast no` or `cost centre` something other than a height or a cost.
const LABELLING: [&str; 18] = [
    "id", "no", "nr", "num", "number", "nummer", "name", "type", "code", "owner", "centre", "center", "ref", "class",
    "status", "year", "count", "base",
];

/// Returns `name` in lower case, without its punctuation, spaces and unit: `Min. range (m)` becomes `minrange`.
pub(crate) fn key_of(name: &str) -> String {
    let is_unit = |word: &String| Unit::parse(word).is_some() || ["deg", "degrees"].contains(&word.as_str());
    let words = fine_words(name);
    let bare: String = words.iter().filter(|word| !is_unit(word)).cloned().collect();
    if bare.is_empty() { words.concat() } else { bare }
}

impl FieldMeaning {
    pub fn of(name: &str) -> Option<Self> {
        let (key, words, lower) = (key_of(name), fine_words(name), name.to_lowercase());
        if let Some(&(meaning, _)) = KEYS.iter().find(|(_, keys)| keys.contains(&key.as_str())) {
            return Some(meaning);
        }
        let holds = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
        let has_word = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
        if holds(&["levels", "floors", "storeys", "stories", "etagen", "geschosse", "stockwerke", "pisos", "bouwlagen"])
        {
            return (!holds(&["under", "below", "roof"])).then_some(Self::Storeys);
        }
        // A road's `maxheight` is a limit for lorries.
        if has_word(&LABELLING) || name.contains('#') || holds(&["geoid", "maxheight"]) {
            return None;
        }
        let is_height = words.iter().any(|word| word.ends_with("ht") && !word.ends_with("ght"))
            || holds(&["mast", "height", "heigth", "hgt", "agl", "höhe", "hoehe", "hauteur", "altura", "struc"])
            || has_word(&["h", "hoogte", "altezza"]);
        let is_above_the_sea = holds(&["msl", "asl", "elev", "altitude"]) || has_word(&["abs", "nn", "nap", "z"]);
        let is_top = holds(&["roof", "antenna", "ridge", "eave"]) || has_word(&["top", "tip", "eye", "ant"]);
        let is_of_the_ground = holds(&["ground", "terrain"]) && !holds(&["above"]);
        [
            (is_of_the_ground, None),
            (is_above_the_sea, (is_top || is_height).then_some(Self::Top)),
            (is_height || has_word(&["ant", "antenna"]) && words.len() > 1, Some(Self::Height)),
            (holds(&["cost", "price", "capex", "kosten", "preis", "coût", "prix", "precio"]), Some(Self::Cost)),
            (holds(&["$", "€", "£"]) || has_word(&["cout", "usd", "eur", "gbp", "rent", "fee"]), Some(Self::Cost)),
            (holds(&["azim", "bearing", "heading", "orientation"]), Some(Self::Bearing)),
            (holds(&["freq"]) || has_word(&["mhz", "ghz"]), Some(Self::Frequency)),
        ]
        .into_iter()
        .find_map(|(applies, meaning)| applies.then_some(meaning))?
    }
}

#[cfg(test)]
mod tests {
    use super::FieldMeaning::{self, *};

    #[test]
    fn names_have_the_meanings_that_their_makers_document() {
        let cases: [(Option<FieldMeaning>, &[&str]); 10] = [
            (
                Some(Height),
                &["OFFSETA", "observ_hgt", "Height above ground (ft)", "h_roof", "ANT_HT", "building:height"],
            ),
            (Some(Top), &["SPOT", "roof_elev", "Antenna AMSL (m)", "z_top"]),
            (Some(Storeys), &["building:levels", "building_l", "num_floors", "NumStories"]),
            (Some(Underside), &["min_height", "building:min_level", "min_floor"]),
            (Some(Range), &["RADIUS2", "radius", "Range (km)"]),
            (Some(Fov), &["AZIMUTH1", "azim_2", "FOV (deg)"]),
            (Some(Target), &["OFFSETB", "target_hgt"]),
            (Some(Frequency), &["frequency", "Freq (GHz)", "band_mhz"]),
            (None, &["elevation", "ele", "h_ground", "geoidheight", "maxheight", "maxweight", "mast no", "z_order"]),
            (None, &["building:levels:underground", "num_floors_underground", "cost centre", "name", "right"]),
        ];
        for (meaning, names) in cases {
            names.iter().for_each(|name| assert_eq!(FieldMeaning::of(name), meaning, "{name}"));
        }
    }
}
