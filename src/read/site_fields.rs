//! Which fields of a list of sites hold their masts and their costs.

use super::table::names::{fine_words, rank};
use super::table::{Table, quantity};
use crate::error::{Result, fail};
use crate::options::Unit;

/// Words that make `mast no` or `cost centre` something other than a height or a cost.
const LABELLING: [&str; 18] = [
    "id", "no", "nr", "num", "number", "nummer", "name", "type", "code", "owner", "centre", "center", "ref", "class",
    "status", "year", "count", "base",
];

/// Words that may stand beside `mast`, and beside `cost`, in the name of a column that is used unasked.
const BESIDE: [&[&str]; 2] = [
    &["height", "h", "ht", "hgt", "höhe", "agl", "above", "ground", "in", "of"],
    &["total", "site", "mast", "unit", "per", "estimate", "estimated", "est", "in", "of", "usd", "eur", "gbp"],
];

/// A quantity that each site may have its own of.
#[derive(Clone, Copy)]
pub(super) enum Quantity {
    Mast,
    Cost,
}

impl Quantity {
    pub fn name(self) -> &'static str {
        ["mast", "cost"][self as usize]
    }

    /// The column that an option names, or else the one that has the usual name.
    pub fn column(self, table: &Table, chosen: Option<&str>) -> Result<Option<usize>> {
        if let Some(field) = chosen {
            return table.chosen(field).map(Some);
        }
        let ranked = table.header().iter().enumerate().filter(|(_, name)| self.is_plainly_named(name));
        let mut found: Vec<_> =
            ranked.filter_map(|(column, name)| Some((rank(name, &[self.name()])?, column))).collect();
        found.sort_unstable();
        if let [a, b, ..] = found[..]
            && a.0 == b.0
        {
            let (first, second, what) = (&table.header()[a.1], &table.header()[b.1], self.name());
            fail!(
                Input,
                "{}: either of the columns '{first}' and '{second}' could be the {what}; choose with --{what}-field",
                table.name
            );
        }
        Ok(found.first().map(|&(_, column)| column))
    }

    /// `Mast height (ft)` is a mast, and `mast_elevation` is not. A cost's brackets may hold any currency.
    fn is_plainly_named(self, name: &str) -> bool {
        let name = if let Self::Cost = self { name.split(['(', '[']).next().unwrap_or(name) } else { name };
        let is_plain = |word: &String| {
            word.starts_with(self.name())
                || BESIDE[self as usize].contains(&word.as_str())
                || Unit::parse(word).is_some()
        };
        fine_words(name).iter().all(is_plain)
    }

    /// A warning about the first field that looks like it and has a value. `firsts` is [`Table::first_values`].
    pub fn unused_warning(self, table: &Table, firsts: &[Option<String>]) -> Option<String> {
        let mut filled = table.header().iter().zip(firsts).filter_map(|(name, first)| Some((name, first.as_deref()?)));
        let (field, _) = filled.find(|&(name, value)| self.looks_like(name, value))?;
        let what = self.name();
        Some(format!(
            "{} has a field '{field}' that is not used; if it is each site's {what}, add --{what}-field '{field}'",
            table.name
        ))
    }

    fn looks_like(self, name: &str, value: &str) -> bool {
        let (words, lower) = (fine_words(name), name.to_lowercase());
        let holds = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
        let has_word = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
        let is_price = quantity::split_price(value).is_some();
        let is_amount = is_price || quantity::metres(value, Unit::METRE).is_some();
        let is_named = match self {
            Self::Mast => {
                let is_shortened = words.iter().any(|word| word.ends_with("ht") && !word.ends_with("ght"));
                let is_height = is_shortened
                    || holds(&[
                        "mast", "height", "heigth", "hgt", "agl", "höhe", "hoehe", "hauteur", "altura", "struc",
                    ])
                    || has_word(&["h", "hauteur", "hoogte", "altezza"]);
                is_height && !holds(&["geoid", "ground_h", "ground h", "msl", "asl", "elev"])
            }
            Self::Cost => {
                is_price
                    || holds(&["cost", "price", "capex", "kosten", "preis", "coût", "prix", "precio", "$", "€", "£"])
                    || has_word(&["cout", "usd", "eur", "gbp", "rent", "fee"])
            }
        };
        is_named && is_amount && !is_label(name)
    }
}

fn is_label(name: &str) -> bool {
    fine_words(name).iter().any(|word| LABELLING.contains(&word.as_str())) || name.contains('#')
}
