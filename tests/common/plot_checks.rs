//! Checks a pen plotter's file against its summary, and against another drawing.

use std::collections::HashMap;

use orbiform::kurbo::{Line, ParamCurveNearest, Point, Rect};
use serde_json::Value;

use super::pen_plots::{Motion, Stroke, read_gcode, read_hpgl, read_svg, stroke_length};
use super::toolpaths::points_along;
use super::{Folder, assert_near, number};

/// This is the default of `plot.tolerance`, with room for a file's rounding.
const TOLERANCE: f64 = 0.052;

const DRAWING: Motion = Motion {
    speed: 40.0,
    acceleration: 600.0,
    cornering: 0.05,
};
const TRAVEL: Motion = Motion {
    speed: 120.0,
    acceleration: 900.0,
    cornering: 0.0,
};
const LIFT_AND_LOWER_SECONDS: f64 = 0.35;

/// Returns a device file with the motion above.
fn device(format: &str) -> String {
    format!(
        r#"format = "{format}"
turn = false
gcode = {{ down = "G1 Z0 F1000", up = "G0 Z3", change = "M0" }}
[motion]
draw_speed = 40
draw_acceleration = 600
travel_speed = 120
travel_acceleration = 900
cornering = "0.05mm"
lower_seconds = 0.2
lift_seconds = 0.15"#
    )
}

fn lines_of(strokes: &[Stroke]) -> impl Iterator<Item = Line> {
    let pairs = strokes.iter().flat_map(|stroke| stroke.windows(2));
    pairs.map(|ends| Line::new(ends[0], ends[1]))
}

/// Returns the square of a millimetre grid in which a point lies.
fn square_of(point: Point) -> (i32, i32) {
    (point.x.floor() as i32, point.y.floor() as i32)
}

/// Lists for each square of that grid the lines that may pass within the tolerance of it.
fn lines_by_square(strokes: &[Stroke]) -> HashMap<(i32, i32), Vec<Line>> {
    let mut squares: HashMap<_, Vec<Line>> = HashMap::new();
    for line in lines_of(strokes) {
        let reach = Rect::from_points(line.p0, line.p1).inset(TOLERANCE);
        let (left, top) = square_of(reach.origin());
        let (right, bottom) = square_of(Point::new(reach.x1, reach.y1));
        for x in left..=right {
            for y in top..=bottom {
                squares.entry((x, y)).or_default().push(line);
            }
        }
    }
    squares
}

/// Asserts that each layer's ink is within the tolerance of the other drawing's, both ways.
#[track_caller]
pub fn assert_same_ink(first: &[Vec<Stroke>], second: &[Vec<Stroke>]) {
    assert_eq!(first.len(), second.len());
    for (ink, other) in first.iter().zip(second).chain(second.iter().zip(first)) {
        let squares = lines_by_square(other);
        for point in lines_of(ink).flat_map(|line| points_along(line, 0.1)) {
            let mut nearby = squares.get(&square_of(point)).into_iter().flatten();
            let is_near = |line: &Line| line.nearest(point, 1e-9).distance_sq <= TOLERANCE.powi(2);
            assert!(nearby.any(is_near), "no ink is near {point}");
        }
    }
}

/// Times strokes that the pen draws in one trip from `home` and back.
fn trip_seconds(strokes: &[Stroke], home: Point) -> f64 {
    let mut pen = home;
    let mut seconds = 0.0;
    for stroke in strokes {
        seconds += TRAVEL.seconds(&[pen, stroke[0]]);
        seconds += LIFT_AND_LOWER_SECONDS + DRAWING.seconds(stroke);
        pen = stroke[stroke.len() - 1];
    }
    seconds + TRAVEL.seconds(&[pen, home])
}

/// Asserts that a summary has the lifts and lengths of what was read from a file.
#[track_caller]
fn assert_summarises(summary: &Value, layers: &[Vec<Stroke>], step: f64) {
    let strokes = layers.concat();
    assert_eq!(summary["paths"], strokes.len());
    let drawn: f64 = strokes.iter().map(|stroke| stroke_length(stroke)).sum();
    let hops = layers.iter().flat_map(|layer| layer.windows(2));
    let hop_length = |pair: &[Stroke]| pair[0].last().unwrap().distance(pair[1][0]);
    let travel: f64 = hops.map(hop_length).sum();
    // Rounding to the machine's step changes each move's length by about that much, either way.
    let slack = |moves: usize| 0.002 + 2.0 * step * (moves as f64).sqrt();
    let moves = lines_of(&strokes).count();
    let draw_error = (number(&summary["draw_mm"]) - drawn).abs();
    assert!(
        draw_error <= slack(moves) + 0.002 * drawn,
        "{drawn} mm are drawn: {summary}"
    );
    let travel_error = (number(&summary["travel_mm"]) - travel).abs();
    assert!(
        travel_error <= slack(strokes.len()),
        "{travel} mm are travelled: {summary}"
    );
}

/// Runs a command for a plotter that reads `format`, and asserts that the lifts, lengths and time
/// in its summary are those of the file. The time may differ by the share `time_slack` more.
pub fn assert_summary_is_that_of_file(
    folder: &Folder,
    command: &str,
    format: &str,
    time_slack: f64,
) {
    folder.write("device.toml", device(format));
    let name = format!("out.{format}");
    let summary = folder.json(&format!("{command} --device device.toml -o {name}"));
    let text = folder.read(&name);
    let by_layer = |layers: &[Vec<Stroke>], home: Point| -> f64 {
        layers.iter().map(|layer| trip_seconds(layer, home)).sum()
    };
    let estimate = number(&summary["plot_seconds"]);
    if format == "svg" {
        let written = read_svg(&text);
        assert_summarises(&summary, &written, 0.001);
        assert_near(
            estimate,
            by_layer(&written, Point::ZERO),
            0.002 + time_slack,
        );
    } else if format == "hpgl" {
        let written = read_hpgl(&text);
        assert_summarises(&summary, &written, 0.025);
        // Y points up, and rounding to whole units bends the corners a little.
        let home = Point::new(0.0, number(&summary["page_mm"][1]));
        assert_near(estimate, by_layer(&written, home), 0.02 + time_slack);
    } else {
        let written = read_gcode(&text);
        assert_summarises(&summary, &written, 0.001);
        assert_near(
            estimate,
            trip_seconds(&written.concat(), Point::ZERO),
            0.01 + time_slack,
        );
    }
}
