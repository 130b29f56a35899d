//! Motifs that keep their paint.

use kurbo::{Affine, Point, Shape as _};

use super::motif_file::drop_backdrop;
use super::settings::MotifSettings;
use super::shapes;
use crate::drawing::painting::Effect;
use crate::drawing::{Mark, MarkGeometry, PlacedPainting};
use crate::error::Result;
use crate::geometry::{FillRule, Shape, Stencil};
use crate::import::{self, ReadAs};
use crate::monitor::Monitor;

/// Images whose centroids are closer than this share of their size lie on each other.
const SAME_PLACE: f64 = 1e-6;

/// Reads a motif's paint, without its backdrop and cropped to its page, as its silhouette is.
pub(super) fn read_painting(
    source: &MotifSettings,
    monitor: &Monitor<'_>,
) -> Result<Option<PlacedPainting>> {
    let (svg, name) = if let Some(name) = &source.shape {
        (shapes::built_in(name)?.svg.into(), name.clone())
    } else if let Some(text) = &source.text {
        (import::text_as_svg(text), format!("the text {text:?}"))
    } else {
        let name = source.name.as_deref().unwrap_or("the SVG");
        (source.svg.clone().unwrap_or_default(), name.into())
    };
    let mut file = import::read_as(svg.clone(), &name, ReadAs::Paint, monitor)?;
    let Some(MarkGeometry::Painting(placed)) = file.artwork.marks.pop().map(|mark| mark.geometry)
    else {
        return Ok(None);
    };
    if source.svg.is_none() {
        return Ok(Some(*placed));
    }
    let mut flat = import::read(svg, &name, &Monitor::default())?;
    let mark_count = flat.artwork.marks.len();
    drop_backdrop(&mut flat, source, monitor);
    let mut root = placed.painting.root.clone();
    root.remove_first_paths(&mut (mark_count - flat.artwork.marks.len()));
    let uncropped = flat.artwork.bounds();
    flat.crop(monitor);
    if flat.artwork.bounds() != uncropped {
        let page = file.size.to_rect().to_path(0.0);
        root = root.under(Effect::Clip(page, FillRule::NonZero));
    }
    Ok(PlacedPainting::new(root))
}

/// Paints a motif and its images as one figure with their symmetry. Where images overlap, the one
/// whose centroid is nearest lies on top.
pub(super) fn paint_union(motif: &PlacedPainting, centroid: Point, places: &[Affine]) -> Vec<Mark> {
    let mut below = Vec::new();
    let mut above = Vec::new();
    for &to_page in places {
        let mut image = motif.clone();
        image.transform(to_page);
        let whole = image.visible_area();
        let reach = 4.0 * image.extent().size().max_side();
        let own = to_page * centroid;
        let mut nearest = Some(whole.clone());
        for other in places.iter().map(|&place| place * centroid) {
            if (own - other).hypot2().sqrt() > SAME_PLACE * reach {
                let side = Stencil::from(&nearer_side(own, other, reach));
                nearest = nearest.and_then(|area| side.clip(area));
            }
        }
        let mut rest = Shape {
            rule: FillRule::EvenOdd,
            ..whole
        };
        if let Some(nearest) = nearest {
            rest.rings.extend(nearest.rings.iter().cloned());
            above.push(Mark::from(PlacedPainting {
                window: Some(nearest),
                ..image.clone()
            }));
        }
        image.window = Some(rest);
        below.push(Mark::from(image));
    }
    below.extend(above);
    below
}

/// Returns the points that are nearer to `own` than to `other`, out to `reach` from their middle.
fn nearer_side(own: Point, other: Point, reach: f64) -> Shape {
    let middle = own.midpoint(other);
    let inward = (own - other) * (reach / (own - other).hypot2().sqrt());
    let along = inward.turn_90();
    Shape::polygon(&[
        middle - along,
        middle + along,
        middle + along + inward,
        middle - along + inward,
    ])
}
