//! Evens out the light on a photograph of a drawing, so that shaded paper is not taken for ink.
//!
//! The paper's brightness is read in blocks around the picture's border, and a plane is fitted to
//! it. If the plane does not explain the border, the border is not paper, and nothing is changed.

use kurbo::Vec2;

const BLOCKS_ALONG_SIDE: usize = 12;
/// A block agrees with the plane if it is within this share of it.
const AGREEMENT: f64 = 0.1;
const LEAST_AGREEING_SHARE: f64 = 0.8;
/// A border that is darker than this anywhere, of 255, is not paper.
const DARKEST_PAPER: f64 = 50.0;

/// The brightest pixel of a block, and the block's place from −1 to 1.
struct BorderSample {
    place: Vec2,
    brightness: f64,
}

fn from_middle(at: f64, length: usize) -> f64 {
    2.0 * at / length as f64 - 1.0
}

fn border_samples(luma: &[u8], width: usize) -> Vec<BorderSample> {
    let height = luma.len() / width;
    let span = |block: usize, length: usize| {
        block * length / BLOCKS_ALONG_SIDE..(block + 1) * length / BLOCKS_ALONG_SIDE
    };
    let is_outermost = |block: usize| block == 0 || block == BLOCKS_ALONG_SIDE - 1;
    let middle = |block: usize| from_middle(block as f64 + 0.5, BLOCKS_ALONG_SIDE);
    let mut samples = Vec::new();
    for row in 0..BLOCKS_ALONG_SIDE {
        for column in 0..BLOCKS_ALONG_SIDE {
            if is_outermost(row) || is_outermost(column) {
                let pixels =
                    span(row, height).flat_map(|y| &luma[y * width..][span(column, width)]);
                samples.push(BorderSample {
                    place: Vec2::new(middle(column), middle(row)),
                    brightness: pixels.max().map_or(0.0, |&most| f64::from(most)),
                });
            }
        }
    }
    samples
}

/// Scales each pixel's brightness, so that the paper is everywhere as bright as in the middle.
pub(super) fn even_out(luma: &mut [u8], width: usize) {
    let samples = border_samples(luma, width);
    // The samples lie symmetrically, so the least squares of the three terms are independent.
    let mut mean = 0.0;
    let mut moments = Vec2::ZERO;
    let mut squares = 0.0;
    for sample in &samples {
        mean += sample.brightness / samples.len() as f64;
        moments += sample.place * sample.brightness;
        squares += sample.place.x * sample.place.x;
    }
    let slope = moments / squares;
    let paper = |place: Vec2| mean + slope.dot(place);
    let agrees = |it: &&BorderSample| (it.brightness / paper(it.place) - 1.0).abs() < AGREEMENT;
    let agreeing = samples.iter().filter(agrees).count();
    if (agreeing as f64) < LEAST_AGREEING_SHARE * samples.len() as f64
        || mean - slope.x.abs() - slope.y.abs() < DARKEST_PAPER
    {
        return;
    }
    let height = luma.len() / width;
    for (index, pixel) in luma.iter_mut().enumerate() {
        let x = from_middle((index % width) as f64, width);
        let y = from_middle((index / width) as f64, height);
        *pixel = (f64::from(*pixel) * mean / paper(Vec2::new(x, y))).round() as u8;
    }
}
