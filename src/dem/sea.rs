//! Water. Many rasters hold the sea floor, and nothing in them tells that from dry land below the sea.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Raster, untagged};
use crate::error::{Result, fail};
use crate::message::option;
use crate::options::Options;
use crate::options::stated::NONE;
use crate::sight::terrain::Cell;
use crate::support::progress::Control;

/// Ground below this many metres may be the sea floor. Polders and the noise of a coast are not so low.
pub(super) const DEEP: f64 = -10.0;

impl Raster {
    /// Returns the same raster with water up to `level`, if there is one.
    pub(crate) fn with_sea_level(&self, level: Option<f64>) -> Self {
        if level.is_none() || level == self.ground.sea_level {
            return self.clone();
        }
        let mut ground = self.ground.in_unit(self.ground.z_unit);
        ground.sea_level = level;
        Self { ground: Arc::new(ground), ..self.clone() }
    }

    pub(crate) fn sea_level(&self) -> Option<f64> {
        self.ground.sea_level
    }

    /// Asks for `sea-level` if the ground is deep under any of `sight_lines`. A target is a line of no length. The ground
    /// under them must have been read already.
    pub(crate) fn refuse_if_over_the_sea<L: IntoIterator<Item = [Cell; 2]>>(
        &self,
        sight_lines: impl FnOnce() -> L,
        options: &Options,
        control: &Control,
    ) -> Result<()> {
        let grid = &*self.ground;
        let is_settled = grid.sea_level.is_some() || options.drops("sea-level") || !grid.frame.is_on_earth();
        if is_settled || self.is_of_copernicus() || !grid.met.depths.load(Relaxed) {
            return Ok(());
        }
        // Whole cells are read, so that a mark for missing ground is not mixed with its neighbours.
        let centres = |[from, to]: [Cell; 2]| {
            let steps = from.cells_to(to).ceil().clamp(1.0, 1e5);
            (0..=steps as u32).map(move |step| Cell(from.toward(to, f64::from(step) / steps).0.map(f64::round)))
        };
        let mut all = sight_lines().into_iter().flat_map(centres).peekable();
        while all.peek().is_some() {
            control.tick()?;
            let ground = grid.sample(&Vec::from_iter(all.by_ref().take(1 << 16)), &mut drop, &Control::silent())?;
            let deep = ground.into_iter().filter(|&z| z < DEEP && !untagged::is_a_usual_mark(grid, z));
            if let Some(deepest) = deep.reduce(f64::min) {
                fail!(
                    Input,
                    "{} goes down to {deepest:.0} m under a line of sight or a target; if that is the floor of the sea, add {}, and if it is dry land, {}",
                    grid.about.name,
                    option("sea-level").set_to("0"),
                    option("sea-level").set_to(NONE)
                );
            }
        }
        Ok(())
    }
}
