//! Tests `--split-pages`. The written pages are read back and put together again.

mod common;

use common::cut_checks::replay_faults;
use common::nests::{Dice, Untidiness, nest_svg, random_nest};
use common::pen_plots::{Stroke, read_hpgl, read_svg, stroke_length};
use common::shapes::{polygons, total_area};
use common::toolpaths::{Burn, read_gcode, total_length};
use common::{Folder, assert_contains, assert_near, assert_warns, decode_png, number, svg_page};
use orbiform::kurbo::{Line, ParamCurveNearest, Point, Rect, Vec2};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde_json::Value;

const DIAGONAL: &str = r#"<path d="M5 5L95 95" fill="none" stroke="black"/>"#;
const TILES: &str = "--split-pages 50x50mm --split-overlap 0";

fn folder_with_svg(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder
}

fn pages(summary: &Value) -> &[Value] {
    summary["pages"].as_array().unwrap()
}

fn file_of(page: &Value, extension: &str) -> String {
    format!("out-{}.{extension}", page["name"].as_str().unwrap())
}

fn window(page: &Value) -> Rect {
    let [x, y, width, height] = [0, 1, 2, 3].map(|index| number(&page["window_mm"][index]));
    Rect::new(x, y, x + width, y + height)
}

/// Returns a page's strokes where they lie in the whole drawing. A window is centred on its page.
fn strokes_in_whole(folder: &Folder, page: &Value) -> Vec<Stroke> {
    let size = Vec2::new(number(&page["page_mm"][0]), number(&page["page_mm"][1]));
    let shift = window(page).center().to_vec2() - size / 2.0;
    let mut strokes = read_svg(&folder.read(&file_of(page, "svg"))).concat();
    for point in strokes.iter_mut().flatten() {
        *point += shift;
    }
    strokes
}

fn lies_on(point: Point, strokes: &[Stroke]) -> bool {
    let mut chords = strokes.iter().flat_map(|stroke| stroke.windows(2));
    chords.any(|it| Line::new(it[0], it[1]).nearest(point, 1e-6).distance_sq < 0.05 * 0.05)
}

fn samples(strokes: &[Stroke]) -> Vec<Point> {
    let mut points = Vec::new();
    for chord in strokes.iter().flat_map(|stroke| stroke.windows(2)) {
        points.extend([0.0, 0.3, 0.6, 1.0].map(|t| chord[0].lerp(chord[1], t)));
    }
    points
}

#[test]
fn the_pages_put_together_give_back_the_whole_ink() {
    for seed in 0..6 {
        let mut random = Pcg64::seed_from_u64(seed);
        let mut below = |limit: u64| random.next_u64() % limit;
        let mut body = String::new();
        for colour in ["red", "blue", "red", "black"] {
            let [a, b, c, d, e, f, g, h, i, j] = [(); 10].map(|()| below(100));
            body += &format!(
                r#"<path d="M{a} {b}L{c} {d}C{e} {f} {g} {h} {i} {j}" fill="none" stroke="{colour}"/>"#
            );
        }
        let folder = folder_with_svg(&body);
        let overlap = [0, 4, 11][seed as usize % 3];
        let size = format!("{}x{}mm", 55 + below(30), 55 + below(30));
        folder.run("optimize in.svg -o whole.svg");
        let whole = read_svg(&folder.read("whole.svg")).concat();
        let summary = folder.json(&format!(
            "optimize in.svg -o out.svg --split-pages {size} --split-overlap {overlap}"
        ));

        let mut ink = Vec::new();
        let mut length = 0.0;
        let mut lifts = 0.0;
        for page in pages(&summary) {
            let strokes = strokes_in_whole(&folder, page);
            let own_length: f64 = strokes.iter().map(|it| stroke_length(it)).sum();
            assert_near(number(&page["draw_mm"]), own_length, 0.2);
            assert_near(number(&page["paths"]), strokes.len() as f64, 0.1);
            length += own_length;
            lifts += strokes.len() as f64;
            let inside = window(page).inset(0.01);
            for stroke in strokes {
                if stroke.iter().any(|&point| inside.contains(point)) {
                    ink.push(stroke);
                } else {
                    assert!(overlap > 0, "seed {seed}: a tile has a mark");
                }
            }
        }
        assert_near(number(&summary["draw_mm"]), length, 1.0);
        assert_near(number(&summary["paths"]), lifts, 0.1);
        for point in samples(&whole) {
            assert!(lies_on(point, &ink), "seed {seed}: {point} is lost");
        }
        for point in samples(&ink) {
            assert!(lies_on(point, &whole), "seed {seed}: {point} is added");
        }
    }
}

