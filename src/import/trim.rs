//! Takes away what should not be drawn: a backdrop, what lies off the page, and what is hidden.

use kurbo::{Rect, Shape as _};
use rayon::prelude::*;

use super::ImportedSvg;
use crate::drawing::{Colour, Ink, Mark, MarkRole, PaintKind, Primitive};
use crate::geometry::{Occluders, Shape, Stencil};
use crate::monitor::Monitor;

/// What is meant to lie on the page's edge may pass it by this share of the page, in usvg's single precision, and by
/// this many millimetres, where its numbers were rounded.
const ROUNDING: [f64; 2] = [1e-6, 0.01];

impl ImportedSvg {
    /// Makes the paper of a fill that covers the whole page from behind everything else.
    pub fn drop_backdrop(&mut self, monitor: &Monitor<'_>) {
        let page = self.size.to_rect().inset(-1e-3 * self.size.min_side());
        let is_backdrop = |mark: &&Mark| match (&mark.primitive, mark.role) {
            (Primitive::Shape(Shape { rings, .. }), MarkRole::Whole) if rings.len() == 1 => {
                let bounds = rings[0].bounds();
                bounds.contains_rect(page)
                    && rings[0].to_bezpath().area().abs() > 0.999 * bounds.area()
            }
            _ => false,
        };
        let marks = &mut self.artwork.marks;
        let count = marks
            .iter()
            .take_while(is_backdrop)
            .count()
            .min(marks.len().saturating_sub(1));
        if let Some(Mark {
            ink: Ink::Own(svg_paint),
            ..
        }) = marks.drain(..count).next_back()
        {
            if matches!(svg_paint.paint, PaintKind::Fill { opaque: true }) {
                self.paper = svg_paint.colour;
            }
            monitor.warn(format!(
                "the {} backdrop is taken to be the paper, and is left out",
                svg_paint.colour
            ));
        }
    }

    /// Leaves out fills that only blank the paper, unless there is nothing else.
    pub fn drop_fills_of(&mut self, paper: Colour, monitor: &Monitor<'_>) {
        let blank = |mark: &Mark| {
            mark.ink
                .svg_paint()
                .is_some_and(|it| it.colour == paper && !matches!(it.paint, PaintKind::Stroke(_)))
        };
        let marks = &mut self.artwork.marks;
        if marks.iter().any(blank) && !marks.iter().all(blank) {
            marks.retain(|mark| !blank(mark));
            monitor.warn(format!(
                "fills in the paper's colour, {paper}, are not drawn; on another paper, set `style.paper` to its colour"
            ));
        }
    }

    /// Cuts off what lies outside the page. The cut itself is not outlined.
    pub fn crop(&mut self, monitor: &Monitor<'_>) {
        let (page, slack) = (
            self.size.to_rect(),
            ROUNDING[0] * self.size.max_side() + ROUNDING[1],
        );
        let on_page = |bounds: Option<Rect>| {
            bounds.is_none_or(|bounds| page.inset(slack).contains_rect(bounds))
        };
        if on_page(self.artwork.bounds()) {
            return;
        }
        let (stencil, mut kept) = (Stencil::from(page), Vec::new());
        for mark in std::mem::take(&mut self.artwork.marks) {
            match on_page(mark.primitive.bounds()) {
                true => kept.push(mark),
                false => kept.extend(mark.within(&stencil)),
            }
        }
        self.artwork.marks = kept;
        monitor.warn(format!(
            "{} reaches past the edge of the page, and is cropped there",
            self.name
        ));
    }

    /// Removes lines that lie behind later opaque fills. With `areas`, fills are cut too; without, only their edges stay.
    pub fn occlude(&mut self, areas: bool) {
        let marks = std::mem::take(&mut self.artwork.marks);
        let opaque = marks.iter().enumerate().filter_map(|(height, mark)| {
            match (&mark.primitive, paint(mark)) {
                (Primitive::Shape(shape), Some(PaintKind::Fill { opaque: true })) => {
                    Some((height, shape))
                }
                _ => None,
            }
        });
        let covers = Occluders::new(&opaque.collect::<Vec<_>>());
        let showing = |(height, mark): (usize, Mark)| {
            mark.trimmed(
                |path| covers.cut(path, height),
                |shape| areas.then(|| covers.clip(shape, height))?,
            )
        };
        self.artwork.marks = marks
            .into_par_iter()
            .enumerate()
            .flat_map_iter(showing)
            .collect();
    }
}

fn paint(mark: &Mark) -> Option<PaintKind> {
    mark.ink.svg_paint().map(|svg_paint| svg_paint.paint)
}
