//! A common form of the results that have guards, for maps and reports: a siting, or the plans of one or more lines.
//!
//! An [`Overview`] has only what both kinds share. The parts of a report that need a siting use [`Overview::siting`].

use std::borrow::Cow;
use std::collections::HashSet;

use crate::dem::{Basemap, Drape};
use crate::job::Job;
use crate::message::Message;
use crate::options::spec::Operation;
use crate::options::{Sight, ZUnit};
use crate::profile::Profile;
use crate::results::{
    Blind, Camera, Guard, Plan, SitedArea, SitedGuard, SitedLine, SitedPoint, Siting, Status, Stretch, Totals, Watch,
    labels_of,
};
use crate::sight::terrain::Census;

pub(super) struct Overview<'a> {
    /// The siting, or `None` in an overview of plans.
    pub siting: Option<&'a Siting>,
    pub job: &'a Job,
    pub status: Status,
    pub cost: f64,
    pub lower_bound: f64,
    pub covered: f64,
    pub length: f64,
    pub candidates: usize,
    /// Where sight lines ran. `Auto` stands for plans of both kinds.
    pub sight: Sight,
    pub guards: Vec<ShownGuard<'a>>,
    /// The lines, in the order of their ids.
    pub lines: Vec<ShownLine<'a>>,
    pub warnings: Vec<&'a Message>,
    /// The raster, with the CRS of the results. Bare profiles have neither a basemap nor a `z_unit`.
    pub basemap: Option<Basemap>,
    pub z_unit: Option<(ZUnit, &'a str)>,
    /// The counts of the buildings that were read, if the job has buildings.
    pub census: Option<Census>,
}

pub(super) struct ShownGuard<'a> {
    pub id: usize,
    pub name: &'a str,
    /// The guard's x and y, which are NaN on a bare profile.
    pub at: [f64; 2],
    pub elevation: f64,
    pub mast: f64,
    /// The cost of the guard's mast.
    pub cost: f64,
    pub existing: bool,
    pub spare: bool,
    pub watches: Cow<'a, [Watch]>,
    pub source: GuardOf<'a>,
}

/// The guard behind a [`ShownGuard`], for the details that only a siting or only a plan has.
#[derive(Clone, Copy)]
pub(super) enum GuardOf<'a> {
    Siting(&'a SitedGuard),
    Plan { guard: &'a Guard, line_id: usize },
}

#[derive(Clone, Copy)]
pub(super) struct ShownLine<'a> {
    pub id: usize,
    pub length: f64,
    pub profile: &'a Profile,
    pub blind: &'a [Blind],
}

