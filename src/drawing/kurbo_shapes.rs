//! Turns the shapes that a user of the library gives into our own, and refuses broken ones.

use kurbo::Rect;

use crate::error::{Error, Result};
use crate::geometry::{FillRule, Path, Shape};

/// No ink lies farther from the page's corner than this, in millimetres.
const MAX_REACH: f64 = 1e6;
/// Shapes such as circles become curves with at most this error, in millimetres.
pub(crate) const CURVE_TOLERANCE: f64 = 1e-3;

fn out_of_reach() -> Error {
    Error::input("a path has a coordinate that is not a number, or is over a kilometre away")
}

pub(crate) fn check_reach(Rect { x0, y0, x1, y1 }: Rect) -> Result<()> {
    if [x0, y0, x1, y1].iter().all(|edge| edge.abs() <= MAX_REACH) {
        Ok(())
    } else {
        Err(out_of_reach())
    }
}

pub(crate) fn checked_paths(shape: &impl kurbo::Shape) -> Result<Vec<Path>> {
    // A vast circle would have no end of pieces, so each is checked as it comes.
    let mut elements = Vec::new();
    for element in shape.path_elements(CURVE_TOLERANCE) {
        if let Some(end) = element.end_point() {
            check_reach(Rect::new(end.x, end.y, 0.0, 0.0))?;
        }
        elements.push(element);
    }
    let paths = Path::from_elements(elements);
    for path in &paths {
        if !path.is_finite() {
            return Err(out_of_reach());
        }
        check_reach(path.bounds())?;
    }
    Ok(paths)
}

/// Closes each subpath, and fills them by the non-zero rule.
pub(crate) fn checked_area(shape: &impl kurbo::Shape) -> Result<Shape> {
    let mut rings = checked_paths(shape)?;
    rings.retain(|ring| !ring.is_dot());
    for ring in &mut rings {
        ring.line_to(ring.start());
    }
    let rule = FillRule::NonZero;
    Ok(Shape { rings, rule })
}
