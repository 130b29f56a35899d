//! What a pattern makes: strokes, dots and shapes with tones or colours of their own, and no pens yet.

use std::sync::Arc;

use kurbo::{Affine, ParamCurve, Point, Rect};

use super::SvgPaint;
use crate::error::{Error, Result};
use crate::geometry::{KeepSide, Path, Shape, Stencil, bounds_of, union_of};

#[derive(Debug, Clone, Default)]
pub(crate) struct Artwork {
    /// From back to front.
    pub marks: Vec<Mark>,
}

#[derive(Debug, Clone)]
pub(crate) struct Mark {
    pub primitive: Primitive,
    pub ink: Ink,
    pub role: MarkRole,
}

/// A shape and its outline go their own ways once the shape is cut, so that the cut is not outlined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MarkRole {
    Whole,
    /// A shape whose outline other marks draw.
    Area,
    /// A stroke that shows only where shapes are outlined.
    Edge,
    /// A stroke inside a shape, which shows only where shapes are left empty.
    Decoration,
}

impl Mark {
    pub fn new(primitive: Primitive, ink: Ink) -> Self {
        Self {
            primitive,
            ink,
            role: MarkRole::Whole,
        }
    }

    pub fn moved(&self, affine: Affine) -> Self {
        let mut mark = self.clone();
        mark.primitive.transform(affine);
        mark
    }

    /// About the bytes that it takes, here and then on a layer.
    pub fn weight(&self) -> f64 {
        let path =
            |path: &Path| 100 + path.points().len() * if path.has_curves() { 48 } else { 16 };
        (100 + match &self.primitive {
            Primitive::Stroke(stroke) => path(stroke),
            Primitive::Dots(dots) => 100 * dots.len(),
            Primitive::Shape(shape) => shape.rings.iter().map(path).sum(),
        }) as f64
    }

    /// What is left when lines are `cut` and areas are `clip`ped.
    pub fn trimmed(
        self,
        cut: impl Fn(Path) -> Vec<Path>,
        clip: impl Fn(Shape) -> Option<Shape>,
    ) -> Vec<Self> {
        let Self {
            primitive,
            ink,
            role,
        } = self;
        let strokes = |path, ink: Ink, role| {
            cut(path).into_iter().map(move |piece| Self {
                primitive: Primitive::Stroke(piece),
                ink: ink.clone(),
                role,
            })
        };
        match (primitive, &ink) {
            (Primitive::Stroke(path), Ink::Tones(tones)) => {
                let pieces = path.segments().zip(tones).flat_map(|(segment, &tone)| {
                    let mut one = Path::at(segment.start());
                    one.push(segment);
                    cut(one).into_iter().map(move |piece| (piece, tone))
                });
                rejoined(pieces)
                    .map(|(path, tones)| Self::new(Primitive::Stroke(path), Ink::Tones(tones)))
                    .collect()
            }
            (Primitive::Stroke(path), _) => strokes(path, ink, role).collect(),
            (Primitive::Dots(dots), _) => {
                let toned = dots.into_iter().zip(ink.tones().iter().cycle());
                let (dots, tones) = toned
                    .filter(|&(dot, _)| !cut(Path::at(dot)).is_empty())
                    .unzip();
                vec![Self::new(Primitive::Dots(dots), Ink::Tones(tones))]
            }
            (Primitive::Shape(shape), _) => {
                let rings = shape.rings.iter().filter(|_| role == MarkRole::Whole);
                let edges: Vec<Self> = rings
                    .flat_map(|ring| strokes(ring.clone(), ink.clone(), MarkRole::Edge))
                    .collect();
                let area = clip(shape).map(|shape| Self {
                    primitive: Primitive::Shape(shape),
                    ink,
                    role: MarkRole::Area,
                });
                area.into_iter().chain(edges).collect()
            }
        }
    }

    /// What lies inside a stencil.
    pub fn within(self, stencil: &Stencil) -> Vec<Self> {
        match self
            .primitive
            .bounds()
            .and_then(|bounds| stencil.holds(bounds))
        {
            Some(true) => vec![self],
            Some(false) => Vec::new(),
            None => self.trimmed(
                |path| stencil.cut(path, KeepSide::Inside),
                |shape| stencil.clip(shape),
            ),
        }
    }
}

/// Pieces that follow on each other as one path, with a tone for each segment.
fn rejoined(pieces: impl Iterator<Item = (Path, f32)>) -> impl Iterator<Item = (Path, Vec<f32>)> {
    let mut paths: Vec<(Path, Vec<f32>)> = Vec::new();
    for (piece, tone) in pieces.filter(|(piece, _)| !piece.is_dot()) {
        match paths
            .last_mut()
            .filter(|(path, _)| path.end() == piece.start())
        {
            Some((path, tones)) => {
                path.append(&piece);
                tones.resize(path.segment_count(), tone);
            }
            None => paths.push((piece.clone(), vec![tone; piece.segment_count()])),
        }
    }
    paths.into_iter()
}

