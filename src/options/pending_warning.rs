//! Warnings that are issued or dropped only when a job starts, because a source may be read once and then serve several
//! jobs.

use super::Options;
use super::spec::Operation;
use super::table::OPTIONS;

#[derive(Clone, Debug)]
pub(crate) struct PendingWarning {
    pub warning: String,
    /// The jobs to which the warning applies, because their answers could be affected.
    pub operations: &'static [Operation],
    pub unless: Unless,
}

/// The condition under which a pending warning is dropped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unless {
    Never,
    /// The named option has this value.
    Is(&'static str, f64),
    /// New guards get no cameras.
    HasNoCameras,
    /// The named option is set.
    Has(&'static str),
}

impl PendingWarning {
    pub fn new(warning: String, operations: &'static [Operation]) -> Self {
        Self { warning, operations, unless: Unless::Never }
    }

    /// Returns the texts of the `pending_warnings` that apply to `operation` with these `options`.
    pub fn standing<'a>(
        pending_warnings: &'a [Self],
        operation: Operation,
        options: &'a Options,
    ) -> impl Iterator<Item = String> {
        let number = |name: &str| (OPTIONS.iter().find(|spec| spec.name == name)?.field?.number)(options);
        let stands = move |pending_warning: &&Self| match pending_warning.unless {
            Unless::Never => true,
            Unless::Is(name, value) => number(name).is_none_or(|given| (given - value).abs() > 1e-6 * value.abs()),
            Unless::HasNoCameras => options.has_cameras(),
            Unless::Has(name) => !OPTIONS.iter().any(|spec| spec.name == name && spec.is_set(options)),
        };
        pending_warnings
            .iter()
            .filter(move |pending_warning| pending_warning.operations.contains(&operation))
            .filter(stands)
            .map(|pending_warning| pending_warning.warning.clone())
    }
}
