//! Finds where two holes would come too close although no line lies between them.
//!
//! That happens where a cell narrows to less than the smallest hole, so that its core parts in two,
//! or a ring-shaped core opens. The narrowest place between polygons always has a convex corner at
//! one end. So each such corner looks for a point of any core that it faces, and that faces it.

use kurbo::{Point, Vec2};
use rayon::prelude::*;

use super::cores::{HoleCore, TOLERANCE};
use crate::geometry::{KdTree, distance};

/// Cores on the two sides of a line may be this much too close from rounding alone.
const ROUNDING: f64 = 6.0 * TOLERANCE;

/// A point on a core's edge, with the points before and after it.
struct HoleCorner {
    before: Point,
    point: Point,
    after: Point,
}

impl HoleCorner {
    /// Tells whether the edge comes no nearer to `target` on either side of this corner.
    fn is_nearest_to(&self, target: Point) -> bool {
        let toward = target - self.point;
        toward.dot(self.before - self.point) <= 0.0 && toward.dot(self.after - self.point) <= 0.0
    }

    /// Tells whether `target` lies outside the core, as seen from here.
    fn faces(&self, target: Point) -> bool {
        let toward = target - self.point;
        let incoming = self.point - self.before;
        let outgoing = self.after - self.point;
        let is_convex = incoming.cross(outgoing) > 0.0;
        is_convex && self.is_nearest_to(target) && toward.hypot2() > 0.0
    }

    /// Returns the point of the next side, or this corner, that is locally nearest to `target`, if
    /// the target lies outside the core there.
    fn foot_of(&self, target: Point) -> Option<Point> {
        let side: Vec2 = self.after - self.point;
        let offset = target - self.point;
        let share = offset.dot(side) / side.hypot2();
        if share > 0.0 && share < 1.0 {
            (side.cross(offset) < 0.0).then(|| self.point + side * share)
        } else {
            self.faces(target).then_some(self.point)
        }
    }
}

/// Returns a line across each gap between cores that is narrower than twice the `clearance`.
pub(super) fn lines_across(cores: &[HoleCore], clearance: f64) -> Vec<Vec<Point>> {
    let mut corners = Vec::new();
    for ring in cores.iter().flat_map(HoleCore::rings) {
        let count = ring.len() - 1;
        for i in 0..count {
            corners.push(HoleCorner {
                before: ring[(i + count - 1) % count],
                point: ring[i],
                after: ring[i + 1],
            });
        }
    }

    // Long sides are entered at several points, so that a search around any point finds them.
    let mut entries: Vec<(Point, &HoleCorner)> = Vec::new();
    for corner in &corners {
        let count = (distance(corner.point, corner.after) / clearance).ceil() as usize;
        for i in 0..count {
            let share = (i as f64 + 0.5) / count as f64;
            entries.push((corner.point.lerp(corner.after, share), corner));
        }
    }
    let tree = KdTree::new(entries.iter().map(|entry| entry.0));

    let line_at = |corner: &HoleCorner| {
        let mut gap = 2.0 * clearance - ROUNDING;
        let mut opposite = None;
        tree.near(corner.point, (2.5 * clearance).powi(2), |i, _, _| {
            if let Some(foot) = entries[i].1.foot_of(corner.point)
                && (TOLERANCE / 100.0..gap).contains(&distance(corner.point, foot))
                && corner.faces(foot)
            {
                gap = distance(corner.point, foot);
                opposite = Some(foot);
            }
        });
        let opposite = opposite?;
        let middle = corner.point.midpoint(opposite);
        // No line is within the clearance of either end, so the cell is at least this wide.
        let half_width = (clearance * clearance - gap * gap / 4.0).sqrt();
        let across = (opposite - corner.point).turn_90() * (half_width / gap);
        Some(vec![middle - across, middle + across])
    };
    corners.par_iter().filter_map(line_at).collect()
}
