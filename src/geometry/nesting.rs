//! Counts the rings around each path, which tells outlines from holes.

use kurbo::Rect;
use rayon::prelude::*;

use super::box_tree::BoxTree;
use super::{Path, Polyline, bounds_of};

/// The error allowed when rings are flattened, in millimetres.
const FLATNESS: f64 = 1e-3;
/// A path is tested at this share of its segments. The odd value mostly avoids its anchors, where
/// paths often touch each other.
const PROBE_SHARE: f64 = 0.43;

struct EnclosingRing {
    /// The ring's index among the paths.
    index: usize,
    bounds: Rect,
    polyline: Polyline,
}

/// Returns how many of the closed paths lie around each path.
pub(crate) fn nesting_depths(paths: &[Path]) -> Vec<usize> {
    let mut rings = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        if path.is_closed() {
            let polyline = path.flatten(FLATNESS);
            let bounds = bounds_of(polyline.0.iter().copied()).unwrap_or_default();
            rings.push(EnclosingRing {
                index,
                bounds,
                polyline,
            });
        }
    }
    let tree = BoxTree::sort_and_index(&mut rings, |ring| ring.bounds);
    let depth_of = |(index, path): (usize, &Path)| {
        let probe = path.point_at(PROBE_SHARE * path.segment_count() as f64);
        let bounds = path.bounds();
        let mut depth = 0;
        tree.for_each(Rect::from_points(probe, probe), |i| {
            let ring = &rings[i];
            if ring.index != index
                && ring.bounds.inset(2.0 * FLATNESS).contains_rect(bounds)
                && ring.polyline.encloses(probe)
            {
                depth += 1;
            }
        });
        depth
    };
    paths.par_iter().enumerate().map(depth_of).collect()
}
