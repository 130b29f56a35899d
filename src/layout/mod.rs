//! Decides where a pattern is made, and then brings the pattern onto the page: as it is, in a
//! frame, as a textile's tile, or as a decal for a ceramic piece.

mod ceramic;
mod figure_fit;
mod frame;
mod frame_settings;
mod page_length;
mod surface;
mod symmetry;
mod textile;
mod warp;

pub(crate) use ceramic::CeramicSettings;
pub(crate) use frame::Frame;
use frame::FrameKind;
pub(crate) use frame_settings::{Fit, FrameSettings, MAX_FRAMES};
use kurbo::{Affine, Rect};
use rayon::prelude::*;
pub(crate) use surface::{Surface, SurfaceKind};
pub(crate) use textile::Repeat;
use warp::ConeWarp;

use crate::drawing::{Artwork, Page, PageSettings, Trim};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::{Occluders, PolygonSet, Shape, Stencil};
use crate::monitor::Monitor;
use crate::symmetry::{OverlapRules, SymmetryGroup, Tiling, WallpaperSettings};

/// An edge is moved outward to within this many millimetres.
const OFFSET_TOLERANCE: f64 = 0.002;

/// What a pattern does at the edge of its frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EdgeBehaviour {
    /// The pattern can continue across the edges of any cell.
    Seamless,
    /// The pattern is a figure that stays inside the frame.
    Contained,
    /// The pattern is cut off at the edge.
    Cropped,
    /// The pattern has chosen its own size and place, and is only cut at the edge.
    Placed,
}

/// The parts of a recipe that decide its layout.
#[derive(Clone, Copy)]
pub(crate) struct LayoutOptions<'a> {
    pub page: &'a PageSettings,
    /// Without a frame, the pattern has the page inside its margins.
    pub frame: Option<&'a Frame>,
    pub wallpaper: Option<&'a WallpaperSettings>,
    pub repeat: Option<Repeat>,
    pub ceramic: Option<&'a CeramicSettings>,
    /// The copies in a hyperbolic disc stop at features of this many millimetres.
    pub finest: f64,
}

/// Says where a pattern is made, and how it gets from there onto the page.
///
/// `outline` is on the page. The other shapes are where the pattern is made, before it is bent,
/// mirrored or turned.
pub(crate) struct Layout {
    pub page: Page,
    /// The rectangle in which the pattern is made.
    pub frame: Rect,
    pub tiling: Option<Tiling>,
    pub overlap_rules: OverlapRules,
    /// The edge of the finished piece, where it has one within the page.
    pub outline: Option<Shape>,
    /// The area to which the pattern is cut, where that is not simply `frame`.
    pub window: Option<Shape>,
    /// The edge of a frame or a vessel, inside any bleed.
    pub edge: Option<Shape>,
    /// Whether the frame is a band whose left and right ends are joined.
    pub ends_meet: bool,
    /// The areas that later parts keep clear.
    pub cleared: Vec<Shape>,
    pub fit: Fit,
    /// Whether the page's opposite edges meet.
    pub is_tile: bool,
    /// Where the page is cut, if it is a decal with bleed.
    pub trim: Option<Trim>,
    /// How much of the frame is trimmed off on each side, if it is a ceramic tile.
    pub tile_bleed: f64,
    pub surface: Surface,
    figure_limit: FigureLimit,
    /// The tiling that mirrors the finished frame over the page.
    page_mirrors: Option<Tiling>,
    warp: Option<ConeWarp>,
    /// The mirroring and turning that come last.
    placement: Affine,
    /// Whether the pattern has a frame of its own on the page.
    is_framed: bool,
    cleared_on_page: Vec<Shape>,
}

/// What a figure that fits the frame's rectangle must shrink into besides.
#[derive(Clone, Copy, PartialEq)]
enum FigureLimit {
    Rectangle,
    Disc,
    Ring { hole: f64 },
    Window,
}

