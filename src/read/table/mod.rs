//! Tables of numbers, as people and their programs save them.
//!
//! Whatever the file marks, or only one reading allows, is worked out. Where two readings both make
//! sense and differ, it is an error that names the option which settles it.

mod angle;
mod cell;
mod decode;
mod layout;
pub(super) mod names;
mod number;
mod numbers;
pub(super) mod quantity;
mod totals;

use std::collections::HashMap;
use std::path::Path;

use super::ogr;
use super::source::{has_extension, name_of, split_layer};
use crate::error::{Error, Result, error, fail};
use crate::options::{Decimal, Unit};
use crate::support::formula;
pub(super) use angle::{EAST_WEST, NORTH_SOUTH, sexagesimal};
pub(super) use cell::Meaning;
use layout::TableLayout;
pub(super) use numbers::{Numbers, Request, WantedColumn};

pub(super) const WORKBOOKS: &[&str] = &["xlsx", "xlsm", "xls", "ods"];

pub(super) struct InputTable {
    pub name: String,
    header: Vec<String>,
    body: Body,
    decimal: Decimal,
    /// Its cells came through a driver, which knows numbers from text.
    has_typed_cells: bool,
}

enum Body {
    Text {
        text: String,
        layout: TableLayout,
    },
    /// Each feature's name, and its fields.
    Features(Vec<(String, Vec<String>)>),
}

impl InputTable {
    /// Reads a file, a workbook, or standard input for `-`. Its rows have at least `least` numbers each.
    pub fn open(path: &Path, least: usize, decimal: Decimal) -> Result<Self> {
        if has_extension(split_layer(path).0, WORKBOOKS) {
            return Self::of_workbook(path, least, decimal);
        }
        let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
        Self::parse(decode::read(path, &name)?, name, least, decimal)
    }

    pub fn parse(bytes: Vec<u8>, name: String, least: usize, decimal: Decimal) -> Result<Self> {
        let text = decode::text(bytes).map_err(|error| error.at(&name))?;
        let mut layout = TableLayout::of(&text, least, decimal, None).map_err(|error| error.at(&name))?;
        let header = std::mem::take(&mut layout.header);
        Ok(Self { name, header, body: Body::Text { text, layout }, decimal, has_typed_cells: false })
    }

    /// The sheet that is named, or else the only one that holds numbers.
    fn of_workbook(path: &Path, least: usize, decimal: Decimal) -> Result<Self> {
        let (file, wanted) = split_layer(path);
        let (name, sheets) = (name_of(file), ogr::sheets(file)?);
        let all_names = Vec::from_iter(sheets.iter().map(|(sheet, _)| sheet.as_str())).join(", ");
        let mut found = Vec::new();
        for (sheet, rows) in sheets {
            let quoted = |cell: &String| format!("\"{}\"", cell.replace('"', "\"\"").replace(['\n', '\r'], " "));
            let text: String = rows.iter().map(|row| Vec::from_iter(row.iter().map(quoted)).join(",") + "\n").collect();
            // Its numbers have points, whatever `decimal` says of its text.
            let layout = TableLayout::of(&text, least, Decimal::Auto, Some(b','));
            if wanted.map_or(layout.is_ok(), |wanted| wanted.eq_ignore_ascii_case(&sheet)) {
                found.push((sheet, text, layout.map_err(|error| error.at(&name))?));
            }
        }
        if found.len() > 1 {
            let names = Vec::from_iter(found.iter().map(|(sheet, ..)| sheet.as_str())).join(", ");
            fail!(Input, "several sheets of {name} hold numbers ({names}); choose one with FILE|layername=NAME");
        }
        let Some((_, text, mut layout)) = found.pop() else {
            let lack = wanted.map_or("sheet with numbers".into(), |wanted| format!("sheet '{wanted}'"));
            fail!(Input, "{name} has no {lack}; its sheets are: {all_names}")
        };
        let header = std::mem::take(&mut layout.header);
        Ok(Self { name, header, body: Body::Text { text, layout }, decimal, has_typed_cells: true })
    }

    /// The fields of a vector source, after each feature's name.
    pub fn of_features(name: String, header: Vec<String>, rows: Vec<(String, Vec<String>)>, decimal: Decimal) -> Self {
        Self { name, header, body: Body::Features(rows), decimal, has_typed_cells: true }
    }

    fn layout(&self) -> Option<&TableLayout> {
        if let Body::Text { layout, .. } = &self.body { Some(layout) } else { None }
    }

    fn delimiter(&self) -> Option<u8> {
        self.layout().map(|layout| layout.delimiter)
    }

    /// Visits each row's line and cells.
    fn each_row(&self, visit: &mut dyn FnMut(u32, &[&str]) -> Result<()>) -> Result<()> {
        match &self.body {
            Body::Text { text, layout } => {
                let visit = &mut |line, _, cells: &[&str]| visit(line, cells).map(|()| true);
                layout::each_row(&text[layout.start..], layout.delimiter, layout.first_line, visit)
            }
            Body::Features(rows) => (0..).zip(rows).try_for_each(|(line, (_, fields))| {
                visit(line, &Vec::from_iter(fields.iter().map(|field| field.trim())))
            }),
        }
    }

