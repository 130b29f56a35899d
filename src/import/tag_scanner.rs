//! Finds the tags of an XML text without building a tree.
//!
//! The scan stops at anything malformed, which is left for the parser to report.

use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum TagKind {
    Open,
    Close,
    /// A tag that closes itself, such as `<line/>`.
    Empty,
}

pub(super) struct Tag<'a> {
    pub kind: TagKind,
    pub name: &'a str,
    pub span: Range<usize>,
}

pub(super) struct Attribute<'a> {
    pub name: &'a str,
    /// The text between the quotes. Entities are not expanded.
    pub value: &'a str,
    /// The text from the name to the closing quote.
    pub markup: &'a str,
    /// Where that text is.
    pub span: Range<usize>,
}

pub(super) struct TagScanner<'a> {
    text: &'a str,
    position: usize,
    /// The attributes of the last tag. The buffer is reused from tag to tag.
    pub attributes: Vec<Attribute<'a>>,
}

impl<'a> TagScanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            position: 0,
            attributes: Vec::new(),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take_while(&mut self, predicate: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest
            .bytes()
            .position(|byte| !predicate(byte))
            .unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn take_name(&mut self) -> &'a str {
        self.take_while(|byte| {
            !byte.is_ascii_whitespace() && !matches!(byte, b'=' | b'/' | b'>' | b'<')
        })
    }

    /// Passes over white space, and then over `word` if it comes next.
    fn skip(&mut self, word: &str) -> bool {
        self.take_while(|byte| byte.is_ascii_whitespace());
        let found = self.rest().starts_with(word);
        if found {
            self.position += word.len();
        }
        found
    }

    fn take_quoted(&mut self) -> Option<&'a str> {
        let quote = if self.skip("\"") {
            '"'
        } else if self.skip("'") {
            '\''
        } else {
            return None;
        };
        let (value, _) = self.rest().split_once(quote)?;
        self.position += value.len() + 1;
        Some(value)
    }

    /// Passes over the closing tag of `name`, if it comes next.
    pub fn skip_closing_tag(&mut self, name: &str) -> bool {
        let start = self.position;
        let found = self.skip("</") && self.take_name() == name && self.skip(">");
        if !found {
            self.position = start;
        }
        found
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Passes over a declaration such as `<!ENTITY … >`, or over a document type up to the
    /// declarations inside it.
    fn skip_declaration(&mut self) -> Option<()> {
        loop {
            self.take_while(|byte| !matches!(byte, b'"' | b'\'' | b'[' | b'>'));
            if self.skip("[") || self.skip(">") {
                return Some(());
            }
            self.take_quoted()?;
        }
    }

    /// Moves to the next `<` that starts a tag, past text, comments and declarations.
    fn skip_to_tag(&mut self) -> Option<()> {
        loop {
            self.position += self.rest().find('<')?;
            let rest = self.rest();
            let terminator = if rest.starts_with("<!--") {
                "-->"
            } else if rest.starts_with("<![CDATA[") {
                "]]>"
            } else if rest.starts_with("<?") {
                "?>"
            } else if rest.starts_with("<!") {
                self.skip_declaration()?;
                continue;
            } else {
                return Some(());
            };
            self.position += rest.find(terminator)? + terminator.len();
        }
    }

    fn take_attribute(&mut self) -> Option<Attribute<'a>> {
        let start = self.position;
        let name = self.take_name();
        if !self.skip("=") {
            return None;
        }
        let value = self.take_quoted()?;
        Some(Attribute {
            name,
            value,
            markup: &self.text[start..self.position],
            span: start..self.position,
        })
    }

    /// Returns the next tag, or `None` at the end of the text or at a fault.
    pub fn next_tag(&mut self) -> Option<Tag<'a>> {
        self.skip_to_tag()?;
        let start = self.position;
        let is_closing = self.rest().starts_with("</");
        self.position += if is_closing { "</".len() } else { "<".len() };
        let name = self.take_name();
        self.attributes.clear();
        let kind = loop {
            if self.skip(">") {
                break if is_closing {
                    TagKind::Close
                } else {
                    TagKind::Open
                };
            }
            if self.skip("/>") {
                break TagKind::Empty;
            }
            let attribute = self.take_attribute()?;
            self.attributes.push(attribute);
        };
        Some(Tag {
            kind,
            name,
            span: start..self.position,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    fn names(text: &str) -> Vec<&str> {
        let mut tags = TagScanner::new(text);
        std::iter::from_fn(|| tags.next_tag())
            .map(|tag| tag.name)
            .collect()
    }

    #[test]
    fn only_real_tags_are_found() {
        let text = concat!(
            r#"<?x <a>?><!DOCTYPE s [<!ENTITY e "<b/>"><!-- ' -->]>"#,
            "<s k = '>'><!--<c>--><![CDATA[<d>]]><é/></s>"
        );
        assert_eq!(names(text), ["s", "é", "s"]);
    }

    proptest! {
        #![proptest_config(seeded(512))]
        #[test]
        fn any_text_is_passed_over(text in "([<>/=\"'!?\\[ aé]|<!--|-->){0,24}") {
            prop_assert!(names(&text).len() <= text.len());
        }
    }
}
