//! Summed-area tables (Crow, 1984), which give the mean and the variance of any rectangle of a
//! picture in constant time.

use std::array::from_fn;
use std::sync::LazyLock;

use kurbo::Rect;

use super::pixels::Picture;

/// An edge between opaque and clear counts as this difference in Oklab.
const ALPHA_WEIGHT: f64 = 0.6;

static LINEAR_LIGHT: LazyLock<[f64; 256]> = LazyLock::new(|| {
    from_fn(|byte| {
        let value = byte as f64 / 255.0;
        if value <= 0.04045 {
            value / 12.92
        } else {
            libm::pow((value + 0.055) / 1.055, 2.4)
        }
    })
});

/// Converts sRGB to Ottosson's Oklab. The `color` crate does so with the platform's `powf` and
/// `cbrt`, whose last bits would decide where a motif goes.
pub(crate) fn oklab(colour: [u8; 3]) -> [f64; 3] {
    let linear = &*LINEAR_LIGHT;
    let [red, green, blue] = colour.map(|channel| linear[usize::from(channel)]);
    let long = libm::cbrt(0.412_221_47 * red + 0.536_332_54 * green + 0.051_445_99 * blue);
    let medium = libm::cbrt(0.211_903_5 * red + 0.680_699_55 * green + 0.107_396_96 * blue);
    let short = libm::cbrt(0.088_302_46 * red + 0.281_718_84 * green + 0.629_978_7 * blue);
    [
        0.210_454_26 * long + 0.793_617_79 * medium - 0.004_072_05 * short,
        1.977_998_5 * long - 2.428_592_2 * medium + 0.450_593_71 * short,
        0.025_904_04 * long + 0.782_771_77 * medium - 0.808_675_77 * short,
    ]
}

/// The mean of some pixels, with each channel from 0 to 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MeanColour {
    /// This is in sRGB, and not multiplied by the alpha.
    pub rgb: [f64; 3],
    pub alpha: f64,
}

/// At each corner of the pixels, the sums over all pixels above it and to its left.
struct SummedArea<const N: usize> {
    width: usize,
    height: usize,
    sums: Vec<[f64; N]>,
}

impl<const N: usize> SummedArea<N> {
    fn new(picture: &Picture, values_of: impl Fn([u8; 4]) -> [f64; N]) -> Self {
        let stride = picture.width + 1;
        let mut sums = vec![[0.0; N]; stride * (picture.height + 1)];
        for (row, pixels) in picture.pixels.chunks(picture.width).enumerate() {
            let mut in_row = [0.0; N];
            for (column, &pixel) in pixels.iter().enumerate() {
                let values = values_of(pixel);
                let above = row * stride + column + 1;
                for channel in 0..N {
                    in_row[channel] += values[channel];
                    sums[above + stride][channel] = sums[above][channel] + in_row[channel];
                }
            }
        }
        Self {
            width: picture.width,
            height: picture.height,
            sums,
        }
    }

    /// Averages the pixels that a window touches, or the nearest if it lies outside the picture.
    fn mean(&self, window: Rect) -> [f64; N] {
        let left = (window.x0 as usize).min(self.width - 1);
        let top = (window.y0 as usize).min(self.height - 1);
        let right = (window.x1.ceil() as usize).clamp(left + 1, self.width);
        let bottom = (window.y1.ceil() as usize).clamp(top + 1, self.height);
        let count = ((right - left) * (bottom - top)) as f64;
        let upper = &self.sums[top * (self.width + 1)..];
        let lower = &self.sums[bottom * (self.width + 1)..];
        from_fn(|i| (lower[right][i] - lower[left][i] - upper[right][i] + upper[left][i]) / count)
    }
}

/// Answers questions about windows on a picture, which are given in pixels.
pub(crate) struct PictureTables {
    /// Red, green and blue multiplied by alpha, and alpha.
    colours: SummedArea<4>,
    /// Oklab and alpha, and the sum of their squares.
    looks: SummedArea<5>,
}

impl PictureTables {
    pub fn new(picture: &Picture) -> Self {
        let colours = SummedArea::new(picture, |pixel| {
            let [red, green, blue, alpha] = pixel.map(|channel| f64::from(channel) / 255.0);
            [red * alpha, green * alpha, blue * alpha, alpha]
        });
        let looks = SummedArea::new(picture, |[red, green, blue, alpha]| {
            let alpha = f64::from(alpha) / 255.0;
            let [l, a, b] = oklab([red, green, blue]).map(|value| value * alpha);
            let alpha = ALPHA_WEIGHT * alpha;
            [l, a, b, alpha, l * l + a * a + b * b + alpha * alpha]
        });
        Self { colours, looks }
    }

    /// Returns the mean over several windows, which count alike.
    pub fn mean(&self, windows: impl Iterator<Item = Rect>) -> MeanColour {
        let mut sums = [0.0; 4];
        let mut count = 0.0;
        for window in windows {
            count += 1.0;
            for (sum, value) in sums.iter_mut().zip(self.colours.mean(window)) {
                *sum += value;
            }
        }
        let alpha = sums[3].max(1e-6);
        MeanColour {
            rgb: from_fn(|channel| (sums[channel] / alpha).clamp(0.0, 1.0)),
            alpha: (sums[3] / count).clamp(0.0, 1.0),
        }
    }

    /// Returns the standard deviation in Oklab, in which black and white are 1 apart.
    pub fn deviation(&self, window: Rect) -> f64 {
        let [l, a, b, alpha, squares] = self.looks.mean(window);
        let variance = squares - (l * l + a * a + b * b + alpha * alpha);
        variance.max(0.0).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::Colour;
    use crate::random::Random;

    #[test]
    fn oklab_agrees_with_the_color_crate() {
        let mut random = Random::new(1, 0);
        for _ in 0..200 {
            let colour = from_fn(|_| random.bits() as u8);
            let expected = Colour(colour).oklab().components;
            for (found, expected) in oklab(colour).into_iter().zip(expected) {
                assert!((found - f64::from(expected)).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn half_black_and_half_white_deviate_by_a_half() {
        let tables = PictureTables::new(&Picture {
            width: 2,
            height: 1,
            pixels: vec![[0, 0, 0, 255], [255; 4]],
        });
        assert!((tables.deviation(Rect::new(-5.0, -5.0, 9.0, 9.0)) - 0.5).abs() < 1e-6);
        assert!(tables.deviation(Rect::new(1.2, 0.2, 1.4, 0.4)) < 1e-6);
    }
}
