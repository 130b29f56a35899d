//! Writes the outlines that a recipe's texts need into its tree, so that it needs no font file.

use std::path::{Path, PathBuf};

use super::attachments::Attachments;
use super::tree::{RecipeNode, RecipeValue};
use crate::error::{Error, Result};
use crate::lettering::{EditionNumbers, FontFile, FontSetting, MAX_CHARACTERS, Words};
use crate::text::{nearest_name, read_file};

/// A written SVG carries its recipe in one text node, of which libxml2 reads 10 MB.
const MAX_OUTLINE_BYTES: usize = 4 << 20;

/// Replaces each `font` that names a file, beside `words` or `text`, by `name` and `outlines`.
pub(super) fn inline_fonts(node: &mut RecipeNode, attachments: &Attachments) -> Result<()> {
    if let Some(font) = node.get("font")
        && let Some(file) = font_file(font)
        && let Some(words) = words_of(node)?
    {
        let inlined = read_outlines(font, file, &words, attachments)
            .map_err(|error| error.at(&file.place))?;
        node.put("font", inlined);
    }
    match &mut node.value {
        RecipeValue::Table(entries) => {
            for entry in entries {
                inline_fonts(&mut entry.node, attachments)?;
            }
        }
        RecipeValue::List(items) => {
            for item in items {
                inline_fonts(item, attachments)?;
            }
        }
        _ => {}
    }
    Ok(())
}

/// Returns the path of the font file that a table's `font` names, if it names one.
pub(super) fn font_path(table: &RecipeNode) -> Option<PathBuf> {
    let file = font_file(table.get("font")?)?;
    Some(file.place.source.folder.as_ref()?.join(file.as_text()?))
}

/// Finds the text that names a font's file. It is the key's own value, or a `file` inside it.
fn font_file(font: &RecipeNode) -> Option<&RecipeNode> {
    match font.as_text() {
        Some(name) => FontSetting::built_in(name).is_none().then_some(font),
        None => font.get("file").filter(|file| file.as_text().is_some()),
    }
}

/// Only a caption's `words` have placeholders. Too long a text is left for its own check to refuse.
fn words_of(table: &RecipeNode) -> Result<Option<Words>> {
    let Some(node) = table.get("words").or(table.get("text")) else {
        return Ok(None);
    };
    if matches!(node.value, RecipeValue::Table(_)) {
        return Ok(None);
    }
    let text: String = node.read()?;
    Ok(if text.chars().count() > MAX_CHARACTERS {
        None
    } else if table.get("words").is_some() {
        Some(Words::numbered(&text, EditionNumbers::default()))
    } else {
        Some(Words::literal(&text))
    })
}

fn read_font(file: &RecipeNode, attachments: &Attachments) -> Result<Vec<u8>> {
    let typed = file.as_text().unwrap_or_default();
    if let Some(bytes) = attachments.read(typed) {
        return Ok(bytes);
    }
    let Some(folder) = &file.place.source.folder else {
        return Err(Error::input("this recipe may name no file")
            .with_help("write `font = \"stroke\"` or `font = \"outline\"`"));
    };
    let path = folder.join(typed);
    if path.extension().is_none() && !path.is_file() {
        let help = match nearest_name(typed, ["stroke", "outline"]) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "give \"stroke\", \"outline\" or the path of a TTF, OTF or TTC file; \
                     installed fonts are not searched"
                .into(),
        };
        return Err(Error::input(format!("there is no font called `{typed}`")).with_help(help));
    }
    read_file(&path)
}

fn read_outlines(
    font: &RecipeNode,
    file: &RecipeNode,
    words: &Words,
    attachments: &Attachments,
) -> Result<RecipeNode> {
    let typed = file.as_text().unwrap_or_default();
    let bytes = read_font(file, attachments)?;
    let index: u32 = font.get("index").map_or(Ok(0), RecipeNode::read)?;
    let name = Path::new(typed).file_name().unwrap_or_default();
    let name = name.to_string_lossy().into_owned();
    let outlines = FontFile::new(bytes, index, &name)?
        .subset(words)?
        .to_text()?;
    if outlines.len() > MAX_OUTLINE_BYTES {
        let limit = MAX_OUTLINE_BYTES >> 20;
        let message = format!("the text's outlines in {name} pass the limit of {limit} MiB");
        return Err(Error::input(message).with_help("use fewer words, or a plainer font"));
    }

    // A table keeps its other keys, so that a wrong one is still refused.
    let mut table = match font.value {
        RecipeValue::Table(_) => font.clone(),
        _ => RecipeNode::new(RecipeValue::Table(Vec::new()), &font.place),
    };
    table.remove("file");
    table.remove("index");
    table.put(
        "name",
        RecipeNode::new(RecipeValue::Text(name), &file.place),
    );
    table.put(
        "outlines",
        RecipeNode::new(RecipeValue::Text(outlines), &file.place),
    );
    Ok(table)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::SourceText;

    #[test]
    fn a_recipe_without_a_folder_may_name_no_font() {
        let path = "assets/OpenSans-Bold.ttf";
        for recipe in [
            format!("text = {{ words = 'a', font = '{path}' }}"),
            format!("parts = [{{ frame = {{ text = 'a', Font.file = '{path}' }} }}]"),
        ] {
            let mut root = RecipeNode::parse(&SourceText::new("recipe", &recipe, None)).unwrap();
            let error = inline_fonts(&mut root, &Attachments::default()).unwrap_err();
            assert!(error.message().contains("may name no file"), "{error}");
        }
    }
}
