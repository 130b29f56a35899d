//! Rosettes, friezes, the sphere and the hyperbolic disc, measured on the written files.

mod common;

use std::f64::consts::{PI, TAU};

use common::ink::{points_on, share_near, strokes_in};
use common::shapes::{assert_disjoint, polygons, total_area};
use common::{Folder, assert_near, decode_png, is_closed};
use geo::{Area, Centroid, CoordsIter, MultiPolygon};
use orbiform::kurbo::{Affine, Point, Vec2};

/// The frame's centre is (100, 100), and a disc in it has this radius.
const RADIUS: f64 = 90.0;
const PAGE: &str = "version = 2\npage = { size = '200x200mm', margin = 10 }";
/// This triangle has no symmetry of its own.
const TRIANGLE: &str = r#"svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M1 1V4H5z"/></svg>'"#;
const COUNT: usize = 4;

fn fills() -> [String; 2] {
    let even =
        format!("{{ {TRIANGLE}, across = [9, 13], count = 2 }}, {{ {TRIANGLE}, across = 6 }}");
    [
        format!("count = {COUNT}, exponent = 1.5, offset = 8, motifs = [{{ {TRIANGLE} }}]"),
        format!("arrangement = 'even', sweeps = 2, count = 6, motifs = [{even}]"),
    ]
}

fn render_fill(folder: &Folder, fill: &str, keys: &str) -> Vec<MultiPolygon> {
    let fill = format!("fill = {{ rotation = 'random', {fill} }}");
    folder.write(
        "f.toml",
        format!("{PAGE}\nstyle = 'solid'\ndetail = 1\n{fill}\n{keys}"),
    );
    folder.run("render f.toml -o f.svg");
    let shapes = polygons(folder, "f.svg");
    assert_disjoint(&shapes, keys);
    shapes
}

/// Returns a place with the frame's centre as its origin, and the disc's radius as its unit.
fn unit_place(place: (f64, f64)) -> Point {
    ((Point::from(place) - Point::new(100.0, 100.0)) / RADIUS).to_point()
}

fn outline(shape: &MultiPolygon) -> Vec<Point> {
    shape.coords_iter().map(|it| unit_place(it.x_y())).collect()
}

/// Tells whether a map takes the corners of each shape that `is_inner` accepts onto some outline.
fn is_symmetry(
    shapes: &[MultiPolygon],
    is_inner: impl Fn(Point) -> bool,
    map: impl Fn(Point) -> Point,
) -> bool {
    let outlines: Vec<Vec<Point>> = shapes.iter().map(outline).collect();
    let is_on = |outline: &Vec<Point>, point: Point| {
        let sides = outline
            .array_windows()
            .map(|&[a, b]| orbiform::kurbo::Line::new(a, b));
        let mut squares = sides.map(|side| {
            orbiform::kurbo::ParamCurveNearest::nearest(&side, point, 1e-9).distance_sq
        });
        squares.any(|square| square.sqrt() * RADIUS < 0.03)
    };
    let mut tested = 0;
    for own in &outlines {
        let image: Vec<Point> = own.iter().map(|&point| map(point)).collect();
        if !own.iter().chain(&image).all(|&point| is_inner(point)) {
            continue;
        }
        tested += 1;
        if !outlines
            .iter()
            .any(|other| image.iter().all(|&point| is_on(other, point)))
        {
            return false;
        }
    }
    assert!(tested > 1, "no shape was tested");
    true
}

/// A symmetry must take the largest motif to a copy of it, so there are no more than these.
fn copies_of_largest(shapes: &[MultiPolygon]) -> Vec<&MultiPolygon> {
    let largest = shapes.iter().map(Area::unsigned_area).fold(0.0, f64::max);
    shapes
        .iter()
        .filter(|it| it.unsigned_area() > 0.998 * largest)
        .collect()
}

