//! Tests previews. One suite runs on both back ends; `.ci/run` installs a software GPU for it.

mod common;

use std::f64::consts::PI;

use common::reference::FIELD_MEANS;
use common::{Folder, PROGRAM, assert_near, decode_png, mean, number, quoted, svg_page};
use orbiform::kurbo::{Point, Vec2};
use serde_json::Value;

/// Makes a test for each back end from each function that takes the back end's name.
macro_rules! on_both_back_ends {
    ($($test:ident),*) => {
        mod cpu {
            $(#[test] fn $test() { super::$test("cpu") })*
        }
        #[cfg(feature = "gpu")]
        mod gpu {
            $(#[test] #[ignore = "needs a GPU device"] fn $test() { super::$test("gpu") })*
        }
    };
}

on_both_back_ends!(
    fields_agree_with_f64,
    densities_agree_with_the_one_orbit,
    ink_agrees_with_closed_forms,
    tones_have_their_known_mean_and_deviation
);

/// What one `preview` command gives: a number for each pixel, and a summary.
struct PreviewOutput {
    pixels: Vec<f64>,
    summary: Value,
}

/// Runs a preview, which must use the given back end and warn of nothing.
fn preview(folder: &Folder, arguments: &str, backend: &str) -> PreviewOutput {
    let line = format!("preview {arguments} --backend {backend} -o p.npy --json");
    let output = folder.tool(PROGRAM, &line);
    assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{line}");
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(summary["backend"], backend);
    PreviewOutput {
        pixels: folder.array("p.npy").values,
        summary,
    }
}

fn count_nonzero(pixels: &[f64]) -> f64 {
    pixels.iter().filter(|&&value| value > 0.0).count() as f64
}

fn maximum(pixels: &[f64]) -> f64 {
    pixels.iter().copied().fold(0.0, f64::max)
}

fn fields_agree_with_f64(backend: &str) {
    const SIDE: usize = 120;
    let folder = Folder::new();
    for (name, _) in FIELD_MEANS {
        let recipe = quoted(&format!("tests/recipes/field/{name}.toml"));
        let arguments = format!("{recipe} --size {SIDE}");
        let fast = preview(&folder, &arguments, backend).pixels;
        let exact = preview(
            &folder,
            &format!("{arguments} --set preview.exact=true"),
            "cpu",
        )
        .pixels;
        assert_eq!(fast.len(), exact.len());
        // Rounding to f32 may change the step count of one pixel in a hundred.
        let wrong = fast.iter().zip(&exact).filter(|(a, b)| a != b).count();
        assert!(wrong <= SIDE * SIDE / 100, "{name}: {wrong}");
    }

    // Here x counts down by 1 until it passes −2000, which is more steps than one dispatch takes.
    let countdown = "[field]\narea = [0, -1, 2, 1]\nmax_steps = 3000\ntest.radius = 2000\n\
        terms = [{ x = 'x - 1', y = '0' }]";
    folder.write("countdown.toml", countdown);
    let counts = preview(
        &folder,
        "countdown.toml --size 2x1 --window 0,-1,2,1",
        backend,
    );
    assert_eq!(counts.pixels, [2000.0, 2001.0]);
}

/// One step of an orbit. Its second argument is a random choice from 0 to 3.
type OrbitStep = fn(Point, usize) -> Point;

/// Steps King's Dream with McBride's parameters.
fn kings_dream(Point { x, y }: Point, _: usize) -> Point {
    Point::new(
        (2.879879 * x).sin() - 0.765145 * (2.879879 * y).sin(),
        (-0.966918 * x).sin() + 0.744728 * (-0.966918 * y).sin(),
    )
}

fn hopalong(Point { x, y }: Point, _: usize) -> Point {
    let sign = if x == 0.0 { 0.0 } else { x.signum() };
    Point::new(y - sign * (0.5 * x - 3.0).abs().sqrt(), 7.0 - x)
}

/// Steps Sierpiński's gasket, and takes its top corner twice as often as each of the others.
fn gasket(Point { x, y }: Point, choice: usize) -> Point {
    let shifts = [(-1.0, -1.0), (1.0, -1.0), (0.0, 1.0), (0.0, 1.0)];
    Point::new(x / 2.0, y / 2.0) + Vec2::from(shifts[choice])
}

/// Counts one orbit's visits to each pixel by a plain loop in `f64`. The picture is `side` pixels
/// across, and reaches `reach` from the origin in each direction.
fn plain_density(
    step: OrbitStep,
    start: Point,
    samples: usize,
    side: usize,
    reach: f64,
) -> Vec<f64> {
    let pixel_of = |distance: f64| (distance * (side as f64 / 2.0) / reach).floor();
    let inside = 0.0..side as f64;
    let mut hits = vec![0.0; side * side];
    let mut point = start;
    let mut random_state = 1u64;
    for _ in 0..samples {
        let column = pixel_of(reach + point.x);
        let row = pixel_of(reach - point.y);
        if inside.contains(&column) && inside.contains(&row) {
            hits[row as usize * side + column as usize] += 1.0;
        }
        // The top two bits of Knuth's linear congruential generator make the choice.
        random_state = random_state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        point = step(point, (random_state >> 62) as usize);
    }
    hits
}

/// An orbit that is written twice: as a recipe's maps, and as a function of this test.
struct DensityCase {
    maps: &'static str,
    step: OrbitStep,
    reach: f64,
    is_chaotic: bool,
}

const DENSITY_CASES: [DensityCase; 3] = [
    DensityCase {
        maps: "{ name = 'kings-dream', \
            params = { a = 2.879879, b = -0.765145, c = -0.966918, d = 0.744728 } }",
        step: kings_dream,
        reach: 2.0,
        is_chaotic: true,
    },
    DensityCase {
        maps: "{ x = 'y - sgn(x)*sqrt(abs(0.5*x - 3))', y = '7 - x' }",
        step: hopalong,
        reach: 90.0,
        is_chaotic: false,
    },
    DensityCase {
        maps: "{ x = 'x/2 - 1', y = 'y/2 - 1' }, { x = 'x/2 + 1', y = 'y/2 - 1' }, \
            { x = 'x/2', y = 'y/2 + 1', weight = 2 }",
        step: gasket,
        reach: 2.01,
        is_chaotic: true,
    },
];

fn densities_agree_with_the_one_orbit(backend: &str) {
    // An odd count does not divide evenly among walkers, so a lost remainder would show.
    const SAMPLES: usize = 3_000_001;
    const SIDE: usize = 60;
    let folder = Folder::new();
    for DensityCase {
        maps,
        step,
        reach,
        is_chaotic,
    } in DENSITY_CASES
    {
        let expected = plain_density(step, Point::new(0.5, 0.5), SAMPLES, SIDE, reach);
        folder.write(
            "o.toml",
            format!("[orbit]\nstart = [0.5, 0.5]\nmaps = [{maps}]"),
        );
        let window = format!("-{reach},-{reach},{reach},{reach}");
        let arguments = format!("o.toml --size {SIDE} --samples {SAMPLES} --window {window}");
        let found = preview(&folder, &arguments, backend);
        assert_eq!(found.summary["density"]["chaotic"], is_chaotic, "{maps}");
        assert_eq!(
            found.pixels.iter().sum::<f64>(),
            expected.iter().sum::<f64>(),
            "{maps}"
        );

        let differences = found
            .pixels
            .iter()
            .zip(&expected)
            .map(|(a, b)| (a - b).abs());
        let total_variation = differences.sum::<f64>() / 2.0 / SAMPLES as f64;
        assert!(total_variation < 0.02, "{maps}: {total_variation}");
    }
}

/// The expected values are those of the tone Q at the centres of 300 × 300 pixels. They come from
/// a separate implementation in NumPy of our reconstruction of Van Loocke (2009), which shares no
/// code with orbiform. The paper itself prints no such values.
fn tones_have_their_known_mean_and_deviation(backend: &str) {
    let folder = Folder::new();
    for (name, expected_mean, expected_deviation) in [
        ("square-leaves", 2.5999, 0.4027),
        ("square-lattice", 2.0535, 0.5455),
        ("octagon-vortex", -1.2200, 0.7954),
        ("octagon-tunnel", 1.2266, 0.8717),
        ("origami-rose", 2.3925, 0.3004),
        ("origami-creases", 2.6152, 0.3398),
    ] {
        let recipe = quoted(&format!("tests/recipes/expanding/{name}.toml"));
        let tones = preview(&folder, &format!("{recipe} --size 300"), backend).pixels;
        let mean_tone = mean(&tones);
        let squares: Vec<f64> = tones
            .iter()
            .map(|tone| (tone - mean_tone).powi(2))
            .collect();
        assert_near(mean_tone, expected_mean, 0.005);
        assert_near(mean(&squares).sqrt(), expected_deviation, 0.005);
    }
}

fn ink_agrees_with_closed_forms(backend: &str) {
    const PIXELS_PER_MM: f64 = 21.0;
    let folder = Folder::new();
    let cross = r#"<path d="M10 30h80M50 5v60"/>"#;
    let pile = r#"<path d="M49 50h2"/>"#.repeat(2500);
    // The pen is 2 mm wide, so an open line inks twice its length, and π for its two round ends.
    for (body, inked_area, most_passes) in [
        (r#"<path d="M10 30h80"/>"#, 160.0 + PI, 1),
        (cross, 280.0 + 2.0 * PI, 2),
        (r#"<circle cx="50" cy="50" r="30"/>"#, 120.0 * PI, 1),
        (r#"<path d="M20 20h0M70 20h0"/>"#, 2.0 * PI, 1),
        (&pile, 2500.0 * (4.0 + PI), 2500),
    ] {
        let group = format!(r#"<g fill="none" stroke="red" stroke-width="2">{body}</g>"#);
        folder.write("ink.svg", svg_page(&group));
        let found = preview(
            &folder,
            "ink.svg --ink --size 2100 --supersample 1",
            backend,
        );
        let passes = &found.pixels;
        assert_near(
            passes.iter().sum::<f64>() / PIXELS_PER_MM.powi(2),
            inked_area,
            0.015,
        );

        let ink = &found.summary["ink"];
        assert_eq!(ink["max_passes"], most_passes);
        assert_near(
            number(&ink["coverage"]),
            count_nonzero(passes) / passes.len() as f64,
            0.01,
        );
        if body == cross {
            // The wettest spot is the 2 mm square in which the two lines cross.
            assert!((number(&ink["worst_mm"][0]) - 50.0).abs() <= 1.0, "{ink}");
            assert!((number(&ink["worst_mm"][1]) - 30.0).abs() <= 1.0, "{ink}");
        }
    }
}

#[test]
fn kings_dream_has_the_density_of_a_plain_loop_on_any_thread_count() {
    let expected = plain_density(kings_dream, Point::new(2.0, 2.0), 10_000_000, 600, 2.0);
    let folder = Folder::new();
    let arguments = "kings-dream --size 600 --samples 1e7 --window -2,-2,2,2";
    let hits = preview(&folder, &format!("{arguments} --threads 1"), "cpu").pixels;
    // The orbit is chaotic, so two samples of it agree only as statistics do.
    assert_near(count_nonzero(&hits), count_nonzero(&expected), 0.01);
    assert_near(maximum(&hits), maximum(&expected), 0.06);

    let on_two_threads = preview(&folder, &format!("{arguments} --threads 2"), "cpu").pixels;
    assert!(hits == on_two_threads);
}

#[test]
fn spirals_and_area_preserving_orbits_are_not_taken_for_attractors() {
    let folder = Folder::new();
    let chip = quoted("tests/recipes/orbit/chip.toml");
    let mixed_tile = quoted("tests/recipes/orbit/mixed-tile.toml");
    for recipe in [
        "star",
        "eyes",
        "zaslavsky-web",
        "hopalong-dots",
        &chip,
        "string-pentagon",
        &mixed_tile,
    ] {
        let summary = folder.json(&format!("preview {recipe} --size 40 -o p.png"));
        assert_eq!(summary["density"]["chaotic"], false, "{recipe}");
    }
}

#[test]
fn a_png_has_the_size_depth_and_background_that_are_asked_for() {
    let folder = Folder::new();
    let flags = "--size 90x60 --set preview.bits=16 --set preview.transparent=true";
    for recipe in [
        "kings-dream --samples 1e5",
        "village",
        "star --ink",
        "star --set preview.tint=true",
    ] {
        folder.run(&format!("preview {recipe} {flags} -o p.png"));
        let (layout, samples) = decode_png(&folder.read_bytes("p.png"));
        assert_eq!([layout.width, layout.height], [90, 60]);
        assert_eq!(layout.color_type, png::ColorType::Rgba);
        assert_eq!(layout.bit_depth, png::BitDepth::Sixteen);

        let opacity = |pixel: &[u8]| u16::from_be_bytes([pixel[6], pixel[7]]);
        let opacities: Vec<u16> = samples.chunks(8).map(opacity).collect();
        assert_eq!(opacities[0], 0, "{recipe}: the corner is not clear");
        assert!(
            opacities.iter().any(|&value| value > 26_000),
            "{recipe} is blank"
        );
    }
}

#[test]
fn a_preview_that_cannot_be_made_says_why() {
    let folder = Folder::new();
    folder.refuses("preview village -o p.npy", &["no numbers", "--ink"]);
    folder.refuses("preview star --size 99999 -o p.png", &["out of range"]);
    folder.refuses("preview star --samples 1e12 -o p.png", &["limit on work"]);
}
