//! One line of text, as any font sets it.

use crate::geometry::Path;

/// Glyphs in their font's units, with Y down. The line starts at the origin, on its baseline.
#[derive(Default)]
pub(super) struct SetLine {
    /// The strokes or the contours of each glyph.
    pub glyphs: Vec<Vec<Path>>,
    pub width: f64,
    /// The characters that the font lacks, each of which left a gap.
    pub missing: Vec<String>,
}

/// Tells whether a character only steers how others are shown, and so needs no glyph.
pub(super) fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{ad}'
            | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{2069}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{feff}'
    )
}
