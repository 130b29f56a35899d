//! Points near a point.
//!
//! A flat tree, built once, from which points can be struck out. `rstar` rebalances on each removal, and does not
//! promise which of two equally near points it gives; here the layout depends on the points alone.

use kurbo::{Point, Rect};

use super::bounds_of;

const LEAF: usize = 12;

#[derive(Clone, Copy)]
struct Entry {
    point: Point,
    index: u32,
    live: bool,
}

#[derive(Clone, Copy, Default)]
struct Node {
    bounds: Rect,
    live: u32,
}

/// A node, and the entries under it.
#[derive(Clone, Copy)]
struct Branch {
    node: usize,
    from: usize,
    to: usize,
}

impl Branch {
    fn children(self) -> Option<[Self; 2]> {
        let Self { node, from, to } = self;
        let middle = from.midpoint(to);
        (to - from > LEAF).then_some([
            Self {
                node: 2 * node,
                from,
                to: middle,
            },
            Self {
                node: 2 * node + 1,
                from: middle,
                to,
            },
        ])
    }
}

/// Points, known by their index in the list that the tree was built from.
pub(crate) struct KdTree {
    entries: Vec<Entry>,
    nodes: Vec<Node>,
    slots: Vec<u32>,
}

impl KdTree {
    pub fn new(points: impl IntoIterator<Item = Point>) -> Self {
        let mut entries: Vec<_> = (0..)
            .zip(points)
            .map(|(index, point)| Entry {
                point,
                index,
                live: true,
            })
            .collect();
        let bounds = bounds_of(entries.iter().map(|entry| entry.point)).unwrap_or_default();
        arrange(&mut entries, bounds);
        let mut slots = vec![0; entries.len()];
        (0..)
            .zip(&entries)
            .for_each(|(slot, entry)| slots[entry.index as usize] = slot);
        let nodes = vec![Node::default(); 2 * entries.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self {
            entries,
            nodes,
            slots,
        };
        tree.measure(tree.root());
        tree
    }

    fn root(&self) -> Branch {
        Branch {
            node: 1,
            from: 0,
            to: self.entries.len(),
        }
    }

    fn measure(&mut self, branch: Branch) -> Rect {
        let bounds = match branch.children() {
            Some([left, right]) => self.measure(left).union(self.measure(right)),
            None => bounds_of(
                self.entries[branch.from..branch.to]
                    .iter()
                    .map(|entry| entry.point),
            )
            .unwrap_or_default(),
        };
        self.nodes[branch.node] = Node {
            bounds,
            live: (branch.to - branch.from) as u32,
        };
        bounds
    }

    /// The squared distance to a branch's box, or infinity if nothing in it is left.
    fn gap(&self, branch: Branch, p: Point) -> f64 {
        let Node { bounds, live } = self.nodes[branch.node];
        let dx = (bounds.x0 - p.x).max(p.x - bounds.x1).max(0.0);
        let dy = (bounds.y0 - p.y).max(p.y - bounds.y1).max(0.0);
        if live == 0 {
            f64::INFINITY
        } else {
            dx * dx + dy * dy
        }
    }

    pub fn remove(&mut self, index: usize) {
        let slot = self.slots[index] as usize;
        if !std::mem::take(&mut self.entries[slot].live) {
            return;
        }
        let mut next = Some(self.root());
        while let Some(branch) = next {
            self.nodes[branch.node].live -= 1;
            next = branch
                .children()
                .map(|[left, right]| if slot < left.to { left } else { right });
        }
    }

    /// The nearest point left, no farther than `reach`.
    pub fn nearest(&self, p: Point, reach: f64) -> Option<usize> {
        let mut best = None;
        self.search(
            self.root(),
            p,
            &mut (reach * reach).next_up(),
            &mut |index, squared, limit| {
                (best, *limit) = (Some(index), squared);
            },
        );
        best
    }

    /// Puts in `found` the `count` nearest of the points that are `wanted`, as squared distance and index, nearest first.
    pub fn nearest_few(
        &self,
        p: Point,
        count: usize,
        wanted: impl Fn(usize) -> bool,
        found: &mut Vec<(f64, usize)>,
    ) {
        found.clear();
        self.near(p, f64::INFINITY, |index, squared, limit| {
            if wanted(index) {
                found.truncate(count - 1);
                found.insert(
                    found
                        .iter()
                        .rposition(|&(nearer, _)| nearer <= squared)
                        .map_or(0, |i| i + 1),
                    (squared, index),
                );
                *limit = if found.len() == count {
                    found[count - 1].0
                } else {
                    *limit
                };
            }
        });
    }

    /// Calls `found` with each point nearer than the squared `limit`, which `found` may lower.
    pub fn near(&self, p: Point, mut limit: f64, mut found: impl FnMut(usize, f64, &mut f64)) {
        self.search(self.root(), p, &mut limit, &mut found);
    }

    fn search(
        &self,
        branch: Branch,
        p: Point,
        limit: &mut f64,
        found: &mut impl FnMut(usize, f64, &mut f64),
    ) {
        let Some([left, right]) = branch.children() else {
            for entry in self.entries[branch.from..branch.to]
                .iter()
                .filter(|entry| entry.live)
            {
                let squared = (entry.point - p).hypot2();
                if squared < *limit {
                    found(entry.index as usize, squared, limit);
                }
            }
            return;
        };
        let (left, right) = ((self.gap(left, p), left), (self.gap(right, p), right));
        for (gap, child) in if left.0 <= right.0 {
            [left, right]
        } else {
            [right, left]
        } {
            if gap < *limit {
                self.search(child, p, limit, found);
            }
        }
    }

    /// For each point, the index of its leader. Leaders are more than `radius` apart, and none is farther than that
    /// from its followers.
    pub fn leaders(&self, radius: f64) -> Vec<u32> {
        let mut leaders = vec![u32::MAX; self.entries.len()];
        for entry in &self.entries {
            if leaders[entry.index as usize] == u32::MAX {
                self.near(entry.point, (radius * radius).next_up(), |index, _, _| {
                    if leaders[index] == u32::MAX {
                        leaders[index] = entry.index;
                    }
                });
            }
        }
        leaders
    }
}

/// Halves the entries across the longer side of their box, again and again.
fn arrange(entries: &mut [Entry], bounds: Rect) {
    if entries.len() <= LEAF {
        return entries.sort_unstable_by_key(|entry| entry.index);
    }
    let middle = entries.len() / 2;
    let (mut low, mut high) = (bounds, bounds);
    if bounds.width() >= bounds.height() {
        entries.select_nth_unstable_by(middle, |a, b| {
            a.point.x.total_cmp(&b.point.x).then(a.index.cmp(&b.index))
        });
        (low.x1, high.x0) = (entries[middle].point.x, entries[middle].point.x);
    } else {
        entries.select_nth_unstable_by(middle, |a, b| {
            a.point.y.total_cmp(&b.point.y).then(a.index.cmp(&b.index))
        });
        (low.y1, high.y0) = (entries[middle].point.y, entries[middle].point.y);
    }
    let (left, right) = entries.split_at_mut(middle);
    if middle > 10_000 {
        rayon::join(|| arrange(left, low), || arrange(right, high));
    } else {
        arrange(left, low);
        arrange(right, high);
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
                prop_assert!(left.iter().all(|&i| distance(points[i], at) >= distance(points[found], at)));
                left.retain(|&i| i != found);
                tree.remove(found);
                at = points[found];
            }
            prop_assert!(left.is_empty());
        }

        #[test]
        fn leaders_are_apart_and_near_their_followers(points in points(3.0, 0..200), radius in 0.0..1.0f64) {
            let leaders = KdTree::new(points.iter().copied()).leaders(radius);
            for (i, &leader) in leaders.iter().enumerate() {
                let leader = points[leader as usize];
                prop_assert!(distance(points[i], leader) <= radius);
                let mut others = leaders.iter().map(|&other| points[other as usize]).filter(|&other| other != leader);
                prop_assert!(others.all(|other| distance(other, leader) > radius));
            }
        }
    }
}
