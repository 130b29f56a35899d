//! A picture in memory, and how a decoded file is reduced and turned upright.

use rayon::prelude::*;

use super::exif::Orientation;
use crate::error::{Error, Result};

/// Pixels in sRGB, row by row from the top. Their colours are not multiplied by their alpha.
pub(crate) struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

/// What a decoder gives: grey or RGB, with or without alpha, at a byte to each channel.
pub(super) struct DecodedPixels {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    pub bytes: Vec<u8>,
}

/// The pixels that are averaged into one. Colours are weighted by their alpha.
#[derive(Clone, Copy, Default)]
struct PixelSum {
    red: u64,
    green: u64,
    blue: u64,
    alpha: u64,
    count: u64,
}

impl PixelSum {
    fn add(&mut self, sample: &[u8]) {
        let (red, green, blue, alpha) = match *sample {
            [red, green, blue] => (red, green, blue, u8::MAX),
            [red, green, blue, alpha] => (red, green, blue, alpha),
            [grey, alpha] => (grey, grey, grey, alpha),
            _ => (sample[0], sample[0], sample[0], u8::MAX),
        };
        let alpha = u64::from(alpha);
        self.red += u64::from(red) * alpha;
        self.green += u64::from(green) * alpha;
        self.blue += u64::from(blue) * alpha;
        self.alpha += alpha;
        self.count += 1;
    }

    fn mean(&self) -> [u8; 4] {
        let ratio = |sum: u64, weight: u64| ((sum + weight / 2) / weight.max(1)) as u8;
        [
            ratio(self.red, self.alpha),
            ratio(self.green, self.alpha),
            ratio(self.blue, self.alpha),
            ratio(self.alpha, self.count),
        ]
    }
}

impl DecodedPixels {
    /// Averages blocks of pixels, of the least size that leaves at most `max_pixels`.
    pub fn reduced(&self, max_pixels: usize) -> Picture {
        let mut block = 1;
        while self.width.div_ceil(block) * self.height.div_ceil(block) > max_pixels {
            block += 1;
        }
        let width = self.width.div_ceil(block);
        let height = self.height.div_ceil(block);
        let row_bytes = self.width * self.channels;
        let reduced_row = |row: usize| {
            let mut sums = vec![PixelSum::default(); width];
            for source_row in row * self.height / height..(row + 1) * self.height / height {
                let samples = &self.bytes[source_row * row_bytes..][..row_bytes];
                for (column, sample) in samples.chunks_exact(self.channels).enumerate() {
                    sums[column * width / self.width].add(sample);
                }
            }
            sums.into_iter().map(|sum| sum.mean())
        };
        let rows = (0..height).into_par_iter();
        Picture {
            width,
            height,
            pixels: rows.flat_map_iter(reduced_row).collect(),
        }
    }
}

impl Picture {
    pub(super) fn oriented(mut self, orientation: Orientation) -> Self {
        if orientation.reverses_rows {
            self.pixels.reverse();
        }
        // Reversing all pixels has reversed the columns too.
        if orientation.reverses_columns != orientation.reverses_rows {
            for row in self.pixels.chunks_mut(self.width) {
                row.reverse();
            }
        }
        if !orientation.transposes {
            return self;
        }
        let mut pixels = Vec::with_capacity(self.pixels.len());
        for column in 0..self.width {
            pixels.extend(self.pixels[column..].iter().step_by(self.width));
        }
        Self {
            width: self.height,
            height: self.width,
            pixels,
        }
    }

    pub(super) fn to_png(&self) -> Result<Vec<u8>> {
        let failed = |cause| Error::system(format!("cannot encode a picture: {cause}"));
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgba);
        let mut writer = encoder.write_header().map_err(failed)?;
        let bytes = self.pixels.as_flattened();
        writer.write_image_data(bytes).map_err(failed)?;
        writer.finish().map_err(failed)?;
        Ok(file)
    }
}
