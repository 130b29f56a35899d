//! Contours of any function of the page.

use kurbo::{BezPath, Point, Rect};
use rayon::prelude::*;

use super::to_bezpath;
use crate::drawing::{Length, checked_paths};
use crate::error::{Error, Result};
use crate::geometry::{Contours, Path, SampleGrid, simplify};
use crate::key_types::in_range;
use crate::monitor::Monitor;
use crate::source::contour_marks::{
    MAX_SAMPLES, NOISE, SPECK_SIZE, check_crossings, lines_by_level, merge_converging,
};

const MAX_LEVELS: usize = 1000;

/// Traces the lines on which a function equals each of `levels`, and returns a path for each.
///
/// `detail` is the finest feature to draw, and about a pen's width suits it. Where levels run
/// together, some end under the ink of the others, so that the pen does not blot. A value that is
/// not a number counts as lower than all levels. The function is called from several threads.
///
/// ```
/// use orbiform::kurbo::{Point, Rect, Shape};
///
/// let area = Rect::new(-30.0, -30.0, 30.0, 30.0);
/// let rings = orbiform::contours(area, &[10.0, 20.0], 0.3, |point| point.distance(Point::ZERO))?;
/// assert!((rings[1].perimeter(0.01) - 40.0 * std::f64::consts::PI).abs() < 0.1);
/// # Ok::<(), orbiform::Error>(())
/// ```
///
/// # Errors
/// If the levels do not rise, there are over 1,000, or the area is empty or too large for the detail.
pub fn contours(
    area: Rect,
    levels: &[f64],
    detail: f64,
    function: impl Fn(Point) -> f64 + Sync,
) -> Result<Vec<BezPath>> {
    checked_paths(&area)?;
    in_range("detail", Length(detail), Length(0.001)..=Length(100.0))?;
    let rises = levels.is_sorted_by(|a, b| a < b) && levels.iter().all(|it| it.is_finite());
    if !rises || levels.len() > MAX_LEVELS {
        return Err(
            Error::input("these levels cannot be traced").with_help(format!(
                "list up to {MAX_LEVELS} finite numbers, each above the last"
            )),
        );
    }
    let area = area.abs();
    let grid = SampleGrid::new(area, detail / 2.0);
    if area.is_zero_area() || grid.columns as f64 * grid.rows as f64 > MAX_SAMPLES {
        return Err(
            Error::input("the area is empty, or needs more than 40 million samples")
                .with_help("give it a width and a height, or raise `detail`"),
        );
    }

    let band_at = |point: Point| {
        let value = function(point);
        levels.partition_point(|&level| level < value) as u16
    };
    let node = |index: usize| grid.at((index % grid.columns) as f64, (index / grid.columns) as f64);
    let nodes = (0..grid.columns * grid.rows).into_par_iter();
    let bands: Vec<u16> = nodes.map(|index| band_at(node(index))).collect();
    check_crossings(&bands)?;
    let sample =
        |queries: &[(Point, u16)]| queries.par_iter().map(|&(it, _)| band_at(it)).collect();
    let traced = Contours::trace(
        grid,
        &bands,
        levels.len() as u16,
        SPECK_SIZE * detail,
        &sample,
    );

    let mut paths = Vec::new();
    for lines in merge_converging(lines_by_level(&traced), detail, None, &Monitor::default())? {
        let simple: Vec<Path> = lines.iter().map(|line| simplify(line, NOISE)).collect();
        paths.push(to_bezpath(&simple));
    }
    Ok(paths)
}
