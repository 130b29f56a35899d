//! From a recipe to pixels: which picture each pattern has.

use crate::drawing::{Drawing, SummaryFacts};
use crate::error::{Result, UnderKey};
use crate::import::ImportedSvg;
use crate::monitor::Monitor;
use crate::pipeline::prepare;
use crate::pipeline::render;
use crate::plot::PlotSettings;
use crate::raster::{ComputeEngine, InkMap, Preview, PreviewSettings, ProofImage};
use crate::recipe::{Pattern, Recipe, RecipeSettings};
use crate::source::SourceContext;
use crate::source::expanding::ExpandingSystem;
use crate::source::expanding::ToneImage;
use crate::source::field::EscapeField;
use crate::source::field::StepCountImage;
use crate::source::orbit::DensityImage;

impl Recipe {
    /// The pattern as pixels, set by the keys of `[preview]`: an orbit's density, a field's step counts, an expanding
    /// system's tone, or else a proof.
    ///
    /// # Errors
    /// As [`Recipe::render`], or if the GPU is asked for and fails.
    pub fn preview(&self) -> Result<Preview> {
        self.preview_with(&Monitor::default())
    }

    pub(crate) fn preview_with(&self, monitor: &Monitor<'_>) -> Result<Preview> {
        let preview = self.with_settings(|settings| preview(settings, monitor))?;
        Ok(Preview {
            warnings: monitor.take_warnings(),
            ..preview
        })
    }

    /// Of a file as it is, with these keys.
    pub(crate) fn preview_file(&self, file: ImportedSvg, monitor: &Monitor<'_>) -> Result<Preview> {
        let preview = self.with_treatment(|keys| {
            of_drawing(&prepare(file, keys, monitor)?, &keys.preview, monitor)
        })?;
        Ok(Preview {
            warnings: monitor.take_warnings(),
            ..preview
        })
    }
}

fn preview(settings: &RecipeSettings, monitor: &Monitor<'_>) -> Result<Preview> {
    let keys = settings.preview.clone().unwrap_or_default();
    let layout = settings.layout(monitor)?;
    let (context, flat) = (
        SourceContext::new(&layout, settings.seed, settings.detail.0, monitor),
        layout.is_flat() && !keys.ink,
    );
    let untouched = flat && layout.tiling.is_none();
    match settings.pattern()? {
        Pattern::Orbit(orbit) if untouched => {
            DensityImage::preview(orbit, &keys, context).under("orbit")
        }
        Pattern::Field(field) if untouched || (field.has_waves() && flat) => {
            let field = EscapeField::new(field, context).under("field")?;
            let grid = keys.grid(field.area, 4);
            let (counts, engine) =
                StepCountImage::new(field, &grid, &keys, monitor).under("field")?;
            let facts = SummaryFacts {
                wallpaper: layout.tiling.as_ref().map(|tiling| tiling.facts()),
                ..SummaryFacts::default()
            };
            Ok(Preview {
                facts,
                ..Preview::new(grid, counts, engine, &keys)
            })
        }
        Pattern::Expanding(system) if untouched => {
            let system = ExpandingSystem::new(system).under("expanding")?;
            let grid = keys.grid(system.view, 3);
            let (tones, engine) =
                ToneImage::new(system, &grid, &keys, monitor).under("expanding")?;
            Ok(Preview::new(grid, tones, engine, &keys))
        }
        // The order of the paths does not show.
        _ => of_drawing(
            &render(
                settings,
                &PlotSettings {
                    order: false,
                    ..settings.plot.clone()
                },
                monitor,
            )?,
            &keys,
            monitor,
        ),
    }
}

pub(crate) fn of_drawing(
    drawing: &Drawing,
    keys: &PreviewSettings,
    monitor: &Monitor<'_>,
) -> Result<Preview> {
    let facts = drawing.report.facts.clone();
    if !keys.ink {
        let (grid, engine) = (
            keys.grid(drawing.page.rect(), 1),
            ComputeEngine::cpu(keys, "a proof", monitor),
        );
        return Ok(Preview {
            facts,
            ..Preview::new(grid, ProofImage::new(drawing)?, engine, keys)
        });
    }
    let grid = keys.grid(drawing.page.rect(), 4);
    let (map, engine) = InkMap::new(drawing, &grid, keys, monitor)?;
    Ok(Preview {
        facts: SummaryFacts {
            ink: Some(map.facts),
            ..facts
        },
        ..Preview::new(grid, map, engine, keys)
    })
}
