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
    let lists_copies = placements.iter().any(|row| row.is_mirrored.is_some());
    let last_column = if lists_copies { ",mirrored" } else { "" };
    writeln!(out, "index,motif,x,y,angle,area{last_column}")?;
    for (index, placement) in placements.iter().enumerate() {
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
        writeln!(out)?;
    }
    Ok(())
}
