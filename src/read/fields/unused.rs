//! The fields that could have changed the answer, and were not used.

use std::collections::HashMap;

use super::{Sense, key_of};
use crate::options::spec::Job;
use crate::options::{Doubt, Unit, Unless};
use crate::read::table::names::unit_in_name;
use crate::read::table::quantity;

/// ArcGIS and QGIS fill in every limit of an observer. At these values, they limit nothing.
const NO_LIMIT: [(&str, f64); 6] =
    [("vert1", 90.0), ("vert2", -90.0), ("angleup", 90.0), ("angledown", -90.0), ("azimuth2", 360.0), ("azim2", 360.0)];

pub(crate) struct UnusedField {
    pub name: String,
    pub sense: Sense,
    /// For how many features it has a value.
    pub count: usize,
    /// That value, if they all have the same. A length is in metres.
    pub common: Option<f64>,
}

/// They are in the order in which they were met.
#[derive(Default)]
pub(crate) struct Unused {
    fields: Vec<UnusedField>,
    senses: HashMap<String, Option<Sense>>,
}

impl Unused {
    /// Notes one feature's value of a field that was not used, if that is an amount whose sense `matters`.
    pub fn note(&mut self, name: &str, value: &str, matters: impl Fn(Sense) -> bool) {
        let is_price = quantity::split_price(value).is_some();
        let sense = if is_price { Some(Sense::Cost) } else { self.sense_of(name) };
        if let Some(sense) = sense.filter(|&sense| matters(sense)) {
            self.note_as(sense, name, value);
        }
    }

    /// [`Sense::of`], which it remembers.
    pub fn sense_of(&mut self, name: &str) -> Option<Sense> {
        if !self.senses.contains_key(name) {
            self.senses.insert(name.to_owned(), Sense::of(name));
        }
        self.senses[name]
    }

    /// Like [`note`](Self::note), where the reader knows the sense.
    pub fn note_as(&mut self, sense: Sense, name: &str, value: &str) {
        let amount = quantity::metres(value.trim_end_matches('°'), unit_in_name(name).unwrap_or(Unit::METRE));
        let says_nothing = match amount {
            Some(0.0) => sense != Sense::Target,
            Some(amount) if matches!(sense, Sense::Fov | Sense::Tilt) => NO_LIMIT.contains(&(&key_of(name), amount)),
            // Surveys write -1 for a height that they do not know.
            Some(amount) => amount < 0.0 && matches!(sense, Sense::Height | Sense::Storeys),
            None => match sense {
                Sense::Bearing | Sense::Frequency | Sense::Fov => !value.contains(|c: char| c.is_ascii_digit()),
                _ => quantity::split_price(value).is_none(),
            },
        };
        match self.fields.iter_mut().find(|field| field.name == name) {
            _ if says_nothing => {}
            Some(field) => {
                (field.count, field.common) = (field.count + 1, field.common.filter(|_| field.common == amount))
            }
            None => self.fields.push(UnusedField { name: name.to_owned(), sense, count: 1, common: amount }),
        }
    }

    /// The field of each sense that the most features have, with a warning about it that still lacks its remedy.
    /// Limits come in pairs, so it names all of those.
    pub fn by_sense(&self, source: &str) -> Vec<(&UnusedField, String)> {
        let mut found: Vec<(&UnusedField, String)> = Vec::new();
        for first in &self.fields {
            let alike = Vec::from_iter(self.fields.iter().filter(|field| field.sense == first.sense));
            if found.iter().all(|(field, _)| field.sense != first.sense) {
                let fullest = alike.iter().copied().rev().max_by_key(|field| field.count).unwrap_or(first);
                let words = match alike.len() > 1 && matches!(first.sense, Sense::Fov | Sense::Tilt) {
                    true => {
                        let names = Vec::from_iter(alike.iter().map(|field| format!("'{}'", field.name)));
                        format!("{source} has fields {} that are not used", names.join(" and "))
                    }
                    false => format!("{source} has a field '{}' that is not used", fullest.name),
                };
                found.push((fullest, words));
            }
        }
        found
    }
}

impl UnusedField {
    /// A doubt about a field whose work one option does for all features. There is none if the option has its value.
    pub fn overruled_by(&self, option: &'static str, words: &str, jobs: &'static [Job]) -> Doubt {
        // ArcGIS marks a horizontal radius with a minus.
        let common = self.common.map(f64::abs);
        let remedy = match common {
            Some(value) => format!("to use it, add --{option} {}", crate::error::tidy(value)),
            None => format!("all have the one value that --{option} gives"),
        };
        let unless = common.map_or(Unless::Never, |value| Unless::Is(option, value));
        Doubt { warning: format!("{words}; {remedy}"), jobs, unless }
    }
}
