//! `orbiform new`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::generate::Kind;
use super::terminal;
use crate::atomic_file::AtomicFile;
use crate::error::{Error, Result};
use crate::recipe::Catalogue;

/// Print a commented recipe to edit
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform new star > mine.toml
  orbiform new kings-dream -o dream.toml
  orbiform new midnight -o my-style.toml  # a style or a device works too")]
pub(super) struct New {
    /// A built-in example, style or device; write devices/laser for a device that has a style's name
    example: String,
    /// Write to this new file instead
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a JSON Schema beside it, and point editors to it
    #[arg(long, requires = "output")]
    schema: bool,
}

/// For each table: its keys, a value to try, and what the key does.
const GUIDE: &str = include_str!("guide.txt");

impl New {
    pub fn run(self, json: bool) -> Result<()> {
        let (kind, mut text) = self.find()?;
        let Some(path) = self.output else {
            return if json {
                terminal::print_json(&json!({ "text": text }))
            } else {
                terminal::print(&text)
            };
        };
        if path.exists() {
            return Err(Error::input(format!("{} exists already", path.display()))
                .with_help("choose another name"));
        }
        let mut files = Vec::new();
        if self.schema {
            let (name, schema) = kind.schema();
            text = format!("#:schema ./{name}\n{text}");
            files.push((path.with_file_name(name), schema));
        }
        files.insert(0, (path, text));
        let written = files
            .iter()
            .map(|(path, text)| AtomicFile::write(path, |out| Ok(out.write_all(text.as_bytes())?)));
        written
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .try_for_each(AtomicFile::commit)?;
        let names: Vec<String> = files
            .iter()
            .map(|(path, _)| path.display().to_string())
            .collect();
        if json {
            terminal::print_json(&json!({ "files": names }))
        } else {
            terminal::print(&format!("wrote {}\n", names.join(", ")))
        }
    }

    fn find(&self) -> Result<(Kind, String)> {
        let others = [
            (Kind::Style, "styles/", Catalogue::STYLES),
            (Kind::Device, "devices/", Catalogue::DEVICES),
        ];
        let other = others.iter().find_map(|(kind, folder, files)| {
            Some((
                *kind,
                files
                    .built_in(self.example.trim_start_matches(folder))
                    .ok()?
                    .1
                    .to_owned(),
            ))
        });
        let example = Catalogue::EXAMPLES
            .built_in(&self.example)
            .map(|(_, text)| (Kind::Recipe, commented(text)));
        example.or_else(|missing| other.ok_or(missing))
    }
}

/// Explains each key of a recipe, and offers as comments those that it leaves out.
fn commented(recipe: &str) -> String {
    let key_of = |line: &str| line.split_once(" = ").map(|(key, _)| key.to_owned());
    let heading = |block: &str| {
        block
            .lines()
            .find(|line| line.starts_with('['))
            .unwrap_or("")
            .to_owned()
    };
    let mut explained = Vec::new();
    let blocks = recipe.trim_end().split("\n\n").map(|block| {
        let table = heading(block);
        let guide = GUIDE
            .split("\n\n")
            .find(|guide| heading(guide) == table && !explained.contains(&table));
        let hints: Vec<(&str, &str)> = guide
            .iter()
            .flat_map(|it| it.lines())
            .filter_map(|it| it.split_once(" # "))
            .collect();
        explained.push(table);
        let mut text = String::new();
        for line in block.lines() {
            text += &match hints
                .iter()
                .find(|(sample, _)| key_of(sample) == key_of(line))
            {
                Some((_, about)) => format!("{line:<28} # {about}\n"),
                None => format!("{line}\n"),
            };
        }
        for (sample, about) in hints {
            if !sample.ends_with('…') && block.lines().all(|line| key_of(line) != key_of(sample))
            {
                text += &format!("# {sample:<26} # {about}\n");
            }
        }
        text
    });
    blocks.collect::<Vec<_>>().join("\n")
}
