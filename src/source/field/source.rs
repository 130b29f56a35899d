//! Escape-time fields as a [`Source`].

use std::ops::RangeInclusive;

use super::settings::levels_within;
use super::stop_test::{EPSILON_RANGE, SECOND_EPSILON_RANGE};
use super::{EscapeField, FieldSettings, StepCountImage, vary};
use crate::error::Result;
use crate::layout::EdgeBehaviour;
use crate::raster::{Preview, PreviewSettings};
use crate::source::{
    KeyOverride, LaserNeeds, PictureKind, PlotHints, RecipeEdit, ResolvedKeys, SearchHints, Source,
    SourceContext, SourceOutput, VariantBuilder,
};

/// A draft has about this many of its finest features across its frame.
const DRAFT_FEATURES: f64 = 180.0;
/// The largest `detail` that a recipe may have, in millimetres.
const MAX_DETAIL: f64 = 100.0;
/// A preview has this many samples along each side of a pixel, unless it asks for another number.
const SUPERSAMPLE: usize = 4;

impl Source for FieldSettings {
    fn table(&self) -> &'static str {
        "field"
    }

    fn adapt_to_laser(&mut self, needs: LaserNeeds) {
        self.sheets = needs.sheets;
        self.lace = needs.lace;
    }

    fn resolve_keys(&mut self) -> Result<()> {
        self.resolve()
    }

    fn uses_seed(&self) -> bool {
        self.has_waves()
    }

    fn edge_behaviour(&self) -> EdgeBehaviour {
        if self.has_waves() {
            EdgeBehaviour::Seamless
        } else {
            EdgeBehaviour::Cropped
        }
    }

    fn make(&self, context: SourceContext<'_>) -> Result<SourceOutput> {
        super::make(self, context)
    }

    fn plot_hints(&self, _output: &SourceOutput) -> PlotHints {
        PlotHints {
            fit_curves: true,
            ..PlotHints::default()
        }
    }

    fn preview(
        &self,
        settings: &PreviewSettings,
        context: SourceContext<'_>,
    ) -> Result<Option<Preview>> {
        // Only waves on a plane have the group's symmetry in the field itself.
        let is_curved = context.layout.curved_tiling().is_some();
        if context.wallpaper.is_some() && (is_curved || !self.has_waves()) {
            return Ok(None);
        }
        let field = EscapeField::new(self, context)?;
        let grid = settings.grid(field.area, SUPERSAMPLE);
        let (image, engine) = StepCountImage::new(field, &grid, settings, context.monitor)?;
        Ok(Some(Preview::new(grid, image, engine, settings)))
    }

    fn draft_changes(&self, keys: &ResolvedKeys, frame_side: f64) -> Vec<KeyOverride> {
        let detail = keys.number("detail").unwrap_or(0.0);
        let coarser = detail.max(frame_side / DRAFT_FEATURES).min(MAX_DETAIL);
        vec![KeyOverride::new("detail", coarser)]
    }

    fn search_hints(&self) -> SearchHints {
        SearchHints {
            tries_per_result: 12,
            picture_kind: PictureKind::Contours,
        }
    }

    fn vary(&self, keys: &ResolvedKeys, variation: &mut VariantBuilder) {
        vary::vary(keys, variation);
    }

    fn dependent_range(&self, key: &str) -> Option<RangeInclusive<f64>> {
        if key.starts_with("field.levels.") {
            let (least, greatest) = levels_within(self.max_steps).into_inner();
            return Some(least as f64..=greatest as f64);
        }
        match key {
            _ if self.test.escapes() => None,
            "field.test.epsilon" | "field.test.epsilon.0" => Some(EPSILON_RANGE),
            "field.test.epsilon.1" => Some(SECOND_EPSILON_RANGE),
            _ => None,
        }
    }

    fn follow_choice(&self, keys: &ResolvedKeys, key: &str, value: &str) -> RecipeEdit {
        if key.starts_with("field.") && key.ends_with(".iteration") && !value.is_empty() {
            return RecipeEdit::for_scheme(keys, key, value, 0.7);
        }
        let mut edit = RecipeEdit::default();
        if key == "field.test.kind" {
            // Each kind of test has keys of its own, and only `escape` has no `epsilon`.
            edit.remove_beside(key, &["a", "b", "q", "r", "radius"]);
            if value == "escape" {
                edit.remove_beside(key, &["epsilon"]);
            }
        }
        edit
    }
}
