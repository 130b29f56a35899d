//! Traces the figure in a picture: what is opaque if some of it is clear, and else what is dark.
//!
//! Each pixel has a strength, which is its alpha or its darkness. Otsu's method (1979) parts the
//! strengths into two classes, and the outline is the contour half way between their means, so a
//! soft edge is cut in its middle. Marching squares finds it between the pixels, and curves are
//! fitted to it. Specks are left out, and the smallest pieces too if there are very many. A line
//! that is one pixel wide may be lost, and a corner is rounded by about a pixel.

use std::fmt::Write;

use kurbo::{PathEl, Point, Rect};

use super::lighting;
use super::pixels::Picture;
use crate::drawing::Colour;
use crate::error::{Error, Result};
use crate::geometry::{Contours, Path, SampleGrid, fit_curves};

/// Alpha is traced if at least one pixel in this many is nearly clear.
const CLEAR_PIXELS: usize = 100;
/// Two classes whose mean strengths differ by less than this, of 255, are one tone with noise.
const MIN_CONTRAST: f64 = 12.0;
/// A ring is a speck if it is less than this share of the picture's longer side across.
const SPECK_SHARE: f64 = 0.004;
/// Curves stay within this many pixels of the contour, which smooths the steps of a hard edge.
const TOLERANCE: f64 = 0.6;
/// In a small picture they stay within this share of its longer side.
const MAX_TOLERANCE_SHARE: f64 = 0.003;
/// A scanner's edge is at most this share of the picture's shorter side wide.
const BORDER_SHARE: f64 = 0.02;
const MAX_RINGS: usize = 2000;
const MAX_BYTES: usize = 2 << 20;

/// The strength at each corner of the pixels, which is the mean of those that meet there.
struct FigureStrengthGrid {
    grid: SampleGrid,
    at_nodes: Vec<f64>,
}

impl FigureStrengthGrid {
    fn new(picture: &Picture, of_pixels: &[u8]) -> Self {
        let Picture { width, height, .. } = *picture;
        let mut at_nodes = Vec::with_capacity((width + 1) * (height + 1));
        for row in 0..=height {
            let above = &of_pixels[row.saturating_sub(1) * width..];
            let below = &of_pixels[row.min(height - 1) * width..];
            for column in 0..=width {
                let pair = |pixels: &[u8]| {
                    f64::from(pixels[column.saturating_sub(1)])
                        + f64::from(pixels[column.min(width - 1)])
                };
                at_nodes.push((pair(above) + pair(below)) / 4.0);
            }
        }
        let frame = Rect::new(0.0, 0.0, width as f64, height as f64);
        Self {
            grid: SampleGrid::new(frame, 1.0),
            at_nodes,
        }
    }

    fn at(&self, point: Point) -> f64 {
        let column = (point.x as usize).min(self.grid.columns - 2);
        let row = (point.y as usize).min(self.grid.rows - 2);
        let along_row = |row: usize| {
            let nodes = &self.at_nodes[row * self.grid.columns + column..];
            nodes[0] + (nodes[1] - nodes[0]) * (point.x - column as f64)
        };
        along_row(row) + (along_row(row + 1) - along_row(row)) * (point.y - row as f64)
    }

    /// Returns the rings around all that is stronger than the threshold, the largest first.
    fn rings(&self, threshold: f64) -> Vec<Path> {
        let band = |strength: f64| u16::from(strength < threshold);
        let bands: Vec<u16> = self.at_nodes.iter().map(|&it| band(it)).collect();
        let sampler = |points: &[(Point, u16)]| -> Vec<u16> {
            points.iter().map(|it| band(self.at(it.0))).collect()
        };
        let speck = SPECK_SHARE * self.grid.frame.size().max_side();
        let contours = Contours::trace(self.grid, &bands, 1, speck, &sampler);
        let mut rings = Vec::new();
        for ring in &contours.levels[0] {
            let points = ring.iter().map(|&it| contours.vertices[it as usize]);
            let path = Path::through(points.collect());
            if !is_along_border(&path, self.grid.frame) {
                rings.push((path.signed_area().abs(), path));
            }
        }
        // A hole is smaller than the ring around it, so none outlasts that ring.
        rings.sort_by(|a, b| b.0.total_cmp(&a.0));
        rings.truncate(MAX_RINGS);
        rings.into_iter().map(|(_, path)| path).collect()
    }
}

