//! Splits CSS text at the punctuation that is outside its strings and brackets.

/// Brackets may nest this deep in a value or a selector, which bounds the recursion over them.
const MAX_NESTING: usize = 32;

/// Yields the characters outside strings and brackets, with the outermost brackets themselves.
pub(super) fn top_level(text: &str) -> impl Iterator<Item = (usize, char)> + '_ {
    let mut depth = 0usize;
    let mut quote = None;
    let mut is_escaped = false;
    text.char_indices().filter(move |&(_, character)| {
        if is_escaped || character == '\\' {
            is_escaped = !is_escaped;
            return false;
        }
        if quote.is_some() {
            quote = quote.filter(|&quote| quote != character);
            return false;
        }
        match character {
            '"' | '\'' => {
                quote = Some(character);
                false
            }
            '(' | '[' | '{' => {
                depth += 1;
                depth == 1
            }
            ')' | ']' | '}' => {
                depth = depth.saturating_sub(1);
                depth == 0
            }
            _ => depth == 0,
        }
    })
}

pub(super) fn find(text: &str, wanted: &[char]) -> Option<usize> {
    let (position, _) = top_level(text).find(|(_, character)| wanted.contains(character))?;
    Some(position)
}

/// Splits at each separator, and trims the parts.
pub(super) fn split(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    for (position, character) in top_level(text) {
        if is_separator(character) {
            parts.push(text[start..position].trim());
            start = position + character.len_utf8();
        }
    }
    parts.push(text[start..].trim());
    parts
}

pub(super) fn comma_list(text: &str) -> Vec<&str> {
    split(text, |character| character == ',')
}

pub(super) fn words(text: &str) -> Vec<&str> {
    let mut words = split(text, char::is_whitespace);
    words.retain(|word| !word.is_empty());
    words
}

/// A function such as `rotate(9deg)` at the start of a text.
pub(super) struct CssFunctionCall<'a> {
    pub name: &'a str,
    pub arguments: &'a str,
    pub rest: &'a str,
}

impl<'a> CssFunctionCall<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (name, _) = take_name(text);
        if !text[name.len()..].starts_with('(') {
            return None;
        }
        let end = find(text, &[')'])?;
        Some(Self {
            name,
            arguments: text[name.len() + 1..end].trim(),
            rest: text[end + 1..].trim_start(),
        })
    }
}

pub(super) fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '-' | '_') || !character.is_ascii()
}

/// Returns the name that a text starts with, and what follows it.
pub(super) fn take_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|it| !is_name_character(it)).unwrap_or(text.len()))
}

pub(super) fn unquote(text: &str) -> &str {
    text.trim().trim_matches(['"', '\''])
}

pub(super) fn nests_too_deep(text: &str) -> bool {
    let mut depth = 0usize;
    for byte in text.bytes() {
        match byte {
            b'(' if depth == MAX_NESTING => return true,
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    false
}

pub(super) fn without_comments(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(['/', '"', '\'', '\\']) {
        kept += &rest[..start];
        rest = &rest[start..];
        if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment.split_once("*/").map_or("", |(_, after)| after);
            kept.push(' ');
            continue;
        }
        let length = match &rest[..1] {
            "/" => 1,
            "\\" => rest.chars().take(2).map(char::len_utf8).sum(),
            quote => rest[1..].find(quote).map_or(1, |end| end + 2),
        };
        kept += &rest[..length];
        rest = &rest[length..];
    }
    kept + rest
}

#[derive(Clone)]
pub(super) struct CssDeclaration {
    /// The name is in lower case, unless it is a variable's.
    pub name: String,
    pub value: String,
    pub is_important: bool,
}

impl CssDeclaration {
    pub fn parse(text: &str) -> Option<Self> {
        let (name, value) = text.split_once(':')?;
        let name = name.trim();
        let mut value = value.trim();
        let mut is_important = false;
        if let Some((before, flag)) = value.rsplit_once('!')
            && flag.trim().eq_ignore_ascii_case("important")
        {
            value = before.trim_end();
            is_important = true;
        }
        let name = if name.starts_with("--") {
            name.into()
        } else {
            name.to_ascii_lowercase()
        };
        Some(Self {
            name,
            value: value.into(),
            is_important,
        })
    }
}
