//! A recipe's `[ceramic]`: a decal's shape, its bleed, and what is too fine to print.

use std::f64::consts::PI;

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{EdgeBehaviour, Layout, Warp};
use crate::drawing::{DecalFacts, Drawing, Ink, Length, Mark, Page, Primitive};
use crate::error::{Error, Result};
use crate::geometry::{ClipArea, FillRule, ProximityIndex, Shape, Stencil};
use crate::key_types::in_range;
use crate::monitor::Monitor;
use crate::symmetry::Tiling;
use crate::text::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Form {
    Tile,
    #[serde(alias = "plate")]
    Disc,
    #[serde(alias = "rim")]
    Ring,
    Mug,
    Cup,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct CeramicSettings {
    /// What the decal goes on.
    shape: Form,
    /// A ring's inner diameter.
    hole: Option<Length>,
    /// A cup's upper diameter.
    top: Option<Length>,
    /// A cup's lower diameter.
    bottom: Option<Length>,
    /// A cup's upright height.
    height: Option<Length>,
    /// How many times the pattern goes around a ring, mug or cup.
    repeats: Option<usize>,
    /// How far the pattern runs past the edge.
    bleed: Length,
    /// Prints a mirror image, as some papers need.
    mirror: bool,
    /// The finest line that the decal holds.
    min_line: Length,
    /// The finest gap that the decal holds.
    min_gap: Length,
}

impl Default for CeramicSettings {
    fn default() -> Self {
        let (bleed, min_line, min_gap) = (Length(0.0), Length(0.15), Length(0.4));
        Self {
            shape: Form::Tile,
            hole: None,
            top: None,
            bottom: None,
            height: None,
            repeats: None,
            bleed,
            mirror: false,
            min_line,
            min_gap,
        }
    }
}

impl CeramicSettings {
    pub(super) fn arrange(
        &self,
        layout: &mut Layout,
        margin: f64,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        in_range("bleed", self.bleed, Length(0.0)..=Length(margin))
            .map_err(|it| it.with_help("the bleed lies in the margin; widen that"))?;
        [("min_line", self.min_line), ("min_gap", self.min_gap)]
            .into_iter()
            .try_for_each(|(key, it)| in_range(key, it, Length(0.0)..=Length(10.0)))?;
        self.repeats
            .map_or(Ok(()), |repeats| in_range("repeats", repeats, 1..=1000))?;
        let (trim, bleed) = (layout.frame, self.bleed.0);
        let diameter = trim.size().min_side();
        layout.flipped = self.mirror;
        let [top, bottom, slant] = match self.shape {
            Form::Tile => {
                (layout.frame, layout.outline) = (trim.inset(bleed), Some(Shape::rectangle(trim)));
                return Ok(());
            }
            Form::Disc => {
                layout.frame =
                    Rect::from_center_size(trim.center(), (diameter, diameter)).inset(bleed);
                let [outline, disc] = [diameter, layout.frame.width()]
                    .map(|it| Some(Shape::disc(trim.center(), it / 2.0)));
                (layout.outline, layout.disc) = (outline, disc);
                return Ok(());
            }
            Form::Mug => {
                (layout.frame, layout.outline) = (
                    Rect::new(0.0, trim.y0 - bleed, layout.page.width(), trim.y1 + bleed),
                    None,
                );
                self.go_around(layout, edge_behaviour, monitor);
                return Ok(());
            }
            Form::Ring => {
                let hole = self.hole.unwrap_or(Length(0.65 * diameter));
                in_range(
                    "hole",
                    hole,
                    Length(diameter / 20.0 + 2.0 * bleed)..=Length(diameter - 1.0),
                )?;
                [PI * diameter, PI * hole.0, (diameter - hole.0) / 2.0]
            }
            Form::Cup => {
                let [top, bottom, height] = [
                    ("top", self.top),
                    ("bottom", self.bottom),
                    ("height", self.height),
                ]
                .map(|(key, length)| {
                    let missing = || {
                        Error::input(format!("a cup needs `{key}`"))
                            .with_help("give its `top` and `bottom` diameters and its `height`")
                    };
                    length.ok_or_else(missing).and_then(|it| {
                        in_range(key, it, Length(5.0 + 2.0 * bleed)..=Length(3000.0)).map(|()| it.0)
                    })
                });
                let (top, bottom, height) = (top?, bottom?, height?);
                [
                    PI * top,
                    PI * bottom,
                    (height * height + (top - bottom) * (top - bottom) / 4.0).sqrt(),
                ]
            }
        };
        let (mut warp, band) = Warp::onto_cone(top, bottom, slant);
        let bent = |warp: &Warp| {
            let mut mark = Mark::new(Primitive::Shape(Shape::rectangle(band)), Ink::Tone(0.0));
            warp.bend(&mut mark);
            mark.primitive
        };
        let bounds = bent(&warp).bounds().unwrap_or(band);
        if self.shape == Form::Cup {
            layout.page = Page::new(
                (bounds.width() + 2.0 * margin).ceil(),
                (bounds.height() + 2.0 * margin).ceil(),
            )?;
        }
        warp.shift = layout.page.rect().center() - bounds.center();
        layout.outline = Some(match bent(&warp) {
            Primitive::Shape(sector) if self.shape == Form::Cup => sector,
            _ => Shape {
                rings: [top, bottom]
                    .into_iter()
                    .flat_map(|it| Shape::disc(trim.center(), it / 2.0 / PI).rings)
                    .collect(),
                rule: FillRule::EvenOdd,
            },
        });
        layout.frame = Rect {
            y0: band.y0 - bleed * band.width() / top,
            y1: band.y1 + bleed * band.width() / bottom,
            ..band
        };
        layout.warp = Some(warp);
        self.go_around(layout, edge_behaviour, monitor);
        Ok(())
    }

    /// Makes the frame's two ends meet, after a whole number of repeats.
    fn go_around(&self, layout: &mut Layout, edge_behaviour: EdgeBehaviour, monitor: &Monitor<'_>) {
        let frame = layout.frame;
        let repeats = |period: f64| {
            self.repeats
                .map_or((frame.width() / period).round().max(1.0), |repeats| {
                    repeats as f64
                })
        };
        let cell = |period: f64| {
            Rect::from_center_size(
                frame.center(),
                (frame.width() / repeats(period), frame.height()),
            )
        };
        layout.tiling = Some(match (&layout.tiling, edge_behaviour) {
            (Some(tiling), _) => {
                let period = tiling.brick.width();
                if (cell(period).width() - period).abs() > 1e-6 {
                    monitor.warn(format!(
                        "the cell is scaled to {}, so that {} go around",
                        Length(cell(period).width()),
                        repeats(period)
                    ));
                }
                tiling.placed(cell(period).width() / period, frame.center())
            }
            (None, EdgeBehaviour::Seamless) => Tiling::wrapping(cell(frame.width())),
            (None, EdgeBehaviour::Contained) => Tiling::wrapping(cell(frame.height())),
            (None, EdgeBehaviour::Cropped) => Tiling::mirrored(cell(2.0 * frame.height()), false),
        });
    }

    /// Warns of lines and gaps that a decal cannot hold, and marks them for the proof.
    pub fn inspect(&self, drawing: &mut Drawing, monitor: &Monitor<'_>) {
        let (mut lines, mut gaps) = (Vec::new(), Vec::new());
        for layer in &drawing.layers {
            if layer.pen.width < self.min_line.0 && !layer.paths.is_empty() {
                monitor.warn(format!(
                    "the lines of `{}` are finer than the {} that a decal holds",
                    layer.label(),
                    self.min_line
                ));
            }
            let rings = layer.fills.iter().flat_map(|shape| &shape.rings);
            let (near, ink) = (
                ProximityIndex::new(rings.clone()),
                Stencil::from(&Shape {
                    rings: rings.cloned().collect(),
                    rule: FillRule::EvenOdd,
                }),
            );
            lines.extend(near.narrows(self.min_line.0, |p| ink.contains(p)));
            gaps.extend(near.narrows(self.min_gap.0, |p| !ink.contains(p)));
            gaps.extend(
                ProximityIndex::new(layer.paths.iter())
                    .narrows(self.min_gap.0 + layer.pen.width, |_| self.min_gap.0 > 0.0),
            );
        }
        for (found, what, least) in [
            (&lines, "a line", self.min_line),
            (&gaps, "a gap", self.min_gap),
        ] {
            if !found.is_empty() {
                monitor.warn(format!(
                    "{} along {what} finer than {least}; a PNG proof marks them",
                    counted(found.len(), "edge")
                ));
            }
        }
        drawing.report.facts.ceramic = Some(DecalFacts {
            thin_lines: lines.len(),
            narrow_gaps: gaps.len(),
        });
        drawing.report.flaws.extend(lines.into_iter().chain(gaps));
    }
}
