//! The font of single lines: Hershey's glyphs, our own beside them, and accents set on either.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use harfrust::unicode::{Decomposed, combining_class, compose, decompose};
use kurbo::{Affine, BezPath, Point, Rect};

use super::hershey::{self, StrokeGlyph};
use super::line::{SetLine, is_invisible};
use crate::geometry::{Path, union_of};

pub(super) const CAP_HEIGHT: f64 = 21.0;
/// This leaves room between one line's descenders and the accents on the next line's capitals.
pub(super) const LINE_HEIGHT: f64 = 36.0;
const BASELINE: f64 = 9.0;
const SPACE_WIDTH: f64 = 12.0;
/// An accent stands this far above its letter.
const ACCENT_GAP: f64 = 3.0;
/// Unicode's combining class of the accents that go above a letter.
const ABOVE: u8 = 230;
const HORN: char = '\u{31b}';
const COMMA_BELOW: char = '\u{326}';
const CEDILLA: char = '\u{327}';
const OGONEK: char = '\u{328}';

static OWN_GLYPH_LINES: &str = include_str!("../../assets/stroke-glyphs.txt");
static GLYPHS: LazyLock<BTreeMap<char, StrokeGlyph>> = LazyLock::new(|| {
    let mut glyphs: BTreeMap<char, StrokeGlyph> = hershey::glyphs().collect();
    for line in OWN_GLYPH_LINES.lines().filter(|it| !it.starts_with('#')) {
        let (character, glyph) = read_own_glyph(line, &glyphs).expect("a bundled glyph is valid");
        glyphs.insert(character, glyph);
    }
    glyphs
});

/// The head of the bundled file explains its lines.
fn read_own_glyph(line: &str, known: &BTreeMap<char, StrokeGlyph>) -> Option<(char, StrokeGlyph)> {
    let mut fields = line.splitn(4, ' ');
    let name = fields.next()?;
    let character = match name.strip_prefix("U+") {
        Some(code) => char::from_u32(u32::from_str_radix(code, 16).ok()?)?,
        None => name.parse().ok()?,
    };
    let mut glyph = StrokeGlyph {
        left: fields.next()?.parse().ok()?,
        right: fields.next()?.parse().ok()?,
        strokes: Vec::new(),
    };
    for part in fields.next()?.split(" | ") {
        let Some(reference) = part.strip_prefix('=') else {
            let elements = BezPath::from_svg(part).ok()?;
            glyph.strokes.extend(Path::from_elements(elements));
            continue;
        };
        let [other, scale, x, y] = reference.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let shift = (x.parse().ok()?, y.parse().ok()?);
        let place = Affine::translate(shift) * Affine::scale(scale.parse().ok()?);
        let other = known.get(&other.parse().ok()?)?;
        glyph.strokes.extend(moved(other, place));
    }
    Some((character, glyph))
}

fn moved(glyph: &StrokeGlyph, affine: Affine) -> Vec<Path> {
    let mut strokes = glyph.strokes.clone();
    for stroke in &mut strokes {
        stroke.transform(affine);
    }
    strokes
}

/// Sets one line from the origin, along the X axis.
pub(super) fn set_line(text: &str) -> SetLine {
    let mut line = SetLine::default();
    let mut characters = text.chars().filter(|&it| !is_invisible(it)).peekable();
    while let Some(mut letter) = characters.next() {
        let mut accents = Vec::new();
        while let Some(accent) = characters.next_if(|&it| combining_class(it.into()) != 0) {
            match compose(letter.into(), accent.into()).and_then(char::from_u32) {
                Some(composed) if accents.is_empty() => letter = composed,
                _ => accents.push(accent),
            }
        }
        match accented_glyph(letter, &accents) {
            Some(glyph) => {
                let place = Affine::translate((line.width - glyph.left, -BASELINE));
                line.glyphs.push(moved(&glyph, place));
                line.width += glyph.right - glyph.left;
            }
            None => {
                if !letter.is_whitespace() || !accents.is_empty() {
                    line.missing.push([letter].iter().chain(&accents).collect());
                }
                line.width += SPACE_WIDTH;
            }
        }
    }
    line
}

/// Returns the character whose glyph also serves for this one.
fn look_alike(character: char) -> char {
    match character {
        '\u{2010}' | '\u{2011}' => '-',
        '\u{2012}' => '–',
        '\u{2015}' => '—',
        '\u{2bc}' => '’',
        '\u{2bb}' | '\u{201b}' => '‘',
        '\u{201f}' => '“',
        '\u{2044}' | '\u{2215}' => '/',
        '\u{2219}' | '\u{22c5}' => '·',
        '\u{2715}' => '×',
        '\u{b5}' => 'μ',
        '\u{d0}' => 'Đ',
        '\u{3d5}' => 'φ',
        other => other,
    }
}

/// Takes a letter apart until the font has it, and then sets each accent on it.
fn accented_glyph(letter: char, accents: &[char]) -> Option<StrokeGlyph> {
    if letter.is_whitespace() {
        return None;
    }
    let has_accent_above = accents.iter().any(|&it| is_above(it));
    let letter = match letter {
        'i' if has_accent_above => 'ı',
        'j' if has_accent_above => 'ȷ',
        other => look_alike(other),
    };
    let Some(glyph) = GLYPHS.get(&letter) else {
        return match decompose(letter.into())? {
            Decomposed::Singleton(same) => accented_glyph(char::from_u32(same)?, accents),
            Decomposed::Pair(base, accent) => {
                let all = [&[char::from_u32(accent)?], accents].concat();
                accented_glyph(char::from_u32(base)?, &all)
            }
        };
    };
    let mut glyph = glyph.clone();
    let body = ink_bounds(&glyph);
    for &accent in accents {
        // Latvian writes its cedilla as a comma.
        let is_comma = accent == CEDILLA && "GKLNRklnr".contains(letter);
        let accent = if is_comma { COMMA_BELOW } else { accent };
        let anchor = match accent {
            HORN => Point::new(body.x1 - 1.0, body.y0 + 2.5),
            OGONEK if "AEUau".contains(letter) => Point::new(body.x1, BASELINE),
            OGONEK if letter == 'e' => Point::new(2.0, BASELINE),
            _ if is_above(accent) => {
                let top = ink_bounds(&glyph).y0;
                Point::new(accent_x(letter, body), top - ACCENT_GAP)
            }
            _ => Point::new(body.center().x, body.y1),
        };
        let strokes = moved(GLYPHS.get(&accent)?, Affine::translate(anchor.to_vec2()));
        glyph.strokes.extend(strokes);
    }
    Some(glyph)
}

/// An accent goes over the stem of a letter that has its stem at one side.
fn accent_x(letter: char, body: Rect) -> f64 {
    match letter {
        'L' | 'h' | 'k' => body.x0 + 1.0,
        'J' | 'ȷ' => body.x1,
        _ => body.center().x,
    }
}

fn is_above(accent: char) -> bool {
    combining_class(accent.into()) == ABOVE
}

fn ink_bounds(glyph: &StrokeGlyph) -> Rect {
    union_of(glyph.strokes.iter().map(Path::bounds)).unwrap_or_default()
}
