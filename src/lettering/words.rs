//! A text as lines, with its placeholders replaced, and as the runs that a font shapes one by one.

use std::ops::Range;

use unicode_bidi::ParagraphBidiInfo;

/// What the placeholders stand for.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct EditionNumbers {
    pub seed: u64,
    /// The place in the edition.
    pub n: u64,
    /// The size of the edition.
    pub of: u64,
}

/// A text that is ready to be set.
pub(crate) struct Words {
    pub(super) lines: Vec<TextLine>,
    /// What looks like a placeholder but is none, and so stays as it was typed.
    pub unknown_placeholders: Vec<String>,
}

#[derive(Default)]
pub(super) struct TextLine {
    pub text: String,
    /// The bytes of `text` that came from each placeholder.
    numbers: Vec<Range<usize>>,
}

/// A stretch of a line that is shaped on its own.
pub(super) struct TextRun<'a> {
    pub text: &'a str,
    pub is_right_to_left: bool,
    /// Whether it is one digit of a placeholder, and so is another in the next print.
    pub is_variable: bool,
}

impl Words {
    /// Takes a text as it is, braces and all.
    pub fn literal(text: &str) -> Self {
        Self::read(text, None)
    }

    /// Replaces `{seed}`, `{n}` and `{of}`. Two braces stand for one.
    pub fn numbered(text: &str, numbers: EditionNumbers) -> Self {
        Self::read(text, Some(numbers))
    }

    pub fn has_numbers(&self) -> bool {
        self.lines.iter().any(|line| !line.numbers.is_empty())
    }

    fn read(text: &str, numbers: Option<EditionNumbers>) -> Self {
        let text = text
            .replace("\r\n", "\n")
            .replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
            .replace('\t', " ");
        let mut words = Self {
            lines: Vec::new(),
            unknown_placeholders: Vec::new(),
        };
        for typed in text.trim_matches('\n').split('\n') {
            let line = match numbers {
                Some(numbers) => words.replace_placeholders(typed, numbers),
                None => TextLine {
                    text: typed.into(),
                    numbers: Vec::new(),
                },
            };
            words.lines.push(line);
        }
        words
    }

    fn replace_placeholders(&mut self, mut rest: &str, numbers: EditionNumbers) -> TextLine {
        let mut line = TextLine::default();
        while let Some(character) = rest.chars().next() {
            if rest.starts_with("{{") || rest.starts_with("}}") {
                rest = &rest[1..];
            } else if let Some(inside) = rest.strip_prefix('{')
                && let Some((name, after)) = inside.split_once('}')
            {
                if let Some(number) = numbers.named(name) {
                    let start = line.text.len();
                    line.text += &number.to_string();
                    line.numbers.push(start..line.text.len());
                    rest = after;
                    continue;
                }
                self.unknown_placeholders.push(format!("{{{name}}}"));
            }
            line.text.push(character);
            rest = &rest[character.len_utf8()..];
        }
        line
    }
}

impl EditionNumbers {
    fn named(self, name: &str) -> Option<u64> {
        match name.trim().to_ascii_lowercase().as_str() {
            "seed" => Some(self.seed),
            "n" => Some(self.n),
            "of" => Some(self.of),
            _ => None,
        }
    }
}

impl TextLine {
    /// Lists the runs from left to right. A run has one direction, and each digit of a placeholder
    /// is a run of its own, so that the other runs are the same in every print of an edition.
    pub fn runs(&self) -> Vec<TextRun<'_>> {
        let mut runs = Vec::new();
        if self.text.is_empty() {
            return runs;
        }
        let directions = ParagraphBidiInfo::new(&self.text, None);
        let (levels, stretches) = directions.visual_runs(0..self.text.len());
        for stretch in stretches {
            let is_right_to_left = levels[stretch.start].is_rtl();
            let first = runs.len();
            let mut start = stretch.start;
            while start < stretch.end {
                let is_variable = self.is_in_number(start);
                let end = (start + 1..stretch.end)
                    .find(|&byte| is_variable || self.is_in_number(byte))
                    .unwrap_or(stretch.end);
                runs.push(TextRun {
                    text: &self.text[start..end],
                    is_right_to_left: is_right_to_left && !is_variable,
                    is_variable,
                });
                start = end;
            }
            if is_right_to_left {
                runs[first..].reverse();
            }
        }
        runs
    }

    fn is_in_number(&self, byte: usize) -> bool {
        self.numbers.iter().any(|number| number.contains(&byte))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    const NUMBERS: EditionNumbers = EditionNumbers {
        seed: 407,
        n: 3,
        of: 20,
    };

    #[test]
    fn placeholders_are_replaced_and_other_braces_stay() {
        let words = Words::numbered("{N}/{of} {{n}} {x} {\r\n#{ seed }\n", NUMBERS);
        let lines: Vec<&str> = words.lines.iter().map(|it| it.text.as_str()).collect();
        assert_eq!(lines, ["3/20 {n} {x} {", "#407"]);
        assert_eq!(words.unknown_placeholders, ["{x}"]);
    }

    #[test]
    fn a_number_in_hebrew_lies_to_the_left_and_reads_to_the_right() {
        let words = Words::numbered("אב {of}", NUMBERS);
        let runs = words.lines[0].runs();
        let texts: Vec<&str> = runs.iter().map(|run| run.text).collect();
        assert_eq!(texts, ["2", "0", "אב "]);
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn the_runs_of_a_line_hold_each_byte_once(text in r"(\{n\}|\{of\}|[{}aé אب1\n\x1c\u{202e}]){0,12}") {
            for line in Words::numbered(&text, NUMBERS).lines {
                let bytes: usize = line.runs().iter().map(|run| run.text.len()).sum();
                prop_assert_eq!(bytes, line.text.len());
            }
        }
    }
}
