//! Cells and creases as marks.

use std::sync::Arc;

use kurbo::{Affine, Line, Rect};

use super::cells::Division;
use super::partition::{Partition, corners};
use super::settings::{Colouring, ExpandingSettings};
use super::{ExpandingSystem, shading};
use crate::drawing::{
    Artwork, Colour, Ink, Mark, MarkRole, PaintKind, Primitive, SvgLayer, SvgPaint,
};
use crate::geometry::{OccupancyGrid, Path, Shape};
use crate::source::SourceContext;

fn stroke(line: Line) -> Primitive {
    Primitive::Stroke(Path::through(vec![line.p0, line.p1]))
}

/// A border that would only thicken an earlier one is left out.
pub(super) fn cells(
    division: Division,
    system: &ExpandingSystem,
    settings: &ExpandingSettings,
    to_page: Affine,
    context: SourceContext<'_>,
) -> Vec<Mark> {
    let Division { cells, borders } = division;
    let deepest = cells
        .iter()
        .map(|cell| cell.depth)
        .max()
        .unwrap_or(1)
        .max(2);
    let by_depth = |depth: usize| depth.saturating_sub(1) as f32 / (deepest - 1) as f32;
    let tones = match settings.colouring {
        Colouring::Depth => cells.iter().map(|cell| by_depth(cell.depth)).collect(),
        Colouring::Traps => shading::ranks(&cells, system, to_page),
    };
    let areas = cells.iter().zip(tones).map(|(cell, tone)| Mark {
        primitive: Primitive::Shape(cell.shape()),
        ink: Ink::Tone(tone),
        role: MarkRole::Area,
    });
    let frame = to_page.transform_rect_bbox(system.view);
    let mut crowd = OccupancyGrid::new(frame, (context.detail * 0.7).max(frame.width() / 4000.0));
    let borders = borders
        .into_iter()
        .filter(|&(_, line)| crowd.admit_whole(line));
    areas
        .chain(borders.map(|(depth, line)| Mark {
            primitive: stroke(line),
            ink: Ink::Tone(by_depth(depth)),
            role: MarkRole::Edge,
        }))
        .collect()
}

/// The first round, as seen from the side that is folded in.
pub(super) fn creases(
    partition: &Partition,
    settings: &ExpandingSettings,
    frame: Rect,
) -> Vec<Mark> {
    let layers = [
        ("valley", Colour::rgb(0, 0, 255)),
        ("mountain", Colour::rgb(255, 0, 0)),
        ("edge", Colour::BLACK),
    ];
    let ink = |i: usize| {
        Ink::Paint(Arc::new(SvgPaint {
            colour: layers[i].1,
            layer: Some(SvgLayer {
                index: i,
                label: layers[i].0.into(),
            }),
            kind: PaintKind::Fill { opaque: false },
        }))
    };
    let creases = partition
        .creases
        .iter()
        .map(|crease| Mark::new(stroke(crease.line), ink(crease.is_mountain.into())));
    let edge = Mark::new(
        Primitive::Stroke(
            Shape::polygon(&corners(settings.sides(), settings.size))
                .rings
                .remove(0),
        ),
        ink(2),
    );
    let mut sheet = Artwork {
        marks: creases.chain([edge]).collect(),
    };
    sheet.transform(Affine::FLIP_Y);
    sheet.fit(frame);
    sheet.marks
}
