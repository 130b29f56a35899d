//! Decides which edges a fill's motifs must keep within, and builds the area that those leave.
//!
//! The edges come from the fill's region, the finished edge of a frame or vessel, the page's margins
//! and the frames that later parts clear. Where a laser cuts an edge, the area stops a web short.

use kurbo::{Affine, Point, Rect, Vec2};

use super::collider::Collider;
use super::pose::Pose;
use super::settings::{FillEdge, FillSettings};
use crate::error::{Error, Result};
use crate::geometry::{PolygonSet, Shape};
use crate::layout::SurfaceKind;
use crate::source::SourceContext;

/// A flattened edge strays from the true one by at most this many millimetres.
const FLATTENING_TOLERANCE: f64 = 2e-3;
/// Whole motifs stay this many millimetres inside an edge, which makes up for its flattening.
pub(super) const CLEARANCE: f64 = 0.01;
/// An area counts as symmetric if its edge lies within this many millimetres of its own image.
pub(super) const SYMMETRY_TOLERANCE: f64 = 0.02;
/// Where the frame's edges meet, a cleared area is repeated this many times to either side.
const CLEARED_REPEATS: i32 = 2;

/// An area that motifs must keep within.
pub(super) struct Boundary {
    /// This is everything beyond the area, as one obstacle.
    outside: Collider,
    /// The collider's origin lies here on the page.
    anchor: Point,
    /// Motifs keep this many millimetres from the collider.
    clearance: f64,
}

impl Boundary {
    pub fn new(area: &Shape, clearance: f64) -> Self {
        let (collider, anchor) = Collider::new(&area.rings, FLATTENING_TOLERANCE);
        Self {
            clearance: collider.flattening_error + clearance,
            outside: collider.inside_out(),
            anchor,
        }
    }

    pub fn with_clearance(self, clearance: f64) -> Self {
        Self { clearance, ..self }
    }

    /// Returns about the radius of the largest disc that fits.
    pub fn inradius(&self) -> f64 {
        self.outside.inner_radius()
    }

    /// Returns the outside as an obstacle to motifs that are padded by half of `gap`.
    pub fn obstacle(&self, gap: f64) -> Pose<'_> {
        Pose {
            collider: &self.outside,
            to_page: Affine::translate(self.anchor.to_vec2()),
            scale: 1.0,
            // The gap applies between motifs only, so this cancels a motif's half of it.
            padding: self.clearance - gap / 2.0,
        }
    }

    /// Tells whether a motion maps the area, from which this was made, onto itself.
    pub fn is_unchanged_by(&self, motion: Affine, area: &Shape) -> bool {
        area.rings.iter().all(|ring| {
            let corners = ring.flatten(CLEARANCE).0;
            let mut points = corners
                .array_windows()
                .flat_map(|&[a, b]| [a, a.midpoint(b)]);
            points.all(|point| self.depth(motion * point).abs() < SYMMETRY_TOLERANCE)
        })
    }

    /// Does as `depth`, but gives `limit` for any point that lies deeper, which is quicker.
    pub fn depth_up_to(&self, point: Point, limit: f64) -> f64 {
        self.outside
            .distance_up_to(point - self.anchor.to_vec2(), limit)
    }

    /// Returns a point's distance from the edge, which is negative outside the area.
    pub fn depth(&self, point: Point) -> f64 {
        let local_point = point - self.anchor.to_vec2();
        self.outside.distance_bounds(local_point, 0.0).min
    }
}

/// The edges of the frame across which motifs go on, to come back at the opposite edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WrappingEdges {
    None,
    /// The left and right ends of a ring, mug or cup.
    Ends,
    /// All four edges of a tile.
    All,
}

/// The edges that hold in one fill.
#[derive(Clone)]
pub(super) struct EnclosingEdges<'a> {
    /// A tile that wraps repeats at its trimmed size, so this is then without the bleed.
    pub frame: Rect,
    pub seams: WrappingEdges,
    /// This is the part of a ring, mug or cup that whole motifs may cover.
    pub band: Option<Rect>,
    /// Motifs lie within all of these.
    enclosures: Vec<PolygonSet>,
    cleared: &'a [Shape],
    /// Motifs keep this many millimetres from an edge that a laser cuts.
    web: f64,
    gap: f64,
}

fn polygons(shape: &Shape) -> PolygonSet {
    PolygonSet::of(shape, FLATTENING_TOLERANCE)
}

fn inset(shape: &Shape, depth: f64) -> PolygonSet {
    if depth == 0.0 {
        return polygons(shape);
    }
    polygons(shape).inset(depth, FLATTENING_TOLERANCE)
}

fn no_room() -> Error {
    Error::input("the edges leave no room for a motif")
        .with_help("make the frame or the region larger, or `clear` or `laser.min_web` smaller")
}

