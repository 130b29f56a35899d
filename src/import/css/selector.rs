//! Parses and matches the selectors of CSS level 4, for a document that nobody points at.
//!
//! simplecss has only part of level 2, and Servo's `selectors` is under the MPL. Matching goes from
//! the last compound to the first and backtracks, so its steps are counted against a limit.

use std::cell::Cell;

use roxmltree::Node;

use super::syntax::{comma_list, find, is_name_character, nests_too_deep, take_name, unquote};
use crate::import::shape_extraction::layer_number;

/// A selector may have this many compounds, which bounds the recursion over them.
const MAX_COMPOUNDS: usize = 32;
/// Specificity is one number, with ten bits each for ids, classes and types.
const ID_WEIGHT: u64 = 1 << 20;
const CLASS_WEIGHT: u64 = 1 << 10;

pub(super) struct Selector {
    compounds: Vec<CompoundSelector>,
    pub specificity: u64,
}

struct CompoundSelector {
    /// How its element stands to that of the compound before: ` `, `>`, `+` or `~`.
    combinator: char,
    tests: Vec<SimpleSelector>,
}

enum SimpleSelector {
    Type(String),
    Id(String),
    Class(String),
    Attribute(AttributeTest),
    Place(PlaceTest),
    Root,
    Empty,
    AnyOf(Vec<Selector>),
    NoneOf(Vec<Selector>),
    /// A state such as `:hover`, or a pseudo-element.
    Never,
}

struct AttributeTest {
    name: String,
    /// The character before the `=`, or `=` itself. There is none if any value will do.
    operator: Option<char>,
    value: String,
    ignores_case: bool,
}

/// Selects the siblings whose place, from 1, is `step * n + first`.
struct PlaceTest {
    step: i64,
    first: i64,
    from_end: bool,
    of_type: bool,
}

/// The steps that matching may still take. Once there are none, nothing matches.
pub(super) struct MatchBudget(pub Cell<u64>);

impl MatchBudget {
    pub fn spend(&self) -> bool {
        self.0.set(self.0.get().saturating_sub(1));
        !self.is_spent()
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

impl Selector {
    pub fn parse(text: &str) -> Option<Self> {
        if nests_too_deep(text) {
            return None;
        }
        let mut selector = Self {
            compounds: Vec::new(),
            specificity: 0,
        };
        let mut rest = text.trim();
        let mut combinator = ' ';
        while selector.compounds.len() < MAX_COMPOUNDS {
            let mut tests = Vec::new();
            while !rest.is_empty() && !rest.starts_with([' ', '\t', '\r', '\n', '>', '+', '~']) {
                rest = selector.take_test(rest, &mut tests)?;
            }
            if tests.is_empty() {
                return None;
            }
            selector
                .compounds
                .push(CompoundSelector { combinator, tests });
            rest = rest.trim_start();
            combinator = match rest.chars().next() {
                None => return Some(selector),
                Some(sign @ ('>' | '+' | '~')) => {
                    rest = rest[1..].trim_start();
                    sign
                }
                Some(_) => ' ',
            };
        }
        None
    }

    /// Adds the test that a text starts with, and returns the rest.
    fn take_test<'a>(&mut self, text: &'a str, tests: &mut Vec<SimpleSelector>) -> Option<&'a str> {
        let (test, weight, rest) = match text.chars().next()? {
            '*' => (SimpleSelector::NoneOf(Vec::new()), 0, &text[1..]),
            '#' => {
                let (id, rest) = take_identifier(&text[1..])?;
                (SimpleSelector::Id(id), ID_WEIGHT, rest)
            }
            '.' => {
                let (class, rest) = take_identifier(&text[1..])?;
                (SimpleSelector::Class(class), CLASS_WEIGHT, rest)
            }
            '[' => {
                let end = find(text, &[']'])?;
                let test = AttributeTest::parse(&text[1..end])?;
                (
                    SimpleSelector::Attribute(test),
                    CLASS_WEIGHT,
                    &text[end + 1..],
                )
            }
            ':' if text.starts_with("::") => (SimpleSelector::Never, 1, take_name(&text[2..]).1),
            ':' => {
                let (name, mut rest) = take_name(&text[1..]);
                let mut arguments = "";
                if rest.starts_with('(') {
                    let end = find(rest, &[')'])?;
                    arguments = &rest[1..end];
                    rest = &rest[end + 1..];
                }
                let test = pseudo_class(&name.to_ascii_lowercase(), arguments)?;
                let weight = match &test {
                    _ if name.eq_ignore_ascii_case("where") => 0,
                    SimpleSelector::AnyOf(list) | SimpleSelector::NoneOf(list) => {
                        list.iter().map(|it| it.specificity).max()?
                    }
                    _ => CLASS_WEIGHT,
                };
                (test, weight, rest)
            }
            _ => {
                let (name, rest) = take_identifier(text)?;
                (SimpleSelector::Type(name), 1, rest)
            }
        };
        self.specificity += weight;
        tests.push(test);
        Some(rest)
    }

