//! From a table to profiles.

use std::path::Path;
use std::sync::Arc;

use super::table::{DISTANCE, ELEVATION, Request, Table};
use crate::chain::{self};
use crate::error::{Result, fail};
use crate::options::{Curvature, Options, ZUnit};
use crate::profile::Profile;
use crate::support::memory;

/// The header of the profile CSV that terrainguard writes.
const OWN_HEADER: [&str; 5] = ["line", "distance", "elevation", "x", "y"];

impl Profile {
    /// Reads a table of distances and elevations from a file, or from standard input for `-`. A
    /// `line` column gives one profile for each of its values.
    ///
    /// It uses the options `decimal`, `distance_column`, `elevation_column`, `id_field`, `nodata`
    /// and `line_crs`.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Vec<Self>> {
        let path = path.as_ref();
        let name = path.file_stem().filter(|&stem| stem != "-").map_or("profile".into(), |stem| stem.to_string_lossy());
        let files: Arc<[_]> = Arc::new([path.to_owned()]);
        let profiles = from_table(&Table::open(path, 2, options.decimal)?, &name, options)?;
        Ok(profiles.into_iter().map(|profile| Self { files: files.clone(), ..profile }).collect())
    }

    /// Like [`Profile::read`], from the bytes of a table.
    pub fn parse(table: &[u8], options: &Options) -> Result<Vec<Self>> {
        from_table(
            &Table::parse(memory::collect(table.iter().copied())?, "table".into(), 2, options.decimal)?,
            "profile",
            options,
        )
    }
}

fn from_table(table: &Table, name: &str, options: &Options) -> Result<Vec<Profile>> {
    let mut warnings = Vec::new();
    let (distance, elevation) = choose_columns(table, options, &mut warnings)?;
    if let Some((a, b)) = table.unit(distance).zip(table.unit(elevation)).filter(|(a, b)| a != b) {
        warnings.push(format!("{} has distances in {a} and elevations in {b}; neither is converted, so give ranges in {a} and heights in {b}", table.name));
    }
    if let Some(unit) = [distance, elevation]
        .into_iter()
        .filter_map(|column| table.unit(column))
        .find(|&unit| unit != ZUnit::Metre && options.curvature == Curvature::On)
    {
        fail!(Input, "{} is in {unit}, and curvature needs metres; convert it, or leave curvature off", table.name);
    }
    let own_format = table.header() == OWN_HEADER;
    let mut columns = vec![(distance, "distance"), (elevation, "elevation")];
    if own_format {
        columns.extend([(3, "x"), (4, "y")]);
    }
    let label = match &options.id_field {
        Some(field) => Some(table.chosen(field)?),
        None => table.exactly(&["line"]),
    };
    let allow_nan = table.is_bare_tabs() || options.nodata.is_some_and(f64::is_nan);
    let mut numbers = table.numbers(&Request { columns: &columns, label, ascending: true, allow_nan })?;
    let rows = numbers.lines.len();
    if let Some(stated) = table.stated_rows().filter(|&stated| stated != rows) {
        fail!(Input, "{} states {stated} rows in its first line, and has {rows}", table.name);
    }
    for value in &mut numbers.columns[1] {
        if Some(*value) == options.nodata {
            *value = f64::NAN;
        } else if [-9999.0, -32768.0, -32767.0].contains(value)
            && !warnings.iter().any(|warning| warning.contains("--nodata"))
        {
            warnings.push(format!(
                "{} has the elevation {value}; if it means missing ground, add --nodata {value}",
                table.name
            ));
        }
    }
    if numbers.columns[1].iter().all(|z| z.is_nan()) {
        warnings.push(format!("{} has no elevation in any row", table.name));
    }
    // A `line` column that differs in every row only numbers the rows.
    if numbers.labels.is_empty() || (numbers.labels.len() == rows && options.id_field.is_none()) {
        numbers.labels = vec![(0, name.to_owned())];
    }
    let crs = crate::dem::crs::Frame::parse(options.line_crs.as_deref().filter(|_| own_format))?.wkt();

    let (x, z) = (&numbers.columns[0], &numbers.columns[1]);
    let ends = numbers.labels.iter().skip(1).map(|label| label.0).chain([rows]);
    let mut profiles = Vec::new();
    for ((start, name), end) in numbers.labels.iter().zip(ends) {
        let repeats = |&row: &usize| {
            row > *start && x[row] == x[row - 1] && (z[row] == z[row - 1] || (z[row].is_nan() && z[row - 1].is_nan()))
        };
        let mut kept = memory::collect(*start..end)?;
        kept.retain(|row| !repeats(row));
        // In our own files, two lines of one name follow each other, and the second starts again at 0.
        let lines: Vec<&[usize]> = if kept.is_empty() {
            vec![&[]]
        } else {
            kept.chunk_by(|&a, &b| !(own_format && x[b] == 0.0 && x[a] > 0.0)).collect()
        };
        for rows in lines {
            let take = |column: &Vec<f64>| memory::collect(rows.iter().map(|&row| column[row]));
            let (distance, elevation) = (take(x)?, take(z)?);
            chain::validate_count(rows.len(), rows.len()).map_err(|error| {
                error.at(format_args!("{} line {}", table.name, numbers.lines.get(*start).unwrap_or(&1)))
            })?;
            chain::validate(&distance, &elevation, true, |index| {
                format!("{} line {}", table.name, numbers.lines[rows[index]])
            })?;
            let position = match &numbers.columns[2..] {
                [east, north] if rows.iter().all(|&row| (east[row] + north[row]).abs() < 1e15) => {
                    Some(Arc::new(memory::collect(rows.iter().map(|&row| [east[row], north[row]]))?))
                }
                _ => None,
            };
            profiles.push(Profile {
                name: name.clone(),
                position,
                crs: crs.clone(),
                warnings: warnings.clone(),
                ..Profile::unchecked(distance, elevation)
            });
        }
    }
    Ok(profiles)
}

