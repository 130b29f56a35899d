//! Tests threads, bands of density and clean strands against orbits that the tests walk themselves.

mod common;

use common::ink::{points_on, share_near, strokes_in};
use common::pen_plots::{Stroke, read_svg};
use common::shapes::{assert_overlaps_at_most, polygons, total_area};
use common::{Folder, assert_near, assert_warns, number};
use geo::{Area, BooleanOps, Contains, MultiPolygon, Polygon};
use orbiform::kurbo::{Affine, Point, Rect};

const PAGE: &str = "version = 2\npage = { size = '200x200mm', margin = 10 }";

/// Walks a map, and fits its points within the page's margins, with Y up.
fn attractor_on_page(map: impl Fn(f64, f64) -> (f64, f64)) -> Vec<Point> {
    let walk = std::iter::successors(Some((0.1, 0.1)), |&(x, y)| Some(map(x, y)));
    fitted_on_page(walk.skip(100).take(200_000).map(Point::from).collect())
}

fn fitted_on_page(points: Vec<Point>) -> Vec<Point> {
    let first = Rect::from_points(points[0], points[0]);
    let bounds = points.iter().fold(first, |rect, &it| rect.union_pt(it));
    let scale = 180.0 / bounds.size().max_side();
    let to_page = Affine::translate(-bounds.center().to_vec2())
        .then_scale_non_uniform(scale, -scale)
        .then_translate((100.0, 100.0).into());
    points.into_iter().map(|point| to_page * point).collect()
}

fn kings_dream() -> Vec<Point> {
    let [a, b, c, d] = [2.879_879, -0.765_145, -0.966_918, 0.744_728f64];
    attractor_on_page(|x, y| {
        (
            (a * x).sin() + b * (a * y).sin(),
            (c * x).sin() + d * (c * y).sin(),
        )
    })
}

fn assert_threads_follow(map_keys: &str, orbit: &[Point]) {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        format!("{PAGE}\nstyle = 'outline'\n[orbit]\nmaps = [{{ {map_keys} }}]"),
    );
    let dots = folder.json("render r.toml --set orbit.draw=dots --effort 0 -o dots.svg");
    let threads = folder.json("render r.toml --set orbit.draw=threads --effort 0 -o r.svg");
    let ink = points_on(&strokes_in(&folder, "r.svg"), 0.2);
    let covered = share_near(orbit, &ink, 1.0);
    assert!(covered > 0.9, "{covered}");
    let on_orbit = share_near(&ink, orbit, 1.0);
    assert!(on_orbit > 0.97, "{on_orbit}");
    assert!(number(&threads["plot_seconds"]) < 0.1 * number(&dots["plot_seconds"]));
}

#[test]
fn threads_follow_kings_dream_in_a_tenth_of_the_time() {
    assert_threads_follow("name = 'kings-dream'", &kings_dream());
}

#[test]
fn threads_follow_a_typed_clifford_map() {
    let orbit = attractor_on_page(|x, y| {
        (
            (-1.4 * y).sin() + (-1.4 * x).cos(),
            (1.6 * x).sin() + 0.7 * (1.6 * y).cos(),
        )
    });
    let formulas = "x = 'sin(-1.4*y) + cos(-1.4*x)', y = 'sin(1.6*x) + 0.7*cos(1.6*y)'";
    assert_threads_follow(formulas, &orbit);
}

#[test]
fn threads_are_refused_where_the_orbit_has_no_curves() {
    let folder = Folder::new();
    folder.refuses(
        "render hopalong-dots --set orbit.draw=threads -o r.svg",
        &["curves", "dots"],
    );
    let summary = folder.json("render string-star --set orbit.length=5m -o r.svg");
    assert_warns(&summary, "`orbit.length` has no effect");
}

#[test]
fn bands_do_not_overlap_and_each_is_denser_than_the_one_before() {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        format!(
            "{PAGE}\ndetail = 0.6\nstyle = 'solid'
            orbit = {{ draw = 'bands', levels = 3, steps = 300000, maps = [{{ name = 'kings-dream' }}] }}"
        ),
    );
    folder.run("render r.toml --no-optimize -o r.svg");
    let shapes = polygons(&folder, "r.svg");
    assert_overlaps_at_most(&shapes, 0.001 * total_area(&shapes), "bands");
    // Each band is a layer, whose rings are outlines and holes by turns.
    let band_of = |rings: Vec<Stroke>| {
        let mut polygons = Vec::new();
        for ring in rings {
            let corners: Vec<(f64, f64)> = ring.into_iter().map(Into::into).collect();
            polygons.push(Polygon::new(corners.into(), Vec::new()));
        }
        MultiPolygon(polygons).union(&MultiPolygon::empty())
    };
    let layers = read_svg(&folder.read("r.svg"));
    let bands: Vec<MultiPolygon> = layers.into_iter().map(band_of).collect();

    let orbit = kings_dream();
    let sample = &orbit[..3000];
    let mut densities = Vec::new();
    let mut inside = 0;
    for band in &bands {
        let is_inside = |it: &&Point| band.contains(&geo::Point::new(it.x, it.y));
        let count = sample.iter().filter(is_inside).count();
        inside += count;
        densities.push(count as f64 / band.unsigned_area());
    }
    assert_eq!(densities.len(), 3);
    assert!(densities.is_sorted(), "{densities:?}");
    assert!(inside > 2850, "{inside}");
}

