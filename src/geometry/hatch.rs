//! Lines that shade a region.
//!
//! lyon's hatcher works in f32, and does not say which edge a line ends on, which joining into zigzags needs.

use kurbo::Point;

use super::{Path, Region, bounds_of, distance, turn};

/// Where a hatch line meets the region's edge.
#[derive(Clone, Copy)]
struct Crossing {
    row: i64,
    x: f64,
    ring: usize,
    /// The ring's segment that it lies on.
    segment: usize,
    /// The crossings before and after it along the ring.
    beside: [usize; 2],
    /// The other end of its line.
    across: usize,
}

/// Lines `spacing` apart, at `angle` radians from X toward Y, centred on the region. A line goes on into the next along
/// the region's edge, where that way is no longer than `longest_join`.
pub(crate) fn parallel(region: &Region, angle: f64, spacing: f64, longest_join: f64) -> Vec<Path> {
    let to_page = turn(angle);
    let mut rings: Vec<Path> = region.rings().collect();
    rings
        .iter_mut()
        .for_each(|ring| ring.transform(to_page.inverse()));
    let Some(bounds) = bounds_of(rings.iter().flat_map(Path::points).copied()) else {
        return Vec::new();
    };
    let first =
        bounds.center().y - ((bounds.height() / spacing - 1e-3).max(0.0)).floor() * spacing / 2.0;
    let height = |row: i64| first + row as f64 * spacing;

    let mut crossings: Vec<Crossing> = Vec::new();
    for (ring, path) in rings.iter().enumerate() {
        let start = crossings.len();
        for (segment, ends) in path.points().windows(2).enumerate() {
            // Each point is above or below a row once and for all, so every row is crossed an even number of times.
            let [from, to] = [ends[0], ends[1]].map(|p| ((p.y - first) / spacing).ceil() as i64);
            for step in 0..(to - from).abs() {
                let row = if to > from {
                    from + step
                } else {
                    from - 1 - step
                };
                let share = ((height(row) - ends[0].y) / (ends[1].y - ends[0].y)).clamp(0.0, 1.0);
                let i = crossings.len();
                crossings.push(Crossing {
                    row,
                    x: ends[0].lerp(ends[1], share).x,
                    ring,
                    segment,
                    beside: [i.max(1) - 1, i + 1],
                    across: i,
                });
            }
        }
        if let Some(last) = crossings.len().checked_sub(1).filter(|&last| last > start) {
            (crossings[start].beside[0], crossings[last].beside[1]) = (last, start);
        }
    }
    let mut sorted: Vec<usize> = (0..crossings.len()).collect();
    sorted.sort_by(|&a, &b| {
        crossings[a]
            .row
            .cmp(&crossings[b].row)
            .then(crossings[a].x.total_cmp(&crossings[b].x))
    });
    for pair in sorted.chunks_exact(2) {
        (crossings[pair[0]].across, crossings[pair[1]].across) = (pair[1], pair[0]);
    }

    let point = |i: usize| Point::new(crossings[i].x, height(crossings[i].row));
    // The edge from one crossing to the one beside it, if that is on the next row and near.
    let onward = |from: usize, side: usize| {
        let (here, next) = (crossings[from], crossings[from].beside[side]);
        let corners = rings[here.ring].points();
        let count = corners.len() - 1;
        let (earlier, later) = if side == 1 {
            (here, crossings[next])
        } else {
            (crossings[next], here)
        };
        let between = (1..=(later.segment + count - earlier.segment) % count)
            .map(|i| corners[(earlier.segment + i) % count]);
        let mut way: Vec<Point> = (crossings[next].row == here.row + 1)
            .then_some(between)?
            .collect();
        if side == 0 {
            way.reverse();
        }
        way.push(point(next));
        let length = way
            .iter()
            .fold((0.0, point(from)), |(sum, at), &p| {
                (sum + distance(at, p), p)
            })
            .0;
        (length <= longest_join).then_some((next, way))
    };
    let mut drawn = vec![false; crossings.len()];
    let mut paths = Vec::new();
    for start in sorted {
        let mut next = (!drawn[start]).then(|| (start, Vec::new()));
        let mut path = Path::at(point(start));
        while let Some((entry, way)) = next {
            let exit = crossings[entry].across;
            (drawn[entry], drawn[exit]) = (true, true);
            way.into_iter()
                .chain([point(exit)])
                .for_each(|p| path.line_to(p));
            next = (0..2)
                .filter(|&side| !drawn[crossings[exit].beside[side]])
                .find_map(|side| onward(exit, side));
        }
        if !path.is_dot() {
            path.transform(to_page);
            paths.push(path);
        }
    }
    paths
}

/// The region's edge, and that edge moved inward by `spacing` again and again.
pub(crate) fn concentric(region: Region, spacing: f64, tolerance: f64) -> Vec<Path> {
    let insets = std::iter::successors(Some(region), |outer| Some(outer.inset(spacing, tolerance)));
    insets
        .take_while(|region| !region.is_empty())
        .flat_map(|region| region.rings().collect::<Vec<_>>())
        .collect()
}

#[cfg(test)]
mod tests {
    use kurbo::{BezPath, Shape as _};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded, stray};
    use crate::geometry::{FillRule, Shape};

    fn region(data: &str) -> Region {
        Region::of(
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
        let (lines, zigzag) = (
            parallel(&rectangle, 0.0, 1.0, 0.0),
            parallel(&rectangle, 0.0, 1.0, 5.0),
        );
        assert_eq!((lines.len(), zigzag.len()), (10, 1));
        assert!((length(&lines) - 200.0).abs() < 1e-3 && (length(&zigzag) - 209.0).abs() < 1e-3);
    }

    #[test]
    fn the_length_is_the_area_over_the_spacing_and_holes_are_left_out() {
        let frame = region("M0 0H40V40H0Z M10 10H30V30H10Z");
        assert!((length(&parallel(&frame, 0.6, 0.25, 0.0)) - 4800.0).abs() < 5.0);
        // Squares of side 9, 7, 5, 3 and 1.
        assert!((length(&concentric(region("M0 0H9V9H0Z"), 1.0, 0.01)) - 100.0).abs() < 1e-3);
    }

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn every_line_stays_inside_by_the_inset(corners in points(12.0, 3..9), angle in 0.0..3.2f64, even_odd: bool) {
            let mut ring = Path::through(corners);
            ring.line_to(ring.start());
            let outline = ring.to_bezpath();
            let rule = if even_odd { FillRule::EvenOdd } else { FillRule::NonZero };
            let whole = Region::of(&Shape { rings: vec![ring], rule }, 0.01);
            let (inner, edges) = (whole.inset(0.2, 0.01), whole.rings().collect::<Vec<_>>());
            for path in [parallel(&inner, angle, 0.7, 3.5), concentric(inner, 0.7, 0.01)].concat() {
                for p in path.points().windows(2).flat_map(|ends| [0.0, 0.3, 0.5, 0.8].map(|t| ends[0].lerp(ends[1], t))) {
                    let winding = outline.winding(p);
                    prop_assert!(winding != 0 && (winding % 2 != 0 || !even_odd));
                    prop_assert!(stray(&[Path::at(p)], &edges, 1.0) >= 0.19);
                }
            }
        }
    }
}
