//! Collects the names of the fields that have values, for a source whose features are read one at a time.

use std::collections::HashSet;

use super::OF_DRAWING;
use crate::options::{Decimal, Unit, quantity};
use crate::read::features::Feature;

/// The names are in the order in which they were met.
#[derive(Default)]
pub(crate) struct FilledFields {
    names: Vec<String>,
    met: HashSet<String>,
}

impl FilledFields {
    pub fn add(&mut self, name: &str) {
        if !self.met.contains(name) {
            self.met.insert(name.to_owned());
            self.names.push(name.to_owned());
        }
    }

    /// Adds the fields of `feature` whose name and value pass `is_wanted`. Its packed tags are too many to name.
    pub fn add_fields(&mut self, feature: &Feature, is_wanted: impl Fn(&str, &str) -> bool) {
        for (name, value) in feature.filled_fields() {
            if !self.met.contains(name) && is_wanted(name, value) {
                self.add(name);
            }
        }
    }

    /// Returns whether `value` could be a height or a weight.
    pub fn is_an_amount(value: &str) -> bool {
        value.len() < 30 && quantity::metres(value, Unit::METRE, Decimal::Point).is_some()
    }

    /// Returns each name with what `meaning_of` says of it, as an [`Input`](crate::Input) holds them.
    pub fn columns(&self, meaning_of: impl Fn(&str) -> Option<&'static str>) -> Vec<(String, Option<&'static str>)> {
        let is_of_kml = ["tessellate", "extrude"].iter().all(|&name| self.met.contains(name));
        let columns = self.names.iter().map(|name| (name.clone(), meaning_of(name)));
        columns.filter(|(name, meaning)| meaning.is_some() || !(is_of_kml && OF_DRAWING.contains(&&**name))).collect()
    }
}
