//! Lets usvg read a page of no width or height.
//!
//! Programs that size the page to the ink write one for a single straight line, or a dot.

use svgtypes::Length;

use super::tag_scanner::{Attribute, TagScanner};

/// The sides of a page that have no length.
#[derive(Clone, Copy, Default)]
pub(super) struct EmptySides {
    pub width: bool,
    pub height: bool,
}

/// Gives each empty side the length of the other, which keeps the scale and the origin.
pub(super) fn widen_empty_page(text: &mut String) -> EmptySides {
    let mut scanner = TagScanner::new(text);
    if scanner.next_tag().is_none() {
        return EmptySides::default();
    }
    let find = |name: &str| scanner.attributes.iter().find(|it| it.name == name);
    let width = find("width");
    let height = find("height");
    let empty = EmptySides {
        width: width.is_some_and(is_zero),
        height: height.is_some_and(is_zero),
    };
    if !empty.width && !empty.height {
        return empty;
    }

    let other_side = [width, height]
        .into_iter()
        .flatten()
        .find(|it| !is_zero(it));
    let mut length = other_side.map(|it| it.value.to_owned());
    let mut replacements = Vec::new();
    if let Some(view_box) = find("viewBox")
        && let Ok(numbers) =
            svgtypes::NumberListParser::from(view_box.value).collect::<Result<Vec<_>, _>>()
        && let [x, y, box_width, box_height] = numbers[..]
    {
        let side = match (empty.width, empty.height) {
            (true, false) => box_height,
            (false, true) => box_width,
            _ => box_width.max(box_height),
        };
        let side = if side > 0.0 { side } else { 1.0 };
        length.get_or_insert(side.to_string());
        let markup = format!(r#"viewBox="{x} {y} {side} {side}""#);
        replacements.push((view_box.span.clone(), markup));
    }
    let length = length.unwrap_or("1".into());
    for side in [width, height].into_iter().flatten() {
        if is_zero(side) {
            replacements.push((side.span.clone(), format!(r#"{}="{length}""#, side.name)));
        }
    }
    replacements.sort_by_key(|(span, _)| span.start);
    for (span, markup) in replacements.into_iter().rev() {
        text.replace_range(span, &markup);
    }
    empty
}

fn is_zero(attribute: &Attribute<'_>) -> bool {
    let length = attribute.value.trim().parse::<Length>();
    length.is_ok_and(|length| length.number == 0.0)
}
