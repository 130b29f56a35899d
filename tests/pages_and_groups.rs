//! Tests `--no-crop`, `--layers groups` and `--input-page`.
//!
//! Each expected length and place can be read off the file that it belongs to.

mod common;

use std::f64::consts::PI;

use common::{
    Folder, assert_contains, assert_near, assert_no_warnings, assert_warns, decode_png, names_in,
    number, quoted, svg_page,
};
use orbiform::kurbo::Rect;
use serde_json::{Value, json};

const LASER: &str = "--device grbl-laser --set laser.cut=parts";

fn input(name: &str) -> String {
    quoted(&format!("tests/inputs/reading/{name}.svg"))
}

fn optimize(folder: &Folder, name: &str, flags: &str) -> Value {
    folder.json(&format!("optimize {} -o out.svg {flags}", input(name)))
}

#[track_caller]
fn assert_box(found: Rect, expected: Rect) {
    let is_near =
        expected.inset(0.01).contains_rect(found) && found.inset(0.01).contains_rect(expected);
    assert!(is_near, "{found} is not {expected}");
}

/// Returns the colour of a PNG at these shares of its width and height.
fn pixel(folder: &Folder, name: &str, across: f64, down: f64) -> Vec<u8> {
    let (layout, samples) = decode_png(&folder.read_bytes(name));
    let column = (across * f64::from(layout.width)) as usize;
    let row = (down * f64::from(layout.height)) as usize;
    let start = row * layout.line_size + column * layout.color_type.samples();
    samples[start..start + 3].to_vec()
}

#[test]
fn cropping_names_the_flag_that_avoids_it() {
    let folder = Folder::new();
    for flags in ["", "--style solid", "--style print", LASER] {
        let line = format!("optimize {} -o out.svg {flags}", input("beside-page"));
        folder.refuses(&line, &["outside the page", "--no-crop"]);
        assert_warns(&optimize(&folder, "half-off-page", flags), "--no-crop");
    }
}

#[test]
fn ink_past_the_page_is_fitted_whole() {
    let folder = Folder::new();
    for (name, length) in [("beside-page", 320.0), ("half-off-page", 80.0 * PI)] {
        let summary = optimize(&folder, name, "--no-crop --fit");
        assert_no_warnings(&summary);
        assert_near(number(&summary["draw_mm"]), length, 0.005);
        assert_box(
            folder.svg_bounds("out.svg"),
            Rect::new(10.0, 10.0, 90.0, 90.0),
        );
    }
}

#[test]
fn without_fitting_the_page_grows_and_the_ink_keeps_its_size() {
    let folder = Folder::new();
    for flags in ["", "--style solid", "--style print", LASER] {
        let summary = optimize(&folder, "beside-page", &format!("--no-crop {flags}"));
        assert_eq!(summary["page_mm"], json!([141.0, 100.0]), "{flags}");
        assert_warns(&summary, "enlarged");
    }
    // The beam runs half a kerf of 0.15 mm outside the square.
    assert_near(folder.svg_bounds("out.svg").width(), 30.15, 1e-3);

    let summary = optimize(&folder, "beside-page", "--no-crop --page 50x50mm");
    assert_near(number(&summary["draw_mm"]), 120.0, 1e-4);
    let line = format!("optimize {} --no-crop --page 20x20mm", input("beside-page"));
    folder.refuses(&line, &["does not fit", "--fit"]);
}

#[test]
fn a_backdrop_does_not_enlarge_the_page() {
    let folder = Folder::new();
    let body = r#"<rect x="-500" y="-500" width="2000" height="2000" fill="wheat"/>
        <path d="M-9.5 50H50" stroke="black"/>"#;
    folder.write("in.svg", svg_page(body));
    let summary = folder.json("optimize in.svg -o out.svg --no-crop");
    assert_eq!(summary["page_mm"], json!([110.0, 100.0]));
    assert_box(
        folder.svg_bounds("out.svg"),
        Rect::new(0.5, 50.0, 60.0, 50.0),
    );
}

#[test]
fn a_gradient_moves_with_its_page() {
    let folder = Folder::new();
    let body = r#"<linearGradient id="g" gradientUnits="userSpaceOnUse" x1="-100" x2="0">
        <stop offset=".5" stop-color="red"/>
        <stop offset=".5" stop-color="red" stop-opacity="0"/></linearGradient>
        <rect x="-100" y="20" width="100" height="60" fill="url(#g)"/>"#;
    folder.write("in.svg", svg_page(body));
    for style in ["solid", "print"] {
        folder.run(&format!(
            "optimize in.svg --no-crop --style {style} --dpi 25 -o a.png"
        ));
        assert_eq!(pixel(&folder, "a.png", 0.1, 0.5), [255, 0, 0], "{style}");
        assert_eq!(pixel(&folder, "a.png", 0.4, 0.5), [255; 3], "{style}");
    }
}

