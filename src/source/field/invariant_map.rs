//! A smooth map from a sphere or a disc to the plane, which gives all images of a point one value.
//!
//! Any field that is seen through such a map has the group's symmetry, and no cut. Each of a few
//! sites in the fundamental region has a target in the plane. A point goes to the mean of those
//! targets, weighted by its nearness to all the images of each site. Sites at the triangle's corners
//! alone would give every mirror of the triangle, so the sites in its middle and in the middle of its
//! mirror image have targets of their own.

use kurbo::{Point, Vec2};

use crate::error::Result;
use crate::random::Random;
use crate::symmetry::{CurvedTiling, ORIGIN, SurfacePoint, TriangleKind};

/// A site is felt out to this many times the longest side of the triangle.
const SUPPORT_IN_SIDES: f64 = 1.15;
/// A middle site's target lies up to this share of the region's size from the site itself.
const TARGET_SCATTER: f64 = 0.9;
/// No other random choice of a field has this stream.
const STREAM: u64 = 1;

/// One image of a site.
struct SiteImage {
    point: SurfacePoint,
    target: Vec2,
    weight: f64,
}

pub(super) struct InvariantMap<'a> {
    tiling: &'a CurvedTiling,
    images: Vec<SiteImage>,
    /// A site has no weight at this separation or beyond.
    support: f64,
}

impl<'a> InvariantMap<'a> {
    /// The map holds within the distance `border` of the fundamental region.
    pub fn new(tiling: &'a CurvedTiling, border: f64, seed: u64) -> Result<Self> {
        let surface = tiling.surface;
        let [a, b, c] = tiling.triangle();
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| surface.distance(from, to));
        let radius = SUPPORT_IN_SIDES * sides.into_iter().fold(0.0, f64::max);
        let motions = tiling.motions_within(2.0 * tiling.reach + border + radius)?;

        let mut random = Random::new(seed, STREAM);
        let mut sites: Vec<(SurfacePoint, Vec2)> = Vec::new();
        for corner in [a, b, c] {
            sites.push((corner, tiling.place_of(corner).to_vec2()));
        }
        let middle = surface.mean([a, b, c]).unwrap_or(ORIGIN);
        let mut middles = vec![middle];
        if tiling.group.kind != TriangleKind::Mirrors {
            // The kite is symmetric about the upright line through the origin.
            middles.push([-middle[0], middle[1], middle[2]]);
        }
        for site in middles {
            let scatter = Vec2::new(random.unit() - 0.5, random.unit() - 0.5) * 2.0;
            let offset = scatter * TARGET_SCATTER * tiling.region_area().sqrt();
            sites.push((site, tiling.place_of(site).to_vec2() + offset));
        }

        let felt = surface.separation_at(tiling.reach + border + radius);
        let mut images = Vec::new();
        for (site, target) in sites {
            // A site on a centre or a mirror is its own image several times, but counts once.
            let is_fixed = |point| surface.separation(point, site) < 1e-9;
            let sharers = motions
                .iter()
                .filter(|&&motion| is_fixed(motion * site))
                .count();
            for point in motions.iter().map(|&motion| motion * site) {
                if surface.separation(point, ORIGIN) <= felt + 1e-9 {
                    let weight = (sharers as f64).recip();
                    images.push(SiteImage {
                        point,
                        target,
                        weight,
                    });
                }
            }
        }
        Ok(Self {
            tiling,
            images,
            support: surface.separation_at(radius),
        })
    }

    /// Maps a place of the region's chart on the page.
    pub fn at(&self, place: Point) -> Point {
        let point = self.tiling.point_at(place);
        let mut sum = Vec2::ZERO;
        let mut total_weight = 0.0;
        for image in &self.images {
            let nearness = 1.0 - self.tiling.surface.separation(point, image.point) / self.support;
            if nearness > 0.0 {
                let squared = nearness * nearness;
                let weight = image.weight * squared * squared * squared * squared;
                sum += image.target * weight;
                total_weight += weight;
            }
        }
        (sum / total_weight.max(f64::MIN_POSITIVE)).to_point()
    }
}
