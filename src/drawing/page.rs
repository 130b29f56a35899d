//! Paper sizes and margins.

use std::ops::RangeInclusive;
use std::str::FromStr;

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::length::parse_size;
use super::{Length, Margins};
use crate::error::{Error, Result};
use crate::key_types::{in_range, json_schema_for, schema_range};
use crate::text::{same_name, suggest};

/// The lengths that a side of a page may have, in millimetres.
const SIDE_RANGE: RangeInclusive<f64> = 1.0..=20_000.0;

/// The size of a sheet.
///
/// ```
/// let letter: orbiform::Page = "8.5 x 11 in".parse()?;
/// assert_eq!(letter, "letter".parse()?);
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Page {
    width: f64,
    height: f64,
}

impl Page {
    pub(crate) const MAX_SIDE: f64 = *SIDE_RANGE.end();

    /// Makes a page `width` by `height` millimetres.
    ///
    /// ```
    /// assert_eq!(orbiform::Page::new(210.0, 297.0)?, "a4".parse()?);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a side is under 1 mm or over 20 m.
    pub fn new(width: f64, height: f64) -> Result<Self> {
        if SIDE_RANGE.contains(&width) && SIDE_RANGE.contains(&height) {
            return Ok(Self { width, height });
        }
        let width = Length(width);
        let height = Length(height);
        Err(Error::input(format!(
            "a page of {width} by {height} is out of range; each side must be from 1mm to 20m"
        )))
    }

    /// Returns the width in millimetres.
    ///
    /// ```
    /// assert_eq!("a4".parse::<orbiform::Page>()?.width(), 210.0);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn width(self) -> f64 {
        self.width
    }

    /// Returns the height in millimetres.
    ///
    /// ```
    /// assert_eq!("a4".parse::<orbiform::Page>()?.height(), 297.0);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn height(self) -> f64 {
        self.height
    }

    /// Returns the same sheet with its long side across.
    ///
    /// ```
    /// assert_eq!("a4".parse::<orbiform::Page>()?.landscape().width(), 297.0);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn landscape(self) -> Self {
        Self {
            width: self.width.max(self.height),
            height: self.width.min(self.height),
        }
    }

    pub(crate) fn rect(self) -> Rect {
        Rect::new(0.0, 0.0, self.width, self.height)
    }
}

/// Reads a name such as `a4`, or a size such as `200x200mm` or `8.5 x 11 in`.
impl FromStr for Page {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if let Some(&(_, width, height)) = PaperSize::NAMED
            .iter()
            .find(|(name, ..)| same_name(name, text))
        {
            return Self::new(width, height);
        }
        match parse_size(text)? {
            Some([width, height]) => Self::new(width.0, height.0),
            None => {
                let help = suggest(text, PaperSize::NAMED.iter().map(|(name, ..)| *name));
                Err(Error::input(format!(
                    "`{text}` is neither a size such as \"200x200mm\" nor a page's name; {help}"
                )))
            }
        }
    }
}

/// A [`Page`] in a settings file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PaperSize(pub Page);

impl PaperSize {
    /// The name, width and height of each standard size, upright and in millimetres.
    pub const NAMED: [(&str, f64, f64); 14] = [
        ("a0", 841.0, 1189.0),
        ("a1", 594.0, 841.0),
        ("a2", 420.0, 594.0),
        ("a3", 297.0, 420.0),
        ("a4", 210.0, 297.0),
        ("a5", 148.0, 210.0),
        ("a6", 105.0, 148.0),
        ("b3", 353.0, 500.0),
        ("b4", 250.0, 353.0),
        ("b5", 176.0, 250.0),
        ("letter", 215.9, 279.4),
        ("legal", 215.9, 355.6),
        ("tabloid", 279.4, 431.8),
        ("postcard", 101.6, 152.4),
    ];

    /// Returns the name of the standard size that this is either way round, or else its sides.
    pub fn name(&self) -> String {
        let page = self.0.landscape();
        for (name, short, long) in Self::NAMED {
            if (page.width - long).abs() < 0.05 && (page.height - short).abs() < 0.05 {
                return name.into();
            }
        }
        let [width, height] = [self.0.width, self.0.height].map(|mm| (mm * 10.0).round() / 10.0);
        format!("{width}x{height}mm")
    }

    /// Returns the name as a sentence has it, such as "A4" or "Letter".
    pub fn title(&self) -> String {
        let mut name = self.name();
        name[..1].make_ascii_uppercase();
        name
    }
}

