//! A one-page vector PDF at true size. Each pen is a layer, which PDF calls an optional content
//! group.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use kurbo::{PathSeg, Point};
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, TextStr};

use super::Background;
use super::pdf_paint::write_paintings;
use crate::drawing::{Colour, DOT_LENGTH, Drawing, Layer};
use crate::geometry::{FillRule, Path, SeamStrokes};
use crate::monitor::Monitor;
use crate::text::one_line;

const POINTS_PER_MM: f64 = 72.0 / 25.4;
/// Readers refuse a page with a side of more units than this, so a larger page gets a larger unit.
const MAX_SIDE_UNITS: f64 = 14_400.0;
/// A PDF name has at most 127 bytes, and a character takes up to four.
const MAX_SPOT_NAME_CHARS: usize = 31;

const CATALOG: Ref = Ref::new(1);
const PAGE_TREE: Ref = Ref::new(2);
const PAGE: Ref = Ref::new(3);
const CONTENT_STREAM: Ref = Ref::new(4);
/// Each layer takes two object numbers, from this one on.
const FIRST_LAYER_OBJECT: i32 = 5;

const PAINT_NAME: Name<'_> = Name(b"Paint");

/// The objects that belong to one layer.
struct LayerObjects {
    /// The content stream knows both objects by this name.
    resource_name: String,
    group: Ref,
    /// A layer has a colour space of its own only if it is a spot colour.
    colour_space: Option<Ref>,
}

impl LayerObjects {
    fn new(index: usize, is_spot: bool) -> Self {
        let first = FIRST_LAYER_OBJECT + 2 * index as i32;
        Self {
            resource_name: format!("L{index}"),
            group: Ref::new(first),
            colour_space: is_spot.then_some(Ref::new(first + 1)),
        }
    }

    fn name(&self) -> Name<'_> {
        Name(self.resource_name.as_bytes())
    }
}

/// With `spot`, each pen is a spot colour with the pen's name.
pub(super) fn write(
    drawing: &Drawing,
    spot: bool,
    background: Background,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> io::Result<()> {
    let page = drawing.page;
    let long_side = page.width().max(page.height());
    let points_per_unit = (long_side * POINTS_PER_MM / MAX_SIDE_UNITS).ceil();
    let units_per_mm = POINTS_PER_MM / points_per_unit;

    let mut content = Content::new();
    // The content is in millimetres with Y down, whereas PDF has Y up.
    let top = page.height() * units_per_mm;
    let to_units = [units_per_mm, 0.0, 0.0, -units_per_mm, 0.0, top];
    content.transform(to_units.map(|coefficient| coefficient as f32));
    content.set_line_cap(LineCapStyle::RoundCap);
    content.set_line_join(LineJoinStyle::RoundJoin);
    if background == Background::Paper {
        draw_ground(&mut content, drawing);
    }

    let mut pdf = Pdf::new();
    let mut layers = Vec::new();
    // Spot colours need their layers, even where paint would keep the marks in a better order.
    let mut paint = None;
    let mut pen_layers = &drawing.layers[..];
    if drawing.is_painted() || !(spot || drawing.paintings.is_empty()) {
        if spot {
            monitor.warn("paint has no pens, so `--spot` has no effect; use `--style solid`");
        }
        let first_id = Ref::new(FIRST_LAYER_OBJECT);
        paint = Some(write_paintings(drawing, &mut pdf, first_id, monitor)?);
        content.x_object(PAINT_NAME);
        pen_layers = &[];
    }
    let underlaps = drawing.underlaps();
    for (index, layer) in pen_layers.iter().enumerate() {
        let objects = LayerObjects::new(index, spot);
        pdf.indirect(objects.group)
            .dict()
            .pair(Name(b"Type"), Name(b"OCG"))
            .pair(Name(b"Name"), TextStr(&layer.label()));
        if let Some(id) = objects.colour_space {
            write_spot_colour_space(&mut pdf, id, layer);
        }
        draw_layer(&mut content, layer, &underlaps[index], &objects);
        layers.push(objects);
    }

    write_catalog(&mut pdf, &layers);
    pdf.pages(PAGE_TREE).kids([PAGE]).count(1);
    write_page(&mut pdf, drawing, points_per_unit, &layers, paint);
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&content.finish())?;
    pdf.stream(CONTENT_STREAM, &encoder.finish()?)
        .filter(Filter::FlateDecode);
    out.write_all(&pdf.finish())
}

/// Writes the document's root, which lists the layers for a reader to show.
fn write_catalog(pdf: &mut Pdf, layers: &[LayerObjects]) {
    let groups = || layers.iter().map(|layer| layer.group);
    let mut catalog = pdf.catalog(CATALOG);
    catalog.pages(PAGE_TREE);
    let mut properties = catalog.insert(Name(b"OCProperties")).dict();
    properties.insert(Name(b"OCGs")).array().items(groups());
    let mut default_view = properties.insert(Name(b"D")).dict();
    default_view.insert(Name(b"Order")).array().items(groups());
}

