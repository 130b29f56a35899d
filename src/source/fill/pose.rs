//! A collider at some position, angle and size on the page.

use kurbo::{Affine, Point};

use super::collider::{Collider, DistanceBounds};

#[derive(Clone, Copy)]
pub(super) struct Pose<'a> {
    pub collider: &'a Collider,
    pub to_page: Affine,
    /// `to_page` enlarges by this factor.
    pub scale: f64,
    /// The shape keeps this many millimetres free around itself.
    pub padding: f64,
}

impl Pose<'_> {
    pub fn anchor(&self) -> Point {
        self.to_page.translation().to_point()
    }

    /// Returns the radius of a disc around the anchor that the padded shape fills.
    pub fn inner_radius(&self) -> f64 {
        self.collider.inner_radius() * self.scale + self.padding
    }

    /// Returns the radius of a disc around the anchor that holds the padded shape.
    pub fn outer_radius(&self) -> f64 {
        self.collider.outer_radius * self.scale + self.padding
    }

    /// Applies an isometry of the page.
    pub fn moved(&self, motion: Affine) -> Self {
        Self {
            to_page: motion * self.to_page,
            ..*self
        }
    }

    pub fn collides(&self, motif: &Self) -> bool {
        let to_self = self.to_page.inverse() * motif.to_page;
        let scale = motif.scale / self.scale;
        let gap = (self.padding + motif.padding) / self.scale;
        self.collider.collides(motif.collider, to_self, scale, gap)
    }

    /// Bounds a point's signed distance from the padded shape, to within `max_spread`.
    #[inline]
    pub fn distance_bounds(&self, point: Point, max_spread: f64) -> DistanceBounds {
        let local_point = self.to_page.inverse() * point;
        let local = self
            .collider
            .distance_bounds(local_point, max_spread / self.scale);
        DistanceBounds {
            min: local.min * self.scale - self.padding,
            max: local.max * self.scale - self.padding,
        }
    }
}

/// A pose reduced to two circles, which settle most trials. The radii are `f32` to save cache.
#[derive(Debug, Clone, Copy)]
pub(super) struct ObstacleCircles {
    pub centre: Point,
    /// The obstacle fills the circle of this radius.
    pub inner_radius: f32,
    /// The obstacle lies within the circle of this radius.
    pub outer_radius: f32,
    /// This is the index of the pose in the packer's list of obstacles.
    pub obstacle: u32,
}

impl ObstacleCircles {
    /// Rounds both radii to the safe side.
    pub fn new(pose: &Pose<'_>, obstacle: usize) -> Self {
        Self {
            centre: pose.anchor(),
            inner_radius: (pose.inner_radius() as f32).next_down(),
            outer_radius: (pose.outer_radius() as f32).next_up(),
            obstacle: obstacle as u32,
        }
    }

    /// Tells whether a disc overlaps the inner circle, and therefore the obstacle.
    #[inline]
    pub fn surely_overlaps(&self, centre: Point, radius: f64) -> bool {
        self.is_within(centre, f64::from(self.inner_radius) + radius)
    }

    /// Tells whether a disc overlaps the outer circle, and therefore perhaps the obstacle.
    #[inline]
    pub fn may_overlap(&self, centre: Point, radius: f64) -> bool {
        self.is_within(centre, f64::from(self.outer_radius) + radius)
    }

    #[inline]
    fn is_within(&self, point: Point, distance: f64) -> bool {
        // The square keeps its sign, so that nothing is within a negative distance.
        (self.centre - point).hypot2() < distance * distance.abs()
    }
}
