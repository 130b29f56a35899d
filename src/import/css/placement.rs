//! Makes plain what depends on geometry: transforms, basic shapes and strokes that do not scale.
//!
//! The first two depend on an element's content, so they are worked out from the leaves up. The last
//! depends on the transforms around the element, so a second walk does it from the root down.

use kurbo::{Affine, Rect};

use super::basic_shape::{BasicShape, ReferenceBox};
use super::bounds::{bounds, outline};
use super::element::{ElementAncestry, ElementChild, MarkupWriter, StyledElement};
use super::transform::{self, CSS_MARK};
use crate::import::element_checks::is_shape;
use crate::import::findings::ImportWarnings;

/// The properties that transform an element, outermost first.
const TRANSFORMS: [&str; 4] = ["translate", "rotate", "scale", "transform"];
/// The attributes that act on an element as a whole, in its own coordinates.
const GROUP_ATTRIBUTES: [&str; 6] = [
    "id",
    "transform",
    "clip-path",
    "mask",
    "filter",
    "mix-blend-mode",
];
/// A hairline is at most this many pixels wide, which is how a browser shows Inkscape's.
const HAIRLINE_WIDTH: f64 = 1.0;

pub(super) struct TransformRewriter<'b> {
    pub writer: &'b mut MarkupWriter,
    pub findings: &'b mut ImportWarnings,
    pub needs_real_shapes: bool,
}

/// Calls `visit` on each child element, with the lineage of its parent.
fn for_each_child<'a>(
    element: &mut StyledElement<'a>,
    parent: Option<&ElementAncestry<'_, 'a>>,
    mut visit: impl FnMut(&mut StyledElement<'a>, &ElementAncestry<'_, 'a>),
) {
    let mut children = std::mem::take(&mut element.children);
    let lineage = ElementAncestry { element, parent };
    for child in &mut children {
        if let ElementChild::Element(child) = child {
            visit(child, &lineage);
        }
    }
    element.children = children;
}