    /// Where a row is, for a message.
    pub fn place(&self, line: u32) -> String {
        match &self.body {
            Body::Text { .. } => format!("{} line {line}", self.name),
            Body::Features(rows) => format!("{}, feature {}", self.name, rows[line as usize].0),
        }
    }

    /// A fault in one row. A bad value in a file is bad input, not a bad argument.
    pub fn fault_in(&self, line: u32, error: Error) -> Error {
        super::source::in_data(error).at(self.place(line))
    }

    /// The names of the columns; none if there is no header.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    pub fn width(&self) -> usize {
        self.layout().map_or(self.header.len(), |layout| layout.width)
    }

    /// Tabs and no header: what QGIS's Profile Tool copies.
    pub fn is_bare_tabs(&self) -> bool {
        self.delimiter() == Some(b'\t') && self.header().is_empty()
    }

    /// The number of rows that a TGPIL file states in its first line.
    pub fn stated_rows(&self) -> Option<usize> {
        self.layout()?.stated_rows
    }

    /// The cells of each row that are not empty, after their columns' names; by the row's line.
    pub fn fields_by_line(&self, is_wanted: impl Fn(u32) -> bool) -> Result<HashMap<u32, Vec<(String, String)>>> {
        let mut rows = HashMap::new();
        self.each_row(&mut |line, cells| {
            let text = |cell: &str| if number::is_blank(cell) { String::new() } else { cell.to_owned() };
            let fields = || self.header.iter().cloned().zip(cells.iter().map(|cell| text(cell))).collect();
            rows.extend(is_wanted(line).then(|| (line, fields())));
            Ok(())
        })?;
        Ok(rows)
    }

    /// The cells of a column that are not empty, by their lines, as they were before they were guarded as formulas.
    pub fn labels(&self, column: usize) -> Result<HashMap<u32, String>> {
        let mut labels = HashMap::new();
        self.each_row(&mut |line, cells| {
            let label =
                cells.get(column).map(|cell| if self.layout().is_some() { formula::unguarded(cell) } else { cell });
            labels.extend(label.filter(|cell| !cell.is_empty()).map(|cell| (line, cell.to_owned())));
            Ok(())
        })?;
        Ok(labels)
    }

    /// The cells of a column that are not empty, each after its line.
    pub fn texts(&self, column: usize) -> Result<Vec<(u32, String)>> {
        let mut texts = Vec::new();
        self.each_row(&mut |line, cells| {
            texts.extend(cells.get(column).filter(|cell| !number::is_blank(cell)).map(|cell| (line, cell.to_string())));
            Ok(())
        })?;
        Ok(texts)
    }

    /// A warning if a title speaks of a unit, and none of the columns that were read has one.
    pub fn title_warning(&self, numbers: &Numbers) -> Option<String> {
        let unit = self.layout()?.unit_in_title.filter(|_| numbers.units.iter().all(Option::is_none))?;
        Some(format!(
            "a title in {} speaks of {unit}, which is not applied; put the unit in each column's name",
            self.name
        ))
    }

    /// The column that an option names or numbers.
    pub fn chosen(&self, choice: &str) -> Result<usize> {
        let named = self.header().iter().position(|name| name.to_lowercase() == choice.trim().to_lowercase());
        let numbered = choice.trim().parse::<usize>().ok().filter(|number| (1..=self.width()).contains(number));
        let names = if self.header().is_empty() { "no header".into() } else { self.header().join(", ") };
        let noun = if self.layout().is_some() { "column" } else { "field" };
        named.or(numbered.map(|number| number - 1)).ok_or_else(|| {
            error!(Input, "{} has no {noun} '{choice}'; it has {} {noun}s ({names})", self.name, self.width())
        })
    }

    /// The column that has one of the usual names, with or without a unit, or else among its words.
    pub fn usual(&self, names: &[&str], remedy: &str) -> Result<Option<usize>> {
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

    /// The first column that has one of these names and nothing else but a unit.
    pub fn exactly(&self, names: &[&str]) -> Option<usize> {
        self.all_exactly(names).next()
    }

    /// Every column that has one of these names.
    pub fn all_exactly(&self, names: &[&str]) -> impl Iterator<Item = usize> {
        let is_named =
            move |&column: &usize| names::rank(&self.header()[column], names).is_some_and(|rank| rank < names.len());
        (0..self.header().len()).filter(is_named)
    }

    /// The unit of length in a column's name.
    pub fn unit(&self, column: usize) -> Option<Unit> {
        names::unit_in_name(self.header().get(column)?)
    }

    /// The first rows as numbers, for telling what headless columns hold.
    pub fn preview(&self) -> &[Vec<f64>] {
        self.layout().map_or(&[], |layout| &layout.preview)
    }
}
