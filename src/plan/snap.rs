//! Moving given guards and sites onto the line, where they become samples.

use crate::chain::{MIN_MAGNITUDE, mix, within_limit};
use crate::dem::Drape;
use crate::dem::crs::Frame;
use crate::error::{Number, Result, fail};
use crate::options::{Options, Place, Site};
use crate::profile::Profile;
use crate::sight::terrain::{MapPosition, dot};
use crate::support::memory;
use crate::support::progress::Control;

/// Adds a sample for each site of each named list, and returns the lists as samples. A site that
/// is far from the line, or on a void, is left out with a warning.
pub(super) fn onto_samples<'a, const N: usize>(
    profile: &mut Profile,
    lists: [(&str, &'a [Site]); N],
    options: &Options,
    control: &Control,
) -> Result<[Vec<(usize, &'a Site)>; N]> {
    let original = profile.clone();
    let drape = original.drape();
    let mut finder = Finder {
        profile: &original,
        drape,
        space: None,
        limit: options.snap.unwrap_or(drape.map_or(0.0, |drape| drape.cell_size).max(10.0)),
    };
    let mut found: [Vec<(f64, usize)>; N] = [const { Vec::new() }; N];
    for ((noun, sites), found) in lists.iter().zip(&mut found) {
        let mut strays = Vec::new();
        memory::headroom(128 * sites.len())?;
        // Where a list says which sites are this line's, as a saved plan does, the others are not.
        let is_own = |site: &Site| site.line.as_deref().is_none_or(|line| line == original.name);
        let names_this_line = sites.iter().any(|site| site.line.is_some() && is_own(site));
        if sites.iter().all(|site| !is_own(site) && matches!(site.place, Place::Distance(_))) && !sites.is_empty() {
            profile.warn(format!("every {noun} is on a line of another name"));
        }
        for (number, site) in sites.iter().enumerate().filter(|(_, site)| is_own(site) || !names_this_line) {
            control.tick()?;
            if let Some(warning) =
                site.warning.as_deref().filter(|&warning| profile.warnings.iter().all(|known| known != warning))
            {
                profile.warn(warning.into());
            }
            match finder.distance_of(site, options).map_err(|error| error.at(format_args!("{noun} {}", number + 1)))? {
                Found::At(distance) => found.push((distance, number)),
                Found::Elsewhere => {}
                Found::Far(offset) => strays.push((offset, number)),
            }
        }
        strays.sort_by(|a, b| a.0.total_cmp(&b.0));
        let reason = format!(
            "past an end of the line, or too far from it (--snap is {})",
            Number((finder.limit * 10.0).round() / 10.0)
        );
        left_out(
            profile,
            noun,
            &reason,
            strays.iter().map(|&(offset, number)| format!("{} is {offset:.1} away", describe(&sites[number], number))),
        );
    }

    let mut fresh: Vec<f64> = found
        .iter()
        .flatten()
        .map(|&(at, _)| at)
        .filter(|at| original.chain.distance.binary_search_by(|d| d.total_cmp(at)).is_err())
        .collect();
    if !fresh.is_empty() {
        fresh.sort_unstable_by(f64::total_cmp);
        fresh.dedup_by(|next, kept| *next - *kept <= finder.same_place(*next));
        let mut all =
            memory::with_capacity(within_limit((original.chain.len() + fresh.len()) as f64, "give fewer sites")?)?;
        all.extend(original.chain.distance.iter().chain(&fresh));
        all.sort_unstable_by(f64::total_cmp);
        *profile = profile.refined(all, options, control)?;
    }

    Ok(std::array::from_fn(|list| {
        let (noun, sites) = lists[list];
        let nearest = |at: f64| {
            let (edge, share) = profile.chain.locate(at);
            edge + usize::from(share > 0.5)
        };
        let placed = found[list].iter().map(|&(at, number)| (nearest(at), number));
        let (grounded, on_voids): (Vec<_>, Vec<_>) =
            placed.partition(|&(sample, _)| !profile.chain.elevation[sample].is_nan());
        left_out(profile, noun, "on a void", on_voids.iter().map(|&(_, number)| describe(&sites[number], number)));
        grounded.into_iter().map(|(sample, number)| (sample, &sites[number])).collect()
    }))
}

fn describe(site: &Site, number: usize) -> String {
    match site.place {
        Place::Distance(distance) => format!("number {} at distance {}", number + 1, Number(distance)),
        Place::Point { at: [x, y], .. } => format!("number {} at ({}, {})", number + 1, Number(x), Number(y)),
    }
}

fn left_out(profile: &mut Profile, noun: &str, reason: &str, sites: impl ExactSizeIterator<Item = String>) {
    let count = sites.len();
    if count > 0 {
        let (examples, more) =
            (sites.take(3).collect::<Vec<_>>().join("; "), if count > 3 { "; and more" } else { "" });
        profile.warn(format!("left out {count} {noun}(s) {reason}: {examples}{more}"));
    }
}

enum Found {
    At(f64),
    Far(f64),
    /// It is a distance along another line.
    Elsewhere,
}

struct Finder<'a> {
    profile: &'a Profile,
    drape: Option<&'a Drape>,
    /// The samples in space, once a point has called for them.
    space: Option<Vec<MapPosition>>,
    limit: f64,
}

impl Finder<'_> {
    /// Distances that differ by no more than this are one sample.
    fn same_place(&self, distance: f64) -> f64 {
        self.drape.map_or(MIN_MAGNITUDE, |_| 1e-3).max(8.0 * f64::EPSILON * distance.abs())
    }

    fn distance_of(&mut self, site: &Site, options: &Options) -> Result<Found> {
        let (profile, own) = (self.profile, site.line.as_deref().is_none_or(|line| line == self.profile.name));
        let (start, end) = (profile.chain.distance[0], profile.chain.distance[profile.chain.len() - 1]);
        let distance = match &site.place {
            Place::Point { at, crs, distance } if profile.position.is_some() => {
                let (distance, offset) =
                    self.nearest(*at, crs.as_deref().or(options.line_crs.as_deref()), distance.filter(|_| own))?;
                if offset > self.limit {
                    return Ok(if own { Found::Far(offset) } else { Found::Elsewhere });
                }
                distance
            }
            Place::Point { distance: None, .. } => fail!(
                Input,
                "it is a point on the map, and the profile has no map positions; give its distance along the line"
            ),
            _ if !own => return Ok(Found::Elsewhere),
            &Place::Distance(distance) | &Place::Point { distance: Some(distance), .. } => {
                // A distance that is rounded, as in a printed table, may be just past an end.
                let past = (start - distance).max(distance - end);
                if past > self.drape.map_or(self.same_place(distance), |_| self.limit.min(1.0)) {
                    return Ok(Found::Far(past));
                }
                distance.clamp(start, end)
            }
        };
        let (edge, share) = profile.chain.locate(distance);
        let sample = profile.chain.distance[edge + usize::from(share > 0.5)];
        Ok(Found::At(if (sample - distance).abs() <= self.same_place(distance) { sample } else { distance }))
    }

    /// The distance along the line of its point nearest to `at`, and how far off that is. If the point
    /// at the distance `stated` is as near, it is that one.
    fn nearest(&mut self, at: [f64; 2], crs: Option<&str>, stated: Option<f64>) -> Result<(f64, f64)> {
        let frame = self.drape.map(|drape| drape.frame().clone()).unwrap_or_default();
        let mut point = [at];
        if frame.0.is_some() {
            Frame::parse(crs)?.transform(&frame, &mut point)?;
        }
        let point = frame.in_space(&point)?[0];
        if let Some(own) = frame.0.as_ref().filter(|_| point.is_nowhere() && crs.is_none()) {
            fail!(
                Input,
                "it states no CRS, and ({}, {}) is not a place in the line's, {}; give it in that CRS, or in a file or WKT (SRID=...;) that states its own",
                Number(at[0]),
                Number(at[1]),
                own.name
            );
        }
        let space = match &mut self.space {
            Some(space) => space,
            empty => empty.insert(frame.in_space(self.profile.positions().unwrap_or_default())?),
        };
        let distance = &self.profile.chain.distance;
        // The distance and offset of a point on an edge: the nearest, or the one at a given share.
        let on_edge = |edge: usize, share: Option<f64>| {
            let (along, toward) = (space[edge].to(space[edge + 1]), space[edge].to(point));
            let share = share
                .unwrap_or_else(|| (dot(toward, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0));
            let off = [0, 1, 2].map(|axis| toward[axis] - along[axis] * share);
            // A table's positions are in an unknown unit, which its distances reveal.
            let scale = if self.drape.is_some() {
                1.0
            } else {
                (distance[edge + 1] - distance[edge]) / dot(along, along).sqrt()
            };
            (mix(distance[edge], distance[edge + 1], share), dot(off, off).sqrt() * scale)
        };
        let (mut best, mut edge) = ((distance[0], f64::INFINITY), 0);
        while edge + 1 < distance.len() && !point.is_nowhere() {
            let here = on_edge(edge, None);
            if here.1 < best.1 {
                best = here;
            }
            // The line cannot get nearer than the best in less than the excess.
            let excess = if self.drape.is_some() { 0.99 * (here.1 - best.1) } else { 0.0 };
            edge += 1;
            edge += distance[edge + 1..].partition_point(|d| d - distance[edge] < excess);
        }
        let stated = stated.map(|at| self.profile.chain.locate(at)).map(|(edge, share)| on_edge(edge, Some(share)));
        Ok(stated.filter(|stated| stated.1 <= best.1 + 0.02).unwrap_or(best))
    }
}
