//! Finds the area that the lines of a drawing enclose.
//!
//! An outline is often drawn as several strokes that stop just short of each other. So each loose
//! end is first bridged to the lines and fills near it. The inside is then every hole in the strokes
//! and bridges, and every hole that they close with the help of a fill, as petals do that end on a
//! flower's centre. A hole that fills bound for the most part stays a hole: that of a ring, or the
//! space between two leaves and their stalk. An outline that has become a fill, in an editor or
//! by tracing, is told from a ring only by being thin.

use kurbo::{Line, ParamCurve, ParamCurveNearest, Point, Rect};

use super::silhouette::{EDGE_DISTANCE, PaintedArea, Silhouette, WORKING_SIZE, inset_stencil};
use crate::geometry::{
    BoxTree, FillRule, KeepSide, Path, PolygonSet, Shape, Stencil, distance, union,
};

/// An outline counts as closed if its paint has no gap wider than this.
const MAX_GAP: f64 = 0.03 * WORKING_SIZE;
/// A loose end is bridged to at most this many of the nearest lines.
const MAX_BRIDGES: usize = 4;
const BRIDGE_RADIUS: f64 = EDGE_DISTANCE / 4.0;
const TOLERANCE: f64 = BRIDGE_RADIUS / 4.0;
/// A drawing whose inside adds less than this share to its area is not line art.
const MIN_GAIN: f64 = 0.02;
/// Fills are taken for lines if they are on average this thin, and enclose this many times their area.
const MAX_FILLED_LINE_WIDTH: f64 = 0.06 * WORKING_SIZE;
const MIN_INSIDE_PER_PAINT: f64 = 2.0;

/// A straight piece of a stroke's centre line, or of a fill's edge.
struct LineArtChord {
    line: Line,
    /// The number of the path that it belongs to.
    path: usize,
    /// The length of that path before it.
    length_before: f64,
    half_width: f64,
}

/// An end of an open stroke.
struct LooseEnd {
    point: Point,
    path: usize,
    length_before: f64,
    half_width: f64,
}

/// A point that a loose end may be bridged to.
struct BridgeTarget {
    point: Point,
    path: usize,
    distance: f64,
}

impl Silhouette {
    /// Returns all that is painted or enclosed by lines, unless the lines enclose next to nothing.
    pub fn with_inside(&self) -> Option<Shape> {
        let fills = self.union_of_fills();
        let near_fills = inset_stencil(&fills, -EDGE_DISTANCE);
        let strokes = self.strokes_outside(&near_fills);
        if strokes.is_empty() {
            return self.with_inside_of_thin_fills();
        }
        let bridges = PolygonSet::around(&bridges(&strokes, &fills), BRIDGE_RADIUS, TOLERANCE);
        let stroke_areas: Vec<Shape> = strokes.iter().map(|it| it.area.clone()).collect();
        let lines = PolygonSet::of_all(&stroke_areas, TOLERANCE).union(&bridges);
        let closed_by_lines = holes(&lines);

        let within_fills = without_holes(&PolygonSet::of(&fills, TOLERANCE));
        let closed_with_fills = holes(&lines.union(&within_fills))
            .with_pieces_where(|hole| is_bounded_by_lines(hole, &near_fills));

        // The inside is grown to take in the bridges, and to leave no crack along the strokes.
        let inside = without_holes(&closed_by_lines.union(&closed_with_fills));
        if inside.is_empty() {
            return None;
        }
        let cracks = inside.inset(-BRIDGE_RADIUS / 2.0, TOLERANCE / 2.0);
        let inner_bridges = bridges.intersection(&inside.inset(-2.0 * BRIDGE_RADIUS, TOLERANCE));
        let inside = without_holes(&cracks.union(&inner_bridges));
        let whole = union(&[self.silhouette.clone(), inside.shape()]);
        (whole.area() > (1.0 + MIN_GAIN) * self.silhouette.area()).then_some(whole)
    }

    fn with_inside_of_thin_fills(&self) -> Option<Shape> {
        let paint_area = self.silhouette.area();
        let perimeter: f64 = self.silhouette.rings.iter().map(Path::length).sum();
        let bounds = self.silhouette.bounds()?;
        if 2.0 * paint_area / perimeter > MAX_FILLED_LINE_WIDTH
            || bounds.area() < (1.0 + MIN_INSIDE_PER_PAINT) * paint_area
        {
            return None;
        }
        // Growing the paint closes the gaps in the outline.
        let reach = MAX_GAP / 2.0;
        let grown = PolygonSet::of(&self.silhouette, TOLERANCE).inset(-reach, TOLERANCE);
        let solid = without_holes(&grown);
        if solid.area() - grown.area() < MIN_INSIDE_PER_PAINT * paint_area {
            return None;
        }
        let inside = solid.inset(reach + BRIDGE_RADIUS, TOLERANCE);
        Some(union(&[self.silhouette.clone(), inside.shape()]))
    }

