//! A line to be watched, with the ground under every point of it.
//!
//! It is cut into *legs* by its own vertices and by the raster, and never by its samples. So what an eye
//! sees of it does not depend on the `step`.

use std::ops::ControlFlow;

use super::intervals::Intervals;
use super::layer::{SightLayer, TOWERING};
use super::path::{End, GridPoint, GridSegment};
use super::place::{GroundPoint, dot, lerp};
use super::quadratic::Quadratic;
use super::scene::Scene;
use crate::chain::{Chain, mix};
use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;

/// A leg should be no longer than this, in metres and in cells, for it to be straight on every grid.
pub(crate) const LEG_METRES: f64 = 250.0;
pub(crate) const LEG_CELLS: f64 = 32.0;

/// A short, straight part of a line that has ground all along, and is in no building.
///
/// A *share* says how far along it a point is, from 0 to 1.
pub(crate) struct Leg {
    /// The distances along the line at which it starts and ends.
    pub from: f64,
    pub to: f64,
    /// How far above its ground it must be seen.
    pub target: f64,
    pub(super) ends: [GroundPoint; 2],
    /// One for each patch that it crosses.
    pub(super) pieces: Vec<LegPiece>,
    /// The [`Departure`] of the whole leg.
    departure: Departure,
}

#[derive(Clone, Copy)]
pub(super) struct LegPiece {
    /// As shares of the leg.
    pub start: f64,
    pub end: f64,
    pub ground: Quadratic,
}

impl LegPiece {
    /// Removes from a set of shares those at which a quantity along the piece is below 0.
    pub fn remove_where_negative(&self, quantity: Quadratic, shares: &mut Intervals) {
        for (from, to) in quantity.negative_parts() {
            shares.remove(mix(self.start, self.end, from), mix(self.start, self.end, to));
        }
    }
}

/// A bridge's deck: from one distance along a line to another, and from one elevation to another.
#[derive(Clone, Copy)]
pub(crate) struct Straight {
    pub distances: [f64; 2],
    pub elevations: [f64; 2],
}

impl Straight {
    /// It goes on past its ends.
    pub fn at(&self, distance: f64) -> f64 {
        let Self { distances: [from, to], elevations: [first, last] } = *self;
        lerp(first, last, (distance - from) / (to - from))
    }

    /// A piece of the leg between two distances, in parts, with the deck in place of its ground wherever that is higher.
    fn over(&self, piece: LegPiece, [from, to]: [f64; 2]) -> Vec<LegPiece> {
        let [start, end] = [piece.start, piece.end].map(|share| mix(from, to, share));
        let (deck, [least, most]) =
            (Quadratic::line(self.at(start), self.at(end)), self.distances.map(|at| (at - start) / (end - start)));
        let part = |(a, b): (f64, f64), of: Quadratic| {
            (a < b).then(|| LegPiece {
                start: mix(piece.start, piece.end, a),
                end: mix(piece.start, piece.end, b),
                ground: of.part(a, b),
            })
        };
        let (mut parts, mut reached) = (Vec::new(), 0.0);
        for (a, b) in
            (piece.ground - deck).negative_parts().map(|(a, b)| (a.max(least), b.min(most))).filter(|(a, b)| a < b)
        {
            parts.extend(part((reached, a), piece.ground).into_iter().chain(part((a, b), deck)));
            reached = b;
        }
        parts.extend(part((reached, 1.0), piece.ground));
        parts.retain(|part| part.start < part.end);
        parts
    }
}

/// How far the ground between two points gets below their chord, and above it.
#[derive(Clone, Copy, Default)]
pub(super) struct Departure {
    pub below: f64,
    pub above: f64,
}

/// The legs of one line, in order. Between them, nothing can be seen.
#[derive(Default)]
pub(crate) struct Track {
    pub legs: Vec<Leg>,
}

