//! Sight lines to single points: houses, and the cells of an area.
//!
//! A point is seen if its sight line, raised by [`Tolerance::WITNESS`], clears everything; and with a frequency, if a hop
//! along it would be clear too. Guesses at what hides it make that quicker to find. They never change the verdict, so
//! it is the same whoever asks, and in whatever order.

use super::fresnel::Radio;
use super::hop::FresnelTest;
use super::horizon::{Crest, Horizon};
use super::layer::TOWERING;
use super::margin::{Taper, not_ruled_out};
use super::observer::{Observer, Stand};
use super::path::{End, GridPoint, SightPath};
use super::place::GroundPoint;
use super::scene::Scene;
use super::{SAME_LENGTH, Tolerance};
use crate::error::Result;
use crate::sight::Optics;
use crate::support::progress::Control;

/// One place where a sight line is this many metres under the ground settles it, whatever the rounding of its course.
const SURELY_UNDER: f64 = 0.25;

/// A crest that seems to be this many metres under a sight line is not looked at more closely.
const PLAINLY_CLEAR: f64 = 20.0;

/// A roof that is this many metres up is one whose height is unknown.
const NO_ROOF: f64 = 1e8;

/// One thread's way to ask about many points.
pub(crate) struct LineOfSight<'a, 'c> {
    observer: Observer<'a, 'c>,
    fresnel_test: Option<FresnelTest<'a, 'c>>,
}

impl<'a, 'c> LineOfSight<'a, 'c> {
    /// With `radio`, a point needs the clearance of a hop.
    pub fn new(scene: &'a Scene, optics: Optics, radio: Option<Radio>, stand: Stand, control: &'a Control<'c>) -> Self {
        let fresnel_test = radio.map(|radio| FresnelTest::new(scene, radio, control));
        Self { observer: Observer::new(scene, optics, stand, control), fresnel_test }
    }

    /// The elevation of the ground at a ground point, or NaN.
    pub fn ground_under(&mut self, ground_point: &GroundPoint) -> Result<f64> {
        let cell = ground_point.on[0].cell;
        let ground = self.observer.layers[0].depth(GridPoint { cell, on_ground: cell, z: 0.0 })?;
        Ok(if ground.abs() <= super::TALLEST { ground } else { f64::NAN })
    }

    /// How far the highest roof, canopy or surface stands above the ground at a ground point. It is 0 where nothing does.
    pub fn top_over(&mut self, ground_point: &GroundPoint) -> Result<f64> {
        let (buildings, mut top) = (&self.observer.scene.buildings, 0.0_f64);
        if ground_point.ground.is_nan() {
            return Ok(top);
        }
        for (grid, layer) in self.observer.layers.iter_mut().enumerate().skip(1) {
            let foot = GridPoint {
                cell: ground_point.on[grid].cell,
                on_ground: ground_point.on[0].cell,
                z: ground_point.ground,
            };
            top = Some(layer.depth(foot)?).filter(|&height| height < NO_ROOF).map_or(top, |height| height.max(top));
        }
        let roofs =
            buildings.iter().flat_map(|all| all.roofs_over(ground_point.position)).filter(|&roof| roof < NO_ROOF);
        let roof = roofs.fold(ground_point.ground, f64::max);
        // Rounding must not put what stands on a roof under it.
        let top = (top.max(roof - ground_point.ground) * 1e6).round() / 1e6;
        Ok(if ground_point.ground + top < roof { top + 1e-6 } else { top })
    }

    /// Whether a point is inside an obstacle, under the canopy or in a building, so that nothing sees it.
    pub fn is_enclosed(&mut self, target: End) -> Result<bool> {
        self.observer.is_enclosed(target.raised(Tolerance::WITNESS), 0.0)
    }

    /// The horizon of an eye that will look at so many points, in a box of the ground's columns and rows.
    pub fn horizon(&mut self, eye: End, points: usize, within: [[f64; 2]; 2]) -> Result<Option<Horizon>> {
        let (range, drop) = (self.observer.optics.range, self.observer.scene.drop);
        Horizon::new(eye, (points, within), range, drop, &mut self.observer.layers[0])
    }

    /// Whether an eye sees a point. The eye must not be enclosed, and a `horizon` must be its own.
    #[inline]
    pub fn sees(&mut self, eye: End, target: End, horizon: Option<&Horizon>) -> Result<bool> {
        Ok(self.has_sight_line(eye, target, horizon)? && self.has_clearance([eye, target], 0.0)?)
    }