#[test]
fn a_rosette_has_its_turns_and_mirrors_and_no_others() {
    let folder = Folder::new();
    for (group, order, mirrors) in [
        ("c1", 1, false),
        ("c5", 5, false),
        ("d2", 2, true),
        ("D 7", 7, true),
        ("c16", 16, false),
    ] {
        for fill in fills() {
            let shapes = render_fill(
                &folder,
                &fill,
                &format!("frame.shape = 'circle'\nsymmetry.group = '{group}'"),
            );
            let holds = |motion: Affine| is_symmetry(&shapes, |_| true, |point| motion * point);
            assert!(holds(Affine::rotate(TAU / f64::from(order))), "{group}");
            assert_eq!(holds(Affine::FLIP_X), mirrors, "{group}");
            assert_eq!(
                copies_of_largest(&shapes).len(),
                order as usize * if mirrors { 2 } else { 1 }
            );
            assert!(
                shapes
                    .iter()
                    .flat_map(outline)
                    .all(|it| it.to_vec2().length() < 1.0)
            );
        }
    }
}

#[test]
fn a_frieze_has_its_motions_and_no_others() {
    let period = 45.0 / RADIUS;
    let motions = [
        Affine::FLIP_X,
        Affine::FLIP_Y,
        Affine::scale(-1.0),
        Affine::FLIP_Y.then_translate(Vec2::new(period / 2.0, 0.0)),
    ];
    let folder = Folder::new();
    // The columns are an upright mirror, a level one, a half turn about the centre, and a glide.
    for (group, expected, per_period) in [
        ("hop", [false, false, false, false], 1),
        ("step", [false, false, false, true], 2),
        ("sidle", [true, false, false, false], 2),
        ("spinning hop", [false, false, true, false], 2),
        ("spinning-sidle", [true, false, false, true], 4),
        ("jump", [false, true, false, false], 2),
        ("*22∞", [true, true, true, false], 4),
    ] {
        for fill in fills() {
            let keys =
                format!("frame.size = [180, 50]\nsymmetry = {{ group = '{group}', cell = 45 }}");
            let shapes = render_fill(&folder, &fill, &keys);
            let holds = |motion: Affine| {
                is_symmetry(&shapes, |it| it.x.abs() < 0.6, |point| motion * point)
            };
            assert!(holds(Affine::translate((period, 0.0))), "{group}");
            assert_eq!(motions.map(holds), expected, "{group}");
            let is_in_period =
                |it: &&&MultiPolygon| (77.6..122.6).contains(&it.centroid().unwrap().x());
            assert_eq!(
                copies_of_largest(&shapes)
                    .iter()
                    .filter(is_in_period)
                    .count(),
                per_period,
                "{group}"
            );
        }
    }
}

#[test]
fn a_frieze_goes_around_a_ring_a_whole_number_of_times() {
    // Halfway across, this ring is 2π · 75 = 471 mm around, which is nearest to 7 periods.
    let keys = "frame = { shape = 'ring', hole = 120 }\nsymmetry = { group = 'sidle', cell = 65 }";
    let shapes = render_fill(&Folder::new(), &fills()[0], keys);
    assert_eq!(shapes.len(), 14 * COUNT);
    assert!(is_symmetry(
        &shapes,
        |_| true,
        |point| Affine::rotate(TAU / 7.0) * point
    ));
    assert!(is_symmetry(
        &shapes,
        |_| true,
        |point| Affine::FLIP_X * point
    ));
}

fn divided(a: Vec2, b: Vec2) -> Vec2 {
    Vec2::new(a.dot(b), b.cross(a)) / b.hypot2()
}

/// This is the Möbius map (z + a) / (1 − k ā z), which moves 0 to a on a surface of curvature k.
fn moved_to(a: Vec2, curvature: f64, z: Point) -> Point {
    let z = z.to_vec2();
    divided(
        z + a,
        Vec2::new(1.0 - curvature * a.dot(z), -curvature * a.cross(z)),
    )
    .to_point()
}

/// Integrates the area element 4 / (1 + k |z|²)² over a polygon, by Green's theorem.
fn true_area(outline: &[Point], curvature: f64) -> f64 {
    let mut area = 0.0;
    for &[a, b] in outline.array_windows() {
        let scale_at = |share: f64| 1.0 + curvature * a.lerp(b, share).to_vec2().hypot2();
        let mean = (1.0 / scale_at(0.0) + 4.0 / scale_at(0.5) + 1.0 / scale_at(1.0)) / 6.0;
        area += 2.0 * a.to_vec2().cross(b.to_vec2()) * mean;
    }
    area.abs()
}

