//! The tables of a study. They hold what a map needs after each edit, and are quick to make. Only `messages` takes as long
//! as the whole siting, whose warnings they are.

use super::Study;
use super::state::Placed;
use crate::error::Result;
use crate::results::PathLoss;
use crate::results::tables::GeometryType::{LineString, MultiPolygon, Point, Polygon};
use crate::results::tables::{
    CRS, DECIBELS, DEGREES, Declaration, Listing, METRES, MONEY, NO_UNIT, SHARE, SQUARE_METRES, Table, find_table,
    inputs, messages,
};
use crate::sight::Ticks;
use crate::study::demand::lines::without_slivers;
use crate::study::demand::targets::name_of;
use crate::study::visibility::Visibility;
use crate::support::progress::Control;

type Declare = for<'a> fn(&'a Study) -> Result<Table<'a>>;

#[rustfmt::skip]
const TABLES: &[Listing<Declare>] = &[
    Listing { name: "summary", rows: "The totals, in one row.", declare: summary },
    Listing { name: "guards", rows: "Each guard.", declare: guards },
    Listing { name: "cameras", rows: "A wedge for each camera.", declare: cameras },
    Listing { name: "hops", rows: "Each guard's radio hop to its uplink.", declare: hops },
    Listing { name: "line", rows: "Each line.", declare: lines },
    Listing { name: "blind", rows: "Each stretch of line that is not covered.", declare: blind },
    Listing { name: "changes", rows: "Each stretch of line that the last edit gained or lost.", declare: changes },
    Listing { name: "points", rows: "Each point to be seen.", declare: points },
    Listing { name: "ground", rows: "The areas' ground that is blind, that the last edit gained, and that it lost.", declare: ground },
    Listing { name: "inputs", rows: inputs::ROWS, declare: |study| Ok(inputs::table(&study.job)) },
    Listing { name: "messages", rows: messages::ROWS, declare: warnings },
];

impl Study {
    /// Returns one of its tables, such as `guards` or `changes`. The table `tables` lists them all.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        find_table(TABLES, name, |declare| declare(self))
    }

    fn visibility(&self) -> &Visibility {
        &self.prepared.layout.visibility
    }

    /// Returns the ticks that the last edit gained, and those that it lost.
    fn changed(&self) -> [Ticks; 2] {
        [self.before.blind.minus(&self.now.blind), self.now.blind.minus(&self.before.blind)]
    }
}

fn summary(study: &Study) -> Result<Table<'_>> {
    let cost_of = |placed: &Placed| placed.guard.candidate.cost + placed.guard.cost_of_cameras();
    Ok(Declaration::of([study])
        .column("count", NO_UNIT, "How many guards there are, existing ones too.", |study| study.now.guards.len())
        .column("cost", MONEY, "The cost of the guards and their new cameras.", move |study| {
            study.now.guards.iter().fold(0.0, |sum, placed| sum + cost_of(placed))
        })
        .column("covered", SHARE, "The share that is covered.", Study::covered)
        .column(
            "firm",
            SHARE,
            "With the option margin, the mean of the shares that are covered with each margin.",
            Study::firm,
        )
        .column("gained", SHARE, "The share that the last edit gained.", Study::gained)
        .column("lost", SHARE, "The share that it lost.", Study::lost)
        .column("undo_steps", NO_UNIT, "How many edits can be undone.", |study| study.to_undo.len())
        .column("redo_steps", NO_UNIT, "How many can be made again.", |study| study.to_redo.len())
        .column("has_cameras", NO_UNIT, "A guard sees only through its cameras.", |study| {
            study.prepared.all_need_cameras
        })
        .column("assumptions", NO_UNIT, "The model that was used, in one line.", |study| study.job.assumptions())
        .column("crs", NO_UNIT, "The CRS of its coordinates, as WKT.", |study| {
            study.crs().as_deref().unwrap_or_default().to_owned()
        })
        .done())
}

