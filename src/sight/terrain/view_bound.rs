//! What several eyes that stand close together may see of a leg: all that is not plainly hidden from them all.
//!
//! ```text
//!               screen
//!     eyes  o     |      .    leg       Every sight line from the eyes to the leg crosses the screen, and none is
//!          o o    |      |              higher there than a plane that lies above all their ends. If the ground stands
//!           o     |      '              above that plane all along the screen, nothing is seen.
//! ```
//!
//! Where the ground is under the plane, it is that much at most which any of the sight lines has to spare.
//!
//! Nothing is ever shown to be seen, and buildings and trees are not looked at. So it is far quicker than a view.

use super::Tolerance;
use super::layer::{Holds, SightLayer};
use super::margin::{Checkpoint, TAPER, Taper};
use super::observer::Observer;
use super::path::{Course, End, GridPoint, GridSegment};
use super::place::{Cell, MapPosition, lerp};
use super::ray::{larger, smaller};
use super::skyline::Skyline;
use super::track::Leg;
use crate::error::Result;

/// Ground that is this many metres over or under a sight line is not searched around for a higher spot.
const PLAIN_DEPTH: f64 = 15.0;

/// The steepest slope that a beam's plane may have across it. Any plane is right; one that fits hides more.
const STEEPEST_TILT: f64 = 1.5;

/// A target is low, so a sight line has the least to spare near it: most often about so many tapers short of it.
const TIGHTEST_AT: [f64; 5] = [0.3, 0.65, 1.05, 1.7, 3.0];

/// Eyes that are looked from together.
pub(crate) struct EyeCluster<'a> {
    pub eyes: Vec<End<'a>>,
    /// The one in the middle, and the metres within which the others are.
    centre: End<'a>,
    pub radius: f64,
    /// A stretch of this many metres is not cut again.
    pub finest: f64,
}

impl<'a> EyeCluster<'a> {
    /// There must be an eye.
    pub fn new(eyes: Vec<End<'a>>, finest: f64) -> Self {
        let centre = eyes[eyes.len() / 2];
        let away = |eye: &End| eye.ground_point.position.distance_to(centre.ground_point.position);
        let radius = eyes.iter().map(away).fold(0.0, f64::max);
        Self { eyes, centre, radius, finest: finest.max(0.4 * radius) }
    }

    pub fn position(&self) -> MapPosition {
        self.centre.ground_point.position
    }
}

/// The least and the greatest of how far some points are along an axis and across it, and the greatest of their heights
/// over a plane.
#[derive(Clone, Copy)]
struct Extent {
    along: [f64; 2],
    across: [f64; 2],
    top: f64,
}

/// The sight line from the eye in the middle of a cluster to the middle of a stretch.
struct BeamAxis {
    ends: [GridPoint; 2],
    metres: f64,
    /// How many cells it bows from a straight line on the grid, and the earth's drop over the shortest line beside it.
    stray: f64,
    sag: f64,
}

/// The sight lines from a cluster to a stretch, on one layer. Lengths are in that of their [`BeamAxis`].
struct Beam {
    start: GridPoint,
    step: [f64; 2],
    /// How much its plane rises along it, and across it.
    rise: f64,
    tilt: f64,
    eyes: Extent,
    targets: Extent,
    /// How far a sight line may bow from a straight line on the grid.
    bow: f64,
    /// The least by which the earth's curve lowers any of them, as for a path.
    sag: f64,
}

/// A part of a leg, between two shares of it.
#[derive(Clone, Copy)]
pub(crate) struct LegPart<'a> {
    pub leg: &'a Leg,
    shares: (f64, f64),
}

impl<'a> LegPart<'a> {
    /// The part of a stretch of a leg that is in range of any of some eyes, if there is one.
    pub fn in_range(leg: &'a Leg, (from, to): (f64, f64), cluster: &EyeCluster, range: f64) -> Option<Self> {
        let beyond = leg.squared_distance_from(cluster.centre.ground_point) + -(range + cluster.radius + 0.001).powi(2);
        let (first, last) = match beyond.0[0].is_finite() && beyond.greatest() > 0.0 {
            true => beyond.negative_parts().next()?,
            false => (0.0, 1.0),
        };
        let shares = (larger(first, leg.share_at(from)), smaller(last, leg.share_at(to)));
        (shares.0 < shares.1).then_some(Self { leg, shares })
    }

