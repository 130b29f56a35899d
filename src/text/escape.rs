//! Keeps users' text from being taken for markup or for a command.

/// Turns control characters into spaces, so that text stays on one line of a terminal or a file.
pub(crate) fn one_line(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() || ('\u{fffd}'..='\u{ffff}').contains(&c) {
                ' '
            } else {
                c
            }
        })
        .collect()
}

/// Escapes text so that it stays text inside an element or a quoted attribute.
pub(crate) fn xml_escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\r' => out.push_str("&#13;"),
            '\n' | '\t' => out.push(c),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => out.push('\u{fffd}'),
            _ => out.push(c),
        }
    }
    out
}

/// Replaces whatever a machine could take for a command, or a file system for a folder.
pub(crate) fn plain_ascii(text: &str, max_chars: usize) -> String {
    text.chars()
        .take(max_chars)
        .map(|c| {
            if c.is_ascii_alphanumeric() || " #._-".contains(c) {
                c
            } else {
                '_'
            }
        })
        .collect()
}
