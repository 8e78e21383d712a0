//! Writes a file by way of a temporary folder, so that the file appears whole or not at all.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, fail};

/// The extensions of a Shapefile's parts. When a `.shp` is replaced, none of its old parts may remain.
const SHAPEFILE_PARTS: [&str; 9] = ["shx", "dbf", "prj", "cpg", "qix", "qpj", "sbn", "sbx", "shp"];

/// A temporary folder beside the target file, in which that file is written first. Dropping it leaves no trace.
pub(super) struct Staging {
    /// The target, as the user named it.
    pub name: String,
    target: PathBuf,
    /// The files that will be replaced or removed.
    replaced: Vec<PathBuf>,
    folder: tempfile::TempDir,
}

impl Staging {
    pub fn new(path: &Path, shapefile: bool) -> Result<Self> {
        let name = path.display().to_string();
        // A symbolic link stays a link, and the file that it points to is replaced.
        let target = match fs::read_link(path) {
            Ok(_) if path.exists() => fs::canonicalize(path),
            Ok(absent) => std::path::absolute(path.with_file_name("").join(absent)),
            Err(_) => std::path::absolute(path),
        };
        let target = target.map_err(|cause| Error::io(&name, cause))?;
        // After a colon, Windows would write a hidden stream of some other file.
        let file_name = target.file_name().unwrap_or_default().to_string_lossy();
        if let Some(barred) = file_name.chars().find(|&character| cfg!(windows) && r#"<>:"|?*"#.contains(character)) {
            fail!(Io, "cannot write {name}: Windows allows no {barred} in a file's name");
        }
        if let Ok(existing) = target.metadata() {
            if !existing.is_file() {
                fail!(Io, "cannot write {name}: it is not an ordinary file");
            }
            if existing.permissions().readonly() {
                fail!(Io, "cannot write {name}: it is read-only");
            }
        }
        let beside = |ending: &str| PathBuf::from(format!("{}{ending}", target.display()));
        // SQLite would play an old journal into the new file.
        if let Some(journal) = ["-wal", "-journal"].map(beside).into_iter().find(|journal| journal.exists()) {
            fail!(
                Io,
                "cannot write {name}: another program has it open, or has left {}; close it there, or choose another name",
                journal.display()
            );
        }
        let parent = target.parent().unwrap_or(Path::new("."));
        if !parent.is_dir() {
            fail!(Io, "cannot write {name}: there is no folder {}", parent.display());
        }
        let folder = tempfile::Builder::new()
            .prefix(".terrainguard-")
            .tempdir_in(parent)
            .map_err(|cause| Error::io(format_args!("cannot write {name}"), cause))?;
        // GDAL looks for each part with its extension in lower case and in upper case.
        let endings = SHAPEFILE_PARTS.iter().flat_map(|part| [part.to_string(), part.to_uppercase()]);
        let parts = endings.filter(|_| shapefile).map(|ending| target.with_extension(ending));
        let replaced = Vec::from_iter(parts.chain([target.clone()]).filter(|path| path.exists()));
        refuse_if_open(&replaced).map_err(|cause| Error::io(format_args!("cannot write {name}"), cause))?;
        Ok(Self { name, target, replaced, folder })
    }

    /// Returns whether `self` and `other` would replace the same file.
    pub fn clashes_with(&self, other: &Self) -> bool {
        let folder = |staging: &Self| staging.target.parent().and_then(|parent| parent.canonicalize().ok());
        let [this_name, other_name] = [self, other].map(|staging| {
            let name = staging.target.file_name().unwrap_or_default().to_string_lossy();
            if cfg!(any(windows, target_vendor = "apple")) { name.to_lowercase() } else { name.into_owned() }
        });
        this_name == other_name && folder(self) == folder(other)
    }

    /// Returns the path to write to, in the temporary folder.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join(self.target.file_name().unwrap_or_default())
    }

    /// Fails if finishing would destroy `input`.
    pub fn protect(&self, input: &Path) -> Result<()> {
        if self
            .replaced
            .iter()
            .any(|replaced| input.is_file() && same_file::is_same_file(replaced, input).unwrap_or(false))
        {
            fail!(Input, "writing {} would overwrite the input {}; choose another name", self.name, input.display());
        }
        Ok(())
    }

    /// Moves what was written into place.
    pub fn commit(self) -> io::Result<()> {
        let mut written =
            fs::read_dir(self.folder.path())?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        written.sort_by_key(|path| self.destination(path) == self.target);
        let targets: Vec<PathBuf> = written.iter().map(|path| self.destination(path)).collect();
        for (path, target) in written.iter().zip(&targets) {
            fs::File::options().write(true).open(path)?.sync_all()?;
            if let Ok(old) = target.metadata() {
                fs::set_permissions(path, old.permissions())?;
            }
        }
        // A file that another program has opened since `new` would stop the renames with a Shapefile half replaced.
        refuse_if_open(&[&targets[..], &self.replaced].concat())?;
        written.iter().zip(&targets).try_for_each(|(path, target)| fs::rename(path, target))?;
        // On a file system that ignores letter case, a stale name may be the name of a new file.
        let is_new = |path: &Path| targets.iter().any(|target| same_file::is_same_file(target, path).unwrap_or(false));
        self.replaced.iter().filter(|stale| stale.exists() && !is_new(stale)).try_for_each(fs::remove_file)
    }

    /// Returns the final path of the file `written`. GDAL gives a Shapefile's parts lower-case extensions, whatever it
    /// is asked for.
    fn destination(&self, written: &Path) -> PathBuf {
        let [ending, wanted] = [written, &self.target].map(|path| path.extension().unwrap_or_default());
        let beside = self.target.with_file_name(written.file_name().unwrap_or_default());
        match (ending.eq_ignore_ascii_case(wanted), wanted == "SHP") {
            (true, _) => beside.with_extension(wanted),
            (false, true) => beside.with_extension(ending.to_ascii_uppercase()),
            (false, false) => beside,
        }
    }
}

/// Fails if a program has one of `files` open, because Windows will not replace an open file.
#[cfg(windows)]
fn refuse_if_open(files: &[PathBuf]) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARING_VIOLATION: i32 = 32;
    let is_open = |file: &PathBuf| {
        let alone = fs::File::options().read(true).share_mode(0).open(file);
        alone.is_err_and(|cause| cause.raw_os_error() == Some(SHARING_VIOLATION))
    };
    // A virus scanner holds a new file for a moment.
    let is_still_open = |file: &PathBuf| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        is_open(file)
    };
    let Some(held) = files.iter().find(|file| is_open(file) && (0..5).all(|_| is_still_open(file))) else {
        return Ok(());
    };
    let name = held.file_name().unwrap_or_default().display();
    Err(io::Error::other(format!("another program has {name} open; close it there, or choose another name")))
}

#[cfg(not(windows))]
fn refuse_if_open(_: &[PathBuf]) -> io::Result<()> {
    Ok(())
}
