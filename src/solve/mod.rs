//! The lazy cover: the cheapest sites that together see all that can be seen.
//!
//! It knows what must be seen, as ticks; what each site costs; and the two questions of sight. It knows
//! no line, no map and no raster.
//!
//! Both ways of solving it rest on *witnesses*: points that some plan left blind. Every complete plan has a site that
//! sees each, so the cheapest cover of the witnesses is a lower bound. [`lazy`] proves each such cover, which is quick
//! along one line. [`anytime`] is for sites all over a map, whose covers are hard. [`partial`] is for plans
//! that need not see everything, and [`connected`] for those whose masts must reach each other.

mod anytime;
mod backhaul;
mod connected;
pub(crate) mod lanes;
mod lazy;
mod mesh;
pub(crate) mod partial;
mod replan;
mod spare;
mod views;

pub(crate) use anytime::{Announcer, MapProblem, Solver};
pub(crate) use backhaul::{Backhaul, Hops, networks};
pub(crate) use connected::merged;
pub(crate) use lazy::solve;
pub(crate) use mesh::Mesh;
pub(crate) use spare::{lacking, seen_once, spare, spare_beyond, spare_if, times_seen};
pub(crate) use views::Workers;

use std::time::Instant;

use crate::error::{Number, Result, fail};
use crate::sight::{SiteId, SiteSet, Tick, TickSpan, Ticks};
use crate::support::progress::Control;

/// Who sees what.
pub(crate) trait Visibility: Sync {
    /// What does this site see? This is the authority on what is seen.
    fn view(&self, site: SiteId, control: &Control) -> Result<Ticks>;

    /// Which sites see this tick? Rounding may add one, never lose one.
    fn viewers(&self, at: Tick, control: &Control) -> Result<SiteSet>;

    /// The same among a fixed sample of the sites, where that is much quicker.
    fn sampled_viewers(&self, _at: Tick, _control: &Control) -> Option<Result<SiteSet>> {
        None
    }

    /// Whether a span is too short to be anything but rounding.
    fn is_sliver(&self, span: TickSpan) -> bool;
}

/// Who sees what, where the sites are in the order of the ticks that they see.
pub(crate) trait InOrder: Visibility {
    /// For a tick that has no viewer: it, and others near it that no site sees. If this cannot be said, the
    /// solver works it out from the views of the partial viewers.
    fn unseeable_around(&self, at: Tick, control: &Control) -> Result<Option<Ticks>>;

    /// At least those sites that see a part of this tick's unit, but not all of it.
    fn partial_viewers(&self, at: Tick) -> SiteSet;

    /// Whether the guards that see this tick tend to come after it. This only guides the search.
    fn looks_backward(&self, at: Tick) -> bool;

    /// The elevation of a site's eye. This only guides the search.
    fn eye_elevation(&self, site: SiteId) -> f64;
}

pub(crate) struct Problem<'a> {
    /// What must be seen, if any site can see it.
    pub required: Ticks,
    /// Each unit is one point, which a site sees whole or not at all.
    pub units_are_points: bool,
    /// Each site's cost. They must pass [`validate_costs`].
    pub costs: &'a [f64],
    pub visibility: &'a dyn InOrder,
    pub workers: Workers,
    /// When the search for a proof stops.
    pub deadline: Option<Instant>,
}

/// A complete plan.
pub(crate) struct Solution {
    /// The sites chosen, each with its view.
    pub chosen: Vec<(SiteId, Ticks)>,
    /// No complete plan costs less.
    pub bound: f64,
    pub proven: bool,
}

/// Refuses costs so far apart that their sums could not be compared.
pub(crate) fn validate_costs(costs: &[f64]) -> Result<()> {
    let priced = || costs.iter().copied().filter(|&cost| cost > 0.0);
    let (least, most) = (priced().fold(f64::INFINITY, f64::min), priced().fold(0.0, f64::max));
    if most > 1e12 * least || least < 1e-100 {
        fail!(
            Argument,
            "site costs run from {} to {}; above 0, they must be at least 1e-100 and within a factor of 1e12 of each other; to bar a site, leave it out",
            Number(least),
            Number(most)
        );
    }
    Ok(())
}
