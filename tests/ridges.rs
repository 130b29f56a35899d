//! Tests that contours which converge end under each other's ink, and do not break into dashes.

mod common;

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3};

use common::ink::{points_on, share_near, strokes_in};
use common::pen_plots::{Stroke, stroke_length};
use common::{Folder, number};
use orbiform::kurbo::{Affine, Point};

const DETAIL: f64 = 0.3;
const MAX_STEPS: u32 = 80;
/// The field spans this many millimetres of a page without margins, and this many of its own units.
const SIDE: f64 = 96.0;
const SPAN: f64 = 8.0;

/// A flow toward scattered wells, whose basins meet in ridges.
#[derive(Clone, Copy, Debug)]
struct Agate {
    a: f64,
    b: f64,
    c: f64,
}

impl Agate {
    fn recipe(self) -> String {
        let Self { a, b, c } = self;
        let levels: Vec<u32> = (0..MAX_STEPS).collect();
        format!(
            "style = 'outline'\npage = {{ size = '{SIDE}x{SIDE}mm', margin = 0 }}
            [field]
            area = [0, 0, {SPAN}, {SPAN}]
            max_steps = {MAX_STEPS}
            levels = {levels:?}
            test = {{ kind = 'standard', epsilon = 0.02 }}
            [[field.terms]]
            f = 'a*sin(x + b*sin(0.7*y))'
            g = 'a*sin(y + c*sin(0.6*x + 1))'
            params = {{ a = {a}, b = {b}, c = {c} }}"
        )
    }

    fn count_at(self, on_page: Point) -> u32 {
        let mut x = on_page.x / SIDE * SPAN;
        let mut y = (1.0 - on_page.y / SIDE) * SPAN;
        for step in 0..MAX_STEPS {
            let f = self.a * (x + self.b * (0.7 * y).sin()).sin();
            let g = self.a * (y + self.c * (0.6 * x + 1.0).sin()).sin();
            x -= f;
            y -= g;
            if f.hypot(g) < 0.02 {
                return step;
            }
        }
        MAX_STEPS
    }

    /// Returns a point for each contour that crosses one of some level and upright scan lines. By
    /// Crofton's formula, their number is about in proportion to the contours' length.
    fn contour_points(self) -> Vec<Point> {
        const SPACING: f64 = 0.05;
        let mut points = Vec::new();
        for line in 0..2 * SIDE as u32 {
            let across = f64::from(line / 2) + 0.5;
            let at = |along: f64| match line % 2 {
                0 => Point::new(along, across),
                _ => Point::new(across, along),
            };
            let mut before = self.count_at(at(0.0));
            for sample in 1..(SIDE / SPACING) as u32 {
                let along = f64::from(sample) * SPACING;
                let count = self.count_at(at(along));
                points.extend((0..count.abs_diff(before)).map(|_| at(along - SPACING / 2.0)));
                before = count;
            }
        }
        points
    }
}

fn share_of_crumbs(strokes: &[Stroke]) -> f64 {
    let is_crumb =
        |it: &&Stroke| it[0].distance(it[it.len() - 1]) > 0.01 && stroke_length(it) < 5.0;
    strokes.iter().filter(is_crumb).count() as f64 / strokes.len() as f64
}

#[test]
fn a_fields_ridges_are_inked_by_whole_lines() {
    let folder = Folder::new();
    for (a, b, c) in [(0.15, 1.6, 1.3), (0.2, 1.2, 1.7)] {
        let agate = Agate { a, b, c };
        folder.write("r.toml", agate.recipe());
        folder.run("render r.toml --effort 0 -o r.svg");
        let strokes = strokes_in(&folder, "r.svg");
        let inked = share_near(&agate.contour_points(), &points_on(&strokes, 0.05), DETAIL);
        assert!(inked > 0.99, "{agate:?}: {inked}");
        let crumbs = share_of_crumbs(&strokes);
        assert!(crumbs < 0.2, "{agate:?}: {crumbs}");
        let ink = folder.json("preview r.svg --ink -o ink.png");
        assert!(number(&ink["ink"]["max_passes"]) <= 6.0, "{agate:?}: {ink}");
    }
}

#[test]
fn an_expanding_systems_contours_are_not_dashed() {
    let folder = Folder::new();
    folder.run("render square-ripples --style outline --page 120x120mm --effort 0 -o r.svg");
    let crumbs = share_of_crumbs(&strokes_in(&folder, "r.svg"));
    assert!(crumbs < 0.2, "{crumbs}");
}

#[test]
fn a_seamless_fields_lines_end_at_the_same_places_in_every_copy() {
    let folder = Folder::new();
    let centre = Point::new(50.0, 50.0);
    let mirror = Affine::reflect(centre, (0.0, 1.0));
    for (group, motion) in [
        ("p6", Affine::rotate_about(FRAC_PI_3, centre)),
        ("p4", Affine::rotate_about(FRAC_PI_2, centre)),
        ("p4m", mirror),
    ] {
        let keys = "style = 'outline'\npage = { size = '100x100mm', margin = 5 }\nfield = {}";
        folder.write(
            "r.toml",
            format!("{keys}\nwallpaper = {{ group = '{group}', cell = 60 }}"),
        );
        folder.run("render r.toml --no-optimize -o r.svg");
        let ink = points_on(&strokes_in(&folder, "r.svg"), 0.02);
        let inner = ink.iter().filter(|it| it.distance(centre) < 44.0);
        let moved: Vec<Point> = inner.map(|&point| motion * point).collect();
        assert_eq!(share_near(&moved, &ink, 0.02), 1.0, "{group}");
    }
}
