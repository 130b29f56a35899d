//! What a source makes: strokes, dots and shapes with tones or colours, but no pens yet.

use std::sync::Arc;

use kurbo::{Affine, ParamCurve, Point, Rect};

use super::{Colour, Opacity, PaintKind, PlacedPainting, SvgPaint};
use crate::error::{Error, Result};
use crate::geometry::{KeepSide, Occluders, Path, Shape, Stencil, bounds_of, union_of};

/// The marks of one artwork may take about this many bytes.
const MAX_BYTES: f64 = 1.5e9;
// These are rough sizes in bytes, which include the copy that is later made on a layer.
const BYTES_PER_MARK: usize = 100;
const BYTES_PER_PATH: usize = 100;
const BYTES_PER_DOT: usize = 100;
const BYTES_PER_PLACED_PAINTING: usize = 500;
const BYTES_PER_LINE_POINT: usize = 16;
const BYTES_PER_CURVE_POINT: usize = 48;
/// Curves are flattened to within this many millimetres when their reach is measured.
const REACH_TOLERANCE: f64 = 0.01;

/// Geometry in millimetres, before a style has given it pens.
#[derive(Debug, Clone, Default)]
pub(crate) struct Artwork {
    /// The marks, from back to front.
    pub marks: Vec<Mark>,
}

/// A stroke, a shape or a set of dots, with its ink.
#[derive(Debug, Clone)]
pub(crate) struct Mark {
    pub geometry: MarkGeometry,
    pub ink: MarkColouring,
    pub role: MarkRole,
}

/// Tells a style when to draw a mark.
///
/// A shape that is clipped becomes an `Area` and its `Edge`s, so that the line along which it was
/// clipped is not outlined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MarkRole {
    /// An ordinary mark. If it is a shape, it stands for both its area and its outline.
    Whole,
    /// A shape whose outline other marks draw.
    Area,
    /// A stroke that shows only where shapes are outlined.
    Edge,
    /// A stroke inside a shape, which shows only where shapes are left empty.
    Decoration,
}

impl From<PlacedPainting> for Mark {
    fn from(painting: PlacedPainting) -> Self {
        Self::new(
            MarkGeometry::Painting(Box::new(painting)),
            MarkColouring::Tone(0.0),
        )
    }
}

impl Mark {
    pub fn new(geometry: MarkGeometry, ink: MarkColouring) -> Self {
        Self {
            geometry,
            ink,
            role: MarkRole::Whole,
        }
    }

    /// Returns a transformed copy.
    pub fn moved(&self, affine: Affine) -> Self {
        let mut mark = self.clone();
        mark.geometry.transform(affine);
        mark
    }

    /// Estimates the memory that the mark takes, here and later on a layer.
    pub fn estimated_bytes(&self) -> f64 {
        let geometry = match &self.geometry {
            MarkGeometry::Stroke(path) => path_bytes(path),
            MarkGeometry::Dots(dots) => BYTES_PER_DOT * dots.len(),
            MarkGeometry::Shape(shape) => shape.rings.iter().map(path_bytes).sum(),
            MarkGeometry::Painting(_) => BYTES_PER_PLACED_PAINTING,
        };
        (BYTES_PER_MARK + geometry) as f64
    }

