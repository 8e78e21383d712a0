//! The calls that choose a GDAL, and say which one is in use.

use std::ffi::c_char;
use std::path::Path;

use super::boundary::{call, give_text, text};
use super::enums::tguard_status;
use crate::gdal_library::{gdal, offer_gdal_folder};

/// The version of the GDAL in use, such as "3.6.2", and the file of its library. Either may be NULL. Free each with
/// `tguard_string_free`. Any thread may call this.
///
/// A library that was built from source is linked to one GDAL. A ready-made one looks for it when it is first needed,
/// which may be now. If it finds none, the status is UNSUPPORTED, and the error says what to install.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_gdal_in_use(version: *mut *mut c_char, path: *mut *mut c_char) -> tguard_status {
    call(|| {
        let gdal = gdal()?;
        let outputs = [(version, gdal.version), (path, gdal.path.to_string_lossy().into_owned())];
        // SAFETY: the header's contract.
        outputs
            .into_iter()
            .filter(|(out, _)| !out.is_null())
            .try_for_each(|(out, value)| unsafe { give_text(out, || Ok(value)) })
    })
}

/// Adds a folder in which to look for GDAL, for a program that ships one. It comes after the GDAL that
/// TERRAINGUARD_GDAL names and the host's own, and before the system's. Once a GDAL is in use, this has no effect.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_gdal_add_folder(folder: *const c_char) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe { text(folder, "folder") }.map(|folder| offer_gdal_folder(Path::new(folder))))
}
