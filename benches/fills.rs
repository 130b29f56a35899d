//! Times fills beside plain rejection sampling on a uniform grid, which runs on one thread.
//!
//! Our own fill is timed as the whole command, from the recipe to a CSV of the placements.

mod common;

use std::f64::consts::PI;

use common::{best_time, on_threads, peak_megabytes, print_header, print_row, run_orbiform};
use orbiform::Recipe;
use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::Rng;

/// The side of the square that is filled, in mm.
const SIDE: f64 = 180.0;
/// The N of the area rule, by which motif i has an area in proportion to (N + i)^−c.
const OFFSET: f64 = 2.0;

fn recipe_text(exponent: f64, count: usize, motif_keys: &str) -> String {
    format!(
        "style = 'solid'\n[page]\nsize = '200x200mm'\nmargin = 10\n\
         [fill]\nexponent = {exponent}\noffset = {OFFSET}\ncount = {count}\n{motif_keys}"
    )
}

fn fill_with_orbiform(exponent: f64, count: usize, motif_keys: &str) {
    let text = recipe_text(exponent, count, motif_keys);
    let recipe: Recipe = text.parse().expect("the recipe is valid");
    recipe.render().expect("the fill does not jam");
}

#[derive(Clone, Copy)]
struct Circle {
    x: f64,
    y: f64,
    radius: f64,
}

impl Circle {
    fn overlaps(self, other: Self) -> bool {
        let dx = self.x - other.x;
        let dy = self.y - other.y;
        let reach = self.radius + other.radius;
        dx * dx + dy * dy < reach * reach
    }
}

/// A uniform grid that lists each circle, largest first, in every cell that its box touches.
struct CircleGrid {
    cells_across: usize,
    cells_per_mm: f64,
    cells: Vec<Vec<Circle>>,
}

impl CircleGrid {
    fn new(cells_across: usize) -> Self {
        Self {
            cells_across,
            cells_per_mm: cells_across as f64 / SIDE,
            cells: vec![Vec::new(); cells_across * cells_across],
        }
    }

    /// Returns the column that holds an x, or the row that holds a y.
    fn index(&self, coordinate: f64) -> usize {
        let index = (coordinate * self.cells_per_mm) as u32 as usize;
        index.min(self.cells_across - 1)
    }

    fn cells_under(&self, circle: Circle) -> impl Iterator<Item = usize> + use<> {
        let Circle { x, y, radius } = circle;
        let rows = self.index(y - radius)..self.index(y + radius) + 1;
        let columns = self.index(x - radius)..self.index(x + radius) + 1;
        let across = self.cells_across;
        rows.flat_map(move |row| columns.clone().map(move |column| row * across + column))
    }

    /// Tries the cell of the trial's centre first, where an overlap is likeliest.
    fn is_free(&self, trial: Circle) -> bool {
        let overlaps_in = |cell: usize| self.cells[cell].iter().any(|&other| trial.overlaps(other));
        let own_cell = self.index(trial.y) * self.cells_across + self.index(trial.x);
        !overlaps_in(own_cell) && !self.cells_under(trial).any(overlaps_in)
    }

    fn insert(&mut self, circle: Circle) {
        for cell in self.cells_under(circle) {
            self.cells[cell].push(circle);
        }
    }
}

/// Returns Hurwitz's ζ(exponent, OFFSET), as a thousand terms and an integral for the rest.
fn hurwitz_zeta(exponent: f64) -> f64 {
    let head: f64 = (0..1000)
        .map(|k| (OFFSET + f64::from(k)).powf(-exponent))
        .sum();
    let tail = (OFFSET + 999.5).powf(1.0 - exponent) / (exponent - 1.0);
    head + tail
}

fn find_free_place(
    grid: &CircleGrid,
    radius: f64,
    max_trials: u32,
    random: &mut Pcg64Mcg,
) -> Option<Circle> {
    let scale = (SIDE - 2.0 * radius) / (1u64 << 32) as f64;
    for _ in 0..max_trials {
        let bits = random.next_u64();
        let trial = Circle {
            x: radius + scale * f64::from(bits as u32),
            y: radius + scale * f64::from((bits >> 32) as u32),
            radius,
        };
        if grid.is_free(trial) {
            return Some(trial);
        }
    }
    None
}

/// Fills the square with circles by plain rejection, and tells whether all of them found a place.
fn fill_by_rejection(exponent: f64, count: usize, cells_across: usize, seed: u128) -> bool {
    let zeta = hurwitz_zeta(exponent);
    let mut grid = CircleGrid::new(cells_across);
    let mut random = Pcg64Mcg::new(seed);
    for index in 0..count {
        let area = SIDE * SIDE / (zeta * (OFFSET + index as f64).powf(exponent));
        // A fill that jams nearly always does so among its first circles, so give up sooner there.
        let max_trials = if index < 50 { 100_000 } else { 1_000_000_000 };
        match find_free_place(&grid, (area / PI).sqrt(), max_trials, &mut random) {
            Some(circle) => grid.insert(circle),
            None => return false,
        }
    }
    true
}

fn compare_with_rejection(exponent: f64, count: usize) {
    // The generator sets a seed's lowest bit, so only odd seeds differ.
    let mut seed = 1;
    while !fill_by_rejection(exponent, count, count.isqrt() / 2, seed) {
        seed += 2;
    }
    let recipe = concat!(env!("CARGO_TARGET_TMPDIR"), "/circles.toml");
    std::fs::write(recipe, recipe_text(exponent, count, "")).expect("the recipe is written");
    let command = |threads: usize| {
        let flags = format!("--threads {threads} -o circles.csv");
        best_time(5, || run_orbiform("render", recipe, &flags))
    };
    // A finer grid has shorter lists, but a coarser one stays in the cache. The quickest counts.
    let mut plain = f64::MAX;
    for divisor in [2, 4, 6] {
        let run = || fill_by_rejection(exponent, count, count.isqrt() / divisor, seed);
        plain = plain.min(best_time(2, run));
    }
    let compared = |ours: f64| format!("{ours:.2} s, {:.1} times faster", plain / ours);
    print_row(&[
        &format!("{count} circles, c = {exponent}"),
        &format!("{plain:.2} s"),
        &compared(command(1)),
        &compared(command(2)),
    ]);
}

fn time_large_fills() {
    let few = best_time(2, || fill_with_orbiform(1.3, 100_000, ""));
    let many = best_time(2, || fill_with_orbiform(1.3, 1_000_000, ""));
    let leaf_keys = "rotation = 'random'\nmotifs = [{ shape = 'leaf' }]";
    let leaves = best_time(2, || fill_with_orbiform(1.2, 5000, leaf_keys));
    println!(
        "\n10⁶ circles at c = 1.3: {many:.1} s, {:.1} times as long as 10⁵; {} MB",
        many / few,
        peak_megabytes()
    );
    println!("5,000 turned leaves at c = 1.2: {leaves:.2} s");
}

fn main() {
    print_header(&["fill", "plain rejection", "one thread", "two threads"]);
    compare_with_rejection(1.3, 100_000);
    compare_with_rejection(1.4, 10_000);
    on_threads(1, time_large_fills);
}
