//! Builds a first tour by the greedy edge heuristic.
//!
//! Hops between neighbours are taken shortest first, unless they would close a cycle. That leaves
//! chains of paths, which are then visited in nearest-neighbour order from the page's corner.

use kurbo::Point;

use super::neighbours::NeighbourLists;
use crate::geometry::KdTree;

/// Returns the end by which each path is entered, in drawing order.
pub(super) fn greedy_order(
    points: &[Point],
    neighbours: &NeighbourLists,
    directed: bool,
) -> Vec<u32> {
    PathChains::link_shortest_hops(points, neighbours).visit_nearest_first(points, directed)
}

/// A possible hop between two ends. The order of the fields makes hops sort by length.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct CandidateHop {
    /// The bits of a float that is not negative sort as its value does.
    squared_length_bits: u32,
    from: u32,
    to: u32,
}

fn sorted_hops(points: &[Point], neighbours: &NeighbourLists) -> Vec<CandidateHop> {
    let end_count = points.len() as u32;
    let mut hops = Vec::new();
    for from in 0..end_count {
        for &to in neighbours.of(from) {
            if to > from && to < end_count {
                let squared_length = (points[from as usize] - points[to as usize]).hypot2() as f32;
                hops.push(CandidateHop {
                    squared_length_bits: squared_length.to_bits(),
                    from,
                    to,
                });
            }
        }
    }
    hops.sort_unstable();
    hops
}

/// Paths that are linked into open chains.
struct PathChains {
    /// For each end, the end that it is linked to. The two ends of a chain are free.
    links: Vec<Option<u32>>,
    /// For each free end, the other free end of its chain.
    far_ends: Vec<u32>,
}

impl PathChains {
    fn link_shortest_hops(points: &[Point], neighbours: &NeighbourLists) -> Self {
        let mut links = vec![None; points.len()];
        let mut far_ends: Vec<u32> = (0..points.len() as u32).map(|end| end ^ 1).collect();
        for CandidateHop { from, to, .. } in sorted_hops(points, neighbours) {
            let far_from = far_ends[from as usize];
            let far_to = far_ends[to as usize];
            let both_free = links[from as usize].is_none() && links[to as usize].is_none();
            let closes_cycle = far_from == to;
            if both_free && !closes_cycle {
                links[from as usize] = Some(to);
                links[to as usize] = Some(from);
                far_ends[far_from as usize] = far_to;
                far_ends[far_to as usize] = far_from;
            }
        }
        Self { links, far_ends }
    }

    fn visit_nearest_first(&self, points: &[Point], directed: bool) -> Vec<u32> {
        let can_enter =
            |end: u32| self.links[end as usize].is_none() && !(directed && end % 2 == 1);
        let entries: Vec<u32> = (0..points.len() as u32)
            .filter(|&end| can_enter(end))
            .collect();
        let mut unvisited = KdTree::new(entries.iter().map(|&end| points[end as usize]));
        // The spare place is for the depot, which the tour adds.
        let mut order = Vec::with_capacity(points.len() / 2 + 1);
        let mut pen = Point::ZERO;
        while let Some(nearest) = unvisited.nearest(pen, f64::INFINITY) {
            let entry = entries[nearest];
            unvisited.remove(nearest);
            if let Ok(far_end) = entries.binary_search(&self.far_ends[entry as usize]) {
                unvisited.remove(far_end);
            }
            let mut next = Some(entry);
            while let Some(end) = next {
                order.push(end);
                let exit = end as usize ^ 1;
                pen = points[exit];
                next = self.links[exit];
            }
        }
        order
    }
}
