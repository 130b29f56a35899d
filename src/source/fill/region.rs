//! Where motifs may go: within an outline, along a band, or anywhere on a plane that repeats.

use kurbo::{Affine, Point, Rect};

use super::boundary::{Boundary, CLEARANCE, EnclosingEdges, SYMMETRY_TOLERANCE};
use super::curved::CurvedSurroundings;
use super::even_gap::even_gap;
use super::motif::Motif;
use super::motif_file::read_region;
use super::settings::{FillEdge, FillSettings, NamedRegion};
use crate::drawing::fit_transform;
use crate::error::{Result, UnderKey};
use crate::geometry::{Shape, distance};
use crate::key_types::NameOrValue;
use crate::source::SourceContext;
use crate::symmetry::{Isometry, OverlapRule, OverlapRules, SymmetryGroup, Tiling};

/// A motif whose radius is this many times the lattice cell's size has too many images to test.
pub(super) const MAX_RADIUS_IN_CELLS: f64 = 4.0;
/// A band that is this many cells high has room for rows of a wallpaper. A lower one is a frieze.
const MIN_CELLS_FOR_ROWS: f64 = 2.0;

pub(super) struct FillRegion<'a> {
    /// This bounds the motifs or, on a plane that repeats, the part of them that shows.
    pub outline: Shape,
    /// The motifs would fill this area in the limit. A tiling counts one fundamental region.
    pub area: f64,
    /// Anchors are drawn from this rectangle.
    pub domain: Rect,
    /// These are the bounds of the outline, before any edge or cleared area took from it.
    whole_bounds: Rect,
    /// This is about the radius of the largest disc that fits.
    pub inradius: f64,
    /// The packer keeps motifs within this. A plane that repeats has none.
    pub boundary: Option<Boundary>,
    pub edges: EnclosingEdges<'a>,
    /// This is the least distance between motifs, before any warp.
    pub gap: f64,
    pub tiling: Option<Tiling>,
    /// On a sphere or in a disc, this takes the place of the tiling's flat motions.
    pub curved: Option<CurvedSurroundings<'a>>,
    /// Whether the boundary is the very area that the edges leave, so that no copy crosses them.
    is_within_edges: bool,
    pub on_mirror: OverlapRule,
    pub on_centre: OverlapRule,
}

/// Returns the fill's own region, unless it fills the whole frame.
fn own_region(settings: &FillSettings, context: SourceContext<'_>) -> Result<Option<Shape>> {
    let frame = context.frame;
    Ok(match &settings.region {
        NameOrValue::Named(NamedRegion::Page) => None,
        NameOrValue::Named(NamedRegion::Circle) => {
            Some(Shape::disc(frame.center(), frame.size().min_side() / 2.0))
        }
        NameOrValue::Given(source) => {
            let mut shape = read_region(source, context.monitor).under("region")?;
            shape.transform(fit_transform(shape.bounds().unwrap_or(frame), frame));
            Some(shape)
        }
    })
}

/// Returns the gap that gives the recipe's gap after the warp, where that shrinks motifs most.
fn gap_before_warp(settings: &FillSettings, context: SourceContext<'_>) -> f64 {
    let surface = context.surface;
    match settings.gap.given() {
        Some(gap) if settings.edge == FillEdge::Cut => gap.0,
        Some(gap) => gap.0 / surface.least_scale,
        None => (surface.min_gap / surface.least_scale).max(even_gap(settings, context)),
    }
}

fn perimeter(corners: &[Point]) -> f64 {
    let next_corners = corners.iter().cycle().skip(1);
    corners
        .iter()
        .zip(next_corners)
        .map(|(&a, &b)| distance(a, b))
        .sum()
}

