//! Writes numbers, paths and pens as SVG markup, for both the SVG file and the raster proof.
//!
//! It is written by hand because the `svg` crate holds the whole document in memory, and lets NaN
//! and control characters through.

use std::io::{self, Write};
use std::ops::Range;

use kurbo::{PathSeg, Point, Rect, Size};

use crate::drawing::{DOT_LENGTH, Layer, Pen};
use crate::geometry::{FillRule, Path, SeamStrokes, Shape};

/// libxml2 reads at most 10 MB in an attribute, so an element ends once its path data passes this.
const MAX_PATH_DATA_BYTES: usize = 1 << 20;
/// Nobody edits the strokes under seams one by one, so they share elements.
const SEAMS_PER_ELEMENT: usize = 256;

/// Returns the attributes of a group whose paths are stroked with this pen.
pub(crate) fn pen_attributes(pen: &Pen) -> String {
    let colour = pen.colour;
    let width = (pen.width * 1e4).round() / 1e4;
    let round_tip = r#"stroke-linecap="round" stroke-linejoin="round""#;
    format!(r#"fill="none" stroke="{colour}" stroke-width="{width}" {round_tip}"#)
}

/// Writes a layer's strokes. A path of more than `max_segments` is split into several subpaths.
pub(crate) fn write_paths(
    layer: &Layer,
    subpaths_per_element: usize,
    max_segments: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut writer = PathElementWriter::new(out, String::new(), subpaths_per_element);
    for path in &layer.paths {
        let segment_count = path.segment_count();
        // A dot has no segments, but still needs one subpath.
        for first in (0..segment_count.max(1)).step_by(max_segments) {
            let end = (first + max_segments).min(segment_count);
            push_subpath(&mut writer.path_data, path, first..end);
            writer.finish_item()?;
        }
    }
    writer.flush()
}

/// Writes the strokes that lie under a layer's seams, in the colour of the group around them.
pub(crate) fn write_underlap(underlap: &[SeamStrokes], out: &mut impl Write) -> io::Result<()> {
    for SeamStrokes { width, paths } in underlap {
        let tip = r#"stroke-linecap="butt" stroke-linejoin="bevel""#;
        let attributes = format!(r#"stroke-width="{width:.3}" {tip} "#);
        let mut writer = PathElementWriter::new(out, attributes, SEAMS_PER_ELEMENT);
        for path in paths {
            push_subpath(&mut writer.path_data, path, 0..path.segment_count());
            writer.finish_item()?;
        }
        writer.flush()?;
    }
    Ok(())
}

/// Writes a layer's filled shapes. The rings of a shape stay in one element, to keep its holes.
pub(crate) fn write_fills(
    layer: &Layer,
    shapes_per_element: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    let colour = layer.pen.colour;
    for shapes in layer.fills.chunk_by(|a, b| a.rule == b.rule) {
        let rule = rule_name(shapes[0].rule);
        let attributes = format!(r#"fill="{colour}" fill-rule="{rule}" stroke="none" "#);
        let mut writer = PathElementWriter::new(out, attributes, shapes_per_element);
        for shape in shapes {
            for ring in &shape.rings {
                push_subpath(&mut writer.path_data, ring, 0..ring.segment_count());
            }
            writer.finish_item()?;
        }
        writer.flush()?;
    }
    Ok(())
}

/// Returns a whole SVG in which a shape is black, and whose page is `window` at its true size.
pub(crate) fn shape_as_svg(shape: &Shape, window: Rect) -> String {
    let mut data = Vec::new();
    for ring in &shape.rings {
        push_subpath(&mut data, ring, 0..ring.segment_count());
    }
    let Rect { x0, y0, .. } = window;
    let Size { width, height } = window.size();
    format!(
        r#"<svg width="{width}mm" height="{height}mm" viewBox="{x0} {y0} {width} {height}"><path fill-rule="{}" d="{}"/></svg>"#,
        rule_name(shape.rule),
        String::from_utf8_lossy(&data)
    )
}

fn rule_name(rule: FillRule) -> &'static str {
    match rule {
        FillRule::EvenOdd => "evenodd",
        FillRule::NonZero => "nonzero",
    }
}

/// Gathers items, which are subpaths or whole shapes, into `<path>` elements.
struct PathElementWriter<'a, W> {
    out: &'a mut W,
    /// This is either empty or ends with a space.
    attributes: String,
    items_per_element: usize,
    path_data: Vec<u8>,
    pending_items: usize,
}

impl<'a, W: Write> PathElementWriter<'a, W> {
    fn new(out: &'a mut W, attributes: String, items_per_element: usize) -> Self {
        Self {
            out,
            attributes,
            items_per_element,
            path_data: Vec::new(),
            pending_items: 0,
        }
    }

    /// Counts the item that was just added to the path data, and writes the element if it is full.
    fn finish_item(&mut self) -> io::Result<()> {
        self.pending_items += 1;
        if self.pending_items >= self.items_per_element
            || self.path_data.len() > MAX_PATH_DATA_BYTES
        {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.pending_items == 0 {
            return Ok(());
        }
        self.out.write_all(b"<path ")?;
        self.out.write_all(self.attributes.as_bytes())?;
        self.out.write_all(b"d=\"")?;
        self.out.write_all(&self.path_data)?;
        self.out.write_all(b"\"/>\n")?;
        self.path_data.clear();
        self.pending_items = 0;
        Ok(())
    }
}

/// Appends a range of a path's segments as one subpath. A whole closed path ends in `Z`.
fn push_subpath(out: &mut Vec<u8>, path: &Path, segments: Range<usize>) {
    push_command(out, b'M', &[path.points()[segments.start]]);
    // Many programs drop a subpath of no length, so a dot becomes a very short line.
    if rounds_to_dot(path, segments.clone()) {
        out.push(b'h');
        push_number(out, DOT_LENGTH);
        return;
    }
    let is_whole_loop = path.is_closed() && segments.len() == path.segment_count();
    for index in segments.clone() {
        match path.segment(index) {
            // `Z` draws a loop's last line.
            PathSeg::Line(_) if is_whole_loop && index + 1 == segments.end => {}
            PathSeg::Line(line) => push_command(out, b'L', &[line.p1]),
            curve => {
                let cubic = curve.to_cubic();
                push_command(out, b'C', &[cubic.p1, cubic.p2, cubic.p3]);
            }
        }
    }
    if is_whole_loop {
        out.push(b'Z');
    }
}

/// Returns whether the segments are all straight, and their ends all round to the same point.
fn rounds_to_dot(path: &Path, mut segments: Range<usize>) -> bool {
    let points = &path.points()[segments.start..=segments.end];
    let rounded = |point: &Point| (to_microns(point.x), to_microns(point.y));
    let start = rounded(&points[0]);
    points.iter().all(|point| rounded(point) == start)
        && segments.all(|index| matches!(path.segment(index), PathSeg::Line(_)))
}

fn push_command(out: &mut Vec<u8>, command: u8, points: &[Point]) {
    out.push(command);
    for (index, point) in points.iter().enumerate() {
        if index > 0 {
            out.push(b' ');
        }
        push_number(out, point.x);
        out.push(b' ');
        push_number(out, point.y);
    }
}

/// Appends a length to the nearest micron, with no trailing zeros. It avoids `write!` for speed,
/// because a drawing can have millions of numbers.
fn push_number(out: &mut Vec<u8>, millimetres: f64) {
    let microns = to_microns(millimetres);
    if microns < 0 {
        out.push(b'-');
    }

    // The digits of the whole part come out last first, so they are reversed afterwards.
    let first_digit = out.len();
    let mut whole = microns.unsigned_abs() / 1000;
    loop {
        out.push(b'0' + (whole % 10) as u8);
        whole /= 10;
        if whole == 0 {
            break;
        }
    }
    out[first_digit..].reverse();

    let mut thousandths = microns.unsigned_abs() % 1000;
    if thousandths > 0 {
        out.push(b'.');
    }
    while thousandths > 0 {
        out.push(b'0' + (thousandths / 100) as u8);
        thousandths = thousandths % 100 * 10;
    }
}

fn to_microns(millimetres: f64) -> i64 {
    (millimetres * 1e3).round() as i64
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    fn path_data(points: &[(f64, f64)]) -> String {
        let path = Path::through(points.iter().map(|&p| p.into()).collect());
        let mut out = Vec::new();
        push_subpath(&mut out, &path, 0..path.segment_count());
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn loops_close_and_dots_have_a_length() {
        assert_eq!(
            path_data(&[(0.0, -0.0001), (1.5, 0.0), (1.0, -0.025), (0.0, -0.0001)]),
            "M0 0L1.5 0L1 -0.025Z"
        );
        assert_eq!(path_data(&[(10.0, 2.0)]), "M10 2h0.01");
        assert_eq!(path_data(&[(10.0, 2.0), (10.0001, 2.0)]), "M10 2h0.01");
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn numbers_read_back_within_half_a_micron(value in -2000.0..2000.0f64) {
            let mut out = Vec::new();
            push_number(&mut out, value);
            let read_back: f64 = String::from_utf8(out).unwrap().parse().unwrap();
            prop_assert!((read_back - value).abs() <= 0.000_500_1);
        }
    }
}
