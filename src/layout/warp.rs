//! Bends a band into the sector that a cone unrolls to. The map is conformal, so motifs change size but keep their shape.

use kurbo::{CubicBez, ParamCurve, Point, Rect, Vec2};

use crate::drawing::{Ink, Mark, Primitive};
use crate::geometry::{Path, distance};

/// A segment is bent in pieces that turn by at most this many radians.
const STEP: f64 = 0.03;

pub(super) struct Warp {
    /// Radians to a millimetre of the band. It is negative if the cone is wider at the bottom, and 0 for a cylinder.
    bend: f64,
    /// Of the top edge to the band's length.
    scale: f64,
    pub shift: Vec2,
}

impl Warp {
    /// From the two circumferences and the distance between them. Also gives the band.
    pub fn onto_cone(top: f64, bottom: f64, slant: f64) -> (Self, Rect) {
        let length = top.midpoint(bottom);
        let bend = if (top - bottom).abs() < 1e-3 {
            0.0
        } else {
            (top - bottom) / slant / length
        };
        let height = if bend == 0.0 {
            slant
        } else {
            libm::log(top / bottom) / bend
        };
        (
            Self {
                bend,
                scale: top / length,
                shift: Vec2::ZERO,
            },
            Rect::new(-length / 2.0, 0.0, length / 2.0, height),
        )
    }

    /// The image of a point near `anchor`, to first order.
    fn near(&self, anchor: Point, p: Point) -> Point {
        if self.bend == 0.0 {
            return p + self.shift;
        }
        let ((sine, cosine), size) = (
            libm::sincos(self.bend * anchor.x),
            self.scale * libm::exp(-self.bend * anchor.y),
        );
        let Vec2 { x, y } = p - anchor;
        let across = Vec2::new(cosine, sine) * size;
        (across * x + across.turn_90() * (y - self.bend.recip()) + self.shift).to_point()
    }

    /// The path, and for each of its segments the one that it came from.
    fn path(&self, path: &Path) -> (Path, Vec<usize>) {
        let (mut bent, mut sources) = (Path::at(self.near(path.start(), path.start())), Vec::new());
        for (i, segment) in path.segments().enumerate() {
            let (from, to) = (segment.start(), segment.end());
            let whole = match segment {
                kurbo::PathSeg::Cubic(curve) => curve,
                _ => CubicBez::new(from, from.lerp(to, 1.0 / 3.0), from.lerp(to, 2.0 / 3.0), to),
            };
            let reach =
                distance(from, whole.p1) + distance(whole.p1, whole.p2) + distance(whole.p2, to);
            let pieces = (reach * self.bend.abs() / STEP).ceil().max(1.0);
            for piece in (0..pieces as u32).map(f64::from) {
                let CubicBez { p0, p1, p2, p3 } =
                    whole.subsegment(piece / pieces..(piece + 1.0) / pieces);
                let end = if piece + 1.0 == pieces { to } else { p3 };
                // A short line stays straight to within a few microns.
                match matches!(segment, kurbo::PathSeg::Line(_))
                    && reach * reach * self.bend.abs() < 0.03
                {
                    true => bent.line_to(self.near(end, end)),
                    false => {
                        bent.curve_to(self.near(p0, p1), self.near(p3, p2), self.near(end, end))
                    }
                }
            }
            sources.resize(bent.segment_count(), i);
        }
        (bent, sources)
    }

    pub fn bend(&self, mark: &mut Mark) {
        match &mut mark.primitive {
            Primitive::Dots(dots) => dots.iter_mut().for_each(|dot| *dot = self.near(*dot, *dot)),
            Primitive::Shape(shape) => shape
                .rings
                .iter_mut()
                .for_each(|ring| *ring = self.path(ring).0),
            Primitive::Stroke(path) => {
                let sources;
                (*path, sources) = self.path(path);
                if let (Ink::Tones(tones), false) = (&mut mark.ink, sources.is_empty()) {
                    *tones = sources
                        .into_iter()
                        .map(|i| tones[i.min(tones.len() - 1)])
                        .collect();
                }
            }
        }
    }
}
