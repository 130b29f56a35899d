//! Times the tones of `origami-rose` at 1600² beside a plain compiled loop in `f64`, on one thread.

mod common;

use std::f64::consts::PI;

use common::{best_time, print_header, print_row, run_orbiform};

const SIDE: usize = 1600;

// These are the settings of the recipe `origami-rose`.
const SIZE: f64 = 0.98;
const DEPTH: usize = 14;
const DECAY: f64 = 0.9;
const TRAPS: [(f64, f64); 4] = [(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)];

/// The sides of the 16-gon, in the order in which they are folded in.
const FOLD_ORDER: [i32; 16] = [0, 4, 8, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15];

#[derive(Clone, Copy)]
struct Direction {
    sine: f64,
    cosine: f64,
}

impl Direction {
    fn at(angle: f64) -> Self {
        let (sine, cosine) = angle.sin_cos();
        Self { sine, cosine }
    }

    /// Returns how far a point lies along this direction.
    fn component(self, x: f64, y: f64) -> f64 {
        x * self.cosine + y * self.sine
    }
}

/// The map that folds a 16-gon onto a smaller one, and turns and enlarges that to the first.
struct Origami {
    /// The distance of each crease from the centre.
    crease_distance: f64,
    folds: [Direction; 16],
    /// The normals of half of the sides. The other half are their opposites.
    normals: [Direction; 8],
    turn: Direction,
}

impl Origami {
    fn new() -> Self {
        Self {
            crease_distance: SIZE * (PI / 4.0).cos() / (PI / 16.0).cos(),
            folds: FOLD_ORDER.map(|k| Direction::at(f64::from(2 * k + 1) * PI / 16.0)),
            normals: std::array::from_fn(|k| Direction::at(k as f64 * PI / 8.0)),
            turn: Direction::at(PI / 16.0),
        }
    }

    fn contains(&self, x: f64, y: f64) -> bool {
        self.normals
            .iter()
            .all(|normal| normal.component(x, y).abs() <= SIZE)
    }

    fn tone(&self, mut x: f64, mut y: f64) -> f64 {
        let mut tone = 0.0;
        let mut weight = 1.0;
        for step in 0..DEPTH {
            let closeness = TRAPS.map(|(u, v)| ((x - u).powi(2) + (y - v).powi(2)).sqrt().recip());
            let sum: f64 = closeness.iter().sum();
            let sum_of_squares: f64 = closeness.iter().map(|value| value * value).sum();
            tone += weight * sum_of_squares / sum.powi(2);
            weight *= DECAY;

            // A point that leaves the polygon stays at the origin, where each trap has a quarter.
            if !self.contains(x, y) {
                let steps_left = (DEPTH - 1 - step) as i32;
                return tone + 0.25 * weight * (1.0 - DECAY.powi(steps_left)) / (1.0 - DECAY);
            }
            for fold in self.folds {
                let shift = 2.0 * (fold.component(x, y) - self.crease_distance).max(0.0);
                x -= shift * fold.cosine;
                y -= shift * fold.sine;
            }
            let turned_x = x * self.turn.cosine - y * self.turn.sine;
            let turned_y = x * self.turn.sine + y * self.turn.cosine;
            x = turned_x / self.crease_distance;
            y = turned_y / self.crease_distance;
        }
        tone
    }
}

fn plain_tones() -> Vec<f64> {
    let origami = Origami::new();
    let coordinate = |pixel: usize| 2.0 * (pixel as f64 + 0.5) / SIDE as f64 - 1.0;
    (0..SIDE * SIDE)
        .map(|index| origami.tone(coordinate(index % SIDE), -coordinate(index / SIDE)))
        .collect()
}

fn recipe(name: &str) -> String {
    format!(
        "{}/tests/recipes/expanding/{name}.toml",
        env!("CARGO_MANIFEST_DIR")
    )
}

fn main() {
    let plain = best_time(2, plain_tones);
    let flags = format!("--size {SIDE} --supersample 1 --threads 1 -o q.png");
    let preview = best_time(5, || {
        run_orbiform("preview", &recipe("origami-rose"), &flags)
    });
    print_header(&["plain loop", "`preview`", "times faster"]);
    print_row(&[
        &format!("{plain:.2} s"),
        &format!("{preview:.3} s"),
        &format!("{:.1}", plain / preview),
    ]);

    let render = best_time(3, || {
        run_orbiform("render", &recipe("origami-creases"), "--page a3 -o c.svg")
    });
    println!("\nTo an optimised A3 SVG: {render:.2} s");
}
