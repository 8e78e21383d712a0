//! Reads the bytes of a table, and decodes them as text.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, fail};
use crate::support::memory;

/// A table may have at most this many bytes.
const MAX_BYTES: u64 = 4 << 30;

pub(super) fn read(path: &Path, name: &str) -> Result<Vec<u8>> {
    let failed = |cause| Error::io(name, cause);
    let (source, size): (Box<dyn Read>, u64) = match path == Path::new("-") {
        true => (Box::new(std::io::stdin()), 0),
        false => std::fs::File::open(path)
            .and_then(|file| Ok((file.metadata()?.len(), file)))
            .map(|(size, file)| (Box::new(file) as _, size))
            .map_err(failed)?,
    };
    let mut bytes = Vec::new();
    if size <= MAX_BYTES {
        memory::reserve(&mut bytes, size as usize)?;
        source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if size.max(bytes.len() as u64) > MAX_BYTES {
        fail!(TooLarge, "{name} is over {} GiB, which is the limit for a table", MAX_BYTES >> 30);
    }
    Ok(bytes)
}

/// Decodes `bytes`, and turns every line ending into `\n`.
pub(super) fn text(bytes: Vec<u8>) -> Result<String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        fail!(Input, "this is a workbook or an archive, not a text table; save it as CSV");
    }
    // Without a byte order mark, UTF-16 is recognised by the zero byte in each digit.
    let zeros = |half: usize| bytes.iter().take(512).skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    let most = bytes.len().min(512) / 4;
    let unmarked = [(UTF_16BE, 0), (UTF_16LE, 1)]
        .into_iter()
        .find(|&(_, half)| zeros(half) > most)
        .map(|(encoding, _)| (encoding, 0));
    let convert = |encoding: &'static Encoding, bytes: &[u8]| -> Result<String> {
        memory::headroom(3 * bytes.len())?;
        Ok(encoding.decode_without_bom_handling(bytes).0.into_owned())
    };
    let mut text = match Encoding::for_bom(&bytes).or(unmarked) {
        Some((encoding, mark)) => convert(encoding, &bytes[mark..])?,
        None => String::from_utf8(bytes).or_else(|error| convert(WINDOWS_1252, error.as_bytes()))?,
    };
    if text.contains('\r') {
        memory::headroom(4 * text.len())?;
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Old programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\0') {
        fail!(Input, "this is not a text table in UTF-8, UTF-16 or Windows-1252");
    }
    Ok(text)
}
