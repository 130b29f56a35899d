//! A first tour: the shortest hops that close no circle, then from each chain to the nearest other.

use kurbo::Point;

use super::neighbours::Neighbours;
use crate::geometry::KdTree;

/// The end by which each path is entered, in order.
pub(super) fn greedy(points: &[Point], neighbours: &Neighbours, directed: bool) -> Vec<u32> {
    let ends = points.len() as u32;
    let mut hops: Vec<(u32, u32, u32)> = Vec::new();
    for a in 0..ends {
        // The bits of a float that is not negative sort as its value does.
        let length = |b: u32| ((points[a as usize] - points[b as usize]).hypot2() as f32).to_bits();
        hops.extend(
            neighbours
                .of(a)
                .iter()
                .filter(|&&b| b > a && b < ends)
                .map(|&b| (length(b), a, b)),
        );
    }
    hops.sort_unstable();

    let mut link = vec![None; points.len()];
    // For the free end of a chain, its other free end.
    let mut far: Vec<u32> = (0..ends).map(|end| end ^ 1).collect();
    for (_, a, b) in hops {
        let (far_a, far_b) = (far[a as usize], far[b as usize]);
        if link[a as usize].is_none() && link[b as usize].is_none() && far_a != b {
            (link[a as usize], link[b as usize]) = (Some(b), Some(a));
            (far[far_a as usize], far[far_b as usize]) = (far_b, far_a);
        }
    }

    let free: Vec<u32> = (0..ends)
        .filter(|&end| link[end as usize].is_none() && !(directed && end % 2 == 1))
        .collect();
    let mut tree = KdTree::new(free.iter().map(|&end| points[end as usize]));
    let mut order: Vec<u32> = Vec::with_capacity(points.len() / 2 + 1);
    while let Some(i) = tree.nearest(
        order
            .last()
            .map_or(Point::ZERO, |&end| points[end as usize ^ 1]),
        f64::INFINITY,
    ) {
        tree.remove(i);
        if let Ok(other) = free.binary_search(&far[free[i] as usize]) {
            tree.remove(other);
        }
        order.extend(std::iter::successors(Some(free[i]), |&end| {
            link[end as usize ^ 1]
        }));
    }
    order
}
