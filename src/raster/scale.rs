//! From a number to its share of the way along a colour map.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::PreviewSettings;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    /// Above the least value, or not.
    #[serde(alias = "binary")]
    Hit,
    Linear,
    #[serde(alias = "logarithmic")]
    Log,
    /// By rank, so that each colour covers about as much.
    #[serde(alias = "equalise")]
    Equalised,
}

pub(crate) struct Ramp {
    scale: Scale,
    gamma: f64,
    /// A sample of the values, in order.
    sorted: Vec<f32>,
    low: f64,
    high: f64,
}

impl Ramp {
    /// Spans the sample, less the `outliers` share at its top.
    pub fn new(
        settings: &PreviewSettings,
        usual: Scale,
        mut sample: Vec<f32>,
        outliers: f64,
    ) -> Self {
        sample.retain(|value| value.is_finite());
        sample.sort_unstable_by(f32::total_cmp);
        let at = |share: f64| {
            sample
                .get((share * sample.len().saturating_sub(1) as f64) as usize)
                .map_or(0.0, |&it| it.into())
        };
        let (low, high) = (
            at(0.0),
            if at(1.0 - outliers) > at(0.0) {
                at(1.0 - outliers)
            } else {
                at(1.0)
            },
        );
        Self {
            scale: settings.scale.unwrap_or(usual),
            gamma: settings.gamma,
            low,
            high,
            sorted: sample,
        }
    }

    /// For counts, of which the sample holds only those above 0.
    pub fn counting(
        settings: &PreviewSettings,
        usual: Scale,
        sample: Vec<f32>,
        outliers: f64,
    ) -> Self {
        Self {
            low: 0.0,
            ..Self::new(settings, usual, sample, outliers)
        }
    }

    pub fn share(&self, value: f64) -> f64 {
        let (above, span) = (
            (value - self.low).max(0.0),
            (self.high - self.low).max(f64::MIN_POSITIVE),
        );
        let share = match self.scale {
            Scale::Hit => f64::from(above > 0.0),
            Scale::Linear => above / span,
            Scale::Log => libm::log1p(above) / libm::log1p(span),
            Scale::Equalised => {
                let below = self.sorted.partition_point(|&it| f64::from(it) < value);
                (below + self.sorted.partition_point(|&it| f64::from(it) <= value)) as f64
                    / (2 * self.sorted.len().max(1)) as f64
            }
        };
        libm::pow(share.clamp(0.0, 1.0), self.gamma.recip())
    }
}