    /// Returns what is left of the mark, given functions that keep part of a line and of an area.
    pub fn clipped_with(
        self,
        cut_line: impl Fn(Path) -> Vec<Path>,
        clip_area: impl Fn(Shape) -> Option<Shape>,
    ) -> Vec<Self> {
        let Self {
            geometry,
            ink,
            role,
        } = self;
        let stroke = |path, role| Self {
            geometry: MarkGeometry::Stroke(path),
            ink: ink.clone(),
            role,
        };
        match (geometry, &ink) {
            (MarkGeometry::Stroke(path), MarkColouring::Tones(tones)) => {
                cut_toned_stroke(&path, tones, cut_line)
            }
            (MarkGeometry::Stroke(path), _) => cut_line(path)
                .into_iter()
                .map(|piece| stroke(piece, role))
                .collect(),
            (MarkGeometry::Dots(dots), _) => {
                let toned_dots = dots.into_iter().zip(ink.tones().iter().cycle());
                let (dots, tones) = toned_dots
                    .filter(|&(dot, _)| !cut_line(Path::at(dot)).is_empty())
                    .unzip();
                vec![Self::new(
                    MarkGeometry::Dots(dots),
                    MarkColouring::Tones(tones),
                )]
            }
            (MarkGeometry::Painting(painting), _) => {
                Vec::from_iter(painting.clipped_with(clip_area).map(Self::from))
            }
            (MarkGeometry::Shape(shape), _) => {
                let mut edges = Vec::new();
                if role == MarkRole::Whole {
                    for ring in &shape.rings {
                        for piece in cut_line(ring.clone()) {
                            edges.push(stroke(piece, MarkRole::Edge));
                        }
                    }
                }
                let area = clip_area(shape).map(|shape| Self {
                    geometry: MarkGeometry::Shape(shape),
                    ink,
                    role: MarkRole::Area,
                });
                area.into_iter().chain(edges).collect()
            }
        }
    }

    /// Returns the parts of the mark that no occluder hides. The mark lies at height 0.
    pub fn visible_under(self, occluders: &Occluders) -> Vec<Self> {
        if self.extent().is_none_or(|it| !occluders.may_touch(it)) {
            return vec![self];
        }
        self.clipped_with(
            |path| occluders.cut(path, 0),
            |shape| occluders.clip(shape, 0),
        )
    }

    /// Returns a box around all that the mark may draw.
    fn extent(&self) -> Option<Rect> {
        match &self.geometry {
            MarkGeometry::Painting(painting) => Some(painting.extent()),
            geometry => geometry.bounds(),
        }
    }

    /// Returns the parts of the mark that lie inside a stencil.
    pub fn clipped_to(self, stencil: &Stencil) -> Vec<Self> {
        // The bounding box settles most marks without any cutting.
        match self
            .extent()
            .and_then(|bounds| stencil.contains_box(bounds))
        {
            Some(true) => vec![self],
            Some(false) => Vec::new(),
            None => self.clipped_with(
                |path| stencil.cut(path, KeepSide::Inside),
                |shape| stencil.clip(shape),
            ),
        }
    }
}

fn path_bytes(path: &Path) -> usize {
    let per_point = if path.has_curves() {
        BYTES_PER_CURVE_POINT
    } else {
        BYTES_PER_LINE_POINT
    };
    BYTES_PER_PATH + path.points().len() * per_point
}

/// Cuts a stroke that has a tone for each segment. The segments are cut one by one, so that each
/// piece keeps its tone, and pieces that still touch are joined again.
fn cut_toned_stroke(path: &Path, tones: &[f32], cut_line: impl Fn(Path) -> Vec<Path>) -> Vec<Mark> {
    let mut strokes: Vec<(Path, Vec<f32>)> = Vec::new();
    for (segment, &tone) in path.segments().zip(tones) {
        let mut segment_path = Path::at(segment.start());
        segment_path.push(segment);
        for piece in cut_line(segment_path) {
            if piece.is_dot() {
                continue;
            }
            match strokes.last_mut() {
                Some((last, last_tones)) if last.end() == piece.start() => {
                    last.append(&piece);
                    last_tones.resize(last.segment_count(), tone);
                }
                _ => strokes.push((piece.clone(), vec![tone; piece.segment_count()])),
            }
        }
    }
    strokes
        .into_iter()
        .map(|(path, tones)| Mark::new(MarkGeometry::Stroke(path), MarkColouring::Tones(tones)))
        .collect()
}

/// The geometry of a mark.
#[derive(Debug, Clone)]
pub(crate) enum MarkGeometry {
    Stroke(Path),
    /// One mark holds many dots, since an orbit makes millions.
    Dots(Vec<Point>),
    Shape(Shape),
    /// Paint as it was drawn, whatever the mark's ink. Only a style that paints meets one.
    Painting(Box<PlacedPainting>),
}

/// What a style chooses pens by. Tones lie in 0..=1.
#[derive(Debug, Clone)]
pub(crate) enum MarkColouring {
    Tone(f32),
    /// There is one tone for each segment of a stroke, or for each dot.
    Tones(Vec<f32>),
    /// The mark brings its own colour, as from an SVG. Marks that look alike share one paint.
    Paint(Arc<SvgPaint>),
    /// The mark asks for one of the style's pens, by its index.
    Pen(usize),
}

