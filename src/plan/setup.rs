//! Turning a profile and options into the problem to solve: its samples, its sites, what must be seen.

use super::{Guard, Plan, Status, snap, zones};
use crate::dem::Drape;
use crate::error::{Number, Result, fail};
use crate::options::{Cover, Options, Sight, Site};
use crate::profile::Profile;
use crate::sight::{Candidates, Eye, Optics, Side, UNIT, tick, tick_within, unit_of};
use crate::support::progress::Control;
use crate::support::spans::{Span, Spans};
use crate::support::{memory, parallel};
use crate::two_sided::Looks;

/// A guard, or a place for one, on a sample.
#[derive(Clone, Copy)]
pub(super) struct Post {
    pub eye: Eye,
    pub cost: f64,
    pub existing: bool,
}

/// Where new guards may stand, and what each would cost.
pub(super) struct Sites {
    pub candidates: Candidates,
    pub costs: Vec<f64>,
}

pub(super) struct Setup<'a> {
    pub options: &'a Options,
    pub threads: usize,
    pub profile: Profile,
    pub sight: Sight,
    pub optics: Optics,
    /// The existing guards, and a layout to check, in order.
    pub given: Vec<Post>,
    /// The only sites allowed, in order, if any were given.
    listed: Option<Vec<Post>>,
    /// The samples on which no new guard may stand, as ticks.
    barred: Spans,
    /// The ticks that are not ignored, and those of them that have no ground.
    pub required: Spans,
    pub void: Spans,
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
        let sight = match (options.sight, drape) {
            (Sight::Terrain, None) => {
                fail!(Argument, "sight terrain needs a raster, and this profile was not cut from one")
            }
            (Sight::Auto, drape) if drape.is_some_and(Drape::needs_terrain_sight) => Sight::Terrain,
            (Sight::Auto, _) => Sight::Profile,
            (sight, _) => sight,
        };
        let mut profile = profile.at_step(options, control)?;

        let listed = options.sites.as_deref().filter(|_| layout.is_none());
        let lists = [
            ("existing guard", &options.existing[..]),
            ("guard", layout.unwrap_or_default()),
            ("site", listed.unwrap_or_default()),
        ];
        let [existing, layout, sites] = snap::onto_samples(&mut profile, lists, options, control)?;
        let ring = sight == Sight::Terrain && drape.is_some_and(Drape::is_ring);
        let posts = |placed: Vec<(usize, &Site)>, existing: bool| -> Vec<Post> {
            let post = |(sample, site): (usize, &Site)| Post {
                eye: Eye {
                    sample: if ring && sample == profile.chain.len() - 1 { 0 } else { sample },
                    mast: site.mast.unwrap_or(options.mast),
                },
                cost: if existing { 0.0 } else { site.cost.unwrap_or(1.0) },
                existing,
            };
            let mut posts: Vec<Post> = placed.into_iter().map(post).collect();
            posts.sort_by_key(|post| post.eye.sample);
            posts
        };
        let mut given = [posts(existing, true), posts(layout, false)].concat();
        given.sort_by_key(|post| post.eye.sample);
        let listed = listed.map(|_| posts(sites, false));

        let optics = Optics {
            target: options.target,
            min_range: options.min_range,
            range: options.max_range(),
            drop: options.drop_coefficient(drape.and_then(|drape| drape.frame().radius())),
            samples: options.cover == Cover::Samples,
        };
        let threads = parallel::thread_count(threads);
        let mut setup = Self {
            options,
            threads,
            profile,
            sight,
            optics,
            given,
            listed,
            barred: Spans::default(),
            required: Spans::default(),
            void: Spans::default(),
        };
        let units = setup.profile.chain.len() - usize::from(ring || !optics.samples);
        let ignored = zones::stretches(&mut setup.profile, "ignore", &options.ignore, control)?;
        let forbidden = zones::stretches(&mut setup.profile, "forbid", &options.forbid, control)?;
        setup.barred = forbidden.into_iter().map(|stretch| setup.ticks(stretch, true)).collect();
        let ignored: Spans = ignored.into_iter().map(|stretch| setup.ticks(stretch, optics.samples)).collect();
        let closing_ignored = ring && optics.samples && ignored.contains(tick(units));
        setup.required = Spans::one(tick(closing_ignored.into()), tick(units)).minus(&ignored);
        let ground = setup
            .profile
            .chain
            .ground()
            .into_iter()
            .map(|run| (tick(run.start), tick(run.end - usize::from(!optics.samples))));
        setup.void = setup.required.minus(&ground.collect());
        Ok(setup)
    }

    /// Whether before and after wrap round, for a kind of sight.
    pub fn is_ring(&self, sight: Sight) -> bool {
        sight == Sight::Terrain && self.profile.drape().is_some_and(Drape::is_ring)
    }

    /// The ticks of a stretch, or of the samples in it.
    fn ticks(&self, (from, to): (f64, f64), samples: bool) -> Span {
        let distance = &self.profile.chain.distance;
        if samples {
            let rounding = |at: f64| self.profile.chain.slack.max(4.0 * f64::EPSILON * at.abs().min(f64::MAX));
            return (
                tick(distance.partition_point(|&at| at < from - rounding(from))),
                tick(distance.partition_point(|&at| at <= to + rounding(to))),
            );
        }
        let [from, to] =
            [from, to].map(|at| self.profile.chain.locate(at)).map(|(edge, share)| tick_within(edge, share));
        (from, to)
    }

    /// The distances at which a span of ticks starts and ends.
    pub fn distances(&self, (from, to): Span) -> (f64, f64) {
        let distance = &self.profile.chain.distance;
        if self.optics.samples {
            return (distance[unit_of(from)], distance[unit_of(to - 1)]);
        }
        let at = |ticks: i64| match (unit_of(ticks), ticks % UNIT) {
            (edge, 0) => distance[edge],
            (edge, part) => {
                // A tick is no finer than this, and the digits past it would only be noise.
                let length = distance[edge + 1] - distance[edge];
                let scale = 10_f64.powi(10 - length.log10().floor() as i32);
                let exact = distance[edge] + length * (part as f64 / UNIT as f64);
                let tidy = (exact * scale / 10.0).round() * 10.0 / scale;
                if (tidy - exact).abs() <= length / UNIT as f64 { tidy } else { exact }
            }
        };
        (at(from), at(to))
    }

    /// Applies `sites`, `forbid` and `site_spacing`.
    pub fn candidates(&self) -> Result<Sites> {
        let (profile, options) = (&self.profile, self.options);
        let mut posts = match &self.listed {
            Some(listed) => memory::collect(listed.iter().copied())?,
            None => {
                let samples = 0..profile.chain.len() - usize::from(self.is_ring(self.sight));
                memory::collect(samples.map(|sample| Post {
                    eye: Eye { sample, mast: options.mast },
                    cost: 1.0,
                    existing: false,
                }))?
            }
        };
        let barred = &self.barred;
        let closing_barred = self.is_ring(self.sight) && barred.contains(tick(profile.chain.len() - 1));
        posts.retain(|&Post { eye: Eye { sample, .. }, .. }| {
            !(profile.chain.elevation[sample].is_nan()
                || barred.contains(tick(sample))
                || (sample == 0 && closing_barred))
        });
        if let Some(spacing) = options.site_spacing {
            // Without a site at each end of the ground, that end could not be watched from both sides.
            let has_ground = |sample: usize| profile.chain.elevation.get(sample).is_some_and(|z| !z.is_nan());
            let is_end = |sample: usize| {
                self.listed.is_none() && !(has_ground(sample.wrapping_sub(1)) && has_ground(sample + 1))
            };
            let mut last = f64::NEG_INFINITY;
            posts.retain(|post| {
                let at = profile.chain.distance[post.eye.sample];
                let keep = at == last
                    || at - last >= spacing * (1.0 - 1e-9) - 4.0 * f64::EPSILON * at.abs()
                    || is_end(post.eye.sample);
                last = if keep { at } else { last };
                keep
            });
        }
        let costs = memory::collect(posts.iter().map(|post| post.cost))?;
        let (least, most) = costs
            .iter()
            .filter(|&&cost| cost > 0.0)
            .fold((f64::INFINITY, 0.0), |(least, most), &cost| (cost.min(least), cost.max(most)));
        if most > 1e12 * least || least < 1e-100 {
            fail!(
                Argument,
                "site costs run from {} to {}; above 0, they must be at least 1e-100 and within a factor of 1e12 of each other; to bar a site, leave it out",
                Number(least),
                Number(most)
            );
        }
        Ok(Sites {
            candidates: Candidates::new(memory::collect(posts.iter().map(|post| post.eye))?, profile.chain.len())?,
            costs,
        })
    }

    /// The sides that each need a guard.
    pub fn sides(&self) -> &'static [Side] {
        use crate::options::Sides;
        match self.options.sides {
            Sides::Both => &[Side::Forward, Side::Backward],
            Sides::Forward => &[Side::Forward],
            Sides::Backward => &[Side::Backward],
            Sides::Any => &[Side::Any],
        }
    }

    /// The share of what is required that lies in `part`.
    pub fn share(&self, part: &Spans) -> f64 {
        let size = |spans: &Spans| match self.optics.samples {
            true => spans.measure() as f64,
            false => spans.iter().map(|&span| self.distances(span)).map(|(from, to)| to - from).sum(),
        };
        if part.is_empty() { 0.0 } else { (size(part) / size(&self.required)).min(1.0) }
    }

    /// A guard that as yet watches nothing.
    pub fn guard(&self, Post { eye, cost, existing }: Post, looks: Looks) -> Guard {
        let position = self.profile.positions().map(|all| all[eye.sample]);
        Guard {
            index: eye.sample,
            distance: self.profile.chain.distance[eye.sample],
            elevation: self.profile.chain.elevation[eye.sample],
            x: position.map(|at| at[0]),
            y: position.map(|at| at[1]),
            looks,
            mast: eye.mast,
            cost,
            existing,
            spare: false,
            alone: Vec::new(),
            watches: Vec::new(),
        }
    }

    /// An optimal plan in which only the voids are blind.
    pub fn plan(&self, guards: Vec<Guard>) -> Plan {
        let cost = guards.iter().fold(0.0, |sum, guard| sum + guard.cost);
        let voids = self.void.iter().map(|&span| self.distances(span));
        let blind = voids.flat_map(|(from, to)| {
            self.sides().iter().map(move |&side| super::Blind { from, to, side, reason: super::Reason::Void })
        });
        let Options { sides, mast, target, range, min_range, cover, refraction, .. } = *self.options;
        let curvature =
            if self.optics.drop > 0.0 { crate::options::Curvature::On } else { crate::options::Curvature::Off };
        Plan {
            profile: self.profile.clone(),
            sight: self.sight,
            status: Status::Optimal,
            cost,
            lower_bound: cost,
            covered: 1.0 - self.share(&self.void),
            guards,
            blind: blind.collect(),
            warnings: self.profile.warnings.clone(),
            model: Options {
                sides,
                mast,
                target,
                range,
                min_range,
                cover,
                curvature,
                refraction,
                ..Options::default()
            },
        }
    }
}
