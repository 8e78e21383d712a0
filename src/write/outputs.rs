//! The outputs of one run, which are all written before any replaces an old file.

use std::path::Path;

use super::Writer;
use crate::error::{Error, Result, fail};

impl Writer<'_> {
    /// Completes several outputs. All are written before any is moved into place. One that fails does not stop the others,
    /// and the error names each that is not saved.
    pub fn finish_all(writers: impl IntoIterator<Item = Self>) -> Result<()> {
        let written = Vec::from_iter(writers.into_iter().map(|writer| (writer.old_file(), writer.stage())));
        let (count, mut failures) = (written.len(), Vec::new());
        for (old_file, staged) in written {
            let saved = staged.and_then(|staging| staging.map_or(Ok(()), super::staging::Staging::commit));
            failures.extend(saved.err().map(|error| (error, old_file)));
        }
        let Some((first, _)) = failures.first() else { return Ok(()) };
        let mut words = Vec::from_iter(failures.iter().map(|(error, _)| error.message().draft()));
        words.extend(
            failures.iter().filter_map(|(_, old_file)| Some(format!("{} is still the old file", old_file.as_ref()?))),
        );
        words.extend((failures.len() < count).then(|| "the other outputs are saved".to_owned()));
        Err(Error::new(first.kind(), words.join("; ")))
    }

    /// Tells this writer that the same run writes `path` too. Outputs of one name then share one job file.
    pub fn beside(&mut self, path: impl AsRef<Path>) -> Result<()> {
        if self.is_for(path.as_ref()) {
            fail!(Argument, "two outputs name the same file, {}", path.as_ref().display());
        }
        self.other_outputs.push(path.as_ref().to_owned());
        Ok(())
    }
}
