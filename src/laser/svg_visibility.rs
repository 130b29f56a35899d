//! Finds what is left of each job of an SVG, once its marks have their hints.
//!
//! Paint hides only what has the same job, and bare paint hides engraving. A contour is never
//! opened lightly, because an open line gets no kerf and has no inside.

use kurbo::Rect;
use rayon::prelude::*;

use super::svg_jobs::{hint_of, is_outlined, own_job, paint_kind};
use crate::drawing::{LaserHint, Mark, MarkGeometry, MarkRole, PaintKind};
use crate::geometry::{FillRule, Occluders, Path, PolygonSet, Shape, Stencil, union};
use crate::import::ImportedSvg;
use crate::monitor::Monitor;
use crate::style::Style;

/// A stroke up to this many millimetres wide is followed. A CSS pixel, 0.265 mm, is within it.
const HAIRLINE_WIDTH: f64 = 0.3;
/// A line to cut or score may pass the page's edge by this many millimetres, and stay whole.
const MAX_OVERHANG: f64 = 1.0;
/// A line that comes no deeper than this many millimetres under a fill runs along its edge.
const EDGE_DEPTH: f64 = 0.05;
/// Curves are followed to within this many millimetres.
const TOLERANCE: f64 = 0.004;

/// How an SVG's marks are to hide each other.
#[derive(Clone, Copy)]
pub(crate) struct HidingOptions<'a> {
    pub style: &'a Style,
    /// How much the file will be enlarged, which decides what is a hairline.
    pub scale: f64,
    /// Whether the user asked for hidden lines to be removed.
    pub occlude: bool,
}

/// Turns wide strokes to be engraved into areas, and removes what is hidden or bare.
pub(crate) fn remove_hidden(
    file: &mut ImportedSvg,
    options: HidingOptions<'_>,
    monitor: &Monitor<'_>,
) {
    let marks = &mut file.artwork.marks;
    let pens = options.style.pens();
    // Our own files have been through this once, and must come back as they are.
    let is_untouched = |mark: &Mark| match paint_kind(mark) {
        Some(PaintKind::Stroke(stroke)) => stroke.width <= HAIRLINE_WIDTH.max(pens[0].width) + 1e-3,
        _ => mark.role == MarkRole::Whole,
    };
    let is_own = |mark: &Mark| own_job(mark, &pens).is_some() && is_untouched(mark);
    if marks.iter().all(|it| is_own(it) && hint_of(it).is_some()) {
        return;
    }

    marks
        .par_iter_mut()
        .for_each(|mark| widen(mark, options.scale));
    let covers = JobOccluders::new(marks, options.occlude, monitor);
    let outlined: Vec<bool> = (0..marks.len()).map(|i| is_outlined(marks, i)).collect();
    *marks = std::mem::take(marks)
        .into_par_iter()
        .enumerate()
        .filter(|&(height, _)| !outlined[height])
        .flat_map_iter(|(height, mark)| covers.visible_parts(mark, height))
        .collect();
}

/// Turns a wide stroke that is engraved or bare into the area that it paints.
fn widen(mark: &mut Mark, scale: f64) {
    if matches!(hint_of(mark), None | Some(LaserHint::Engrave))
        && let Some(PaintKind::Stroke(stroke)) = paint_kind(mark)
        && stroke.width * scale > HAIRLINE_WIDTH + 1e-6
        && let MarkGeometry::Stroke(path) = &mark.geometry
    {
        // A stroke's outline crosses itself inside each corner.
        let area = union(&[stroke.painted_area(path, TOLERANCE / scale)]);
        mark.geometry = MarkGeometry::Shape(area);
    }
}

/// The areas that hide lower marks, for each kind of mark.
struct JobOccluders {
    engraving: Occluders,
    cut_shapes: Occluders,
    cut_lines: LineOccluders,
    scored_lines: LineOccluders,
}

