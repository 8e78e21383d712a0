//! The site rules, which bar new guards from some locations: `forbid`, `allow`, `max-slope` and `reject`.

use super::Candidate;
use crate::error::Result;
use crate::message::option;
use crate::options::{Options, Site, Zone};
use crate::profile::zones;
use crate::sight::terrain::MapPosition;
use crate::study::demand::lines::{LinearReference, Lines};
use crate::study::demand::locations::locations_of;
use crate::study::demand::zones::{in_polygons, is_a_polygon};
use crate::study::warnings::Warnings;
use crate::support::memory;
use crate::support::progress::Control;

/// Returns whether any option limits where new guards stand.
pub(crate) fn are_set(options: &Options) -> bool {
    can_bar_listed_sites(options) || options.sites.is_some() || !options.near.is_empty()
}

/// Returns whether a rule is set that can bar even a listed site.
pub(crate) fn can_bar_listed_sites(options: &Options) -> bool {
    !options.forbid.is_empty()
        || options.allow.is_some()
        || options.max_slope.is_some()
        || !options.history.rejected.is_empty()
}

/// Removes the candidates that the rules bar.
pub(crate) fn apply(
    candidates: &mut Vec<Candidate>,
    lines: &Lines,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<()> {
    apply_zones_and_slope(candidates, lines, options, warnings, control)?;
    apply_rejections(candidates, lines, options, warnings)
}

/// Removes the candidates that are near a rejected guard.
pub(crate) fn apply_rejections(
    candidates: &mut Vec<Candidate>,
    lines: &Lines,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<()> {
    if !options.history.rejected.is_empty() {
        let is_near = near_any_of(&options.history.rejected, lines, options, warnings)?;
        candidates.retain(|candidate| !is_near(candidate.ground_point.position));
    }
    Ok(())
}

/// Returns a test of whether a position is too near to one of the `rejected` guards for a new guard to stand there.
pub(crate) fn near_any_of(
    rejected: &[Site],
    lines: &Lines,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<impl Fn(MapPosition) -> bool + use<>> {
    let locations = locations_of(rejected, "rejected guard", lines, options, warnings)?;
    let places = lines.raster().positions_of(&Vec::from_iter(locations.iter().map(|location| location.cell)))?;
    let radius = options.another_place();
    Ok(move |at| places.iter().any(|place| place.distance_to(at) <= radius))
}

/// Removes the candidates that `forbid`, `allow` and `max-slope` bar.
pub(crate) fn apply_zones_and_slope(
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
            .raster()
            .slopes(&memory::collect(candidates.iter().map(|candidate| &candidate.ground_point))?, control)?;
        keep(candidates, slopes.into_iter().map(|slope| slope <= steepest + 1e-9));
    }
    Ok(())
}

fn keep(candidates: &mut Vec<Candidate>, mut verdicts: impl Iterator<Item = bool>) {
    candidates.retain(|_| verdicts.next().unwrap_or(false));
}

/// Returns whether each candidate is in one of `zones`. A candidate is in a stretch of line if any of its nearest
/// points on the lines is in that stretch.
fn in_zones(candidates: &[Candidate], zones: &[Zone], lines: &Lines, control: &Control) -> Result<Vec<bool>> {
    let mut inside =
        in_polygons(&memory::collect(candidates.iter().map(|candidate| candidate.point))?, zones, lines, control)?;
    let stretches = Vec::from_iter(zones.iter().filter(|zone| !is_a_polygon(zone)).cloned());
    if !stretches.is_empty() {
        let of_line = |profile| zones::find(profile, &stretches, control);
        let by_line: Vec<Vec<(f64, f64)>> = lines.profiles.iter().map(of_line).collect::<Result<_>>()?;
        for (candidate, inside) in candidates.iter().zip(&mut inside) {
            control.tick()?;
            let is_in_one = |beside: LinearReference| {
                by_line[beside.line].iter().any(|&(from, to)| (from - 1e-6..=to + 1e-6).contains(&beside.distance))
            };
            *inside = *inside || lines.all_beside(candidate.ground_point.position).any(is_in_one);
        }
    }
    Ok(inside)
}
