//! Numbers in single strokes, which a pen draws or a laser scores in one pass.

use kurbo::{Affine, Point, Size, Vec2};

use super::Path;

/// The box of one digit, in the units of `STROKES`.
const DIGIT: Size = Size::new(4.0, 8.0);
/// The space between two digits, in the same units.
const GAP: f64 = 2.0;

/// The corners of each digit's stroke, with Y down. The 6 has a slanted stem and the 9 an upright
/// one, so that they differ on a piece that is turned round.
#[rustfmt::skip]
const STROKES: [&[(u8, u8)]; 10] = [
    &[(1, 0), (3, 0), (4, 1), (4, 7), (3, 8), (1, 8), (0, 7), (0, 1), (1, 0)],
    &[(1, 2), (3, 0), (3, 8)],
    &[(0, 1), (1, 0), (3, 0), (4, 1), (4, 3), (0, 8), (4, 8)],
    &[(0, 0), (4, 0), (2, 3), (4, 4), (4, 7), (3, 8), (1, 8), (0, 7)],
    &[(3, 8), (3, 0), (0, 6), (4, 6)],
    &[(4, 0), (0, 0), (0, 3), (3, 3), (4, 4), (4, 7), (3, 8), (0, 8)],
    &[(3, 0), (0, 4), (0, 7), (1, 8), (3, 8), (4, 7), (4, 5), (3, 4), (0, 4)],
    &[(0, 0), (4, 0), (1, 8)],
    &[(1, 0), (3, 0), (4, 1), (4, 2), (0, 5), (0, 7), (1, 8), (3, 8), (4, 7), (4, 5), (0, 2),
      (0, 1), (1, 0)],
    &[(4, 4), (1, 4), (0, 3), (0, 1), (1, 0), (4, 0), (4, 8)],
];

/// Returns the stroke of a digit, or of a letter that marks a row or a column. Any other character
/// is drawn as a hyphen.
fn stroke_of(character: u8) -> &'static [(u8, u8)] {
    match character {
        b'0'..=b'9' => STROKES[usize::from(character - b'0')],
        b'r' => &[(1, 3), (1, 8), (1, 5), (3, 3), (4, 3)],
        b'c' => &[(4, 3), (1, 3), (0, 4), (0, 7), (1, 8), (4, 8)],
        _ => &[(1, 5), (3, 5)],
    }
}

/// A number's strokes, centred on the origin.
pub(crate) struct Numeral {
    strokes: Vec<Path>,
    /// The radius of a circle that holds them.
    pub radius: f64,
}

impl Numeral {
    pub fn new(number: usize, height: f64) -> Self {
        Self::of_text(&number.to_string(), height)
    }

    /// Draws a row and a column, such as `r2-c3`.
    pub fn of_text(text: &str, height: f64) -> Self {
        let advance = DIGIT.width + GAP;
        let to_middle = Vec2::new(text.len() as f64 * advance - GAP, DIGIT.height) / 2.0;
        let scale = height / DIGIT.height;
        let mut strokes = Vec::new();
        for (place, character) in text.bytes().enumerate() {
            let mut corners = Vec::new();
            for &(x, y) in stroke_of(character) {
                let corner = Vec2::new(f64::from(x) + place as f64 * advance, f64::from(y));
                corners.push(((corner - to_middle) * scale).to_point());
            }
            strokes.push(Path::through(corners));
        }
        Self {
            strokes,
            radius: to_middle.hypot2().sqrt() * scale,
        }
    }

    pub fn at(&self, centre: Point) -> Vec<Path> {
        let mut strokes = self.strokes.clone();
        for stroke in &mut strokes {
            stroke.transform(Affine::translate(centre.to_vec2()));
        }
        strokes
    }
}
