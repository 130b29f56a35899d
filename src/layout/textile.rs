//! Lays out a rectangular tile whose copies meet without a seam, for textiles and wallpaper.

use kurbo::{Rect, Size, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{EdgeBehaviour, Layout, SurfaceKind};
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
        layout.is_tile = true;
        layout.surface.kind = SurfaceKind::Tile;
        if layout.is_framed {
            // A frame lies within the page, so it crosses no seam, but it has no copies either.
            if self == Self::Basic {
                return Ok(());
            }
            let error = Error::input("a frame can be part of a basic repeat, but of no other");
            return Err(error.with_help("use `basic`, or remove the frame"));
        }
        layout.outline = None;
        if let Some(tiling) = layout.tiling.take() {
            return self.arrange_wallpaper(layout, &tiling, monitor);
        }
        layout.surface.is_plain_repeat = true;
        layout.frame = layout.page.rect();
        layout.tiling = Some(self.tiling(layout.frame));
        if edge_behaviour == EdgeBehaviour::Cropped && self != Self::Mirror {
            monitor.warn(
                "a field shows a seam unless its `area` is a whole period; `mirror`, or a \
                 seamless field, never does",
            );
        }
        Ok(())
    }

    /// Makes the tiling that has `tile` as its rectangular repeat.
    fn tiling(self, tile: Rect) -> Tiling {
        let Size { width, height } = tile.size();
        match self {
            Self::Basic => Tiling::wrapping(tile),
            Self::HalfDrop => Tiling::staggered(
                Size::new(width / 2.0, height),
                Vec2::new(0.0, height / 2.0),
                tile.center(),
            ),
            Self::HalfBrick => Tiling::staggered(
                Size::new(width, height / 2.0),
                Vec2::new(width / 2.0, 0.0),
                tile.center(),
            ),
            Self::Mirror => Tiling::mirrored_both_ways(tile),
        }
    }

    /// Replaces the page with the wallpaper group's own rectangular repeat.
    fn arrange_wallpaper(
        self,
        layout: &mut Layout,
        wallpaper: &Tiling,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        if matches!(self, Self::HalfDrop | Self::HalfBrick) {
            let error = Error::input(
                "a wallpaper group has a repeat of its own, which cannot be dropped or shifted",
            );
            return Err(error.with_help("use `basic` or `mirror`, or the group cm"));
        }
        let (tiling, size) = wallpaper.with_rectangular_repeat();
        if tiling.basis != wallpaper.basis {
            let [a, b] = tiling.basis;
            let angle = libm::atan2(a.cross(b), a.dot(b)).to_degrees();
            monitor.warn(format!(
                "the cell's angle is nudged to {angle:.2}°, the nearest that has a rectangular \
                 repeat"
            ));
        }
        layout.frame = size.to_rect();
        layout.tiling = Some(tiling.scaled_and_moved(1.0, layout.frame.center()));
        if self == Self::Mirror {
            // The frame is the page's upper left quarter, and mirrors run along its edges.
            layout.page = Page::new(2.0 * size.width, 2.0 * size.height)?;
            let cell = layout.page.rect() - size.to_vec2();
            layout.page_mirrors = Some(Tiling::mirrored_both_ways(cell));
        } else {
            layout.page = Page::new(size.width, size.height)?;
        }
        let width = Length(layout.page.width());
        let height = Length(layout.page.height());
        monitor.warn(format!(
            "the tile is the group's own repeat, {width} by {height}, in place of the page"
        ));
        Ok(())
    }
}
