//! A whole recipe, made of each stage's own settings.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::part::{DETAIL_RANGE, Part, PartSettings, given_sources, only_source, resolve_source};
use crate::drawing::{Length, PageSettings};
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Version, in_range, schema_range};
use crate::laser::LaserSettings;
use crate::layout::{CeramicSettings, FrameSettings, LayoutOptions, MAX_FRAMES, Repeat};
use crate::plot::PlotSettings;
use crate::raster::PreviewSettings;
use crate::source::drawing::DrawingSettings;
use crate::source::expanding::ExpandingSettings;
use crate::source::field::FieldSettings;
use crate::source::fill::FillSettings;
use crate::source::orbit::OrbitSettings;
use crate::source::text::TextSettings;
use crate::source::{DEFAULT_DETAIL, DEFAULT_SEED, Edition, Source};
use crate::style::{ShapeMode, Style};
use crate::symmetry::WallpaperSettings;
use crate::text::grouped;

/// A cup that shares its page and has no frame lies in this one.
static PAGE_FRAME: LazyLock<FrameSettings> = LazyLock::new(FrameSettings::default);

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct RecipeSettings {
    /// The file format's version.
    version: Version,
    /// Each number gives another pattern, and always the same one.
    #[schemars(title = "Seed", extend("x-common" = true))]
    pub seed: u64,
    /// The finest feature that the pattern makes. About the width of your pen is right.
    #[schemars(title = "Finest detail")]
    #[schemars(transform = schema_range(DETAIL_RANGE))]
    pub detail: Length,
    /// Makes the page one tile that repeats without a seam.
    #[schemars(title = "Repeat", extend("x-common" = true))]
    repeat: Option<Repeat>,
    /// The piece's place in a numbered edition, which `--seeds` sets.
    pub(super) edition: Option<Edition>,
    /// The sheet.
    pub page: PageSettings,
    /// Where the pattern lies on the page, and its shape.
    frame: Option<FrameSettings>,
    /// The trail of one point under a map.
    orbit: Option<OrbitSettings>,
    /// Ever smaller motifs, placed at random.
    fill: Option<FillSettings>,
    /// Contours of how long orbits take to pass a test.
    field: Option<FieldSettings>,
    /// Polygons within polygons, and origami.
    expanding: Option<ExpandingSettings>,
    /// Your own SVG.
    drawing: Option<DrawingSettings>,
    /// A caption, a title or the number of a print.
    text: Option<TextSettings>,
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
    /// Patterns that share the page, from the bottom up.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) parts: Vec<PartSettings>,
}

impl Default for RecipeSettings {
    fn default() -> Self {
        Self {
            version: Version::default(),
            seed: DEFAULT_SEED,
            detail: DEFAULT_DETAIL,
            edition: None,
            frame: None,
            parts: Vec::new(),
            page: PageSettings::default(),
            orbit: None,
            fill: None,
            repeat: None,
            laser: None,
            ceramic: None,
            field: None,
            expanding: None,
            drawing: None,
            text: None,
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
        if let Some(frame) = &self.frame {
            frame.check().under("frame")?;
        }
        if let Some(edition) = self.edition {
            edition.check().under("edition")?;
        }
        self.check_parts()?;
        if let Some(preview) = &self.preview {
            preview.check().under("preview")?;
        }

        let laser = self.laser.as_ref();
        for source in given_sources!(self, as_mut, &mut dyn Source) {
            resolve_source(source, &self.style, laser)?;
        }
        for (index, part) in self.parts.iter_mut().enumerate() {
            if let Some(own) = &mut part.style {
                own.paper = self.style.paper;
            }
            let style = style_of(part.style.as_ref(), &self.style);
            for source in given_sources!(part, as_mut, &mut dyn Source) {
                resolve_source(source, style, laser)
                    .under(index)
                    .under("parts")?;
            }
        }
        Ok(())
    }

    fn check_parts(&self) -> Result<()> {
        for (index, part) in self.parts.iter().enumerate() {
            self.check_part(part).under(index).under("parts")?;
        }
        let parts = self.parts()?;
        if parts.iter().all(|part| part.source.is_none()) {
            return Err(no_pattern());
        }
        let frames: usize = parts
            .iter()
            .map(|it| it.frame.map_or(1, FrameSettings::copies))
            .sum();
        if frames > MAX_FRAMES {
            let message = format!(
                "the page has {} parts and copies, past the limit of {}",
                grouped(frames),
                grouped(MAX_FRAMES)
            );
            let key = if self.parts.is_empty() {
                "frame"
            } else {
                "parts"
            };
            return Err(Error::input(message)
                .with_help("make several sheets with --seeds")
                .under(key));
        }
        if parts[0].index.is_some() {
            for (key, is_given) in [
                ("frame", self.frame.is_some()),
                ("wallpaper", self.wallpaper.is_some()),
            ] {
                if is_given {
                    let message =
                        "this belongs to a pattern, but the recipe has none outside its parts";
                    return Err(Error::input(message)
                        .with_help("move it into a part")
                        .under(key));
                }
            }
        }
        Ok(())
    }

    fn check_part(&self, part: &PartSettings) -> Result<()> {
        if let Some(detail) = part.detail {
            in_range("detail", detail, DETAIL_RANGE)?;
        }
        if let Some(frame) = &part.frame {
            frame.check().under("frame")?;
        }
        if let Some(style) = &part.style {
            style.check().under("style")?;
            if style.shapes() == ShapeMode::Cut && self.style.shapes() != ShapeMode::Cut {
                return Err(
                    Error::input("a laser cuts the whole page, and not one part of it")
                        .with_help("give the recipe this style"),
                );
            }
        }
        let has_source = only_source(given_sources!(part, as_ref, &dyn Source))?.is_some();
        if !has_source
            && !part
                .frame
                .as_ref()
                .is_some_and(FrameSettings::shows_when_empty)
        {
            return Err(Error::input("this part has nothing to draw").with_help(
                "give it a pattern such as `recipe = \"star\"`, or a frame with an `outline`",
            ));
        }
        Ok(())
    }

    /// Returns the source of the lowest part, which stands for the recipe where one must.
    pub fn source(&self) -> Result<&dyn Source> {
        let parts = self.parts()?;
        parts
            .iter()
            .find_map(|part| part.source)
            .ok_or_else(no_pattern)
    }

    /// Finds the part that a key belongs to, and returns it with the key as that part spells it.
    pub fn part_of_key<'k>(&self, key: &'k str) -> Option<(Part<'_>, &'k str)> {
        let parts = self.parts().ok()?;
        let strip = |part: Part<'_>| key.strip_prefix(&part.key_prefix());
        parts
            .into_iter()
            .rev()
            .find_map(|part| Some((part, strip(part)?)))
    }

