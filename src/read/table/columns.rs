//! Finds a table's columns, and keeps a record of those that are used.

use super::{InputTable, names};
use crate::error::{Result, error, fail};
use crate::options::{Input, Options, Unit, number};
use crate::read::fields::OF_DRAWING;

impl InputTable {
    /// Applies the option `field`. A meaning whose column this table lacks is left to the job's other sources.
    pub(super) fn with_fields(mut self, options: &Options) -> Self {
        // What is inherited was meant for the lists that a plan was made from, and not for the plan.
        let is_saved = self.is_of_saved_guards();
        let applies = |meaning: &str| !(is_saved && options.stated.inherited_meanings.contains(meaning));
        let pairs = options.fields.0.iter().filter(|(meaning, _)| applies(meaning));
        self.mapped = pairs.filter_map(|(&meaning, name)| Some((meaning, self.chosen(name).ok()?))).collect();
        for (column, name) in self.header.iter_mut().enumerate() {
            if self.mapped.iter().any(|pair| pair.1 == column) {
                name.clear();
            }
        }
        self
    }

    /// Returns whether the table holds the guards of a saved plan or siting.
    pub fn is_of_saved_guards(&self) -> bool {
        ["existing", "spare"].iter().all(|wanted| self.names.iter().any(|name| name == wanted))
    }

    /// Returns the column that the option `field` gives `meaning` to.
    pub fn mapped(&self, meaning: &str) -> Option<usize> {
        self.mapped.iter().find(|(known, _)| *known == meaning).map(|&(_, column)| column)
    }

    /// Returns the column that the option `field` gives `meaning` to, or else each column whose name `is_usual`.
    pub fn meaning(&self, meaning: &str, is_usual: impl Fn(&str) -> bool) -> Vec<usize> {
        let by_name = || (0..self.header.len()).filter(|&column| is_usual(&self.header[column])).collect();
        self.mapped(meaning).map_or_else(by_name, |column| vec![column])
    }

    /// Finds the column that an option's value `choice` names, or numbers from 1.
    pub fn chosen(&self, choice: &str) -> Result<usize> {
        let named = self.names.iter().position(|name| name.to_lowercase() == choice.trim().to_lowercase());
        let numbered = choice.trim().parse::<usize>().ok().filter(|number| (1..=self.width()).contains(number));
        let names = self.listed();
        let noun = if self.layout().is_some() { "column" } else { "field" };
        named.or(numbered.map(|number| number - 1)).ok_or_else(|| {
            error!(Input, "{} has no {noun} '{choice}'; it has {} {noun}s ({names})", self.name, self.width())
        })
    }

    /// Finds the column that has one of the usual `names`, with or without a unit, or else has one among its words. The
    /// first of `names` is the column's meaning. If two columns match equally well, the error ends with `remedy`.
    pub fn usual(&self, names: &[&str], remedy: &str) -> Result<Option<usize>> {
        if let Some(column) = self.mapped(names[0]) {
            return Ok(Some(column));
        }
        let ranks: Vec<Option<usize>> = self.header().iter().map(|name| names::rank(name, names)).collect();
        let Some(best) = ranks.iter().flatten().min() else { return Ok(None) };
        let found: Vec<usize> = (0..ranks.len()).filter(|&column| ranks[column] == Some(*best)).collect();
        if let [a, b, ..] = found[..] {
            fail!(
                Input,
                "{}: either of the columns '{}' and '{}' could be the {}; {remedy}",
                self.name,
                self.header()[a],
                self.header()[b],
                names[0]
            );
        }
        Ok(found.first().copied())
    }

    /// Finds the first column that has one of `names` and nothing else but a unit.
    pub fn exactly(&self, names: &[&str]) -> Option<usize> {
        self.all_exactly(names).next()
    }

    /// Finds every column that has one of `names` and nothing else but a unit.
    pub fn all_exactly(&self, names: &[&str]) -> impl Iterator<Item = usize> {
        let is_named =
            move |&column: &usize| names::rank(&self.header()[column], names).is_some_and(|rank| rank < names.len());
        (0..self.header().len()).filter(is_named)
    }

    /// Returns the unit of length in the name of `column`.
    pub fn unit(&self, column: usize) -> Option<Unit> {
        names::unit_in_name(self.names.get(column)?)
    }

    /// Returns the name of `column` as it is written, or else its number.
    pub fn name_of(&self, column: usize) -> String {
        let written = self.names.get(column).filter(|name| !name.is_empty());
        written.cloned().unwrap_or_else(|| format!("column {}", column + 1))
    }

    /// Lists the names of the columns, for a message.
    pub fn listed(&self) -> String {
        if self.names.is_empty() { "no header".into() } else { self.names.join(", ") }
    }

    /// Records that `column` is used, as `meaning`.
    pub fn note_use(&self, column: usize, meaning: &'static str) {
        self.uses.borrow_mut().insert(column, meaning);
    }

    /// Describes what has been read, given how many `rows` were used. A column that is empty throughout is named only if
    /// someone has typed its name.
    pub fn input(&self, rows: usize) -> Result<Input> {
        let uses = self.uses.borrow();
        let mut is_filled = vec![false; self.width()];
        if uses.len() < is_filled.len() || self.layout().is_none() {
            self.each_row(&mut |_, cells| {
                is_filled.iter_mut().zip(cells).for_each(|(is_filled, cell)| *is_filled |= !number::is_blank(cell));
                Ok(())
            })?;
        }
        let is_of_kml = self.names.iter().any(|name| name == OF_DRAWING[0]);
        let is_named = |&column: &usize| match (self.names.get(column), self.layout()) {
            (Some(name), None) => is_filled[column] && !(is_of_kml && OF_DRAWING.contains(&name.as_str())),
            (name, _) => is_filled[column] || uses.contains_key(&column) || name.is_some_and(|name| !name.is_empty()),
        };
        let described = |column: usize| (self.name_of(column), uses.get(&column).copied());
        Ok(Input {
            source: self.name.clone(),
            rows,
            noun: "row",
            columns: (0..self.width()).filter(is_named).map(described).collect(),
            remarks: self.remark.iter().cloned().collect(),
            is_a_saved_plan: self.is_of_saved_guards(),
            ..Input::default()
        })
    }
}