#[derive(Debug, Clone)]
pub(crate) enum Primitive {
    Stroke(Path),
    /// Many at once, since an orbit makes millions.
    Dots(Vec<Point>),
    Shape(Shape),
}

/// What a style chooses pens by. Tones lie in 0..=1.
#[derive(Debug, Clone)]
pub(crate) enum Ink {
    Tone(f32),
    /// One for each segment of a stroke, or for each dot.
    Tones(Vec<f32>),
    /// As a file painted it. Marks that look alike share one.
    Own(Arc<SvgPaint>),
}

impl Ink {
    pub fn tones(&self) -> &[f32] {
        match self {
            Self::Tone(tone) => std::slice::from_ref(tone),
            Self::Tones(tones) => tones,
            Self::Own(_) => &[0.0],
        }
    }

    pub fn svg_paint(&self) -> Option<&SvgPaint> {
        match self {
            Self::Own(svg_paint) => Some(svg_paint),
            _ => None,
        }
    }
}

impl Primitive {
    pub fn bounds(&self) -> Option<Rect> {
        match self {
            Self::Stroke(path) => Some(path.bounds()),
            Self::Dots(dots) => bounds_of(dots.iter().copied()),
            Self::Shape(shape) => shape.bounds(),
        }
    }

    pub fn transform(&mut self, affine: Affine) {
        match self {
            Self::Stroke(path) => path.transform(affine),
            Self::Dots(dots) => dots.iter_mut().for_each(|dot| *dot = affine * *dot),
            Self::Shape(shape) => shape.transform(affine),
        }
    }
}

impl Artwork {
    /// Refuses to make marks whose [`Mark::weight`] would pass the limit.
    pub fn check_weight(weight: f64, help: &str) -> Result<()> {
        const LIMIT: f64 = 1.5e9;
        if weight <= LIMIT {
            return Ok(());
        }
        let (size, limit) = (weight / 1e9, LIMIT / 1e9);
        Err(Error::input(format!(
            "this drawing would take {size:.1} GB, past the limit of {limit} GB"
        ))
        .with_help(help))
    }

    pub fn bounds(&self) -> Option<Rect> {
        union_of(self.marks.iter().filter_map(|mark| mark.primitive.bounds()))
    }

    pub fn transform(&mut self, affine: Affine) {
        self.marks
            .iter_mut()
            .for_each(|mark| mark.primitive.transform(affine));
    }

    /// The distance of the farthest ink from a point.
    pub fn reach_from(&self, middle: Point) -> f64 {
        let points = self.marks.iter().flat_map(|mark| match &mark.primitive {
            Primitive::Stroke(path) => path.flatten(0.01).0,
            Primitive::Dots(dots) => dots.clone(),
            Primitive::Shape(shape) => shape
                .rings
                .iter()
                .flat_map(|ring| ring.flatten(0.01).0)
                .collect(),
        });
        points
            .map(|p| (p - middle).hypot2())
            .fold(0.0, f64::max)
            .sqrt()
    }

    /// Scales the marks evenly, and centres them in `frame`.
    pub fn fit(&mut self, frame: Rect) {
        if let Some(bounds) = self.bounds() {
            self.transform(fitting(bounds, frame));
        }
    }
}

/// The even scaling that centres `from` in `to`. A side of no length sets no limit.
pub(crate) fn fitting(from: Rect, to: Rect) -> Affine {
    let scale = (to.width() / from.width()).min(to.height() / from.height());
    let scale = if scale.is_finite() { scale } else { 1.0 };
    Affine::translate(-from.center().to_vec2())
        .then_scale(scale)
        .then_translate(to.center().to_vec2())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fitting_centres_boxes_lines_and_points() {
        let frame = Rect::new(10.0, 10.0, 110.0, 60.0);
        for (from, expected) in [
            (
                Rect::new(0.0, 0.0, 1.0, 1.0),
                Rect::new(35.0, 10.0, 85.0, 60.0),
            ),
            (
                Rect::new(3.0, 0.0, 3.0, 2.0),
                Rect::new(60.0, 10.0, 60.0, 60.0),
            ),
            (
                Rect::new(3.0, 4.0, 3.0, 4.0),
                Rect::new(60.0, 35.0, 60.0, 35.0),
            ),
        ] {
            assert_eq!(fitting(from, frame).transform_rect_bbox(from), expected);
        }
    }
}