/// Returns the shares of the region that the area rule gives the motifs of the first fill.
fn area_rule_shares() -> Vec<f64> {
    let term = |index: usize| (8.0 + index as f64).powf(-1.5);
    let zeta = (0..10_000).map(term).sum::<f64>() + 2.0 / 10_007.5f64.sqrt();
    (0..COUNT).map(|index| term(index) / zeta).collect()
}

#[test]
fn spheres_and_discs_have_their_symmetries_and_the_area_rules_areas() {
    let folder = Folder::new();
    for (group, [p, q, r]) in [
        ("532", [5.0, 3.0, 2.0]),
        ("*432", [4.0, 3.0, 2.0]),
        ("227", [2.0, 2.0, 7.0]),
        ("542", [5.0, 4.0, 2.0]),
        ("*433", [4.0, 3.0, 3.0]),
        ("12 3 2", [12.0, 3.0, 2.0f64]),
    ] {
        let excess = 1.0 / p + 1.0 / q + 1.0 / r - 1.0;
        let curvature = excess.signum();
        let has_mirrors = group.starts_with('*');
        let region_area = PI * excess.abs() * if has_mirrors { 1.0 } else { 2.0 };
        let cosine =
            ((PI / r).cos() + (PI / p).cos() * (PI / q).cos()) / ((PI / p).sin() * (PI / q).sin());
        let second_centre = Vec2::new(0.0, -(curvature * (1.0 - cosine) / (1.0 + cosine)).sqrt());
        let about_second = |point| {
            let turned = Affine::rotate(TAU / q) * moved_to(-second_centre, curvature, point);
            moved_to(second_centre, curvature, turned)
        };
        let projection = if curvature > 0.0 {
            ", projection = 'stereographic'"
        } else {
            ""
        };
        let keys = format!("symmetry = {{ group = '{group}'{projection} }}");

        for (index, fill) in fills().iter().enumerate() {
            let shapes = render_fill(&folder, fill, &keys);
            let is_inner =
                |point: Point| point.to_vec2().length() < if curvature > 0.0 { 0.99 } else { 0.75 };
            let holds = |motion: Affine| is_symmetry(&shapes, is_inner, |point| motion * point);
            assert!(holds(Affine::rotate(TAU / p)), "{group}");
            assert!(is_symmetry(&shapes, is_inner, about_second), "{group}");
            assert!(!holds(Affine::rotate(PI / p)), "{group}");
            assert_eq!(holds(Affine::FLIP_X), has_mirrors, "{group}");
            if index > 0 {
                continue;
            }
            let mut is_seen = [false; COUNT];
            for outline in shapes.iter().map(outline) {
                if outline.iter().all(|it| it.to_vec2().length() < 0.999) {
                    let share = true_area(&outline, curvature) / region_area;
                    let is_its = |expected: &f64| (share / expected - 1.0).abs() < 0.02;
                    is_seen[area_rule_shares().iter().position(is_its).expect(group)] = true;
                }
            }
            assert_eq!(is_seen, [true; COUNT], "{group}");
        }
    }
}

#[test]
fn gores_show_every_copy_once_on_a_ball_of_the_frames_circumference() {
    let folder = Folder::new();
    let ball_area = 4.0 * PI * (180.0 / TAU).powi(2);
    for group in ["532", "3*2", "222", "*225"] {
        let keys = format!(
            "symmetry = {{ group = '{group}', projection = 'gores', gores = 16, tilt = [20, 10] }}"
        );
        let shapes = render_fill(&folder, &fills()[0], &keys);
        assert_near(
            total_area(&shapes),
            ball_area * area_rule_shares().iter().sum::<f64>(),
            0.01,
        );
    }
}

#[test]
fn motifs_are_centred_or_united_on_the_mirrors_of_a_disc() {
    let folder = Folder::new();
    for rule in ["centre", "allow"] {
        let keys =
            format!("symmetry = {{ group = '*542', on_mirror = '{rule}', on_centre = '{rule}' }}");
        let shapes = render_fill(&folder, "count = 12, exponent = 1.3, offset = 2", &keys);
        let is_inner = |point: Point| point.to_vec2().length() < 0.6;
        assert!(
            is_symmetry(&shapes, is_inner, |point| Affine::FLIP_X * point),
            "{rule}"
        );
        let is_on_mirror = |it: &MultiPolygon| (it.centroid().unwrap().x() - 100.0).abs() < 0.01;
        assert!(shapes.iter().any(is_on_mirror), "{rule}");
    }
}

