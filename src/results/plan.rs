//! What a plan says.

use std::sync::Arc;

use serde::Serialize;

use crate::job::Job;
use crate::message::Message;
use crate::options::{Namer, Sight};
use crate::profile::Profile;
use crate::sight::Side;
use crate::two_sided::Looks;

/// The guards for one line, and what they see.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The profile as it was planned, with any samples that `step` and the site rules added.
    pub profile: Profile,
    /// Where the sight lines ran: never `Auto`.
    pub sight: Sight,
    /// What is known of the cost.
    pub status: Status,
    /// The total cost of the guards. Each costs 1 unless its site says otherwise; existing ones cost 0.
    pub cost: f64,
    /// No plan that covers as much costs less. It is 0 for a layout that was only checked.
    pub lower_bound: f64,
    /// Among how many sites the guards were chosen, and so what `Optimal` is true of. It is 0 for a layout
    /// that was only checked.
    pub candidates: usize,
    /// The share of the line, or of its samples, that is seen from every side required, from 0 to 1.
    /// Ignored stretches do not count.
    pub covered: f64,
    /// All guards, existing ones too, in order along the line.
    pub guards: Vec<Guard>,
    /// What is not seen, side by side, in order along the line.
    pub blind: Vec<Blind>,
    /// What looked wrong in the input, or limits the answer.
    pub warnings: Vec<Message>,
    pub(crate) job: Arc<Job>,
    /// What `covered` is a share of: a length, or a number of samples.
    pub(crate) required: f64,
}

impl Plan {
    /// The job that made it.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// Gives the guards the next of some ids, and names those that came with no name.
    pub(crate) fn number_guards(&mut self, ids: &mut std::ops::RangeFrom<usize>, namer: &mut Namer) {
        for (guard, id) in self.guards.iter_mut().zip(ids) {
            guard.id = id;
            if !guard.is_named {
                guard.name = namer.new_name(id);
            }
        }
    }
}

/// What is known of a plan's cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Proven to be the least.
    Optimal,
    /// The plan is complete, but the search for a cheaper one did not finish.
    Feasible,
    /// The guards were given, not chosen.
    Checked,
}

/// One guard of a plan.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Guard {
    /// Its number on maps and in lists, from 1. A [`Job`](crate::Job) counts on from line to line.
    pub id: usize,
    /// The name that it came with, or else a number that no given site has.
    pub name: String,
    /// Whether it came with its name.
    #[serde(skip)]
    pub(crate) is_named: bool,
    /// The sample of [`Plan::profile`] on which it stands.
    pub index: usize,
    /// Its distance along the line.
    pub distance: f64,
    /// The elevation of the ground at its foot.
    pub elevation: f64,
    /// Its x in the line's CRS, if the profile has a place on the map.
    pub x: Option<f64>,
    /// Its y, likewise.
    pub y: Option<f64>,
    /// Which way it has to look.
    pub looks: Looks,
    /// The height of its eye above the ground.
    pub mast: f64,
    /// What it adds to the plan's cost.
    pub cost: f64,
    /// Whether it was among the `existing` guards.
    pub existing: bool,
    /// In a checked layout, whether it can go. All such guards can go together.
    pub spare: bool,
    /// How far a given point was moved to stand on the line.
    pub moved: f64,
    /// For each side, a stretch that no other guard of the plan watches, if there is one.
    pub alone: Vec<Stretch>,
    /// What it watches. For the paper's problem, where a plan may have millions of guards, this is its share of the
    /// work and not all that it sees: each edge is given to one guard on each side.
    pub watches: Vec<Stretch>,
}

impl Guard {
    /// Returns the end of a stretch that is further along the line from this guard.
    pub(crate) fn far_end_of(&self, stretch: &Stretch) -> f64 {
        if (stretch.from - self.distance).abs() > (stretch.to - self.distance).abs() {
            stretch.from
        } else {
            stretch.to
        }
    }
}

/// A part of the line, as seen from one side. With `cover samples` it stands for the samples in it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stretch {
    /// The distance at which it starts.
    pub from: f64,
    /// The distance at which it ends.
    pub to: f64,
    /// The side from which it is watched.
    pub side: Side,
}

/// A part of the line that no guard sees from one side.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Blind {
    /// The distance at which it starts.
    pub from: f64,
    /// The distance at which it ends.
    pub to: f64,
    /// The side from which it is not seen.
    pub side: Side,
    /// Why.
    pub reason: Reason,
}

/// Why a stretch is blind. It goes by the nearest sample on that side that is not too near to count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reason {
    /// The ground is missing.
    Void,
    /// The site rules allow no guard close by, and those that they allow do not see it.
    Forbidden,
    /// The samples that could see it are out of range, or within the least range.
    Range,
    /// Guards may stand close by, and ground or obstacles hide it even from them.
    Hidden,
    /// No guard of the checked layout sees it.
    Unwatched,
    /// In a siting: a candidate sees it, but the `budget` did not reach that far, or the `share` did not need it.
    Budget,
    /// In a siting: it is seen, but from fewer sites than `redundancy` asks.
    Redundancy,
    /// In a siting with `link-range`: only guards or sites that cannot be connected see it.
    Unconnected,
    /// A point or an area of a siting: it is inside a building, or under a canopy or a surface, such as an antenna that
    /// is under its own roof.
    Enclosed,
    /// A point of a siting with `target-frequency`: some sites have a sight line to it, and none has the clearance.
    Fresnel,
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["optimal", "feasible", "checked"][*self as usize])
    }
}

impl std::fmt::Display for Reason {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(
            [
                "void",
                "forbidden",
                "range",
                "hidden",
                "unwatched",
                "budget",
                "redundancy",
                "unconnected",
                "enclosed",
                "fresnel",
            ][*self as usize],
        )
    }
}