impl Layout {
    pub fn new(
        options: LayoutOptions<'_>,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let mut layout = Self::of_page(options.page);
        if let Some(frame) = options.frame {
            layout.enter(frame);
        }
        let mut ring = None;
        if let Some(wallpaper) = options.wallpaper {
            wallpaper.check(monitor).under("wallpaper")?;
            symmetry::check_combination(wallpaper.group(), options).under("wallpaper")?;
            layout.tiling = wallpaper.periodic_tiling(layout.frame).under("wallpaper")?;
            layout.overlap_rules = wallpaper.overlap_rules();
            // A frieze goes around a ring, as it does around a plate's rim.
            let is_frieze = matches!(wallpaper.group(), SymmetryGroup::Frieze(_));
            if is_frieze && layout.ring_hole().is_some() && options.repeat.is_none() {
                ring = Some(CeramicSettings::as_ring(options.ceramic));
            }
        }
        match (options.repeat, ring.as_ref().or(options.ceramic)) {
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
                .arrange(&mut layout, options, edge_behaviour, monitor)
                .under("ceramic")?,
            (None, None) => {}
        }
        if let Some(wallpaper) = options.wallpaper {
            layout.lay_symmetry(wallpaper, edge_behaviour, options, monitor);
        }
        if let Some(frame) = options.frame {
            layout.move_on_page(frame.turn);
        }
        let always_covers = edge_behaviour == EdgeBehaviour::Seamless || layout.tiling.is_some();
        if layout.fit == Fit::Cover && always_covers {
            monitor.warn("`frame.fit` has no effect on a fill or a repeat, which always covers");
        }
        Ok(layout)
    }

    /// Lays out the page inside its margins, as it is.
    pub fn of_page(page: &PageSettings) -> Self {
        let frame = page.frame();
        let has_margin = page.margin.narrowest() > 0.0;
        Self {
            page: page.page(),
            frame,
            tiling: None,
            overlap_rules: OverlapRules::default(),
            outline: has_margin.then(|| Shape::rectangle(page.margin.halfway_around(frame))),
            window: None,
            edge: None,
            trim: None,
            tile_bleed: 0.0,
            ends_meet: false,
            cleared: Vec::new(),
            fit: Fit::Contain,
            is_tile: false,
            surface: Surface::flat(has_margin.then(|| page.margin.halfway_around(frame))),
            figure_limit: FigureLimit::Rectangle,
            page_mirrors: None,
            warp: None,
            placement: Affine::IDENTITY,
            is_framed: false,
            cleared_on_page: Vec::new(),
        }
    }

    fn enter(&mut self, frame: &Frame) {
        self.is_framed = true;
        self.frame = frame.bounds;
        self.fit = frame.fit;
        self.outline = Some(frame.shape.clone());
        self.edge = Some(frame.shape.clone());
        // A pattern that fits a rectangle may have lines along its sides, which a cut could lose.
        if frame.kind != FrameKind::Rectangle || frame.is_cropped || frame.fit == Fit::Cover {
            self.window = Some(frame.shape.clone());
        }
        self.figure_limit = match frame.kind {
            FrameKind::Circle => FigureLimit::Disc,
            FrameKind::Ring { hole } => FigureLimit::Ring { hole },
            FrameKind::Other if !frame.is_cropped => FigureLimit::Window,
            _ => FigureLimit::Rectangle,
        };
    }

    /// Adds a motion to those that take the pattern onto the page.
    fn move_on_page(&mut self, motion: Affine) {
        self.placement = motion * self.placement;
        if let Some(outline) = &mut self.outline {
            outline.transform(motion);
        }
    }

    /// Mirrors the part from left to right across the middle of the page.
    pub fn mirror_with_page(&mut self) {
        self.move_on_page(mirror_at(self.page.width() / 2.0));
    }

    /// Returns a box on the page that holds all of the pattern.
    pub fn reach_on_page(&self) -> Rect {
        let before_placement = match &self.warp {
            Some(warp) => warp.sector(self.frame).bounds().unwrap_or_default(),
            None => self.frame,
        };
        self.placement.transform_rect_bbox(before_placement)
    }

    /// Keeps the pattern out of an area of the page.
    pub fn keep_out_of(&mut self, area: &Shape) {
        let mut before_placement = area.clone();
        before_placement.transform(self.placement.inverse());
        let where_made = match &self.warp {
            Some(warp) => warp.unbend(&before_placement),
            None => Some(before_placement),
        };
        let Some(where_made) = where_made else {
            return;
        };
        if where_made
            .bounds()
            .is_some_and(|it| it.overlaps(self.frame))
        {
            self.cleared.push(where_made);
            self.cleared_on_page.push(area.clone());
        }
    }

    /// Returns the area of the page within `distance` of the part's edge, or inside it.
    pub fn area_within(&self, distance: f64) -> Shape {
        let edge = match &self.outline {
            Some(outline) if self.is_framed => outline.clone(),
            _ => self.inside_margins(),
        };
        grown(edge, distance)
    }

    /// Tells whether the pattern comes onto the page exactly as it was made.
    pub fn shows_frame_unchanged(&self) -> bool {
        self.page_mirrors.is_none()
            && self.warp.is_none()
            && self.window.is_none()
            && self.placement == Affine::IDENTITY
            && !self.is_framed
            && self.cleared.is_empty()
    }