impl<'a> FillRegion<'a> {
    pub fn new(settings: &FillSettings, context: SourceContext<'a>) -> Result<Self> {
        let own_region = own_region(settings, context)?;
        let gap = gap_before_warp(settings, context);
        let edges = EnclosingEdges::new(settings, own_region.as_ref(), gap, context)?;
        let has_own_region = own_region.is_some();
        let has_window = !has_own_region && context.window.is_some();
        let outline = own_region
            .or_else(|| context.window.cloned())
            .unwrap_or_else(|| Shape::rectangle(context.frame));
        let OverlapRules {
            on_mirror,
            on_centre,
        } = context
            .wallpaper
            .map(|(_, rules)| rules)
            .unwrap_or_default();
        let mut region = Self {
            area: outline.area(),
            domain: outline.bounds().unwrap_or(context.frame),
            whole_bounds: outline.bounds().unwrap_or(context.frame),
            outline,
            inradius: 0.0,
            boundary: None,
            edges,
            gap,
            tiling: None,
            curved: None,
            is_within_edges: false,
            on_mirror,
            on_centre,
        };
        match (context.wallpaper, region.edges.band) {
            (Some((tiling, rules)), _) if let Some(curved) = &tiling.curved => {
                region.lay_on_plane(tiling.clone());
                region.curved = Some(CurvedSurroundings::new(curved, gap, rules)?);
            }
            (Some((tiling, _)), _) if let SymmetryGroup::Rosette(_) = tiling.group => {
                region.lay_about_centre(tiling)?;
            }
            (Some((tiling, _)), band) if let SymmetryGroup::Frieze(frieze) = tiling.group => {
                let web = if context.trim.is_some() {
                    settings.edge_web
                } else {
                    0.0
                };
                let trimmed = context
                    .trim
                    .and_then(Shape::bounds)
                    .unwrap_or(context.frame);
                let band = band.unwrap_or(trimmed.inflate(0.0, -web));
                if settings.edge == FillEdge::Cut || band.height() <= 0.0 {
                    region.lay_on_plane(tiling.clone());
                } else {
                    region.lay_between_rims(Tiling::frieze(frieze, tiling.brick.width(), band));
                }
            }
            (Some((tiling, _)), Some(band)) if !has_own_region => {
                region.lay_along_band(tiling, band, context)
            }
            (Some((tiling, _)), _) => region.lay_on_plane(tiling.clone()),
            (None, _) if settings.wrap => region.lay_on_plane(Tiling::wrapping(region.edges.frame)),
            (None, _) => region.lay_within_outline(has_window)?,
        }
        Ok(region)
    }

    fn lay_within_outline(&mut self, is_window: bool) -> Result<()> {
        // The holes of a window may run either way round, and would then be added to its area.
        let may_have_holes = is_window && self.outline.rings.len() > 1;
        let mut clearance = 0.0;
        if may_have_holes || !self.edges.has_only_rims() {
            let area = self.edges.area_within(&self.outline)?;
            self.area = area.area();
            self.outline = area.shape();
            self.domain = self.outline.bounds().unwrap_or(self.domain);
            clearance = CLEARANCE;
        }
        let boundary = Boundary::new(&self.outline, clearance);
        self.inradius = boundary.inradius();
        self.boundary = Some(boundary);
        Ok(())
    }

    fn lay_on_plane(&mut self, tiling: Tiling) {
        self.area = tiling.region_area();
        self.domain = tiling.brick;
        // This formula is exact for a polygon whose sides all touch one circle.
        self.inradius = 2.0 * self.area / perimeter(&tiling.region);
        self.tiling = Some(tiling);
    }

    /// Makes the rims walls, and keeps the motions of the tiling that map the band onto itself.
    fn lay_along_band(&mut self, tiling: &Tiling, band: Rect, context: SourceContext<'_>) {
        // A bleed on a cone is wider at one rim, which takes the frame's middle off the band's.
        let centred = tiling.scaled_and_moved(1.0, Point::new(tiling.origin.x, band.center().y));
        if band.height() >= MIN_CELLS_FOR_ROWS * tiling.cell_height() {
            return self.lay_on_plane(centred);
        }

        let frieze = centred.subgroup_of_band(band);
        if frieze.operations.len() < tiling.operations.len() {
            context.monitor.warn(format!(
                "a band of whole motifs keeps only the symmetries of {} that run along it; a cell \
                 under half its height keeps all",
                tiling.group.name()
            ));
        }
        self.lay_between_rims(frieze);
    }

