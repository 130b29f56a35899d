//! Cuts a path into dashes.

use kurbo::{ParamCurveArclen, PathSeg};

use super::clip::between;
use super::{Path, distance};

/// `pattern` holds the lengths of dashes and gaps in turn, and its sum is above 0. A dash of no length is a dot.
///
/// kurbo's own dasher drops such dots, and moves a path's first dash to its end.
pub(crate) fn dashes(path: &Path, pattern: &[f64], offset: f64) -> Vec<Path> {
    let period: f64 = pattern.iter().sum();
    let accuracy = period * 1e-5;
    // How far along the path each segment ends.
    let mut total = 0.0;
    let length = |segment: PathSeg| match segment {
        PathSeg::Line(line) => distance(line.p0, line.p1),
        curve => curve.arclen(accuracy),
    };
    let ends: Vec<f64> = (path.segments())
        .map(|segment| {
            total += length(segment);
            total
        })
        .collect();
    if total == 0.0 {
        return vec![path.clone()];
    }
    let place = |along: f64| {
        let i = ends.partition_point(|&end| end < along).min(ends.len() - 1);
        let start = if i == 0 { 0.0 } else { ends[i - 1] };
        match path.segment(i) {
            _ if along >= ends[i] => (i, 1.0),
            PathSeg::Line(_) => (i, (along - start) / (ends[i] - start)),
            curve => (i, curve.inv_arclen(along - start, accuracy)),
        }
    };
    let (mut parts, mut from) = (Vec::new(), -offset.rem_euclid(period));
    for (i, &step) in pattern.iter().cycle().enumerate() {
        // Rounding must not leave a speck where a dash would start at the very end; a dot there is meant.
        if from
            > total
                + if step == 0.0 {
                    accuracy
                } else {
                    -accuracy.min(total / 2.0)
                }
        {
            break;
        }
        if i % 2 == 0 && (from >= 0.0 || from + step > 0.0) {
            parts.push(between(path, place(from.max(0.0)), place(from + step)));
        }
        from += step;
    }
    parts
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
        assert!(
            parts.len() == 7
                && parts[..6]
                    .iter()
                    .all(|arc| arc.has_curves() && (arc.length() - 5.0).abs() < 1e-3)
        );
    }
}
