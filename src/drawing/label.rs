//! A layer's label, as the software of AxiDraw and NextDraw reads it.
//!
//! A label is `[!][number][codes]name`. The `!` is a pause. The codes are `+S` for the speed, `+H`
//! for the pen's height and `+D` for a delay, each with a whole number, in any order and either
//! case. The name starts at the first thing that is none of these, even a space, and no code is read
//! after that. A label that starts with `%` marks a layer of notes, which is not plotted.

use std::fmt;
use std::ops::RangeInclusive;

use crate::text::one_line;

/// The AxiDraw's top speed is 8.6979 inches a second, and its driver calls that 110 percent.
const MM_PER_SECOND_PER_PERCENT: f64 = 8.6979 * 25.4 / 110.0;
/// The driver ignores a speed outside these percentages.
const SPEED_RANGE: RangeInclusive<u32> = 1..=110;

/// The parts of a layer's label. It prints as it was written.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Label {
    /// Whether the plotter waits for its operator before the layer.
    pub pause: bool,
    /// The number by which plotter programs pick the layer. It may be 0.
    pub number: Option<usize>,
    /// The number is padded with zeros to this many digits.
    number_width: usize,
    codes: Vec<AxidrawCode>,
    /// The rest of the label, with the space before it if there is one.
    pub name: String,
}

/// One code, such as `+S20`.
#[derive(Debug, Clone, PartialEq)]
struct AxidrawCode {
    letter: char,
    /// The driver passes over a code that has no digits, and reads on.
    digits: String,
}

impl AxidrawCode {
    fn is(&self, letter: char) -> bool {
        self.letter.eq_ignore_ascii_case(&letter)
    }
}

/// Splits off the digits that a text starts with.
fn split_digits(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_ascii_digit());
    text.split_at(end.unwrap_or(text.len()))
}

impl Label {
    /// Plotter programs cannot pick a layer with a higher number, so that counts as part of a name.
    pub const MAX_NUMBER: usize = 1000;

    /// Makes a label of a number and a name. The space between them keeps the name from being read
    /// as a code.
    pub fn new(number: usize, name: &str) -> Self {
        let name = format!(" {}", one_line(name).trim());
        Self {
            number: Some(number),
            name: name.trim_end().into(),
            ..Self::default()
        }
    }

    /// Tells whether the text of a label marks a layer that is not plotted.
    pub fn marks_notes(text: &str) -> bool {
        text.trim_start().starts_with('%')
    }

    pub fn parse(text: &str) -> Self {
        let text = one_line(text);
        let text = text.trim();
        let after_pause = text.strip_prefix('!');
        let (number_digits, mut rest) = split_digits(after_pause.unwrap_or(text));

        let mut codes = Vec::new();
        while let [b'+', letter, _, ..] = rest.as_bytes()
            && b"SHD".contains(&letter.to_ascii_uppercase())
        {
            let (digits, after_code) = split_digits(&rest[2..]);
            codes.push(AxidrawCode {
                letter: char::from(*letter),
                digits: digits.into(),
            });
            rest = after_code;
        }

        let number = number_digits.parse().ok();
        let number = number.filter(|&number| number <= Self::MAX_NUMBER);
        let mut name = rest.to_owned();
        if number.is_none() && !number_digits.is_empty() {
            name = format!(" {number_digits}{rest}");
        }
        Self {
            pause: after_pause.is_some(),
            number,
            number_width: number.map_or(0, |_| number_digits.len()),
            codes,
            name,
        }
    }

    pub fn has_codes(&self) -> bool {
        self.codes.iter().any(|code| !code.digits.is_empty())
    }

    /// Tells whether the label has a pause or a code, which a plotter obeys even in an empty layer.
    pub fn has_commands(&self) -> bool {
        self.pause || self.has_codes()
    }

    /// Gives the label another number, or its first.
    pub fn set_number(&mut self, number: usize) {
        if self.number.is_none() && self.codes.is_empty() && !self.name.is_empty() {
            self.name = format!(" {}", self.name.trim_start());
        }
        self.number = Some(number);
    }

    /// Returns the last value of a code that is in its range, which is the one that counts.
    fn value(&self, letter: char, range: RangeInclusive<u32>) -> Option<u32> {
        self.codes
            .iter()
            .filter(|code| code.is(letter))
            .filter_map(|code| code.digits.parse().ok())
            .rfind(|value| range.contains(value))
    }

    /// Returns the speed that `+S` asks for, in mm/s.
    pub fn speed(&self) -> Option<f64> {
        let percent = self.value('S', SPEED_RANGE)?;
        Some(f64::from(percent) * MM_PER_SECOND_PER_PERCENT)
    }

    /// Adds the `+S` that is nearest to a speed in mm/s. Returns false if the speed is out of range.
    pub fn add_speed(&mut self, mm_per_second: f64) -> bool {
        let percent = (mm_per_second / MM_PER_SECOND_PER_PERCENT).round() as u32;
        let nearest = percent.clamp(*SPEED_RANGE.start(), *SPEED_RANGE.end());
        self.codes.push(AxidrawCode {
            letter: 'S',
            digits: nearest.to_string(),
        });
        nearest == percent
    }

    /// Returns how long `+D` has the plotter wait before the layer.
    pub fn delay_seconds(&self) -> f64 {
        f64::from(self.value('D', 1..=u32::MAX).unwrap_or(0)) / 1000.0
    }

    /// Tells whether `+H` sets the pen's height.
    pub fn sets_height(&self) -> bool {
        self.value('H', 0..=100).is_some()
    }

    pub fn remove_delay(&mut self) {
        self.codes
            .retain(|code| !code.is('D') || code.digits.is_empty());
    }

    /// Returns the number and the name alone.
    pub fn without_commands(&self) -> Self {
        let mut plain = self.clone();
        plain.pause = false;
        plain.codes.retain(|code| code.digits.is_empty());
        plain
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.pause {
            out.write_str("!")?;
        }
        if let Some(number) = self.number {
            write!(out, "{number:0width$}", width = self.number_width)?;
        }
        for code in &self.codes {
            write!(out, "+{}{}", code.letter, code.digits)?;
        }
        out.write_str(&self.name)
    }
}
