//! The flags that stand for keys.

use clap::Args;

use crate::error::Result;
use crate::recipe::Recipe;

/// A flag, the key that it sets, and its value if it was given.
type Named = (&'static str, &'static str, Option<String>);

#[derive(Args)]
pub(super) struct SharedFlags {
    /// Change any key, such as orbit.skip=7 or plot.max_passes=12
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// A built-in style, or a style file
    #[arg(long, value_name = "NAME|FILE")]
    style: Option<String>,
    /// A name such as a4, or a size such as 200x200mm or 9x3.5in
    #[arg(long, value_name = "SIZE")]
    page: Option<String>,
    /// Turn the page's long side across
    #[arg(long)]
    landscape: bool,
    /// Make one tile that repeats without a seam: basic, half-drop, half-brick or mirror
    #[arg(long, value_name = "KIND")]
    repeat: Option<String>,
    /// How hard to search for a short order of paths; time grows in proportion [default: 1]
    #[arg(long, value_name = "N")]
    effort: Option<String>,
    /// Keep paths as they were made
    #[arg(long, alias = "no-optimise")]
    no_optimize: bool,
}

impl SharedFlags {
    /// A command's `own` flags come after `--style` and `--set` comes last, so that each can adjust what came before.
    pub fn apply(&self, recipe: &mut Recipe, own: impl IntoIterator<Item = Named>) -> Result<()> {
        let named = [
            ("--style", "style", self.style.clone()),
            ("--page", "page.size", self.page.clone()),
            (
                "--landscape",
                "page.landscape",
                self.landscape.then(|| "true".into()),
            ),
            ("--repeat", "repeat", self.repeat.clone()),
            ("--effort", "plot.effort", self.effort.clone()),
            (
                "--no-optimize",
                "plot.optimize",
                self.no_optimize.then(|| "false".into()),
            ),
        ];
        for (flag, key, value) in named.into_iter().chain(own) {
            value.map_or(Ok(()), |value| {
                recipe.assign(flag, &format!("{key}={value}"))
            })?;
        }
        self.set
            .iter()
            .try_for_each(|assignment| recipe.assign("--set", assignment))
    }
}

#[derive(Args)]
pub(super) struct RecipeFlags {
    /// The seed of every random choice
    #[arg(long, value_name = "N", value_parser = seed)]
    seed: Option<u64>,
    /// The pattern is centred inside this
    #[arg(long, value_name = "LENGTH")]
    margin: Option<String>,
    #[command(flatten)]
    shared: SharedFlags,
}

fn seed(text: &str) -> Result<u64, &'static str> {
    text.parse()
        .map_err(|_| "give a whole number from 0; `render --seeds 1..9` draws several")
}

impl RecipeFlags {
    pub fn apply(&self, recipe: &mut Recipe, own: impl IntoIterator<Item = Named>) -> Result<()> {
        let named = [
            ("--seed", "seed", self.seed.map(|seed| seed.to_string())),
            ("--margin", "page.margin", self.margin.clone()),
        ];
        self.shared.apply(recipe, own.into_iter().chain(named))
    }
}
