//! Where motifs may go: within an outline, or anywhere on a plane that repeats.

use kurbo::{Point, Rect};

use super::collider::Collider;
use super::motif::read_silhouette;
use super::settings::{FillSettings, NamedRegion};
use crate::drawing::fit_transform;
use crate::error::{Result, UnderKey};
use crate::geometry::{Shape, distance};
use crate::key_types::NameOrValue;
use crate::source::SourceContext;
use crate::symmetry::{OverlapRule, OverlapRules, Tiling};

/// The collider strays from the region's outline by at most this many millimetres.
const FLATTENING_TOLERANCE: f64 = 2e-3;

pub(super) struct FillRegion {
    /// This bounds the motifs or, on a plane that repeats, the part of them that shows.
    pub outline: Shape,
    /// The motifs would fill this area in the limit. A tiling counts one fundamental region.
    pub area: f64,
    /// Anchors are drawn from this rectangle.
    pub domain: Rect,
    /// This is about the radius of the largest disc that fits.
    pub inradius: f64,
    /// A plane that repeats has no outside.
    pub outside: Option<OutsideObstacle>,
    pub tiling: Option<Tiling>,
    pub on_mirror: OverlapRule,
    pub on_centre: OverlapRule,
}

/// Everything beyond the outline, as one obstacle.
pub(super) struct OutsideObstacle {
    pub collider: Collider,
    /// The collider's origin lies here on the page.
    pub anchor: Point,
}

fn outline(settings: &FillSettings, context: SourceContext<'_>) -> Result<Shape> {
    let frame = context.frame;
    Ok(match &settings.region {
        NameOrValue::Named(NamedRegion::Page) => match context.window {
            Some(window) => window.clone(),
            None => Shape::rectangle(frame),
        },
        NameOrValue::Named(NamedRegion::Circle) => {
            Shape::disc(frame.center(), frame.size().min_side() / 2.0)
        }
        NameOrValue::Given(source) => {
            let mut shape = read_silhouette(source, context.monitor)
                .under("region")?
                .silhouette;
            shape.transform(fit_transform(shape.bounds().unwrap_or(frame), frame));
            shape
        }
    })
}

fn perimeter(corners: &[Point]) -> f64 {
    let next_corners = corners.iter().cycle().skip(1);
    corners
        .iter()
        .zip(next_corners)
        .map(|(&a, &b)| distance(a, b))
        .sum()
}

impl FillRegion {
    pub fn new(settings: &FillSettings, context: SourceContext<'_>) -> Result<Self> {
        let outline = outline(settings, context)?;
        let OverlapRules {
            on_mirror,
            on_centre,
        } = context
            .wallpaper
            .map(|(_, rules)| rules)
            .unwrap_or_default();
        let tiling = match context.wallpaper {
            Some((tiling, _)) => Some(tiling.clone()),
            None if settings.wrap => Some(Tiling::wrapping(context.frame.inset(-context.bleed))),
            None => None,
        };

        if let Some(tiling) = tiling {
            return Ok(Self {
                outline,
                area: tiling.region_area(),
                domain: tiling.brick,
                // This formula is exact for a polygon whose sides all touch one circle.
                inradius: 2.0 * tiling.region_area() / perimeter(&tiling.region),
                outside: None,
                tiling: Some(tiling),
                on_mirror,
                on_centre,
            });
        }
        let (collider, anchor) = Collider::new(&outline.rings, FLATTENING_TOLERANCE);
        Ok(Self {
            area: outline.area(),
            domain: outline.bounds().unwrap_or(context.frame),
            outline,
            inradius: collider.inner_radius(),
            outside: Some(OutsideObstacle {
                collider: collider.inside_out(),
                anchor,
            }),
            tiling: None,
            on_mirror,
            on_centre,
        })
    }
}
