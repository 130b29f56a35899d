//! What a pattern may need to know of the piece that it goes on.

use kurbo::Rect;

/// The facts about the finished piece that the frame alone does not tell.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Surface {
    pub kind: SurfaceKind,
    /// Whether it is a textile's tile without a wallpaper group, so that only the repeat makes copies.
    pub is_plain_repeat: bool,
    /// The warp enlarges by at least this factor, which it has at a cone's narrower rim.
    pub least_scale: f64,
    /// This is the finest gap that a decal holds, and 0 on anything else.
    pub min_gap: f64,
    /// This is the edge of a ceramic tile, or the one that a laser would cut in the page's margin.
    pub page_edge: Option<Rect>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SurfaceKind {
    Flat,
    /// A textile's tile, whose opposite edges meet.
    Tile,
    /// A mug's or a cup's band, whose ends lie apart on the page.
    Band,
    /// A band whose ends meet on the page.
    Ring,
}

impl Surface {
    pub fn flat(page_edge: Option<Rect>) -> Self {
        Self {
            kind: SurfaceKind::Flat,
            is_plain_repeat: false,
            least_scale: 1.0,
            min_gap: 0.0,
            page_edge,
        }
    }

    pub fn is_band(self) -> bool {
        matches!(self.kind, SurfaceKind::Band | SurfaceKind::Ring)
    }
}
