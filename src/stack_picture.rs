//! The picture of a stack as it looks when glued together, as an SVG for the rasteriser.
//!
//! It is lit from the upper left. Each sheet is drawn over the last, after its shadow and the side
//! of its cut edge. Shadows are blurred copies of the sheet that casts them.

use std::io::{self, Write};

use crate::drawing::{Colour, Drawing};

/// The colours of the sheets, from the bottom to the top.
const RAMP: [Colour; 5] = [
    Colour::rgb(0x14, 0x33, 0x4a),
    Colour::rgb(0x1d, 0x6b, 0x78),
    Colour::rgb(0x6f, 0xae, 0x9f),
    Colour::rgb(0xe3, 0xc0, 0x88),
    Colour::rgb(0xfb, 0xf3, 0xe2),
];
const SHADOW: Colour = Colour::rgb(0x12, 0x12, 0x1c);
/// A sheet is shown as thick as this share of the page's shorter side, up to `MAX_THICKNESS` mm.
const RELATIVE_THICKNESS: f64 = 0.009;
const MAX_THICKNESS: f64 = 3.0;

pub(crate) fn stack_svg(stack: &Drawing) -> io::Result<Vec<u8>> {
    let page = stack.finished_page();
    let width = page.width();
    let height = page.height();
    let thickness = (RELATIVE_THICKNESS * width.min(height)).min(MAX_THICKNESS);
    let mut out = Vec::new();
    write!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">
<filter id="blur" filterUnits="userSpaceOnUse" x="0" y="0" width="{width}" height="{height}"
 color-interpolation-filters="sRGB"><feGaussianBlur stdDeviation="{}"/></filter>
<clipPath id="lowest"><use href="#s0"/></clipPath>"##,
        0.45 * thickness
    )?;
    for (index, sheet) in stack.sheets.iter().enumerate() {
        write!(
            out,
            r#"<defs><path id="s{index}" fill-rule="evenodd" clip-rule="evenodd" d=""#
        )?;
        for ring in &sheet.material.rings {
            write!(out, "{} ", ring.to_bezpath().to_svg())?;
        }
        write!(out, r#""/></defs>"#)?;

        // Each copy is moved away from the light, by a share of the thickness.
        let mut copy = |shift: f64, colour: Colour, attributes: &str| {
            let x = 0.7 * shift * thickness;
            let y = shift * thickness;
            write!(
                out,
                r##"<g {attributes}><use href="#s{index}" x="{x}" y="{y}" fill="{colour}"/></g>"##
            )
        };
        let colour = sheet_colour(index, stack.sheets.len());
        // The shadows of all the frames would add up to black on the wall, so only the first falls
        // beyond the lowest sheet.
        let clip = if index == 0 { "none" } else { "url(#lowest)" };
        let shadow = format!(r#"filter="url(#blur)" opacity="0.58" clip-path="{clip}""#);
        copy(0.55, SHADOW, &shadow)?;
        copy(0.13, colour.blend(SHADOW, 0.5), "")?;
        copy(-0.05, colour.blend(Colour::WHITE, 0.4), "")?;
        copy(0.0, colour, "")?;
    }
    write!(out, "</svg>")?;
    Ok(out)
}

fn sheet_colour(index: usize, count: usize) -> Colour {
    let place = (index * (RAMP.len() - 1)) as f64 / (count - 1).max(1) as f64;
    let lower = (place as usize).min(RAMP.len() - 2);
    RAMP[lower].blend(RAMP[lower + 1], place - lower as f64)
}
