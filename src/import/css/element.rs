//! An element whose style has become attributes, and its markup.

use std::borrow::Cow;
use std::fmt::Write;

use kurbo::{Affine, Rect, Size};
use roxmltree::Node;
use rustc_hash::FxHashMap;
use svgtypes::{Align, AspectRatio};

use super::number::LengthContext;
use super::transform;

pub(super) struct StyledElement<'a> {
    pub name: &'a str,
    /// Where it came from, for warnings. There is none if it is never seen.
    pub source: Option<Node<'a, 'a>>,
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    /// The child of a `<use>`, if it has one, is its own copy of its target.
    pub children: Vec<ElementChild<'a>>,
    pub lengths: LengthContext,
}

pub(super) enum ElementChild<'a> {
    Element(StyledElement<'a>),
    Text(&'a str),
}

/// An element and its ancestors, from which it inherits.
pub(super) struct ElementAncestry<'b, 'a> {
    pub element: &'b StyledElement<'a>,
    pub parent: Option<&'b ElementAncestry<'b, 'a>>,
}

impl<'b, 'a> ElementAncestry<'b, 'a> {
    pub fn child(&'b self, element: &'b StyledElement<'a>) -> Self {
        let parent = Some(self);
        Self { element, parent }
    }

    /// Returns the nearest element that sets a property.
    pub fn setter(&self, name: &str) -> Option<&'b StyledElement<'a>> {
        match self.element.get(name) {
            Some(_) => Some(self.element),
            None => self.parent?.setter(name),
        }
    }

    pub fn inherited(&self, name: &str) -> Option<&'b str> {
        self.setter(name)?.get(name)
    }

    pub fn inherited_length(&self, name: &str) -> Option<f64> {
        self.setter(name)?.length(name)
    }

    pub fn has_stroke(&self) -> bool {
        self.inherited("stroke")
            .is_some_and(|paint| paint != "none")
    }

    /// Returns the transform from the coordinates of the element's children to its own.
    pub fn content_transform(&self) -> Affine {
        let element = self.element;
        let at = |name| element.length(name).unwrap_or(0.0);
        let shift = match element.name {
            "svg" if self.parent.is_none() => Affine::IDENTITY,
            "svg" | "symbol" | "use" => Affine::translate((at("x"), at("y"))),
            _ => return Affine::IDENTITY,
        };
        let Some(view) = element.get("viewBox").and_then(view_box) else {
            return shift;
        };
        let size = match self.parent {
            Some(parent) => element.viewport_size(Some(parent.element)),
            None => element.lengths.page,
        };
        let aspect = element
            .get("preserveAspectRatio")
            .and_then(|it| it.parse().ok());
        shift * fit_view_box(view, size, aspect.unwrap_or_default())
    }
}

pub(super) fn view_box(text: &str) -> Option<Rect> {
    let svgtypes::ViewBox { x, y, w, h } = text.parse().ok()?;
    Some(Rect::from_origin_size((x, y), (w, h)))
}

fn fit_view_box(view: Rect, size: Size, aspect: AspectRatio) -> Affine {
    let across = size.width / view.width();
    let down = size.height / view.height();
    let from_view = Affine::translate(-view.origin().to_vec2());
    let (x, y) = match aspect.align {
        Align::None => return Affine::scale_non_uniform(across, down) * from_view,
        Align::XMinYMin => (0.0, 0.0),
        Align::XMidYMin => (0.5, 0.0),
        Align::XMaxYMin => (1.0, 0.0),
        Align::XMinYMid => (0.0, 0.5),
        Align::XMidYMid => (0.5, 0.5),
        Align::XMaxYMid => (1.0, 0.5),
        Align::XMinYMax => (0.0, 1.0),
        Align::XMidYMax => (0.5, 1.0),
        Align::XMaxYMax => (1.0, 1.0),
    };
    let scale = if aspect.slice {
        across.max(down)
    } else {
        across.min(down)
    };
    let spare = size - view.size() * scale;
    Affine::translate((x * spare.width, y * spare.height)) * Affine::scale(scale) * from_view
}

