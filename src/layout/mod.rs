//! Where a pattern is made, and how it then comes onto the page: as it is, as a textile's tile, or around a vessel.

mod ceramic;
mod textile;
mod warp;

pub(crate) use ceramic::CeramicSettings;
use kurbo::{Affine, Rect};
use rayon::prelude::*;
pub(crate) use textile::Repeat;
use warp::Warp;

use crate::drawing::{Artwork, Page, PageSettings};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::{Shape, Stencil};
use crate::monitor::Monitor;
use crate::symmetry::{OverlapRule, Tiling, WallpaperSettings};

/// What a pattern does at the edge of its frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EdgeBehaviour {
    /// It can go on across the edges of any cell.
    Seamless,
    /// It stands inside.
    Contained,
    /// It is cut off there.
    Cropped,
}

/// The keys that shape a layout.
#[derive(Clone, Copy)]
pub(crate) struct LayoutOptions<'a> {
    pub page: &'a PageSettings,
    pub wallpaper: Option<&'a WallpaperSettings>,
    pub repeat: Option<Repeat>,
    pub ceramic: Option<&'a CeramicSettings>,
}

pub(crate) struct Layout {
    pub page: Page,
    /// Where the pattern is made.
    pub frame: Rect,
    pub tiling: Option<Tiling>,
    /// For motifs on mirrors, and on centres.
    pub rules: [OverlapRule; 2],
    /// The edge of the finished piece, where it has one within the page.
    pub outline: Option<Shape>,
    /// The frame is cut to this.
    pub disc: Option<Shape>,
    /// Whether the page's opposite edges meet.
    pub is_tile: bool,
    /// The frame is mirrored over the page by this.
    mirrors: Option<Tiling>,
    warp: Option<Warp>,
    /// Whether the print is a mirror image.
    flipped: bool,
}

impl Layout {
    pub fn new(
        options: LayoutOptions<'_>,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let (page, frame, margin) = (
            options.page.page(),
            options.page.frame(),
            options.page.margin.0,
        );
        let mut layout = Self {
            page,
            frame,
            tiling: options
                .wallpaper
                .map(|wallpaper| wallpaper.tiling(frame))
                .transpose()
                .under("wallpaper")?,
            rules: options
                .wallpaper
                .map(|it| [it.on_mirror, it.on_centre])
                .unwrap_or_default(),
            outline: (margin > 0.0).then(|| Shape::rectangle(frame.inset(margin / 2.0))),
            disc: None,
            is_tile: false,
            mirrors: None,
            warp: None,
            flipped: false,
        };
        match (options.repeat, options.ceramic) {
            (Some(_), Some(_)) => {
                let error =
                    Error::input("a drawing is a repeating tile or a ceramic decal, but not both");
                return Err(error
                    .with_help("remove `repeat` or `[ceramic]`")
                    .under("repeat"));
            }
            (Some(repeat), None) => repeat
                .arrange(&mut layout, edge_behaviour, monitor)
                .under("repeat")?,
            (None, Some(ceramic)) => ceramic
                .arrange(&mut layout, margin, edge_behaviour, monitor)
                .under("ceramic")?,
            (None, None) => {}
        }
        Ok(layout)
    }

    /// Whether what is made in the frame is what shows.
    pub fn is_flat(&self) -> bool {
        self.mirrors.is_none() && self.warp.is_none() && self.disc.is_none() && !self.flipped
    }

    /// From the frame to the page.
    pub fn finish(&self, mut artwork: Artwork, edge_behaviour: EdgeBehaviour) -> Result<Artwork> {
        if let Some(mirrors) = &self.mirrors {
            artwork = mirrors.repeat(artwork, self.page.rect())?;
        }
        if let Some(disc) = &self.disc {
            if edge_behaviour == EdgeBehaviour::Contained && self.tiling.is_none() {
                let (middle, reach) =
                    (self.frame.center(), artwork.reach_from(self.frame.center()));
                artwork.transform(Affine::scale_about(
                    (self.frame.width() / 2.0 / reach).min(1.0),
                    middle,
                ));
            }
            let stencil = Stencil::from(disc);
            artwork.marks = artwork
                .marks
                .into_par_iter()
                .flat_map_iter(|mark| mark.within(&stencil))
                .collect();
        }
        if let Some(warp) = &self.warp {
            artwork
                .marks
                .par_iter_mut()
                .for_each(|mark| warp.bend(mark));
        }
        if self.flipped {
            artwork.transform(Affine::new([-1.0, 0.0, 0.0, 1.0, self.page.width(), 0.0]));
        }
        Ok(artwork)
    }
}
