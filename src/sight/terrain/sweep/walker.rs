//! Walks the parts of sight lines that a sweep has left in doubt, by the exact rule of [`LineOfSight`].
//!
//! Obstacles are slow to walk. So where there are any, a part is first walked over the high surface of the
//! [envelope](super::envelope), and only the short stretches that dip under it are walked over the obstacles themselves.

use super::band::ROUNDING;
use super::{Doubts, Terrain};
use crate::error::Result;
use crate::sight::terrain::path::{End, GridSegment, SightPath};
use crate::sight::terrain::ray::{OverVoid, Ray};
use crate::sight::terrain::surface::Surface;
use crate::sight::terrain::{LineOfSight, MAX_GRIDS, Tolerance};
use crate::support::progress::Control;

/// From where a sight line dips under the high surface, this many cells of it are walked over the obstacles.
const CELLS_OF_A_DIP: f64 = 2.0;

/// One thread's walker.
pub(crate) struct Walker<'a, 'c> {
    pub line_of_sight: LineOfSight<'a, 'c>,
    high: Option<Surface<'a, 'c>>,
}

/// A sight line, with its path on each grid once that has been needed.
struct SightLine<'e> {
    ends: [End<'e>; 2],
    length: f64,
    paths: [Option<SightPath>; MAX_GRIDS],
}

impl<'a, 'c> Walker<'a, 'c> {
    pub fn new(line_of_sight: LineOfSight<'a, 'c>, terrain: &'a Terrain, control: &'a Control<'c>) -> Self {
        let high = (!terrain.is_bare()).then(|| Surface::new(terrain, &terrain.scene.nodata_met[0], control));
        Self { line_of_sight, high }
    }

    /// Gives the verdict of [`LineOfSight::sees`], for a sight line that is clear but for its `doubts`.
    #[inline]
    pub fn sees(&mut self, eye: End, target: End, doubts: &Doubts) -> Result<bool> {
        if doubts.is_whole {
            return self.line_of_sight.sees(eye, target, None);
        }
        let observer = &mut self.line_of_sight.observer;
        observer.count_question()?;
        let Some(length) = observer.length_in_range(eye, target) else { return Ok(false) };
        let ends = [eye.raised(Tolerance::WITNESS), target.raised(Tolerance::WITNESS)];
        let (on_the_ground, mut line) =
            (observer.scene.path(ends, 0, length), SightLine { ends, length, paths: [None; MAX_GRIDS] });
        debug_assert!(
            on_the_ground.course.greatest_bow() <= doubts.bow,
            "a line of sight bows more than its sweep allowed for"
        );
        for part in &doubts.parts {
            for (from, to, piece) in on_the_ground.pieces_between(part.from, part.to) {
                if self.is_stopped_on(&piece, [from, to], &mut line)? {
                    return Ok(false);
                }
            }
        }
        self.line_of_sight.has_clearance([eye, target], 0.0)
    }

    /// Returns whether anything stops `line` along `piece`, which is a part of its path on the ground between two shares.
    #[inline]
    fn is_stopped_on(&mut self, piece: &GridSegment, [from, to]: [f64; 2], line: &mut SightLine) -> Result<bool> {
        let Some(high) = &mut self.high else {
            return Ok(self.line_of_sight.observer.layers[0].first_hit_on(piece)?.is_some());
        };
        let rounding = f64::from(ROUNDING) * (piece.ray.h.at(0.0).abs() + piece.ray.h.at(1.0).abs() + 1000.0);
        let lowered = Ray { h: piece.ray.h + -rounding, ..piece.ray };
        let (dip, mut walked) = (CELLS_OF_A_DIP / piece.ray.from.cells_to(piece.ray.at(1.0)), 0.0);
        while walked < 1.0 {
            let Some(hit) = lowered.part(walked, 1.0).first_hit(high, &mut OverVoid::Stop)? else { break };
            let start = hit.on_whole(walked, 1.0).t;
            walked = (start + dip).min(1.0);
            if is_stopped_between(
                [start, walked].map(|share| from + share * (to - from)),
                line,
                &mut self.line_of_sight,
            )? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Returns whether the ground or any obstacle stops `line` between two `shares` of its way.
fn is_stopped_between(shares: [f64; 2], line: &mut SightLine, line_of_sight: &mut LineOfSight) -> Result<bool> {
    let observer = &mut line_of_sight.observer;
    // An obstacle is likelier than the ground, which is the first layer.
    for (grid, layer) in observer.layers.iter_mut().enumerate().rev() {
        let path = line.paths[grid].get_or_insert_with(|| observer.scene.path(line.ends, grid, line.length));
        for (_, _, piece) in path.pieces_between(shares[0], shares[1]) {
            if layer.first_hit_on(&piece)?.is_some() {
                return Ok(true);
            }
        }
    }
    Ok(!observer.clears_the_buildings(line.ends, line.length, shares))
}
