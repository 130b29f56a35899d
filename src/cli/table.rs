//! Formats tables, and the lengths and times in them, for a terminal.

/// One very long cell, such as a pen's name from an SVG, must not pad every other row to its width.
const MAX_COLUMN_WIDTH: usize = 200;

/// Lines up rows of cells. The first `left_aligned` columns are aligned left, and the rest right.
pub(super) fn format_table<const N: usize>(rows: &[[String; N]], left_aligned: usize) -> String {
    let mut widths = [0; N];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().min(MAX_COLUMN_WIDTH).max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let width = widths[column];
            if column < left_aligned {
                line += &format!("{cell:<width$}  ");
            } else {
                line += &format!("{cell:>width$}  ");
            }
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

pub(super) fn format_length(millimetres: f64) -> String {
    if millimetres < 1000.0 {
        format!("{millimetres:.1} mm")
    } else {
        format!("{:.2} m", millimetres / 1000.0)
    }
}

pub(super) fn format_duration(seconds: f64) -> String {
    let minutes = (seconds / 60.0).round() as u64;
    match minutes {
        0..2 => format!("{seconds:.0} s"),
        2..60 => format!("{minutes} min"),
        _ => format!("{} h {} min", minutes / 60, minutes % 60),
    }
}
