//! Makes sure that no layer plots more slowly than it came.
//!
//! Each step judges by what is near, so together they can lose time: a cut may spoil a good order,
//! fewer points make sharper corners, and the shortest tour may end far from home. So each layer is
//! timed before and after. One that got slower is optimised again with more care, and at last gets
//! only what it must have: its visible overlaps are cut out, and it keeps its order.

use kurbo::Point;

use super::clean_up::{CleanUpLevel, CleanUpReport, LayerCleaner};
use super::order::PathOrderer;
use super::{stats, time};
use crate::device::{DeviceSettings, MotionLimits};
use crate::drawing::{Drawing, Layer};
use crate::error::Result;

/// Times that differ by less than this many seconds differ only by rounding.
const ROUNDING: f64 = 1e-6;

/// Where the pen comes from before a layer, and where it goes afterwards.
struct LayerStartAndEnd<'a> {
    from: Point,
    to: Point,
    motion: &'a MotionLimits,
}

impl LayerStartAndEnd<'_> {
    fn seconds(&self, layer: &Layer) -> f64 {
        let end = time::layer_end(layer).unwrap_or(self.from);
        time::layer_seconds(layer, self.from, self.motion)
            + time::travel_seconds(end, self.to, self.motion)
    }
}

/// A layer as one attempt left it.
struct OptimisedLayerAttempt {
    layer: Layer,
    report: CleanUpReport,
}

/// Optimises again the layers that got slower.
pub(super) struct SlowLayerFallback<'a> {
    pub cleaner: &'a LayerCleaner,
    /// This is `None` if the paths are not to be ordered.
    pub orderer: Option<PathOrderer<'a>>,
    pub device: &'a DeviceSettings,
}

impl SlowLayerFallback<'_> {
    /// Compares the drawing's layers with the `originals`, and replaces the slower ones and their
    /// reports.
    pub fn replace_slower_layers(
        &self,
        drawing: &mut Drawing,
        originals: &[Layer],
        reports: &mut [CleanUpReport],
    ) -> Result<()> {
        let home = stats::home(drawing, self.device);
        let mut trip = LayerStartAndEnd {
            from: home,
            to: home,
            motion: &self.device.motion,
        };
        // The pen may go from one layer straight to the next. Each layer is then timed from the new
        // end of the last to the old start of the next, so that no replacement slows the whole.
        let parks_before = stats::parks_before(drawing, self.device);
        for (index, layer) in drawing.layers.iter_mut().enumerate() {
            let next = originals[index + 1..]
                .iter()
                .flat_map(Layer::outlines)
                .next();
            let park_after = parks_before.get(index + 1).copied().flatten();
            trip.from = parks_before[index].unwrap_or(trip.from);
            trip.to = park_after.or(next.map(|path| path.start())).unwrap_or(home);
            let report = &mut reports[index];
            if let Some(attempt) = self.retry_if_slower(layer, report, &originals[index], &trip)? {
                *layer = attempt.layer;
                *report = attempt.report;
            }
            trip.from = time::layer_end(layer).unwrap_or(trip.from);
        }
        Ok(())
    }

    fn retry_if_slower(
        &self,
        layer: &Layer,
        report: &CleanUpReport,
        original: &Layer,
        trip: &LayerStartAndEnd<'_>,
    ) -> Result<Option<OptimisedLayerAttempt>> {
        if layer.paths == original.paths {
            return Ok(None);
        }
        let (seconds, original_seconds) =
            rayon::join(|| trip.seconds(layer), || trip.seconds(original));
        if seconds <= original_seconds + ROUNDING {
            return Ok(None);
        }
        let mut least = self.clean_up(original, CleanUpLevel::Least);
        let least_seconds = trip.seconds(&least.layer);
        let limit = original_seconds.max(least_seconds) + ROUNDING;
        if seconds <= limit {
            return Ok(None);
        }

        let mut careful = self.clean_up(original, CleanUpLevel::KeepingSpeed);
        let unordered = careful.layer.clone();
        self.order(&mut careful.layer)?;
        if trip.seconds(&careful.layer) <= limit {
            return Ok(Some(careful));
        }
        // Only joined strokes can be told to be too short, so the last resort would put them back.
        let has_lost_short_strokes = report.removed.short_strokes > 0;
        if trip.seconds(&unordered) <= limit || has_lost_short_strokes {
            careful.layer = unordered;
            return Ok(Some(careful));
        }

        let mut ordered = least.layer.clone();
        self.order(&mut ordered)?;
        if trip.seconds(&ordered) <= least_seconds {
            least.layer = ordered;
        }
        Ok(Some(least))
    }

    fn clean_up(&self, original: &Layer, extent: CleanUpLevel) -> OptimisedLayerAttempt {
        let mut layer = original.clone();
        let report = self.cleaner.clean_up(&mut layer, extent);
        OptimisedLayerAttempt { layer, report }
    }

    fn order(&self, layer: &mut Layer) -> Result<()> {
        match &self.orderer {
            Some(orderer) => orderer.order_layer(layer),
            None => Ok(()),
        }
    }
}
