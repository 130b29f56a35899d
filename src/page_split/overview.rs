//! Draws the picture of which page goes where.

use kurbo::{Affine, Rect, Size};

use super::grid::{GridCell, PageGrid};
use crate::drawing::painting::PaintGroup;
use crate::drawing::{Colour, Drawing, Layer, Page, Pen, PlacedPainting};
use crate::error::Result;
use crate::geometry::{Numeral, Shape};

const LINE_COLOUR: Colour = Colour::rgb(0xd0, 0x10, 0x60);
/// The outlines are this share of the picture's long side wide.
const LINE_SHARE: f64 = 0.0015;
/// A name is this share of a window's short side high.
const NAME_SHARE: f64 = 0.08;

/// Outlines and names the pages in `cells`, on top of the whole drawing.
pub(super) fn draw(whole: &Drawing, grid: &PageGrid, cells: &[GridCell]) -> Result<Drawing> {
    let mut extent = whole.page.rect();
    for &cell in cells {
        extent = extent.union(grid.window(cell));
    }
    let line_width = LINE_SHARE * extent.size().max_side();
    let mut plates = Layer::new(0, Pen::new("", Colour::WHITE, line_width));
    let mut lines = Layer::new(0, Pen::new("", LINE_COLOUR, line_width));
    for &cell in cells {
        let window = grid.window(cell);
        let height = (NAME_SHARE * window.size().min_side()).max(5.0 * line_width);
        let name = Numeral::of_text(&cell.name(), height);
        let plate_size = Size::new(2.0 * name.radius + height, 2.0 * height);
        let plate = Rect::from_center_size(window.center(), plate_size);
        plates.fills.push(Shape::rectangle(plate));
        lines.paths.extend(name.at(window.center()));
        lines.paths.extend(Shape::rectangle(window).rings);
    }

    // Pages may reach past the largest page that there can be, and are then shown smaller.
    let extent = extent.inset(line_width);
    let scale = (Page::MAX_SIDE / extent.size().max_side()).min(1.0);
    let size = (extent.size() * scale).floor();
    let to_picture = Affine::translate(-extent.origin().to_vec2()).then_scale(scale);
    let mut picture = Drawing::new(Page::new(size.width.max(1.0), size.height.max(1.0))?);
    picture.paper = whole.paper;
    picture.metadata.facts.laser = whole.metadata.facts.laser;
    if whole.paintings.is_empty() {
        picture.layers.clone_from(&whole.layers);
        picture.layers.extend([plates, lines]);
    } else {
        picture.paintings.clone_from(&whole.paintings);
        for layer in [plates, lines] {
            let paint = PaintGroup::new(layer.to_paint());
            picture.paintings.extend(PlacedPainting::new(paint));
        }
    }
    for layer in &mut picture.layers {
        layer.transform(to_picture);
    }
    for painting in &mut picture.paintings {
        painting.transform(to_picture);
    }
    Ok(picture)
}
