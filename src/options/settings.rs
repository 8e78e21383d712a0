//! Writes options and sources as the command-line flags that would give them again.

use std::path::Path;
use std::sync::Arc;

use super::Options;
use super::spec::{Kind, Spec, Topic};
use super::stated::NONE;
use super::table::OPTIONS;
use crate::secrets::without_secrets;

/// A flag's name, without its leading hyphens, and its value. The value is `None` for data that came from memory.
pub(crate) type Setting = (String, Option<Arc<str>>);

/// Returns `source`, a path or inline text, with its secrets hidden. Returns `None` if it is taken to come from memory,
/// because it is standard input, is not UTF-8, or is too long to have been typed.
pub(crate) fn source_text(source: &Path) -> Option<Arc<str>> {
    // GeoJSON is how a frame or a layer arrives, with all its attributes. Those are not for a plan to pass on.
    let is_typed = |text: &&str| text.len() <= if text.trim_start().starts_with('{') { 1000 } else { 20_000 };
    source.to_str().filter(|&text| text != "-").filter(is_typed).map(|text| without_secrets(text).into())
}

impl Options {
    /// Returns the settings of the plain options that are stated or dropped, and whose topic `is_wanted`.
    pub(crate) fn settings(&self, is_wanted: impl Fn(Topic) -> bool) -> Vec<Setting> {
        let setting = |spec: &Spec| {
            let field = spec.field?;
            let text = match (field.is_set)(self) || self.was_given_a_value(spec.name) {
                true => Some((field.text)(self)).filter(|text| !text.is_empty())?,
                false => self.was_set_to_none(spec.name).then(|| NONE.to_owned())?,
            };
            // A CRS may be given by its URL.
            let text = if spec.kind == Kind::Crs { without_secrets(&text) } else { text };
            Some((spec.name.to_owned(), Some(text.into())))
        };
        OPTIONS.iter().filter(|spec| is_wanted(spec.topic)).filter_map(setting).collect()
    }
}