impl<'a> Overview<'a> {
    pub fn of_siting(siting: &'a Siting) -> Self {
        let Siting { status, cost, lower_bound, length, candidates, census, .. } = *siting;
        let line = |line: &'a SitedLine| ShownLine {
            id: line.id,
            length: line.length,
            profile: &line.profile,
            blind: &line.blind,
        };
        Self {
            siting: Some(siting),
            job: &siting.job,
            status,
            cost,
            lower_bound,
            covered: siting.checked(),
            length,
            candidates,
            sight: Sight::Terrain,
            guards: siting.guards.iter().map(ShownGuard::of_siting).collect(),
            lines: siting.lines.iter().map(line).collect(),
            warnings: siting.warnings.iter().collect(),
            basemap: Some(siting.viewpoints.map.clone()),
            z_unit: siting.z_unit(),
            census,
        }
    }

    /// Returns the overview of `plans`, or `None` if there are none. Each plan is paired with its line's id, and the
    /// ids must increase.
    pub fn of_plans(plans: &'a [(usize, Plan)]) -> Option<Self> {
        let ((_, first), rest) = plans.split_first()?;
        let totals = rest.iter().fold(Totals::of(first), |totals, (_, plan)| totals.with(plan));
        let guards =
            |(line_id, plan): &'a (usize, Plan)| plan.guards.iter().map(|guard| ShownGuard::of_plan(guard, *line_id));
        let line = |(id, plan): &'a (usize, Plan)| ShownLine {
            id: *id,
            length: plan.profile.chain.length(),
            profile: &plan.profile,
            blind: &plan.blind,
        };
        let mut seen_warnings = HashSet::new();
        Some(Self {
            siting: None,
            job: &first.job,
            status: totals.status,
            cost: totals.cost,
            lower_bound: totals.lower_bound,
            covered: totals.covered(),
            length: totals.length,
            candidates: totals.candidates,
            sight: if rest.iter().all(|(_, plan)| plan.sight == first.sight) { first.sight } else { Sight::Auto },
            guards: plans.iter().flat_map(guards).collect(),
            lines: plans.iter().map(line).collect(),
            warnings: plans
                .iter()
                .flat_map(|(_, plan)| &plan.warnings)
                .filter(|&warning| seen_warnings.insert(warning))
                .collect(),
            basemap: first.profile.drape().map(Drape::basemap),
            z_unit: first.profile.z_unit(),
            census: first.profile.drape().and_then(|drape| drape.raster.census()),
        })
    }

    /// Returns the operation that produced the result.
    pub fn operation(&self) -> Operation {
        match (self.siting, self.status) {
            (Some(_), Status::Checked) => Operation::Assess,
            (Some(_), _) => Operation::Site,
            (None, Status::Checked) => Operation::Check,
            (None, _) => Operation::Plan,
        }
    }

    /// Returns the index in [`lines`](Self::lines) of the line `id`.
    pub fn place_of_line(&self, id: usize) -> usize {
        self.lines.partition_point(|line| line.id < id)
    }

    /// Returns each guard's label: see [`labels_of`].
    pub fn labels(&self) -> Vec<String> {
        labels_of(self.guards.iter().map(|guard| (guard.id, guard.name)))
    }

    pub fn points(&self) -> &'a [SitedPoint] {
        self.siting.map_or(&[], |siting| &siting.points)
    }

    pub fn areas(&self) -> &'a [SitedArea] {
        self.siting.map_or(&[], |siting| &siting.areas)
    }

    pub fn cameras(&self) -> impl Iterator<Item = &'a Camera> + use<'a> {
        self.siting.into_iter().flat_map(Siting::cameras)
    }

    pub fn has_targets(&self) -> bool {
        self.siting.is_some_and(Siting::has_targets)
    }

    /// Counts the guards of a siting for which `passes` is true. For plans, the count is 0.
    pub fn count_sited(&self, passes: fn(&SitedGuard) -> bool) -> usize {
        self.guards.iter().filter(|guard| guard.is(passes)).count()
    }
}

impl<'a> ShownGuard<'a> {
    pub fn of_siting(guard: &'a SitedGuard) -> Self {
        let SitedGuard { id, x, y, elevation, mast, cost, existing, spare, .. } = *guard;
        let (watches, source) = (Cow::from(&guard.watches), GuardOf::Siting(guard));
        Self { id, name: &guard.name, at: [x, y], elevation, mast, cost, existing, spare, watches, source }
    }

    fn of_plan(guard: &'a Guard, line_id: usize) -> Self {
        let Guard { id, elevation, mast, cost, existing, spare, .. } = *guard;
        let at = [guard.x, guard.y].map(|coordinate| coordinate.unwrap_or(f64::NAN));
        let watches =
            guard.watches.iter().map(|&Stretch { from, to, side }| Watch { line: line_id, from, to, side }).collect();
        Self {
            id,
            name: &guard.name,
            at,
            elevation,
            mast,
            cost,
            existing,
            spare,
            watches,
            source: GuardOf::Plan { guard, line_id },
        }
    }

    pub fn sited(&self) -> Option<&'a SitedGuard> {
        if let GuardOf::Siting(guard) = self.source { Some(guard) } else { None }
    }

    /// Returns the line's id and the guard, if the guard belongs to a plan.
    pub fn planned(&self) -> Option<(usize, &'a Guard)> {
        if let GuardOf::Plan { guard, line_id } = self.source { Some((line_id, guard)) } else { None }
    }

    /// Returns whether the guard belongs to a siting and `passes` a test, such as being a relay.
    pub fn is(&self, passes: fn(&SitedGuard) -> bool) -> bool {
        self.sited().is_some_and(passes)
    }

    pub fn cost_with_cameras(&self) -> f64 {
        self.sited().map_or(self.cost, SitedGuard::cost_with_cameras)
    }

    /// Returns the length and the cost of the mast to buy, or `None` for an existing guard.
    pub fn purchase(&self) -> Option<(f64, f64)> {
        self.sited().map_or((!self.existing).then_some((self.mast, self.cost)), SitedGuard::purchase)
    }
}