    /// Packs within the edges if they have the rosette's symmetry. Otherwise they are a window on a
    /// disc that holds them.
    fn lay_about_centre(&mut self, tiling: &Tiling) -> Result<()> {
        let area = self.edges.area_within(&self.outline)?;
        let shape = area.shape();
        let boundary = Boundary::new(&shape, CLEARANCE + SYMMETRY_TOLERANCE);
        // A turn by one step and one mirror make the whole group, and both are among the first.
        let mut generators = tiling.operations.iter().take(3);
        self.is_within_edges = generators.all(|&it| boundary.is_unchanged_by(it, &shape));
        let copies = tiling.operations.len() as f64;
        let radius = tiling.brick.width() / 2.0;
        let boundary = if self.is_within_edges {
            self.area = area.area() / copies;
            boundary
        } else {
            self.area = tiling.region_area();
            Boundary::new(&Shape::disc(tiling.origin, radius), 0.0)
        };
        let half_width = libm::sin(std::f64::consts::PI / copies.max(2.0));
        self.inradius = boundary
            .inradius()
            .min(radius * half_width / (1.0 + half_width));
        self.domain = tiling.brick;
        self.boundary = Some(boundary);
        self.tiling = Some(tiling.clone());
        Ok(())
    }

    /// Makes walls of the top and the bottom of a frieze's cell.
    fn lay_between_rims(&mut self, frieze: Tiling) {
        // The rims go on to either side, farther than a motif that is anchored in the cell reaches.
        let cell = frieze.brick;
        let walls = cell.inflate(
            cell.width() + 2.0 * MAX_RADIUS_IN_CELLS * cell.area().sqrt(),
            0.0,
        );
        self.boundary = Some(Boundary::new(&Shape::rectangle(walls), CLEARANCE));
        self.area = frieze.region_area();
        self.domain = cell;
        let has_level_mirror = frieze.operations.iter().any(|&it| is_level_mirror(it));
        let height = if has_level_mirror {
            cell.height() / 2.0
        } else {
            cell.height()
        };
        self.inradius = height.min(self.area / height) / 2.0;
        self.tiling = Some(frieze);
    }

    /// A motif that is centred by its own mirror axis must be as it was drawn.
    pub fn may_mirror(&self, motif: &Motif) -> bool {
        let centres =
            self.on_mirror == OverlapRule::Centre || self.on_centre == OverlapRule::Centre;
        !centres || self.tiling.is_none() || motif.symmetry().mirror_axes.is_empty()
    }

    /// Returns the rectangle that a picture must cover, which is one cell on a plane that repeats.
    pub fn picture_bounds(&self) -> Rect {
        if self.tiling.is_some() {
            self.domain
        } else {
            self.whole_bounds
        }
    }

    /// Returns the tiling, if some of its copies cross an edge that they must keep within.
    pub fn tiling_across_edges(&self) -> Option<&Tiling> {
        let crosses_rims = self.edges.band.is_some() && self.boundary.is_none();
        let crosses = crosses_rims || !self.edges.has_only_rims();
        let is_settled = self.is_within_edges || self.curved.is_some();
        self.tiling.as_ref().filter(|_| crosses && !is_settled)
    }

    /// Makes the region for the further motifs along an edge, which have less symmetry.
    pub fn along_edge(&self, boundary: Boundary, symmetry: Tiling) -> Self {
        Self {
            outline: self.outline.clone(),
            domain: symmetry.brick,
            boundary: Some(boundary),
            edges: self.edges.clone(),
            tiling: Some(symmetry),
            curved: None,
            ..*self
        }
    }
}

fn is_level_mirror(motion: Affine) -> bool {
    matches!(Isometry::of(motion), Isometry::Mirror { along, .. } if along.x.abs() > along.y.abs())
}