impl<'a> EnclosingEdges<'a> {
    /// Collects the edges. The `region` is the fill's own, unless it fills the whole frame.
    pub fn new(
        settings: &FillSettings,
        region: Option<&Shape>,
        gap: f64,
        context: SourceContext<'a>,
    ) -> Result<Self> {
        let wraps = settings.wrap && context.wallpaper.is_none();
        let seams = if context.ends_meet {
            WrappingEdges::Ends
        } else if context.surface.kind == SurfaceKind::Tile || wraps {
            WrappingEdges::All
        } else {
            WrappingEdges::None
        };
        let bleed = if wraps { context.bleed } else { 0.0 };
        let mut edges = Self {
            frame: context.frame.inset(-bleed),
            seams,
            band: None,
            enclosures: Vec::new(),
            cleared: context.cleared,
            web: 0.0,
            gap,
        };
        if settings.edge == FillEdge::Cut {
            if context.wallpaper.is_some() {
                edges.cleared = &[];
            }
            return Ok(edges);
        }

        edges.web = settings.edge_web / context.surface.least_scale;
        // A fill that does not repeat is packed within its region anyway.
        if context.wallpaper.is_some() {
            edges.enclosures.extend(region.map(polygons));
        }
        // The sides of a rectangular frame meet if the fill wraps.
        let is_seam = |trim: &Shape| {
            wraps && trim.rings.len() == 1 && (trim.area() - edges.frame.area()).abs() < CLEARANCE
        };
        if let Some(trim) = context.trim.filter(|trim| !is_seam(trim)) {
            edges.add_trim(trim, context)?;
        } else if seams == WrappingEdges::All {
            if settings.edge == FillEdge::Whole && region.is_none() && edges.cleared.is_empty() {
                context.monitor.warn(
                    "`fill.edge` has no effect: motifs run across a tile's edges, and are whole \
                     where tiles meet",
                );
            }
        } else if settings.edge == FillEdge::Whole {
            edges
                .enclosures
                .push(polygons(&Shape::rectangle(edges.frame)));
            edges.add_page_edge(context);
        } else if edges.web > 0.0 && (context.wallpaper.is_none() || region.is_some()) {
            edges.add_page_edge(context);
        }
        Ok(edges)
    }

    fn add_trim(&mut self, trim: &Shape, context: SourceContext<'_>) -> Result<()> {
        if self.seams != WrappingEdges::Ends {
            self.enclosures.push(inset(trim, self.web));
            self.enclosures.extend(context.window.map(polygons));
        }
        if !context.surface.is_band() {
            return Ok(());
        }
        let band = trim.bounds().unwrap_or(self.frame);
        if band.height() <= 2.0 * (self.web + CLEARANCE) {
            return Err(no_room());
        }
        self.band = Some(band.inflate(0.0, -self.web));
        Ok(())
    }

    /// Adds the edge of a ceramic tile, or the one that a laser cuts in a page's margin, unless it
    /// lies well outside the frame.
    fn add_page_edge(&mut self, context: SourceContext<'_>) {
        if let Some(edge) = context.surface.page_edge
            && !edge.inset(-self.web).contains_rect(self.frame)
        {
            self.enclosures
                .push(inset(&Shape::rectangle(edge), self.web));
        }
    }

    /// Tells whether there is no edge, but perhaps the rims of a band.
    pub fn has_only_rims(&self) -> bool {
        self.enclosures.is_empty() && self.cleared.is_empty()
    }

    /// Tells whether the edges lie all around the motifs, so that none runs off the frame.
    pub fn is_closed(&self) -> bool {
        !self.enclosures.is_empty()
    }

    /// Returns what the edges leave of an outline.
    pub fn area_within(&self, outline: &Shape) -> Result<PolygonSet> {
        self.restrict(polygons(outline), WrappingEdges::None)
    }

    /// Returns what the edges leave of a plane that repeats. Where no edge bounds it, the area ends
    /// `reach` beyond the frame.
    pub fn area_of_plane(&self, reach: f64) -> Result<PolygonSet> {
        let bounds = self.band.unwrap_or(self.frame);
        // In a closed area, two motifs on either side of a seam must still keep the gap.
        let growth = if self.is_closed() {
            -self.gap / 2.0
        } else {
            reach
        };
        let bounds = match self.seams {
            WrappingEdges::Ends if self.band.is_some() => bounds.inflate(growth, 0.0),
            WrappingEdges::None if self.is_closed() => bounds,
            _ => bounds.inset(growth),
        };
        let seams = if self.is_closed() {
            WrappingEdges::None
        } else {
            self.seams
        };
        self.restrict(polygons(&Shape::rectangle(bounds)), seams)
    }

    fn restrict(&self, mut area: PolygonSet, seams: WrappingEdges) -> Result<PolygonSet> {
        for enclosure in &self.enclosures {
            area = area.intersection(enclosure);
        }
        let columns = if seams == WrappingEdges::None {
            0
        } else {
            CLEARED_REPEATS
        };
        let rows = if seams == WrappingEdges::All {
            CLEARED_REPEATS
        } else {
            0
        };
        let mut taken_away = Vec::new();
        for cleared in self.cleared {
            let grown = inset(cleared, -self.web).shape();
            for row in -rows..=rows {
                for column in -columns..=columns {
                    let mut repeated = grown.clone();
                    repeated.transform(Affine::translate(Vec2::new(
                        f64::from(column) * self.frame.width(),
                        f64::from(row) * self.frame.height(),
                    )));
                    taken_away.push(repeated);
                }
            }
        }
        if !taken_away.is_empty() {
            area = area.difference(&PolygonSet::of_all(&taken_away, FLATTENING_TOLERANCE));
        }
        // Two flattenings of one edge leave slivers between them.
        let area = area.without_pieces_under(CLEARANCE);
        if area.is_empty() {
            return Err(no_room());
        }
        Ok(area)
    }
}
