//! Opaque sRGB colours.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result};
use crate::key_types::json_schema_for;

/// An opaque sRGB colour. It parses from any CSS colour, and prints as `#rrggbb`.
///
/// ```
/// let teal: orbiform::Colour = "teal".parse()?;
/// assert_eq!(teal.to_string(), "#008080");
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Colour(pub(crate) [u8; 3]);

impl Colour {
    pub(crate) const BLACK: Self = Self([0; 3]);
    pub(crate) const WHITE: Self = Self([255; 3]);

    /// Makes a colour from red, green and blue.
    ///
    /// ```
    /// assert_eq!(orbiform::Colour::rgb(255, 0, 0), "red".parse()?);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    /// Returns the colour a share `t` of the way to `other`. It blends in Oklab, so that equal
    /// steps look equal.
    pub(crate) fn blend(self, other: Self, t: f64) -> Self {
        let mixed = self.oklab().lerp_rect(other.oklab(), t as f32).to_rgba8();
        Self([mixed.r, mixed.g, mixed.b])
    }

    /// Returns the index of the colour that looks most like this one.
    pub(crate) fn nearest(self, others: impl Iterator<Item = Self>) -> usize {
        let own = self.oklab();
        let differences = others
            .map(|other| own.difference(other.oklab()))
            .enumerate();
        differences
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(index, _)| index)
    }

    /// Tells whether bare paper shows this colour as well as ink would. White counts on any pale
    /// paper, since artwork that was drawn on white means the paper by it.
    pub(crate) fn passes_for_paper(self, paper: Self) -> bool {
        // These are in Oklab, where a difference of 0.02 is just noticeable.
        const SAME_LOOK: f32 = 0.02;
        const PALE: f32 = 0.9;
        let look = self.oklab();
        let looks_like = |other: Self| look.difference(other.oklab()) < SAME_LOOK;
        let [paper_lightness, ..] = paper.oklab().components;
        looks_like(paper) || (paper_lightness > PALE && looks_like(Self::WHITE))
    }

    /// Returns the largest difference in red, green or blue.
    pub(crate) fn channel_difference(self, other: Self) -> u8 {
        let differences = (0..3).map(|channel| self.0[channel].abs_diff(other.0[channel]));
        differences.max().unwrap_or(0)
    }

    /// Lists colours for a message, or the first few dozen of them.
    pub(crate) fn listed(colours: &[Self]) -> String {
        Self::listed_up_to(colours, 40)
    }

    pub(crate) fn listed_up_to(colours: &[Self], most: usize) -> String {
        let mut names: Vec<String> = colours.iter().take(most).map(Self::to_string).collect();
        if colours.len() > names.len() {
            names.push(format!("{} more", colours.len() - names.len()));
        }
        match names.split_last() {
            Some((last, [])) => last.clone(),
            Some((last, others)) => format!("{} and {last}", others.join(", ")),
            None => String::new(),
        }
    }

    pub(crate) fn oklab(self) -> color::OpaqueColor<color::Oklab> {
        let [red, green, blue] = self.0;
        color::OpaqueColor::from_rgb8(red, green, blue).convert()
    }
}

/// Compares two colours by their three components, in any one colour space.
pub(crate) fn squared_distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|i| (a[i] - b[i]) * (a[i] - b[i])).sum()
}

impl FromStr for Colour {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        // A hexadecimal colour may be written without its `#`.
        let parsed = color::parse_color(text)
            .or_else(|_| color::parse_color(&format!("#{text}")))
            .map_err(|_| {
                Error::input(format!(
                    "`{text}` is not a colour; write one such as \"#1d3557\" or \"navy\""
                ))
            })?;
        let rgba = parsed.to_alpha_color::<color::Srgb>().to_rgba8();
        if rgba.a < 255 {
            return Err(Error::input(format!(
                "`{text}` is partly transparent, but ink is not; leave out the alpha"
            )));
        }
        Ok(Self([rgba.r, rgba.g, rgba.b]))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}

impl Serialize for Colour {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

json_schema_for!(Colour, {"type": "string"});

impl<'de> Deserialize<'de> for Colour {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn css_spellings_agree() {
        for text in ["navy", "Navy", "#000080", "000080", " rgb(0, 0, 128) "] {
            assert_eq!(text.parse::<Colour>().unwrap().to_string(), "#000080");
        }
        assert!("#00008080".parse::<Colour>().is_err());
        assert!("nvy".parse::<Colour>().is_err());
    }

    #[test]
    fn blending_is_in_oklab() {
        // Lightness 0.5 is a luminance of 0.125, which sRGB encodes as 99.
        assert_eq!(Colour::BLACK.blend(Colour::WHITE, 0.5), Colour([99; 3]));
    }
}
