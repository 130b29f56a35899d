//! Adds, removes and reorders parts for the page, and tells it where they lie.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::error::Result;
use crate::layout::FrameSettings;
use crate::recipe::{Recipe, RecipeSettings};
use crate::source::{KeyOverride, Source};

/// A title's capitals are this share of the page's shorter side, and its band this many capitals.
const TITLE_HEIGHT: f64 = 0.03;
const TITLE_BAND: f64 = 2.5;

/// Parts are numbered from the bottom up, with a pattern at the top level as the first.
#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub(super) enum PartChange {
    AddTitle,
    AddBorder,
    AddExample { name: String },
    Remove { index: usize },
    Move { from: usize, to: usize },
}

/// Reads a recipe so that what is added to it gets the newest defaults. What it has already keeps
/// its own, which are written in first.
pub(super) fn in_newest_version(text: &str) -> Result<Recipe> {
    let resolved = Recipe::without_file_access(text)?.to_toml()?;
    let mut recipe = Recipe::without_file_access(&resolved)?;
    recipe.take_newest_version()?;
    Ok(recipe)
}

impl PartChange {
    pub fn apply(&self, text: &str) -> Result<Recipe> {
        let mut recipe = in_newest_version(text)?;
        let count = recipe.move_pattern_into_parts();
        match self {
            Self::AddTitle => add_title(&mut recipe, count)?,
            Self::AddBorder => recipe.set(&format!("parts.{count}.frame.outline"), "true")?,
            Self::AddExample { name } => {
                add_in_middle(&mut recipe, KeyOverride::text("recipe", name))?
            }
            Self::Remove { index } => recipe.remove(&format!("parts.{index}")),
            Self::Move { from, to } => recipe.move_part(*from, *to),
        }
        Ok(recipe)
    }
}

fn to_tenths(millimetres: f64) -> f64 {
    (millimetres * 10.0).round() / 10.0
}

/// Puts a title under the patterns. Those that follow the margins make room for it.
fn add_title(recipe: &mut Recipe, index: usize) -> Result<()> {
    let (page, margin) = recipe.with_settings(|it| Ok((it.page.page(), it.page.margin)))?;
    let keys = recipe.keys()?;
    let height = to_tenths(TITLE_HEIGHT * page.rect().size().min_side()).max(2.0);
    let band = to_tenths(TITLE_BAND * height);
    let bottom = margin.bottom.max(height);
    // A tile, a decal or a cut piece must keep its shape, so there the title lies on the pattern.
    let keeps_shape = keys.has("repeat") || keys.has("ceramic") || recipe.style_cuts()?;
    let (size, at, clear) = if keeps_shape {
        let size = [to_tenths(page.width() / 3.0), band];
        (
            size,
            [page.width() / 2.0, page.height() / 2.0],
            ", clear = 1",
        )
    } else {
        let widths = [margin.top, margin.right, bottom + band, margin.left];
        recipe.set("page.margin", &format!("{widths:?}"))?;
        let width = page.width() - margin.left - margin.right;
        let at = [
            margin.left + width / 2.0,
            page.height() - bottom - band / 3.0,
        ];
        ([width, to_tenths(band / 1.5)], at, "")
    };
    let at = at.map(to_tenths);
    let text = format!("text = {{ words = 'Title', height = {height} }}");
    let frame = format!("frame = {{ size = {size:?}, at = {at:?}{clear} }}");
    recipe.set(&format!("parts.{index}"), &format!("{{ {text}, {frame} }}"))
}

/// Adds a part that has one key, in a frame that keeps the others clear.
pub(super) fn add_in_middle(recipe: &mut Recipe, key: KeyOverride) -> Result<()> {
    let page = recipe.with_settings(|settings| Ok(settings.page.frame()))?;
    let side = (0.45 * page.size().min_side()).ceil();
    let index = recipe.move_pattern_into_parts();
    recipe.set(&format!("parts.{index}.{}", key.key), &key.value)?;
    recipe.set(
        &format!("parts.{index}.frame"),
        &format!("{{ size = {side}, clear = 2 }}"),
    )
}

/// Returns the key prefix of the selected part if its source is `wanted`, or else of the first that is.
pub(super) fn find(
    recipe: &Recipe,
    selected: &str,
    wanted: impl Fn(&dyn Source) -> bool,
) -> Result<Option<String>> {
    recipe.with_settings(|settings| {
        let mut prefixes = Vec::new();
        for part in settings.parts()? {
            if part.source.is_some_and(&wanted) {
                prefixes.push(part.key_prefix());
            }
        }
        let own = prefixes.iter().find(|prefix| *prefix == selected);
        Ok(own.or(prefixes.first()).cloned())
    })
}

/// Lists the parts from the bottom up, each with the box that the page draws its handles on.
pub(super) fn describe(settings: &RecipeSettings) -> Result<Vec<Value>> {
    let mut described = Vec::new();
    for part in settings.parts()? {
        let whole_page = FrameSettings::default();
        let frame = part.frame.unwrap_or(&whole_page);
        let area = frame.area(&settings.page);
        described.push(json!({
            "prefix": part.key_prefix(),
            "table": part.source.map(Source::table),
            "takesMotifs": part.source.is_some_and(Source::takes_motifs),
            "box": {
                "x": area.center().x,
                "y": area.center().y,
                "width": area.width(),
                "height": area.height(),
                "angle": frame.angle,
            },
        }));
    }
    Ok(described)
}
