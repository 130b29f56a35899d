//! Traces contours by marching squares, on a function whose values are numbered bands.
//!
//! Level k is the boundary of the bands from 0 to k. The function is sampled on a grid, which is
//! padded with nodes above every level, so that all contours close along the frame. Band numbers
//! cannot be interpolated, so each crossing of a grid edge is found by bisection, for all the
//! levels on that edge together. Levels that coincide thus share their vertices, and levels never
//! cross. Each level's crossings are then linked from cell to cell into rings. Where a cell is a
//! saddle, a sample at its centre decides which corners are joined.
//!
//! A level crosses a grid edge at most once, so detail that fits between two nodes is missed.

use kurbo::{Point, Rect};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Path, bounds_of};

/// This many halvings put a crossing within 2⁻⁶ of a cell of its true place.
const BISECTIONS: usize = 5;

/// A function that gives the band at each point of a batch.
///
/// Each point comes with a ceiling. Bands from the ceiling upward need not be told apart, which
/// lets the function stop early.
pub(crate) trait BandSampler: Fn(&[(Point, u16)]) -> Vec<u16> {}
impl<T: Fn(&[(Point, u16)]) -> Vec<u16>> BandSampler for T {}

/// A grid of nodes that reaches from edge to edge of a rectangle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SampleGrid {
    pub frame: Rect,
    pub columns: usize,
    pub rows: usize,
}

impl SampleGrid {
    /// Makes a grid whose nodes are at most `spacing` apart.
    pub fn new(frame: Rect, spacing: f64) -> Self {
        let nodes_along = |side: f64| (side / spacing).ceil().max(1.0) as usize + 1;
        Self {
            frame,
            columns: nodes_along(frame.width()),
            rows: nodes_along(frame.height()),
        }
    }

    /// Returns the point at a column and a row. The outermost nodes lie exactly on the frame.
    pub fn at(&self, column: f64, row: f64) -> Point {
        let lerp = |from: f64, to: f64, share: f64| {
            if share == 1.0 {
                to
            } else {
                from + (to - from) * share
            }
        };
        let Rect { x0, y0, x1, y1 } = self.frame;
        Point::new(
            lerp(x0, x1, column / (self.columns - 1) as f64),
            lerp(y0, y1, row / (self.rows - 1) as f64),
        )
    }
}

/// The levels of a function as closed rings, which all have the lower bands on the same side.
pub(crate) struct Contours {
    pub frame: Rect,
    pub vertices: Vec<Point>,
    /// Each level's rings, as indices into `vertices`. A ring ends with its first vertex. One extra
    /// level at the end is the frame.
    pub levels: Vec<Vec<Vec<u32>>>,
}

impl Contours {
    /// Traces the contours, given the band at each node, from 0 to `levels`.
    ///
    /// Rings that are less than `min_size` across are left out.
    pub fn trace(
        grid: SampleGrid,
        bands: &[u16],
        levels: u16,
        min_size: f64,
        sampler: &impl BandSampler,
    ) -> Self {
        let padded = PaddedGrid {
            grid,
            bands,
            outside_band: levels + 1,
        };
        let mut crossings: Vec<EdgeCrossing> = (0..=grid.rows)
            .into_par_iter()
            .flat_map_iter(|row| padded.crossings_in_row(row))
            .collect();
        let saddle_bands = sample_saddles(&crossings, &padded, levels, sampler);
        for _ in 0..BISECTIONS {
            crossings = bisect_crossings(crossings, &padded, sampler);
        }
        let vertices: Vec<Point> = crossings
            .par_iter()
            .map(|crossing| padded.point_on(crossing.edge, crossing.middle()))
            .collect();

        let mut vertices_by_level = vec![Vec::new(); usize::from(levels) + 1];
        for (vertex, crossing) in (0u32..).zip(&crossings) {
            for level in crossing.low_band..crossing.high_band {
                vertices_by_level[usize::from(level)].push(vertex);
            }
        }
        let linker = RingLinker {
            grid: &padded,
            crossings: &crossings,
            vertices: &vertices,
            saddle_bands: &saddle_bands,
            min_size: min_size.min(grid.frame.size().max_side()),
        };
        let levels = vertices_by_level
            .par_iter()
            .enumerate()
            .map(|(level, on_level)| linker.rings(level as u16, on_level))
            .collect();
        Self {
            frame: grid.frame,
            vertices,
            levels,
        }
    }

