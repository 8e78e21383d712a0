//! A plan may come from a stranger. What its job brings unasked must be text or files on the disk, and must not lead GDAL
//! to a URL or a database.

use std::path::Path;

use super::paths;
use crate::error::{Result, fail};
use crate::options::{History, Place};
use crate::read::{is_on_another_host, is_typed_in, refuse_remote_crs};

/// Refuses a source that is not on the disk, or that is a file which may send GDAL elsewhere.
pub(super) fn refuse_unless_local(source: &str) -> Result<()> {
    if is_typed_in(Path::new(source)) {
        return refuse_remote_text(source);
    }
    match paths::file_of(source).filter(|file| !is_on_another_host(file)) {
        #[cfg(feature = "gdal")]
        Some(file) => crate::dem::self_contained::require(&file),
        #[cfg(not(feature = "gdal"))]
        Some(_) => Ok(()),
        None => fail!(Input, "{source} is not a file on this computer"),
    }
}

/// Refuses WKT or GeoJSON whose CRS GDAL would fetch.
fn refuse_remote_text(text: &str) -> Result<()> {
    fn names_a_url(value: &serde_json::Value) -> bool {
        match value {
            serde_json::Value::Object(members) => {
                members.iter().any(|(key, value)| match key.eq_ignore_ascii_case("crs") {
                    true => ["://", "/vsi", "href", "url"]
                        .iter()
                        .any(|word| value.to_string().to_lowercase().contains(word)),
                    false => names_a_url(value),
                })
            }
            serde_json::Value::Array(items) => items.iter().any(names_a_url),
            _ => false,
        }
    }
    let is_remote = match text.trim_start().starts_with('{') {
        true => serde_json::from_str(text).map_or(true, |document| names_a_url(&document)),
        false => text.contains('/'),
    };
    if is_remote {
        fail!(Input, "its text may name a URL");
    }
    Ok(())
}

pub(super) fn refuse_remote_history(history: &History) -> Result<()> {
    history.rejected.iter().try_for_each(|site| match &site.place {
        Place::Point { crs: Some(crs), .. } => refuse_remote_crs(crs),
        _ => Ok(()),
    })
}