fn guards(study: &Study) -> Result<Table<'_>> {
    let now = &*study.now;
    Ok(Declaration::of(now.guards.iter().map(|placed| (&**placed, &placed.guard.candidate)).enumerate())
        .geometry(Point, |(_, (_, mast))| vec![mast.point])
        .column("name", NO_UNIT, "Its name, which no other guard has.", |(_, (placed, _))| placed.name())
        .column("x", CRS, "Its easting or longitude.", |(_, (_, mast))| mast.point[0])
        .column("y", CRS, "Its northing or latitude.", |(_, (_, mast))| mast.point[1])
        .column("elevation", METRES, "The elevation of the ground at its foot.", |(_, (_, mast))| {
            mast.ground_point.ground
        })
        .column("mast", METRES, "The height of its eye above the ground.", |(_, (_, mast))| mast.mast)
        .column("mast_length", METRES, "The same, less any roof that it stands on by mast-base.", |(_, (_, mast))| {
            mast.length_of_mast()
        })
        .column("cost", MONEY, "The price of its mast, without its cameras.", |(_, (_, mast))| mast.cost)
        .column("existing", NO_UNIT, "It is built, so only its new cameras can be edited.", |(_, (_, mast))| {
            mast.existing
        })
        .column("cameras", NO_UNIT, "How many cameras it has.", |(_, (placed, _))| placed.guard.cameras.len())
        .column("gateway", NO_UNIT, "It has a connection of its own.", |(_, (_, mast))| mast.gateway)
        .column("stranded", NO_UNIT, "No hops connect it, so what it sees does not count.", |(index, _)| {
            now.is_stranded[index]
        })
        .done())
}

fn cameras(study: &Study) -> Result<Table<'_>> {
    let mut rows = Vec::new();
    for placed in &study.now.guards {
        for (index, camera) in placed.guard.cameras.iter().enumerate() {
            rows.push((
                placed.name(),
                index,
                camera,
                study.visibility().camera(&placed.guard.candidate, &placed.view, camera)?.outline,
            ));
        }
    }
    let outlines = Vec::from_iter(rows.iter_mut().map(|row| std::mem::take(&mut row.3)));
    Ok(Declaration::of(rows.iter().enumerate().map(|(row, &(guard, index, camera, _))| (row, guard, index, camera)))
        .geometry(Polygon, move |(row, ..)| outlines[row].clone())
        .column("guard", NO_UNIT, "The name of its guard.", |(_, guard, ..)| guard)
        .column("camera", NO_UNIT, "Its place among that guard's cameras, from 0.", |(_, _, index, _)| index)
        .column("azimuth", DEGREES, "Its bearing, clockwise from true north.", |(.., camera)| camera.azimuth)
        .column("tilt", DEGREES, "How far below the horizontal it points.", |(.., camera)| camera.tilt)
        .column("fov", DEGREES, "The width of its picture.", |(.., camera)| camera.lens.fov)
        .column("model", NO_UNIT, "The name of its model.", |(.., camera)| {
            camera.lens.model.as_deref().unwrap_or_default()
        })
        .column("existing", NO_UNIT, "It is installed already.", |(.., camera)| camera.existing)
        .done())
}

fn hops(study: &Study) -> Result<Table<'_>> {
    let guards = &study.now.guards;
    let hops =
        guards.iter().zip(&study.now.uplinks).filter_map(|(guard, uplink)| Some([&**guard, &*guards[(*uplink)?]]));
    Ok(Declaration::of(hops)
        .geometry(LineString, |ends| ends.map(|end| end.guard.candidate.point).to_vec())
        .column("guard", NO_UNIT, "The guard's name.", |[guard, _]| guard.name())
        .column("uplink", NO_UNIT, "Its uplink's name.", |[_, uplink]| uplink.name())
        .column("length", METRES, "The hop's horizontal length.", |[guard, uplink]| {
            study.visibility().scene.distance(&guard.guard.candidate.ground_point, &uplink.guard.candidate.ground_point)
        })
        .column("fade_margin", DECIBELS, "The option link-max-loss less its loss.", |ends| {
            let (Visibility { scene, job, .. }, ends) = (study.visibility(), ends.map(|end| end.guard.candidate.eye()));
            PathLoss::between(ends, scene, &job.options, &Control::silent()).ok()?.fade_margin
        })
        .done())
}

