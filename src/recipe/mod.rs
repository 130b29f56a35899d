//! TOML to checked values: overrides, defaults, and errors that point at their line.

mod attachments;
mod catalogue;
mod controls;
mod deserialize;
mod draft;
mod examples;
mod inline;
mod inline_fonts;
mod migration;
mod named_parts;
mod overrides;
mod part;
mod part_order;
pub(crate) mod schema;
mod settings;
mod svg_settings;
mod syntax;
mod tree;
mod unused_keys;

use std::path::{Path, PathBuf};
use std::str::FromStr;

pub(crate) use attachments::Attachments;
pub(crate) use catalogue::Catalogue;
pub(crate) use examples::{CRAFTS, examples};
pub(crate) use part::PartCopy;
use serde::de::DeserializeOwned;
pub(crate) use settings::RecipeSettings;
pub(crate) use svg_settings::{SvgLayout, SvgSettings};
use tree::RecipeNode;

use crate::device::{Device, DeviceSettings};
use crate::error::{Error, Result, SourceText, TextSpan};
use crate::source::RecipeEdit;
use crate::source::fill::MOTIF_ORIGINS;
use crate::text::same_name;

/// What to draw. Its keys are checked when it is rendered, so several can be changed together
/// first.
///
/// ```
/// let recipe: orbiform::Recipe = "fill = { count = 20 }".parse()?;
/// assert!(!recipe.render()?.layers().is_empty());
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Recipe {
    root: RecipeNode,
    /// A recipe that came over the network may name no file.
    may_name_files: bool,
    attachments: Attachments,
}

/// Relative paths that the user types start from the current folder.
fn current_folder() -> Option<&'static Path> {
    Some(Path::new(""))
}

impl Recipe {
    /// Opens a TOML file, an SVG that orbiform wrote, or a built-in example by its name.
    ///
    /// ```
    /// assert!(orbiform::Recipe::open("leaves").is_ok());
    /// assert!(orbiform::Recipe::open("no-such-file.toml").is_err());
    /// ```
    ///
    /// # Errors
    /// If there is no such recipe, or it is not TOML.
    pub fn open(name: impl AsRef<Path>) -> Result<Self> {
        Ok(Self {
            root: Catalogue::EXAMPLES.open(name.as_ref(), current_folder())?,
            may_name_files: true,
            attachments: Attachments::default(),
        })
    }

    /// Reads a recipe that may name no file, not even through later changes.
    pub(crate) fn without_file_access(text: &str) -> Result<Self> {
        Ok(Self {
            root: RecipeNode::parse(&SourceText::new("recipe", text, None))?,
            may_name_files: false,
            attachments: Attachments::default(),
        })
    }

    /// Makes a recipe with no keys and an empty style, for flags to fill in.
    pub(crate) fn blank() -> Result<Self> {
        Ok(Self {
            root: RecipeNode::parse(&SourceText::new("--set", "style = {}", None))?,
            may_name_files: true,
            attachments: Attachments::default(),
        })
    }

