//! Decides each element's properties, and builds the tree of elements that carry them as attributes.
//!
//! As in a browser, the strongest declaration that can be read wins. Inheritance is left to usvg,
//! but for what it does not know: variables, and the colour and font size that values refer to.

use std::borrow::Cow;
use std::rc::Rc;

use color::DynamicColor;
use roxmltree::{Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::colour;
use super::element::{ElementChild, StyledElement, view_box};
use super::number::LengthContext;
use super::properties::{
    CssProperty, PROPERTIES, Url, ValueContext, ValueKind, applies_to, has_attribute_form,
    index_of, is_geometry, plain_length, plain_lengths, plain_value,
};
use super::selector::MatchBudget;
use super::style_sheet::{StyleSheet, inline_declarations};
use super::syntax::CssDeclaration;
use super::transform;
use super::variables::{CssVariables, find_variable};
use crate::import::element_checks::is_supported;
use crate::import::findings::{ImportWarnings, quote};
use crate::import::limits::{MAX_DEPTH, MAX_ELEMENTS, href_id};
use crate::import::shape_extraction::id_stem;

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
/// The values that variables are replaced with may add up to this many bytes.
const MAX_SUBSTITUTED_BYTES: usize = 256 << 20;

/// What an element hands down to its children.
#[derive(Clone)]
pub(super) struct InheritedStyles {
    variables: Rc<CssVariables>,
    colour: DynamicColor,
    lengths: LengthContext,
    is_hidden: bool,
    /// Whether it is in a definition that nothing refers to, or that is only seen through copies.
    is_unused: bool,
    is_copy: bool,
    depth: usize,
}

impl InheritedStyles {
    pub fn at_root(lengths: LengthContext) -> Self {
        Self {
            variables: Rc::default(),
            colour: DynamicColor::from_alpha_color(color::palette::css::BLACK),
            lengths,
            is_hidden: false,
            is_unused: false,
            is_copy: false,
            depth: 0,
        }
    }
}

/// One of the values that are declared for a property.
struct CascadeCandidate<'b> {
    property: usize,
    value: &'b str,
    is_attribute: bool,
}

pub(super) struct Cascade<'b, 'a> {
    pub sheet: &'b StyleSheet,
    pub budget: &'b MatchBudget,
    pub ids: &'b FxHashMap<&'a str, Node<'a, 'a>>,
    pub referenced_ids: &'b FxHashSet<&'a str>,
    /// Whether each `<use>` gets its own copy of its target.
    pub copies_targets: bool,
    pub outcome: CascadeOutcome,
}

#[derive(Default)]
pub(super) struct CascadeOutcome {
    pub findings: ImportWarnings,
    /// Whether some value may differ between the clones of one element.
    pub varies_by_clone: bool,
    /// Whether some value replaces or depends on the geometry of a shape.
    pub needs_real_shapes: bool,
    pub is_too_large: bool,
    copied_elements: usize,
    substituted_bytes: usize,
    /// The `<use>` elements that are being copied, by which a cycle is found.
    open_uses: Vec<NodeId>,
}

/// Tells whether an element is drawn only where a property refers to it.
fn is_resource(name: &str) -> bool {
    matches!(
        name,
        "clipPath" | "filter" | "linearGradient" | "marker" | "mask" | "pattern" | "radialGradient"
    )
}

/// Tells whether a gradient or a mask is fitted to the box of the element that it is on.
fn is_fitted_to_box(node: Node<'_, '_>) -> bool {
    let is_in_user_space = |units| node.attribute(units) == Some("userSpaceOnUse");
    match node.tag_name().name() {
        "linearGradient" | "radialGradient" => !is_in_user_space("gradientUnits"),
        "mask" => {
            !is_in_user_space("maskUnits")
                || node.attribute("maskContentUnits") == Some("objectBoundingBox")
        }
        _ => false,
    }
}

