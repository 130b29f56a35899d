//! Writes the name of a film's ink in its lower border, beside the registration mark.
//!
//! The letters are outlines of the bundled font, so that every format shows them alike.

use kurbo::{Affine, Rect};

use crate::drawing::{Drawing, Layer, MARK_SIZE, MarkGeometry};
use crate::error::Result;
use crate::import;
use crate::monitor::Monitor;
use crate::text::xml_escaped;

/// The size of the type in millimetres, unless the page is too narrow for it.
const TYPE_SIZE: f64 = 3.5;
/// The label stays this many millimetres inside its part of the border.
const PADDING: f64 = 2.0;
const MAX_NAME_CHARS: usize = 60;

pub(super) fn add_label(
    film: &mut Drawing,
    number: usize,
    count: usize,
    monitor: &Monitor<'_>,
) -> Result<()> {
    let words = format!("{}, film {number} of {count}", ink_name(&film.layers[0]));
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="1mm" height="1mm" viewBox="0 0 1 1">
        <text font-size="{TYPE_SIZE}">{}</text></svg>"#,
        xml_escaped(&words)
    );
    // The reader's advice is for someone's own SVG, so its warning is replaced.
    let font_monitor = Monitor::default();
    let mut letters = import::read(svg, "a film's label", &font_monitor)?.artwork;
    if !font_monitor.take_warnings().is_empty() {
        monitor.warn(format!(
            "the font lacks some characters of `{words}`, so that film's label goes without them"
        ));
    }
    let Some(bounds) = letters.bounds() else {
        return Ok(());
    };

    let page = film.page.rect();
    let room = Rect::new(MARK_SIZE, page.y1 - MARK_SIZE, page.x1, page.y1).inset(-PADDING);
    let scale = (room.width() / bounds.width())
        .min(room.height() / bounds.height())
        .min(1.0);
    letters.transform(
        Affine::translate((-bounds.x0, -bounds.center().y))
            .then_scale(scale)
            .then_translate((room.x0, room.center().y).into()),
    );
    for mark in letters.marks {
        if let MarkGeometry::Shape(shape) = mark.geometry {
            film.layers[0].fills.push(shape);
        }
    }
    Ok(())
}

/// Returns the layer's label, with its colour unless the label has that already.
fn ink_name(layer: &Layer) -> String {
    let label = layer.parsed_label().without_commands().to_string();
    let name: String = label.chars().take(MAX_NAME_CHARS).collect();
    let colour = layer.pen.colour.to_string();
    if name.contains(&colour) {
        name
    } else {
        format!("{name}, {colour}")
    }
}
