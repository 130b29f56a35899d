//! Warns of the flags that have no effect on any file that a command writes.

use crate::drawing::Drawing;
use crate::export::{Format, WriteOptions};
use crate::monitor::Monitor;

/// `written` has the format and the drawing of each file, and of standard output.
pub(super) fn warn(
    options: &WriteOptions,
    has_marks: bool,
    written: &[(Format, &Drawing)],
    monitor: &Monitor<'_>,
) {
    let writes = |wanted: &[Format]| written.iter().any(|(format, _)| wanted.contains(format));
    if options.dpi.is_some() && !writes(&[Format::Png, Format::Tiff]) {
        monitor.warn("`--dpi` has no effect without a PNG or TIFF");
    }
    if options.spot && !writes(&[Format::Pdf]) {
        monitor.warn("`--spot` has no effect without a PDF");
    }
    if has_marks && written.iter().all(|(format, _)| *format == Format::Csv) {
        monitor.warn("`--marks` has no effect on a CSV file");
    }
    if options.pause {
        // G-code stops without being asked, so it gives what the flag wants.
        if !writes(&[Format::Svg, Format::Hpgl, Format::Gcode]) {
            monitor.warn("`--pause` has no effect without an SVG, HPGL or G-code file");
        } else if written.iter().all(|(_, drawing)| drawing.layers.len() < 2) {
            monitor.warn("`--pause` has no effect, because no file has a change of pen");
        }
    }
}
