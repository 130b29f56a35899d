//! Tests what counts as a motif's area: the inside of its outlines, and its backdrop.

mod common;

use std::f64::consts::PI;

use common::lasers::cuts;
use common::shapes::{polygons, total_area};
use common::{
    Folder, assert_contains, assert_near, assert_no_warnings, assert_warns, is_closed, names_in,
    project, svg_page,
};
use kurbo::Shape;
use serde_json::Value;

const AREA_COLUMN: usize = 5;
/// The shell's outline holds a triangle and a cubic arch, and half of its stroke lies outside it.
const SHELL_AREA: f64 = 0.5 * 84.0 * 40.0 + 0.6 * 84.0 * 48.0 + 0.5 * 240.0;

fn rib_length() -> f64 {
    2.0 * (33.0f64.hypot(62.0) + 17.0f64.hypot(73.0)) + 76.0
}

/// Renders one upright motif, and returns the summary.
fn render(folder: &Folder, version: u32, style: &str, motif: &str) -> Value {
    let page = "[page]\nsize = '200x200mm'\n[fill]\ncount = 1\nexponent = 1.1\noffset = 10";
    let recipe = format!("version = {version}\nstyle = {style}\n{page}\n{motif}");
    folder.write("fill.toml", recipe);
    folder.json("render fill.toml -o fill.svg -o fill.csv")
}

fn motif_file(name: &str) -> String {
    let path = project(&format!("tests/inputs/motifs/{name}.svg"));
    format!("[[fill.motifs]]\nfile = '{path}'")
}

/// Returns an SVG whose shapes are drawn with a line 1 wide, unless they say otherwise.
fn line_drawing(shapes: &str) -> String {
    svg_page(&format!(
        r#"<g fill="none" stroke="black" stroke-linejoin="round">{shapes}</g>"#
    ))
}

/// Returns the area that the rendered motif counts as, in a file where it is `width` wide.
fn counted_area(folder: &Folder, width: f64) -> f64 {
    let scale = folder.svg_bounds("fill.svg").width() / width;
    folder.rows("fill.csv")[0][AREA_COLUMN] / scale.powi(2)
}

#[test]
fn a_shell_counts_as_its_silhouette_and_a_pen_draws_its_ribs() {
    let folder = Folder::new();
    for style in ["'outline'", "{ hatch = { spacing = 1 } }"] {
        let summary = render(&folder, 2, style, &motif_file("shell"));
        // Hatching finds no fill in the shell, and says so.
        let warnings = summary["warnings"].as_array().unwrap();
        assert_eq!(warnings.len(), usize::from(style.contains("hatch")));
        assert_near(counted_area(&folder, 84.0), SHELL_AREA, 5e-3);
        let scale = folder.svg_bounds("fill.svg").width() / 84.0;
        let paths = folder.svg_paths("fill.svg");
        let drawn: f64 = paths.iter().map(|path| path.perimeter(1e-3)).sum();
        assert_near(drawn / scale, 240.0 + rib_length(), 0.02);
    }
    render(&folder, 2, "'solid'", &motif_file("shell"));
    let inked = total_area(&polygons(&folder, "fill.svg"));
    let share = inked / folder.rows("fill.csv")[0][AREA_COLUMN];
    assert!((0.12..0.16).contains(&share), "{share}");
}

#[test]
fn a_laser_cuts_the_silhouette_and_scores_the_ribs() {
    let folder = Folder::new();
    render(&folder, 2, "'laser'", &motif_file("shell"));
    let area = folder.rows("fill.csv")[0][AREA_COLUMN];
    let is_shell = |cut: &&kurbo::BezPath| (cut.area().abs() / area - 1.0).abs() < 0.02;
    let cuts = cuts(&folder, "fill.svg");
    assert_eq!(cuts.iter().filter(is_shell).count(), 1);
    assert!(cuts.len() <= 2, "only the frame may be cut as well");
    let paths = folder.svg_paths("fill.svg");
    let open = paths.iter().filter(|path| !is_closed(path));
    let scored: f64 = open.map(|path| path.perimeter(1e-3)).sum();
    assert_near(scored / (area / SHELL_AREA).sqrt(), rib_length(), 0.03);
}

