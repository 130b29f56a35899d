//! Joins paths into the fewest strokes.
//!
//! Ends that meet are the junctions of a graph whose edges are the paths. A connected part with 2k odd junctions
//! needs k strokes and no more (Euler, Hierholzer), which pairing ends greedily does not reach.

use kurbo::{Point, Vec2};

use crate::geometry::{KdTree, Path, distance};

/// At a junction, this many ways on are compared for the straightest.
const CHOICES: usize = 8;

/// Joins ends up to `gap` apart. Also returns how far the bridges stray from the ink given, at most `gap / 2`.
pub(super) fn join(paths: Vec<Path>, gap: f64, keep_direction: bool) -> (Vec<Path>, f64) {
    let (mut dots, mut strokes): (Vec<_>, Vec<_>) = paths.into_iter().partition(Path::is_dot);
    let mut longest_bridge = 0.0;
    // Ends that all but coincide go first, so that a chain of pieces shorter than the gap keeps its order.
    for radius in [gap / 25.0, gap] {
        open_loops_at_ends(&mut strokes, radius);
        strokes = Network::new(strokes, radius, gap, keep_direction).strokes(&mut longest_bridge);
    }
    strokes.append(&mut dots);
    (strokes, longest_bridge / 2.0)
}

/// Starts each closed path where an open one ends on it, if one does, so that the two can join.
fn open_loops_at_ends(paths: &mut [Path], radius: f64) {
    if !paths.iter().any(Path::is_closed) {
        return;
    }
    let ends = KdTree::new(
        paths
            .iter()
            .filter(|path| !path.is_closed())
            .flat_map(|path| [path.start(), path.end()]),
    );
    for path in paths.iter_mut().filter(|path| path.is_closed()) {
        if let Some(i) = path
            .points()
            .iter()
            .position(|&p| ends.nearest(p, radius).is_some())
        {
            path.start_at(i);
        }
    }
}

/// A path's start is end `2i`, and its finish `2i + 1`. To take a path is to leave by one end and arrive at the other.
struct Network {
    paths: Vec<Path>,
    gap: f64,
    directed: bool,
    /// Each end's junction, named by one of the ends there.
    junction: Vec<u32>,
    /// The ends that each junction can be left by lie in `exits[next[j]..limit[j]]`.
    exits: Vec<u32>,
    next: Vec<u32>,
    limit: Vec<u32>,
    taken: Vec<bool>,
}

impl Network {
    fn new(paths: Vec<Path>, radius: f64, gap: f64, directed: bool) -> Self {
        let tree = KdTree::new(paths.iter().flat_map(|path| [path.start(), path.end()]));
        let junction = tree.leaders(radius);
        let leaves = |end: &usize| !directed || end.is_multiple_of(2);
        let mut limit = vec![0; junction.len()];
        (0..junction.len())
            .filter(leaves)
            .for_each(|end| limit[junction[end] as usize] += 1);
        let mut total = 0;
        for count in &mut limit {
            total += *count;
            *count = total;
        }
        let (mut next, mut exits) = (limit.clone(), vec![0; total as usize]);
        for end in (0..junction.len()).rev().filter(leaves) {
            let slot = &mut next[junction[end] as usize];
            *slot -= 1;
            exits[*slot as usize] = end as u32;
        }
        let taken = vec![false; paths.len()];
        Self {
            paths,
            gap,
            directed,
            junction,
            exits,
            next,
            limit,
            taken,
        }
    }

    fn point(&self, end: usize) -> Point {
        if end.is_multiple_of(2) {
            self.paths[end / 2].start()
        } else {
            self.paths[end / 2].end()
        }
    }

    /// The way into a path from one of its ends.
    fn heading(&self, end: usize) -> Vec2 {
        let points = self.paths[end / 2].points();
        let inward = points[if end.is_multiple_of(2) {
            1
        } else {
            points.len() - 2
        }] - self.point(end);
        inward / inward.hypot2().sqrt().max(f64::MIN_POSITIVE)
    }