#[test]
fn seamless_fields_are_symmetric_and_their_contours_close_across_the_regions() {
    let folder = Folder::new();
    for (group, has_mirrors) in [
        ("c4", false),
        ("d4", true),
        ("432", false),
        ("*452", true),
        ("452", false),
    ] {
        let keys =
            format!("{PAGE}\ndetail = 0.6\nsymmetry.group = '{group}'\nframe.shape = 'circle'");
        folder.write(
            "f.toml",
            format!("{keys}\nstyle = 'glaze'\nfield.draw = 'bands'"),
        );
        folder.run("render f.toml --dpi 50.8 -o f.png");
        let (info, samples) = decode_png(&folder.read_bytes("f.png"));
        let red = |x: usize, y: usize| samples[y * info.line_size + x * info.color_type.samples()];
        let differing = |map: fn(usize, usize) -> (usize, usize)| {
            let pixels = (100..300).flat_map(|x| (100..300).map(move |y| (x, y)));
            pixels
                .filter(|&(x, y)| red(x, y).abs_diff(red(map(x, y).0, map(x, y).1)) > 30)
                .count()
        };
        assert!(differing(|x, y| (399 - y, x)) < 400, "{group}");
        assert_eq!(differing(|x, y| (399 - x, y)) < 400, has_mirrors, "{group}");

        folder.write("f.toml", format!("{keys}\nfield.levels = [6, 9]"));
        folder.run("render f.toml -o f.svg");
        let paths = folder.svg_paths("f.svg");
        assert!(paths.iter().any(is_closed), "{group}");
        // A line that was cut at a region's edge and not joined would end in the middle of the page.
        let strokes = strokes_in(&folder, "f.svg");
        for (index, stroke) in strokes.iter().enumerate() {
            let ends = [stroke[0], stroke[stroke.len() - 1]];
            let is_inner = |end: &Point| end.distance(Point::new(100.0, 100.0)) < 50.0;
            if ends[0].distance(ends[1]) > 0.01 && ends.iter().any(is_inner) {
                let others = [&strokes[..index], &strokes[index + 1..]].concat();
                let inner_ends: Vec<Point> = ends.into_iter().filter(is_inner).collect();
                let met = share_near(&inner_ends, &points_on(&others, 0.1), 0.6);
                assert_eq!(met, 1.0, "{group}: {inner_ends:?}");
            }
        }
    }
}

#[test]
fn a_laser_keeps_its_webs_out_to_the_rim() {
    let folder = Folder::new();
    let fill = "fill = { count = 8, rotation = 'random', motifs = [{ shape = 'leaf', decoration = false }] }";
    for (group, pattern) in [
        ("542", fill),
        ("332", fill),
        ("d6", fill),
        ("*642", "field = {}\nlaser.cut = 'lace'"),
    ] {
        let keys = format!(
            "style = 'laser'\nlaser.min_web = 2\nframe.shape = 'circle'\nsymmetry.group = '{group}'"
        );
        folder.write("f.toml", format!("{PAGE}\n{keys}\n{pattern}"));
        let summary = folder.json("render f.toml -o f.dxf");
        assert_eq!(summary["laser"]["pieces"], 1, "{group}");
        assert_eq!(summary["laser"]["thin_webs"], 0, "{group}");
    }
}

#[test]
fn a_name_that_is_no_group_says_why() {
    let folder = Folder::new();
    for (name, reason) in [
        ("53", "turn alike"),
        ("2312", "needs spaces"),
        ("531", "order 1"),
        ("d0", "order 0"),
        ("c1000", "too many copies"),
        ("2 3 99", "too many copies"),
        ("60 60 60", "their product"),
        ("5*3", "three turns"),
        ("sidel", "sidle"),
    ] {
        folder.refuses(
            &format!("render leaves --set 'symmetry.group={name}'"),
            &[reason],
        );
    }
    folder.refuses(
        "render leaves --set symmetry.group=d8 --repeat basic",
        &["two directions"],
    );
    folder.refuses(
        "render leaves --set symmetry.group=532 --set ceramic.shape=mug",
        &["along a band"],
    );
    let summary = folder.json("render leaves --set symmetry.group=236 --set fill.count=3");
    assert_eq!(summary["wallpaper"]["group"], "p6");
}
