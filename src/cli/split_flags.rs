//! The flags that split a drawing over several pages.

use clap::Args;

use crate::drawing::Length;
use crate::error::Error;
use crate::page_split::{SplitSettings, SplitSize};

#[derive(Args, Clone)]
pub(super) struct SplitFlags {
    /// Split the drawing over pages of this size, such as a4 or 150x150mm, or over the device's
    /// bed, with a picture of which goes where
    #[arg(long, value_name = "SIZE|bed", value_parser = parse_size)]
    split_pages: Option<SplitSize>,
    /// How much of the drawing neighbouring pages share; 0 suits tiles [default: 10mm, or 0 for a
    /// laser]
    #[arg(long, value_name = "LENGTH", requires = "split_pages")]
    #[arg(value_parser = parse_width, allow_hyphen_values = true)]
    split_overlap: Option<Length>,
    /// The unprinted border of each page [default: 5mm, or what the device needs; 0 without an
    /// overlap]
    #[arg(long, value_name = "LENGTH", requires = "split_pages")]
    #[arg(value_parser = parse_width, allow_hyphen_values = true)]
    split_margin: Option<Length>,
}

impl SplitFlags {
    pub fn settings(&self, has_registration_marks: bool) -> Option<SplitSettings> {
        Some(SplitSettings {
            size: self.split_pages?,
            overlap: self.split_overlap,
            margin: self.split_margin,
            has_registration_marks,
        })
    }
}

fn parse_size(text: &str) -> Result<SplitSize, String> {
    if text.trim().eq_ignore_ascii_case("bed") {
        return Ok(SplitSize::Bed);
    }
    let page = text.parse().map_err(|error: Error| error.to_string())?;
    Ok(SplitSize::Page(page))
}

fn parse_width(text: &str) -> Result<Length, String> {
    let width: Length = text.parse().map_err(|error: Error| error.to_string())?;
    if !(0.0..=10_000.0).contains(&width.0) {
        return Err("give a length from 0 to 10m, such as 10mm".into());
    }
    Ok(width)
}
