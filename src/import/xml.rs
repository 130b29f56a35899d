//! From bytes to an XML tree, within limits.

use std::io::Read;

use roxmltree::{Document, ParsingOptions};
use rustc_hash::FxHashMap;

use super::lift::lift;
use super::weight::{MAX_ELEMENTS, too_many};
use crate::error::{Error, Result};
use crate::text::{decode, grouped};

/// Of the element in which our own SVGs carry their recipe.
pub(crate) const RECIPE_NAMESPACE: &str = "urn:orbiform:recipe";
const MAX_UNPACKED_BYTES: usize = 256 << 20;
/// The parser looks through all entities at each use of one.
const MAX_ENTITIES: usize = 10_000;
const MAX_ENTITY_BYTES: usize = 64 << 20;

/// The text of an SVG or an SVGZ, in any encoding.
pub(crate) fn unpack(bytes: Vec<u8>, name: &str) -> Result<String> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(decode(bytes));
    }
    let mut plain = Vec::new();
    let mut packed =
        flate2::read::MultiGzDecoder::new(bytes.as_slice()).take(MAX_UNPACKED_BYTES as u64 + 1);
    packed.read_to_end(&mut plain).map_err(|cause| {
        Error::input(format!("cannot unpack {name}: {cause}"))
            .with_help("it is damaged; copy or save it again")
    })?;
    if plain.len() > MAX_UNPACKED_BYTES {
        let message = format!(
            "{name} unpacks to more than the limit of {} MiB",
            MAX_UNPACKED_BYTES >> 20
        );
        return Err(Error::input(message).with_help("split it into smaller files"));
    }
    Ok(decode(plain))
}

/// Entities that name a file or an address are not fetched.
pub(super) fn parse<'a>(text: &'a str, name: &str) -> Result<Document<'a>> {
    check_entities(text, name)?;
    // White space and comments between elements are nodes too.
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: 4 * MAX_ELEMENTS as u32,
        ..Default::default()
    };
    let not_svg =
        || Error::input(format!("{name} is not an SVG")).with_help("name an .svg or .svgz file");
    // Scripts often write a blank line before the XML declaration, where XML allows none.
    let body = if text.trim_start().starts_with("<?xml") {
        text.trim_start()
    } else {
        text
    };
    match Document::parse_with_options(body, options) {
        Ok(document) if document.root_element().tag_name().name() == "svg" => Ok(document),
        Ok(_) => Err(not_svg()),
        Err(_) if !text.trim_start().starts_with('<') => Err(not_svg()),
        Err(roxmltree::Error::NodesLimitReached) => Err(too_many(name)),
        Err(cause) => Err(
            Error::input(format!("{name} is not well-formed XML: {cause}")).with_help(
                "mend it there, or save it again; a file that ends too soon was not copied whole",
            ),
        ),
    }
}

/// The parser bounds how entities nest, but not how much text they come to.
fn check_entities(text: &str, name: &str) -> Result<()> {
    let declared = text.split("<!ENTITY").skip(1).filter_map(|declaration| {
        let (entity, rest) = declaration
            .trim_start()
            .trim_start_matches('%')
            .trim_start()
            .split_once(char::is_whitespace)?;
        let mut rest = rest.trim_start().chars();
        let quote = rest.next().filter(|quote| matches!(quote, '"' | '\''))?;
        // A value that seems to run on into another declaration is taken to be all of the text.
        Some((
            entity,
            rest.as_str()
                .split_once(quote)
                .map_or(text, |(value, _)| value),
        ))
    });
    let declared: Vec<(&str, &str)> = declared.take(MAX_ENTITIES + 1).collect();
    if declared.is_empty() {
        return Ok(());
    }
    let refusal = || {
        let (count, size) = (grouped(MAX_ENTITIES), MAX_ENTITY_BYTES >> 20);
        Error::input(format!(
            "the entities of {name} pass the limit of {count}, or of {size} MiB once expanded"
        ))
        .with_help("save it again as plain SVG")
    };
    if declared.len() > MAX_ENTITIES
        || declared.iter().map(|(_, value)| value.len()).sum::<usize>() > MAX_ENTITY_BYTES
    {
        return Err(refusal());
    }
    let added = |text: &str, sizes: &FxHashMap<&str, usize>| {
        let used = text
            .split('&')
            .skip(1)
            .filter_map(|rest| sizes.get(rest.split_once(';')?.0));
        used.fold(0usize, |sum, &size| sum.saturating_add(size))
    };
    // A round for each level that the parser lets entities nest.
    let mut sizes = FxHashMap::default();
    for _ in 0..10 {
        for &(entity, value) in &declared {
            let size = added(value, &sizes).saturating_add(value.len());
            sizes
                .entry(entity)
                .and_modify(|known: &mut usize| *known = size.max(*known))
                .or_insert(size);
        }
    }
    if added(text, &sizes) > MAX_ENTITY_BYTES {
        Err(refusal())
    } else {
        Ok(())
    }
}

/// The recipe inside an SVG that orbiform wrote, also after an editor has saved it again.
pub(crate) fn embedded_recipe(svg: &str, name: &str) -> Result<Option<String>> {
    let (thinned, _) = lift(svg, name)?;
    let document = parse(&thinned, name)?;
    let recipe = document
        .descendants()
        .find(|node| node.has_tag_name((RECIPE_NAMESPACE, "recipe")));
    Ok(recipe.and_then(|node| node.text()).map(str::to_owned))
}
