//! Tests `optimize` and `stats` on SVGs as people bring them.
//!
//! Each expected length can be read off the file that it belongs to.

mod common;

use std::io::Write;
use std::process::Stdio;

use common::{
    Folder, PROGRAM, assert_near, assert_no_warnings, assert_warns, names_in, number, project,
    quoted, svg_page,
};
use flate2::Compression;
use flate2::write::GzEncoder;
use orbiform::Drawing;
use orbiform::kurbo::{Rect, Shape};
use serde_json::Value;

fn input(name: &str) -> String {
    quoted(&format!("tests/inputs/{name}.svg"))
}

/// Optimises a page with these elements, and returns the summary.
fn optimize(body: &str, flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder.json(&format!("optimize in.svg -o out.svg {flags}"))
}

/// Returns the pen-down length of a summary, or of one of its layers.
fn drawn_length(summary: &Value) -> f64 {
    number(&summary["draw_mm"])
}

#[test]
fn awkward_files_draw_their_true_length() {
    let folder = Folder::new();
    for (name, length, paths, warning) in [
        ("one-vertical-line", 80.0, Some(1), None),
        ("hidden", 80.0, None, None),
        ("clipped", 40.0, Some(2), None),
        ("off-page", 100.0, None, Some("cropped")),
        ("dashes", 60.0, Some(10), None),
        ("reused", 120.0, None, Some("one width")),
        ("shared-edges", 290.0, None, None),
        ("there-and-back", 80.0, Some(1), None),
        ("viewbox-only", 25.4, None, None),
        ("percent-size", 25.4, None, None),
        ("inches", 101.6, None, None),
        ("illustrator", 101.6, None, Some("72 px")),
        ("layers", 120.0, None, None),
        ("entities", 80.0, None, None),
        ("broken-path", 40.0, None, Some("line ")),
    ] {
        let summary = folder.json(&format!("optimize {} -o out.svg", input(name)));
        let error = drawn_length(&summary) - length;
        assert!(error.abs() <= 0.005 * length, "{name}: {summary}");
        if let Some(paths) = paths {
            assert_eq!(summary["paths"], paths, "{name}");
        }
        match warning {
            Some(phrase) => assert_warns(&summary, phrase),
            None => assert_no_warnings(&summary),
        }
        let written = folder.svg_paths("out.svg");
        assert_near(
            written.iter().map(|path| path.perimeter(1e-4)).sum(),
            length,
            0.005,
        );
    }
}

#[test]
fn a_file_with_nothing_to_draw_is_refused() {
    let folder = Folder::new();
    let empty = input("empty");
    folder.refuses(
        &format!("optimize {empty} -o none.svg"),
        &["nothing to draw"],
    );
    folder.refuses(&format!("stats {empty}"), &["nothing to draw"]);
}

#[test]
fn dots_survive_in_every_format_and_a_second_pass() {
    let folder = Folder::new();
    folder.run(&format!(
        "optimize {} -o d.svg -o d.hpgl -o d.png",
        input("dot")
    ));
    assert_eq!(folder.svg_paths("d.svg").len(), 3);
    assert_eq!(folder.read("d.hpgl").matches("PD").count(), 3);
    let (_, samples) = common::decode_png(&folder.read_bytes("d.png"));
    assert!(
        samples.iter().any(|&sample| sample < 128),
        "the PNG is blank"
    );
    assert_eq!(folder.json("stats d.svg")["paths"], 3);
}

#[test]
fn layers_keep_their_labels_in_any_encoding() {
    let folder = Folder::new();
    let summary = folder.json(&format!("optimize {} -o a.svg", input("layers")));
    let layers = &summary["layers"];
    assert_eq!(names_in(layers), ["1 café & crème", "2 blå"]);
    assert_ne!(layers[0]["colour"], layers[1]["colour"]);

    let original = std::fs::read(project("tests/inputs/layers.svg")).unwrap();
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(&original).unwrap();
    folder.write("layers.SVGZ", gzip.finish().unwrap());

    for other in [
        &input("layers-latin1"),
        &input("layers-utf16"),
        "layers.SVGZ",
    ] {
        folder.run(&format!("optimize {other} -o b.svg"));
        folder.assert_same("a.svg", "b.svg", other);
    }
}

