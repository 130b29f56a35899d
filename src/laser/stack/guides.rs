//! What is scored on a sheet: the outline of the next sheet, and its own number. The next sheet
//! hides both.

use kurbo::Point;

use super::material::TOLERANCE;
use crate::geometry::{ClipArea, KeepSide, Numeral, Path, PolygonSet, Stencil};

/// A guide lies this far inside the next sheet's edge, in millimetres.
const GUIDE_INSET: f64 = 0.4;
/// Where the edges of two sheets are nearer than this, the edge itself is the guide.
const FLUSH_DISTANCE: f64 = 0.05;
/// A shorter stretch of a guide is of no help.
const MIN_GUIDE_LENGTH: f64 = 1.0;
/// A number stays this far from the guides.
const NUMBER_CLEARANCE: f64 = 0.2;
/// The heights that are tried for a number, in turn.
const NUMBER_HEIGHTS: [f64; 3] = [4.0, 2.5, 1.6];

/// Returns the lines along which `next` is glued onto `sheet`.
pub(super) fn glue_guides(sheet: &PolygonSet, next: &PolygonSet) -> Vec<Path> {
    let away_from_edge = sheet.inset(GUIDE_INSET + FLUSH_DISTANCE, TOLERANCE);
    let stencil = Stencil::from(&away_from_edge.shape());
    let mut guides = Vec::new();
    for ring in next.inset(GUIDE_INSET, TOLERANCE).rings() {
        guides.extend(stencil.cut(ring, KeepSide::Inside));
    }
    guides.retain(|guide| guide.length() >= MIN_GUIDE_LENGTH);
    guides
}

/// Writes the number once on each piece on which `next` has room to hide it.
pub(super) fn numbers(number: usize, pieces: &[PolygonSet], next: &PolygonSet) -> Vec<Path> {
    let mut unnumbered: Vec<&PolygonSet> = pieces.iter().collect();
    let mut strokes = Vec::new();
    for height in NUMBER_HEIGHTS {
        if unnumbered.is_empty() {
            break;
        }
        let numeral = Numeral::new(number, height);
        let room = next.inset(GUIDE_INSET + NUMBER_CLEARANCE + numeral.radius, TOLERANCE);
        let mut spots = room.interior_points();
        spots.sort_by(|a, b| a.x.total_cmp(&b.x));
        unnumbered.retain(|piece| match spot_on(piece, &spots) {
            Some(spot) => {
                strokes.extend(numeral.at(spot));
                false
            }
            None => true,
        });
    }
    strokes
}

/// Finds one of the spots, which are sorted by X, that lies on the piece.
fn spot_on(piece: &PolygonSet, spots: &[Point]) -> Option<Point> {
    let shape = piece.shape();
    let bounds = shape.bounds()?;
    let stencil = Stencil::from(&shape);
    let first = spots.partition_point(|spot| spot.x < bounds.x0);
    let within = spots[first..].iter().take_while(|spot| spot.x <= bounds.x1);
    within.copied().find(|&spot| stencil.contains(spot))
}