impl<'a> Cascade<'_, 'a> {
    pub fn element(
        &mut self,
        node: Node<'a, 'a>,
        parent: Option<&StyledElement<'a>>,
        outer: &InheritedStyles,
    ) -> StyledElement<'a> {
        let name = node.tag_name().name();
        let mut state = outer.clone();
        state.depth += 1;
        let is_referenced = node
            .attribute("id")
            .is_some_and(|id| self.referenced_ids.contains(id_stem(id)));
        if is_resource(name) {
            state.is_hidden = false;
            state.is_unused = !is_referenced;
        } else if !state.is_copy && is_referenced && !self.copies_targets {
            state.is_hidden = false;
            state.is_unused = false;
        } else if !state.is_copy && matches!(name, "defs" | "symbol") {
            state.is_unused = true;
        }
        let mut element = StyledElement {
            name,
            source: None,
            attributes: Vec::new(),
            children: Vec::new(),
            lengths: state.lengths,
        };
        let mut warnings = Vec::new();
        self.set_properties(node, &mut element, parent, &mut state, &mut warnings);
        copy_attributes(node, &mut element, &mut warnings);
        if state.is_copy {
            element.take("id");
        }
        state.is_hidden |= element.get("display") == Some("none");
        if !state.is_hidden && !state.is_unused {
            element.source = Some(node);
            for warning in warnings {
                self.outcome.findings.add(node, warning);
            }
        }
        if parent.is_some() && matches!(name, "svg" | "symbol") {
            state.lengths.viewport = match element.get("viewBox").and_then(view_box) {
                Some(view) => view.size(),
                None => element.viewport_size(parent),
            };
        }
        if name != "use" {
            element.children = self.children(node, &element, &state);
        } else if self.copies_targets {
            element.take("href");
            let copy = self.copy_of_target(node, &element, state);
            element.children.extend(copy.map(ElementChild::Element));
        }
        element
    }

    fn children(
        &mut self,
        node: Node<'a, 'a>,
        element: &StyledElement<'a>,
        state: &InheritedStyles,
    ) -> Vec<ElementChild<'a>> {
        let holds_text = matches!(element.name, "text" | "tspan" | "textPath" | "a");
        let mut children = Vec::new();
        for child in node.children() {
            let name = child.tag_name().name();
            let is_definition = is_resource(name) || matches!(name, "defs" | "symbol");
            if child.is_text() && holds_text {
                children.extend(child.text().map(ElementChild::Text));
            } else if is_supported(child)
                && !(state.is_copy && is_definition)
                && self.has_room(state)
            {
                children.push(ElementChild::Element(self.element(
                    child,
                    Some(element),
                    state,
                )));
            }
        }
        children.shrink_to_fit();
        children
    }

    /// Counts one more element, and tells whether it is within the limits.
    fn has_room(&mut self, state: &InheritedStyles) -> bool {
        let outcome = &mut self.outcome;
        outcome.copied_elements += usize::from(state.is_copy);
        outcome.is_too_large |= outcome.copied_elements > MAX_ELEMENTS
            || outcome.substituted_bytes > MAX_SUBSTITUTED_BYTES
            || state.depth > MAX_DEPTH;
        !outcome.is_too_large && !self.budget.is_spent()
    }

    fn copy_of_target(
        &mut self,
        node: Node<'a, 'a>,
        element: &StyledElement<'a>,
        mut state: InheritedStyles,
    ) -> Option<StyledElement<'a>> {
        let target = *self.ids.get(href_id(node)?)?;
        let is_cycle = self.outcome.open_uses.contains(&node.id())
            || node.ancestors().any(|ancestor| ancestor == target);
        state.is_copy = true;
        if is_cycle || !is_supported(target) || !self.has_room(&state) {
            return None;
        }
        self.outcome.open_uses.push(node.id());
        let copy = self.element(target, Some(element), &state);
        self.outcome.open_uses.pop();
        Some(copy)
    }

    fn set_properties(
        &mut self,
        node: Node<'a, 'a>,
        element: &mut StyledElement<'a>,
        parent: Option<&StyledElement<'a>>,
        state: &mut InheritedStyles,
        warnings: &mut Vec<String>,
    ) {
        let inline = inline_declarations(node.attribute("style").unwrap_or(""));
        let mut declarations = self.sheet.declarations(node, self.budget);
        declarations.extend(&inline);
        declarations.sort_by_key(|declaration| declaration.is_important);
        let variables: FxHashMap<&str, &str> = declarations
            .iter()
            .filter(|declaration| declaration.name.starts_with("--"))
            .map(|declaration| (declaration.name.as_str(), declaration.value.as_str()))
            .collect();
        if !variables.is_empty() {
            let variables = CssVariables::within(state.variables.clone(), variables);
            self.outcome.substituted_bytes += variables.own_bytes();
            state.variables = Rc::new(variables);
        }
        if parent.is_none() {
            warnings.extend(
                declarations
                    .iter()
                    .filter_map(|it| page_size_warning(it, state)),
            );
        }

        let candidates = candidates(node, &declarations);
        for rivals in candidates.chunk_by(|a, b| a.property == b.property) {
            let property = &PROPERTIES[rivals[0].property];
            let Some(value) = self.winner(property, rivals, parent, state, warnings) else {
                continue;
            };
            let value = self.with_valid_reference(property, value, warnings);
            match property.name {
                "color" => {
                    state.colour = colour::parse(&value, state.colour).unwrap_or(state.colour)
                }
                "font-size" => {
                    let lengths = &mut state.lengths;
                    let size = lengths.length(&value, lengths.font_size);
                    lengths.font_size = size.unwrap_or(lengths.font_size);
                    if parent.is_none() {
                        lengths.root_font_size = lengths.font_size;
                    }
                    element.lengths = *lengths;
                }
                _ => {}
            }
            self.note_dependencies(property, &value, rivals);
            let is_automatic = is_geometry(property.name) && value == "auto";
            if property.kind != ValueKind::Unsupported && !is_automatic {
                element.attributes.push((property.name, value.into()));
            }
        }
    }

    fn note_dependencies(
        &mut self,
        property: &CssProperty,
        value: &str,
        rivals: &[CascadeCandidate<'_>],
    ) {
        let outcome = &mut self.outcome;
        outcome.needs_real_shapes |=
            is_geometry(property.name) && rivals.iter().any(|it| !it.is_attribute);
        outcome.varies_by_clone |= match property.name {
            "vector-effect" | "-inkscape-stroke" => value != "none",
            "clip-path" => value != "none" && Url::parse(value).is_none(),
            "transform-box" | "transform-origin" => true,
            _ => value.starts_with(transform::CSS_MARK),
        };
        if let Some(target) = Url::parse(value).and_then(|url| self.target(&url)) {
            self.outcome.needs_real_shapes |= is_fitted_to_box(target);
        }
    }

    /// Returns the strongest value that can be read, or `None` if the property is left unset.
    fn winner(
        &mut self,
        property: &CssProperty,
        rivals: &[CascadeCandidate<'_>],
        parent: Option<&StyledElement<'a>>,
        state: &InheritedStyles,
        warnings: &mut Vec<String>,
    ) -> Option<String> {
        for candidate in rivals.iter().rev() {
            let written = || quote(&format!("{}: {}", property.name, candidate.value));
            let has_variable = find_variable(candidate.value).is_some();
            let mut value = Cow::Borrowed(candidate.value);
            self.outcome.varies_by_clone |=
                has_variable || value.contains("calc(") || value.contains("-mix(");
            if has_variable {
                let Some(substituted) = state.variables.substitute(&value) else {
                    warnings.push(format!(
                        "{} is ignored, since the variable has no value",
                        written()
                    ));
                    return None;
                };
                self.outcome.substituted_bytes += substituted.len();
                value = substituted.into();
            }
            let is = |keyword: &str| value.eq_ignore_ascii_case(keyword);
            if is("initial") {
                return property.initial.map(String::from);
            } else if is("inherit") && property.initial.is_none() {
                self.outcome.varies_by_clone = true;
                return parent?.get(property.name).map(String::from);
            } else if is("inherit") || is("unset") || is("revert") || is("") {
                return None;
            }
            let context = ValueContext {
                lengths: &state.lengths,
                current_colour: state.colour,
                is_attribute: candidate.is_attribute,
            };
            if let Some(plain) = plain_value(property, &value, &context) {
                return Some(plain);
            }
            let fault = match property.kind {
                ValueKind::Unsupported => "cannot be drawn",
                _ => "cannot be read",
            };
            warnings.push(format!("{} {fault}, and is ignored", written()));
            // A browser only finds this fault after the weaker declarations have lost.
            if has_variable {
                return None;
            }
        }
        None
    }

    fn target(&self, url: &Url<'_>) -> Option<Node<'a, 'a>> {
        self.ids.get(url.target.strip_prefix('#')?).copied()
    }

    /// Replaces a reference that cannot be followed with what a browser falls back on.
    fn with_valid_reference(
        &self,
        property: &CssProperty,
        value: String,
        warnings: &mut Vec<String>,
    ) -> String {
        let expected: &[&str] = match &property.kind {
            ValueKind::Paint => &["linearGradient", "radialGradient", "pattern"],
            ValueKind::Reference(name) => std::slice::from_ref(name),
            _ => return value,
        };
        let Some(url) = Url::parse(&value) else {
            return value;
        };
        let fault = match self.target(&url).map(|target| target.tag_name().name()) {
            Some(name) if expected.contains(&name) => return value,
            Some(name) => format!(
                "is a {}, which cannot be used there",
                quote(&format!("<{name}>"))
            ),
            None => "is not in this file".into(),
        };
        let has_fallback = property.kind == ValueKind::Paint && !url.rest.is_empty();
        let result = if has_fallback {
            "its fallback is used"
        } else {
            "it is left out"
        };
        warnings.push(format!(
            "the {} {} {fault}, so {result}",
            property.name,
            quote(url.target)
        ));
        if has_fallback { url.rest } else { "none" }.into()
    }
}

/// Lists what is declared for each property in turn, from the weakest value to the strongest.
fn candidates<'b>(
    node: Node<'b, '_>,
    declarations: &[&'b CssDeclaration],
) -> Vec<CascadeCandidate<'b>> {
    let mut candidates = Vec::new();
    for attribute in node.attributes().filter(|it| it.namespace().is_none()) {
        if let Some(property) = property_of_attribute(attribute.name(), node) {
            candidates.push(CascadeCandidate {
                property,
                value: attribute.value().trim(),
                is_attribute: true,
            });
        }
    }
    for declaration in declarations {
        for (name, value) in longhands(declaration) {
            if let Some(property) = index_of(name)
                && applies_to(PROPERTIES[property].name, node)
            {
                candidates.push(CascadeCandidate {
                    property,
                    value,
                    is_attribute: false,
                });
            }
        }
    }
    candidates.sort_by_key(|candidate| candidate.property);
    candidates
}