#[test]
fn colours_become_layers_or_go_to_the_nearest_pen() {
    let body = r##"<path d="M0 9h10" stroke="red"/><path d="M0 19h20" stroke="#000060"/>
        <path d="M0 29h30" stroke="red"/>"##;
    for (flags, expected) in [
        ("", vec![("1 #ff0000", 40.0), ("2 #000060", 20.0)]),
        ("--style tide", vec![("1 navy", 20.0), ("4 coral", 40.0)]),
        ("--style outline", vec![("1 black", 60.0)]),
    ] {
        let summary = optimize(body, flags);
        let mut found = Vec::new();
        for layer in summary["layers"].as_array().unwrap() {
            found.push((layer["name"].as_str().unwrap(), drawn_length(layer)));
        }
        assert_eq!(found, expected, "{flags}");
    }
}

#[test]
fn a_drawing_stays_in_place_unless_it_is_fitted() {
    let folder = Folder::new();
    folder.write(
        "in.svg",
        svg_page(r#"<path d="M20 10v80" stroke="black"/>"#),
    );
    for (flags, expected) in [
        ("", Rect::new(20.0, 10.0, 20.0, 90.0)),
        ("--page 200x200mm", Rect::new(70.0, 60.0, 70.0, 140.0)),
        ("--page a4 --fit", Rect::new(105.0, 15.0, 105.0, 282.0)),
        (
            "--page a4 --landscape --margin 1cm",
            Rect::new(148.5, 10.0, 148.5, 200.0),
        ),
    ] {
        folder.run(&format!("optimize in.svg -o out.svg {flags}"));
        assert_eq!(folder.svg_bounds("out.svg"), expected, "{flags}");
    }
    folder.refuses("optimize in.svg -o in.svg", &["--in-place"]);
    folder.refuses("optimize in.svg --set plot.efort=2", &["`effort`"]);
}

#[test]
fn fills_hide_lines_and_are_hatched_on_request() {
    let body = r#"<path d="M0 50h100" stroke="black"/>
        <rect x="30" y="30" width="40" height="40" fill="red"/>"#;
    assert_near(drawn_length(&optimize(body, "")), 260.0, 1e-6);
    assert_near(drawn_length(&optimize(body, "--occlude")), 220.0, 1e-6);

    // Hatch lines 1 mm apart are as long as the area is large: the square, less half a pen's width.
    let flags = "--hatch 1mm --set style.hatch.zigzag=false --set style.hatch.outline=false";
    let hatched = optimize(body, flags);
    assert_near(drawn_length(&hatched["layers"][1]), 39.75 * 39.75, 0.005);

    // A white square hides the line, but is not drawn itself.
    let blanked = optimize(&body.replace("red", "white"), "--occlude");
    assert_eq!(drawn_length(&blanked), 60.0);
    assert_warns(&blanked, "paper's colour");
}

#[test]
fn text_is_outlined_and_what_cannot_be_drawn_is_named() {
    let body = r#"<filter id="f"><feGaussianBlur stdDeviation="1"/></filter>
        <mask id="m"><rect width="99" height="99" fill="grey"/></mask>
        <image href="other.svg" width="9" height="9"/>
        <text x="9" y="60" font-size="40" font-family="Nowhere"
            filter="url(#f)" mask="url(#m)">O</text>"#;
    let folder = Folder::new();
    folder.write(
        "other.svg",
        svg_page(r#"<path d="M0 0L9 9" stroke="blue"/>"#),
    );
    folder.write("in.svg", svg_page(body));
    let summary = folder.json("optimize in.svg -o out.svg");
    // The two paths are the inside and the outside of the letter O.
    assert_eq!(summary["paths"], 2);
    for phrase in ["images", "filters", "masks", "Nowhere"] {
        assert_warns(&summary, phrase);
    }
}

/// Returns a small file whose clones of clones make 9¹¹ paths.
fn svg_of_nested_clones() -> String {
    let mut body = String::from(r#"<path id="a0" d="M0 0h9"/>"#);
    for level in 1..12 {
        let clones = format!(r##"<use href="#a{}"/>"##, level - 1).repeat(9);
        body += &format!(r#"<g id="a{level}">{clones}</g>"#);
    }
    svg_page(&body)
}

/// Returns a small file whose entities of entities make 20⁸ words.
fn svg_of_nested_entities() -> String {
    let mut entities = String::from(r#"<!ENTITY e0 "ha">"#);
    for level in 1..9 {
        let references = format!("&e{};", level - 1).repeat(20);
        entities += &format!(r#"<!ENTITY e{level} "{references}">"#);
    }
    format!("<!DOCTYPE svg [{entities}]>{}", svg_page("&e8;"))
}

#[test]
fn files_past_a_limit_or_out_of_shape_are_refused() {
    let deep_groups = "<g>".repeat(9000) + &"</g>".repeat(9000);
    let tiny_dashes = r#"<path d="M0 0h99" stroke="red" stroke-dasharray="1e-7"/>"#;
    let folder = Folder::new();
    for (text, cause) in [
        (svg_of_nested_clones(), "limit"),
        (svg_page(&deep_groups), "nest"),
        (svg_of_nested_entities(), "limit"),
        (svg_page(tiny_dashes), "limit"),
        (svg_page("<g>\n<path>\n</g>"), "3:1"),
        ("%PDF-1.7".into(), "not an SVG"),
    ] {
        folder.write("in.svg", text);
        folder.refuses("optimize in.svg -o out.svg", &["in.svg", cause]);
    }
    assert_eq!(folder.names(), ["in.svg"]);
}

#[test]
fn a_pipe_carries_the_drawing_and_the_summary_goes_to_standard_error() {
    let folder = Folder::new();
    let mut command = folder.command(PROGRAM, "optimize - --json");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // These are three pieces of one line, out of order.
    let svg = svg_page(r#"<path d="M0 9h10M90 9h10M10 9h80" stroke="red"/>"#);
    child
        .stdin
        .take()
        .unwrap()
        .write_all(svg.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();

    let summary: Value = serde_json::from_slice(&output.stderr).unwrap();
    assert_eq!(summary["before"]["paths"], 3);
    assert_eq!(summary["before"]["travel_mm"], 170.0);
    assert_eq!(summary["paths"], 1);

    let drawing = Drawing::from_svg(output.stdout).unwrap();
    let paths = drawing.layers()[0].paths();
    let lengths: Vec<f64> = paths.map(|path| path.perimeter(1e-6).round()).collect();
    assert_eq!(lengths, [100.0]);
}

#[test]
fn our_own_files_measure_as_they_were_written() {
    let folder = Folder::new();
    let written = folder.json("render seven --set orbit.draw=curves -o s.svg");
    let read_back = folder.json("stats s.svg");
    assert_eq!(number(&read_back["paths"]), number(&written["paths"]));
    assert_eq!(names_in(&read_back["layers"]), names_in(&written["layers"]));
    for key in ["draw_mm", "travel_mm", "plot_seconds"] {
        assert_near(number(&read_back[key]), number(&written[key]), 1e-3);
    }
}

#[test]
fn a_backdrop_becomes_the_colour_of_the_paper() {
    let folder = Folder::new();
    let backdrop = r#"<rect width="100%" height="100%" fill="navy"/>"#;
    let line = r#"<path d="M10 10H60" stroke="white"/>"#;
    folder.write("in.svg", svg_page(&format!("{backdrop}{line}")));
    let summary = folder.json("optimize in.svg -o out.svg");
    assert_warns(&summary, "backdrop");
    assert!(folder.read("out.svg").contains(r##"pagecolor="#000080""##));
}
