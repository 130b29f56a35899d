//! From numbered shades to the bytes of pixels. Samples are averaged in linear light, which keeps thin lines as bright
//! as they are.

use std::sync::LazyLock;

use rayon::prelude::*;

/// How a pixel is stored.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PixelFormat {
    pub sixteen: bool,
    pub alpha: bool,
}

/// Linear red, green and blue, each already times the alpha that follows them.
pub(crate) type Light = [f32; 4];

pub(crate) fn opaque([r, g, b]: [f32; 3]) -> Light {
    [r, g, b, 1.0]
}

/// sRGB at even steps of light.
static ENCODED: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let encode = |light: f32| {
        if light <= 0.003_130_8 {
            12.92 * light
        } else {
            1.055 * libm::powf(light, 1.0 / 2.4) - 0.055
        }
    };
    (0..=STEPS + 1)
        .map(|i| encode(i as f32 / STEPS as f32))
        .collect()
});
const STEPS: usize = 4096;

impl PixelFormat {
    pub fn bytes(self) -> usize {
        (3 + usize::from(self.alpha)) << usize::from(self.sixteen)
    }

    /// From sRGB and alpha in 0..=1. The first [`Self::bytes`] count.
    pub fn stored(self, channels: [f32; 4]) -> [u8; 8] {
        let mut bytes = [0; 8];
        for (i, channel) in channels.into_iter().enumerate() {
            match self.sixteen {
                true => bytes[2 * i..][..2]
                    .copy_from_slice(&((channel * 65_535.0 + 0.5) as u16).to_be_bytes()),
                false => bytes[i] = (channel * 255.0 + 0.5) as u8,
            }
        }
        bytes
    }

    fn encoded(self, [r, g, b, alpha]: Light, table: &[f32]) -> [u8; 8] {
        let [r, g, b] = [r, g, b].map(|light| {
            let along = (light / alpha.max(1e-9)).clamp(0.0, 1.0) * STEPS as f32;
            let (i, share) = (along as usize, along - (along as usize) as f32);
            table[i] + (table[i + 1] - table[i]) * share
        });
        self.stored([r, g, b, alpha])
    }
}

pub(crate) struct Palette(pub Vec<Light>);

impl Palette {
    /// Whole rows of shades, `n` by `n` to a pixel.
    pub fn pixels(&self, shades: &[u16], width: usize, n: usize, depth: PixelFormat) -> Vec<u8> {
        let (size, table) = (depth.bytes(), &ENCODED[..]);
        let stored: Vec<[u8; 8]> = if n == 1 {
            self.0
                .iter()
                .map(|&light| depth.encoded(light, table))
                .collect()
        } else {
            Vec::new()
        };
        let mut bytes = vec![0; shades.len() / (n * n) * size];
        bytes
            .par_chunks_mut(width * size)
            .zip(shades.par_chunks(width * n * n))
            .for_each(|(row, shades)| {
                if n == 1 && size == 3 {
                    let pixels = row.as_chunks_mut::<3>().0.iter_mut().zip(shades);
                    return pixels.for_each(|(pixel, &shade)| {
                        pixel.copy_from_slice(&stored[usize::from(shade)][..3])
                    });
                }
                let mut sums = vec![[0f32; 4]; width];
                for line in shades.chunks(width * n) {
                    for (sum, samples) in sums.iter_mut().zip(line.chunks_exact(n)) {
                        samples.iter().for_each(|&shade| {
                            (0..4).for_each(|i| sum[i] += self.0[usize::from(shade)][i])
                        });
                    }
                }
                for (pixel, sum) in row.chunks_exact_mut(size).zip(sums) {
                    pixel.copy_from_slice(
                        &depth.encoded(sum.map(|part| part / (n * n) as f32), table)[..size],
                    );
                }
            });
        bytes
    }
}
