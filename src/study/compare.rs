//! The public operation `compare`, and the comparison of a revised plan with the one that it kept.

use std::path::Path;

use super::candidates::layout_guard::LayoutGuard;
use super::changes::JudgedPlan;
use super::{PreparedJob, Reused};
use crate::error::{Result, fail};
use crate::job::{Job, JobDifference};
use crate::message::{Message, so_many};
use crate::options::quantity::is_the_same_currency;
use crate::options::spec::Operation;
use crate::read::{TEXT, name_of};
use crate::results::{Changes, ComparedPlan, Comparison, Siting, listed};
use crate::support::progress::{Control, Progress};

/// A comparison may have this many plans.
const MOST_PLANS: usize = 50;

impl Job {
    /// Judges saved `plans` by one job, and says how each differs from the first.
    ///
    /// That job is the first plan's, or else the one that the option `job` names. Whatever this job states takes its place
    /// for all the plans alike. `names` are what to call the plans; if it is empty, they have their files' names.
    ///
    /// ```no_run
    /// let comparison = terrainguard::Job::default().compare(&["first.gpkg", "second.gpkg"], &[], None)?;
    /// let second = &comparison.plans[1];
    /// println!("it adds {:?}, and gains {:.1}%", second.added, 100.0 * second.gained);
    /// # Ok::<(), terrainguard::Error>(())
    /// ```
    pub fn compare(
        &self,
        plans: &[impl AsRef<Path>],
        names: &[&str],
        progress: Option<Progress>,
    ) -> Result<Comparison> {
        let (plans, control) = (Vec::from_iter(plans.iter().map(AsRef::as_ref)), &Control::optional(progress));
        let names = names_of(&plans, names)?;
        // A plan that cannot be read is refused before any is judged.
        let mut jobs = vec![self.for_comparing(plans[0], None)?];
        for plan in &plans[1..] {
            jobs.push(self.for_comparing(plan, Some((plans[0], &jobs[0])))?);
        }
        let differences = JobDifference::among(&Vec::from_iter(jobs.iter().map(|job| &**job)));

        let judge = |place: usize| {
            let [from, to] = [place, place + 1].map(|done| done as f64 / jobs.len() as f64);
            let judged = control.stage(from, to, || {
                let prepared = PreparedJob::open(jobs[place].clone(), Operation::Assess, &Reused::default(), control)?;
                prepared.require_a_bearing()?;
                JudgedPlan::of(prepared, control)
            });
            judged.map_err(|error| error.at(&names[place]))
        };
        let histories = jobs.iter().filter_map(|job| job.history_of_the_plan());
        let rejected = Vec::from_iter(histories.flat_map(|history| &history.rejected));
        let first = judge(0)?;
        let at_rejected_sites = first.guards_at(&rejected)?;
        let mut compared =
            vec![ComparedPlan::new(names[0].clone(), first.siting.clone(), Changes::default(), at_rejected_sites)];
        for (place, name) in names.iter().enumerate().skip(1) {
            let later = judge(place)?;
            let (changes, at_rejected_sites) = (later.changes_since(&first)?, later.guards_at(&rejected)?);
            compared.push(ComparedPlan::new(name.clone(), later.siting, changes, at_rejected_sites));
        }
        let mut warnings = warnings_of(&compared);
        warnings.extend(forget_costs_that_only_count(&mut compared));
        warnings.extend(forget_costs_in_another_currency(&mut compared));
        Ok(Comparison { warnings, plans: compared, differences })
    }
}

impl Siting {
    /// Judges the plan that this siting kept by this siting's job. Returns that, and what has changed since; or `None` if no
    /// plan was kept.
    pub(crate) fn since_the_kept_plan(&self, control: &Control) -> Result<Option<(Self, Changes)>> {
        let Some(earlier) = self.job.with_none_rejected().filter(|_| self.candidates > 0) else { return Ok(None) };
        let lines = (self.lines.iter().map(|line| line.profile.clone()).collect(), self.skipped.clone());
        let judge = |job: &Job, guards| {
            let reused = Reused { lines: Some(lines.clone()), guards, missed: &[] };
            JudgedPlan::of(PreparedJob::open(job.as_an_assessment(), Operation::Study, &reused, control)?, control)
        };
        let (earlier, now) = (judge(&earlier, None)?, judge(&self.job, Some(LayoutGuard::of_siting(self, control)?))?);
        let changes = now.changes_since(&earlier)?;
        Ok(Some((earlier.siting, changes)))
    }
}

