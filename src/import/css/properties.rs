//! Lists the properties that change a drawing, and spells their values as usvg reads them.

use color::DynamicColor;

use super::basic_shape::BasicShape;
use super::colour;
use super::number::{LengthContext, number};
use super::syntax::{CssFunctionCall, nests_too_deep, split, unquote};
use super::transform;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueKind {
    Paint,
    Colour,
    Number,
    /// A length, or one of these words.
    Length(&'static str),
    /// A list of lengths, or `none`.
    Lengths,
    /// One of these words.
    Keyword(&'static str),
    /// Any words, which usvg reads in lower case.
    Words,
    /// Text whose case matters.
    Text,
    /// `none`, or a reference to an element of this name.
    Reference(&'static str),
    PathData,
    Transform,
    /// Anything but its initial value cannot be drawn.
    Unsupported,
}

pub(super) struct CssProperty {
    pub name: &'static str,
    pub kind: ValueKind,
    /// The value that stops inheritance. A property that is not inherited has none.
    pub initial: Option<&'static str>,
}

const fn inherited(name: &'static str, kind: ValueKind, initial: &'static str) -> CssProperty {
    let initial = Some(initial);
    CssProperty {
        name,
        kind,
        initial,
    }
}

const fn own(name: &'static str, kind: ValueKind) -> CssProperty {
    let initial = None;
    CssProperty {
        name,
        kind,
        initial,
    }
}

const FONT_SIZES: &str =
    "xx-small x-small small medium large x-large xx-large xxx-large smaller larger";
const BLEND_MODES: &str = "normal multiply screen overlay darken lighten color-dodge color-burn \
    hard-light soft-light difference exclusion hue saturation color luminosity plus-lighter";
const BOXES: &str = "view-box fill-box stroke-box content-box border-box";

/// `font-size` and `color` come first, since the values of the others may depend on them.
pub(super) static PROPERTIES: &[CssProperty] = {
    use ValueKind::*;
    &[
        inherited("font-size", Length(FONT_SIZES), "16"),
        inherited("color", Colour, "black"),
        inherited("fill", Paint, "black"),
        inherited("stroke", Paint, "none"),
        inherited("stroke-width", Length(""), "1"),
        inherited("fill-opacity", Number, "1"),
        inherited("fill-rule", Keyword("nonzero evenodd"), "nonzero"),
        inherited("clip-rule", Keyword("nonzero evenodd"), "nonzero"),
        inherited("stroke-opacity", Number, "1"),
        inherited("stroke-linecap", Keyword("butt round square"), "butt"),
        inherited(
            "stroke-linejoin",
            Keyword("miter miter-clip round bevel"),
            "miter",
        ),
        inherited("stroke-miterlimit", Number, "4"),
        inherited("stroke-dasharray", Lengths, "none"),
        inherited("stroke-dashoffset", Length(""), "0"),
        inherited("-inkscape-stroke", Words, "none"),
        inherited("paint-order", Words, "normal"),
        inherited("visibility", Keyword("visible hidden collapse"), "visible"),
        inherited("marker-start", Reference("marker"), "none"),
        inherited("marker-mid", Reference("marker"), "none"),
        inherited("marker-end", Reference("marker"), "none"),
        inherited("color-interpolation", Text, "sRGB"),
        inherited("color-interpolation-filters", Text, "linearRGB"),
        inherited("direction", Words, "ltr"),
        inherited("dominant-baseline", Words, "auto"),
        inherited("font-family", Text, "sans-serif"),
        inherited("font-kerning", Keyword("auto normal none"), "auto"),
        inherited("font-stretch", Words, "normal"),
        inherited("font-style", Words, "normal"),
        inherited("font-variant", Words, "normal"),
        inherited("font-weight", Words, "normal"),
        inherited("letter-spacing", Length("normal"), "0"),
        inherited("word-spacing", Length("normal"), "0"),
        inherited("text-anchor", Words, "start"),
        inherited("text-rendering", Text, "auto"),
        inherited("white-space", Words, "normal"),
        inherited("writing-mode", Words, "lr-tb"),
        own("alignment-baseline", Words),
        own("baseline-shift", Words),
        own("text-decoration", Words),
        own("unicode-bidi", Words),
        own("display", Words),
        own("overflow", Words),
        own("opacity", Number),
        own("mix-blend-mode", Keyword(BLEND_MODES)),
        own("isolation", Keyword("auto isolate")),
        own("background-color", Colour),
        own("stop-color", Colour),
        own("stop-opacity", Number),
        own("flood-color", Colour),
        own("flood-opacity", Number),
        own("lighting-color", Colour),
        own("clip-path", Reference("clipPath")),
        own("mask", Reference("mask")),
        own("mask-type", Keyword("luminance alpha")),
        own("filter", Reference("filter")),
        own("vector-effect", Keyword("none non-scaling-stroke")),
        own("transform", Transform),
        own("translate", Transform),
        own("rotate", Transform),
        own("scale", Transform),
        own("transform-origin", Transform),
        own("transform-box", Keyword(BOXES)),
        own("x", Length("")),
        own("y", Length("")),
        own("cx", Length("")),
        own("cy", Length("")),
        own("r", Length("")),
        own("rx", Length("auto")),
        own("ry", Length("auto")),
        own("width", Length("auto")),
        own("height", Length("auto")),
        own("d", PathData),
        own("animation", Unsupported),
        own("backdrop-filter", Unsupported),
        own("background-image", Unsupported),
        own("clip", Unsupported),
        own("mask-mode", Unsupported),
        own("offset-path", Unsupported),
        own("text-shadow", Unsupported),
        own("text-transform", Unsupported),
        own("zoom", Unsupported),
        own("all", Unsupported),
    ]
};

/// Returns a property's place in [`PROPERTIES`], under any of its names.
pub(super) fn index_of(name: &str) -> Option<usize> {
    let name = match name.strip_prefix("-webkit-").unwrap_or(name) {
        "animation-name" => "animation",
        "mask-image" => "mask",
        "offset" => "offset-path",
        "text-decoration-line" => "text-decoration",
        name => name,
    };
    PROPERTIES.iter().position(|property| property.name == name)
}

pub(super) fn is_geometry(name: &str) -> bool {
    matches!(
        name,
        "x" | "y" | "cx" | "cy" | "r" | "rx" | "ry" | "width" | "height" | "d"
    )
}

/// Tells whether a property has any effect on an element.
pub(super) fn applies_to(name: &str, node: roxmltree::Node<'_, '_>) -> bool {
    let element = node.tag_name().name();
    match name {
        "x" | "y" | "width" | "height" => matches!(element, "rect" | "image"),
        "cx" | "cy" => matches!(element, "circle" | "ellipse"),
        "r" => element == "circle",
        "rx" | "ry" => matches!(element, "rect" | "ellipse"),
        "d" => element == "path",
        "background-color" | "background-image" => node.parent_element().is_none(),
        _ => true,
    }
}

/// Tells whether an attribute of this name sets the property.
pub(super) fn has_attribute_form(property: &CssProperty) -> bool {
    let is_css_only = matches!(
        property.name,
        "mix-blend-mode" | "isolation" | "font-kerning" | "translate" | "rotate" | "scale" | "d"
    );
    !is_css_only && property.kind != ValueKind::Unsupported
}

/// What a value is read in the light of.
pub(super) struct ValueContext<'a> {
    pub lengths: &'a LengthContext,
    pub current_colour: DynamicColor,
    pub is_attribute: bool,
}

/// Spells a value plainly, or returns `None` if it cannot be read. Transforms and basic shapes are
/// only checked, because they may depend on a box that is not known yet.
pub(super) fn plain_value(
    property: &CssProperty,
    value: &str,
    context: &ValueContext<'_>,
) -> Option<String> {
    if nests_too_deep(value) {
        return None;
    }
    let lower = value.to_ascii_lowercase();
    let is_among = |words: &str| words.split_whitespace().any(|word| word == lower);
    let whole = context.lengths.whole(property.name);
    match property.kind {
        ValueKind::Paint => plain_paint(value, context),
        ValueKind::Colour => plain_colour(&lower, context),
        ValueKind::Number => Some(number(&lower)?.to_string()),
        ValueKind::Length(words) | ValueKind::Keyword(words) if is_among(words) => Some(lower),
        ValueKind::Length(_) => plain_length(&lower, whole, context.lengths),
        ValueKind::Lengths if lower == "none" => Some(lower),
        ValueKind::Lengths => plain_lengths(&lower, whole, context.lengths),
        ValueKind::Keyword(_) => None,
        ValueKind::Words => Some(lower),
        ValueKind::Text => Some(value.into()),
        ValueKind::Reference(_) if lower == "none" => Some(lower),
        ValueKind::Reference(element) => match Url::parse(value) {
            Some(url) if url.rest.is_empty() => Some(url.plain()),
            _ if element == "clipPath" => {
                BasicShape::parse(value, context.lengths).map(|_| value.into())
            }
            _ if element == "filter" => svgtypes::FilterValueListParser::from(value)
                .all(|function| function.is_ok())
                .then(|| value.into()),
            _ => None,
        },
        ValueKind::PathData if lower == "none" => Some(String::new()),
        ValueKind::PathData => {
            let call =
                CssFunctionCall::parse(value).filter(|it| it.name.eq_ignore_ascii_case("path"))?;
            path_data(call.arguments)
        }
        ValueKind::Transform => plain_transform(property.name, value, context),
        ValueKind::Unsupported => is_among("none auto normal match-source 1 100%").then_some(lower),
    }
}

fn path_data(quoted: &str) -> Option<String> {
    let data = unquote(quoted).replace("\\\n", "");
    BasicShape::path(&data).map(|_| data)
}

fn plain_transform(name: &str, value: &str, context: &ValueContext<'_>) -> Option<String> {
    if name == "transform" && context.is_attribute && value.parse::<svgtypes::Transform>().is_ok() {
        return Some(value.into());
    }
    let lower = value.to_ascii_lowercase();
    let size = context.lengths.viewport;
    if name == "transform-origin" {
        return transform::origin(&lower, size, context.lengths).map(|_| lower);
    }
    let functions = transform::as_functions(name, &lower)?;
    transform::parse(&functions, size, context.lengths)?;
    Some(format!("{}{functions}", transform::CSS_MARK))
}

/// A value that starts with `url()`.
pub(super) struct Url<'a> {
    pub target: &'a str,
    pub rest: &'a str,
}

impl<'a> Url<'a> {
    pub fn parse(value: &'a str) -> Option<Self> {
        let call =
            CssFunctionCall::parse(value).filter(|call| call.name.eq_ignore_ascii_case("url"))?;
        Some(Self {
            target: unquote(call.arguments),
            rest: call.rest,
        })
    }

    fn plain(&self) -> String {
        if self.target.contains([' ', '(', ')']) {
            format!("url('{}')", self.target)
        } else {
            format!("url({})", self.target)
        }
    }
}

fn plain_paint(value: &str, context: &ValueContext<'_>) -> Option<String> {
    let url = Url::parse(value);
    let lower = url
        .as_ref()
        .map_or(value, |url| url.rest)
        .to_ascii_lowercase();
    let colour = match lower.as_str() {
        "" | "none" | "context-fill" | "context-stroke" => lower,
        _ => plain_colour(&lower, context)?,
    };
    match url {
        Some(url) => Some(format!("{} {colour}", url.plain())),
        None => Some(colour),
    }
}

fn plain_colour(lower: &str, context: &ValueContext<'_>) -> Option<String> {
    // This stays a keyword, because it is inherited as one.
    if lower == "currentcolor" {
        return Some("currentColor".into());
    }
    colour::parse(lower, context.current_colour).map(colour::to_hex)
}

/// A length that usvg can read is left to it, since it knows the viewport of each clone.
pub(super) fn plain_length(lower: &str, whole: f64, lengths: &LengthContext) -> Option<String> {
    if lower.parse::<svgtypes::Length>().is_ok() {
        return Some(lower.into());
    }
    Some(lengths.length(lower, whole)?.to_string())
}

pub(super) fn plain_lengths(lower: &str, whole: f64, lengths: &LengthContext) -> Option<String> {
    let mut list = Vec::new();
    for item in split(lower, |it| it == ',' || it.is_whitespace()) {
        if !item.is_empty() {
            list.push(plain_length(item, whole, lengths)?);
        }
    }
    Some(list.join(" "))
}
