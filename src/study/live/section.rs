//! The section from a guard to a point: the ground between them, and whatever keeps the guard from seeing the point.

use super::Study;
use crate::dem::{Obstruction, set_on_the_ground};
use crate::error::{Number, Result, fail};
use crate::results::tables::{DECIBELS, Declaration, GeometryType, Listing, METRES, NO_UNIT, Table, find_table};
use crate::results::{PathLoss, clearances_by_part};
use crate::sight::Side;
use crate::sight::terrain::{
    Cause, End, FresnelTest, GroundPoint, LineOfSight, Observer, Radio, SAME_LENGTH, Scene, Stand, Tolerance,
};
use crate::study::candidates::layout_guard::LayoutGuard;
use crate::study::visibility::Visibility;
use crate::support::progress::Control;

/// The number of equal parts into which a section is cut.
const PARTS: usize = 400;

/// A point within this many metres of a line, or of a point to be seen, has the target height of that.
const ON_A_TARGET: f64 = 0.5;

/// Whether a guard sees a point, or else the first reason why not, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sighting {
    /// The point is too far away, or too near.
    OutOfRange,
    /// Something is in the way.
    Blocked(Cause),
    /// The path loss is over `max-loss`, or the point is indoors.
    Weak,
    /// No camera has the point in its picture.
    OutOfThePicture,
    /// The sight line lacks the Fresnel clearance that `target-frequency` asks for.
    Fresnel,
    /// The point is on a line, and the guard is on no side from which that must be seen.
    WrongSide,
    /// No hops connect the guard.
    Stranded,
    /// The guard sees the point.
    Seen,
}

impl std::fmt::Display for Sighting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::OutOfRange => "range",
            Self::Blocked(Cause::Ground) => "ground",
            Self::Blocked(Cause::Obstacle) => "obstacle",
            Self::Blocked(Cause::Void) => "void",
            Self::Weak => "weak",
            Self::OutOfThePicture => "picture",
            Self::Fresnel => "fresnel",
            Self::WrongSide => "side",
            Self::Stranded => "stranded",
            Self::Seen => "seen",
        })
    }
}

/// What lies between a guard and a point. Its table `samples` has the ground, to be drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SightSection {
    /// The horizontal distance from the guard to the point, in metres.
    pub length: f64,
    /// Whether the guard sees the point, and else why not.
    pub sighting: Sighting,
    /// The first thing in the way, if anything is.
    pub obstruction: Option<Obstruction>,
    /// With `max-loss`, the path loss to the point, in dB.
    pub loss: Option<f64>,
    /// If the point is on a line, those of the job's sides that the guard is on.
    pub sides: Vec<Side>,
    guard: String,
    ends: [[f64; 2]; 2],
    /// The height of the eye and of the target above the ground.
    heights: [f64; 2],
    samples: Vec<Sample>,
}

/// The elevations at one distance from the guard. They are NaN where nothing is known, or nothing stands.
#[derive(Clone, Copy, Debug)]
struct Sample {
    distance: f64,
    ground: f64,
    top: f64,
    sight_line: f64,
}

impl Study {
    /// Returns the guards' names, with the nearest to a point first.
    pub fn nearest(&self, x: f64, y: f64) -> Result<Vec<&str>> {
        let position = self.prepared.layout.visibility.lines.raster().positions_of(&[self.cell_at([x, y])?])?[0];
        let mut guards = Vec::from_iter(&self.now.guards);
        guards
            .sort_by_cached_key(|placed| placed.guard.candidate.ground_point.position.distance_to(position).to_bits());
        Ok(guards.into_iter().map(|placed| placed.name()).collect())
    }