    /// Takes the straightest way on from a junction.
    fn leave(&mut self, junction: usize, arrived_by: Option<usize>) -> Option<usize> {
        let limit = self.limit[junction] as usize;
        let mut best: Option<(f64, usize)> = None;
        let (mut slot, mut seen) = (self.next[junction] as usize, 0);
        while slot < limit && seen < CHOICES {
            let end = self.exits[slot] as usize;
            if self.taken[end / 2] {
                // Spent exits move out of the range, so none is met twice.
                self.exits.swap(slot, self.next[junction] as usize);
                self.next[junction] += 1;
            } else {
                let turn =
                    arrived_by.map_or(0.0, |behind| self.heading(behind).dot(self.heading(end)));
                best = best
                    .filter(|&(least, _)| least <= turn)
                    .or(Some((turn, end)));
                seen += 1;
            }
            slot += 1;
        }
        best.map(|(_, end)| end)
            .inspect(|end| self.taken[end / 2] = true)
    }

    /// Walks from a junction until there is no way on, listing the ends left by.
    fn walk(&mut self, mut junction: usize) -> Vec<u32> {
        let mut trail: Vec<u32> = Vec::new();
        while let Some(end) = self.leave(junction, trail.last().map(|&end| end as usize ^ 1)) {
            trail.push(end as u32);
            junction = self.junction[end ^ 1] as usize;
        }
        trail
    }

    /// Splices into a trail the loops that are left at its junctions.
    fn with_detours(&mut self, trail: Vec<u32>) -> Vec<u32> {
        let mut ahead = trail;
        ahead.reverse();
        let mut whole = Vec::with_capacity(ahead.len());
        while let Some(&end) = ahead.last() {
            let detour = self.walk(self.junction[end as usize] as usize);
            if detour.is_empty() {
                whole.extend(ahead.pop());
            }
            ahead.extend(detour.iter().rev());
        }
        whole
    }

    fn strokes(mut self, longest_bridge: &mut f64) -> Vec<Path> {
        // How many trails must start at each junction.
        let mut surplus = vec![0i32; self.junction.len()];
        for (end, &junction) in self.junction.iter().enumerate() {
            let count = &mut surplus[junction as usize];
            *count = if self.directed {
                *count + 1 - 2 * (end as i32 % 2)
            } else {
                *count ^ 1
            };
        }
        let mut trails = Vec::new();
        for end in 0..self.junction.len() {
            let junction = self.junction[end] as usize;
            while surplus[junction] > 0 {
                let trail = self.walk(junction);
                surplus[junction] -= 1;
                if let (Some(&last), false) = (trail.last(), self.directed) {
                    surplus[self.junction[last as usize ^ 1] as usize] = 0;
                }
                trails.push(trail);
            }
        }
        // Only loops are left now: those that touch a trail go into it, and the others stand alone.
        let mut trails: Vec<_> = trails
            .into_iter()
            .map(|trail| self.with_detours(trail))
            .collect();
        for path in 0..self.paths.len() {
            if !self.taken[path] {
                let circuit = self.walk(self.junction[2 * path] as usize);
                trails.push(self.with_detours(circuit));
            }
        }
        let junctions: Vec<Point> = self
            .junction
            .iter()
            .map(|&leader| self.point(leader as usize))
            .collect();
        trails
            .iter()
            .map(|trail| self.stroke(trail, &junctions, longest_bridge))
            .collect()
    }