fn property_of_attribute(name: &str, node: Node<'_, '_>) -> Option<usize> {
    index_of(name).filter(|&index| {
        let property = &PROPERTIES[index];
        property.name == name && has_attribute_form(property) && applies_to(name, node)
    })
}

/// Returns the names and values of the properties that a declaration sets.
fn longhands(declaration: &CssDeclaration) -> Vec<(&str, &str)> {
    let value = declaration.value.as_str();
    match declaration.name.as_str() {
        "marker" => vec![
            ("marker-start", value),
            ("marker-mid", value),
            ("marker-end", value),
        ],
        "background" if value.contains("url(") || value.contains("gradient(") => {
            vec![("background-image", value)]
        }
        "background" if value != "none" => vec![("background-color", value)],
        "font" => match svgtypes::FontShorthand::from_str(value) {
            Ok(font) => vec![
                ("font-style", font.font_style.unwrap_or("normal")),
                ("font-variant", font.font_variant.unwrap_or("normal")),
                ("font-weight", font.font_weight.unwrap_or("normal")),
                ("font-stretch", font.font_stretch.unwrap_or("normal")),
                ("font-size", font.font_size),
                ("font-family", font.font_family),
            ],
            Err(_) => vec![("font-size", value)],
        },
        name => vec![(name, value)],
    }
}

