//! Reads the geometry of one shape element as paths, in the element's own units.

use kurbo::{BezPath, PathEl, Point};
use resvg::usvg::tiny_skia_path::{self, PathSegment};
use svgtypes::{NumberListParser, PathParser, SimplePathSegment, SimplifyingPathParser};

use crate::geometry::Path;

/// The largest number allowed in a shape's geometry. There is a limit because the work of turning
/// an arc into curves grows with its radius.
pub(super) const MAX_NUMBER: f64 = 1e12;
/// The length of the handles of a quarter circle of radius 1.
pub(super) const KAPPA: f64 = 0.552_284_749_830_793_4;
/// A gap is only rounding if its square is below this share of the subpath's squared distance
/// from the origin.
const CLOSING_GAP_SQUARED: f64 = 1e-14;

/// Why an element was not read.
#[derive(Debug, PartialEq)]
pub(super) enum ShapeError {
    /// Its path data or its list of points has a syntax error.
    Malformed,
    /// It passes [`MAX_NUMBER`].
    TooLarge,
    /// It has units or rounded corners, or is not a shape.
    NotPlain,
}

/// Reads one element after another into the same buffer, to save allocations.
#[derive(Default)]
pub(super) struct ShapeReader {
    elements: Vec<PathEl>,
}

impl ShapeReader {
    /// Reads an element, given its name and a function that looks up its attributes.
    pub fn read<'a>(
        &mut self,
        element: &str,
        attribute: impl Fn(&str) -> Option<&'a str>,
    ) -> Result<(), ShapeError> {
        self.elements.clear();
        let number = |key: &str| match attribute(key).map_or(Ok(0.0), str::parse::<f64>) {
            Ok(number) if number.abs() <= MAX_NUMBER => Ok(number),
            Ok(number) if number.is_finite() => Err(ShapeError::TooLarge),
            _ => Err(ShapeError::NotPlain),
        };
        let size = |key: &str| match number(key)? {
            size if size > 0.0 => Ok(size),
            _ => Err(ShapeError::NotPlain),
        };
        let point = |x: &str, y: &str| Ok(Point::new(number(x)?, number(y)?));
        match element {
            "path" => self.read_path_data(attribute("d").unwrap_or(""))?,
            "polyline" | "polygon" => {
                self.read_points(attribute("points").unwrap_or(""), element == "polygon")?
            }
            "line" => self.elements.extend([
                PathEl::MoveTo(point("x1", "y1")?),
                PathEl::LineTo(point("x2", "y2")?),
            ]),
            "circle" => self.add_ellipse(size("r")?, size("r")?, point("cx", "cy")?),
            "ellipse" => self.add_ellipse(size("rx")?, size("ry")?, point("cx", "cy")?),
            "rect" if number("rx")? == 0.0 && number("ry")? == 0.0 => {
                let corner = point("x", "y")?;
                let width = size("width")?;
                let height = size("height")?;
                self.elements.push(PathEl::MoveTo(corner));
                for offset in [(width, 0.0), (width, height), (0.0, height)] {
                    self.elements.push(PathEl::LineTo(corner + offset));
                }
                self.elements.push(PathEl::ClosePath);
            }
            _ => return Err(ShapeError::NotPlain),
        }
        Ok(())
    }

    fn read_path_data(&mut self, data: &str) -> Result<(), ShapeError> {
        if data.contains(['a', 'A']) && !arcs_are_bounded(data) {
            return Err(ShapeError::TooLarge);
        }
        for segment in SimplifyingPathParser::from(data) {
            self.elements
                .push(match segment.map_err(|_| ShapeError::Malformed)? {
                    SimplePathSegment::MoveTo { x, y } => PathEl::MoveTo((x, y).into()),
                    SimplePathSegment::LineTo { x, y } => PathEl::LineTo((x, y).into()),
                    SimplePathSegment::Quadratic { x1, y1, x, y } => {
                        PathEl::QuadTo((x1, y1).into(), (x, y).into())
                    }
                    SimplePathSegment::CurveTo {
                        x1,
                        y1,
                        x2,
                        y2,
                        x,
                        y,
                    } => PathEl::CurveTo((x1, y1).into(), (x2, y2).into(), (x, y).into()),
                    SimplePathSegment::ClosePath => PathEl::ClosePath,
                });
        }
        Ok(())
    }

    fn read_points(&mut self, list: &str, closed: bool) -> Result<(), ShapeError> {
        let mut numbers = NumberListParser::from(list.trim_ascii());
        while let Some(x) = numbers.next() {
            let x = x.map_err(|_| ShapeError::Malformed)?;
            let Some(Ok(y)) = numbers.next() else {
                return Err(ShapeError::Malformed);
            };
            self.elements.push(if self.elements.is_empty() {
                PathEl::MoveTo((x, y).into())
            } else {
                PathEl::LineTo((x, y).into())
            });
        }
        if closed && self.elements.len() > 1 {
            self.elements.push(PathEl::ClosePath);
        }
        Ok(())
    }

    /// Adds four cubic curves, each a quarter turn on from the direction `(x, y)`.
    fn add_ellipse(&mut self, rx: f64, ry: f64, centre: Point) {
        let at = |x: f64, y: f64| centre + (x * rx, y * ry);
        self.elements.push(PathEl::MoveTo(at(1.0, 0.0)));
        for (x, y) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
            self.elements.push(PathEl::CurveTo(
                at(x - KAPPA * y, y + KAPPA * x),
                at(KAPPA * x - y, KAPPA * y + x),
                at(-y, x),
            ));
        }
    }

    /// Returns the element that was read last as one path, and empties the buffer.
    pub fn take_bezpath(&mut self) -> BezPath {
        self.elements.drain(..).collect()
    }

    /// Returns the subpaths of the element that was read last, and empties the buffer.
    pub fn take_paths(&mut self) -> Vec<Path> {
        let continues_subpath =
            |_: &PathEl, next: &PathEl| !matches!(next, PathEl::MoveTo(_) | PathEl::ClosePath);
        for subpath in self.elements.chunk_by_mut(continues_subpath) {
            close_rounding_gap(subpath);
        }
        Path::from_elements(self.elements.drain(..))
    }
}

