//! Numbers and path data as SVG spells them.
//!
//! Written by hand because the `svg` crate holds the whole document in memory, and passes NaN and control characters.

use std::io::{self, Write};
use std::ops::Range;

use kurbo::{PathSeg, Point};

use crate::drawing::{DOT_LENGTH, Layer, Pen};
use crate::geometry::{FillRule, Path, Shape};

/// libxml2 reads 10 MB in an attribute; an element ends with the subpath that takes it past this.
const MAX_ATTRIBUTE: usize = 1 << 20;

fn microns(millimetres: f64) -> i64 {
    (millimetres * 1e3).round() as i64
}

/// To the micron, with no trailing zeros.
fn push_number(out: &mut Vec<u8>, millimetres: f64) {
    let microns = microns(millimetres);
    if microns < 0 {
        out.push(b'-');
    }
    let first = out.len();
    let (mut whole, mut fraction) = (microns.unsigned_abs() / 1000, microns.unsigned_abs() % 1000);
    while whole > 0 || out.len() == first {
        out.push(b'0' + (whole % 10) as u8);
        whole /= 10;
    }
    out[first..].reverse();
    if fraction > 0 {
        out.push(b'.');
    }
    while fraction > 0 {
        out.push(b'0' + (fraction / 100) as u8);
        fraction = fraction % 100 * 10;
    }
}

fn push_command(out: &mut Vec<u8>, command: u8, points: &[Point]) {
    out.push(command);
    for (i, p) in points.iter().enumerate() {
        if i > 0 {
            out.push(b' ');
        }
        push_number(out, p.x);
        out.push(b' ');
        push_number(out, p.y);
    }
}

/// Some of a path's segments, as one subpath. A whole closed path ends in `Z`.
pub(crate) fn push_subpath(out: &mut Vec<u8>, path: &Path, segments: Range<usize>) {
    let start = path.points()[segments.start];
    push_command(out, b'M', &[start]);
    let on_start = |p: &Point| (microns(p.x), microns(p.y)) == (microns(start.x), microns(start.y));
    let straight = |i| matches!(path.segment(i), PathSeg::Line(_));
    if path.points()[segments.start..=segments.end]
        .iter()
        .all(on_start)
        && segments.clone().all(straight)
    {
        out.push(b'h');
        return push_number(out, DOT_LENGTH);
    }
    let closes = path.is_closed() && segments.len() == path.segment_count();
    for i in segments.clone() {
        match path.segment(i) {
            PathSeg::Line(_) if closes && i + 1 == segments.end => {}
            PathSeg::Line(line) => push_command(out, b'L', &[line.p1]),
            curve => {
                let curve = curve.to_cubic();
                push_command(out, b'C', &[curve.p1, curve.p2, curve.p3]);
            }
        }
    }
    if closes {
        out.push(b'Z');
    }
}

/// A path's segments in runs of at most `most`. A dot is one empty run.
pub(crate) fn runs(path: &Path, most: usize) -> impl Iterator<Item = Range<usize>> + use<> {
    let count = path.segment_count();
    (0..count.max(1))
        .step_by(most)
        .map(move |first| first..(first + most).min(count))
}

pub(crate) fn pen_attributes(pen: &Pen) -> String {
    let (colour, width) = (pen.colour, (pen.width * 1e4).round() / 1e4);
    format!(
        r#"fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round""#
    )
}

/// Writes `<path>` elements of up to `batch` items each.
struct Elements<'a, W> {
    out: &'a mut W,
    attributes: String,
    batch: usize,
    data: Vec<u8>,
    held: usize,
}

impl<'a, W: Write> Elements<'a, W> {
    fn new(out: &'a mut W, attributes: String, batch: usize) -> Self {
        Self {
            out,
            attributes,
            batch,
            data: Vec::new(),
            held: 0,
        }
    }

    fn item_done(&mut self) -> io::Result<()> {
        self.held += 1;
        if self.held >= self.batch || self.data.len() > MAX_ATTRIBUTE {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.held) > 0 {
            for part in [
                b"<path ",
                self.attributes.as_bytes(),
                b"d=\"",
                &self.data,
                b"\"/>\n",
            ] {
                self.out.write_all(part)?;
            }
            self.data.clear();
        }
        Ok(())
    }
}

pub(crate) fn write_paths(
    layer: &Layer,
    batch: usize,
    most_segments: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut elements = Elements::new(out, String::new(), batch);
    for path in &layer.paths {
        for run in runs(path, most_segments) {
            push_subpath(&mut elements.data, path, run);
            elements.item_done()?;
        }
    }
    elements.flush()
}

pub(crate) fn write_fills(layer: &Layer, batch: usize, out: &mut impl Write) -> io::Result<()> {
    for shapes in layer.fills.chunk_by(|a, b| a.rule == b.rule) {
        let rule = if shapes[0].rule == FillRule::EvenOdd {
            "evenodd"
        } else {
            "nonzero"
        };
        let attributes = format!(
            r#"fill="{}" fill-rule="{rule}" stroke="none" "#,
            layer.pen.colour
        );
        let mut elements = Elements::new(out, attributes, batch);
        for Shape { rings, .. } in shapes {
            rings
                .iter()
                .for_each(|ring| push_subpath(&mut elements.data, ring, 0..ring.segment_count()));
            elements.item_done()?;
        }
        elements.flush()?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    fn data(points: &[(f64, f64)]) -> String {
        let path = Path::through(points.iter().map(|&p| p.into()).collect());
        let mut out = Vec::new();
        push_subpath(&mut out, &path, 0..path.segment_count());
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn loops_close_and_dots_have_a_length() {
        assert_eq!(
            data(&[(0.0, -0.0001), (1.5, 0.0), (1.0, -0.025), (0.0, -0.0001)]),
            "M0 0L1.5 0L1 -0.025Z"
        );
        assert_eq!(data(&[(10.0, 2.0)]), "M10 2h0.01");
        assert_eq!(data(&[(10.0, 2.0), (10.0001, 2.0)]), "M10 2h0.01");
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn numbers_read_back_within_half_a_micron(value in -2000.0..2000.0f64) {
            let mut out = Vec::new();
            push_number(&mut out, value);
            prop_assert!((String::from_utf8(out).unwrap().parse::<f64>().unwrap() - value).abs() <= 0.000_500_1);
        }
    }
}