impl JobOccluders {
    fn new(marks: &[Mark], occlude: bool, monitor: &Monitor<'_>) -> Self {
        let is_cut = |hint| matches!(hint, Some(LaserHint::Cut | LaserHint::CutByDefault));
        let is_by_colour = marks.iter().any(|it| hint_of(it) == Some(LaserHint::Cut));

        // Even a translucent fill hides the engraving below, so that no place is burnt twice.
        let engraved = areas(marks, |_, mark| hint_of(mark) == Some(LaserHint::Engrave));
        let bare = areas(marks, |_, mark| hint_of(mark).is_none() && is_opaque(mark));
        let engraving = Occluders::new(&[&engraved[..], &bare[..]].concat());

        let mut cut_areas = areas(marks, |_, mark| is_cut(hint_of(mark)) && is_opaque(mark));
        let mut holes = bare;
        if !cut_areas.is_empty() && !engraved.is_empty() {
            // White that touches the engraving is a part of that picture, and no hole in the plate.
            let picture: Vec<_> = engraved.iter().map(|&(_, shape)| (1, shape)).collect();
            let picture = Occluders::new(&picture);
            holes.retain(|(_, shape)| !overlaps(shape, &picture));
        }
        if is_by_colour {
            // A white shape with a stroke is whatever its stroke makes it.
            holes.retain(|&(height, _)| {
                let is_fill = matches!(paint_kind(&marks[height]), Some(PaintKind::Fill { .. }));
                is_fill && marks[height].role == MarkRole::Whole
            });
            warn_of_holes(&cut_areas, &holes, monitor);
        }
        cut_areas.append(&mut holes);

        // A file that has chosen its jobs has all of its lines cut, as in a laser's own program.
        let line_covers = |hint: LaserHint| {
            if !occlude {
                return LineOccluders::new(&[]);
            }
            LineOccluders::new(&areas(marks, |index, mark| {
                let stroke = marks.get(index + 1).filter(|_| mark.role == MarkRole::Area);
                is_opaque(mark)
                    && (hint_of(mark) == Some(hint) || stroke.and_then(hint_of) == Some(hint))
            }))
        };
        let has_lines_cut_by_default = marks.iter().any(|mark| {
            hint_of(mark) == Some(LaserHint::CutByDefault)
                && matches!(mark.geometry, MarkGeometry::Stroke(_))
        });
        let cut_lines = if has_lines_cut_by_default {
            LineOccluders::new(&cut_areas)
        } else {
            line_covers(LaserHint::Cut)
        };
        Self {
            engraving,
            cut_shapes: Occluders::new(&cut_areas),
            cut_lines,
            scored_lines: line_covers(LaserHint::Score),
        }
    }

    fn visible_parts(&self, mark: Mark, height: usize) -> Vec<Mark> {
        let Some(hint) = hint_of(&mark) else {
            return Vec::new();
        };
        let cut_line = |path| match hint {
            LaserHint::Engrave => self.engraving.cut(path, height),
            LaserHint::Score => self.scored_lines.cut(path, height),
            LaserHint::Cut | LaserHint::CutByDefault => self.cut_lines.cut(path, height),
            LaserHint::CutInPlace => vec![path],
        };
        let MarkGeometry::Shape(shape) = mark.geometry else {
            return mark.clipped_with(cut_line, Some);
        };
        let visible = match hint {
            LaserHint::Engrave => self.engraving.clip(shape, height),
            LaserHint::Cut | LaserHint::CutByDefault => self.cut_shapes.clip(shape, height),
            // As lines, these can be cropped without a score along the page's edge.
            LaserHint::Score | LaserHint::CutInPlace => {
                let lines = shape.rings.into_iter().flat_map(cut_line);
                let to_mark = |path| Mark::new(MarkGeometry::Stroke(path), mark.ink.clone());
                return lines.map(to_mark).collect();
            }
        };
        let to_mark = |shape| Mark {
            geometry: MarkGeometry::Shape(shape),
            ink: mark.ink,
            role: MarkRole::Area,
        };
        visible.map(to_mark).into_iter().collect()
    }
}

/// Lists the wanted shapes with their heights.
fn areas(marks: &[Mark], is_wanted: impl Fn(usize, &Mark) -> bool) -> Vec<(usize, &Shape)> {
    let mut areas = Vec::new();
    for (height, mark) in marks.iter().enumerate() {
        if let MarkGeometry::Shape(shape) = &mark.geometry
            && is_wanted(height, mark)
        {
            areas.push((height, shape));
        }
    }
    areas
}

