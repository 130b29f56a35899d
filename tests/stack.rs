//! Tests reliefs: `laser.cut = "stack"`. The written sheets are read back and checked with `geo`.

mod common;

use common::lasers::cuts;
use common::{Folder, assert_near, assert_no_warnings, assert_warns, decode_png, number, svg_page};
use geo::{Area, BooleanOps, Buffer, Contains, LineString, MultiPolygon, Polygon};
use orbiform::kurbo::{BezPath, PathEl, Shape, flatten};
use orbiform::{Format, Recipe, WriteOptions};
use serde_json::Value;

const STACK: &str = "--style laser --set laser.cut=stack";
const SMALL_RELIEF: &str = "render seamless --page 120x120mm --margin 10mm --effort 0 \
                            --style laser --set laser.cut=stack --set laser.min_web=2 \
                            --set wallpaper.cell=130 --set laser.sheets=4";
/// Three squares within each other, of sides 70, 50 and 30, that darken inward.
const PYRAMID: &str = r##"<path d="M15 15h70v70H15z" fill="#bbb"/>
    <path d="M25 25h50v50H25z" fill="#777"/><path d="M35 35h30v30H35z" fill="#222"/>"##;

fn folder_with_svg(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder
}

fn line_string(path: &BezPath) -> LineString {
    let mut points: Vec<(f64, f64)> = Vec::new();
    flatten(path, 0.002, |element| {
        if let PathEl::MoveTo(point) | PathEl::LineTo(point) = element {
            points.push(point.into());
        }
    });
    points.into()
}

/// Returns the area within a sheet's cuts.
fn material(folder: &Folder, name: &str) -> MultiPolygon {
    let rings = cuts(folder, name);
    let polygons = rings
        .iter()
        .map(|ring| Polygon::new(line_string(ring), Vec::new()));
    MultiPolygon(polygons.collect()).union(&MultiPolygon::empty())
}

/// Returns the paths that are scored, which come before the cuts.
fn scores(folder: &Folder, name: &str) -> Vec<BezPath> {
    let mut paths = Vec::new();
    for path in folder.svg_paths(name) {
        for subpath in path.to_svg().split('M').skip(1) {
            paths.push(BezPath::from_svg(&format!("M{subpath}")).unwrap());
        }
    }
    paths.truncate(paths.len() - cuts(folder, name).len());
    paths
}

fn sheets(summary: &Value) -> &[Value] {
    summary["sheets"].as_array().unwrap()
}

#[test]
fn a_pyramid_has_its_kerf_its_guides_and_its_numbers() {
    let folder = folder_with_svg(PYRAMID);
    let summary = folder.json(&format!(
        "optimize in.svg {STACK} --set laser.frame=false -o p.svg"
    ));
    assert_no_warnings(&summary);
    assert_eq!(sheets(&summary).len(), 3);
    for (sheet, side) in [(1, 70.0), (2, 50.0), (3, 30.0)] {
        let name = format!("p-sheet-{sheet}.svg");
        let [cut] = &cuts(&folder, &name)[..] else {
            panic!("{name} is not one contour");
        };
        assert_near(cut.bounding_box().width(), side + 0.15, 0.02);

        let mut widths: Vec<f64> = scores(&folder, &name)
            .iter()
            .map(|path| path.bounding_box().width())
            .collect();
        widths.sort_by(f64::total_cmp);
        if sheet == 3 {
            assert!(widths.is_empty());
        } else {
            assert_eq!(widths.len(), 2);
            assert!(widths[0] < 4.0, "the number is {} wide", widths[0]);
            assert_near(widths[1], side - 20.0 - 0.8, 0.05);
        }
    }
}

