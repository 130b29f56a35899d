//! What a colour of the picture becomes: an ink, and the share of the paper that it should cover.
//!
//! Ink and bare paper are taken to mix in proportion in sRGB, not in linear light. That leaves a
//! halftone a little light, which the spread of real ink or of a burn makes up for.

use std::array::from_fn;

use super::palette;
use crate::drawing::{Colour, MarkColouring, Pen, squared_distance};
use crate::error::{Error, Result};
use crate::picture::{MeanColour, oklab};
use crate::source::SourceContext;
use crate::source::fill::picture_settings::{PictureEffect, PictureSettings};
use crate::source::fill::settings::{FillSettings, MotifColouring};
use crate::style::ShapeMode;

const LUMA_WEIGHTS: [f64; 3] = [0.299, 0.587, 0.114];

#[derive(Clone, Copy)]
pub(super) struct InkAndCoverage {
    ink: ShadeInk,
    /// This runs from 0, where the paper stays bare, to 1.
    pub share: f64,
}

#[derive(Clone, Copy)]
enum ShadeInk {
    Pen(usize),
    Colour(Colour),
}

/// Where a motif's ink comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InkChoice {
    OnePen,
    NearestPen,
    AnyColour,
}

pub(super) struct InkChooser {
    pub sets_size: bool,
    choice: InkChoice,
    most_colours: usize,
    pens: Vec<Pen>,
    /// These are the pens' colours in Oklab.
    pen_looks: Vec<[f64; 3]>,
    /// This pen shows best on the paper.
    clearest_pen: usize,
    paper: Colour,
    paper_look: [f64; 3],
    /// Whether ink makes the paper lighter.
    lightens: bool,
}

fn to_shares(colour: Colour) -> [f64; 3] {
    colour.0.map(|channel| f64::from(channel) / 255.0)
}

fn to_colour(rgb: [f64; 3]) -> Colour {
    Colour(rgb.map(|channel| (channel * 255.0).round() as u8))
}

fn luma(rgb: [f64; 3]) -> f64 {
    (0..3).map(|i| LUMA_WEIGHTS[i] * rgb[i]).sum()
}

/// Returns where inks can come from if the picture sets colours, or the reason that it cannot.
fn colour_choice(
    settings: &FillSettings,
    context: SourceContext<'_>,
) -> std::result::Result<InkChoice, &'static str> {
    let style = context.style;
    let is_printed = matches!(style.shapes(), ShapeMode::Solid | ShapeMode::Painted);
    if style.shapes() == ShapeMode::Cut {
        Err("a laser has no colours")
    } else if settings.colouring() != MotifColouring::Picture {
        Err("`fill.colouring` chooses the colours")
    } else if is_printed && style.clone().for_file(context.paper()).keeps_colours() {
        Ok(InkChoice::AnyColour)
    } else if style.pens().len() > 1 {
        Ok(InkChoice::NearestPen)
    } else {
        Err("the style has only one pen")
    }
}

impl InkChooser {
    /// A picture sets colours by default, or sizes where there are no colours to set.
    pub fn new(settings: &FillSettings, context: SourceContext<'_>) -> Result<Self> {
        let is_laser = context.style.shapes() == ShapeMode::Cut;
        if is_laser
            && context
                .laser
                .is_some_and(|it| it.is_stack() || it.lace_sizes().is_some())
        {
            let message = "lace and stacks join motifs up, so their sizes cannot show a picture";
            return Err(Error::input(message)
                .with_help("write `laser.cut = \"holes\"`, or \"nothing\" to engrave"));
        }
        let asks_for = |effect| settings.picture.iter().any(|it| it.asks_for(effect));
        let asks_for_size = asks_for(PictureEffect::Size);
        let asks_for_colour = asks_for(PictureEffect::Colour);
        let choice = match colour_choice(settings, context) {
            Ok(choice) if asks_for_colour || !asks_for_size => choice,
            Err(reason) if asks_for_colour && !asks_for_size => {
                let message = format!("the picture cannot set colours, because {reason}");
                return Err(Error::input(message)
                    .with_help("write `sets = [\"size\"]` for a halftone")
                    .under("sets"));
            }
            Err(reason) if asks_for_colour => {
                let warning = format!("`fill.picture` sets only sizes, because {reason}");
                context.monitor.warn(warning);
                InkChoice::OnePen
            }
            _ => InkChoice::OnePen,
        };

        let keys = settings.picture.as_ref();
        if keys.is_some_and(|it| it.colours.is_some()) && choice != InkChoice::AnyColour {
            let warning = "`fill.picture.colours` has no effect, because the style's pens are used";
            context.monitor.warn(warning);
        }

        let pens = context.style.pens();
        let paper = context.paper();
        let paper_luma = luma(to_shares(paper));
        let contrast = |pen: usize| luma(to_shares(pens[pen].colour)) - paper_luma;
        let by_contrast = |a: &usize, b: &usize| contrast(*a).abs().total_cmp(&contrast(*b).abs());
        let clearest_pen = (0..pens.len()).rev().max_by(by_contrast).unwrap_or(0);
        // A laser's pens only name its jobs.
        let lightens = if is_laser || choice == InkChoice::AnyColour {
            paper_luma < 0.5
        } else {
            contrast(clearest_pen) > 0.0
        };
        Ok(Self {
            sets_size: asks_for_size || choice == InkChoice::OnePen,
            choice,
            most_colours: keys.map_or(1, PictureSettings::most_colours),
            pen_looks: pens.iter().map(|pen| oklab(pen.colour.0)).collect(),
            pens,
            clearest_pen,
            paper,
            paper_look: oklab(paper.0),
            lightens,
        })
    }

