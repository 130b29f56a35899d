//! Tests orbits against published values and closed forms.

mod common;

use std::f64::consts::{PI, TAU};

use common::{
    Folder, assert_contains, assert_near, assert_no_warnings, assert_warns, files_in, names_in,
    number,
};
use orbiform::kurbo::{PathEl, Point, Shape};

fn read_points(folder: &Folder, name: &str) -> Vec<Point> {
    let rows = folder.rows(name);
    rows.iter().map(|row| Point::new(row[0], row[1])).collect()
}

/// Returns the points of an orbit with these keys in `[orbit]` and in `[[orbit.maps]]`.
fn orbit(orbit_keys: &str, map_keys: &str) -> Vec<Point> {
    let folder = Folder::new();
    folder.write(
        "r.toml",
        format!("[orbit]\n{orbit_keys}\n[[orbit.maps]]\n{map_keys}"),
    );
    folder.run("render r.toml -o r.csv");
    read_points(&folder, "r.csv")
}

#[test]
fn kings_dream_matches_mcbride() {
    // Martin McBride prints these points in "King's dream fractal" (2020).
    let published = [
        [2.0, 2.0],
        [-0.11739262324428473, -1.6310096004414465],
        [-1.0967288300305713, 0.8579788756359019],
        [-0.4587215217592031, 0.3232191798205215],
        [-1.5827141515778989, 0.20016830786460135],
        [0.5710597344430024, 0.8559412049637697],
        [0.5181954109793399, -1.0728971299066665],
        [1.0365244305942398, 0.1609266555576625],
        [-0.18615820440184705, -0.9580907496626859],
        [-0.22528068858502198, 0.774409290433108],
        [-1.208951509757061, -0.2908664982086804],
    ];
    let folder = Folder::new();
    folder.run("render kings-dream --set orbit.steps=10 --set orbit.discard=0 -o k.csv");
    assert!(folder.read("k.csv").starts_with("x,y\n"));
    let points = read_points(&folder, "k.csv");
    assert_eq!(points.len(), published.len());
    for (point, [x, y]) in points.into_iter().zip(published) {
        assert!(point.distance(Point::new(x, y)) < 1e-9, "{point}");
    }
}

/// A built-in map with some parameters, and the point to which its formula takes `START`.
struct MapStep {
    name: &'static str,
    params: &'static str,
    expected: Point,
}

const START: Point = Point::new(-0.7, 0.4);

/// Works out one step of each built-in map from its published formula.
fn expected_steps() -> Vec<MapStep> {
    let Point { x, y } = START;
    let a = 1.3f64;
    let b = 0.6f64;
    let c = 2.1f64;
    let d = -0.8f64;
    let ab = "a = 1.3, b = 0.6";
    let abc = "a = 1.3, b = 0.6, c = 2.1";
    let abcd = "a = 1.3, b = 0.6, c = 2.1, d = -0.8";

    let mira_g = |x: f64| b * x + 2.0 * (1.0 - b) * x * x / (1.0 + x * x);
    let mira_x = y + a * (1.0 - 0.05 * y * y) * y + mira_g(x);
    let kicked = x + a * y.sin();
    let (sine, cosine) = (TAU / 5.0).sin_cos();
    // The Hopalong family subtracts a term times the sign of x, which is −1 here.
    let bx_c = (b * x - c).abs();
    let cx_b = (c * x - b).abs();

    let step = |name, params, x, y| MapStep {
        name,
        params,
        expected: Point::new(x, y),
    };
    vec![
        step(
            "gumowski-mira",
            "alpha = 1.3, mu = 0.6",
            mira_x,
            -x + mira_g(mira_x),
        ),
        step(
            "zaslavsky",
            "k = 1.3, q = 5",
            kicked * cosine + y * sine,
            -kicked * sine + y * cosine,
        ),
        step(
            "kings-dream",
            abcd,
            (a * x).sin() + b * (a * y).sin(),
            (c * x).sin() + d * (c * y).sin(),
        ),
        step("martin", "a = 1.3", y - x.sin(), a - x),
        step("hopalong", abc, y + bx_c.sqrt(), a - x),
        step(
            "chip",
            abc,
            y + bx_c.ln().powi(2).cos() * cx_b.ln().powi(2).atan(),
            a - x,
        ),
        step(
            "quadrup-two",
            abc,
            y + bx_c.ln().sin() * cx_b.ln().powi(2).atan(),
            a - x,
        ),
        step(
            "quadrup-two-2011",
            abc,
            y + bx_c.ln().sin() * (cx_b * cx_b).atan(),
            a - x,
        ),
        step(
            "three-ply",
            abc,
            y + (x.sin() * b.cos() + c - x * (a + b + c).sin()).abs(),
            a - x,
        ),
        step(
            "clifford",
            abcd,
            (a * y).sin() + c * (a * x).cos(),
            (b * x).sin() + d * (b * y).cos(),
        ),
        step(
            "de-jong",
            abcd,
            (a * y).sin() - (b * x).cos(),
            (c * x).sin() - (d * y).cos(),
        ),
        step("henon", ab, 1.0 - a * x * x + y, b * x),
        step(
            "tinkerbell",
            abcd,
            x * x - y * y + a * x + b * y,
            2.0 * x * y + c * x + d * y,
        ),
        step(
            "bedhead",
            ab,
            (x * y / b).sin() * y + (a * x - y).cos(),
            x + y.sin() / b,
        ),
        // With n = 2, Re z² is x² − y², and the last term is γ times the conjugate of z.
        step(
            "symmetric-icon",
            "lambda = 1.3, alpha = 0.6, beta = 2.1, gamma = -0.8, omega = 0.5, n = 2",
            (a + b * (x * x + y * y) + c * (x * x - y * y)) * x - 0.5 * y + d * x,
            (a + b * (x * x + y * y) + c * (x * x - y * y)) * y + 0.5 * x - d * y,
        ),
    ]
}

