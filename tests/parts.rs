//! Frames, and several parts on a page. The frames' shapes are worked out here by closed forms.

mod common;

use std::f64::consts::{PI, TAU};

use common::pen_plots::{Stroke, read_svg};
use common::toolpaths::{Job, bounds, burns_of, points_along, read_gcode};
use common::{Folder, assert_near, assert_no_warnings, assert_warns, decode_png, names_in, number};
use orbiform::kurbo::{Affine, Line, Point, Rect, Vec2};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// This is the default of `plot.tolerance`, with room for a file's rounding.
const TOLERANCE: f64 = 0.055;
const PAGE: &str =
    "version = 2\nstyle = 'outline'\nplot.effort = 0\npage = { size = '200x200mm', margin = 10 }";
const FIELD: &str =
    "field = { max_steps = 12, area = [-4, -4, 4, 4], terms = [{ f = 'sin(y)', g = 'sin(x)' }] }";
const SOURCES: [&str; 5] = [
    "orbit = { steps = 150, draw = 'lines', maps = [{ name = 'clifford' }] }",
    "fill = { count = 25, rotation = 'random', motifs = [{ shape = 'leaf' }] }",
    "recipe = 'octagon-vortex'\nexpanding.min_cell = 8",
    "detail = 1.5\nfield.max_steps = 10\nsymmetry = { group = 'p4m', cell = 50 }",
    "fill.count = 6\nsymmetry = { group = 'p3', cell = 40 }",
];

fn strokes(folder: &Folder, name: &str) -> Vec<Stroke> {
    read_svg(&folder.read(name)).concat()
}

fn ink_points(folder: &Folder, name: &str) -> Vec<Point> {
    let mut points = Vec::new();
    for stroke in strokes(folder, name) {
        for &[from, to] in stroke.array_windows() {
            points.extend(points_along(Line::new(from, to), 0.5));
        }
    }
    points
}

#[track_caller]
fn assert_box(found: Rect, expected: Rect, tolerance: f64) {
    let sides = |it: Rect| [it.x0, it.y0, it.x1, it.y1];
    for (a, b) in sides(found).into_iter().zip(sides(expected)) {
        assert!((a - b).abs() <= tolerance, "{found:?} is not {expected:?}");
    }
}

#[derive(Debug, Clone, Copy)]
enum Outline {
    Rectangle { height: f64 },
    Circle,
    Ring { hole: f64 },
    Polygon { sides: u32 },
}

#[derive(Debug, Clone, Copy)]
struct Frame {
    outline: Outline,
    size: f64,
    at: Point,
    angle: f64,
}

impl Frame {
    fn keys(&self) -> String {
        let Self {
            size, at, angle, ..
        } = self;
        let shape = match self.outline {
            Outline::Rectangle { height } => format!("size = [{size}, {height}]"),
            Outline::Circle => format!("shape = 'circle', size = {size}"),
            Outline::Ring { hole } => format!("shape = 'ring', size = {size}, hole = {hole}"),
            Outline::Polygon { sides } => format!("sides = {sides}, size = {size}"),
        };
        format!("{shape}, at = [{}, {}], angle = {angle}", at.x, at.y)
    }

    /// Returns how far a point lies outside the frame, which is negative inside it.
    fn distance(&self, point: Point) -> f64 {
        let local =
            (Affine::rotate(self.angle.to_radians()) * (point - self.at).to_point()).to_vec2();
        let radius = self.size / 2.0;
        match self.outline {
            Outline::Rectangle { height } => {
                let beyond = Vec2::new(local.x.abs() - radius, local.y.abs() - height / 2.0);
                Vec2::new(beyond.x.max(0.0), beyond.y.max(0.0)).length()
                    + beyond.x.max(beyond.y).min(0.0)
            }
            Outline::Circle => local.length() - radius,
            Outline::Ring { hole } => (local.length() - radius).max(hole / 2.0 - local.length()),
            Outline::Polygon { sides } => {
                let step = TAU / f64::from(sides);
                let direction = |turns: f64| Vec2::from_angle(PI / 2.0 + turns * step);
                let corners = (0..sides).map(|i| direction(f64::from(i) + 0.5));
                let reach = corners
                    .map(|it| it.x.abs().max(it.y.abs()))
                    .fold(0.0, f64::max);
                let apothem = radius / reach * (step / 2.0).cos();
                let half_side = apothem * (step / 2.0).tan();
                let normals = (0..sides).map(|i| direction(f64::from(i)));
                let normal = normals
                    .max_by(|a, b| a.dot(local).total_cmp(&b.dot(local)))
                    .unwrap();
                let out = normal.dot(local) - apothem;
                let along = (normal.cross(local).abs() - half_side).max(0.0);
                if out > 0.0 { out.hypot(along) } else { out }
            }
        }
    }
}

