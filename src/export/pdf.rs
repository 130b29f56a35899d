//! Vector PDF at true size, with a layer for each pen.

use std::io::{self, Write};

use kurbo::{PathSeg, Point};
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, TextStr};

use crate::drawing::{DOT_LENGTH, Drawing, Layer};
use crate::geometry::{FillRule, Path};
use crate::text::one_line;

const POINTS_PER_MM: f64 = 72.0 / 25.4;
/// Readers take no larger page, so a larger one gets a larger unit.
const MAX_SIDE: f64 = 14_400.0;

fn trace(content: &mut Content, path: &Path) {
    let near = |p: Point| [p.x, p.y].map(|along| ((along * 1e3).round() / 1e3) as f32);
    let [x, y] = near(path.start());
    content.move_to(x, y);
    if path.is_dot() {
        content.line_to(x + DOT_LENGTH as f32, y);
    }
    for segment in path.segments() {
        let curve = segment.to_cubic();
        let [[x1, y1], [x2, y2], [x, y]] = [curve.p1, curve.p2, curve.p3].map(near);
        if matches!(segment, PathSeg::Line(_)) {
            content.line_to(x, y)
        } else {
            content.cubic_to(x1, y1, x2, y2, x, y)
        };
    }
    if path.is_closed() {
        content.close_path();
    }
}

fn paint(content: &mut Content, layer: &Layer) {
    content.set_line_width(layer.pen.width as f32);
    for shape in &layer.fills {
        shape.rings.iter().for_each(|ring| trace(content, ring));
        if shape.rule == FillRule::EvenOdd {
            content.fill_even_odd()
        } else {
            content.fill_nonzero()
        };
    }
    for path in &layer.paths {
        trace(content, path);
        content.stroke();
    }
}

/// With `spot`, each pen is a separation with the pen's name.
pub(super) fn write(drawing: &Drawing, spot: bool, out: &mut impl Write) -> io::Result<()> {
    let (width, height) = (drawing.page.width(), drawing.page.height());
    let unit = (width.max(height) * POINTS_PER_MM / MAX_SIDE).ceil();
    let (scale, [catalog, tree, page, stream]) = (POINTS_PER_MM / unit, [1, 2, 3, 4].map(Ref::new));
    let (mut pdf, mut content) = (Pdf::new(), Content::new());
    content.transform([scale, 0.0, 0.0, -scale, 0.0, height * scale].map(|it| it as f32));
    content
        .set_line_cap(LineCapStyle::RoundCap)
        .set_line_join(LineJoinStyle::RoundJoin);

    let groups: Vec<(String, Ref, Ref)> = (0..drawing.layers.len() as i32)
        .map(|i| (format!("L{i}"), Ref::new(5 + 2 * i), Ref::new(6 + 2 * i)))
        .collect();
    for (layer, (key, group, space)) in drawing.layers.iter().zip(&groups) {
        let (key, [r, g, b]) = (
            Name(key.as_bytes()),
            layer.pen.colour.0.map(|channel| f32::from(channel) / 255.0),
        );
        pdf.indirect(*group)
            .dict()
            .pair(Name(b"Type"), Name(b"OCG"))
            .pair(Name(b"Name"), TextStr(&layer.label()));
        content
            .begin_marked_content_with_properties(Name(b"OC"))
            .properties_named(key);
        if spot {
            // `All` and `None` mean every plate and no plate, and a name has at most 127 bytes.
            let own: String = one_line(&layer.pen.name).trim().chars().take(31).collect();
            let name = if ["", "All", "None"].contains(&own.as_str()) {
                format!("pen {}", layer.number)
            } else {
                own
            };
            let mut array = pdf.indirect(*space).array();
            array.items([
                Name(b"Separation"),
                Name(name.as_bytes()),
                Name(b"DeviceRGB"),
            ]);
            let mut tint = array.push().dict();
            tint.pair(Name(b"FunctionType"), 2).pair(Name(b"N"), 1);
            for (key, values) in [
                (&b"Domain"[..], &[0.0, 1.0][..]),
                (b"C0", &[1.0; 3]),
                (b"C1", &[r, g, b]),
            ] {
                tint.insert(Name(key)).array().items(values.iter().copied());
            }
            content
                .set_stroke_color_space(key)
                .set_stroke_color([1.0])
                .set_fill_color_space(key)
                .set_fill_color([1.0]);
        } else {
            content.set_stroke_rgb(r, g, b).set_fill_rgb(r, g, b);
        }
        paint(&mut content, layer);
        content.end_marked_content();
    }

    let mut root = pdf.catalog(catalog);
    let mut layers = root.pages(tree).insert(Name(b"OCProperties")).dict();
    layers
        .insert(Name(b"OCGs"))
        .array()
        .items(groups.iter().map(|group| group.1));
    layers
        .insert(Name(b"D"))
        .dict()
        .insert(Name(b"Order"))
        .array()
        .items(groups.iter().map(|group| group.1));
    layers.finish();
    root.finish();
    pdf.pages(tree).kids([page]).count(1);
    let mut sheet = pdf.page(page);
    sheet
        .parent(tree)
        .media_box(Rect::new(
            0.0,
            0.0,
            (width * scale) as f32,
            (height * scale) as f32,
        ))
        .contents(stream)
        .user_unit(unit as f32);
    let mut resources = sheet.resources();
    resources
        .insert(Name(b"Properties"))
        .dict()
        .pairs(groups.iter().map(|it| (Name(it.0.as_bytes()), it.1)));
    resources.insert(Name(b"ColorSpace")).dict().pairs(
        groups
            .iter()
            .filter(|_| spot)
            .map(|it| (Name(it.0.as_bytes()), it.2)),
    );
    resources.finish();
    sheet.finish();
    let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&content.finish())?;
    pdf.stream(stream, &packed.finish()?)
        .filter(Filter::FlateDecode);
    out.write_all(&pdf.finish())
}
