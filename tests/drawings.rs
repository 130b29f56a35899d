//! The user's own SVG as a source, and `optimize` with a frame or a symmetry.

mod common;

use common::{Folder, assert_near, assert_no_warnings, assert_warns, names_in, number, project};
use orbiform::kurbo::{Point, Rect};
use serde_json::Value;

/// A page of 40 by 40 mm, with a rectangle of 20 by 10 mm that lies off its middle.
const PLATE: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="40mm" height="40mm"
    viewBox="0 0 40 40"><path d="M5 5h20v10h-20z" fill="none" stroke="red" stroke-width="0.2"/></svg>"#;

/// Makes a folder whose `own.toml` has a frame of 100 by 100 mm, with 10 mm around it.
fn folder_with(svg: &str) -> Folder {
    let folder = Folder::new();
    folder.write("own.svg", svg);
    let page = "page = { size = '120x120mm', margin = 10 }";
    folder.write(
        "own.toml",
        format!("version = 2\n{page}\ndrawing.file = 'own.svg'"),
    );
    folder
}

fn render(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!("render own.toml -o out.svg {flags}"))
}

fn drawn(summary: &Value) -> f64 {
    let layers = summary["layers"].as_array().unwrap();
    layers.iter().map(|it| number(&it["draw_mm"])).sum()
}

