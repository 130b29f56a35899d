//! Turns words into strokes or outlines. The machine's own fonts are never used, so that a recipe
//! gives the same lines everywhere.
//!
//! `words` makes the lines. `stroke_font` sets them in single lines. For any other font,
//! `font_file` shapes them into a `subset`, which a recipe can carry, and that sets them.

mod font_file;
mod hershey;
mod line;
mod settings;
mod stroke_font;
mod subset;
mod words;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use font_file::FontFile;
use kurbo::{Affine, Cap, Join, Rect};
use line::SetLine;
use rayon::prelude::*;
pub(crate) use settings::{Align, FontSetting};
use subset::FontSubset;
pub(crate) use words::{EditionNumbers, Words};

use crate::drawing::{
    Artwork, Colour, Mark, MarkColouring, MarkGeometry, Opacity, PaintKind, StrokeStyle, SvgPaint,
};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::{FillRule, Path, Shape, union, union_of};
use crate::import::ImportedSvg;
use crate::monitor::Monitor;
use crate::text::{grouped, one_line};

/// Text is set with capitals of this many millimetres, at which the tolerances of a union suit it.
pub(crate) const CAP_HEIGHT: f64 = 20.0;
/// A text has at most this many characters.
pub(crate) const MAX_CHARACTERS: usize = 5000;
/// Where single lines must have an area, they are this wide.
const STROKE_WIDTH: f64 = CAP_HEIGHT / 7.0;
/// A warning names at most this many characters.
const MAX_NAMED: usize = 8;

/// How lines lie under each other.
#[derive(Clone, Copy)]
pub(crate) struct LineLayout {
    pub align: Align,
    /// A multiple of the font's own distance between lines.
    pub spacing: f64,
}

/// A block of text whose capitals are [`CAP_HEIGHT`] high, and whose first baseline is the X axis.
pub(crate) struct Lettering {
    /// Strokes, or else shapes that do not overlap.
    pub letters: Vec<MarkGeometry>,
    /// The box around the letters.
    pub bounds: Rect,
    pub last_baseline: f64,
}

/// Lines in their font's units, with that font's measures.
struct SetLines {
    lines: Vec<SetLine>,
    cap_height: f64,
    line_height: f64,
    font_name: String,
}

impl SetLines {
    fn new(words: &Words, font: &FontSetting, monitor: &Monitor<'_>) -> Result<Self> {
        let (subset, font_name) = match font {
            FontSetting::Stroke => {
                let lines = words.lines.iter();
                return Ok(Self {
                    lines: lines.map(|it| stroke_font::set_line(&it.text)).collect(),
                    cap_height: stroke_font::CAP_HEIGHT,
                    line_height: stroke_font::LINE_HEIGHT,
                    font_name: "the stroke font".into(),
                });
            }
            FontSetting::Outline => (FontFile::bundled().subset(words)?, "the outline font"),
            FontSetting::File(table) => {
                let Some(outlines) = &table.outlines else {
                    return Err(Error::input("this font names no file")
                        .with_help("write `font = \"Lora.ttf\"`, \"stroke\" or \"outline\""));
                };
                let name = table.name.as_deref().unwrap_or("the font");
                (FontSubset::from_text(outlines)?, name)
            }
        };
        let mut font_name = one_line(font_name);
        if !words.lines.iter().all(|line| subset.covers(line)) {
            monitor.warn(format!(
                "the recipe holds {font_name} only for other words, so these are not kerned; \
                 set `font` to its file again"
            ));
            font_name = format!("the recipe's copy of {font_name}");
        }
        Ok(Self {
            lines: subset.set_lines(&words.lines)?,
            cap_height: subset.cap_height.into(),
            line_height: subset.line_height.into(),
            font_name,
        })
    }

    /// Says which characters the font lacks, if there are any.
    fn describe_missing(&self) -> Option<String> {
        let missing: BTreeSet<&String> = self.lines.iter().flat_map(|it| &it.missing).collect();
        let mut names = Vec::new();
        for text in missing.iter().take(MAX_NAMED) {
            let code = u32::from(text.chars().next().unwrap_or_default());
            names.push(format!("`{}` (U+{code:04X})", one_line(text)));
        }
        if missing.len() > MAX_NAMED {
            names.push(format!("{} more", grouped(missing.len() - MAX_NAMED)));
        }
        (!names.is_empty()).then(|| format!("{} lacks {}", self.font_name, names.join(", ")))
    }
}

