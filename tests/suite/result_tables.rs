//! The tables of results, and the files that are written from their columns. `make generated` writes those again.

use std::fmt::Write;

use geo_types::polygon;
use serde_json::Value as Json;
use terrainguard::{Column, ColumnType, Format, Job, Link, Plan, Siting, Table, Target, Value};

use crate::option_table::assert_current;
use crate::support::*;

/// A siting that has a row in each of its tables of results, and every column.
fn siting() -> Siting {
    let mut options = options(
        "mast=6 range=70 sides=any fov=120 vertical-fov=90 link-range=200 frequency=900 site-spacing=20 margin=1 budget=2 curve=on leeway=on",
    );
    let yard = polygon![(x: 0.0, y: 0.0), (x: 20.0, y: 0.0), (x: 20.0, y: -20.0), (x: 0.0, y: -20.0)];
    options.targets = vec![Target::point(30.0, -20.0, None).unwrap(), Target::area(yard, None).unwrap()];
    let road = line(&[[0.0, -10.0], [400.0, -10.0]], None);
    Job::in_memory(&grid([41, 3], 10.0, |_, _| 0.0), [road]).with_options(&options).site(None).unwrap()
}

fn plan_and_link() -> (Plan, Link) {
    (plan(&worked(), &options("mast=3")), terrainguard::link(&worked(), &options("mast=3")).unwrap())
}

fn json(text: terrainguard::Result<String>) -> Json {
    serde_json::from_str(&text.unwrap()).unwrap()
}

/// Each table that a result lists, after what its rows are.
fn all_tables<'a>(open: impl Fn(&str) -> terrainguard::Result<Table<'a>>) -> Vec<(String, Table<'a>)> {
    let list = open("tables").unwrap();
    let cell = |row, column| list.value(row, column).unwrap().to_string();
    (0..list.row_count()).map(|row| (cell(row, 1), open(&cell(row, 0)).unwrap())).collect()
}

/// Returns such a sentence as ``As above: `x`, `y`.``, or nothing if there are no `columns`.
fn naming(opening: &str, columns: &[&Column]) -> String {
    let names = Vec::from_iter(columns.iter().map(|column| format!("`{}`", column.name))).join(", ");
    if names.is_empty() { names } else { format!("{opening}: {names}.") }
}

