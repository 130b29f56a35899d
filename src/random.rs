//! Random numbers that a seed repeats in every release.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

/// PCG with our own conversions, because `rand` does not promise to keep its distributions between
/// versions.
#[derive(Debug, Clone)]
pub(crate) struct Random(Pcg64);

impl Random {
    /// Each `stream` of a seed is an independent sequence.
    pub fn new(seed: u64, stream: u64) -> Self {
        // PCG's streams are alike when their states are, so the stream goes into the state too.
        let state = u128::from(mix(seed)) << 64 | u128::from(mix(mix(seed) ^ stream));
        Self(Pcg64::new(state, stream.into()))
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Draws uniformly from `0..count`, to within 2⁻⁶⁴ · count.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// Draws uniformly from [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// Scrambles a number's bits with the finaliser of SplitMix64.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}
