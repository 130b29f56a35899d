//! Finds where fills meet, and how wide a stroke can lie under each such seam without showing.
//!
//! A renderer smooths each fill's edge by itself, so up to a quarter of the paper shows in a pixel
//! that two fills share. A stroke of the lower fill's colour, laid under both, takes its place.
//!
//! The rings are flattened, and each edge is split where another meets it. A point on either
//! side of each piece tells which fills meet there. A seam's stroke is then narrowed until it
//! crosses no piece that has paper or a lower layer beside it. Fills that are less than
//! [`PROBE_DISTANCE`] apart count as meeting. Past [`MAX_EDGES`], the smallest fills are left out.

use kurbo::{Line, ParamCurve, Point, Rect, Vec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{BoxTree, ClipArea, Path, Shape, Stencil, distance, simplify};

/// Rings are flattened to within this many millimetres.
const TOLERANCE: f64 = 0.004;
/// This is far enough from an edge to pass the same curve as another fill has flattened it.
const PROBE_DISTANCE: f64 = 3.0 * TOLERANCE;
/// Edges are split to at most this many reaches, which keeps the boxes of slanting ones small.
const MAX_EDGE_REACHES: f64 = 16.0;
/// A stroke has one of this many widths, each half of the one before.
const WIDTH_COUNT: usize = 5;
/// A stroke ends at a turn with a smaller cosine, because its join might reach past the fills.
const MIN_TURN_COSINE: f64 = 0.85;
/// Among more fills than this, only those that share an anchor with another are examined.
const MANY_FILLS: usize = 2000;
const MAX_EDGES: usize = 3_000_000;

/// Strokes of one width, with butt ends and bevelled joins, that lie under seams.
#[derive(Debug, Clone)]
pub(crate) struct SeamStrokes {
    pub width: f64,
    pub paths: Vec<Path>,
}

/// Returns the strokes that each layer of fills must draw first. The layers run from the bottom
/// up, and no stroke reaches farther than `reach` from its seam.
pub(crate) fn seam_strokes(layers: &[&[Shape]], reach: f64) -> Vec<Vec<SeamStrokes>> {
    let fills = flattened(fills_that_may_meet(layers));
    let pieces = FillEdges::new(&fills, reach).pieces();
    let limits = UnderlapLimits::new(&pieces, reach);
    let strokes_of_fills: Vec<_> = pieces.par_iter().map(|it| limits.strokes(it)).collect();

    let of_each_width = (0..WIDTH_COUNT).map(|halvings| SeamStrokes {
        width: 2.0 * halved(reach, halvings),
        paths: Vec::new(),
    });
    let mut strokes = vec![of_each_width.collect::<Vec<_>>(); layers.len()];
    for (fill, strokes_of_fill) in fills.iter().zip(strokes_of_fills) {
        for stroke in strokes_of_fill {
            if stroke.path.length() > PROBE_DISTANCE {
                let path = simplify(&stroke.path, TOLERANCE / 2.0);
                strokes[fill.layer][stroke.halvings].paths.push(path);
            }
        }
    }
    for of_layer in &mut strokes {
        of_layer.retain(|it| !it.paths.is_empty());
    }
    strokes
}

fn halved(length: f64, halvings: usize) -> f64 {
    length / f64::from(1 << halvings)
}

struct AbuttingFill<'a> {
    layer: usize,
    shape: &'a Shape,
}

/// Lists the fills in paint order. Among very many, it spares flattening those that stand alone.
fn fills_that_may_meet<'a>(layers: &[&'a [Shape]]) -> Vec<AbuttingFill<'a>> {
    let mut fills = Vec::new();
    for (layer, shapes) in layers.iter().enumerate() {
        fills.extend(shapes.iter().map(|shape| AbuttingFill { layer, shape }));
    }
    if fills.len() <= MANY_FILLS {
        return fills;
    }
    let rounded = |value: f64| (value / TOLERANCE).round() as i32;
    let mut first_fill_at = FxHashMap::default();
    let mut shares_anchor = vec![false; fills.len()];
    for (index, fill) in fills.iter().enumerate() {
        for anchor in fill.shape.rings.iter().flat_map(Path::points) {
            let place = (rounded(anchor.x), rounded(anchor.y));
            let first = *first_fill_at.entry(place).or_insert(index);
            if first != index {
                shares_anchor[first] = true;
                shares_anchor[index] = true;
            }
        }
    }
    let flagged = fills.into_iter().zip(shares_anchor);
    flagged
        .filter_map(|(fill, shares)| shares.then_some(fill))
        .collect()
}

struct FlatFill {
    layer: usize,
    shape: Shape,
    stencil: Stencil,
}

