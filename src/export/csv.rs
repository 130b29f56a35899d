//! A pattern's raw numbers as CSV, at full precision.
//!
//! Floats are formatted with `Debug`, which gives the shortest text that reads back exactly, with
//! an exponent where one is needed.

use std::io::{self, Write};

use kurbo::Point;
use rayon::prelude::*;

use crate::atomic_file::WriteError;
use crate::drawing::{CsvData, Drawing, PlacedMotif};
use crate::error::Error;

const ROWS_PER_TASK: usize = 1 << 10;
const ROWS_PER_BATCH: usize = 1 << 16;

pub(super) fn write(drawing: &Drawing, out: &mut impl Write) -> Result<(), WriteError> {
    match &drawing.metadata.csv_data {
        Some(CsvData::Orbit(points)) => Ok(write_orbit(points, out)?),
        Some(CsvData::Fill(placements)) => Ok(write_fill(placements, out)?),
        None => {
            let help =
                "CSV holds one orbit's points or one fill's placements; choose another format";
            let error = Error::input("this drawing has no raw numbers to write as CSV");
            Err(error.with_help(help).into())
        }
    }
}

/// Writes a row for each item, with its index. Spelling the numbers takes most of the time, so
/// batches of rows are spelt in parallel.
fn write_rows<T: Sync>(
    items: &[T],
    out: &mut impl Write,
    write_row: impl Fn(usize, &T, &mut Vec<u8>) -> io::Result<()> + Sync,
) -> io::Result<()> {
    for (batch, items) in items.chunks(ROWS_PER_BATCH).enumerate() {
        let spell = |(task, items): (usize, &[T])| {
            let mut text = Vec::new();
            for (index, item) in (batch * ROWS_PER_BATCH + task * ROWS_PER_TASK..).zip(items) {
                write_row(index, item, &mut text)?;
            }
            Ok(text)
        };
        let texts: io::Result<Vec<Vec<u8>>> = items
            .par_chunks(ROWS_PER_TASK)
            .enumerate()
            .map(spell)
            .collect();
        for text in texts? {
            out.write_all(&text)?;
        }
    }
    Ok(())
}

fn write_orbit(points: &[Point], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "x,y")?;
    write_rows(points, out, |_, Point { x, y }, out| {
        writeln!(out, "{x:?},{y:?}")
    })
}

fn write_fill(placements: &[PlacedMotif], out: &mut impl Write) -> io::Result<()> {
    let lists_copies = placements.iter().any(|row| row.is_mirrored.is_some());
    let last_column = if lists_copies { ",mirrored" } else { "" };
    writeln!(out, "index,motif,x,y,angle,area{last_column}")?;
    write_rows(placements, out, |index, placement, out| {
        let PlacedMotif {
            motif,
            centroid,
            angle,
            area,
            is_mirrored,
        } = placement;
        let Point { x, y } = centroid;
        write!(out, "{index},{motif},{x:?},{y:?},{angle:?},{area:?}")?;
        if lists_copies {
            write!(out, ",{}", u8::from(*is_mirrored == Some(true)))?;
        }
        writeln!(out)
    })
}
