//! `orbiform render --seeds` draws an edition: one recipe with many seeds.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::progress_bar::DelayedProgressBar;
use super::table::{format_duration, format_length, format_table};
use super::terminal;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::text::{counted, grouped};

const MAX_SEEDS: u64 = 100_000;

/// Seeds are drawn in small batches, which bounds the number of drawings in memory.
const BATCH_SEEDS_PER_THREAD: usize = 4;

/// Reads `FIRST..LAST`, `FIRST..=LAST` or a single seed. Both ends are included.
pub(super) fn parse_seeds(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let parse = |end: &str| end.trim().parse::<u32>().map(u64::from);
    if let Ok(first) = parse(first)
        && let Ok(last) = parse(last.trim_start_matches('='))
        && (first..first + MAX_SEEDS).contains(&last)
    {
        return Ok(first..=last);
    }
    Err(format!(
        "write FIRST..LAST, such as 1..100, for at most {MAX_SEEDS} seeds"
    ))
}

/// Calls `render` for each seed, and reports the JSON summaries that it returns. A seed that fails
/// does not stop the others, but the first failure is returned in the end.
pub(super) fn run(
    seeds: RangeInclusive<u64>,
    json: bool,
    render: impl Fn(u64) -> Result<Value> + Sync,
) -> Result<()> {
    let seeds: Vec<u64> = seeds.collect();
    let outcomes = render_all(&seeds, render)?;

    let mut plot_rows = vec![["seed", "files", "lifts", "drawn", "time"].map(String::from)];
    let mut print_rows = vec![["seed", "files", "size", "colours"].map(String::from)];
    let mut entries = Vec::new();
    let mut failures: Vec<Error> = Vec::new();
    for (&seed, outcome) in seeds.iter().zip(outcomes) {
        let mut entry = match outcome {
            Ok(summary) => {
                for warning in strings(&summary["warnings"]) {
                    terminal::warn(&format!("seed {seed}: {warning}"));
                }
                plot_rows.push(plot_row(seed, &summary));
                print_rows.extend(print_row(seed, &summary));
                summary
            }
            Err(error) => {
                terminal::warn(&format!("seed {seed}: {}", error.message()));
                let entry = json!({"error": error.message(), "help": error.help()});
                failures.push(error);
                entry
            }
        };
        entry["seed"] = seed.into();
        entries.push(entry);
    }
    let drawn_count = seeds.len() - failures.len();
    if drawn_count > 1 && all_measure_the_same(&entries) {
        terminal::warn(
            "nothing in this recipe is random, so every seed draws the same; \
             `orbiform explore` varies it",
        );
    }

    if json {
        terminal::print_json(&json!({"editions": entries, "failed": failures.len()}))?;
    } else if drawn_count > 0 && print_rows.len() == plot_rows.len() {
        terminal::print(&format_table(&print_rows, 2))?;
    } else {
        terminal::print(&format_table(&plot_rows, 2))?;
    }
    let Some(first_failure) = failures.first() else {
        return Ok(());
    };
    let failed = grouped(failures.len());
    let total = counted(seeds.len(), "seed");
    Err(first_failure
        .clone()
        .after(&format!("{failed} of {total} failed; the first")))
}

/// Returns each seed's outcome, in order. The outer error means that the work was cancelled.
fn render_all(
    seeds: &[u64],
    render: impl Fn(u64) -> Result<Value> + Sync,
) -> Result<Vec<Result<Value>>> {
    let bar = DelayedProgressBar::new();
    let monitor = Monitor::showing(&bar);
    monitor.stage("rendering", seeds.len())?;
    let render_and_count = |&seed: &u64| {
        let outcome = render(seed);
        monitor.advance(1)?;
        Ok(outcome)
    };
    let mut outcomes = Vec::new();
    for batch in seeds.chunks(BATCH_SEEDS_PER_THREAD * rayon::current_num_threads()) {
        let batch_outcomes: Result<Vec<_>> = batch.par_iter().map(render_and_count).collect();
        outcomes.extend(batch_outcomes?);
    }
    Ok(outcomes)
}

/// Returns `None` unless the job is for a printer.
fn print_row(seed: u64, summary: &Value) -> Option<[String; 4]> {
    let colours = summary.get("print")?.get("colours");
    let side = |index: usize| summary["page_mm"][index].as_f64().unwrap_or(0.0);
    let [width, height] = [0, 1].map(|index| (side(index) * 100.0).round() / 100.0);
    Some([
        seed.to_string(),
        strings(&summary["files"]).join(", "),
        format!("{width} × {height} mm"),
        colours.map_or("full".into(), Value::to_string),
    ])
}

fn plot_row(seed: u64, summary: &Value) -> [String; 5] {
    let number = |key: &str| summary[key].as_f64().unwrap_or(0.0);
    [
        seed.to_string(),
        strings(&summary["files"]).join(", "),
        grouped(number("paths") as usize),
        format_length(number("draw_mm")),
        format_duration(number("plot_seconds")),
    ]
}

fn strings(array: &Value) -> Vec<&str> {
    match array.as_array() {
        Some(items) => items.iter().filter_map(Value::as_str).collect(),
        None => Vec::new(),
    }
}

/// Drawings that differ would hardly agree in all three of these figures.
fn all_measure_the_same(entries: &[Value]) -> bool {
    let figures = |entry: &Value| ["points", "draw_mm", "travel_mm"].map(|key| entry[key].as_f64());
    entries
        .windows(2)
        .all(|pair| figures(&pair[0]) == figures(&pair[1]))
}
