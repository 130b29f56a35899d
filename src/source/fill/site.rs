//! Where motifs may go: within a region, or anywhere on a plane that repeats.

use kurbo::{Point, Rect};

use super::body::Body;
use super::motif::emblem;
use super::settings::{FillSettings, Plain};
use crate::drawing::fit_transform;
use crate::error::{Result, UnderKey};
use crate::geometry::{Shape, distance};
use crate::key_types::NameOrValue;
use crate::source::SourceContext;
use crate::symmetry::{OverlapRule, OverlapRules, Tiling};

/// How far the polygon that collides strays from the region's edge, in mm.
const TOLERANCE: f64 = 2e-3;

pub(super) struct Site {
    /// The region; on a plane that repeats, the part that shows.
    pub window: Shape,
    /// The area rule's A.
    pub area: f64,
    /// Anchors are drawn from this.
    pub domain: Rect,
    /// About the radius of the largest disc that fits.
    pub clearance: f64,
    /// The region's outside, and where its origin lies.
    pub outside: Option<(Body, Point)>,
    pub tiling: Option<Tiling>,
    pub on_mirror: OverlapRule,
    pub on_centre: OverlapRule,
}

impl Site {
    pub fn new(
        settings: &FillSettings,
        SourceContext {
            frame,
            wallpaper,
            disc,
            monitor,
            ..
        }: SourceContext<'_>,
    ) -> Result<Self> {
        let window = match &settings.region {
            NameOrValue::Named(Plain::Page) => {
                disc.cloned().unwrap_or_else(|| Shape::rectangle(frame))
            }
            NameOrValue::Named(Plain::Circle) => {
                Shape::disc(frame.center(), frame.size().min_side() / 2.0)
            }
            NameOrValue::Given(source) => {
                let mut shape = emblem(source, monitor).under("region")?.silhouette;
                shape.transform(fit_transform(shape.bounds().unwrap_or(frame), frame));
                shape
            }
        };
        let OverlapRules {
            on_mirror,
            on_centre,
        } = wallpaper.map(|(_, rules)| rules).unwrap_or_default();
        let tiling = wallpaper
            .map(|(tiling, _)| tiling.clone())
            .or_else(|| settings.wrap.then(|| Tiling::wrapping(frame)));
        let (area, domain, clearance, outside) = match &tiling {
            Some(tiling @ Tiling { region, .. }) => {
                let perimeter: f64 = region
                    .iter()
                    .zip(region.iter().cycle().skip(1))
                    .map(|(&a, &b)| distance(a, b))
                    .sum();
                (
                    tiling.region_area(),
                    tiling.brick,
                    2.0 * tiling.region_area() / perimeter,
                    None,
                )
            }
            None => {
                let (body, origin) = Body::new(&window.rings, TOLERANCE);
                (
                    window.area(),
                    window.bounds().unwrap_or(frame),
                    body.inner(),
                    Some((body.inside_out(), origin)),
                )
            }
        };
        Ok(Self {
            window,
            area,
            domain,
            clearance,
            outside,
            tiling,
            on_mirror,
            on_centre,
        })
    }
}
