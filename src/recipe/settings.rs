//! A whole recipe, made of each stage's own settings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::{Length, PageSettings};
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Version, in_range};
use crate::laser::LaserSettings;
use crate::layout::{CeramicSettings, EdgeBehaviour, Layout, LayoutOptions, Repeat};
use crate::monitor::Monitor;
use crate::plot::PlotSettings;
use crate::raster::PreviewSettings;
use crate::source::expanding::ExpandingSettings;
use crate::source::field::FieldSettings;
use crate::source::fill::FillSettings;
use crate::source::orbit::OrbitSettings;
use crate::style::{ShapeMode, Style};
use crate::symmetry::WallpaperSettings;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct RecipeSettings {
    /// The file format's version.
    version: Version,
    /// The same seed gives the same pattern.
    pub seed: u64,
    /// The finest feature that the pattern makes.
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

/// The one pattern of a recipe.
pub(crate) enum Pattern<'a> {
    Orbit(&'a OrbitSettings),
    Fill(&'a FillSettings),
    Field(&'a FieldSettings),
    Expanding(&'a ExpandingSettings),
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
        in_range("detail", self.detail, Length(0.01)..=Length(100.0))?;
        self.page.check().under("page")?;
        self.style.check().under("style")?;
        self.plot.check().under("plot")?;
        self.laser
            .as_ref()
            .map_or(Ok(()), LaserSettings::check)
            .under("laser")?;
        if let (Some(fill), Some(web)) = (
            &mut self.fill,
            self.laser.as_ref().and_then(|laser| laser.min_web),
        ) {
            fill.gap = Length(fill.gap.0.max(web.0));
        }
        self.fill
            .iter_mut()
            .filter(|_| self.style.shapes() == ShapeMode::Cut)
            .for_each(FillSettings::drop_own_colours);
        self.pattern()?;
        self.preview
            .as_ref()
            .map_or(Ok(()), PreviewSettings::check)
            .under("preview")?;
        self.expanding
            .as_mut()
            .map_or(Ok(()), ExpandingSettings::resolve)
            .under("expanding")?;
        self.field
            .as_mut()
            .map_or(Ok(()), FieldSettings::resolve)
            .under("field")?;
        self.fill
            .as_mut()
            .map_or(Ok(()), FillSettings::resolve)
            .under("fill")?;
        self.orbit
            .as_mut()
            .map_or(Ok(()), OrbitSettings::resolve)
            .under("orbit")
    }

    pub fn pattern(&self) -> Result<Pattern<'_>> {
        let all = [
            ("orbit", self.orbit.as_ref().map(Pattern::Orbit)),
            ("fill", self.fill.as_ref().map(Pattern::Fill)),
            ("field", self.field.as_ref().map(Pattern::Field)),
            ("expanding", self.expanding.as_ref().map(Pattern::Expanding)),
        ];
        let mut given = all
            .into_iter()
            .filter_map(|(key, pattern)| Some((key, pattern?)));
        match (given.next(), given.next()) {
            (Some((_, pattern)), None) => Ok(pattern),
            (Some((first, _)), Some((second, _))) => {
                let error =
                    Error::input(format!("a recipe has one pattern, but this has `[{first}]` and `[{second}]`"));
                Err(error.with_help("remove one of them").under(second))
            }
            (None, _) => Err(Error::input("the recipe has no pattern").with_help(
                "add a table such as `[orbit]` or `[fill]`, or start from an example with `orbiform new star`",
            )),
        }
    }

    pub fn edge_behaviour(&self) -> EdgeBehaviour {
        match &self.field {
            Some(field) if !field.has_waves() => EdgeBehaviour::Cropped,
            _ if self.field.is_some() || self.fill.is_some() => EdgeBehaviour::Seamless,
            _ => EdgeBehaviour::Contained,
        }
    }

    pub fn layout(&self, monitor: &Monitor<'_>) -> Result<Layout> {
        let options = LayoutOptions {
            page: &self.page,
            wallpaper: self.wallpaper.as_ref(),
            repeat: self.repeat,
            ceramic: self.ceramic.as_ref(),
        };
        Layout::new(options, self.edge_behaviour(), monitor)
    }

    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self)
            .map_err(|cause| Error::system(format!("cannot write the recipe: {cause}")))
    }
}
