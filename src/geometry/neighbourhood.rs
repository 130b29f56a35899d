//! What lies near a line: another along it, another facing it, or a ring around it.

use kurbo::{Line, Point, Rect};
use rayon::prelude::*;

use super::boxtree::BoxTree;
use super::{Path, Polyline, bounds_of, distance, segment_distance_squared};

/// Lines this near, in mm, are one.
const TOUCHING: f64 = 2.5e-3;

pub(crate) struct ProximityIndex {
    pub lines: Vec<Polyline>,
    /// Each with the index of its line.
    edges: Vec<(usize, Line)>,
    tree: BoxTree,
}

/// The middles of a line's stretches of at most `step`, each with that stretch.
fn stations(line: &Polyline, step: f64) -> impl Iterator<Item = (Point, Line)> + '_ {
    line.0.array_windows().flat_map(move |&[a, b]| {
        let count = (distance(a, b) / step).ceil();
        (0..count as u32)
            .map(move |i| {
                Line::new(
                    a.lerp(b, f64::from(i) / count),
                    a.lerp(b, f64::from(i + 1) / count),
                )
            })
            .map(|it| (it.midpoint(), it))
    })
}

impl ProximityIndex {
    pub fn new<'a>(paths: impl Iterator<Item = &'a Path>) -> Self {
        let lines: Vec<Polyline> = paths.map(|path| path.flatten(TOUCHING / 2.5)).collect();
        let edges = lines.iter().enumerate().flat_map(|(i, line)| {
            line.0
                .array_windows()
                .map(move |&[a, b]| (i, Line::new(a, b)))
        });
        let mut edges: Vec<(usize, Line)> = edges.collect();
        let tree = BoxTree::sorting(&mut edges, |(_, edge)| Rect::from_points(edge.p0, edge.p1));
        Self { lines, edges, tree }
    }

    /// Whether another line runs along some of this one.
    pub fn is_shared(&self, line: usize) -> bool {
        let shared = stations(&self.lines[line], 0.5).filter(|&(p, _)| {
            let along = |(other, edge): (usize, Line)| {
                other != line && segment_distance_squared(p, edge.p0, edge.p1) < TOUCHING * TOUCHING
            };
            self.tree.any(Rect::from_points(p, p).inset(TOUCHING), |i| {
                along(self.edges[i])
            })
        });
        let own: f64 = self.lines[line]
            .0
            .array_windows()
            .map(|&[a, b]| distance(a, b))
            .sum();
        shared.map(|(_, it)| distance(it.p0, it.p1)).sum::<f64>() > (own / 4.0).min(0.6)
    }

    /// The stretches that face another from less than `width` away, across a spot that is `wanted`.
    pub fn narrows(&self, width: f64, wanted: impl Fn(Point) -> bool + Sync) -> Vec<Path> {
        let faces = |p: Point, stretch: Line, around: &[Line]| {
            let along = (stretch.p1 - stretch.p0) / distance(stretch.p0, stretch.p1);
            let (normal, mut nearest) = (along.turn_90(), [f64::MAX; 2]);
            for &Line { p0, p1 } in around {
                let [a, b] = [p0, p1].map(|end| along.dot(end - p));
                // Edges that meet at a good angle make a corner, which is no narrow.
                if a * b <= 0.0 && (a - b).abs() > 0.8 * distance(p0, p1) {
                    let far = normal.dot(p0.lerp(p1, a / (a - b)) - p);
                    let side = &mut nearest[usize::from(far < 0.0)];
                    *side = if far.abs() > TOUCHING {
                        side.min(far.abs())
                    } else {
                        *side
                    };
                }
            }
            // Flattening takes a little from what is just wide enough.
            nearest.into_iter().zip([0.5, -0.5]).any(|(far, half)| {
                far < width - 2.0 * TOUCHING && wanted(p + normal * (far * half))
            })
        };
        let of_line = |line: &Polyline| {
            let (mut runs, mut around): (Vec<Path>, Vec<Line>) = Default::default();
            // Neighbouring stations share one search of the tree.
            for near in stations(line, width.max(0.2))
                .collect::<Vec<_>>()
                .chunks(12)
            {
                around.clear();
                let window = bounds_of(near.iter().map(|&(p, _)| p))
                    .unwrap_or_default()
                    .inset(width);
                self.tree.each(window, |i| around.push(self.edges[i].1));
                for (_, stretch) in near
                    .iter()
                    .filter(|&&(p, stretch)| faces(p, stretch, &around))
                {
                    match runs
                        .last_mut()
                        .filter(|run| distance(run.end(), stretch.p0) < TOUCHING)
                    {
                        Some(run) => run.line_to(stretch.p1),
                        None => runs.push(Path::through(vec![stretch.p0, stretch.p1])),
                    }
                }
            }
            runs
        };
        self.lines.par_iter().flat_map_iter(of_line).collect()
    }
}

/// How many of the closed paths lie around each path.
pub(crate) fn nesting(paths: &[Path]) -> Vec<usize> {
    let rings = paths
        .iter()
        .enumerate()
        .filter(|(_, path)| path.is_closed())
        .map(|(i, path)| (i, path.flatten(1e-3)));
    let mut rings: Vec<_> = rings
        .map(|(i, line)| {
            (
                i,
                bounds_of(line.0.iter().copied()).unwrap_or_default(),
                line,
            )
        })
        .collect();
    let tree = BoxTree::sorting(&mut rings, |ring| ring.1);
    let depth = |(own, path): (usize, &Path)| {
        let (p, bounds, mut depth) = (
            path.point_at(0.43 * path.segment_count() as f64),
            path.bounds(),
            0,
        );
        tree.each(Rect::from_points(p, p), |i| {
            let (other, around, line) = &rings[i];
            depth += usize::from(
                *other != own && around.inset(2e-3).contains_rect(bounds) && line.encloses(p),
            );
        });
        depth
    };
    paths.par_iter().enumerate().map(depth).collect()
}
