//! Reads an SVG that is named on the command line.

use std::path::Path;

use crate::error::Result;
use crate::import::{self, ImportedSvg, ReadAs};
use crate::monitor::Monitor;
use crate::text::{read_all, read_file};

/// Says whether a path stands for standard input or output.
pub(super) fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn read_svg(path: &Path, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    read_svg_as(path, ReadAs::Marks, monitor)
}

pub(super) fn read_svg_as(path: &Path, form: ReadAs, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    let open =
        |bytes, name: &str| import::read_as(import::unpack(bytes, name)?, name, form, monitor);
    if is_pipe(path) {
        let name = "standard input";
        open(read_all(std::io::stdin().lock(), name)?, name)
    } else {
        open(read_file(path)?, &path.display().to_string())
    }
}