    /// Its ends, as distances along the line.
    pub fn stretch(&self) -> (f64, f64) {
        (self.leg.distance_at(self.shares.0), self.leg.distance_at(self.shares.1))
    }

    pub fn length(&self) -> f64 {
        (self.shares.1 - self.shares.0) * self.leg.length()
    }

    /// Two points, such that none of its targets is above the line between them.
    #[inline(always)]
    fn tops(&self, layer: usize, target: f64) -> [GridPoint; 2] {
        let (first, last) = self.shares;
        let lift = target + self.leg.departure(first, last).above;
        [first, last].map(|share| self.point(layer, share, lift))
    }

    /// The point at some height over a share of its leg.
    #[inline(always)]
    fn point(&self, layer: usize, share: f64, height: f64) -> GridPoint {
        let cell = self.leg.ends[0].on[layer].cell.toward(self.leg.ends[1].on[layer].cell, share);
        GridPoint { cell, on_ground: cell, z: self.leg.ground_at(share) + height }
    }
}

/// One thread's way to draw the view bound of one cluster.
pub(crate) struct ViewBounder<'o, 'a, 'c> {
    observer: &'o mut Observer<'a, 'c>,
    cluster: &'o EyeCluster<'o>,
    /// For each layer but a canopy: its number, each eye on it, and the skyline from the one in the middle.
    layers: Vec<(usize, Vec<GridPoint>, Skyline)>,
    targets: Vec<GridPoint>,
}

impl<'o, 'a, 'c> ViewBounder<'o, 'a, 'c> {
    /// It will be asked about some of `parts`.
    pub fn new(observer: &'o mut Observer<'a, 'c>, cluster: &'o EyeCluster<'o>, parts: &[LegPart]) -> Self {
        let of_layer = |layer: usize| {
            let eye = |end: &End| GridPoint {
                cell: end.ground_point.on[layer].cell,
                on_ground: Cell::default(),
                z: end.elevation(),
            };
            let centre = eye(&cluster.centre);
            let reach =
                parts.iter().map(|part| centre.cell.cells_to(part.leg.ends[0].on[layer].cell)).fold(0.0, larger);
            (layer, cluster.eyes.iter().map(eye).collect(), Skyline::new(centre, reach))
        };
        let solid = (0..observer.layers.len()).filter(|&layer| observer.layers[layer].holds != Holds::Canopy);
        Self { layers: solid.map(of_layer).collect(), observer, cluster, targets: Vec::new() }
    }

    /// Visits, in order, at least all that any of the eyes sees of some parts, which follow each other along a line.
    pub fn view_bound(&mut self, parts: &[LegPart], visit: &mut dyn FnMut(&LegPart)) -> Result<()> {
        self.observer.count_question()?;
        let length = parts.iter().map(LegPart::length).sum::<f64>();
        for layer in 0..self.layers.len() {
            if self.is_screened(parts, length, layer)? {
                return Ok(());
            }
        }
        match parts {
            _ if length <= self.cluster.finest => parts.iter().for_each(visit),
            &[LegPart { leg, shares: (first, last) }] => {
                for shares in [(first, (first + last) / 2.0), ((first + last) / 2.0, last)] {
                    self.view_bound(&[LegPart { leg, shares }], visit)?;
                }
            }
            _ => {
                let (before, after) = parts.split_at(parts.len() / 2);
                self.view_bound(before, visit)?;
                self.view_bound(after, visit)?;
            }
        }
        Ok(())
    }

