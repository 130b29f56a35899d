//! The values of the key `orbit.draw`, which says how the points of an orbit are shown.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum OrbitDraw {
    Lines,
    Curves,
    Dots,
}
