//! The legend at the foot of an ink map, which shows the colour for each number of passes.
//!
//! The legend is laid out in units of its own, and scaled to the picture when it is drawn.

use std::ops::Range;

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::grid::PixelGrid;
use crate::drawing::MarkGeometry;
use crate::error::Result;
use crate::geometry::{ClipArea, FillRule, Shape, Stencil};
use crate::import;
use crate::monitor::Monitor;

/// The picture is this many units wide.
const PICTURE_WIDTH: f64 = 800.0;
const HEIGHT: f64 = 26.0;
/// The first swatch starts here, after the title.
const FIRST_SWATCH_X: f64 = 64.0;
const SWATCH_WIDTH: f64 = 14.0;
const SWATCH_TOP: f64 = 7.0;
const SWATCH_BOTTOM: f64 = 20.0;
/// A label starts this far from the left edge of its swatch.
const LABEL_OFFSET: f64 = 18.0;
/// A swatch and its label take this width, and [`DIGIT_WIDTH`] more for each digit.
const ENTRY_WIDTH: f64 = 30.0;
const DIGIT_WIDTH: f64 = 7.0;
/// Powers of two are skipped so that at most this many are shown.
const MAX_POWERS: usize = 9;
/// The legend stands on the first shade of the palette, which is the paper.
const BACKGROUND_SHADE: u16 = 0;

struct LegendSwatch {
    area: Rect,
    shade: u16,
}

pub(super) struct ColourScaleLegend {
    swatches: Vec<LegendSwatch>,
    lettering: Stencil,
    lettering_shade: u16,
    width: f64,
}

impl ColourScaleLegend {
    /// Lays out a swatch for each power of two below `max_passes`, and one for `max_passes` itself.
    pub fn new(
        max_passes: u32,
        lettering_shade: u16,
        shade_of_passes: impl Fn(u32) -> u16,
    ) -> Result<Self> {
        let max_passes = max_passes.max(1);
        let powers_of_two = (0..u32::BITS)
            .map(|power| 1 << power)
            .take_while(|&passes| passes < max_passes)
            .step_by(1 + max_passes.ilog2() as usize / MAX_POWERS);

        let mut labels = String::from(r#"<text x="10" y="18">passes</text>"#);
        let mut swatches = Vec::new();
        let mut x = FIRST_SWATCH_X;
        for passes in powers_of_two.chain([max_passes]) {
            swatches.push(LegendSwatch {
                area: Rect::new(x, SWATCH_TOP, x + SWATCH_WIDTH, SWATCH_BOTTOM),
                shade: shade_of_passes(passes),
            });
            labels += &format!(r#"<text x="{}" y="18">{passes}</text>"#, x + LABEL_OFFSET);
            let digits = passes.ilog10() + 1;
            x += ENTRY_WIDTH + DIGIT_WIDTH * f64::from(digits);
        }
        Ok(Self {
            swatches,
            lettering: outline_text(&labels)?,
            lettering_shade,
            width: x,
        })
    }

    /// Draws the part of the legend that falls in `rows` over the shades of those rows.
    pub fn draw(&self, grid: &PixelGrid, rows: Range<usize>, shades: &mut [u16]) {
        // A very wide picture gets a smaller legend, which would otherwise cover much of it.
        let units_per_pixel = PICTURE_WIDTH / grid.width.min(3 * grid.height) as f64;
        let columns = (self.width / units_per_pixel) as usize;
        let lines = shades.par_chunks_mut(grid.width).zip(rows);
        lines.for_each(|(line, row)| {
            let y = HEIGHT - (grid.height - row) as f64 * units_per_pixel;
            if y < 0.0 {
                return;
            }
            for (column, shade) in line.iter_mut().enumerate().take(columns) {
                *shade = self.shade_at(Point::new(column as f64 * units_per_pixel, y));
            }
        });
    }

    fn shade_at(&self, point: Point) -> u16 {
        for swatch in &self.swatches {
            if swatch.area.contains(point) {
                return swatch.shade;
            }
        }
        if self.lettering.contains(point) {
            self.lettering_shade
        } else {
            BACKGROUND_SHADE
        }
    }
}

/// Turns SVG `<text>` elements into the area of their glyphs, by way of the SVG importer.
fn outline_text(elements: &str) -> Result<Stencil> {
    let svg = format!(
        r#"<svg width="800mm" height="26mm" viewBox="0 0 800 26" font-size="12">{elements}</svg>"#
    );
    let imported = import::read(svg, "the legend", &Monitor::default())?;
    let mut rings = Vec::new();
    for mark in imported.artwork.marks {
        if let MarkGeometry::Shape(shape) = mark.geometry {
            rings.extend(shape.rings);
        }
    }
    Ok(Stencil::from(&Shape {
        rings,
        rule: FillRule::NonZero,
    }))
}
