//! A sight line between two points, over the ground and over any obstacles.
//!
//! A line that is straight on the earth bows on the grid: by 13 m in 30 km on a grid in degrees at
//! mid latitudes. Its path is the cubic that leaves each end in the true direction, cut into straight
//! pieces that stray from it by under a thousandth of a cell.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use super::ray::{GRAZE, Hit, OverVoid, Ray, Rim};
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

/// Where a point is on one grid.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footing {
    pub cell: [f64; 2],
    /// For each axis of the grid, the cells gained by moving one metre along each axis of space.
    pub gradient: [[f64; 3]; 2],
}

/// A point on the ground.
#[derive(Clone, Copy, Default)]
pub(crate) struct Station {
    pub ground: f64,
    /// Its place in space, on the ellipsoid or on a plane.
    pub space: [f64; 3],
    /// Its place on each grid of the scene.
    pub on: [Footing; 2],
}

/// What sight lines have to clear.
pub(crate) struct Scene<'a> {
    /// The ground, then the obstacles if there are any.
    pub grids: Vec<&'a dyn Heights>,
    /// The radius of the body, or `None` on a plane.
    pub radius: Option<f64>,
    /// Ground at distance `d` drops by `drop * d²`.
    pub drop: f64,
    /// If not, a void in the ground is bridged along each sight line, and one in the obstacles is empty.
    pub voids_block: bool,
    /// For each grid, a bit for each of its suspect heights that sight lines have come near.
    pub met: Arc<[AtomicU8; 2]>,
}

/// Where a sight line is stopped.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    /// How far along, from 0 to 1.
    pub share: f64,
    /// The place on the ground's grid.
    pub cell: [f64; 2],
    pub elevation: f64,
    pub cause: Cause,
}

/// The two ends of a sight line, each with its height above the ground.
pub(crate) type Ends<'a> = [(&'a Station, f64); 2];

impl Scene<'_> {
    /// The straight horizontal distance.
    #[inline]
    pub fn distance(&self, a: &Station, b: &Station) -> f64 {
        let squared: f64 = (0..3).map(|k| (a.space[k] - b.space[k]).powi(2)).sum();
        // The series for the arc over a chord.
        let bend = self.radius.map_or(0.0, |radius| squared / (radius * radius));
        squared.sqrt() * (1.0 + bend * (1.0 / 24.0 + bend * 3.0 / 640.0))
    }

    fn over_void(&self, layer: usize) -> OverVoid {
        match (self.voids_block, layer) {
            (true, _) => OverVoid::Stop,
            (false, 0) => OverVoid::Note(Vec::new()),
            (false, _) => OverVoid::Empty,
        }
    }

    pub(super) fn looker<'a, 'c>(&'a self, control: &'a Control<'c>) -> Looker<'a, 'c> {
        let surfaces =
            self.grids.iter().zip(&*self.met).map(|(&grid, met)| (Surface::new(grid, met, control), 0.0)).collect();
        Looker { scene: self, surfaces, control, asked: 0 }
    }

    /// The first thing in the way from the first end.
    pub fn first_obstruction(&self, ends: Ends) -> Result<Option<Stop>> {
        let control = Control::silent();
        let sag = self.drop * self.distance(ends[0].0, ends[1].0).powi(2);
        let mut first: Option<Stop> = None;
        for (layer, &grid) in self.grids.iter().enumerate() {
            let surface = &mut Surface::new(grid, &self.met[layer], &control);
            let (verdict, turned) = Path::in_order(ends, layer, sag);
            let Some(mut hit) = verdict.first_hit(surface, self.over_void(layer))? else { continue };
            let path = Path::new(ends, layer, sag);
            if turned {
                hit = path.first_hit(surface, self.over_void(layer))?.unwrap_or(Hit { t: 1.0 - hit.t, ..hit });
            }
            if first.is_none_or(|first| hit.t < first.share) {
                let (elevation, cause) = match hit.void {
                    true => (f64::NAN, Cause::Void),
                    false => (
                        path.chord.height(hit.t) + path.depth(surface, hit.t)?.max(0.0),
                        [Cause::Ground, Cause::Obstacle][layer],
                    ),
                };
                let (piece, along) = Path::new(ends, 0, sag).piece_at(hit.t);
                first = Some(Stop { share: hit.t, cell: piece.at(along), elevation, cause });
            }
        }
        Ok(first)
    }
}

