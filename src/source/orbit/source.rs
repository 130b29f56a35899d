//! Orbits as a [`Source`].

use std::ops::RangeInclusive;

use super::colouring::OrbitColouring;
use super::draw::OrbitDraw;
use super::{DensityImage, OrbitSettings, vary};
use crate::drawing::CsvData;
use crate::error::Result;
use crate::layout::EdgeBehaviour;
use crate::raster::{Preview, PreviewSettings};
use crate::source::{
    KeyOverride, LaserNeeds, PictureKind, PlotHints, RecipeEdit, ResolvedKeys, SearchHints, Source,
    SourceContext, SourceOutput, VariantBuilder,
};

/// A longer orbit is a solid mass of ink, where fewer anchors would not repay the time of fitting.
const MAX_FITTED_POINTS: usize = 300_000;
/// A draft shows this many points, after those that are discarded.
const DRAFT_POINTS: f64 = 30_000.0;
const DRAFT_POINTS_FOR_BANDS: f64 = 300_000.0;
/// The keys whose good values depend on the map.
const KEYS_OF_A_MAP: [&str; 14] = [
    "start",
    "steps",
    "discard",
    "draw",
    "skip",
    "lift",
    "clean",
    "length",
    "levels",
    "iteration",
    "lambda",
    "alpha",
    "beta",
    "gamma",
];

impl Source for OrbitSettings {
    fn table(&self) -> &'static str {
        "orbit"
    }

    fn adapt_to_laser(&mut self, needs: LaserNeeds) {
        self.lace = needs.lace;
        self.sheets = needs.sheets;
    }

    fn resolve_keys(&mut self) -> Result<()> {
        self.resolve()
    }

    fn uses_seed(&self) -> bool {
        self.is_random()
    }

    fn uses_detail(&self) -> bool {
        let is_plain = matches!(self.draw(), OrbitDraw::Lines | OrbitDraw::Dots);
        !is_plain || self.clean || self.colouring == OrbitColouring::Density
    }

    fn edge_behaviour(&self) -> EdgeBehaviour {
        EdgeBehaviour::Contained
    }

    fn make(&self, context: SourceContext<'_>) -> Result<SourceOutput> {
        self.warn_of_unused_keys(context.monitor);
        context.repeating(|context| super::make(self, context))
    }

    fn plot_hints(&self, output: &SourceOutput) -> PlotHints {
        let fit_curves = match &output.numbers {
            _ if matches!(self.draw(), OrbitDraw::Threads | OrbitDraw::Bands) => true,
            Some(CsvData::Orbit(points)) => points.len() <= MAX_FITTED_POINTS,
            _ => false,
        };
        PlotHints {
            fit_curves,
            ..PlotHints::default()
        }
    }

    fn preview(
        &self,
        settings: &PreviewSettings,
        context: SourceContext<'_>,
    ) -> Result<Option<Preview>> {
        if context.wallpaper.is_some() {
            return Ok(None);
        }
        DensityImage::preview(self, settings, context).map(Some)
    }

    fn draft_changes(&self, keys: &ResolvedKeys, _frame_side: f64) -> Vec<KeyOverride> {
        let points = if self.draw() == OrbitDraw::Bands {
            DRAFT_POINTS_FOR_BANDS
        } else {
            DRAFT_POINTS
        };
        let most = points + keys.number("orbit.discard").unwrap_or(0.0);
        let steps = keys.number("orbit.steps").unwrap_or(most);
        vec![KeyOverride::new("orbit.steps", steps.min(most))]
    }

    fn search_hints(&self) -> SearchHints {
        // Slower drafts get fewer tries, so that each search takes about as long.
        let tries_per_result = match self.draw() {
            OrbitDraw::Threads | OrbitDraw::Bands => 12,
            _ if self.clean => 24,
            _ => 200,
        };
        SearchHints {
            tries_per_result,
            picture_kind: PictureKind::Figure,
        }
    }

    fn vary(&self, keys: &ResolvedKeys, variation: &mut VariantBuilder) {
        vary::vary(keys, variation);
    }

    fn dependent_range(&self, key: &str) -> Option<RangeInclusive<f64>> {
        let range = match key {
            "orbit.discard" => self.discard_range(),
            "orbit.skip" => self.skip_range()?,
            _ => return None,
        };
        Some(*range.start() as f64..=*range.end() as f64)
    }

    fn follow_choice(&self, keys: &ResolvedKeys, key: &str, value: &str) -> RecipeEdit {
        if key == "orbit.iteration" && !value.is_empty() {
            // Only a parameter just under 1 keeps an orbit from collapsing at once.
            return RecipeEdit::for_scheme(keys, key, value, 0.999);
        }
        let mut edit = RecipeEdit::default();
        if key.starts_with("orbit.maps.") && key.ends_with(".name") {
            edit.remove_beside(key, &["params", "x", "y", "z"]);
            edit.remove_beside("orbit.maps", &KEYS_OF_A_MAP);
        }
        if key == "orbit.draw" {
            if !["lines", "curves"].contains(&value) {
                edit.remove_beside(key, &["skip", "lift", "clean"]);
            }
            edit.remove_beside(key, &["length", "levels"]);
            // Bands need far more steps than any other drawing could take.
            if (value == "bands") != (self.draw() == OrbitDraw::Bands) {
                edit.remove_beside(key, &["steps"]);
            }
        }
        edit
    }
}
