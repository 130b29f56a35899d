//! Where files go.

use std::path::{Path, PathBuf};

use crate::atomic_file::AtomicFile;
use crate::error::{Error, Result};

pub(super) fn make_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|cause| {
        Error::input(format!(
            "cannot make the folder {}: {cause}",
            path.display()
        ))
    })
}

/// Refuses a file that cannot be written, or that the command reads.
pub(super) fn check_target(path: &Path, inputs: &[PathBuf], help: &str) -> Result<()> {
    AtomicFile::check(path)?;
    if path.canonicalize().is_ok_and(|path| {
        inputs
            .iter()
            .flat_map(|input| input.canonicalize())
            .any(|input| input == path)
    }) {
        return Err(Error::input(format!(
            "{} is an input, and would be replaced",
            path.display()
        ))
        .with_help(help));
    }
    Ok(())
}

/// `star-1-navy.svg`, or else `star-1-navy-2.svg`, and so on.
pub(super) fn for_pen(path: &Path, label: &str, is_taken: impl Fn(&Path) -> bool) -> PathBuf {
    let [stem, extension] =
        [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().to_string_lossy());
    let safe = |c: char| {
        if c.is_alphanumeric() || "._".contains(c) {
            c
        } else {
            '-'
        }
    };
    let label: String = label
        .chars()
        .filter(|&c| c != '#')
        .take(40)
        .map(safe)
        .collect();
    numbered(&format!("{stem}-{label}"), &extension)
        .map(|name| path.with_file_name(name))
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}

fn numbered(stem: &str, extension: &str) -> impl Iterator<Item = PathBuf> {
    (1..).map(move |n: u32| {
        if n == 1 {
            format!("{stem}.{extension}")
        } else {
            format!("{stem}-{n}.{extension}")
        }
        .into()
    })
}

/// `star.svg`, or else `star-2.svg`, and so on.
pub(super) fn free_name(input: &Path, extension: &str) -> PathBuf {
    let stem = input.file_stem().unwrap_or_default().to_string_lossy();
    numbered(&stem, extension)
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_default()
}
