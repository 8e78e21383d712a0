//! Adding samples to a profile by interpolation.

use std::sync::Arc;

use super::Profile;
use crate::chain::{Chain, MIN_MAGNITUDE, within_limit};
use crate::error::{Number, Result, fail};
use crate::support::memory;

impl Profile {
    /// Returns the profile interpolated at the distances in `distance`, which include all of its present ones.
    pub(crate) fn interpolated(&self, distance: Vec<f64>) -> Result<Self> {
        let elevation = memory::collect(distance.iter().map(|&at| self.chain.elevation_at(at)))?;
        let position = match self.position {
            Some(_) => {
                Some(Arc::new(memory::collect(distance.iter().map(|&at| self.position_at(at).unwrap_or_default()))?))
            }
            None => None,
        };
        let slack = self.chain.slack.max(self.chain.interpolation_error());
        Ok(Self { chain: Chain { slack, ..Chain::new(distance, elevation) }, position, ..self.clone() })
    }

    /// Adds samples, evenly within each edge, so that no neighbours are further apart than `step`.
    pub(crate) fn densified(&self, step: f64) -> Result<Self> {
        let pieces = |pair: &[f64]| ((pair[1] - pair[0]) / step - 1e-9).ceil().max(1.0);
        let count = self.chain.distance.windows(2).map(pieces).sum::<f64>() + 1.0;
        let mut distance = memory::with_capacity(within_limit(count, "use a larger step")?)?;
        for pair in self.chain.distance.windows(2) {
            let pieces = pieces(pair);
            distance.extend((0..pieces as usize).map(|k| pair[0] + (pair[1] - pair[0]) * k as f64 / pieces));
        }
        distance.push(self.chain.distance[self.chain.len() - 1]);
        if distance.windows(2).any(|pair| pair[1] - pair[0] < MIN_MAGNITUDE) {
            fail!(Argument, "step {} is finer than the distances can express; use a larger step", Number(step));
        }
        if distance.len() == self.chain.len() { Ok(self.clone()) } else { self.interpolated(distance) }
    }
}