fn frames(least: u32, most: u32) -> impl Strategy<Value = Frame> {
    let placing = (least..most, 85..115, 85..115, -180..180, 0..4, 3..8u32);
    placing.prop_map(|(size, x, y, angle, kind, sides)| {
        let size = f64::from(size);
        let outline = match kind {
            0 => Outline::Rectangle {
                height: size * f64::from(sides) / 8.0,
            },
            1 => Outline::Circle,
            2 => Outline::Ring {
                hole: size * f64::from(sides) / 12.0,
            },
            _ => Outline::Polygon { sides },
        };
        Frame {
            outline,
            size,
            at: Point::new(f64::from(x), f64::from(y)),
            angle: f64::from(angle),
        }
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 8,
        ..ProptestConfig::default()
    })]
    #[test]
    fn no_ink_lies_outside_its_frame_or_inside_a_cleared_one(
        source in 0..SOURCES.len(),
        frame in frames(80, 115),
        fit in prop::sample::select(&["contain", "cover"][..]),
        cleared in frames(10, 30),
        clear in 0..5,
    ) {
        let folder = Folder::new();
        folder.write("r.toml", format!(
            "{PAGE}\n[[parts]]\n{}\nframe = {{ {}, fit = '{fit}' }}\n[[parts]]\nframe = {{ {}, clear = {clear} }}",
            SOURCES[source], frame.keys(), cleared.keys(),
        ));
        folder.run("render r.toml -o r.svg");
        let points = ink_points(&folder, "r.svg");
        prop_assert!(points.len() > 50);
        for point in points {
            prop_assert!(frame.distance(point) < TOLERANCE, "{point:?} is outside");
            prop_assert!(cleared.distance(point) > f64::from(clear) - TOLERANCE, "{point:?} is inside");
        }
    }
}

#[test]
fn an_outline_has_its_frames_length_and_place() {
    let folder = Folder::new();
    folder.write(
        "tall.svg",
        common::svg_page("<path d='M0 0h20v40H0z' fill='none' stroke='red'/>"),
    );
    for (keys, length, expected) in [
        (
            "size = [60, 20], at = [50, '50%']",
            160.0,
            Rect::new(20.0, 90.0, 80.0, 110.0),
        ),
        (
            "size = '60x20mm', angle = 90",
            160.0,
            Rect::new(90.0, 70.0, 110.0, 130.0),
        ),
        (
            "shape = 'circle', size = '50%'",
            PI * 100.0,
            Rect::new(50.0, 50.0, 150.0, 150.0),
        ),
        (
            "size = 100, hole = '40%'",
            PI * 140.0,
            Rect::new(50.0, 50.0, 150.0, 150.0),
        ),
        (
            "sides = 6, size = 100",
            300.0,
            Rect::new(50.0, 56.699, 150.0, 143.301),
        ),
        (
            "file = 'tall.svg', size = 80",
            240.0,
            Rect::new(80.0, 60.0, 120.0, 140.0),
        ),
        (
            "size = [100, 40], grid = [2, 1], gutter = 20",
            320.0,
            Rect::new(50.0, 80.0, 150.0, 120.0),
        ),
    ] {
        // The one circle of the first part is red, so the outline has the second layer to itself.
        folder.write(
            "r.toml",
            format!(
                "{PAGE}\n[[parts]]\nfill.count = 1\nstyle.pens = [{{ colour = 'red' }}]\n\
             [[parts]]\nframe = {{ {keys}, outline = true }}"
            ),
        );
        let summary = folder.json("render r.toml -o r.svg");
        assert_no_warnings(&summary);
        assert_eq!(
            names_in(&summary["layers"]),
            ["1 black", "2 #ff0000"],
            "{keys}"
        );
        assert_near(number(&summary["layers"][0]["draw_mm"]), length, 0.002);
        let points = read_svg(&folder.read("r.svg"))[0].concat();
        let found = points
            .iter()
            .fold(Rect::from_points(points[0], points[0]), |all, &it| {
                all.union_pt(it)
            });
        assert_box(found, expected, TOLERANCE);
    }
}