impl<'a> StyledElement<'a> {
    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| *key == name)?;
        Some(value)
    }

    pub fn take(&mut self, name: &str) -> Option<Cow<'a, str>> {
        let index = self.attributes.iter().position(|(key, _)| *key == name)?;
        Some(self.attributes.remove(index).1)
    }

    pub fn set(&mut self, name: &'a str, value: impl Into<Cow<'a, str>>) {
        self.take(name);
        self.attributes.push((name, value.into()));
    }

    pub fn length(&self, name: &str) -> Option<f64> {
        self.lengths
            .length(self.get(name)?, self.lengths.whole(name))
    }

    /// Returns its transform, once that has been made plain.
    pub fn transform(&self) -> Affine {
        let transform = self.get("transform").and_then(transform::from_attribute);
        transform.unwrap_or_default()
    }

    /// Returns the size of an `<svg>` or a `<symbol>`, which a `<use>` of it may set.
    pub fn viewport_size(&self, parent: Option<&Self>) -> Size {
        let user = parent.filter(|parent| parent.name == "use");
        let side = |name| {
            let stated = user
                .and_then(|user| user.length(name))
                .or(self.length(name));
            stated.unwrap_or(self.lengths.whole(name))
        };
        Size::new(side("width"), side("height"))
    }

    /// Puts it in a new group, which takes over these attributes.
    pub fn wrap(&mut self, moved: &[&'a str]) {
        let group = Self {
            name: "g",
            attributes: Vec::new(),
            children: Vec::new(),
            ..*self
        };
        let mut inner = std::mem::replace(self, group);
        for &name in moved {
            if let Some(value) = inner.take(name) {
                self.set(name, value);
            }
        }
        self.children.push(ElementChild::Element(inner));
    }
}

/// Writes elements as XML.
#[derive(Default)]
pub(super) struct MarkupWriter {
    /// The content of a `<defs>` for the elements that we add.
    definitions: String,
    /// The ids of those elements by their markup, so that equal ones are written once.
    ids: FxHashMap<String, String>,
}

impl MarkupWriter {
    /// Adds an element, whose markup has no id, to the definitions. Returns the id that it gets.
    pub fn define(&mut self, markup: String) -> String {
        if let Some(id) = self.ids.get(&markup) {
            return id.clone();
        }
        // A private-use character keeps the id apart from the file's own.
        let id = format!("\u{f8fe}{}", self.ids.len());
        let (start, rest) = markup.split_at(markup.find([' ', '>']).unwrap_or(0));
        let _ = write!(self.definitions, r#"{start} id="{id}"{rest}"#);
        self.ids.insert(markup, id.clone());
        id
    }

    pub fn document(mut self, root: &StyledElement<'_>) -> String {
        let mut xml = String::new();
        self.write(root, &mut xml);
        xml.truncate(xml.len() - "</svg>".len());
        xml.insert_str("<svg".len(), r#" xmlns="http://www.w3.org/2000/svg""#);
        let _ = write!(xml, "<defs>{}</defs></svg>", self.definitions);
        xml
    }

    pub fn write(&mut self, element: &StyledElement<'_>, xml: &mut String) {
        let _ = write!(xml, "<{}", element.name);
        let mut style = String::new();
        for (name, value) in &element.attributes {
            match *name {
                // usvg reads these only from a style.
                "mix-blend-mode" | "isolation" | "font-kerning" => {
                    let _ = write!(style, "{name}:{value};");
                }
                "-inkscape-stroke" => {}
                _ => write_attribute(name, value, xml),
            }
        }
        if !style.is_empty() {
            write_attribute("style", &style, xml);
        }
        if let ("use", [ElementChild::Element(copy)]) = (element.name, &element.children[..]) {
            let mut markup = String::new();
            self.write(copy, &mut markup);
            let _ = write!(xml, r##" href="#{}"/>"##, self.define(markup));
            return;
        }
        xml.push('>');
        for child in &element.children {
            match child {
                ElementChild::Element(child) => self.write(child, xml),
                ElementChild::Text(text) => write_escaped(text, xml),
            }
        }
        let _ = write!(xml, "</{}>", element.name);
    }
}

pub(super) fn write_attribute(name: &str, value: &str, xml: &mut String) {
    xml.extend([" ", name, "=\""]);
    write_escaped(value, xml);
    xml.push('"');
}

fn write_escaped(mut text: &str, xml: &mut String) {
    while let Some(index) = text.bytes().position(|byte| b"&<>\"".contains(&byte)) {
        let _ = write!(xml, "{}&#{};", &text[..index], text.as_bytes()[index]);
        text = &text[index + 1..];
    }
    *xml += text;
}
