//! Tests the hatching of people's own artwork, alone and as a motif.

mod common;

use common::{Folder, assert_near, assert_warns, names_in, project, quoted, svg_page};
use orbiform::kurbo::{Affine, BezPath, ParamCurve, Point, Rect, Shape};
use orbiform::{Drawing, Recipe};

/// Optimises a file into `out.svg`, and reads that back.
fn hatched(folder: &Folder, file: &str, flags: &str) -> Drawing {
    folder.run(&format!("optimize {file} -o out.svg {flags}"));
    Drawing::from_svg(folder.read("out.svg")).unwrap()
}

fn input(name: &str) -> String {
    quoted(&format!("tests/inputs/reading/{name}.svg"))
}

fn paths_of(drawing: &Drawing) -> Vec<BezPath> {
    drawing.layers().iter().flat_map(|it| it.paths()).collect()
}

fn bounds_of(paths: impl IntoIterator<Item = BezPath>) -> Rect {
    let boxes = paths.into_iter().map(|path| path.bounding_box());
    boxes.reduce(|all, next| all.union(next)).unwrap()
}

/// Adds up the length that is drawn where a test holds, in steps of about 0.02 mm.
fn length_where(paths: &[BezPath], test: impl Fn(Point) -> bool) -> f64 {
    let mut length = 0.0;
    for segment in paths.iter().flat_map(BezPath::segments) {
        let steps = (segment.perimeter(1e-3) / 0.02).ceil();
        for step in 0..steps as usize {
            let from = segment.eval(step as f64 / steps);
            let to = segment.eval((step + 1) as f64 / steps);
            if test(from.midpoint(to)) {
                length += from.distance(to);
            }
        }
    }
    length
}

#[test]
fn white_is_left_bare_and_its_edge_is_drawn() {
    let folder = Folder::new();
    let white = Rect::new(30.0, 30.0, 50.0, 50.0);
    // The paper of `engraving` is cream, on which white is bare too.
    for flags in ["--hatch 1mm", "--hatch 1mm --occlude", "--style engraving"] {
        let drawing = hatched(&folder, &input("white-on-black"), flags);
        assert_eq!(drawing.layers().len(), 1, "{flags}");
        let paths = paths_of(&drawing);
        assert_eq!(
            length_where(&paths, |it| white.inset(-0.01).contains(it)),
            0.0
        );
        assert_near(
            length_where(&paths, |it| white.inset(0.01).contains(it)),
            80.0,
            0.01,
        );
    }
    let line = format!(
        "optimize {} -o out.svg --hatch 1mm",
        input("white-on-black")
    );
    assert_warns(&folder.json(&line), "left bare");
    let on_blue = folder.json(&format!("{line} --set style.paper=navy"));
    assert_eq!(names_in(&on_blue["layers"]), ["1 #000000", "2 #ffffff"]);
}

#[test]
fn a_white_stroke_is_a_bare_band() {
    let folder = Folder::new();
    let body = r#"<rect x="10" y="10" width="60" height="60"/>
        <path d="M0 40H90" stroke="white" stroke-width="4"/>"#;
    folder.write("in.svg", svg_page(body));
    let paths = paths_of(&hatched(&folder, "in.svg", "--hatch 1mm"));
    assert_eq!(length_where(&paths, |it| (it.y - 40.0).abs() < 1.99), 0.0);
}

