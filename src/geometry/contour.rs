//! Marching squares on a function whose values are numbered bands. Level k is the edge of the bands up to k.
//!
//! Crossings are found by bisection, all levels of a grid edge together. Levels that coincide thus share their very
//! vertices, and levels never cross.

use kurbo::{Point, Rect};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bounds_of;

/// A crossing is within 2⁻⁶ of a cell of the true one.
const BISECTIONS: usize = 5;

/// The band at each of some points. Each comes with a band from which on they need not be told apart.
pub(crate) trait BandSampler: Fn(&[(Point, u16)]) -> Vec<u16> {}
impl<T: Fn(&[(Point, u16)]) -> Vec<u16>> BandSampler for T {}

/// Nodes from edge to edge of a rectangle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SampleGrid {
    pub frame: Rect,
    pub columns: usize,
    pub rows: usize,
}

impl SampleGrid {
    pub fn new(frame: Rect, cell: f64) -> Self {
        let [columns, rows] =
            [frame.width(), frame.height()].map(|side| (side / cell).ceil().max(1.0) as usize + 1);
        Self {
            frame,
            columns,
            rows,
        }
    }

    /// The outermost nodes lie exactly on the frame.
    pub fn at(&self, column: f64, row: f64) -> Point {
        let along = |from: f64, to: f64, share: f64| {
            if share == 1.0 {
                to
            } else {
                from + (to - from) * share
            }
        };
        let Rect { x0, y0, x1, y1 } = self.frame;
        Point::new(
            along(x0, x1, column / (self.columns - 1) as f64),
            along(y0, y1, row / (self.rows - 1) as f64),
        )
    }
}

/// Levels as closed rings of numbered vertices, each with the lower bands on one side. One more level is the frame.
pub(crate) struct Contours {
    pub frame: Rect,
    pub vertices: Vec<Point>,
    /// For each level, its rings. A ring ends with its first vertex.
    pub levels: Vec<Vec<Vec<u32>>>,
}

/// The levels `from..to` cross a grid edge at one place.
#[derive(Clone, Copy)]
struct Crossing {
    /// Twice its first node in the padded grid, and 1 more if it runs down.
    edge: usize,
    from: u16,
    to: u16,
    /// Where along the edge the lower band was last seen, and the higher.
    between: [f32; 2],
}

/// The mesh within a border of nodes that are above every level.
struct Padded<'a> {
    mesh: SampleGrid,
    bands: &'a [u16],
    beyond: u16,
}

impl Padded<'_> {
    fn width(&self) -> usize {
        self.mesh.columns + 2
    }

    fn band(&self, node: usize) -> u16 {
        self.band_at(node % self.width(), node / self.width())
    }

    fn band_at(&self, column: usize, row: usize) -> u16 {
        let inside =
            (1..=self.mesh.columns).contains(&column) && (1..=self.mesh.rows).contains(&row);
        if inside {
            self.bands[(row - 1) * self.mesh.columns + column - 1]
        } else {
            self.beyond
        }
    }

    fn point(&self, edge: usize, along: f32) -> Point {
        let (column, row) = (
            (edge / 2 % self.width()) as f64 - 1.0,
            (edge / 2 / self.width()) as f64 - 1.0,
        );
        if edge.is_multiple_of(2) {
            self.mesh.at(column + f64::from(along), row)
        } else {
            self.mesh.at(column, row + f64::from(along))
        }
    }

    fn crossings_in(&self, row: usize) -> Vec<Crossing> {
        let mut crossings = Vec::new();
        for column in 0..=self.mesh.columns {
            let own = self.band_at(column, row);
            for (down, other) in [self.band_at(column + 1, row), self.band_at(column, row + 1)]
                .into_iter()
                .enumerate()
            {
                if own != other {
                    let (from, to, low) = (own.min(other), own.max(other), f32::from(other < own));
                    let between = [low, if to == self.beyond { low } else { 1.0 - low }];
                    crossings.push(Crossing {
                        edge: 2 * (row * self.width() + column) + down,
                        from,
                        to,
                        between,
                    });
                }
            }
        }
        crossings
    }

    /// The cell that a level enters after crossing an edge: its corners clockwise, from the edge's low node to its high.
    fn cell_after(&self, edge: usize, level: u16) -> [usize; 4] {
        let (node, width) = (edge / 2, self.width());
        match (edge % 2, self.band(node) <= level) {
            (0, true) => [node, node + 1, node + 1 + width, node + width],
            (0, false) => [node + 1, node, node - width, node + 1 - width],
            (_, true) => [node, node + width, node + width - 1, node - 1],
            (_, false) => [node + width, node, node + 1, node + 1 + width],
        }
    }

    fn is_saddle(&self, [low, high, third, fourth]: [usize; 4]) -> bool {
        self.band(low).max(self.band(third)) < self.band(high).min(self.band(fourth))
    }
}