impl Serialize for PaperSize {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match Self::NAMED
            .iter()
            .find(|&&(_, width, height)| self.0 == Page { width, height })
        {
            Some((name, ..)) => serializer.serialize_str(name),
            None => serializer.collect_str(&format_args!("{}x{}mm", self.0.width, self.0.height)),
        }
    }
}

json_schema_for!(PaperSize, {
    "type": "string",
    "examples": PaperSize::NAMED.map(|(name, ..)| name)
});

impl<'de> Deserialize<'de> for PaperSize {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map(Self)
            .map_err(serde::de::Error::custom)
    }
}

/// A recipe's `[page]`.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct PageSettings {
    /// A name such as a4, or a width and a height such as 200x200mm.
    #[schemars(title = "Page size", extend("x-common" = true))]
    pub size: PaperSize,
    /// Turns the long side across.
    #[schemars(title = "Landscape", extend("x-common" = true))]
    pub landscape: bool,
    /// The pattern is centred inside this: one length, or top, right, bottom and left.
    #[schemars(title = "Margin")]
    #[schemars(extend("x-common" = true, "x-items" = ["top", "right", "bottom", "left"]))]
    #[schemars(transform = schema_range(PageSettings::MARGIN_RANGE))]
    pub margin: Margins,
}

impl Default for PageSettings {
    fn default() -> Self {
        Self {
            size: PaperSize(Page {
                width: 210.0,
                height: 297.0,
            }),
            landscape: false,
            margin: Margins::uniform(15.0),
        }
    }
}

/// The margins must leave at least a millimetre between them.
const fn margins_within(side: f64) -> RangeInclusive<Length> {
    Length(0.0)..=Length((side - 1.0) / 2.0)
}

impl PageSettings {
    pub fn without_margin(size: kurbo::Size) -> Result<Self> {
        Ok(Self {
            size: PaperSize(Page::new(size.width, size.height)?),
            landscape: false,
            margin: Margins::uniform(0.0),
        })
    }

    /// The margins that the largest page may have.
    pub const MARGIN_RANGE: RangeInclusive<Length> = margins_within(*SIDE_RANGE.end());

    /// Returns the margins that this page may have.
    pub fn margin_range(&self) -> RangeInclusive<Length> {
        let Page { width, height } = self.size.0;
        margins_within(width.min(height))
    }

    pub fn check(&self) -> Result<()> {
        let Page { width, height } = self.size.0;
        let on_this_page =
            |error: Error| error.after(&format!("on a page of {width} × {height} mm"));
        if self.margin.is_uniform() {
            let margin = Length(self.margin.top);
            return in_range("margin", margin, self.margin_range()).map_err(on_this_page);
        }
        for side in self.margin.sides() {
            in_range("margin", Length(side), Self::MARGIN_RANGE)?;
        }
        let Margins {
            top,
            right,
            bottom,
            left,
        } = self.margin;
        let page = self.page();
        if left + right > page.width - 1.0 || top + bottom > page.height - 1.0 {
            let error = Error::input("the margins leave no room between them")
                .with_help("they are top, right, bottom and left; narrow them")
                .under("margin");
            return Err(on_this_page(error));
        }
        Ok(())
    }

    pub fn page(&self) -> Page {
        if self.landscape {
            self.size.0.landscape()
        } else {
            self.size.0
        }
    }

    /// Returns the area inside the margins.
    pub fn frame(&self) -> Rect {
        self.margin.inside(self.page().rect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_read_by_name_or_size() {
        for (text, width, height) in [
            ("A4", 210.0, 297.0),
            ("200x100mm", 200.0, 100.0),
            ("8.5 X 11 in", 215.9, 279.4),
            ("10cm × 2in", 100.0, 50.8),
            ("96px x 192px", 25.4, 50.8),
            ("96x192px", 25.4, 50.8),
            ("30x40", 30.0, 40.0),
        ] {
            assert_eq!(
                text.parse::<Page>().unwrap(),
                Page { width, height },
                "{text}"
            );
        }
        for (text, cause) in [
            ("leter", "`letter`"),
            ("0x5mm", "out of range"),
            ("5x", "not a length"),
            ("", "neither"),
        ] {
            let error = text.parse::<Page>().unwrap_err();
            assert!(error.message().contains(cause), "{text}");
        }
    }
}
