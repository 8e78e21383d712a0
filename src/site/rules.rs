//! The rules that bar a new guard from a place: `forbid`, `allow` and `max-slope`.

use geo::{BoundingRect, Intersects};
use geo_types::{Coord, Polygon};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::lines::{Beside, Lines};
use super::places::{Candidate, Warnings};
use crate::dem::crs::nearest_turn;
use crate::error::{Result, fail};
use crate::message::option;
use crate::options::{Options, Shape, Zone};
use crate::profile::zones;
use crate::support::memory;
use crate::support::progress::Control;

/// Whether any rule limits where new guards stand.
pub(super) fn are_set(options: &Options) -> bool {
    limit_places(options) || options.sites.is_some() || !options.near.is_empty()
}

/// Whether any is set that can bar a listed site.
pub(super) fn limit_places(options: &Options) -> bool {
    !options.forbid.is_empty() || options.allow.is_some() || options.max_slope.is_some()
}

pub(super) fn is_a_polygon(zone: &Zone) -> bool {
    matches!(zone.shape, Shape::Area(..))
}

pub(super) fn apply(
    candidates: &mut Vec<Candidate>,
    lines: &Lines,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<()> {
    warnings.of_origins(options.forbid.iter().chain(options.allow.iter().flatten()).map(|zone| &zone.origin));
    if !options.forbid.is_empty() {
        let forbidden = in_zones(candidates, &options.forbid, lines, control)?;
        if !forbidden.contains(&true) {
            warnings.add("no zone to forbid holds a place where a guard could stand".into());
        }
        keep(candidates, forbidden.into_iter().map(|is_forbidden| !is_forbidden));
    }
    if let Some(zones) = &options.allow {
        let allowed = in_zones(candidates, zones, lines, control)?;
        if !allowed.contains(&true) {
            warnings.add(format!(
                "no zone to allow holds a place where a guard could stand; guards stay on the lines unless {} is set",
                option("corridor")
            ));
        }
        keep(candidates, allowed.into_iter());
    }
    if let Some(steepest) = options.max_slope {
        let slopes = lines
            .raster
            .slopes(&memory::collect(candidates.iter().map(|candidate| &candidate.ground_point))?, control)?;
        keep(candidates, slopes.into_iter().map(|slope| slope <= steepest + 1e-9));
    }
    Ok(())
}

fn keep(candidates: &mut Vec<Candidate>, mut verdicts: impl Iterator<Item = bool>) {
    candidates.retain(|_| verdicts.next().unwrap_or(false));
}

/// Whether each place is in a polygon, or has a nearest point of the lines in a stretch.
fn in_zones(candidates: &[Candidate], zones: &[Zone], lines: &Lines, control: &Control) -> Result<Vec<bool>> {
    let mut inside =
        in_polygons(&memory::collect(candidates.iter().map(|candidate| candidate.point))?, zones, lines, control)?;
    let stretches = Vec::from_iter(zones.iter().filter(|zone| !is_a_polygon(zone)).cloned());
    if !stretches.is_empty() {
        let of_line = |profile| zones::find(profile, &stretches, control);
        let by_line: Vec<Vec<(f64, f64)>> = lines.profiles.iter().map(of_line).collect::<Result<_>>()?;
        for (candidate, inside) in candidates.iter().zip(&mut inside) {
            control.tick()?;
            let is_in_one = |beside: Beside| {
                by_line[beside.line].iter().any(|&(from, to)| (from - 1e-6..=to + 1e-6).contains(&beside.distance))
            };
            *inside = *inside || lines.all_beside(candidate.ground_point.position).any(is_in_one);
        }
    }
    Ok(inside)
}

/// Whether each point, in the CRS of the results, is in one of the zones that are polygons.
pub(super) fn in_polygons(points: &[[f64; 2]], zones: &[Zone], lines: &Lines, control: &Control) -> Result<Vec<bool>> {
    let mut inside = vec![false; points.len()];
    let areas = zones
        .iter()
        .filter_map(|zone| if let Shape::Area(polygon, crs) = &zone.shape { Some((polygon, crs)) } else { None });
    for group in Vec::from_iter(areas).chunk_by(|a, b| a.1 == b.1) {
        let polygons: Vec<&Polygon> = group.iter().map(|area| area.0).collect();
        mark_in_polygons(points, &polygons, group[0].1.as_deref(), lines, &mut inside, control)?;
    }
    Ok(inside)
}

/// The places are moved into the polygons' CRS, in which the sides are straight.
fn mark_in_polygons(
    points: &[[f64; 2]],
    polygons: &[&Polygon],
    crs: Option<&str>,
    lines: &Lines,
    inside: &mut [bool],
    control: &Control,
) -> Result<()> {
    let frame = lines.map.frame_of(crs)?;
    let boxed = |&polygon| {
        let bounds = Polygon::bounding_rect(polygon)?;
        Some(GeomWithData::new(Rectangle::from_corners(<[f64; 2]>::from(bounds.min()), bounds.max().into()), polygon))
    };
    let tree = RTree::bulk_load(polygons.iter().filter_map(boxed).collect());
    let (least, most) = (tree.root().envelope().lower(), tree.root().envelope().upper());
    if frame.turn().is_some_and(|turn| least[1] < -turn / 4.0 || most[1] > turn / 4.0) {
        fail!(Input, "{}", zones::NOT_DEGREES);
    }
    let mut points = memory::collect(points.iter().copied())?;
    lines.frame().transform(&frame, &mut points)?;
    for ([x, y], inside) in points.into_iter().zip(inside).filter(|([x, _], _)| !x.is_nan()) {
        control.tick()?;
        let x = frame.turn().map_or(x, |turn| nearest_turn(x, (least[0] + most[0]) / 2.0, turn));
        *inside = *inside || tree.locate_all_at_point([x, y]).any(|area| area.data.intersects(&Coord { x, y }));
    }
    Ok(())
}
