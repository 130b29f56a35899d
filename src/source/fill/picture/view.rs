//! A picture as it lies on the page.

use kurbo::{Point, Rect};

use crate::geometry::{ClipArea, Stencil};
use crate::picture::{MeanColour, Picture, PictureTables};
use crate::source::fill::motif::Motif;
use crate::source::fill::packer::MotifPlacement;
use crate::source::fill::region::FillRegion;

/// A motif of area 1 is sampled on a grid with this spacing, which gives about 25 points.
const SAMPLE_SPACING: f64 = 0.2;
/// The grid over a very thin motif has at most this many points along a side.
const MAX_SAMPLES_ACROSS: f64 = 100.0;

/// The picture covers the region's bounds or, on a plane that repeats, one cell.
pub(super) struct PictureView<'a> {
    region: &'a FillRegion<'a>,
    tables: PictureTables,
    middle_pixel: Point,
    pixels_per_mm: f64,
}

/// Returns points that are spread evenly over a motif of area 1.
pub(super) fn points_within(motif: &Motif) -> Vec<Point> {
    let stencil = Stencil::from(&motif.silhouette);
    let reach = motif.collider.outer_radius;
    let spacing = SAMPLE_SPACING.max(2.0 * reach / MAX_SAMPLES_ACROSS);
    let steps = (reach / spacing) as i32;
    let mut points = Vec::new();
    for row in -steps..=steps {
        for column in -steps..=steps {
            let point = Point::new(f64::from(column) * spacing, f64::from(row) * spacing);
            if point == Point::ZERO || stencil.contains(point) {
                points.push(point);
            }
        }
    }
    points
}

/// Returns the copy of a point that lies in the region's domain, on a plane that repeats.
pub(super) fn into_domain(point: Point, region: &FillRegion<'_>) -> Point {
    match &region.tiling {
        Some(tiling) if !region.domain.contains(point) => {
            let mut images = tiling.images(&tiling.operations, point, region.domain);
            images.next().map_or(point, |image| image * point)
        }
        _ => point,
    }
}

impl<'a> PictureView<'a> {
    pub fn new(picture: &Picture, region: &'a FillRegion<'a>) -> Self {
        let width = picture.width as f64;
        let height = picture.height as f64;
        let covered = region.picture_bounds();
        Self {
            region,
            tables: PictureTables::new(picture),
            middle_pixel: Point::new(width / 2.0, height / 2.0),
            pixels_per_mm: (width / covered.width()).min(height / covered.height()),
        }
    }

    fn window(&self, centre: Point, side: f64) -> Rect {
        let offset = into_domain(centre, self.region) - self.region.picture_bounds().center();
        let side = side * self.pixels_per_mm;
        Rect::from_center_size(
            self.middle_pixel + offset * self.pixels_per_mm,
            (side, side),
        )
    }

    /// Returns how much the picture varies in a square, in Oklab.
    pub fn deviation(&self, centre: Point, side: f64) -> f64 {
        self.tables.deviation(self.window(centre, side))
    }

    pub fn colour_in_square(&self, centre: Point, side: f64) -> MeanColour {
        self.tables.mean([self.window(centre, side)].into_iter())
    }

    /// Returns the mean colour under a motif, given the points within it.
    pub fn colour_under(&self, placement: &MotifPlacement, points: &[Point]) -> MeanColour {
        let side = SAMPLE_SPACING * placement.area.sqrt();
        let window = |&point: &Point| self.window(placement.to_page * point, side);
        self.tables.mean(points.iter().map(window))
    }
}
