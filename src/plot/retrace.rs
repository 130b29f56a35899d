//! Joins strokes by drawing a short way twice, where that is quicker than lifting the pen.
//!
//! Once paths are joined, each end of an open stroke is a junction of odd degree. Strokes are
//! divided at the anchors on which such ends lie. Doubling a piece makes both of its junctions
//! even, which saves one stroke (Euler), until a connected figure is down to one. This is the
//! Chinese postman's problem, solved greedily and with single pieces alone: dead ends come first,
//! since nothing else can reach them, and then the shortest pieces. No two doubled pieces touch, so
//! they never add up to a stretch that would show.
//!
//! A stroke that ends between the anchors of another, as hatching does on an outline, is not joined
//! to it.

use std::ops::RangeInclusive;

use super::costs::PenCosts;
use super::join::{FIRST_PASS_DIVISOR, JoinedPaths, join_paths};
use crate::geometry::{KdTree, Path, VISIBLE_OVERLAP};

/// A doubled piece is shorter than this, so that it is not measured as a visible overlap later.
const MAX_LENGTH: f64 = 0.99 * VISIBLE_OVERLAP;

/// The part of a stroke between two junctions. Stroke `i` starts at junction `2i` and finishes at
/// junction `2i + 1`.
struct StrokeSection {
    stroke: usize,
    anchors: RangeInclusive<usize>,
    junctions: [usize; 2],
}

impl StrokeSection {
    fn to_path(&self, strokes: &[Path]) -> Path {
        strokes[self.stroke].slice(self.anchors.clone())
    }
}

/// Joins strokes further by retracing, and returns the length that is now drawn twice.
pub(super) fn join(joined: &mut JoinedPaths, max_gap: f64, costs: &PenCosts) -> f64 {
    let is_open = |path: &Path| !path.is_dot() && !path.is_closed();
    let strokes: Vec<&Path> = joined.paths.iter().filter(|path| is_open(path)).collect();
    let pieces = divide_at_ends(&strokes, max_gap / FIRST_PASS_DIVISOR);
    if pieces.len() == strokes.len() {
        return 0.0;
    }
    let strokes: Vec<Path> = strokes.into_iter().cloned().collect();
    let mut paths = choose_doubled(&strokes, &pieces, costs);
    if paths.is_empty() {
        return 0.0;
    }
    let retraced_length = paths.iter().map(Path::length).sum();
    paths.extend(pieces.iter().map(|piece| piece.to_path(&strokes)));
    let mut rejoined = join_paths(paths, max_gap, false);
    joined.paths.retain(|path| !is_open(path));
    joined.paths.append(&mut rejoined.paths);
    joined.deviation = joined.deviation.max(rejoined.deviation);
    retraced_length
}

/// Divides open strokes at each anchor that is within `radius` of a stroke's end.
fn divide_at_ends(strokes: &[&Path], radius: f64) -> Vec<StrokeSection> {
    let ends = KdTree::new(strokes.iter().flat_map(|path| [path.start(), path.end()]));
    let mut pieces = Vec::with_capacity(strokes.len());
    for (stroke, path) in strokes.iter().enumerate() {
        let last = path.segment_count();
        let mut from_anchor = 0;
        let mut from_junction = 2 * stroke;
        for anchor in 1..=last {
            let junction = if anchor == last {
                Some(2 * stroke + 1)
            } else {
                ends.nearest(path.points()[anchor], radius)
            };
            if let Some(junction) = junction {
                pieces.push(StrokeSection {
                    stroke,
                    anchors: from_anchor..=anchor,
                    junctions: [from_junction, junction],
                });
                from_anchor = anchor;
                from_junction = junction;
            }
        }
    }
    pieces
}

/// A piece that is quicker to draw again than to hop over.
struct RetraceCandidate<'a> {
    piece: &'a StrokeSection,
    is_dead_end: bool,
    length: f64,
}

/// Returns a second copy of each piece that is to be drawn twice.
fn choose_doubled(strokes: &[Path], pieces: &[StrokeSection], costs: &PenCosts) -> Vec<Path> {
    let mut figures = ConnectedStrokes::new(strokes.len());
    let mut degrees = vec![0; 2 * strokes.len()];
    for piece in pieces {
        for junction in piece.junctions {
            degrees[junction] += 1;
            figures.connect(piece.stroke, junction / 2);
        }
    }

    let mut candidates = Vec::new();
    for piece in pieces {
        let [from, to] = piece.junctions;
        if from == to || *figures.stroke_count(piece.stroke) == 1 {
            continue;
        }
        let path = piece.to_path(strokes);
        let length = path.length();
        if length < MAX_LENGTH && costs.retracing_saves_time(&path) {
            candidates.push(RetraceCandidate {
                piece,
                is_dead_end: degrees[from] == 1 || degrees[to] == 1,
                length,
            });
        }
    }
    candidates.sort_by(|a, b| {
        let dead_ends_first = b.is_dead_end.cmp(&a.is_dead_end);
        dead_ends_first.then(a.length.total_cmp(&b.length))
    });

    let mut is_odd = vec![true; degrees.len()];
    let mut doubled = Vec::new();
    for RetraceCandidate { piece, .. } in candidates {
        let [from, to] = piece.junctions;
        let stroke_count = figures.stroke_count(piece.stroke);
        if is_odd[from] && is_odd[to] && *stroke_count > 1 {
            is_odd[from] = false;
            is_odd[to] = false;
            *stroke_count -= 1;
            doubled.push(piece.to_path(strokes));
        }
    }
    doubled
}

/// The sets of strokes that touch each other, as a union-find forest.
struct ConnectedStrokes {
    parents: Vec<usize>,
    /// At a figure's root, the number of strokes that it takes.
    stroke_counts: Vec<usize>,
}

impl ConnectedStrokes {
    fn new(stroke_count: usize) -> Self {
        Self {
            parents: (0..stroke_count).collect(),
            stroke_counts: vec![1; stroke_count],
        }
    }

    fn root(&mut self, mut stroke: usize) -> usize {
        while self.parents[stroke] != stroke {
            self.parents[stroke] = self.parents[self.parents[stroke]];
            stroke = self.parents[stroke];
        }
        stroke
    }

    fn connect(&mut self, first: usize, second: usize) {
        let first = self.root(first);
        let second = self.root(second);
        if first != second {
            self.parents[second] = first;
            self.stroke_counts[first] += self.stroke_counts[second];
        }
    }

    fn stroke_count(&mut self, stroke: usize) -> &mut usize {
        let root = self.root(stroke);
        &mut self.stroke_counts[root]
    }
}
