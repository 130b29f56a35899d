//! Shades a region with parallel or concentric lines.
//!
//! Parallel lines are found by a scanline method. The region is rotated so that the lines are
//! horizontal rows, and each ring is walked to list where it crosses them. Sorted along a row, the
//! crossings pair up into lines, by the even-odd rule; this needs rings that do not cross, which a
//! `PolygonSet` has. Each crossing also knows its neighbours along its ring, so a line can follow
//! the edge into the next row and make a zigzag. Joining is greedy, and may not give the fewest
//! lifts.
//!
//! lyon's hatcher works in f32, and does not say which edge a line ends on, which joining needs.

use kurbo::{Point, Rect};

use super::{Path, PolygonSet, bounds_of, distance, portable_rotation};

/// A region's height counts as this many spacings less than it is. If it is an exact multiple of
/// the spacing, the outermost rows would otherwise lie on its edge.
const HEIGHT_MARGIN: f64 = 1e-3;

/// Returns lines `spacing` apart, at `angle` radians from X toward Y, centred on the region.
///
/// A line goes on into the next along the region's edge, if that is no longer than `longest_join`.
pub(crate) fn hatch_parallel(
    region: &PolygonSet,
    angle: f64,
    spacing: f64,
    longest_join: f64,
) -> Vec<Path> {
    let to_page = portable_rotation(angle);
    let mut rings: Vec<Path> = region.rings().collect();
    for ring in &mut rings {
        ring.transform(to_page.inverse());
    }
    let Some(bounds) = bounds_of(rings.iter().flat_map(Path::points).copied()) else {
        return Vec::new();
    };
    let mut scanlines = Scanlines::new(&rings, bounds, spacing);
    let starts = scanlines.pair_crossings();

    let mut drawn = vec![false; starts.len()];
    let mut paths = Vec::new();
    for start in starts {
        if drawn[start] {
            continue;
        }
        let mut path = scanlines.zigzag(start, longest_join, &mut drawn);
        if !path.is_dot() {
            path.transform(to_page);
            paths.push(path);
        }
    }
    paths
}

/// Returns the region's edge, and that edge moved inward by `spacing` until nothing is left.
pub(crate) fn hatch_concentric(mut region: PolygonSet, spacing: f64, tolerance: f64) -> Vec<Path> {
    let mut paths = Vec::new();
    while !region.is_empty() {
        paths.extend(region.rings());
        region = region.inset(spacing, tolerance);
    }
    paths
}

/// A place where a row meets the region's edge.
#[derive(Clone, Copy)]
struct RowCrossing {
    row: i64,
    x: f64,
    ring: usize,
    /// The segment of the ring on which it lies.
    segment: usize,
    /// The crossing before it along the ring.
    previous: usize,
    /// The crossing after it along the ring.
    next: usize,
    /// The crossing at the other end of its hatch line.
    partner: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum RingDirection {
    Backward,
    Forward,
}

/// A way along the region's edge from one hatch line to the next.
struct HatchJoin {
    /// The crossing at which it arrives.
    target: usize,
    /// The corners that it passes, and then the target's point.
    points: Vec<Point>,
}

/// Evenly spaced horizontal rows, and the places where they cross some rings.
struct Scanlines<'a> {
    rings: &'a [Path],
    first_y: f64,
    spacing: f64,
    crossings: Vec<RowCrossing>,
}

impl<'a> Scanlines<'a> {
    fn new(rings: &'a [Path], bounds: Rect, spacing: f64) -> Self {
        let gaps = (bounds.height() / spacing - HEIGHT_MARGIN).max(0.0).floor();
        let mut scanlines = Self {
            rings,
            first_y: bounds.center().y - gaps * spacing / 2.0,
            spacing,
            crossings: Vec::new(),
        };
        for ring in 0..rings.len() {
            scanlines.add_crossings_of(ring);
        }
        scanlines
    }

    fn row_y(&self, row: i64) -> f64 {
        self.first_y + row as f64 * self.spacing
    }

    /// Returns the first row at or beyond a point. Both segments at a corner get the same answer,
    /// so a ring crosses every row an even number of times, whatever the rounding.
    fn row_after(&self, point: Point) -> i64 {
        ((point.y - self.first_y) / self.spacing).ceil() as i64
    }

    fn point(&self, crossing: usize) -> Point {
        let RowCrossing { x, row, .. } = self.crossings[crossing];
        Point::new(x, self.row_y(row))
    }

    fn add_crossings_of(&mut self, ring: usize) {
        let first = self.crossings.len();
        for (segment, &[a, b]) in self.rings[ring].points().array_windows().enumerate() {
            let from = self.row_after(a);
            let to = self.row_after(b);
            for step in 0..(to - from).abs() {
                let row = if to > from {
                    from + step
                } else {
                    from - 1 - step
                };
                let share = ((self.row_y(row) - a.y) / (b.y - a.y)).clamp(0.0, 1.0);
                let index = self.crossings.len();
                self.crossings.push(RowCrossing {
                    row,
                    x: a.lerp(b, share).x,
                    ring,
                    segment,
                    previous: index.saturating_sub(1),
                    next: index + 1,
                    partner: index,
                });
            }
        }
        // The ring is closed, so its last crossing and its first are neighbours.
        if self.crossings.len() > first + 1 {
            let last = self.crossings.len() - 1;
            self.crossings[first].previous = last;
            self.crossings[last].next = first;
        }
    }

