//! Times the density of King's Dream at 600² beside a plain compiled loop in `f64`, on one thread.
//!
//! `cargo bench --bench density -- gpu` measures the GPU too.

mod common;

use std::hint::black_box;

use common::{best_time, print_header, print_row, run_orbiform};

const SIDE: usize = 600;
/// The picture reaches from −2 to 2.
const PIXELS_PER_UNIT: f64 = SIDE as f64 / 4.0;
const PLAIN_SAMPLES: usize = 30_000_000;
/// With several orbits in turn, a step need not wait for the one before.
const ORBITS: usize = 4;
const PREVIEW_SAMPLES: f64 = 5e8;

fn plain_density() -> Vec<u32> {
    // The parameters are hidden from the compiler, since a real program reads them at run time.
    let [a, b, c, d] = black_box([2.879_879, -0.765_145, -0.966_918, 0.744_728f64]);
    let mut hits = vec![0; SIDE * SIDE];
    let mut points: [(f64, f64); ORBITS] = std::array::from_fn(|it| (2.0, 0.1 * it as f64));
    for _ in 0..PLAIN_SAMPLES / ORBITS {
        for (x, y) in &mut points {
            let next_x = (a * *x).sin() + b * (a * *y).sin();
            *y = (c * *x).sin() + d * (c * *y).sin();
            *x = next_x;
            let row = ((2.0 - *y) * PIXELS_PER_UNIT) as usize;
            let column = ((*x + 2.0) * PIXELS_PER_UNIT) as usize;
            hits[row * SIDE + column] += 1;
        }
    }
    hits
}

fn main() {
    let plain_rate = PLAIN_SAMPLES as f64 / best_time(2, plain_density);
    print_header(&["run", "million points a second", "times faster"]);
    print_row(&["plain loop", &format!("{:.0}", plain_rate / 1e6), "1"]);

    let mut backends = vec!["cpu"];
    if std::env::args().any(|argument| argument == "gpu") {
        backends.push("gpu");
    }
    for backend in backends {
        let flags = format!(
            "--size {SIDE} --supersample 1 --window -2,-2,2,2 --samples {PREVIEW_SAMPLES:e} \
             --threads 1 --backend {backend} -o d.png"
        );
        let seconds = best_time(3, || run_orbiform("preview", "kings-dream", &flags));
        let rate = PREVIEW_SAMPLES / seconds;
        print_row(&[
            &format!("`preview`, {backend}"),
            &format!("{:.0}", rate / 1e6),
            &format!("{:.1}", rate / plain_rate),
        ]);
    }
}
