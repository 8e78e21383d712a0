//! Telling a GDAL that this crate loaded where its data files are. A GDAL that the host loaded is left as it is.

use std::ffi::{CStr, CString};
use std::path::{Path, PathBuf};
use std::ptr::null;

/// The possible folders of GDAL's data and of PROJ's, relative to the parent of the library's folder.
const IN_A_WHEEL: [[&str; 2]; 2] = [["pyogrio/gdal_data", "pyogrio/proj_data"], ["gdal_data", "proj_data"]];
const IN_A_PREFIX: [[&str; 2]; 2] = [["share/gdal", "share/proj"], ["apps/gdal/share/gdal", "share/proj"]];

/// Points the GDAL at `library` to the data files, and in a wheel the certificates, that were installed with it.
pub(super) fn configure(library: &Path) {
    let Some(root) = library.parent().and_then(Path::parent) else { return };
    let find = |layouts: [[&str; 2]; 2]| {
        let mut folders = layouts.into_iter().map(|layout| layout.map(|inner| root.join(inner)));
        folders.find(|[gdal, proj]| gdal.is_dir() && proj.join("proj.db").is_file())
    };
    if let Some([gdal, proj]) = find(IN_A_WHEEL) {
        // The environment may name the data of another PROJ, such as PostGIS's, which this one cannot read.
        set(c"GDAL_DATA", gdal);
        search_for_proj_data_in(proj);
        // A wheel's GDAL looks for certificates where the system that built it keeps them.
        let certificates = root.join("certifi/cacert.pem");
        if certificates.is_file() && ![c"GDAL_CURL_CA_BUNDLE", c"CURL_CA_BUNDLE", c"SSL_CERT_FILE"].iter().any(is_set) {
            set(c"GDAL_CURL_CA_BUNDLE", certificates);
        }
    } else if let Some([gdal, proj]) = find(IN_A_PREFIX) {
        // Outside Windows, GDAL knows its prefix.
        if cfg!(windows) && !is_set(&c"GDAL_DATA") {
            set(c"GDAL_DATA", gdal);
        }
        if !super::proj_database::is_readable() {
            search_for_proj_data_in(proj);
        }
    }
}

fn c_path(path: PathBuf) -> CString {
    CString::new(path.to_string_lossy().into_owned()).unwrap_or_default()
}

fn is_set(name: &&CStr) -> bool {
    // SAFETY: the name is a C string, and the default may be NULL.
    !unsafe { gdal_sys::CPLGetConfigOption(name.as_ptr(), null()) }.is_null()
}

fn set(name: &CStr, path: PathBuf) {
    // SAFETY: both are C strings, which GDAL copies.
    unsafe { gdal_sys::CPLSetConfigOption(name.as_ptr(), c_path(path).as_ptr()) };
}

fn search_for_proj_data_in(folder: PathBuf) {
    let folder = c_path(folder);
    // SAFETY: the list ends in NULL, and GDAL copies it.
    unsafe { gdal_sys::OSRSetPROJSearchPaths([folder.as_ptr(), null()].as_ptr()) };
}
