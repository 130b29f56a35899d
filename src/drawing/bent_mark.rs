//! Bends a mark by any smooth map of the page.

use kurbo::{Affine, Point, Vec2};

use super::bent_painting::{PageWarp, bend_painting};
use super::{Mark, MarkColouring, MarkGeometry};
use crate::geometry::{Path, bend_path};

/// The map's derivative is measured over this many millimetres.
const DERIVATIVE_STEP: f64 = 1e-3;
/// A painting that a transform places to within this many millimetres is not bent, and so goes on
/// sharing its tree with its copies.
const UNBENT_TOLERANCE: f64 = 0.02;

struct MapAsWarp<F>(F);

impl<F: Fn(Point) -> Point> PageWarp for MapAsWarp<F> {
    fn bend_path(&self, path: &Path) -> Path {
        bend_path(path, &self.0).0
    }

    fn linear_near(&self, point: Point) -> Affine {
        let image = (self.0)(point);
        let slope =
            |step: Vec2| ((self.0)(point + step * DERIVATIVE_STEP) - image) / DERIVATIVE_STEP;
        let across = slope(Vec2::new(1.0, 0.0));
        let down = slope(Vec2::new(0.0, 1.0));
        Affine::new([across.x, across.y, down.x, down.y, image.x, image.y])
            * Affine::translate(-point.to_vec2())
    }
}

impl Mark {
    /// Replaces the mark by its image under a smooth map.
    pub fn bend(&mut self, map: &impl Fn(Point) -> Point) {
        match &mut self.geometry {
            MarkGeometry::Dots(dots) => {
                for dot in dots {
                    *dot = map(*dot);
                }
            }
            MarkGeometry::Shape(shape) => {
                for ring in &mut shape.rings {
                    *ring = bend_path(ring, map).0;
                }
            }
            MarkGeometry::Stroke(path) => {
                let (bent, source_segments) = bend_path(path, map);
                *path = bent;
                self.ink.follow_segments(&source_segments);
            }
            MarkGeometry::Painting(painting) => {
                let warp = MapAsWarp(map);
                let extent = painting.extent();
                let linear = warp.linear_near(extent.center());
                let corners = [extent.origin(), Point::new(extent.x1, extent.y0)];
                let error = |corner: Point| (linear * corner - map(corner)).hypot2().sqrt();
                if corners.iter().all(|&it| error(it) < UNBENT_TOLERANCE) {
                    painting.transform(linear);
                } else {
                    bend_painting(painting, &warp);
                }
            }
        }
    }
}

impl MarkColouring {
    /// Gives each piece of a stroke the tone of the segment that it was cut from.
    pub fn follow_segments(&mut self, source_segments: &[usize]) {
        if let Self::Tones(tones) = self
            && !source_segments.is_empty()
        {
            let last = tones.len() - 1;
            *tones = source_segments
                .iter()
                .map(|&it| tones[it.min(last)])
                .collect();
        }
    }
}
