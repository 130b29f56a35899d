//! Thins dots that fall on each other.

use crate::geometry::{KdTree, Path};

/// Keeps dots more than `gap` apart, each dropped one within `gap` of a kept one. Returns how many were dropped.
pub(super) fn thin(paths: &mut Vec<Path>, gap: f64) -> usize {
    let before = paths.len();
    let leaders =
        KdTree::new(paths.iter().filter(|path| path.is_dot()).map(Path::start)).leaders(gap);
    let mut leads = (0..).zip(leaders).map(|(dot, leader)| dot == leader);
    paths.retain(|path| !path.is_dot() || leads.next() == Some(true));
    before - paths.len()
}
