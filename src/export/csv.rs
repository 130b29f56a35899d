//! A pattern's raw numbers, at full precision.

use std::io::Write;

use kurbo::Point;

use crate::atomic_file::WriteError;
use crate::drawing::{CsvData, Drawing, PlacedMotif};
use crate::error::Error;

pub(super) fn write(drawing: &Drawing, out: &mut impl Write) -> Result<(), WriteError> {
    match &drawing.report.numbers {
        Some(CsvData::Orbit(points)) => {
            writeln!(out, "x,y")?;
            // `Debug` gives the shortest text that reads back exactly, with an exponent where one is needed.
            Ok(points
                .iter()
                .try_for_each(|p| writeln!(out, "{:?},{:?}", p.x, p.y))?)
        }
        Some(CsvData::Fill(rows)) => {
            writeln!(out, "index,motif,x,y,angle,area")?;
            for (
                index,
                PlacedMotif {
                    motif,
                    centroid: Point { x, y },
                    angle,
                    area,
                },
            ) in rows.iter().enumerate()
            {
                writeln!(out, "{index},{motif},{x:?},{y:?},{angle:?},{area:?}")?;
            }
            Ok(())
        }
        None => Err(
            Error::input("this drawing has no raw numbers to write as CSV")
                .with_help(
                    "CSV holds an orbit's points or a fill's placements; choose another format",
                )
                .into(),
        ),
    }
}
