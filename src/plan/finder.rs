//! Linear referencing: finding the distance along a line at which a given site lies.
//!
//! A [`Drape`] is a line laid on a raster. A profile has one if it was cut from a raster.

use std::collections::BTreeMap;

use crate::chain::{MIN_MAGNITUDE, mix};
use crate::dem::Drape;
use crate::dem::crs::Frame;
use crate::error::{Number, Result, fail};
use crate::message::option;
use crate::options::{Options, Place, Site};
use crate::profile::Profile;
use crate::sight::terrain::{MapPosition, dot};

/// A point within this distance of the line counts as on it, since the offset is only rounding.
const ON_LINE: f64 = 0.02;

/// Where a site lies in relation to the line.
pub(super) enum Located {
    /// The site is at `distance` along the line, once it has been `moved` this far onto it.
    At { distance: f64, moved: f64 },
    /// The site is this far from the line, or past its end, which is too far to be moved onto it.
    Far(f64),
    /// The site belongs to another line.
    Elsewhere,
}

pub(super) struct Finder<'a> {
    profile: &'a Profile,
    drape: Option<&'a Drape>,
    /// The samples' positions in 3D. They are computed when a point first needs them.
    space: Option<Vec<MapPosition>>,
    /// The CRS of a point that states none, if that is not the line's.
    usual_crs: Option<&'a str>,
    /// How far from the line a point may lie.
    pub limit: f64,
}

impl<'a> Finder<'a> {
    pub fn new(profile: &'a Profile, options: &'a Options) -> Self {
        let drape = profile.drape();
        let limit = options.snap.unwrap_or(drape.map_or(0.0, |drape| drape.cell_size).max(10.0));
        Self { profile, drape, space: None, usual_crs: options.line_crs.as_deref(), limit }
    }

    /// Returns the id that this line has in `sites`. A saved plan may have been made from another selection of lines,
    /// so its ids may differ. The id chosen is that of the line of the same name whose guards lie at their stated
    /// distances along this line.
    pub fn id_in(&mut self, sites: &[Site]) -> usize {
        let profile = self.profile;
        let namesakes = sites.iter().filter_map(|site| {
            site.line.as_ref().filter(|line| *line.name == profile.name).and_then(|line| Some((line.id?, site)))
        });
        if namesakes.clone().all(|(id, _)| id == profile.id) {
            return profile.id;
        }
        // Each id's votes are the number of its sites that fit, less the number that do not.
        let mut votes: BTreeMap<usize, i64> = BTreeMap::new();
        for (id, site) in namesakes {
            let Place::Point { distance: Some(stated), .. } = site.place else { continue };
            let is_there =
                |found| matches!(found, Located::At { distance, moved: 0.0 } if (distance - stated).abs() < 0.5);
            *votes.entry(id).or_default() += if self.find(site, true).is_ok_and(is_there) { 1 } else { -1 };
        }
        let fitting = votes.into_iter().filter(|&(_, votes)| votes > 0);
        fitting.max_by_key(|&(id, votes)| (id == profile.id, votes)).map_or(profile.id, |(id, _)| id)
    }

    fn frame(&self) -> Frame {
        self.drape.map(|drape| drape.frame().clone()).unwrap_or_default()
    }

    /// Returns the coordinates of `site` in the line's CRS, or `None` if it is only a distance.
    pub fn in_line_crs(&self, site: &Site) -> Result<Option<[f64; 2]>> {
        let Place::Point { at, crs, .. } = &site.place else { return Ok(None) };
        let (frame, mut point) = (self.frame(), [*at]);
        if frame.0.is_some() {
            Frame::parse(crs.as_deref().or(self.usual_crs))?.transform(&frame, &mut point)?;
        }
        Ok(Some(point[0]))
    }

