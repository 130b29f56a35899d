//! Which pen a tone gets.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::Artwork;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ToneRule {
    /// The range of tones that occur is cut into equal parts.
    #[default]
    Stretch,
    /// Each pen gets about as many segments, dots or shapes.
    Equalise,
    /// The 2011 paper's ⌊(K − 1)t⌋, which all but never reaches the last pen.
    Floor,
}

/// Divides the tones of one artwork between a number of pens.
pub(super) struct ToneScale {
    /// The tones at which the pen changes.
    changes: Vec<f32>,
    low: f32,
    high: f32,
}

impl ToneScale {
    pub fn new(rule: ToneRule, artwork: &Artwork, pens: usize) -> Self {
        let tones = || {
            artwork
                .marks
                .iter()
                .filter(|mark| mark.ink.svg_paint().is_none())
                .flat_map(|mark| mark.ink.tones())
                .copied()
        };
        let mut low = 1f32;
        let mut high = 0f32;
        for tone in tones() {
            low = low.min(tone);
            high = high.max(tone);
        }
        let later_pens = 1..pens;
        let changes = match rule {
            ToneRule::Floor => later_pens
                .map(|pen| pen as f32 / (pens - 1) as f32)
                .collect(),
            _ if low >= high => Vec::new(),
            ToneRule::Stretch => later_pens
                .map(|pen| low + (high - low) * pen as f32 / pens as f32)
                .collect(),
            ToneRule::Equalise => {
                let mut sorted: Vec<f32> = tones().collect();
                sorted.sort_unstable_by(f32::total_cmp);
                later_pens
                    .map(|pen| sorted[pen * sorted.len() / pens].max(low.next_up()))
                    .collect()
            }
        };
        Self { changes, low, high }
    }

    /// Gives a tone's share of the way through the tones that occur.
    pub fn stretched(&self, tone: f32) -> f64 {
        if self.low < self.high {
            f64::from((tone - self.low) / (self.high - self.low))
        } else {
            0.0
        }
    }

    pub fn pen(&self, tone: f32) -> usize {
        self.changes.partition_point(|&change| change <= tone)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::{Mark, MarkColouring, MarkGeometry};

    fn pens(rule: ToneRule, tones: &[f32]) -> Vec<usize> {
        let artwork = Artwork {
            marks: vec![Mark::new(
                MarkGeometry::Dots(Vec::new()),
                MarkColouring::Tones(tones.into()),
            )],
        };
        let scale = ToneScale::new(rule, &artwork, 3);
        tones.iter().map(|&tone| scale.pen(tone)).collect()
    }

    #[test]
    fn each_rule_deals_tones_to_pens() {
        let tones = [0.2, 0.25, 0.3, 0.35, 0.55, 0.8];
        assert_eq!(pens(ToneRule::Stretch, &tones), [0, 0, 0, 0, 1, 2]);
        assert_eq!(pens(ToneRule::Equalise, &tones), [0, 0, 1, 1, 2, 2]);
        assert_eq!(pens(ToneRule::Floor, &tones), [0, 0, 0, 0, 1, 1]);
        assert_eq!(pens(ToneRule::Floor, &[0.999, 1.0]), [1, 2]);
    }

    #[test]
    fn one_tone_alone_takes_the_first_pen() {
        assert_eq!(pens(ToneRule::Stretch, &[0.5, 0.5]), [0, 0]);
    }
}
