//! Orders the loops that lie around other paths, such as the rings of a contour map.
//!
//! The pen usually crosses such an outer loop on its way to or from the paths inside, and can draw
//! it there with next to no detour. So outer loops are left out of the search, which makes that
//! smaller. Afterwards each is inserted into the hop that it lengthens least: the candidates are
//! the two hops of its innermost path and the hops that end near it. They are ranked by a few
//! entry points, and the best few are measured exactly. Loops that share a hop are drawn in the
//! order that the pen meets them.
//!
//! Containment is a guess from bounding boxes and one point, among the few paths nearest to the
//! loop's centre. A wrong guess can cost travel, but never ink.

use kurbo::{Point, Rect};

use super::entry::{best_entry, spread_points_around};
use super::visit::PathTraversal;
use crate::geometry::{KdTree, Path, distance};

/// This many paths near a loop's centre are tested for lying inside it.
const CONTAINMENT_CANDIDATES: usize = 8;
/// An inner path's box must be this many millimetres inside the loop's, so that two equal loops
/// do not contain each other.
const CONTAINMENT_MARGIN: f64 = 1e-6;
/// The containment test follows curves to within this many millimetres.
const FLATNESS: f64 = 0.05;
/// The hops near a loop are sought from one in this many of its entry points.
const ENTRY_POINT_STRIDE: usize = 2;
const ENDS_PER_ENTRY_POINT: usize = 4;
/// This many of the most promising hops are measured exactly.
const EXACT_TRIALS: usize = 3;

/// Finds, for each path that is a loop around others, an innermost path within it.
pub(super) fn innermost_paths(paths: &[&Path]) -> Vec<Option<usize>> {
    let mut inner = vec![None; paths.len()];
    if !paths.iter().any(|path| path.is_closed()) {
        return inner;
    }
    let boxes: Vec<Rect> = paths.iter().map(|path| path.bounds()).collect();
    let centres = KdTree::new(boxes.iter().map(Rect::center));
    let mut found = Vec::new();
    for (outer, path) in paths.iter().enumerate() {
        if !path.is_closed() {
            continue;
        }
        let centre = boxes[outer].center();
        centres.nearest_few(
            centre,
            CONTAINMENT_CANDIDATES,
            |other| other != outer,
            &mut found,
        );
        let interior = boxes[outer].inset(-CONTAINMENT_MARGIN);
        found.retain(|&(_, other)| interior.contains_rect(boxes[other]));
        if found.is_empty() {
            continue;
        }
        let outline = path.flatten(FLATNESS);
        inner[outer] = found
            .iter()
            .map(|&(_, other)| other)
            .find(|&other| outline.encloses(paths[other].start()));
    }

    // Smaller loops go first, so that each loop's inner path already knows its own innermost one.
    let mut outer_loops: Vec<usize> = (0..paths.len()).filter(|&i| inner[i].is_some()).collect();
    outer_loops.sort_by(|&a, &b| boxes[a].width().total_cmp(&boxes[b].width()));
    for outer in outer_loops {
        if let Some(child) = inner[outer] {
            inner[outer] = Some(inner[child].unwrap_or(child));
        }
    }
    inner
}

/// Inserts each loop that has an `innermost` path into the hop of `visits` that it lengthens least.
pub(super) fn insert_outer_loops(
    paths: &[&Path],
    innermost: &[Option<usize>],
    visits: Vec<PathTraversal>,
) -> Vec<PathTraversal> {
    let mut visit_of_path = vec![0; paths.len()];
    for (i, visit) in visits.iter().enumerate() {
        visit_of_path[visit.path] = i;
    }
    let hops = TourHops::new(&visits);
    let mut insertions = Vec::new();
    let mut entry_points = Vec::new();
    let mut found = Vec::new();
    for (index, &path) in paths.iter().enumerate() {
        if let Some(inner) = innermost[index] {
            entry_points.clear();
            spread_points_around(path, &mut entry_points);
            let candidates = hops.candidates(&entry_points, visit_of_path[inner], &mut found);
            insertions.push(hops.best_insertion(index, path, &entry_points, &candidates));
        }
    }
    insertions.sort_by(|a, b| {
        a.hop
            .cmp(&b.hop)
            .then(hops.position_along(a).total_cmp(&hops.position_along(b)))
    });

    let mut insertions = insertions.into_iter().peekable();
    let mut merged = Vec::with_capacity(paths.len());
    for hop in 0..=visits.len() {
        while let Some(insertion) = insertions.next_if(|insertion| insertion.hop == hop) {
            merged.push(insertion.visit);
        }
        if let Some(&visit) = visits.get(hop) {
            merged.push(visit);
        }
    }
    merged
}

