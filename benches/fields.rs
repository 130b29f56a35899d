//! Times figure 2(a) of Gdawiec (2017) at 3200² beside two plain compiled loops in `f64`.

mod common;

use common::{best_time, print_header, print_row, run_orbiform};

const RECIPE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/recipes/field/fig-2a.toml"
);
const SIDE: usize = 3200;
const MAX_STEPS: u16 = 50;
const EPSILON_SQUARED: f64 = 0.01;

/// The label and the flags of each preview that is timed.
const PREVIEWS: [(&str, &str); 4] = [
    ("to NPY, one thread", "--size 3200 --threads 1 -o f.npy"),
    ("to PNG, one thread", "--size 3200 --threads 1 -o f.png"),
    ("to PNG, two threads", "--size 3200 --threads 2 -o f.png"),
    (
        "to PNG in `f64`, one thread",
        "--size 3200 --threads 1 --set preview.exact=true -o f.png",
    ),
];
const ROUNDS: usize = 9;
/// The plain loop is so slow that it runs in only some of the rounds.
const ROUNDS_PER_PLAIN_RUN: usize = 3;

/// This is the step as the recipe spells it.
fn step_as_typed(x: f64, y: f64) -> (f64, f64) {
    (
        0.5 * (2.0 * x).sin() * y.cos().abs() + 0.5 * x.sin() * (2.0 * y).cos().abs(),
        0.5 * x.cos().abs() * (2.0 * y).sin() + 0.5 * (0.5 * x).cos().abs() * y.sin(),
    )
}

/// The double-angle formulas leave two calls of the sine and cosine, where the recipe has eight.
fn step_by_identities(x: f64, y: f64) -> (f64, f64) {
    let (sin_half_x, cos_half_x) = (0.5 * x).sin_cos();
    let (sin_y, cos_y) = y.sin_cos();
    let sin_x = 2.0 * sin_half_x * cos_half_x;
    let cos_x = 1.0 - 2.0 * sin_half_x * sin_half_x;
    (
        sin_x * cos_x * cos_y.abs() + 0.5 * sin_x * (1.0 - 2.0 * sin_y * sin_y).abs(),
        cos_x.abs() * sin_y * cos_y + 0.5 * cos_half_x.abs() * sin_y,
    )
}

fn step_count(mut x: f64, mut y: f64, step_at: impl Fn(f64, f64) -> (f64, f64)) -> u16 {
    for step in 0..MAX_STEPS {
        let (f, g) = step_at(x, y);
        x -= f;
        y -= g;
        if f * f + g * g < EPSILON_SQUARED {
            return step;
        }
    }
    MAX_STEPS
}

fn plain_counts(step_at: impl Fn(f64, f64) -> (f64, f64)) -> Vec<u16> {
    let coordinate = |pixel: usize| -10.0 + 20.0 * (pixel as f64 + 0.5) / SIDE as f64;
    (0..SIDE * SIDE)
        .map(|index| {
            step_count(
                coordinate(index % SIDE),
                -coordinate(index / SIDE),
                &step_at,
            )
        })
        .collect()
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() {
    // The runs take turns and are compared by their medians, so that the machine's busy spells
    // fall on long and short runs alike.
    let mut typed_times = Vec::new();
    let mut plain_times = Vec::new();
    let mut preview_times = vec![Vec::new(); PREVIEWS.len()];
    for round in 0..ROUNDS {
        if round % ROUNDS_PER_PLAIN_RUN == 0 {
            typed_times.push(best_time(1, || plain_counts(step_as_typed)));
            plain_times.push(best_time(1, || plain_counts(step_by_identities)));
        }
        for (times, (_, flags)) in preview_times.iter_mut().zip(PREVIEWS) {
            times.push(best_time(1, || run_orbiform("preview", RECIPE, flags)));
        }
    }

    let typed = median(typed_times);
    let plain = median(plain_times);
    print_header(&[
        "run",
        "time",
        "against the loop as typed",
        "against the faster loop",
    ]);
    let print_run = |label: &str, seconds: f64| {
        let ratios = [typed, plain].map(|it| format!("{:.1}", it / seconds));
        print_row(&[label, &format!("{seconds:.2} s"), &ratios[0], &ratios[1]]);
    };
    print_run("loop, as typed", typed);
    print_run("loop, with identities", plain);
    for (times, (label, _)) in preview_times.into_iter().zip(PREVIEWS) {
        print_run(&format!("`preview` {label}"), median(times));
    }

    let render = best_time(3, || {
        run_orbiform("render", RECIPE, "--page a3 -o field.svg")
    });
    println!("\nTo an optimised A3 SVG: {render:.2} s");
}