/// Returns the subpaths of a path that usvg has read.
pub(super) fn subpaths_from_usvg(path: &tiny_skia_path::Path) -> Vec<Path> {
    let point = |p: tiny_skia_path::Point| Point::new(p.x.into(), p.y.into());
    let elements = path.segments().map(|segment| match segment {
        PathSegment::MoveTo(p) => PathEl::MoveTo(point(p)),
        PathSegment::LineTo(p) => PathEl::LineTo(point(p)),
        PathSegment::QuadTo(a, p) => PathEl::QuadTo(point(a), point(p)),
        PathSegment::CubicTo(a, b, p) => PathEl::CurveTo(point(a), point(b), point(p)),
        PathSegment::Close => PathEl::ClosePath,
    });
    let mut reader = ShapeReader {
        elements: elements.collect(),
    };
    reader.take_paths()
}

/// Closes a subpath exactly if it misses its start only by rounding, as happens with relative
/// commands and arcs.
fn close_rounding_gap(subpath: &mut [PathEl]) {
    let reach_squared = subpath
        .iter()
        .filter_map(PathEl::end_point)
        .fold(0.0, |farthest, point| {
            point.to_vec2().hypot2().max(farthest)
        });
    let [PathEl::MoveTo(start), _, .., last] = subpath else {
        return;
    };
    if let PathEl::LineTo(end) | PathEl::QuadTo(_, end) | PathEl::CurveTo(.., end) = last
        && (*end - *start).hypot2() < CLOSING_GAP_SQUARED * reach_squared
    {
        *end = *start;
    }
}

/// Tells whether the arcs in path data stay within [`MAX_NUMBER`].
///
/// SVG scales an arc's radii up until it spans its end points. So the estimate is the largest
/// coordinate or radius in the data, times the largest ratio between the two radii of an arc.
fn arcs_are_bounded(data: &str) -> bool {
    use svgtypes::PathSegment::*;
    let mut largest_number = 1f64;
    let mut largest_ratio = 1f64;
    for segment in PathParser::from(data).map_while(Result::ok) {
        let number = match segment {
            EllipticalArc { rx, ry, x, y, .. } => {
                let minor_radius = rx.abs().min(ry.abs());
                let major_radius = rx.abs().max(ry.abs());
                if minor_radius > 0.0 {
                    largest_ratio = largest_ratio.max(major_radius / minor_radius);
                }
                x.abs().max(y.abs()).max(major_radius)
            }
            MoveTo { x, y, .. }
            | LineTo { x, y, .. }
            | CurveTo { x, y, .. }
            | SmoothCurveTo { x, y, .. }
            | Quadratic { x, y, .. }
            | SmoothQuadratic { x, y, .. } => x.abs().max(y.abs()),
            HorizontalLineTo { x, .. } => x.abs(),
            VerticalLineTo { y, .. } => y.abs(),
            ClosePath { .. } => 0.0,
        };
        largest_number = largest_number.max(number);
    }
    largest_number * largest_ratio <= MAX_NUMBER
}
