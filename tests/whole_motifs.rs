//! Tests that fills keep their motifs whole, against the closed form of each edge and with `geo`.

mod common;

use std::f64::consts::{PI, TAU};

use common::shapes::{polygons, total_area};
use common::{
    Folder, assert_contains, assert_near, assert_no_warnings, assert_warns, number, quoted,
};
use geo::{
    Area, BooleanOps, BoundingRect, Centroid, CoordsIter, Distance, Euclidean, Length,
    MultiPolygon, Polygon,
};
use orbiform::Recipe;
use orbiform::kurbo::{Affine, Point, Rect, Vec2};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

/// The page is 100 mm across inside its margins.
const PAGE: &str = "version = 2\nstyle = 'solid'\npage = { size = '120x120mm', margin = 10 }\n";
const MIDDLE: Point = Point::new(60.0, 60.0);
/// This kite has one mirror, an area of 27, and sides of 5 and √34.
const KITE: &str = r#"motifs = [{ svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M4 0L7 5L4 9L1 5z"/></svg>' }]"#;
const KITE_AREA: f64 = 27.0;
/// A file's coordinates are rounded, and a warp is approximated, to within this many millimetres.
const ROUNDING: f64 = 0.004;

const GROUPS: [&str; 17] = [
    "p1", "p2", "pm", "pg", "cm", "pmm", "pmg", "pgg", "cmm", "p4", "p4m", "p4g", "p3", "p3m1",
    "p31m", "p6", "p6m",
];

/// Renders a fill of kites to `f.svg` and `f.csv`, and returns the summary and the motifs.
fn render(folder: &Folder, keys: &str) -> (Value, Vec<MultiPolygon>) {
    let recipe = format!("{PAGE}fill.{KITE}\nfill.rotation = 'random'\n{keys}\n");
    folder.write("f.toml", recipe);
    let summary = folder.json("render f.toml -o f.svg -o f.csv");
    (summary, polygons(folder, "f.svg"))
}

fn centroid(motif: &MultiPolygon) -> Point {
    motif.centroid().unwrap().x_y().into()
}

fn corners(motif: &MultiPolygon) -> impl Iterator<Item = Point> {
    motif.coords_iter().map(|corner| corner.x_y().into())
}

fn is_whole_kite(motif: &MultiPolygon) -> bool {
    let scale = (motif.unsigned_area() / KITE_AREA).sqrt();
    let perimeter = Euclidean.length(motif.0[0].exterior());
    motif.0.len() == 1 && (perimeter - scale * 2.0 * (5.0 + 34f64.sqrt())).abs() < 5.0 * ROUNDING
}

fn least_gap(motifs: &[MultiPolygon]) -> f64 {
    const NEAR: f64 = 2.0;
    let bounds = |motif: &MultiPolygon| {
        let bounds = motif.bounding_rect().unwrap();
        Rect::from_points(bounds.min().x_y(), bounds.max().x_y()).inset(NEAR)
    };
    let boxes: Vec<Rect> = motifs.iter().map(bounds).collect();
    let mut least = f64::MAX;
    for i in 0..motifs.len() {
        for j in (0..i).filter(|&j| boxes[i].overlaps(boxes[j])) {
            least = least.min(Euclidean.distance(&motifs[i], &motifs[j]));
        }
    }
    least
}

/// Tells whether a motion takes the centroid of each motif to that of another.
fn is_symmetry(motifs: &[MultiPolygon], motion: Affine) -> bool {
    let centroids: Vec<Point> = motifs.iter().map(centroid).collect();
    let is_centroid = |point: Point| centroids.iter().any(|it| it.distance(point) < 0.01);
    centroids.iter().all(|&point| is_centroid(motion * point))
}

fn in_ring(point: Point, inner: f64, outer: f64) -> f64 {
    let radius = point.distance(MIDDLE);
    (outer - radius).min(radius - inner)
}

fn in_disc(point: Point) -> f64 {
    50.0 - point.distance(MIDDLE)
}

fn in_box(offset: Vec2, width: f64, height: f64) -> f64 {
    (width / 2.0 - offset.x.abs()).min(height / 2.0 - offset.y.abs())
}

fn in_margins(point: Point) -> f64 {
    in_box(point - MIDDLE, 100.0, 100.0)
}

