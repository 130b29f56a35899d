//! The optimiser as a whole.

use kurbo::{BezPath, Circle, Point, Rect};
use proptest::prelude::*;

use super::*;
use crate::device::Device;
use crate::drawing::{Colour, Page, Pen};
use crate::geometry::Path;
use crate::geometry::testing::{points, seeded, stray};
use crate::random::Random;

fn optimized(paths: Vec<Path>, change: impl FnOnce(&mut PlotSettings)) -> Drawing {
    let mut drawing = Drawing::new(Page::new(200.0, 200.0).unwrap());
    drawing
        .add_layer(Pen::new("black", Colour::BLACK, 0.1))
        .paths = paths;
    let mut settings = PlotSettings::default();
    change(&mut settings);
    drawing.optimize(&settings).unwrap();
    drawing
}

fn stats(drawing: &Drawing) -> Stats {
    drawing.stats(&Device::default())
}

fn paths_of(shape: impl kurbo::Shape) -> Vec<Path> {
    Path::from_elements(shape.path_elements(1e-4))
}

fn svg(data: &str) -> Vec<Path> {
    Path::from_elements(BezPath::from_svg(data).unwrap())
}

fn shuffled(mut paths: Vec<Path>) -> Vec<Path> {
    let mut random = Random::new(3, 0);
    (1..paths.len()).for_each(|i| paths.swap(i, random.below(i + 1)));
    paths
}

/// Lines, curves, loops and dots between the points of a small lattice, a little off it: many touch and overlap.
fn tangle() -> impl Strategy<Value = Vec<Path>> {
    let node = (0..4, 0..3, 0..4, 0.0..0.06f64, 0.0..0.06f64).prop_map(|(x, y, exact, dx, dy)| {
        Point::new(f64::from(x), f64::from(y)) + if exact > 0 { (0.0, 0.0) } else { (dx, dy) }
    });
    let path =
        (prop::collection::vec((node, 0..5), 1..6), any::<bool>()).prop_map(|(steps, closed)| {
            let mut path = Path::at(steps[0].0);
            for &(to, kind) in &steps[1..] {
                let bulge = path.end().midpoint(to) + (0.3, 0.2);
                if kind == 0 {
                    path.curve_to(bulge, bulge, to)
                } else {
                    path.line_to(to)
                }
            }
            path.line_to(if closed { path.start() } else { path.end() });
            path
        });
    prop::collection::vec(path, 1..12)
}

proptest! {
    #![proptest_config(seeded(96))]
    #[test]
    fn no_ink_is_lost_or_invented(before in tangle(), keep_direction: bool) {
        let after = optimized(before.clone(), |it| (it.keep_direction, it.effort) = (keep_direction, 0.2)).layers.remove(0).paths;
        prop_assert!(stray(&before, &after, 0.05) <= 0.0503);
        prop_assert!(stray(&after, &before, 0.05) <= 0.0503);
    }

    #[test]
    fn a_few_strokes_get_the_best_of_all_orders(ends in points(100.0, 12..13), keep_direction: bool) {
        let paths: Vec<Path> = ends.chunks(2).map(|ends| Path::through(ends.into())).collect();
        fn shortest(at: Option<Point>, left: &[Path], directed: bool) -> f64 {
            let ways = (0..left.len()).flat_map(|i| [(i, left[i].start(), left[i].end()), (i, left[i].end(), left[i].start())]);
            let lengths = ways.step_by(1 + usize::from(directed)).map(|(i, from, to)| {
                at.map_or(0.0, |at| at.distance(from)) + shortest(Some(to), &[&left[..i], &left[i + 1..]].concat(), directed)
            });
            lengths.reduce(f64::min).unwrap_or(0.0)
        }
        let drawing = optimized(paths.clone(), |it| it.keep_direction = keep_direction);
        prop_assert!(stats(&drawing).travel_mm <= shortest(None, &paths, keep_direction) + 1e-3);
        prop_assert!(!keep_direction || drawing.layers[0].paths.iter().all(|path| paths.contains(path)));
    }
}

