//! Finds a recipe, style or device: a file by its path, or a built-in by its name.

use std::path::Path;

use super::syntax;
use super::tree::Node;
use crate::error::{Error, Result, SourceText};
use crate::import::{embedded_recipe, unpack};
use crate::text::{is_code_page, normalise_name, read_file, suggest};

include!(concat!(env!("OUT_DIR"), "/built_in.rs"));

/// A recipe with its motifs inline stays far below this, in bytes.
const MAX_TOML: usize = 32 << 20;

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

    /// Each file's name, and the comment on its first line.
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.files.iter().map(|(name, text)| {
            (
                *name,
                text.lines().next().unwrap_or("").trim_start_matches("# "),
            )
        })
    }

    /// The name as we spell it, and the text.
    pub fn built_in(&self, name: &str) -> Result<(&'static str, &'static str)> {
        let squeezed = |name: &str| normalise_name(name).replace('_', "");
        self.files
            .iter()
            .copied()
            .find(|(known, _)| squeezed(known) == squeezed(name))
            .ok_or_else(|| {
                let near = suggest(
                    name.trim_end_matches(".toml"),
                    self.files.iter().map(|(known, _)| *known),
                );
                let list = format!("`orbiform list {}s` shows what is built in", self.noun);
                Error::input(format!("there is no {} called `{name}`", self.noun))
                    .with_help(if near.ends_with('?') { near } else { list })
            })
    }

    /// A bare name is a built-in if there is one, so that a stray file cannot change what a recipe means.
    pub(super) fn open(&self, name: &Path, folder: Option<&Path>) -> Result<Node> {
        let missing = match self.built_in(&name.to_string_lossy()) {
            Ok((name, text)) => return Node::parse(&SourceText::new(name, text, None)),
            Err(missing) => missing,
        };
        let Some(path) = folder.map(|folder| folder.join(name)) else {
            return Err(missing);
        };
        if !path.exists() {
            let help = missing.help().unwrap_or_default();
            let message = format!(
                "`{}` is neither a file nor a built-in {}",
                path.display(),
                self.noun
            );
            return Err(Error::input(message).with_help(help));
        }
        let name = path.display().to_string();
        let not_toml = || {
            Error::input(format!(
                "{name} is not TOML text within the limit of {} MiB",
                MAX_TOML >> 20
            ))
            .with_help("name a .toml file")
        };
        let is_toml = path
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("toml"));
        if is_toml
            && path
                .metadata()
                .is_ok_and(|about| about.len() > MAX_TOML as u64)
        {
            return Err(not_toml());
        }
        let bytes = read_file(&path)?;
        let is_guess = is_code_page(&bytes);
        let text = unpack(bytes, &name)?;
        if text.trim_start().starts_with('<') {
            return Node::parse(&SourceText::new(
                format!("the recipe in {name}"),
                recipe_in(&text, &name)?,
                None,
            ));
        }
        if text.len() > MAX_TOML || text.contains('\0') {
            return Err(not_toml());
        } else if text.trim().is_empty() {
            let help = format!(
                "start from a built-in one: see `orbiform list {}s` and `orbiform new`",
                self.noun
            );
            return Err(Error::input(format!("{name} is empty")).with_help(help));
        }
        let source = SourceText::new(name, text, path.parent());
        if is_guess {
            syntax::check_western(&source)?;
        }
        Node::parse(&source)
    }
}

fn recipe_in(svg: &str, name: &str) -> Result<String> {
    embedded_recipe(svg, name)?.ok_or_else(|| {
        Error::input(format!("{name} carries no recipe")).with_help(
            "only an SVG that `orbiform render` wrote has one; `orbiform optimize` takes any other",
        )
    })
}
