//! Recognises names in a saved plan that would lead to another computer.

use std::path::Path;

use crate::error::{Result, fail};

/// Returns whether `file` is on a network share that the work is not being done on. Windows would log in to that host.
pub(crate) fn is_on_another_host(file: &Path) -> bool {
    let is_a_share = |path: &Path| path.to_string_lossy().replace('\\', "/").starts_with("//");
    let is_here = |here: std::path::PathBuf| here.components().next() == file.components().next() && is_a_share(&here);
    is_a_share(file) && !std::env::current_dir().is_ok_and(is_here)
}

/// Refuses a CRS that GDAL would fetch or read from a file. A code, WKT or a PROJ string passes.
pub(crate) fn refuse_remote_crs(crs: &str) -> Result<()> {
    let is_wkt = crs.trim_end().ends_with(']')
        && crs.split('[').next().is_some_and(|keyword| !keyword.contains([':', '/', '\\']));
    if crs.contains("/vsi") || (!is_wkt && crs.contains(['/', '\\'])) {
        fail!(Input, "the CRS {crs} is a URL or a file");
    }
    Ok(())
}
