//! The SVG behind a built-in shape.

use crate::error::{Error, Result};
use crate::text::{same_name, suggest};

// The build script writes `MOTIFS`, which lists each built-in shape's name and SVG.
include!(concat!(env!("OUT_DIR"), "/motifs.rs"));

pub(super) struct BuiltInShape {
    pub name: &'static str,
    pub svg: &'static str,
}

/// Returns each built-in shape's name and title.
pub(crate) fn shapes() -> impl Iterator<Item = (&'static str, &'static str)> {
    MOTIFS.iter().map(|&(name, svg)| (name, title(svg)))
}

fn title(svg: &str) -> &str {
    let after_opening_tag = svg.split("title>").nth(1).unwrap_or("");
    after_opening_tag.trim_end_matches("</")
}

/// Finds a shape by its name, which may be written without its hyphens.
pub(super) fn built_in(wanted: &str) -> Result<BuiltInShape> {
    for &(name, svg) in MOTIFS.iter() {
        if same_name(name, wanted) || same_name(&name.replace('-', ""), wanted) {
            return Ok(BuiltInShape { name, svg });
        }
    }
    let names = MOTIFS.iter().map(|&(name, _)| name);
    Err(Error::input(format!("there is no shape called `{wanted}`"))
        .with_help(suggest(wanted, names)))
}

pub(crate) fn built_in_svg(name: &str) -> Result<&'static str> {
    Ok(built_in(name)?.svg)
}

pub(super) fn has_several_colours(name: &str) -> bool {
    built_in(name).is_ok_and(|shape| {
        let colours: Vec<&str> = (shape.svg.split("=\"#").skip(1))
            .filter_map(|rest| rest.get(..6))
            .collect();
        colours.iter().any(|&colour| colour != colours[0])
    })
}