fn halved(crossings: Vec<Crossing>, grid: &Padded<'_>, probe: &impl BandSampler) -> Vec<Crossing> {
    let open = |it: &Crossing| it.between[0] != it.between[1];
    let middle = |it: &Crossing| it.between[0].midpoint(it.between[1]);
    let asked: Vec<_> = crossings
        .iter()
        .filter(|it| open(it))
        .map(|it| (grid.point(it.edge, middle(it)), it.to))
        .collect();
    let (mut answers, mut halves) = (
        probe(&asked).into_iter(),
        Vec::with_capacity(crossings.len() * 9 / 8),
    );
    for whole @ Crossing {
        from,
        to,
        between: [low, high],
        ..
    } in crossings
    {
        let Some(band) = open(&whole)
            .then(|| answers.next())
            .flatten()
            .map(|band| band.clamp(from, to))
        else {
            halves.push(whole);
            continue;
        };
        halves.extend((band > from).then(|| Crossing {
            to: band,
            between: [low, middle(&whole)],
            ..whole
        }));
        halves.extend((band < to).then(|| Crossing {
            from: band,
            between: [middle(&whole), high],
            ..whole
        }));
    }
    halves
}

impl Contours {
    /// `bands` holds the band at each node, from 0 to `levels`. Rings less than `speck` across are left out.
    pub fn trace(
        mesh: SampleGrid,
        bands: &[u16],
        levels: u16,
        speck: f64,
        probe: &impl BandSampler,
    ) -> Self {
        let grid = Padded {
            mesh,
            bands,
            beyond: levels + 1,
        };
        let rough: Vec<Crossing> = (0..=mesh.rows)
            .into_par_iter()
            .flat_map_iter(|row| grid.crossings_in(row))
            .collect();

        // The band in a saddle's middle says which of its corners are joined.
        let saddles = rough
            .iter()
            .map(|it| grid.cell_after(it.edge, it.from))
            .filter(|&cell| grid.is_saddle(cell));
        let saddles: Vec<usize> = saddles.filter_map(|cell| cell.into_iter().min()).collect();
        let middle = |&node: &usize| {
            (
                grid.point(2 * node, 0.5)
                    .midpoint(grid.point(2 * (node + grid.width()), 0.5)),
                levels,
            )
        };
        let middles: FxHashMap<usize, u16> = saddles
            .iter()
            .copied()
            .zip(probe(&saddles.iter().map(middle).collect::<Vec<_>>()))
            .collect();

        let crossings = (0..BISECTIONS).fold(rough, |crossings, _| halved(crossings, &grid, probe));
        let vertices: Vec<Point> = crossings
            .par_iter()
            .map(|it| grid.point(it.edge, it.between[0].midpoint(it.between[1])))
            .collect();
        let mut members = vec![Vec::new(); usize::from(levels) + 1];
        (0u32..).zip(&crossings).for_each(|(i, it)| {
            (it.from..it.to).for_each(|level| members[usize::from(level)].push(i))
        });

        let rings = |(level, members): (usize, &Vec<u32>)| {
            let level = level as u16;
            let mut waiting: FxHashMap<usize, u32> = members
                .iter()
                .map(|&i| (crossings[i as usize].edge, i))
                .collect();
            let mut rings = Vec::new();
            for &first in members {
                let (mut edge, mut ring) = (crossings[first as usize].edge, Vec::new());
                while let Some(vertex) = waiting.remove(&edge) {
                    ring.push(vertex);
                    let cell @ [low, high, third, fourth] = grid.cell_after(edge, level);
                    let joined = || {
                        cell.iter()
                            .min()
                            .and_then(|node| middles.get(node))
                            .is_some_and(|&band| band <= level)
                    };
                    let (a, b) = match [third, fourth].map(|node| grid.band(node) <= level) {
                        [true, true] => (high, third),
                        [true, false] if joined() => (high, third),
                        [false, true] => (third, fourth),
                        [_, false] => (fourth, low),
                    };
                    edge = 2 * a.min(b) + usize::from(a.abs_diff(b) > 1);
                }
                let bounds = bounds_of(ring.iter().map(|&i| vertices[i as usize]));
                if bounds.is_some_and(|bounds| {
                    bounds.size().max_side() >= speck.min(mesh.frame.size().max_side())
                }) {
                    ring.push(first);
                    rings.push(ring);
                }
            }
            rings
        };
        let levels = members.par_iter().enumerate().map(rings).collect();
        Self {
            frame: mesh.frame,
            vertices,
            levels,
        }
    }

    /// Whether a segment runs along the frame.
    pub fn is_on_frame(&self, ends: [u32; 2]) -> bool {
        on_one_side(&ends.map(|i| self.vertices[i as usize]), self.frame)
    }
}

pub(super) fn on_one_side(points: &[Point], Rect { x0, y0, x1, y1 }: Rect) -> bool {
    [x0, x1].iter().any(|&x| points.iter().all(|p| p.x == x))
        || [y0, y1].iter().any(|&y| points.iter().all(|p| p.y == y))
}