#[test]
fn each_map_takes_the_step_that_its_formula_gives() {
    let steps = expected_steps();
    let listed = Folder::new().json("list maps");
    assert_eq!(names_in(&listed["maps"]).len(), steps.len());
    for MapStep {
        name,
        params,
        expected,
    } in steps
    {
        let orbit_keys = format!("start = [{}, {}]\nsteps = 1", START.x, START.y);
        let points = orbit(
            &orbit_keys,
            &format!("name = '{name}'\nparams = {{ {params} }}"),
        );
        assert!(points[1].distance(expected) < 1e-12, "{name}");
    }
}

#[test]
fn each_map_draws_without_a_warning_by_default() {
    let folder = Folder::new();
    for name in names_in(&folder.json("list maps")["maps"]) {
        folder.write(
            "r.toml",
            format!("[orbit]\nsteps = 3000\n[[orbit.maps]]\nname = '{name}'"),
        );
        assert_no_warnings(&folder.json("render r.toml -o r.svg"));
    }
}

#[test]
fn the_logarithm_of_zero_is_guarded() {
    let points = orbit(
        "start = [1, 0]\nsteps = 2",
        "name = 'chip'\nparams = { b = 1, c = 1 }",
    );
    assert_eq!(points.len(), 3);
    assert!(points.iter().all(|point| point.is_finite()), "{points:?}");
}

/// Returns the share of an orbit's steps that add exactly `distance` to x.
fn share_of_steps(points: &[Point], distance: f64) -> f64 {
    let matching = points
        .windows(2)
        .filter(|pair| pair[1].x - pair[0].x == distance);
    matching.count() as f64 / (points.len() - 1) as f64
}

/// This is Algorithm 1 of Gdawiec, Kotarski and Lisowska (2011).
#[test]
fn the_random_iteration_tosses_a_fair_coin() {
    let keys = "start = [0, 0]\nsteps = 20000\niteration = 'random'\nlambda = 0.25";
    let points = orbit(keys, "x = 'x + 1'\ny = 'y + 1'");
    let picard_share = share_of_steps(&points, 1.0);
    let krasnoselskij_share = share_of_steps(&points, 0.25);
    assert_near(picard_share, 0.5, 0.03);
    assert_near(picard_share + krasnoselskij_share, 1.0, 1e-12);
}

/// This is Algorithm 2 of the same paper.
#[test]
fn several_maps_are_chosen_by_weight() {
    let maps = "x = 'x + 1'\ny = '0'\nweight = 3\n[[orbit.maps]]\nx = 'x + 4'\ny = '1'";
    let points = orbit("start = [0, 0]\nsteps = 20000\nlambda = 0.5", maps);
    assert_near(share_of_steps(&points, 0.5), 0.75, 0.02);
    assert_near(share_of_steps(&points, 2.0), 0.25, 0.06);
}

/// A recipe that goes round a circle of radius 50 mm, by 101/400 of a turn at each step.
const CIRCLE: &str = "style = 'outline'\npage = { size = '120x120mm', margin = 10 }\n\
    [orbit]\nstart = [1, 0]\nsteps = 103\n\
    [[orbit.maps]]\nx = 'x*cos(t) - y*sin(t)'\ny = 'x*sin(t) + y*cos(t)'\n\
    params = { t = 1.5865042900628455 }";

#[test]
fn skip_lift_and_curves_draw_what_geometry_says() {
    let folder = Folder::new();
    folder.write("circle.toml", CIRCLE);
    let render = |flags| {
        folder.json(&format!(
            "render circle.toml -o c.svg --no-optimize {flags}"
        ))
    };

    // Joining every fourth point gives four strands of 25 chords, each a hundredth of the circle.
    let lines = render("--set orbit.draw=lines");
    assert_eq!(lines["paths"], 4);
    assert_eq!(lines["points"], 104);
    let chord = 100.0 * (PI / 100.0).sin();
    assert_near(number(&lines["draw_mm"]), 100.0 * chord, 2e-4);

    render("--set orbit.draw=curves");
    let mut length = 0.0;
    for path in folder.svg_paths("c.svg") {
        for element in &path.elements()[1..] {
            assert!(matches!(element, PathEl::CurveTo(..)), "{element:?}");
        }
        length += path.perimeter(1e-6);
    }
    assert_near(length, 100.0 * PI, 2e-4);

    // One step is 0.504 of the diagonal of the orbit's bounding box.
    let unbroken = render("--set orbit.skip=1 --set orbit.lift=0.51");
    assert_eq!(unbroken["points"], 104);
    folder.refuses(
        "render circle.toml --set orbit.skip=1 --set orbit.lift=0.49",
        &["`lift` leaves no line"],
    );
}

