//! Reads an SVG that is named on the command line.

use std::path::Path;

use crate::error::Result;
use crate::import::{self, ImportedSvg};
use crate::monitor::Monitor;
use crate::text::{read_all, read_file};

/// Says whether a path stands for standard input or output.
pub(super) fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn read_svg(path: &Path, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    if is_pipe(path) {
        let name = "standard input";
        import::open(read_all(std::io::stdin().lock(), name)?, name, monitor)
    } else {
        import::open(read_file(path)?, &path.display().to_string(), monitor)
    }
}
