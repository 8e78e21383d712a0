//! Computes the view bound of a cluster of eyes that stand close together: all of a leg that is not plainly hidden from
//! every eye. A *beam* is all the sight lines from the eyes to a stretch, and a *screen* is a segment across a beam.
//!
//! ```text
//!               screen
//!     eyes  o     |      .    leg       Every sight line from the eyes to the leg crosses the screen, and none is
//!          o o    |      |              higher there than a plane that lies above all their ends. If the ground stands
//!           o     |      '              above that plane all along the screen, nothing is seen.
//! ```
//!
//! Where the ground is under the plane, no sight line has more clearance to spare than the plane has.
//!
//! A view bound never shows that anything is seen, and it ignores buildings and trees. So it is far quicker to compute
//! than a view.
//!
//! A *layer* is one raster that blocks sight, and a *share* is a fraction of the way along a leg or a sight line.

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

/// Where the ground is this many metres over or under a sight line, no higher ground is looked for nearby.
const PLAIN_DEPTH: f64 = 15.0;

/// The steepest slope that a beam's plane may have across the beam. Any plane gives a valid bound, but a plane that
/// fits shows more to be hidden.
const STEEPEST_TILT: f64 = 1.5;

/// A target is low, so a sight line has the least to spare near it: most often at about these multiples of [`TAPER`]
/// short of the target.
const TIGHTEST_AT: [f64; 5] = [0.3, 0.65, 1.05, 1.7, 3.0];

/// Eyes that stand close together, and share one view bound.
pub(crate) struct EyeCluster<'a> {
    pub eyes: Vec<End<'a>>,
    /// `centre` is the middle eye of the list, and the others are within `radius` metres of it.
    centre: End<'a>,
    pub radius: f64,
    /// A stretch of this many metres is not cut again.
    pub finest: f64,
}

impl<'a> EyeCluster<'a> {
    /// Makes a cluster of `eyes`, which must not be empty.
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

/// The least and the greatest position of a set of points along a beam's axis and across it, and their greatest height
/// over the beam's plane.
#[derive(Clone, Copy)]
struct Extent {
    along: [f64; 2],
    across: [f64; 2],
    top: f64,
}

/// The sight line from the middle eye of a cluster to the middle of a stretch.
struct BeamAxis {
    ends: [GridPoint; 2],
    metres: f64,
    /// `stray` is how many cells the axis bows from a straight line on the grid. `sag` is the earth's drop over the
    /// shortest sight line of the beam.
    stray: f64,
    sag: f64,
}

/// The sight lines from a cluster to a stretch, on one layer. The unit of length is the length of their [`BeamAxis`].
struct Beam {
    start: GridPoint,
    step: [f64; 2],
    /// How much the beam's plane rises along the beam (`rise`), and across it (`tilt`).
    rise: f64,
    tilt: f64,
    eyes: Extent,
    targets: Extent,
    /// How far a sight line may bow from a straight line on the grid.
    bow: f64,
    /// The earth's drop over the shortest sight line, which is the least by which the curve lowers any of them.
    sag: f64,
}

/// A part of a leg, between two shares of it.
#[derive(Clone, Copy)]
pub(crate) struct LegPart<'a> {
    pub leg: &'a Leg,
    shares: (f64, f64),
}

impl<'a> LegPart<'a> {
    /// Returns the part of `leg` between the distances `from` and `to` that may be within `range` of an eye of
    /// `cluster`, if there is one.
    pub fn in_range(leg: &'a Leg, (from, to): (f64, f64), cluster: &EyeCluster, range: f64) -> Option<Self> {
        let beyond = leg.squared_distance_from(cluster.centre.ground_point) + -(range + cluster.radius + 0.001).powi(2);
        let (first, last) = match beyond.0[0].is_finite() && beyond.greatest() > 0.0 {
            true => beyond.negative_parts().next()?,
            false => (0.0, 1.0),
        };
        let shares = (larger(first, leg.share_at(from)), smaller(last, leg.share_at(to)));
        (shares.0 < shares.1).then_some(Self { leg, shares })
    }

    /// Returns the part's ends, as distances along the line.
    pub fn stretch(&self) -> (f64, f64) {
        (self.leg.distance_at(self.shares.0), self.leg.distance_at(self.shares.1))
    }

    pub fn length(&self) -> f64 {
        (self.shares.1 - self.shares.0) * self.leg.length()
    }

    /// Returns two points such that none of this part's targets is above the line between them.
    #[inline(always)]
    fn tops(&self, layer: usize, target: f64) -> [GridPoint; 2] {
        let (first, last) = self.shares;
        let lift = target + self.leg.departure(first, last).above;
        [first, last].map(|share| self.point(layer, share, lift))
    }

    /// Returns the point that is `height` above the ground at `share` of the leg, on the grid of `layer`.
    #[inline(always)]
    fn point(&self, layer: usize, share: f64, height: f64) -> GridPoint {
        let cell = self.leg.ends[0].on[layer].cell.toward(self.leg.ends[1].on[layer].cell, share);
        GridPoint { cell, on_ground: cell, z: self.leg.ground_at(share) + height }
    }
}

/// One thread's state for computing the view bound of one cluster.
pub(crate) struct ViewBounder<'o, 'a, 'c> {
    observer: &'o mut Observer<'a, 'c>,
    cluster: &'o EyeCluster<'o>,
    /// For each layer that is not a canopy: its number, each eye on its grid, and the skyline from the middle eye.
    layers: Vec<(usize, Vec<GridPoint>, Skyline)>,
    targets: Vec<GridPoint>,
}

impl<'o, 'a, 'c> ViewBounder<'o, 'a, 'c> {
    /// Prepares to bound the view from `cluster`. Later queries must be about parts among `parts`.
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

    /// Visits, in order, at least all that any of the eyes sees of `parts`, which follow each other along a line.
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

    /// Returns whether the layer at index `place` of `self.layers` surely hides `parts`, whose total length is
    /// `parts_length`. One screen is tried on the skyline, and one just short of the parts.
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

    /// Returns an upper bound on how many of `margins` any eye has to any of `checkpoints`. The margins are in
    /// increasing order, and the checkpoints are consecutive on `leg`.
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
            // The screen goes where the middle sight line has the least clearance to spare.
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

/// Tries a few shares near `along`, and returns the one at which `layer` stands highest above the sight line. Returns
/// `None` if the layer is above the line at none of them.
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
    /// Makes the beam from `eyes` to `targets`, with its plane fitted for a screen at the share `along` of its axis.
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
        // The plane tilts across the beam as the eyes and the targets do, each weighted by its width at the screen.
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
        // The other sight lines may be longer than the axis, and so may bow more.
        let bow = (2.0 * stray + 1e-4) * per_square.sqrt();
        Self { start, step, rise, tilt, eyes, targets, bow, sag }
    }

    /// Returns a screen at about the share `along`: a segment that no sight line of the beam passes over or beside.
    /// Also returns the least and the greatest share of its length at which a sight line reaches the screen. A screen
    /// must lie between the eyes and the targets, so the result is `None` if they overlap along the axis.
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
