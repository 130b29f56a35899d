//! Scales a figure about its frame's centre, so that it lies within the frame or covers it.

use std::f64::consts::{PI, TAU};

use kurbo::{Point, Rect, Vec2};

use crate::drawing::Artwork;
use crate::geometry::{ClipArea, Shape, Stencil};

/// The room around the centre is measured in this many sectors.
const SECTORS: usize = 720;
/// An outline is flattened to within this many millimetres.
const FLATNESS: f64 = 0.01;
/// A figure that would have to shrink to less than this is cut at the outline instead. The frame
/// is then a letter or the like, which has no room in its middle.
const MIN_SCALE: f64 = 0.3;

/// Returns the scale at which a figure that is centred in `frame` reaches all four sides.
pub(super) fn scale_to_cover(artwork: &Artwork, frame: Rect) -> f64 {
    let bounds = artwork.bounds().unwrap_or(frame);
    let scale = (frame.width() / bounds.width()).max(frame.height() / bounds.height());
    // A straight line can cover nothing.
    if scale < 1e3 { scale } else { 1.0 }
}

/// Returns the greatest scale, up to 1, at which the figure lies inside the shape's outlines.
pub(super) fn scale_to_fit(artwork: &Artwork, shape: &Shape, centre: Point) -> f64 {
    let solid = Shape {
        rings: shape.without_holes(),
        rule: shape.rule,
    };
    if !Stencil::from(&solid).contains(centre) {
        return 1.0;
    }
    let room = room_by_sector(&solid, centre);
    let mut scale: f64 = 1.0;
    for point in artwork.outer_points() {
        let offset = point - centre;
        scale = scale.min(room[sector_of(offset)] / offset.hypot2().sqrt());
    }
    if scale < MIN_SCALE { 1.0 } else { scale }
}

/// Returns the distance from the centre to the nearest edge, in each sector.
fn room_by_sector(shape: &Shape, centre: Point) -> Vec<f64> {
    let longest_side = shape.bounds().unwrap_or_default().size().max_side();
    let step = longest_side / (4 * SECTORS) as f64;
    let mut room = vec![f64::INFINITY; SECTORS];
    for ring in &shape.rings {
        for &[from, to] in ring.flatten(FLATNESS).0.array_windows() {
            let steps = ((to - from).hypot2().sqrt() / step).ceil().max(1.0);
            for index in 0..steps as usize {
                let offset = from.lerp(to, index as f64 / steps) - centre;
                let distance = offset.hypot2().sqrt() - FLATNESS;
                // An edge between two samples may lie in the next sector.
                let sector = sector_of(offset);
                for neighbour in [sector + SECTORS - 1, sector, sector + 1] {
                    let nearest = &mut room[neighbour % SECTORS];
                    *nearest = nearest.min(distance);
                }
            }
        }
    }
    room
}

fn sector_of(offset: Vec2) -> usize {
    let share = (libm::atan2(offset.y, offset.x) + PI) / TAU;
    (share * SECTORS as f64) as usize % SECTORS
}
