//! `orbiform inkscape` installs the extensions, and Inkscape then calls the program through them.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};
use serde_json::json;

use super::output_paths::make_folder;
use super::outputs::write_text;
use super::terminal;
use crate::error::{Error, Result};
use crate::import::unpack;
use crate::inkscape::{self, EFFECT_FLAG, EffectOptions};
use crate::monitor::Monitor;
use crate::text::{one_line, read_file};

/// Add orbiform to Inkscape's Extensions menu
#[derive(Args)]
#[command(after_help = "\
The extensions call this program where it is now. If you move it, install them again.

Examples:
  orbiform inkscape --install
  orbiform inkscape --install my-profile/extensions")]
pub(super) struct InkscapeCommand {
    /// Write the extensions to this folder [default: Inkscape's own for your extensions]
    #[arg(long, value_name = "DIR", required = true, num_args = 0..=1)]
    install: Option<Option<PathBuf>>,
}

impl InkscapeCommand {
    pub fn run(self, json: bool) -> Result<()> {
        let Some(folder) = self.install.flatten().or_else(inkscape::default_folder) else {
            return Err(Error::input("cannot tell where Inkscape keeps your extensions").with_help(
                "name the folder that Inkscape shows under Preferences, System, User extensions",
            ));
        };
        let program = std::env::current_exe().map_err(|cause| {
            Error::system(format!("cannot find this program's own path: {cause}"))
        })?;
        make_folder(&folder)?;
        let mut paths = Vec::new();
        let mut files = Vec::new();
        for (name, text) in inkscape::extension_files(&program)? {
            let path = folder.join(name);
            files.push(write_text(&path, &text)?);
            paths.push(path.display().to_string());
        }
        for file in files {
            file.commit()?;
        }
        if json {
            return terminal::print_json(&json!({ "files": paths }));
        }
        terminal::print(&format!(
            "wrote {} extensions to {}; restart Inkscape, and look under Extensions, orbiform\n",
            paths.len(),
            folder.display()
        ))
    }
}

pub(super) fn is_caller() -> bool {
    let mut words = std::env::args_os();
    words.any(|word| {
        word.to_string_lossy()
            .starts_with(&format!("{EFFECT_FLAG}="))
    })
}

/// Prints the new document. Inkscape shows standard error in a dialog, so that gets plain sentences.
pub(super) fn run_effect() -> ExitCode {
    let monitor = Monitor::default();
    if let Err(error) = print_new_document(&monitor) {
        let help = error.help().map_or(String::new(), sentence);
        terminal::print_to_stderr(&format!("{} {help}\n", sentence(error.message())));
        return super::exit_code(&error);
    }
    for warning in monitor.take_warnings() {
        terminal::print_to_stderr(&format!("{}\n", sentence(&warning)));
    }
    ExitCode::SUCCESS
}

fn print_new_document(monitor: &Monitor<'_>) -> Result<()> {
    let options = EffectOptions::try_parse().map_err(|_| {
        Error::input("this extension does not match the program")
            .with_help("run `orbiform inkscape --install` again, and restart Inkscape")
    })?;
    super::start_threads(None)?;
    let text = unpack(read_file(&options.document)?, "the document")?;
    terminal::print(&rayon::scope(|_| {
        inkscape::apply(&options, &text, monitor)
    })?)
}

fn sentence(clause: &str) -> String {
    let clause = one_line(clause);
    let mut characters = clause.chars();
    let initial: String = characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .collect();
    let stop = if clause.ends_with(['.', '?']) {
        ""
    } else {
        "."
    };
    format!("{initial}{}{stop}", characters.as_str())
}
