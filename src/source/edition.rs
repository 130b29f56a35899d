//! A piece's place in a numbered edition.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::key_types::{in_range, schema_range};

const SIZE_RANGE: RangeInclusive<usize> = 1..=1_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Edition {
    /// The piece's number, from 1.
    #[schemars(transform = schema_range(SIZE_RANGE))]
    pub n: usize,
    /// How many pieces there are.
    #[schemars(transform = schema_range(SIZE_RANGE))]
    pub of: usize,
}

impl Default for Edition {
    fn default() -> Self {
        Self { n: 1, of: 1 }
    }
}

impl Edition {
    pub fn check(self) -> Result<()> {
        in_range("of", self.of, SIZE_RANGE)?;
        in_range("n", self.n, 1..=self.of)
    }

    /// Numbers the copies in a grid on from those of the sheets before this one.
    pub fn of_copy(self, index: usize, copies: usize) -> Self {
        Self {
            n: (self.n - 1) * copies + index + 1,
            of: self.of * copies,
        }
    }
}