#[test]
fn density_gives_the_last_pen_to_the_most_crowded_dots() {
    let folder = Folder::new();
    folder.run("render kings-dream --set orbit.colouring=density --no-optimize -o r.svg");
    let orbit = kings_dream();
    let mean_neighbours = |dots: &Vec<Vec<Point>>| {
        let near = |dot: Point| orbit.iter().filter(|it| it.distance(dot) < 1.0).count();
        dots[..50].iter().map(|dot| near(dot[0])).sum::<usize>()
    };
    let layers = read_svg(&folder.read("r.svg"));
    let crowding: Vec<usize> = layers.iter().map(mean_neighbours).collect();
    assert!(crowding.len() > 2 && crowding.is_sorted(), "{crowding:?}");
}

#[test]
fn clean_ends_an_orbit_before_its_centre_blots() {
    let folder = Folder::new();
    let passes = |clean: bool| {
        folder.run(&format!(
            "render star --set orbit.steps=16000 --set orbit.clean={clean} --effort 0 -o r.svg"
        ));
        number(&folder.json("preview r.svg --ink -o ink.png")["ink"]["max_passes"])
    };
    assert!(passes(false) > 6.0);
    assert!(passes(true) <= 6.0);
}

#[test]
fn clean_keeps_the_length_of_a_spiral_that_has_room() {
    // This spiral is r = 90 e^(−0.0001 n) mm at the angle 0.01 n, whose turns are over 3 mm apart.
    let folder = Folder::new();
    folder.write(
        "r.toml",
        format!(
            "{PAGE}\nstyle = 'outline'
            orbit = {{ start = [1, 0], steps = 5000, skip = 1, maps = [{{ z = 'z*exp(0.01*i - 0.0001)' }}] }}"
        ),
    );
    let plain = folder.json("render r.toml -o r.svg");
    let clean = folder.json("render r.toml --set orbit.clean=true -o r.svg");
    assert_eq!(clean["paths"], 1);
    assert_near(number(&clean["draw_mm"]), number(&plain["draw_mm"]), 0.005);
}

/// This orbit scribbles in its second fifth, and then runs smoothly and farther out than before.
const WANDERING_ORBIT: &str = "style = 'outline'
    [orbit]
    start = [14, 0]
    steps = 7000
    lambda = 0.9996
    clean = true
    maps = [{ name = 'gumowski-mira', params = { alpha = 0, mu = 0.31 } }]";

#[test]
fn clean_fits_what_it_keeps_to_the_frame_and_leaves_no_tails() {
    let folder = Folder::new();
    folder.write("r.toml", format!("{PAGE}\n{WANDERING_ORBIT}"));
    folder.run("render r.toml --effort 0 -o r.svg");
    assert_near(folder.svg_bounds("r.svg").size().max_side(), 180.0, 0.005);

    // Where a line ends on another, the ink within 2 mm is three radii long, and at a tail only one.
    let strokes = strokes_in(&folder, "r.svg");
    let ink = points_on(&strokes, 0.05);
    for stroke in &strokes {
        for end in [stroke[0], stroke[stroke.len() - 1]] {
            let near = ink.iter().filter(|it| it.distance(end) < 2.0).count();
            assert!(near as f64 * 0.05 > 3.5, "a tail at {end}");
        }
    }
}

#[test]
fn clean_goes_on_where_an_orbit_comes_out_of_a_scribble() {
    // After a short scribble, this orbit winds into six eyes, and ends inside them.
    let folder = Folder::new();
    let star = "render star --set orbit.maps.0.params.mu=0.49 --effort 0";
    folder.run(&format!("{star} -o r.svg -o r.csv"));
    let rows = folder.rows("r.csv");
    let orbit: Vec<Point> = rows.iter().map(|it| Point::new(it[0], it[1])).collect();
    let late_points = &fitted_on_page(orbit)[5000..];
    let ink = points_on(&strokes_in(&folder, "r.svg"), 0.2);
    assert!(share_near(late_points, &ink, 1.0) > 0.95);
}

#[test]
fn threads_have_their_length_in_a_round_frame_too() {
    let folder = Folder::new();
    let orbit = "orbit = { length = '6m', maps = [{ name = 'kings-dream' }] }";
    folder.write("r.toml", format!("{PAGE}\n{orbit}"));
    let length = |flags: &str| {
        let summary = folder.json(&format!("render r.toml --effort 0 {flags} -o r.svg"));
        number(&summary["draw_mm"])
    };
    assert_near(length("--set frame.shape=circle") / length(""), 1.0, 0.08);
}
