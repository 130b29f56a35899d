//! Tests lace by reading the cuts back, and measuring with `geo` the material that they leave.

mod common;

use common::lasers::cuts;
use common::{Folder, assert_near, assert_no_warnings, assert_warns, is_closed, svg_page};
use geo::{
    AffineOps, AffineTransform, Area, BooleanOps, Buffer, Contains, MultiPolygon, Polygon, Rect,
    unary_union,
};
use orbiform::kurbo::{self, BezPath};

const KERF: f64 = 0.15;
const LAMP: &str = r#"
style = "laser"
page = { size = "150x240mm", margin = "12mm" }
field = {}
wallpaper = { group = "p6m", cell = "110mm" }
laser = { cut = "lace", min_web = "2mm", min_hole = "2mm" }
"#;
const AS_LACE: &str = "--style laser --set laser.cut=lace -o out.svg";

/// What is left of the sheet once the beam has burnt its kerf.
struct Piece {
    outline: MultiPolygon,
    /// The beam's path round each hole.
    contours: Vec<Polygon>,
    holes: Vec<MultiPolygon>,
}

fn polygon(path: &BezPath) -> Polygon {
    assert!(is_closed(path));
    let mut points = Vec::new();
    kurbo::flatten(path, 0.003, |element| {
        points.extend(element.end_point().map(|p| (p.x, p.y)));
    });
    Polygon::new(points.into(), Vec::new())
}

/// Thickens the edge, because `geo`'s buffer of a whole polygon now and then comes back empty.
fn grow(polygon: &Polygon, reach: f64) -> MultiPolygon {
    polygon.exterior().buffer(reach).union(polygon)
}

impl Piece {
    fn read(folder: &Folder) -> Self {
        let mut contours: Vec<Polygon> = cuts(folder, "out.svg").iter().map(polygon).collect();
        let outline = contours.pop().unwrap().buffer(-KERF / 2.0);
        let holes = contours.iter().map(|it| grow(it, KERF / 2.0)).collect();
        Self {
            outline,
            contours,
            holes,
        }
    }

    fn openings(&self) -> MultiPolygon {
        unary_union(&self.holes)
    }

    /// If half a web can be taken from every edge, and still no hole meets another, the outline or
    /// itself, then the material is one piece with no thinner web.
    fn assert_sound(&self, web: f64, case: &str) {
        let reach = (KERF + web) / 2.0;
        let grown: Vec<_> = self.contours.iter().map(|it| grow(it, reach)).collect();
        let left = self.outline.buffer(-web / 2.0);
        let left = left.difference(&unary_union(&grown));
        assert_eq!(left.0.len(), 1, "{case}");
        assert_eq!(left.0[0].interiors().len(), self.holes.len(), "{case}");
    }

    fn assert_no_hole_under(&self, width: f64, case: &str) {
        for hole in &self.holes {
            let swept = hole.buffer(0.05 - width / 2.0).buffer(width / 2.0 + 0.05);
            assert!(hole.difference(&swept).unsigned_area() < 0.01, "{case}");
        }
    }

    /// Compares the holes with their image, wherever both lie within the window.
    fn assert_kept_by(&self, motion: &AffineTransform, window: Rect, case: &str) {
        let window = window.to_polygon();
        let shared = window.intersection(&window.affine_transform(motion));
        let openings = self.openings();
        let changed = openings.xor(&openings.affine_transform(motion));
        let changed = changed.intersection(&shared).buffer(-0.3).unsigned_area();
        assert!(changed < 0.5, "{case}: {changed} mm² differ");
    }
}

fn lace_of_svg(body: &str, flags: &str) -> Piece {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder.run(&format!(
        "optimize in.svg {AS_LACE} --set laser.frame=true {flags}"
    ));
    Piece::read(&folder)
}

#[test]
fn a_field_makes_one_open_piece_with_its_symmetry() {
    let folder = Folder::new();
    folder.write("lamp.toml", LAMP);
    let centre = (75.0, 120.0);
    let window = Rect::new((18.0, 18.0), (132.0, 222.0));
    for (seed, (group, order)) in (1..).zip([("p6m", 6), ("p4m", 4), ("p4g", 4), ("p3", 3)]) {
        let keys = format!("--set wallpaper.group={group} --set seed={seed}");
        assert_no_warnings(&folder.json(&format!("render lamp.toml {keys} -o out.svg")));
        let piece = Piece::read(&folder);
        piece.assert_sound(2.0, group);
        piece.assert_no_hole_under(2.0, group);
        assert!(piece.openings().unsigned_area() > 0.4 * 126.0 * 216.0);

        let turn = AffineTransform::rotate(360.0 / f64::from(order), centre);
        piece.assert_kept_by(&turn, window, group);
        piece.assert_kept_by(&AffineTransform::translate(110.0, 0.0), window, group);
        if group.ends_with('m') {
            piece.assert_kept_by(&AffineTransform::scale(-1.0, 1.0, centre), window, group);
        }
    }
}

