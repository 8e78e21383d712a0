//! The candidates of one line: where new guards may stand, and what each would cost.

use super::demand::samples_within;
use super::setup::{Placement, Setup};
use crate::chain::Chain;
use crate::error::Result;
use crate::sight::{SampleEye, SampleEyes, SiteId, Tick, Ticks};
use crate::solve::validate_costs;
use crate::support::memory;

pub(super) struct Candidates<'a> {
    pub eyes: SampleEyes,
    pub costs: Vec<f64>,
    /// Each candidate's name, and how far it was moved onto the line. This is empty unless the sites were listed.
    listed: Vec<(Option<&'a str>, f64)>,
}

impl<'a> Candidates<'a> {
    /// Finds the candidates that the options `sites`, `forbid` and `site_spacing` allow.
    pub fn new(setup: &Setup<'a>) -> Result<Self> {
        let (chain, ring) = (&setup.profile.chain, setup.is_ring(setup.sight));
        let mut sites = match &setup.listed {
            Some(listed) => memory::collect(listed.iter().copied())?,
            None => memory::collect((0..chain.len() - usize::from(ring)).map(|sample| Placement {
                name: None,
                eye: SampleEye { sample, mast: setup.options.mast },
                cost: 1.0,
                existing: false,
                moved: 0.0,
            }))?,
        };
        let forbidden: Ticks = setup.forbidden.iter().map(|&stretch| samples_within(chain, stretch)).collect();
        let is_forbidden = |sample: usize| forbidden.contains(Tick::start_of(sample));
        let first_is_forbidden = ring && is_forbidden(chain.len() - 1);
        sites.retain(|site| {
            let sample = site.eye.sample;
            !(chain.elevation[sample].is_nan() || is_forbidden(sample) || (sample == 0 && first_is_forbidden))
        });
        if let Some(spacing) = setup.options.site_spacing {
            // Without a site at each end of the ground, that end could not be watched from both sides.
            thin(&mut sites, chain, spacing, setup.listed.is_none());
        }
        let costs = memory::collect(sites.iter().map(|site| site.cost))?;
        validate_costs(&costs)?;
        let listed = if setup.listed.is_some() { &sites[..] } else { &[] };
        let listed = memory::collect(listed.iter().map(|site| (site.name, site.moved)))?;
        Ok(Self {
            eyes: SampleEyes::new(memory::collect(sites.iter().map(|site| site.eye))?, chain.len())?,
            costs,
            listed,
        })
    }

    pub fn placement(&self, site: SiteId) -> Placement<'a> {
        let (name, moved) = self.listed.get(site.index()).copied().unwrap_or_default();
        Placement { name, eye: self.eyes.of(site), cost: self.costs[site.index()], existing: false, moved }
    }
}

/// Drops each site that is closer than `spacing` to the last site kept, unless they share a sample. With `keeps_ends`,
/// a site at either end of a run of ground stays too.
fn thin(sites: &mut Vec<Placement>, chain: &Chain, spacing: f64, keeps_ends: bool) {
    let has_ground = |sample: usize| chain.elevation.get(sample).is_some_and(|z| !z.is_nan());
    let is_end = |sample: usize| !(has_ground(sample.wrapping_sub(1)) && has_ground(sample + 1));
    let mut last = f64::NEG_INFINITY;
    sites.retain(|site| {
        let at = chain.distance[site.eye.sample];
        let is_far_enough = at - last >= spacing * (1.0 - 1e-9) - 4.0 * f64::EPSILON * at.abs();
        let keep = at == last || is_far_enough || (keeps_ends && is_end(site.eye.sample));
        last = if keep { at } else { last };
        keep
    });
}
