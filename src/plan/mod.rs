//! The jobs `plan` and `check`, whose guards stand on the samples of one line. This module picks a solver, and reports
//! the coverage.
//!
//! A [`Drape`] is a line laid on a raster. A profile has one if it was cut from a raster.

mod candidates;
mod coverage;
mod demand;
mod finder;
mod linear;
mod on_terrain;
mod reason;
mod report;
mod setup;
mod snap;

use std::sync::Arc;
use std::time::Instant;

use crate::dem::Drape;
use crate::error::Result;
use crate::job::{Job, Outcome};
use crate::message::option;
use crate::options::spec::Operation;
use crate::options::{Namer, Options, Sight, Site};
use crate::profile::Profile;
use crate::results::Plan;
use crate::sight::SampleEye;
use crate::solve::one_line::{self, Problem};
use crate::support::progress::{Control, Progress};
use candidates::Candidates;
use coverage::{Coverage, LineVisibility};
use setup::Setup;

/// Finds the cheapest guards that watch all of the profile that can be watched.
///
/// ```
/// use terrainguard::{Options, Profile, Status};
///
/// let distance = vec![0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0];
/// let profile = Profile::new(distance, vec![0.0, 6.0, 2.0, 5.0, 4.0, 12.0, 3.0, 5.0, 0.0])?;
/// let mut options = Options::default();
/// options.mast = 3.0;
/// let plan = terrainguard::plan(&profile, &options, None)?;
/// assert_eq!((plan.guards.len(), plan.status), (5, Status::Optimal));
/// # Ok::<(), terrainguard::Error>(())
/// ```
pub fn plan(profile: &Profile, options: &Options, progress: Option<Progress>) -> Result<Plan> {
    Job::of_profile(profile).with_options(options).plan_one(profile, progress)
}

/// Reports what a layout sees, with no solver involved: its blind stretches, the share covered, and
/// the guards that it could do without. The `existing` guards of the options are part of it.
pub fn check(profile: &Profile, guards: &[Site], options: &Options, progress: Option<Progress>) -> Result<Plan> {
    Job::of_profile(profile).with_options(options).with_guards(guards).check_one(profile, progress)
}

impl Job {
    /// Makes each line's [`plan`](crate::plan()).
    pub fn plan(&self, progress: Option<Progress>, each: impl FnMut(Outcome<Plan>) -> Result<()>) -> Result<()> {
        self.each_plan(Operation::Plan, plan_under, progress, each)
    }

    /// Runs [`check`](crate::check()) on each line, with those of the job's [guards](Self::with_guards) that are near
    /// that line.
    pub fn check(&self, progress: Option<Progress>, each: impl FnMut(Outcome<Plan>) -> Result<()>) -> Result<()> {
        self.each_plan(Operation::Check, check_under, progress, each)
    }

    /// Plans `profile`, which is the job's only line.
    pub(crate) fn plan_one(&self, profile: &Profile, progress: Option<Progress>) -> Result<Plan> {
        plan_under(profile, &self.ready_for(Operation::Plan)?, self.options.threads, &Control::optional(progress))
    }

    /// Checks the job's guards on `profile`, which is the job's only line.
    pub(crate) fn check_one(&self, profile: &Profile, progress: Option<Progress>) -> Result<Plan> {
        check_under(profile, &self.ready_for(Operation::Check)?, self.options.threads, &Control::optional(progress))
    }

    /// Calls `work` on each line, and passes its plan to `each`. The guards' numbers continue from one plan to the
    /// next.
    fn each_plan(
        &self,
        operation: Operation,
        work: fn(&Profile, &Arc<Job>, usize, &Control) -> Result<Plan>,
        progress: Option<Progress>,
        mut each: impl FnMut(Outcome<Plan>) -> Result<()>,
    ) -> Result<()> {
        let (job, control) = (self.ready_for(operation)?, Control::optional(progress));
        job.read_buildings(operation, &control)?;
        let (mut ids, mut namer) = (1.., Namer::new(&job.guards, &job.options));
        let of_line = |profile, threads, control: &Control| work(&profile, &job, threads, control);
        job.for_each_line(operation, &control, 0.1, of_line, |mut outcome| {
            outcome.iter_mut().for_each(|plan| plan.number_guards(&mut ids, &mut namer));
            each(outcome)
        })
    }
}

fn plan_under(profile: &Profile, job: &Arc<Job>, threads: usize, control: &Control) -> Result<Plan> {
    let deadline = job.options.deadline();
    let setup = control.stage(0.0, 0.02, || Setup::new(profile, None, job, threads, control))?;
    let plan = control.stage(0.02, 0.95, || {
        if linear::applies(&setup) { linear::plan(&setup, control) } else { by_lazy_cover(&setup, deadline, control) }
    })?;
    finish(plan, &setup, control)
}

/// Plans by set cover, with rows that are added only as the solver finds ticks left blind.
fn by_lazy_cover(setup: &Setup, deadline: Option<Instant>, control: &Control) -> Result<Plan> {
    let coverage = control.stage(0.0, 0.02, || Coverage::new(setup, setup.sight, control))?;
    let candidates = Candidates::new(setup)?;
    let problem = Problem {
        required: coverage.unseen(&setup.given_eyes(), control)?,
        units_are_points: setup.demand.samples,
        costs: &candidates.costs,
        visibility: &LineVisibility { coverage: &coverage, eyes: &candidates.eyes },
        workers: coverage.workers(),
        deadline,
    };
    let found = control.stage(0.02, 0.97, || one_line::solve(&problem, control))?;
    report::plan(&coverage, &candidates, found, control)
}

fn check_under(profile: &Profile, job: &Arc<Job>, threads: usize, control: &Control) -> Result<Plan> {
    let setup = control.stage(0.0, 0.1, || Setup::new(profile, Some(&job.guards), job, threads, control))?;
    let coverage = control.stage(0.1, 0.2, || Coverage::new(&setup, setup.sight, control))?;
    let plan = control.stage(0.2, 0.9, || report::check(&coverage, control))?;
    finish(plan, &setup, control)
}

/// Numbers the guards, and warns if the plan was made in the unrolled profile of a line that is not straight.
fn finish(mut plan: Plan, setup: &Setup, control: &Control) -> Result<Plan> {
    if setup.sight == Sight::Profile && setup.profile.drape().is_some_and(Drape::needs_terrain_sight) {
        let eyes: Vec<SampleEye> =
            plan.guards.iter().map(|guard| SampleEye { sample: guard.index, mast: guard.mast }).collect();
        let truth = control.stage(0.95, 0.96, || Coverage::new(setup, Sight::Terrain, control))?;
        let blind = truth.share_blind(&truth.unseen(&eyes, control)?);
        plan.warnings.push(format!(
            "the line was unrolled into a profile, which ignores bends and obstacles; by true lines of sight these guards leave {:.1}% of it blind; use {sight}",
            100.0 * blind, sight = option("sight").set_to("terrain")).into());
    }
    plan.warnings.extend(setup.job.warnings().map(Into::into));
    plan.number_guards(&mut (1..), &mut Namer::new(&setup.job.guards, setup.options));
    control.report(1.0)?;
    Ok(plan)
}
