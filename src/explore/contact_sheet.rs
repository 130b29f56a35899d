//! Several drawings side by side, each with its number, its time and its length of line.
//!
//! Lines keep their true width, so a faint drawing looks faint, and a blot looks like one.

use kurbo::{Affine, Point, Vec2};

use crate::drawing::{Colour, Drawing, MarkGeometry, Page, Pen};
use crate::error::Result;
use crate::geometry::Shape;
use crate::import;
use crate::monitor::Monitor;
use crate::plot::Stats;

/// The side of each drawing's square, in millimetres.
const SIDE: f64 = 200.0;
/// The room above each square for its number.
const LABEL_HEIGHT: f64 = 14.0;

pub(crate) fn contact_sheet(
    drawings: Vec<(Drawing, Stats)>,
    first_number: usize,
) -> Result<Drawing> {
    let columns = (drawings.len() as f64).sqrt().ceil().max(1.0) as usize;
    let rows = drawings.len().div_ceil(columns);
    let page = Page::new(columns as f64 * SIDE, rows as f64 * (SIDE + LABEL_HEIGHT))?;
    let mut sheet = Drawing::new(page);
    sheet.paper = Colour::rgb(232, 230, 226);

    let mut labels = String::new();
    for (index, (drawing, stats)) in drawings.into_iter().enumerate() {
        let corner = Point::new(
            (index % columns) as f64 * SIDE,
            (index / columns) as f64 * (SIDE + LABEL_HEIGHT) + LABEL_HEIGHT,
        );
        let mut label = (first_number + index).to_string();
        // Flat colour is printed, and not plotted.
        if drawing.is_for_laser() || drawing.layers.iter().any(|it| !it.paths.is_empty()) {
            let minutes = (stats.plot_seconds / 60.0).ceil();
            label += &format!(" · {minutes} min · {:.1} m", stats.draw_mm / 1000.0);
        }
        add_thumbnail(&mut sheet, drawing, corner);
        labels += &format!(
            r#"<text x="{}" y="{}">{label}</text>"#,
            corner.x + 4.0,
            corner.y - 3.0,
        );
    }
    add_labels(&mut sheet, &labels)?;
    Ok(sheet)
}

fn add_thumbnail(sheet: &mut Drawing, drawing: Drawing, corner: Point) {
    let scale = (SIDE - 4.0) / drawing.page.rect().size().max_side();
    let to_sheet = Affine::scale(scale).then_translate(Vec2::new(corner.x + 2.0, corner.y));
    let paper = Shape::rectangle(to_sheet.transform_rect_bbox(drawing.page.rect()));
    let paper_layer = sheet.add_layer(Pen::new("paper", drawing.paper, 0.1));
    paper_layer.fills.push(paper);
    for mut layer in drawing.layers {
        layer.transform(to_sheet);
        layer.pen.width *= scale;
        sheet.layers.push(layer);
    }
}

/// Outlines some SVG `text` elements in the bundled face.
fn add_labels(sheet: &mut Drawing, labels: &str) -> Result<()> {
    let width = sheet.page.width();
    let height = sheet.page.height();
    let size = format!(r#"width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}""#);
    let svg = format!(r#"<svg {size} font-size="10">{labels}</svg>"#);
    let file = import::read(svg, "the numbers", &Monitor::default())?;

    let layer = sheet.add_layer(Pen::new("numbers", Colour::rgb(60, 60, 60), 0.1));
    for mark in file.artwork.marks {
        if let MarkGeometry::Shape(shape) = mark.geometry {
            layer.fills.push(shape);
        }
    }
    Ok(())
}
