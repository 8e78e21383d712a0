//! A table of vertices as lines.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::features::Feature;
use super::position::{self, Position, WGS_84};
use super::table::{Meaning, Request, Table, Wanted};
use crate::error::{Result, error, fail};
use crate::options::Options;

/// Columns that may tell one line from the next, the most telling first.
const GROUPS: [&str; 16] = [
    "line",
    "route",
    "road",
    "street",
    "track",
    "path",
    "pipeline",
    "river",
    "fence",
    "name",
    "line_id",
    "shape_id",
    "track_fid",
    "vertex_part",
    "id",
    "fid",
];

/// Columns that number the vertices of a line.
const ORDERS: [&str; 6] = ["vertex_index", "shape_pt_sequence", "sequence", "seq", "order", "vertex"];

/// A feature for each run of rows that are named alike, and whose vertices are numbered once.
pub(super) fn read(source: &Path, options: &Options) -> Result<Vec<Feature>> {
    let table = Table::open(source, 2, options.decimal)?;
    if options.filter.is_some() {
        fail!(Input, "{} is a table of vertices, which the where filter cannot pick from", table.name);
    }
    let headless = (table.header().is_empty() && table.width() <= 3).then(Position::headless);
    let Some(position) = Position::find(&table, options.line_crs.as_deref(), "line-crs")?.or(headless) else {
        fail!(Input, "{} has no shapes, and no columns of x and y, or of latitude and longitude", table.name);
    };
    let named = |wanted: &str| table.header().iter().position(|name| name.eq_ignore_ascii_case(wanted));
    let order = ORDERS.into_iter().find_map(named);
    let mut wanted = position.wanted();
    wanted.extend(order.map(|column| Wanted { column, what: "order", meaning: Meaning::Number }));
    let read_by = |label: Option<usize>| table.numbers(&Request { columns: &wanted, label, ..Request::default() });
    let chosen = options.id_field.as_deref().map(|field| table.chosen(field)).transpose()?;
    let mut numbers = read_by(chosen)?;
    let rows = numbers.lines.len();
    let mut starts: BTreeSet<usize> = numbers.labels.iter().map(|label| label.0).chain([0, rows]).collect();
    for column in GROUPS.into_iter().filter_map(named).filter(|_| chosen.is_none()) {
        // A column that differs from row to row names the vertices.
        let labels =
            Some(read_by(Some(column))?.labels).filter(|labels| 2 * labels.len() <= rows + 1).unwrap_or_default();
        starts.extend(labels.iter().map(|label| label.0));
        if numbers.labels.is_empty() {
            numbers.labels = labels;
        }
    }
    if let Some(order) = order.and(numbers.columns.last()) {
        starts.extend(runs(&starts).into_iter().flat_map(|run| restarts(order, run)));
    }
    let weights = options.weight_field.as_deref().map(|field| {
        let columns = [Wanted { column: table.chosen(field)?, what: "weight", meaning: Meaning::Number }];
        table.numbers(&Request { columns: &columns, ..Request::default() }).map(|mut read| read.columns.remove(0))
    });
    let weights = weights.transpose()?;
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let feature = |run: Range<usize>| {
        let name = numbers.label_of(run.start).unwrap_or(&stem).to_owned();
        let own = weights.as_ref().and_then(|all| all.get(run.clone())).unwrap_or_default();
        if own.iter().any(|weight| weight.to_bits() != own[0].to_bits()) {
            fail!(Input, "{}: the vertices of line '{name}' differ in their weights", table.name);
        }
        let weight = own.first().map(f64::to_string);
        let mut rows: Vec<usize> = run.collect();
        if let Some(order) = order.and(numbers.columns.last()) {
            rows.sort_by(|&a, &b| order[a].total_cmp(&order[b]));
        }
        let vertex = |&row: &usize| {
            let found = position.of_row(&numbers.columns, row);
            let at = found.and_then(|at| at.ok_or_else(|| error!(Input, "the coordinates are empty")));
            at.map_err(|error| table.fault_in(numbers.lines[row], error))
        };
        let path: Vec<[f64; 2]> = rows.iter().map(vertex).collect::<Result<_>>()?;
        let crs = position.crs(None, true)?.map(Arc::from);
        if crs.as_deref() == Some(WGS_84) && options.line_crs.is_none() {
            path.iter()
                .try_for_each(|&at| position::require_degrees(at, "line-crs"))
                .map_err(|error| error.at(&table.name))?;
        }
        Ok(Feature { name, lacks_crs: crs.is_none(), crs, weight, paths: vec![path], ..Feature::default() })
    };
    runs(&starts).into_iter().map(feature).collect()
}

fn runs(starts: &BTreeSet<usize>) -> Vec<Range<usize>> {
    starts.iter().zip(starts.iter().skip(1)).map(|(&start, &end)| start..end).collect()
}

/// The rows at which a vertex's number comes up again, and so another line starts.
fn restarts(order: &[f64], run: Range<usize>) -> impl Iterator<Item = usize> {
    let mut met = HashSet::new();
    run.filter(move |&row| {
        let is_again = !order[row].is_nan() && !met.insert(order[row].to_bits());
        if is_again {
            met = HashSet::from([order[row].to_bits()]);
        }
        is_again
    })
}
