//! Unpacks and parses XML, within limits on the memory and time that it may take.

use std::io::Read;

use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;
use svgtypes::Length;

use super::limits::{MAX_ELEMENTS, too_many};
use super::shape_extraction::extract_shapes;
use crate::error::{Error, Result};
use crate::text::{decode, grouped};

/// The namespace of the element in which our own SVGs carry their recipe.
pub(crate) const RECIPE_NAMESPACE: &str = "urn:orbiform:recipe";
const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";
const MAX_UNPACKED_BYTES: usize = 256 << 20;
/// The parser looks through all entities at each use of one.
const MAX_ENTITIES: usize = 10_000;
const MAX_ENTITY_BYTES: usize = 64 << 20;
/// The parser lets entities nest this deep.
const MAX_ENTITY_DEPTH: usize = 10;
/// White space and comments are nodes too, so the parser is allowed this many for each element.
const NODES_PER_ELEMENT: u32 = 4;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Returns the text of an SVG or an SVGZ, in any encoding.
pub(crate) fn unpack(bytes: Vec<u8>, name: &str) -> Result<String> {
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(decode(bytes));
    }
    let mut unpacked = Vec::new();
    let mut decoder =
        flate2::read::MultiGzDecoder::new(bytes.as_slice()).take(MAX_UNPACKED_BYTES as u64 + 1);
    decoder.read_to_end(&mut unpacked).map_err(|cause| {
        Error::input(format!("cannot unpack {name}: {cause}"))
            .with_help("it is damaged; copy or save it again")
            .caused_by(cause)
    })?;
    if unpacked.len() > MAX_UNPACKED_BYTES {
        let message = format!(
            "{name} unpacks to more than the limit of {} MiB",
            MAX_UNPACKED_BYTES >> 20
        );
        return Err(Error::input(message).with_help("split it into smaller files"));
    }
    Ok(decode(unpacked))
}

/// Parses the text of an SVG. Entities that name a file or an address are not fetched.
pub(crate) fn parse<'a>(text: &'a str, name: &str) -> Result<Document<'a>> {
    check_entities(text, name)?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: NODES_PER_ELEMENT * MAX_ELEMENTS as u32,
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
            ).caused_by(cause),
        ),
    }
}

pub(super) fn is_svg_element(node: Node<'_, '_>) -> bool {
    node.is_element() && matches!(node.tag_name().namespace(), None | Some(SVG_NAMESPACE))
}

/// Finds the first element with each id.
pub(crate) fn elements_by_id<'a, 'input>(
    document: &'a Document<'input>,
) -> FxHashMap<&'a str, Node<'a, 'input>> {
    let mut elements = FxHashMap::default();
    for node in document.descendants() {
        if let Some(id) = node.attribute("id") {
            elements.entry(id).or_insert(node);
        }
    }
    elements
}

pub(crate) fn stated_length(root: Node<'_, '_>, side: &str) -> Option<Length> {
    root.attribute(side)?
        .trim()
        .to_ascii_lowercase()
        .parse()
        .ok()
}

pub(crate) fn view_box(root: Node<'_, '_>) -> Option<svgtypes::ViewBox> {
    root.attribute("viewBox")?.parse().ok()
}

struct EntityDeclaration<'a> {
    name: &'a str,
    value: &'a str,
}

impl<'a> EntityDeclaration<'a> {
    /// Parses what follows `<!ENTITY`. Returns `None` if the entity has no quoted value.
    fn parse(declaration: &'a str, whole_text: &'a str) -> Option<Self> {
        let (name, rest) = declaration
            .trim_start()
            .trim_start_matches('%')
            .trim_start()
            .split_once(char::is_whitespace)?;
        let mut rest = rest.trim_start().chars();
        let quote = rest.next().filter(|quote| matches!(quote, '"' | '\''))?;
        let value = match rest.as_str().split_once(quote) {
            Some((value, _)) => value,
            // The value seems to run on into another declaration, so assume the worst.
            None => whole_text,
        };
        Some(Self { name, value })
    }
}

/// Refuses entities that expand to too much text. The parser only bounds how deep they nest.
fn check_entities(text: &str, name: &str) -> Result<()> {
    let entities: Vec<EntityDeclaration<'_>> = text
        .split("<!ENTITY")
        .skip(1)
        .filter_map(|declaration| EntityDeclaration::parse(declaration, text))
        .take(MAX_ENTITIES + 1)
        .collect();
    if entities.is_empty() {
        return Ok(());
    }
    let declared_bytes: usize = entities.iter().map(|entity| entity.value.len()).sum();
    if entities.len() <= MAX_ENTITIES
        && declared_bytes <= MAX_ENTITY_BYTES
        && bytes_added_by_entities(text, &expanded_sizes(&entities)) <= MAX_ENTITY_BYTES
    {
        return Ok(());
    }
    let count = grouped(MAX_ENTITIES);
    let size = MAX_ENTITY_BYTES >> 20;
    let message =
        format!("the entities of {name} pass the limit of {count}, or of {size} MiB once expanded");
    Err(Error::input(message).with_help("save it again as plain SVG"))
}

/// Finds how many bytes each entity expands to. Each round follows one more level of nesting.
fn expanded_sizes<'a>(entities: &[EntityDeclaration<'a>]) -> FxHashMap<&'a str, usize> {
    let mut sizes = FxHashMap::default();
    for _ in 0..MAX_ENTITY_DEPTH {
        for entity in entities {
            let size =
                bytes_added_by_entities(entity.value, &sizes).saturating_add(entity.value.len());
            let largest = sizes.entry(entity.name).or_insert(0);
            *largest = size.max(*largest);
        }
    }
    sizes
}

/// Adds up the sizes of the entities that a text uses.
fn bytes_added_by_entities(text: &str, sizes: &FxHashMap<&str, usize>) -> usize {
    let mut total = 0usize;
    for after_ampersand in text.split('&').skip(1) {
        if let Some((entity, _)) = after_ampersand.split_once(';')
            && let Some(&size) = sizes.get(entity)
        {
            total = total.saturating_add(size);
        }
    }
    total
}

/// Returns the recipe inside an SVG that orbiform wrote, even after an editor has saved it again.
pub(crate) fn embedded_recipe(svg: &str, name: &str) -> Result<Option<String>> {
    // With its shapes left in, a large drawing would pass the parser's limit.
    let xml = extract_shapes(svg, name)?.xml;
    let document = parse(&xml, name)?;
    let recipe = document
        .descendants()
        .find(|node| node.has_tag_name((RECIPE_NAMESPACE, "recipe")));
    Ok(recipe.and_then(|node| node.text()).map(str::to_owned))
}