    /// Gives each crossing its partner, and returns all their indices, by row and then by X.
    fn pair_crossings(&mut self) -> Vec<usize> {
        let crossings = &mut self.crossings;
        let mut sorted: Vec<usize> = (0..crossings.len()).collect();
        sorted.sort_by(|&a, &b| {
            let by_row = crossings[a].row.cmp(&crossings[b].row);
            by_row.then(crossings[a].x.total_cmp(&crossings[b].x))
        });
        for &[left, right] in sorted.as_chunks().0 {
            crossings[left].partner = right;
            crossings[right].partner = left;
        }
        sorted
    }

    /// Draws the line from `start`, and goes on into later rows for as long as it can.
    fn zigzag(&self, start: usize, longest_join: f64, drawn: &mut [bool]) -> Path {
        let mut path = Path::at(self.point(start));
        let mut entry = start;
        loop {
            let exit = self.crossings[entry].partner;
            drawn[entry] = true;
            drawn[exit] = true;
            path.line_to(self.point(exit));
            let join = [RingDirection::Backward, RingDirection::Forward]
                .into_iter()
                .find_map(|direction| self.join(exit, direction, longest_join, drawn));
            let Some(join) = join else {
                return path;
            };
            for point in join.points {
                path.line_to(point);
            }
            entry = join.target;
        }
    }

    /// Follows the ring to the neighbouring crossing, if that is undrawn, on the next row and near.
    fn join(
        &self,
        from: usize,
        direction: RingDirection,
        longest_join: f64,
        drawn: &[bool],
    ) -> Option<HatchJoin> {
        let here = self.crossings[from];
        let target = match direction {
            RingDirection::Backward => here.previous,
            RingDirection::Forward => here.next,
        };
        let there = self.crossings[target];
        if drawn[target] || there.row != here.row + 1 {
            return None;
        }
        let (earlier, later) = match direction {
            RingDirection::Backward => (there.segment, here.segment),
            RingDirection::Forward => (here.segment, there.segment),
        };
        let corners = self.rings[here.ring].points();
        let count = corners.len() - 1;
        let corners_passed = (later + count - earlier) % count;
        let mut points: Vec<Point> = (1..=corners_passed)
            .map(|i| corners[(earlier + i) % count])
            .collect();
        if direction == RingDirection::Backward {
            points.reverse();
        }
        points.push(self.point(target));

        let mut length = 0.0;
        let mut previous = self.point(from);
        for &point in &points {
            length += distance(previous, point);
            previous = point;
        }
        (length <= longest_join).then_some(HatchJoin { target, points })
    }
}

#[cfg(test)]
mod tests {
    use kurbo::{BezPath, Shape as _};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded, stray};
    use crate::geometry::{FillRule, Shape};

    fn region(data: &str) -> PolygonSet {
        PolygonSet::of(
            &Shape {
                rings: Path::from_elements(BezPath::from_svg(data).unwrap()),
                rule: FillRule::EvenOdd,
            },
            0.01,
        )
    }

    fn length(paths: &[Path]) -> f64 {
        paths.iter().map(Path::length).sum()
    }

    #[test]
    fn a_rectangle_is_one_zigzag() {
        let rectangle = region("M0 0H20V9.5H0Z");
        let lines = hatch_parallel(&rectangle, 0.0, 1.0, 0.0);
        let zigzag = hatch_parallel(&rectangle, 0.0, 1.0, 5.0);
        assert_eq!((lines.len(), zigzag.len()), (10, 1));
        assert!((length(&lines) - 200.0).abs() < 1e-3);
        assert!((length(&zigzag) - 209.0).abs() < 1e-3);
    }

    #[test]
    fn the_length_is_the_area_over_the_spacing_and_holes_are_left_out() {
        let frame = region("M0 0H40V40H0Z M10 10H30V30H10Z");
        assert!((length(&hatch_parallel(&frame, 0.6, 0.25, 0.0)) - 4800.0).abs() < 5.0);
        // The rings are squares of side 9, 7, 5, 3 and 1.
        assert!((length(&hatch_concentric(region("M0 0H9V9H0Z"), 1.0, 0.01)) - 100.0).abs() < 1e-3);
    }

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn every_line_stays_inside_by_the_inset(
            corners in points(12.0, 3..9),
            angle in 0.0..3.2f64,
            even_odd: bool,
        ) {
            let mut ring = Path::through(corners);
            ring.line_to(ring.start());
            let outline = ring.to_bezpath();
            let rule = if even_odd { FillRule::EvenOdd } else { FillRule::NonZero };
            let whole = PolygonSet::of(&Shape { rings: vec![ring], rule }, 0.01);
            let inner = whole.inset(0.2, 0.01);
            let edges: Vec<_> = whole.rings().collect();
            let zigzags = hatch_parallel(&inner, angle, 0.7, 3.5);
            for path in [zigzags, hatch_concentric(inner, 0.7, 0.01)].concat() {
                let samples = |&[a, b]: &[Point; 2]| [0.0, 0.3, 0.5, 0.8].map(|t| a.lerp(b, t));
                for p in path.points().array_windows().flat_map(samples) {
                    let winding = outline.winding(p);
                    prop_assert!(winding != 0 && (winding % 2 != 0 || !even_odd));
                    prop_assert!(stray(&[Path::at(p)], &edges, 1.0) >= 0.19);
                }
            }
        }
    }
}
