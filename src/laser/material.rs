//! Works out the material that is left when the beam has followed its paths.
//!
//! The sheet is divided by the beam's paths at the width of the kerf, so slits, shared edges and
//! tabs all count. The drawn shapes only tell which of the pieces are kept and which are waste.

use kurbo::Rect;
use rayon::prelude::*;

use super::cutting::CutPlan;
use super::settings::LaserSettings;
use crate::geometry::{ClipArea, Path, Piece, Shape, Stencil, nesting_depths, union_of};

/// Where the cuts need a sheet larger than the page, it reaches this far past them, in millimetres.
const SHEET_BORDER: f64 = 5.0;

pub(super) struct RemainingMaterial {
    /// The pieces that the user keeps. If that is the sheet, the first is its body and the rest are
    /// islands.
    pub pieces: Vec<Piece>,
    /// Whether the pieces are parts, and not the sheet.
    pub is_parts: bool,
    /// The waste around the parts, if tabs hold them in it.
    pub holder: Vec<Piece>,
}

impl RemainingMaterial {
    pub fn left_by(plan: &CutPlan, settings: &LaserSettings, page: Rect) -> Self {
        let cuts: Vec<&Path> = plan.stages.iter().flatten().collect();
        let keeps_surround = !plan.keeps_parts && plan.frame.is_none();
        let mut sheet = page;
        if let Some(bounds) = union_of(cuts.iter().map(|cut| cut.bounds())) {
            let burnt = bounds.inset(settings.kerf.0);
            if !keeps_surround || !page.contains_rect(burnt) {
                let min_web = settings.min_web.map_or(0.0, |width| width.0);
                sheet = page.union(burnt.inset(SHEET_BORDER.max(min_web)));
            }
        }

        let mut all = Piece::all_left_of(sheet, &cuts, settings.kerf.0);
        let extent = |piece: &Piece| piece.outline().signed_area();
        all.sort_by(|a, b| extent(b).total_cmp(&extent(a)));
        if plan.has_kerfed_paths {
            let seem_parts = settings.cut.is_none() && !plan.between_pieces.is_empty();
            return Self::by_nesting(all, plan.keeps_parts || seem_parts);
        }
        if plan.keeps_parts && settings.bridges.is_some() {
            // A tab joins a part to the waste, so the part ends where it was drawn.
            return Self {
                pieces: Piece::all_within(&all, &plan.kept),
                is_parts: true,
                holder: Piece::all_outside(&all[..all.len().min(1)], &plan.kept),
            };
        }

        let kept = Stencil::from(&plan.kept);
        let frame = plan.frame.as_ref().map(Stencil::from);
        let is_kept = |index: usize, piece: &Piece| {
            // The largest piece surrounds all the cuts.
            if index == 0 {
                return keeps_surround;
            }
            let point = piece.inner_point();
            kept.contains(point) && frame.as_ref().is_none_or(|frame| frame.contains(point))
        };
        let pieces: Vec<Piece> = all
            .into_par_iter()
            .enumerate()
            .filter_map(|(index, piece)| is_kept(index, &piece).then_some(piece))
            .collect();
        Self {
            pieces,
            is_parts: plan.keeps_parts,
            holder: Vec::new(),
        }
    }

    /// Sorts the pieces of a file that has its kerf, and so does not say what is kept. Kept and
    /// waste alternate from the outside in, and a piece that has holes is taken to be a part.
    fn by_nesting(all: Vec<Piece>, keeps_parts: bool) -> Self {
        let outlines: Vec<Path> = all.iter().map(|piece| piece.outline().clone()).collect();
        let depths = nesting_depths(&outlines);
        let is_parts = keeps_parts || depths.iter().any(|&depth| depth > 1);
        let mut pieces = Vec::new();
        for (piece, depth) in all.into_iter().zip(depths) {
            if (depth % 2 == 1) == is_parts {
                pieces.push(piece);
            }
        }
        Self {
            pieces,
            is_parts,
            holder: Vec::new(),
        }
    }

    /// Returns the share of a window that has no kept material.
    pub fn open_share(&self, window: &Shape) -> f64 {
        let area_within = |pieces: &[Piece]| -> f64 {
            let within = Piece::all_within(pieces, window);
            within.iter().map(|piece| piece.shape.area()).sum()
        };
        let whole = Piece {
            shape: Shape::rectangle(window.bounds().unwrap_or_default()),
        };
        let window_area = area_within(&[whole]);
        if window_area == 0.0 {
            return 0.0;
        }
        (1.0 - area_within(&self.pieces) / window_area).clamp(0.0, 1.0)
    }
}