fn lines(study: &Study) -> Result<Table<'_>> {
    Ok(Declaration::of(&study.visibility().lines.profiles)
        .geometry(LineString, |line| line.positions().unwrap_or_default().to_vec())
        .column("length", METRES, "Its length.", |line| line.chain.length())
        .column("line", NO_UNIT, "The line's name.", |line| line.name.as_str())
        .column("line_id", NO_UNIT, "The line's place among those of its source, from 0.", |line| line.id)
        .done())
}

/// Declares a row for each stretch of line in each of `sets`. Each row has the index of its set.
fn stretches<'a>(study: &'a Study, sets: &[Ticks]) -> Declaration<'a, (usize, (usize, f64, f64))> {
    let lines = &study.visibility().lines;
    let of_a_set = |(set, ticks)| {
        Vec::from_iter(lines.spans_in(&without_slivers(ticks)).iter().map(|&span| (set, lines.stretch(span))))
    };
    Declaration::of(sets.iter().enumerate().flat_map(of_a_set))
        .geometry(LineString, |(_, (line, from, to))| lines.profiles[line].path(from, to))
        .column("from", METRES, "The distance along the line at which it starts.", |(_, (_, from, _))| from)
        .column("to", METRES, "The distance at which it ends.", |(_, (.., to))| to)
        .column("line", NO_UNIT, "The line's name.", |(_, (line, ..))| lines.profiles[line].name.as_str())
        .column("line_id", NO_UNIT, "The line's place among those of its source, from 0.", |(_, (line, ..))| {
            lines.profiles[line].id
        })
}

fn blind(study: &Study) -> Result<Table<'_>> {
    Ok(stretches(study, std::slice::from_ref(&study.now.blind)).done())
}

fn changes(study: &Study) -> Result<Table<'_>> {
    Ok(stretches(study, &study.changed())
        .column("gained", NO_UNIT, "It was gained, and not lost.", |(set, _)| set == 0)
        .done())
}

fn points(study: &Study) -> Result<Table<'_>> {
    let (points, demand_points) = (&study.visibility().targets.points, &study.visibility().demand_points);
    let is_in = |blind: &Ticks, index: usize| blind.contains(demand_points.span(index as u32..index as u32 + 1).0);
    let mut rows = Vec::from_iter(points.iter().enumerate());
    rows.sort_by_key(|(_, point)| point.id);
    Ok(Declaration::of(rows)
        .geometry(Point, |(_, point)| vec![point.at])
        .column("id", NO_UNIT, "Its place among the points that were given, from 0.", |(_, point)| point.id)
        .column("name", NO_UNIT, "The name that it came with, or else its id.", |(_, point)| {
            name_of(&point.target, point.id)
        })
        .column("covered", NO_UNIT, "It is covered.", move |(index, _)| !is_in(&study.now.blind, index))
        .column("changed", NO_UNIT, "The last edit gained or lost it.", move |(index, _)| {
            is_in(&study.now.blind, index) != is_in(&study.before.blind, index)
        })
        .done())
}

fn ground(study: &Study) -> Result<Table<'_>> {
    let ([gained, lost], visibility) = (study.changed(), study.visibility());
    let sets = [&study.now.blind, &gained, &lost];
    let shapes = sets.iter().map(|ticks| visibility.squares_of_samples(ticks)).collect::<Result<Vec<_>>>()?;
    let areas = sets.map(|ticks| visibility.amount_of(ticks).area);
    Ok(Declaration::of(0..if visibility.targets.areas.is_empty() { 0 } else { sets.len() })
        .geometry(MultiPolygon, move |row| crate::results::tables::Geometry::from(&shapes[row]))
        .column("state", NO_UNIT, "One of blind, gained and lost.", |row| ["blind", "gained", "lost"][row])
        .column(
            "area",
            SQUARE_METRES,
            "Its size, going by the samples. Each is drawn as the square that it stands for.",
            move |row| areas[row],
        )
        .done())
}

fn warnings(study: &Study) -> Result<Table<'_>> {
    study.siting(None).map(|siting| messages::table(&siting.warnings, &siting.skipped))
}
