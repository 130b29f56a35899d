//! What holds for every plot, tried on random drawings with spurs, near-tangent rings and partly
//! shared lines.

mod common;

use std::f64::consts::TAU;

use common::pen_plots::{Stroke, read_svg};
use common::plot_checks::{assert_same_ink, assert_summary_is_that_of_file};
use common::{Folder, assert_near, names_in, number, svg_page};
use orbiform::kurbo::{Affine, Point, Vec2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

/// Makes a line with spurs that go out and back.
fn spurred_line() -> impl Strategy<Value = Vec<Stroke>> {
    prop::collection::vec((0.5..3.0, -4.0..4.0), 1..8).prop_map(|spurs| {
        let mut base = Point::ZERO;
        let mut line = vec![base];
        for (step, height) in spurs {
            base.x += step;
            line.extend([base, base + (0.0, height), base]);
        }
        vec![line]
    })
}

/// Makes two rings that touch or nearly do, one inside the other or beside it.
fn tangent_rings() -> impl Strategy<Value = Vec<Stroke>> {
    let sizes = (2.0..9.0, 0.3..0.7, -0.04..0.04, any::<bool>(), 12..90u32);
    sizes.prop_map(
        |(radius, ratio, gap, is_inside, sides): (f64, f64, f64, _, _)| {
            let ring = |centre: f64, radius: f64| -> Stroke {
                let spoke =
                    |side| Vec2::from_angle(TAU * f64::from(side % sides) / f64::from(sides));
                let corner = |side| Point::new(centre, 0.0) + radius * spoke(side);
                (0..=sides).map(corner).collect()
            };
            let small = ratio * radius;
            let offset = if is_inside { -small } else { small };
            vec![ring(0.0, radius), ring(radius + offset + gap, small)]
        },
    )
}

/// Makes a straight line, and a zigzag that runs along it for stretches of the given lengths.
fn shared_lines(lengths: Vec<f64>) -> Vec<Stroke> {
    let mut x = 0.0;
    let mut zigzag = vec![Point::new(x, 1.0)];
    for length in lengths {
        zigzag.push(Point::new(x + 0.5, 0.0));
        zigzag.push(Point::new(x + 0.5 + length, 0.0));
        x += length + 1.0;
        zigzag.push(Point::new(x, 1.0));
    }
    vec![
        vec![Point::new(-1.0, 0.0), Point::new(x + 1.0, 0.0)],
        zigzag,
    ]
}

/// Makes some of the edges of a small grid, each as a path of its own.
fn grid_edges() -> impl Strategy<Value = Vec<Stroke>> {
    let edges = prop::collection::vec((0..4u8, 0..4u8, any::<bool>()), 3..24);
    (edges, 0.5..4.0).prop_map(|(edges, side): (_, f64)| {
        let node = |x: u8, y: u8| Point::new(side * f64::from(x), side * f64::from(y));
        let edge = |(x, y, is_level): (u8, u8, bool)| {
            vec![
                node(x, y),
                node(x + u8::from(is_level), y + u8::from(!is_level)),
            ]
        };
        edges.into_iter().map(edge).collect()
    })
}

/// Makes a figure in which nothing is doubled for as much as 10 mm.
fn figure() -> impl Strategy<Value = Vec<Stroke>> {
    prop_oneof![
        spurred_line(),
        tangent_rings(),
        prop::collection::vec(0.2..5.0, 1..5).prop_map(shared_lines),
        grid_edges(),
    ]
}

/// Scatters figures over the middle of the page, in one layer or two.
fn layers() -> impl Strategy<Value = Vec<Vec<Stroke>>> {
    let placed = (figure(), 30.0..70.0, 30.0..70.0, 0.0..TAU).prop_map(|(figure, x, y, angle)| {
        let place = Affine::translate((x, y)) * Affine::rotate(angle);
        let moved = |stroke: Stroke| stroke.into_iter().map(|point| place * point).collect();
        figure.into_iter().map(moved).collect::<Vec<Stroke>>()
    });
    let layer = prop::collection::vec(placed, 1..5).prop_map(|figures| figures.concat());
    prop::collection::vec(layer, 1..3)
}

/// Returns a folder in which `in.svg` has these layers.
fn folder_with(layers: &[Vec<Stroke>]) -> Folder {
    let mut body = String::new();
    for (strokes, colour) in layers.iter().zip(["black", "red"]) {
        body += &format!(r#"<g fill="none" stroke="{colour}" stroke-width="0.3">"#);
        for stroke in strokes {
            let pair = |point: &Point| format!("{:.3},{:.3}", point.x, point.y);
            let points: Vec<String> = stroke.iter().map(pair).collect();
            body += &format!(r#"<polyline points="{}"/>"#, points.join(" "));
        }
        body += "</g>";
    }
    let folder = Folder::new();
    folder.write("in.svg", svg_page(&body));
    folder
}

fn seconds_gained(summary: &Value) -> f64 {
    number(&summary["before"]["plot_seconds"]) - number(&summary["plot_seconds"])
}

fn config() -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(32, |text| text.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_summary_is_that_of_the_written_file(layers in layers()) {
        let folder = folder_with(&layers);
        for format in ["svg", "hpgl", "gcode"] {
            assert_summary_is_that_of_file(&folder, "optimize in.svg", format, 0.0);
        }
    }

    #[test]
    fn no_ink_moves_and_no_plot_gets_slower(
        layers in layers(),
        keep_direction: bool,
        order: bool,
    ) {
        let folder = folder_with(&layers);
        let keys = format!("--set plot.keep_direction={keep_direction} --set plot.order={order}");
        for device in ["axidraw", "hpgl", "grbl-plotter"] {
            let summary = folder.json(&format!("optimize in.svg --device {device} {keys} -o a.svg"));
            prop_assert!(seconds_gained(&summary) >= -0.001, "{summary}");
            assert_same_ink(&layers, &read_svg(&folder.read("a.svg")));
        }
    }

    #[test]
    fn a_long_doubled_line_is_drawn_once_for_one_lift_at_most(
        lengths in prop::collection::vec(prop_oneof![0.2..9.0, 10.0..20.0], 1..5),
    ) {
        let mut strokes = shared_lines(lengths.clone());
        for point in strokes.iter_mut().flatten() {
            *point += Vec2::new(5.0, 50.0);
        }
        let layers = [strokes];
        let folder = folder_with(&layers);
        let summary = folder.json("optimize in.svg -o a.svg");
        assert_same_ink(&layers, &read_svg(&folder.read("a.svg")));

        let long: Vec<f64> = lengths.into_iter().filter(|&length| length >= 10.0).collect();
        let removed = number(&summary["removed"]["overlap_mm"]);
        prop_assert!(removed >= long.iter().sum::<f64>() - 0.01, "{summary}");
        prop_assert!(number(&summary["paths"]) <= 2.0 + long.len() as f64);
        // An AxiDraw lifts and lowers its pen in 0.276 s, and hops 10 mm sooner than it draws them.
        prop_assert!(seconds_gained(&summary) >= -0.276 * long.len() as f64 - 0.001, "{summary}");
    }

    #[test]
    fn optimising_our_own_output_changes_no_ink_or_label(layers in layers()) {
        let folder = folder_with(&layers);
        let once = folder.json("optimize in.svg -o once.svg");
        let twice = folder.json("optimize once.svg -o twice.svg");
        assert_same_ink(&read_svg(&folder.read("once.svg")), &read_svg(&folder.read("twice.svg")));
        prop_assert_eq!(names_in(&once["layers"]), names_in(&twice["layers"]));
        prop_assert!(seconds_gained(&twice) >= -0.001, "{twice}");
    }

    #[test]
    fn optimising_our_own_cuts_adds_no_second_kerf(radius in 5.0..20.0f64, kerf in 0.1..0.5f64) {
        let folder = Folder::new();
        let disc = format!(r#"<circle cx="50" cy="50" r="{radius}" fill="none" stroke="red"/>"#);
        folder.write("in.svg", svg_page(&disc));
        let flags = format!("--device laser --set laser.kerf={kerf}mm");
        let once = folder.json(&format!("optimize in.svg {flags} -o once.svg"));
        let twice = folder.json(&format!("optimize once.svg {flags} -o twice.svg"));
        for summary in [&once, &twice] {
            assert_near(number(&summary["draw_mm"]), TAU * (radius + kerf / 2.0), 0.002);
        }
        prop_assert_eq!(names_in(&once["layers"]), names_in(&twice["layers"]));
    }
}
