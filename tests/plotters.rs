//! Tests the files for pen plotters: which pen draws what, on which sheet, and when it pauses.

mod common;

use common::{Folder, assert_contains, assert_near};

/// Returns a folder whose `in.svg` is a landscape A4 page with these elements.
fn folder_with_svg(body: &str) -> Folder {
    let namespaces = r#"xmlns="http://www.w3.org/2000/svg"
        xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape""#;
    let size = r#"width="297mm" height="210mm" viewBox="0 0 297 210""#;
    let folder = Folder::new();
    folder.write(
        "in.svg",
        format!(r#"<svg {namespaces} {size} fill="none">{body}</svg>"#),
    );
    folder
}

fn layer(label: &str, body: &str) -> String {
    format!(r#"<g inkscape:groupmode="layer" inkscape:label="{label}">{body}</g>"#)
}

#[test]
fn each_pens_file_has_a_name_of_its_own_and_the_same_sheet() {
    // The long line passes the plotter's reach on A4, and so needs the larger sheet.
    let short = layer("1 перо", r#"<path d="M99 99h9" stroke="red"/>"#);
    let long = layer("1 перо", r#"<path d="M99 99h197" stroke="blue"/>"#);
    let folder = folder_with_svg(&(short + &long));
    folder.run("optimize in.svg --device hp7475a --per-pen --no-optimize -o p.hpgl");

    // Both lines start at one point, so the files agree until the pen first comes down.
    let first = folder.read("p-1-перо.hpgl");
    let second = folder.read("p-1-перо-2.hpgl");
    assert_contains(&first, "PS0;");
    assert_eq!(first.split("PD").next(), second.split("PD").next());
}

#[test]
fn two_colours_in_a_numbered_layer_get_two_pens() {
    let lines = r#"<path d="M9 9h9" stroke="red"/><path d="M9 19h9" stroke="gold"/>"#;
    let folder = folder_with_svg(&layer("2 warm", lines));
    folder.run("optimize in.svg -o p.hpgl");
    let hpgl = folder.read("p.hpgl");
    let pen_changes: Vec<&str> = hpgl.lines().filter(|line| line.starts_with("SP")).collect();
    assert_eq!(pen_changes, ["SP2;", "SP1;", "SP0;"]);
}

#[test]
fn a_pens_speed_goes_into_its_own_file() {
    let folder = Folder::new();
    folder.run("render star --set style.pens.0.speed=200 --per-pen --marks --pause -o p.hpgl");
    // HP-GL gives speeds in centimetres a second.
    assert_contains(&folder.read("p-1-navy.hpgl"), "VS20;");
    assert!(!folder.read("p-4-coral.hpgl").contains("VS20;"));
}

#[test]
fn four_pens_get_three_pauses() {
    let folder = Folder::new();
    folder.run("render star --pause -o p.gcode -o p.svg");
    assert_eq!(folder.read("p.gcode").matches("\nM0\n").count(), 3);
    // An AxiDraw pauses before a layer whose label starts with `!`.
    assert_eq!(folder.read("p.svg").matches("label=\"!").count(), 3);
}

#[test]
fn g_code_has_three_decimals_and_keeps_within_the_bed() {
    let folder = Folder::new();
    folder.run("render star -o p.gcode");
    let decimals = |word: &str| word.split_once('.').map_or(0, |(_, digits)| digits.len());
    let most_decimals = folder
        .read("p.gcode")
        .split_whitespace()
        .map(decimals)
        .max();
    assert_eq!(most_decimals, Some(3));

    folder.refuses(
        "render star --page a1 --device grbl-plotter -o p.gcode",
        &["limits of 420.0 × 297.0 mm by"],
    );
}

#[test]
fn the_numbers_move_with_a_page_that_grows_for_its_marks() {
    const X_COLUMN: usize = 2;
    const ROOM_FOR_MARKS: f64 = 9.0;
    let folder = Folder::new();
    let line = "render digits --margin 0 --set fill.count=99 --set fill.wrap=true";
    folder.run(&format!("{line} -o plain.csv"));
    folder.run(&format!("{line} --marks -o marked.csv"));
    let plain_x = folder.rows("plain.csv")[0][X_COLUMN];
    let marked_x = folder.rows("marked.csv")[0][X_COLUMN];
    assert_near(marked_x, plain_x + ROOM_FOR_MARKS, 1e-12);
}
