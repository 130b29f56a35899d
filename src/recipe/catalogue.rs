//! Finds a recipe, style or device: a file by its path, or a built-in by its name.

use std::path::Path;
use std::sync::Arc;

use super::syntax;
use super::tree::RecipeNode;
use crate::error::{Error, Result, SourceText};
use crate::import::{embedded_recipe, unpack};
use crate::text::{is_code_page, nearest_name, normalise_name, read_file};

include!(concat!(env!("OUT_DIR"), "/built_in.rs"));

/// A recipe with its motifs inline stays far below this.
const MAX_TOML_BYTES: usize = 32 << 20;

/// The built-in files of one kind.
pub(crate) struct Catalogue {
    noun: &'static str,
    files: &'static [(&'static str, &'static str)],
}

impl Catalogue {
    pub const EXAMPLES: Self = Self {
        noun: "example",
        files: EXAMPLES,
    };
    pub const STYLES: Self = Self {
        noun: "style",
        files: STYLES,
    };
    pub const DEVICES: Self = Self {
        noun: "device",
        files: DEVICES,
    };

    /// Lists each file's name, and the comment on its first line.
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.files.iter().map(|&(name, text)| {
            let first_line = text.lines().next().unwrap_or("");
            (name, first_line.trim_start_matches("# "))
        })
    }

    /// Finds a built-in by any spelling of its name, and gives our spelling and its text.
    pub fn built_in(&self, name: &str) -> Result<(&'static str, &'static str)> {
        let without_separators = |name: &str| normalise_name(name).replace('_', "");
        let wanted = without_separators(name);
        for &(known, text) in self.files {
            if without_separators(known) == wanted {
                return Ok((known, text));
            }
        }

        let names = self.files.iter().map(|&(known, _)| known);
        let help = match nearest_name(name.trim_end_matches(".toml"), names) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("`orbiform list {}s` shows what is built in", self.noun),
        };
        let message = format!("there is no {} called `{name}`", self.noun);
        Err(Error::input(message).with_help(help))
    }

    /// Opens a built-in, or else a file in `folder`. A built-in comes first, so that a stray file
    /// cannot change what a recipe means.
    pub(super) fn open(&self, name: &Path, folder: Option<&Path>) -> Result<RecipeNode> {
        let not_built_in = match self.built_in(&name.to_string_lossy()) {
            Ok((name, text)) => return RecipeNode::parse(&SourceText::new(name, text, None)),
            Err(error) => error,
        };
        let Some(folder) = folder else {
            return Err(not_built_in);
        };
        let path = folder.join(name);
        if let Err(cause) = path.metadata() {
            let message = format!(
                "`{}` is neither a file nor a built-in {}",
                path.display(),
                self.noun
            );
            let help = not_built_in.help().unwrap_or_default();
            return Err(Error::input(message).with_help(help).caused_by(cause));
        }
        RecipeNode::parse(&self.read_toml(&path)?)
    }

    /// Reads a TOML file, or the recipe that an SVG carries.
    fn read_toml(&self, path: &Path) -> Result<Arc<SourceText>> {
        let name = path.display().to_string();
        let extension = path.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("toml")
            && let Ok(metadata) = path.metadata()
            && metadata.len() > MAX_TOML_BYTES as u64
        {
            return Err(not_toml(&name));
        }

        let bytes = read_file(path)?;
        let is_encoding_guessed = is_code_page(&bytes);
        let text = unpack(bytes, &name)?;
        if text.trim_start().starts_with('<') {
            let recipe = recipe_in_svg(&text, &name)?;
            let name = format!("the recipe in {name}");
            return Ok(SourceText::new(name, recipe, None));
        }
        if text.len() > MAX_TOML_BYTES || text.contains('\0') {
            return Err(not_toml(&name));
        }
        if text.trim().is_empty() {
            let help = format!(
                "start from a built-in one: see `orbiform list {}s` and `orbiform new`",
                self.noun
            );
            return Err(Error::input(format!("{name} is empty")).with_help(help));
        }

        let source = SourceText::new(name, text, path.parent());
        if is_encoding_guessed {
            syntax::check_not_garbled(&source)?;
        }
        Ok(source)
    }
}

fn not_toml(name: &str) -> Error {
    let limit = MAX_TOML_BYTES >> 20;
    let message = format!("{name} is not TOML text within the limit of {limit} MiB");
    Error::input(message).with_help("name a .toml file")
}

fn recipe_in_svg(svg: &str, name: &str) -> Result<String> {
    embedded_recipe(svg, name)?.ok_or_else(|| {
        Error::input(format!("{name} carries no recipe")).with_help(
            "only an SVG that `orbiform render` wrote has one; `orbiform optimize` takes any other",
        )
    })
}