    /// Returns one level's lines, without the stretches that run along the frame.
    pub fn lines(&self, level: usize) -> Vec<Path> {
        let mut lines = Vec::new();
        for ring in &self.levels[level] {
            let mut segments: Vec<[u32; 2]> = ring.array_windows().copied().collect();
            // A ring that starts on the frame has no line that is divided between its two ends.
            if let Some(on_frame) = segments.iter().position(|&ends| self.is_on_frame(ends)) {
                segments.rotate_left(on_frame);
            }
            for run in segments.split(|&ends| self.is_on_frame(ends)) {
                let Some(&[first, _]) = run.first() else {
                    continue;
                };
                let mut line = Path::at(self.vertices[first as usize]);
                for &[_, vertex] in run {
                    line.line_to(self.vertices[vertex as usize]);
                }
                if !line.is_dot() {
                    lines.push(line);
                }
            }
        }
        lines
    }

    /// Returns whether the segment between two vertices runs along the frame.
    pub(super) fn is_on_frame(&self, ends: [u32; 2]) -> bool {
        all_on_one_side(&ends.map(|i| self.vertices[i as usize]), self.frame)
    }
}

/// Returns whether the points all lie exactly on the same side of a rectangle.
pub(super) fn all_on_one_side(points: &[Point], Rect { x0, y0, x1, y1 }: Rect) -> bool {
    [x0, x1].iter().any(|&x| points.iter().all(|p| p.x == x))
        || [y0, y1].iter().any(|&y| points.iter().all(|p| p.y == y))
}

/// The edge from a node of the padded grid to its neighbour on the right or below.
///
/// It is packed as twice the node's index, plus 1 if it runs down, to keep crossings small.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GridEdge(usize);

impl GridEdge {
    fn right_from(node: usize) -> Self {
        Self(2 * node)
    }

    fn down_from(node: usize) -> Self {
        Self(2 * node + 1)
    }

    fn between(a: usize, b: usize) -> Self {
        if a.abs_diff(b) > 1 {
            Self::down_from(a.min(b))
        } else {
            Self::right_from(a.min(b))
        }
    }

    fn first_node(self) -> usize {
        self.0 / 2
    }

    fn is_horizontal(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

/// A place on a grid edge where the levels `low_band..high_band` all cross it.
#[derive(Clone, Copy)]
struct EdgeCrossing {
    edge: GridEdge,
    low_band: u16,
    high_band: u16,
    /// The share of the edge at which the lower band was last seen.
    low_at: f32,
    /// The share of the edge at which the higher band was last seen.
    high_at: f32,
}

impl EdgeCrossing {
    /// Returns whether the place is known exactly, as it is on the frame.
    fn is_exact(&self) -> bool {
        self.low_at == self.high_at
    }

    fn middle(&self) -> f32 {
        self.low_at.midpoint(self.high_at)
    }
}

/// The corners of a cell in clockwise order, starting with the edge by which a level enters it.
#[derive(Clone, Copy)]
struct OrientedCellCorners {
    /// The end of that edge that is within the level.
    near_low: usize,
    /// The end of that edge that is above the level.
    near_high: usize,
    across_from_low: usize,
    across_from_high: usize,
}

impl OrientedCellCorners {
    /// Returns the top left corner, which identifies the cell however it was entered.
    fn first_node(self) -> usize {
        self.near_low
            .min(self.near_high)
            .min(self.across_from_low)
            .min(self.across_from_high)
    }
}

/// The sampled bands, surrounded by one more ring of nodes that are above every level.
struct PaddedGrid<'a> {
    grid: SampleGrid,
    bands: &'a [u16],
    outside_band: u16,
}

impl PaddedGrid<'_> {
    fn width(&self) -> usize {
        self.grid.columns + 2
    }