#[track_caller]
fn assert_bounds(folder: &Folder, expected: Rect) {
    let found = folder.svg_bounds("out.svg");
    let is_near = |a: Point, b: Point| a.distance(b) < 0.02;
    assert!(
        is_near(found.origin(), expected.origin()) && is_near(found.center(), expected.center()),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn a_drawing_fits_by_its_ink_or_its_page_or_keeps_its_size() {
    let folder = folder_with(PLATE);
    for (flags, expected) in [
        ("", Rect::new(10.0, 35.0, 110.0, 85.0)),
        ("--set drawing.size=page", Rect::new(22.5, 22.5, 72.5, 47.5)),
        (
            "--set drawing.size=actual",
            Rect::new(45.0, 45.0, 65.0, 55.0),
        ),
        (
            "--set drawing.size=actual --set frame.size=24",
            Rect::new(50.0, 55.0, 70.0, 65.0),
        ),
    ] {
        assert_no_warnings(&render(&folder, flags));
        assert_bounds(&folder, expected);
    }
    let flags = "--set drawing.size=actual --set frame.size=21 --set frame.shape=circle";
    assert_warns(&render(&folder, flags), "too large for its frame");
    assert_near(folder.svg_bounds("out.svg").height(), 10.0, 1e-3);
}

#[test]
fn a_drawing_is_read_as_optimize_reads_it() {
    for (input, style) in [
        ("layers.svg", "{}"),
        ("layers.svg", "tide"),
        ("motif-on-background.svg", "solid"),
        ("motif-overlapping.svg", "engraving"),
        ("motif-overlapping.svg", "print"),
        ("motif-overlapping.svg", "laser --set laser.frame=true"),
        ("clipped.svg", "outline"),
    ] {
        let svg = std::fs::read_to_string(project(&format!("tests/inputs/{input}"))).unwrap();
        let folder = folder_with(&svg);
        let rendered = render(
            &folder,
            &format!("--set style={style} --set drawing.size=fit"),
        );
        let optimized = folder.json(&format!(
            "optimize own.svg --page 120x120mm --fit --margin 10 --set style={style} -o same.svg"
        ));
        assert_eq!(rendered["layers"], optimized["layers"], "{input}, {style}");
        assert_eq!(folder.svg_paths("out.svg"), folder.svg_paths("same.svg"));
    }
}

#[test]
fn a_laser_takes_its_jobs_from_the_drawing_and_warns_of_scaling() {
    let folder = folder_with(&PLATE.replace("</svg>", r#"<path d="M9 9h9" stroke="lime"/></svg>"#));
    assert_warns(&render(&folder, "--style laser"), "scaled to 500.0%");
    let flags = "--style laser --set drawing.size=actual --set laser.kerf=0 --set laser.cut=parts";
    let summary = render(&folder, &format!("{flags} --set laser.jobs.lime=score"));
    assert_eq!(names_in(&summary["layers"]), ["2 score", "3 cut"]);
    assert_near(drawn(&summary), 69.0, 1e-3);
    assert_no_warnings(&render(
        &folder,
        &format!("{flags} --set laser.jobs.lime=ignore"),
    ));
}

#[test]
fn under_a_symmetry_the_page_is_the_tile() {
    let folder = folder_with(PLATE);
    let symmetry = "--set symmetry.group=p4 --set symmetry.cell=100";
    // Four tiles of 50 mm each show the rectangle at 1.25 times its size.
    assert_near(drawn(&render(&folder, symmetry)), 4.0 * 75.0, 1e-3);
    let line = format!("optimize own.svg --page 120x120mm --margin 10 {symmetry} -o same.svg");
    assert_near(drawn(&folder.json(&line)), 4.0 * 75.0, 1e-3);
    assert_eq!(folder.svg_paths("out.svg"), folder.svg_paths("same.svg"));

    // The largest such rectangle in a right triangle with legs of 50 mm has sides that add up to 50.
    let flags = "--set symmetry.group=p4m --set symmetry.cell=100 --set drawing.size=fit";
    let inside = "--set plot.optimize=false --set page.margin=10.05";
    let summary = render(&folder, &format!("{flags} {inside}"));
    // The margin takes the long side that lies on the cell's edge, and 0.05 mm of each short one.
    assert_near(drawn(&summary), 8.0 * (100.0 * 2.0 / 3.0 - 0.1), 1e-3);
    let summary = folder.json("optimize own.svg --set symmetry.group=p1 -o same.svg");
    assert_warns(&summary, "less than one repeat");
}

#[test]
fn optimize_takes_a_frame_with_its_outline_and_grid() {
    let folder = folder_with(PLATE);
    let line = "optimize own.svg --page 120x120mm --margin 10 --set frame.shape=circle -o out.svg";
    // The rectangle's diagonal is the circle's diameter.
    let perimeter = 100.0 * 6.0 / 5f64.sqrt();
    assert_near(drawn(&folder.json(line)), perimeter, 1e-3);
    let circle = 100.0 * std::f64::consts::PI;
    let outlined = format!("{line} --set frame.outline=true");
    assert_near(drawn(&folder.json(&outlined)), perimeter + circle, 1e-3);
    let grid = format!("{outlined} --set frame.grid=[2,2] --set frame.gutter=20");
    assert_near(
        drawn(&folder.json(&grid)),
        4.0 * 0.4 * (perimeter + circle),
        1e-3,
    );
    assert_bounds(&folder, Rect::new(10.0, 10.0, 110.0, 110.0));

    let scored = format!("{grid} --style laser --set laser.jobs.red=score --set laser.kerf=0");
    let summary = folder.json(&scored);
    assert_eq!(names_in(&summary["layers"]), ["2 score", "3 cut"]);
    assert_near(
        number(&summary["layers"][1]["draw_mm"]),
        4.0 * 0.4 * circle,
        1e-3,
    );
    folder.run("preview own.svg --ink --size 40 --set frame.shape=circle -o ink.png");
}

#[test]
fn a_written_svg_carries_its_drawing() {
    let folder = folder_with(PLATE);
    render(&folder, "--set symmetry.group=p6");
    std::fs::remove_file(folder.path("own.svg")).unwrap();
    folder.run("render out.svg -o again.svg");
    folder.assert_same("out.svg", "again.svg", "the recipe has the drawing");
    folder.refuses("render own.toml -o x.svg", &["cannot read", "own.svg"]);
    folder.write("none.toml", "[drawing]\nsize = 'fit'");
    folder.refuses("render none.toml -o x.svg", &["one of `file` and `svg`"]);
}

#[test]
fn ink_past_the_files_page_is_cropped_unless_it_is_kept() {
    let folder = folder_with(&PLATE.replace("h20v10h-20", "h50v10h-50"));
    let actual = "--set drawing.size=actual";
    assert_warns(&render(&folder, actual), "`drawing.crop = false`");
    assert_near(folder.svg_bounds("out.svg").width(), 35.0, 1e-3);
    assert_no_warnings(&render(
        &folder,
        &format!("{actual} --set drawing.crop=false"),
    ));
    assert_near(folder.svg_bounds("out.svg").width(), 50.0, 1e-3);
    let line = "render own.toml -o x.svg --set drawing.page=2";
    folder.refuses(line, &["leave out `drawing.page`"]);
}

#[test]
fn the_actual_size_of_a_file_in_pixels_follows_its_dpi() {
    let folder = folder_with(&PLATE.replace("40mm", "40"));
    render(&folder, "--set drawing.size=actual --set drawing.dpi=10");
    assert_near(folder.svg_bounds("out.svg").width(), 50.8, 1e-3);
    assert_warns(&render(&folder, "--set drawing.dpi=10"), "no effect");
}
