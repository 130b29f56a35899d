//! Makes the files for the user's machine, and spells the command that makes the same ones.
//!
//! The page's choices become flags of `orbiform render`, and that command's own code writes the
//! files, in a temporary folder. So the two cannot differ. No request names a flag or a path.

use std::io::{Cursor, Write};
use std::path::Path;

use serde::Deserialize;
use serde_json::json;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::files::DroppedFile;
use super::http::Response;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::export::Format;
use crate::monitor::Monitor;
use crate::recipe::{Catalogue, Recipe};

const MAX_NAME_CHARS: usize = 60;
/// The warnings travel in a header, which has little room.
const MAX_WARNING_CHARS: usize = 2000;

/// A call of `orbiform render`, with its recipe and its device already open.
pub(crate) struct RenderCall<'a> {
    pub recipe: Recipe,
    pub device: Option<Device>,
    pub flags: Vec<String>,
    pub output: &'a Path,
}

/// Runs such a call, and returns its warnings.
pub(crate) type RenderFiles = fn(RenderCall<'_>, &Monitor<'_>) -> Result<Vec<String>>;

#[derive(Deserialize)]
#[serde(untagged)]
enum DeviceChoice {
    BuiltIn(String),
    File(DroppedFile),
}

/// What the user chose for the file. A text that is empty stands for the default.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct FileOptions {
    name: String,
    /// The file's extension.
    format: String,
    device: Option<DeviceChoice>,
    pause: bool,
    marks: bool,
    per_pen: bool,
    separations: bool,
    background: String,
    dpi: String,
    split_pages: String,
    split_overlap: String,
    /// The labels of the layers that are left out.
    skipped_layers: Vec<String>,
}

impl FileOptions {
    pub fn device(&self) -> Result<Option<Device>> {
        let device = match &self.device {
            None => return Ok(None),
            Some(DeviceChoice::BuiltIn(name)) => Device::open(Catalogue::DEVICES.built_in(name)?.0),
            Some(DeviceChoice::File(file)) => Device::from_text(&file.name, &file.text()?),
        };
        device.map(Some)
    }

    /// Returns the piece's name, with hyphens for what a file system or a shell would not take.
    fn stem(&self) -> String {
        let name: String = self.name.chars().take(MAX_NAME_CHARS).collect();
        let words = name.split(|it: char| !it.is_alphanumeric() && it != '_');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        if words.is_empty() {
            "piece".into()
        } else {
            words.join("-")
        }
    }

    fn file_name(&self) -> Result<String> {
        let format = Format::from_path(format!("drawing.{}", self.format))?;
        Ok(format!("{}.{}", self.stem(), format.extension()))
    }

    /// Lists each flag besides the device and the output, with its value if it takes one.
    fn flags(&self) -> Vec<(&'static str, Option<&str>)> {
        let mut flags = Vec::new();
        for (flag, is_chosen) in [
            ("--pause", self.pause),
            ("--marks", self.marks),
            ("--per-pen", self.per_pen),
            ("--separations", self.separations),
        ] {
            if is_chosen {
                flags.push((flag, None));
            }
        }
        let values = [
            ("--background", &self.background),
            ("--dpi", &self.dpi),
            ("--split-pages", &self.split_pages),
            ("--split-overlap", &self.split_overlap),
        ];
        let layers = self.skipped_layers.iter().map(|it| ("--skip-layer", it));
        for (flag, value) in values.into_iter().chain(layers) {
            if !value.trim().is_empty() {
                flags.push((flag, Some(value.trim())));
            }
        }
        flags
    }

    /// Describes the command, with the name under which it expects the recipe.
    pub fn describe(&self) -> Result<serde_json::Value> {
        let recipe_name = format!("{}.toml", self.stem());
        let mut command = format!("orbiform render {recipe_name}");
        let device_flag = self.device.as_ref().map(|device| match device {
            DeviceChoice::BuiltIn(name) => ("--device", Some(name.as_str())),
            DeviceChoice::File(file) => ("--device", Some(file.name.as_str())),
        });
        for (flag, value) in device_flag.into_iter().chain(self.flags()) {
            command += &match value {
                None => format!(" {flag}"),
                Some(value) if value.starts_with('-') => format!(" {flag}={}", for_shell(value)),
                Some(value) => format!(" {flag} {}", for_shell(value)),
            };
        }
        Ok(json!({
            "command": format!("{command} -o {}", self.file_name()?),
            "recipeName": recipe_name,
        }))
    }

    /// Sends the one file, or a ZIP archive if there are several.
    pub fn download(
        &self,
        recipe: Recipe,
        render: RenderFiles,
        monitor: &Monitor<'_>,
    ) -> Result<Response> {
        let folder = tempfile::tempdir().map_err(cannot_prepare)?;
        // Joining a value to its flag keeps it from being taken for a flag of its own.
        let spell = |(flag, value): (&str, Option<&str>)| match value {
            Some(value) => format!("{flag}={value}"),
            None => flag.into(),
        };
        let call = RenderCall {
            recipe,
            device: self.device()?,
            flags: self.flags().into_iter().map(spell).collect(),
            output: &folder.path().join(self.file_name()?),
        };
        let warnings = render(call, monitor)?.join(" · ");

        let mut files = read_folder(folder.path()).map_err(cannot_prepare)?;
        let (name, bytes) = if files.len() == 1 {
            files.remove(0)
        } else {
            (
                format!("{}.zip", self.stem()),
                archive(files).map_err(cannot_prepare)?,
            )
        };
        let warnings: String = warnings.chars().take(MAX_WARNING_CHARS).collect();
        Ok(Response {
            details: json!({"name": name, "warnings": warnings}).to_string(),
            ..Response::ok("application/octet-stream", bytes)
        })
    }
}

fn cannot_prepare(cause: std::io::Error) -> Error {
    Error::system(format!("cannot prepare the download: {cause}")).caused_by(cause)
}

fn for_shell(word: &str) -> String {
    if word
        .chars()
        .all(|it| it.is_alphanumeric() || "-_.".contains(it))
    {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// Returns the name and the bytes of each file, in the order of their names.
fn read_folder(folder: &Path) -> std::io::Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        files.push((name, std::fs::read(entry.path())?));
    }
    files.sort();
    Ok(files)
}

fn archive(files: Vec<(String, Vec<u8>)>) -> std::io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(&bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}
