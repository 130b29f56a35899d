//! Tests G-code's arcs, origin, parking and dialects, by reading the files back.

mod common;

use std::f64::consts::TAU;

use common::toolpaths::{Program, read_gcode, total_length};
use common::{Folder, assert_contains, assert_near, number, quoted, svg_page};
use orbiform::kurbo::{ParamCurveNearest, Point, Shape, Vec2};

/// A plotter whose commands the laser's reader understands, so that its strokes count as burns.
const PLOTTER: &str = "format = 'gcode'\n[gcode]\ndown = 'M3 S200'\nup = 'M5'\nchange = ''\n";
const TWO_PENS: &str = r#"<path d="M10 90h30" stroke="red"/><path d="M10 20h30" stroke="blue"/>"#;

fn folder_with(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder.write("arcs.toml", format!("{PLOTTER}arcs = true"));
    folder
}

fn count_moves(code: &str, commands: &[&str]) -> usize {
    let is_move = |line: &&str| commands.iter().any(|command| line.starts_with(command));
    code.lines().filter(is_move).count()
}

fn drawing_moves(code: &str) -> usize {
    count_moves(code, &["G1 X", "G2 ", "G3 "])
}

fn polygon(sides: u32, radius: f64) -> String {
    let mut points = String::new();
    for index in 0..sides {
        let spoke = radius * Vec2::from_angle(TAU * f64::from(index) / f64::from(sides));
        points += &format!("{:.4},{:.4} ", 50.0 + spoke.x, 50.0 + spoke.y);
    }
    format!(r#"<polygon points="{points}" fill="none" stroke="red"/>"#)
}

#[test]
fn a_circle_of_any_size_is_two_arcs_with_or_without_a_kerf() {
    let folder = folder_with("");
    for radius in [0.3, 1.0, 7.0, 40.0, 95.0, 190.0] {
        folder.write(
            "in.svg",
            format!(
                r#"<svg width="400mm" height="400mm" viewBox="0 0 400 400">
                <circle cx="200" cy="200" r="{radius}" fill="none" stroke="red"/></svg>"#
            ),
        );
        for (flags, growth) in [
            ("arcs.toml", 0.0),
            ("grbl-laser --set laser.cut=parts --set laser.kerf=0.2", 0.1),
        ] {
            folder.run(&format!("optimize in.svg --device {flags} -o c.gcode"));
            let code = folder.read("c.gcode");
            assert_eq!(drawing_moves(&code), 2, "{radius} {flags}: {code}");
            let length = total_length(&read_gcode(&code).burns);
            let error = (length / TAU - radius - growth).abs();
            assert!(error < 0.004 + 3e-4 * radius, "{radius} {flags}: {error}");
        }
    }
}

#[test]
fn a_finely_sampled_circle_becomes_arcs_and_a_polygon_keeps_its_sides() {
    for (sides, flags, moves) in [
        (360, "--no-optimize", 2),
        (360, "", 2),
        (24, "", 24),
        (4, "", 4),
    ] {
        let folder = folder_with(&polygon(sides, 40.0));
        folder.run(&format!("optimize in.svg {flags} -o p.gcode"));
        assert_eq!(
            drawing_moves(&folder.read("p.gcode")),
            moves,
            "{sides} {flags}"
        );
    }
}

#[test]
fn a_rounded_rectangle_is_four_lines_and_four_arcs() {
    let folder = folder_with(
        r#"<rect x="9" y="9" width="80" height="50" rx="5" fill="none" stroke="red"/>"#,
    );
    folder.run("optimize in.svg -o r.gcode");
    let code = folder.read("r.gcode");
    assert_eq!(count_moves(&code, &["G1 X"]), 4, "{code}");
    assert_eq!(count_moves(&code, &["G2 ", "G3 "]), 4, "{code}");
}

#[test]
fn arcs_lie_on_the_curves_of_a_flipped_or_turned_page() {
    // After a wave come a nearly straight curve, a tiny loop, and a curve that doubles back.
    let body = r#"<path fill="none" stroke="red" d="M10 10C90 0 0 70 60 60S90 20 80 80
        M5 85q40 .004 80 0 M5 5c.03 .03 -.03 .03 .0004 0 M5 70c30 0 30 0 0 .001"/>"#;
    let folder = folder_with("");
    for height in [90.0, 120.0] {
        let size = format!(r#"width="100mm" height="{height}mm" viewBox="0 0 100 {height}""#);
        folder.write("in.svg", format!("<svg {size}>{body}</svg>"));
        let summary = folder.json("optimize in.svg --no-optimize --device arcs.toml -o c.gcode");
        let curves = &folder.svg_paths("in.svg")[0];
        let code = folder.read("c.gcode");
        assert!(drawing_moves(&code) < 50, "{code}");
        let Program { burns, .. } = read_gcode(&code);
        assert_near(total_length(&burns), curves.perimeter(1e-6), 5e-4);
        assert_near(total_length(&burns), number(&summary["draw_mm"]), 5e-4);
        for point in burns.iter().flat_map(|burn| &burn.points) {
            let on_page = if height > 100.0 {
                Point::new(point.y, point.x)
            } else {
                Point::new(point.x, height - point.y)
            };
            let mut segments = curves.segments();
            let is_near = segments.any(|curve| curve.nearest(on_page, 1e-7).distance_sq < 1e-4);
            assert!(is_near, "{on_page} is off the curves");
        }
    }
}

#[test]
fn a_device_that_does_not_ask_for_arcs_or_parking_gets_neither() {
    let folder = folder_with(&format!(r#"{TWO_PENS}<circle cx="50" cy="50" r="9"/>"#));
    folder.write("plain.toml", "format = 'gcode'");
    folder.run("optimize in.svg --device plain.toml -o c.gcode");
    let code = folder.read("c.gcode");
    assert_eq!(count_moves(&code, &["G2 ", "G3 "]), 0);
    assert_eq!(count_moves(&code, &["G0 X0 Y0"]), 1);
}

#[test]
fn the_origin_moves_the_page_and_the_lifted_pen_parks_before_the_pause() {
    let folder = folder_with(TWO_PENS);
    let write_device = |keys: &str| {
        let sheets = "sheets = [{ limits = [200, 200] }]";
        folder.write(
            "d.toml",
            format!("format = 'gcode'\n{sheets}\n[gcode]\n{keys}"),
        );
    };
    let command = "optimize in.svg --no-optimize --device d.toml -o c.gcode";
    write_device("origin = [5, '2cm']");
    let unparked = number(&folder.json(command)["plot_seconds"]);
    write_device("origin = [5, '2cm']\npark = [45, 200]");
    let parked = number(&folder.json(command)["plot_seconds"]);
    let code = folder.read("c.gcode");
    assert_contains(&code, "G0 X15 Y30\n");
    assert_contains(&code, "G0 Z3\n(pen 2");
    assert_contains(&code, ")\nG0 X45 Y200\nM0\nG0 X15 Y100\n");
    // A long travel takes L/v + v/a, and parking makes two of one.
    let detour = 170.0 + 30f64.hypot(100.0) - 30f64.hypot(70.0);
    assert_near(parked - unparked, detour / 150.6 + 150.6 / 1143.0, 2e-3);

    write_device("origin = [-50, -100]");
    folder.run(command);
    assert_contains(&folder.read("c.gcode"), "G0 X-40 Y-90\n");
    write_device("origin = [170, 0]");
    folder.refuses(command, &["200.0 mm by 10.", "along X"]);
    write_device("park = [0, 201]");
    folder.refuses(command, &["park", "beyond the device's limits"]);
}

#[test]
fn the_time_is_that_of_grbls_corners_and_arcs() {
    const SPEED: f64 = 50.0;
    const ACCELERATION: f64 = 800.0;
    let seconds = |body: &str| {
        let command = "optimize in.svg --no-optimize --device grbl-plotter -o c.gcode";
        number(&folder_with(body).json(command)["plot_seconds"])
    };
    let path = |data: &str| format!(r#"<path d="{data}" fill="none" stroke="red"/>"#);
    // Each of these starts and ends at the origin, and the pen takes 0.3 s to go down and up.
    let stroke = |length: f64| 0.3 + length / SPEED + SPEED / ACCELERATION;
    let corner_speed = (ACCELERATION * 0.01 * (1.0 + 2f64.sqrt())).sqrt();
    let corner = (SPEED - corner_speed).powi(2) / (ACCELERATION * SPEED);
    let square = seconds(&path("M0 100h50v-50h-50z"));
    assert_near(square, stroke(200.0) + 3.0 * corner, 3e-4);
    // GRBL's chords on this circle are so fine that it never slows. It is 2 mm from the origin.
    let circle = seconds(&path("M2 100a2 2 0 0 0 0 -4a2 2 0 0 0 0 4z"));
    let travel = 2.0 * (2.0 / ACCELERATION).sqrt();
    assert_near(circle, stroke(2.0 * TAU) + 2.0 * travel, 3e-3);
}

#[test]
fn marlin_gets_only_what_it_reads_and_each_servo_its_own_unit_of_time() {
    let folder = folder_with(TWO_PENS);
    for device in ["marlin-plotter", "marlin-servo"] {
        folder.run(&format!("optimize in.svg --device {device} -o m.gcode"));
        for line in folder.read("m.gcode").lines() {
            let known = "; G0 G1 G4 G21 G90 M0 M84 M280 M400";
            let (command, rest) = line.split_once(' ').unwrap_or((line, ""));
            assert!(known.split(' ').any(|word| word == command), "{line}");
            assert!(command == ";" || !rest.contains(['G', 'M', '(']), "{line}");
            assert!(command != "G0" || rest.contains('F'), "{line}");
        }
    }
    assert_contains(&folder.read("m.gcode"), "M400\nM280 P0 S30\nG4 P150\n");
    folder.run("optimize in.svg --device grbl-servo -o g.gcode");
    assert_contains(&folder.read("g.gcode"), "M3 S90\nG4 P0.15\n");
}

#[test]
#[ignore = "needs pygcode"]
fn pygcode_finds_the_length_of_the_svg() {
    let folder = folder_with(
        r#"<g fill="none" stroke="red"><circle cx="50" cy="50" r="40"/>
        <path d="M30 30C90 20 20 70 60 60h9"/></g>"#,
    );
    let paths_length = |name: &str| -> f64 {
        let paths = folder.svg_paths(name);
        paths.iter().map(|path| path.perimeter(1e-6)).sum()
    };
    for device in [
        "grbl-plotter",
        "grbl-servo",
        "grbl-laser",
        "marlin-plotter",
        "marlin-servo",
    ] {
        folder.run(&format!(
            "optimize in.svg --device {device} -o c.svg -o c.gcode"
        ));
        let script = quoted("tests/readers.py");
        let report = folder.tool_output("python3", &format!("{script} c.gcode"));
        let [length, ..]: [f64; 5] = serde_json::from_str(&report).unwrap();
        assert_near(length, paths_length("c.svg"), 3e-4);
    }
}
