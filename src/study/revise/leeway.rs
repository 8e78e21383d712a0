//! Finds each guard's *leeway*: how far it may move and lose next to nothing.
//!
//! The guard is tried on rings that double in size, until a place fails. The way to that place is bisected to find
//! where the failure starts. A ring a little inside that is then tried closely, and so is a smaller ring. A place that
//! fails on either starts the bisection again. So the leeway is judged at some dozens of places, and not at every place
//! between them.
//!
//! ```text
//!          .  .  .
//!       .    . .    .   x  the first place that fails
//!      .   .  o  .   ./
//!       .    . .    .      the leeway is just inside the outer ring
//!          .  .  .
//! ```

use super::alternatives::Alternatives;
use super::mover::Mover;
use crate::error::Result;
use crate::options::{Base, Options};
use crate::results::SitedGuard;
use crate::sight::terrain::{Stand, TALLEST};
use crate::solve::{lanes, times_seen};
use crate::study::candidates::Candidate;
use crate::study::demand::lines::without_slivers;
use crate::study::evaluate::layout::Layout;
use crate::support::parallel;
use crate::support::progress::Control;

/// A moved guard must lose less than this share of what would be short of viewers without it.
const MOST_LOST: f64 = 0.01;

/// The radius of the first ring, and the least leeway that is not reported as 0, in metres.
const FIRST_RING: f64 = 2.0;
const LEAST: f64 = 0.1;

/// The number of places on a ring that is tried on the way out, and on a ring that is tried closely.
const FEW_PLACES: u32 = 6;
const MANY_PLACES: u32 = 36;

/// How often the way to a place that fails is bisected.
const HALVINGS: u32 = 4;

/// The closely tried ring is this share of the way to the last safe place. The leeway is this share of the radius of a
/// ring that passes, because a failure may come nearer between two of its places.
const CAUTION: f64 = 0.95;

/// A place, given by its bearing and its distance from the guard.
type Displacement = (f64, f64);

/// What one guard must still do after it is moved.
struct Requirements<'m, 'a, 'c> {
    mover: &'m mut Mover<'a, 'c>,
    /// The guard's uplink, and the guards whose uplink it is.
    partners: Vec<usize>,
    /// The weighted size of the guard's [critical](Mover::critical) ticks.
    worth: f64,
    mast_base: Base,
}