    fn band(&self, node: usize) -> u16 {
        self.band_at(node % self.width(), node / self.width())
    }

    fn band_at(&self, column: usize, row: usize) -> u16 {
        let SampleGrid { columns, rows, .. } = self.grid;
        if (1..=columns).contains(&column) && (1..=rows).contains(&row) {
            self.bands[(row - 1) * columns + column - 1]
        } else {
            self.outside_band
        }
    }

    fn point_on(&self, edge: GridEdge, share: f32) -> Point {
        let column = (edge.first_node() % self.width()) as f64 - 1.0;
        let row = (edge.first_node() / self.width()) as f64 - 1.0;
        if edge.is_horizontal() {
            self.grid.at(column + f64::from(share), row)
        } else {
            self.grid.at(column, row + f64::from(share))
        }
    }

    /// Returns a crossing for each edge that starts in a row and joins two different bands.
    fn crossings_in_row(&self, row: usize) -> Vec<EdgeCrossing> {
        let mut crossings = Vec::new();
        for column in 0..=self.grid.columns {
            let node = row * self.width() + column;
            let band = self.band_at(column, row);
            for (edge, neighbour) in [
                (GridEdge::right_from(node), self.band_at(column + 1, row)),
                (GridEdge::down_from(node), self.band_at(column, row + 1)),
            ] {
                if band == neighbour {
                    continue;
                }
                let high_band = band.max(neighbour);
                let low_at = if neighbour < band { 1.0 } else { 0.0 };
                // An edge into the padding is crossed at its inner node, which is on the frame.
                let high_at = if high_band == self.outside_band {
                    low_at
                } else {
                    1.0 - low_at
                };
                crossings.push(EdgeCrossing {
                    edge,
                    low_band: band.min(neighbour),
                    high_band,
                    low_at,
                    high_at,
                });
            }
        }
        crossings
    }

    /// Returns the cell that a level enters when it crosses an edge.
    fn cell_after(&self, edge: GridEdge, level: u16) -> OrientedCellCorners {
        let node = edge.first_node();
        let width = self.width();
        let starts_low = self.band(node) <= level;
        let [near_low, near_high, across_from_low, across_from_high] =
            match (edge.is_horizontal(), starts_low) {
                (true, true) => [node, node + 1, node + 1 + width, node + width],
                (true, false) => [node + 1, node, node - width, node + 1 - width],
                (false, true) => [node, node + width, node + width - 1, node - 1],
                (false, false) => [node + width, node, node + 1, node + 1 + width],
            };
        OrientedCellCorners {
            near_low,
            near_high,
            across_from_low,
            across_from_high,
        }
    }

    /// Returns whether both corners of one diagonal are lower than both corners of the other.
    fn is_saddle(&self, cell: OrientedCellCorners) -> bool {
        let low_diagonal = self
            .band(cell.near_low)
            .max(self.band(cell.across_from_low));
        let high_diagonal = self
            .band(cell.near_high)
            .min(self.band(cell.across_from_high));
        low_diagonal < high_diagonal
    }

    fn cell_centre(&self, first_node: usize) -> Point {
        let top = self.point_on(GridEdge::right_from(first_node), 0.5);
        let bottom = self.point_on(GridEdge::right_from(first_node + self.width()), 0.5);
        top.midpoint(bottom)
    }
}

