//! Writing a file so that it appears whole or not at all.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, fail};

/// The files that go with a `.shp`. Stale ones must not outlive it.
const SHAPEFILE_PARTS: [&str; 9] = ["shx", "dbf", "prj", "cpg", "qix", "qpj", "sbn", "sbx", "shp"];

/// A folder beside the target, in which it is written first. Dropping it leaves no trace.
pub(super) struct Staging {
    /// The target, as the user named it.
    pub name: String,
    target: PathBuf,
    /// The files that will be replaced or removed.
    doomed: Vec<PathBuf>,
    folder: tempfile::TempDir,
}

impl Staging {
    pub fn new(path: &Path, shapefile: bool) -> Result<Self> {
        let name = path.display().to_string();
        // A link stays a link, and what it points to is replaced.
        let target = if path.exists() { fs::canonicalize(path) } else { std::path::absolute(path) }
            .map_err(|cause| Error::io(&name, cause))?;
        if let Ok(existing) = target.metadata() {
            if !existing.is_file() {
                fail!(Io, "cannot write {name}: it is not an ordinary file");
            }
            if existing.permissions().readonly() {
                fail!(Io, "cannot write {name}: it is read-only");
            }
        }
        let beside = |ending: &str| PathBuf::from(format!("{}{ending}", target.display()));
        if beside("-wal").exists() {
            fail!(Io, "cannot write {name}: another program has it open; close it there, or choose another name");
        }
        let parent = target.parent().unwrap_or(Path::new("."));
        if !parent.is_dir() {
            fail!(Io, "cannot write {name}: there is no folder {}", parent.display());
        }
        let folder = tempfile::Builder::new()
            .prefix(".terrainguard-")
            .tempdir_in(parent)
            .map_err(|cause| Error::io(format_args!("cannot write {name}"), cause))?;
        let parts = SHAPEFILE_PARTS.iter().filter(|_| shapefile).map(|part| target.with_extension(part));
        let doomed = parts.chain([target.clone()]).filter(|path| path.exists()).collect();
        Ok(Self { name, target, doomed, folder })
    }

    /// Where to write.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join(self.target.file_name().unwrap_or_default())
    }

    /// Fails if finishing would destroy `input`.
    pub fn protect(&self, input: &Path) -> Result<()> {
        if self.doomed.iter().any(|doomed| input.is_file() && same_file::is_same_file(doomed, input).unwrap_or(false)) {
            fail!(Input, "writing {} would overwrite the input {}; choose another name", self.name, input.display());
        }
        Ok(())
    }

    /// Moves what was written into place.
    pub fn commit(self) -> io::Result<()> {
        let mut written =
            fs::read_dir(self.folder.path())?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        written.sort_by_key(|path| *path == self.path());
        let targets: Vec<PathBuf> =
            written.iter().map(|path| self.target.with_file_name(path.file_name().unwrap_or_default())).collect();
        for (path, target) in written.iter().zip(&targets) {
            fs::File::options().write(true).open(path)?.sync_all()?;
            if let Ok(old) = target.metadata() {
                fs::set_permissions(path, old.permissions())?;
            }
        }
        written.iter().zip(&targets).try_for_each(|(path, target)| fs::rename(path, target))?;
        self.doomed
            .iter()
            .filter(|stale| !targets.contains(stale) && **stale != self.target)
            .try_for_each(fs::remove_file)
    }
}