    /// Looks from a guard to a target at any point. On a line or a point of the job, the target has the height of that.
    pub fn section(&self, name: &str, x: f64, y: f64) -> Result<SightSection> {
        let (visibility, control) = (&*self.prepared.layout.visibility, &Control::silent());
        let ((index, guard), cell, raster) = (self.guard(name)?, self.cell_at([x, y])?, visibility.lines.raster());
        let (eye, options) = (guard.candidate.eye(), &visibility.job.options);
        let scene =
            &raster.scene_among(&[eye.ground_point.on[0].cell, cell], f64::INFINITY, options, &mut drop, control)?;
        let (ground_point, height, sides) =
            target_at(raster.ground_points_at(&[cell], control)?[0], &guard, scene, visibility)?;
        if ground_point.ground.is_nan() {
            fail!(Input, "the point ({}, {}) is on a void of the raster", Number(x), Number(y));
        }
        let target = End { ground_point: &ground_point, height };
        let length = scene.distance(eye.ground_point, target.ground_point);

        let stop =
            scene.first_obstruction([eye, target].map(|end| End { height: end.height + Tolerance::WITNESS, ..end }))?;
        let obstruction = stop.map(|stop| {
            let position = raster.points_of(&[stop.cell], visibility.lines.frame())?[0];
            Ok(Obstruction { distance: stop.share * length, position, elevation: stop.elevation, cause: stop.cause })
        });
        let view = &self.now.guards[index].view;
        let pictures = Vec::from_iter(
            guard.cameras.iter().map(|camera| visibility.camera_footprint(camera, &guard.candidate, view)),
        );
        let mut optics =
            pictures.iter().map(|picture| picture.optics).chain(pictures.is_empty().then_some(visibility.optics));
        let lacks_clearance =
            |radio| FresnelTest::new(scene, radio, control).is_clear([eye, target]).map(|is_clear| !is_clear);
        let has_a_signal = visibility.optics.signal.is_some();
        let loss = PathLoss::between([eye, target], scene, options, control)?.loss.filter(|_| has_a_signal);
        let is_weak =
            has_a_signal && !Observer::new(scene, visibility.optics, Stand::Eye, control).reaches(eye, target)?;
        let sighting = match stop.filter(|stop| !has_a_signal || (stop.cause == Cause::Void && loss.is_none())) {
            _ if visibility.is_limited_by_loss_alone() && length > visibility.optics.range => Sighting::Weak,
            _ if !optics.any(|optics| scene.length_in_range(eye, target, &optics).is_some()) => Sighting::OutOfRange,
            Some(stop) => Sighting::Blocked(stop.cause),
            None if is_weak => Sighting::Weak,
            None if !guard.sees_all_round && !pictures.iter().any(|picture| picture.holds(eye, target, scene)) => {
                Sighting::OutOfThePicture
            }
            None if visibility.to_targets.filter(|_| sides.is_none()).map_or(Ok(false), lacks_clearance)? => {
                Sighting::Fresnel
            }
            None if sides.as_ref().is_some_and(Vec::is_empty) => Sighting::WrongSide,
            None if self.now.is_stranded[index] => Sighting::Stranded,
            None => Sighting::Seen,
        };
        Ok(SightSection {
            length,
            sighting,
            loss,
            obstruction: obstruction.transpose()?,
            sides: sides.unwrap_or_default(),
            guard: name.into(),
            ends: [guard.candidate.point, [x, y]],
            heights: [eye.height, height],
            samples: samples_between([eye, target], length, scene)?,
        })
    }
}

/// Returns the foot and the height of the target at `ground_point`. If it is on a line, also returns the job's sides that
/// `guard` is on.
fn target_at(
    mut ground_point: GroundPoint,
    guard: &LayoutGuard,
    scene: &Scene,
    visibility: &Visibility,
) -> Result<(GroundPoint, f64, Option<Vec<Side>>)> {
    let (lines, points, position) = (&visibility.lines, &visibility.demand_points, ground_point.position);
    let mut given_points = points.points.clone().map(|index| points.at(index));
    if let Some(point) = given_points.find(|point| point.ground_point.position.distance_to(position) < ON_A_TARGET) {
        return Ok((point.ground_point, point.height, None));
    }
    let on_a_line = lines.beside(position).filter(|beside| beside.offset.abs() < ON_A_TARGET);
    if let Some((leg, at)) =
        on_a_line.and_then(|on| Some((visibility.legs_between(on.line, on.distance, on.distance).next()?, on.distance)))
    {
        let (ground_point, eye) = (leg.judged_point_at(at), guard.candidate.ground_point.position);
        let sides =
            visibility.sides.iter().filter(|&&side| leg.is_faced_within((at, at), eye, side, visibility.aspect));
        return Ok((ground_point, leg.target_over(&ground_point).height, Some(sides.copied().collect())));
    }
    let (options, control) = (&visibility.job.options, &Control::silent());
    let line_of_sight = &mut LineOfSight::new(scene, visibility.optics, None, Stand::Eye, control);
    let base = set_on_the_ground(&mut ground_point, options.target_base, &lines.map, line_of_sight)?;
    Ok((ground_point, base + options.target, None))
}

