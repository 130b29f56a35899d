//! Helpers that time a job and print the rows of a Markdown table.
#![allow(dead_code, reason = "each benchmark uses only some of the helpers")]

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

/// Returns the seconds of the quickest of several runs, which other work has disturbed least.
pub fn best_time<T>(runs: usize, mut job: impl FnMut() -> T) -> f64 {
    let mut best = f64::MAX;
    for _ in 0..runs {
        let start = Instant::now();
        black_box(job());
        best = best.min(start.elapsed().as_secs_f64());
    }
    best
}

/// Runs an orbiform command in a scratch folder. The flags are split at spaces.
pub fn run_orbiform(command: &str, recipe: &str, flags: &str) {
    let output = Command::new(env!("CARGO_BIN_EXE_orbiform"))
        .args([command, recipe])
        .args(flags.split(' '))
        .current_dir(env!("CARGO_TARGET_TMPDIR"))
        .output()
        .expect("the program starts");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

/// Runs a job whose parallel parts use this many threads.
pub fn on_threads<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.expect("threads start").install(job)
}

/// Returns the most memory that this process has held, or 0 on a system other than Linux.
pub fn peak_megabytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) else {
        return 0;
    };
    let kilobytes: usize = peak.trim_end_matches("kB").trim().parse().unwrap_or(0);
    kilobytes / 1024
}

pub fn print_row(cells: &[&str]) {
    println!("| {} |", cells.join(" | "));
}

pub fn print_header(cells: &[&str]) {
    print_row(cells);
    println!("{}|", "|---".repeat(cells.len()));
}
