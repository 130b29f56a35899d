//! Reads an SVG that is named on the command line.

use std::path::Path;

use clap::{Args, ValueEnum};

use super::flags::KeyFlag;
use crate::error::Result;
use crate::import::{self, ImportedSvg, ReadAs};
use crate::monitor::Monitor;
use crate::text::{read_all, read_file};

/// Says whether a path stands for standard input or output.
pub(super) fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum LayerSource {
    /// Inkscape's layers
    Inkscape,
    /// Each group at the top level, as in vpype
    Groups,
}

// These flags serve the commands that read anyone's SVG. A doc comment here would replace the
// description of each of them.
#[derive(Args)]
pub(super) struct InputFlags {
    /// Keep ink that lies past the edge of the SVG's page
    #[arg(long)]
    pub no_crop: bool,
    /// What becomes a layer, besides each colour [default: inkscape]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    layers: Option<LayerSource>,
    /// The page to read from a many-page Inkscape file
    #[arg(long, value_name = "N|LABEL")]
    input_page: Option<String>,
    /// The SVG's pixels to the inch [default: 96, or its editor's]
    #[arg(long, value_name = "N", value_parser = parse_input_dpi)]
    input_dpi: Option<f64>,
}

fn parse_input_dpi(text: &str) -> Result<f64, &'static str> {
    match text.to_lowercase().trim_end_matches("dpi").trim().parse() {
        Ok(dpi) if (1.0..=100_000.0).contains(&dpi) => Ok(dpi),
        _ => Err("give a number from 1 to 100,000, such as 300"),
    }
}

impl InputFlags {
    pub fn key_flag(&self) -> KeyFlag {
        KeyFlag::switch("--no-crop", "no_crop", self.no_crop)
    }

    pub fn makes_layers_of_groups(&self) -> bool {
        self.layers == Some(LayerSource::Groups)
    }

    /// Lists the flags that were given.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--no-crop", self.no_crop),
            ("--layers", self.layers.is_some()),
            ("--input-page", self.input_page.is_some()),
            ("--input-dpi", self.input_dpi.is_some()),
        ];
        flags.into_iter().filter(|it| it.1).map(|it| it.0)
    }

    /// Reads a file, or standard input, and turns to the page that was asked for.
    pub fn read_svg(
        &self,
        path: &Path,
        form: ReadAs,
        monitor: &Monitor<'_>,
    ) -> Result<ImportedSvg> {
        let (bytes, name) = if is_pipe(path) {
            let name = "standard input";
            (read_all(std::io::stdin().lock(), name)?, name.into())
        } else {
            (read_file(path)?, path.display().to_string())
        };
        let mut text = import::unpack(bytes, &name)?;
        if self.makes_layers_of_groups() {
            text = import::groups_as_layers(&text, &name, monitor);
        }
        let mut file = import::read_at_true_size(text, &name, form, self.input_dpi, monitor)?;
        if let Some(page) = &self.input_page {
            file.choose_page(page)?;
        }
        Ok(file)
    }
}