    /// Returns whether `site` states no CRS, and would be within 5 km of the line if its coordinates were degrees.
    pub fn would_fit_as_degrees(&mut self, site: &Site) -> bool {
        let Place::Point { at, crs: None, .. } = site.place else { return false };
        let as_degrees = Site::at_point(at[0], at[1], Some("EPSG:4326"));
        let nearest = as_degrees.and_then(|site| self.nearest(&site, None));
        self.frame().turn().is_none() && self.frame().is_on_earth() && nearest.is_ok_and(|(_, offset)| offset < 5000.0)
    }

    /// Returns the tolerance within which two distances near `distance` are the same sample.
    pub fn same_place(&self, distance: f64) -> f64 {
        self.drape.map_or(MIN_MAGNITUDE, |_| 1e-3).max(8.0 * f64::EPSILON * distance.abs())
    }

    /// Locates `site` on the line. `is_for_this_line` is false if the site's file assigns it to another line.
    pub fn find(&mut self, site: &Site, is_for_this_line: bool) -> Result<Located> {
        let (profile, mut moved) = (self.profile, 0.0);
        let converted = |distance: f64| site.units().distance_in(profile.units, distance);
        let (start, end) = (profile.chain.distance[0], profile.chain.distance[profile.chain.len() - 1]);
        let distance = match &site.place {
            Place::Point { distance, .. } if profile.position.is_some() => {
                let (distance, offset) = self.nearest(site, distance.map(converted).filter(|_| is_for_this_line))?;
                if offset > self.limit {
                    return Ok(if is_for_this_line { Located::Far(offset) } else { Located::Elsewhere });
                }
                moved = if offset > ON_LINE { offset } else { 0.0 };
                distance
            }
            Place::Point { distance: None, .. } => fail!(
                Input,
                "it is a point on the map, and the profile has no map positions; give its distance along the line"
            ),
            _ if !is_for_this_line => return Ok(Located::Elsewhere),
            &Place::Distance(distance) | &Place::Point { distance: Some(distance), .. } => {
                let distance = converted(distance);
                // A distance that is rounded, as in a printed table, may be just past an end.
                let past = (start - distance).max(distance - end);
                if past > self.drape.map_or(self.same_place(distance), |_| self.limit.min(1.0)) {
                    return Ok(Located::Far(past));
                }
                distance.clamp(start, end)
            }
        };
        let (edge, share) = profile.chain.locate(distance);
        let sample = profile.chain.distance[edge + usize::from(share > 0.5)];
        Ok(Located::At {
            distance: if (sample - distance).abs() <= self.same_place(distance) { sample } else { distance },
            moved,
        })
    }

    /// Returns the distance along the line of the point nearest to `site`, and the site's offset from that point. The
    /// point at the distance `stated` is preferred if it is as near.
    fn nearest(&mut self, site: &Site, stated: Option<f64>) -> Result<(f64, f64)> {
        let frame = self.frame();
        let point = frame.in_space(&[self.in_line_crs(site)?.unwrap_or([f64::NAN; 2])])?[0];
        if let (Some(line_crs), &Place::Point { at, crs: None, .. }) = (&frame.0, &site.place)
            && point.is_nowhere()
        {
            let [x, y] = at.map(Number);
            fail!(
                Input,
                "it states no CRS, and ({x}, {y}) is not a place in the line's, {}; state its own with {points_crs}",
                line_crs.name,
                points_crs = option("points-crs")
            );
        }
        let space = match &mut self.space {
            Some(space) => space,
            empty => empty.insert(frame.in_space(self.profile.positions().unwrap_or_default())?),
        };
        let distance = &self.profile.chain.distance;
        // This gives the distance and offset of a point on an edge: the point at `share`, or else the nearest.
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
            // The line needs at least `excess` of length to come nearer than the best point, so those edges are
            // skipped.
            let excess = if self.drape.is_some() { 0.99 * (here.1 - best.1) } else { 0.0 };
            edge += 1;
            edge += distance[edge + 1..].partition_point(|d| d - distance[edge] < excess);
        }
        let stated = stated.map(|at| self.profile.chain.locate(at)).map(|(edge, share)| on_edge(edge, Some(share)));
        Ok(stated.filter(|stated| stated.1 <= best.1 + ON_LINE).unwrap_or(best))
    }
}
