//! Tests of the optimiser as a whole.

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
    for i in 1..paths.len() {
        paths.swap(i, random.below(i + 1));
    }
    paths
}

/// Makes points of a small lattice, one in four of which is a little off it.
fn lattice_point() -> impl Strategy<Value = Point> {
    (0..4, 0..3, 0..4, 0.0..0.06f64, 0.0..0.06f64).prop_map(|(x, y, die, dx, dy)| {
        let offset = if die == 0 { (dx, dy) } else { (0.0, 0.0) };
        Point::new(f64::from(x), f64::from(y)) + offset
    })
}

/// Makes lines, curves, loops and dots between lattice points, so that many touch and overlap.
fn overlapping_paths() -> impl Strategy<Value = Vec<Path>> {
    let steps = prop::collection::vec((lattice_point(), 0..5), 1..6);
    let path = (steps, any::<bool>()).prop_map(|(steps, closed)| {
        let mut path = Path::at(steps[0].0);
        for &(to, die) in &steps[1..] {
            if die == 0 {
                let handle = path.end().midpoint(to) + (0.3, 0.2);
                path.curve_to(handle, handle, to);
            } else {
                path.line_to(to);
            }
        }
        path.line_to(if closed { path.start() } else { path.end() });
        path
    });
    prop::collection::vec(path, 1..12)
}

/// Finds the least travel by trying every order, and every direction that is allowed.
fn least_travel(pen: Option<Point>, paths: &[Path], keep_direction: bool) -> f64 {
    if paths.is_empty() {
        return 0.0;
    }
    let mut least = f64::INFINITY;
    for (i, path) in paths.iter().enumerate() {
        let mut others = paths.to_vec();
        others.remove(i);
        let travel = |entry: Point, exit: Point| {
            let hop = pen.map_or(0.0, |pen| pen.distance(entry));
            hop + least_travel(Some(exit), &others, keep_direction)
        };
        least = least.min(travel(path.start(), path.end()));
        if !keep_direction {
            least = least.min(travel(path.end(), path.start()));
        }
    }
    least
}

proptest! {
    #![proptest_config(seeded(96))]
    #[test]
    fn no_ink_is_lost_or_invented(before in overlapping_paths(), keep_direction: bool) {
        let drawing = optimized(before.clone(), |settings| {
            settings.keep_direction = keep_direction;
            settings.effort = 0.2;
        });
        let after = &drawing.layers[0].paths;
        prop_assert!(stray(&before, after, 0.05) <= 0.0503);
        prop_assert!(stray(after, &before, 0.05) <= 0.0503);
    }

    #[test]
    fn a_few_strokes_get_the_best_of_all_orders(
        ends in points(100.0, 12..13),
        keep_direction: bool,
    ) {
        let paths: Vec<Path> = ends.chunks(2).map(|ends| Path::through(ends.into())).collect();
        let drawing = optimized(paths.clone(), |settings| settings.keep_direction = keep_direction);
        let least = least_travel(None, &paths, keep_direction);
        // The order given stays if it is quicker with the trips from home and back.
        let is_as_given = drawing.layers[0].paths == paths;
        prop_assert!(is_as_given || stats(&drawing).travel_mm <= least + 1e-3);
        if keep_direction {
            prop_assert!(drawing.layers[0].paths.iter().all(|path| paths.contains(path)));
        }
    }
}

#[test]
fn a_grid_of_dots_is_ordered_almost_perfectly_also_in_blocks() {
    for (side, slack) in [(30, 1.02), (170, 1.06)] {
        let dots = (0..side * side)
            .map(|i| Path::at(Point::new(f64::from(i % side), f64::from(i / side))));
        let stats = stats(&optimized(shuffled(dots.collect()), |settings| {
            settings.effort = 0.3
        }));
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
    assert!(stats(&drawing).travel_mm < 19.2);
    for ring in &drawing.layers[0].paths {
        assert!(ring.is_closed() && ring.has_curves());
    }

    let mut beside_a_square = [
        paths_of(Rect::new(0.0, 0.0, 100.0, 100.0)),
        svg("M101 50 H120"),
    ]
    .concat();
    beside_a_square[0].start_at(2);
    assert_eq!(stats(&optimized(beside_a_square, |_| {})).travel_mm, 1.0);
}

#[test]
fn each_step_can_be_turned_off() {
    let paths = svg("M0 0 H1 H2 M9 9 H8 M2 0 V1 M9 9 H8 M5 5 H5 M5 5 H5");
    let nothing = |settings: &mut PlotSettings| {
        settings.thin_dots = false;
        settings.merge_overlaps = false;
        settings.join = false;
        settings.simplify = false;
        settings.order = false;
    };
    assert_eq!(optimized(paths.clone(), nothing).layers[0].paths, paths);
    let all = stats(&optimized(paths, |_| {}));
    assert_eq!(all.paths, 3);
    assert_eq!(all.points, 6);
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

    let limited = optimized(wheel, |settings| settings.max_passes = Some(5));
    let passes = |spot: Point| {
        let near = |path: &&Path| stray(&[Path::at(spot)], std::slice::from_ref(path), 1.0) < 0.02;
        limited.layers[0].paths.iter().filter(near).count()
    };
    assert_eq!(passes(centre), 5);
    assert!((0..60).all(|i| passes(centre + spoke(7 * i) * f64::from(i) / 2000.0) <= 5));
    // Spokes are a pen's width apart from 6.4 mm out, and there all of them are whole.
    assert!(limited.warnings().is_empty());
    assert!(stats(&limited).draw_mm > 200.0 * (100.0 - 2.0 * 6.4));
}

#[test]
fn a_layer_splits_between_paths_and_cuts_only_what_is_too_long() {
    let drawing = optimized(
        svg("M0 0 H40 M0 1 H40 M0 2 H40 M0 3 H150 V103"),
        |settings| {
            settings.split = Some(100.0);
            settings.order = false;
        },
    );
    let layers = stats(&drawing).layers;
    assert_eq!(
        layers.iter().map(|layer| layer.draw_mm).collect::<Vec<_>>(),
        [80.0, 40.0, 100.0, 100.0, 50.0]
    );
    assert_eq!(layers[1].name, "2 black, part 2 of 5");
}
