//! Thins an orbit's lines to those that leave room for the holes of a lace.

use kurbo::{Line, Rect};

use crate::drawing::{Artwork, Mark, MarkColouring, MarkGeometry};
use crate::geometry::{OccupancyGrid, Path, distance, subdivided};
use crate::laser::LaceSizes;

/// Lines that run side by side are kept as far apart as this many webs with their smallest holes.
const SPACING_IN_PITCHES: f64 = 1.5;
/// Chords cross each other, so they need this many times as much room.
const CHORD_SPACING_FACTOR: f64 = 2.0;
/// A straight line of this many spacings is a chord of string art, and not a step along a curve.
const MIN_CHORD_IN_SPACINGS: f64 = 3.0;
/// A line is tested at this many points to a spacing.
const POINTS_PER_SPACING: f64 = 6.0;
/// The grid has at most this many spacings along a side, which bounds its memory.
const MAX_SPACINGS: f64 = 3000.0;
/// Curves are flattened to within this many millimetres.
const FLATNESS: f64 = 0.005;

/// Leaves out each stretch that runs close beside an earlier one. A chord is kept whole or not at
/// all, and dots stay as they are.
pub(super) fn thin_out(artwork: Artwork, frame: Rect, sizes: LaceSizes) -> Artwork {
    let spacing = (SPACING_IN_PITCHES * sizes.pitch()).max(frame.size().max_side() / MAX_SPACINGS);
    let mut occupancy = OccupancyGrid::new(frame, spacing);
    let chord_spacing = CHORD_SPACING_FACTOR * spacing;
    let min_chord = MIN_CHORD_IN_SPACINGS * chord_spacing;
    let mut chord_occupancy = OccupancyGrid::new(frame, chord_spacing);
    let mut marks = Vec::new();
    for mark in artwork.marks {
        let MarkGeometry::Stroke(path) = &mark.geometry else {
            marks.push(mark);
            continue;
        };
        let mut stretches = Vec::new();
        if !path.has_curves() && path.length() > min_chord * path.segment_count() as f64 {
            for &[a, b] in path.points().array_windows() {
                if distance(a, b) > min_chord && chord_occupancy.admit_whole(Line::new(a, b)) {
                    stretches.push(Path::through(vec![a, b]));
                }
            }
        } else {
            let points = subdivided(&path.flatten(FLATNESS).0, spacing / POINTS_PER_SPACING);
            stretches = occupancy.admit(&Path::through(points));
        }
        for stretch in stretches {
            marks.push(Mark::new(
                MarkGeometry::Stroke(stretch),
                MarkColouring::Tone(0.0),
            ));
        }
    }
    Artwork { marks }
}