    /// The same, whatever the frequency.
    #[inline]
    pub fn has_sight_line(&mut self, eye: End, target: End, horizon: Option<&Horizon>) -> Result<bool> {
        self.observer.count_question()?;
        let Some(length) = self.observer.length_in_range(eye, target) else { return Ok(false) };
        if length < SAME_LENGTH {
            return Ok(!self.is_enclosed(target)?);
        }
        let (scene, ends) = (self.observer.scene, [eye, target].map(|end| end.raised(Tolerance::WITNESS)));
        let on_the_ground = scene.path(ends, 0, length);
        let crest =
            horizon.and_then(|horizon| horizon.crest_before(target)).filter(|crest| crest.clearance < PLAINLY_CLEAR);
        if let Some(crest) = crest
            && is_buried(self.deepest_near(crest, &on_the_ground)?.1)
        {
            return Ok(false);
        }
        let path_on = |layer: usize| if layer == 0 { on_the_ground } else { scene.path(ends, layer, length) };
        for layer in 0..scene.grids.len() {
            let path = path_on(layer);
            for t in self.observer.likely_stops(layer, &path) {
                if is_buried(self.observer.layers[layer].depth(path.point(t))?) {
                    return Ok(false);
                }
            }
        }
        for layer in 0..scene.grids.len() {
            if self.observer.is_stopped(layer, &path_on(layer))? {
                return Ok(false);
            }
        }
        Ok(self.observer.clears_the_buildings(ends, length))
    }

    /// A hop must have half of a margin.
    fn has_clearance(&mut self, ends: [End; 2], margin: f64) -> Result<bool> {
        self.fresnel_test.as_mut().map_or(Ok(true), |fresnel_test| fresnel_test.is_clear_with(ends, margin / 2.0))
    }

    /// How many of some margins, in increasing order, an eye has to a point that it sees.
    pub fn margins_held(&mut self, eye: End, target: End, margins: &[f64]) -> Result<usize> {
        let mut held = if margins.is_empty() { 0 } else { self.observer.margins_held(eye, target, margins)? };
        while held > 0 && !self.has_clearance([eye, target], margins[held - 1])? {
            held -= 1;
        }
        Ok(held)
    }

    /// At least as many of those margins as the eye has; or `None` if the point is plainly not seen. It walks no sight
    /// line, and so is far quicker.
    #[inline]
    pub fn margins_possible(
        &mut self,
        eye: End,
        target: End,
        horizon: &Horizon,
        mut margins: &[f64],
    ) -> Result<Option<usize>> {
        self.observer.count_question()?;
        let Some(length) = self.observer.length_in_range(eye, target) else { return Ok(None) };
        let needed = PLAINLY_CLEAR + margins.last().unwrap_or(&0.0);
        let Some(crest) = horizon.crest_before(target).filter(|crest| crest.clearance < needed) else {
            return Ok(Some(margins.len()));
        };
        let ends = [eye, target].map(|end| end.raised(Tolerance::WITNESS));
        let (path, taper) = (self.observer.scene.path(ends, 0, length), Taper::over(length));
        let (t, depth) = self.deepest_near(crest, &path)?;
        if is_buried(depth) {
            return Ok(None);
        }
        margins = not_ruled_out(margins, depth, taper.at(t));
        // A low target is most often hidden, or short of a margin, close by.
        let just_short = 1.0 - 0.7 / path.course.cells();
        let at_the_knees = [1.0 - taper.knee(), taper.knee()].into_iter().take(2 * margins.len());
        for t in [just_short].into_iter().chain(at_the_knees).filter(|&t| t > 0.0) {
            let depth = self.depth_at(&path, t)?;
            if is_buried(depth) {
                return Ok(None);
            }
            margins = not_ruled_out(margins, depth, taper.at(t));
        }
        Ok(Some(margins.len()))
    }

    /// A share of the way along a path, and how far the ground stands above it there: the most that a few tries find.
    #[inline(always)]
    fn deepest_near(&mut self, Crest { t, uncertainty, .. }: Crest, path: &SightPath) -> Result<(f64, f64)> {
        let mut deepest = (t, self.depth_at(path, t)?);
        for stride in [0.7 * uncertainty, 0.3 * uncertainty] {
            if deepest.1 > SURELY_UNDER || deepest.1 < -PLAINLY_CLEAR {
                break;
            }
            for other in [deepest.0 - stride, deepest.0 + stride].into_iter().filter(|&t| t > 0.0 && t < 1.0) {
                let depth = self.depth_at(path, other)?;
                deepest = if depth > deepest.1 { (other, depth) } else { deepest };
            }
        }
        Ok(deepest)
    }

    /// How far the ground stands above a path. Where that is not plain, it is far under.
    #[inline(always)]
    fn depth_at(&mut self, path: &SightPath, t: f64) -> Result<f64> {
        let depth = self.observer.layers[0].plain_ground(path.course.at(t))? - path.h.at(t);
        Ok(if depth.is_nan() { -TOWERING } else { depth })
    }
}

/// A void is left to the walk, which may pass along its edge.
#[inline(always)]
fn is_buried(depth: f64) -> bool {
    depth > SURELY_UNDER && depth < TOWERING / 2.0
}