    /// Returns the visible lines that lie within `whole`, without those that form its outline.
    pub fn lines_within(&self, whole: &Shape) -> Vec<Path> {
        let near_fills = inset_stencil(&self.union_of_fills(), -EDGE_DISTANCE);
        let strokes = self.strokes_outside(&near_fills);
        let widest = strokes.iter().map(|it| it.width()).fold(0.0, f64::max);
        let depth = widest / 2.0 + EDGE_DISTANCE;
        let interior = inset_stencil(whole, depth);
        let mut lines = Vec::new();
        for (_, path) in self.visible_lines() {
            lines.extend(interior.cut(path, KeepSide::Inside));
        }
        // At a notch the outline's own centre dips into the interior, and leaves a crumb there.
        lines.retain(|path| path.is_dot() || path.is_closed() || path.length() > 2.0 * depth);
        lines
    }

    /// Returns the strokes that do more than edge or decorate the fills.
    fn strokes_outside(&self, near_fills: &Stencil) -> Vec<&PaintedArea> {
        let mut strokes = Vec::new();
        for painted in &self.painted {
            if let Some(path) = &painted.centre_line
                && !near_fills.cut(path.clone(), KeepSide::Outside).is_empty()
            {
                strokes.push(painted);
            }
        }
        strokes
    }
}

fn without_holes(area: &PolygonSet) -> PolygonSet {
    let mut outlines = Vec::new();
    for piece in area.pieces() {
        outlines.push(Shape {
            rings: piece.rings().take(1).collect(),
            rule: FillRule::NonZero,
        });
    }
    PolygonSet::of_all(&outlines, TOLERANCE)
}

fn holes(area: &PolygonSet) -> PolygonSet {
    without_holes(area).difference(area)
}

/// Tells whether less than half of a hole's outline runs along fills.
fn is_bounded_by_lines(hole: &PolygonSet, near_fills: &Stencil) -> bool {
    hole.rings().next().is_some_and(|outline| {
        let length = outline.length();
        let along_fills = near_fills.cut(outline, KeepSide::Inside);
        along_fills.iter().map(Path::length).sum::<f64>() < length / 2.0
    })
}

/// Returns a straight line from each loose end to each of the nearest lines and fills within reach.
fn bridges(strokes: &[&PaintedArea], fills: &Shape) -> Vec<Path> {
    let mut paths = Vec::new();
    for stroke in strokes {
        paths.extend(
            stroke
                .centre_line
                .iter()
                .map(|it| (it, stroke.width() / 2.0)),
        );
    }
    paths.extend(fills.rings.iter().map(|ring| (ring, 0.0)));

    let mut chords = Vec::new();
    let mut ends = Vec::new();
    for (number, &(path, half_width)) in paths.iter().enumerate() {
        let mut length = 0.0;
        for &[from, to] in path.flatten(TOLERANCE).0.array_windows() {
            chords.push(LineArtChord {
                line: Line::new(from, to),
                path: number,
                length_before: length,
                half_width,
            });
            length += distance(from, to);
        }
        if !path.is_closed() {
            for (point, length_before) in [(path.start(), 0.0), (path.end(), length)] {
                ends.push(LooseEnd {
                    point,
                    path: number,
                    length_before,
                    half_width,
                });
            }
        }
    }
    let tree = BoxTree::sort_and_index(&mut chords, |chord| {
        Rect::from_points(chord.line.p0, chord.line.p1).inset(chord.half_width)
    });
    let mut bridges = Vec::new();
    for end in &ends {
        for target in nearest_targets(end, &chords, &tree) {
            if target.distance > TOLERANCE {
                bridges.push(Path::through(vec![end.point, target.point]));
            }
        }
    }
    bridges
}

/// Returns the nearest point on each of the few paths that come nearest to a loose end.
fn nearest_targets(end: &LooseEnd, chords: &[LineArtChord], tree: &BoxTree) -> Vec<BridgeTarget> {
    let reach = MAX_GAP + end.half_width;
    let mut targets = Vec::new();
    let window = Rect::from_points(end.point, end.point).inset(reach);
    tree.for_each(window, |index| {
        let chord = &chords[index];
        let point = chord.line.eval(chord.line.nearest(end.point, TOLERANCE).t);
        let gap = distance(end.point, point);
        let length_before = chord.length_before + distance(chord.line.p0, point);
        // A stroke closes on itself only where it has gone away and come back.
        let is_own_tip =
            chord.path == end.path && (length_before - end.length_before).abs() < 4.0 * reach;
        if gap <= reach + chord.half_width && !is_own_tip {
            targets.push(BridgeTarget {
                point,
                path: chord.path,
                distance: gap,
            });
        }
    });
    targets.sort_by(|a, b| a.path.cmp(&b.path).then(a.distance.total_cmp(&b.distance)));
    targets.dedup_by_key(|target| target.path);
    targets.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    targets.truncate(MAX_BRIDGES);
    targets
}