fn is_opaque(mark: &Mark) -> bool {
    paint_kind(mark) != Some(PaintKind::Fill { opaque: false })
}

/// Tells whether any of the occluders above height 0 hides some of a shape.
fn overlaps(shape: &Shape, occluders: &Occluders) -> bool {
    let area_of = |shape: &Shape| PolygonSet::of(shape, TOLERANCE).shape().area();
    match occluders.clip(shape.clone(), 0) {
        Some(visible) => visible != *shape && area_of(&visible) < 0.99 * area_of(shape),
        None => true,
    }
}

fn warn_of_holes(plates: &[(usize, &Shape)], holes: &[(usize, &Shape)], monitor: &Monitor<'_>) {
    let holes = Occluders::new(holes);
    let is_pierced = |&(height, plate): &(usize, &Shape)| {
        holes.clip(plate.clone(), height).as_ref() != Some(plate)
    };
    if plates.iter().any(is_pierced) {
        monitor.warn(
            "white on a fill that is cut makes a hole; to engrave it instead, add \
             `--set laser.jobs.white=engrave`",
        );
    }
}

/// Fills that hide the lines under them, but spare a line that only runs along their edge, as
/// where two parts touch.
struct LineOccluders {
    whole: Occluders,
    shrunk: Occluders,
}

impl LineOccluders {
    fn new(fills: &[(usize, &Shape)]) -> Self {
        let shrink = |shape| PolygonSet::of(shape, TOLERANCE).inset(EDGE_DEPTH, TOLERANCE);
        let shrunk: Vec<Shape> = fills.par_iter().map(|it| shrink(it.1).shape()).collect();
        let heights = fills.iter().map(|&(height, _)| height);
        Self {
            whole: Occluders::new(fills),
            shrunk: Occluders::new(&heights.zip(&shrunk).collect::<Vec<_>>()),
        }
    }

    fn cut(&self, path: Path, height: usize) -> Vec<Path> {
        let pieces = self.shrunk.cut(path.clone(), height);
        if pieces == std::slice::from_ref(&path) {
            return pieces;
        }
        self.whole.cut(path, height)
    }
}

/// Cuts off what lies outside the page. A contour on the page's edge stays whole, and one that
/// reaches well past it is closed along it.
pub(crate) fn crop(file: &mut ImportedSvg, monitor: &Monitor<'_>) {
    let page = file.size.to_rect();
    if page.is_zero_area() {
        return;
    }
    let stencil = Stencil::from(page);
    let mut is_cropped = false;
    for mark in std::mem::take(&mut file.artwork.marks) {
        if stays_whole(&mark, page) {
            file.artwork.marks.push(mark);
            continue;
        }
        is_cropped = true;
        let is_cut = matches!(
            hint_of(&mark),
            Some(LaserHint::Cut | LaserHint::CutByDefault)
        );
        match mark.geometry {
            MarkGeometry::Stroke(path) if is_cut && path.is_closed() && !path.is_dot() => {
                let inside = stencil.clip(Shape {
                    rings: vec![path],
                    rule: FillRule::EvenOdd,
                });
                for ring in inside.into_iter().flat_map(|shape| shape.rings) {
                    let contour = Mark::new(MarkGeometry::Stroke(ring), mark.ink.clone());
                    file.artwork.marks.push(contour);
                }
            }
            _ => file.artwork.marks.extend(mark.clipped_to(&stencil)),
        }
    }
    if is_cropped {
        file.note_cropping(monitor);
    }
}

fn stays_whole(mark: &Mark, page: Rect) -> bool {
    let overhang = match hint_of(mark) {
        // This much is only the rounding of the file's numbers.
        Some(LaserHint::Engrave) => 0.01,
        _ => MAX_OVERHANG,
    };
    let bounds = mark.geometry.bounds();
    bounds.is_none_or(|bounds| page.inset(overhang).contains_rect(bounds))
}