/// Returns a sample at each end, and one for each part between them with the highest that is in that part.
fn samples_between(ends: [End; 2], length: f64, scene: &Scene) -> Result<Vec<Sample>> {
    let [start, end] = ends.map(|end| end.ground_point.ground + end.height);
    let at_an_end = |distance: f64, end: End| Sample {
        distance,
        ground: end.ground_point.ground,
        top: f64::NAN,
        sight_line: end.ground_point.ground + end.height,
    };
    let mut samples = vec![at_an_end(0.0, ends[0])];
    if length >= SAME_LENGTH {
        let as_sight = Radio { wavelength: 0.0, share: 0.0, drop: scene.drop, margin: 0.0, signal: None };
        let (mut gaps, is_backward) = FresnelTest::new(scene, as_sight, &Control::silent()).gaps(ends)?;
        gaps.retain(|gap| gap.cause != Cause::Void);
        gaps.iter_mut().filter(|_| is_backward).for_each(|gap| *gap = gap.reversed());
        samples.extend(clearances_by_part(&gaps, PARTS).into_iter().enumerate().map(|(part, clearances)| {
            let t = (part as f64 + 0.5) / PARTS as f64;
            let sight_line = start + t * (end - start) - scene.drop * length * length * t * (1.0 - t);
            let [ground, top] =
                clearances.map(|clearance| if clearance.is_finite() { sight_line - clearance } else { f64::NAN });
            Sample { distance: t * length, ground, top: if top <= ground { f64::NAN } else { top }, sight_line }
        }));
    }
    samples.push(at_an_end(length, ends[1]));
    Ok(samples)
}

type Declare = for<'a> fn(&'a SightSection) -> Table<'a>;

const TABLES: &[Listing<Declare>] = &[
    Listing { name: "summary", rows: "The line of sight, in one row.", declare: summary },
    Listing { name: "samples", rows: "Each of 400 parts of the way, and its two ends.", declare: samples },
];

impl SightSection {
    /// Returns its table `summary` or `samples`.
    pub fn table(&self, name: &str) -> Result<Table<'_>> {
        find_table(TABLES, name, |declare| Ok(declare(self)))
    }
}

fn summary(section: &SightSection) -> Table<'_> {
    Declaration::of([section])
        .geometry(GeometryType::LineString, |section| section.ends.to_vec())
        .column("guard", NO_UNIT, "The guard's name.", |section| section.guard.as_str())
        .column("length", METRES, "The horizontal distance to the point.", |section| section.length)
        .column("mast", METRES, "The height of the eye above the ground.", |section| section.heights[0])
        .column("target", METRES, "The height of the target above the ground.", |section| section.heights[1])
        .column(
            "sighting",
            NO_UNIT,
            "Either seen, or why not: range, ground, obstacle, void, weak, picture, fresnel, side or stranded.",
            |section| section.sighting.to_string(),
        )
        .column("sides", NO_UNIT, "On a line, a list of the job's sides that the guard is on.", |section| {
            Vec::from_iter(section.sides.iter().map(Side::to_string)).join("; ")
        })
        .column("loss", DECIBELS, "With max-loss, the path loss to the point.", |section| section.loss)
        .column("blocked_at", METRES, "How far from the guard the first thing in the way is.", |section| {
            section.obstruction.map(|obstruction| obstruction.distance)
        })
        .column("blocked_elevation", METRES, "The elevation of that thing, unless it is a void.", |section| {
            section.obstruction.map(|obstruction| obstruction.elevation)
        })
        .done()
}

fn samples(section: &SightSection) -> Table<'_> {
    Declaration::of(&section.samples)
        .column("distance", METRES, "The distance from the guard.", |sample| sample.distance)
        .column("ground", METRES, "The elevation of the ground, unless it is a void.", |sample| Some(sample.ground))
        .column("top", METRES, "The elevation of a roof, canopy or surface that stands there.", |sample| {
            Some(sample.top)
        })
        .column(
            "sight_line",
            METRES,
            "The elevation of the line of sight, which sags with the earth's curve.",
            |sample| sample.sight_line,
        )
        .done()
}
