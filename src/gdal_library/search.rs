//! Choosing a GDAL at run time. The first of these that works is used:
//!
//! 1. The GDAL that `TERRAINGUARD_GDAL` names. If that does not work, no other is tried.
//! 2. A GDAL that the host has loaded, if it has the usual drivers.
//! 3. A GDAL in a folder that the program has offered. The Python package offers pyogrio's.
//! 4. The system's GDAL.
//! 5. The host's GDAL, with whatever drivers it has.
//!
//! In QGIS, only QGIS's own GDAL is used.

use std::path::{Path, PathBuf};

use libloading::Library;

use super::{Gdal, data_files, drivers, functions, places, process, version_info};
use crate::error::{Result, error, fail};

const NAMING_VARIABLE: &str = "TERRAINGUARD_GDAL";

/// GDAL 3.6, as GDAL numbers its versions.
const OLDEST: u32 = 3_060_000;

const WHAT_TO_INSTALL: &str = "Install GDAL (apt install gdal-bin, conda install libgdal-core, brew install gdal, or \
    QGIS on Windows), or pip install pyogrio, which holds one. If it is installed, set TERRAINGUARD_GDAL to its \
    library, or to its folder";

/// A library, which may be a GDAL. It is never unloaded, since GDAL leaves code to run when a thread ends.
struct FoundLibrary {
    library: &'static Library,
    path: PathBuf,
    is_the_hosts: bool,
}

/// The libraries that were found and cannot be used, each with the reason.
#[derive(Default)]
struct Refusals(Vec<(PathBuf, String)>);

pub(super) fn find(offered: &[PathBuf]) -> Result<Gdal> {
    let (loaded, mut refusals) = (process::libraries(), Refusals::default());
    let of_the_host = || loaded.iter().filter(|path| process::is_gdal(path)).filter_map(|path| already_loaded(path));

    if let Some(qgis) = loaded.iter().find(|path| is_qgis(path)) {
        // Outside Windows, a library also gives the functions of the libraries that it is linked to.
        let of_qgis = already_loaded(qgis).filter(FoundLibrary::has_gdal).or_else(|| of_the_host().next());
        let gdal = of_qgis.and_then(|of_qgis| refusals.start(&of_qgis));
        return gdal.ok_or_else(|| error!(Unsupported, "terrainguard needs a QGIS with GDAL 3.6 or later{refusals}"));
    }

    if let Some(named) = std::env::var_os(NAMING_VARIABLE).filter(|named| !named.is_empty()).map(PathBuf::from) {
        // The Command Prompt's `set` keeps the quotes.
        let named = named.to_str().map_or(named.clone(), |text| text.trim_matches('"').into());
        let whole = std::path::absolute(&named).unwrap_or_else(|_| named.clone());
        let paths = if whole.is_dir() { places::under(&whole) } else { vec![whole] };
        let Some(gdal) = refusals.first_that_works(paths) else {
            let remedy = "set it to GDAL's library, or to the folder that holds that, or unset it";
            fail!(Unsupported, "{NAMING_VARIABLE} is {}, where no usable GDAL is{refusals}; {remedy}", named.display());
        };
        return Ok(gdal);
    }

    // If the program is linked to a GDAL, every later library would get that GDAL's functions in place of its own. So
    // the linked GDAL is used, whatever its drivers.
    if let Some(gdal) = linked_to_the_program().and_then(|linked| refusals.start(&linked)) {
        return Ok(gdal);
    }
    let complete = of_the_host().find_map(|found| refusals.start(&found).filter(|_| drivers::has_usual_drivers()));
    complete
        .or_else(|| refusals.first_that_works(offered.iter().flat_map(|folder| places::under(folder))))
        .or_else(|| refusals.first_that_works(places::of_the_system()))
        .or_else(|| of_the_host().find_map(|found| found.start().ok()))
        .ok_or_else(|| {
            let need = "rasters, vector files and CRSs need GDAL 3.6 or later, and none was found";
            error!(Unsupported, "{need}{refusals}. {WHAT_TO_INSTALL}")
        })
}

fn is_qgis(library: &Path) -> bool {
    let name = library.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_start_matches("lib").split('.').next() == Some("qgis_core")
}

impl Refusals {
    fn start(&mut self, found: &FoundLibrary) -> Option<Gdal> {
        found.start().map_err(|reason| self.add(&found.path, &reason)).ok()
    }

