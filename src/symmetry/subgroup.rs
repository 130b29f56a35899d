//! The part of a wallpaper group that is left to a band or to a bounded area.
//!
//! A band keeps a frieze group, and a bounded area a rosette group. Both are held as a [`Tiling`]
//! whose missing translations are so long that no second copy ever comes into view. So all that
//! works under wallpaper works under these groups too.

use kurbo::{Affine, Point, Rect, Vec2};

use super::isometry::{linear_part, nearly_equal};
use super::tiling::{OUT_OF_VIEW, Tiling};

/// A motion leaves a line in place if it moves it by less than this many millimetres.
const LINE_TOLERANCE: f64 = 1e-4;
/// The centre of an area is computed from its flattened outline, so it is less exact.
const CENTRE_TOLERANCE: f64 = 0.05;

impl Tiling {
    /// Returns the motions that map a horizontal band onto itself. The tiling's origin must lie on
    /// the band's middle line. The new `brick` is one repeat of the band.
    pub fn subgroup_of_band(&self, band: Rect) -> Self {
        let period = self.brick.width();
        let window = Rect::from_center_size(self.origin, (2.0 * period, LINE_TOLERANCE));
        let mut operations = vec![Affine::IDENTITY];
        for motion in self.images(&self.operations, self.origin, window) {
            let [_, tilt, ..] = motion.as_coeffs();
            let is_known = |&known: &Affine| nearly_equal(linear_part(known), linear_part(motion));
            if tilt.abs() < LINE_TOLERANCE && !operations.iter().any(is_known) {
                operations.push(motion);
            }
        }
        let cell = Rect::from_center_size(self.origin, (period, band.height()));
        self.with_motions(operations, cell, Vec2::new(period, OUT_OF_VIEW))
    }

    /// Returns the motions that leave an area's `centre` in place and that `keeps_area` accepts.
    /// The new `brick` is the area's `bounds`.
    pub fn subgroup_of_area(
        &self,
        centre: Point,
        bounds: Rect,
        keeps_area: impl Fn(Affine) -> bool,
    ) -> Self {
        let window = Rect::from_center_size(centre, (CENTRE_TOLERANCE, CENTRE_TOLERANCE));
        let mut operations = vec![Affine::IDENTITY];
        for motion in self.images(&self.operations, centre, window) {
            if !nearly_equal(motion, Affine::IDENTITY) && keeps_area(motion) {
                operations.push(motion);
            }
        }
        // An area that is only nearly symmetric may pass for two motions and fail for their product.
        let is_member = |motion| operations.iter().any(|&it| nearly_equal(it, motion));
        let is_group = operations
            .iter()
            .all(|&first| operations.iter().all(|&second| is_member(first * second)));
        if !is_group {
            operations.truncate(1);
        }
        self.with_motions(operations, bounds, Vec2::new(OUT_OF_VIEW, OUT_OF_VIEW))
    }

    /// Makes the plain repeat in which only the left and right edges of `band` meet.
    pub fn wrapping_ends(band: Rect) -> Self {
        Self::wrapping(band).subgroup_of_band(band)
    }

    pub(super) fn with_motions(&self, operations: Vec<Affine>, brick: Rect, periods: Vec2) -> Self {
        let mut subgroup = self.clone();
        subgroup.basis = [Vec2::new(periods.x, 0.0), Vec2::new(0.0, periods.y)];
        subgroup.operations = operations;
        subgroup.brick = brick;
        subgroup
    }
}