#[test]
fn the_manuals_list_of_columns_is_the_tables() {
    let (siting, (plan, link)) = (siting(), plan_and_link());
    let guard = [terrainguard::Site::at_point(0.0, 0.0, None).unwrap()];
    let viewshed = Job::of_raster(&grid([3, 3], 10.0, |_, _| 0.0)).with_guards(&guard).viewshed(None).unwrap();
    let study = terrainguard::Study::of_siting(&siting, None).unwrap();
    let section = study.section(&siting.guards[0].name, 0.0, 0.0).unwrap();
    let folder = Folder::new();
    let plans = ["a.csv", "b.csv"].map(|name| folder.write(name, "x,y\n0,0\n"));
    let road = Job::in_memory(&grid([3, 3], 10.0, |_, _| 0.0), [line(&[[0.0, 0.0], [20.0, 0.0]], None)]);
    let comparison = road.compare(&plans, &[], None).unwrap();
    let mut text = String::from(
        "<!-- `make generated` writes this file from src/results/tables. -->
# Tables

Every result is a set of tables. They are the layers of [its files](results.md#formats), the frames of
[Python](python.md#with-geopandas), the layers of [QGIS](qgis.md), and what [`tguard_table_`](c.md#tables) reads in C.

A flag is 1 or 0 in a file. A list has semicolons between its items. A `?` marks a column that may be null. `CRS` is the unit of
the result's CRS, and on a bare profile `m` is that profile's own unit. All but a profile and a section have `inputs` and `messages`, as a siting does.
What `fetch` gives has a `summary`, with the raster's `columns`, `rows` and `credit`, and its numbers of `tiles`, `coarse_tiles` and `sea_tiles`.
",
    );
    let mut listed = Vec::<Column>::new();
    for (heading, tables) in [
        ("A siting, from `site` and `assess`", all_tables(|name| siting.table(name))),
        ("A plan, from `plan` and `check`", all_tables(|name| plan.table(name))),
        ("A comparison", all_tables(|name| comparison.table(name))),
        ("A viewshed", all_tables(|name| viewshed.table(name))),
        ("A study", all_tables(|name| study.table(name))),
        ("A section of a study", all_tables(|name| section.table(name))),
        ("A link", all_tables(|name| link.table(name))),
        ("A profile", all_tables(|name| plan.profile.table(name))),
    ] {
        write!(text, "\n## {heading}\n\n| table or column | type | unit | meaning |\n|---|---|---|---|\n").unwrap();
        for (rows, table) in tables {
            let of_a_siting = siting.table(table.name()).ok().filter(|_| !heading.starts_with("A siting"));
            let of_a_siting = of_a_siting.as_ref().map_or(&[][..], Table::columns);
            if ["inputs", "messages"].contains(&table.name()) && !of_a_siting.is_empty() {
                continue;
            }
            let (shared, own): (Vec<&Column>, Vec<_>) =
                table.columns().iter().partition(|column| of_a_siting.contains(column));
            let is_listed = |column: &&Column| listed.iter().rfind(|last| last.name == column.name) == Some(column);
            let (known, new): (Vec<&Column>, Vec<_>) = own.into_iter().partition(is_listed);
            let elsewhere = naming(" As in a siting", &shared) + &naming(" As above", &known);
            writeln!(text, "| **`{}`** | | | **{rows}**{elsewhere} |", table.name()).unwrap();
            listed.extend(new.iter().copied());
            for Column { name, kind, is_optional, unit, description, .. } in new {
                let kind = format!("{kind:?}{}", if *is_optional { "?" } else { "" }).to_lowercase();
                writeln!(text, "| `{name}` | {kind} | {unit} | {description} |").unwrap();
            }
        }
    }
    assert_current("docs/tables.md", &text);
}

/// Declares a dataclass with the columns of a table that the JSON `record` of a row has too, as values of the same type.
fn python_class(name: &str, decorator: &str, table: &Table, record: &Json) -> String {
    let mut text = format!("\n\n{decorator}\nclass {name}Columns:\n");
    for column in table.columns() {
        let (kind, fits): (_, fn(&Json) -> bool) = match column.kind {
            ColumnType::Text => ("str", Json::is_string),
            ColumnType::Integer => ("int", Json::is_number),
            ColumnType::Flag => ("bool", Json::is_boolean),
            _ => ("float", Json::is_number),
        };
        if record.get(column.name).is_some_and(|value| fits(value) || (value.is_null() && column.is_optional)) {
            let or_none = if column.is_optional { " | None" } else { "" };
            writeln!(text, "    # {}\n    {}: {kind}{or_none}", column.description, column.name).unwrap();
        }
    }
    text
}

#[test]
fn pythons_attributes_are_the_tables() {
    let (siting, (plan, link)) = (siting(), plan_and_link());
    let [of_siting, of_plan, of_link] =
        [siting.to_text(Format::Json), plan.to_text(Format::Json), link.to_text(Format::Json)].map(json);
    let (of_siting, frozen) = (&of_siting["siting"], "@dataclass(frozen=True)");
    let mut text = String::from(
        r#""""The attributes that results have from their tables. `make generated` writes this file from src/results/tables."""

from __future__ import annotations

from dataclasses import dataclass

"#,
    );
    text += "SAMPLE_COLUMNS = {\n";
    let samples = json(plan.profile.table("samples").unwrap().to_geojson());
    for Column { name, .. } in plan.profile.table("samples").unwrap().columns() {
        writeln!(text, "    \"{name}\": {},", samples["fields"][name]).unwrap();
    }
    text += "}\n";
    text += &python_class("Siting", "@dataclass", &siting.table("summary").unwrap(), of_siting);
    let alternative = of_siting["guards"].as_array().unwrap().iter().find_map(|guard| guard["alternatives"].get(0));
    for (name, table, record) in [
        ("SitedGuard", "guards", &of_siting["guards"][0]),
        ("SitedPoint", "points", &of_siting["points"][0]),
        ("SitedArea", "areas", &of_siting["areas"][0]),
        ("Hop", "hops", &of_siting["hops"][0]),
        ("Alternative", "alternatives", alternative.unwrap()),
        ("BillItem", "bill", &of_siting["bill"][0]),
        ("CurvePoint", "curve", &of_siting["curve"][0]),
    ] {
        assert!(record.is_object(), "the siting has no {table}");
        text += &python_class(name, frozen, &siting.table(table).unwrap(), record);
    }
    text += &python_class("Guard", frozen, &plan.table("guards").unwrap(), &of_plan["plans"][0]["guards"][0]);
    text += &python_class("Link", "@dataclass", &link.table("links").unwrap(), &of_link["links"][0]);
    assert_current("python/terrainguard/_columns.py", &text);
}

#[test]
fn each_value_has_the_type_of_its_column() {
    let (siting, (plan, link)) = (siting(), plan_and_link());
    let tables = [
        all_tables(|name| siting.table(name)),
        all_tables(|name| plan.table(name)),
        all_tables(|name| link.table(name)),
    ];
    let empty = tables[0].iter().filter(|(_, table)| table.row_count() == 0).map(|(_, table)| table.name());
    // Nothing of it came from a file.
    assert_eq!(Vec::from_iter(empty), ["inputs"]);
    for (_, table) in tables.iter().flatten() {
        for (place, column) in table.columns().iter().enumerate() {
            assert_eq!(table.find(column.name).unwrap(), place, "{} has {} twice", table.name(), column.name);
            let is_null = |row: &usize| table.value(*row, place).unwrap() == Value::Null;
            assert!(column.is_optional || !(0..table.row_count()).any(|row| is_null(&row)), "{}", column.name);
        }
        assert_fails(table.value(table.row_count(), 0), "row is");
        assert_fails(table.value(0, table.columns().len()), " is ");
    }
}

#[cfg(feature = "gdal")]
#[test]
fn gdal_reads_each_shape_as_its_geojson_has_it() {
    let siting = siting();
    for name in ["guards", "blind", "cameras", "areas", "camera_views"] {
        let table = siting.table(name).unwrap();
        let features = &json(table.to_geojson())["features"];
        for row in 0..table.row_count() {
            let from_geojson = gdal::vector::Geometry::from_geojson(&features[row]["geometry"].to_string()).unwrap();
            assert_eq!(table.wkb(row).unwrap(), from_geojson.wkb().unwrap(), "{name}");
        }
    }
    assert_eq!(siting.table("bill").unwrap().wkb(0).unwrap(), [0_u8; 0]);
}