impl Requirements<'_, '_, '_> {
    /// Returns the first of `places` at which the guard fails these requirements.
    fn first_failure(&mut self, places: &[Displacement]) -> Result<Option<Displacement>> {
        let Mover { visibility, member, control, .. } = *self.mover;
        let compass = visibility.compass(&member.candidate);
        let cells = Vec::from_iter(places.iter().map(|&(bearing, metres)| compass.cell_toward(bearing, metres)));
        for (&place, ground_point) in places.iter().zip(visibility.lines.raster().ground_points_at(&cells, control)?) {
            let has_ground = ground_point.ground.abs() <= TALLEST;
            let is_on_top = has_ground && self.mast_base == Base::Top;
            let base_height =
                if is_on_top { visibility.line_of_sight(Stand::Eye, control).top_over(&ground_point)? } else { 0.0 };
            let candidate = Candidate {
                ground_point,
                base_height,
                mast: base_height + self.mover.mast_length(),
                ..member.candidate
            };
            if !(has_ground && self.are_met_at(&candidate)?) {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    fn are_met_at(&mut self, candidate: &Candidate) -> Result<bool> {
        for &partner in &self.partners {
            if !self.mover.reaches(candidate, partner)? {
                return Ok(false);
            }
        }
        if self.worth == 0.0 {
            return Ok(true);
        }
        let critical = self.mover.critical.clone();
        let lost = lanes::in_any(&without_slivers(&critical.minus(&self.mover.sees(candidate, &critical)?)));
        Ok(self.mover.visibility.weights.worth(&lost) < MOST_LOST * self.worth)
    }

    /// Returns a distance along `bearing` at which the guard still passes, given that it fails at the distance
    /// `failing`. A result under [`LEAST`] may not have been tested.
    fn safe_toward(&mut self, (bearing, mut failing): Displacement) -> Result<f64> {
        let mut safe = failing / 2.0;
        while safe >= LEAST && self.first_failure(&[(bearing, safe)])?.is_some() {
            (safe, failing) = (safe / 2.0, safe);
        }
        for _ in 0..HALVINGS {
            let middle = (safe + failing) / 2.0;
            *(if self.first_failure(&[(bearing, middle)])?.is_some() { &mut failing } else { &mut safe }) = middle;
        }
        Ok(safe)
    }

    fn leeway(&mut self, most: f64) -> Result<f64> {
        let (mut radius, mut failure, mut turn) = (FIRST_RING, None, 0.0);
        while failure.is_none() && radius < most {
            failure = self.first_failure(&ring(radius, FEW_PLACES, turn))?;
            // Each ring's places lie between those of the rings before it.
            (radius, turn) = (2.0 * radius, turn + 0.382 * 360.0 / f64::from(FEW_PLACES));
        }
        loop {
            radius = failure.map_or(Ok(most / CAUTION), |place| self.safe_toward(place).map(|safe| CAUTION * safe))?;
            if radius < LEAST {
                return Ok(0.0);
            }
            turn = failure.map_or(0.0, |place| place.0);
            let inner = ring(radius * 2.0 / 3.0, MANY_PLACES / 3, turn + 180.0 / f64::from(MANY_PLACES));
            failure = self.first_failure(&[ring(radius, MANY_PLACES, turn), inner].concat())?;
            if failure.is_none() {
                return Ok(rounded_down(CAUTION * radius + 1e-9));
            }
        }
    }
}

/// Returns a number of `places` evenly spread on a circle, starting at the bearing `from`. Consecutive places are far
/// apart, so that a side that fails is found soon.
fn ring(radius: f64, places: u32, from: f64) -> Vec<Displacement> {
    /// The stride shares no factor with any count of places, so every place is visited.
    const STRIDE: u32 = 13;
    (0..places).map(|place| (from + 360.0 * f64::from(place * STRIDE % places) / f64::from(places), radius)).collect()
}

/// Rounds `metres` down to a whole metre or, under ten metres, to a tenth.
fn rounded_down(metres: f64) -> f64 {
    if metres >= 10.0 { metres.floor() } else { (10.0 * metres).floor() / 10.0 }
}

impl Layout {
    /// Gives each connected guard its leeway, and its alternatives among `candidates`.
    pub fn find_leeway(
        &self,
        guards: &mut [SitedGuard],
        candidates: &[Candidate],
        options: &Options,
        control: &Control,
    ) -> Result<()> {
        let (bare, visibility) = (self.bare(), &*self.visibility);
        let levels = times_seen(bare.counted_views().iter(), self.redundancy + 1)?;
        let alternatives = Alternatives::among(candidates, &bare, &levels);
        let most = options.most_leeway(visibility.scene.buildings.is_some());
        let mut partners = Vec::from_iter(guards.iter().map(|guard| Vec::from_iter(guard.uplink.map(|id| id - 1))));
        guards.iter().for_each(|guard| guard.uplink.into_iter().for_each(|id| partners[id - 1].push(guard.id - 1)));

        let of_guard = |&guard: &usize, control: &Control| {
            let mover = &mut Mover::new(&bare, guard, &levels[self.redundancy], control);
            let worth = visibility.weights.worth(&lanes::in_any(&mover.critical));
            let mut requirements =
                Requirements { mover, partners: partners[guard].clone(), worth, mast_base: options.mast_base };
            let leeway =
                if worth == 0.0 && requirements.partners.is_empty() { most } else { requirements.leeway(most)? };
            Ok((leeway, alternatives.of(guard, mover)?))
        };
        let connected = Vec::from_iter((0..guards.len()).filter(|&guard| !guards[guard].stranded));
        for (&guard, (leeway, places)) in
            connected.iter().zip(parallel::map(visibility.threads, control, &connected, of_guard)?)
        {
            (guards[guard].leeway, guards[guard].alternatives) = (Some(leeway), places);
        }
        Ok(())
    }
}
