//! Tools that know nothing of terrain.

pub(crate) mod formula;
pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod progress;
pub(crate) mod spans;
