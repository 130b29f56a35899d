//! Decides the frame in which a pattern is made, and then brings the pattern onto the page: as it
//! is, as a textile's tile, or as a decal for a ceramic piece.

mod bent_painting;
mod ceramic;
mod textile;
mod warp;

pub(crate) use ceramic::CeramicSettings;
use kurbo::{Affine, Rect};
use rayon::prelude::*;
pub(crate) use textile::Repeat;
use warp::ConeWarp;

use crate::drawing::{Artwork, Page, PageSettings, Trim};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::{Shape, Stencil};
use crate::monitor::Monitor;
use crate::symmetry::{OverlapRules, Tiling, WallpaperSettings};

/// What a pattern does at the edge of its frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EdgeBehaviour {
    /// The pattern can continue across the edges of any cell.
    Seamless,
    /// The pattern is a figure that stays inside the frame.
    Contained,
    /// The pattern is cut off at the edge.
    Cropped,
}

/// The parts of a recipe that decide its layout.
#[derive(Clone, Copy)]
pub(crate) struct LayoutOptions<'a> {
    pub page: &'a PageSettings,
    pub wallpaper: Option<&'a WallpaperSettings>,
    pub repeat: Option<Repeat>,
    pub ceramic: Option<&'a CeramicSettings>,
}

/// Says where a pattern is made, and how it gets from there onto the page.
pub(crate) struct Layout {
    pub page: Page,
    /// The rectangle in which the pattern is made.
    pub frame: Rect,
    pub tiling: Option<Tiling>,
    pub overlap_rules: OverlapRules,
    /// The edge of the finished piece, where it has one within the page.
    pub outline: Option<Shape>,
    /// The disc to which the pattern is cropped, on a plate.
    pub disc: Option<Shape>,
    /// Whether the page's opposite edges meet.
    pub is_tile: bool,
    /// Where the piece is cut, if it has bleed.
    pub trim: Option<Trim>,
    /// The tiling that mirrors the finished frame over the page.
    page_mirrors: Option<Tiling>,
    warp: Option<ConeWarp>,
    is_mirror_image: bool,
}

impl Layout {
    pub fn new(
        options: LayoutOptions<'_>,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let frame = options.page.frame();
        let margin = options.page.margin.0;
        let tiling = match options.wallpaper {
            Some(wallpaper) => Some(wallpaper.tiling(frame).under("wallpaper")?),
            None => None,
        };
        let mut layout = Self {
            page: options.page.page(),
            frame,
            tiling,
            overlap_rules: options
                .wallpaper
                .map(WallpaperSettings::overlap_rules)
                .unwrap_or_default(),
            outline: (margin > 0.0).then(|| Shape::rectangle(frame.inset(margin / 2.0))),
            disc: None,
            is_tile: false,
            trim: None,
            page_mirrors: None,
            warp: None,
            is_mirror_image: false,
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

    /// Tells whether the pattern comes onto the page exactly as it was made.
    pub fn shows_frame_unchanged(&self) -> bool {
        self.page_mirrors.is_none()
            && self.warp.is_none()
            && self.disc.is_none()
            && !self.is_mirror_image
    }

    /// Returns the area of the page that the pattern may cover.
    pub fn inside_margins(&self) -> Shape {
        match (&self.disc, &self.outline) {
            (Some(disc), _) => disc.clone(),
            (None, Some(outline)) if self.warp.is_some() => outline.clone(),
            _ if self.page_mirrors.is_some() => Shape::rectangle(self.page.rect()),
            _ => Shape::rectangle(self.frame),
        }
    }

    /// Returns the tiling and the motion that takes it onto the page, unless the pattern is bent or
    /// repeated again on its way there.
    pub fn symmetry_on_page(&self) -> Option<(&Tiling, Affine)> {
        let is_rigid = self.page_mirrors.is_none() && self.warp.is_none();
        let tiling = self.tiling.as_ref().filter(|_| is_rigid)?;
        Some((tiling, self.mirror_motion()))
    }

    fn mirror_motion(&self) -> Affine {
        if self.is_mirror_image {
            Affine::new([-1.0, 0.0, 0.0, 1.0, self.page.width(), 0.0])
        } else {
            Affine::IDENTITY
        }
    }

    /// Brings an artwork that was made in the frame onto the page.
    pub fn finish(&self, mut artwork: Artwork, edge_behaviour: EdgeBehaviour) -> Result<Artwork> {
        if let Some(mirrors) = &self.page_mirrors {
            artwork = mirrors.repeat(artwork, self.page.rect())?;
        }
        if let Some(disc) = &self.disc {
            if edge_behaviour == EdgeBehaviour::Contained && self.tiling.is_none() {
                // Shrink the figure to fit the disc, so that none of it is cropped.
                let centre = self.frame.center();
                let radius = self.frame.width() / 2.0;
                let scale = (radius / artwork.reach_from(centre)).min(1.0);
                artwork.transform(Affine::scale_about(scale, centre));
            }
            let stencil = Stencil::from(disc);
            artwork.marks = artwork
                .marks
                .into_par_iter()
                .flat_map_iter(|mark| mark.clipped_to(&stencil))
                .collect();
        }
        if let Some(warp) = &self.warp {
            artwork
                .marks
                .par_iter_mut()
                .for_each(|mark| warp.apply(mark));
        }
        if self.is_mirror_image {
            artwork.transform(self.mirror_motion());
        }
        Ok(artwork)
    }
}
