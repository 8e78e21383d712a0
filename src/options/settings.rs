//! Writes options and sources as the command-line flags that would give them again.

use std::path::Path;
use std::sync::Arc;

use super::Options;
use super::spec::{Kind, Spec, Topic};
use super::table::OPTIONS;
use crate::secrets::without_secrets;

/// A flag's name, without its leading hyphens, and its value. The value is `None` for data that came from memory.
pub(crate) type Setting = (String, Option<Arc<str>>);

/// Returns `source`, a path or inline text, with its secrets hidden. Returns `None` if it is not UTF-8, or is too long
/// to be typed.
pub(crate) fn source_text(source: &Path) -> Option<Arc<str>> {
    source.to_str().filter(|text| text.len() <= 1000).map(|text| without_secrets(text).into())
}

impl Options {
    /// Returns the settings of the options that are set, and whose topic `is_wanted`.
    pub(crate) fn settings(&self, is_wanted: impl Fn(Topic) -> bool) -> Vec<Setting> {
        let set = OPTIONS.iter().filter(|spec| is_wanted(spec.topic) && spec.is_set(self));
        // A CRS may be given by its URL.
        let shown = |spec: &Spec, text: String| if spec.kind == Kind::Crs { without_secrets(&text) } else { text };
        set.filter_map(|spec| Some((spec.name.to_owned(), Some(shown(spec, (spec.field?.text)(self)).into()))))
            .collect()
    }
}
