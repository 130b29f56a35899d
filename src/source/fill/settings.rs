//! The keys of a recipe's `[fill]` table, with their defaults and limits.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::picture_settings::PictureSettings;
use super::rotation::{NamedRotation, ROTATION_RANGE, RotationSetting};
use super::shapes;
use crate::drawing::{Length, LengthPair};
use crate::error::{Error, Result, UnderKey};
use crate::import::Backdrop;
use crate::key_types::{Auto, NameOrValue, in_range, schema_range};
use crate::lettering::FontSetting;
use crate::monitor::Monitor;

pub(super) const MAX_COUNT: usize = 2_000_000;
pub(super) const MAX_OFFSET: f64 = 1e6;
const MAX_MOTIFS: usize = 1000;
const DEFAULT_SWEEPS: usize = 16;
const MAX_TEXT: usize = 500;

const EXPONENT_RANGE: RangeInclusive<f64> = 1.001..=3.0;
const OFFSET_RANGE: RangeInclusive<f64> = 0.1..=MAX_OFFSET;
const COUNT_RANGE: RangeInclusive<usize> = 1..=MAX_COUNT;
const COVERAGE_RANGE: RangeInclusive<f64> = 0.001..=0.999;
const MIN_SIZE_RANGE: RangeInclusive<Length> = Length(0.001)..=Length(20_000.0);
const ACROSS_RANGE: RangeInclusive<Length> = Length(0.01)..=Length(20_000.0);
const WEIGHT_RANGE: RangeInclusive<f64> = 0.001..=1000.0;
const SWEEPS_RANGE: RangeInclusive<usize> = 0..=200;
const GAP_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(1000.0);

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct FillSettings {
    /// Ever smaller motifs at random places, or a toss with even gaps.
    #[schemars(title = "Arrangement", extend("x-common" = true))]
    pub(super) arrangement: Arrangement,
    /// How many times an even fill's motifs move and grow. More make the gaps more even.
    #[schemars(transform = schema_range(SWEEPS_RANGE))]
    sweeps: Option<usize>,
    /// A higher one covers more with fewer motifs, and jams sooner.
    #[schemars(title = "Fall in size")]
    #[schemars(transform = schema_range(EXPONENT_RANGE))]
    pub(super) exponent: Auto<f64>,
    /// A higher one makes the first motifs smaller.
    #[schemars(title = "First size")]
    #[schemars(transform = schema_range(OFFSET_RANGE))]
    pub(super) offset: Auto<f64>,
    /// Stops after this many motifs.
    #[schemars(title = "How many", extend("x-common" = true))]
    #[schemars(transform = schema_range(COUNT_RANGE))]
    pub(super) count: Option<usize>,
    /// Stops at this share of the region.
    #[schemars(transform = schema_range(COVERAGE_RANGE))]
    pub(super) coverage: Option<f64>,
    /// Stops at motifs of this size.
    #[schemars(title = "Smallest motif")]
    #[schemars(transform = schema_range(MIN_SIZE_RANGE))]
    pub(super) min_size: Option<Length>,
    /// What is filled.
    pub(super) region: RegionSetting,
    /// Goes on across the page's edges.
    #[schemars(title = "Wrap at the edges")]
    pub(super) wrap: bool,
    /// How motifs are turned: by name, by angles in turn, within a range or along a formula.
    #[schemars(title = "Turn motifs", extend("x-common" = true))]
    #[schemars(transform = schema_range(ROTATION_RANGE))]
    pub(super) rotation: RotationSetting,
    /// Mirrors half of the motifs, at random.
    pub(super) mirror: bool,
    /// The least distance between motifs. "auto" suits an even fill or a decal, and is otherwise 0.
    #[schemars(title = "Gap", extend("x-common" = true))]
    #[schemars(transform = schema_range(GAP_RANGE))]
    pub(super) gap: Auto<Length>,
    /// Whether motifs are cut at an edge, or stay whole.
    #[schemars(title = "At the edge")]
    pub(super) edge: FillEdge,
    /// Lets motifs land in the holes of others.
    #[schemars(title = "Fill holes too")]
    pub(super) in_holes: bool,
    /// What decides a motif's pen. With "own", motifs keep their own colours.
    #[schemars(title = "Colour by", extend("x-common" = true))]
    colouring: Option<MotifColouring>,
    /// A picture that sets each motif's colour or size.
    pub(super) picture: Option<PictureSettings>,
    /// Used in turn.
    pub(super) motifs: Vec<MotifSettings>,
    /// Whether the style keeps a motif's paint along with its own colours.
    #[serde(skip)]
    pub(super) keeps_paint: bool,
    /// Whole motifs keep this many millimetres from an edge that a laser cuts.
    #[serde(skip)]
    pub(super) edge_web: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FillEdge {
    Auto,
    Whole,
    Cut,
}

/// A `file` has become `svg` and `name` by the time this is read.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MotifSettings {
    /// A built-in shape.
    #[schemars(extend("enum" = shapes::shapes().map(|(name, _)| name).collect::<Vec<_>>()))]
    pub shape: Option<String>,
    /// Letters to use as the shape.
    pub text: Option<String>,
    /// Their font: single lines, the bundled outlines, or the path of a TTF, OTF or TTC file.
    pub font: Option<FontSetting>,
    /// An SVG, or a PNG or JPEG to trace, by its path from the recipe's folder.
    file: Option<String>,
    /// What messages call it.
    pub name: Option<String>,
    /// An SVG, as text.
    pub svg: Option<String>,
    /// Draws the lines inside the fills.
    #[schemars(title = "Inner lines")]
    pub decoration: Option<bool>,
    /// Counts a closed outline in an SVG with its inside.
    #[schemars(title = "Count the inside")]
    silhouette: Option<bool>,
    /// The migration sets this where it turns `silhouette` off. It is never saved.
    #[serde(skip_serializing)]
    #[schemars(skip)]
    pub warns_of_line_art: bool,
    /// Whether a rectangle that fills an SVG's page is left out.
    pub backdrop: Option<Backdrop>,
    /// The least and the greatest size, measured across. Type one length, or two as in 20x40.
    #[schemars(title = "Size", extend("x-common" = true, "x-items" = ["least", "greatest"]))]
    #[schemars(transform = schema_range(ACROSS_RANGE))]
    pub across: Option<LengthPair>,
    /// How many there are.
    #[schemars(transform = schema_range(COUNT_RANGE))]
    pub count: Option<usize>,
    /// How often it is used, beside the others.
    #[schemars(title = "Share")]
    #[schemars(transform = schema_range(WEIGHT_RANGE))]
    weight: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum MotifColouring {
    Size,
    Motif,
    Rotation,
    Position,
    Random,
    Own,
    Picture,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum NamedRegion {
    Page,
    Circle,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Arrangement {
    Random,
    Even,
}

pub(super) type RegionSetting = NameOrValue<NamedRegion, MotifSettings>;

impl Default for FillSettings {
    fn default() -> Self {
        Self {
            arrangement: Arrangement::Random,
            sweeps: None,
            mirror: false,
            exponent: Auto::Auto,
            offset: Auto::Auto,
            count: None,
            coverage: None,
            min_size: None,
            region: NameOrValue::Named(NamedRegion::Page),
            wrap: false,
            rotation: NameOrValue::Named(NamedRotation::Fixed),
            gap: Auto::Auto,
            edge: FillEdge::Auto,
            in_holes: true,
            colouring: None,
            picture: None,
            motifs: Vec::new(),
            keeps_paint: false,
            edge_web: 0.0,
        }
    }
}

impl FillSettings {
    /// Returns the colouring, which by default follows whatever varies among the motifs.
    pub(super) fn colouring(&self) -> MotifColouring {
        if let Some(colouring) = self.colouring {
            return colouring;
        }
        match self.rotation.angles_in_turn() {
            _ if self.picture.is_some() => MotifColouring::Picture,
            _ if self.motifs.len() > 1 => MotifColouring::Motif,
            Some(angles) if angles.len() > 1 => MotifColouring::Rotation,
            _ => MotifColouring::Size,
        }
    }

    /// Makes the gap at least this wide.
    pub(super) fn widen_gap(&mut self, width: Length) {
        let gap = self.gap.given().unwrap_or(width);
        self.gap = Auto::Given(Length(gap.0.max(width.0)));
    }

    /// Turns off the motifs' own colours. A laser needs this, because it cuts a motif's outline
    /// and scores what those colours would show.
    pub fn drop_own_colours(&mut self) {
        if self.colouring == Some(MotifColouring::Own) {
            self.colouring = None;
        }
    }

    /// Keeps the paint of motifs that have their own colours.
    pub fn keep_paint(&mut self) {
        self.keeps_paint = true;
        self.prefer_own_colours();
    }

    /// Makes the motifs' own colours the default once a motif is an SVG, or a built-in shape of
    /// several colours. Plain shapes and text have no paint worth keeping.
    pub fn prefer_own_colours(&mut self) {
        let has_paint = |motif: &MotifSettings| {
            motif.svg.is_some()
                || motif
                    .shape
                    .as_deref()
                    .is_some_and(shapes::has_several_colours)
        };
        if self.picture.is_none() && self.motifs.iter().any(has_paint) {
            self.colouring.get_or_insert(MotifColouring::Own);
        }
    }

    /// Checks every key, and writes out the defaults that depend on other keys.
    pub fn resolve(&mut self) -> Result<()> {
        self.check_sizes()?;
        self.rotation.check()?;
        if let Some(picture) = &self.picture {
            picture.check().under("picture")?;
        } else if self.colouring == Some(MotifColouring::Picture) {
            return Err(
                Error::input("this fill has no picture to take its colours from")
                    .with_help("write `picture = { file = \"cat.jpg\" }`")
                    .under("colouring"),
            );
        }
        if self.wrap && !matches!(self.region, NameOrValue::Named(NamedRegion::Page)) {
            let error = Error::input("only the page has opposite edges to wrap across");
            return Err(error.with_help("remove `wrap` or `region`").under("wrap"));
        }
        if let NameOrValue::Given(region) = &mut self.region {
            region.resolve().under("region")?;
        }
        if self.motifs.is_empty() {
            self.motifs.push(MotifSettings {
                shape: Some("circle".into()),
                ..MotifSettings::default()
            });
        }
        in_range("motifs", self.motifs.len(), 1..=MAX_MOTIFS)?;
        self.colouring = Some(self.colouring());
        for (index, motif) in self.motifs.iter_mut().enumerate() {
            motif.resolve().under(index).under("motifs")?;
        }
        Ok(())
    }

    fn check_sizes(&self) -> Result<()> {
        if let Some(exponent) = self.exponent.given() {
            in_range("exponent", exponent, EXPONENT_RANGE)?;
        }
        if let Some(offset) = self.offset.given() {
            in_range("offset", offset, OFFSET_RANGE)?;
        }
        if let Some(count) = self.count {
            in_range("count", count, COUNT_RANGE)?;
        }
        if let Some(sweeps) = self.sweeps {
            in_range("sweeps", sweeps, SWEEPS_RANGE)?;
        }
        if let Some(coverage) = self.coverage {
            in_range("coverage", coverage, COVERAGE_RANGE)?;
        }
        if let Some(size) = self.min_size {
            in_range("min_size", size, MIN_SIZE_RANGE)?;
        }
        if let Some(gap) = self.gap.given() {
            in_range("gap", gap, GAP_RANGE)?;
        }
        Ok(())
    }

    pub(super) fn sweeps(&self) -> usize {
        self.sweeps.unwrap_or(DEFAULT_SWEEPS)
    }

    pub(super) fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        if let NameOrValue::Given(region) = &self.region
            && region.has_own_share()
        {
            monitor.warn("`across`, `count` and `weight` have no effect on `fill.region`");
        }
        if self.arrangement == Arrangement::Random {
            if self.sweeps.is_some() {
                monitor.warn("`fill.sweeps` has no effect unless `fill.arrangement` is \"even\"");
            }
            return;
        }
        for (index, motif) in self.motifs.iter().enumerate() {
            if motif.weight.is_some() && motif.count.is_some() && motif.across.is_some() {
                monitor.warn(format!(
                    "`fill.motifs.{index}.weight` has no effect beside `count` and `across`"
                ));
            }
        }
        let chooses_sizes = self.motifs.iter().any(|motif| motif.across.is_none());
        for (key, is_unused) in [
            ("exponent", self.exponent.given().is_some()),
            ("offset", self.offset.given().is_some()),
            ("coverage", self.coverage.is_some()),
            ("min_size", self.min_size.is_some() && !chooses_sizes),
        ] {
            if is_unused {
                monitor.warn(format!(
                    "`fill.{key}` has no effect on an even fill, whose sizes are each motif's `across`"
                ));
            }
        }
    }
}

impl MotifSettings {
    /// Makes a motif that is exactly what an SVG paints, with nothing left out or filled in.
    pub fn of_plain_svg(name: String, svg: String) -> Self {
        Self {
            name: Some(name),
            svg: Some(svg),
            silhouette: Some(false),
            backdrop: Some(Backdrop::Keep),
            ..Self::default()
        }
    }

    pub fn counts_inside(&self) -> bool {
        self.silhouette.unwrap_or(true)
    }

    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }

    /// Tells whether the motif says how large or how frequent it is.
    pub fn has_own_share(&self) -> bool {
        self.across.is_some() || self.count.is_some() || self.weight.is_some()
    }

    fn check_share(&self) -> Result<()> {
        if let Some(LengthPair([least, greatest])) = self.across {
            in_range("across", least, ACROSS_RANGE)?;
            in_range("across", greatest, ACROSS_RANGE)?;
            if least > greatest {
                let message = format!("the sizes run from {least} down to {greatest}");
                return Err(Error::input(message)
                    .with_help("put the least first")
                    .under("across"));
            }
        }
        if let Some(count) = self.count {
            in_range("count", count, COUNT_RANGE)?;
        }
        in_range("weight", self.weight(), WEIGHT_RANGE)
    }

    fn resolve(&mut self) -> Result<()> {
        self.check_share()?;
        self.silhouette = Some(self.counts_inside());
        let sources = [&self.shape, &self.text, &self.file, &self.svg];
        let given = sources.iter().filter(|source| source.is_some()).count();
        // Loading a recipe replaces a lone `file` with `svg`, so none may be left here.
        if given != 1 || self.file.is_some() {
            let error = Error::input("this needs exactly one of `shape`, `file`, `svg` and `text`");
            return Err(error.with_help("write `shape = \"leaf\"`, or `file = \"leaf.svg\"`"));
        }
        if let Some(name) = &mut self.shape {
            *name = shapes::built_in(name).under("shape")?.name.into();
        }
        if let Some(text) = &self.text {
            let help = format!("give from 1 to {MAX_TEXT} characters");
            in_range("text", text.chars().count(), 1..=MAX_TEXT)
                .map_err(|error| error.with_help(help))?;
        }
        Ok(())
    }
}
