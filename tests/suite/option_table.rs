//! The files that are written from the table of options. `make generated` writes them again.

use std::collections::BTreeSet;
use std::fmt::Write;

use terrainguard::Options;
use terrainguard::internal::{Kind, OPTIONS, Range, Spec, Topic};

pub fn assert_current(path: &str, text: &str) {
    let path = format!("{}/{path}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("TERRAINGUARD_REWRITE").is_some() {
        std::fs::write(&path, text).unwrap();
    }
    assert!(std::fs::read_to_string(&path).unwrap() == text, "{path} is stale; run `make generated`");
}

fn operations(spec: &Spec) -> Vec<&'static str> {
    spec.operations().map(|operation| operation.name()).collect()
}

/// Names the commands that take an option or, if they are fewer, those that do not.
fn operations_in_short(spec: &Spec) -> String {
    let all = BTreeSet::from_iter(OPTIONS.iter().flat_map(operations));
    let taking = operations(spec);
    match Vec::from_iter(all.into_iter().filter(|name| !taking.contains(name))) {
        others if others.is_empty() => "all".into(),
        others if others.len() + 2 < taking.len() => format!("all but {}", others.join(", ")),
        _ => taking.join(", "),
    }
}

fn python_type(spec: &Spec) -> String {
    match spec.kind {
        // A number may be text with its unit.
        Kind::Number(..) => "float | str | None".into(),
        Kind::Whole(_) => "int | Dropped | None".into(),
        Kind::Choice(words) if words.contains(&"on") => format!("Literal{words:?} | bool | Dropped | None"),
        // A choice with no default is a unit, and those have many spellings.
        Kind::Choice(words) if words.contains(&spec.default) => format!("Literal{words:?} | Dropped | None"),
        Kind::Switch => "bool | None".into(),
        Kind::Text("VALUES" | "CATALOGUE" | "NAMES" | "MEANING=COLUMN") => "Any".into(),
        Kind::Choice(_) | Kind::Text(_) | Kind::Field(_) => "str | None".into(),
        Kind::Column => "str | int | None".into(),
        _ => "Any".into(),
    }
}

fn python_row(spec: &Spec) -> String {
    let (kind, words): (&str, &[&str]) = match &spec.kind {
        Kind::Number(_, Range::Any | Range::Elevation | Range::Coefficient) => ("number", &[]),
        Kind::Number("HEIGHT" | "LENGTH", _) => ("length", &[]),
        Kind::Number("DENSITY" | "DB", _) => ("words", &[]),
        Kind::Number(..) => ("amount", &[]),
        Kind::Whole(Range::Band) => ("band", &[]),
        Kind::Whole(_) => ("whole", &[]),
        Kind::Choice(words) => ("choice", words),
        Kind::Field(input) => ("field", std::slice::from_ref(input)),
        Kind::Switch => ("switch", &[]),
        Kind::Text("CATALOGUE" | "TEXT" | "NAMES" | "MEANING=COLUMN") => ("words", &[]),
        Kind::Text(_) | Kind::Column => ("text", &[]),
        Kind::Crs => ("crs", &[]),
        Kind::Raster => ("raster", &[]),
        Kind::Points => ("points", &[]),
        Kind::Zones => ("zones", &[]),
        Kind::Polygons => ("polygons", &[]),
        Kind::Targets => ("targets", &[]),
        Kind::Areas => ("areas", &[]),
        Kind::Shapes => ("shapes", &[]),
        Kind::Table => ("table", &[]),
        Kind::Job => ("job", &[]),
    };
    let values = [
        format!("{:?}", spec.name.replace('-', "_")),
        format!("{kind:?}"),
        format!("{words:?}"),
        format!("{:?}", spec.help),
        format!("{:?}", spec.default),
        format!("{:?}", spec.topic.heading()),
        format!("{:?}", operations(spec)),
        format!("basic={}", if spec.is_basic { "True" } else { "False" }),
    ];
    format!("    Spec(\n        {},\n    ),\n", values.join(",\n        "))
}

