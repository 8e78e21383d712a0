//! The paths in a saved job. They are relative to its file and have forward slashes, so a folder can be moved to any
//! system.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use crate::options::stated::NONE;
use crate::read::{is_typed_in, split_layer};

/// GDAL reads an archive on the disk through these.
const ARCHIVES: [&str; 3] = ["/vsizip/", "/vsigzip/", "/vsitar/"];

/// After these, GDAL takes a file, a colon, and the name of a part of that file.
const CONTAINERS: [&str; 4] = ["NETCDF:", "HDF5:", "GPKG:", "ZARR:"];

/// Splits `source` into what comes before its file's path, the path, and what comes after. Returns `None` for what is
/// not a file: a URL, a database, or text such as WKT.
pub(super) fn split(source: &str) -> Option<[&str; 3]> {
    let starts_with = |start: &&str| source.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start));
    let end_of_file = split_layer(Path::new(source)).0.as_os_str().len();
    let (start, end) = match (ARCHIVES.into_iter().find(starts_with), CONTAINERS.into_iter().find(starts_with)) {
        _ if source == NONE || is_typed_in(Path::new(source)) => return None,
        (Some(archive), _) => (archive.len(), end_of_file),
        (_, Some(driver)) if source[driver.len()..].starts_with('"') => (driver.len() + 1, source.rfind('"')?),
        (_, Some(driver)) => (driver.len(), source.rfind(':')?),
        _ => (0, end_of_file),
    };
    let path = source.get(start..end)?;
    // One letter before a colon is a drive, and more are a URL's scheme or a database's driver.
    let scheme = path.split_once(':').map(|(scheme, _)| scheme);
    let is_remote = scheme.is_some_and(|scheme| scheme.len() > 1 && !scheme.contains(['/', '\\']));
    let is_a_file =
        !(path.starts_with("/vsi") || path.starts_with(['{', '<']) || is_remote && !Path::new(path).exists());
    is_a_file.then(|| [&source[..start], path, &source[end..]])
}

/// Returns the file or the folder that holds `source`, if it is on the disk. For a part of an archive, that is the archive.
pub(super) fn file_of(source: &str) -> Option<PathBuf> {
    let [before, path, _] = split(source)?;
    let archive = Path::new(path).ancestors().find(|file| before.starts_with("/vsi") && file.is_file());
    Some(archive.unwrap_or(Path::new(path)).to_owned())
}

/// Returns `source`, which is relative to `folder`, as a path that can be opened from here.
pub(super) fn resolved(source: &str, folder: &Path) -> String {
    let Some([before, path, after]) = split(source) else { return source.to_owned() };
    // A path that was typed on Windows has backslashes.
    let as_typed = folder.join(path);
    let path = if as_typed.exists() { as_typed } else { folder.join(path.replace('\\', "/")) };
    format!("{before}{}{after}", without_detours(path).display())
}

/// Returns `source`, whose path is whole, as it is saved in `folder`.
pub(super) fn relative_to(folder: &Path, source: &str) -> String {
    let Some([before, path, after]) = split(source) else { return source.to_owned() };
    let path = Path::new(path);
    // On Windows, no relative path leads to another drive.
    let from = |folder: &Path| {
        let is_on_its_drive = folder.components().next() == path.components().next();
        pathdiff::diff_paths(path, folder).filter(|_| is_on_its_drive)
    };
    // If a symbolic link leads to the folder, `..` is not the folder that it seems to be.
    let is_right = |relative: &PathBuf| {
        !relative.starts_with("..") || is_same_file(&folder.join(relative), path) || !path.exists()
    };
    let relative =
        from(&without_detours(folder.to_owned())).filter(is_right).or_else(|| from(&folder.canonicalize().ok()?));
    let text = relative.as_deref().unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    // A file with a name such as `100` or `a:b` must not read back as something else.
    let is_plain = text.contains('/')
        || (text.contains(|c: char| c.is_alphabetic()) && !text.contains([':', '(', '{']) && text != NONE);
    format!("{before}{}{text}{after}", if is_plain { "" } else { "./" })
}

/// Shortens `a/../b` to `b`, if that is the same place.
fn without_detours(path: PathBuf) -> PathBuf {
    let mut short = PathBuf::new();
    for part in path.components() {
        let leaves_a_folder = part == Component::ParentDir && short.file_name().is_some() && !short.is_symlink();
        if leaves_a_folder { _ = short.pop() } else { short.push(part) }
    }
    if short.as_os_str().is_empty() { ".".into() } else { short }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Returns whether two sources are the same text, or the same part of the same file.
pub(super) fn are_the_same(a: &str, b: &str) -> bool {
    match split(a).zip(split(b)) {
        Some((a, b)) => (a[0], a[2]) == (b[0], b[2]) && is_same_file(Path::new(a[1]), Path::new(b[1])),
        None => a == b,
    }
}

/// Returns whether `source` is what was at `before`: the same file, or one of its name if that is gone or is alike.
pub(super) fn has_only_moved(before: &str, source: &str) -> bool {
    let size_and_start = |source: &str| {
        let (file, mut start) = (std::fs::File::open(file_of(source)?).ok()?, Vec::new());
        let size = file.metadata().ok()?.len();
        file.take(1 << 20).read_to_end(&mut start).ok().map(|_| (size, start))
    };
    let is_gone = file_of(before).is_some_and(|file| !file.exists());
    let is_a_copy = || size_and_start(before).is_some_and(|before| Some(before) == size_and_start(source));
    are_the_same(before, source) || (short_name(before) == short_name(source) && (is_gone || is_a_copy()))
}

/// Returns the name of the file of `source`, without its folder.
pub(super) fn short_name(source: &str) -> &str {
    split(source).and_then(|[_, path, _]| Path::new(path).file_name()?.to_str()).unwrap_or(source)
}
