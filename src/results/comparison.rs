//! The result of `compare`: some plans, judged by one job, and how each differs from the first.

use serde::Serialize;

use super::Siting;
use crate::job::JobDifference;
use crate::message::Message;
use crate::options::Input;
use crate::viewshed::Polygons;

/// Plans that were all judged by one job, so that their figures mean the same.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The plans, in the order given. There are at least two.
    pub plans: Vec<ComparedPlan>,
    /// Where the plans' own jobs differ.
    pub differences: Vec<JobDifference>,
    /// What looked wrong in the input, or limits the answer.
    pub warnings: Vec<Message>,
}

/// One plan of a [`Comparison`], and how it differs from the first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComparedPlan {
    /// The name that it was given, or else that of its file.
    pub name: String,
    /// How many guards it has, existing ones too.
    pub count: usize,
    /// Its [`Siting::cost`], or `None` if it is in another currency, or if only other plans have prices.
    pub cost: Option<f64>,
    /// Its [`Siting::covered`].
    pub covered: f64,
    /// Its [`Siting::checked`].
    pub checked: f64,
    /// Its [`Siting::firm`].
    pub firm: f64,
    /// The names of its guards that the first plan lacks.
    pub added: Vec<String>,
    /// The names of the first plan's guards that it lacks.
    pub removed: Vec<String>,
    /// The names of the guards that stand elsewhere than in the first plan.
    pub moved: Vec<String>,
    /// The names of the guards that stand as they did, with another mast or other cameras.
    pub refitted: Vec<String>,
    /// The names of its guards that stand at or near a site which another of the plans has rejected.
    pub rejected: Vec<String>,
    /// The share that it covers and the first plan does not.
    pub gained: f64,
    /// The share that the first plan covers and it does not.
    pub lost: f64,
    /// Its whole assessment.
    #[serde(skip)]
    pub siting: Siting,
    #[serde(skip)]
    pub(crate) changes: Changes,
}

/// How a later plan differs from an earlier one, on the map.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    pub guards: Vec<GuardChange>,
    pub gained: CoverageChange,
    pub lost: CoverageChange,
}

#[derive(Clone, Debug)]
pub(crate) struct GuardChange {
    pub kind: GuardChangeKind,
    pub name: String,
    /// Where it stands in the later plan, or stood if it is removed.
    pub at: [f64; 2],
    /// Where a guard that is moved stood, and how many metres away that is.
    pub moved_from: Option<([f64; 2], f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum GuardChangeKind {
    Added,
    Removed,
    Moved,
    Refitted,
}

/// What one plan covers and another does not.
#[derive(Clone, Debug, Default)]
pub(crate) struct CoverageChange {
    pub share: f64,
    /// Each stretch of line, as the line's id and two distances along it.
    pub stretches: Vec<(usize, f64, f64)>,
    /// Each point, with its name.
    pub points: Vec<(String, [f64; 2])>,
    /// The squares that the areas' samples stand for, and their size in square metres.
    pub ground: Polygons,
    pub area: f64,
}

impl GuardChangeKind {
    pub const ALL: [Self; 4] = [Self::Added, Self::Removed, Self::Moved, Self::Refitted];

    pub fn word(self) -> &'static str {
        ["added", "removed", "moved", "refitted"][self as usize]
    }
}

impl Changes {
    pub fn names_of(&self, kind: GuardChangeKind) -> Vec<String> {
        self.guards.iter().filter(|guard| guard.kind == kind).map(|guard| guard.name.clone()).collect()
    }
}

impl ComparedPlan {
    pub(crate) fn new(name: String, siting: Siting, changes: Changes, rejected: Vec<String>) -> Self {
        let [added, removed, moved, refitted] = GuardChangeKind::ALL.map(|kind| changes.names_of(kind));
        Self {
            name,
            count: siting.guards.len(),
            cost: Some(siting.cost),
            covered: siting.covered,
            checked: siting.checked(),
            firm: siting.firm,
            added,
            removed,
            moved,
            refitted,
            rejected,
            gained: changes.gained.share,
            lost: changes.lost.share,
            siting,
            changes,
        }
    }
}

impl Comparison {
    /// Returns the job that judged the plans.
    pub fn job(&self) -> &crate::job::Job {
        self.plans[0].siting.job()
    }

    /// Returns what was read, of the job and of each plan.
    pub(crate) fn inputs(&self) -> Vec<Input> {
        let mut inputs = Vec::new();
        for input in self.plans.iter().flat_map(|plan| plan.siting.job.inputs()) {
            inputs.extend((!inputs.contains(&input)).then_some(input));
        }
        inputs
    }
}
