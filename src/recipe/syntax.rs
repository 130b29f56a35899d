//! TOML as people save and paste it, and what to tell them when it is none.

use std::sync::Arc;

use toml::de::DeTable;
use toml_parser::lexer::TokenKind;

use crate::error::{Error, Result, SourceText, TextSpan};
use crate::text::grouped;

/// Keys, values, signs and spaces. The parser takes a hundred bytes for each, and the square of the number of tables.
const MAX_TOKENS: usize = 50_000;

pub(super) const CURLY: [char; 5] = ['“', '”', '‘', '’', '„'];

pub(super) fn check_length(source: &SourceText) -> Result<()> {
    if toml_parser::Source::new(&source.text)
        .lex()
        .nth(MAX_TOKENS)
        .is_none()
    {
        return Ok(());
    }
    let message = format!(
        "{} passes the limit of {} words and signs",
        source.name,
        grouped(MAX_TOKENS)
    );
    Err(Error::input(message).with_help("shorten its lists"))
}

/// With the no-break spaces of a web page and the line ends of an old Mac made plain, if it is not TOML as it is.
pub(super) fn tidied(source: &Arc<SourceText>) -> Result<Arc<SourceText>> {
    check_length(source)?;
    if !source.text.contains(['\u{a0}', '\r', '\u{feff}']) || DeTable::parse(&source.text).is_ok() {
        return Ok(source.clone());
    }
    let text = source
        .text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{feff}'], " ");
    let tidied = SourceText::new(&source.name, text, source.folder.as_deref());
    check_length(&tidied).map(|()| tidied)
}

/// For text that was taken for Windows-1252. A run of accents outside a comment shows that it was another code page.
pub(super) fn check_western(source: &Arc<SourceText>) -> Result<()> {
    let spans = toml_parser::Source::new(&source.text)
        .lex()
        .take(MAX_TOKENS)
        .filter(|token| token.kind() != TokenKind::Comment);
    let mut places =
        spans.map(|token| TextSpan::new(source, token.span().start()..token.span().end()));
    let garbled = places.find(|place| {
        place
            .text()
            .split(|c: char| c.is_ascii())
            .any(|run| run.chars().count() > 3)
    });
    garbled.map_or(Ok(()), |place| {
        Err(
            Error::input("this text is in a code page that the file does not name")
                .with_help("save it as UTF-8")
                .at(&place),
        )
    })
}

pub(super) fn explain(error: &toml::de::Error, source: &Arc<SourceText>) -> Error {
    let place = TextSpan::new(source, error.span().unwrap_or(0..0));
    let line = source
        .text
        .lines()
        .nth(place.position().0 - 1)
        .unwrap_or("");
    let value = line.split_once('=').map_or("", |(_, value)| {
        value.split('#').next().unwrap_or("").trim()
    });
    let help = if line.contains(CURLY) {
        "this line has curly quotes, as a word processor makes; TOML needs straight ones"
    } else if line.starts_with("```") {
        "remove the lines of backticks, which came with the text from a web page or a chat"
    } else if line.contains(['−', '–']) {
        "this line has a typographic dash; a number needs the keyboard's minus"
    } else if value.starts_with(|c: char| c.is_ascii_digit()) && value.contains(',') {
        "write decimals with a point, as in `0.5`"
    } else if value.starts_with('.') || value.starts_with("-.") {
        "write a digit before the point, as in `0.5`"
    } else if value.starts_with(char::is_alphanumeric) && value.contains(char::is_alphabetic) {
        "text and lengths go in quotes, as in `margin = \"15mm\"`; `true` and `false` are in lower case"
    } else {
        "each line is `key = value`, a `[table]` or a `# comment`"
    };
    Error::input(format!(
        "this is not valid TOML: {}",
        error.message().trim()
    ))
    .with_help(help)
    .at(&place)
}
