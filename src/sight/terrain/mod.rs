//! Sight lines that run straight across the raster, from eyes at any place to targets on any number of
//! lines.

mod observer;
mod path;
mod place;
mod ray;
mod scene;
mod surface;

pub(crate) use observer::Observer;
pub(crate) use path::End;
pub(crate) use place::{Cell, GridPlace, MapPosition, Station, Vector, dot};
pub(crate) use ray::part_within;
pub use scene::Cause;
pub(crate) use scene::Scene;
pub(crate) use surface::{Heights, Tiles};

use std::ops::Range;

use super::Optics;
use crate::error::Result;

/// Lengths that differ by less than this many metres are the same.
pub(crate) const SAME_LENGTH: f64 = 1e-6;

/// A line to be watched.
pub(crate) struct Track<'a> {
    pub stations: Vec<Station>,
    /// Each station's distance along the line.
    pub distance: &'a [f64],
}

pub(crate) struct TerrainSight<'a> {
    pub scene: Scene<'a>,
    pub tracks: Vec<Track<'a>>,
    pub optics: Optics,
}

/// Which end an [`Observer`] stays on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stand {
    Eye,
    Target,
}

impl TerrainSight<'_> {
    /// Those of a track's stations `among` that are within range of `centre`.
    pub fn in_range_of(&self, centre: &Station, track: usize, among: Range<usize>) -> impl Iterator<Item = usize> {
        let (Track { stations, distance }, mut next) = (&self.tracks[track], among.start);
        std::iter::from_fn(move || {
            while next < among.end {
                let at = next;
                let excess = self.scene.distance(centre, &stations[at]) - self.optics.range;
                next += 1;
                if excess <= SAME_LENGTH {
                    return Some(at);
                }
                // The line cannot come back into range in less than the excess.
                next += distance[next..].partition_point(|d| d - distance[at] < 0.99 * excess);
            }
            None
        })
    }

    /// Whether `eye` sees the target over a station. `neighbours` on a line see each other within one cell.
    pub fn sees(
        &self,
        observer: &mut Observer,
        stand: Stand,
        eye: End,
        over: &Station,
        neighbours: bool,
    ) -> Result<bool> {
        let length = self.scene.distance(eye.station, over);
        let in_range = length >= self.optics.min_range - SAME_LENGTH && length <= self.optics.range + SAME_LENGTH;
        if !in_range || eye.station.ground.is_nan() || over.ground.is_nan() {
            return Ok(false);
        }
        let target = End { station: over, height: self.optics.target };
        observer.is_clear(if stand == Stand::Eye { [eye, target] } else { [target, eye] }, length, neighbours)
    }
}
