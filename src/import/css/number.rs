//! Evaluates CSS's numbers, angles and lengths, with `calc()`, `min()`, `max()` and `clamp()`.
//!
//! The text must be in lower case. Units are converted as they are met, and are not checked against
//! each other.

use kurbo::Size;

use super::syntax::{CssFunctionCall, comma_list, top_level};

/// What an element's lengths are relative to, in its own units.
#[derive(Clone, Copy)]
pub(super) struct LengthContext {
    pub dpi: f64,
    pub font_size: f64,
    pub root_font_size: f64,
    /// The size of the nearest `viewBox`.
    pub viewport: Size,
    /// The size of the page, in pixels.
    pub page: Size,
}

impl LengthContext {
    /// Evaluates a length, of which 100% is `whole`.
    pub fn length(&self, text: &str, whole: f64) -> Option<f64> {
        evaluate(text, &|unit| {
            Some(match unit {
                "" | "px" => 1.0,
                "%" => whole / 100.0,
                "in" => self.dpi,
                "cm" => self.dpi / 2.54,
                "mm" => self.dpi / 25.4,
                "q" => self.dpi / 101.6,
                "pt" => self.dpi / 72.0,
                "pc" => self.dpi / 6.0,
                "em" => self.font_size,
                "ex" | "ch" => self.font_size / 2.0,
                "rem" => self.root_font_size,
                "vw" => self.page.width / 100.0,
                "vh" => self.page.height / 100.0,
                "vmin" => self.page.min_side() / 100.0,
                "vmax" => self.page.max_side() / 100.0,
                _ => return None,
            })
        })
    }

    /// Like [`Self::length`], where CSS lets only 0 go without a unit.
    pub fn length_with_unit(&self, text: &str, whole: f64) -> Option<f64> {
        self.length(with_unit(text)?, whole)
    }

    /// Returns what 100% is in the attribute or property of this name.
    pub fn whole(&self, name: &str) -> f64 {
        match name {
            "x" | "x1" | "x2" | "cx" | "dx" | "rx" | "width" => self.viewport.width,
            "y" | "y1" | "y2" | "cy" | "dy" | "ry" | "height" => self.viewport.height,
            "font-size" => self.font_size,
            _ => mean_side(self.viewport),
        }
    }
}

/// Returns what a percentage is of, if it has no direction.
pub(super) fn mean_side(size: Size) -> f64 {
    (size.to_vec2().hypot2() / 2.0).sqrt()
}

fn with_unit(text: &str) -> Option<&str> {
    match text.parse::<f64>() {
        Ok(number) if number != 0.0 => None,
        _ => Some(text),
    }
}

/// Evaluates a number, of which 100% is 1.
pub(super) fn number(text: &str) -> Option<f64> {
    evaluate(text, &|unit| match unit {
        "" => Some(1.0),
        "%" => Some(0.01),
        _ => None,
    })
}

pub(super) fn degrees_in(unit: &str) -> Option<f64> {
    match unit {
        "" | "deg" => Some(1.0),
        "grad" => Some(0.9),
        "rad" => Some(1f64.to_degrees()),
        "turn" => Some(360.0),
        _ => None,
    }
}

/// Evaluates an angle, in radians.
pub(super) fn angle(text: &str) -> Option<f64> {
    evaluate(with_unit(text)?, &degrees_in).map(f64::to_radians)
}

/// Evaluates a value, given the size of each unit.
pub(super) fn evaluate(text: &str, unit_size: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
    let value = match CssFunctionCall::parse(text) {
        Some(call) => function(&call, unit_size)?,
        None => dimension(text, unit_size)?,
    };
    value.is_finite().then_some(value)
}

fn function(call: &CssFunctionCall<'_>, unit_size: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
    let mut values = Vec::new();
    for argument in comma_list(call.arguments) {
        values.push(sum(argument, unit_size)?);
    }
    match (call.name, &values[..]) {
        _ if !call.rest.is_empty() => None,
        ("" | "calc", &[value]) => Some(value),
        ("abs", &[value]) => Some(value.abs()),
        ("sqrt", &[value]) => Some(value.sqrt()),
        ("min", _) => values.into_iter().reduce(f64::min),
        ("max", _) => values.into_iter().reduce(f64::max),
        ("clamp", &[least, value, most]) => Some(value.min(most).max(least)),
        _ => None,
    }
}

fn sum(text: &str, unit_size: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
    // A sign is an operator only with a space after it.
    let is_operator = |&(position, character): &(usize, char)| match character {
        '+' | '-' => text[position + 1..].starts_with(char::is_whitespace),
        _ => matches!(character, '*' | '/'),
    };
    let mut total = 0.0;
    let mut term = 0.0;
    let mut operator = '+';
    let mut start = 0;
    for (end, next_operator) in top_level(text)
        .filter(is_operator)
        .chain([(text.len(), '+')])
    {
        let operand = match text[start..end].trim() {
            "pi" => std::f64::consts::PI,
            operand => evaluate(operand, unit_size)?,
        };
        match operator {
            '*' => term *= operand,
            '/' => term /= operand,
            _ => {
                total += term;
                term = if operator == '-' { -operand } else { operand };
            }
        }
        operator = next_operator;
        start = end + 1;
    }
    Some(total + term)
}

fn dimension(text: &str, unit_size: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
    let digits = text.trim_end_matches(|it: char| it.is_ascii_alphabetic() || it == '%');
    Some(digits.parse::<f64>().ok()? * unit_size(&text[digits.len()..])?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_come_before_sums() {
        assert_eq!(number("calc(1 + 2*3 - 8 / -4)"), Some(9.0));
        assert_eq!(number("calc((1 + 2) * min(3, 1e1) - 50%)"), Some(8.5));
        assert_eq!(number("clamp(1, 7, 2 + 2)"), Some(4.0));
        for faulty in ["calc(1 / 0)", "calc(1 +)", "calc()", "1px", "", "calc(1)2"] {
            assert_eq!(number(faulty), None, "{faulty}");
        }
    }
}
