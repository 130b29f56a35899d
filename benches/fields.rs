//! Times figure 2(a) of Gdawiec (2017) at 3200² beside a plain compiled loop in `f64`.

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
    ("`preview`, one thread", "--size 3200 --threads 1"),
    ("`preview`, two threads", "--size 3200 --threads 2"),
    (
        "800², 4 times supersampled, one thread",
        "--size 800 --supersample 4 --threads 1",
    ),
    (
        "in `f64`, one thread",
        "--size 3200 --threads 1 --set preview.exact=true",
    ),
];
const ROUNDS: usize = 45;
/// The plain loop is so slow that it runs in only some of the rounds.
const ROUNDS_PER_PLAIN_RUN: usize = 9;

fn step_count(mut x: f64, mut y: f64) -> u16 {
    for step in 0..MAX_STEPS {
        let f = 0.5 * (2.0 * x).sin() * y.cos().abs() + 0.5 * x.sin() * (2.0 * y).cos().abs();
        let g = 0.5 * x.cos().abs() * (2.0 * y).sin() + 0.5 * (0.5 * x).cos().abs() * y.sin();
        x -= f;
        y -= g;
        if f * f + g * g < EPSILON_SQUARED {
            return step;
        }
    }
    MAX_STEPS
}

fn plain_counts() -> Vec<u16> {
    let coordinate = |pixel: usize| -10.0 + 20.0 * (pixel as f64 + 0.5) / SIDE as f64;
    (0..SIDE * SIDE)
        .map(|index| step_count(coordinate(index % SIDE), -coordinate(index / SIDE)))
        .collect()
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() {
    // The runs take turns and are compared by their medians, so that the machine's busy spells
    // fall on long and short runs alike.
    let mut plain_times = Vec::new();
    let mut preview_times = vec![Vec::new(); PREVIEWS.len()];
    for round in 0..ROUNDS {
        if round % ROUNDS_PER_PLAIN_RUN == 0 {
            plain_times.push(best_time(1, plain_counts));
        }
        for (times, (_, flags)) in preview_times.iter_mut().zip(PREVIEWS) {
            let flags = format!("{flags} -o field.png");
            times.push(best_time(1, || run_orbiform("preview", RECIPE, &flags)));
        }
    }

    let plain = median(plain_times);
    print_header(&["run", "time", "times faster"]);
    print_row(&["plain loop", &format!("{plain:.2} s"), "1"]);
    for (times, (label, _)) in preview_times.into_iter().zip(PREVIEWS) {
        let preview = median(times);
        print_row(&[
            label,
            &format!("{preview:.3} s"),
            &format!("{:.1}", plain / preview),
        ]);
    }

    let render = best_time(3, || {
        run_orbiform("render", RECIPE, "--page a3 -o field.svg")
    });
    println!("\nTo an optimised A3 SVG: {render:.2} s");
}
