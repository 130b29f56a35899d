//! An area bounded by closed paths.

use std::f64::consts::FRAC_PI_4;

use kurbo::{Affine, Point, Rect, Vec2};

use super::{Path, portable_rotation, union_of};

/// The error allowed when a ring is flattened to test what it encloses, in millimetres.
const FLATNESS: f64 = 1e-4;
/// A ring is tested at this parameter of its first segment, away from anchors, where rings may
/// touch.
const PROBE_PLACE: f64 = 0.37;

/// The rule that says which points of a [`Shape`] are inside, as in SVG.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FillRule {
    NonZero,
    EvenOdd,
}

/// An area whose outlines and holes are closed rings.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Shape {
    pub rings: Vec<Path>,
    pub rule: FillRule,
}

impl Shape {
    pub fn polygon(corners: &[Point]) -> Self {
        Self {
            rings: vec![Path::through([corners, &corners[..1]].concat())],
            rule: FillRule::NonZero,
        }
    }

    pub fn rectangle(Rect { x0, y0, x1, y1 }: Rect) -> Self {
        Self::polygon(&[(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from))
    }

    pub fn disc(centre: Point, radius: f64) -> Self {
        // The circle is made of eight arcs, whose handles put the middle of each on the circle.
        let step = portable_rotation(FRAC_PI_4);
        let handle = 4.0 / 3.0 * libm::tan(FRAC_PI_4 / 4.0);
        let mut ring = Path::at(centre + (radius, 0.0));
        let mut spoke = Vec2::new(radius, 0.0);
        for i in 1..=8 {
            // The last arc must end exactly at the start, whatever the rounding.
            let next = if i == 8 {
                Vec2::new(radius, 0.0)
            } else {
                (step * spoke.to_point()).to_vec2()
            };
            ring.curve_to(
                centre + spoke + spoke.turn_90() * handle,
                centre + next - next.turn_90() * handle,
                centre + next,
            );
            spoke = next;
        }
        Self {
            rings: vec![ring],
            rule: FillRule::NonZero,
        }
    }

    /// Returns the area, which is right only if no rings cross and holes run against their
    /// outlines.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(Path::signed_area).sum::<f64>().abs()
    }

    /// Returns the rings that lie in no other ring. The rings must not cross.
    pub fn without_holes(&self) -> Vec<Path> {
        let bounds: Vec<_> = self.rings.iter().map(Path::bounds).collect();
        let polylines: Vec<_> = self
            .rings
            .iter()
            .map(|ring| ring.flatten(FLATNESS))
            .collect();
        let lies_in = |inner: usize, outer: usize| {
            inner != outer
                && bounds[outer].contains_rect(bounds[inner])
                && polylines[outer].encloses(self.rings[inner].point_at(PROBE_PLACE))
        };
        let mut outlines = Vec::new();
        for (i, ring) in self.rings.iter().enumerate() {
            if !(0..self.rings.len()).any(|outer| lies_in(i, outer)) {
                outlines.push(ring.clone());
            }
        }
        outlines
    }

    pub fn transform(&mut self, affine: Affine) {
        for ring in &mut self.rings {
            ring.transform(affine);
        }
    }

    pub fn bounds(&self) -> Option<Rect> {
        union_of(self.rings.iter().map(Path::bounds))
    }
}
