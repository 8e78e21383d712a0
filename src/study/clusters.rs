//! A spatial index for a list in which neighbouring items are mostly near each other on the map.
//!
//! A *cluster* is a short run of consecutive items that lie close together.

use std::ops::Range;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::sight::Optics;
use crate::sight::terrain::{MapPosition, Vector};

/// A cluster holds at most this many items.
const SIZE: usize = 16;

/// The clusters of a list, each indexed by the position of its first item.
pub(crate) struct Clusters {
    tree: RTree<GeomWithData<Vector, Range<usize>>>,
    /// No item is further than this from the first of its cluster.
    radius: f64,
}

impl Clusters {
    /// Groups `positions` into clusters, in which each item is within `radius` of the first.
    pub fn new(positions: impl Iterator<Item = MapPosition>, radius: f64) -> Self {
        let mut clusters: Vec<GeomWithData<Vector, Range<usize>>> = Vec::new();
        for (index, position) in positions.enumerate() {
            match clusters.last_mut() {
                Some(last) if last.data.len() < SIZE && position.distance_to(MapPosition(*last.geom())) <= radius => {
                    last.data.end += 1
                }
                _ => clusters.push(GeomWithData::new(position.0, index..index + 1)),
            }
        }
        Self { tree: RTree::bulk_load(clusters), radius }
    }

    /// Returns, in order, the indices of all items within `reach` of `centre`, and perhaps of others.
    pub fn within(&self, reach: f64, centre: MapPosition) -> impl Iterator<Item = usize> + use<> {
        self.runs_within(reach, centre).into_iter().flatten()
    }

    /// Returns the indices that [`Self::within`] does, as one range for each cluster.
    pub fn runs_within(&self, reach: f64, centre: MapPosition) -> Vec<Range<usize>> {
        let near = self.tree.locate_within_distance(centre.0, (reach + self.radius).powi(2));
        let mut runs: Vec<Range<usize>> = near.map(|cluster| cluster.data.clone()).collect();
        runs.sort_unstable_by_key(|run| run.start);
        runs
    }

    /// Returns the clusters that may hold an item within `reach` of `from`, roughly the nearest first.
    pub fn outward(&self, reach: f64, from: MapPosition) -> impl Iterator<Item = Range<usize>> {
        let nearest = self.tree.nearest_neighbor_iter_with_distance_2(from.0);
        nearest
            .take_while(move |(_, squared)| squared.sqrt() <= reach + self.radius)
            .map(|(cluster, _)| cluster.data.clone())
    }
}

/// Returns the cluster radius that suits searches within the range of `optics`.
pub(crate) fn cluster_radius(optics: Optics) -> f64 {
    (optics.range / 8.0).clamp(1.0, 500.0)
}
