//! The SVG of a text that serves as a shape.

use crate::text::xml_escaped;

/// Lines of text lie this far apart, at a font size of 100.
const LINE_HEIGHT: usize = 105;

/// Sets the lines of a text centred under each other.
pub(crate) fn text_as_svg(text: &str) -> String {
    let mut lines = String::new();
    for (index, line) in text.lines().enumerate() {
        let y = LINE_HEIGHT * index;
        lines += &format!(r#"<text y="{y}">{}</text>"#, xml_escaped(line));
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 99 99" font-size="100" text-anchor="middle">{lines}</svg>"#
    )
}
