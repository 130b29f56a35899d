//! Draws the crosses by which pages are joined, and each page's name.
//!
//! A seam runs along the middle of the strip that two pages share. Both have a cross at each end
//! of it, just outside their windows, so no mark lies on the artwork.

use kurbo::{Point, Vec2};

use super::grid::{GridCell, MARK_BAND, PageGrid};
use crate::drawing::painting::PaintGroup;
use crate::drawing::{Colour, Drawing, Layer, Pen, PlacedPainting};
use crate::geometry::{Numeral, Path};

/// These are in millimetres, and fit within the band.
const CROSS_ARM: f64 = 2.0;
const NAME_HEIGHT: f64 = 3.0;
const PAINTED_LINE_WIDTH: f64 = 0.25;

/// The marks are drawn by the one of the page's pens that shows best on the paper.
pub(super) fn add(drawing: &mut Drawing, grid: &PageGrid, cell: GridCell) {
    let mut marks = marks_in_whole(grid, cell);
    for mark in &mut marks {
        mark.transform(grid.to_page(cell));
    }
    let paper_lightness = drawing.paper.oklab().components[0];
    let contrast = |colour: Colour| (colour.oklab().components[0] - paper_lightness).abs();
    if !drawing.paintings.is_empty() {
        let colour = if contrast(Colour::BLACK) >= contrast(Colour::WHITE) {
            Colour::BLACK
        } else {
            Colour::WHITE
        };
        let mut layer = Layer::new(0, Pen::new("", colour, PAINTED_LINE_WIDTH));
        layer.paths.clone_from(&marks);
        let paint = PaintGroup::new(layer.to_paint());
        drawing.paintings.extend(PlacedPainting::new(paint));
    }
    let layers = drawing.layers.iter_mut();
    let clearest = layers.max_by(|a, b| contrast(a.pen.colour).total_cmp(&contrast(b.pen.colour)));
    if let Some(layer) = clearest {
        layer.paths.extend(marks);
    }
}

/// Returns a page's marks in the coordinates of the whole drawing.
fn marks_in_whole(grid: &PageGrid, cell: GridCell) -> Vec<Path> {
    let window = grid.window(cell);
    let seams = window.inset(-grid.overlap / 2.0);
    let band = window.inset(MARK_BAND / 2.0);
    let mut centres = Vec::new();
    if cell.column > 0 {
        centres.extend([Point::new(seams.x0, band.y0), Point::new(seams.x0, band.y1)]);
    }
    if cell.column + 1 < grid.columns {
        centres.extend([Point::new(seams.x1, band.y0), Point::new(seams.x1, band.y1)]);
    }
    if cell.row > 0 {
        centres.extend([Point::new(band.x0, seams.y0), Point::new(band.x1, seams.y0)]);
    }
    if cell.row + 1 < grid.rows {
        centres.extend([Point::new(band.x0, seams.y1), Point::new(band.x1, seams.y1)]);
    }
    let name = Numeral::of_text(&cell.name(), NAME_HEIGHT);
    let mut marks = name.at(Point::new(band.center().x, band.y1));
    for centre in centres {
        for arm in [Vec2::new(CROSS_ARM, 0.0), Vec2::new(0.0, CROSS_ARM)] {
            marks.push(Path::through(vec![centre - arm, centre + arm]));
        }
    }
    marks
}
