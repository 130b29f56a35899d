//! Even fills, and the sizes, weights and directions of motifs, checked with `geo` on the files.

mod common;

use std::f64::consts::PI;

use common::shapes::{polygons, total_area};
use common::{Folder, assert_near, assert_no_warnings, assert_warns, decode_png, number, quoted};
use geo::{
    Area, BoundingRect, Centroid, CoordsIter, Distance, Euclidean, Intersects, MultiPolygon,
    Translate,
};
use orbiform::kurbo::{Point, Vec2};

/// The page is 100 mm across inside its margins.
const PAGE: &str = "version = 2\nstyle = 'solid'\npage = { size = '120x120mm', margin = 10 }\n";
/// This right triangle has no mirror. Its sides are 3, 4 and 5, so the circle around it is 5 across.
/// Its sharpest corner points to the right.
const TRIANGLE: &str = r#"svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M1 1V4H5z"/></svg>'"#;
/// A file's coordinates are rounded, and a warp is approximated, to within this many millimetres.
const ROUNDING: f64 = 0.004;

const GROUPS: [&str; 17] = [
    "p1", "p2", "pm", "pg", "cm", "pmm", "pmg", "pgg", "cmm", "p4", "p4m", "p4g", "p3", "p3m1",
    "p31m", "p6", "p6m",
];

/// A row of a fill's CSV.
struct Row {
    motif: usize,
    centroid: Point,
    angle: f64,
    area: f64,
    is_mirrored: bool,
}

fn rows(folder: &Folder) -> Vec<Row> {
    let to_row = |row: Vec<f64>| Row {
        motif: row[1] as usize,
        centroid: Point::new(row[2], row[3]),
        angle: row[4],
        area: row[5],
        is_mirrored: row.get(6) == Some(&1.0),
    };
    folder.rows("f.csv").into_iter().map(to_row).collect()
}

fn render(folder: &Folder, keys: &str) -> serde_json::Value {
    folder.write("f.toml", format!("{PAGE}{keys}\n"));
    folder.json("render f.toml -o f.svg -o f.csv")
}

fn disc_diameter(row: &Row) -> f64 {
    (4.0 * row.area / PI).sqrt()
}

/// The triangle's area is 6 when it is 5 across.
fn triangle_diameter(row: &Row) -> f64 {
    5.0 * (row.area / 6.0).sqrt()
}

fn least_gap(shapes: &[MultiPolygon], reach: f64) -> f64 {
    let grown = |shape: &MultiPolygon| {
        let bounds = shape.bounding_rect().unwrap();
        let corner = geo::coord! { x: reach, y: reach };
        geo::Rect::new(bounds.min() - corner, bounds.max() + corner)
    };
    let boxes: Vec<geo::Rect> = shapes.iter().map(grown).collect();
    let mut least = f64::MAX;
    for i in 0..shapes.len() {
        for j in (0..i).filter(|&j| boxes[i].intersects(&boxes[j])) {
            least = least.min(Euclidean.distance(&shapes[i], &shapes[j]));
        }
    }
    least
}

/// Returns the diameter, in pixels, of the largest disc of the paper's colour in a tile's picture.
fn widest_hole(png: &[u8], paper: [u8; 3]) -> f64 {
    let (info, samples) = decode_png(png);
    let side = info.width as i32;
    let is_bare = |x: i32, y: i32| {
        let at = y.rem_euclid(side) as usize * info.line_size
            + x.rem_euclid(side) as usize * info.color_type.samples();
        samples[at..at + 3] == paper
    };
    let mut offsets: Vec<(i32, i32)> = (-40..=40)
        .flat_map(|x| (-40..=40).map(move |y| (x, y)))
        .collect();
    offsets.sort_by_key(|(x, y)| x * x + y * y);
    let mut widest = 0;
    for x in 0..side {
        for y in 0..side {
            let nearest = offsets.iter().find(|(dx, dy)| !is_bare(x + dx, y + dy));
            widest = widest.max(nearest.map_or(i32::MAX, |(x, y)| x * x + y * y));
        }
    }
    2.0 * f64::from(widest).sqrt()
}

