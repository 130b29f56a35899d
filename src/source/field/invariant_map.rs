//! A smooth map from a sphere or a disc to the plane, which gives all images of a point one value.
//!
//! Any field that is seen through such a map has the group's symmetry, and no cut. A point goes to
//! the mean of the triangle's corners, weighted by its nearness to all the images of each. That alone
//! would have every mirror of the triangle. So a few sites at random places of the region each push
//! the points around them, and around their images, some way aside.

use std::f64::consts::TAU;

use kurbo::{Point, Vec2};

use crate::error::Result;
use crate::random::Random;
use crate::symmetry::{CurvedMotion, CurvedTiling, ORIGIN, SurfacePoint};

/// A corner is felt out to this many times the longest side of the triangle.
const SUPPORT_IN_SIDES: f64 = 1.15;
const PUSHING_SITES: usize = 3;
/// Those are felt out to this many times the region's size, and push by this share of it.
const PUSH_SUPPORT: f64 = 0.95;
const PUSH: f64 = 0.5;
/// No other random choice of a field has this stream.
const STREAM: u64 = 1;

/// One image of a corner, or of a site that pushes.
struct SiteImage {
    point: SurfacePoint,
    /// This is the corner's place, or the push.
    vector: Vec2,
    weight: f64,
}

/// The images of some sites that are felt equally far.
struct SiteImages {
    images: Vec<SiteImage>,
    /// A site has no weight at this separation or beyond.
    support: f64,
}

impl SiteImages {
    fn new(
        sites: &[(SurfacePoint, Vec2)],
        radius: f64,
        motions: &[CurvedMotion],
        tiling: &CurvedTiling,
    ) -> Self {
        let surface = tiling.surface;
        // A field is traced a little beyond the region.
        let felt = surface.separation_at(2.0 * tiling.reach + radius) + 1e-9;
        let mut images = Vec::new();
        for &(site, vector) in sites {
            // A corner is its own image several times, but counts once.
            let is_fixed =
                |motion: &&CurvedMotion| surface.separation(**motion * site, site) < 1e-9;
            let weight = (motions.iter().filter(is_fixed).count() as f64).recip();
            for point in motions.iter().map(|&motion| motion * site) {
                if surface.separation(point, ORIGIN) <= felt {
                    images.push(SiteImage {
                        point,
                        vector,
                        weight,
                    });
                }
            }
        }
        Self {
            images,
            support: surface.separation_at(radius),
        }
    }

    /// Returns the weighted sum of the vectors at a point, and the sum of the weights.
    fn sum_at(&self, point: SurfacePoint, tiling: &CurvedTiling) -> (Vec2, f64) {
        let mut sum = Vec2::ZERO;
        let mut total_weight = 0.0;
        for image in &self.images {
            let nearness = 1.0 - tiling.surface.separation(point, image.point) / self.support;
            if nearness > 0.0 {
                let cubed = nearness * nearness * nearness;
                let weight = image.weight * cubed * cubed;
                sum += image.vector * weight;
                total_weight += weight;
            }
        }
        (sum, total_weight)
    }
}

pub(super) struct InvariantMap<'a> {
    tiling: &'a CurvedTiling,
    corners: SiteImages,
    pushes: SiteImages,
}

impl<'a> InvariantMap<'a> {
    pub fn new(tiling: &'a CurvedTiling, seed: u64) -> Result<Self> {
        let [a, b, c] = tiling.triangle();
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| tiling.surface.distance(from, to));
        let corner_radius = SUPPORT_IN_SIDES * sides.into_iter().fold(0.0, f64::max);
        let push_radius = PUSH_SUPPORT * tiling.group.region_area().sqrt();
        let motions = tiling.motions_within(3.0 * tiling.reach + corner_radius.max(push_radius))?;

        let corners = [a, b, c].map(|corner| (corner, tiling.place_of(corner).to_vec2()));
        let mut random = Random::new(seed, STREAM);
        let mut pushes = Vec::new();
        for _ in 0..PUSHING_SITES {
            let (sine, cosine) = libm::sincos(TAU * random.unit());
            let push = Vec2::new(cosine, sine) * PUSH * tiling.region_area().sqrt();
            pushes.push((tiling.random_point(&mut random), push));
        }
        Ok(Self {
            tiling,
            corners: SiteImages::new(&corners, corner_radius, &motions, tiling),
            pushes: SiteImages::new(&pushes, push_radius, &motions, tiling),
        })
    }

    /// Maps a place of the region's chart on the page.
    pub fn at(&self, place: Point) -> Point {
        let point = self.tiling.point_at(place);
        let (sum, weight) = self.corners.sum_at(point, self.tiling);
        let (push, _) = self.pushes.sum_at(point, self.tiling);
        (sum / weight.max(f64::MIN_POSITIVE) + push).to_point()
    }
}