/// The columns of distance and of elevation.
fn choose_columns(table: &Table, options: &Options, warnings: &mut Vec<String>) -> Result<(usize, usize)> {
    const REMEDY: &str = "choose with --distance-column and --elevation-column";
    let find = |choice: &Option<String>, names| {
        choice.as_ref().map_or_else(|| table.usual(names, REMEDY), |choice| table.chosen(choice).map(Some))
    };
    let found = (find(&options.distance_column, DISTANCE)?, find(&options.elevation_column, ELEVATION)?);
    let has_numbers =
        |&column: &usize| table.preview().iter().any(|row| row.get(column).is_some_and(|value| !value.is_nan()));
    let numeric: Vec<usize> = (0..table.width()).filter(has_numbers).collect();
    let columns = match (found, &numeric[..]) {
        ((Some(distance), Some(elevation)), _) if distance != elevation => return Ok((distance, elevation)),
        ((Some(distance), None), &[a, b]) if distance == a || distance == b => return Ok((distance, a + b - distance)),
        ((None, Some(elevation)), &[a, b]) if elevation == a || elevation == b => {
            return Ok((a + b - elevation, elevation));
        }
        ((None, None), &[a, b]) => return Ok((a, b)),
        ((None, None), [0, 1, 2, 3]) if table.header().is_empty() => by_geometry(table, REMEDY)?,
        ((None | Some(0), None | Some(1)), _) if table.width() > 1 => (0, 1),
        _ => fail!(Input, "{}: cannot tell which columns hold the distance and the elevation; {REMEDY}", table.name),
    };
    if table.width() > 2 {
        warnings.push(format!(
            "{}: took column {} as the distance and column {} as the elevation; if that is wrong, {REMEDY}",
            table.name,
            columns.0 + 1,
            columns.1 + 1
        ));
    }
    Ok(columns)
}

/// Of four headless columns, two may be coordinates: GRASS's `r.profile -g` puts them first, and
/// QGIS's Profile Tool in the middle. They show by moving in step with the distance.
fn by_geometry(table: &Table, remedy: &str) -> Result<(usize, usize)> {
    let rows: Vec<&Vec<f64>> = table.preview().iter().filter(|row| row.len() >= 4).collect();
    let misfit = |distance: usize, x: usize, in_degrees: bool| {
        let squeeze = if in_degrees { rows.first().map_or(1.0, |row| row[x + 1].to_radians().cos()) } else { 1.0 };
        let pace = |pair: &[&Vec<f64>]| {
            (pair[1][distance] - pair[0][distance])
                / ((pair[1][x] - pair[0][x]) * squeeze).hypot(pair[1][x + 1] - pair[0][x + 1])
        };
        let mut paces: Vec<f64> = rows.windows(2).map(pace).collect();
        paces.sort_by(f64::total_cmp);
        let [low, middle, high] =
            [1, 2, 3].map(|quarter| paces.get(paces.len() * quarter / 4).copied().unwrap_or(f64::NAN));
        let plausible = if in_degrees { (1.0e5..1.2e5).contains(&middle) } else { (0.25..3.5).contains(&middle) };
        if plausible { (high - low) / middle } else { f64::INFINITY }
    };
    let mut layouts = [((0, 1), 2), ((0, 3), 1), ((2, 3), 0)].map(|((distance, elevation), x)| {
        (misfit(distance, x, false).min(misfit(distance, x, true)), (distance, elevation))
    });
    layouts.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Rounded coordinates fit only so well, and a straight line fits more than one layout.
    let [(best, columns), (second, _), _] = layouts;
    if best < 0.02 && second <= 2.0 * best + 1e-9 {
        let starts_at_zero =
            |&(misfit, (distance, _)): &(f64, (usize, usize))| misfit <= second && rows[0][distance] == 0.0;
        return match layouts.into_iter().filter(starts_at_zero).collect::<Vec<_>>()[..] {
            [(_, columns)] => Ok(columns),
            _ => fail!(
                Input,
                "{} has four columns and no header, and more than one pair of them could be coordinates; {remedy}",
                table.name
            ),
        };
    }
    Ok(if best < 0.02 { columns } else { (0, 1) })
}
