//! Reads a TrueType or OpenType font, and shapes a text in it with HarfRust.

use std::collections::BTreeSet;

use harfrust::{Buffer, Direction, Script, ShapeOptions, ShaperFont};
use kurbo::{BezPath, Shape as _};
use skrifa::font::glyph::outline::{DrawOptions, PathSink};
use skrifa::{DrawMemory, Font, GlyphId};

use super::line::is_invisible;
use super::subset::{FontSubset, PlacedGlyph, ShapedRun};
use super::words::{TextRun, Words};
use crate::error::{Error, Result};
use crate::import::BUNDLED_FONT;

const DIGITS: &str = "0123456789";
/// These shares of the em stand in for heights that a font does not give.
const USUAL_CAP_HEIGHT: f32 = 0.7;
const USUAL_LINE_HEIGHT: f32 = 1.2;
/// A font shows this glyph for a character that it lacks.
const MISSING_GLYPH: u32 = 0;

pub(crate) struct FontFile {
    font: Font,
    name: String,
}

/// Names the kind of a file that is no TrueType or OpenType font, where its first bytes tell.
fn other_format(bytes: &[u8]) -> Option<&'static str> {
    let signatures: [(&[u8], &str); 8] = [
        (b"wOFF", "a WOFF font"),
        (b"wOF2", "a WOFF2 font"),
        (b"%!", "a PostScript Type 1 font"),
        (b"\x80\x01", "a PostScript Type 1 font"),
        (b"PK\x03\x04", "a ZIP archive"),
        (b"STARTFONT", "a bitmap font"),
        (b"AutoCAD-86", "an AutoCAD SHX font"),
        (b"<", "an SVG font or a web page"),
    ];
    let known = signatures.iter().find(|it| bytes.starts_with(it.0));
    known.map(|&(_, format)| format)
}

impl FontFile {
    /// Opens the font at `index`, which is 0 unless the file is a collection.
    pub fn new(bytes: Vec<u8>, index: u32, name: &str) -> Result<Self> {
        let help = "give a TTF, OTF or TTC file";
        if let Some(format) = other_format(&bytes) {
            let message = format!("{name} is {format}, which orbiform does not read");
            return Err(Error::input(message).with_help(help));
        }
        let Some(font) = Font::new(bytes, index) else {
            if index > 0 {
                return Err(Error::input(format!("{name} has no font at index {index}"))
                    .with_help("only a TTC file has several, and its first is 0"));
            }
            return Err(
                Error::input(format!("{name} is not a font, or is damaged")).with_help(help)
            );
        };
        let has_outlines = font.outline_glyphs().get(GlyphId::new(0)).is_some();
        if !has_outlines || !font.charmap().has_unicode() {
            let message = format!("{name} has no outlines of characters, or is damaged");
            return Err(Error::input(message).with_help(help));
        }
        Ok(Self {
            font,
            name: name.into(),
        })
    }

    pub(super) fn bundled() -> Self {
        Self {
            font: Font::new(BUNDLED_FONT, 0).expect("the bundled font is valid"),
            name: "the bundled font".into(),
        }
    }

    /// Takes what these words need, whatever numbers their placeholders come to stand for. Each of
    /// their characters is taken alone too, so that the words can still be changed a little.
    pub fn subset(&self, words: &Words) -> Result<FontSubset> {
        let mut subset = FontSubset {
            cap_height: self.cap_height(),
            line_height: self.line_height(),
            ..FontSubset::default()
        };
        subset.check().map_err(|_| self.damaged())?;
        let mut characters = BTreeSet::from([' ']);
        let mut pairs = BTreeSet::new();
        if words.has_numbers() {
            characters.extend(DIGITS.chars());
            for left in DIGITS.chars() {
                pairs.extend(DIGITS.chars().map(|right| (left, right)));
            }
        }
        for line in &words.lines {
            characters.extend(line.text.chars());
            let runs = line.runs();
            for run in &runs {
                let shaped = self.shape(run.text, run.is_right_to_left, &mut subset)?;
                if run.is_right_to_left {
                    subset.right_to_left.insert(run.text.into(), shaped);
                } else {
                    subset.left_to_right.insert(run.text.into(), shaped);
                }
            }
            for [left, right] in runs.array_windows::<2>() {
                pairs.extend(pairs_between(left, right));
            }
        }
        for character in characters {
            let shaped = self.shape(&character.to_string(), false, &mut subset)?;
            subset.left_to_right.insert(character.into(), shaped);
        }
        for (left, right) in pairs {
            self.add_kerning(left, right, &mut subset)?;
        }
        Ok(subset)
    }