#[test]
fn neighbours_have_their_join_marks_on_the_same_spots() {
    let folder = folder_with_svg(r#"<circle cx="50" cy="50" r="40" fill="none" stroke="red"/>"#);
    let summary = folder.json("optimize in.svg -o out.svg --split-pages 75x75mm");
    // The windows are 55 mm wide and start 45 mm apart, so both seams are at 50 mm.
    let shared = [
        ([0, 1], [(50.0, -2.5), (50.0, 57.5)]),
        ([2, 3], [(50.0, 42.5), (50.0, 102.5)]),
        ([0, 2], [(-2.5, 50.0), (57.5, 50.0)]),
        ([1, 3], [(42.5, 50.0), (102.5, 50.0)]),
    ];
    for (neighbours, centres) in shared {
        for index in neighbours {
            let strokes = strokes_in_whole(&folder, &pages(&summary)[index]);
            for centre in centres.map(Point::from) {
                for arm in [(2.0, 0.0), (-2.0, 0.0), (0.0, 2.0), (0.0, -2.0)] {
                    assert!(lies_on(centre + arm, &strokes), "page {index}, {centre}");
                }
            }
        }
    }
}

#[test]
fn blank_pages_and_older_pages_are_named() {
    let folder = folder_with_svg(DIAGONAL);
    folder.run("optimize in.svg -o out.svg --split-pages 40x40mm --split-overlap 0");
    let summary = folder.json(&format!("optimize in.svg -o out.svg {TILES}"));
    assert_warns(&summary, "2 pages with no ink: r1-c2, r2-c1");
    assert_warns(&summary, "does not use: out-r3-c3.svg");
    let files = serde_json::json!(["out-r1-c1.svg", "out-r2-c2.svg", "out-pages.png"]);
    assert_eq!(summary["files"], files);
}

#[test]
fn pages_are_turned_if_that_needs_fewer_and_carry_the_recipe() {
    let folder = Folder::new();
    let line = "render bubbles --set fill.count=5 --page 270x180mm -o out.svg --split-pages a4";
    let summary = folder.json(line);
    assert_eq!(summary["page_mm"], serde_json::json!([297.0, 210.0]));
    assert_eq!(pages(&summary).len(), 1);
    assert_contains(&folder.read("out-r1-c1.svg"), "<orbiform:recipe");
}

#[test]
fn each_page_fits_the_device_though_the_whole_does_not() {
    let folder = folder_with_svg(DIAGONAL);
    let line = "optimize in.svg --page a1 --fit --device hp7475a -o out.hpgl";
    folder.refuses(line, &["limits"]);
    for (size, paper) in [("a4", "a4"), ("bed", "a3")] {
        let summary = folder.json(&format!("{line} --split-pages {size}"));
        assert_eq!(summary["sheet"], paper);
        assert!(!summary["warnings"].to_string().contains("centre"));
        for page in pages(&summary) {
            let strokes = read_hpgl(&folder.read(&file_of(page, "hpgl"))).concat();
            assert_near(number(&page["paths"]), strokes.len() as f64, 0.1);
        }
    }
    folder.refuses(&format!("{line} --split-pages a2"), &["420 × 594", "bed"]);
}

#[test]
fn flat_colour_films_and_paint_are_split() {
    let folder = folder_with_svg(r#"<path d="M20 30h60v40H20z" fill="red"/>"#);
    let summary = folder.json(&format!("optimize in.svg --style solid -o out.svg {TILES}"));
    assert_eq!(pages(&summary).len(), 4);
    for page in pages(&summary) {
        let area = total_area(&polygons(&folder, &file_of(page, "svg")));
        assert_near(area, 30.0 * 20.0, 0.01);
    }

    let films = "optimize in.svg --style solid --separations -o film.pdf";
    let summary = folder.json(&format!("{films} --split-pages 90x90mm"));
    assert_eq!(summary["page_mm"], serde_json::json!([90.0, 90.0]));
    // All of a tile is artwork, so its film grows for the registration marks.
    let summary = folder.json(&format!("{films} {TILES}"));
    assert_eq!(summary["page_mm"], serde_json::json!([68.0, 68.0]));

    folder.run(&format!(
        "optimize in.svg --style print --dpi 25.4 -o out.png {TILES}"
    ));
    let (info, pixels) = decode_png(&folder.read_bytes("out-r2-c2.png"));
    let channels = pixels.len() / (info.width * info.height) as usize;
    let red = pixels.chunks(channels).filter(|it| it[1] < 128).count();
    assert_eq!(red, 30 * 20);
}

#[test]
fn a_laser_that_cuts_the_pages_in_order_frees_no_piece_early() {
    let laser = "optimize in.svg --device grbl-laser --effort 0";
    let tidy = Untidiness {
        dividers: false,
        pieces: false,
        gaps: false,
        doubles: false,
    };
    let mut split_count = 0;
    for seed in 0..30 {
        let folder = Folder::new();
        let nest = random_nest(&mut Dice::new(seed));
        folder.write("in.svg", nest_svg(&nest, tidy));
        let line = format!("{laser} -o out.gcode --split-pages 41.3x41.3mm --json");
        let output = folder.tool(env!("CARGO_BIN_EXE_orbiform"), &line);
        if !output.status.success() {
            // Some nests have pieces that share an edge across a seam.
            assert_contains(&String::from_utf8_lossy(&output.stderr), "could free");
            continue;
        }
        split_count += 1;
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        let whole = folder.json(&format!("{laser} -o whole.gcode"));
        let height = number(&whole["page_mm"][1]);
        assert_warns(&summary, "row by row");
        let mut burns: Vec<Burn> = Vec::new();
        for page in pages(&summary) {
            // G-code has Y up.
            let shift = Vec2::new(window(page).x0, height - window(page).y1);
            for mut burn in read_gcode(&folder.read(&file_of(page, "gcode"))).burns {
                for point in &mut burn.points {
                    *point += shift;
                }
                burns.push(burn);
            }
        }
        let uncut = read_gcode(&folder.read("whole.gcode")).burns;
        assert_near(total_length(&burns), total_length(&uncut), 0.5);
        assert!(replay_faults(&burns).is_empty(), "seed {seed}");
    }
    assert!(split_count >= 3, "only {split_count} nests were split");
}

#[test]
fn what_cannot_be_split_is_refused_and_nothing_is_written() {
    let folder = folder_with_svg(r#"<path d="M50 5V95" fill="none" stroke="blue"/>"#);
    for (flags, phrase) in [
        ("--split-pages bed", "--device"),
        ("--split-pages 2x2mm --split-overlap 0", "limit of 500"),
        ("--split-pages a6 --split-overlap 60", "overlap"),
        ("--split-pages a4 -o -", "pipe"),
        ("--split-pages a4 --style laser --split-overlap 5", "twice"),
        ("--split-pages 50x50mm --style laser", "along the seam"),
    ] {
        folder.refuses(&format!("optimize in.svg -o out.svg {flags}"), &[phrase]);
    }
    let grid = r#"<path d="M10 10h80v80H10zM10 30h80" fill="none" stroke="red"/>"#;
    folder.write("in.svg", svg_page(grid));
    let line = "optimize in.svg -o out.svg --style laser --set laser.kerf=0 --split-pages 55x55mm";
    folder.refuses(line, &["could free a piece"]);
    folder.write("in.svg", svg_page(r#"<path d="M15 15h70v70H15z"/>"#));
    folder.refuses(
        &format!("{line} --set laser.cut=stack"),
        &["a stack cannot"],
    );
    assert_eq!(folder.names(), ["in.svg"]);
}