fn pixel_strengths(picture: &Picture) -> Vec<u8> {
    let pixels = picture.pixels.iter();
    let most_opaque = pixels.clone().map(|pixel| pixel[3]).max().unwrap_or(0);
    let clear = pixels.clone().filter(|pixel| pixel[3] < most_opaque / 4);
    if clear.count() * CLEAR_PIXELS >= picture.pixels.len() {
        return pixels.map(|pixel| pixel[3]).collect();
    }
    let mut on_white = Vec::new();
    for pixel in pixels {
        let [red, green, blue, alpha] = pixel.map(u32::from);
        let luma = (299 * red + 587 * green + 114 * blue) / 1000;
        on_white.push((255 - (255 - luma) * alpha / 255) as u8);
    }
    lighting::even_out(&mut on_white, picture.width);
    on_white.into_iter().map(|luma| 255 - luma).collect()
}

/// Tells whether a ring lies wholly along one side of the picture, as a scanner's dark edge does.
fn is_along_border(ring: &Path, frame: Rect) -> bool {
    let inner = frame.inset(-BORDER_SHARE * frame.size().min_side());
    !inner.overlaps(ring.bounds())
}

/// Returns the strength between the figure and the ground, unless there is only one tone.
fn threshold(strengths: &[u8]) -> Option<f64> {
    let mut counts = [0.0; 256];
    let mut total = 0.0;
    for &strength in strengths {
        counts[usize::from(strength)] += 1.0;
        total += f64::from(strength);
    }
    let mut weak_count = 0.0;
    let mut weak_total = 0.0;
    let mut best_variance = 0.0;
    let mut best = None;
    for (strength, count) in counts.into_iter().enumerate() {
        weak_count += count;
        weak_total += count * strength as f64;
        let strong_count = strengths.len() as f64 - weak_count;
        if weak_count == 0.0 || strong_count == 0.0 {
            continue;
        }
        let weak_mean = weak_total / weak_count;
        let contrast = (total - weak_total) / strong_count - weak_mean;
        let variance = weak_count * strong_count * contrast * contrast;
        if variance > best_variance && contrast >= MIN_CONTRAST {
            best_variance = variance;
            best = Some(weak_mean + contrast / 2.0);
        }
    }
    best
}

fn figure_colour(picture: &Picture, strengths: &[u8], threshold: f64) -> Colour {
    let mut sums = [0u64; 3];
    let mut count = 0;
    for (pixel, &strength) in picture.pixels.iter().zip(strengths) {
        if f64::from(strength) >= threshold {
            count += 1;
            for (sum, &channel) in sums.iter_mut().zip(pixel) {
                *sum += u64::from(channel);
            }
        }
    }
    Colour(sums.map(|sum| (sum / count.max(1)) as u8))
}

fn write_ring(ring: &Path, data: &mut String) {
    for element in ring.to_bezpath() {
        let (command, points) = match element {
            PathEl::MoveTo(to) => ('M', vec![to]),
            PathEl::LineTo(to) => ('L', vec![to]),
            PathEl::QuadTo(handle, to) => ('Q', vec![handle, to]),
            PathEl::CurveTo(first, second, to) => ('C', vec![first, second, to]),
            PathEl::ClosePath => ('Z', Vec::new()),
        };
        data.push(command);
        for point in points {
            // Writing to a string cannot fail.
            let _ = write!(data, "{:.2} {:.2} ", point.x, point.y);
        }
    }
}

/// Returns an SVG of one path, in the figure's mean colour.
pub(super) fn to_svg(picture: &Picture, name: &str) -> Result<String> {
    let nothing = || {
        Error::input(format!("{name} has no figure to trace"))
            .with_help("it needs a dark shape on a light ground, or any shape on a clear one")
    };
    let strengths = pixel_strengths(picture);
    let threshold = threshold(&strengths).ok_or_else(nothing)?;
    let rings = FigureStrengthGrid::new(picture, &strengths).rings(threshold);
    if rings.is_empty() {
        return Err(nothing());
    }
    let longer_side = picture.width.max(picture.height) as f64;
    let tolerance = TOLERANCE.min(MAX_TOLERANCE_SHARE * longer_side);
    let mut data = String::new();
    for ring in &rings {
        write_ring(&fit_curves(ring, tolerance), &mut data);
        if data.len() > MAX_BYTES {
            let limit = MAX_BYTES >> 20;
            let message = format!("the outline of {name} is past the limit of {limit} MiB");
            return Err(Error::input(message)
                .with_help("blur it or scale it down; a photograph belongs in `fill.picture`"));
        }
    }
    // The page is a little larger than the picture, so that no curve is cropped.
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-2 -2 {} {}\">\
         <path fill=\"{}\" fill-rule=\"evenodd\" d=\"{data}\"/></svg>",
        picture.width + 4,
        picture.height + 4,
        figure_colour(picture, &strengths, threshold),
    ))
}
