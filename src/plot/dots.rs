//! Removes dots that fall on each other, and makes dots that a laser can burn.

use kurbo::Point;

use crate::drawing::{Layer, Page};
use crate::geometry::{KdTree, Path};

/// A laser's dot is a move of this many millimetres. That is about the width of the beam, and
/// eight steps of a machine with a belt.
pub(super) const LASER_DOT_LENGTH: f64 = 0.1;
/// A path that is shorter than this, in millimetres, may fall between two steps of a machine.
const MIN_MOVE: f64 = 0.02;

/// Makes each dot a short move, because GRBL drops a move of no length, and under `M4` the beam is
/// off while the head stands still. A dot on the page stays on it.
pub(super) fn lengthen_dots(layer: &mut Layer, page: Page) {
    let has_cuts = !layer.stages.is_empty();
    for path in &mut layer.paths {
        // A short piece of a contour must not grow, or it would cut into the part.
        if has_cuts && !path.is_dot() {
            continue;
        }
        let first = path.start();
        let is_near = |point: &Point| (*point - first).hypot2() < MIN_MOVE * MIN_MOVE;
        if !path.points().iter().all(is_near) || path.bounds().size().max_side() >= MIN_MOVE {
            continue;
        }
        let mut left = first.x - LASER_DOT_LENGTH / 2.0;
        // Rounding may have put a dot on the edge just outside.
        if (-MIN_MOVE..=page.width() + MIN_MOVE).contains(&first.x) {
            left = left.min(page.width() - LASER_DOT_LENGTH).max(0.0);
        }
        let start = Point::new(left, first.y);
        *path = Path::through(vec![start, start + (LASER_DOT_LENGTH, 0.0)]);
    }
}

/// Removes dots until the rest are more than `gap` apart, and returns how many were removed.
/// Each removed dot is within `gap` of one that stays.
pub(super) fn thin_dots(paths: &mut Vec<Path>, gap: f64) -> usize {
    let count_before = paths.len();
    let dots = paths.iter().filter(|path| path.is_dot()).map(Path::start);
    let leaders = KdTree::new(dots).leaders(gap);
    let mut dot = 0;
    paths.retain(|path| {
        if !path.is_dot() {
            return true;
        }
        let is_leader = leaders[dot] as usize == dot;
        dot += 1;
        is_leader
    });
    count_before - paths.len()
}