#[test]
fn a_floral_is_well_covered_and_has_no_bald_patch() {
    let folder = Folder::new();
    let recipe = quoted("tests/inputs/floral.toml");
    let summary = folder.json(&format!("render {recipe} --dpi 50.8 -o f.png -o f.csv"));
    assert_no_warnings(&summary);
    assert!(number(&summary["fill"]["coverage"]) >= 0.55, "{summary}");
    let count = |motif| {
        rows(&folder)
            .iter()
            .filter(|row| row.motif == motif)
            .count()
    };
    assert_eq!([count(0), count(1), count(2)], [6, 16, 28]);
    let hole = widest_hole(&folder.read_bytes("f.png"), [0x1d, 0x31, 0x46]) / 2.0;
    assert!((6.0..=17.0).contains(&hole), "{hole}");

    // In a square grid, six roses would be 122 mm apart.
    let roses: Vec<Row> = rows(&folder)
        .into_iter()
        .filter(|row| row.motif == 0)
        .collect();
    let around = |offset: f64| (offset + 150.0).rem_euclid(300.0) - 150.0;
    for (index, rose) in roses.iter().enumerate() {
        for other in &roses[..index] {
            let offset = rose.centroid - other.centroid;
            assert!(around(offset.x).hypot(around(offset.y)) > 85.0);
        }
    }
}

#[test]
fn a_lamp_is_more_than_two_fifths_open_with_no_thin_web() {
    let folder = Folder::new();
    let recipe = quoted("tests/inputs/lamp.toml");
    let summary = folder.json(&format!("render {recipe} -o f.svg -o f.csv"));
    assert_no_warnings(&summary);
    let open: f64 = rows(&folder).iter().map(|row| row.area).sum();
    assert!(open / (126.0 * 216.0) >= 0.4, "{open}");
    assert_eq!(summary["laser"]["pieces"], 1);
}

#[test]
fn sizes_counts_and_the_gap_hold_in_every_layout() {
    let mut layouts: Vec<String> = [
        "",
        "fill.region = 'circle'",
        "fill.region.text = 'O'",
        "frame = { sides = 5, angle = 20 }",
        "ceramic = { shape = 'ring', hole = 50 }",
        "ceramic.shape = 'mug'",
        "ceramic = { shape = 'cup', top = 40, bottom = 30, height = 40 }",
        "frame.shape = 'circle'\nsymmetry = { group = 'p4', cell = 90 }",
        "symmetry = { group = 'p4m', cell = 140, on_mirror = 'allow', on_centre = 'allow' }",
    ]
    .map(String::from)
    .into();
    layouts.extend(GROUPS.map(|group| format!("symmetry = {{ group = '{group}', cell = 130 }}")));
    let folder = Folder::new();
    for (seed, layout) in layouts.iter().enumerate() {
        let keys = format!(
            "seed = {seed}\nfill.arrangement = 'even'\nfill.gap = 1.5\nfill.sweeps = 3\n\
             fill.rotation = 'random'\nfill.mirror = true\nfill.motifs = [\
             {{ {TRIANGLE}, across = [16, 22], count = 4 }}, {{ {TRIANGLE}, across = [8, 12] }}]\n{layout}"
        );
        render(&folder, &keys);
        let rows = rows(&folder);
        for row in &rows {
            let sizes = if row.motif == 0 {
                15.99..22.01
            } else {
                7.99..12.01
            };
            assert!(sizes.contains(&triangle_diameter(row)), "{layout}");
        }
        if !layout.contains("frame.shape") {
            assert_eq!(
                rows.iter().filter(|row| row.motif == 0).count(),
                4,
                "{layout}"
            );
        }
        let shapes = polygons(&folder, "f.svg");
        assert!(shapes.len() > 15, "{layout}");
        let gap = least_gap(&shapes, 1.0);
        assert!((1.5 - ROUNDING..2.0).contains(&gap), "{layout}: {gap}");
    }
}

