//! Tests fields against a separate implementation's means and against closed forms.

mod common;

use common::reference::FIELD_MEANS;
use common::shapes::{polygons, total_area};
use common::{Folder, assert_near, is_closed, mean, number, quoted};
use geo::{Area, BooleanOps, MultiPolygon};
use orbiform::kurbo::{ParamCurve, Point, Shape};

fn recipe(name: &str) -> String {
    quoted(&format!("tests/recipes/field/{name}.toml"))
}

#[test]
fn each_figure_has_its_mean_step_count() {
    let folder = Folder::new();
    for (name, expected) in FIELD_MEANS {
        folder.run(&format!("preview {} --size 300 -o n.npy", recipe(name)));
        assert_near(mean(&folder.array("n.npy").values), expected, 0.005);
    }
}

#[test]
fn halving_gives_six_circles() {
    let folder = Folder::new();
    let centre = Point::new(100.0, 100.0);
    // The optimiser simplifies the contours, which may move them by another 0.05 mm.
    for (flags, tolerance) in [("", 0.07), ("--no-optimize", 0.02)] {
        folder.run(&format!("render {} {flags} -o h.svg", recipe("halving")));
        let mut paths = folder.svg_paths("h.svg");
        paths.sort_by(|a, b| a.area().abs().total_cmp(&b.area().abs()));
        assert_eq!(paths.len(), 6);
        for (path, radius) in paths.iter().zip([2.0, 4.0, 8.0, 16.0, 32.0, 64.0]) {
            assert!(is_closed(path));
            for segment in path.segments() {
                for t in [0.0, 0.25, 0.5, 0.75] {
                    let error = segment.eval(t).distance(centre) - radius;
                    assert!(error.abs() <= tolerance, "radius {radius}: {error}");
                }
            }
        }
    }
}

#[test]
fn the_top_row_comes_first_and_y_points_up() {
    let folder = Folder::new();
    // Each step adds 1 to y, so a point that starts higher passes 10 sooner.
    let recipe = "[field]\narea = [0, 0, 1e-3, 4]\ntest.radius = 10\n\
        terms = [{ x = 'x', y = 'y + 1' }]";
    folder.write("up.toml", recipe);
    folder.run("preview up.toml --size 2x4 --window 0,0,1e-3,4 -o up.npy");
    let counts = folder.array("up.npy");
    assert_eq!(counts.height, 4);
    assert_eq!(counts.values, [6.0, 6.0, 7.0, 7.0, 8.0, 8.0, 9.0, 9.0]);

    // Level 6 lies at y = 3, which is 1.5 of the area's 4 units below its top.
    folder.run(
        "render up.toml --set field.area=[-0.05,0.5,0.05,4.5] --set field.levels=[6] \
         --page 100x100mm --set page.margin=0 -o up.svg",
    );
    let contour_y = folder.svg_paths("up.svg")[0].bounding_box().y0;
    assert!((contour_y - 37.5).abs() < 0.01, "{contour_y}");
}

#[test]
fn bands_tile_the_area_and_the_bytes_repeat() {
    const AREA_INSIDE_MARGINS: f64 = 60.0 * 60.0;
    let folder = Folder::new();
    let line = format!(
        "render {} --page 80x80mm --set field.area=[-4,-4,4,4]",
        recipe("fig-1c")
    );
    folder.run(&format!(
        "{line} --set field.draw=bands --style solid -o b.svg"
    ));
    let bands = polygons(&folder, "b.svg");
    let mut union = MultiPolygon::empty();
    for band in &bands {
        union = union.union(band);
    }
    // The union shows that there are no gaps, and the sum that there are no overlaps.
    assert_near(union.unsigned_area(), AREA_INSIDE_MARGINS, 1e-4);
    assert_near(total_area(&bands), AREA_INSIDE_MARGINS, 1e-4);

    folder.run(&format!(
        "{line} --set field.draw=contours --threads 2 -o two.svg"
    ));
    folder.run("render two.svg --threads 1 -o one.svg");
    folder.assert_same("one.svg", "two.svg", "contours");
}

/// The side of the picture in which symmetries are sought, and of each of its four cells.
const SIDE: usize = 96;
const CELL: usize = SIDE / 2;

/// A map from one pixel's column and row to another's, which may lie past the picture's edge.
type PixelMotion = fn(usize, usize) -> (usize, usize);

