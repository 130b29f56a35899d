//! Rewrites an SVG's text so that each top-level group is an Inkscape layer.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::document_info::INKSCAPE_NAMESPACE;
use super::tag_scanner::{Attribute, TagKind, TagScanner};
use crate::drawing::Label;
use crate::monitor::Monitor;

/// A top-level group that is not a layer yet.
struct PlainGroup<'a> {
    /// Where the name in its opening tag ends.
    name_end: usize,
    /// The attributes that ours replace.
    replaced: Vec<Range<usize>>,
    /// Its label and its id, as they are spelt in the file.
    label: Option<&'a str>,
    id: Option<&'a str>,
}

/// Labels each new layer with its group's label or id. As in vpype, the first number in those is
/// the pen's. Line breaks stay where they were.
pub(crate) fn groups_as_layers(text: &str, name: &str, monitor: &Monitor<'_>) -> String {
    let mut groups = Vec::new();
    let mut taken_numbers = FxHashSet::default();
    let mut has_groups = false;
    let mut depth = 0usize;
    let mut scanner = TagScanner::new(text);
    while let Some(tag) = scanner.next_tag() {
        if depth == 1 && tag.kind != TagKind::Close && local_name(tag.name) == "g" {
            has_groups = true;
            let find = |wanted: &str| scanner.attributes.iter().find(|it| is_named(it, wanted));
            let label = find("label").map(|it| it.value);
            let id = scanner.attributes.iter().find(|it| it.name == "id");
            let id = id.map(|it| it.value);
            taken_numbers.extend(Label::parse(label.or(id).unwrap_or("")).number);
            if find("groupmode").is_none_or(|it| it.value != "layer") {
                let attributes = scanner.attributes.iter();
                groups.push(PlainGroup {
                    name_end: tag.span.start + "<".len() + tag.name.len(),
                    replaced: attributes
                        .filter(|it| is_named(it, "label") || is_named(it, "groupmode"))
                        .map(|it| it.span.clone())
                        .collect(),
                    label,
                    id,
                });
            }
        }
        match tag.kind {
            TagKind::Open => depth += 1,
            TagKind::Close => depth = depth.saturating_sub(1),
            TagKind::Empty => {}
        }
    }
    if !has_groups {
        monitor.warn(format!(
            "`--layers groups` has no effect, since {name} has no group at its top level"
        ));
    }

    let mut output = String::with_capacity(text.len());
    let mut copied = 0;
    for group in groups {
        output += &text[copied..group.name_end];
        copied = group.name_end;
        let label = group.layer_label(&mut taken_numbers);
        let label = label.replace('"', "&quot;").replace('\n', " ");
        let _ = write!(
            output,
            r#" xmlns:orbiform-layer="{INKSCAPE_NAMESPACE}" orbiform-layer:groupmode="layer" orbiform-layer:label="{label}""#
        );
        for span in group.replaced {
            output += &text[copied..span.start];
            copied = span.end;
            output.extend(text[span].matches('\n'));
        }
    }
    output + &text[copied..]
}

impl PlainGroup<'_> {
    /// A number goes to one group alone, or `leaf1` and `stem1` would share a pen.
    fn layer_label(&self, taken_numbers: &mut FxHashSet<usize>) -> String {
        let text = self.label.or(self.id).unwrap_or("");
        let label = Label::parse(text);
        if label.number.is_some() || label.has_commands() || Label::marks_notes(text) {
            return text.into();
        }
        if let Some(number) = [self.label, self.id]
            .into_iter()
            .flatten()
            .find_map(first_number)
            && (1..=Label::MAX_NUMBER).contains(&number)
            && taken_numbers.insert(number)
        {
            return format!("{number} {text}");
        }
        text.into()
    }
}

/// Finds the first run of digits that is not part of a character reference such as `&#233;`.
fn first_number(text: &str) -> Option<usize> {
    let mut parts = text.split('&');
    let before_references = parts.next();
    let after_references = parts.filter_map(|part| Some(part.split_once(';')?.1));
    before_references
        .into_iter()
        .chain(after_references)
        .flat_map(|part| part.split(|c: char| !c.is_ascii_digit()))
        .find(|digits| !digits.is_empty())?
        .parse()
        .ok()
}

fn local_name(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Namespaces are not resolved yet, so any prefix is taken for Inkscape's.
fn is_named(attribute: &Attribute<'_>, name: &str) -> bool {
    attribute
        .name
        .split_once(':')
        .is_some_and(|(prefix, local)| prefix != "xmlns" && local == name)
}
