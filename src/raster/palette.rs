//! Turns shades, which are indices into a palette, into the bytes of pixels.
//!
//! The samples of a pixel are averaged in linear light and only then encoded as sRGB. Averaging the
//! encoded values would make thin bright lines too dark.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::grid::PixelGrid;

/// Red, green, blue and alpha in linear light, with the colour premultiplied by the alpha.
pub(crate) type LinearRgba = [f32; 4];

pub(crate) const TRANSPARENT: LinearRgba = [0.0; 4];

pub(crate) fn opaque([red, green, blue]: [f32; 3]) -> LinearRgba {
    [red, green, blue, 1.0]
}

const SRGB_TABLE_STEPS: usize = 4096;

/// The sRGB value at even steps of linear light, which saves a power for each channel. It has one
/// entry past 1, so that interpolation needs no special case there.
static SRGB_TABLE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    (0..=SRGB_TABLE_STEPS + 1)
        .map(|step| linear_to_srgb(step as f32 / SRGB_TABLE_STEPS as f32))
        .collect()
});

/// Applies the transfer function of IEC 61966-2-1.
fn linear_to_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 {
        12.92 * light
    } else {
        1.055 * libm::powf(light, 1.0 / 2.4) - 0.055
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum BitDepth {
    Eight,
    Sixteen,
}

/// How a pixel is stored in a PNG.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PixelFormat {
    pub(super) depth: BitDepth,
    pub(super) has_alpha: bool,
}

/// A pixel's bytes, of which only the first [`PixelFormat::bytes_per_pixel`] are used.
type PackedPixel = [u8; 8];

impl PixelFormat {
    pub(super) fn bytes_per_pixel(self) -> usize {
        let channels = if self.has_alpha { 4 } else { 3 };
        match self.depth {
            BitDepth::Eight => channels,
            BitDepth::Sixteen => 2 * channels,
        }
    }

    /// Packs sRGB channels and a straight alpha, each from 0 to 1.
    pub(super) fn pack_srgb(self, channels: [f32; 4]) -> PackedPixel {
        let mut bytes = [0; 8];
        for (i, channel) in channels.into_iter().enumerate() {
            match self.depth {
                BitDepth::Eight => bytes[i] = (channel * 255.0 + 0.5) as u8,
                BitDepth::Sixteen => {
                    let value = (channel * 65_535.0 + 0.5) as u16;
                    bytes[2 * i..][..2].copy_from_slice(&value.to_be_bytes());
                }
            }
        }
        bytes
    }

    fn pack_linear(self, [red, green, blue, alpha]: LinearRgba, srgb_table: &[f32]) -> PackedPixel {
        let encode = |premultiplied: f32| {
            let light = (premultiplied / alpha.max(1e-9)).clamp(0.0, 1.0);
            let scaled = light * SRGB_TABLE_STEPS as f32;
            let step = scaled as usize;
            let fraction = scaled - step as f32;
            srgb_table[step] + (srgb_table[step + 1] - srgb_table[step]) * fraction
        };
        self.pack_srgb([encode(red), encode(green), encode(blue), alpha])
    }
}

/// The colour of each shade.
pub(crate) struct Palette {
    colours: Vec<LinearRgba>,
}

impl Palette {
    pub fn new(colours: Vec<LinearRgba>) -> Self {
        Self { colours }
    }

    /// Makes whole rows of the grid's pixels from `shades`, which has a shade for each sample.
    pub fn pixels(&self, shades: &[u16], grid: &PixelGrid, format: PixelFormat) -> Vec<u8> {
        if grid.supersample == 1 && format.bytes_per_pixel() == 3 {
            self.look_up_rgb8(shades, grid.width, format)
        } else {
            self.average_samples(shades, grid, format)
        }
    }

    /// Serves large pictures quickly. With one sample to a pixel, each shade is encoded only once.
    fn look_up_rgb8(&self, shades: &[u16], width: usize, format: PixelFormat) -> Vec<u8> {
        let packed: Vec<PackedPixel> = self
            .colours
            .iter()
            .map(|&colour| format.pack_linear(colour, &SRGB_TABLE))
            .collect();
        let mut pixels = vec![[0u8; 3]; shades.len()];
        let rows = pixels.par_chunks_mut(width).zip(shades.par_chunks(width));
        rows.for_each(|(row, row_shades)| {
            for (pixel, &shade) in row.iter_mut().zip(row_shades) {
                pixel.copy_from_slice(&packed[usize::from(shade)][..3]);
            }
        });
        pixels.into_flattened()
    }

    fn average_samples(&self, shades: &[u16], grid: &PixelGrid, format: PixelFormat) -> Vec<u8> {
        let srgb_table = &SRGB_TABLE[..];
        let pixel_bytes = format.bytes_per_pixel();
        let samples_per_pixel = grid.supersample.pow(2);
        let mut bytes = vec![0; shades.len() / samples_per_pixel * pixel_bytes];
        let rows = bytes
            .par_chunks_mut(grid.width * pixel_bytes)
            .zip(shades.par_chunks(grid.width * samples_per_pixel));
        rows.for_each(|(row, row_shades)| {
            let sums = self.sum_samples(row_shades, grid);
            for (pixel, sum) in row.chunks_exact_mut(pixel_bytes).zip(sums) {
                let mean = sum.map(|channel| channel / samples_per_pixel as f32);
                pixel.copy_from_slice(&format.pack_linear(mean, srgb_table)[..pixel_bytes]);
            }
        });
        bytes
    }

    /// Adds up the colours of the samples of each pixel in one row.
    fn sum_samples(&self, row_shades: &[u16], grid: &PixelGrid) -> Vec<LinearRgba> {
        let mut sums = vec![TRANSPARENT; grid.width];
        for line in row_shades.chunks(grid.width * grid.supersample) {
            for (sum, samples) in sums.iter_mut().zip(line.chunks_exact(grid.supersample)) {
                for &shade in samples {
                    for (total, channel) in sum.iter_mut().zip(self.colours[usize::from(shade)]) {
                        *total += channel;
                    }
                }
            }
        }
        sums
    }
}