/// Flattens the largest fills that [`MAX_EDGES`] allows, and keeps their order.
fn flattened(fills: Vec<AbuttingFill<'_>>) -> Vec<FlatFill> {
    let size = |fill: &AbuttingFill<'_>| fill.shape.bounds().map_or(0.0, |bounds| bounds.area());
    let sizes: Vec<f64> = fills.iter().map(size).collect();
    let mut largest_first: Vec<usize> = (0..fills.len()).collect();
    largest_first.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));

    let mut shapes = vec![None; fills.len()];
    let mut edge_count = 0;
    for index in largest_first {
        let Shape { rings, rule } = fills[index].shape;
        let flatten = |ring: &Path| Path::through(ring.flatten(TOLERANCE).0);
        let rings: Vec<Path> = rings.iter().map(flatten).collect();
        edge_count += rings.iter().map(Path::segment_count).sum::<usize>();
        if edge_count > MAX_EDGES {
            break;
        }
        shapes[index] = Some(Shape { rings, rule: *rule });
    }
    let with_stencil = |(fill, shape): (AbuttingFill<'_>, Option<Shape>)| {
        shape.map(|shape| FlatFill {
            layer: fill.layer,
            stencil: Stencil::from(&shape),
            shape,
        })
    };
    let pairs = fills.into_par_iter().zip(shapes);
    pairs.filter_map(with_stencil).collect()
}

/// A stretch of a fill's edge that has the same things beside it all along.
#[derive(Clone, Copy)]
struct EdgePiece {
    line: Line,
    /// The lower of the layers on its two sides, or `None` if one side is paper.
    lower_layer: Option<usize>,
    /// Whether its fill meets a later one here. Each seam thus belongs to one of its two fills.
    is_seam: bool,
}

/// The edges of all fills, indexed by place.
struct FillEdges<'a> {
    fills: &'a [FlatFill],
    max_length: f64,
    /// Each edge, after the index of its fill.
    edges: Vec<(usize, Line)>,
    tree: BoxTree,
}

impl<'a> FillEdges<'a> {
    fn new(fills: &'a [FlatFill], reach: f64) -> Self {
        let max_length = MAX_EDGE_REACHES * reach;
        let mut edges = Vec::new();
        for (index, fill) in fills.iter().enumerate() {
            edges.extend(edges_of(&fill.shape, max_length).map(|edge| (index, edge)));
        }
        let tree = BoxTree::sort_and_index(&mut edges, |&(_, edge)| box_of(edge));
        Self {
            fills,
            max_length,
            edges,
            tree,
        }
    }

    /// Returns the pieces of each fill, in order along its rings.
    fn pieces(&self) -> Vec<Vec<EdgePiece>> {
        let pieces_of = |(index, fill): (usize, &FlatFill)| {
            let mut pieces = Vec::new();
            for edge in edges_of(&fill.shape, self.max_length) {
                self.split(edge, index, &mut pieces);
            }
            pieces
        };
        self.fills.par_iter().enumerate().map(pieces_of).collect()
    }

    fn split(&self, edge: Line, own_fill: usize, pieces: &mut Vec<EdgePiece>) {
        let frame = LineFrame::new(edge);
        let mut near_fills = vec![own_fill];
        let mut cuts = Vec::new();
        self.tree.for_each(box_of(edge).inset(PROBE_DISTANCE), |i| {
            let (fill, other) = self.edges[i];
            if fill == own_fill {
                return;
            }
            if !near_fills.contains(&fill) {
                near_fills.push(fill);
            }
            let a = frame.place_of(other.p0);
            let b = frame.place_of(other.p1);
            // The fills of a painting overlap, and so their edges cross.
            if a.y.min(b.y) < -PROBE_DISTANCE && a.y.max(b.y) > PROBE_DISTANCE {
                cuts.push(a.x + (b.x - a.x) * a.y / (a.y - b.y));
            }
            for place in [a, b] {
                if place.y.abs() < PROBE_DISTANCE {
                    cuts.push(place.x);
                }
            }
        });
        if near_fills.len() == 1 {
            pieces.push(EdgePiece {
                line: edge,
                lower_layer: None,
                is_seam: false,
            });
            return;
        }
        near_fills.sort_unstable();
        cuts.sort_by(f64::total_cmp);

        let top_fill_at = |point: Point| {
            let mut from_the_top = near_fills.iter().rev().copied();
            from_the_top.find(|&fill| self.fills[fill].stencil.contains(point))
        };
        let aside = frame.direction.turn_90() * PROBE_DISTANCE;
        let mut add = |line: Line| {
            let left = top_fill_at(line.midpoint() + aside);
            let right = top_fill_at(line.midpoint() - aside);
            // `None` is less than any fill.
            let lower = left.min(right);
            pieces.push(EdgePiece {
                line,
                lower_layer: lower.map(|fill| self.fills[fill].layer),
                is_seam: left != right && lower == Some(own_fill),
            });
        };
        let mut start = edge.p0;
        let mut last_cut = 0.0;
        for cut in cuts {
            if cut > last_cut + PROBE_DISTANCE && cut < frame.length - PROBE_DISTANCE {
                let end = edge.p0 + frame.direction * cut;
                add(Line::new(start, end));
                start = end;
                last_cut = cut;
            }
        }
        add(Line::new(start, edge.p1));
    }
}

