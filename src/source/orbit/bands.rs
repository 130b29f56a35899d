//! Draws an orbit as nested regions, between levels that are evenly spaced in log density.

use kurbo::Point;

use super::density_map::DensityMap;
use super::settings::OrbitSettings;
use crate::drawing::Mark;
use crate::error::{Error, Result};
use crate::geometry::Contours;
use crate::laser::LaceSizes;
use crate::source::SourceContext;
use crate::source::contour_marks::filled_bands;
use crate::style::ShapeMode;

/// With this much blur, in mean distances between points, chance hardly moves a band's edge.
const BLUR_IN_SPACINGS: f64 = 4.0;
/// The blur is at least this many times the detail.
const MIN_BLUR: f64 = 1.3;
/// A laser needs pieces that hold together, so its blur is at least this many millimetres.
const MIN_LASER_BLUR: f64 = 1.5;
/// These shares of the points lie outside the outermost region, and outside the innermost.
const OUTERMOST_SHARE: f64 = 0.004;
const INNERMOST_SHARE: f64 = 0.85;
/// The outermost region needs the density of this many points in one place, or it would be freckled.
const MIN_POINTS: f32 = 5.0;
/// A ring less than this many cells across is a speck, and is left out.
const SPECK_CELLS: f64 = 7.0;

/// The points must be on the page.
pub(super) fn draw(
    points: &[Point],
    settings: &OrbitSettings,
    context: SourceContext<'_>,
) -> Result<Vec<Mark>> {
    let shapes = context.style.shapes();
    let mut min_blur = MIN_BLUR * context.detail;
    if shapes == ShapeMode::Cut {
        let pitch = settings.lace.map_or(0.0, LaceSizes::pitch);
        min_blur = min_blur.max(MIN_LASER_BLUR).max(pitch / 2.0);
    }
    let density = DensityMap::new(points, BLUR_IN_SPACINGS, min_blur);
    let levels = falling_levels(&density, settings.levels());

    // Band 0 is the densest, and the last is the bare paper around the orbit.
    let band_of = |value: f32| levels.partition_point(|&level| level > value) as u16;
    let bands: Vec<u16> = density.values.iter().copied().map(band_of).collect();
    let sample_bands = |queries: &[(Point, u16)]| {
        let values = queries.iter().map(|&(point, _)| density.at(point));
        values.map(band_of).collect()
    };
    let grid = density.grid;
    let speck = SPECK_CELLS * grid.frame.width() / grid.columns as f64;
    let contours = Contours::trace(grid, &bands, levels.len() as u16, speck, &sample_bands);

    let tone_of = |band: usize| {
        let sparseness = band as f32 / (levels.len() - 1).max(1) as f32;
        // Hatching is closest at the tone 0, and should be so where the orbit is densest.
        let tone = if shapes == ShapeMode::Hatch {
            sparseness
        } else {
            1.0 - sparseness
        };
        (band < levels.len()).then_some(tone)
    };
    let marks = filled_bands(&contours, tone_of);
    if marks.is_empty() {
        let error = Error::input("the orbit has too few points to show its density");
        return Err(error.with_help("give it more `steps`").under("draw"));
    }
    Ok(marks)
}

fn falling_levels(density: &DensityMap, count: usize) -> Vec<f32> {
    // Halving keeps the lowest level off any plateau of thin density, where it would wander.
    let lowest =
        (density.quantile(OUTERMOST_SHARE) / 2.0).max(MIN_POINTS * DensityMap::of_one_point());
    let highest = density.quantile(INNERMOST_SHARE).max(lowest);
    let level = |index: usize| {
        let share = index as f32 / (count - 1).max(1) as f32;
        lowest * libm::powf(highest / lowest, share)
    };
    (0..count).rev().map(level).collect()
}
