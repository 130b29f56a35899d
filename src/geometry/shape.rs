//! An area bounded by closed paths.

use std::f64::consts::FRAC_PI_4;

use kurbo::{Affine, Point, Rect, Vec2};

use super::{Path, turn, union_of};

/// Which points of a [`Shape`] are inside, as in SVG.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FillRule {
    NonZero,
    EvenOdd,
}

/// Closed rings: outlines and the holes in them.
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
        // Eight arcs, each with the handles that put its middle on the circle.
        let (step, handle) = (turn(FRAC_PI_4), 4.0 / 3.0 * libm::tan(FRAC_PI_4 / 4.0));
        let (mut ring, mut spoke) = (Path::at(centre + (radius, 0.0)), Vec2::new(radius, 0.0));
        for i in 1..=8 {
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

    /// Right only if no rings cross, and holes run against their outlines.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(Path::signed_area).sum::<f64>().abs()
    }

    /// The outermost of rings that do not cross.
    pub fn without_holes(&self) -> Vec<Path> {
        let lines: Vec<_> = self
            .rings
            .iter()
            .map(|ring| (ring.bounds(), ring.flatten(1e-4)))
            .collect();
        let within = |i: usize, j: usize| {
            i != j
                && lines[j].0.contains_rect(lines[i].0)
                && lines[j].1.encloses(self.rings[i].point_at(0.37))
        };
        (0..lines.len())
            .filter(|&i| !(0..lines.len()).any(|j| within(i, j)))
            .map(|i| self.rings[i].clone())
            .collect()
    }

    pub fn transform(&mut self, affine: Affine) {
        self.rings
            .iter_mut()
            .for_each(|ring| ring.transform(affine));
    }

    pub fn bounds(&self) -> Option<Rect> {
        union_of(self.rings.iter().map(Path::bounds))
    }
}
