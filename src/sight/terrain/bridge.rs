//! Tests a sight line against ground whose voids are bridged.
//!
//! A *bridge* is ground interpolated under the sight line, across a void. A *patch* is the square between four cell
//! centres.

use super::path::SightPath;
use super::quadratic::Quadratic;
use super::ray::{Hit, OverVoid, VoidEdge};
use super::surface::Surface;
use crate::error::Result;

/// Finds the first place at which `ground`, or a bridge over a void in it, stops `path`.
pub(super) fn first_hit(path: &SightPath, ground: &mut Surface) -> Result<Option<Hit>> {
    let start = VoidEdge { t: 0.0, clearance: path.above[0] };
    let mut bridge = Bridge { sag: path.h.0[2], last_ground: start, is_open: false };
    for (from, to, piece) in path.pieces() {
        let mut voids = OverVoid::Note(Vec::new());
        let hit = piece.ray.first_hit(ground, &mut voids)?;
        let OverVoid::Note(crossed) = voids else { continue };
        for edges in crossed {
            let [entry, exit] = edges.map(|edge| VoidEdge { t: from + (to - from) * edge.t, ..edge });
            if let Some(hit) = bridge.cross_patch(entry, exit) {
                return Ok(Some(hit));
            }
        }
        if let Some(hit) = hit {
            return Ok(Some(hit.on_whole(from, to)));
        }
    }
    let end = VoidEdge { t: 1.0, clearance: path.above[1] };
    Ok(if bridge.is_open { bridge.land(end) } else { None })
}

/// The ground that is interpolated under a sight line where it crosses a void. It runs from the last known ground to
/// the next, and follows the earth's curve between them.
struct Bridge {
    sag: f64,
    last_ground: VoidEdge,
    /// Whether a void has followed the last known ground.
    is_open: bool,
}

impl Bridge {
    /// Extends the bridge over the next void patch, and returns any hit. There may be ground at `entry` or at `exit`.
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

    /// Ends the bridge at the known ground `to`, and returns where the sight line hits the bridge, if it does.
    fn land(&mut self, to: VoidEdge) -> Option<Hit> {
        let from = std::mem::replace(&mut self.last_ground, to);
        let bulge = self.sag * (to.t - from.t).powi(2);
        let depth = Quadratic([-from.clearance, from.clearance - to.clearance + bulge, -bulge]);
        Hit::within(depth, from.t, to.t)
    }
}