    fn stroke(&mut self, trail: &[u32], junctions: &[Point], longest_bridge: &mut f64) -> Path {
        let gap = self.gap;
        let mut bridge = |stroke: &mut Path, end: u32, to: Point| {
            // Two ends of a junction may be two gaps apart; each is within one of its leader.
            let stops = [junctions[end as usize], to];
            for &stop in &stops[usize::from(distance(stroke.end(), to) <= gap)..] {
                *longest_bridge = longest_bridge.max(distance(stroke.end(), stop));
                stroke.line_to(stop);
            }
        };
        let mut pieces = trail.iter().map(|&end| {
            let mut piece = self.paths[end as usize / 2].take();
            if end % 2 == 1 {
                piece.reverse();
            }
            (end, piece)
        });
        let (first, mut stroke) = pieces
            .next()
            .expect("a trail starts where a path is left to take");
        for (end, piece) in pieces {
            bridge(&mut stroke, end, piece.start());
            stroke.append(&piece);
        }
        let returns =
            self.junction[first as usize] == self.junction[trail[trail.len() - 1] as usize ^ 1];
        if returns && stroke.segment_count() > 1 && stroke.length() > 4.0 * gap {
            let start = stroke.start();
            bridge(&mut stroke, first, start);
        }
        stroke
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    fn edge(a: (u8, u8), b: (u8, u8)) -> Path {
        Path::through([a, b].map(|(x, y)| Point::new(x.into(), y.into())).into())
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
        assert_eq!(
            join(edges.map(|(from, to)| edge(from, to)).into(), 0.05, false)
                .0
                .len(),
            1
        );
    }

    #[test]
    fn a_tail_joins_a_loop_at_any_corner() {
        let square = Path::through(
            [(0., 0.), (2., 0.), (2., 2.), (0., 2.), (0., 0.)]
                .map(Point::from)
                .into(),
        );
        assert_eq!(
            join(vec![square, edge((2, 2), (5, 5))], 0.05, false)
                .0
                .len(),
            1
        );
    }

    #[test]
    fn only_gaps_within_the_tolerance_are_bridged() {
        let from = |x: f64| Path::through(vec![Point::new(x, 0.0), Point::new(5.0, 0.0)]);
        let (joined, stray) = join(vec![edge((0, 0), (1, 0)), from(1.04)], 0.05, false);
        assert!(joined.len() == 1 && (stray - 0.02).abs() < 1e-9);
        assert_eq!(
            join(vec![edge((0, 0), (1, 0)), from(1.06)], 0.05, false)
                .0
                .len(),
            2
        );
    }

    /// Euler's count of the strokes that a graph needs.
    fn fewest(edges: &[(usize, usize)], directed: bool) -> usize {
        let mut part: Vec<usize> = (0..16).collect();
        let mut balance = [0i32; 16];
        for &(a, b) in edges {
            let (from, to) = (part[a], part[b]);
            part.iter_mut()
                .filter(|part| **part == from)
                .for_each(|part| *part = to);
            balance[a] += 1;
            balance[b] -= 1;
        }
        let used = (0..16).filter(|&id| edges.iter().any(|&(a, _)| part[a] == id));
        used.map(|id| {
            let here = (0..16)
                .filter(|&node| part[node] == id)
                .map(|node| balance[node].unsigned_abs() as usize);
            (here
                .map(|excess| if directed { excess } else { excess % 2 })
                .sum::<usize>()
                / 2)
            .max(1)
        })
        .sum()
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn any_graph_takes_eulers_count_of_strokes(
            edges in prop::collection::vec((0..16usize, 0..16usize).prop_filter("a dot", |(a, b)| a != b), 1..30),
            directed: bool,
        ) {
            let node = |i: usize| (i as u8 % 4, i as u8 / 4);
            let paths: Vec<_> = edges.iter().map(|&(a, b)| edge(node(a), node(b))).collect();
            let (joined, _) = join(paths.clone(), 0.05, directed);
            prop_assert_eq!(joined.len(), fewest(&edges, directed));
            let mut drawn: Vec<Path> = joined.iter().flat_map(|path| path.points().windows(2)).map(|ends| Path::through(ends.into())).collect();
            for mut path in paths {
                let forward = drawn.iter().position(|piece| *piece == path);
                path.reverse();
                let found = forward.or(drawn.iter().position(|piece| !directed && *piece == path));
                drawn.swap_remove(found.expect("every edge is drawn"));
            }
            prop_assert!(drawn.is_empty());
        }
    }
}
