//! TOML to checked values: overrides, defaults, and errors that point at their line.

mod controls;
mod draft;
mod inline;
mod library;
mod overrides;
mod read;
pub(crate) mod schema;
mod settings;
mod syntax;
mod treatment;
mod tree;

use std::path::Path;
use std::str::FromStr;

pub(crate) use controls::Control;
pub(crate) use library::Catalogue;
use serde::de::DeserializeOwned;
pub(crate) use settings::{Pattern, RecipeSettings};
pub(crate) use treatment::SvgSettings;
use tree::Node;

use crate::device::{Device, DeviceSettings};
use crate::error::{Error, Result, SourceText};
use crate::text::same_name;

/// What to draw. Its keys are checked when it is rendered, so several can be changed together first.
#[derive(Debug, Clone)]
pub struct Recipe {
    root: Node,
    /// Whether it comes from someone who may name no file.
    sealed: bool,
}

impl Recipe {
    /// Opens a TOML file, an SVG that orbiform wrote, or a built-in example by its name.
    ///
    /// # Errors
    /// If there is no such recipe, or it is not TOML.
    pub fn open(name: impl AsRef<Path>) -> Result<Self> {
        Ok(Self {
            sealed: false,
            root: Catalogue::EXAMPLES.open(name.as_ref(), Some(Path::new("")))?,
        })
    }

    /// Changes one key, such as `orbit.maps.0.params.mu`. The value is read as TOML, or else taken as text.
    ///
    /// # Errors
    /// If the key does not lead to a place in the recipe.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut changed = self.clone();
        changed
            .assign("--set", &format!("{key}={value}"))
            .map(|()| *self = changed)
    }

    /// Checks every key on the way.
    pub(crate) fn seed(&self) -> Result<u64> {
        self.with_settings(|settings| Ok(settings.seed))
    }

    pub(crate) fn sealed(text: &str) -> Result<Self> {
        Ok(Self {
            root: Node::parse(&SourceText::new("recipe", text, None))?,
            sealed: true,
        })
    }

    /// Takes out a key or a list's item, so that its default holds.
    pub(crate) fn remove(&mut self, key: &str) {
        let (parents, last) = key.rsplit_once('.').unwrap_or(("", key));
        let parent = parents
            .split_terminator('.')
            .try_fold(&mut self.root, |node, key| node.get_mut(key));
        parent.into_iter().for_each(|parent| parent.remove(last));
    }

    pub(crate) fn named_files(&self) -> Vec<std::path::PathBuf> {
        inline::named_files(&self.root)
    }

    /// No keys, and an empty style, for flags to fill in.
    pub(crate) fn blank() -> Result<Self> {
        Ok(Self {
            sealed: false,
            root: Node::parse(&SourceText::new("--set", "style = {}", None))?,
        })
    }

    /// Takes the laser style, unless its own style cuts.
    pub(crate) fn prepare_for_laser(&mut self) -> Result<()> {
        inline::style(&mut self.root)?;
        let shapes = self
            .root
            .get("style")
            .and_then(|style| style.get("shapes")?.read::<String>().ok());
        if shapes.is_some_and(|it| same_name(&it, "cut")) {
            Ok(())
        } else {
            self.assign("--device", "style=laser")
        }
    }

    /// Applies `KEY=VALUE`, given by a flag.
    pub(crate) fn assign(&mut self, flag: &str, assignment: &str) -> Result<()> {
        let (keys, value) =
            overrides::parse(flag, assignment, (!self.sealed).then_some(Path::new("")))?;
        if keys.len() > 1 && same_name(keys[0].text(), "style") {
            inline::style(&mut self.root)?;
        }
        // To change one number of a list that is left to its default, the default is written in first.
        if let [parents @ .., last] = &keys[..]
            && last.text().parse::<usize>().is_ok()
            && self.root.at(parents).is_none()
            && let Ok(full) = self.to_toml().and_then(|text| Self::sealed(&text))
            && let Some(list) = full
                .root
                .at(parents)
                .filter(|list| list.get("0").is_some_and(|it| it.read::<f64>().is_ok()))
        {
            self.root.set(parents, list.clone())?;
        }
        // A motif has one source, so naming another replaces it.
        const SOURCES: [&str; 4] = ["shape", "file", "svg", "text"];
        if let [parents @ .., last] = &keys[..]
            && SOURCES.iter().any(|source| same_name(source, last.text()))
            && let Some(motif) = parents
                .iter()
                .try_fold(&mut self.root, |node, key| node.get_mut(key.text()))
        {
            SOURCES.iter().for_each(|source| motif.remove(source));
        }
        self.root.set(&keys, value)
    }

    /// The recipe with its style and every default written in, which needs no other file.
    ///
    /// # Errors
    /// If a key is unknown or out of range.
    pub fn to_toml(&self) -> Result<String> {
        self.with_settings(RecipeSettings::to_toml)
    }

    /// Does something with the checked settings. An error that names a key is given that key's place.
    pub(crate) fn with_settings<T>(
        &self,
        job: impl FnOnce(&RecipeSettings) -> Result<T>,
    ) -> Result<T> {
        self.read_as(|mut settings: RecipeSettings| {
            settings.resolve().and_then(|()| job(&settings))
        })
    }

    /// Likewise, for keys that treat an SVG in place of a pattern.
    pub(crate) fn with_treatment<T>(
        &self,
        job: impl FnOnce(&SvgSettings) -> Result<T>,
    ) -> Result<T> {
        self.read_as(|treatment: SvgSettings| treatment.check().and_then(|()| job(&treatment)))
    }

    fn read_as<S: DeserializeOwned, T>(&self, job: impl FnOnce(S) -> Result<T>) -> Result<T> {
        let mut root = self.root.clone();
        root.check_version()?;
        inline::style(&mut root)?;
        inline::drawings(&mut root)?;
        job(root.read()?).map_err(|error| root.locate(error))
    }
}

/// Reads a recipe's TOML. The paths that it names start from the current folder.
impl FromStr for Recipe {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self {
            sealed: false,
            root: Node::parse(&SourceText::new("recipe", text, Some(Path::new(""))))?,
        })
    }
}

impl Device {
    /// Opens a TOML file, or a built-in device by its name.
    ///
    /// # Errors
    /// If there is no such device, or one of its keys is unknown or out of range.
    pub fn open(name: impl AsRef<Path>) -> Result<Self> {
        let root = Catalogue::DEVICES.open(name.as_ref(), Some(Path::new("")))?;
        root.check_version()?;
        let mut device: DeviceSettings = root.read()?;
        device.check().map_err(|error| root.locate(error))?;
        device.name = name
            .as_ref()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        Ok(Self(device))
    }
}
