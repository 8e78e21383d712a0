//! Counts the buildings near the lines, and warns of their unused fields and of doubtful or missing heights.

use super::heights::{HeightReading, Heights};
use super::kinds::ObstacleKind;
use crate::error::{Result, tidy};
use crate::message::option;
use crate::options::Height;
use crate::read::features::{AltitudeMode, Feature, Z};
use crate::read::fields::{FieldMeaning, UnusedFields};
use crate::sight::terrain::Census;

#[derive(Default)]
pub(super) struct BuildingTally {
    pub without_outline: usize,
    buildings: usize,
    without_height: usize,
    from_storeys: usize,
    like_elevations: usize,
    buried: usize,
    raised: usize,
    with_lost_tags: usize,
    walls: usize,
    woods: usize,
    others: usize,
    passed_over: (usize, String),
    unused: UnusedFields,
}

impl BuildingTally {
    pub fn add(
        &mut self,
        feature: &Feature,
        obstacle_kind: ObstacleKind,
        reading: &Result<HeightReading>,
        ground: f64,
    ) {
        let Ok(HeightReading { height, passed_over, is_raised, is_from_storeys }) = reading else { return };
        match (obstacle_kind, height) {
            (ObstacleKind::Wood, _) => self.woods += 1,
            (ObstacleKind::Other, _) => self.others += 1,
            (ObstacleKind::Wall | ObstacleKind::Structure, None) => self.walls += 1,
            (_, None) => {
                self.without_height += 1;
                self.with_lost_tags += usize::from(feature.has_lost_tags);
                self.note_unused(feature, &[FieldMeaning::Height, FieldMeaning::Top, FieldMeaning::Storeys]);
            }
            _ if *is_from_storeys => self.note_unused(feature, &[FieldMeaning::Height, FieldMeaning::Top]),
            (_, Some(Height::AboveGround(metres))) => {
                self.like_elevations += usize::from(Height::seems_an_elevation(*metres, ground))
            }
            (_, Some(Height::AboveSea(top))) => self.buried += usize::from(*top < ground),
        }
        if obstacle_kind == ObstacleKind::Building {
            (self.buildings, self.raised) = (self.buildings + 1, self.raised + usize::from(*is_raised));
            self.from_storeys += usize::from(*is_from_storeys && height.is_some());
            passed_over.iter().for_each(|value| self.passed_over = (self.passed_over.0 + 1, value.clone()));
        }
    }

    pub fn census(&self) -> Census {
        Census { buildings: self.buildings, from_storeys: self.from_storeys, without_height: self.without_height }
    }

    fn note_unused(&mut self, feature: &Feature, meanings: &[FieldMeaning]) {
        let is_read_already = |name: &str| name.starts_with("roof:") || name == "height" || name == "roof_height";
        for (name, value) in feature.filled().filter(|(name, _)| !is_read_already(name)) {
            self.unused.note(name, value, |meaning| meanings.contains(&meaning));
        }
        if let Some(altitude) = feature.highest().filter(|_| feature.altitude_mode() == AltitudeMode::Unstated) {
            self.unused.note_as(FieldMeaning::Top, Z, &altitude.to_string());
        }
    }

    pub fn warnings(&self, name: &str, heights: &Heights) -> Vec<String> {
        let Self { buildings, without_height, passed_over: (passed_over, example), .. } = self;
        let unused = self.unused.by_meaning(name).into_iter().map(|(field, words)| match (field.meaning, &*field.name) {
            (FieldMeaning::Top, Z) => format!(
                "{name} has altitudes that are not used; if they are the roofs' above the sea, add {building_top_field}, or if above the ground, {building_height_field}", building_top_field = option("building-top-field").set_to_text("Z"), building_height_field = option("building-height-field").set_to_text("Z")),
            (FieldMeaning::Top, field_name) => format!(
                "{words}; if it is each roof's elevation above the sea, add {}",
                option("building-top-field").set_to_text(field_name)
            ),
            (_, field_name) => format!(
                "{words}; to take heights from it, add {}",
                option("building-height-field").set_to_text(field_name)
            ),
        });
        let mut warnings = Vec::from_iter(unused);

        let with_height = buildings - without_height;
        let is_named_as_top = heights.height_field.as_deref().and_then(FieldMeaning::of) == Some(FieldMeaning::Top);
        let seem_elevations = if is_named_as_top || 2 * self.like_elevations > with_height { with_height } else { 0 };
        // If no building has a height and no field is unused, the user meant the default for all, so there is no
        // warning.
        let defaulted = if with_height > 0 || !warnings.is_empty() { *without_height } else { 0 };
        let usual = heights.usual.map_or(String::new(), |height| tidy(height).to_string());
        let counted = [
            (self.without_outline, "feature(s) with no outline, which block nothing".into()),
            (
                defaulted,
                format!("building(s) with no height, of {buildings} within reach; those are taken as {usual} m"),
            ),
            (*passed_over, format!("building(s) with a tag that is no height and is passed over, such as {example}")),
            (
                self.with_lost_tags,
                "building(s) whose tags were cut short, and may have lost a height; use a GeoPackage".into(),
            ),
            (
                seem_elevations,
                format!(
                    "building(s) whose heights look like elevations above the sea; if they are, name their field with {}",
                    option("building-top-field")
                ),
            ),
            (self.buried, "roof(s) under the raster's ground; check the datum and the unit of their elevations".into()),
            (
                self.raised,
                "building(s) that start above the ground (min_height), and are taken as solid down to it".into(),
            ),
            (
                self.walls,
                "wall(s), hedge(s) or tank(s) with no height, which block nothing; give them a tag 'height'".into(),
            ),
            (
                self.others,
                "feature(s) with a height and no tag 'building', which block nothing; if they should, add that tag"
                    .into(),
            ),
            (self.woods, format!("wood(s) within reach, which block nothing; for trees, add {}", option("canopy"))),
        ];
        let counted = counted.into_iter().filter(|(count, _)| *count > 0);
        warnings.extend(counted.map(|(count, what): (usize, String)| format!("{name} has {count} {what}")));
        warnings
    }
}
