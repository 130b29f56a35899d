//! The scale at the foot of a heat map.

use std::ops::Range;

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::PixelGrid;
use crate::drawing::Primitive;
use crate::error::Result;
use crate::geometry::{ClipArea, FillRule, Shape, Stencil};
use crate::import;
use crate::monitor::Monitor;

/// The picture's width and the legend's height, in the legend's own units.
const SIZE: [f64; 2] = [800.0, 26.0];

pub(crate) struct Legend {
    svg_paints: Vec<(Rect, u16)>,
    lettering: Stencil,
    ink: u16,
    width: f64,
}

impl Legend {
    pub fn new(most: u32, ink: u16, shade: impl Fn(u32) -> u16) -> Result<Self> {
        let steps = (0..32)
            .map(|power| 1 << power)
            .take_while(|&passes| passes < most)
            .step_by(1 + most.max(1).ilog2() as usize / 9);
        let (mut text, mut svg_paints, mut x) = (
            String::from(r#"<text x="10" y="18">passes</text>"#),
            Vec::new(),
            64.0,
        );
        for passes in steps.chain([most.max(1)]) {
            svg_paints.push((Rect::new(x, 7.0, x + 14.0, 20.0), shade(passes)));
            text += &format!(r#"<text x="{}" y="18">{passes}</text>"#, x + 18.0);
            x += 30.0 + 7.0 * f64::from(passes.ilog10() + 1);
        }
        let svg = format!(
            r#"<svg width="800mm" height="26mm" viewBox="0 0 800 26" font-size="12">{text}</svg>"#
        );
        let marks = import::read(svg, "the legend", &Monitor::default())?
            .artwork
            .marks
            .into_iter();
        let rings = marks.flat_map(|mark| {
            if let Primitive::Shape(shape) = mark.primitive {
                shape.rings
            } else {
                Vec::new()
            }
        });
        Ok(Self {
            svg_paints,
            lettering: Stencil::from(&Shape {
                rings: rings.collect(),
                rule: FillRule::NonZero,
            }),
            ink,
            width: x,
        })
    }

    /// Over some rows of shades, on a ground of the first.
    pub fn draw(&self, grid: &PixelGrid, rows: Range<usize>, shades: &mut [u16]) {
        let unit = SIZE[0] / grid.width.min(3 * grid.height) as f64;
        shades
            .par_chunks_mut(grid.width)
            .zip(rows)
            .for_each(|(shades, row)| {
                let y = SIZE[1] - (grid.height - row) as f64 * unit;
                for (column, shade) in shades.iter_mut().enumerate().take(if y < 0.0 {
                    0
                } else {
                    (self.width / unit) as usize
                }) {
                    let p = Point::new(column as f64 * unit, y);
                    let svg_paint = self
                        .svg_paints
                        .iter()
                        .find(|(square, _)| square.contains(p));
                    *shade = svg_paint.map_or(
                        if self.lettering.contains(p) {
                            self.ink
                        } else {
                            0
                        },
                        |svg_paint| svg_paint.1,
                    );
                }
            });
    }
}
