//! A laser's scan lines, dots and passes, read back from the G-code.

mod common;

use std::f64::consts::PI;

use common::{Folder, assert_near, assert_no_warnings, assert_warns, number, svg_page};
use orbiform::kurbo::{Line, Point, Shape};
use orbiform::{Device, Format, Recipe, WriteOptions};
use serde_json::Value;

const SQUARE: &str = r#"<path d="M10 10h80v80H10z"/>"#;
const ENGRAVE: &str = "optimize in.svg --set laser.cut=nothing -o out.gcode";

/// A straight move, as GRBL would make it.
struct Move {
    line: Line,
    burns: bool,
    /// The speed in mm/s, or `None` for a rapid move.
    speed: Option<f64>,
    /// Whether the head came to rest before it.
    starts_at_rest: bool,
}

impl Move {
    fn length(&self) -> f64 {
        self.line.length()
    }
}

/// Runs G-code, and checks that the beam is off on every rapid move and at the end.
fn run(code: &str) -> Vec<Move> {
    let mut moves = Vec::new();
    let mut head = Point::ZERO;
    let mut is_enabled = false;
    let mut power = 0.0;
    let mut speed = 0.0;
    let mut starts_at_rest = true;
    for line in code.lines().filter(|line| !line.starts_with('(')) {
        let start = head;
        for word in line.split(' ') {
            let value: f64 = word[1..].parse().unwrap();
            match (&word[..1], value) {
                ("X", _) => head.x = value,
                ("Y", _) => head.y = value,
                ("S", _) => power = value,
                ("F", _) => speed = value / 60.0,
                ("M", 3.0 | 4.0) => is_enabled = true,
                ("M", 5.0) => is_enabled = false,
                _ => {}
            }
        }
        starts_at_rest |= line.starts_with('M');
        let burns = is_enabled && power > 0.0;
        let is_rapid = line.starts_with("G0 ");
        assert!(!(is_rapid && burns), "the beam is on in {line}");
        if head != start {
            moves.push(Move {
                line: Line::new(start, head),
                burns,
                speed: (!is_rapid).then_some(speed),
                starts_at_rest: std::mem::take(&mut starts_at_rest),
            });
        }
    }
    assert!(!is_enabled, "the laser is left on");
    moves
}

fn folder_with(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder
}

fn engrave(body: &str, flags: &str) -> (Value, Vec<Move>) {
    let folder = folder_with(body);
    let summary = folder.json(&format!("{ENGRAVE} {flags}"));
    (summary, run(&folder.read("out.gcode")))
}

fn burnt_length(moves: &[Move]) -> f64 {
    let burns = moves.iter().filter(|step| step.burns);
    burns.map(Move::length).sum()
}

/// Times a job whose every run from rest to rest is straight, on the built-in `grbl-laser`.
fn seconds(moves: &[Move]) -> f64 {
    const ACCELERATION: f64 = 1000.0;
    const TRAVEL_SPEED: f64 = 100.0;
    let mut total = 0.0;
    for run in moves.chunk_by(|_, next| !next.starts_at_rest) {
        let length: f64 = run.iter().map(Move::length).sum();
        let speed = run[0].speed.unwrap_or(TRAVEL_SPEED);
        total += if length >= speed * speed / ACCELERATION {
            length / speed + speed / ACCELERATION
        } else {
            2.0 * (length / ACCELERATION).sqrt()
        };
    }
    total
}

#[test]
fn the_summary_is_that_of_the_g_code_whatever_else_is_written() {
    let body = r#"<circle cx="30" cy="30" r="12" /><path d="M44 20h3v30h-3zM80 25h9v9h-9z"/>"#;
    let area = PI * 144.0 + 90.0 + 81.0;
    for (flags, passes) in [
        ("--device grbl-laser", 1.0),
        ("--device grbl-laser --set style.pens.0.passes=3", 3.0),
        ("--device laser -o out.svg", 1.0),
        ("--style laser -o out.svg --no-optimize", 1.0),
    ] {
        let (summary, moves) = engrave(body, flags);
        assert_near(burnt_length(&moves), passes * area / 0.12, 0.005);
        assert_near(number(&summary["draw_mm"]), burnt_length(&moves), 1e-4);
        assert_near(number(&summary["plot_seconds"]), seconds(&moves), 1e-3);
        let burn_count = moves.iter().filter(|step| step.burns).count();
        assert_eq!(summary["paths"], burn_count, "{flags}");

        let first = moves.iter().position(|step| step.burns).unwrap();
        let last = moves.iter().rposition(|step| step.burns).unwrap();
        let between = moves[first..last].iter().filter(|step| !step.burns);
        let travel: f64 = between.map(Move::length).sum();
        assert_near(number(&summary["travel_mm"]), travel, 1e-3);
    }
}

