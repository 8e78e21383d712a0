//! Tables of numbers, as people and their programs save them.
//!
//! Whatever the file marks, or only one reading allows, is worked out. Where two readings both make
//! sense and differ, it is an error that names the option which settles it.

mod decode;
mod layout;
mod number;

use std::path::Path;

use crate::chain::MAX_SAMPLES;
use crate::error::{Result, error, fail};
use crate::options::Decimal;
use crate::support::{formula, memory};
use layout::{Layout, each_row};
pub(super) use number::parse as parse_number;

/// The usual names of columns, the most telling first.
pub(super) const DISTANCE: &[&str] =
    &["distance", "dist", "chainage", "station", "stationing", "sta", "ch", "measure", "d", "km"];
pub(super) const ELEVATION: &[&str] = &["elevation", "elev", "altitude", "alt", "z", "height", "level", "ground", "h"];

pub(super) struct Table {
    pub name: String,
    text: String,
    layout: Layout,
    decimal: Decimal,
}

/// Some columns of a table. An empty cell is NaN.
pub(super) struct Numbers {
    pub columns: Vec<Vec<f64>>,
    /// The line of the file that each row is on.
    pub lines: Vec<u32>,
    /// Each row at which the label changes, and its label.
    pub labels: Vec<(usize, String)>,
}

/// What to take from a table.
pub(super) struct Request<'a> {
    /// Each column's place and what it is. The first may not be empty.
    pub columns: &'a [(usize, &'a str)],
    pub label: Option<usize>,
    /// The first column is known never to fall within a label.
    pub ascending: bool,
    /// A cell that says NaN is empty, and not a fault.
    pub allow_nan: bool,
}

/// The unit of length in the name of a column or field.
pub(super) fn unit_in_name(name: &str) -> Option<crate::ZUnit> {
    layout::words(name).last()?.parse().ok()
}

impl Table {
    /// Reads a file, or standard input for `-`. Its rows have at least `least` numbers each.
    pub fn open(path: &Path, least: usize, decimal: Decimal) -> Result<Self> {
        let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
        Self::parse(decode::read(path, &name)?, name, least, decimal)
    }

    pub fn parse(bytes: Vec<u8>, name: String, least: usize, decimal: Decimal) -> Result<Self> {
        let text = decode::text(bytes).map_err(|error| error.at(&name))?;
        let layout = Layout::of(&text, least, decimal).map_err(|error| error.at(&name))?;
        Ok(Self { name, text, layout, decimal })
    }

    /// The names of the columns; none if there is no header.
    pub fn header(&self) -> &[String] {
        &self.layout.header
    }

    pub fn width(&self) -> usize {
        self.layout.width
    }

    /// Tabs and no header: what QGIS's Profile Tool copies.
    pub fn is_bare_tabs(&self) -> bool {
        self.layout.delimiter == b'\t' && self.header().is_empty()
    }

    /// The number of rows that a TGPIL file states in its first line.
    pub fn stated_rows(&self) -> Option<usize> {
        self.layout.stated_rows
    }

    /// The column that an option names or numbers.
    pub fn chosen(&self, choice: &str) -> Result<usize> {
        let named = self.header().iter().position(|name| name.to_lowercase() == choice.trim().to_lowercase());
        let numbered = choice.trim().parse::<usize>().ok().filter(|number| (1..=self.width()).contains(number));
        let names = if self.header().is_empty() { "no header".into() } else { self.header().join(", ") };
        named.or(numbered.map(|number| number - 1)).ok_or_else(|| {
            error!(Input, "{} has no column '{choice}'; it has {} columns ({names})", self.name, self.width())
        })
    }

