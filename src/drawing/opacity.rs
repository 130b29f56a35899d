//! How much of what lies behind a mark shows through it. Flat colour mixes its inks from this.

use std::sync::Arc;

use kurbo::{Affine, Point};

use super::Colour;
use super::painting::GradientStop;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Opacity {
    /// That of the fill or the stroke itself, from 0 to 1.
    pub own: f64,
    /// The standard deviation of the blurs around the mark, in millimetres of the file's page.
    pub blur: f64,
    /// The translucent groups around the mark, from the outermost in.
    pub groups: Vec<GroupOpacity>,
    pub gradient: Option<Arc<SteppedGradient>>,
}

/// A group's marks are painted by themselves, and then laid over what is behind as one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GroupOpacity {
    /// Tells the groups of a file apart.
    pub index: usize,
    pub opacity: f64,
}

/// A gradient that is cut into a few steps of even paint.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SteppedGradient {
    /// A linear gradient runs from 0 to 1 along X. A radial one runs from this point to the unit circle.
    pub focus: Option<Point>,
    /// From those coordinates to the file's page. It does not change when the mark is moved.
    pub to_page: Affine,
    pub stops: Vec<GradientStop>,
    /// Whether it repeats, or its steps would cross, so that it is taken as one even paint.
    pub is_even: bool,
    pub steps: Vec<GradientStep>,
    /// Whether it has transparent stops.
    pub fades: bool,
}

/// The stretch of a gradient between two offsets. The first and last have no outer end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GradientStep {
    pub from: f64,
    pub to: f64,
    pub colour: Colour,
    pub opacity: f64,
}

impl Opacity {
    pub const FULL: Self = Self {
        own: 1.0,
        blur: 0.0,
        groups: Vec::new(),
        gradient: None,
    };
}
