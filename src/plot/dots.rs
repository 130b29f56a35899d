//! Removes dots that fall on each other.

use crate::geometry::{KdTree, Path};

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