/// The cup is 40 and 25 mm across and 30 mm high, and its sector is centred on a page in whole
/// millimetres.
fn in_cup(point: Point) -> f64 {
    let slant = 30f64.hypot(7.5);
    let outer = slant * 40.0 / 15.0;
    let half_angle = PI * 20.0 / outer;
    let width = 2.0 * outer * half_angle.sin();
    let height = outer - (outer - slant) * half_angle.cos();
    let top = ((height + 20.0).ceil() - height) / 2.0;
    let radius = point.distance(Point::new((width + 20.0).ceil() / 2.0, top + outer));
    (outer - radius).min(radius - (outer - slant))
}

struct EdgeCase {
    keys: &'static str,
    /// Gives a point's distance from the edge, which is negative outside.
    depth: fn(Point) -> f64,
    /// Motifs are bent, or run across the ends of a band, so they are not all kites.
    is_band: bool,
}

fn edge_cases() -> Vec<EdgeCase> {
    let flat = |keys, depth| EdgeCase {
        keys,
        depth,
        is_band: false,
    };
    let band = |keys, depth| EdgeCase {
        keys,
        depth,
        is_band: true,
    };
    vec![
        flat("fill.edge = 'whole'", in_margins),
        flat("fill.edge = 'whole'\nceramic.bleed = 3", in_margins),
        flat("fill.region = 'circle'", in_disc),
        flat("ceramic = { shape = 'disc', bleed = 3 }", in_disc),
        flat("frame.shape = 'circle'", in_disc),
        flat("frame = { shape = 'ring', hole = 50 }", |point| {
            in_ring(point, 25.0, 50.0)
        }),
        flat("frame = { size = '70x40mm', angle = 30 }", |point| {
            let offset = Affine::rotate(PI / 6.0) * (point - MIDDLE).to_point();
            in_box(offset.to_vec2(), 70.0, 40.0)
        }),
        flat(
            "frame = { size = 80, shape = 'circle' }\nfill.region = 'circle'",
            |point| in_disc(point) - 10.0,
        ),
        band(
            "ceramic = { shape = 'ring', hole = 55, repeats = 5 }",
            |point| in_ring(point, 27.5, 50.0),
        ),
        band(
            "ceramic = { shape = 'ring', hole = 30, bleed = 2 }",
            |point| in_ring(point, 15.0, 50.0),
        ),
        band(
            "ceramic = { shape = 'mug', repeats = 3, bleed = 2 }",
            |point| 50.0 - (point.y - MIDDLE.y).abs(),
        ),
        flat(
            "ceramic = { shape = 'mug', repeats = 2, handle = 20 }",
            in_margins,
        ),
        band(
            "ceramic = { shape = 'cup', top = 40, bottom = 25, height = 30, bleed = 1 }",
            in_cup,
        ),
    ]
}

#[test]
fn no_motif_is_cut_and_the_gap_is_kept() {
    const GAP: f64 = 0.6;
    let folder = Folder::new();
    let mut random = Pcg64::seed_from_u64(17);
    let mut groups = GROUPS.iter().cycle();
    for case in edge_cases() {
        for round in 0..4 {
            let seed = random.next_u32();
            let mut keys = format!("seed = {seed}\nfill.gap = {GAP}\n{}\n", case.keys);
            let mut has_unions = false;
            if round == 0 {
                keys += "fill.count = 30";
            } else {
                let rule = ["reject", "centre", "allow"][random.next_u32() as usize % 3];
                has_unions = rule == "allow";
                keys += &format!(
                    "fill.count = {}\n[wallpaper]\ngroup = '{}'\ncell = {}\non_mirror = '{rule}'",
                    2 + random.next_u32() % 5,
                    groups.next().unwrap(),
                    35 + random.next_u32() % 50,
                );
            }
            let (_, motifs) = render(&folder, &keys);
            assert!(motifs.len() > 3, "{keys}");
            for motif in &motifs {
                // A motif that was cut would touch the edge.
                let depth = corners(motif).map(case.depth).fold(f64::MAX, f64::min);
                assert!(depth > ROUNDING / 2.0, "{depth} from the edge in\n{keys}");
                assert!(case.is_band || has_unions || is_whole_kite(motif), "{keys}");
            }
            // The end of a mug or a cup may cut one union into two pieces.
            if !(case.is_band && has_unions) {
                let gap = least_gap(&motifs);
                assert!(gap > GAP - ROUNDING, "a gap of {gap} in\n{keys}");
            }
        }
    }
}

