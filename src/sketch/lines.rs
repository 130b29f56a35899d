//! Hatches an area, and cuts lines at one.

use kurbo::BezPath;

use super::to_bezpath;
use crate::drawing::{Length, checked_area, checked_paths};
use crate::error::{Error, Result};
use crate::geometry::{KeepSide, PolygonSet, Stencil, hatch_parallel};
use crate::key_types::in_range;

/// Hatching follows an edge to within this many millimetres.
const TOLERANCE: f64 = 0.01;
const MAX_LINES: f64 = 1e6;

/// Shades an area with parallel lines that are `spacing` apart, at `angle` radians.
///
/// ```
/// use orbiform::kurbo::{Rect, Shape};
///
/// let lines = orbiform::hatch(&Rect::new(0.0, 0.0, 20.0, 10.0), 1.0, 0.0)?;
/// // Ten lines of 20 mm fill the rectangle.
/// assert!((lines.perimeter(0.01) - 200.0).abs() < 0.01);
/// # Ok::<(), orbiform::Error>(())
/// ```
///
/// # Errors
/// If a number is not finite, the spacing is under 0.02 mm, or there would be a million lines.
pub fn hatch(area: &impl kurbo::Shape, spacing: f64, angle: f64) -> Result<BezPath> {
    in_range("spacing", Length(spacing), Length(0.02)..=Length(1e6))?;
    in_range("angle", angle, -1e6..=1e6)?;
    let area = checked_area(area)?;
    if area.bounds().unwrap_or_default().size().max_side() > MAX_LINES * spacing {
        return Err(
            Error::input("this hatching passes the limit of a million lines")
                .with_help("widen the spacing"),
        );
    }
    let region = PolygonSet::of(&area, TOLERANCE);
    Ok(to_bezpath(&hatch_parallel(&region, angle, spacing, 0.0)))
}

/// Returns the parts of some lines that lie inside an area. Curves stay curves.
///
/// ```
/// use orbiform::kurbo::{Circle, Line, Shape};
///
/// let diameter = orbiform::clip(&Line::new((-9.0, 0.0), (9.0, 0.0)), &Circle::new((0.0, 0.0), 5.0))?;
/// assert!((diameter.perimeter(0.01) - 10.0).abs() < 0.01);
/// # Ok::<(), orbiform::Error>(())
/// ```
///
/// # Errors
/// If a coordinate is not a number, or is more than a kilometre away.
pub fn clip(lines: &impl kurbo::Shape, area: &impl kurbo::Shape) -> Result<BezPath> {
    cut(lines, area, KeepSide::Inside)
}

/// Returns the parts of some lines that an area in front of them does not hide.
///
/// ```
/// use orbiform::kurbo::{Circle, Line, Shape};
///
/// let ends = orbiform::occlude(&Line::new((-9.0, 0.0), (9.0, 0.0)), &Circle::new((0.0, 0.0), 5.0))?;
/// assert!((ends.perimeter(0.01) - 8.0).abs() < 0.01);
/// # Ok::<(), orbiform::Error>(())
/// ```
///
/// # Errors
/// As [`clip`].
pub fn occlude(lines: &impl kurbo::Shape, area: &impl kurbo::Shape) -> Result<BezPath> {
    cut(lines, area, KeepSide::Outside)
}

fn cut(lines: &impl kurbo::Shape, area: &impl kurbo::Shape, keep: KeepSide) -> Result<BezPath> {
    let stencil = Stencil::from(&checked_area(area)?);
    let mut pieces = Vec::new();
    for line in checked_paths(lines)? {
        pieces.extend(stencil.cut(line, keep));
    }
    Ok(to_bezpath(&pieces))
}