#[test]
fn pythons_keywords_are_the_tables() {
    let keywords = |of_raster: bool| -> String {
        let own = OPTIONS.iter().filter(|spec| (spec.topic == Topic::Raster) == of_raster);
        own.map(|spec| format!("    {}: {}\n", spec.name.replace('-', "_"), python_type(spec))).collect()
    };
    let text = format!(
        r#""""The keyword options. `make generated` writes this file from src/options/table.rs."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, TypedDict

# This drops a setting that a saved plan would bring. None leaves an option unstated.
Dropped = Literal["none"]


class RasterOptions(TypedDict, total=False):
{}

class Options(RasterOptions, total=False):
{}

class Spec(NamedTuple):
    name: str
    kind: str
    # The words of a choice, or the input that a field belongs to.
    words: list[str]
    help: str
    default: str
    topic: str
    jobs: list[str]
    basic: bool


TABLE = [
{}]
"#,
        keywords(true),
        keywords(false),
        OPTIONS.iter().map(python_row).collect::<String>()
    );
    assert_current("python/terrainguard/_options.py", &text);
}

#[test]
fn the_manuals_list_is_the_tables() {
    let mut text = String::from(
        "<!-- `make generated` writes this file from src/options/table.rs. -->
# Options

An option has one name everywhere: `--min-range` on the command line, `min_range` in Python, `MIN_RANGE` in QGIS, and
`\"min-range\"` for `tguard_options_set`. [The model](model.md) and [input files](files.md) say more of what they mean.
`compare` has the options of `assess`. A flag that is on or off is turned off as `--leeway=off`.

| option | value | default | meaning | commands |
|---|---|---|---|---|
",
    );
    for topic in OPTIONS.chunk_by(|a, b| a.topic == b.topic) {
        let heading = topic[0].topic.heading();
        writeln!(text, "| **{heading}** | | | | |").unwrap();
        for spec in topic {
            let (value, operations) = (spec.value_name().replace('|', ", "), operations_in_short(spec));
            writeln!(text, "| `{}` | {value} | {} | {} | {operations} |", spec.name, spec.default, spec.help).unwrap();
        }
    }
    assert_current("docs/options.md", &text);
}

#[test]
fn each_row_sets_a_field_of_its_own() {
    let fields_of = |options: &Options| format!("{options:?}").split("stated:").next().unwrap().to_owned();
    let mut seen = vec![fields_of(&Options::default())];
    for spec in OPTIONS.iter().filter(|spec| spec.has_a_field()) {
        let mut options = Options::default();
        let value = if let Kind::Choice(words) = spec.kind { words[1] } else { "1" };
        assert!([value, "1:1", "x=1"].iter().any(|value| options.set(spec.name, value).is_ok()), "{}", spec.name);
        let fields = fields_of(&options);
        assert!(!seen.contains(&fields), "{}", spec.name);
        seen.push(fields);
    }
}

#[test]
fn a_stated_default_is_the_real_one() {
    let worked = crate::support::worked();
    let json = |options: &Options| {
        let text = crate::support::plan(&worked, options).to_text(terrainguard::Format::Json).unwrap();
        let mut plan = serde_json::from_str::<serde_json::Value>(&text).unwrap()["plans"][0].take();
        // This says which options were stated.
        plan["assumptions"].take();
        plan
    };
    let mut compared = 0;
    for spec in OPTIONS.iter().filter(|spec| matches!(spec.kind, Kind::Number(..) | Kind::Choice(_))) {
        let mut options = Options::default();
        // Other defaults are in words.
        if spec.is_accepted_by(terrainguard::internal::Operation::Plan)
            && spec.name != "range"
            && options.set(spec.name, spec.default.split(';').next().unwrap()).is_ok()
        {
            assert_eq!(json(&options), json(&Options::default()), "{}", spec.name);
            compared += 1;
        }
    }
    assert!(compared >= 10, "{compared}");
}
