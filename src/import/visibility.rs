//! Removes what should not be drawn: a backdrop, what lies off the page, and what is hidden.

use kurbo::{Rect, Shape as _};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ImportedSvg;
use crate::drawing::{Colour, Mark, MarkGeometry, MarkRole, PaintKind};
use crate::geometry::{Occluders, Stencil};
use crate::monitor::Monitor;

/// Ink on the page's edge may pass it by this share of the page, as usvg works in single precision.
const RELATIVE_EDGE_TOLERANCE: f64 = 1e-6;
/// It may pass the edge by this many more millimetres, as the file's numbers were rounded.
const EDGE_TOLERANCE_MM: f64 = 0.01;
/// A backdrop may stop short of the page's edge by this share of the page's shorter side.
const BACKDROP_GAP: f64 = 1e-3;
/// A shape counts as a rectangle if it fills more than this share of its bounding box.
const RECTANGLE_COVERAGE: f64 = 0.999;

/// What becomes of a rectangle that fills a file's page behind the rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Backdrop {
    Drop,
    Keep,
}

impl ImportedSvg {
    /// Leaves out a backdrop unless it is to be kept, and says so if the user has not chosen.
    /// `how_to_keep` is the key or flag that would keep it.
    pub fn drop_backdrop(
        &mut self,
        choice: Option<Backdrop>,
        how_to_keep: Option<&str>,
        monitor: &Monitor<'_>,
    ) {
        if choice != Some(Backdrop::Keep)
            && let Some(colour) = self.take_backdrop()
            && choice.is_none()
        {
            let help = how_to_keep.map_or(String::new(), |it| format!("; `{it}` keeps it"));
            monitor.warn(format!(
                "the {colour} backdrop is taken to be the paper, and is left out{help}"
            ));
        }
    }

    /// Removes the fills that cover the whole page from behind everything else. If the topmost of
    /// them is opaque, its colour becomes that of the paper. Returns that topmost colour.
    fn take_backdrop(&mut self) -> Option<Colour> {
        let marks = self.artwork.marks.iter();
        let backdrops = marks.take_while(|mark| self.is_page_fill(mark)).count();
        let marks = &mut self.artwork.marks;
        // The last mark always stays, since a file of one rectangle is a drawing of it.
        let count = backdrops.min(marks.len().saturating_sub(1));
        let topmost = marks.drain(..count).next_back()?;
        let colour = topmost.ink.svg_paint()?.colour;
        if is_opaque_fill(&topmost) {
            self.paper = colour;
        }
        Some(colour)
    }

    /// Tells whether a mark is a filled rectangle, without a stroke, that covers the page.
    pub fn is_page_fill(&self, mark: &Mark) -> bool {
        let MarkGeometry::Shape(shape) = &mark.geometry else {
            return false;
        };
        let [ring] = &shape.rings[..] else {
            return false;
        };
        let gap = BACKDROP_GAP * self.size.min_side();
        let page = self.size.to_rect().inset(-gap);
        let bounds = ring.bounds();
        mark.role == MarkRole::Whole
            && !page.is_zero_area()
            && bounds.contains_rect(page)
            && ring.to_bezpath().area().abs() > RECTANGLE_COVERAGE * bounds.area()
    }

    /// Leaves out fills in the paper's colour, unless there is nothing else to draw.
    pub fn drop_fills_of(&mut self, paper: Colour, monitor: &Monitor<'_>) {
        let is_blank = |mark: &Mark| {
            mark.ink.svg_paint().is_some_and(|svg_paint| {
                svg_paint.colour == paper && matches!(svg_paint.kind, PaintKind::Fill { .. })
            })
        };
        let marks = &mut self.artwork.marks;
        if marks.iter().any(is_blank) && !marks.iter().all(is_blank) {
            marks.retain(|mark| !is_blank(mark));
            monitor.warn(format!(
                "fills in the paper's colour, {paper}, are not drawn; \
                 on another paper, set `style.paper` to its colour"
            ));
        }
    }

    /// Cuts off what lies outside the page. The cut itself is not outlined.
    pub fn crop(&mut self, monitor: &Monitor<'_>) {
        let page = self.size.to_rect();
        if page.is_zero_area() || self.holds_all_ink() {
            return;
        }
        let stencil = Stencil::from(page);
        for mark in std::mem::take(&mut self.artwork.marks) {
            if mark.geometry.bounds().is_none_or(|it| self.is_on_page(it)) {
                self.artwork.marks.push(mark);
            } else {
                self.artwork.marks.extend(mark.clipped_to(&stencil));
            }
        }
        self.note_cropping(monitor);
    }

    /// Records that ink was cut off, and says how to keep it.
    pub fn note_cropping(&mut self, monitor: &Monitor<'_>) {
        self.is_cropped = true;
        monitor.warn(format!(
            "{} reaches past the edge of the page, and is cropped there; {}",
            self.name, self.cropping_help
        ));
    }

    pub fn holds_all_ink(&self) -> bool {
        self.artwork.bounds().is_none_or(|it| self.is_on_page(it))
    }

    pub(super) fn is_on_page(&self, bounds: Rect) -> bool {
        let tolerance = RELATIVE_EDGE_TOLERANCE * self.size.max_side() + EDGE_TOLERANCE_MM;
        self.size.to_rect().inset(tolerance).contains_rect(bounds)
    }

    /// Removes what lies behind later opaque fills. With `keep_areas`, the visible part of each
    /// fill stays; without it, only its visible edges do.
    pub fn occlude(&mut self, keep_areas: bool) {
        let marks = std::mem::take(&mut self.artwork.marks);
        let occluders = opaque_fills_of(marks.iter().enumerate());
        let visible_parts = |(z_index, mark): (usize, Mark)| {
            let cut_line = |path| occluders.cut(path, z_index);
            let clip_area = |shape| {
                if keep_areas {
                    occluders.clip(shape, z_index)
                } else {
                    None
                }
            };
            mark.clipped_with(cut_line, clip_area)
        };
        self.artwork.marks = marks
            .into_par_iter()
            .enumerate()
            .flat_map_iter(visible_parts)
            .collect();
    }
}

/// Indexes the opaque fills among some marks, each of which is given after its height.
pub(super) fn opaque_fills_of<'a>(marks: impl Iterator<Item = (usize, &'a Mark)>) -> Occluders {
    let mut fills = Vec::new();
    for (height, mark) in marks {
        if let MarkGeometry::Shape(shape) = &mark.geometry
            && is_opaque_fill(mark)
        {
            fills.push((height, shape));
        }
    }
    Occluders::new(&fills)
}

fn is_opaque_fill(mark: &Mark) -> bool {
    mark.ink
        .svg_paint()
        .is_some_and(|svg_paint| svg_paint.kind == PaintKind::Fill { opaque: true })
}
