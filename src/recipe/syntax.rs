//! Reads TOML as people save and paste it, and says what to mend when it is not TOML.

use std::sync::Arc;

use toml::de::DeTable;
use toml_parser::lexer::TokenKind;

use crate::error::{Error, Result, SourceText, TextSpan};
use crate::text::grouped;

/// The limit on keys, values, signs and spaces. The parser needs a hundred bytes for each, and time
/// that grows with the square of the number of tables.
const MAX_TOKENS: usize = 50_000;
/// No Western word has a longer run of accented letters.
const MAX_ACCENTS_IN_A_ROW: usize = 3;

pub(super) const CURLY_QUOTES: [char; 5] = ['“', '”', '‘', '’', '„'];

pub(super) fn check_length(source: &SourceText) -> Result<()> {
    let mut tokens = toml_parser::Source::new(&source.text).lex();
    if tokens.nth(MAX_TOKENS).is_none() {
        return Ok(());
    }
    let message = format!(
        "{} passes the limit of {} words and signs",
        source.name,
        grouped(MAX_TOKENS)
    );
    Err(Error::input(message).with_help("shorten its lists"))
}

/// Replaces the no-break spaces of a web page and the line ends of an old Mac. Text that is valid
/// TOML is left alone, since there such characters are inside strings, and are meant.
pub(super) fn normalise_whitespace(source: &Arc<SourceText>) -> Result<Arc<SourceText>> {
    check_length(source)?;
    if !source.text.contains(['\u{a0}', '\r', '\u{feff}']) || DeTable::parse(&source.text).is_ok() {
        return Ok(source.clone());
    }
    let text = source
        .text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{feff}'], " ");
    let normalised = SourceText::new(&source.name, text, source.folder.as_deref());
    check_length(&normalised)?;
    Ok(normalised)
}

/// Checks text that was guessed to be Windows-1252. A run of accents outside a comment shows that
/// it was in another code page.
pub(super) fn check_not_garbled(source: &Arc<SourceText>) -> Result<()> {
    let tokens = toml_parser::Source::new(&source.text).lex();
    for token in tokens.take(MAX_TOKENS) {
        if token.kind() == TokenKind::Comment {
            continue;
        }
        let place = TextSpan::new(source, token.span().start()..token.span().end());
        let mut accents = place.text().split(|c: char| c.is_ascii());
        if accents.any(|run| run.chars().count() > MAX_ACCENTS_IN_A_ROW) {
            return Err(
                Error::input("this text is in a code page that the file does not name")
                    .with_help("save it as UTF-8")
                    .at(&place),
            );
        }
    }
    Ok(())
}

/// Gives the parser's error its place, and the likeliest fix.
pub(super) fn explain(error: &toml::de::Error, source: &Arc<SourceText>) -> Error {
    let place = TextSpan::new(source, error.span().unwrap_or(0..0));
    let (line_number, _) = place.position();
    let line = source.text.lines().nth(line_number - 1).unwrap_or("");
    let message = format!("this is not valid TOML: {}", error.message().trim());
    Error::input(message)
        .with_help(likely_fix(line))
        .at(&place)
        .caused_by(error.clone())
}

fn likely_fix(line: &str) -> &'static str {
    let (_, value_and_comment) = line.split_once('=').unwrap_or_default();
    let value = value_and_comment.split('#').next().unwrap_or("").trim();
    if line.contains(CURLY_QUOTES) {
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
        "text and lengths go in quotes, as in `margin = \"15mm\"`; `true` and `false` are in \
         lower case"
    } else {
        "each line is `key = value`, a `[table]` or a `# comment`"
    }
}
