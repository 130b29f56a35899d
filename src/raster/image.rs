//! The trait that every kind of preview picture implements.

use std::ops::Range;

use super::engine::ComputeEngine;
use super::grid::PixelGrid;
use super::palette::PixelFormat;
use crate::error::Result;
use crate::monitor::Monitor;

/// Says where a strip is computed, and where its progress is reported.
#[derive(Clone, Copy)]
pub(crate) struct StripContext<'a> {
    pub engine: &'a ComputeEngine,
    pub monitor: &'a Monitor<'a>,
}

/// A picture that can compute any strip of its rows on demand.
pub(crate) trait PreviewImage: Send + Sync {
    /// Returns NumPy's name for the type of [`Self::numbers`], or `None` if the picture is not
    /// made by colouring numbers.
    fn numpy_dtype(&self) -> Option<&'static str>;

    /// Computes the numbers of some rows before colouring, one for each pixel, as NPY stores them.
    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>>;

    /// Computes the pixels of some rows, as PNG stores them.
    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        format: PixelFormat,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>>;

    /// Returns about how many pixels the caller should ask for at once.
    fn pixels_per_strip(&self) -> usize;
}

/// Encodes numbers for [`PreviewImage::numbers`]. Collecting arrays and then flattening them lets
/// the bytes reuse the allocation of `values`.
pub(crate) fn little_endian_bytes<T, const N: usize>(
    values: Vec<T>,
    to_le_bytes: impl Fn(T) -> [u8; N],
) -> Vec<u8> {
    let encoded: Vec<[u8; N]> = values.into_iter().map(to_le_bytes).collect();
    encoded.into_flattened()
}
