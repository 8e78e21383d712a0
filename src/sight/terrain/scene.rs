//! What sight lines have to clear, and what stops one.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use super::path::{End, Path};
use super::place::{Cell, Station, dot};
use super::ray::{Hit, OverVoid};
use super::surface::{Heights, Surface};
use crate::error::Result;
use crate::support::progress::Control;

/// What stops a sight line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The ground.
    Ground,
    /// The surface model of obstacles.
    Obstacle,
    /// Missing data, in either raster.
    Void,
}

pub(crate) struct Scene<'a> {
    /// The ground, then the obstacles if there are any.
    pub grids: Vec<&'a dyn Heights>,
    /// The radius of the body, or `None` on a plane.
    pub radius: Option<f64>,
    /// Ground at distance `d` drops by `drop * d²`.
    pub drop: f64,
    /// If not, a void in the ground is bridged along each sight line, and one in the obstacles is empty.
    pub voids_block: bool,
    /// For each grid, a bit for each of [`Heights::likely_nodata`] that sight lines have come near.
    pub nodata_met: Arc<[AtomicU8; 2]>,
}

/// Where a sight line is stopped.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    /// How far along, from 0 to 1.
    pub share: f64,
    /// The place on the ground's grid.
    pub cell: Cell,
    pub elevation: f64,
    pub cause: Cause,
}

impl Scene<'_> {
    /// The straight horizontal distance.
    #[inline]
    pub fn distance(&self, a: &Station, b: &Station) -> f64 {
        let chord = a.position.to(b.position);
        let squared = dot(chord, chord);
        // The series for the arc over a chord.
        let bend = self.radius.map_or(0.0, |radius| squared / (radius * radius));
        squared.sqrt() * (1.0 + bend * (1.0 / 24.0 + bend * 3.0 / 640.0))
    }

    pub(super) fn over_void(&self, grid: usize) -> OverVoid {
        match (self.voids_block, grid) {
            (true, _) => OverVoid::Stop,
            (false, 0) => OverVoid::Note(Vec::new()),
            (false, _) => OverVoid::Empty,
        }
    }

    /// The first thing in the way from the first end.
    pub fn first_obstruction(&self, ends: [End; 2]) -> Result<Option<Stop>> {
        let mut first: Option<Stop> = None;
        for grid in 0..self.grids.len() {
            let stop = self.first_stop_on(grid, ends)?;
            first = stop.filter(|stop| first.is_none_or(|first| stop.share < first.share)).or(first);
        }
        Ok(first)
    }

    fn first_stop_on(&self, grid: usize, ends: [End; 2]) -> Result<Option<Stop>> {
        let control = Control::silent();
        let surface = &mut Surface::new(self.grids[grid], &self.nodata_met[grid], &control);
        let sag = self.drop * self.distance(ends[0].station, ends[1].station).powi(2);
        // The verdict must be the same from either end, and the place must be the first from this one.
        let (in_order, reversed) = Path::in_order(ends, grid, sag);
        let Some(mut hit) = in_order.first_hit(surface, self.over_void(grid))? else { return Ok(None) };
        let path = Path::new(ends, grid, sag);
        if reversed {
            hit = path.first_hit(surface, self.over_void(grid))?.unwrap_or(Hit { t: 1.0 - hit.t, ..hit });
        }
        let (elevation, cause) = match hit.void {
            true => (f64::NAN, Cause::Void),
            false => (
                path.chord.height(hit.t) + path.depth(surface, hit.t)?.max(0.0),
                [Cause::Ground, Cause::Obstacle][grid],
            ),
        };
        let (piece, along) = Path::new(ends, 0, sag).piece_at(hit.t);
        Ok(Some(Stop { share: hit.t, cell: piece.at(along), elevation, cause }))
    }
}