impl TransformRewriter<'_> {
    pub fn resolve_boxes<'a>(
        &mut self,
        element: &mut StyledElement<'a>,
        parent: Option<&ElementAncestry<'_, 'a>>,
    ) {
        for_each_child(element, parent, |child, lineage| {
            self.resolve_boxes(child, Some(lineage))
        });
        self.resolve_transform(element, parent);
        self.resolve_clip(element, parent);
    }

    fn reference_box(
        &mut self,
        lineage: &ElementAncestry<'_, '_>,
        reference: ReferenceBox,
    ) -> Rect {
        self.needs_real_shapes |= reference != ReferenceBox::View;
        bounds(lineage, reference).unwrap_or_default()
    }

    fn resolve_transform<'a>(
        &mut self,
        element: &mut StyledElement<'a>,
        parent: Option<&ElementAncestry<'_, 'a>>,
    ) {
        // Text has an attribute `rotate` of its own, which lacks the mark.
        let in_css = |name: &str| element.get(name)?.strip_prefix(CSS_MARK);
        let has_css = TRANSFORMS.iter().any(|name| in_css(name).is_some());
        let reference = element.get("transform-box").and_then(ReferenceBox::parse);
        let has_origin = reference.is_some() || element.get("transform-origin").is_some();
        let is_about_origin = has_origin && element.get("transform").is_some();
        if !has_css && !is_about_origin {
            return;
        }
        let lengths = element.lengths;
        let kind = reference.unwrap_or(ReferenceBox::View);
        let mut reference = match parent {
            Some(_) => self.reference_box(&ElementAncestry { element, parent }, kind),
            None => lengths.page.to_rect(),
        };
        // Browsers count the `x` and `y` of a `<use>` as part of its transform, not of its box.
        if element.name == "use" && kind != ReferenceBox::View {
            reference = reference
                - ElementAncestry { element, parent }
                    .content_transform()
                    .translation();
        }
        let mut product = Affine::IDENTITY;
        for name in TRANSFORMS {
            if let Some(functions) = in_css(name) {
                product *=
                    transform::parse(functions, reference.size(), &lengths).unwrap_or_default();
            } else if name == "transform" {
                product *= element.transform();
            }
        }
        let default_origin = if parent.is_some() { "0 0" } else { "center" };
        let origin = element.get("transform-origin").unwrap_or(default_origin);
        let origin = transform::origin(origin, reference.size(), &lengths).unwrap_or_default()
            + reference.origin().to_vec2();
        let matrix = Affine::translate(origin) * product * Affine::translate(-origin);

        element
            .attributes
            .retain(|(_, value)| !value.starts_with(CSS_MARK));
        element.set("transform-origin", "0 0");
        let name = match element.name {
            "linearGradient" | "radialGradient" if has_css => "gradientTransform",
            "pattern" if has_css => "patternTransform",
            _ => "transform",
        };
        element.set(name, transform::to_attribute(matrix));
        // usvg would ignore a transform that flattens the element, which a browser then hides.
        if matrix.determinant() == 0.0 {
            element.set("display", "none");
        }
    }

    fn resolve_clip<'a>(
        &mut self,
        element: &mut StyledElement<'a>,
        parent: Option<&ElementAncestry<'_, 'a>>,
    ) {
        let lengths = element.lengths;
        let Some(shape) = element
            .get("clip-path")
            .and_then(|it| BasicShape::parse(it, &lengths))
        else {
            return;
        };
        let lineage = ElementAncestry { element, parent };
        let reference = match parent {
            Some(_) => self.reference_box(&lineage, shape.reference),
            None => lineage
                .content_transform()
                .inverse()
                .transform_rect_bbox(lengths.page.to_rect()),
        };
        let data = shape
            .outline(reference, &lengths)
            .unwrap_or_default()
            .to_svg();
        let rule = if shape.is_even_odd() {
            "evenodd"
        } else {
            "nonzero"
        };
        let id = self.writer.define(format!(
            r#"<clipPath><path clip-rule="{rule}" visibility="visible" d="{data}"/></clipPath>"#
        ));
        element.set("clip-path", format!("url(#{id})"));
        // usvg would clip these in the coordinates of their content.
        if matches!(element.name, "use" | "svg")
            && parent.is_some_and(|it| it.element.name != "clipPath")
        {
            element.wrap(&["id", "transform", "clip-path", "display"]);
        }
    }

    /// Gives each stroke that does not scale the width and dashes that look the same. `to_page`
    /// ends in pixels, and is unknown inside a marker or a pattern.
    pub fn resolve_strokes<'a>(
        &mut self,
        element: &mut StyledElement<'a>,
        parent: Option<&ElementAncestry<'_, 'a>>,
        to_page: Option<Affine>,
    ) {
        let to_page = to_page
            .filter(|_| !matches!(element.name, "marker" | "pattern" | "mask"))
            .map(|outer| outer * element.transform());
        let lineage = ElementAncestry { element, parent };
        if is_shape(element.name) || element.name == "text" {
            let is_hairline = lineage.inherited("-inkscape-stroke") == Some("hairline");
            let is_non_scaling = element.get("vector-effect") == Some("non-scaling-stroke");
            if (is_hairline || is_non_scaling) && lineage.has_stroke() {
                let stroke = PixelStroke::of(&lineage, is_hairline);
                self.resolve_stroke(element, &stroke, to_page);
            }
        } else if !element.children.is_empty() {
            let to_page = to_page.map(|outer| outer * lineage.content_transform());
            for_each_child(element, parent, |child, lineage| {
                self.resolve_strokes(child, Some(lineage), to_page)
            });
        }
    }

    fn resolve_stroke(
        &mut self,
        element: &mut StyledElement<'_>,
        stroke: &PixelStroke,
        to_page: Option<Affine>,
    ) {
        let Some(to_page) = to_page else {
            return self.warn(element, "in a marker, a pattern or a mask scales with it");
        };
        let scale = to_page.determinant().abs().sqrt();
        if !scale.is_normal() {
            return;
        }
        if transform::scales_evenly(to_page) {
            return stroke.apply(element, scale);
        }
        // No width undoes an uneven transform, so the path is moved to the page and drawn there.
        let Some(outline) = outline(element).filter(|_| !stroke.depends_on_coordinates) else {
            self.warn(
                element,
                "on stretched text, or with a gradient, a pattern or markers, is stretched too",
            );
            return stroke.apply(element, scale);
        };
        self.needs_real_shapes = true;
        element.name = "path";
        element.set("d", (to_page * outline).to_svg());
        stroke.apply(element, 1.0);
        element.wrap(&GROUP_ATTRIBUTES);
        if let [ElementChild::Element(path)] = &mut element.children[..] {
            path.take("transform-origin");
            path.set("transform", transform::to_attribute(to_page.inverse()));
        }
    }

    fn warn(&mut self, element: &StyledElement<'_>, fault: &str) {
        if let Some(node) = element.source {
            self.findings
                .add(node, format!("a `non-scaling-stroke` {fault}"));
        }
    }
}

/// A stroke whose lengths are in pixels of the page.
struct PixelStroke {
    width: f64,
    dashes: Vec<f64>,
    dash_offset: f64,
    /// Whether the element has paint or markers that would change with its coordinates.
    depends_on_coordinates: bool,
}

impl PixelStroke {
    fn of(lineage: &ElementAncestry<'_, '_>, is_hairline: bool) -> Self {
        let mut width = lineage.inherited_length("stroke-width").unwrap_or(1.0);
        if is_hairline && (width <= 0.0 || width > HAIRLINE_WIDTH) {
            width = HAIRLINE_WIDTH;
        }
        let lengths = lineage.element.lengths;
        let dashes = lineage
            .inherited("stroke-dasharray")
            .unwrap_or("")
            .split(' ');
        let whole = lengths.whole("stroke-dasharray");
        Self {
            width,
            dashes: dashes
                .filter_map(|dash| lengths.length(dash, whole))
                .collect(),
            dash_offset: lineage.inherited_length("stroke-dashoffset").unwrap_or(0.0),
            depends_on_coordinates: ["fill", "stroke", "marker-start", "marker-mid", "marker-end"]
                .iter()
                .any(|name| {
                    lineage
                        .inherited(name)
                        .is_some_and(|it| it.starts_with("url("))
                }),
        }
    }

    /// Sets the stroke on an element whose unit is `scale` pixels.
    fn apply(&self, element: &mut StyledElement<'_>, scale: f64) {
        element.set("stroke-width", (self.width / scale).to_string());
        if !self.dashes.is_empty() {
            let dashes: Vec<String> = self
                .dashes
                .iter()
                .map(|it| (it / scale).to_string())
                .collect();
            element.set("stroke-dasharray", dashes.join(" "));
            element.set("stroke-dashoffset", (self.dash_offset / scale).to_string());
        }
    }
}
