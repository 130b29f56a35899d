//! A pattern's raw numbers as CSV, at full precision.
//!
//! Floats are formatted with `Debug`, which gives the shortest text that reads back exactly, with
//! an exponent where one is needed.

use std::io::{self, Write};

use kurbo::Point;

use crate::atomic_file::WriteError;
use crate::drawing::{CsvData, Drawing, PlacedMotif};
use crate::error::Error;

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

fn write_orbit(points: &[Point], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "x,y")?;
    for Point { x, y } in points {
        writeln!(out, "{x:?},{y:?}")?;
    }
    Ok(())
}

fn write_fill(placements: &[PlacedMotif], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "index,motif,x,y,angle,area")?;
    for (index, placement) in placements.iter().enumerate() {
        let PlacedMotif {
            motif,
            centroid,
            angle,
            area,
        } = placement;
        let Point { x, y } = centroid;
        writeln!(out, "{index},{motif},{x:?},{y:?},{angle:?},{area:?}")?;
    }
    Ok(())
}