#[test]
fn a_frame_turns_its_pattern_anticlockwise() {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        format!("{PAGE}\nfill.count = 3\nframe.size = [100, 40]"),
    );
    folder.run("render r.toml -o flat.csv");
    folder.run("render r.toml --set frame.angle=90 -o turned.csv");
    for (flat, turned) in folder
        .rows("flat.csv")
        .iter()
        .zip(folder.rows("turned.csv"))
    {
        // What lay to the right of the centre now lies above it.
        assert_near(turned[2], flat[3], 1e-9);
        assert_near(turned[3], 200.0 - flat[2], 1e-9);
        assert_near(turned[4], 90.0, 1e-9);
    }
}

#[test]
fn a_field_covers_a_tall_frame_and_margins_may_differ() {
    let folder = Folder::new();
    folder.write("r.toml", format!("detail = 0.6\n{FIELD}\n{PAGE}"));
    let margins = "--margin 10,60,30,40";
    folder.run(&format!(
        "render r.toml {margins} --style solid -o contained.svg"
    ));
    assert_box(
        folder.svg_bounds("contained.svg"),
        Rect::new(40.0, 40.0, 140.0, 140.0),
        0.1,
    );
    folder.run(&format!(
        "render r.toml {margins} --style solid --set frame.fit=cover -o covered.svg"
    ));
    assert_box(
        folder.svg_bounds("covered.svg"),
        Rect::new(40.0, 10.0, 140.0, 170.0),
        0.1,
    );
    folder.refuses("render r.toml --margin 100,5,100,5", &["no room"]);
}

#[test]
fn one_part_draws_what_the_top_level_does() {
    let folder = Folder::new();
    for source in &SOURCES[..2] {
        folder.write("top.toml", format!("{PAGE}\n{source}"));
        folder.write("part.toml", format!("{PAGE}\n[[parts]]\n{source}"));
        folder.write(
            "named.toml",
            format!("{PAGE}\n[[parts]]\nrecipe = 'top.toml'"),
        );
        for name in ["top", "part", "named"] {
            folder.run(&format!("render {name}.toml -o {name}.hpgl"));
        }
        folder.assert_same("top.hpgl", "part.hpgl", source);
        folder.assert_same("top.hpgl", "named.hpgl", source);
    }
}

#[test]
fn parts_that_share_a_pen_share_its_layer() {
    let folder = Folder::new();
    let part = |x: u32, style: &str| {
        format!("[[parts]]\nfill.count = 4\nframe = {{ size = 40, at = [{x}, 100] }}\n{style}\n")
    };
    let red = "style.pens = [{ name = 'red', colour = 'red' }]";
    let ink = "style.pens = [{ name = 'ink', colour = 'black' }]";
    let parts = [part(25, red), part(75, ""), part(125, ink), part(175, red)].concat();
    folder.write("r.toml", format!("{PAGE}\n{parts}"));
    let summary = folder.json("render r.toml -o r.svg");
    assert_eq!(names_in(&summary["layers"]), ["1 black", "2 red"]);
    let layers = read_svg(&folder.read("r.svg"));
    assert_eq!([layers[0].len(), layers[1].len()], [8, 8]);
    assert_eq!(summary["fill"]["placed"], 16);
}

#[test]
fn a_later_part_lies_on_top_whatever_its_pen() {
    let folder = Folder::new();
    let pens =
        |colours: &str| format!("style = {{ shapes = 'solid', width = 4, pens = [{colours}] }}");
    let disc = "fill = { count = 1, exponent = 2.5, offset = 1, region = 'circle' }";
    folder.write(
        "r.toml",
        format!(
            "page = {{ size = '100x100mm', margin = 0 }}\n{}\n\
         [[parts]]\n{disc}\n{}\n\
         [[parts]]\n{disc}\nframe.size = 20\n\
         [[parts]]\nframe = {{ size = 40, outline = true }}",
            pens("{ colour = 'red' }"),
            pens("{ colour = 'blue' }"),
        ),
    );
    folder.run("render r.toml -o r.png --dpi 25.4");
    let (info, pixels) = decode_png(&folder.read_bytes("r.png"));
    let pixel =
        |x: usize, y: usize| &pixels[y * info.line_size + x * info.color_type.samples()..][..3];
    assert_eq!(pixel(50, 50), [255, 0, 0]);
    assert_eq!(pixel(50, 36), [0, 0, 255]);
    assert_eq!(pixel(50, 30), [255, 0, 0]);
}

