//! Several drawings side by side, each with its number.

use kurbo::Affine;

use crate::drawing::{Colour, Drawing, Page, Pen, Primitive};
use crate::error::Result;
use crate::geometry::Shape;
use crate::import;
use crate::monitor::Monitor;

/// The side of each drawing's square, and the room for its number, in mm.
const SIDE: f64 = 200.0;
const LABEL: f64 = 14.0;

pub(crate) fn contact_sheet(drawings: Vec<Drawing>, first_number: usize) -> Result<Drawing> {
    let columns = (drawings.len() as f64).sqrt().ceil().max(1.0) as usize;
    let (width, height) = (
        columns as f64 * SIDE,
        drawings.len().div_ceil(columns) as f64 * (SIDE + LABEL),
    );
    let (mut sheet, mut numbers) = (Drawing::new(Page::new(width, height)?), String::new());
    for (i, drawing) in drawings.into_iter().enumerate() {
        let (x, y) = (
            (i % columns) as f64 * SIDE,
            (i / columns) as f64 * (SIDE + LABEL) + LABEL,
        );
        let scale = (SIDE - 4.0) / drawing.page.rect().size().max_side();
        let place = Affine::scale(scale).then_translate((x + 2.0, y).into());
        numbers += &format!(
            r#"<text x="{}" y="{}">{}</text>"#,
            x + 4.0,
            y - 3.0,
            first_number + i
        );
        sheet
            .add_layer(Pen::new("paper", drawing.paper, 0.1))
            .fills
            .push(Shape::rectangle(
                place.transform_rect_bbox(drawing.page.rect()),
            ));
        for mut layer in drawing.layers {
            layer.transform(place);
            layer.pen.width = (layer.pen.width * scale).max(0.25);
            sheet.layers.push(layer);
        }
    }
    let svg = format!(
        r#"<svg width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}" font-size="10">{numbers}</svg>"#
    );
    let marks = import::read(svg, "the numbers", &Monitor::default())?
        .artwork
        .marks
        .into_iter();
    let shapes = marks.filter_map(|mark| {
        if let Primitive::Shape(shape) = mark.primitive {
            Some(shape)
        } else {
            None
        }
    });
    sheet
        .add_layer(Pen::new("numbers", Colour::rgb(60, 60, 60), 0.1))
        .fills
        .extend(shapes);
    Ok(Drawing {
        paper: Colour::rgb(232, 230, 226),
        ..sheet
    })
}