#[test]
fn the_gap_holds_across_the_edges_of_every_repeat_and_counts_are_for_the_tile() {
    let folder = Folder::new();
    for repeat in ["basic", "half-drop", "half-brick", "mirror"] {
        let keys = format!(
            "repeat = '{repeat}'\nfill = {{ arrangement = 'even', gap = 2, sweeps = 4, motifs = [\
             {{ shape = 'circle', across = 24, count = 8 }}, {{ shape = 'circle', across = [6, 12] }}] }}"
        );
        assert_no_warnings(&render(&folder, &keys));
        let tile = polygons(&folder, "f.svg");
        let mut tiles = Vec::new();
        for (x, y) in [(0.0, 0.0), (120.0, 0.0), (0.0, 120.0), (120.0, 120.0)] {
            tiles.extend(tile.iter().map(|shape| shape.translate(x, y)));
        }
        let discs: Vec<MultiPolygon> = geo::unary_union(&tiles)
            .into_iter()
            .map(Into::into)
            .collect();
        assert!(least_gap(&discs, 1.5) > 2.0 - ROUNDING, "{repeat}");
        let is_hero = |disc: &&MultiPolygon| {
            let centre = disc.centroid().unwrap();
            let in_middle = |at: f64| (60.0..180.0).contains(&at);
            (disc.unsigned_area() - PI * 144.0).abs() < 1.0
                && in_middle(centre.x())
                && in_middle(centre.y())
        };
        assert_eq!(discs.iter().filter(is_hero).count(), 8, "{repeat}");
    }
}

#[test]
fn counts_that_cannot_fit_say_how_many_did() {
    let folder = Folder::new();
    // Four discs fit in a square of twice their diameter, but five need 1 + √2 diameters.
    let discs = |count| {
        format!(
            "fill = {{ arrangement = 'even', gap = 0, motifs = [{{ shape = 'circle', across = 46, count = {count} }}] }}"
        )
    };
    assert_eq!(render(&folder, &discs(4))["fill"]["placed"], 4);
    folder.write("f.toml", format!("{PAGE}{}", discs(5)));
    folder.refuses("render f.toml", &["only 4 of the 5", "f.toml:4"]);
    folder.refuses(
        "render f.toml --set fill.motifs.0.across=500",
        &["only 0 of the 5"],
    );
    folder.refuses(
        "render f.toml --set 'fill.motifs.0.across=[9,3]'",
        &["least first"],
    );
    folder.refuses(
        "render f.toml --set 'fill.motifs.0={shape=\"circle\",across=0.05}'",
        &["limit of 200,000"],
    );
}

#[test]
fn sizes_are_chosen_where_none_are_given() {
    let folder = Folder::new();
    for motifs in [&["leaf"][..], &["flower", "leaf", "circle"]] {
        let list: Vec<String> = motifs
            .iter()
            .map(|it| format!("{{ shape = '{it}' }}"))
            .collect();
        let keys = format!(
            "fill = {{ arrangement = 'even', rotation = 'random', gap = 1, sweeps = 6, motifs = [{}] }}",
            list.join(", ")
        );
        assert_no_warnings(&render(&folder, &keys));
        assert!(
            total_area(&polygons(&folder, "f.svg")) > 0.42 * 1e4,
            "{motifs:?}"
        );
        assert_eq!(rows(&folder)[0].motif, 0);
    }
}

#[test]
fn under_the_area_rule_motifs_take_their_own_sizes_and_shares() {
    let folder = Folder::new();
    let keys = "fill = { exponent = 1.2, offset = 4, motifs = [{ shape = 'circle', across = [8, 20] },\
        { shape = 'circle', across = [2, 6], weight = 3 }, { shape = 'circle', across = [2, 6] }] }";
    render(&folder, keys);
    let placed = rows(&folder);
    let of_motif = |motif| placed.iter().filter(move |row| row.motif == motif);
    assert!(of_motif(0).all(|row| (8.0..20.01).contains(&disc_diameter(row))));
    assert!(
        of_motif(1)
            .chain(of_motif(2))
            .all(|row| (2.0..6.01).contains(&disc_diameter(row)))
    );
    assert!(of_motif(1).count().abs_diff(3 * of_motif(2).count()) <= 3);

    // The sizes are those that a plain fill has within the ranges.
    render(
        &folder,
        "fill = { exponent = 1.2, offset = 4, min_size = 2 }",
    );
    let is_allowed = |row: &Row| {
        [2.0..6.0, 8.0..20.0]
            .iter()
            .any(|it| it.contains(&disc_diameter(row)))
    };
    let expected: Vec<f64> = rows(&folder)
        .into_iter()
        .filter(is_allowed)
        .map(|row| row.area)
        .collect();
    assert!(placed.len().abs_diff(expected.len()) <= 1);
    assert_eq!(placed[0].area, expected[0]);

    assert_warns(
        &render(
            &folder,
            "fill.motifs = [{ shape = 'circle', across = [15, 20], count = 50 }]",
        ),
        "of its 50",
    );
}