    /// It tries a screen on the skyline, and one just short of the parts, which are `parts_length` long together.
    fn is_screened(&mut self, parts: &[LegPart], parts_length: f64, place: usize) -> Result<bool> {
        let ((number, eyes, skyline), target) = (&mut self.layers[place], parts[0].leg.target);
        let (layer, middle) = (&mut self.observer.layers[*number], &parts[parts.len() / 2]);
        let share =
            if parts.len().is_multiple_of(2) { middle.shares.0 } else { (middle.shares.0 + middle.shares.1) / 2.0 };
        let (start, end) = (eyes[eyes.len() / 2], middle.point(*number, share, target));
        let metres = middle.leg.squared_distance_from(self.cluster.centre.ground_point).at(share).max(0.0).sqrt();
        let cell = start.cell.cells_to(end.cell).recip();
        let just_short = 1.0 - larger(0.6 * parts_length / metres, 0.3 * cell);
        for along in [skyline.crest_before(end, layer)?, just_short].into_iter().filter(|&along| along > 0.0) {
            let Some(along) = buried_near([start, end], along, layer)? else { continue };
            let shortest = (metres - self.cluster.radius - parts_length).max(0.0);
            let axis = BeamAxis {
                ends: [start, end],
                metres,
                stray: Course::new(self.cluster.centre.ground_point, &middle.leg.ends[0], *number).stray(),
                sag: self.observer.scene.drop * shortest * shortest,
            };
            self.targets.clear();
            self.targets.extend(parts.iter().flat_map(|part| part.tops(*number, target)));
            let beam = Beam::new(axis, eyes, &self.targets, along);
            if let Some((screen, _)) = beam.screen_at(along)
                && layer.is_above(&screen)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How many of some margins, in increasing order, any eye may have to any of some checkpoints in a row.
    pub fn margins_possible(&mut self, leg: &Leg, checkpoints: &[Checkpoint], mut margins: &[f64]) -> Result<usize> {
        self.observer.count_question()?;
        let (whole, target) = (LegPart { leg, shares: (0.0, 1.0) }, leg.target);
        let (middle, eye) = (leg.share_at(checkpoints[checkpoints.len() / 2].at), self.cluster.centre.ground_point);
        let metres = leg.squared_distance_from(eye).at(middle).max(0.0).sqrt();
        let shortest = metres - self.cluster.radius - (checkpoints[checkpoints.len() - 1].at - checkpoints[0].at);
        if shortest <= 0.0 {
            return Ok(margins.len());
        }
        let taper = Taper::over(shortest);
        for (number, eyes, skyline) in &mut self.layers {
            let layer = &mut self.observer.layers[*number];
            let ends @ [start, end] = [eyes[eyes.len() / 2], whole.point(*number, middle, target)];
            let sag = self.observer.scene.drop * shortest * shortest;
            // The screen goes where the sight line in the middle has the least to spare.
            let near_the_target = TIGHTEST_AT.map(|tapers| 1.0 - tapers * TAPER / metres);
            let trials = [skyline.crest_before(end, layer)?].into_iter().chain(near_the_target).chain([taper.knee()]);
            let (mut least, mut along) = (f64::INFINITY, 0.0);
            for t in trials.filter(|&t| t > 0.0 && t < 1.0) {
                let spare = -(layer.depth(start.toward(end, t))? + sag * t * (1.0 - t)) / taper.at(t);
                (least, along) = if spare < least { (spare, t) } else { (least, along) };
            }
            if margins.last().is_none_or(|&greatest| least >= greatest) {
                continue;
            }
            self.targets.clear();
            self.targets
                .extend(checkpoints.iter().map(|checkpoint| whole.point(*number, leg.share_at(checkpoint.at), target)));
            let axis = BeamAxis { ends, metres, stray: Course::new(eye, &leg.ends[0], *number).stray(), sag };
            if let Some((screen, shares)) = Beam::new(axis, eyes, &self.targets, along).screen_at(along) {
                let (depth, taper) = (layer.least_depth(&screen)?, smaller(taper.at(shares[0]), taper.at(shares[1])));
                margins = &margins[..margins.partition_point(|margin| depth + margin * taper <= 0.0)];
            }
        }
        Ok(margins.len())
    }
}

/// A share of the way along a sight line, near `along`, at which the layer stands over it: the deepest that a few tries
/// find.
#[inline]
fn buried_near([start, end]: [GridPoint; 2], mut along: f64, layer: &mut SightLayer) -> Result<Option<f64>> {
    let mut depth = layer.depth(start.toward(end, along))?;
    for stride in [0.4, 0.2].map(|cells| cells / start.cell.cells_to(end.cell)) {
        if depth.abs() > PLAIN_DEPTH {
            break;
        }
        for other in [along - stride, along + stride].into_iter().filter(|&other| other > 0.0 && other < 1.0) {
            let other_depth = layer.depth(start.toward(end, other))?;
            (along, depth) = if other_depth > depth { (other, other_depth) } else { (along, depth) };
        }
    }
    Ok((depth > 0.0).then_some(along))
}

impl Beam {
    /// Its plane is fitted for a screen some way `along`.
    #[inline]
    fn new(
        BeamAxis { ends: [start, end], metres, stray, sag }: BeamAxis,
        eyes: &[GridPoint],
        targets: &[GridPoint],
        along: f64,
    ) -> Self {
        let (step, rise) = (start.cell.step_to(end.cell), end.z - start.z);
        let per_square = (step[0] * step[0] + step[1] * step[1]).recip();
        let place = |point: &GridPoint| {
            let [x, y] = start.cell.step_to(point.cell);
            let (along, across) = ((x * step[0] + y * step[1]) * per_square, (y * step[0] - x * step[1]) * per_square);
            (along, across, point.z - rise * along)
        };
        // The plane tilts across the beam as its ends do, each by how wide it is at the screen.
        let spread = |points: &[GridPoint]| {
            let (first, last) = (place(&points[0]), place(&points[points.len() - 1]));
            ((last.1 - first.1).abs(), (last.2 - first.2) * (last.1 - first.1).signum())
        };
        let (of_eyes, of_targets) = (spread(eyes), spread(targets));
        let steepest = STEEPEST_TILT * metres;
        let tilt = (lerp(of_eyes.1, of_targets.1, along) / (lerp(of_eyes.0, of_targets.0, along) + 1e-12))
            .clamp(-steepest, steepest);
        let widen = |extent: Extent, point: &GridPoint| {
            let (along, across, height) = place(point);
            Extent {
                along: [smaller(along, extent.along[0]), larger(along, extent.along[1])],
                across: [smaller(across, extent.across[0]), larger(across, extent.across[1])],
                top: larger(height - tilt * across, extent.top),
            }
        };
        let none = [f64::INFINITY, f64::NEG_INFINITY];
        let nothing = Extent { along: none, across: none, top: f64::NEG_INFINITY };
        let (eyes, targets) = (eyes.iter().fold(nothing, widen), targets.iter().fold(nothing, widen));
        // The others may be longer than the axis, and bow more.
        let bow = (2.0 * stray + 1e-4) * per_square.sqrt();
        Self { start, step, rise, tilt, eyes, targets, bow, sag }
    }

    /// A segment across the beam, some way along it, that none of its sight lines passes over or beside; and the least
    /// and the greatest share of its way at which one gets there. There is none among the eyes or among the targets.
    #[inline]
    fn screen_at(&self, along: f64) -> Option<(GridSegment, [f64; 2])> {
        let Self { start, step: [dx, dy], rise, tilt, eyes, targets, bow, sag } = *self;
        let (nearest, furthest) = (eyes.along[1] + 2.0 * bow, targets.along[0] - 2.0 * bow);
        (nearest < furthest).then_some(())?;
        let along = along.clamp(nearest, furthest);
        let shares = [(1, -bow), (0, bow)]
            .map(|(end, bow)| (along + bow - eyes.along[end]) / (targets.along[end] - eyes.along[end]));
        let at_both = |from: f64, to: f64| shares.map(|share| lerp(from, to, share));
        let [left, other_left] = at_both(eyes.across[0], targets.across[0]);
        let [right, other_right] = at_both(eyes.across[1], targets.across[1]);
        let [top, other_top] = at_both(eyes.top, targets.top);
        let [dip, other_dip] = shares.map(|share| sag * share * (1.0 - share));
        let z = rise * along + (rise.abs() + tilt.abs()) * bow + larger(top, other_top) - smaller(dip, other_dip)
            + Tolerance::MAY_SEE;
        let [first, last] = [smaller(left, other_left) - bow, larger(right, other_right) + bow].map(|across| {
            let cell = Cell([start.cell[0] + along * dx - across * dy, start.cell[1] + along * dy + across * dx]);
            GridPoint { cell, on_ground: cell, z: z + tilt * across }
        });
        Some((GridSegment::between(first, last), shares))
    }
}
