//! Lays the groups that are not wallpaper on the page.
//!
//! A rosette and a frieze are each a [`Tiling`] whose missing translations lead out of view, so all
//! that works under wallpaper works under them. A curved group has no flat motions at all. Its tiling
//! only tells a pattern where to lie, and repeats that on the curved surface.

use std::sync::Arc;

use kurbo::{Affine, Point, Rect, Vec2};

use super::curved::CurvedTiling;
use super::family::SymmetryGroup;
use super::frieze::Frieze;
use super::rosette::{Rosette, RosetteExtent};
use super::tiling::{OUT_OF_VIEW, Tiling};
use crate::geometry::bounds_of;

const NO_PERIODS: Vec2 = Vec2::new(OUT_OF_VIEW, OUT_OF_VIEW);

impl Tiling {
    pub fn rosette(rosette: Rosette, extent: RosetteExtent) -> Self {
        let bounds = Rect::from_points(extent.centre, extent.centre).inset(extent.outer_radius);
        let operations = rosette.operations(extent.centre);
        let mut tiling = Self::wrapping(bounds).with_motions(operations, bounds, NO_PERIODS);
        tiling.group = SymmetryGroup::Rosette(rosette);
        tiling.region = rosette.wedge(extent);
        tiling
    }

    /// Lays a frieze along a level band, with a point of the highest symmetry in its middle.
    pub fn frieze(frieze: &'static Frieze, period: f64, band: Rect) -> Self {
        let cell = Rect::from_center_size(band.center(), (period, band.height()));
        let periods = Vec2::new(period, OUT_OF_VIEW);
        let mut tiling = Self::wrapping(cell).with_motions(frieze.operations(cell), cell, periods);
        let Rect { x0, y0, x1, y1 } = frieze.region(cell);
        tiling.group = SymmetryGroup::Frieze(frieze);
        tiling.region = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
            .map(Point::from)
            .into();
        tiling
    }

    pub fn on_curved_surface(curved: CurvedTiling) -> Self {
        let region = curved.region_outline();
        let bounds = bounds_of(region.iter().copied()).unwrap_or_default();
        let mut tiling =
            Self::wrapping(bounds).with_motions(vec![Affine::IDENTITY], bounds, NO_PERIODS);
        tiling.group = SymmetryGroup::Triangle(curved.group);
        tiling.origin = curved.chart_to_page() * Point::ZERO;
        tiling.region = region;
        tiling.curved = Some(Arc::new(curved));
        tiling
    }
}