#[test]
fn each_copy_of_a_grid_has_the_next_seed() {
    let folder = Folder::new();
    let grid = "frame = { size = [110, 50], grid = [2, 1], gutter = 10 }";
    folder.write("r.toml", format!("{PAGE}\nfill.count = 5\n{grid}"));
    folder.run("render r.toml --seeds 3..4 -o '{seed}.csv'");
    let sheets = [folder.rows("3.csv"), folder.rows("4.csv")].concat();
    assert_eq!(sheets.len(), 20);
    // The second sheet goes on from the seeds of the first, so that no piece is made twice.
    for (copy, seed) in sheets.chunks(5).zip(3..) {
        let x = if seed % 2 == 1 { 70 } else { 130 };
        let alone = format!("--seed {seed} --set 'frame={{ size = 50, at = [{x}, 100] }}'");
        folder.run(&format!("render r.toml {alone} -o alone.csv"));
        for (found, expected) in copy.iter().zip(folder.rows("alone.csv")) {
            assert_eq!(found[2..], expected[2..]);
        }
    }
}

#[test]
fn a_named_part_can_be_changed_and_its_svg_needs_no_other_file() {
    let folder = Folder::new();
    folder.write(
        "inner/dots.toml",
        "fill = { count = 9, gap = 2 }\nwallpaper.group = 'p2'",
    );
    folder.write("inner/r.toml", format!(
        "{PAGE}\n[[parts]]\nrecipe = 'dots.toml'\nfill.count = 4\nsymmetry.cell = 90\n\
         [[parts]]\nrecipe = 'star'\nstyle = 'midnight'\nframe = {{ shape = 'circle', size = 40, clear = 3 }}"
    ));
    let changes = "--set parts.1.orbit.steps=300 --set parts.1.orbit.maps.0.params.mu=0.31 \
                   --set parts.1.style.width=0.5";
    let summary = folder.json(&format!("render inner/r.toml {changes} -o first.svg"));
    assert_eq!(summary["fill"]["placed"], 4);
    assert_eq!(summary["wallpaper"]["group"], "p2");
    assert_eq!(summary["wallpaper"]["lattice"][0][0], 90.0);
    common::assert_contains(&folder.read("first.svg"), "mu = 0.31");
    std::fs::remove_dir_all(folder.path("inner")).unwrap();
    folder.run("render first.svg -o again.svg");
    folder.assert_same("first.svg", "again.svg", "a recipe of parts");

    folder.run("preview first.svg --size 40 -o preview.png");
    folder.run("explore first.svg --tries 3 --keep 1 -o found");
    folder.run("render found/01.toml -o found.svg");
}

#[test]
fn parts_that_cannot_be_drawn_are_refused_at_their_line() {
    let folder = Folder::new();
    folder.write("a.toml", "[[parts]]\nrecipe = 'b.toml'");
    folder.write(
        "b.toml",
        "[[parts]]\nrecipe = 'star'\n[[parts]]\nrecipe = './a.toml'",
    );
    folder.write(
        "two.toml",
        "[[parts]]\nrecipe = 'star'\n[[parts]]\nrecipe = 'sun'",
    );
    folder.refuses("render a.toml", &["names itself", "a.toml:2"]);
    for (part, phrase) in [
        ("recipe = 'r.toml'", "names itself"),
        ("recipe = 'two.toml'", "2 patterns"),
        ("recipe = 'stra'", "`star`"),
        ("seed = 2", "nothing to draw"),
        ("fill = { count = 0 }", "out of range"),
        ("fill = {}\nframe.at = [900, 50]", "outside the page"),
        ("fill = {}\nframe.grid = [60, 1]", "no room"),
        (
            "fill = {}\nframe = { grid = [40, 40], gutter = 0 }",
            "limit of 1,000",
        ),
        (
            "fill = {}\nframe = { shape = 'ring', size = 50, hole = 60 }",
            "`hole`",
        ),
        ("fill = {}\nstyle = 'laser'", "whole page"),
    ] {
        folder.write(
            "r.toml",
            format!("[[parts]]\nfill.count = 1\n[[parts]]\n{part}"),
        );
        folder.refuses("render r.toml", &[phrase, "r.toml:"]);
    }
}

#[test]
fn a_frame_that_runs_off_the_page_is_cut_there() {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        format!("{PAGE}\nfill.count = 9\nframe = {{ angle = 45, outline = true }}"),
    );
    assert_warns(&folder.json("render r.toml -o r.svg"), "runs off the page");
    assert_box(
        folder.svg_bounds("r.svg"),
        Rect::new(0.0, 0.0, 200.0, 200.0),
        TOLERANCE,
    );
}

