//! A recipe's `[fill]`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::shapes;
use crate::drawing::Length;
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Auto, NameOrValue, in_range};

pub(super) const MAX_COUNT: usize = 2_000_000;
const MAX_MOTIFS: usize = 1000;
const MAX_TEXT: usize = 500;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct FillSettings {
    /// A higher one covers more with fewer motifs, and jams sooner.
    pub(super) exponent: Auto<f64>,
    /// A higher one makes the first motifs smaller.
    pub(super) offset: Auto<f64>,
    /// Stops after this many motifs.
    pub(super) count: Option<usize>,
    /// Stops at this share of the region.
    pub(super) coverage: Option<f64>,
    /// Stops at motifs of this size.
    pub(super) min_size: Option<Length>,
    /// What is filled.
    pub(super) region: Region,
    /// Goes on across the page's edges.
    pub(super) wrap: bool,
    /// How motifs are turned: by name, or by angles in turn.
    pub(super) rotation: Rotation,
    /// The least distance between motifs.
    pub gap: Length,
    /// Lets motifs land in the holes of others.
    pub(super) in_holes: bool,
    /// What a motif's tone follows.
    colouring: Option<Colouring>,
    /// Used in turn.
    pub(super) motifs: Vec<MotifSettings>,
}

/// A `file` has become `svg` and `name` by the time this is read.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MotifSettings {
    /// A built-in shape.
    #[schemars(extend("enum" = super::shapes().map(|(name, _)| name).collect::<Vec<_>>()))]
    pub shape: Option<String>,
    /// Letters to use as the shape.
    pub text: Option<String>,
    /// An SVG, by its path from the recipe's folder.
    file: Option<String>,
    /// What messages call it.
    pub name: Option<String>,
    /// An SVG, as text.
    pub svg: Option<String>,
    /// Draws the lines inside the fills.
    pub decoration: Option<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Colouring {
    Size,
    Motif,
    Rotation,
    Position,
    Random,
    Own,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Plain {
    Page,
    Circle,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Turning {
    Fixed,
    Random,
}

pub(super) type Region = NameOrValue<Plain, MotifSettings>;
/// The angles, in degrees, are used in turn.
pub(super) type Rotation = NameOrValue<Turning, Vec<f64>>;

impl Default for FillSettings {
    fn default() -> Self {
        Self {
            exponent: Auto::Auto,
            offset: Auto::Auto,
            count: None,
            coverage: None,
            min_size: None,
            region: NameOrValue::Named(Plain::Page),
            wrap: false,
            rotation: NameOrValue::Named(Turning::Fixed),
            gap: Length(0.0),
            in_holes: true,
            colouring: None,
            motifs: Vec::new(),
        }
    }
}

impl FillSettings {
    /// By whatever varies.
    pub(super) fn colouring(&self) -> Colouring {
        self.colouring.unwrap_or(match &self.rotation {
            _ if self.motifs.len() > 1 => Colouring::Motif,
            NameOrValue::Given(angles) if angles.len() > 1 => Colouring::Rotation,
            _ => Colouring::Size,
        })
    }

    /// A laser cuts a motif's outline, and scores what its own colours would show.
    pub fn drop_own_colours(&mut self) {
        self.colouring = self
            .colouring
            .filter(|&colouring| colouring != Colouring::Own);
    }

    pub fn resolve(&mut self) -> Result<()> {
        self.exponent.given().map_or(Ok(()), |exponent| {
            in_range("exponent", exponent, 1.001..=3.0)
        })?;
        self.offset
            .given()
            .map_or(Ok(()), |offset| in_range("offset", offset, 0.1..=1e6))?;
        self.count
            .map_or(Ok(()), |count| in_range("count", count, 1..=MAX_COUNT))?;
        self.coverage.map_or(Ok(()), |coverage| {
            in_range("coverage", coverage, 0.001..=0.999)
        })?;
        self.min_size.map_or(Ok(()), |size| {
            in_range("min_size", size, Length(0.001)..=Length(20_000.0))
        })?;
        in_range("gap", self.gap, Length(0.0)..=Length(1000.0))?;
        if let NameOrValue::Given(angles) = &self.rotation {
            if angles.is_empty() {
                return Err(Error::input("the list of angles is empty")
                    .with_help("write `[0, 120, 240]`")
                    .under("rotation"));
            }
            angles
                .iter()
                .try_for_each(|&angle| in_range("rotation", angle, -3600.0..=3600.0))?;
        }
        if self.wrap && !matches!(self.region, NameOrValue::Named(Plain::Page)) {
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
        self.motifs
            .iter_mut()
            .enumerate()
            .try_for_each(|(i, motif)| motif.resolve().under(i))
            .under("motifs")
    }
}

impl MotifSettings {
    fn resolve(&mut self) -> Result<()> {
        if [&self.shape, &self.text, &self.file, &self.svg]
            .into_iter()
            .flatten()
            .count()
            != 1
            || self.file.is_some()
        {
            return Err(Error::input(
                "this needs exactly one of `shape`, `file`, `svg` and `text`",
            )
            .with_help("write `shape = \"leaf\"`, or `file = \"leaf.svg\"`"));
        }
        if let Some(name) = &mut self.shape {
            *name = shapes::built_in(name).under("shape")?.0.into();
        }
        in_range(
            "text",
            self.text.as_ref().map_or(1, |text| text.chars().count()),
            1..=MAX_TEXT,
        )
        .map_err(|error| error.with_help(format!("give from 1 to {MAX_TEXT} characters")))
    }
}
