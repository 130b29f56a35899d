//! The patterns. Each has a folder, which holds all that the rest of the program knows of it.
//!
//! To add one, implement [`Source`] for its settings, and give those a table in `RecipeSettings`
//! and in `PartSettings`.

pub(crate) mod contour_marks;
pub(crate) mod drawing;
mod edition;
pub(crate) mod expanding;
pub(crate) mod field;
pub(crate) mod fill;
mod iteration;
mod iteration_parameter;
mod keys;
pub(crate) mod orbit;
mod params;
pub(crate) mod text;
mod variation;

use std::ops::RangeInclusive;

pub(crate) use edition::Edition;
pub(crate) use keys::{KeyOverride, RecipeEdit, ResolvedKeys};
use kurbo::Rect;
pub(crate) use variation::VariantBuilder;

use crate::drawing::{Artwork, Colour, CsvData, FillFacts, Length, Recolouring, SvgLayer};
use crate::error::Result;
use crate::geometry::Shape;
use crate::laser::{LaceSizes, LaserSettings};
use crate::layout::{EdgeBehaviour, Fit, Layout, Surface};
use crate::monitor::Monitor;
use crate::raster::{Preview, PreviewSettings};
use crate::style::Style;
use crate::symmetry::{OverlapRules, Tiling};

pub(crate) const DEFAULT_SEED: u64 = 1;
pub(crate) const DEFAULT_DETAIL: Length = Length(0.3);

/// What a table's `file` is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileUse {
    /// An SVG, with all its lines and colours.
    Drawing,
    /// An SVG, or the outline that is traced from a PNG or a JPEG.
    Silhouette,
    /// An SVG, or the pixels of a PNG or a JPEG.
    Picture,
}

/// The tables that may have a `file`, or the lists of such tables. Their files are read into the
/// recipe before its keys are checked.
pub(crate) const FILE_TABLES: &[(&str, FileUse)] = &[
    ("fill.motifs", FileUse::Silhouette),
    ("fill.region", FileUse::Silhouette),
    ("fill.picture", FileUse::Picture),
    ("drawing", FileUse::Drawing),
];

/// A pattern's settings, and all that the pipeline, drafts, `explore` and the studio need of it.
pub(crate) trait Source: Sync {
    /// The name of its table in a recipe.
    fn table(&self) -> &'static str;

    /// Changes the settings to suit the recipe's laser. This comes before `resolve_keys`.
    fn adapt_to_laser(&mut self, _needs: LaserNeeds) {}

    /// Changes the settings to suit a style that keeps paint. This comes before `resolve_keys`.
    fn adapt_to_paint(&mut self) {}

    /// Changes the settings to suit a style with a `recolour` table. This comes before `resolve_keys`.
    fn adapt_to_recolouring(&mut self) {}

    /// Checks every key and writes the defaults in, so that a saved recipe does not depend on them.
    fn resolve_keys(&mut self) -> Result<()>;

    fn edge_behaviour(&self) -> EdgeBehaviour;

    /// Whether what it draws depends on the seed.
    fn uses_seed(&self) -> bool {
        true
    }

    /// Whether what it draws depends on `detail`.
    fn uses_detail(&self) -> bool {
        true
    }

    /// Whether what it draws depends on its place in an edition.
    fn is_numbered(&self) -> bool {
        false
    }

    /// Whether `make` gives the marks their jobs on a laser, with `laser.jobs` taken into account.
    fn assigns_jobs(&self) -> bool {
        false
    }

    /// Makes the pattern in the context's frame, with the context's symmetry.
    fn make(&self, context: SourceContext<'_>) -> Result<SourceOutput>;

    /// Tells the optimiser what suits the paths that `make` gave.
    fn plot_hints(&self, _output: &SourceOutput) -> PlotHints {
        PlotHints::default()
    }

    /// Computes the pattern as pixels. `None` asks for a proof of its drawing instead.
    fn preview(
        &self,
        _settings: &PreviewSettings,
        _context: SourceContext<'_>,
    ) -> Result<Option<Preview>> {
        Ok(None)
    }

    /// Lists the changes that make the pattern quick to draw. `frame_side` is the side, in
    /// millimetres, of a square with the frame's area.
    fn draft_changes(&self, keys: &ResolvedKeys, frame_side: f64) -> Vec<KeyOverride>;

    fn search_hints(&self) -> SearchHints;

    /// Draws new values for the keys that matter to the pattern.
    fn vary(&self, keys: &ResolvedKeys, variation: &mut VariantBuilder);

    /// Says what else must change when the studio picks `value` for `key`. An empty value
    /// stands for the key's default.
    fn follow_choice(&self, _keys: &ResolvedKeys, _key: &str, _value: &str) -> RecipeEdit {
        RecipeEdit::default()
    }

    /// Gives a key's range where the other keys make it narrower than the schema says.
    fn dependent_range(&self, _key: &str) -> Option<RangeInclusive<f64>> {
        None
    }

    /// Whether the studio has a control for one of the pattern's keys.
    fn shows_control(&self, _key: &str, _is_set: bool) -> bool {
        true
    }

    /// Whether it is made of motifs, so that the studio offers to add one from a file.
    fn takes_motifs(&self) -> bool {
        false
    }
}

/// What a recipe's laser asks of its pattern.
#[derive(Clone, Copy)]
pub(crate) struct LaserNeeds {
    /// Whether the style cuts shapes out.
    pub cuts: bool,
    /// Whether it does, and the laser is not told to engrave them instead.
    pub cuts_through: bool,
    /// The narrowest strip of material that may be left.
    pub min_web: Option<Length>,
    /// The pattern is to be a stack of about this many sheets, so it must give toned areas.
    pub sheets: Option<usize>,
    /// A stack fills any narrower gap between two areas.
    pub min_gap: Option<Length>,
    /// The pattern's lines are to be the webs of a lace, so they must leave room for its holes.
    pub lace: Option<LaceSizes>,
}

/// What a pattern tells the optimiser of its paths.
#[derive(Clone, Copy, Default)]
pub(crate) struct PlotHints {
    /// The paths sample smooth curves, so curves are fitted to them unless the recipe forbids it.
    pub fit_curves: bool,
    /// Paths that come close to each other must each stay whole.
    pub keep_paths_whole: bool,
}

/// What a pattern tells `explore` of its variants.
#[derive(Clone, Copy)]
pub(crate) struct SearchHints {
    /// How many variants to try for each that is kept. Patterns that draw quickly afford more.
    pub tries_per_result: usize,
    pub picture_kind: PictureKind,
}

/// The kind of picture that a pattern makes, which decides what counts as a good one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PictureKind {
    /// One figure, which may stand alone and have corners.
    Figure,
    /// Smooth lines all over the page.
    Contours,
    /// Separate motifs, packed together.
    Motifs,
}