    fn damaged(&self) -> Error {
        Error::input(format!("{} is damaged", self.name)).with_help("get a new copy of the font")
    }

    /// Measures the `H`, since the height that a font states may be missing or wrong.
    fn cap_height(&self) -> f32 {
        let metrics = self.font.metrics();
        let measured = (self.font.charmap().map_unicode('H'))
            .and_then(|id| BezPath::from_svg(&self.outline(id.to_u32())?).ok())
            .map(|outline| -outline.bounding_box().y0 as f32);
        let stated = metrics.cap_height.map(|height| height.to_f64() as f32);
        let mut heights = measured.into_iter().chain(stated);
        heights
            .find(|&height| height >= 1.0)
            .unwrap_or(USUAL_CAP_HEIGHT * f32::from(metrics.units_per_em))
    }

    fn line_height(&self) -> f32 {
        let metrics = self.font.metrics();
        let stated = metrics
            .hhea_line
            .map(|line| line.ascender.to_f64() - line.descender.to_f64() + line.line_gap.to_f64());
        match stated {
            Some(height) if height >= 1.0 => height as f32,
            _ => USUAL_LINE_HEIGHT * f32::from(metrics.units_per_em),
        }
    }

    /// Returns a glyph as SVG path data, or `None` if it has no outline.
    fn outline(&self, id: u32) -> Option<String> {
        let mut data = PathData::default();
        let glyph = self.font.outline_glyphs().get(GlyphId::new(id))?;
        glyph
            .draw(&DrawOptions::default(), DrawMemory::Scratch, &mut data)
            .ok()?;
        Some(data.0).filter(|data| !data.is_empty())
    }

    /// Keeps how much wider two characters are together than apart, unless they change each other.
    fn add_kerning(&self, left: char, right: char, subset: &mut FontSubset) -> Result<()> {
        let pair = format!("{left}{right}");
        let mut scratch = FontSubset {
            cap_height: subset.cap_height,
            ..FontSubset::default()
        };
        let together = self.shape(&pair, false, &mut scratch)?;
        let apart = [left, right].map(|it| &subset.left_to_right[&it.to_string()]);
        let glyphs_apart = apart.iter().flat_map(|run| &run.glyphs);
        let is_same = glyphs_apart
            .map(|glyph| glyph.id)
            .eq(together.glyphs.iter().map(|glyph| glyph.id));
        let kerning = together.width - apart[0].width - apart[1].width;
        if is_same && kerning != 0 {
            subset.kerning.insert(pair, kerning);
        }
        Ok(())
    }

