//! A shape indexed for cutting: which points it holds, and which of its edges pass through a window.

use kurbo::{Line, PathSeg, Point, Rect};

use super::boxtree::BoxTree;
use super::path::chords;
use super::{FillRule, Path, Shape, bounds_of, segment_distance_squared};

/// How far a stencil's edges stray from its curves, in millimetres.
pub(super) const FLATNESS: f64 = 1e-3;
/// Edges to a box of the index.
const BUNDLE: usize = 8;

/// What a path can be cut against.
pub(crate) trait ClipArea {
    fn contains(&self, point: Point) -> bool;
    /// Whether `test` holds for any edge whose box touches the window.
    fn any_edge(&self, window: Rect, test: &mut impl FnMut(Line) -> bool) -> bool;
}

/// A [`Shape`] or a `Rect`, made ready to cut many things.
#[derive(Debug, Clone)]
pub(crate) struct Stencil {
    rings: Vec<Ring>,
    tree: BoxTree,
    pub(super) rule: FillRule,
}

#[derive(Debug, Clone)]
struct Ring {
    path: Path,
    /// The path as lines; the last point is the first.
    points: Vec<Point>,
    /// Where each segment starts among the points, and where the last ends. Empty without curves.
    starts: Vec<usize>,
    tree: BoxTree,
}

/// The stretch of a ring's curve that a straight edge stands for.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub curve: PathSeg,
    pub from: f64,
    pub to: f64,
}

impl Ring {
    fn new(path: &Path) -> Self {
        let mut path = path.clone();
        path.line_to(path.start());
        let points = path.flatten(FLATNESS).0;
        let mut starts = Vec::new();
        if path.has_curves() {
            starts.push(0);
            path.segments().for_each(|segment| {
                starts.push(starts[starts.len() - 1] + chords(segment, FLATNESS))
            });
        }
        let bundle = |first: usize| bounds_of(points[first..].iter().take(BUNDLE + 1).copied());
        let tree = BoxTree::new(
            (0..points.len() - 1)
                .step_by(BUNDLE)
                .filter_map(bundle)
                .collect(),
        );
        Self {
            path,
            points,
            starts,
            tree,
        }
    }

    fn bundle(&self, bundle: usize) -> std::ops::Range<usize> {
        bundle * BUNDLE..((bundle + 1) * BUNDLE).min(self.points.len() - 1)
    }

    fn any_edge(&self, window: Rect, mut test: impl FnMut(usize, Line) -> bool) -> bool {
        self.tree.any(window, |bundle| {
            self.bundle(bundle).any(|i| {
                let (a, b) = (self.points[i], self.points[i + 1]);
                Rect::from_points(a, b).overlaps(window) && test(i, Line::new(a, b))
            })
        })
    }
}

impl From<&Shape> for Stencil {
    fn from(shape: &Shape) -> Self {
        let mut rings: Vec<Ring> = shape
            .rings
            .iter()
            .filter(|ring| !ring.is_dot())
            .map(Ring::new)
            .collect();
        let tree = BoxTree::sorting(&mut rings, |ring| ring.tree.bounds().unwrap_or_default());
        Self {
            rings,
            tree,
            rule: shape.rule,
        }
    }
}

impl From<Rect> for Stencil {
    fn from(rectangle: Rect) -> Self {
        Self::from(&Shape::rectangle(rectangle))
    }
}

impl ClipArea for Stencil {
    fn contains(&self, p: Point) -> bool {
        let (ray, mut winding) = (Rect::new(p.x, p.y, f64::INFINITY, p.y), 0);
        // A ring winds round no point outside its box.
        self.tree.each(Rect::from_points(p, p), |ring| {
            self.rings[ring].any_edge(ray, |_, Line { p0: a, p1: b }| {
                let side = (b - a).cross(p - a);
                winding += i32::from(a.y <= p.y && p.y < b.y && side > 0.0);
                winding -= i32::from(b.y <= p.y && p.y < a.y && side < 0.0);
                false
            });
        });
        if self.rule == FillRule::EvenOdd {
            winding % 2 != 0
        } else {
            winding != 0
        }
    }

    fn any_edge(&self, window: Rect, test: &mut impl FnMut(Line) -> bool) -> bool {
        self.tree.any(window, |ring| {
            self.rings[ring].any_edge(window, |_, edge| test(edge))
        })
    }
}

impl Stencil {
    pub(super) fn bounds(&self) -> Option<Rect> {
        self.tree.bounds()
    }

    /// Polygons that are the stencil inside the window. What lies outside is cut short, so that they stay small.
    pub(super) fn polygons_within(&self, window: Rect) -> Vec<Vec<Point>> {
        let mut polygons = Vec::new();
        self.tree.each(window, |ring| {
            let (ring, points) = (&self.rings[ring], polygons.push_mut(Vec::new()));
            ring.tree.skim(window, |bundle, touches| match touches {
                true => points.extend(&ring.points[ring.bundle(bundle)]),
                false => points.push(ring.points[bundle * BUNDLE]),
            });
        });
        polygons
    }

    /// The curve, if any, that has an edge on which both ends of `line` lie within `slack`.
    pub(super) fn curve_under(&self, line: Line, slack: f64) -> Option<Stretch> {
        let window = Rect::from_center_size(line.midpoint(), (2.0 * slack, 2.0 * slack));
        let mut found = None;
        self.tree.any(window, |ring| {
            let ring = &self.rings[ring];
            let mut holds = |i: usize, Line { p0: a, p1: b }: Line| {
                if a == b
                    || [line.p0, line.p1]
                        .iter()
                        .any(|&p| segment_distance_squared(p, a, b) > slack * slack)
                {
                    return false;
                }
                let segment = ring.starts.partition_point(|&start| start <= i) - 1;
                let (first, count) = (
                    ring.starts[segment],
                    ring.starts[segment + 1] - ring.starts[segment],
                );
                let at = |p: Point| {
                    ((i - first) as f64 + (p - a).dot(b - a) / (b - a).hypot2()) / count as f64
                };
                found = Some(Stretch {
                    curve: ring.path.segment(segment),
                    from: at(line.p0),
                    to: at(line.p1),
                });
                true
            };
            ring.path.has_curves() && ring.any_edge(window, &mut holds)
        });
        found.filter(|stretch| !matches!(stretch.curve, PathSeg::Line(_)))
    }
}