fn write_page(
    pdf: &mut Pdf,
    drawing: &Drawing,
    points_per_unit: f64,
    layers: &[LayerObjects],
    paint: Option<Ref>,
) {
    let units_per_mm = POINTS_PER_MM / points_per_unit;
    let page = drawing.page;
    let to_box = |rect: kurbo::Rect| {
        let x = |millimetres: f64| (millimetres * units_per_mm) as f32;
        let y = |millimetres: f64| x(page.height() - millimetres);
        Rect::new(x(rect.x0), y(rect.y1), x(rect.x1), y(rect.y0))
    };
    let mut writer = pdf.page(PAGE);
    writer
        .parent(PAGE_TREE)
        .media_box(to_box(page.rect()))
        .contents(CONTENT_STREAM)
        .user_unit(points_per_unit as f32);
    if let Some(trim) = drawing.metadata.trim {
        writer.bleed_box(to_box(trim.with_bleed));
        writer.trim_box(to_box(trim.piece));
    }

    let groups = layers.iter().map(|layer| (layer.name(), layer.group));
    let colour_spaces = layers
        .iter()
        .filter_map(|layer| Some((layer.name(), layer.colour_space?)));
    if paint.is_some() {
        // Without this, a reader may blend translucent paint in the colours of its own device.
        writer.group().transparency().color_space().device_rgb();
    }
    let mut resources = writer.resources();
    if let Some(form) = paint {
        resources.x_objects().pair(PAINT_NAME, form);
    }
    resources.insert(Name(b"Properties")).dict().pairs(groups);
    resources
        .insert(Name(b"ColorSpace"))
        .dict()
        .pairs(colour_spaces);
}

/// Writes a separation, with a function that shows its tints from white to the pen's colour.
fn write_spot_colour_space(pdf: &mut Pdf, id: Ref, layer: &Layer) {
    let name = spot_name(layer);
    let mut separation = pdf.indirect(id).array();
    separation.items([
        Name(b"Separation"),
        Name(name.as_bytes()),
        Name(b"DeviceRGB"),
    ]);
    // A function of type 2 with an exponent of 1 runs linearly from C0 to C1.
    let mut tint = separation.push().dict();
    tint.pair(Name(b"FunctionType"), 2).pair(Name(b"N"), 1);
    tint.insert(Name(b"Domain")).array().items([0.0f32, 1.0]);
    tint.insert(Name(b"C0")).array().items([1.0f32; 3]);
    tint.insert(Name(b"C1"))
        .array()
        .items(to_rgb(layer.pen.colour));
}

fn spot_name(layer: &Layer) -> String {
    let name = one_line(&layer.pen.name);
    let name: String = name.trim().chars().take(MAX_SPOT_NAME_CHARS).collect();
    match name.as_str() {
        // PDF reserves `All` for every plate, and `None` for no plate.
        "" | "All" | "None" => format!("pen {}", layer.number),
        _ => name,
    }
}

fn to_rgb(colour: Colour) -> [f32; 3] {
    colour.0.map(|channel| f32::from(channel) / 255.0)
}

fn draw_ground(content: &mut Content, drawing: &Drawing) {
    let [r, g, b] = to_rgb(drawing.paper);
    let page = drawing.page;
    content.save_state().set_fill_rgb(r, g, b);
    content.rect(0.0, 0.0, page.width() as f32, page.height() as f32);
    content.fill_nonzero().restore_state();
}

fn draw_layer(
    content: &mut Content,
    layer: &Layer,
    underlap: &[SeamStrokes],
    objects: &LayerObjects,
) {
    content
        .begin_marked_content_with_properties(Name(b"OC"))
        .properties_named(objects.name());
    if objects.colour_space.is_some() {
        let full_tint = [1.0];
        content.set_stroke_color_space(objects.name());
        content.set_stroke_color(full_tint);
        content.set_fill_color_space(objects.name());
        content.set_fill_color(full_tint);
    } else {
        let [r, g, b] = to_rgb(layer.pen.colour);
        content.set_stroke_rgb(r, g, b).set_fill_rgb(r, g, b);
    }
    draw_underlap(content, underlap);
    content.set_line_width(layer.pen.width as f32);

    for shape in &layer.fills {
        for ring in &shape.rings {
            append_path(content, ring);
        }
        if shape.rule == FillRule::EvenOdd {
            content.fill_even_odd();
        } else {
            content.fill_nonzero();
        }
    }
    for path in &layer.paths {
        append_path(content, path);
        content.stroke();
    }
    content.end_marked_content();
}

fn draw_underlap(content: &mut Content, underlap: &[SeamStrokes]) {
    for SeamStrokes { width, paths } in underlap {
        content.save_state();
        content.set_line_width(*width as f32);
        content.set_line_cap(LineCapStyle::ButtCap);
        content.set_line_join(LineJoinStyle::BevelJoin);
        for path in paths {
            append_path(content, path);
            content.stroke();
        }
        content.restore_state();
    }
}

fn append_path(content: &mut Content, path: &Path) {
    let (start_x, start_y) = round_to_micron(path.start());
    content.move_to(start_x, start_y);
    if path.is_dot() {
        content.line_to(start_x + DOT_LENGTH as f32, start_y);
    }
    for segment in path.segments() {
        let curve = segment.to_cubic();
        let (end_x, end_y) = round_to_micron(curve.p3);
        if matches!(segment, PathSeg::Line(_)) {
            content.line_to(end_x, end_y);
        } else {
            let (x1, y1) = round_to_micron(curve.p1);
            let (x2, y2) = round_to_micron(curve.p2);
            content.cubic_to(x1, y1, x2, y2, end_x, end_y);
        }
    }
    if path.is_closed() {
        content.close_path();
    }
}

/// Rounding keeps the numbers in the file short.
fn round_to_micron(point: Point) -> (f32, f32) {
    let round = |millimetres: f64| ((millimetres * 1e3).round() / 1e3) as f32;
    (round(point.x), round(point.y))
}
