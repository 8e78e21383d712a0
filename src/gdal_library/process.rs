//! Listing the libraries that this process has loaded, on each operating system.

// A build that is linked to GDAL uses this module only to find that library's path.
#![cfg_attr(not(feature = "load-gdal"), allow(dead_code))]

use std::ffi::c_void;
use std::path::{Path, PathBuf};

/// Returns whether `file` is named as GDAL's library is, and not as one of its plugins or programs.
pub(super) fn is_gdal(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let lower = name.to_lowercase();
    let Some(rest) = lower.strip_prefix("lib").unwrap_or(&lower).strip_prefix("gdal") else { return false };
    let without_version = rest.trim_end_matches(|last: char| last.is_ascii_digit() || last == '.');
    let is_library = [".dll", ".dylib", ".so"].iter().any(|ending| without_version.ends_with(ending));
    let is_framework = name == "GDAL";
    is_framework || (is_library && rest.starts_with(|next: char| next.is_ascii_digit() || "-.".contains(next)))
}

/// Returns the path of the library that holds `function`. Returns `None` on Windows, where a function's address does
/// not tell.
pub(super) fn file_with(function: *const c_void) -> Option<PathBuf> {
    #[cfg(unix)]
    // SAFETY: zeros are a valid `Dl_info`, and any address may be asked about. The name is NULL or a C string.
    return unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        (libc::dladdr(function, &mut info) != 0).then(|| path_from(info.dli_fname)).flatten()
    };
    #[cfg(not(unix))]
    {
        let _ = function;
        None
    }
}

/// # Safety
/// `name` is NULL or a C string.
#[cfg(unix)]
unsafe fn path_from(name: *const std::ffi::c_char) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStrExt;
    // SAFETY: the caller promises a C string, and it is not NULL.
    (!name.is_null()).then(|| std::ffi::OsStr::from_bytes(unsafe { std::ffi::CStr::from_ptr(name) }.to_bytes()).into())
}

/// Returns the paths of the loaded libraries, in the order in which they were loaded.
#[cfg(all(unix, not(target_vendor = "apple")))]
pub(super) fn libraries() -> Vec<PathBuf> {
    unsafe extern "C" fn add(info: *mut libc::dl_phdr_info, _: usize, all: *mut c_void) -> std::ffi::c_int {
        // SAFETY: the system passes a library's description, and the vector that it was given.
        unsafe { (*all.cast::<Vec<PathBuf>>()).extend(path_from((*info).dlpi_name)) };
        0
    }
    let mut all: Vec<PathBuf> = Vec::new();
    // SAFETY: the vector outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut all).cast()) };
    all
}

/// Returns the paths of the loaded libraries, in the order in which they were loaded.
#[cfg(target_vendor = "apple")]
pub(super) fn libraries() -> Vec<PathBuf> {
    unsafe extern "C" {
        safe fn _dyld_image_count() -> u32;
        safe fn _dyld_get_image_name(index: u32) -> *const std::ffi::c_char;
    }
    // SAFETY: each name is a C string, or NULL if its library has gone meanwhile.
    (0.._dyld_image_count()).filter_map(|index| unsafe { path_from(_dyld_get_image_name(index)) }).collect()
}

/// Returns the paths of the loaded libraries, in the order in which they were loaded.
#[cfg(windows)]
pub(super) fn libraries() -> Vec<PathBuf> {
    use std::os::windows::ffi::OsStringExt;
    use windows_sys::Win32::System::{LibraryLoader, ProcessStatus, Threading};

    const MOST_LIBRARIES: usize = 1 << 14;
    const LONGEST_PATH: usize = 1 << 15;
    let (mut modules, mut bytes) = (vec![std::ptr::null_mut(); MOST_LIBRARIES], 0);
    // SAFETY: the array has the room that it is said to have.
    unsafe {
        let room = size_of_val(modules.as_slice()) as u32;
        ProcessStatus::K32EnumProcessModules(Threading::GetCurrentProcess(), modules.as_mut_ptr(), room, &mut bytes)
    };
    modules.truncate(bytes as usize / size_of::<usize>());
    let mut name = vec![0; LONGEST_PATH];
    let file_of = |module| {
        // SAFETY: the buffer has that room. A library that has gone meanwhile gets an empty name.
        let length = unsafe { LibraryLoader::GetModuleFileNameW(module, name.as_mut_ptr(), name.len() as u32) };
        std::ffi::OsString::from_wide(&name[..length as usize]).into()
    };
    modules.into_iter().map(file_of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gdal_is_known_by_its_name_on_every_system() {
        let unix = "libgdal.so libgdal.so.32.3.6.2 libgdal-253d08a6.so.38.3.12.4 libgdal.36.3.10.2.dylib GDAL";
        let windows = "gdal.dll GDAL310.DLL gdal-9fa6a5301668010b1474299a888c26da.dll libgdal-35.dll";
        for name in unix.split(' ').chain(windows.split(' ')) {
            assert!(is_gdal(&Path::new("lib").join(name)), "{name}");
        }
        let others =
            "gdal gdal_netCDF.so gdalalljni.dll _gdal.cpython-311.so libgdal.a gdal-config libgdal.so.32-gdb.py";
        others.split(' ').for_each(|name| assert!(!is_gdal(Path::new(name)), "{name}"));
    }
}