    pub fn pen_width(&self) -> f64 {
        self.pens[self.clearest_pen].width
    }

    pub fn shade(&self, MeanColour { rgb, alpha }: MeanColour) -> InkAndCoverage {
        let mut shade = match (self.choice, self.sets_size) {
            (InkChoice::OnePen, _) => InkAndCoverage {
                ink: ShadeInk::Pen(self.clearest_pen),
                share: self.tone(rgb),
            },
            (InkChoice::NearestPen, false) => self.nearest_pen(rgb),
            (InkChoice::NearestPen, true) => self.pen_to_mix(rgb),
            (InkChoice::AnyColour, false) => InkAndCoverage {
                ink: ShadeInk::Colour(to_colour(rgb)),
                share: 1.0,
            },
            (InkChoice::AnyColour, true) => self.colour_to_mix(rgb),
        };
        shade.share *= if self.sets_size { alpha } else { alpha.round() };
        shade
    }

    /// Returns the darkness, or on dark paper the lightness.
    fn tone(&self, rgb: [f64; 3]) -> f64 {
        let luma = luma(rgb).clamp(0.0, 1.0);
        if self.lightens { luma } else { 1.0 - luma }
    }

    /// The paper counts as a pen, so what looks most like it is left bare.
    fn nearest_pen(&self, rgb: [f64; 3]) -> InkAndCoverage {
        let look = oklab(to_colour(rgb).0);
        let mut least_distance = squared_distance(look, self.paper_look);
        let mut nearest = InkAndCoverage {
            ink: ShadeInk::Pen(0),
            share: 0.0,
        };
        for (pen, &pen_look) in self.pen_looks.iter().enumerate() {
            let distance = squared_distance(look, pen_look);
            if distance <= least_distance {
                least_distance = distance;
                nearest.ink = ShadeInk::Pen(pen);
                nearest.share = 1.0;
            }
        }
        nearest
    }

    /// Finds the pen that comes nearest to a colour when it is mixed with the paper.
    fn pen_to_mix(&self, rgb: [f64; 3]) -> InkAndCoverage {
        let paper = to_shares(self.paper);
        let mut least_error = f64::MAX;
        let mut best = InkAndCoverage {
            ink: ShadeInk::Pen(0),
            share: 0.0,
        };
        for (index, pen) in self.pens.iter().enumerate() {
            let ink = to_shares(pen.colour);
            let along: f64 = (0..3)
                .map(|i| (rgb[i] - paper[i]) * (ink[i] - paper[i]))
                .sum();
            let share = (along / squared_distance(ink, paper).max(1e-9)).clamp(0.0, 1.0);
            let mixed = from_fn(|i| paper[i] + share * (ink[i] - paper[i]));
            let error = squared_distance(mixed, rgb);
            if error < least_error {
                least_error = error;
                best.ink = ShadeInk::Pen(index);
                best.share = share;
            }
        }
        best
    }

    /// Finds the least share of any ink that gives a colour when it is mixed with the paper.
    fn colour_to_mix(&self, rgb: [f64; 3]) -> InkAndCoverage {
        let paper = to_shares(self.paper);
        let strongest = if self.lightens { 1.0 } else { 0.0 };
        let mut share: f64 = 0.0;
        for (wanted, paper) in rgb.into_iter().zip(paper) {
            if paper != strongest {
                share = share.max((wanted - paper) / (strongest - paper));
            }
        }
        let ink = from_fn(|i| paper[i] + (rgb[i] - paper[i]) / share.max(1e-9));
        InkAndCoverage {
            ink: ShadeInk::Colour(to_colour(ink)),
            share,
        }
    }

    pub fn inks(&self, shades: &[InkAndCoverage]) -> Vec<MarkColouring> {
        let mut inks = Vec::new();
        let mut colours = Vec::new();
        for shade in shades {
            match shade.ink {
                ShadeInk::Pen(pen) => inks.push(MarkColouring::Pen(pen)),
                ShadeInk::Colour(colour) => colours.push(colour),
            }
        }
        // The shades are all pens or all colours, so the order holds.
        inks.extend(
            palette::reduce(&colours, self.most_colours)
                .into_iter()
                .map(MarkColouring::opaque),
        );
        inks
    }
}
