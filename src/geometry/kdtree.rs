//! A k-d tree, which finds the points near a point.
//!
//! The tree is built once, by splitting the points at their median across the longer side of their
//! box. It is stored flat: node n has the children 2n and 2n + 1, and each node owns a consecutive
//! range of the entries. A search goes to the nearer child first, and skips any node whose box is
//! too far away. Removing a point only marks it and lowers the counts above it, so that empty nodes
//! are skipped. Boxes do not shrink on removal, and points cannot be added.
//!
//! `rstar` rebalances on each removal, and does not promise which of two equally near points it
//! gives. Here ties are broken by index while building, so the result depends on the points alone.

use kurbo::{Point, Rect};

use super::bounds_of;

/// A node with at most this many points is a leaf.
const LEAF_SIZE: usize = 12;
/// Halves with more points than this are worth arranging on separate threads.
const PARALLEL_SIZE: usize = 10_000;

#[derive(Clone, Copy)]
struct KdEntry {
    point: Point,
    /// The point's index in the list that the tree was built from.
    index: u32,
    is_present: bool,
}

#[derive(Clone, Copy, Default)]
struct KdNode {
    bounds: Rect,
    /// The number of points under the node that have not been removed.
    remaining: u32,
}

/// A node, and the range of entries under it.
#[derive(Clone, Copy)]
struct Subtree {
    node: usize,
    start: usize,
    end: usize,
}

impl Subtree {
    /// Returns the two halves, or `None` for a leaf.
    fn children(self) -> Option<[Self; 2]> {
        let Self { node, start, end } = self;
        if end - start <= LEAF_SIZE {
            return None;
        }
        let middle = start.midpoint(end);
        let left = Self {
            node: 2 * node,
            start,
            end: middle,
        };
        let right = Self {
            node: 2 * node + 1,
            start: middle,
            end,
        };
        Some([left, right])
    }
}

/// A set of points, each known by its index in the list that the tree was built from.
pub(crate) struct KdTree {
    entries: Vec<KdEntry>,
    nodes: Vec<KdNode>,
    /// For each point's index, this gives its position in `entries`.
    positions: Vec<u32>,
}

impl KdTree {
    pub fn new(points: impl IntoIterator<Item = Point>) -> Self {
        let mut entries: Vec<_> = (0..)
            .zip(points)
            .map(|(index, point)| KdEntry {
                point,
                index,
                is_present: true,
            })
            .collect();
        let bounds = bounds_of_entries(&entries);
        arrange(&mut entries, bounds);
        let mut positions = vec![0; entries.len()];
        for (position, entry) in (0..).zip(&entries) {
            positions[entry.index as usize] = position;
        }
        let leaves = entries.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let nodes = vec![KdNode::default(); 2 * leaves];
        let mut tree = Self {
            entries,
            nodes,
            positions,
        };
        tree.fill_nodes(tree.root());
        tree
    }

    fn root(&self) -> Subtree {
        Subtree {
            node: 1,
            start: 0,
            end: self.entries.len(),
        }
    }

    /// Records the box and the count of every node in a subtree, and returns the whole box.
    fn fill_nodes(&mut self, subtree: Subtree) -> Rect {
        let bounds = match subtree.children() {
            Some([left, right]) => self.fill_nodes(left).union(self.fill_nodes(right)),
            None => bounds_of_entries(&self.entries[subtree.start..subtree.end]),
        };
        self.nodes[subtree.node] = KdNode {
            bounds,
            remaining: (subtree.end - subtree.start) as u32,
        };
        bounds
    }

    /// Returns the squared distance to a subtree's box, or infinity if no point is left in it.
    fn squared_distance_to(&self, subtree: Subtree, p: Point) -> f64 {
        let KdNode { bounds, remaining } = self.nodes[subtree.node];
        let dx = (bounds.x0 - p.x).max(p.x - bounds.x1).max(0.0);
        let dy = (bounds.y0 - p.y).max(p.y - bounds.y1).max(0.0);
        if remaining == 0 {
            f64::INFINITY
        } else {
            dx * dx + dy * dy
        }
    }

    /// Hides a point from later searches. Removing it again has no effect.
    pub fn remove(&mut self, index: usize) {
        let position = self.positions[index] as usize;
        if !self.entries[position].is_present {
            return;
        }
        self.entries[position].is_present = false;
        let mut subtree = self.root();
        loop {
            self.nodes[subtree.node].remaining -= 1;
            let Some([left, right]) = subtree.children() else {
                return;
            };
            subtree = if position < left.end { left } else { right };
        }
    }

    /// Returns the nearest remaining point that is no farther than `radius`.
    pub fn nearest(&self, p: Point, radius: f64) -> Option<usize> {
        let mut best = None;
        self.near(p, (radius * radius).next_up(), |index, squared, limit| {
            best = Some(index);
            *limit = squared;
        });
        best
    }