    /// Returns a class or an id that every element that it matches has.
    pub fn key(&self) -> Option<&str> {
        let tests = &self.compounds.last()?.tests;
        tests.iter().find_map(|test| match test {
            SimpleSelector::Class(key) | SimpleSelector::Id(key) => Some(key.as_str()),
            _ => None,
        })
    }

    /// Tells whether it looks at siblings, children, or attributes other than the class and the id.
    pub fn needs_real_shapes(&self) -> bool {
        let needs_them = |test: &SimpleSelector| match test {
            SimpleSelector::Attribute(_) | SimpleSelector::Place(_) | SimpleSelector::Empty => true,
            // Such an id is escaped in CSS, so a search of the text does not find it there.
            SimpleSelector::Id(id) => id.starts_with(|it: char| it.is_ascii_digit()),
            SimpleSelector::AnyOf(list) | SimpleSelector::NoneOf(list) => {
                list.iter().any(Self::needs_real_shapes)
            }
            _ => false,
        };
        self.compounds
            .iter()
            .any(|it| matches!(it.combinator, '+' | '~') || it.tests.iter().any(needs_them))
    }

    pub fn matches(&self, node: Node<'_, '_>, budget: &MatchBudget) -> bool {
        compounds_match(&self.compounds, node, budget)
    }
}

fn compounds_match(
    compounds: &[CompoundSelector],
    node: Node<'_, '_>,
    budget: &MatchBudget,
) -> bool {
    let Some((last, earlier)) = compounds.split_last() else {
        return true;
    };
    if !budget.spend() || !last.tests.iter().all(|test| test.matches(node, budget)) {
        return false;
    }
    if earlier.is_empty() {
        return true;
    }
    let mut other = node;
    loop {
        let next = match last.combinator {
            ' ' | '>' => other.parent_element(),
            _ => other.prev_sibling_element(),
        };
        let Some(next) = next else {
            return false;
        };
        if compounds_match(earlier, next, budget) {
            return true;
        }
        if matches!(last.combinator, '>' | '+') || budget.is_spent() {
            return false;
        }
        other = next;
    }
}

/// Reads a name with its escapes, which Illustrator writes for ids that start with a digit.
fn take_identifier(mut text: &str) -> Option<(String, &str)> {
    let mut name = String::new();
    while let Some(character) = text.chars().next() {
        if character == '\\' {
            text = &text[1..];
            let digits = text
                .bytes()
                .take(6)
                .take_while(u8::is_ascii_hexdigit)
                .count();
            if let Ok(code) = u32::from_str_radix(&text[..digits], 16) {
                name.push(char::from_u32(code)?);
                text = text[digits..].strip_prefix(' ').unwrap_or(&text[digits..]);
                continue;
            }
        } else if !is_name_character(character) {
            break;
        }
        let character = text.chars().next()?;
        name.push(character);
        text = &text[character.len_utf8()..];
    }
    (!name.is_empty()).then_some((name, text))
}

fn pseudo_class(name: &str, arguments: &str) -> Option<SimpleSelector> {
    let list = || comma_list(arguments).into_iter().map(Selector::parse);
    Some(match name {
        "root" | "scope" => SimpleSelector::Root,
        "empty" => SimpleSelector::Empty,
        "is" | "where" => SimpleSelector::AnyOf(list().collect::<Option<_>>()?),
        "not" => SimpleSelector::NoneOf(list().collect::<Option<_>>()?),
        "only-child" | "only-of-type" => {
            let kind = &name["only-".len()..];
            SimpleSelector::AnyOf(vec![Selector::parse(&format!(
                ":first-{kind}:last-{kind}"
            ))?])
        }
        "first-child" | "last-child" | "first-of-type" | "last-of-type" => {
            SimpleSelector::Place(PlaceTest::parse(name, "1")?)
        }
        "nth-child" | "nth-last-child" | "nth-of-type" | "nth-last-of-type" => {
            SimpleSelector::Place(PlaceTest::parse(name, arguments)?)
        }
        "hover" | "active" | "focus" | "focus-within" | "focus-visible" | "visited" | "target"
        | "checked" | "disabled" | "before" | "after" | "host" => SimpleSelector::Never,
        _ => return None,
    })
}

