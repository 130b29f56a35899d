//! Reads Hershey's Simplex glyphs, and smooths them.
//!
//! The glyphs are polygons on a grid of 21 steps to a capital, so a curve through their corners
//! would wobble. Instead they are redrawn as type is drawn, with one cubic between each two places
//! where the line is level, upright or straight, or changes the way it turns. The cubic touches the
//! polygon's sides there, which keeps the letter's height, and bulges as much as the polygon does
//! once its corners are cut off by parabolas. A sharp corner stays, and so does a long side.
//!
//! The data is bundled, since reading it takes a few lines and only one face of it is needed.

use kurbo::{Point, Vec2};

use crate::geometry::{Path, distance};

/// The first 95 lines are printable ASCII in its order, and the rest is `GREEK`.
static GLYPH_LINES: &str = include_str!("../../assets/HersheySimplex.jhf");
const GREEK: &str = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩαβγδεζηθικλμνξοπρστυφχψω";
/// Each line starts with the glyph's number and its count of points.
const HEADER_BYTES: usize = 8;
const PEN_UP: &[u8] = b" R";

/// A corner stays sharp if the cosine of its turn is below this, which is at 65°.
const SHARP_COSINE: f64 = 0.42;
/// A side that is longer than this is straight.
const LONGEST_CURVED_SIDE: f64 = 6.0;
/// One cubic turns by no more than the angle with this cosine, which is 100°.
const WIDEST_TURN_COSINE: f64 = -0.17;

/// The lines of one character, on Hershey's grid, with Y down.
#[derive(Clone)]
pub(super) struct StrokeGlyph {
    pub left: f64,
    pub right: f64,
    pub strokes: Vec<Path>,
}

pub(super) fn glyphs() -> impl Iterator<Item = (char, StrokeGlyph)> {
    let characters = (' '..='~').chain(GREEK.chars());
    characters.zip(GLYPH_LINES.lines().map(read_glyph))
}

/// Each coordinate is one letter, counted from `R`. The first two are the left and right edges.
fn read_glyph(line: &str) -> StrokeGlyph {
    let coordinate = |letter: u8| f64::from(letter) - f64::from(b'R');
    let pairs: Vec<&[u8]> = line.as_bytes()[HEADER_BYTES..].chunks(2).collect();
    let mut strokes = Vec::new();
    for stroke in pairs[1..].split(|pair| *pair == PEN_UP) {
        let corners: Vec<Point> = stroke
            .iter()
            .map(|pair| Point::new(coordinate(pair[0]), coordinate(pair[1])))
            .collect();
        if corners.len() > 1 {
            strokes.push(smoothed(&corners));
        }
    }
    StrokeGlyph {
        left: coordinate(pairs[0][0]),
        right: coordinate(pairs[0][1]),
        strokes,
    }
}

/// A gentle corner, with the points on its two sides between which it is rounded.
#[derive(Clone, Copy)]
struct RoundedCorner {
    from: Point,
    corner: Point,
    to: Point,
}

impl RoundedCorner {
    fn arriving(self) -> Vec2 {
        self.corner - self.from
    }

    fn leaving(self) -> Vec2 {
        self.to - self.corner
    }

    /// Returns twice the signed area of its triangle.
    fn turn(self) -> f64 {
        self.arriving().cross(self.leaving())
    }
}

fn smoothed(corners: &[Point]) -> Path {
    let mut corners = corners.to_vec();
    // A smooth loop is opened in the middle of a side, so that its first corner is rounded too.
    if let [first, second, .., before_last, last] = corners[..]
        && first == last
        && is_gentle(before_last, first, second)
    {
        corners[0] = first.midpoint(second);
        corners.push(corners[0]);
    }
    let start = corners[0];
    let end = corners[corners.len() - 1];

    let mut path = Path::at(start);
    let mut bends: Vec<RoundedCorner> = Vec::new();
    for &[before, corner, after] in corners.array_windows::<3>() {
        if !is_gentle(before, corner, after) {
            add_cubic(&mut path, &std::mem::take(&mut bends));
            path.line_to(corner);
            continue;
        }
        let toward = |neighbour: Point| {
            let share = LONGEST_CURVED_SIDE / distance(corner, neighbour);
            if share < 1.0 {
                corner.lerp(neighbour, share / 2.0)
            } else if neighbour == start || neighbour == end {
                neighbour
            } else {
                corner.midpoint(neighbour)
            }
        };
        let bend = RoundedCorner {
            from: toward(before),
            corner,
            to: toward(after),
        };
        if !continues(&bends, bend) {
            add_cubic(&mut path, &std::mem::take(&mut bends));
        }
        bends.push(bend);
    }
    add_cubic(&mut path, &bends);
    if end != path.end() {
        path.line_to(end);
    }
    path
}

/// Tells whether one cubic can stand for these bends and the next.
fn continues(bends: &[RoundedCorner], next: RoundedCorner) -> bool {
    let (Some(first), Some(last)) = (bends.first(), bends.last()) else {
        return false;
    };
    let side = next.arriving();
    last.to == next.from
        && side.x != 0.0
        && side.y != 0.0
        && last.turn() * next.turn() > 0.0
        && cosine(first.arriving(), next.leaving()) > WIDEST_TURN_COSINE
}

/// Adds the cubic that has the end tangents of the bends, and the area of their parabolas.
fn add_cubic(path: &mut Path, bends: &[RoundedCorner]) {
    let (Some(first), Some(last)) = (bends.first(), bends.last()) else {
        return;
    };
    if first.from != path.end() {
        path.line_to(first.from);
    }
    let chord = last.to - first.from;
    let tangents = first.arriving().cross(last.leaving());
    if tangents == 0.0 {
        path.line_to(last.to);
        return;
    }
    let apex = first.from + first.arriving() * (chord.cross(last.leaving()) / tangents);
    // A parabola holds two thirds of its triangle.
    let mut area = 0.0;
    for bend in bends {
        area += (bend.from - first.from).cross(bend.to - first.from) + 2.0 / 3.0 * bend.turn();
    }
    // Handles that reach the share t of the way to the apex hold 0.3 t (4 − t) of that triangle.
    let filled = area / (apex - first.from).cross(chord);
    let share = 2.0 - (4.0 - filled / 0.3).max(1.0).sqrt();
    path.curve_to(
        first.from.lerp(apex, share),
        last.to.lerp(apex, share),
        last.to,
    );
}

fn cosine(a: Vec2, b: Vec2) -> f64 {
    a.dot(b) / (a.hypot2() * b.hypot2()).sqrt()
}

/// Tells whether a corner stands for a curve. Two straight sides meet at a true corner, as in `Y`.
fn is_gentle(before: Point, corner: Point, after: Point) -> bool {
    let shorter_side = distance(before, corner).min(distance(corner, after));
    cosine(corner - before, after - corner) > SHARP_COSINE && shorter_side <= LONGEST_CURVED_SIDE
}