/// The motions that tell the groups apart, among those that map whole pixels onto each other.
const MOTIONS: [(&str, PixelMotion); 7] = [
    ("half-turn", |x, y| (SIDE - 1 - x, SIDE - 1 - y)),
    ("flip-x", |x, y| (SIDE - 1 - x, y)),
    ("flip-y", |x, y| (x, SIDE - 1 - y)),
    ("glide", |x, y| (SIDE - 1 - x, y + CELL / 2)),
    ("centring", |x, y| (x + CELL / 2, y + CELL / 2)),
    ("quarter-turn", |x, y| (SIDE - 1 - y, x)),
    ("offset-glide", |x, y| {
        (SIDE - 1 + CELL / 2 - x, y + CELL / 2)
    }),
];

/// Tells whether a motion leaves the picture of step counts as it was.
fn is_symmetry(counts: &[f64], motion: PixelMotion) -> bool {
    // Rounding changes the count of a few pixels that lie on the edge of a band.
    const MAX_MISMATCHES: usize = 40;
    let mut mismatches = 0;
    for (index, &count) in counts.iter().enumerate() {
        let (x, y) = motion(index % SIDE, index / SIDE);
        if counts[y % SIDE * SIDE + x % SIDE] != count {
            mismatches += 1;
        }
    }
    mismatches < MAX_MISMATCHES
}

#[test]
fn a_seamless_field_has_its_groups_symmetry_and_no_more() {
    let folder = Folder::new();
    for (group, expected) in [
        ("p1", ""),
        ("p2", "half-turn"),
        ("pm", "flip-x"),
        ("pg", "glide"),
        ("cm", "flip-x centring offset-glide"),
        ("pmm", "half-turn flip-x flip-y"),
        ("pmg", "half-turn"),
        ("pgg", "half-turn offset-glide"),
        ("cmm", "half-turn flip-x flip-y centring offset-glide"),
        ("p4", "half-turn quarter-turn"),
        ("p4m", "half-turn flip-x flip-y quarter-turn"),
        ("p4g", "half-turn quarter-turn offset-glide"),
        ("p3", "centring"),
        ("p3m1", "flip-x centring offset-glide"),
        ("p31m", "flip-y centring"),
        ("p6", "half-turn centring"),
        ("p6m", "half-turn flip-x flip-y centring offset-glide"),
    ] {
        let page = "[page]\nsize = '120x120mm'\nmargin = 0";
        folder.write(
            "w.toml",
            format!("{page}\n[field]\n[wallpaper]\ngroup = '{group}'"),
        );
        let right = number(&folder.json("preview w.toml --size 9 -o w.npy")["window"][2]);
        // A hexagonal lattice repeats in a rectangle that is √3 times as high as it is wide.
        let is_hexagonal = group.contains(['3', '6']);
        let top = if is_hexagonal {
            right * 3f64.sqrt()
        } else {
            right
        };
        let window = format!("-{right},-{top},{right},{top}");
        let line = format!("preview w.toml --size {SIDE}x{SIDE} --window {window} -o w.npy");

        folder.run(&line);
        let counts = folder.array("w.npy").values;
        assert!(is_symmetry(&counts, |x, y| (x + CELL, y)), "{group}");
        assert!(is_symmetry(&counts, |x, y| (x, y + CELL)), "{group}");
        let mut found = Vec::new();
        for (name, motion) in MOTIONS {
            if is_symmetry(&counts, motion) {
                found.push(name);
            }
        }
        assert_eq!(found.join(" "), expected, "{group}");

        folder.run(&format!("{line} --seed 2"));
        assert_ne!(folder.array("w.npy").values, counts, "{group}");
    }
}

#[test]
fn mistakes_in_a_field_say_what_to_try() {
    let folder = Folder::new();
    for (keys, phrases) in [
        (
            "terms = [{ z = 'z/2', weight = 0.5 }, { z = 'z/3', weight = 0.7 }]",
            &["f.toml:2", "sum to 1.2"][..],
        ),
        ("terms = [{ f = 'x' }]", &["`f` and `g`"]),
        ("terms = [{ z = 'floor(z)' }]", &["real values"]),
        ("terms = [{ z = 'z' }]", &["no contour", "from 0 to 0"]),
        ("area = [1, 0, 0, 1]", &["x0 below x1"]),
        (
            "max_steps = 50000\nterms = [{ z = 'z + 1 + 0*sin(z)^9' }]",
            &["limit on work"],
        ),
        ("", &["no formulas"]),
    ] {
        folder.write("f.toml", format!("[field]\n{keys}"));
        folder.refuses("render f.toml -o f.svg", phrases);
    }
}