impl Lettering {
    /// Sets words in a font, and warns of the characters that it lacks.
    pub fn new(
        words: &Words,
        font: &FontSetting,
        layout: LineLayout,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let set = SetLines::new(words, font, monitor).under("font")?;
        let missing = set.describe_missing();
        let scale = CAP_HEIGHT / set.cap_height;
        let line_distance = layout.spacing * set.line_height;
        let last_baseline = scale * line_distance * (set.lines.len() - 1) as f64;

        let mut glyphs = Vec::new();
        for (index, line) in set.lines.into_iter().enumerate() {
            let start = (
                -layout.align.share() * line.width,
                index as f64 * line_distance,
            );
            for mut glyph in line.glyphs {
                for path in &mut glyph {
                    path.transform(Affine::translate(start).then_scale(scale));
                }
                glyphs.push(glyph);
            }
        }
        let letters: Vec<MarkGeometry> = match font {
            FontSetting::Stroke => glyphs
                .concat()
                .into_iter()
                .map(MarkGeometry::Stroke)
                .collect(),
            _ => united(glyphs)
                .into_iter()
                .map(MarkGeometry::Shape)
                .collect(),
        };

        let help = "set `font` to a font file that has them";
        let Some(bounds) = union_of(letters.iter().filter_map(MarkGeometry::bounds)) else {
            return Err(match missing {
                Some(missing) => {
                    Error::input(format!("{missing}, so nothing is left to draw")).with_help(help)
                }
                None => Error::input("the text has no visible character").with_help("add some"),
            });
        };
        if let Some(missing) = missing {
            monitor.warn(format!("{missing}, so the text has gaps; {help}"));
        }
        Ok(Self {
            letters,
            bounds,
            last_baseline,
        })
    }
}

/// Unites each glyph's contours, and those of glyphs whose boxes overlap. Letters that stand apart
/// stay separate shapes, in the order in which they are read.
fn united(glyphs: Vec<Vec<Path>>) -> Vec<Shape> {
    struct OverlappingGlyphs {
        bounds: Rect,
        shapes: Vec<Shape>,
    }
    let mut groups: Vec<OverlappingGlyphs> = Vec::new();
    for rings in glyphs {
        let shape = Shape {
            rings,
            rule: FillRule::NonZero,
        };
        let Some(bounds) = shape.bounds() else {
            continue;
        };
        let mut joined = OverlappingGlyphs {
            bounds,
            shapes: vec![shape],
        };
        for other in groups.extract_if(.., |other| other.bounds.overlaps(bounds)) {
            joined.bounds = joined.bounds.union(other.bounds);
            joined.shapes.extend(other.shapes);
        }
        groups.push(joined);
    }
    let shapes = groups.par_iter().map(|group| union(&group.shapes));
    shapes.filter(|shape| !shape.rings.is_empty()).collect()
}

/// Returns paint for letters. Single lines are `width` wide.
pub(crate) fn paint_for(font: &FontSetting, colour: Colour, width: f64) -> SvgPaint {
    let kind = match font {
        FontSetting::Stroke => PaintKind::Stroke(StrokeStyle {
            width,
            cap: Cap::Round,
            join: Join::Round,
            miter_limit: 1.0,
        }),
        _ => PaintKind::Fill { opaque: true },
    };
    SvgPaint {
        colour,
        layer: None,
        kind,
        opacity: Opacity::FULL,
        laser: None,
    }
}

/// Returns a text as if read from a file, for a motif, a region or a frame. Its lines are centred.
pub(crate) fn as_svg(text: &str, font: &FontSetting, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    let layout = LineLayout {
        align: Align::Centre,
        spacing: 1.0,
    };
    let lettering = Lettering::new(&Words::literal(text), font, layout, monitor)?;
    let ink = MarkColouring::Paint(Arc::new(paint_for(font, Colour::BLACK, STROKE_WIDTH)));
    let letters = lettering.letters.into_iter();
    let marks = letters.map(|it| Mark::new(it, ink.clone())).collect();
    let name = format!("the text {text:?}");
    Ok(ImportedSvg::new(
        &name,
        Artwork { marks },
        lettering.bounds.size(),
    ))
}
