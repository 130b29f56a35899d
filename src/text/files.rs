//! Reads a whole file or stream, up to a limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};

/// The largest file that is read, in bytes.
pub(crate) const MAX_FILE_BYTES: u64 = 512 << 20;

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|cause| unreadable(&name, cause))?;
    if file
        .metadata()
        .is_ok_and(|metadata| metadata.len() > MAX_FILE_BYTES)
    {
        return Err(too_large(&name));
    }
    read_all(file, &name)
}

/// Reads to the end, but no further than the limit: pipes and devices state no length.
pub(crate) fn read_all(reader: impl Read, name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|cause| unreadable(name, cause))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        Err(too_large(name))
    } else {
        Ok(bytes)
    }
}

fn unreadable(name: &str, cause: std::io::Error) -> Error {
    Error::input(format!("cannot read {name}: {cause}"))
        .with_help("check the path, and that it names a readable file")
        .caused_by(cause)
}

fn too_large(name: &str) -> Error {
    Error::input(format!(
        "{name} is larger than the limit of {} MiB",
        MAX_FILE_BYTES >> 20
    ))
    .with_help("split it into smaller files")
}
