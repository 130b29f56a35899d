//! How an artwork looks: tones and colours become pens, and shapes become outlines, fills or hatching.

mod hatch;
mod own;
mod settings;
mod tones;

use hatch::Area;
use own::OwnPens;
pub(crate) use settings::{ShapeMode, Style};
use tones::ToneScale;

use crate::drawing::{Artwork, Colour, Drawing, Layer, Mark, MarkRole, Page, Primitive, SvgPaint};
use crate::error::{Result, UnderKey};
use crate::geometry::Path;
use crate::monitor::Monitor;

impl Style {
    /// A layer for each pen that has something to draw.
    pub fn apply(&self, artwork: Artwork, page: Page, monitor: &Monitor<'_>) -> Result<Drawing> {
        let (pens, shapes, hatch) = (
            self.pens(),
            self.shapes(),
            self.hatch.clone().unwrap_or_default(),
        );
        let scale = ToneScale::new(self.tones, &artwork, pens.len());
        let keeps_colours = self.own_colours.unwrap_or(true);
        let mut layers = Vec::new();
        if !keeps_colours
            || artwork
                .marks
                .iter()
                .any(|mark| mark.ink.svg_paint().is_none())
        {
            layers.extend(
                (1..)
                    .zip(&pens)
                    .map(|(number, pen)| Layer::new(number, pen.clone())),
            );
        }
        let shows = |mark: &Mark| match mark.role {
            MarkRole::Whole => true,
            MarkRole::Area => shapes != ShapeMode::Outline,
            MarkRole::Edge => {
                shapes == ShapeMode::Outline || (shapes == ShapeMode::Hatch && hatch.outline)
            }
            MarkRole::Decoration => shapes == ShapeMode::Outline,
        };
        let svg_paints = artwork
            .marks
            .iter()
            .filter(|mark| shows(mark))
            .filter_map(|mark| mark.ink.svg_paint());
        let own =
            keeps_colours.then(|| OwnPens::new(svg_paints, self.widths(), &mut layers, monitor));
        let own_layer = |svg_paint: &SvgPaint| match &own {
            Some(own) => own.layer(svg_paint),
            None => svg_paint.colour.nearest(pens.iter().map(|pen| pen.colour)),
        };

        let mut hatched = Vec::new();
        for Mark {
            primitive,
            ink,
            role,
        } in artwork.marks.into_iter().filter(shows)
        {
            let (tones, own) = (ink.tones(), ink.svg_paint().map(own_layer));
            let pen_at = |i: usize| own.unwrap_or_else(|| scale.pen(tones[i.min(tones.len() - 1)]));
            match primitive {
                Primitive::Dots(dots) => {
                    dots.into_iter()
                        .enumerate()
                        .for_each(|(i, dot)| layers[pen_at(i)].paths.push(Path::at(dot)));
                }
                Primitive::Stroke(path) if tones.len() == 1 => layers[pen_at(0)].paths.push(path),
                Primitive::Stroke(path) => {
                    let mut first = 0;
                    for run in tones.chunk_by(|&a, &b| scale.pen(a) == scale.pen(b)) {
                        layers[pen_at(first)]
                            .paths
                            .push(path.slice(first..=first + run.len()));
                        first += run.len();
                    }
                }
                Primitive::Shape(shape) => match shapes {
                    ShapeMode::Outline | ShapeMode::Cut => {
                        layers[pen_at(0)].paths.extend(shape.rings)
                    }
                    ShapeMode::Solid => layers[pen_at(0)].fills.push(shape),
                    ShapeMode::Hatch => {
                        let (tone, edged) = (scale.stretched(tones[0]), role == MarkRole::Area);
                        hatched.push(Area {
                            layer: pen_at(0),
                            shape,
                            tone,
                            edged,
                        });
                    }
                },
            }
        }
        hatch.shade(hatched, &mut layers).under("hatch")?;
        layers.retain(|layer| !layer.is_empty());
        if let Some(width) = self.dot_width {
            let stippled = layers
                .iter_mut()
                .filter(|layer| layer.outlines().all(Path::is_dot));
            stippled.for_each(|layer| layer.pen.width = width.0);
        }
        Ok(Drawing {
            paper: self.paper.unwrap_or(Colour::WHITE),
            layers,
            ..Drawing::new(page)
        })
    }
}