    /// Returns the area of the page that the pattern may cover.
    pub fn inside_margins(&self) -> Shape {
        let area = match &self.outline {
            Some(outline) if self.warp.is_some() => outline.clone(),
            _ if self.page_mirrors.is_some() => Shape::rectangle(self.page.rect()),
            _ => {
                let curved_edge = || Some(self.curved_tiling()?.view.outline());
                let window = self.window.clone().or_else(curved_edge);
                let mut area = window.unwrap_or_else(|| Shape::rectangle(self.frame));
                area.transform(self.placement);
                area
            }
        };
        let visible = self.cleared_areas().clip(area.clone(), 0);
        visible.unwrap_or(area)
    }

    /// Returns the motion that takes the pattern onto the page, unless it is bent or repeated again
    /// on its way there.
    pub fn motion_onto_page(&self) -> Option<Affine> {
        let is_rigid = self.page_mirrors.is_none() && self.warp.is_none();
        is_rigid.then_some(self.placement)
    }

    /// Returns the tiling and the motion that takes it onto the page, if there is such a motion.
    pub fn symmetry_on_page(&self) -> Option<(Tiling, Affine)> {
        Some((self.flat_symmetry()?, self.motion_onto_page()?))
    }

    /// Tells whether a figure may reach the sides of the frame's rectangle.
    pub fn figure_has_whole_frame(&self) -> bool {
        self.figure_limit == FigureLimit::Rectangle
    }

    /// Returns the diameter of the hole, if the pattern is made in a ring.
    pub fn ring_hole(&self) -> Option<f64> {
        match self.figure_limit {
            FigureLimit::Ring { hole } => Some(hole),
            _ => None,
        }
    }

    /// Returns the factor by which a figure that fits the frame's rectangle is scaled afterwards.
    pub fn figure_scale(&self, figure: &Artwork) -> f64 {
        let centre = self.frame.center();
        match (self.figure_limit, &self.window) {
            _ if self.tiling.is_some() => 1.0,
            _ if self.fit == Fit::Cover => figure_fit::scale_to_cover(figure, self.frame),
            (FigureLimit::Disc | FigureLimit::Ring { .. }, _) => {
                (self.frame.width() / 2.0 / figure.reach_from(centre)).min(1.0)
            }
            (FigureLimit::Window, Some(window)) => figure_fit::scale_to_fit(figure, window, centre),
            _ => 1.0,
        }
    }

    /// Shrinks a figure in a frame of its own, so that a border within that frame hides none of it.
    pub fn shrink_within_border(&self, figure: &mut Artwork, border: f64) {
        let share = 1.0 - 2.0 * border / self.frame.size().min_side();
        if self.is_framed && self.fit == Fit::Contain && self.tiling.is_none() && share > 0.0 {
            let scale = share * self.figure_scale(figure);
            figure.transform(Affine::scale_about(scale, self.frame.center()));
        }
    }

    /// Brings an artwork that was made in the frame onto the page.
    pub fn finish(&self, mut artwork: Artwork, edge_behaviour: EdgeBehaviour) -> Result<Artwork> {
        if let Some(mirrors) = &self.page_mirrors {
            artwork = mirrors.repeat(artwork, self.page.rect())?;
        }
        if let Some(window) = &self.window {
            if edge_behaviour == EdgeBehaviour::Contained && self.tiling.is_none() {
                let scale = self.figure_scale(&artwork);
                artwork.transform(Affine::scale_about(scale, self.frame.center()));
            }
            let stencil = Stencil::from(window);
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
        if self.placement != Affine::IDENTITY {
            artwork.transform(self.placement);
        }
        if !self.cleared_on_page.is_empty() {
            let cleared = self.cleared_areas();
            artwork.marks = artwork
                .marks
                .into_par_iter()
                .flat_map_iter(|mark| mark.visible_under(&cleared))
                .collect();
        }
        Ok(artwork)
    }

    /// Returns the cleared areas of the page, which hide all that lies at height 0.
    pub fn cleared_areas(&self) -> Occluders {
        let areas: Vec<(usize, &Shape)> = self.cleared_on_page.iter().map(|it| (1, it)).collect();
        Occluders::new(&areas)
    }
}

/// Returns the mirror image across an upright line.
fn mirror_at(x: f64) -> Affine {
    Affine::new([-1.0, 0.0, 0.0, 1.0, 2.0 * x, 0.0])
}

/// Moves a shape's edge outward by at least `distance`.
fn grown(shape: Shape, distance: f64) -> Shape {
    if distance == 0.0 {
        return shape;
    }
    PolygonSet::of(&shape, OFFSET_TOLERANCE)
        .inset(-distance - 2.0 * OFFSET_TOLERANCE, OFFSET_TOLERANCE)
        .shape()
}
