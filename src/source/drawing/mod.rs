//! The user's own SVG as a [`Source`].

mod cleaner;
mod seams;
mod settings;

pub(crate) use cleaner::SvgCleaner;
use kurbo::{Affine, Rect};
pub(crate) use seams::repeat_without_seams;
pub(crate) use settings::DrawingSettings;
use settings::DrawingSize;

use super::{
    KeyOverride, PictureKind, ResolvedKeys, SearchHints, Source, SourceContext, SourceOutput,
    SvgFacts, VariantBuilder,
};
use crate::drawing::fit_transform;
use crate::error::{Result, UnderKey};
use crate::import::{self, ImportedSvg};
use crate::layout::{EdgeBehaviour, Fit};
use crate::style::ShapeMode;

/// Ink may pass its frame by this many millimetres, as a file's numbers are rounded.
const EDGE_TOLERANCE: f64 = 0.01;
/// A scale that is within this of 1 leaves a laser's parts their size.
const SAME_SCALE: f64 = 1e-3;

impl Source for DrawingSettings {
    fn table(&self) -> &'static str {
        "drawing"
    }

    fn resolve_keys(&mut self) -> Result<()> {
        self.check()
    }

    fn uses_seed(&self) -> bool {
        false
    }

    fn uses_detail(&self) -> bool {
        false
    }

    fn edge_behaviour(&self) -> EdgeBehaviour {
        match self.size {
            Some(DrawingSize::Actual) => EdgeBehaviour::Placed,
            _ => EdgeBehaviour::Contained,
        }
    }

    fn assigns_jobs(&self) -> bool {
        true
    }

    fn make(&self, context: SourceContext<'_>) -> Result<SourceOutput> {
        let monitor = context.monitor;
        let cleaner = SvgCleaner {
            style: context.style,
            laser: context.laser,
            occlude: self.occlude,
            backdrop: self.backdrop,
            backdrop_help: "drawing.backdrop = \"keep\"",
        };
        let mut file = self.read(cleaner, context)?;
        let scale = scale_of(self.placement(&file, context));
        cleaner.remove_hidden(&mut file, scale, monitor);
        file.check_not_empty()?;
        // What was hidden or cropped no longer counts towards the size of the ink.
        let placement = self.placement(&file, context);
        file.artwork.transform(placement);
        self.warn_of_size(&file, scale_of(placement), context);
        Ok(SourceOutput {
            artwork: repeat_without_seams(file.artwork, context.layout)?,
            numbers: None,
            fill: None,
            svg: Some(SvgFacts {
                paper: file.paper,
                command_layers: file.command_layers,
            }),
        })
    }

    fn draft_changes(&self, _keys: &ResolvedKeys, _frame_side: f64) -> Vec<KeyOverride> {
        Vec::new()
    }

    fn search_hints(&self) -> SearchHints {
        SearchHints {
            tries_per_result: 10,
            picture_kind: PictureKind::Figure,
        }
    }

    /// The drawing is the user's own, and stays as it is.
    fn vary(&self, _keys: &ResolvedKeys, _variation: &mut VariantBuilder) {}

    fn shows_control(&self, key: &str, _is_set: bool) -> bool {
        !["drawing.svg", "drawing.file"].contains(&key)
    }
}

/// Returns the rectangle that the drawing goes into: the frame, or the tile of a symmetry.
fn room(context: SourceContext<'_>) -> Rect {
    match context.wallpaper {
        Some((tiling, _)) => tiling.region_bounds(),
        None => context.frame,
    }
}

fn scale_of(placement: Affine) -> f64 {
    placement.determinant().sqrt()
}

impl DrawingSettings {
    /// Reads the page of the file that is asked for, without its backdrop.
    fn read(&self, cleaner: SvgCleaner<'_>, context: SourceContext<'_>) -> Result<ImportedSvg> {
        let monitor = context.monitor;
        let name = self.name.as_deref().unwrap_or("the drawing");
        let text = self.svg.clone().unwrap_or_default();
        // A doubt about the true size matters only where that size is kept.
        let form = cleaner.read_as();
        let mut file = if self.size == Some(DrawingSize::Actual) {
            let own_monitor = monitor.for_subtask();
            let file = import::read_at_true_size(text, name, form, self.dpi, &own_monitor);
            for warning in own_monitor.take_warnings() {
                monitor.warn(
                    warning
                        .replace("--input-dpi ", "drawing.dpi = ")
                        .replace("--input-dpi", "drawing.dpi"),
                );
            }
            file
        } else {
            if self.dpi.is_some() {
                monitor.warn("`drawing.dpi` has no effect unless `drawing.size` is \"actual\"");
            }
            import::read_as(text, name, form, monitor)
        }
        .under("svg")?;
        file.page_option = "drawing.page";
        file.cropping_help = "`drawing.crop = false` keeps all of it";
        if let Some(page) = &self.page {
            file.choose_page(page).under("page")?;
        }
        if let Some(recolouring) = context.recolouring {
            file.recolour(recolouring);
        }
        let keeps_all = self.crop == Some(false);
        SvgCleaner::settle_pages(&mut file, keeps_all, monitor)?;
        cleaner.remove_ground(&mut file, monitor);
        if keeps_all {
            file.grow_page_to_ink();
        }
        Ok(file)
    }

    /// Returns the transform from the file's page into the frame.
    fn placement(&self, file: &ImportedSvg, context: SourceContext<'_>) -> Affine {
        let frame = room(context);
        let page = file.size.to_rect();
        let ink = file.artwork.bounds().unwrap_or(page);
        let centring = |centred: Rect| Affine::translate(frame.center() - centred.center());
        match (self.size, context.wallpaper) {
            (None, Some(_)) | (Some(DrawingSize::Page), _) => fit_transform(page, frame),
            (Some(DrawingSize::Fit), Some((tiling, _))) => {
                fit_transform(ink, tiling.room_for(ink.size()))
            }
            (None | Some(DrawingSize::Fit), None) => fit_transform(ink, frame),
            // Files that were drawn on one page stay in register, as long as the frame holds them.
            (Some(DrawingSize::Actual), _) if holds(frame, centring(page), ink) => centring(page),
            (Some(DrawingSize::Actual), _) => centring(ink),
        }
    }

    /// Says if a drawing at its own size is cut, or if one for a laser is scaled unasked.
    fn warn_of_size(&self, file: &ImportedSvg, scale: f64, context: SourceContext<'_>) {
        let layout_scale = context.layout.figure_scale(&file.artwork);
        if self.size == Some(DrawingSize::Actual) && context.fit != Fit::Cover {
            let ink = file.artwork.bounds().unwrap_or(context.frame);
            if !holds(room(context), Affine::IDENTITY, ink) || layout_scale < 1.0 - SAME_SCALE {
                context.monitor.warn(format!(
                    "{} is too large for its frame at its actual size, and is cut at the edge",
                    file.name
                ));
            }
        }
        let scale = scale * layout_scale;
        if self.size.is_none()
            && context.style.shapes() == ShapeMode::Cut
            && (scale - 1.0).abs() > SAME_SCALE
        {
            context.monitor.warn(format!(
                "{} is scaled to {:.1}%, so parts and slots are not the size that was drawn; \
                 `drawing.size = \"actual\"` keeps that, and \"fit\" accepts the scaling",
                file.name,
                100.0 * scale
            ));
        }
    }
}

fn holds(frame: Rect, motion: Affine, ink: Rect) -> bool {
    let reach = motion.transform_rect_bbox(ink);
    frame.inset(EDGE_TOLERANCE).contains_rect(reach)
}
