//! Joins paths into the fewest strokes.
//!
//! Ends that meet form the junctions of a graph whose edges are the paths. A connected component
//! with 2k junctions of odd degree can be drawn in k strokes, or in one if it has none (Euler).
//! Pairing ends greedily does not reach that bound, but Hierholzer's method does: walk a trail from
//! each odd junction until it is stuck, then splice in the circuits that remain. Where a walk has a
//! choice it goes on as straight as it can, since corners slow the pen. If paths must keep their
//! direction, trails start where more paths leave than arrive.
//!
//! Paths join only at their ends, and not where they cross. A closed path is the exception: it is
//! restarted at an anchor where an open path ends, if there is one.

use kurbo::{Point, Vec2};

use crate::geometry::{KdTree, Path, distance};

/// At most this many exits of a junction are compared, so that a crowded one stays quick.
const MAX_EXITS_COMPARED: usize = 8;
/// The first pass joins only ends that are this many times closer than the gap allowed.
pub(super) const FIRST_PASS_DIVISOR: f64 = 25.0;
/// A stroke is closed only if it is longer than this many gaps. The ends of a shorter one may be
/// near each other just because it is short.
const MIN_LOOP_LENGTH_IN_GAPS: f64 = 4.0;

pub(super) struct JoinedPaths {
    pub paths: Vec<Path>,
    /// How far the lines that bridge gaps stray from the ink given. It is at most half the gap.
    pub deviation: f64,
}

/// Joins paths whose ends are up to `max_gap` apart.
pub(super) fn join_paths(paths: Vec<Path>, max_gap: f64, keep_direction: bool) -> JoinedPaths {
    let (mut dots, mut strokes): (Vec<_>, Vec<_>) = paths.into_iter().partition(Path::is_dot);
    let mut bridger = GapBridger {
        max_gap,
        longest_bridge: 0.0,
    };
    // Ends that all but coincide are joined first, so that a chain of pieces which are shorter than
    // the gap keeps its order.
    for radius in [max_gap / FIRST_PASS_DIVISOR, max_gap] {
        restart_loops_at_open_ends(&mut strokes, radius);
        strokes = JunctionGraph::new(strokes, radius, keep_direction).into_strokes(&mut bridger);
    }
    strokes.append(&mut dots);
    JoinedPaths {
        paths: strokes,
        deviation: bridger.longest_bridge / 2.0,
    }
}

/// Starts each closed path where an open one ends on it, if one does, so that the two can join.
fn restart_loops_at_open_ends(paths: &mut [Path], radius: f64) {
    if !paths.iter().any(Path::is_closed) {
        return;
    }
    let open_paths = paths.iter().filter(|path| !path.is_closed());
    let open_ends = KdTree::new(open_paths.flat_map(|path| [path.start(), path.end()]));
    let meets_open_end = |&anchor: &Point| open_ends.nearest(anchor, radius).is_some();
    for path in paths {
        if path.is_closed()
            && let Some(anchor) = path.points().iter().position(meets_open_end)
        {
            path.start_at(anchor);
        }
    }
}

/// Draws the short lines across gaps, and remembers the longest.
struct GapBridger {
    max_gap: f64,
    longest_bridge: f64,
}

impl GapBridger {
    /// Extends `stroke` to `target`. Two ends of one junction may be up to two gaps apart, and then
    /// the bridge goes through the junction's own point, which is within one gap of both.
    fn bridge(&mut self, stroke: &mut Path, junction: Point, target: Point) {
        if distance(stroke.end(), target) > self.max_gap {
            self.line_to(stroke, junction);
        }
        self.line_to(stroke, target);
    }

    fn line_to(&mut self, stroke: &mut Path, target: Point) {
        self.longest_bridge = self.longest_bridge.max(distance(stroke.end(), target));
        stroke.line_to(target);
    }
}