/// A visit to an outer loop, and the hop during which it is made.
struct HopInsertion {
    hop: usize,
    visit: PathTraversal,
}

/// The hops of a finished tour. Hop `i` leads to visit `i`, and one more follows the last visit.
struct TourHops<'a> {
    visits: &'a [PathTraversal],
    /// Holds the pen-down point of visit `i` at `2i`, and its pen-up point at `2i + 1`.
    ends: KdTree,
}

impl<'a> TourHops<'a> {
    fn new(visits: &'a [PathTraversal]) -> Self {
        let ends = KdTree::new(
            visits
                .iter()
                .flat_map(|visit| [visit.pen_down, visit.pen_up]),
        );
        Self { visits, ends }
    }

    /// Returns where a hop starts. The first hop has no start, so its end stands in.
    fn start(&self, hop: usize) -> Point {
        match hop {
            0 => self.visits[0].pen_down,
            _ => self.visits[hop - 1].pen_up,
        }
    }

    /// Returns where a hop ends. The last hop has no end, so its start stands in.
    fn end(&self, hop: usize) -> Point {
        match self.visits.get(hop) {
            Some(visit) => visit.pen_down,
            None => self.start(hop),
        }
    }

    /// Measures the travel that going through `via` adds to a hop.
    fn detour(&self, hop: usize, via: Point) -> f64 {
        let start = self.start(hop);
        if hop == 0 || hop == self.visits.len() {
            return distance(start, via);
        }
        let end = self.end(hop);
        distance(start, via) + (distance(via, end) - distance(start, end))
    }

    /// Gives the key that orders the loops within a hop. Before the tour's first visit, the
    /// farthest loop comes first.
    fn position_along(&self, insertion: &HopInsertion) -> f64 {
        let from_start = distance(self.start(insertion.hop), insertion.visit.pen_down);
        if insertion.hop == 0 {
            -from_start
        } else {
            from_start
        }
    }

    /// Lists the hops to and from `inner_visit`, and those that end near the entry points.
    /// `found` is a buffer for the searches.
    fn candidates(
        &self,
        entry_points: &[Point],
        inner_visit: usize,
        found: &mut Vec<(f64, usize)>,
    ) -> Vec<usize> {
        let mut hops = vec![inner_visit, inner_visit + 1];
        for &point in entry_points.iter().step_by(ENTRY_POINT_STRIDE) {
            self.ends
                .nearest_few(point, ENDS_PER_ENTRY_POINT, |_| true, found);
            hops.extend(found.iter().map(|&(_, end)| end.div_ceil(2)));
        }
        hops.sort_unstable();
        hops.dedup();
        hops
    }

    fn best_insertion(
        &self,
        index: usize,
        path: &Path,
        entry_points: &[Point],
        candidates: &[usize],
    ) -> HopInsertion {
        let estimate = |hop: usize| {
            let detours = entry_points.iter().map(|&point| self.detour(hop, point));
            detours.fold(f64::MAX, f64::min)
        };
        let mut ranked: Vec<(f64, usize)> =
            candidates.iter().map(|&hop| (estimate(hop), hop)).collect();
        ranked.sort_by(|(a, _), (b, _)| a.total_cmp(b));

        let trials = ranked.iter().take(EXACT_TRIALS).map(|&(_, hop)| {
            let entry = best_entry(path, self.start(hop), self.end(hop));
            HopInsertion {
                hop,
                visit: PathTraversal::to_loop(index, path, entry),
            }
        });
        let detour = |trial: &HopInsertion| self.detour(trial.hop, trial.visit.pen_down);
        trials
            .min_by(|a, b| detour(a).total_cmp(&detour(b)))
            .expect("the hops of the inner path are always candidates")
    }
}
