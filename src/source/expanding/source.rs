//! Expanding systems as a [`Source`].

use super::settings::ExpandingDrawMode;
use super::{ExpandingSettings, ExpandingSystem, ToneImage, vary};
use crate::error::Result;
use crate::layout::EdgeBehaviour;
use crate::raster::{Preview, PreviewSettings};
use crate::source::{
    KeyOverride, LaserNeeds, PictureKind, ResolvedKeys, SearchHints, Source, SourceContext,
    SourceOutput, VariantBuilder,
};

/// A draft has about this many of its smallest cells across its frame.
const DRAFT_CELLS: f64 = 30.0;
/// A preview has this many samples along each side of a pixel, unless it asks for another number.
const SUPERSAMPLE: usize = 3;

impl Source for ExpandingSettings {
    fn table(&self) -> &'static str {
        "expanding"
    }

    fn adapt_to_laser(&mut self, needs: LaserNeeds) {
        if needs.sheets.is_some() {
            self.prepare_for_stack();
        }
        if let Some(sizes) = needs.lace {
            self.leave_room_for(sizes);
        }
    }

    fn resolve_keys(&mut self) -> Result<()> {
        self.resolve()
    }

    fn uses_seed(&self) -> bool {
        false
    }

    fn uses_detail(&self) -> bool {
        self.draw != ExpandingDrawMode::Creases
    }

    fn edge_behaviour(&self) -> EdgeBehaviour {
        EdgeBehaviour::Contained
    }

    fn make(&self, context: SourceContext<'_>) -> Result<SourceOutput> {
        context.repeating(|context| super::make(self, context))
    }

    fn preview(
        &self,
        settings: &PreviewSettings,
        context: SourceContext<'_>,
    ) -> Result<Option<Preview>> {
        if context.wallpaper.is_some() {
            return Ok(None);
        }
        let system = ExpandingSystem::new(self)?;
        let grid = settings.grid(system.view, SUPERSAMPLE);
        let (image, engine) = ToneImage::new(system, &grid, settings, context.monitor)?;
        Ok(Some(Preview::new(grid, image, engine, settings)))
    }

    fn draft_changes(&self, keys: &ResolvedKeys, frame_side: f64) -> Vec<KeyOverride> {
        let min_cell = keys.number("expanding.min_cell").unwrap_or(0.0);
        let coarser = min_cell.max(frame_side / DRAFT_CELLS);
        vec![KeyOverride::new("expanding.min_cell", coarser)]
    }

    fn search_hints(&self) -> SearchHints {
        SearchHints {
            tries_per_result: 80,
            picture_kind: PictureKind::Figure,
        }
    }

    fn vary(&self, keys: &ResolvedKeys, variation: &mut VariantBuilder) {
        vary::vary(keys, variation);
    }
}