#[test]
fn a_page_without_area_can_be_replaced() {
    let folder = Folder::new();
    optimize(&folder, "page-of-no-width", "--fit --page a4");
    assert_box(
        folder.svg_bounds("out.svg"),
        Rect::new(105.0, 15.0, 105.0, 282.0),
    );
    let summary = optimize(&folder, "page-of-no-width", "--page a4");
    assert_near(number(&summary["draw_mm"]), 50.0, 1e-4);
    let line = format!("optimize {}", input("page-of-no-width"));
    folder.refuses(&line, &["--fit --page a4"]);

    let level = r#"<svg xmlns="http://www.w3.org/2000/svg" width="4cm" height="0.0cm"
        viewBox="0,7,80,0"><path d="M0 7H80" stroke="black"/></svg>"#;
    folder.write("level.svg", level);
    folder.run("optimize level.svg --page 100x100mm -o out.svg");
    assert_box(
        folder.svg_bounds("out.svg"),
        Rect::new(30.0, 50.0, 70.0, 50.0),
    );
}

#[test]
fn groups_become_layers_on_request() {
    let folder = Folder::new();
    assert_eq!(optimize(&folder, "plain-groups", "")["draw_mm"], 100.0);
    let summary = optimize(&folder, "plain-groups", "--layers groups");
    assert_eq!(names_in(&summary["layers"]), ["1 pen1", "2 pen2"]);
    assert_eq!(summary["draw_mm"], 150.0);
    assert_no_warnings(&summary);

    let measured = folder.json(&format!("stats {} --layers groups", input("plain-groups")));
    assert_eq!(names_in(&measured["layers"]), ["1 pen1", "2 pen2"]);
    optimize(&folder, "plain-groups", "--layers groups --style print");
    assert_contains(&folder.read("out.svg"), r#"inkscape:label="2 pen2""#);
    let cut = optimize(&folder, "plain-groups", "--layers groups --style laser");
    assert_warns(&cut, "no effect");
    let flat = optimize(&folder, "half-off-page", "--layers groups");
    assert_warns(&flat, "no group");
}

#[test]
fn a_group_takes_the_number_in_its_name_unless_another_has_it() {
    let folder = Folder::new();
    let line = |y: u32| format!(r#"<path d="M5 {y}h9" stroke="black"/>"#);
    let body = format!(
        r#"<g id="leaf7">{}<g id="inner9">{}</g></g><g id="stem7">{}</g>
        <g xmlns:i="http://www.inkscape.org/namespaces/inkscape" i:groupmode="group"
           i:label='caf&#233; "a"' id="g4">{}</g><g id="empty"/>"#,
        line(10),
        line(20),
        line(30),
        line(40),
    );
    folder.write("in.svg", svg_page(&body));
    let summary = folder.json("optimize in.svg -o out.svg --layers groups");
    let mut names = names_in(&summary["layers"]);
    names.sort_unstable();
    assert_eq!(names, ["1 stem7", "4 café \"a\"", "7 leaf7"]);
}

#[test]
fn a_page_is_chosen_by_number_or_label() {
    let folder = Folder::new();
    let first = optimize(&folder, "three-pages", "");
    assert_eq!(first["draw_mm"], 200.0);
    assert_warns(&first, "3 pages");
    assert_warns(&first, "2 (`Back`)");
    assert_eq!(first["warnings"].as_array().unwrap().len(), 1);

    for flags in ["2", "Back", "back --no-crop"] {
        let back = optimize(&folder, "three-pages", &format!("--input-page {flags}"));
        assert_no_warnings(&back);
        assert_eq!(back["page_mm"], json!([60.0, 40.0]));
        assert_box(
            folder.svg_bounds("out.svg"),
            Rect::new(10.0, 10.0, 40.0, 30.0),
        );
    }
    assert_eq!(
        optimize(&folder, "three-pages", "--no-crop")["draw_mm"],
        300.0
    );

    let file = input("three-pages");
    folder.refuses(
        &format!("stats {file} --input-page 4"),
        &["no page `4`", "1 (`Front`)"],
    );
    folder.refuses(
        &format!("optimize {file} --input-page 3"),
        &["nothing to draw in page 3"],
    );
    let plain = input("plain-groups");
    folder.refuses(&format!("stats {plain} --input-page 2"), &["only one page"]);
}

#[test]
fn every_reader_takes_the_chosen_page() {
    let folder = Folder::new();
    let file = input("three-pages");
    assert_eq!(
        folder.json(&format!("stats {file} --input-page 2"))["draw_mm"],
        100.0
    );
    folder.run(&format!(
        "preview {file} --ink --input-page 2 --size 60 -o ink.npy"
    ));
    let ink = folder.array("ink.npy");
    assert_eq!([ink.width, ink.height], [60, 40]);

    optimize(&folder, "three-pages", &format!("--input-page 2 {LASER}"));
    assert_near(folder.svg_bounds("out.svg").width(), 30.15, 1e-3);
    let printed = optimize(&folder, "three-pages", "--input-page 2 --style print");
    assert_no_warnings(&printed);
    folder.run("optimize out.svg -o lines.svg");
    assert_box(
        folder.svg_bounds("lines.svg"),
        Rect::new(10.0, 10.0, 40.0, 30.0),
    );
}