#[test]
fn rows_run_both_ways_and_reach_their_speed_before_they_burn() {
    let (summary, moves) = engrave(SQUARE, "--device grbl-laser --set laser.interval=0.5");
    assert_no_warnings(&summary);
    let mut burns = Vec::new();
    for [before, burn, after] in moves.array_windows() {
        if burn.burns {
            // From rest to 50 mm/s at 1,000 mm/s² takes 1.25 mm.
            assert!(before.length() >= 1.25 && after.length() >= 1.25);
            assert_eq!([before.speed, after.speed], [Some(50.0); 2]);
            assert!(!burn.starts_at_rest && !after.starts_at_rest);
            burns.push(burn.line);
        }
    }
    assert_eq!(burns.len(), 160);
    for [row, next] in burns.array_windows() {
        assert_eq!((row.p0.x, row.p1.x), (next.p1.x, next.p0.x));
        assert_near(next.p0.y - row.p0.y, 0.5, 1e-9);
    }
}

#[test]
fn overlapping_and_abutting_fills_are_burnt_as_their_union() {
    let flags = "--device grbl-laser";
    let (_, whole) = engrave(SQUARE, flags);
    let pieces = r#"<path d="M10 10h80v40H10z"/><path d="M10 50h33v40H10z"/>
        <path d="M43 50h47v40H43z"/><circle cx="50" cy="50" r="20"/>"#;
    let (summary, moves) = engrave(pieces, flags);
    assert_eq!(summary["paths"], 667);
    assert_near(burnt_length(&moves), burnt_length(&whole), 1e-6);
}

#[test]
fn distant_islands_are_engraved_one_after_the_other() {
    let islands = r#"<path d="M5 40h5v12H5zM90 40h5v12h-5z"/>"#;
    let (_, moves) = engrave(islands, "--device grbl-laser");
    let crossings = moves.iter().filter(|step| {
        let bounds = step.line.bounding_box();
        bounds.x0 < 50.0 && bounds.x1 > 50.0
    });
    // The head goes over once, and comes home.
    assert_eq!(crossings.count(), 2);
}

