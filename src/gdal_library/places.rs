//! Listing the places where a GDAL that is not yet loaded may be.

use std::env;
use std::path::{Path, PathBuf};

use super::process::is_gdal;

/// The numbers that the sonames of GDAL 3.6 and of its successors have, or soon will.
const SONAME_NUMBERS: std::ops::RangeInclusive<u32> = 32..=64;

/// Returns each GDAL library under `folder`, which may be a library folder, a prefix, Python's `site-packages` or
/// pyogrio itself.
pub(super) fn under(folder: &Path) -> Vec<PathBuf> {
    let inside = ["pyogrio.libs", "pyogrio/.dylibs", ".dylibs", "lib", "lib64", "bin", "Library/bin"];
    let beside = folder.ends_with("pyogrio").then(|| folder.with_extension("libs"));
    let folders = inside.map(|inner| inner.split('/').fold(folder.to_owned(), |path, part| path.join(part)));
    [folder.to_owned()].into_iter().chain(beside).chain(folders).flat_map(|folder| directly_in(&folder)).collect()
}

fn directly_in(folder: &Path) -> Vec<PathBuf> {
    newest_first(folder, |path| is_gdal(path) && path.is_file())
}

/// Returns the entries of `folder` that pass `is_wanted`, with the highest version number in a name first.
fn newest_first(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.path()).filter(|path| is_wanted(path)));
    let version = |path: &PathBuf| -> Vec<u64> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
    };
    paths.sort_by_cached_key(|path| std::cmp::Reverse((version(path), path.clone())));
    paths
}

/// Returns the paths at which the system may have a GDAL, best first. A bare name is for the system's loader to find.
pub(super) fn of_the_system() -> Vec<PathBuf> {
    let mut all = Vec::from_iter(folder_in("CONDA_PREFIX").iter().flat_map(|prefix| under(prefix)));
    if cfg!(windows) {
        all.extend(on_windows());
    } else if cfg!(target_vendor = "apple") {
        all.extend(on_macos());
    } else {
        all.extend(SONAME_NUMBERS.rev().map(|number| format!("libgdal.so.{number}").into()));
        all.push("libgdal.so".into());
    }
    all
}

/// Returns the folder that the environment `variable` names, if the path is absolute. The working folder is never
/// searched, since it holds other people's files.
fn folder_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute())
}

fn installations_of_qgis(programs: &Path) -> Vec<PathBuf> {
    newest_first(programs, |path| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("QGIS")))
}

fn on_windows() -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let on_path = env::split_paths(&path).filter(|folder| folder.is_absolute());
    // Any user may make a folder at the top of a drive, so OSGeo4W is not guessed to be there.
    let qgis = folder_in("ProgramFiles").map(|programs| installations_of_qgis(&programs)).unwrap_or_default();
    let installed = folder_in("OSGEO4W_ROOT").into_iter().chain(qgis).map(|root| root.join("bin"));
    on_path.chain(installed).flat_map(|folder| directly_in(&folder)).collect()
}

fn on_macos() -> Vec<PathBuf> {
    // These folders belong to Homebrew on Arm and on Intel, to MacPorts, and to the GDAL framework.
    let folders = ["/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib", "/Library/Frameworks/GDAL.framework"];
    let in_qgis = installations_of_qgis(Path::new("/Applications"))
        .into_iter()
        .flat_map(|qgis| ["Contents/Frameworks", "Contents/MacOS/lib"].map(|inner| qgis.join(inner)));
    folders.map(PathBuf::from).into_iter().chain(in_qgis).flat_map(|folder| directly_in(&folder)).collect()
}