/// Samples the band at the centre of each saddle, and files it under the cell's first node.
fn sample_saddles(
    crossings: &[EdgeCrossing],
    grid: &PaddedGrid<'_>,
    top_band: u16,
    sampler: &impl BandSampler,
) -> FxHashMap<usize, u16> {
    let saddles: Vec<usize> = crossings
        .iter()
        .map(|crossing| grid.cell_after(crossing.edge, crossing.low_band))
        .filter(|&cell| grid.is_saddle(cell))
        .map(OrientedCellCorners::first_node)
        .collect();
    let centres: Vec<_> = saddles
        .iter()
        .map(|&node| (grid.cell_centre(node), top_band))
        .collect();
    saddles.into_iter().zip(sampler(&centres)).collect()
}

/// Halves the interval of each crossing. One whose levels part at its middle becomes two.
fn bisect_crossings(
    crossings: Vec<EdgeCrossing>,
    grid: &PaddedGrid<'_>,
    sampler: &impl BandSampler,
) -> Vec<EdgeCrossing> {
    let middles: Vec<_> = crossings
        .iter()
        .filter(|crossing| !crossing.is_exact())
        .map(|crossing| {
            (
                grid.point_on(crossing.edge, crossing.middle()),
                crossing.high_band,
            )
        })
        .collect();
    let mut samples = sampler(&middles).into_iter();
    // Few crossings split, so an eighth more room is usually enough.
    let mut halves = Vec::with_capacity(crossings.len() * 9 / 8);
    for crossing in crossings {
        let sample = if crossing.is_exact() {
            None
        } else {
            samples.next()
        };
        let Some(sample) = sample else {
            halves.push(crossing);
            continue;
        };
        let band = sample.clamp(crossing.low_band, crossing.high_band);
        if band > crossing.low_band {
            halves.push(EdgeCrossing {
                high_band: band,
                high_at: crossing.middle(),
                ..crossing
            });
        }
        if band < crossing.high_band {
            halves.push(EdgeCrossing {
                low_band: band,
                low_at: crossing.middle(),
                ..crossing
            });
        }
    }
    halves
}

/// Links crossings into rings. A crossing and its vertex have the same index.
struct RingLinker<'a> {
    grid: &'a PaddedGrid<'a>,
    crossings: &'a [EdgeCrossing],
    vertices: &'a [Point],
    saddle_bands: &'a FxHashMap<usize, u16>,
    min_size: f64,
}

impl RingLinker<'_> {
    fn rings(&self, level: u16, on_level: &[u32]) -> Vec<Vec<u32>> {
        let edge_of = |vertex: u32| self.crossings[vertex as usize].edge;
        let mut unvisited: FxHashMap<GridEdge, u32> = on_level
            .iter()
            .map(|&vertex| (edge_of(vertex), vertex))
            .collect();
        let mut rings = Vec::new();
        for &first in on_level {
            let mut edge = edge_of(first);
            let mut ring = Vec::new();
            while let Some(vertex) = unvisited.remove(&edge) {
                ring.push(vertex);
                edge = self.next_edge(edge, level);
            }
            let bounds = bounds_of(ring.iter().map(|&i| self.vertices[i as usize]));
            if bounds.is_some_and(|bounds| bounds.size().max_side() >= self.min_size) {
                ring.push(first);
                rings.push(ring);
            }
        }
        rings
    }

    /// Returns the edge by which a level leaves the cell that it enters at `edge`.
    fn next_edge(&self, edge: GridEdge, level: u16) -> GridEdge {
        let cell = self.grid.cell_after(edge, level);
        let is_low = |node: usize| self.grid.band(node) <= level;
        let centre_is_low = || {
            self.saddle_bands
                .get(&cell.first_node())
                .is_some_and(|&band| band <= level)
        };
        match (is_low(cell.across_from_low), is_low(cell.across_from_high)) {
            (true, true) => GridEdge::between(cell.near_high, cell.across_from_low),
            (true, false) if centre_is_low() => {
                GridEdge::between(cell.near_high, cell.across_from_low)
            }
            (false, true) => GridEdge::between(cell.across_from_low, cell.across_from_high),
            (_, false) => GridEdge::between(cell.across_from_high, cell.near_low),
        }
    }
}
