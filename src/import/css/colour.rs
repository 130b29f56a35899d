//! Reads the colours of CSS Color 4 and 5. One outside sRGB is clipped to it, as browsers do.

use color::{AlphaColor, ColorSpaceTag, DynamicColor, HueDirection, Srgb};

use super::number::{degrees_in, evaluate, number};
use super::syntax::{CssFunctionCall, comma_list, is_name_character, words};

/// Spells a colour in the hexadecimal form that usvg reads.
pub(super) fn to_hex(colour: DynamicColor) -> String {
    let rgba = colour.to_alpha_color::<Srgb>().to_rgba8();
    format!("#{:02x}{:02x}{:02x}{:02x}", rgba.r, rgba.g, rgba.b, rgba.a)
}

/// Parses a colour in lower case. `current` is the value of `currentcolor`.
pub(super) fn parse(text: &str, current: DynamicColor) -> Option<DynamicColor> {
    // SVG 1.1 lets a printer's colour follow the sRGB colour that stands for it.
    if let [fallback, printers] = words(text)[..]
        && ["icc-", "device-", "cielab(", "cielch"]
            .iter()
            .any(|start| printers.starts_with(start))
    {
        return parse(fallback, current);
    }
    let text = match text {
        "currentcolor" => return Some(current),
        "canvas" | "field" | "window" => "white",
        "canvastext" | "fieldtext" | "buttontext" | "windowtext" => "black",
        _ => text,
    };
    if let Ok(colour) = color::parse_color(text) {
        return Some(colour);
    }
    if let Ok(old) = text.parse::<svgtypes::Color>() {
        let colour = AlphaColor::from_rgba8(old.red, old.green, old.blue, old.alpha);
        return Some(DynamicColor::from_alpha_color(colour));
    }
    let call = CssFunctionCall::parse(text).filter(|call| call.rest.is_empty())?;
    match call.name {
        "light-dark" => parse(comma_list(call.arguments)[0], current),
        "color-mix" => mix(call.arguments, current),
        _ => with_calculated_channels(&call, current),
    }
}

fn colour_space(name: &str) -> Option<ColorSpaceTag> {
    let sample = match name {
        "rgb" | "rgba" | "hsl" | "hsla" | "hwb" | "lab" | "lch" | "oklab" | "oklch" => {
            format!("{name}(0 0 0)")
        }
        _ => format!("color({name} 0 0 0)"),
    };
    Some(color::parse_color(&sample).ok()?.cs)
}

/// One of the two colours of `color-mix()`.
struct ColourMixOperand {
    colour: DynamicColor,
    share: Option<f64>,
}

impl ColourMixOperand {
    fn parse(text: &str, current: DynamicColor) -> Option<Self> {
        let (colour, share) = match words(text)[..] {
            [colour] => (colour, None),
            [share, colour] if number(share).is_some() => (colour, number(share)),
            [colour, share] => (colour, Some(number(share)?)),
            _ => return None,
        };
        let colour = parse(colour, current)?;
        Some(Self { colour, share })
    }
}

fn mix(arguments: &str, current: DynamicColor) -> Option<DynamicColor> {
    let (method, first, second) = match comma_list(arguments)[..] {
        [method, first, second] => (method, first, second),
        [first, second] => ("in oklab", first, second),
        _ => return None,
    };
    let (space, direction) = match words(method)[..] {
        ["in", space] | ["in", space, "shorter", "hue"] => (space, HueDirection::Shorter),
        ["in", space, "longer", "hue"] => (space, HueDirection::Longer),
        ["in", space, "increasing", "hue"] => (space, HueDirection::Increasing),
        ["in", space, "decreasing", "hue"] => (space, HueDirection::Decreasing),
        _ => return None,
    };
    let first = ColourMixOperand::parse(first, current)?;
    let second = ColourMixOperand::parse(second, current)?;
    let first_share = first.share.unwrap_or(1.0 - second.share.unwrap_or(0.5));
    let second_share = second.share.unwrap_or(1.0 - first_share);
    let total = first_share + second_share;
    if first_share < 0.0 || second_share < 0.0 || total == 0.0 {
        return None;
    }
    let blend = first
        .colour
        .interpolate(second.colour, colour_space(space)?, direction);
    let mixed = blend.eval((second_share / total) as f32);
    Some(mixed.multiply_alpha(total.min(1.0) as f32))
}

/// Parses a colour whose channels have `calc()`, or come `from` another colour.
fn with_calculated_channels(
    call: &CssFunctionCall<'_>,
    current: DynamicColor,
) -> Option<DynamicColor> {
    let arguments = match words(call.arguments)[..] {
        ["from", origin, ref channels @ ..] => {
            let space = match call.name {
                "color" => channels.first()?,
                name => name,
            };
            let origin = parse(origin, current)?.convert(colour_space(space)?);
            with_channel_values(&channels.join(" "), call.name, space, origin)
        }
        _ => call.arguments.into(),
    };
    let mut plain = String::new();
    let mut rest = arguments.as_str();
    while let Some(open) = rest.find('(') {
        let start = rest[..open].trim_end_matches(is_name_character).len();
        let length = rest.len() - CssFunctionCall::parse(&rest[start..])?.rest.len();
        let formula = rest[start..length].trim_end();
        let value = evaluate(formula, &|unit| match unit {
            "%" => Some(1.0),
            _ => degrees_in(unit),
        })?;
        let unit = if formula.contains('%') { "%" } else { "" };
        plain += &format!("{}{value}{unit} ", &rest[..start]);
        rest = &rest[length..];
    }
    color::parse_color(&format!("{}({plain}{rest})", call.name)).ok()
}

/// Replaces the names of a colour's channels with their values.
fn with_channel_values(text: &str, function: &str, space: &str, origin: DynamicColor) -> String {
    let letters = match function {
        "color" if space.starts_with("xyz") => "xyz",
        "color" => "rgb",
        _ => function.trim_start_matches("ok").trim_end_matches('a'),
    };
    let scale = if function.starts_with("rgb") {
        255.0
    } else {
        1.0
    };
    let mut replaced = String::new();
    for piece in text.split_inclusive(|it| !is_name_character(it)) {
        let name = piece.trim_end_matches(|it| !is_name_character(it));
        match letters.find(name) {
            _ if name == "alpha" => replaced += &origin.components[3].to_string(),
            Some(index) if name.len() == 1 => {
                replaced += &(origin.components[index] * scale).to_string();
            }
            _ => replaced += name,
        }
        replaced += &piece[name.len()..];
    }
    if !words(text).contains(&"/") {
        replaced += &format!(" / {}", origin.components[3]);
    }
    replaced
}
