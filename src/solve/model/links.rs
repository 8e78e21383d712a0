//! Radio links: which masts can talk to each other. A *hop* is a direct link between two masts.

use super::{Mast, Masts};
use crate::error::Result;
use crate::support::progress::Control;

/// The requirement that a plan's masts all reach a gateway by hops among themselves or, if there is no gateway, all
/// reach each other.
#[derive(Clone, Copy)]
pub(crate) struct Links<'a> {
    /// The possible hops. They must connect the masts when every mast stands.
    pub hops: &'a dyn Hops,
    /// The gateways, in sorted order. They are among the masts that are built.
    pub gateways: &'a [Mast],
}

/// The solver's queries about hops. A hop works equally well in both directions.
pub(crate) trait Hops: Sync {
    fn count(&self) -> usize;

    /// Returns a superset of the masts that are within the longest hop of `mast`.
    fn near(&self, mast: Mast) -> Masts;

    /// Returns the masts of `others` to which `mast` has a hop.
    fn reached(&self, mast: Mast, others: &[Mast], control: &Control) -> Result<Vec<Mast>>;

    /// Returns the distance between `a` and `b`, as a multiple of the longest hop.
    fn apart(&self, a: Mast, b: Mast) -> f64;

    /// Returns the elevation of the top of `mast`. This only guides the search.
    fn elevation(&self, mast: Mast) -> f64;
}
