//! Maps a picture's values to positions from 0 to 1 along a colour map.

use super::settings::{PreviewSettings, Scale};

/// A scale that has been fitted to a sample of a picture's values.
pub(crate) struct FittedScale {
    scale: Scale,
    gamma: f64,
    sorted_sample: Vec<f32>,
    /// The value at position 0.
    low: f64,
    /// The value at position 1.
    high: f64,
}

impl FittedScale {
    /// Fits the scale to the sample. The highest `outlier_share` of it is left off the scale, so
    /// that a few extreme values do not push all others into the first colours.
    pub fn new(
        settings: &PreviewSettings,
        default_scale: Scale,
        mut sample: Vec<f32>,
        outlier_share: f64,
    ) -> Self {
        sample.retain(|value| value.is_finite());
        sample.sort_unstable_by(f32::total_cmp);
        let low = quantile(&sample, 0.0);
        let mut high = quantile(&sample, 1.0 - outlier_share);
        if high <= low {
            // Only the outliers differ from the rest, so they are all that there is to show.
            high = quantile(&sample, 1.0);
        }
        Self {
            scale: settings.scale.unwrap_or(default_scale),
            gamma: settings.gamma,
            sorted_sample: sample,
            low,
            high,
        }
    }

    /// Starts the scale at 0, for a sample of counts from which the zeros were left out.
    pub fn starting_at_zero(self) -> Self {
        Self { low: 0.0, ..self }
    }

    /// Returns the value's position along the colour map, from 0 to 1.
    pub fn normalise(&self, value: f64) -> f64 {
        let excess = (value - self.low).max(0.0);
        let span = (self.high - self.low).max(f64::MIN_POSITIVE);
        let position = match self.scale {
            Scale::Hit => f64::from(excess > 0.0),
            Scale::Linear => excess / span,
            Scale::Log => libm::log1p(excess) / libm::log1p(span),
            Scale::Equalised => self.rank(value),
        };
        libm::pow(position.clamp(0.0, 1.0), self.gamma.recip())
    }

    /// Returns the share of the sample that is below the value. Equal values count as half below.
    fn rank(&self, value: f64) -> f64 {
        let sample = &self.sorted_sample;
        let below = sample.partition_point(|&other| f64::from(other) < value);
        let not_above = sample.partition_point(|&other| f64::from(other) <= value);
        (below + not_above) as f64 / (2 * sample.len().max(1)) as f64
    }
}

/// Returns the value that is `share` of the way through a sorted sample, or 0 if it is empty.
fn quantile(sorted: &[f32], share: f64) -> f64 {
    let index = (share * sorted.len().saturating_sub(1) as f64) as usize;
    sorted.get(index).map_or(0.0, |&value| value.into())
}
