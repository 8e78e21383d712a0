//! The demand, which is all that must be seen: lines, points and areas, set on the raster with their weights and
//! margins.
//!
//! The whole demand is laid on one axis of ticks, so that the later stages and the solver treat every kind alike.

pub(super) mod amount;
pub(super) mod demand_points;
pub(super) mod lines;
pub(super) mod locations;
pub(super) mod margin_levels;
mod overlaps;
pub(super) mod samples;
pub(super) mod targets;
pub(super) mod weights;
pub(super) mod zones;