    /// Fills `found` with the `count` nearest points that are `wanted`, nearest first. Each is
    /// given as its squared distance and its index.
    pub fn nearest_few(
        &self,
        p: Point,
        count: usize,
        wanted: impl Fn(usize) -> bool,
        found: &mut Vec<(f64, usize)>,
    ) {
        found.clear();
        self.near(p, f64::INFINITY, |index, squared, limit| {
            if !wanted(index) {
                return;
            }
            found.truncate(count - 1);
            let last_nearer = found.iter().rposition(|&(other, _)| other <= squared);
            found.insert(last_nearer.map_or(0, |i| i + 1), (squared, index));
            if found.len() == count {
                let (farthest, _) = found[count - 1];
                *limit = farthest;
            }
        });
    }

    /// Calls `visit` for each point whose squared distance is below `limit`. It is given the index,
    /// the squared distance and the limit, which it may lower to narrow the rest of the search.
    pub fn near(&self, p: Point, mut limit: f64, mut visit: impl FnMut(usize, f64, &mut f64)) {
        self.search(self.root(), p, &mut limit, &mut visit);
    }

    fn search(
        &self,
        subtree: Subtree,
        p: Point,
        limit: &mut f64,
        visit: &mut impl FnMut(usize, f64, &mut f64),
    ) {
        let Some([left, right]) = subtree.children() else {
            for entry in &self.entries[subtree.start..subtree.end] {
                if !entry.is_present {
                    continue;
                }
                let squared = (entry.point - p).hypot2();
                if squared < *limit {
                    visit(entry.index as usize, squared, limit);
                }
            }
            return;
        };
        let to_left = self.squared_distance_to(left, p);
        let to_right = self.squared_distance_to(right, p);
        let nearer_first = if to_left <= to_right {
            [(to_left, left), (to_right, right)]
        } else {
            [(to_right, right), (to_left, left)]
        };
        for (squared, child) in nearer_first {
            if squared < *limit {
                self.search(child, p, limit, visit);
            }
        }
    }

    /// Clusters the points by the leader algorithm, and returns the index of each point's leader.
    ///
    /// Leaders are more than `radius` apart, and no point is farther than that from its leader.
    pub fn leaders(&self, radius: f64) -> Vec<u32> {
        const UNASSIGNED: u32 = u32::MAX;
        let mut leaders = vec![UNASSIGNED; self.entries.len()];
        for entry in &self.entries {
            if leaders[entry.index as usize] == UNASSIGNED {
                self.near(entry.point, (radius * radius).next_up(), |index, _, _| {
                    if leaders[index] == UNASSIGNED {
                        leaders[index] = entry.index;
                    }
                });
            }
        }
        leaders
    }
}

fn bounds_of_entries(entries: &[KdEntry]) -> Rect {
    bounds_of(entries.iter().map(|entry| entry.point)).unwrap_or_default()
}

/// Puts the entries in the tree's order, by halving them across the longer side of their box.
fn arrange(entries: &mut [KdEntry], bounds: Rect) {
    if entries.len() <= LEAF_SIZE {
        // Selection leaves an unspecified order, which must not decide ties in a search.
        entries.sort_unstable_by_key(|entry| entry.index);
        return;
    }
    let middle = entries.len() / 2;
    let mut left_bounds = bounds;
    let mut right_bounds = bounds;
    if bounds.width() >= bounds.height() {
        entries.select_nth_unstable_by(middle, |a, b| {
            a.point.x.total_cmp(&b.point.x).then(a.index.cmp(&b.index))
        });
        left_bounds.x1 = entries[middle].point.x;
        right_bounds.x0 = entries[middle].point.x;
    } else {
        entries.select_nth_unstable_by(middle, |a, b| {
            a.point.y.total_cmp(&b.point.y).then(a.index.cmp(&b.index))
        });
        left_bounds.y1 = entries[middle].point.y;
        right_bounds.y0 = entries[middle].point.y;
    }
    let (left, right) = entries.split_at_mut(middle);
    if middle > PARALLEL_SIZE {
        rayon::join(
            || arrange(left, left_bounds),
            || arrange(right, right_bounds),
        );
    } else {
        arrange(left, left_bounds);
        arrange(right, right_bounds);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::distance;
    use crate::geometry::testing::{points, seeded};

    proptest! {
        #![proptest_config(seeded(48))]
        #[test]
        fn nearest_agrees_with_looking_at_every_point(points in points(10.0, 0..200)) {
            let mut tree = KdTree::new(points.iter().copied());
            let mut left: Vec<usize> = (0..points.len()).collect();
            let mut at = Point::ZERO;
            while let Some(found) = tree.nearest(at, f64::INFINITY) {
                let least = distance(points[found], at);
                prop_assert!(left.iter().all(|&i| distance(points[i], at) >= least));
                left.retain(|&i| i != found);
                tree.remove(found);
                at = points[found];
            }
            prop_assert!(left.is_empty());
        }

        #[test]
        fn leaders_are_apart_and_near_their_followers(
            points in points(3.0, 0..200),
            radius in 0.0..1.0f64,
        ) {
            let leaders = KdTree::new(points.iter().copied()).leaders(radius);
            for (i, &leader) in leaders.iter().enumerate() {
                let leader = points[leader as usize];
                prop_assert!(distance(points[i], leader) <= radius);
                for &other in &leaders {
                    let other = points[other as usize];
                    prop_assert!(other == leader || distance(other, leader) > radius);
                }
            }
        }
    }
}
