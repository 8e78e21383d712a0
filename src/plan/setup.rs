//! Applying the options to a profile: its samples, its kind of sight, and its site rules.

use super::demand::Demand;
use super::snap::{self, Snapped};
use crate::dem::Drape;
use crate::error::{Result, fail};
use crate::options::{Cover, Curvature, Options, Sight, Site, Units};
use crate::profile::{Profile, zones};
use crate::sight::{Optics, SampleEye};
use crate::support::parallel;
use crate::support::progress::Control;

/// A guard, or a site for one, on a sample.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub eye: SampleEye,
    pub cost: f64,
    pub existing: bool,
    /// How far it was moved to get there.
    pub moved: f64,
}

pub(super) struct Setup<'a> {
    pub options: &'a Options,
    pub threads: usize,
    /// With the samples that `step` and the site rules add.
    pub profile: Profile,
    pub sight: Sight,
    pub optics: Optics,
    pub demand: Demand,
    /// The existing guards, and a layout to check, in order.
    pub given: Vec<Placement>,
    /// The only sites allowed, in order, if any were given.
    pub listed: Option<Vec<Placement>>,
    /// The stretches on which no new guard may stand.
    pub forbidden: Vec<(f64, f64)>,
}

impl<'a> Setup<'a> {
    pub fn new(
        profile: &Profile,
        layout: Option<&[Site]>,
        options: &'a Options,
        threads: usize,
        control: &Control,
    ) -> Result<Self> {
        control.tick()?;
        let drape = profile.drape();
        let sight = choose_sight(options.sight, drape)?;
        let ring = sight == Sight::Terrain && drape.is_some_and(Drape::is_ring);
        let mut profile = profile.at_step(options, control)?;
        if options.curvature == Curvature::On {
            if let Some(unit) = profile.units.unconvertible_to(Units::default()) {
                fail!(
                    Input,
                    "the profile is in {unit}, and curvature needs metres; convert it, or leave curvature off"
                );
            }
            profile.units = Units::METRES;
        }
        if drape.is_some_and(|drape| drape.line.parts_touch) {
            profile.warn(
                "the parts of this feature touch, but do not all run end to start, so each has guards of its own; `site` plans them as one".into(),
            );
        }
        profile.require_ground(if options.cover == Cover::Samples { 1 } else { 2 })?;

        let listed = options.sites.as_deref().filter(|_| layout.is_none());
        let lists = [
            ("existing guard", &options.existing[..]),
            ("guard", layout.unwrap_or_default()),
            ("site", listed.unwrap_or_default()),
        ];
        let [existing, layout, sites] = snap::onto_samples(&mut profile, lists, options, control)?;
        let (closing_sample, units) = (ring.then(|| profile.chain.len() - 1), profile.units);
        let place = |sites, existing| placements(sites, existing, closing_sample, units, options.mast);
        let mut given = [place(existing, true), place(layout, false)].concat();
        given.sort_by_key(|guard| guard.eye.sample);
        let listed = listed.map(|_| place(sites, false));

        let ignored = zones::stretches(&mut profile, "ignore", &options.ignore, control)?;
        let forbidden = zones::stretches(&mut profile, "forbid", &options.forbid, control)?;
        let demand = Demand::new(&profile.chain, options, ring, &ignored);
        let optics = Optics {
            target: options.target,
            min_range: options.min_range,
            range: options.max_range(),
            drop: options.drop_coefficient(drape.and_then(|drape| drape.frame().radius())),
            samples: demand.samples,
        };
        let threads = parallel::thread_count(threads);
        Ok(Self { options, threads, profile, sight, optics, demand, given, listed, forbidden })
    }

    /// Whether before and after wrap round, for a kind of sight.
    pub fn is_ring(&self, sight: Sight) -> bool {
        sight == Sight::Terrain && self.profile.drape().is_some_and(Drape::is_ring)
    }

    pub fn given_eyes(&self) -> Vec<SampleEye> {
        self.given.iter().map(|guard| guard.eye).collect()
    }
}

fn choose_sight(asked: Sight, drape: Option<&Drape>) -> Result<Sight> {
    Ok(match (asked, drape) {
        (Sight::Terrain, None) => {
            fail!(Argument, "sight terrain needs a raster, and this profile was not cut from one")
        }
        (Sight::Auto, drape) if drape.is_some_and(Drape::needs_terrain_sight) => Sight::Terrain,
        (Sight::Auto, _) => Sight::Profile,
        (sight, _) => sight,
    })
}

/// Sites on samples, in order. One on a ring's closing sample stands on its first.
fn placements(
    sites: Vec<Snapped>,
    existing: bool,
    closing_sample: Option<usize>,
    units: Units,
    usual_mast: f64,
) -> Vec<Placement> {
    let place = |Snapped { sample, site, moved }| Placement {
        eye: SampleEye {
            sample: if Some(sample) == closing_sample { 0 } else { sample },
            mast: site.mast_in(units, usual_mast),
        },
        cost: if existing { 0.0 } else { site.cost.unwrap_or(1.0) },
        existing,
        moved,
    };
    let mut placements: Vec<Placement> = sites.into_iter().map(place).collect();
    placements.sort_by_key(|placement| placement.eye.sample);
    placements
}
