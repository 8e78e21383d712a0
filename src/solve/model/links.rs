//! Radio: which masts can talk to each other.

use super::{Mast, Masts};
use crate::error::Result;
use crate::support::progress::Control;

/// A plan's masts must all reach a gateway by hops among themselves; or, if there is none, each other.
#[derive(Clone, Copy)]
pub(crate) struct Links<'a> {
    /// With all the masts standing, they must be connected.
    pub hops: &'a dyn Hops,
    /// In order. They are among the masts that are built.
    pub gateways: &'a [Mast],
}

/// A hop is as good one way as the other.
pub(crate) trait Hops: Sync {
    fn count(&self) -> usize;

    /// At least the masts within the longest hop of one.
    fn near(&self, mast: Mast) -> Masts;

    /// Those of `others` to which a mast has a hop.
    fn reached(&self, mast: Mast, others: &[Mast], control: &Control) -> Result<Vec<Mast>>;

    /// How far apart two masts are, in longest hops.
    fn apart(&self, a: Mast, b: Mast) -> f64;

    /// The elevation of a mast's top. This only guides the search.
    fn elevation(&self, mast: Mast) -> f64;
}