fn names_of(plans: &[&Path], given: &[&str]) -> Result<Vec<String>> {
    if !(2..=MOST_PLANS).contains(&plans.len()) {
        fail!(Argument, "`compare` takes from 2 to {MOST_PLANS} saved plans, and was given {}", plans.len());
    }
    if !given.is_empty() && given.len() != plans.len() {
        fail!(Argument, "there are {} plans, and {} names for them", plans.len(), given.len());
    }
    let name = |(place, plan): (usize, &&Path)| match given.get(place).map_or(name_of(plan), |name| name.to_string()) {
        name if name == TEXT || name.trim().is_empty() => format!("plan {}", place + 1),
        name => name,
    };
    let names = Vec::from_iter(plans.iter().enumerate().map(name));
    Ok(crate::results::labels_of((1..).zip(names.iter().map(String::as_str))))
}

/// Where no prices are given, each mast costs 1. Such a count cannot be set beside another plan's money, so this marks it as
/// not known, and returns a warning for each.
fn forget_costs_that_only_count(plans: &mut [ComparedPlan]) -> Vec<Message> {
    let has_a_price = |plan: &ComparedPlan| plan.siting.guards.iter().any(|guard| !guard.existing && guard.cost != 1.0);
    if !plans.iter().any(has_a_price) {
        return Vec::new();
    }
    let only_counts = |plan: &&mut ComparedPlan| {
        let own_job = plan.siting.job.settings_of_the_plan().unwrap_or_default();
        plan.siting.guards.iter().any(|guard| !guard.existing)
            && !has_a_price(plan)
            && !own_job.iter().any(|(name, _)| name == "masts")
    };
    let forget = |plan: &mut ComparedPlan| {
        plan.cost = None;
        Message::from(format!("the masts of {} have no prices, so its cost cannot be compared", plan.name))
    };
    plans.iter_mut().filter(only_counts).map(forget).collect()
}

/// Nothing converts money. So this marks as not known the cost of each plan that was priced in another currency than the
/// comparison's, or else than that of the first plan to state one. Returns a warning for each.
fn forget_costs_in_another_currency(plans: &mut [ComparedPlan]) -> Vec<Message> {
    let first_stated = plans.iter().find_map(|plan| plan.siting.job.text_of_the_plan("currency"));
    let Some(wanted) = plans[0].siting.job.model.currency.as_deref().or(first_stated).map(String::from) else {
        return Vec::new();
    };
    let forget = |plan: &mut ComparedPlan| {
        let own = plan.siting.job.text_of_the_plan("currency").filter(|own| !is_the_same_currency(own, &wanted))?;
        plan.cost.take()?;
        Some(format!("{} is priced in {own}, and not in {wanted}, so its cost cannot be compared", plan.name).into())
    };
    plans.iter_mut().filter_map(forget).collect()
}

/// Returns each warning once. One that not all the plans have starts with its plan's name.
fn warnings_of(plans: &[ComparedPlan]) -> Vec<Message> {
    let is_shared = |warning: &&Message| plans.iter().all(|plan| plan.siting.warnings.contains(warning));
    let mut warnings = Vec::from_iter(plans[0].siting.warnings.iter().filter(is_shared).cloned());
    warnings.extend(plans[0].siting.skipped.iter().map(|line| line.warning()));
    for plan in plans {
        let its_own = plan.siting.warnings.iter().filter(|warning| !is_shared(warning));
        warnings.extend(its_own.map(|warning| Message::from(format!("{}: {}", plan.name, warning.draft()))));
        warnings.extend(warning_of_rejected_sites(plan));
    }
    warnings
}

fn warning_of_rejected_sites(plan: &ComparedPlan) -> Option<Message> {
    let guards = so_many(plan.rejected.len(), "guard(s) (is|are)");
    let (metres, names) = (plan.siting.job.options.another_place().round(), listed(plan.rejected.clone()));
    let words = format!("{}: {guards} within {metres} m of a site that another plan has rejected: {names}", plan.name);
    (!plan.rejected.is_empty()).then(|| words.into())
}
