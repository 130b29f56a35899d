//! `orbiform schema` prints the JSON Schema of a recipe, a style or a device.

use clap::{Args, ValueEnum};

use super::terminal;
use crate::error::Result;
use crate::recipe::schema;

/// Print a JSON Schema, with which an editor completes and checks keys
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform schema > recipe.schema.json
  orbiform new star -o mine.toml --schema  # writes it, and points to it")]
pub(super) struct SchemaCommand {
    /// The kind of file
    #[arg(ignore_case = true, default_value = "recipe")]
    kind: FileKind,
}

impl SchemaCommand {
    pub fn run(self) -> Result<()> {
        terminal::print(&self.kind.schema_text())
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum FileKind {
    Recipe,
    Style,
    Device,
}

impl FileKind {
    pub fn schema_file_name(self) -> &'static str {
        match self {
            Self::Recipe => "recipe.schema.json",
            Self::Style => "style.schema.json",
            Self::Device => "device.schema.json",
        }
    }

    pub fn schema_text(self) -> String {
        let schema = match self {
            Self::Recipe => schema::recipe(),
            Self::Style => schema::style(),
            Self::Device => schema::device(),
        };
        format!("{schema:#}\n")
    }
}