/// Returns the direction of a triangle's side of length 4, towards its sharpest corner, and whether
/// the triangle is a mirror image.
fn heading(triangle: &MultiPolygon) -> (Vec2, bool) {
    let centroid = Point::from(triangle.centroid().unwrap().x_y());
    let mut corners: Vec<Point> = triangle
        .coords_iter()
        .take(3)
        .map(|it| it.x_y().into())
        .collect();
    corners.sort_by(|a, b| a.distance(centroid).total_cmp(&b.distance(centroid)));
    let forward = corners[2] - corners[0];
    (
        forward.normalize(),
        forward.cross(corners[1] - corners[0]) > 0.0,
    )
}

#[test]
fn motifs_keep_within_a_range_of_angles_and_follow_a_formula() {
    let folder = Folder::new();
    for arrangement in ["random", "even"] {
        let fill = |rotation: &str| {
            format!(
                "fill = {{ arrangement = '{arrangement}', count = 60, gap = 1, {rotation}, motifs = [{{ {TRIANGLE} }}] }}"
            )
        };
        render(&folder, &fill("rotation = { from = 10, to = 40 }"));
        let degrees = |shape| -heading(shape).0.atan2().to_degrees();
        let shapes = polygons(&folder, "f.svg");
        let angles: Vec<f64> = shapes.iter().map(degrees).collect();
        assert!(
            angles.iter().all(|angle| (9.9..40.1).contains(angle)),
            "{angles:?}"
        );
        assert!(angles.iter().any(|&it| it < 15.0) && angles.iter().any(|&it| it > 35.0));
        assert!(
            rows(&folder)
                .iter()
                .all(|row| (10.0..=40.0).contains(&row.angle))
        );

        render(
            &folder,
            &fill("mirror = true, rotation.along = 'atan2(y, x)'"),
        );
        let mut mirrored = 0;
        let shapes = polygons(&folder, "f.svg");
        for shape in &shapes {
            let outward = Point::from(shape.centroid().unwrap().x_y()) - Point::new(60.0, 60.0);
            let (forward, is_mirrored) = heading(shape);
            assert!(outward.length() < 10.0 || forward.dot(outward.normalize()) > 0.9999);
            mirrored += usize::from(is_mirrored);
        }
        assert_near(mirrored as f64, shapes.len() as f64 / 2.0, 0.4);
        assert_eq!(
            rows(&folder).iter().filter(|row| row.is_mirrored).count(),
            mirrored
        );
    }
    folder.refuses("render f.toml --set 'fill.rotation.along=sin(q)'", &["`q`"]);
}

#[test]
fn counted_motifs_vary_in_size_and_a_gap_is_chosen() {
    let folder = Folder::new();
    let motifs =
        "{ shape = 'circle', across = [10, 20], count = 6 }, { shape = 'circle', across = 5 }";
    render(
        &folder,
        &format!("fill = {{ arrangement = 'even', sweeps = 4, motifs = [{motifs}] }}"),
    );
    let sizes: Vec<f64> = rows(&folder).iter().map(disc_diameter).collect();
    assert!(
        sizes[0] > 19.0 && (10.0..15.0).contains(&sizes[5]),
        "{sizes:?}"
    );
    let gap = least_gap(&polygons(&folder, "f.svg"), 1.0);
    assert!((1.0 - ROUNDING..2.0).contains(&gap), "{gap}");
}

#[test]
fn the_style_does_not_move_a_motif_with_a_stretched_stroke() {
    let folder = Folder::new();
    let stretched = r#"<circle r="9" transform="matrix(4 0 0 1 50 50)" fill="green" stroke="red" stroke-width="5"/>"#;
    folder.write("m.svg", common::svg_page(stretched));
    render(
        &folder,
        "fill = { count = 12, rotation = 'random', motifs = [{ file = 'm.svg' }] }",
    );
    for style in ["print", "tide"] {
        folder.run(&format!("render f.toml --style {style} -o g.csv"));
        folder.assert_same("f.csv", "g.csv", style);
    }
}
