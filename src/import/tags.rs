//! The tags of an XML text, found without building a tree. Whatever is malformed is left for the parser to report.

use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Open,
    Close,
    Empty,
}

pub(super) struct Tag<'a> {
    pub kind: Kind,
    pub name: &'a str,
    pub span: Range<usize>,
}

pub(super) struct Attribute<'a> {
    pub name: &'a str,
    /// With its entities as they were written.
    pub value: &'a str,
    /// From the name to the closing quote.
    pub whole: &'a str,
}

pub(super) struct Tags<'a> {
    text: &'a str,
    at: usize,
    /// Those of the last tag.
    pub attributes: Vec<Attribute<'a>>,
}

impl<'a> Tags<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            attributes: Vec::new(),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest
            .bytes()
            .position(|byte| !test(byte))
            .unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn name(&mut self) -> &'a str {
        self.take_while(|byte| {
            !byte.is_ascii_whitespace() && !matches!(byte, b'=' | b'/' | b'>' | b'<')
        })
    }

    /// Passes over white space, and then over `word` if it comes next.
    fn eat(&mut self, word: &str) -> bool {
        self.take_while(|byte| byte.is_ascii_whitespace());
        let found = self.rest().starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn quoted(&mut self) -> Option<&'a str> {
        let quote = [("\"", '"'), ("'", '\'')]
            .into_iter()
            .find(|(word, _)| self.eat(word))?
            .1;
        let (value, _) = self.rest().split_once(quote)?;
        self.at += value.len() + 1;
        Some(value)
    }

    /// Passes over the closing tag of `name`, if it comes next.
    pub fn eat_close(&mut self, name: &str) -> bool {
        let start = self.at;
        let found = self.eat("</") && self.name() == name && self.eat(">");
        if !found {
            self.at = start;
        }
        found
    }

    pub fn position(&self) -> usize {
        self.at
    }

    /// Passes over a declaration such as `<!ENTITY … >`, or a document type up to the declarations inside it.
    fn skip_declaration(&mut self) -> Option<()> {
        loop {
            self.take_while(|byte| !matches!(byte, b'"' | b'\'' | b'[' | b'>'));
            if self.eat("[") || self.eat(">") {
                return Some(());
            }
            self.quoted()?;
        }
    }

    /// The next tag, or none at the end or at a fault.
    pub fn next_tag(&mut self) -> Option<Tag<'a>> {
        const SKIPPED: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        loop {
            self.at += self.rest().find('<')?;
            match SKIPPED
                .iter()
                .find(|(open, _)| self.rest().starts_with(open))
            {
                Some((_, close)) => self.at += self.rest().find(close)? + close.len(),
                None if self.rest().starts_with("<!") => self.skip_declaration()?,
                None => break,
            }
        }
        let start = self.at;
        let closes = self.rest().starts_with("</");
        self.at += if closes { 2 } else { 1 };
        let name = self.name();
        self.attributes.clear();
        let kind = loop {
            if self.eat(">") {
                break if closes { Kind::Close } else { Kind::Open };
            } else if self.eat("/>") {
                break Kind::Empty;
            }
            let (first, name) = (self.at, self.name());
            let value = self.eat("=").then(|| self.quoted())??;
            self.attributes.push(Attribute {
                name,
                value,
                whole: &self.text[first..self.at],
            });
        };
        Some(Tag {
            kind,
            name,
            span: start..self.at,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    fn names(text: &str) -> Vec<&str> {
        let mut tags = Tags::new(text);
        std::iter::from_fn(|| tags.next_tag())
            .map(|tag| tag.name)
            .collect()
    }

    #[test]
    fn only_real_tags_are_found() {
        let text = r#"<?x <a>?><!DOCTYPE s [<!ENTITY e "<b/>"><!-- ' -->]><s k = '>'><!--<c>--><![CDATA[<d>]]><é/></s>"#;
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