#[test]
fn a_region_keeps_the_wallpaper_and_fills_its_edge_with_the_symmetry_that_is_left() {
    let folder = Folder::new();
    let keys = "fill.count = 25\nfill.region = 'circle'\nwallpaper = { group = 'p6m', cell = 110 }";
    let (_, cut) = render(&folder, &format!("{keys}\nfill.edge = 'cut'"));
    let (summary, whole) = render(&folder, keys);
    assert!(!cut.iter().all(is_whole_kite));
    for motif in cut
        .iter()
        .filter(|it| corners(it).all(|point| in_disc(point) > 0.02))
    {
        assert!(whole.contains(motif));
    }
    assert!(is_symmetry(&whole, Affine::rotate_about(TAU / 6.0, MIDDLE)));
    assert!(is_symmetry(&whole, Affine::reflect(MIDDLE, (1.0, 0.0))));

    let rows = folder.rows("f.csv");
    assert_eq!(summary["fill"]["placed"], whole.len());
    assert_eq!(rows.len(), whole.len());
    let coverage = total_area(&whole) / (PI * 2500.0);
    assert_near(number(&summary["fill"]["coverage"]), coverage, 1e-3);
    for row in &rows {
        let [_, _, x, y, angle, area, _] = row[..] else {
            panic!("{row:?}");
        };
        // The kite's sharper tip is at its top, 14/3 from its centroid.
        let to_tip = Vec2::from_angle(-(angle + 90.0).to_radians()) * 14.0 / 3.0;
        let tip = Point::new(x, y) + to_tip * (area / KITE_AREA).sqrt();
        assert!(
            whole
                .iter()
                .flat_map(corners)
                .any(|it| it.distance(tip) < ROUNDING)
        );
    }
    assert_eq!(
        rows.iter().filter(|row| row[6] == 1.0).count(),
        rows.len() / 2
    );
}

fn disc(radius: f64) -> Polygon {
    let corner = |i| MIDDLE + Vec2::from_angle(TAU * f64::from(i) / 360.0) * radius;
    let ring: Vec<(f64, f64)> = (0..360).map(|i| corner(i).into()).collect();
    Polygon::new(ring.into(), Vec::new())
}

#[test]
fn no_bald_strip_is_left_along_an_edge() {
    let folder = Folder::new();
    let strip = disc(50.0).difference(&disc(45.0));
    for keys in [
        "fill.region = 'circle'\nwallpaper = { group = 'p1', cell = 45 }",
        "frame.shape = 'circle'\nwallpaper = { group = 'p4', cell = 90 }",
        "ceramic = { shape = 'ring', hole = 60, repeats = 6 }",
    ] {
        let (summary, motifs) = render(&folder, &format!("fill.count = 60\n{keys}"));
        let parts: Vec<_> = motifs.iter().map(|it| it.intersection(&strip)).collect();
        let share =
            total_area(&parts) / strip.unsigned_area() / number(&summary["fill"]["coverage"]);
        assert!(share > 0.75, "{share} of the mean coverage with {keys}");
    }
}

#[test]
fn a_ring_keeps_its_repeats_and_mirrors_and_has_no_seam() {
    let folder = Folder::new();
    let ring = "fill.count = 12\nceramic = { shape = 'ring', hole = 60, repeats = 5 }";
    let (summary, motifs) = render(&folder, ring);
    assert_eq!(motifs.len(), 5 * 12);
    assert_eq!(summary["ceramic"]["narrow_gaps"], 0);
    assert!(least_gap(&motifs) > 0.4 - ROUNDING);
    assert!(is_symmetry(
        &motifs,
        Affine::rotate_about(TAU / 5.0, MIDDLE)
    ));

    // Of the eight motions of p4m, a band keeps the four of a rectangle.
    let (_, motifs) = render(&folder, &format!("{ring}\nwallpaper.group = 'p4m'"));
    assert_eq!(motifs.len(), 4 * 5 * 12);
    assert!(is_symmetry(&motifs, Affine::reflect(MIDDLE, (0.0, 1.0))));
}

