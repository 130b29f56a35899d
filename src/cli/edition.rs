//! `orbiform render --seeds`: one recipe with many seeds.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::summary::{duration, length, table};
use super::terminal::{self, Bar};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::text::{counted, grouped};

const MAX_SEEDS: u64 = 100_000;

pub(super) fn seeds(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    match [first, last.trim_start_matches('=')].map(|end| end.trim().parse::<u32>().map(u64::from))
    {
        [Ok(first), Ok(last)] if (first..first + MAX_SEEDS).contains(&last) => Ok(first..=last),
        _ => Err(format!(
            "write FIRST..LAST, such as 1..100, for at most {MAX_SEEDS} seeds"
        )),
    }
}

/// `render` gives one seed's summary as JSON. A seed that fails does not stop the others.
pub(super) fn run(
    seeds: RangeInclusive<u64>,
    json: bool,
    render: impl Fn(u64) -> Result<Value> + Sync,
) -> Result<()> {
    let (bar, seeds) = (Bar::new(), seeds.collect::<Vec<_>>());
    let monitor = Monitor::showing(&bar);
    monitor.stage("rendering", seeds.len());
    // One seed to a thread at a time, which bounds the memory.
    let batches = seeds.chunks(4 * rayon::current_num_threads());
    let outcomes: Vec<Result<Value>> = batches
        .flat_map(|seeds| {
            seeds
                .par_iter()
                .map(|&seed| render(seed))
                .inspect(|_| _ = monitor.advance(1))
                .collect::<Vec<_>>()
        })
        .collect();
    drop(bar);

    let (mut rows, mut entries) = (
        vec![["seed", "files", "lifts", "drawn", "time"].map(String::from)],
        Vec::new(),
    );
    for (seed, outcome) in seeds.iter().zip(&outcomes) {
        let mut entry = outcome
            .clone()
            .unwrap_or_else(|error| json!({"error": error.message(), "help": error.help()}));
        entry["seed"] = (*seed).into();
        let texts = |key: &str| {
            entry[key]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(Value::as_str)
                .collect::<Vec<_>>()
        };
        texts("warnings")
            .iter()
            .copied()
            .chain(entry["error"].as_str())
            .for_each(|said| terminal::warn(&format!("seed {seed}: {said}")));
        let [paths, drawn, seconds] =
            ["paths", "draw_mm", "plot_seconds"].map(|key| entry[key].as_f64().unwrap_or(0.0));
        rows.extend(outcome.is_ok().then(|| {
            [
                seed.to_string(),
                texts("files").join(", "),
                grouped(paths as usize),
                length(drawn),
                duration(seconds),
            ]
        }));
        entries.push(entry);
    }
    let figures = |entry: &Value| ["points", "draw_mm", "travel_mm"].map(|key| entry[key].as_f64());
    if rows.len() > 2
        && entries
            .windows(2)
            .all(|pair| figures(&pair[0]) == figures(&pair[1]))
    {
        terminal::warn(
            "nothing in this recipe is random, so every seed draws the same; `orbiform explore` varies it",
        );
    }
    let failures: Vec<&Error> = outcomes
        .iter()
        .filter_map(|outcome| outcome.as_ref().err())
        .collect();
    if json {
        terminal::print_json(&json!({"editions": entries, "failed": failures.len()}))
    } else {
        terminal::print(&table(&rows, 2))
    }?;
    failures.first().map_or(Ok(()), |&first| {
        Err(first.clone().after(&format!(
            "{} of {} failed; the first",
            grouped(failures.len()),
            counted(seeds.len(), "seed")
        )))
    })
}
