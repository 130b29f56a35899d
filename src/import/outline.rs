//! The geometry of one element, as paths in its own units.

use kurbo::{PathEl, Point};
use resvg::usvg::tiny_skia_path::{self, PathSegment};
use svgtypes::{NumberListParser, PathParser, SimplePathSegment, SimplifyingPathParser};

use crate::geometry::Path;

/// The largest number in a shape's geometry. The work of turning an arc into curves grows with its radius.
pub(super) const MAX_NUMBER: f64 = 1e12;
/// The length of the handles of a quarter circle of radius 1.
const KAPPA: f64 = 0.552_284_749_830_793_4;

/// Why an element was not read.
#[derive(Debug, PartialEq)]
pub(super) enum Fault {
    /// Its data breaks off.
    Malformed,
    TooLarge,
    /// It has units or rounded corners, or is no shape.
    NotPlain,
}

/// A buffer that serves one element after another.
#[derive(Default)]
pub(super) struct Outline(Vec<PathEl>);

impl Outline {
    /// Reads an element, given its name and its attributes.
    pub fn read<'a>(
        &mut self,
        element: &str,
        value: impl Fn(&str) -> Option<&'a str>,
    ) -> Result<(), Fault> {
        self.0.clear();
        let number = |key: &str| match value(key).map_or(Ok(0.0), str::parse::<f64>) {
            Ok(number) if number.abs() <= MAX_NUMBER => Ok(number),
            Ok(number) if number.is_finite() => Err(Fault::TooLarge),
            _ => Err(Fault::NotPlain),
        };
        let size = |key: &str| {
            number(key).and_then(|size| {
                if size > 0.0 {
                    Ok(size)
                } else {
                    Err(Fault::NotPlain)
                }
            })
        };
        let point = |x: &str, y: &str| Ok(Point::new(number(x)?, number(y)?));
        match element {
            "path" => self.data(value("d").unwrap_or(""))?,
            "polyline" | "polygon" => {
                self.points(value("points").unwrap_or(""), element == "polygon")?
            }
            "line" => self.0.extend([
                PathEl::MoveTo(point("x1", "y1")?),
                PathEl::LineTo(point("x2", "y2")?),
            ]),
            "circle" => self.ellipse(size("r")?, size("r")?, point("cx", "cy")?),
            "ellipse" => self.ellipse(size("rx")?, size("ry")?, point("cx", "cy")?),
            "rect" if number("rx")? == 0.0 && number("ry")? == 0.0 => {
                let (corner, width, height) = (point("x", "y")?, size("width")?, size("height")?);
                self.0.push(PathEl::MoveTo(corner));
                self.0.extend(
                    [(width, 0.0), (width, height), (0.0, height)]
                        .map(|step| PathEl::LineTo(corner + step)),
                );
                self.0.push(PathEl::ClosePath);
            }
            _ => return Err(Fault::NotPlain),
        }
        Ok(())
    }

    fn data(&mut self, data: &str) -> Result<(), Fault> {
        if data.contains(['a', 'A']) && !arcs_are_bounded(data) {
            return Err(Fault::TooLarge);
        }
        for segment in SimplifyingPathParser::from(data) {
            self.0.push(match segment.map_err(|_| Fault::Malformed)? {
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

    fn points(&mut self, list: &str, closed: bool) -> Result<(), Fault> {
        let mut numbers = NumberListParser::from(list.trim_ascii());
        while let Some(x) = numbers.next() {
            let (Ok(x), Some(Ok(y))) = (x, numbers.next()) else {
                return Err(Fault::Malformed);
            };
            self.0.push(if self.0.is_empty() {
                PathEl::MoveTo((x, y).into())
            } else {
                PathEl::LineTo((x, y).into())
            });
        }
        if closed && self.0.len() > 1 {
            self.0.push(PathEl::ClosePath);
        }
        Ok(())
    }

    fn ellipse(&mut self, rx: f64, ry: f64, centre: Point) {
        let at = |x: f64, y: f64| centre + (x * rx, y * ry);
        self.0.push(PathEl::MoveTo(at(1.0, 0.0)));
        for (x, y) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
            self.0.push(PathEl::CurveTo(
                at(x - KAPPA * y, y + KAPPA * x),
                at(KAPPA * x - y, KAPPA * y + x),
                at(-y, x),
            ));
        }
    }

    /// The subpaths of a path that usvg has read.
    pub fn paths_of(path: &tiny_skia_path::Path) -> Vec<Path> {
        let point = |p: tiny_skia_path::Point| Point::new(p.x.into(), p.y.into());
        let elements = path.segments().map(|segment| match segment {
            PathSegment::MoveTo(p) => PathEl::MoveTo(point(p)),
            PathSegment::LineTo(p) => PathEl::LineTo(point(p)),
            PathSegment::QuadTo(a, p) => PathEl::QuadTo(point(a), point(p)),
            PathSegment::CubicTo(a, b, p) => PathEl::CurveTo(point(a), point(b), point(p)),
            PathSegment::Close => PathEl::ClosePath,
        });
        Self(elements.collect()).take_paths()
    }

    /// A subpath that comes back to its start but for rounding, as relative commands and arcs do, is closed exactly.
    pub fn take_paths(&mut self) -> Vec<Path> {
        for subpath in self
            .0
            .chunk_by_mut(|_, next| !matches!(next, PathEl::MoveTo(_) | PathEl::ClosePath))
        {
            let reach = subpath
                .iter()
                .filter_map(PathEl::end_point)
                .fold(0.0, |far, p| p.to_vec2().hypot2().max(far));
            if let [
                PathEl::MoveTo(start),
                _,
                ..,
                PathEl::LineTo(end) | PathEl::QuadTo(_, end) | PathEl::CurveTo(.., end),
            ] = subpath
                && (*end - *start).hypot2() < 1e-14 * reach
            {
                *end = *start;
            }
        }
        Path::from_elements(self.0.drain(..))
    }
}

/// An arc's radii grow until it spans its ends, so every step that leads to it counts, and so does their ratio.
fn arcs_are_bounded(data: &str) -> bool {
    use svgtypes::PathSegment::*;
    let (mut reach, mut ratio) = (1f64, 1f64);
    for segment in PathParser::from(data).map_while(Result::ok) {
        let step = match segment {
            EllipticalArc { rx, ry, x, y, .. } => {
                let (small, large) = (rx.abs().min(ry.abs()), rx.abs().max(ry.abs()));
                ratio = if small > 0.0 {
                    ratio.max(large / small)
                } else {
                    ratio
                };
                x.abs().max(y.abs()).max(large)
            }
            MoveTo { x, y, .. }
            | LineTo { x, y, .. }
            | CurveTo { x, y, .. }
            | SmoothCurveTo { x, y, .. }
            | Quadratic { x, y, .. }
            | SmoothQuadratic { x, y, .. } => x.abs().max(y.abs()),
            HorizontalLineTo { x: along, .. } | VerticalLineTo { y: along, .. } => along.abs(),
            ClosePath { .. } => 0.0,
        };
        reach = reach.max(step);
    }
    reach * ratio <= MAX_NUMBER
}
