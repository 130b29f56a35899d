//! Cuts a path into dashes.
//!
//! kurbo's own dasher drops dashes of no length, and moves a path's first dash to its end.

use kurbo::{ParamCurveArclen, PathSeg};

use super::clip::{PathPosition, between};
use super::{Path, distance};

/// The error allowed in the length of a curve, as a share of the pattern's length.
const RELATIVE_ACCURACY: f64 = 1e-5;

/// Returns the dashes of a path, starting `offset` into the pattern.
///
/// `pattern` holds the lengths of dashes and gaps in turn, and its sum must be above 0. A dash of
/// no length is a dot.
pub(crate) fn dashes(path: &Path, pattern: &[f64], offset: f64) -> Vec<Path> {
    let period: f64 = pattern.iter().sum();
    let accuracy = period * RELATIVE_ACCURACY;
    let mut total = 0.0;
    let mut segment_ends = Vec::with_capacity(path.segment_count());
    for segment in path.segments() {
        total += match segment {
            PathSeg::Line(line) => distance(line.p0, line.p1),
            curve => curve.arclen(accuracy),
        };
        segment_ends.push(total);
    }
    if total == 0.0 {
        return vec![path.clone()];
    }

    let position = |length: f64| position_at_length(path, &segment_ends, length, accuracy);
    let mut parts = Vec::new();
    let mut from = -offset.rem_euclid(period);
    for (i, &length) in pattern.iter().cycle().enumerate() {
        // A dot at the very end is meant, but a dash that starts there would only leave a speck.
        let last_start = if length == 0.0 {
            total + accuracy
        } else {
            total - accuracy.min(total / 2.0)
        };
        if from > last_start {
            break;
        }
        let to = from + length;
        let is_dash = i % 2 == 0;
        if is_dash && (from >= 0.0 || to > 0.0) {
            parts.push(between(path, position(from.max(0.0)), position(to)));
        }
        from = to;
    }
    parts
}

/// Finds the position `length` along a path, given how far along it each segment ends.
fn position_at_length(
    path: &Path,
    segment_ends: &[f64],
    length: f64,
    accuracy: f64,
) -> PathPosition {
    let segment = segment_ends
        .partition_point(|&end| end < length)
        .min(segment_ends.len() - 1);
    let start = if segment == 0 {
        0.0
    } else {
        segment_ends[segment - 1]
    };
    let end = segment_ends[segment];
    let t = match path.segment(segment) {
        _ if length >= end => 1.0,
        PathSeg::Line(_) => (length - start) / (end - start),
        curve => curve.inv_arclen(length - start, accuracy),
    };
    PathPosition { segment, t }
}

#[cfg(test)]
mod tests {
    use kurbo::{Circle, Point, Shape};

    use super::*;

    #[test]
    fn dashes_start_at_their_offset_and_turn_corners() {
        let path = Path::through(
            [(0.0, 0.0), (10.0, 0.0), (10.0, 10.0)]
                .map(Point::from)
                .into(),
        );
        let lengths = |pattern: &[f64], offset| -> Vec<f64> {
            dashes(&path, pattern, offset)
                .iter()
                .map(|dash| (dash.length() * 1e6).round() / 1e6)
                .collect()
        };
        assert_eq!(lengths(&[6.0, 4.0], 0.0), [6.0, 6.0]);
        assert_eq!(lengths(&[6.0, 4.0], 2.0), [4.0, 6.0, 2.0]);
        assert_eq!(lengths(&[6.0, 4.0], -1.0), [6.0, 6.0]);
        assert_eq!(lengths(&[0.0, 5.0], 0.0), [0.0; 5]);
    }

    #[test]
    fn dashes_on_a_circle_are_arcs() {
        let circle =
            Path::from_elements(Circle::new((0.0, 0.0), 10.0).path_elements(1e-6)).remove(0);
        let parts = dashes(&circle, &[5.0, 5.0], 0.0);
        assert_eq!(parts.len(), 7);
        for arc in &parts[..6] {
            assert!(arc.has_curves());
            assert!((arc.length() - 5.0).abs() < 1e-3);
        }
    }
}