/// Paths as the edges of a graph.
///
/// Path `i` has the ends `2i` (its start) and `2i + 1` (its finish), so `end ^ 1` is a path's other
/// end. An exit is an end by which a walk may leave a junction, and a trail is a list of exits.
struct JunctionGraph {
    paths: Vec<Path>,
    directed: bool,
    /// The junction of each end. A junction has the number of one of the ends that meet there.
    junctions: Vec<u32>,
    /// The unused exits of junction `j` are among `exits[exits_from[j]..exits_to[j]]`.
    exits: Vec<u32>,
    exits_from: Vec<u32>,
    exits_to: Vec<u32>,
    is_used: Vec<bool>,
}

fn is_start(end: usize) -> bool {
    end.is_multiple_of(2)
}

impl JunctionGraph {
    fn new(paths: Vec<Path>, radius: f64, directed: bool) -> Self {
        let ends = KdTree::new(paths.iter().flat_map(|path| [path.start(), path.end()]));
        let junctions = ends.leaders(radius);
        let all_exits = (0..junctions.len()).filter(|&end| !directed || is_start(end));

        // Group the exits by junction with a counting sort.
        let mut exits_to = vec![0; junctions.len()];
        for end in all_exits.clone() {
            exits_to[junctions[end] as usize] += 1;
        }
        let mut total = 0;
        for count in &mut exits_to {
            total += *count;
            *count = total;
        }
        let mut exits_from = exits_to.clone();
        let mut exits = vec![0; total as usize];
        for end in all_exits.rev() {
            let slot = &mut exits_from[junctions[end] as usize];
            *slot -= 1;
            exits[*slot as usize] = end as u32;
        }
        Self {
            is_used: vec![false; paths.len()],
            paths,
            directed,
            junctions,
            exits,
            exits_from,
            exits_to,
        }
    }

    fn junction_of(&self, end: usize) -> usize {
        self.junctions[end] as usize
    }

    fn point(&self, end: usize) -> Point {
        let path = &self.paths[end / 2];
        if is_start(end) {
            path.start()
        } else {
            path.end()
        }
    }

    /// Returns the unit vector that points into a path from one of its ends.
    fn inward_direction(&self, end: usize) -> Vec2 {
        let points = self.paths[end / 2].points();
        let next = if is_start(end) { 1 } else { points.len() - 2 };
        let inward = points[next] - self.point(end);
        inward / inward.hypot2().sqrt().max(f64::MIN_POSITIVE)
    }

    /// Chooses the exit that turns least after arriving by `arrival`, and marks its path as used.
    fn take_straightest_exit(&mut self, junction: usize, arrival: Option<usize>) -> Option<usize> {
        let mut best_exit = None;
        let mut best_cosine = 0.0;
        let mut compared = 0;
        for slot in self.exits_from[junction] as usize..self.exits_to[junction] as usize {
            let exit = self.exits[slot] as usize;
            if self.is_used[exit / 2] {
                // Move used exits out of the range, so that none is met twice.
                self.exits.swap(slot, self.exits_from[junction] as usize);
                self.exits_from[junction] += 1;
                continue;
            }
            // Both directions point away from the junction, so going straight on gives −1.
            let cosine = match arrival {
                Some(arrival) => self
                    .inward_direction(arrival)
                    .dot(self.inward_direction(exit)),
                None => 0.0,
            };
            let keeps_best = best_exit.is_some() && best_cosine <= cosine;
            if !keeps_best {
                best_exit = Some(exit);
                best_cosine = cosine;
            }
            compared += 1;
            if compared == MAX_EXITS_COMPARED {
                break;
            }
        }
        let exit = best_exit?;
        self.is_used[exit / 2] = true;
        Some(exit)
    }

    /// Walks from a junction along unused paths until it is stuck, and returns the trail.
    fn walk(&mut self, mut junction: usize) -> Vec<u32> {
        let mut trail = Vec::new();
        let mut arrival = None;
        while let Some(exit) = self.take_straightest_exit(junction, arrival) {
            trail.push(exit as u32);
            arrival = Some(exit ^ 1);
            junction = self.junction_of(exit ^ 1);
        }
        trail
    }

