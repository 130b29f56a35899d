//! Tests that the commands, TOML and links in the manual and in `--help` work as they stand.
#![cfg(unix)]

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Folder, PROGRAM, files_in, project};

/// The README or one of the Markdown files in `docs`.
struct ManualPage {
    path: PathBuf,
    text: String,
}

impl ManualPage {
    fn all() -> Vec<Self> {
        let mut paths = files_in("docs");
        paths.retain(|path| path.ends_with(".md"));
        paths.push(project("README.md"));
        let read = |path: String| Self {
            text: std::fs::read_to_string(&path).unwrap(),
            path: path.into(),
        };
        paths.into_iter().map(read).collect()
    }

    /// Returns the contents of the fenced code blocks in one language.
    fn code_blocks(&self, language: &str) -> Vec<&str> {
        let first_line = format!("{language}\n");
        let fenced = self.text.split("```").skip(1).step_by(2);
        fenced
            .filter_map(|block| block.strip_prefix(&first_line))
            .collect()
    }

    /// Returns the target of each link and picture.
    fn links(&self) -> impl Iterator<Item = &str> {
        let after_labels = self.text.split("](").skip(1);
        after_labels.map(|rest| rest.split(')').next().unwrap())
    }
}

/// Returns a home folder with the files that the manual speaks of as the reader's own.
fn readers_home() -> Folder {
    let folder = Folder::new();
    let svg = r#"<svg width="9cm" height="9cm" viewBox="0 0 9 9">
        <circle cx="4" cy="4" r="3"/><path d="M5 5h3v3H5z" fill="red"/></svg>"#;
    for name in ["any.svg", "drawing.svg", "logo.svg", "acorn.svg"] {
        folder.write(name, svg);
    }
    folder.run("optimize any.svg --style solid --dpi 30 -o cat.png");
    for path in [
        ".local/share/bash-completion/completions",
        ".local/share/man/man1",
        ".config/fish/completions",
    ] {
        std::fs::create_dir_all(folder.path(path)).unwrap();
    }
    folder
}

fn without_comment(line: &str) -> &str {
    line.split(" # ").next().unwrap().trim()
}

/// Runs a line in a shell whose `orbiform` is the program under test.
fn run_in_shell(home: &Folder, line: &str) {
    let mut line = without_comment(line).to_owned();
    // A server would never end, so only its flags are checked.
    if line.starts_with("orbiform serve") {
        line += " --help";
    }
    let program_folder = Path::new(PROGRAM).parent().unwrap();
    let output = Command::new("sh")
        .args(["-c", &line])
        .env(
            "PATH",
            format!("{}:/usr/bin:/bin", program_folder.display()),
        )
        .env("HOME", home.path(""))
        .env_remove("XDG_CONFIG_HOME")
        .env_remove("INKSCAPE_PROFILE_DIR")
        .current_dir(home.path(""))
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{line}: {stderr}");
}

#[test]
fn the_manuals_commands_run() {
    let mut commands_run = 0;
    for page in ManualPage::all() {
        let home = readers_home();
        for line in page.code_blocks("sh").into_iter().flat_map(str::lines) {
            if line.starts_with("orbiform ") {
                run_in_shell(&home, line);
                commands_run += 1;
            }
        }
    }
    assert!(commands_run > 20, "only {commands_run} commands were found");
}

#[test]
fn the_examples_in_help_run() {
    const TERMINAL_WIDTH: usize = 80;
    // The empty name stands for the program's own help.
    let commands = [
        "",
        "render",
        "preview",
        "optimize",
        "stats",
        "explore",
        "serve",
        "inkscape",
        "list",
        "new",
        "schema",
        "completions",
        "man",
    ];
    for command in commands {
        let home = readers_home();
        home.run("render star");
        let help = home.run(&format!("{command} --help"));
        let (_, examples) = help.split_once("Examples:\n").unwrap();
        for example in examples.lines() {
            assert!(
                example.chars().count() < TERMINAL_WIDTH,
                "a terminal would break this line: {example}"
            );
            let line = without_comment(example);

            // `new` refuses to replace mine.toml, but the other commands need it.
            let _ = std::fs::remove_file(home.path("mine.toml"));
            if !line.starts_with("orbiform new") {
                home.run("new star -o mine.toml");
            }

            let quicker_line = if command == "explore" {
                format!("{line} --tries 24")
            } else {
                line.replace("1..100", "1..2")
            };
            run_in_shell(&home, &quicker_line);
        }
    }
}

#[test]
fn the_manuals_toml_renders() {
    let home = readers_home();
    let mut blocks_rendered = 0;
    for page in ManualPage::all() {
        for block in page.code_blocks("toml") {
            home.write("block.toml", block);
            let pattern_tables = ["[orbit", "[fill", "[field", "[expanding", "[parts"];
            if page.path.ends_with("styles.md") {
                home.run("render digits --style block.toml --effort 0 -o block.svg");
            } else if pattern_tables.iter().any(|table| block.contains(table)) {
                home.run("render block.toml --effort 0 -o block.svg");
            } else {
                // This block is only part of a recipe, so it needs a pattern.
                home.run("render block.toml --set fill.count=9 -o block.svg");
            }
            blocks_rendered += 1;
        }
    }
    assert!(
        blocks_rendered > 5,
        "only {blocks_rendered} blocks were found"
    );
}

#[test]
fn links_lead_to_pages_headings_and_pictures() {
    for page in ManualPage::all() {
        for link in page.links().filter(|link| !link.starts_with("https://")) {
            let case = format!("{}: {link}", page.path.display());
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.path.clone()
            } else {
                page.path.with_file_name(file)
            };
            assert!(target.is_file(), "{case}");
            if !anchor.is_empty() {
                let text = std::fs::read_to_string(target).unwrap().to_lowercase();
                let heading = format!("#-{anchor}\n");
                assert!(text.replace(' ', "-").contains(&heading), "{case}");
            }
        }
    }
}
