//! What a motif on a curved surface must know of the group around it.

use kurbo::Point;

use crate::error::Result;
use crate::symmetry::{CurvedMotion, CurvedTiling, ORIGIN, OverlapRules};

/// No motif reaches farther than this from its centroid, which on the sphere is 50°.
const MAX_REACH: f64 = 0.87;

pub(in crate::source::fill) struct CurvedSurroundings<'a> {
    pub tiling: &'a CurvedTiling,
    /// These are all the motions that can bring one motif near another, the least first.
    pub motions: Vec<CurvedMotion>,
    /// This is the least distance between motifs.
    pub gap: f64,
    pub max_reach: f64,
    pub rules: OverlapRules,
}

impl<'a> CurvedSurroundings<'a> {
    pub fn new(tiling: &'a CurvedTiling, gap_mm: f64, rules: OverlapRules) -> Result<Self> {
        let gap = (2.0 * gap_mm / tiling.chart_unit()).min(MAX_REACH);
        let max_reach = MAX_REACH.min(2.0 * tiling.reach);
        Ok(Self {
            tiling,
            motions: tiling.motions_within(2.0 * (tiling.reach + max_reach) + gap)?,
            gap,
            max_reach,
            rules,
        })
    }

    /// Returns the distance from the region's middle within which a motif can be in another's way.
    pub fn felt_distance(&self, reach: f64) -> f64 {
        self.tiling.reach + self.max_reach + self.gap + reach
    }

    /// Lists the near images of a place in the region's chart.
    pub fn images_of(&self, place: Point) -> Vec<Point> {
        let surface = self.tiling.surface;
        let point = self.tiling.point_at(place);
        let limit = surface.separation_at(self.felt_distance(0.0));
        let images = self.motions.iter().map(|&motion| motion * point);
        let near = images.filter(|&image| surface.separation(image, ORIGIN) < limit);
        near.map(|image| self.tiling.place_of(image)).collect()
    }
}
