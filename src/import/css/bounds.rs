//! Measures the boxes of elements, which transforms and basic shapes may refer to.

use kurbo::{BezPath, Cap, Join, Line, Rect, Shape as _, Stroke, StrokeOpts, Vec2};
use resvg::usvg;

use super::basic_shape::{ReferenceBox, rounded_rectangle};
use super::element::{ElementAncestry, ElementChild, MarkupWriter, StyledElement, write_attribute};
use super::properties::PROPERTIES;
use crate::import::font::{self, BundledFontResolver};
use crate::import::shape_reader::ShapeReader;

/// A stroke's outline is found to within this share of the size of its shape.
const STROKE_TOLERANCE: f64 = 1e-5;

/// Returns the outline of a shape, in its own coordinates.
pub(super) fn outline(element: &StyledElement<'_>) -> Option<BezPath> {
    let at = |name| element.length(name).unwrap_or(0.0);
    // Either radius stands for the other.
    let radii = Vec2::new(
        element.length("rx").unwrap_or(at("ry")),
        element.length("ry").unwrap_or(at("rx")),
    );
    let ellipse = |radii: Vec2| {
        let bounds = Rect::from_center_size((at("cx"), at("cy")), (2.0 * radii).to_size());
        (radii.x > 0.0 && radii.y > 0.0).then(|| rounded_rectangle(bounds, [radii; 4]))
    };
    match element.name {
        "circle" => ellipse(Vec2::splat(at("r"))),
        "ellipse" => ellipse(radii),
        "line" => Some(Line::new((at("x1"), at("y1")), (at("x2"), at("y2"))).to_path(0.0)),
        "rect" if at("width") > 0.0 && at("height") > 0.0 => {
            let bounds = Rect::from_origin_size((at("x"), at("y")), (at("width"), at("height")));
            let mut radii = Vec2::new(
                radii.x.min(bounds.width() / 2.0),
                radii.y.min(bounds.height() / 2.0),
            );
            if radii.x <= 0.0 || radii.y <= 0.0 {
                radii = Vec2::ZERO;
            }
            Some(rounded_rectangle(bounds, [radii; 4]))
        }
        "path" | "polygon" | "polyline" => {
            let mut reader = ShapeReader::default();
            // Data with a fault counts up to it.
            let _ = reader.read(element.name, |name| element.get(name));
            Some(reader.take_bezpath()).filter(|path| !path.is_empty())
        }
        _ => None,
    }
}

/// Returns a box in the element's own coordinates, or `None` if the element is empty.
pub(super) fn bounds(lineage: &ElementAncestry<'_, '_>, reference: ReferenceBox) -> Option<Rect> {
    let element = lineage.element;
    let with_stroke = reference == ReferenceBox::Stroke && lineage.has_stroke();
    match element.name {
        _ if reference == ReferenceBox::View => Some(element.lengths.viewport.to_rect()),
        "a" | "g" | "svg" | "switch" | "symbol" | "use" => content_bounds(lineage, reference),
        "text" if with_stroke => Some(text_bounds(lineage)?.inset(stroke(lineage).width / 2.0)),
        "text" => text_bounds(lineage),
        _ => {
            let outline = outline(element)?;
            let bounds = outline.bounding_box();
            let stroke = stroke(lineage);
            let tolerance = STROKE_TOLERANCE * (bounds.size().max_side() + stroke.width);
            if !with_stroke || stroke.width <= 0.0 || !tolerance.is_normal() {
                return Some(bounds);
            }
            let painted = kurbo::stroke(outline, &stroke, &StrokeOpts::default(), tolerance);
            Some(if painted.is_empty() {
                bounds
            } else {
                bounds.union(painted.bounding_box())
            })
        }
    }
}

fn content_bounds(lineage: &ElementAncestry<'_, '_>, reference: ReferenceBox) -> Option<Rect> {
    let to_own = lineage.content_transform();
    let mut boxes = Vec::new();
    for child in &lineage.element.children {
        if let ElementChild::Element(child) = child
            && child.get("display") != Some("none")
            && (child.name != "symbol" || lineage.element.name == "use")
            && let Some(bounds) = bounds(&lineage.child(child), reference)
        {
            boxes.push((to_own * child.transform()).transform_rect_bbox(bounds));
        }
    }
    boxes.into_iter().reduce(|a, b| a.union(b))
}

fn stroke(lineage: &ElementAncestry<'_, '_>) -> Stroke {
    let cap = match lineage.inherited("stroke-linecap") {
        Some("round") => Cap::Round,
        Some("square") => Cap::Square,
        _ => Cap::Butt,
    };
    let join = match lineage.inherited("stroke-linejoin") {
        Some("round") => Join::Round,
        Some("bevel") => Join::Bevel,
        _ => Join::Miter,
    };
    Stroke::new(lineage.inherited_length("stroke-width").unwrap_or(1.0))
        .with_caps(cap)
        .with_join(join)
        .with_miter_limit(lineage.inherited_length("stroke-miterlimit").unwrap_or(4.0))
}

/// Has usvg lay out one text by itself.
fn text_bounds(lineage: &ElementAncestry<'_, '_>) -> Option<Rect> {
    let lengths = lineage.element.lengths;
    let viewport = lengths.viewport;
    let mut xml = format!(
        r#"<svg viewBox="0 0 {} {}""#,
        viewport.width, viewport.height
    );
    for property in PROPERTIES.iter().filter(|it| it.initial.is_some()) {
        let parent = lineage.parent?;
        match (property.name, parent.inherited(property.name)) {
            ("font-size", _) => {
                let size = parent.element.lengths.font_size;
                write_attribute("font-size", &size.to_string(), &mut xml);
            }
            ("-inkscape-stroke", _) | (_, None) => {}
            (name, Some(value)) => write_attribute(name, value, &mut xml),
        }
    }
    xml.push('>');
    MarkupWriter::default().write(lineage.element, &mut xml);
    xml += "</svg>";
    let options = usvg::Options {
        dpi: lengths.dpi as f32,
        font_family: font::FAMILY.into(),
        ..usvg::Options::default()
    };
    let resolvers = usvg::Resolvers {
        image_href: usvg::ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        },
        font: &BundledFontResolver::default(),
    };
    let tree = usvg::Tree::from_str(&xml, &options, &resolvers).ok()?;
    first_text_bounds(tree.root())
}

fn first_text_bounds(group: &usvg::Group) -> Option<Rect> {
    group.children().iter().find_map(|node| match node {
        usvg::Node::Group(group) => first_text_bounds(group),
        usvg::Node::Text(text) => {
            let bounds: usvg::Rect = Option::from(text.bounding_box())?;
            let [x0, y0, x1, y1] =
                [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()].map(f64::from);
            Some(Rect::new(x0, y0, x1, y1))
        }
        _ => None,
    })
}