    /// The column that has one of the usual names, with or without a unit, or else among its words.
    pub fn usual(&self, names: &[&str], remedy: &str) -> Result<Option<usize>> {
        let ranks: Vec<Option<usize>> = self.header().iter().map(|name| layout::rank(name, names)).collect();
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

    /// The first column that has one of these names and nothing else but a unit.
    pub fn exactly(&self, names: &[&str]) -> Option<usize> {
        self.header().iter().position(|name| layout::rank(name, names).is_some_and(|rank| rank < names.len()))
    }

    /// The unit of length in a column's name.
    pub fn unit(&self, column: usize) -> Option<crate::ZUnit> {
        unit_in_name(self.header().get(column)?)
    }

    /// The first rows as numbers, for telling what headless columns hold.
    pub fn preview(&self) -> &[Vec<f64>] {
        &self.layout.preview
    }

    pub fn numbers(&self, request: &Request) -> Result<Numbers> {
        for (index, (column, what)) in request.columns.iter().enumerate() {
            if let Some((_, other)) = request.columns[..index].iter().find(|earlier| earlier.0 == *column) {
                fail!(Input, "{}: column {} cannot be both the {other} and the {what}", self.name, column + 1);
            }
        }
        let mut differ = None;
        if self.decimal != Decimal::Auto {
            return self.numbers_with(request, self.decimal, &mut differ).map_err(|(_, error)| error);
        }
        let with_points = self.numbers_with(request, Decimal::Point, &mut differ);
        // Neither a program's output nor a file split by commas sets off thousands with points.
        let plain = |cell: &String| !cell.contains(',') && b" ,".contains(&self.layout.delimiter);
        if with_points.is_ok() && differ.as_ref().is_none_or(|(_, cell)| plain(cell)) {
            return with_points.map_err(|(_, error)| error);
        }
        let in_order = |numbers: &Numbers| {
            let falls = numbers.columns[0].windows(2).enumerate().filter(|(_, pair)| pair[1] < pair[0]);
            !request.ascending
                || falls
                    .into_iter()
                    .all(|(row, _)| numbers.labels.binary_search_by_key(&(row + 1), |label| label.0).is_ok())
        };
        match (with_points, self.numbers_with(request, Decimal::Comma, &mut None)) {
            (Ok(a), Ok(b)) if in_order(&a) == in_order(&b) => {
                let (line, cell) = differ.unwrap_or_default();
                fail!(
                    Input,
                    "{} line {line}: '{cell}' could have a decimal mark or a thousands separator; settle it with --decimal point or --decimal comma",
                    self.name
                )
            }
            (Ok(a), Ok(b)) => Ok(if in_order(&a) { a } else { b }),
            (Ok(numbers), Err(_)) | (Err(_), Ok(numbers)) => Ok(numbers),
            (Err(a), Err(b)) => Err(if b.0 > a.0 { b.1 } else { a.1 }),
        }
    }

    /// Reads with one decimal mark. `differ` gets a cell that the other mark would read otherwise. A
    /// failure comes with the line that it got to.
    fn numbers_with(
        &self,
        request: &Request,
        decimal: Decimal,
        differ: &mut Option<(u32, String)>,
    ) -> std::result::Result<Numbers, (u32, crate::Error)> {
        let Layout { delimiter, start, first_line, width, ref header, .. } = self.layout;
        let mut numbers =
            Numbers { columns: vec![Vec::new(); request.columns.len()], lines: Vec::new(), labels: Vec::new() };
        let mut reached = 0;
        let outcome = each_row(&self.text[start..], delimiter, first_line, &mut |line, _, cells| {
            reached = line;
            // A name may start with # too, and then the row has its number where the others do.
            let has_number = cells[0] != "#"
                && cells.get(request.columns[0].0).is_some_and(|cell| number::is_numeric(cell, Decimal::Auto));
            let is_comment = cells[0].starts_with('#') && !has_number && !number::is_spreadsheet_error(cells[0]);
            if is_comment || (!header.is_empty() && cells.iter().zip(header).all(|(cell, name)| cell == name)) {
                return Ok(true);
            }
            let at = || format!("{} line {line}", self.name);
            // In these two, a mark inside a number splits it, and shifts the cells after it.
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            let uneven = filled > width || (header.is_empty() && cells.len() < width && cells.len() > 1);
            if uneven
                && b" ,".contains(&delimiter)
                && cells[..filled]
                    .iter()
                    .skip(width.min(filled - 1))
                    .all(|cell| number::is_numeric(cell, Decimal::Auto))
            {
                fail!(
                    Input,
                    "{}: there are {filled} values where the table has {width} columns; if numbers hold commas or spaces, quote them or separate the columns with semicolons",
                    at()
                );
            }
            if delimiter == b' ' && cells.len() < width && cells.len() > 1 && request.columns.len() < width {
                fail!(
                    Input,
                    "{}: there are {filled} values where the table has {width} columns; mark a missing one with *",
                    at()
                );
            }
            if numbers.lines.len() == MAX_SAMPLES {
                fail!(TooLarge, "{} has over {MAX_SAMPLES} rows, which is the limit", self.name);
            }
            for (index, &(column, what)) in request.columns.iter().enumerate() {
                let Some(&cell) = cells.get(column).or((index > 1).then_some(&"")) else {
                    fail!(Input, "{}: there is no {what} after '{}'", at(), cells[0])
                };
                let value = match number::parse(cell, decimal) {
                    Some(value) => value,
                    None if index > 0 && (number::is_blank(cell) || (request.allow_nan && number::is_nan(cell))) => {
                        f64::NAN
                    }
                    None if index > 0 && number::is_nan(cell) => fail!(
                        Input,
                        "{}: the {what} is NaN; if it marks a void, leave it empty or add --nodata nan",
                        at()
                    ),
                    None if cell.is_empty() => fail!(Input, "{}: the {what} is empty", at()),
                    None if number::is_numeric(cell, Decimal::Auto) => fail!(
                        Input,
                        "{}: the {what} '{cell}' has another decimal mark than the rest; see --decimal",
                        at()
                    ),
                    None => fail!(
                        Input,
                        "{}: the {what} '{}' is not a finite number",
                        at(),
                        cell.chars().take(40).collect::<String>()
                    ),
                };
                if differ.as_ref().is_none_or(|(_, known)| !known.contains(',') && cell.contains(','))
                    && number::is_ambiguous(cell)
                {
                    *differ = Some((line, cell.to_owned()));
                }
                memory::push(&mut numbers.columns[index], value)?;
            }
            if let Some(label) = request.label.map(|column| formula::unguarded(cells.get(column).unwrap_or(&"")))
                && numbers.labels.last().is_none_or(|(_, last)| last != label)
            {
                memory::push(&mut numbers.labels, (numbers.lines.len(), label.to_owned()))?;
            }
            memory::push(&mut numbers.lines, line).map(|()| true)
        });
        outcome.map(|()| numbers).map_err(|error| (reached, error))
    }
}