#[test]
fn a_grid_of_dots_is_ordered_almost_perfectly_also_in_blocks() {
    for (side, slack) in [(30, 1.02), (170, 1.06)] {
        let dots = (0..side * side)
            .map(|i| Path::at(Point::new(f64::from(i % side), f64::from(i / side))));
        let stats = stats(&optimized(shuffled(dots.collect()), |it| it.effort = 0.3));
        assert_eq!(stats.paths, (side * side) as usize);
        assert!(
            stats.travel_mm <= f64::from(side * side - 1) * slack,
            "{}",
            stats.travel_mm
        );
    }
}

#[test]
fn loops_are_entered_anywhere() {
    let rings = (1..=20).flat_map(|i| {
        let mut ring = paths_of(Circle::new((100.0, 100.0), f64::from(i)));
        ring[0].start_at(i as usize % 4);
        ring
    });
    let drawing = optimized(shuffled(rings.collect()), |_| {});
    assert!(
        stats(&drawing).travel_mm < 19.2
            && drawing.layers[0]
                .paths
                .iter()
                .all(|it| it.is_closed() && it.has_curves())
    );
    let beside_a_square = [
        paths_of(Rect::new(0.0, 0.0, 100.0, 100.0)),
        svg("M101 50 H120"),
    ]
    .concat();
    assert_eq!(stats(&optimized(beside_a_square, |_| {})).travel_mm, 1.0);
}

#[test]
fn each_step_can_be_turned_off() {
    let paths = svg("M0 0 H1 H2 M9 9 H8 M2 0 V1 M9 9 H8 M5 5 H5 M5 5 H5");
    let nothing = |it: &mut PlotSettings| {
        (
            it.thin_dots,
            it.merge_overlaps,
            it.join,
            it.simplify,
            it.order,
        ) = Default::default();
    };
    assert_eq!(optimized(paths.clone(), nothing).layers[0].paths, paths);
    let all = stats(&optimized(paths, |_| {}));
    assert_eq!((all.paths, all.points), (3, 6));
}

#[test]
fn a_pile_up_is_warned_of_or_left_out() {
    let spoke =
        |i: i32| kurbo::Vec2::from_angle(f64::from(i) * std::f64::consts::PI / 200.0) * 50.0;
    let centre = Point::new(100.2, 80.2);
    let wheel: Vec<Path> = (0..200)
        .map(|i| Path::through(vec![centre - spoke(i), centre + spoke(i)]))
        .collect();
    assert!(optimized(wheel.clone(), |_| {}).warnings()[0].contains("(100, 80) mm"));

    let guarded = optimized(wheel, |it| it.max_passes = Some(5));
    let passes = |spot: Point| {
        let near = |path: &&Path| stray(&[Path::at(spot)], std::slice::from_ref(path), 1.0) < 0.02;
        guarded.layers[0].paths.iter().filter(near).count()
    };
    assert_eq!(passes(centre), 5);
    assert!((0..60).all(|i| passes(centre + spoke(7 * i) * f64::from(i) / 2000.0) <= 5));
    // Spokes are a pen's width apart from 6.4 mm out, and there all of them are whole.
    assert!(guarded.warnings().is_empty() && stats(&guarded).draw_mm > 200.0 * (100.0 - 2.0 * 6.4));
}

#[test]
fn a_layer_splits_between_paths_and_cuts_only_what_is_too_long() {
    let drawing = optimized(svg("M0 0 H40 M0 1 H40 M0 2 H40 M0 3 H150 V103"), |it| {
        (it.split, it.order) = (Some(100.0), false)
    });
    let layers = stats(&drawing).layers;
    assert_eq!(
        layers.iter().map(|layer| layer.draw_mm).collect::<Vec<_>>(),
        [80.0, 40.0, 100.0, 100.0, 50.0]
    );
    assert_eq!(layers[1].name, "2 black, part 2 of 5");
}
