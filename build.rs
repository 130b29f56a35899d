//! Compiles in the examples, styles, devices and motifs, so that adding one is adding a file.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Returns the names of a folder's files that have this extension, without the extension.
fn file_stems(folder: &str, extension: &str) -> Result<Vec<String>> {
    let mut stems = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file_name = entry?.file_name();
        if let Some(stem) = file_name.to_string_lossy().strip_suffix(extension) {
            stems.push(stem.to_owned());
        }
    }
    // The order in which a folder is listed differs between machines.
    stems.sort();
    Ok(stems)
}

/// Returns the code of a constant, named after the folder, that lists each file's name and text.
fn file_table(folder: &str, extension: &str) -> Result<String> {
    println!("cargo::rerun-if-changed={folder}");
    let mut code = format!("const {}: &[(&str, &str)] = &[\n", folder.to_uppercase());
    for name in file_stems(folder, extension)? {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/{folder}/{name}{extension}")"#);
        writeln!(code, "({name:?}, include_str!({path})),")?;
    }
    code += "];\n";
    Ok(code)
}

/// Returns the code of a constant that lists the manual's picture of each example.
fn gallery_table() -> Result<String> {
    let folder = "docs/pictures/gallery";
    println!("cargo::rerun-if-changed={folder}");
    let mut code = String::from("const GALLERY: &[(&str, &[u8])] = &[\n");
    for name in file_stems(folder, ".webp")? {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/{folder}/{name}.webp")"#);
        writeln!(code, "({name:?}, include_bytes!({path})),")?;
    }
    code += "];\n";
    Ok(code)
}

fn main() -> Result<()> {
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    let mut built_in = String::new();
    for folder in ["examples", "styles", "devices"] {
        built_in += &file_table(folder, ".toml")?;
    }
    fs::write(out_dir.join("built_in.rs"), built_in)?;
    fs::write(out_dir.join("motifs.rs"), file_table("motifs", ".svg")?)?;
    fs::write(out_dir.join("gallery.rs"), gallery_table()?)?;
    Ok(())
}
