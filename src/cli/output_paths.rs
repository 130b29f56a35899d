//! Chooses and checks the paths of output files.

use std::path::{Path, PathBuf};

use crate::atomic_file::AtomicFile;
use crate::error::{Error, Result};

/// A pen's label is cut to this length in a file's name, since file systems limit names.
const MAX_LABEL_CHARS: usize = 40;

pub(super) fn make_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|cause| {
        let folder = path.display();
        Error::input(format!("cannot make the folder {folder}: {cause}"))
    })
}

/// Refuses a path that cannot be written, or that leads to one of the command's inputs. `help` is
/// the advice for the second case.
pub(super) fn check_output_path(path: &Path, inputs: &[PathBuf], help: &str) -> Result<()> {
    AtomicFile::check(path)?;
    let Ok(existing_file) = path.canonicalize() else {
        return Ok(());
    };
    for input in inputs {
        if input
            .canonicalize()
            .is_ok_and(|input| input == existing_file)
        {
            let message = format!("{} is an input, and would be replaced", path.display());
            return Err(Error::input(message).with_help(help));
        }
    }
    Ok(())
}

/// Names one pen's file. For `star.svg` and the label `1 navy`, that is `star-1-navy.svg`, or
/// `star-1-navy-2.svg` if the first is taken, and so on.
pub(super) fn path_for_pen(path: &Path, label: &str, is_taken: impl Fn(&Path) -> bool) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let pen_stem = format!("{stem}-{}", label_for_file_name(label));
    let name = first_free_name(&pen_stem, &extension, |name| {
        is_taken(&path.with_file_name(name))
    });
    path.with_file_name(name)
}

/// Names one sheet's file. For `relief.svg` and the sheet 2, that is `relief-sheet-2.svg`.
pub(super) fn path_for_sheet(path: &Path, number: usize) -> PathBuf {
    path_for_pen(path, &format!("sheet {number}"), |_| false)
}

/// Names the picture beside a stack's sheets. For `relief.svg`, that is `relief-stack.png`.
pub(super) fn path_for_stack_picture(path: &Path) -> PathBuf {
    path_for_pen(path, "stack", |_| false).with_extension("png")
}

/// Names one page's file. For `mural.svg` and the page `r2-c3`, that is `mural-r2-c3.svg`.
pub(super) fn path_for_page(path: &Path, page_name: &str) -> PathBuf {
    path_for_pen(path, page_name, |_| false)
}

/// Names the picture of which page goes where. For `mural.svg`, that is `mural-pages.png`.
pub(super) fn path_for_overview(path: &Path) -> PathBuf {
    path_for_pen(path, "pages", |_| false).with_extension("png")
}

/// Returns the existing files that are named as pages of `path`, or as their pens, in order.
pub(super) fn page_files_beside(path: &Path) -> Vec<PathBuf> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_numbered = |word: Option<&str>, letter: char| {
        let digits = word.and_then(|word| word.strip_prefix(letter));
        digits.is_some_and(|digits| digits.parse::<usize>().is_ok())
    };
    let Ok(entries) = std::fs::read_dir(path.with_file_name(".")) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for entry in entries.flatten() {
        let other = path.with_file_name(entry.file_name());
        let other_stem = other.file_stem().unwrap_or_default().to_string_lossy();
        let Some(rest) = other_stem.strip_prefix(&format!("{stem}-")) else {
            continue;
        };
        let mut words = rest.split('-');
        let is_page = is_numbered(words.next(), 'r') && is_numbered(words.next(), 'c');
        if is_page && other.extension() == path.extension() {
            found.push(other);
        }
    }
    found.sort();
    found
}

/// Names an output in the current folder after its input: `star.svg`, or `star-2.svg` if that
/// exists, and so on. The files of a stack or a split take up the name that they were made from.
pub(super) fn unused_name(input: &Path, extension: &str) -> PathBuf {
    let stem = input.file_stem().unwrap_or_default().to_string_lossy();
    let exists = |path: &Path| path.symlink_metadata().is_ok();
    first_free_name(&stem, extension, |name| {
        exists(name)
            || exists(&path_for_sheet(name, 1))
            || exists(&path_for_stack_picture(name))
            || exists(&path_for_overview(name))
    })
}

/// Drops the `#` of a colour, and puts one hyphen for each run of characters that are unsafe in a
/// file's name, except at the ends.
fn label_for_file_name(label: &str) -> String {
    let label: String = label
        .replace('#', "")
        .chars()
        .take(MAX_LABEL_CHARS)
        .collect();
    let is_safe = |character: char| character.is_alphanumeric() || matches!(character, '.' | '_');
    let words = label.split(|character| !is_safe(character));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    if words.is_empty() {
        return "pen".into();
    }
    words.join("-")
}

fn first_free_name(stem: &str, extension: &str, is_taken: impl Fn(&Path) -> bool) -> PathBuf {
    let mut name = PathBuf::from(format!("{stem}.{extension}"));
    let mut number = 1_u32;
    while is_taken(&name) {
        number += 1;
        name = PathBuf::from(format!("{stem}-{number}.{extension}"));
    }
    name
}