#[test]
fn cups_share_a_sheet_with_trim_outlines_and_a_gap_for_the_handle() {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        "version = 2\nstyle = 'outline'\npage.margin = 8\n\
        [[parts]]\nfill = { count = 12, gap = 1 }\nstyle.pens = [{ colour = 'red' }]\n\
        [[parts]]\nframe = { grid = [1, 3], outline = true, clear = 1 }\n\
        ceramic = { shape = 'cup', top = 60, bottom = 45, height = 50, handle = 20 }",
    );
    let summary = folder.json("render r.toml -o r.svg");
    // The handle takes the same share of both edges, and the two ends are the cone's slant.
    let edges = PI * (60.0 + 45.0) - 2.0 * 20.0;
    let ends = 2.0 * 50f64.hypot(7.5);
    assert_near(
        number(&summary["layers"][0]["draw_mm"]),
        3.0 * (edges + ends),
        0.001,
    );
    assert_eq!(summary["layers"][0]["paths"], 3);
    folder.refuses(
        "render r.toml --set 'parts.1.frame.grid=[2,3]'",
        &["the cup unrolls to"],
    );
}

#[test]
fn a_fill_on_a_cup_keeps_out_of_a_cleared_frame() {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        format!(
            "{PAGE}\n[[parts]]\nfill = {{ count = 60, gap = 1 }}\n\
         ceramic = {{ shape = 'cup', top = 55, bottom = 40, height = 60 }}\n\
         [[parts]]\nframe = {{ shape = 'circle', size = 30, at = [120, 100], clear = 2 }}"
        ),
    );
    folder.run("render r.toml -o r.svg");
    let distances = ink_points(&folder, "r.svg")
        .into_iter()
        .map(|it| it.distance(Point::new(120.0, 100.0)));
    let nearest = distances.fold(f64::INFINITY, f64::min);
    assert!((17.0 - TOLERANCE..21.0).contains(&nearest), "{nearest}");
}

#[test]
fn a_laser_cuts_each_coaster_out_once_and_last() {
    let folder = Folder::new();
    let coasters = "version = 2\nstyle = 'laser'\npage = { size = '200x100mm', margin = 5 }\n\
        laser = { kerf = 0.2, min_web = 2 }\n\
        [[parts]]\nfill.count = 6\nframe = { shape = 'circle', size = [170, 80], grid = [2, 1], gutter = 10, outline = true }\n\
        [[parts]]\nframe = { shape = 'circle', size = 6, at = [55, 20], clear = 3, outline = true }";
    folder.write("r.toml", coasters);
    let summary = folder.json("render r.toml --device grbl-laser -o r.gcode");
    assert_eq!(summary["laser"]["pieces"], 2);
    assert_eq!(summary["laser"]["islands"], 0);
    let cuts = burns_of(&read_gcode(&folder.read("r.gcode")).burns, Job::Cut);
    assert_eq!(cuts.len(), 2 * 6 + 1 + 2);
    let boxes: Vec<Rect> = cuts.chunks(1).map(bounds).collect();
    assert!(boxes.iter().any(|it| (it.width() - 5.8).abs() < 0.02));
    let mut rims = 0;
    for (index, rim) in boxes.iter().enumerate().filter(|(_, it)| it.width() > 79.0) {
        assert_near(rim.width(), 80.2, 0.0005);
        assert!(
            boxes[index + 1..]
                .iter()
                .all(|later| !rim.contains_rect(*later))
        );
        rims += 1;
    }
    assert_eq!(rims, 2);
    folder.refuses(
        "render r.toml --set 'parts.0.frame.size=[160,80]' --set parts.0.frame.gutter=0",
        &["kerf"],
    );
}

#[test]
fn cuts_stay_in_their_piece_when_their_unseen_frame_passes_its_edge() {
    let folder = Folder::new();
    folder.write(
        "tag.toml",
        "version = 2\nstyle = 'laser'\npage = { size = '110x70mm', margin = 10 }\n\
         [[parts]]\nframe = { size = [80, 40], outline = true }\n\
         [[parts]]\ntext = { words = 'HT', font = 'outline', height = 12, job = 'cut' }\n\
         frame.size = [88, 20]",
    );
    common::assert_no_warnings(&folder.json("render tag.toml -o tag.svg"));
    assert_eq!(folder.svg_paths("tag.svg").len(), 3);
    assert!((folder.svg_bounds("tag.svg").width() - 80.0).abs() < 0.3);

    let moved =
        "--set parts.1.text.job=engrave --set parts.1.frame.size=30 --set parts.1.frame.at=[90,35]";
    common::assert_warns(
        &folder.json(&format!("render tag.toml {moved}")),
        "into the waste",
    );
    folder.refuses("render tag.toml --set text.words=A", &["parts.1.text"]);
}
