//! Finds what is in range of an eye, both over the ground and along the sight line.
//!
//! A *share* is a fraction of the way along a leg, from 0 to 1.

use super::SAME_LENGTH;
use super::intervals::Intervals;
use super::path::End;
use super::quadratic::Quadratic;
use super::scene::Scene;
use super::track::{Leg, LegPiece};
use crate::chain::mix;
use crate::sight::Optics;

/// A chord stands for the ground under it to within this many metres.
const CHORD_TOLERANCE: f64 = 0.002;

/// The most chords for one piece of a leg, which is enough for a bulge of kilometres.
const MOST_CHORDS: f64 = 2000.0;

impl Leg {
    /// Splits the leg into straight parts. Returns, for each part, the shares at which it starts and ends, and the
    /// target's elevation at both.
    pub(super) fn chords(&self) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        self.pieces.iter().flat_map(move |&LegPiece { start, end, ground }| {
            let count = (ground.0[2].abs() / 4.0 / CHORD_TOLERANCE).sqrt().ceil().clamp(1.0, MOST_CHORDS);
            (0..count as u32).map(move |index| {
                let ends = [index, index + 1].map(|step| f64::from(step) / count);
                (ends.map(|along| mix(start, end, along)), ends.map(|along| ground.at(along) + self.target))
            })
        })
    }
}

impl Scene {
    /// Returns the horizontal distance from `eye` to `target`, if both have ground and the target is in range.
    #[inline(always)]
    pub fn length_in_range(&self, eye: End, target: End, optics: &Optics) -> Option<f64> {
        let (length, rise) =
            (self.distance(eye.ground_point, target.ground_point), target.elevation() - eye.elevation());
        let in_range = length >= optics.min_range - SAME_LENGTH && length <= optics.range + SAME_LENGTH;
        // This comparison is false if either end has no ground, because `rise` is then NaN.
        let in_slant_range = length * length + rise * rise <= (optics.slant_range + SAME_LENGTH).powi(2);
        (in_range && in_slant_range).then_some(length)
    }

    /// Removes from `shares` the parts of `leg` that are out of the range of `eye`.
    #[inline]
    pub(super) fn keep_in_range(&self, eye: End, leg: &Leg, optics: &Optics, shares: &mut Intervals) {
        let squared = leg.squared_distance_from(eye.ground_point);
        let too_near = squared + -self.chord_under(optics.min_range).powi(2);
        let too_far = Quadratic([self.chord_under(optics.range).powi(2), 0.0, 0.0]) - squared;
        for outside in
            [too_near, too_far].into_iter().filter(|outside| outside.0[0].is_finite() && outside.least() < 0.0)
        {
            outside.negative_parts().for_each(|(from, to)| shares.remove(from, to));
        }
        if optics.slant_range.is_infinite() || shares.is_empty() {
            return;
        }
        let room = Quadratic([optics.slant_range.powi(2), 0.0, 0.0]) - squared;
        let (eye, departure) = (eye.elevation(), leg.departure(0.0, 1.0));
        let [first, last] = [0.0, 1.0].map(|share| (leg.ground_at(share) + leg.target - eye).abs());
        if room.least() >= (first.max(last) + departure.above.max(departure.below)).powi(2) {
            return;
        }
        for ([from, to], [start, end]) in leg.chords() {
            let (rise, climb) = (start - eye, end - start);
            let left = room.part(from, to) - Quadratic([rise * rise, 2.0 * rise * climb, climb * climb]);
            left.negative_parts().for_each(|(a, b)| shares.remove(mix(from, to, a), mix(from, to, b)));
        }
    }

    /// Returns the parts of `leg` that are in the range of `eye`, as distances along the line.
    pub fn parts_in_range(&self, eye: End, leg: &Leg, optics: &Optics) -> impl Iterator<Item = (f64, f64)> {
        let mut shares = Intervals::one(0.0, 1.0);
        self.keep_in_range(eye, leg, optics, &mut shares);
        (0..shares.len()).map(move |part| (leg.distance_at(shares[part].0), leg.distance_at(shares[part].1)))
    }
}
