//! The marks of one motif, with as much of its detail as its size can show.

use super::motif::Motif;
use crate::drawing::{Mark, MarkColouring, MarkGeometry, MarkRole};
use crate::geometry::{Path, Shape};

/// Inner lines would blot in a motif that is less than this many times `detail` across.
pub(super) const MIN_SIZE_FOR_LINES: f64 = 16.0;
/// A motif's own colours would blot below this many times `detail`.
const MIN_SIZE_FOR_COLOURS: f64 = 3.0;

pub(super) fn stroke(path: &Path, ink: &MarkColouring, role: MarkRole) -> Mark {
    Mark {
        geometry: MarkGeometry::Stroke(path.clone()),
        ink: ink.clone(),
        role,
    }
}

/// Makes the mark for a motif's area, which is also outlined unless the motif has centre lines.
pub(super) fn silhouette_mark(shape: Shape, motif: &Motif, ink: &MarkColouring) -> Mark {
    let role = if motif.centre_lines.is_some() {
        MarkRole::Area
    } else {
        MarkRole::Whole
    };
    Mark {
        geometry: MarkGeometry::Shape(shape),
        ink: ink.clone(),
        role,
    }
}

/// Returns a motif's marks at area 1, with as much detail as it can show at the given area.
pub(super) fn unit_marks(motif: &Motif, ink: &MarkColouring, area: f64, detail: f64) -> Vec<Mark> {
    if let Some(painting) = &motif.painting {
        return vec![painting.clone().into()];
    }
    let size = area.sqrt();
    let shows_lines = size >= MIN_SIZE_FOR_LINES * detail;
    let shows_colours = !motif.coloured_marks.is_empty() && size >= MIN_SIZE_FOR_COLOURS * detail;

    // Small line art loses its inner lines, as other motifs do.
    let is_small_line_art = motif.is_line_art && !shows_lines;
    let outline = match &motif.centre_lines {
        Some(lines) if !is_small_line_art => lines,
        _ => &motif.silhouette.rings,
    };

    if let Some(hatched) = &motif.hatched {
        if shows_lines && motif.hatches_inner_lines {
            return hatched.marks(ink);
        }
        if size >= MIN_SIZE_FOR_COLOURS * detail {
            return hatched.marks_without_inner_lines(outline, ink);
        }
    }
    if shows_colours && shows_lines {
        return motif.coloured_marks.clone();
    }
    if shows_colours {
        let areas = motif
            .coloured_marks
            .iter()
            .filter(|mark| mark.role == MarkRole::Area);
        let edges = outline.iter().map(|path| stroke(path, ink, MarkRole::Edge));
        return areas.cloned().chain(edges).collect();
    }

    let mut marks = vec![silhouette_mark(motif.painted_area().clone(), motif, ink)];
    if motif.centre_lines.is_some() {
        marks.extend(outline.iter().map(|path| stroke(path, ink, MarkRole::Edge)));
    }
    if shows_lines {
        let lines = motif.decoration.iter();
        marks.extend(lines.map(|path| stroke(path, ink, MarkRole::Decoration)));
    }
    marks
}
