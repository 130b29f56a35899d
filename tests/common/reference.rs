//! Expected values that several test programs share.

/// The mean step count of each recipe in `tests/recipes/field`, at the centres of 300 × 300 pixels.
///
/// The recipes are the figures of Gdawiec (2017). The means come from a separate implementation of
/// that paper's algorithm in NumPy, which shares no code with orbiform.
pub const FIELD_MEANS: [(&str, f64); 26] = [
    ("fig-1a", 4.994),
    ("fig-1b", 6.256),
    ("fig-1c", 12.202),
    ("fig-1d", 2.291),
    ("fig-2a", 3.646),
    ("fig-2b", 8.499),
    ("fig-2c", 6.688),
    ("fig-2d", 2.964),
    ("fig-3a", 10.151),
    ("fig-3b", 5.234),
    ("fig-4a", 9.153),
    ("fig-4b", 2.655),
    ("fig-4c", 4.208),
    ("fig-4d", 11.711),
    ("fig-5a", 2.962),
    ("fig-5b", 4.941),
    ("fig-5c", 7.952),
    ("fig-6a", 3.524),
    ("fig-6b", 4.017),
    ("fig-6c", 6.742),
    ("fig-6d", 10.038),
    ("fig-7a", 4.917),
    ("fig-7b", 8.46),
    ("fig-7c", 4.865),
    ("fig-7d", 4.066),
    ("mandelbrot", 12.438),
];
