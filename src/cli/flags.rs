//! The flags that are short for setting a recipe's key.

use clap::Args;

use crate::error::Result;
use crate::monitor::Monitor;
use crate::recipe::Recipe;

/// A flag and the key that it sets.
pub(super) struct KeyFlag {
    flag: &'static str,
    key: &'static str,
    /// This is `None` if the flag was not given.
    value: Option<String>,
    /// Whether a laser's style keeps its own value of the key.
    is_for_pens: bool,
}

impl KeyFlag {
    /// Describes a flag that takes the key's value.
    pub fn new(flag: &'static str, key: &'static str, value: Option<String>) -> Self {
        Self {
            flag,
            key,
            value,
            is_for_pens: false,
        }
    }

    /// Makes the flag leave a laser's style alone.
    pub fn for_pens(self) -> Self {
        Self {
            is_for_pens: true,
            ..self
        }
    }

    /// Describes a flag without a value, which sets its key to `true`.
    pub fn switch(flag: &'static str, key: &'static str, is_given: bool) -> Self {
        Self::new(flag, key, is_given.then(|| "true".into()))
    }

    fn apply(&self, recipe: &mut Recipe) -> Result<()> {
        let Some(value) = &self.value else {
            return Ok(());
        };
        if self.is_for_pens && recipe.style_cuts()? {
            return Ok(());
        }
        recipe.assign(self.flag, &format!("{}={value}", self.key))
    }
}

// These flags serve both recipes and imported SVGs. A doc comment here would replace the
// description of each command that includes them.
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
    /// Applies these flags, then the command's own, and `--set` last, so that each can adjust what
    /// came before it.
    pub fn apply(
        &self,
        recipe: &mut Recipe,
        command_flags: impl IntoIterator<Item = KeyFlag>,
    ) -> Result<()> {
        let optimize = self.no_optimize.then(|| "false".into());
        let shared_flags = [
            KeyFlag::new("--style", "style", self.style.clone()),
            KeyFlag::new("--page", "page.size", self.page.clone()),
            KeyFlag::switch("--landscape", "page.landscape", self.landscape),
            KeyFlag::new("--repeat", "repeat", self.repeat.clone()),
            KeyFlag::new("--effort", "plot.effort", self.effort.clone()),
            KeyFlag::new("--no-optimize", "plot.optimize", optimize),
        ];
        for flag in shared_flags.into_iter().chain(command_flags) {
            flag.apply(recipe)?;
        }
        for assignment in &self.set {
            recipe.assign("--set", assignment)?;
        }
        Ok(())
    }

    /// A recipe's `[preview]` waits for its own command, but a flag is meant for this one.
    pub fn warn_of_preview_keys(&self, monitor: &Monitor<'_>) {
        for assignment in &self.set {
            let key = assignment.split('=').next().unwrap_or_default().trim();
            if key.split('.').next() == Some("preview") {
                monitor.warn(format!(
                    "`{key}` has no effect, except in `orbiform preview`"
                ));
            }
        }
    }
}

// These flags serve the commands that draw a recipe.
#[derive(Args)]
pub(super) struct RecipeFlags {
    /// The seed of every random choice
    #[arg(long, value_name = "N", value_parser = parse_seed)]
    seed: Option<u64>,
    /// The pattern is centred inside this: one length, or top,right,bottom,left
    #[arg(long, value_name = "LENGTH")]
    margin: Option<String>,
    #[command(flatten)]
    pub shared: SharedFlags,
}

fn parse_seed(text: &str) -> Result<u64, &'static str> {
    text.parse()
        .map_err(|_| "give a whole number from 0; `render --seeds 1..9` draws several")
}

impl RecipeFlags {
    pub fn apply(
        &self,
        recipe: &mut Recipe,
        command_flags: impl IntoIterator<Item = KeyFlag>,
    ) -> Result<()> {
        let recipe_flags = [
            KeyFlag::new("--seed", "seed", self.seed.map(|seed| seed.to_string())),
            KeyFlag::new("--margin", "page.margin", self.margin.clone()),
        ];
        self.shared
            .apply(recipe, command_flags.into_iter().chain(recipe_flags))
    }
}