#[test]
fn version_1_counts_the_lines_and_names_the_key() {
    let folder = Folder::new();
    let shell = motif_file("shell");
    assert_warns(&render(&folder, 1, "'outline'", &shell), "silhouette");
    assert!(counted_area(&folder, 84.0) < 0.2 * SHELL_AREA);
    assert_contains(&folder.read("fill.svg"), "silhouette = false");
    folder.run("render fill.svg -o again.svg");
    folder.assert_same("fill.svg", "again.svg", "the saved recipe");

    for choice in [false, true] {
        let chosen = format!("{shell}\nsilhouette = {choice}");
        assert_no_warnings(&render(&folder, 1, "'outline'", &chosen));
        assert_eq!(counted_area(&folder, 84.0) > 0.9 * SHELL_AREA, choice);
    }
}

#[test]
fn lines_enclose_an_area_and_fills_keep_their_holes() {
    let folder = Folder::new();
    let ring = r#"<path fill="red" fill-rule="evenodd" stroke-width="0.1" d="M10 10h80v80h-80zM30 30h40v40h-40z"/>"#;
    let ring_area = 80.1 * 80.1 - 39.9 * 39.9;
    let ring_with_bar = format!(r#"{ring}<path d="M50 30v40"/>"#);
    for (shapes, area) in [
        (r#"<circle cx="50" cy="50" r="40"/>"#, PI * 40.5 * 40.5),
        // Four strokes that meet, four that stop short, and one that stops short of itself.
        (
            r#"<path d="M10 10h80M90 10v80M90 90h-80M10 90v-80"/>"#,
            6560.0,
        ),
        (
            r#"<path d="M11 10h78M90 11v78M89 90h-78M10 89v-78"/>"#,
            6555.0,
        ),
        (r#"<path d="M51 10H90V90H10V10H49"/>"#, 6560.0),
        // A wide opening leaves only the line.
        (r#"<path d="M60 10H90V90H10V10H40"/>"#, 300.0),
        // A fill closes the outline.
        (
            r#"<path d="M10 85V10H90V85"/><path fill="red" stroke="none" d="M10 80h80v10h-80z"/>"#,
            81.0 * 75.5 + 80.0 * 5.0,
        ),
        (ring, ring_area),
        (&ring_with_bar, ring_area + 39.9),
    ] {
        let motif = format!("motifs = [{{ svg = '{}' }}]", line_drawing(shapes));
        render(&folder, 2, "'outline'", &motif);
        assert_near(counted_area(&folder, 80.0), area, 5e-3);
    }
}

#[test]
fn an_outlined_region_is_filled_inside() {
    let folder = Folder::new();
    let square = line_drawing(r#"<path d="M10 10h80v80h-80z"/>"#);
    render(&folder, 2, "'solid'", "");
    let on_the_page = folder.rows("fill.csv")[0][AREA_COLUMN];
    render(&folder, 2, "'solid'", &format!("region.svg = '{square}'"));
    assert_near(folder.rows("fill.csv")[0][AREA_COLUMN], on_the_page, 1e-3);
}

#[test]
fn no_built_in_shape_is_line_art() {
    let folder = Folder::new();
    let mut motifs = String::new();
    for name in names_in(&folder.json("list shapes")["shapes"]) {
        let path = project(&format!("motifs/{name}.svg"));
        motifs += &format!("[[fill.motifs]]\nfile = '{path}'\nbackdrop = 'keep'\n");
    }
    assert_no_warnings(&render(&folder, 1, "'outline'", &motifs));
}

#[test]
fn a_flag_keeps_its_three_stripes() {
    let folder = Folder::new();
    let flag = format!("colouring = 'own'\n{}", motif_file("flag"));
    assert_warns(&render(&folder, 2, "'solid'", &flag), "backdrop = ");
    let kept = format!("{flag}\nbackdrop = 'keep'");
    assert_no_warnings(&render(&folder, 2, "'print'", &kept));
    assert_contains(&folder.read("fill.svg"), "#0000ff");

    assert_no_warnings(&render(&folder, 2, "'solid'", &kept));
    let stripes = polygons(&folder, "fill.svg");
    assert_eq!(stripes.len(), 3);
    let third = folder.rows("fill.csv")[0][AREA_COLUMN] / 3.0;
    for stripe in stripes {
        assert_near(total_area(&[stripe]), third, 1e-3);
    }
}

#[test]
fn a_clipped_stroke_is_its_clipped_area_in_flat_colour() {
    let folder = Folder::new();
    let drawing = line_drawing(concat!(
        r#"<clipPath id="c"><path d="M10 45h80v40h-80z"/></clipPath>"#,
        r#"<path clip-path="url(#c)" stroke-width="30" d="M0 50h100"/>"#
    ));
    let motif = format!("motifs = [{{ svg = '{drawing}' }}]");
    render(&folder, 2, "'solid'", &motif);
    assert_near(counted_area(&folder, 80.0), 80.0 * 20.0, 1e-3);
}