impl SimpleSelector {
    fn matches(&self, node: Node<'_, '_>, budget: &MatchBudget) -> bool {
        match self {
            Self::Type(name) => node.tag_name().name() == name,
            Self::Id(id) => node.attribute("id") == Some(id),
            Self::Class(class) => classes(node).any(|it| it == class),
            Self::Attribute(test) => test.matches(node),
            Self::Place(test) => test.matches(node, budget),
            Self::Root => node.parent_element().is_none(),
            Self::Empty => node.children().all(|child| child.is_comment()),
            Self::AnyOf(list) => list.iter().any(|it| it.matches(node, budget)),
            Self::NoneOf(list) => !list.iter().any(|it| it.matches(node, budget)),
            Self::Never => false,
        }
    }
}

pub(super) fn classes<'a>(node: Node<'a, '_>) -> impl Iterator<Item = &'a str> {
    node.attribute("class")
        .unwrap_or("")
        .split_ascii_whitespace()
}

impl AttributeTest {
    fn parse(text: &str) -> Option<Self> {
        let (before, after) = text.split_once('=').unwrap_or((text, ""));
        let mut name = before.trim();
        let mut operator = text.contains('=').then_some('=');
        if let Some(shorter) = name.strip_suffix(['~', '|', '^', '$', '*']) {
            operator = name.chars().next_back();
            name = shorter.trim_end();
        }
        let without_flag = after.trim().strip_suffix(" i");
        Some(Self {
            name: name.rsplit('|').next()?.into(),
            operator,
            value: unquote(without_flag.unwrap_or(after)).into(),
            ignores_case: without_flag.is_some(),
        })
    }

    fn matches(&self, node: Node<'_, '_>) -> bool {
        let Some(attribute) = node.attributes().find(|it| it.name() == self.name) else {
            return false;
        };
        if self.ignores_case {
            let value = attribute.value().to_ascii_lowercase();
            self.compare(&value, &self.value.to_ascii_lowercase())
        } else {
            self.compare(attribute.value(), &self.value)
        }
    }

    fn compare(&self, value: &str, wanted: &str) -> bool {
        match self.operator {
            None => true,
            Some('=') => value == wanted,
            Some(_) if wanted.is_empty() => false,
            Some('~') => value.split_ascii_whitespace().any(|word| word == wanted),
            Some('|') => value
                .strip_prefix(wanted)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('-')),
            Some('^') => value.starts_with(wanted),
            Some('$') => value.ends_with(wanted),
            Some(_) => value.contains(wanted),
        }
    }
}

impl PlaceTest {
    fn parse(name: &str, formula: &str) -> Option<Self> {
        let formula = formula
            .to_ascii_lowercase()
            .replace(char::is_whitespace, "");
        let formula = match formula.as_str() {
            "odd" => "2n+1",
            "even" => "2n",
            other => other,
        };
        let (step, first) = formula.split_once('n').unwrap_or(("0", formula));
        let step: i32 = match step {
            "" | "+" => 1,
            "-" => -1,
            _ => step.parse().ok()?,
        };
        let first: i32 = if first.is_empty() {
            0
        } else {
            first.parse().ok()?
        };
        Some(Self {
            step: step.into(),
            first: first.into(),
            from_end: name.contains("last"),
            of_type: name.ends_with("type"),
        })
    }

    fn matches(&self, node: Node<'_, '_>, budget: &MatchBudget) -> bool {
        let siblings = if self.from_end {
            node.next_siblings()
        } else {
            node.prev_siblings()
        };
        let mut place = 0;
        for sibling in siblings.filter(Node::is_element) {
            // The child that numbers a layer is ours, not the file's.
            let is_ours = sibling.attribute("id").and_then(layer_number).is_some();
            if !is_ours && (!self.of_type || sibling.tag_name() == node.tag_name()) {
                place += 1;
            }
            if !budget.spend() || (self.step <= 0 && place > self.first) {
                return false;
            }
        }
        let distance = place - self.first;
        match self.step {
            0 => distance == 0,
            step => distance % step == 0 && distance / step >= 0,
        }
    }
}
