//! The values of the key `orbit.draw`, which says how the points of an orbit are shown.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum OrbitDraw {
    Lines,
    Curves,
    Dots,
    Threads,
    Bands,
}

impl OrbitDraw {
    /// Tells whether the points are joined into strands.
    pub fn joins_points(self) -> bool {
        matches!(self, Self::Lines | Self::Curves)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Curves => "curves",
            Self::Dots => "dots",
            Self::Threads => "threads",
            Self::Bands => "bands",
        }
    }
}