    /// Splices into a trail the unused circuits that touch it.
    fn splice_circuits(&mut self, trail: Vec<u32>) -> Vec<u32> {
        let mut spliced = Vec::with_capacity(trail.len());
        let mut stack = trail;
        stack.reverse();
        while let Some(&exit) = stack.last() {
            let circuit = self.walk(self.junction_of(exit as usize));
            if circuit.is_empty() {
                spliced.push(exit);
                stack.pop();
            } else {
                stack.extend(circuit.iter().rev());
            }
        }
        spliced
    }

    /// Counts the open trails that must start or end at each junction. In a directed graph, the
    /// count is negative where they end.
    fn imbalances(&self) -> Vec<i32> {
        let mut imbalances = vec![0; self.junctions.len()];
        for (end, &junction) in self.junctions.iter().enumerate() {
            let imbalance = &mut imbalances[junction as usize];
            if !self.directed {
                // Only the parity of the degree matters.
                *imbalance ^= 1;
            } else if is_start(end) {
                *imbalance += 1;
            } else {
                *imbalance -= 1;
            }
        }
        imbalances
    }

    /// Covers the graph with the fewest trails.
    fn find_trails(&mut self) -> Vec<Vec<u32>> {
        let mut imbalances = self.imbalances();
        let mut trails = Vec::new();
        for end in 0..self.junctions.len() {
            let junction = self.junction_of(end);
            while imbalances[junction] > 0 {
                let trail = self.walk(junction);
                imbalances[junction] -= 1;
                if !self.directed
                    && let Some(&last_exit) = trail.last()
                {
                    // The trail ends at another odd junction, which then needs no trail of its own.
                    imbalances[self.junction_of(last_exit as usize ^ 1)] = 0;
                }
                trails.push(trail);
            }
        }
        // Only circuits are left now. Those that touch a trail go into it, and others stand alone.
        for trail in &mut trails {
            *trail = self.splice_circuits(std::mem::take(trail));
        }
        for path in 0..self.paths.len() {
            if !self.is_used[path] {
                let circuit = self.walk(self.junction_of(2 * path));
                trails.push(self.splice_circuits(circuit));
            }
        }
        trails
    }

    fn into_strokes(mut self, bridger: &mut GapBridger) -> Vec<Path> {
        let trails = self.find_trails();
        // These points are read first, since building strokes takes the paths out of the graph.
        let junction_points: Vec<Point> = self
            .junctions
            .iter()
            .map(|&junction| self.point(junction as usize))
            .collect();
        let mut strokes = Vec::with_capacity(trails.len());
        for trail in &trails {
            strokes.push(self.build_stroke(trail, &junction_points, bridger));
        }
        strokes
    }

    /// Joins the paths of a trail, and closes the stroke if it returns to its first junction.
    fn build_stroke(
        &mut self,
        trail: &[u32],
        junction_points: &[Point],
        bridger: &mut GapBridger,
    ) -> Path {
        // No trail is empty, because each starts at a junction that has an unused exit.
        let first_exit = trail[0] as usize;
        let mut stroke = self.take_path_from(first_exit);
        for &exit in &trail[1..] {
            let path = self.take_path_from(exit as usize);
            bridger.bridge(&mut stroke, junction_points[exit as usize], path.start());
            stroke.append(&path);
        }
        let last_arrival = trail[trail.len() - 1] as usize ^ 1;
        if self.junction_of(first_exit) == self.junction_of(last_arrival)
            && stroke.segment_count() > 1
            && stroke.length() > MIN_LOOP_LENGTH_IN_GAPS * bridger.max_gap
        {
            let start = stroke.start();
            bridger.bridge(&mut stroke, junction_points[first_exit], start);
        }
        stroke
    }

