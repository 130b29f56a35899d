//! As much of an outline font as one text needs, in a form that a recipe can carry.
//!
//! A font's rules for kerning, ligatures and joining are too large to carry, so the subset holds
//! their result: each run of the text as shaped glyphs. A placeholder's digits are runs of their
//! own, with the kerning between them and their neighbours. Text is always set from a subset, so a
//! saved recipe draws exactly what the font file drew.

use std::collections::BTreeMap;

use kurbo::{Affine, BezPath};
use serde::{Deserialize, Serialize};

use super::line::{SetLine, is_invisible};
use super::words::{TextLine, TextRun};
use crate::error::{Error, Result};
use crate::geometry::Path;

/// No length in a font is larger, since its units have 16 bits.
const MAX_UNITS: f64 = 1e5;
/// A missing character leaves a gap of this many capitals' heights.
const GAP_WIDTH: f64 = 0.6;
/// A text's glyphs have at most this many segments in all.
const MAX_SEGMENTS: usize = 200_000;

/// Lengths are in the font's units, with Y down.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct FontSubset {
    pub(super) cap_height: f32,
    pub(super) line_height: f32,
    /// Each glyph's outline as SVG path data, by its number in the font.
    pub(super) glyphs: BTreeMap<u32, String>,
    pub(super) left_to_right: BTreeMap<String, ShapedRun>,
    pub(super) right_to_left: BTreeMap<String, ShapedRun>,
    /// What is added between two runs, by the two characters that meet there.
    pub(super) kerning: BTreeMap<String, i32>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct ShapedRun {
    pub width: i32,
    pub glyphs: Vec<PlacedGlyph>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct PlacedGlyph {
    pub id: u32,
    pub x: i32,
    #[serde(default, skip_serializing_if = "is_zero")]
    pub y: i32,
}

fn is_zero(value: &i32) -> bool {
    *value == 0
}

fn damaged() -> Error {
    Error::input("the font's outlines are damaged")
        .with_help("name the font's file again, as in `font = \"Lora.ttf\"`")
}

impl FontSubset {
    pub fn to_text(&self) -> Result<String> {
        serde_json::to_string(self).map_err(|cause| Error::system(cause.to_string()))
    }

    pub fn from_text(text: &str) -> Result<Self> {
        let subset: Self = serde_json::from_str(text).map_err(|_| damaged())?;
        subset.check()?;
        Ok(subset)
    }

    pub(super) fn check(&self) -> Result<()> {
        for height in [self.cap_height, self.line_height] {
            if !(1.0..=MAX_UNITS).contains(&f64::from(height)) {
                return Err(damaged());
            }
        }
        Ok(())
    }

    pub(super) fn gap_width(&self) -> f64 {
        (GAP_WIDTH * f64::from(self.cap_height)).round()
    }

    fn shaped(&self, run: &TextRun<'_>) -> Option<&ShapedRun> {
        if run.is_right_to_left {
            self.right_to_left.get(run.text)
        } else {
            self.left_to_right.get(run.text)
        }
    }

    /// Tells whether the subset was made for this line.
    pub(super) fn covers(&self, line: &TextLine) -> bool {
        line.runs().iter().all(|run| self.shaped(run).is_some())
    }

    /// Sets lines, each from the origin. A run that the subset was not made for is set character by
    /// character, as far as the subset has those.
    pub(super) fn set_lines(&self, lines: &[TextLine]) -> Result<Vec<SetLine>> {
        let mut setter = LineSetter {
            subset: self,
            line: SetLine::default(),
            segments: 0,
        };
        let mut set_lines = Vec::new();
        for line in lines {
            let mut previous = None;
            for run in line.runs() {
                let pair: String = previous
                    .into_iter()
                    .chain(run.text.chars().take(1))
                    .collect();
                setter.line.width += f64::from(self.kerning.get(&pair).copied().unwrap_or(0));
                match self.shaped(&run) {
                    Some(shaped) => setter.add(shaped)?,
                    None => setter.add_each_character(&run)?,
                }
                previous = run.text.chars().last();
            }
            set_lines.push(std::mem::take(&mut setter.line));
        }
        Ok(set_lines)
    }

    fn contours(&self, id: u32) -> Result<Vec<Path>> {
        let data = self.glyphs.get(&id).ok_or_else(damaged)?;
        // A font has no arcs, which could ask for any number of segments.
        if data.contains(['A', 'a']) {
            return Err(damaged());
        }
        let outline = BezPath::from_svg(data).map_err(|_| damaged())?;
        let bounds = outline.control_box();
        let reach = [bounds.x0, bounds.y0, bounds.x1, bounds.y1];
        if !outline.is_finite() || reach.iter().any(|it| it.abs() > MAX_UNITS) {
            return Err(damaged());
        }
        Ok(Path::from_elements(outline))
    }
}

struct LineSetter<'a> {
    subset: &'a FontSubset,
    line: SetLine,
    /// The count for this line and all before it.
    segments: usize,
}

impl LineSetter<'_> {
    fn add(&mut self, run: &ShapedRun) -> Result<()> {
        for glyph in &run.glyphs {
            let place = (self.line.width + f64::from(glyph.x), f64::from(glyph.y));
            let mut contours = self.subset.contours(glyph.id)?;
            // A glyph without contours takes time too, so it counts as one segment.
            self.segments += 1;
            for contour in &mut contours {
                contour.transform(Affine::translate(place));
                self.segments += contour.segment_count();
            }
            if self.segments > MAX_SEGMENTS {
                let message = "the text's outlines pass the limit of 200,000 segments";
                return Err(Error::input(message).with_help("use fewer words, or a plainer font"));
            }
            self.line.glyphs.push(contours);
        }
        self.line.missing.extend_from_slice(&run.missing);
        self.line.width += f64::from(run.width);
        Ok(())
    }

    fn add_each_character(&mut self, run: &TextRun<'_>) -> Result<()> {
        let mut characters: Vec<char> = run.text.chars().collect();
        characters.retain(|&it| !is_invisible(it));
        if run.is_right_to_left {
            characters.reverse();
        }
        for character in characters {
            let text = character.to_string();
            match self.subset.left_to_right.get(&text) {
                Some(shaped) => self.add(shaped)?,
                None => {
                    self.line.missing.push(text);
                    self.line.width += self.subset.gap_width();
                }
            }
        }
        Ok(())
    }
}