    /// Changes one key, such as `orbit.maps.0.params.mu`. The value is read as TOML, or else taken
    /// as text.
    ///
    /// ```
    /// let mut recipe = orbiform::Recipe::open("string-star")?;
    /// recipe.set("page.size", "a3")?;
    /// assert_eq!(recipe.render()?.page().height(), 420.0);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the key does not lead to a place in the recipe.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        if key.contains('=') || key.split('.').any(|name| name.trim().is_empty()) {
            return Err(Error::input(format!("`{key}` is not a key"))
                .with_help("join names and numbers with dots, as in `orbit.maps.0.params.mu`")
                .at(&TextSpan::new(
                    &SourceText::new("`set`", key, None),
                    0..key.len(),
                )));
        }
        // The change is made on a copy, so that a failure leaves the recipe as it was.
        let mut changed = self.clone();
        changed.assign(&format!("`{key}`"), &format!("{key}={value}"))?;
        *self = changed;
        Ok(())
    }

    /// Lets the recipe name these files, wherever it came from.
    pub(crate) fn attach(&mut self, attachments: Attachments) {
        self.attachments = attachments;
    }

    pub(crate) fn apply(&mut self, edit: &RecipeEdit) -> Result<()> {
        for key in &edit.remove {
            self.remove(key);
        }
        for change in &edit.set {
            self.set(&change.key, &change.value)?;
        }
        Ok(())
    }

    /// Gives keys that are left out the defaults of the newest version.
    pub(crate) fn take_newest_version(&mut self) -> Result<()> {
        self.set("version", &migration::NEWEST_RECIPE_VERSION.to_string())
    }

    /// Applies `KEY=VALUE`. Errors are blamed on `flag`.
    pub(crate) fn assign(&mut self, flag: &str, assignment: &str) -> Result<()> {
        let folder = current_folder().filter(|_| self.may_name_files);
        let (path, value) = overrides::parse(flag, assignment, folder)?;
        if path.len() > 1 && same_name(path[0].text(), "style") {
            inline::inline_style(&mut self.root)?;
        }
        if let [table, _, ..] = &path[..] {
            self.check_pattern_is_at_top(table)?;
        }
        if let [parts, index, key, rest @ ..] = &path[..]
            && same_name(parts.text(), "parts")
            && !rest.is_empty()
        {
            self.write_in_for_part(index.text(), key.text())?;
        }
        if let Some((key, parents)) = path.split_last() {
            if key.text().parse::<usize>().is_ok() {
                self.write_in_default_list(parents)?;
            }
            if MOTIF_ORIGINS.iter().any(|it| same_name(it, key.text())) {
                self.remove_motif_origin(parents);
            }
        }
        self.root.set(&path, value)
    }

    /// Refuses a key that was surely meant for a part, and would add a pattern beneath them all.
    fn check_pattern_is_at_top(&mut self, table: &TextSpan) -> Result<()> {
        let name = table.text();
        let is_pattern = part::SOURCE_TABLES.iter().any(|it| same_name(it, name));
        if !is_pattern || self.root.get(name).is_some() {
            return Ok(());
        }
        let parts = self.root.tables_at_mut("parts");
        let part_with = |key: &str| parts.iter().position(|part| part.get(key).is_some());
        let Some(index) = part_with(name).or_else(|| part_with("recipe")) else {
            return Ok(());
        };
        let message = format!("this recipe has no `{name}` at its top, only parts");
        Err(Error::input(message)
            .with_help(format!(
                "begin the key with its part, as in `parts.{index}.{name}`"
            ))
            .at(table))
    }

    /// Writes in what a part only names or inherits, so that a key inside its table `key` can change.
    fn write_in_for_part(&mut self, index: &str, key: &str) -> Result<()> {
        let recipe_style = self.root.get("style").cloned();
        let Some(part) = self.root.descendant_mut(["parts", index]) else {
            return Ok(());
        };
        if !same_name(key, "style") {
            return named_parts::inline_named_part(part);
        }
        if let (None, Some(style)) = (part.get("style"), recipe_style) {
            part.put("style", style);
        }
        inline::inline_style(part)
    }

    /// Gives the whole recipe one style, in place of any that its parts have.
    pub(crate) fn restyle(&mut self, style: &str) -> Result<()> {
        for part in self.root.tables_at_mut("parts") {
            part.remove("style");
        }
        self.set("style", style)
    }

    /// Writes in a list of numbers that was left to its default, so that one of them can change.
    fn write_in_default_list(&mut self, path: &[TextSpan]) -> Result<()> {
        let keys = || path.iter().map(TextSpan::text);
        if self.root.descendant(keys()).is_none()
            && let Ok(text) = self.to_toml()
            && let Ok(resolved) = Self::without_file_access(&text)
            && let Some(list) = resolved.root.descendant(keys())
            && list.get("0").is_some_and(|it| it.read::<f64>().is_ok())
        {
            self.root.set(path, list.clone())?;
        }
        Ok(())
    }

    /// A motif comes from one place, so naming another replaces it.
    fn remove_motif_origin(&mut self, path: &[TextSpan]) {
        if let Some(motif) = self.root.descendant_mut(path.iter().map(TextSpan::text)) {
            for origin in MOTIF_ORIGINS {
                motif.remove(origin);
            }
        }
    }

    /// Takes out a key or a list's item, so that its default holds.
    pub(crate) fn remove(&mut self, key: &str) {
        let (parents, last) = key.rsplit_once('.').unwrap_or(("", key));
        if let Some(parent) = self.root.descendant_mut(parents.split_terminator('.')) {
            parent.remove(last);
        }
    }

    /// Takes the laser style, unless the recipe's own style cuts.
    pub(crate) fn prepare_for_laser(&mut self) -> Result<()> {
        if self.style_cuts()? {
            return Ok(());
        }
        self.assign("--device", "style=laser")
    }

    /// Tells whether the style is a laser's. A style that is only named is written in, to be read.
    pub(crate) fn style_cuts(&mut self) -> Result<bool> {
        inline::inline_style(&mut self.root)?;
        let shapes = self.root.descendant(["style", "shapes"]);
        let shapes = shapes.and_then(|node| node.read::<String>().ok());
        Ok(shapes.is_some_and(|shapes| same_name(&shapes, "cut")))
    }

    /// Reads the seed, and checks every other key on the way.
    pub(crate) fn seed(&self) -> Result<u64> {
        self.with_settings(|settings| Ok(settings.seed))
    }

    /// Checks every key.
    pub(crate) fn check(&self) -> Result<()> {
        self.with_settings(|_| Ok(()))
    }

    /// Lists the SVGs that motifs and regions are read from.
    pub(crate) fn named_files(&self) -> Vec<PathBuf> {
        let mut root = self.root.clone();
        // A part that cannot be read fails when the recipe is checked, with a better message.
        if named_parts::inline_named_parts(&mut root).is_err() {
            return inline::named_files(&self.root);
        }
        inline::named_files(&root)
    }

    /// The recipe with its style and every default written in, which needs no other file.
    ///
    /// ```
    /// let text = orbiform::Recipe::open("star")?.to_toml()?;
    /// assert!(text.contains("[[style.pens]]"));
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a key is unknown or out of range.
    pub fn to_toml(&self) -> Result<String> {
        self.with_settings(RecipeSettings::to_toml)
    }

    /// Runs a job on the checked settings. An error that names a key is given that key's place.
    pub(crate) fn with_settings<T>(
        &self,
        job: impl FnOnce(&RecipeSettings) -> Result<T>,
    ) -> Result<T> {
        self.read_as(|mut settings: RecipeSettings| {
            settings.resolve()?;
            job(&settings)
        })
    }

    /// Does as `with_settings`, for keys that apply to an SVG in place of a pattern.
    pub(crate) fn with_svg_settings<T>(
        &self,
        job: impl FnOnce(&SvgSettings) -> Result<T>,
    ) -> Result<T> {
        self.read_as(|settings: SvgSettings| {
            settings.check()?;
            job(&settings)
        })
    }

    fn read_as<S: DeserializeOwned, T>(&self, job: impl FnOnce(S) -> Result<T>) -> Result<T> {
        let mut root = self.root.clone();
        named_parts::inline_named_parts(&mut root)?;
        migration::migrate_recipe(&mut root)?;
        inline::inline_style(&mut root)?;
        let max_pixels = inline::pixels_per_picture(&mut root);
        inline::inline_files(&mut root, max_pixels, &self.attachments)?;
        for part in root.tables_at_mut("parts") {
            if part.get("style").is_some() {
                inline::inline_style(part)?;
            }
            inline::inline_files(part, max_pixels, &self.attachments)?;
        }
        inline_fonts::inline_fonts(&mut root, &self.attachments)?;
        let settings = root.read()?;
        job(settings).map_err(|error| root.locate(error))
    }
}