    /// Takes a path out of the graph, and makes it start at the given end.
    fn take_path_from(&mut self, end: usize) -> Path {
        let mut path = self.paths[end / 2].take();
        if !is_start(end) {
            path.reverse();
        }
        path
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    const GAP: f64 = 0.05;
    /// Random graphs have their nodes on a lattice of four by four.
    const NODES: usize = 16;

    fn edge(a: (u8, u8), b: (u8, u8)) -> Path {
        Path::through([a, b].map(|(x, y)| Point::new(x.into(), y.into())).into())
    }

    fn stroke_count(paths: Vec<Path>) -> usize {
        join_paths(paths, GAP, false).paths.len()
    }

    #[test]
    fn the_house_of_santa_claus_is_one_stroke() {
        let [a, b, c, d, e] = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 3)];
        let edges = [
            (c, e),
            (a, b),
            (c, b),
            (c, d),
            (a, d),
            (e, d),
            (a, c),
            (d, b),
        ];
        let paths = edges.map(|(from, to)| edge(from, to));
        assert_eq!(stroke_count(paths.into()), 1);
    }

    #[test]
    fn a_tail_joins_a_loop_at_any_corner() {
        let corners = [(0., 0.), (2., 0.), (2., 2.), (0., 2.), (0., 0.)];
        let square = Path::through(corners.map(Point::from).into());
        assert_eq!(stroke_count(vec![square, edge((2, 2), (5, 5))]), 1);
    }

    #[test]
    fn only_gaps_within_the_tolerance_are_bridged() {
        let line_from = |x: f64| Path::through(vec![Point::new(x, 0.0), Point::new(5.0, 0.0)]);
        let joined = join_paths(vec![edge((0, 0), (1, 0)), line_from(1.04)], GAP, false);
        assert_eq!(joined.paths.len(), 1);
        assert!((joined.deviation - 0.02).abs() < 1e-9);
        assert_eq!(stroke_count(vec![edge((0, 0), (1, 0)), line_from(1.06)]), 2);
    }

    /// Counts the strokes that a graph needs, by Euler's theorem.
    fn fewest_strokes(edges: &[(usize, usize)], directed: bool) -> usize {
        let mut components: Vec<usize> = (0..NODES).collect();
        let mut balances = [0i32; NODES];
        for &(from, to) in edges {
            let absorbed = components[from];
            let absorbing = components[to];
            for component in &mut components {
                if *component == absorbed {
                    *component = absorbing;
                }
            }
            balances[from] += 1;
            balances[to] -= 1;
        }
        let mut loose_ends = [0; NODES];
        for (&component, balance) in components.iter().zip(balances) {
            let excess = balance.unsigned_abs() as usize;
            loose_ends[component] += if directed { excess } else { excess % 2 };
        }
        (0..NODES)
            .filter(|&component| edges.iter().any(|&(from, _)| components[from] == component))
            .map(|component| (loose_ends[component] / 2).max(1))
            .sum()
    }

    fn random_edges() -> impl Strategy<Value = Vec<(usize, usize)>> {
        let edge = (0..NODES, 0..NODES).prop_filter("a dot", |(from, to)| from != to);
        prop::collection::vec(edge, 1..30)
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn any_graph_takes_eulers_count_of_strokes(edges in random_edges(), directed: bool) {
            let node = |i: usize| (i as u8 % 4, i as u8 / 4);
            let paths: Vec<_> = edges.iter().map(|&(a, b)| edge(node(a), node(b))).collect();
            let strokes = join_paths(paths.clone(), GAP, directed).paths;
            prop_assert_eq!(strokes.len(), fewest_strokes(&edges, directed));

            let mut drawn: Vec<Path> = strokes
                .iter()
                .flat_map(|stroke| stroke.points().windows(2))
                .map(|ends| Path::through(ends.into()))
                .collect();
            for mut path in paths {
                let mut found = drawn.iter().position(|piece| *piece == path);
                if found.is_none() && !directed {
                    path.reverse();
                    found = drawn.iter().position(|piece| *piece == path);
                }
                drawn.swap_remove(found.expect("every edge is drawn"));
            }
            prop_assert!(drawn.is_empty());
        }
    }
}