#[test]
fn overscan_stays_on_the_bed() {
    let folder = folder_with(r#"<path d="M0.5 10h99v5h-99z"/>"#);
    let device = "version = 1\nformat = 'gcode'\nlaser = true\nsheets = [{ limits = [100, 100] }]";
    folder.write("small.toml", device);
    let summary = folder.json(&format!("{ENGRAVE} --device small.toml"));
    assert_warns(&summary, "overscan is shortened");
    for step in run(&folder.read("out.gcode")) {
        assert!((0.0..=100.0).contains(&step.line.p1.x));
    }
}

#[test]
fn a_device_with_its_own_commands_switches_the_beam_by_them() {
    let folder = folder_with(r#"<path d="M10 10h5v6h-5zM16 10h5v6h-5z"/>"#);
    let device = "version = 1\nformat = 'gcode'\nlaser = true\n\
        gcode = { down = 'M106 S{power}', up = 'M107' }";
    folder.write("fan.toml", device);
    let summary = folder.json(&format!("{ENGRAVE} --device fan.toml"));
    assert_warns(&summary, "no overscan");
    let code = folder.read("out.gcode");
    assert!(!code.contains(" S0"));
    let moves = run(&code.replace("M106", "M3").replace("M107", "M5"));
    assert_near(burnt_length(&moves), 500.0, 1e-6);
    assert_eq!(summary["paths"], 100);
}

#[test]
fn other_formats_keep_the_fill() {
    let folder = folder_with(SQUARE);
    folder.run(&format!("{ENGRAVE} --device grbl-laser -o both.svg"));
    assert_eq!(folder.svg_paths("both.svg").len(), 1);
    let summary = folder.json(
        "optimize in.svg --device laser --set laser.cut=nothing --set laser.interval=1 -o a.svg",
    );
    assert_near(number(&summary["draw_mm"]), 320.0, 1e-6);
    assert_warns(&summary, "only for G-code");
    let text = folder.run("optimize in.svg --device laser --set laser.cut=nothing -o a.svg");
    assert!(text.contains("engraving the fills takes longer"), "{text}");
}

#[test]
fn too_many_scan_lines_are_refused_and_lost_details_are_reported() {
    let bars: String = (0..900)
        .map(|i| format!("M{} 5h.05v90h-.05z", 5.0 + f64::from(i) / 10.0))
        .collect();
    folder_with(&format!(r#"<path d="{bars}"/>"#)).refuses(
        &format!("{ENGRAVE} --device grbl-laser --set laser.interval=0.01"),
        &["limit", "laser.interval"],
    );
    let thin = r#"<path d="M10 10h9v10h-9zM30 14.9h9v.2h-9z"/>"#;
    let (summary, _) = engrave(thin, "--device grbl-laser --set laser.interval=1");
    assert_warns(&summary, "1 thin detail");
}

#[test]
fn the_library_engraves_as_the_command_line_does() {
    let folder = Folder::new();
    let summary = folder.json(
        "render lace-panel --set laser.cut=nothing --set laser.interval=2 -o a.gcode -o a.svg",
    );
    let drawing = Recipe::open(folder.path("a.svg"))
        .unwrap()
        .render()
        .unwrap();
    let mut code = Vec::new();
    let options = WriteOptions::default();
    drawing.write(Format::Gcode, &options, &mut code).unwrap();
    assert!(code == folder.read_bytes("a.gcode"));
    let stats = drawing.stats(&Device::open("grbl-laser").unwrap());
    assert_eq!(stats.draw_mm, number(&summary["draw_mm"]));
    assert_eq!(stats.plot_seconds, number(&summary["plot_seconds"]));
}

#[test]
fn dots_are_moves_that_stay_on_the_page() {
    let dots = r#"<path d="M0 20h0M50 20h0M50 20h0M100 20h0" stroke="blue" stroke-width="0.1"
        stroke-linecap="round"/>"#;
    for flags in ["", "--no-optimize"] {
        let folder = folder_with(dots);
        let summary = folder.json(&format!("{ENGRAVE} --device grbl-laser -o out.svg {flags}"));
        let moves = run(&folder.read("out.gcode"));
        assert_near(burnt_length(&moves), 0.3, 1e-6);
        assert_near(number(&summary["draw_mm"]), 0.3, 1e-6);
        for step in moves {
            assert!((0.0..=100.0).contains(&step.line.p1.x));
        }
        for path in folder.svg_paths("out.svg") {
            assert_near(path.bounding_box().width(), 0.1, 1e-3);
        }
    }
}

#[test]
fn no_line_is_scored_twice() {
    // The second line is the first again, and the third runs beside it for 1 mm.
    let lines = r#"<g fill="none" stroke="blue" stroke-width="0.1"><path d="M10 30H60"/>
        <path d="M60 30H10"/><path d="M20 20v9.98h1V20"/></g>"#;
    for flags in ["", "--no-optimize", "--set plot.merge_overlaps=false"] {
        let (_, moves) = engrave(lines, &format!("--device grbl-laser {flags}"));
        assert_near(burnt_length(&moves), 50.0 + 2.0 * 9.98, 1e-3);
    }
}

#[test]
fn passes_of_a_line_count_in_the_summary() {
    let line = r#"<path d="M10 30H60" stroke="blue" stroke-width="0.1"/>"#;
    let (summary, moves) = engrave(line, "--device grbl-laser --set style.pens.1.passes=3");
    assert_eq!(summary["paths"], 3);
    assert_near(number(&summary["draw_mm"]), 150.0, 1e-6);
    assert_near(number(&summary["travel_mm"]), 100.0, 1e-6);
    assert_near(number(&summary["plot_seconds"]), seconds(&moves), 1e-3);
}