/// Reads a recipe's TOML. The paths that it names start from the current folder.
impl FromStr for Recipe {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self {
            root: RecipeNode::parse(&SourceText::new("recipe", text, current_folder()))?,
            may_name_files: true,
            attachments: Attachments::default(),
        })
    }
}

impl Device {
    /// Opens a TOML file, or a built-in device by its name.
    ///
    /// ```
    /// assert!(orbiform::Device::open("hp7475a").is_ok());
    /// ```
    ///
    /// # Errors
    /// If there is no such device, or one of its keys is unknown or out of range.
    pub fn open(name: impl AsRef<Path>) -> Result<Self> {
        let name = name.as_ref();
        Self::from_tree(name, &Catalogue::DEVICES.open(name, current_folder())?)
    }

    /// Reads the text of the device file that has this name.
    pub(crate) fn from_text(name: &str, text: &str) -> Result<Self> {
        let root = RecipeNode::parse(&SourceText::new(name, text, None))?;
        Self::from_tree(Path::new(name), &root)
    }

    fn from_tree(name: &Path, root: &RecipeNode) -> Result<Self> {
        migration::check_version(root)?;
        let mut settings: DeviceSettings = root.read()?;
        settings.check().map_err(|error| root.locate(error))?;
        settings.motion.follows_arcs = settings.takes_arcs();
        settings.has_gcode_table = root.get("gcode").is_some();
        let stem = name.file_stem().unwrap_or_default();
        settings.name = stem.to_string_lossy().into_owned();
        Ok(Self(settings))
    }
}