#[test]
fn the_pattern_has_y_up_and_is_centred_in_the_margins() {
    let folder = Folder::new();
    let recipe = "style = 'outline'\n[orbit]\nstart = [0, 0]\nsteps = 1\nskip = 1\n\
        [[orbit.maps]]\nx = '2'\ny = '1'";
    folder.write("r.toml", recipe);
    folder.run("render r.toml -o r.svg --no-optimize");
    // The line is 180 by 90 mm, in the middle of an A4 page.
    assert_contains(&folder.read("r.svg"), r#"d="M15 193.5L195 103.5""#);
}

#[test]
fn divergence_and_collapse_give_the_step() {
    let folder = Folder::new();
    let write_map = |formula: &str| {
        let orbit = "[orbit]\nstart = [1, 0]\nsteps = 900";
        folder.write(
            "r.toml",
            format!("{orbit}\n[[orbit.maps]]\nx = '{formula}'\ny = '0'"),
        );
    };
    for (formula, phrases) in [
        ("10*x", &["r.toml:1:", "diverges at step 12", "lambda"][..]),
        ("sqrt(x - 1)", &["step 2", "no number"]),
        // The first power of a half under 10⁻⁵ is the 17th.
        (
            "x/2",
            &["collapses to the point (0.0000, 0.0000) by step 17", "try"],
        ),
        ("x", &["collapses", "step 0"]),
    ] {
        write_map(formula);
        folder.refuses("render r.toml", phrases);
    }
    // These still leave something to draw. The first power of 0.97 under 10⁻⁵ is the 378th.
    for (formula, warning) in [("0.97*x", "by step 378"), ("-x", "cycle of 2")] {
        write_map(formula);
        assert_warns(&folder.json("render r.toml"), warning);
    }
}

#[test]
fn saved_recipes_render_inside_their_margins_with_every_pen() {
    let folder = Folder::new();
    for recipe in files_in("tests/recipes/orbit") {
        let summary = folder.json(&format!("render '{recipe}' -o r.svg"));
        assert_eq!(names_in(&summary["layers"]).len(), 4, "{recipe}");
        // Each page is a 200 mm square with a margin of 10 mm.
        let bounds = folder.svg_bounds("r.svg");
        let size_error = bounds.size().max_side() - 180.0;
        let centre_error = bounds.center().distance(Point::new(100.0, 100.0));
        assert!(size_error.abs() < 0.45, "{recipe}: {bounds}");
        assert!(centre_error < 0.3, "{recipe}: {bounds}");
    }
}

#[test]
fn the_symmetric_icon_is_the_complex_map_of_field_and_golubitsky() {
    let keys = "start = [0.3, 0.2]\nsteps = 8\ndraw = 'dots'";
    let params = "lambda = -2.5, alpha = 5, beta = -1.9, gamma = 1, omega = 0.188";
    let built_in = orbit(
        keys,
        &format!("name = 'symmetric-icon'\nparams = {{ {params}, n = 5 }}"),
    );
    let formula = "(lambda + alpha*z*conj(z) + beta*re(z^5) + omega*i)*z + gamma*conj(z)^4";
    let typed = orbit(keys, &format!("z = '{formula}'\nparams = {{ {params} }}"));

    // With z = 0.3 + 0.2i, |z|² is 0.13, Re z⁵ is −0.00597, and z̄⁴ is −0.0119 − 0.012i.
    let factor = -2.5 + 5.0 * 0.13 + 1.9 * 0.00597;
    let second = Point::new(
        0.3 * factor - 0.188 * 0.2 - 0.0119,
        0.2 * factor + 0.188 * 0.3 - 0.012,
    );
    assert!(built_in[1].distance(second) < 1e-12);
    for (first, second) in built_in.iter().zip(typed) {
        assert!(first.distance(second) < 1e-9);
    }
}

#[test]
fn manns_scheme_takes_a_formula_of_the_step() {
    // With T = (0, 1) and α = 1 / (n + 2), the product of the 1 − α leaves x = 1 / (n + 1).
    let points = orbit(
        "start = [1, 0]\nsteps = 300\ndraw = 'dots'\nalpha = '1/(n + 2)'",
        "x = '0'\ny = '1'",
    );
    for (step, point) in points.iter().enumerate() {
        assert_near(point.x, 1.0 / (step as f64 + 1.0), 1e-12);
    }
}
