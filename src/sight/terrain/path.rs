//! A sight line on one grid.
//!
//! A line that is straight on the earth bows on the grid: by 13 m in 30 km on a grid in degrees at
//! mid latitudes. Its path is the cubic that leaves each end in the true direction, cut into straight
//! pieces that stray from it by under a thousandth of a cell.

use super::place::{Cell, Station, dot};
use super::ray::{GRAZE, Hit, OverVoid, Ray, VoidEdge};
use super::surface::Surface;
use crate::error::Result;

/// One end of a sight line: an eye on its mast, or a target.
#[derive(Clone, Copy)]
pub(crate) struct End<'a> {
    pub station: &'a Station,
    /// Its height above the ground.
    pub height: f64,
}

pub(super) struct Path {
    pub chord: Ray,
    /// At each end, the true direction less the chord.
    bow: [[f64; 2]; 2],
    pieces: usize,
    /// Its height above the ground at each end.
    above: [f64; 2],
}

impl Path {
    /// The same path whichever end comes first, and whether it starts from the second.
    #[inline]
    pub fn in_order([a, b]: [End; 2], grid: usize, sag: f64) -> (Self, bool) {
        let reversed = b.station.on[0].cell < a.station.on[0].cell;
        (Self::new(if reversed { [b, a] } else { [a, b] }, grid, sag), reversed)
    }

    /// `sag` is how far the earth's curve drops over its whole length.
    #[inline]
    pub fn new([a, b]: [End; 2], grid: usize, sag: f64) -> Self {
        let places = [&a.station.on[grid], &b.station.on[grid]];
        let step = places[0].cell.step_to(places[1].cell);
        let through = a.station.position.to(b.station.position);
        let bow = places.map(|end| [0, 1].map(|axis| dot(end.gradient[axis], through) - step[axis]));
        let strays = (bow[0][0].abs() + bow[0][1].abs() + bow[1][0].abs() + bow[1][1].abs()) / 8.0;
        let pieces = if strays > 1e-3 { ((strays * 1e3).sqrt() as usize).min(4095) + 1 } else { 1 };
        let (start, end) = (a.station.ground + a.height, b.station.ground + b.height);
        let chord = Ray { from: places[0].cell, step, h: [start, end - start - sag, sag] };
        Self { chord, bow, pieces, above: [a.height, b.height] }
    }

    /// The point of the cubic at `t`.
    #[inline]
    fn at(&self, t: f64) -> Cell {
        let (Ray { from, step, .. }, bow) = (self.chord, self.bow);
        Cell([0, 1].map(|k| from[k] + t * (step[k] + (1.0 - t) * ((1.0 - t) * bow[0][k] - t * bow[1][k]))))
    }

    #[inline]
    fn piece(&self, index: usize) -> Ray {
        if self.pieces == 1 {
            return self.chord;
        }
        let [start, end] = [index, index + 1].map(|k| k as f64 / self.pieces as f64);
        let (from, width, h) = (self.at(start), end - start, self.chord.h);
        let h = [self.chord.height(start), (h[1] + 2.0 * h[2] * start) * width, h[2] * width * width];
        Ray { from, step: from.step_to(self.at(end)), h }
    }

    /// The piece that holds `t`, and how far along it that is.
    #[inline]
    pub fn piece_at(&self, t: f64) -> (Ray, f64) {
        let along = t * self.pieces as f64;
        let index = (along as usize).min(self.pieces - 1);
        (self.piece(index), along - index as f64)
    }

    /// How far the surface stands above the path at `t`; NaN where there is none.
    #[inline]
    pub fn depth(&self, surface: &mut Surface, t: f64) -> Result<f64> {
        let (piece, along) = self.piece_at(t);
        piece.depth(surface, along)
    }

    pub fn first_hit(&self, surface: &mut Surface, mut voids: OverVoid) -> Result<Option<Hit>> {
        let start = VoidEdge { t: 0.0, clearance: self.above[0] };
        let mut bridge = Bridge { sag: self.chord.h[2], last_ground: start, is_open: false };
        for index in 0..self.pieces {
            let overall = |t: f64| (index as f64 + t) / self.pieces as f64;
            let hit = self.piece(index).first_hit(surface, &mut voids)?;
            if let OverVoid::Note(crossed) = &mut voids {
                for edges in crossed.drain(..) {
                    let [entry, exit] = edges.map(|edge| VoidEdge { t: overall(edge.t), ..edge });
                    if let Some(hit) = bridge.cross_patch(entry, exit) {
                        return Ok(Some(hit));
                    }
                }
            }
            if let Some(hit) = hit {
                return Ok(Some(Hit { t: overall(hit.t), ..hit }));
            }
        }
        let end = VoidEdge { t: 1.0, clearance: self.above[1] };
        Ok(if bridge.is_open { bridge.land(end) } else { None })
    }
}

/// The ground that is made up under a path where it crosses a void: from the last known ground to the
/// next, and level with the earth's curve between them.
struct Bridge {
    sag: f64,
    last_ground: VoidEdge,
    /// A void has followed the last known ground.
    is_open: bool,
}

impl Bridge {
    /// Takes in the next patch of void. Either of its edges may have ground.
    fn cross_patch(&mut self, entry: VoidEdge, exit: VoidEdge) -> Option<Hit> {
        if !entry.clearance.is_nan() {
            if !self.is_open {
                self.last_ground = entry;
            }
            if let Some(hit) = self.land(entry) {
                return Some(hit);
            }
        }
        self.is_open = exit.clearance.is_nan();
        if self.is_open { None } else { self.land(exit) }
    }

    /// Ends the bridge at known ground, and says where the path has met it.
    fn land(&mut self, to: VoidEdge) -> Option<Hit> {
        let from = std::mem::replace(&mut self.last_ground, to);
        // The clearance, a share `s` of the way across, is `c0 + c1 s + c2 s²`.
        let c2 = self.sag * (to.t - from.t).powi(2);
        let (c0, c1) = (from.clearance + GRAZE, to.clearance - from.clearance - c2);
        let lowest = if c2 > 0.0 { (-c1 / (2.0 * c2)).clamp(0.0, 1.0) } else { f64::from(c1 < 0.0) };
        (c0 + lowest * (c1 + lowest * c2) < 0.0).then(|| {
            let root = 2.0 * c0 / ((c1 * c1 - 4.0 * c2 * c0).max(0.0).sqrt() - c1);
            Hit { t: from.t + (to.t - from.t) * root.max(0.0).min(lowest), void: false }
        })
    }
}