#[test]
fn margins_and_seams_cut_unless_a_recipe_asks_otherwise() {
    let folder = Folder::new();
    let wallpaper = "fill.count = 10\nwallpaper = { group = 'p2', cell = 37 }";
    for keys in [wallpaper, "fill.count = 40\nrepeat = 'basic'"] {
        let (_, cut) = render(&folder, &format!("{keys}\nfill.edge = 'cut'"));
        assert!(!cut.iter().all(is_whole_kite));
        assert_eq!(render(&folder, keys).1, cut);
    }

    let saved = |text: &str| {
        folder.write("saved.toml", text);
        Recipe::open(folder.path("saved.toml"))
            .unwrap()
            .to_toml()
            .unwrap()
    };
    assert_contains(&saved("[fill]"), "edge = \"cut\"");
    assert_contains(&saved("version = 2\n[fill]"), "edge = \"auto\"");
}

#[test]
fn an_earlier_fill_flows_around_a_cleared_frame() {
    let folder = Folder::new();
    for keys in [
        "fill.count = 60\nfill.edge = 'cut'",
        "fill.count = 60\nfill.wrap = true\nfill.edge = 'cut'",
        "fill.count = 20\nwallpaper = { group = 'p4m', cell = 70 }",
        "fill.count = 40\nceramic = { shape = 'mug', repeats = 2 }",
        "fill.count = 40\nceramic = { shape = 'ring', hole = 30, repeats = 3 }",
    ] {
        let label =
            "fill.count = 1\nframe = { shape = 'circle', size = 30, at = [70, 60], clear = 4 }";
        let recipe = format!("{PAGE}[[parts]]\nfill.{KITE}\n{keys}\n[[parts]]\n{label}\n");
        folder.write("f.toml", recipe);
        folder.run("render f.toml -o f.svg");
        let mut distances = Vec::new();
        for motif in polygons(&folder, "f.svg") {
            distances.push(Euclidean.distance(&geo::Point::new(70.0, 60.0), &motif));
        }
        distances.sort_by(f64::total_cmp);
        // The nearest is the later part's own motif.
        assert!(distances[1] > 19.0 + ROUNDING, "{keys}");
        assert!(distances[4] < 22.0, "{keys}");
    }
}

#[test]
fn a_coaster_has_no_thin_web() {
    let folder = Folder::new();
    for name in ["coaster", "coaster-wallpaper"] {
        let recipe = quoted(&format!("tests/inputs/laser/{name}.toml"));
        assert_no_warnings(&folder.json(&format!("render {recipe} --set version=2 -o c.svg")));
    }
    for (keys, web) in [("laser.min_web = 3", 3.0), ("", 2.0)] {
        let recipe = format!("{PAGE}fill.count = 40\nframe.shape = 'circle'\n{keys}");
        folder.write("c.toml", recipe);
        folder.run("render c.toml --style laser --set laser.kerf=0 -o c.svg");
        let mut cuts = common::lasers::cuts(&folder, "c.svg");
        cuts.pop();
        let depths = cuts.iter().flat_map(common::vertices).map(in_disc);
        let least = depths.fold(f64::MAX, f64::min);
        assert!((web..web + 1.5).contains(&least), "{least}");
    }
}

#[test]
fn the_plate_rim_passes_its_decal_checks() {
    let summary = Folder::new().json("render plate-rim -o rim.svg");
    assert_no_warnings(&summary);
    assert_eq!(
        summary["ceramic"],
        json!({"thin_lines": 0, "narrow_gaps": 0})
    );
}

#[test]
fn a_decal_whose_default_gap_leaves_no_room_stops_early() {
    let folder = Folder::new();
    let keys = "fill.count = 400\nfill.exponent = 1.2\nfill.offset = 4\nframe.size = 30\n[ceramic]";
    let (summary, motifs) = render(&folder, keys);
    assert_warns(&summary, "`min_gap` leaves no room");
    assert_eq!(summary["fill"]["placed"], motifs.len());
    assert!(least_gap(&motifs) > 0.4 - ROUNDING);
}

#[test]
fn an_edge_that_leaves_no_room_is_refused() {
    let folder = Folder::new();
    let recipe = "version = 2\nstyle = 'laser'\nfill.count = 5\nframe.size = 8\nlaser.min_web = 5";
    folder.write("f.toml", recipe);
    folder.refuses("render f.toml -o f.svg", &["no room", "min_web"]);
}
