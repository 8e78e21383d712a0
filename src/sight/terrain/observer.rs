//! Many sight lines that share their first end.

use super::path::{End, Path};
use super::ray::{GRAZE, Hit};
use super::scene::Scene;
use super::surface::Surface;
use crate::error::Result;
use crate::support::progress::Control;

pub(crate) struct Observer<'a, 'c> {
    scene: &'a Scene<'a>,
    /// Each surface, and the distance at which it last stopped a line. It usually stops the next there.
    surfaces: Vec<(Surface<'a, 'c>, f64)>,
    control: &'a Control<'c>,
    asked: usize,
}

impl<'a, 'c> Observer<'a, 'c> {
    pub fn new(scene: &'a Scene<'a>, control: &'a Control<'c>) -> Self {
        let grids = scene.grids.iter().zip(&*scene.nodata_met);
        let surfaces = grids.map(|(&grid, met)| (Surface::new(grid, met, control), 0.0)).collect();
        Self { scene, surfaces, control, asked: 0 }
    }

    /// Whether nothing is in the way. `neighbours` on a line see each other within one cell.
    pub fn is_clear(&mut self, ends: [End; 2], length: f64, neighbours: bool) -> Result<bool> {
        self.asked += 1;
        if self.asked.is_multiple_of(256) {
            self.control.tick()?;
        }
        for (grid, (surface, last_stop)) in self.surfaces.iter_mut().enumerate() {
            let (path, reversed) = Path::in_order(ends, grid, self.scene.drop * length * length);
            let cells = path.chord.step[0].abs().max(path.chord.step[1].abs());
            if neighbours && cells <= 1.0 + 1e-3 {
                // That excuses the bulge between them, but not an eye or a target inside an obstacle.
                if grid > 0 && has_a_buried_end(&path, surface, self.scene.voids_block)? {
                    return Ok(false);
                }
                continue;
            }
            let from_first_end = |t: f64| if reversed { 1.0 - t } else { t };
            for t in [*last_stop / length, 1.0 - 0.5 / cells] {
                if t > 0.0 && t < 1.0 && path.depth(surface, from_first_end(t))? > 2.0 * GRAZE {
                    return Ok(false);
                }
            }
            if let Some(hit) = path.first_hit(surface, self.scene.over_void(grid))? {
                *last_stop = from_first_end(deepest_after(hit, &path, surface, cells)?) * length;
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn has_a_buried_end(path: &Path, surface: &mut Surface, voids_block: bool) -> Result<bool> {
    let is_buried = |depth: f64| depth > 2.0 * GRAZE || (depth.is_nan() && voids_block);
    Ok(is_buried(path.chord.depth(surface, 0.0)?) || is_buried(path.chord.depth(surface, 1.0)?))
}

/// The first hit is a mere graze. The deepest point soon after it stops more lines.
fn deepest_after(hit: Hit, path: &Path, surface: &mut Surface, cells: f64) -> Result<f64> {
    let (mut deepest, mut greatest_depth) = (hit.t, 0.0);
    for cells_ahead in [0.5, 1.5, 4.0, 10.0, 25.0, 60.0] {
        let t = hit.t + cells_ahead / cells;
        let depth = if t < 1.0 { path.depth(surface, t)? } else { 0.0 };
        if depth.is_nan() || depth <= greatest_depth {
            break;
        }
        (deepest, greatest_depth) = (t, depth);
    }
    Ok(deepest)
}
