//! For each end, the few others that it might sensibly be linked to.

use kurbo::Point;

use crate::geometry::KdTree;

const SMALL: usize = 400;

pub(super) struct Neighbours {
    /// `PER_END` for each end, nearest first. Where there are too few, an end stands in as its own neighbour.
    lists: Vec<u32>,
}

impl Neighbours {
    pub const PER_END: usize = 8;

    /// If `directed`, a start has only finishes as neighbours, and a finish only starts.
    pub fn new(tree: &KdTree, points: &[Point], directed: bool) -> Self {
        let mut lists = Vec::with_capacity(points.len() * Self::PER_END);
        let mut found = Vec::new();
        for (end, &p) in points.iter().enumerate() {
            tree.nearest_few(
                p,
                Self::PER_END,
                |other| other / 2 != end / 2 && !(directed && other % 2 == end % 2),
                &mut found,
            );
            // In a small tour it matters where the plot begins and ends, so any end may try for that place.
            if points.len() <= SMALL {
                found.insert(0, (0.0, points.len() + 1 - end % 2));
            }
            found.resize(Self::PER_END, (0.0, end));
            lists.extend(found.iter().map(|&(_, other)| other as u32));
        }
        Self { lists }
    }

    /// None for the path that is nowhere.
    #[inline]
    pub fn of(&self, end: u32) -> &[u32] {
        self.lists
            .get(end as usize * Self::PER_END..(end as usize + 1) * Self::PER_END)
            .unwrap_or(&[])
    }
}