/// Judges many sight lines that share their first end.
pub(super) struct Looker<'a, 'c> {
    scene: &'a Scene<'a>,
    /// Each surface, and the distance at which it last stopped a line. It usually stops the next there.
    surfaces: Vec<(Surface<'a, 'c>, f64)>,
    control: &'a Control<'c>,
    asked: usize,
}

impl Looker<'_, '_> {
    /// Whether nothing is in the way. `neighbours` on the line see each other within one cell.
    pub fn clear(&mut self, ends: Ends, length: f64, neighbours: bool) -> Result<bool> {
        self.asked += 1;
        if self.asked.is_multiple_of(256) {
            self.control.tick()?;
        }
        for (layer, (surface, suspect)) in self.surfaces.iter_mut().enumerate() {
            let (path, turned) = Path::in_order(ends, layer, self.scene.drop * length * length);
            let cells = path.chord.step[0].abs().max(path.chord.step[1].abs());
            if neighbours && cells <= 1.0 + 1e-3 {
                // That excuses the bulge between them, but not an eye or a target inside an obstacle.
                for t in [0.0, 1.0].into_iter().filter(|_| layer > 0) {
                    let depth = path.chord.depth(surface, t)?;
                    if depth > 2.0 * GRAZE || (depth.is_nan() && self.scene.voids_block) {
                        return Ok(false);
                    }
                }
                continue;
            }
            let turn = |t: f64| if turned { 1.0 - t } else { t };
            for t in [*suspect / length, 1.0 - 0.5 / cells] {
                if t > 0.0 && t < 1.0 && path.depth(surface, turn(t))? > 2.0 * GRAZE {
                    return Ok(false);
                }
            }
            if let Some(hit) = path.first_hit(surface, self.scene.over_void(layer))? {
                // The first hit is a mere graze. The deepest point soon after it stops more lines.
                let mut deepest = (hit.t, 0.0);
                for t in [0.5, 1.5, 4.0, 10.0, 25.0, 60.0]
                    .map(|ahead| hit.t + ahead / cells)
                    .into_iter()
                    .filter(|&t| t < 1.0)
                {
                    match path.depth(surface, t)? {
                        depth if depth > deepest.1 => deepest = (t, depth),
                        _ => break,
                    }
                }
                *suspect = turn(deepest.0) * length;
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A sight line on one grid.
struct Path {
    chord: Ray,
    /// At each end, the true direction less the chord.
    bow: [[f64; 2]; 2],
    pieces: usize,
    /// Its height above the ground at each end.
    above: [f64; 2],
}

impl Path {
    /// The same path whichever end comes first, and whether it starts from the second.
    #[inline]
    fn in_order(ends: Ends, layer: usize, sag: f64) -> (Self, bool) {
        let turned = ends[1].0.on[0].cell < ends[0].0.on[0].cell;
        (Self::new(if turned { [ends[1], ends[0]] } else { ends }, layer, sag), turned)
    }

    #[inline]
    fn new([(a, above_a), (b, above_b)]: Ends, layer: usize, sag: f64) -> Self {
        let footings = [&a.on[layer], &b.on[layer]];
        let step = [0, 1].map(|axis| footings[1].cell[axis] - footings[0].cell[axis]);
        let through = [0, 1, 2].map(|k| b.space[k] - a.space[k]);
        let along = |gradient: [f64; 3]| gradient[0] * through[0] + gradient[1] * through[1] + gradient[2] * through[2];
        let bow = footings.map(|end| [0, 1].map(|axis| along(end.gradient[axis]) - step[axis]));
        let strays = (bow[0][0].abs() + bow[0][1].abs() + bow[1][0].abs() + bow[1][1].abs()) / 8.0;
        let pieces = if strays > 1e-3 { ((strays * 1e3).sqrt() as usize).min(4095) + 1 } else { 1 };
        let (start, end) = (a.ground + above_a, b.ground + above_b);
        Self {
            chord: Ray { from: footings[0].cell, step, h: [start, end - start - sag, sag] },
            bow,
            pieces,
            above: [above_a, above_b],
        }
    }

    #[inline]
    fn piece(&self, index: usize) -> Ray {
        if self.pieces == 1 {
            return self.chord;
        }
        let Ray { from, step, h } = self.chord;
        let at = |t: f64| {
            [0, 1].map(|k| from[k] + t * (step[k] + (1.0 - t) * ((1.0 - t) * self.bow[0][k] - t * self.bow[1][k])))
        };
        let [start, end] = [index, index + 1].map(|k| k as f64 / self.pieces as f64);
        let (a, b, width) = (at(start), at(end), end - start);
        let h = [self.chord.height(start), (h[1] + 2.0 * h[2] * start) * width, h[2] * width * width];
        Ray { from: a, step: [b[0] - a[0], b[1] - a[1]], h }
    }

    #[inline]
    fn piece_at(&self, t: f64) -> (Ray, f64) {
        let along = t * self.pieces as f64;
        let index = (along as usize).min(self.pieces - 1);
        (self.piece(index), along - index as f64)
    }

    #[inline]
    fn depth(&self, surface: &mut Surface, t: f64) -> Result<f64> {
        let (piece, along) = self.piece_at(t);
        piece.depth(surface, along)
    }

    fn first_hit(&self, surface: &mut Surface, mut voids: OverVoid) -> Result<Option<Hit>> {
        // The last place with known ground, and whether a void has followed it.
        let (mut shore, mut afloat) = (Rim { t: 0.0, clearance: self.above[0] }, false);
        for index in 0..self.pieces {
            let overall = |t: f64| (index as f64 + t) / self.pieces as f64;
            let hit = self.piece(index).first_hit(surface, &mut voids)?;
            if let OverVoid::Note(crossed) = &mut voids {
                for [entry, exit] in crossed.drain(..).map(|rims| rims.map(|rim| Rim { t: overall(rim.t), ..rim })) {
                    for (rim, ends_void) in
                        [(entry, afloat), (exit, true)].into_iter().filter(|(rim, _)| !rim.clearance.is_nan())
                    {
                        if let Some(hit) = self.over_bridge(if ends_void { shore } else { rim }, rim) {
                            return Ok(Some(hit));
                        }
                        shore = rim;
                    }
                    afloat = exit.clearance.is_nan();
                }
            }
            if let Some(hit) = hit {
                return Ok(Some(Hit { t: overall(hit.t), ..hit }));
            }
        }
        Ok(afloat.then(|| self.over_bridge(shore, Rim { t: 1.0, clearance: self.above[1] })).flatten())
    }

    /// Where the line meets ground that is level with the earth's curve from one rim to the next.
    fn over_bridge(&self, from: Rim, to: Rim) -> Option<Hit> {
        // The clearance, a share `s` of the way across, is `c0 + c1 s + c2 s²`.
        let c2 = self.chord.h[2] * (to.t - from.t).powi(2);
        let (c0, c1) = (from.clearance + GRAZE, to.clearance - from.clearance - c2);
        let lowest = if c2 > 0.0 { (-c1 / (2.0 * c2)).clamp(0.0, 1.0) } else { f64::from(c1 < 0.0) };
        (c0 + lowest * (c1 + lowest * c2) < 0.0).then(|| {
            let root = 2.0 * c0 / ((c1 * c1 - 4.0 * c2 * c0).max(0.0).sqrt() - c1);
            Hit { t: from.t + (to.t - from.t) * root.max(0.0).min(lowest), void: false }
        })
    }
}
