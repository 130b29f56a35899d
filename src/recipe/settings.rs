//! A whole recipe, made of each stage's own settings.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::{Length, PageSettings};
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Version, in_range, schema_range};
use crate::laser::LaserSettings;
use crate::layout::{CeramicSettings, Layout, LayoutOptions, Repeat};
use crate::monitor::Monitor;
use crate::plot::PlotSettings;
use crate::raster::PreviewSettings;
use crate::source::expanding::ExpandingSettings;
use crate::source::field::FieldSettings;
use crate::source::fill::FillSettings;
use crate::source::orbit::OrbitSettings;
use crate::source::{LaserNeeds, Source};
use crate::style::{ShapeMode, Style};
use crate::symmetry::WallpaperSettings;

const DETAIL_RANGE: RangeInclusive<Length> = Length(0.01)..=Length(100.0);

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct RecipeSettings {
    /// The file format's version.
    version: Version,
    /// The same seed gives the same pattern.
    pub seed: u64,
    /// The finest feature that the pattern makes.
    #[schemars(transform = schema_range(DETAIL_RANGE))]
    pub detail: Length,
    /// Makes the page one tile that repeats without a seam.
    repeat: Option<Repeat>,
    /// The sheet.
    pub page: PageSettings,
    /// The trail of one point under a map.
    orbit: Option<OrbitSettings>,
    /// Ever smaller motifs, placed at random.
    fill: Option<FillSettings>,
    /// Contours of how long orbits take to pass a test.
    field: Option<FieldSettings>,
    /// Polygons within polygons, and origami.
    expanding: Option<ExpandingSettings>,
    /// Repeats the pattern under a symmetry group.
    wallpaper: Option<WallpaperSettings>,
    /// What a laser cuts and keeps.
    pub laser: Option<LaserSettings>,
    /// Fits the pattern to a tile or a vessel.
    pub ceramic: Option<CeramicSettings>,
    /// How it looks: a built-in style, a file's path, or a table.
    pub style: Style,
    /// What the optimiser may do.
    pub plot: PlotSettings,
    /// How it looks as pixels.
    pub preview: Option<PreviewSettings>,
}

/// One source on the page, with its symmetry, style and seed.
pub(crate) struct Part<'a> {
    pub source: &'a dyn Source,
    pub seed: u64,
    pub detail: Length,
    pub style: &'a Style,
    pub layout_options: LayoutOptions<'a>,
}

impl Part<'_> {
    pub fn layout(&self, monitor: &Monitor<'_>) -> Result<Layout> {
        Layout::new(self.layout_options, self.source.edge_behaviour(), monitor)
    }
}

/// Lists the sources that a recipe has, borrowed by `as_ref` or `as_mut`.
macro_rules! given_sources {
    ($settings:expr, $borrow:ident, $source:ty) => {
        [
            $settings.orbit.$borrow().map(|it| it as $source),
            $settings.fill.$borrow().map(|it| it as $source),
            $settings.field.$borrow().map(|it| it as $source),
            $settings.expanding.$borrow().map(|it| it as $source),
        ]
        .into_iter()
        .flatten()
    };
}

impl Default for RecipeSettings {
    fn default() -> Self {
        Self {
            version: Version::default(),
            seed: 1,
            detail: Length(0.3),
            page: PageSettings::default(),
            orbit: None,
            fill: None,
            repeat: None,
            laser: None,
            ceramic: None,
            field: None,
            expanding: None,
            preview: None,
            wallpaper: None,
            style: Style::default(),
            plot: PlotSettings::default(),
        }
    }
}

impl RecipeSettings {
    /// Checks every key, and fills in the defaults that depend on other keys.
    pub(super) fn resolve(&mut self) -> Result<()> {
        in_range("detail", self.detail, DETAIL_RANGE)?;
        self.page.check().under("page")?;
        self.style.check().under("style")?;
        self.plot.check().under("plot")?;
        if let Some(laser) = &self.laser {
            laser.check().under("laser")?;
        }
        self.source()?;
        if let Some(preview) = &self.preview {
            preview.check().under("preview")?;
        }

        let laser_needs = LaserNeeds {
            cuts: self.style.shapes() == ShapeMode::Cut,
            min_web: self.laser.as_ref().and_then(|laser| laser.min_web),
            sheets: (self.laser.as_ref())
                .filter(|_| self.style.shapes() == ShapeMode::Cut)
                .and_then(LaserSettings::stack_sheets),
            min_gap: (self.laser.as_ref())
                .filter(|laser| self.style.shapes() == ShapeMode::Cut && laser.is_stack())
                .map(LaserSettings::stack_hole),
            lace: (self.laser.as_ref())
                .filter(|_| self.style.shapes() == ShapeMode::Cut)
                .and_then(LaserSettings::lace_sizes),
        };
        for source in given_sources!(self, as_mut, &mut dyn Source) {
            source.adapt_to_laser(laser_needs);
            if self.style.shapes() == ShapeMode::Painted {
                source.adapt_to_paint();
            }
            source.resolve_keys().under(source.table())?;
        }
        Ok(())
    }

    /// The source at the recipe's top level, of which there must be exactly one.
    pub fn source(&self) -> Result<&dyn Source> {
        let sources: Vec<&dyn Source> = given_sources!(self, as_ref, &dyn Source).collect();
        match sources[..] {
            [only] => Ok(only),
            [] => Err(Error::input("the recipe has no pattern").with_help(
                "add a table such as `[orbit]` or `[fill]`, or start from an example with \
                 `orbiform new star`",
            )),
            [first, second, ..] => {
                let message = format!(
                    "a recipe has one pattern, but this has `[{}]` and `[{}]`",
                    first.table(),
                    second.table()
                );
                Err(Error::input(message)
                    .with_help("remove one of them")
                    .under(second.table()))
            }
        }
    }

    /// The parts from the bottom up. A source at the top level makes a recipe of one part.
    pub fn parts(&self) -> Result<Vec<Part<'_>>> {
        let part = Part {
            source: self.source()?,
            seed: self.seed,
            detail: self.detail,
            style: &self.style,
            layout_options: LayoutOptions {
                page: &self.page,
                wallpaper: self.wallpaper.as_ref(),
                repeat: self.repeat,
                ceramic: self.ceramic.as_ref(),
            },
        };
        Ok(vec![part])
    }

    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self)
            .map_err(|cause| Error::system(format!("cannot write the recipe: {cause}")))
    }
}