#[test]
fn hatching_stops_at_the_ink_of_the_outline() {
    let folder = Folder::new();
    let square = r#"x="20" y="20" width="40" height="40""#;
    let apart =
        format!(r#"<rect {square} fill="red"/><rect {square} fill="none" stroke="black"/>"#);
    let under = format!(r#"<rect {square} fill="red" stroke="black" paint-order="stroke"/>"#);
    folder.write("apart.svg", svg_page(&apart));
    folder.write("under.svg", svg_page(&under));
    for file in [&input("fill-in-wide-stroke"), "apart.svg", "under.svg"] {
        let drawing = hatched(&folder, file, "--hatch --set style.hatch.outline=false");
        let red = usize::from(file == "under.svg");
        let lines = bounds_of(drawing.layers()[red].paths());
        // Half the outline's 1 mm and half the pen's 0.25 mm lie between the lines and the edge.
        for (found, expected) in [(lines.x0, 20.625), (lines.y0, 20.625), (lines.x1, 59.375)] {
            assert!((found - expected).abs() < 0.01, "{file}: {lines}");
        }
    }
}

#[test]
fn a_fill_is_hatched_with_a_fine_pen_beside_a_wide_stroke() {
    let folder = Folder::new();
    let drawing = hatched(&folder, &input("fill-beside-wide-stroke"), "--hatch 0.5mm");
    let widths = drawing.layers().iter().map(|layer| layer.pen().width);
    let widths: Vec<f64> = widths.map(|width| (width * 100.0).round()).collect();
    assert_eq!(widths, [1200.0, 25.0]);
    // The triangle's 50 mm² take nearly 100 mm of lines, besides its outline of 32 mm.
    let length: f64 = drawing.layers()[1]
        .paths()
        .map(|it| it.perimeter(1e-3))
        .sum();
    assert!((120.0..150.0).contains(&length), "{length}");
}

/// Draws one upright moth, and returns its paths in the coordinates of its file.
fn moth(colouring: &str, style: &str) -> Vec<BezPath> {
    let svg = std::fs::read_to_string(project("tests/inputs/motifs/moth.svg")).unwrap();
    let recipe = format!(
        "style = {style}\n[fill]\ncount = 1\nrotation = [0]\ncolouring = '{colouring}'\n\
         motifs = [{{ svg = '''{svg}''' }}]"
    );
    let mut paths = paths_of(&recipe.parse::<Recipe>().unwrap().render().unwrap());
    // The wings reach from 5 to 95, and the antennae up to 12.
    let bounds = bounds_of(paths.clone());
    let to_file = Affine::translate(-bounds.origin().to_vec2())
        .then_scale(90.0 / bounds.width())
        .then_translate((5.0, 12.0).into());
    for path in &mut paths {
        path.apply_affine(to_file);
    }
    paths
}

#[test]
fn a_hatched_motif_keeps_its_white_and_draws_each_line_once() {
    for (colouring, style) in [
        ("own", "{ hatch = { spacing = '1mm' } }"),
        ("size", "{ hatch = { spacing = '1mm' } }"),
        ("own", "'linocut'"),
        ("size", "'engraving'"),
    ] {
        let paths = moth(colouring, style);
        let around_eye = |from: f64, to: f64| {
            length_where(&paths, |it| {
                (from..to).contains(&it.distance((24.0, 36.0).into()))
            })
        };
        assert_eq!(around_eye(4.1, 7.9), 0.0, "{colouring} {style}");
        assert!(around_eye(0.0, 3.9) > 4.0, "the pupil is hatched");
        for radius in [4.0, 8.0] {
            let ring = around_eye(radius - 0.04, radius + 0.04);
            assert_near(ring, std::f64::consts::TAU * radius, 0.02);
        }
        let antenna = BezPath::from_svg("M49 29Q45 15 37 12").unwrap();
        let is_above_wings = |it: Point| it.y < 19.0 && it.x < 50.0;
        assert_near(
            length_where(&paths, is_above_wings),
            length_where(&[antenna], is_above_wings),
            0.02,
        );
    }
}

#[test]
fn only_the_topmost_fill_outlines_a_bare_shape_when_fills_hide_each_other() {
    let folder = Folder::new();
    let disc = |radius, fill| format!(r#"<circle cx="50" cy="50" r="{radius}" fill="{fill}"/>"#);
    let discs = disc(40, "blue") + &disc(20, "gold") + &disc(7, "white");
    folder.write("eye.svg", common::svg_page(&discs));
    let blue_length = |name: &str| {
        let summary = folder.json(&format!("optimize {name} --hatch 2mm --occlude -o out.svg"));
        common::number(&summary["layers"][0]["draw_mm"])
    };
    folder.write(
        "plain.svg",
        common::svg_page(&(disc(40, "blue") + &disc(20, "gold"))),
    );
    common::assert_near(blue_length("eye.svg"), blue_length("plain.svg"), 0.005);
}