#[test]
fn every_kind_of_source_makes_one_piece() {
    let folder = Folder::new();
    for recipe in [
        "lamp",
        "square-leaves --set expanding.min_cell=20",
        "origami-creases",
        "star",
        "lace-panel",
        "string-star",
        "seamless --set field.draw=bands",
        "seamless --set ceramic.shape=disc",
    ] {
        folder.run(&format!("render {recipe} {AS_LACE} --set laser.min_web=2"));
        Piece::read(&folder).assert_sound(2.0, recipe);
    }
}

#[test]
fn a_grid_leaves_squares_with_round_corners() {
    let grid = r#"<path d="M20 20H80V80H20Z M50 20V80 M20 50H80" fill="none" stroke="black"/>"#;
    let piece = lace_of_svg(grid, "--set laser.min_web=4 --set laser.min_hole=6");
    assert_eq!(piece.holes.len(), 4);
    for hole in &piece.holes {
        // The sides may each lie 0.06 mm inside a square of 26 mm.
        let area = 26.0 * 26.0 - (4.0 - std::f64::consts::PI) * 9.0;
        assert_near(hole.unsigned_area(), area - 3.0, 3.0);
    }
}

#[test]
fn nested_rings_are_each_held_twice() {
    let ring = |r| format!(r#"<circle cx="50" cy="50" r="{r}" fill="none" stroke="black"/>"#);
    let piece = lace_of_svg(&[6, 13, 20].map(ring).concat(), "");
    piece.assert_sound(2.0, "rings");
    // Two spokes part each of the two moats in two.
    assert_eq!(piece.holes.len(), 5);
    assert!(piece.openings().contains(&geo::Point::new(50.0, 50.0)));
}

#[test]
fn the_holes_on_the_two_sides_of_a_neck_keep_apart() {
    for gap in [3.0, 3.6, 3.9, 4.0] {
        let (top, bottom) = (50.0 - gap / 2.0, 50.0 + gap / 2.0);
        let outline = format!("M20 30L50 {top}L80 30V70L50 {bottom}L20 70Z");
        let piece = lace_of_svg(&format!(r#"<path d="{outline}"/>"#), "");
        assert_eq!(piece.holes.len(), 2);
        piece.assert_sound(2.0, &outline);
    }
}

#[test]
fn a_long_peninsula_is_tied_to_the_far_side() {
    let comb = r#"<path d="M5 40H95V60H5Z M5 50H85" fill="none" stroke="black"/>"#;
    let piece = lace_of_svg(comb, "");
    piece.assert_sound(2.0, "peninsula");
    assert!(piece.holes.len() >= 2);
}

#[test]
fn what_cannot_be_lace_is_refused_with_the_reason() {
    let folder = Folder::new();
    folder.refuses(&format!("render de-jong {AS_LACE}"), &["only dots"]);
    let solid = format!("render origami-creases {AS_LACE} --set laser.min_web=90");
    folder.refuses(&solid, &["no room for a hole"]);
}

#[test]
fn keys_without_effect_get_a_warning() {
    let folder = Folder::new();
    let summary = folder.json("render lace-panel --set laser.min_hole=3 -o out.svg");
    assert_warns(&summary, "min_hole");
    let summary = folder.json("render lamp --set laser.bridges=1 -o out.svg");
    assert_warns(&summary, "bridges");
}

#[test]
fn a_rosette_that_floats_in_its_frame_is_held_all_round() {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        "version = 2\nseed = 2\nstyle = 'laser'\npage = { size = '110x110mm', margin = 5 }
        frame.shape = 'circle'\nsymmetry.group = 'd12'\nfield = {}\nlaser.cut = 'lace'",
    );
    folder.run("render r.toml -o out.svg");
    let piece = Piece::read(&folder);
    piece.assert_sound(2.0, "d12");
    let turn = AffineTransform::rotate(30.0, (55.0, 55.0));
    piece.assert_kept_by(&turn, Rect::new((0.0, 0.0), (110.0, 110.0)), "d12");
}