impl Track {
    /// `straights` gives the two ends of each would-be leg, with their distances. Where the raster has a
    /// void that is bridged, the ground is that of `chain`.
    pub fn new<'s>(
        straights: impl Iterator<Item = [(f64, &'s GroundPoint); 2]>,
        chain: &Chain,
        decks: &[Straight],
        scene: &Scene,
        target: f64,
        control: &Control,
    ) -> Result<Self> {
        let mut ground = SightLayer { voids_block: true, ..scene.layer(0, control) };
        let mut legs = Vec::new();
        for [(from, start), (to, end)] in straights {
            control.tick()?;
            let mut pieces = pieces_between(start, end, &mut ground)?;
            let mut open = Intervals::one(0.0, 1.0);
            for piece in pieces.iter_mut().filter(|piece| piece.ground.at(0.0) > TOWERING / 2.0) {
                let [a, b] = [piece.start, piece.end].map(|share| chain.elevation_at(mix(from, to, share)));
                piece.ground = Quadratic::line(a, b);
                if scene.voids_block || (a + b).is_nan() {
                    open.remove(piece.start, piece.end);
                }
            }
            for deck in decks.iter().filter(|deck| deck.distances[0] < to && from < deck.distances[1]) {
                pieces = pieces.into_iter().flat_map(|piece| deck.over(piece, [from, to])).collect();
            }
            let whole = Leg { from, to, target, ends: [*start, *end], pieces, departure: Departure::default() };
            if let Some(buildings) = &scene.buildings {
                buildings.remove_indoors(&whole, target, &mut open);
            }
            for &(start, end) in open.iter() {
                if let Some(leg) = whole.part(start, end) {
                    memory::push(&mut legs, leg)?;
                }
            }
        }
        Ok(Self { legs })
    }

    /// The leg that holds a distance; or else the gap between legs that does.
    pub fn leg_at(&self, distance: f64) -> std::result::Result<&Leg, (f64, f64)> {
        let next = self.legs.partition_point(|leg| leg.to < distance);
        match self.legs.get(next) {
            Some(leg) if leg.from <= distance => Ok(leg),
            after => Err((
                next.checked_sub(1).map_or(f64::NEG_INFINITY, |before| self.legs[before].to),
                after.map_or(f64::INFINITY, |leg| leg.from),
            )),
        }
    }
}

fn pieces_between(start: &GroundPoint, end: &GroundPoint, ground: &mut SightLayer) -> Result<Vec<LegPiece>> {
    let [a, b] = [start, end].map(|ground_point| ground_point.on[0].cell).map(|cell| GridPoint {
        cell,
        on_ground: cell,
        z: 0.0,
    });
    let mut pieces = Vec::new();
    ground.each_depth(&GridSegment::between(a, b), &mut |start, end, ground| {
        pieces.extend((start < end).then_some(LegPiece { start, end, ground }));
        ControlFlow::Continue(())
    })?;
    Ok(pieces)
}

impl Leg {
    pub fn length(&self) -> f64 {
        self.to - self.from
    }

    pub(super) fn share_at(&self, distance: f64) -> f64 {
        ((distance - self.from) / self.length()).clamp(0.0, 1.0)
    }

    pub(super) fn distance_at(&self, share: f64) -> f64 {
        mix(self.from, self.to, share)
    }

    /// The point at a distance along the line.
    pub fn ground_point_at(&self, distance: f64) -> GroundPoint {
        let share = self.share_at(distance);
        self.ends[0].toward(&self.ends[1], share, self.ground_at(share))
    }

    /// Its target over one of its ground points.
    pub fn target_over<'s>(&self, ground_point: &'s GroundPoint) -> End<'s> {
        End { ground_point, height: self.target }
    }

    #[inline]
    pub(super) fn ground_at(&self, share: f64) -> f64 {
        let piece = self.pieces[self.pieces.partition_point(|piece| piece.end < share).min(self.pieces.len() - 1)];
        piece.ground.at(((share - piece.start) / (piece.end - piece.start)).clamp(0.0, 1.0))
    }

    /// The square of the straight distance from a ground point, along the leg.
    #[inline]
    pub(super) fn squared_distance_from(&self, ground_point: &GroundPoint) -> Quadratic {
        let (out, along) =
            (ground_point.position.to(self.ends[0].position), self.ends[0].position.to(self.ends[1].position));
        Quadratic([dot(out, out), 2.0 * dot(out, along), dot(along, along)])
    }

    /// The pieces between two shares, cut to fit.
    #[inline]
    pub(super) fn pieces_within(&self, from: f64, to: f64) -> impl Iterator<Item = LegPiece> {
        let rest = &self.pieces[self.pieces.partition_point(|piece| piece.end <= from)..];
        rest.iter().take_while(move |piece| piece.start < to).map(move |piece| {
            let (start, end, width) = (piece.start.max(from), piece.end.min(to), piece.end - piece.start);
            LegPiece {
                start,
                end,
                ground: piece.ground.part((start - piece.start) / width, (end - piece.start) / width),
            }
        })
    }

    /// The departure between two shares.
    #[inline]
    pub(super) fn departure(&self, from: f64, to: f64) -> Departure {
        if (from, to) == (0.0, 1.0) { self.departure } else { self.measure_departure(from, to) }
    }

    fn measure_departure(&self, from: f64, to: f64) -> Departure {
        let (first, last) = (self.ground_at(from), self.ground_at(to));
        let chord = |share: f64| lerp(first, last, (share - from) / (to - from));
        self.pieces_within(from, to).fold(Departure::default(), |so_far, piece| {
            let off = piece.ground - Quadratic::line(chord(piece.start), chord(piece.end));
            Departure { below: so_far.below.max(-off.least()), above: so_far.above.max(off.greatest()) }
        })
    }

    /// The leg between two shares, unless that has no length.
    fn part(&self, start: f64, end: f64) -> Option<Self> {
        let restate = |share: f64| (share - start) / (end - start);
        let pieces = self.pieces_within(start, end);
        let pieces = pieces.map(|piece| LegPiece { start: restate(piece.start), end: restate(piece.end), ..piece });
        let mut leg = Self {
            from: self.distance_at(start),
            to: self.distance_at(end),
            target: self.target,
            ends: [start, end].map(|share| self.ends[0].toward(&self.ends[1], share, f64::NAN)),
            pieces: pieces.filter(|piece| piece.start < piece.end).collect(),
            departure: Departure::default(),
        };
        if leg.pieces.is_empty() || leg.from >= leg.to {
            return None;
        }
        leg.departure = leg.measure_departure(0.0, 1.0);
        Some(leg)
    }
}
