//! `orbiform new` copies a built-in file for the user to edit.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::outputs::write_text;
use super::schema::FileKind;
use super::terminal;
use crate::error::{Error, Result};
use crate::recipe::Catalogue;

/// The guide has a block for each table of a recipe, with lines of the form `key = sample # hint`.
/// A key whose sample is `…` is explained where a recipe has it, but is never suggested.
const GUIDE: &str = include_str!("guide.txt");

/// Print a commented recipe to edit
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform new star > mine.toml
  orbiform new kings-dream -o dream.toml
  orbiform new midnight -o my-style.toml  # a style or a device works too")]
pub(super) struct NewCommand {
    /// A built-in example, style or device; write devices/laser for a device that has a style's
    /// name
    example: String,
    /// Write to this new file instead
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a JSON Schema beside it, and point editors to it
    #[arg(long, requires = "output")]
    schema: bool,
}

impl NewCommand {
    pub fn run(self, json: bool) -> Result<()> {
        let template = StarterFile::find(&self.example)?;
        let Some(path) = &self.output else {
            if json {
                return terminal::print_json(&json!({ "text": template.text }));
            }
            return terminal::print(&template.text);
        };
        if path.exists() {
            let message = format!("{} exists already", path.display());
            return Err(Error::input(message).with_help("choose another name"));
        }
        let mut names = vec![path.display().to_string()];
        if self.schema {
            let schema_path = template.save_with_schema(path)?;
            names.push(schema_path.display().to_string());
        } else {
            write_text(path, &template.text)?.commit()?;
        }
        if json {
            terminal::print_json(&json!({ "files": names }))
        } else {
            terminal::print(&format!("wrote {}\n", names.join(", ")))
        }
    }
}

/// The text that a new file starts with.
struct StarterFile {
    kind: FileKind,
    text: String,
}

impl StarterFile {
    /// Looks among the examples, then the styles, then the devices.
    fn find(name: &str) -> Result<Self> {
        let no_such_example = match Catalogue::EXAMPLES.built_in(name) {
            Ok((_, text)) => {
                return Ok(Self {
                    kind: FileKind::Recipe,
                    text: with_hints(text),
                });
            }
            Err(error) => error,
        };
        for (kind, prefix, catalogue) in [
            (FileKind::Style, "styles/", Catalogue::STYLES),
            (FileKind::Device, "devices/", Catalogue::DEVICES),
        ] {
            if let Ok((_, text)) = catalogue.built_in(name.trim_start_matches(prefix)) {
                return Ok(Self {
                    kind,
                    text: text.to_owned(),
                });
            }
        }
        Err(no_such_example)
    }

    /// Writes the file with a line that points editors to its schema, and writes the schema beside
    /// it. Returns the schema's path.
    fn save_with_schema(&self, path: &Path) -> Result<PathBuf> {
        let schema_name = self.kind.schema_file_name();
        let schema_path = path.with_file_name(schema_name);
        let file = write_text(path, &format!("#:schema ./{schema_name}\n{}", self.text))?;
        let schema_file = write_text(&schema_path, &self.kind.schema_text())?;
        file.commit()?;
        schema_file.commit()?;
        Ok(schema_path)
    }
}

/// One line of the guide.
struct KeyHint {
    /// An assignment to try, such as `steps = 6000`.
    sample: &'static str,
    about: &'static str,
}

/// Explains each key of a recipe, and suggests in comments the keys that it leaves out.
fn with_hints(recipe: &str) -> String {
    let mut explained_headers = Vec::new();
    let mut blocks = Vec::new();
    for block in recipe.trim_end().split("\n\n") {
        // A table that repeats, such as `[[fill.motifs]]`, is explained only the first time.
        let header = table_header(block);
        if explained_headers.contains(&header) {
            blocks.push(annotate_block(block, &[]));
        } else {
            blocks.push(annotate_block(block, &hints_for_table(header)));
            explained_headers.push(header);
        }
    }
    blocks.join("\n")
}

fn hints_for_table(header: &str) -> Vec<KeyHint> {
    let Some(block) = GUIDE
        .split("\n\n")
        .find(|block| table_header(block) == header)
    else {
        return Vec::new();
    };
    block
        .lines()
        .filter_map(|line| line.split_once(" # "))
        .map(|(sample, about)| KeyHint { sample, about })
        .collect()
}

fn annotate_block(block: &str, hints: &[KeyHint]) -> String {
    let mut text = String::new();
    for line in block.lines() {
        match hints
            .iter()
            .find(|hint| key_of(hint.sample) == key_of(line))
        {
            Some(hint) => text += &format!("{line:<28} # {}\n", hint.about),
            None => text += &format!("{line}\n"),
        }
    }
    for KeyHint { sample, about } in hints {
        let is_set = block.lines().any(|line| key_of(line) == key_of(sample));
        if !is_set && !sample.ends_with('…') {
            text += &format!("# {sample:<26} # {about}\n");
        }
    }
    text
}

/// Returns a block's header, such as `[page]`. The top level has an empty one.
fn table_header(block: &str) -> &str {
    block
        .lines()
        .find(|line| line.starts_with('['))
        .unwrap_or("")
}

fn key_of(line: &str) -> Option<&str> {
    line.split_once(" = ").map(|(key, _)| key)
}