#[test]
fn layers_give_the_heights_whatever_their_colours() {
    let layer = |label: &str, path: &str| {
        format!(
            r#"<g xmlns:i="http://www.inkscape.org/namespaces/inkscape" i:groupmode="layer"
            i:label="{label}">{path}</g>"#
        )
    };
    let low = layer("low", r#"<path d="M20 20h60v60H20z"/>"#);
    let high = layer("high", r#"<path d="M40 40h20v20H40z" fill="white"/>"#);
    let folder = folder_with_svg(&(low + &high));
    folder.run(&format!(
        "optimize in.svg {STACK} --set laser.kerf=0 -o p.svg"
    ));
    // The frame is 4 mm wide, and the lowest sheet is whole.
    let frame = 100.0 * 100.0 - 92.0 * 92.0;
    for (sheet, area) in [(1, 10_000.0), (2, frame + 3600.0), (3, frame + 400.0)] {
        let found = material(&folder, &format!("p-sheet-{sheet}.svg")).unsigned_area();
        assert_near(found, area, 3.0);
    }
}

#[test]
fn every_piece_is_sound_and_lies_on_the_sheet_below_and_every_score_is_hidden() {
    let cases = [
        format!("{SMALL_RELIEF} --seed 1 --set wallpaper.group=p6m"),
        format!("{SMALL_RELIEF} --seed 2 --set wallpaper.group=p4"),
        format!("{SMALL_RELIEF} --seed 3 --set ceramic.shape=disc"),
        format!("render square-hatch {STACK} --page 140x140mm --effort 0"),
        format!("render leaves {STACK} --page 140x140mm --set fill.count=30 --effort 0"),
    ];
    for case in cases {
        let folder = Folder::new();
        let summary = folder.json(&format!("{case} --set laser.kerf=0 -o r.svg"));
        assert!(sheets(&summary).len() >= 3, "{case}");
        assert_eq!(summary["laser"]["thin_webs"], 0, "{case}");
        for above in 2..=sheets(&summary).len() {
            let lower_name = format!("r-sheet-{}.svg", above - 1);
            let lower = material(&folder, &lower_name);
            let upper = material(&folder, &format!("r-sheet-{above}.svg"));
            assert_eq!(sheets(&summary)[above - 1]["pieces"], upper.0.len());
            let overhang = upper.difference(&lower.buffer(0.04)).unsigned_area();
            assert!(overhang < 1e-3, "{case}: {above} overhangs by {overhang}");
            for piece in &upper {
                assert!(piece.unsigned_area() > 24.5, "{case}: {above}");
                // A waist under the least web would part the piece when it is shrunk.
                assert_eq!(piece.buffer(-0.9).0.len(), 1, "{case}: {above}");
            }
            let hidden = upper.buffer(-0.25);
            for score in scores(&folder, &lower_name) {
                assert!(hidden.contains(&line_string(&score)), "{case}: {above}");
            }
        }
    }
}

#[test]
fn each_sheet_has_a_file_and_the_totals_are_theirs() {
    let folder = Folder::new();
    let summary = folder.json(&format!("{SMALL_RELIEF} -o r.svg -o r.dxf"));
    let mut expected = vec!["r-stack.png".to_owned()];
    let mut lifts = 0.0;
    let mut travel = 0.0;
    for (sheet, figures) in (1..).zip(sheets(&summary)) {
        expected.extend(["svg", "dxf"].map(|it| format!("r-sheet-{sheet}.{it}")));
        let read_back = folder.json(&format!("stats r-sheet-{sheet}.svg"));
        assert_eq!(figures["paths"], read_back["paths"]);
        assert_near(
            number(&figures["draw_mm"]),
            number(&read_back["draw_mm"]),
            0.5,
        );
        lifts += number(&figures["paths"]);
        travel += number(&figures["travel_mm"]);
    }
    expected.sort();
    assert_eq!(expected.len(), 9);
    assert_eq!(folder.names(), expected);
    assert_near(number(&summary["paths"]), lifts, 0.0);
    assert_near(number(&summary["travel_mm"]), travel, 0.01);
    assert_eq!(summary["page_mm"][0], 120.0);
}

#[test]
fn a_named_picture_shows_the_stack_and_no_other_is_written() {
    let folder = folder_with_svg(PYRAMID);
    folder.run(&format!(
        "optimize in.svg {STACK} --dpi 25.4 -o p.gcode -o look.png"
    ));
    assert!(!folder.path("p-stack.png").exists());
    let (info, pixels) = decode_png(&folder.read_bytes("look.png"));
    assert_eq!((info.width, info.height), (100, 100));
    let green_along_middle = [10, 20, 30, 50].map(|x| pixels[3 * (50 * 100 + x) + 1]);
    assert!(green_along_middle.is_sorted_by(|lower, higher| lower < higher));
}

#[test]
fn no_sheet_is_written_unless_all_can_be() {
    let folder = folder_with_svg(PYRAMID);
    std::fs::create_dir(folder.path("p-sheet-3.svg")).unwrap();
    folder.refuses(
        &format!("optimize in.svg {STACK} -o p.svg"),
        &["p-sheet-3.svg"],
    );
    assert_eq!(folder.names(), ["in.svg", "p-sheet-3.svg"]);
}

#[test]
fn an_earlier_stack_is_kept_or_pointed_out() {
    let folder = folder_with_svg(PYRAMID);
    let first = folder.json(&format!("optimize in.svg {STACK}"));
    let second = folder.json(&format!("optimize in.svg {STACK}"));
    assert_eq!(first["files"][0], "in-2-sheet-1.svg");
    assert_eq!(second["files"][0], "in-3-sheet-1.svg");
    let lower = folder.json(&format!(
        "optimize in.svg {STACK} --set laser.sheets=3 -o in-2.svg"
    ));
    assert_warns(&lower, "in-2-sheet-4.svg is left from a taller stack");
}

#[test]
fn one_file_holds_the_sheets_side_by_side() {
    let folder = folder_with_svg(PYRAMID);
    let piped = folder.run(&format!(
        "optimize in.svg {STACK} --set laser.frame=false -o -"
    ));
    folder.write("piped.svg", piped);
    let apart = 70.15_f64.powi(2) + 50.15_f64.powi(2) + 30.15_f64.powi(2);
    assert_near(material(&folder, "piped.svg").unsigned_area(), apart, 6.0);

    let mut recipe = Recipe::open("relief").unwrap();
    recipe.set("page.size", "100x100mm").unwrap();
    recipe.set("page.margin", "10mm").unwrap();
    recipe.set("wallpaper.cell", "130").unwrap();
    recipe.set("laser.sheets", "2").unwrap();
    let stack = recipe.render().unwrap();
    assert_eq!(stack.sheets().len(), 2);
    assert_eq!(stack.page().width(), 205.0);
    let options = WriteOptions::default();
    let warnings = stack.write(Format::Dxf, &options, Vec::new()).unwrap();
    assert!(warnings[0].contains("side by side"));
}

#[test]
fn what_cannot_be_stacked_is_refused_or_told() {
    let folder = folder_with_svg(PYRAMID);
    folder.refuses(&format!("render star {STACK}"), &["only lines or dots"]);
    folder.refuses("render relief --set laser.sheets=1", &["sheets", "40"]);
    let summary = folder.json(&format!(
        "optimize in.svg {STACK} --set laser.sheets=9 -o p.svg"
    ));
    assert_warns(&summary, "4 sheets, not 9");
    let summary = folder.json("optimize in.svg --style laser --set laser.sheets=3 -o p.svg");
    assert_warns(&summary, "`laser.sheets` has no effect");

    folder.write("speck.svg", svg_page(r#"<path d="M50 50h1v9h-1z"/>"#));
    folder.refuses(&format!("optimize speck.svg {STACK}"), &["two sheets"]);
}

#[test]
fn pieces_and_holes_that_are_too_small_are_counted() {
    let specks = r##"<path d="M17 17h3v3h-3zM17 40h1v9h-1z" fill="#777"/>
        <path d="M50 50h1v1h-1z" fill="#777"/>"##;
    let folder = folder_with_svg(&format!("{PYRAMID}{specks}"));
    let summary = folder.json(&format!(
        "optimize in.svg {STACK} --set laser.frame=false --dpi 10 -o p.svg"
    ));
    assert_warns(&summary, "left out 2 pieces");
    assert_warns(&summary, "filled 1 hole ");
}

#[test]
fn a_figure_in_a_round_frame_lies_within_the_border() {
    // The border leaves a window of radius 46 mm. Beside a square whose corners touch it, the window
    // has four segments of (π − 2) r² together. Their narrow tips are not cut.
    let folder = Folder::new();
    folder.write(
        "r.toml",
        "version = 2
        page = { size = '120x120mm', margin = 10 }
        frame.shape = 'circle'
        expanding = { size = 1, ratio = 0.7, min_cell = 12 }",
    );
    folder.run(&format!("render r.toml {STACK} --effort 0 -o r.svg"));
    let mut areas: Vec<f64> = cuts(&folder, "r-sheet-2.svg")
        .iter()
        .map(|ring| ring.area().abs())
        .collect();
    areas.sort_by(f64::total_cmp);
    areas.pop();
    let segments = (std::f64::consts::PI - 2.0) * 46.0 * 46.0;
    assert_near(areas.iter().sum::<f64>() / segments, 0.98, 0.03);
}
