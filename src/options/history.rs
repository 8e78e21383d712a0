//! What a plan remembers of the rounds before it, and where a saved plan keeps its job.

use std::path::PathBuf;

use super::Site;

/// What the earlier rounds of a plan have settled.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// Tells the job that some guards were saved with from a later one in the same file. It survives edits by hand.
    pub id: Option<String>,
    /// The id of the plan that the job kept guards from.
    pub kept_from: Option<String>,
    /// The greatest number that any guard has had as its name.
    pub last_name: usize,
    /// The guards that were rejected. No new guard stands near them.
    pub rejected: Vec<Site>,
}

/// Where the job of a saved plan is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum JobReference {
    /// The guards name this job file, or this GeoPackage. It must still have the job of their `id`.
    File { path: PathBuf, id: Option<String> },
    /// The plan holds this TOML or JSON, whose paths are relative to `folder`.
    Text { text: String, folder: PathBuf },
    /// The plan is JSON from before plans had jobs, and this is its `model`.
    Model(serde_json::Value),
    /// The plan is from before plans had jobs, and says nothing of its own.
    Absent,
}
