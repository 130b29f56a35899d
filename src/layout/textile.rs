//! One rectangular tile that repeats without a seam when it is laid side by side.

use kurbo::{Size, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{EdgeBehaviour, Layout};
use crate::drawing::{Length, Page};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::symmetry::Tiling;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Repeat {
    Basic,
    HalfDrop,
    HalfBrick,
    Mirror,
}

impl Repeat {
    pub(super) fn arrange(
        self,
        layout: &mut Layout,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        (layout.is_tile, layout.outline) = (true, None);
        let Some(tiling) = &layout.tiling else {
            layout.frame = layout.page.rect();
            let (Size { width, height }, middle) = (layout.frame.size(), layout.frame.center());
            layout.tiling = Some(match self {
                Self::Basic => Tiling::wrapping(layout.frame),
                Self::HalfDrop => Tiling::staggered(
                    Size::new(width / 2.0, height),
                    Vec2::new(0.0, height / 2.0),
                    middle,
                ),
                Self::HalfBrick => Tiling::staggered(
                    Size::new(width, height / 2.0),
                    Vec2::new(width / 2.0, 0.0),
                    middle,
                ),
                Self::Mirror => Tiling::mirrored(layout.frame, true),
            });
            if edge_behaviour == EdgeBehaviour::Cropped && self != Self::Mirror {
                monitor.warn("a field shows a seam unless its `area` is a whole period; `mirror`, or a seamless field, never does");
            }
            return Ok(());
        };
        if matches!(self, Self::HalfDrop | Self::HalfBrick) {
            let error = Error::input(
                "a wallpaper group has a repeat of its own, which cannot be dropped or shifted",
            );
            return Err(error.with_help("use `basic` or `mirror`, or the group cm"));
        }
        let (squared, size) = tiling.squared();
        if squared.basis != tiling.basis {
            let [a, b] = squared.basis;
            let angle = libm::atan2(a.cross(b), a.dot(b)).to_degrees();
            monitor
                .warn(format!("the cell's angle is nudged to {angle:.2}°, the nearest that has a rectangular repeat"));
        }
        let times = if self == Self::Mirror { 2.0 } else { 1.0 };
        layout.page = Page::new(times * size.width, times * size.height)?;
        layout.frame = size.to_rect();
        layout.tiling = Some(squared.placed(1.0, layout.frame.center()));
        layout.mirrors = (self == Self::Mirror)
            .then(|| Tiling::mirrored(layout.page.rect() - size.to_vec2(), true));
        let (width, height) = (Length(layout.page.width()), Length(layout.page.height()));
        monitor.warn(format!(
            "the tile is the group's own repeat, {width} by {height}, in place of the page"
        ));
        Ok(())
    }
}