impl MarkColouring {
    /// Makes the ink of an opaque fill in one colour.
    pub fn opaque(colour: Colour) -> Self {
        Self::Paint(Arc::new(SvgPaint {
            colour,
            layer: None,
            kind: PaintKind::Fill { opaque: true },
            opacity: Opacity::FULL,
            laser: None,
        }))
    }

    /// Returns the tones. A mark with its own colour or pen counts as the tone 0.
    pub fn tones(&self) -> &[f32] {
        match self {
            Self::Tone(tone) => std::slice::from_ref(tone),
            Self::Tones(tones) => tones,
            Self::Paint(_) | Self::Pen(_) => &[0.0],
        }
    }

    pub fn svg_paint(&self) -> Option<&SvgPaint> {
        match self {
            Self::Paint(svg_paint) => Some(svg_paint),
            _ => None,
        }
    }
}

impl MarkGeometry {
    pub fn bounds(&self) -> Option<Rect> {
        match self {
            Self::Stroke(path) => Some(path.bounds()),
            Self::Dots(dots) => bounds_of(dots.iter().copied()),
            Self::Shape(shape) => shape.bounds(),
            Self::Painting(painting) => painting.bounds(),
        }
    }

    pub fn transform(&mut self, affine: Affine) {
        match self {
            Self::Stroke(path) => path.transform(affine),
            Self::Dots(dots) => {
                for dot in dots {
                    *dot = affine * *dot;
                }
            }
            Self::Shape(shape) => shape.transform(affine),
            Self::Painting(painting) => painting.transform(affine),
        }
    }
}

impl Artwork {
    /// Refuses to make marks whose [`Mark::estimated_bytes`] would add up to too much.
    pub fn check_memory(bytes: f64, help: &str) -> Result<()> {
        if bytes <= MAX_BYTES {
            return Ok(());
        }
        let size = bytes / 1e9;
        let limit = MAX_BYTES / 1e9;
        Err(Error::input(format!(
            "this drawing would take {size:.1} GB, past the limit of {limit} GB"
        ))
        .with_help(help))
    }

    pub fn estimated_bytes(&self) -> f64 {
        self.marks.iter().map(Mark::estimated_bytes).sum()
    }

    pub fn bounds(&self) -> Option<Rect> {
        union_of(self.marks.iter().filter_map(|mark| mark.geometry.bounds()))
    }

    pub fn transform(&mut self, affine: Affine) {
        for mark in &mut self.marks {
            mark.geometry.transform(affine);
        }
    }

    /// Yields points whose convex hull is that of the ink.
    pub fn outer_points(&self) -> impl Iterator<Item = Point> {
        self.marks.iter().flat_map(|mark| match &mark.geometry {
            MarkGeometry::Stroke(path) => path.flatten(REACH_TOLERANCE).0,
            MarkGeometry::Dots(dots) => dots.clone(),
            MarkGeometry::Painting(painting) => painting.hull().collect(),
            MarkGeometry::Shape(shape) => shape
                .rings
                .iter()
                .flat_map(|ring| ring.flatten(REACH_TOLERANCE).0)
                .collect(),
        })
    }

    /// Returns the distance of the farthest ink from a point.
    pub fn reach_from(&self, centre: Point) -> f64 {
        self.outer_points()
            .map(|point| (point - centre).hypot2())
            .fold(0.0, f64::max)
            .sqrt()
    }

    /// Scales the marks evenly, and centres them in `frame`.
    pub fn fit(&mut self, frame: Rect) {
        if let Some(bounds) = self.bounds() {
            self.transform(fit_transform(bounds, frame));
        }
    }
}

/// Returns the transform that scales `from` evenly to fit `to`, and centres it there. A side of no
/// length sets no limit on the scale.
pub(crate) fn fit_transform(from: Rect, to: Rect) -> Affine {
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
            assert_eq!(
                fit_transform(from, frame).transform_rect_bbox(from),
                expected
            );
        }
    }
}
