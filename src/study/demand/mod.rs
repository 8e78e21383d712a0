//! What must be seen, set on the raster: the lines, the points and the areas, with their weights and margins.
//!
//! All of it is laid on one axis of ticks, so that the later stages and the solver treat every kind alike.

pub(super) mod amount;
pub(super) mod demand_points;
pub(super) mod lines;
pub(super) mod locations;
pub(super) mod margin_levels;
pub(super) mod targets;
pub(super) mod weights;
pub(super) mod zones;
