//! Changes a file's colours before any are mixed, so that a shadow darkens the new colour.

use std::sync::Arc;

use super::ImportedSvg;
use super::gradient_steps::mean_colour;
use crate::drawing::{MarkColouring, MarkGeometry, Recolouring, SteppedGradient, SvgPaint};

impl ImportedSvg {
    pub fn recolour(&mut self, recolouring: &Recolouring) {
        if recolouring.is_empty() {
            return;
        }
        // Marks that follow each other often share a paint, and go on sharing it.
        let mut last: Option<(Arc<SvgPaint>, Arc<SvgPaint>)> = None;
        for mark in &mut self.artwork.marks {
            if let MarkGeometry::Painting(placed) = &mut mark.geometry {
                placed.recolour(recolouring);
            } else if let MarkColouring::Paint(paint) = &mut mark.ink {
                last.take_if(|(old, _)| !Arc::ptr_eq(old, paint));
                let (_, new) = last.get_or_insert_with(|| {
                    (paint.clone(), Arc::new(recoloured(paint, recolouring)))
                });
                *paint = new.clone();
            }
        }
    }
}

fn recoloured(paint: &SvgPaint, recolouring: &Recolouring) -> SvgPaint {
    let mut paint = paint.clone();
    let Some(gradient) = &mut paint.opacity.gradient else {
        paint.colour = recolouring.apply(paint.colour);
        return paint;
    };
    let mut changed = SteppedGradient::clone(gradient);
    for stop in &mut changed.stops {
        stop.colour = recolouring.apply(stop.colour);
    }
    changed.cut_into_steps();
    paint.colour = mean_colour(&changed.stops);
    *gradient = Arc::new(changed);
    paint
}