/// What every pattern is given besides its own settings.
#[derive(Clone, Copy)]
pub(crate) struct SourceContext<'a> {
    /// Where on the page to draw.
    pub frame: Rect,
    /// How much of the frame is trimmed off on each side, if it is a tile with bleed.
    pub bleed: f64,
    pub seed: u64,
    /// The finest feature to make, in millimetres.
    pub detail: f64,
    /// With the rules for motifs on mirrors and on centres.
    pub wallpaper: Option<(&'a Tiling, OverlapRules)>,
    /// The area that the pattern will be cut to, where that is not simply `frame`.
    pub window: Option<&'a Shape>,
    /// The edge of a frame or a vessel, inside any bleed.
    pub trim: Option<&'a Shape>,
    /// Whether the frame is a band whose left and right ends are joined.
    pub ends_meet: bool,
    /// The areas that will be cut out of the pattern, because later parts keep them clear.
    pub cleared: &'a [Shape],
    pub surface: Surface,
    pub fit: Fit,
    /// What a source that places itself must ask of its frame.
    pub layout: &'a Layout,
    pub edition: Edition,
    pub style: &'a Style,
    pub laser: Option<&'a LaserSettings>,
    /// The changes to the colours of motifs that keep their own.
    pub recolouring: Option<&'a Recolouring>,
    pub monitor: &'a Monitor<'a>,
}

/// What a pattern makes.
pub(crate) struct SourceOutput {
    pub artwork: Artwork,
    pub numbers: Option<CsvData>,
    pub fill: Option<FillFacts>,
    /// What a style must know if the artwork is that of someone's SVG.
    pub svg: Option<SvgFacts>,
}

/// What an SVG brings besides its marks.
pub(crate) struct SvgFacts {
    /// The colour of its page or its backdrop.
    pub paper: Colour,
    /// The layers whose labels have a pause or a code.
    pub command_layers: Vec<SvgLayer>,
}

impl<'a> SourceContext<'a> {
    /// Makes the context of a layout, with the defaults of a recipe for all else.
    pub fn new(layout: &'a Layout, style: &'a Style, monitor: &'a Monitor<'a>) -> Self {
        let wallpaper = layout
            .tiling
            .as_ref()
            .map(|tiling| (tiling, layout.overlap_rules));
        Self {
            frame: layout.frame,
            bleed: layout.tile_bleed,
            seed: DEFAULT_SEED,
            detail: DEFAULT_DETAIL.0,
            wallpaper,
            window: layout.window.as_ref(),
            trim: layout.edge.as_ref(),
            ends_meet: layout.ends_meet,
            cleared: &layout.cleared,
            surface: layout.surface,
            fit: layout.fit,
            layout,
            edition: Edition::default(),
            style,
            laser: None,
            recolouring: None,
            monitor,
        }
    }

    /// Returns the colour that shows through translucent paint.
    pub fn paper(self) -> Colour {
        self.style.paper.unwrap_or(Colour::WHITE)
    }

    /// Runs a pattern that knows nothing of symmetry. Under wallpaper it is made in the fundamental region, and repeated.
    pub fn repeating(
        self,
        make: impl FnOnce(SourceContext<'_>) -> Result<SourceOutput>,
    ) -> Result<SourceOutput> {
        let Some((tiling, _)) = self.wallpaper else {
            return make(self);
        };
        let made = make(SourceContext {
            frame: tiling.region_bounds(),
            ..self
        })?;
        Ok(SourceOutput {
            artwork: tiling.repeat(made.artwork, self.frame)?,
            ..made
        })
    }
}
