//! Raising a line onto its bridges. A deck runs straight between its abutments, and the line follows the deck wherever
//! that is above the ground.

use std::sync::Arc;

use super::Drape;
use crate::chain::Chain;
use crate::error::Result;
use crate::sight::terrain::Straight;

/// A part of a line that is a bridge, or a part of one.
#[derive(Clone, Debug)]
pub(crate) struct Deck {
    /// The start and the end of the deck, as shares of the line's length.
    pub span: [f64; 2],
    /// For each end, the points at which the bridge meets the ground.
    pub abutments: [Vec<Abutment>; 2],
}

/// A point at which a bridge meets the ground. The elevation of a deck's end is the weighted mean of the ground at its
/// abutments.
#[derive(Clone, Debug)]
pub(crate) struct Abutment {
    /// The coordinates, in the line's CRS.
    pub at: [f64; 2],
    pub weight: f64,
}

impl Drape {
    /// Returns the distances and elevations of each deck's ends. A deck is left out if it has no length, or if an end
    /// has no ground at any abutment.
    pub(super) fn level_decks(&self) -> Result<Vec<Straight>> {
        let elevation = |abutments: &Vec<Abutment>| {
            let grounds = self.basemap().ground_at(&Vec::from_iter(abutments.iter().map(|abutment| abutment.at)))?;
            let known = grounds.into_iter().zip(abutments).filter(|(ground, _)| !ground.is_nan());
            let (sum, weight) = known.fold((0.0, 0.0), |(sum, weight), (ground, abutment)| {
                (sum + ground * abutment.weight, weight + abutment.weight)
            });
            Ok(sum / weight)
        };
        let mut straights = Vec::new();
        for Deck { span, abutments } in &self.line.decks {
            let [first, last]: [Result<f64>; 2] = abutments.each_ref().map(elevation);
            straights.push(Straight {
                distances: span.map(|share| share * self.route.total_length()),
                elevations: [first?, last?],
            });
        }
        straights.retain(|deck| {
            (deck.elevations[0] + deck.elevations[1]).is_finite() && deck.distances[0] < deck.distances[1]
        });
        Ok(straights)
    }

    /// Raises each sample of `chain` that is under a deck to the deck's elevation.
    pub(crate) fn raise_to_decks(&self, chain: &mut Chain) {
        for deck in &self.decks {
            let samples = chain.distance.iter().zip(Arc::make_mut(&mut chain.elevation));
            for (&at, elevation) in samples.filter(|(at, _)| (deck.distances[0]..=deck.distances[1]).contains(at)) {
                *elevation = if deck.at(at) > *elevation { deck.at(at) } else { *elevation };
            }
        }
    }
}
