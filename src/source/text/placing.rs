//! Gives a block of text its size and its place in the frame.

use std::f64::consts::TAU;

use kurbo::{Affine, Point, Rect, Size, Vec2};

use super::ring::MiddleCircle;
use super::settings::TextSettings;
use crate::drawing::{Artwork, Length, Mark, MarkColouring};
use crate::layout::Fit;
use crate::lettering::{Align, CAP_HEIGHT, Lettering};
use crate::source::SourceContext;
use crate::symmetry::Tiling;

/// Text that fits a ring takes this share of its width and of its length, so that it stays clear of
/// the edges and of its own start.
const FITTED_SHARE_OF_RING: Size = Size::new(0.96, 0.7);
/// Text that fits a repeated region takes this share of it, so that it does not touch its images.
const FITTED_SHARE_OF_REGION: f64 = 0.9;
/// Text that shrinks by less than this share has only met rounding.
const ROUNDING: f64 = 1e-6;

/// The measures of a block of text, as it was set.
#[derive(Clone, Copy)]
struct TextBlockMetrics {
    ink: Rect,
    /// The Y halfway between the top of the first line's capitals and the last baseline.
    middle: f64,
}

/// Returns the letters where they are drawn, and warns if they are smaller than was asked.
pub(super) fn place(
    lettering: Lettering,
    ink: &MarkColouring,
    settings: &TextSettings,
    context: SourceContext<'_>,
) -> Artwork {
    let block = TextBlockMetrics {
        ink: lettering.bounds,
        middle: (lettering.last_baseline - CAP_HEIGHT) / 2.0,
    };
    let letters = lettering.letters.into_iter();
    let mut artwork = Artwork {
        marks: letters.map(|it| Mark::new(it, ink.clone())).collect(),
    };
    let asked = settings.height.map(|height| height.0 / CAP_HEIGHT);
    let scale = if let Some((tiling, _)) = context.wallpaper {
        place_in_region(&mut artwork, block, asked, settings.align, tiling)
    } else if let Some(hole) = context.layout.ring_hole() {
        place_around_ring(&mut artwork, block, asked, context.frame, hole)
    } else {
        place_in_frame(&mut artwork, block, asked, settings.align, context)
    };

    if let Some(asked) = asked
        && scale < asked * (1.0 - ROUNDING)
    {
        context.monitor.warn(format!(
            "the text is too large for its frame, so its capitals are shrunk from {} to {}",
            Length(asked * CAP_HEIGHT),
            Length((100.0 * scale * CAP_HEIGHT).floor() / 100.0)
        ));
    }
    artwork
}

impl TextBlockMetrics {
    fn scale_to_fit(self, room: Size) -> f64 {
        let scale = (room.width / self.ink.width()).min(room.height / self.ink.height());
        // Only a block without any extent sets no limit.
        if scale.is_finite() { scale } else { 1.0 }
    }

    /// The capitals are centred from top to bottom, so that captions in frames side by side share a
    /// baseline. The block moves from there only as far as keeps its ink inside.
    fn to_room(self, room: Rect, scale: f64, align: Align) -> Affine {
        let ink = self.ink.scale_from_origin(scale);
        let x = room.x0 - ink.x0 + align.share() * (room.width() - ink.width());
        let centred = room.center().y - scale * self.middle;
        let y = if ink.height() <= room.height() * (1.0 + ROUNDING) {
            centred.max(room.y0 - ink.y0).min(room.y1 - ink.y1)
        } else {
            centred
        };
        Affine::scale(scale).then_translate(Vec2::new(x, y))
    }
}

/// Returns the scale, as the other placings do.
fn place_in_frame(
    artwork: &mut Artwork,
    block: TextBlockMetrics,
    asked: Option<f64>,
    align: Align,
    context: SourceContext<'_>,
) -> f64 {
    let layout = context.layout;
    let frame = context.frame;
    let covers = layout.fit == Fit::Cover;
    let fitting = block.scale_to_fit(frame.size());
    let scale = match asked {
        Some(asked) if covers => asked,
        Some(asked) => asked.min(fitting),
        None => fitting,
    };
    // A frame that is no rectangle has no side to align with.
    let has_sides = layout.figure_has_whole_frame();
    let align = if has_sides { align } else { Align::Centre };
    artwork.transform(block.to_room(frame, scale, align));
    if covers && asked.is_some() {
        return scale;
    }
    let correction = layout.figure_scale(artwork);
    artwork.transform(Affine::scale_about(correction, frame.center()));
    scale * correction
}

fn place_around_ring(
    artwork: &mut Artwork,
    block: TextBlockMetrics,
    asked: Option<f64>,
    frame: Rect,
    hole: f64,
) -> f64 {
    let circle = MiddleCircle {
        centre: frame.center(),
        radius: (frame.width() + hole) / 4.0,
    };
    let band = Size::new(TAU * circle.radius, (frame.width() - hole) / 2.0);
    let share = FITTED_SHARE_OF_RING;
    let room = match asked {
        Some(_) => share.width * band,
        None => Size::new(share.width * band.width, share.height * band.height),
    };
    let scale = block.scale_to_fit(room).min(asked.unwrap_or(f64::MAX));
    let room = Rect::from_center_size(Point::ZERO, room);
    artwork.transform(block.to_room(room, scale, Align::Centre));
    circle.bend(artwork);
    scale
}

/// Keeps the text whole in the region that a symmetry repeats.
fn place_in_region(
    artwork: &mut Artwork,
    block: TextBlockMetrics,
    asked: Option<f64>,
    align: Align,
    tiling: &Tiling,
) -> f64 {
    let room = tiling.room_for(block.ink.size());
    let largest = block.scale_to_fit(room.size());
    let scale = asked
        .unwrap_or(FITTED_SHARE_OF_REGION * largest)
        .min(largest);
    let is_rectangle = tiling.region_area() >= tiling.region_bounds().area() * (1.0 - ROUNDING);
    artwork.transform(if is_rectangle {
        block.to_room(tiling.region_bounds(), scale, align)
    } else {
        block.to_room(room, scale, Align::Centre)
    });
    scale
}