/// Warns of a size in CSS that a browser would give the page instead of that in its attributes.
fn page_size_warning(declaration: &CssDeclaration, state: &InheritedStyles) -> Option<String> {
    let CssDeclaration { name, value, .. } = declaration;
    let stated = match name.as_str() {
        "width" => state.lengths.page.width,
        "height" => state.lengths.page.height,
        _ => return None,
    };
    let is_absolute = ["px", "mm", "cm", "in", "pt"]
        .iter()
        .any(|unit| value.ends_with(unit));
    let differs = (state.lengths.length(value, stated)? - stated).abs() > 1.0;
    (is_absolute && differs).then(|| {
        let written = quote(&format!("{name}: {value}"));
        format!("{written} does not set the page's size; give <svg> a `{name}` attribute instead")
    })
}

/// Copies the attributes that are not properties, with their lengths made plain.
fn copy_attributes<'a>(
    node: Node<'a, 'a>,
    element: &mut StyledElement<'a>,
    warnings: &mut Vec<String>,
) {
    for attribute in node.attributes() {
        let name = attribute.name();
        let value = attribute.value();
        match (attribute.namespace(), name) {
            (Some(XML_NAMESPACE), "space") => element.set("xml:space", value),
            (Some(_), "href") if element.get(name).is_none() => element.set(name, value),
            (Some(_), _) | (None, "style" | "class") => {}
            (None, _) if property_of_attribute(name, node).is_some() => {}
            // CSS has already set it.
            (None, _) if name != "href" && element.get(name).is_some() => {}
            (None, "mix-blend-mode" | "isolation" | "font-kerning") => {}
            (None, _) => match plain_attribute(name, value, element) {
                Some(plain) => element.set(name, plain),
                None => {
                    let written = quote(&format!("{name}=\"{value}\""));
                    warnings.push(format!("{written} cannot be read, and is ignored"));
                }
            },
        }
    }
    for name in ["width", "height", "r"] {
        if element.length(name).is_some_and(|length| length < 0.0) {
            warnings.push(format!(
                "a <{}> with a negative `{name}` is left out",
                element.name
            ));
        }
    }
}

fn plain_attribute<'a>(
    name: &str,
    value: &'a str,
    element: &StyledElement<'_>,
) -> Option<Cow<'a, str>> {
    let lengths = &element.lengths;
    let lower = || value.trim().to_ascii_lowercase();
    let whole = lengths.whole(name);
    match name {
        "x" | "y" | "dx" | "dy" => plain_lengths(&lower(), whole, lengths).map(Cow::from),
        "width" | "height" if matches!(value.trim(), "" | "auto") => Some(value.into()),
        "x1" | "y1" | "x2" | "y2" | "cx" | "cy" | "r" | "fx" | "fy" | "width" | "height" => {
            plain_length(&lower(), whole, lengths).map(Cow::from)
        }
        "viewBox" => view_box(value).map(|_| value.into()),
        "gradientTransform" | "patternTransform" if transform::from_attribute(value).is_none() => {
            let parsed = transform::parse(&lower(), lengths.viewport, lengths)?;
            Some(transform::to_attribute(parsed).into())
        }
        _ => Some(value.into()),
    }
}