    /// Shapes a run, and adds its glyphs to the subset.
    fn shape(
        &self,
        text: &str,
        is_right_to_left: bool,
        into: &mut FontSubset,
    ) -> Result<ShapedRun> {
        let shaper = ShaperFont::new(&self.font);
        let mut stretches = split_by_script(text);
        let mut direction = Direction::LeftToRight;
        if is_right_to_left {
            stretches.reverse();
            direction = Direction::RightToLeft;
        }
        let mut run = ShapedRun::default();
        for stretch in stretches {
            let mut buffer = Buffer::new();
            buffer.push_str(stretch);
            buffer.set_direction(direction);
            buffer.guess_segment_properties();
            harfrust::shape(&shaper, &mut buffer, ShapeOptions::new())
                .map_err(|_| self.damaged())?;

            // A cluster is the characters from one of these bytes to the next.
            let infos = buffer.glyph_infos();
            let starts: BTreeSet<usize> = infos.iter().map(|it| it.cluster as usize).collect();
            let mut drawn = BTreeSet::new();
            let mut missing = BTreeSet::new();
            for (info, position) in infos.iter().zip(buffer.glyph_positions()) {
                let id = info.glyph_id;
                if id == MISSING_GLYPH {
                    missing.insert(info.cluster as usize);
                    run.width = run.width.saturating_add(into.gap_width() as i32);
                    continue;
                }
                if let Some(outline) = self.outline(id) {
                    into.glyphs.insert(id, outline);
                    drawn.insert(info.cluster as usize);
                    run.glyphs.push(PlacedGlyph {
                        id,
                        x: run.width.saturating_add(position.x_offset),
                        y: position.y_offset.saturating_neg(),
                    });
                }
                run.width = run.width.saturating_add(position.x_advance);
            }
            // A glyph that is only a picture, as an emoji may be, is missing too.
            for &start in &starts {
                let end = starts.range(start + 1..).next().copied();
                let cluster = &stretch[start..end.unwrap_or(stretch.len())];
                let is_blank = |it: char| it.is_whitespace() || is_invisible(it);
                if (missing.contains(&start) || !drawn.contains(&start))
                    && !cluster.chars().all(is_blank)
                {
                    run.missing.push(cluster.into());
                }
            }
        }
        Ok(run)
    }
}

/// Lists the pairs of characters that may meet between two runs, and may be kerned there.
fn pairs_between(left: &TextRun<'_>, right: &TextRun<'_>) -> Vec<(char, char)> {
    let candidates = |run: &TextRun<'_>, typed: Option<char>| match typed {
        _ if run.is_variable => DIGITS.chars().collect(),
        Some(character) if !run.is_right_to_left => vec![character],
        _ => Vec::new(),
    };
    let mut pairs = Vec::new();
    for first in candidates(left, left.text.chars().last()) {
        for second in candidates(right, right.text.chars().next()) {
            pairs.push((first, second));
        }
    }
    pairs
}

/// A shaper takes one script at a time. Spaces, digits and signs go with the letters before them.
fn split_by_script(text: &str) -> Vec<&str> {
    let mut stretches = Vec::new();
    let mut start = 0;
    let mut current = None;
    for (byte, character) in text.char_indices() {
        let script = harfrust::unicode::script(character.into());
        if script == Script::COMMON || script == Script::INHERITED {
            continue;
        }
        if current.is_some_and(|current| current != script) {
            stretches.push(&text[start..byte]);
            start = byte;
        }
        current = Some(script);
    }
    stretches.push(&text[start..]);
    stretches
}

/// Writes an outline with its Y turned down. Subtracting from zero avoids writing `-0`.
#[derive(Default)]
struct PathData(String);

impl PathData {
    fn add(&mut self, command: char, points: &[(f32, f32)]) {
        let numbers: Vec<String> = points
            .iter()
            .map(|&(x, y)| format!("{x} {}", 0.0 - y))
            .collect();
        self.0.push(command);
        self.0 += &numbers.join(" ");
    }
}

impl PathSink for PathData {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add('M', &[(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add('L', &[(x, y)]);
    }

    fn quad_to(&mut self, x0: f32, y0: f32, x: f32, y: f32) {
        self.add('Q', &[(x0, y0), (x, y)]);
    }

    fn curve_to(&mut self, x0: f32, y0: f32, x1: f32, y1: f32, x: f32, y: f32) {
        self.add('C', &[(x0, y0), (x1, y1), (x, y)]);
    }

    fn close(&mut self) {
        self.add('Z', &[]);
    }
}