    fn first_that_works(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Option<Gdal> {
        paths.into_iter().find_map(|path| match already_loaded(&path).map_or_else(|| load(&path), Ok) {
            Ok(found) => self.start(&found),
            Err(cause) => {
                let reason = reason_for(&cause);
                // Most of the bare names that are tried match no file. The loader's message then starts with the name.
                let is_a_wrong_guess = path.is_relative() && reason.starts_with(&format!("{}:", path.display()));
                if !is_a_wrong_guess {
                    self.add(&path, &format!("does not load: {reason}"));
                }
                None
            }
        })
    }

    fn add(&mut self, path: &Path, reason: &str) {
        // One library has several names.
        let is_known =
            |(known, _): &(PathBuf, _)| known == path || same_file::is_same_file(known, path).unwrap_or(false);
        if !self.0.iter().any(is_known) {
            self.0.push((path.to_owned(), reason.to_owned()));
        }
    }
}

impl std::fmt::Display for Refusals {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let each = Vec::from_iter(self.0.iter().map(|(path, reason)| format!("{} {reason}", path.display())));
        if each.is_empty() { Ok(()) } else { write!(f, " ({})", each.join("; ")) }
    }
}

/// Returns the reason why a library did not load. On Windows the reason is the source of `cause`.
fn reason_for(cause: &libloading::Error) -> String {
    let reason = std::error::Error::source(cause).map_or_else(|| cause.to_string(), ToString::to_string);
    match reason.contains("libstdc++") {
        true => format!("{reason}; put the libstdc++.so.6 that is beside it in LD_PRELOAD"),
        false => reason.replace("%1", "it"),
    }
}

impl FoundLibrary {
    fn new(library: impl Into<Library>, path: &Path, is_the_hosts: bool) -> Self {
        let library: &'static Library = Box::leak(Box::new(library.into()));
        let file = functions::address_in(library, "GDALVersionInfo").and_then(|address| process::file_with(address));
        Self { library, path: file.unwrap_or_else(|| path.to_owned()), is_the_hosts }
    }

    fn has_gdal(&self) -> bool {
        functions::address_in(self.library, "GDALVersionInfo").is_some()
    }

    /// Points all calls at this GDAL, and makes it ready. An error is worded to follow the library's path in a message.
    fn start(&self) -> std::result::Result<Gdal, String> {
        if !self.has_gdal() {
            return Err("is not GDAL".into());
        }
        let missing = functions::bind_to(self.library);
        let version = version_info(c"RELEASE_NAME");
        if !version_info(c"VERSION_NUM").parse().is_ok_and(|number: u32| number >= OLDEST) {
            return Err(format!("is GDAL {version}, which is too old"));
        }
        if let Some(function) = missing.first() {
            return Err(format!("is GDAL {version}, but lacks the function {function}"));
        }
        if !self.is_the_hosts {
            data_files::configure(&self.path);
        }
        drivers::register();
        Ok(Gdal { version, path: self.path.clone() })
    }
}

#[cfg(unix)]
use unix::{already_loaded, linked_to_the_program, load};
#[cfg(windows)]
use windows::{already_loaded, linked_to_the_program, load};

#[cfg(unix)]
mod unix {
    use libloading::os::unix::{Library, RTLD_LAZY, RTLD_LOCAL};

    use super::{FoundLibrary, Path};

    pub fn linked_to_the_program() -> Option<FoundLibrary> {
        Some(FoundLibrary::new(Library::this(), Path::new(""), true)).filter(FoundLibrary::has_gdal)
    }

    pub fn already_loaded(path: &Path) -> Option<FoundLibrary> {
        // SAFETY: nothing is loaded, so no code runs.
        let library = unsafe { Library::open(Some(path), RTLD_LAZY | libc::RTLD_NOLOAD) };
        library.ok().map(|library| FoundLibrary::new(library, path, true))
    }

    pub fn load(path: &Path) -> Result<FoundLibrary, libloading::Error> {
        // If the program is linked to a GDAL, a second GDAL must be told to prefer its own functions.
        #[cfg(target_env = "gnu")]
        let apart = if linked_to_the_program().is_some() { libc::RTLD_DEEPBIND } else { 0 };
        #[cfg(not(target_env = "gnu"))]
        let apart = 0;
        // SAFETY: the file is named as GDAL is, or the user has named it, and GDAL's start-up code asks nothing of us.
        let library = unsafe { Library::open(Some(path), RTLD_LAZY | RTLD_LOCAL | apart) }?;
        Ok(FoundLibrary::new(library, path, false))
    }
}

#[cfg(windows)]
mod windows {
    use libloading::os::windows::{LOAD_WITH_ALTERED_SEARCH_PATH, Library};

    use super::{FoundLibrary, Path};

    /// Returns `None`. Each DLL says which DLL each of its functions comes from, so two GDALs never mix.
    pub fn linked_to_the_program() -> Option<FoundLibrary> {
        None
    }

    pub fn already_loaded(path: &Path) -> Option<FoundLibrary> {
        Library::open_already_loaded(path).ok().map(|library| FoundLibrary::new(library, path, true))
    }

    pub fn load(path: &Path) -> Result<FoundLibrary, libloading::Error> {
        // SAFETY: the file is named as GDAL is, or the user has named it, and GDAL's start-up code asks nothing of us.
        // With this flag, the DLLs that it needs are looked for beside it.
        let library = unsafe { Library::load_with_flags(path, LOAD_WITH_ALTERED_SEARCH_PATH) }?;
        Ok(FoundLibrary::new(library, path, false))
    }
}