fn edges_of(polygons: &Shape, max_length: f64) -> impl Iterator<Item = Line> + '_ {
    let sides = polygons
        .rings
        .iter()
        .flat_map(|ring| ring.points().array_windows());
    sides.flat_map(move |&[from, to]| {
        let count = (distance(from, to) / max_length).ceil();
        let point = move |step: usize| from.lerp(to, step as f64 / count);
        (0..count as usize).map(move |step| Line::new(point(step), point(step + 1)))
    })
}

fn box_of(line: Line) -> Rect {
    Rect::from_points(line.p0, line.p1)
}

/// Coordinates in which a line runs from the origin along X.
struct LineFrame {
    origin: Point,
    direction: Vec2,
    length: f64,
}

impl LineFrame {
    fn new(line: Line) -> Self {
        let length = distance(line.p0, line.p1);
        Self {
            origin: line.p0,
            direction: (line.p1 - line.p0) / length,
            length,
        }
    }

    fn place_of(&self, point: Point) -> Point {
        let offset = point - self.origin;
        Point::new(self.direction.dot(offset), self.direction.cross(offset))
    }

    /// Returns how far to the side another line stays, where it is abreast of this one. A line that
    /// only crosses one of the ends is not abreast.
    fn clearance(&self, other: Line) -> Option<f64> {
        let a = self.place_of(other.p0);
        let b = self.place_of(other.p1);
        let margin = TOLERANCE.min(self.length / 4.0);
        let from = a.x.min(b.x).max(margin);
        let to = a.x.max(b.x).min(self.length - margin);
        if from > to {
            return None;
        }
        let y_at = |x: f64| a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x);
        let (first, last) = if a.x == b.x {
            (a.y, b.y)
        } else {
            (y_at(from), y_at(to))
        };
        if first * last <= 0.0 {
            return Some(0.0);
        }
        Some(first.abs().min(last.abs()))
    }
}

/// A stroke whose half-width is the reach, halved some number of times.
struct SeamStroke {
    halvings: usize,
    path: Path,
}

/// The pieces that may limit the width of a stroke, indexed by place.
struct UnderlapLimits<'a> {
    pieces: Vec<&'a EdgePiece>,
    tree: BoxTree,
    reach: f64,
}

impl<'a> UnderlapLimits<'a> {
    fn new(pieces: &'a [Vec<EdgePiece>], reach: f64) -> Self {
        let mut pieces: Vec<&EdgePiece> = pieces.iter().flatten().collect();
        let tree = BoxTree::sort_and_index(&mut pieces, |piece| box_of(piece.line));
        Self {
            pieces,
            tree,
            reach,
        }
    }

    fn strokes(&self, pieces_of_fill: &[EdgePiece]) -> Vec<SeamStroke> {
        let mut strokes = Vec::new();
        let mut limits = Vec::new();
        for seam in pieces_of_fill.iter().filter(|piece| piece.is_seam) {
            limits.clear();
            let window = box_of(seam.line).inset(self.reach);
            self.tree.for_each(window, |i| {
                if self.pieces[i].lower_layer < seam.lower_layer {
                    limits.push(self.pieces[i].line);
                }
            });
            self.add_stroke(seam.line, &limits, &mut strokes);
        }
        strokes
    }

    /// A seam that is hemmed in is halved, since a part of it may have more room.
    fn add_stroke(&self, seam: Line, limits: &[Line], strokes: &mut Vec<SeamStroke>) {
        let frame = LineFrame::new(seam);
        let clearances = limits.iter().filter_map(|&limit| frame.clearance(limit));
        let room = clearances.fold(self.reach, f64::min);
        if room < self.reach && frame.length > room.max(self.reach / 4.0) {
            self.add_stroke(seam.subsegment(0.0..0.5), limits, strokes);
            self.add_stroke(seam.subsegment(0.5..1.0), limits, strokes);
            return;
        }
        let Some(halvings) = (0..WIDTH_COUNT).find(|&it| halved(self.reach, it) <= room) else {
            return;
        };
        if let Some(last) = strokes.last_mut()
            && last.halvings == halvings
            && let &[.., before, end] = last.path.points()
            && distance(end, seam.p0) < TOLERANCE / 100.0
            && frame.direction.dot(end - before) > MIN_TURN_COSINE * distance(before, end)
        {
            last.path.line_to(seam.p1);
        } else {
            let path = Path::through(vec![seam.p0, seam.p1]);
            strokes.push(SeamStroke { halvings, path });
        }
    }
}
