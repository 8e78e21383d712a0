//! The jobs by which saved plans are compared, and how the plans' own jobs differ.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::changes::{is_unchanged, shown};
use super::earlier::OF_ONE_ROUND;
use super::inherit::is_used_by;
use super::{Job, paths};
use crate::error::{Result, fail};
use crate::message::option;
use crate::options::spec::Operation;
use crate::options::stated::{NONE, is_a_source, names};
use crate::options::{History, Setting};

/// These options change no figure of a plan.
const OF_NO_CONSEQUENCE: [&str; 5] = ["job", "threads", "title", "leeway", "curve"];

/// An option in which the jobs of compared plans differ, from each other or from the job that judged them all.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct JobDifference {
    /// The option's name.
    pub option: &'static str,
    /// Its value in each plan's own job, or `None` for a plan that holds no job.
    pub values: Vec<Option<String>>,
    /// Its value in the job that judged them, or `None` if it plays no part in judging.
    pub judged_by: Option<String>,
}

impl Job {
    /// Returns the ready job that assesses the guards of `plan`. For any plan but the first, `first` is the first plan, with
    /// the job that this call gave for it.
    pub(crate) fn for_comparing(&self, plan: &Path, first: Option<(&Path, &Job)>) -> Result<Arc<Self>> {
        if !self.guards.is_empty() || self.options.states("guards") {
            fail!(Argument, "{} makes no sense for `compare`, which judges the guards of its plans", option("guards"));
        }
        let mut job = self.clone();
        let options = Arc::make_mut(&mut job.options);
        options.set_as_typed("guards", plan.as_os_str())?;
        options.set("leeway", NONE)?;
        if let Some((source, first)) = first.filter(|_| !options.states("job")) {
            options
                .set_as_typed("job", if first.of_the_plan().is_some() { source.as_os_str() } else { NONE.as_ref() })?;
        }
        job.ready_for(Operation::Assess)
    }

    /// Returns the settings that the plan which this job judges was made with, if it holds them.
    pub(crate) fn settings_of_the_plan(&self) -> Option<&[Setting]> {
        self.of_the_plan().filter(|plan| plan.is_whole).map(|plan| &plan.job.settings[..])
    }

    /// Returns the text of the option `name`, such as `currency`, in the job of the plan which this job judges.
    pub(crate) fn text_of_the_plan(&self, name: &str) -> Option<&str> {
        let (_, text) = self.settings_of_the_plan()?.iter().find(|setting| setting.0 == name)?;
        text.as_deref().map(str::trim).filter(|&text| !text.is_empty() && text != NONE)
    }

    /// Returns the id and the rejected guards of the plan which this job judges, if it holds a job.
    pub(crate) fn history_of_the_plan(&self) -> Option<&History> {
        self.of_the_plan().map(|plan| &plan.job.history)
    }

    /// Returns the files that the plan which this job judges was made from. The plan still needs them.
    pub(crate) fn files_of_the_plan(&self) -> impl Iterator<Item = PathBuf> {
        let sources = self.settings_of_the_plan().into_iter().flatten().filter(|setting| is_a_source(&setting.0));
        sources.filter_map(|setting| paths::file_of(setting.1.as_deref()?))
    }
}

impl JobDifference {
    /// Lists the differences among the plans that `jobs` judge.
    pub(crate) fn among(jobs: &[&Job]) -> Vec<Self> {
        let of_plans = Vec::from_iter(jobs.iter().map(|job| job.settings_of_the_plan()));
        let difference = |option: &'static str| {
            let judging = is_used_by(option, Operation::Assess).then(|| jobs[0].settings());
            let known = Vec::from_iter(of_plans.iter().flatten().copied().chain(judging));
            known.iter().any(|settings| !is_unchanged(option, known[0], settings)).then(|| Self {
                option,
                values: of_plans.iter().map(|settings| settings.map(|settings| shown(option, settings))).collect(),
                judged_by: judging.map(|settings| shown(option, settings)),
            })
        };
        names()
            .filter(|name| !OF_ONE_ROUND.contains(name) && !OF_NO_CONSEQUENCE.contains(name))
            .filter_map(difference)
            .collect()
    }
}