    /// Tells whether the sheets of an edition differ by their place in it, and not by the seed alone.
    pub fn depends_on_edition(&self) -> Result<bool> {
        Ok(self.parts()?.iter().any(|part| {
            part.source.is_some_and(Source::is_numbered)
                || part.frame.is_some_and(|frame| frame.copies() > 1)
        }))
    }

    /// Lists the parts from the bottom up. A source at the top level is the lowest part.
    pub fn parts(&self) -> Result<Vec<Part<'_>>> {
        let top_level = Part {
            index: None,
            source: only_source(given_sources!(self, as_ref, &dyn Source))?,
            seed: self.seed,
            detail: self.detail,
            style: &self.style,
            edition: self.edition.unwrap_or_default(),
            frame: self.frame.as_ref(),
            decal: self.ceramic.as_ref(),
            is_mirrored_with_page: false,
            layout_options: LayoutOptions {
                page: &self.page,
                frame: None,
                wallpaper: self.wallpaper.as_ref(),
                repeat: self.repeat,
                ceramic: self.ceramic.as_ref(),
                finest: LaserSettings::finest_feature(self.laser.as_ref(), self.detail),
            },
        };
        let mut parts = Vec::new();
        if top_level.source.is_some() {
            parts.push(top_level);
        }
        let shares_page = parts.len() + self.parts.len() > 1;
        for (index, own) in self.parts.iter().enumerate() {
            let is_cup = own
                .ceramic
                .as_ref()
                .is_some_and(CeramicSettings::sizes_the_page);
            let frame = own
                .frame
                .as_ref()
                .or((is_cup && shares_page).then_some(&*PAGE_FRAME));
            // The page's decal shapes a part that has the whole page, and only carries the others.
            let page_decal = self.ceramic.as_ref();
            let ceramic = own
                .ceramic
                .as_ref()
                .or(page_decal.filter(|_| frame.is_none()));
            parts.push(Part {
                index: Some(index),
                source: given_sources!(own, as_ref, &dyn Source).next(),
                seed: own.seed.unwrap_or(self.seed),
                detail: own.detail.unwrap_or(self.detail),
                style: style_of(own.style.as_ref(), &self.style),
                frame,
                decal: own.ceramic.as_ref().or(page_decal),
                is_mirrored_with_page: page_decal.is_some_and(CeramicSettings::is_mirrored),
                layout_options: LayoutOptions {
                    wallpaper: own.wallpaper.as_ref(),
                    ceramic,
                    finest: LaserSettings::finest_feature(
                        self.laser.as_ref(),
                        own.detail.unwrap_or(self.detail),
                    ),
                    ..top_level.layout_options
                },
                ..top_level
            });
        }
        Ok(parts)
    }

    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self)
            .map_err(|cause| Error::system(format!("cannot write the recipe: {cause}")))
    }
}

/// A laser works on the whole page, so under its style no part has one of its own.
fn style_of<'a>(own: Option<&'a Style>, of_recipe: &'a Style) -> &'a Style {
    own.filter(|_| of_recipe.shapes() != ShapeMode::Cut)
        .unwrap_or(of_recipe)
}

fn no_pattern() -> Error {
    Error::input("the recipe has no pattern").with_help(
        "add a table such as `[orbit]` or `[fill]`, or start from an example with \
         `orbiform new star`",
    )
}
