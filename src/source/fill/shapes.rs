//! The SVG behind a built-in shape or a text.

use crate::error::{Error, Result};
use crate::text::{same_name, suggest, xml_escaped};

include!(concat!(env!("OUT_DIR"), "/motifs.rs"));

/// Each shape's name and title.
pub(crate) fn shapes() -> impl Iterator<Item = (&'static str, &'static str)> {
    MOTIFS.iter().map(|(name, svg)| {
        (
            *name,
            svg.split("title>")
                .nth(1)
                .unwrap_or("")
                .trim_end_matches("</"),
        )
    })
}

pub(super) fn built_in(name: &str) -> Result<(&'static str, &'static str)> {
    let found = MOTIFS
        .iter()
        .find(|(known, _)| same_name(known, name) || same_name(&known.replace('-', ""), name));
    found.copied().ok_or_else(|| {
        Error::input(format!("there is no shape called `{name}`"))
            .with_help(suggest(name, MOTIFS.iter().map(|it| it.0)))
    })
}

/// Lines of text, centred under each other.
pub(super) fn lettering(text: &str) -> String {
    let line = |(i, line)| format!(r#"<text y="{}">{}</text>"#, 105 * i, xml_escaped(line));
    let lines: String = text.lines().enumerate().map(line).collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 99 99" font-size="100" text-anchor="middle">{lines}</svg>"#
    )
}
