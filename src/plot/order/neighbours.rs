//! Lists for each path end the few others that the search may link it to.

use kurbo::Point;

use crate::geometry::KdTree;

const NEIGHBOURS_PER_END: usize = 8;
/// In a tour of up to this many ends, it matters where the plot begins and finishes.
const SMALL_TOUR_ENDS: usize = 400;

pub(super) struct NeighbourLists {
    /// Holds `NEIGHBOURS_PER_END` ends for each end, nearest first. A list that would be too short
    /// is padded with the end itself.
    lists: Vec<u32>,
}

impl NeighbourLists {
    /// If `directed`, a start has only finishes as neighbours, and a finish has only starts.
    pub fn new(tree: &KdTree, points: &[Point], directed: bool) -> Self {
        let mut lists = Vec::with_capacity(points.len() * NEIGHBOURS_PER_END);
        let mut found = Vec::new();
        for (end, &point) in points.iter().enumerate() {
            let can_link =
                |other: usize| other / 2 != end / 2 && !(directed && other % 2 == end % 2);
            tree.nearest_few(point, NEIGHBOURS_PER_END, can_link, &mut found);
            if points.len() <= SMALL_TOUR_ENDS {
                // A link to the tour's depot lets this end be the first or the last of the plot.
                let depot_end = points.len() + 1 - end % 2;
                found.insert(0, (0.0, depot_end));
            }
            found.resize(NEIGHBOURS_PER_END, (0.0, end));
            lists.extend(found.iter().map(|&(_, other)| other as u32));
        }
        Self { lists }
    }

    /// Returns an end's neighbours. The ends of the depot have none.
    #[inline]
    pub fn of(&self, end: u32) -> &[u32] {
        let first = end as usize * NEIGHBOURS_PER_END;
        self.lists
            .get(first..first + NEIGHBOURS_PER_END)
            .unwrap_or(&[])
    }
}
