//! A stretch of a profile as a line on the map.

use super::Profile;

impl Profile {
    /// Returns the vertices of the line between two distances, or none if the profile has no place on the map.
    pub(crate) fn path(&self, from: f64, to: f64) -> Vec<[f64; 2]> {
        let distances = &self.chain.distance;
        let samples = distances.partition_point(|&at| at <= from)..distances.partition_point(|&at| at < to);
        let between = self.positions().and_then(|all| all.get(samples)).unwrap_or_default();
        self.position_at(from).into_iter().chain(between.iter().copied()).chain(self.position_at(to)).collect()
    }
}
