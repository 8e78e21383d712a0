//! Options and sources as the flags that would give them again.

use std::path::Path;
use std::sync::Arc;

use super::Options;
use super::spec::{Kind, Spec, Topic};
use super::table::OPTIONS;
use crate::secrets::without_secrets;

/// A flag, less its hyphens, and its value. That is `None` for data that came from memory.
pub(crate) type Setting = (String, Option<Arc<str>>);

/// A path, or text that is short enough to be typed; with no secrets.
pub(crate) fn source_text(source: &Path) -> Option<Arc<str>> {
    source.to_str().filter(|text| text.len() <= 1000).map(|text| without_secrets(text).into())
}

impl Options {
    /// Those that are set, of some topics.
    pub(crate) fn settings(&self, is_wanted: impl Fn(Topic) -> bool) -> Vec<Setting> {
        let set = OPTIONS.iter().filter(|spec| is_wanted(spec.topic) && spec.is_set(self));
        // A CRS may be given by its URL.
        let shown = |spec: &Spec, text: String| if spec.kind == Kind::Crs { without_secrets(&text) } else { text };
        set.filter_map(|spec| Some((spec.name.to_owned(), Some(shown(spec, (spec.field?.text)(self)).into()))))
            .collect()
    }
}
