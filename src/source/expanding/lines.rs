//! Draws the cells with their borders, or the crease pattern.

use std::sync::Arc;

use kurbo::{Affine, Line, Rect};

use super::cells::{CellBorder, Subdivision};
use super::partition::Partition;
use super::regular_polygon::corners;
use super::settings::{CellColouring, ExpandingSettings};
use super::system::ExpandingSystem;
use super::tones;
use crate::drawing::{
    Artwork, Colour, LaserHint, Mark, MarkColouring, MarkGeometry, MarkRole, Opacity, PaintKind,
    SvgLayer, SvgPaint,
};
use crate::geometry::{OccupancyGrid, Path, Shape};
use crate::source::SourceContext;

/// Borders closer than this share of `detail` would run together.
const BORDER_SPACING: f64 = 0.7;
/// This limit bounds the memory that the test for crowding takes.
const MAX_GRID_CELLS_ACROSS: f64 = 4000.0;

fn stroke(line: Line) -> MarkGeometry {
    MarkGeometry::Stroke(Path::through(vec![line.p0, line.p1]))
}

/// Draws each cell as an area, and each border that would not merely thicken an earlier one.
pub(super) fn draw_cells(
    subdivision: Subdivision,
    system: &ExpandingSystem,
    settings: &ExpandingSettings,
    to_page: Affine,
    context: SourceContext<'_>,
) -> Vec<Mark> {
    let Subdivision { cells, borders } = subdivision;
    let max_depth = cells.iter().map(|cell| cell.depth).fold(2, usize::max);
    let tone_of_depth = |depth: usize| depth.saturating_sub(1) as f32 / (max_depth - 1) as f32;
    let cell_tones = match settings.colouring {
        CellColouring::Depth => cells.iter().map(|cell| tone_of_depth(cell.depth)).collect(),
        CellColouring::Traps => tones::ranks(&cells, system, to_page),
    };

    let mut marks = Vec::with_capacity(cells.len());
    for (cell, tone) in cells.iter().zip(cell_tones) {
        marks.push(Mark {
            geometry: MarkGeometry::Shape(cell.shape()),
            ink: MarkColouring::Tone(tone),
            role: MarkRole::Area,
        });
    }

    let frame = to_page.transform_rect_bbox(system.view);
    for border in uncrowded(borders, frame, context.detail) {
        marks.push(Mark {
            geometry: stroke(border.line),
            ink: MarkColouring::Tone(tone_of_depth(border.depth)),
            role: MarkRole::Edge,
        });
    }
    marks
}

/// Draws the borders alone, with the first pen.
pub(super) fn draw_borders(borders: Vec<CellBorder>, frame: Rect, detail: f64) -> Vec<Mark> {
    let mark = |border: CellBorder| Mark::new(stroke(border.line), MarkColouring::Tone(0.0));
    uncrowded(borders, frame, detail)
        .into_iter()
        .map(mark)
        .collect()
}

fn uncrowded(mut borders: Vec<CellBorder>, frame: Rect, detail: f64) -> Vec<CellBorder> {
    let spacing = (detail * BORDER_SPACING).max(frame.width() / MAX_GRID_CELLS_ACROSS);
    let mut occupancy = OccupancyGrid::new(frame, spacing);
    borders.retain(|border| occupancy.admit_whole(border.line));
    borders
}

fn layer_ink(index: usize, name: &str, colour: Colour, laser: LaserHint) -> MarkColouring {
    MarkColouring::Paint(Arc::new(SvgPaint {
        colour,
        layer: Some(SvgLayer {
            index,
            label: name.into(),
        }),
        kind: PaintKind::Fill { opaque: false },
        opacity: Opacity::FULL,
        laser: Some(laser),
    }))
}

/// Draws the creases of one round of folds, as seen from the side that is folded in.
pub(super) fn draw_creases(
    partition: &Partition,
    settings: &ExpandingSettings,
    frame: Rect,
) -> Vec<Mark> {
    let mut marks = Vec::new();
    for crease in &partition.creases {
        let ink = if crease.is_mountain {
            layer_ink(1, "mountain", Colour::rgb(255, 0, 0), LaserHint::Score)
        } else {
            layer_ink(0, "valley", Colour::rgb(0, 0, 255), LaserHint::Score)
        };
        marks.push(Mark::new(stroke(crease.line), ink));
    }
    let mut sheet = Shape::polygon(&corners(settings.sides(), settings.size));
    let outline = MarkGeometry::Stroke(sheet.rings.remove(0));
    marks.push(Mark::new(
        outline,
        layer_ink(2, "edge", Colour::BLACK, LaserHint::Cut),
    ));

    let mut artwork = Artwork { marks };
    artwork.transform(Affine::FLIP_Y);
    artwork.fit(frame);
    artwork.marks
}
