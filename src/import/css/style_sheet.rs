//! Reads a file's `<style>` elements, and lists the declarations that apply to an element.

use std::rc::Rc;

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::media;
use super::number::LengthContext;
use super::selector::{MatchBudget, Selector, classes};
use super::syntax::{CssDeclaration, comma_list, find, take_name, without_comments};
use crate::import::findings::{ImportWarnings, quote};

/// At-rules may nest this deep.
const MAX_DEPTH: usize = 8;
/// Rules outside every `@layer` come after all those in one.
const NO_LAYER: usize = usize::MAX;

struct CssRule {
    selector: Selector,
    layer: usize,
    declarations: Rc<[CssDeclaration]>,
}

#[derive(Default)]
pub(super) struct StyleSheet {
    /// The rules, from the weakest to the strongest.
    rules: Vec<CssRule>,
    /// The indices of the rules that need a certain class or id, by its name.
    keyed: FxHashMap<String, Vec<usize>>,
    unkeyed: Vec<usize>,
}

impl StyleSheet {
    pub fn read(
        document: &Document<'_>,
        lengths: &LengthContext,
        findings: &mut ImportWarnings,
    ) -> Self {
        let mut reader = SheetReader {
            rules: Vec::new(),
            layers: FxHashMap::default(),
            lengths,
            warnings: Vec::new(),
        };
        for node in document.descendants().filter(|it| it.has_tag_name("style")) {
            let language = node.attribute("type").unwrap_or("");
            if (language.is_empty() || language.eq_ignore_ascii_case("text/css"))
                && reader.media_matches(node.attribute("media").unwrap_or(""))
            {
                let pieces = node.children().filter(Node::is_text);
                let text: String = pieces.filter_map(|piece| piece.text()).collect();
                let text = without_comments(&text)
                    .replace("<!--", "")
                    .replace("-->", "");
                reader.read_rules(&text, NO_LAYER, 0);
            }
            for warning in reader.warnings.drain(..) {
                findings.add(node, warning);
            }
        }
        let mut sheet = Self {
            rules: reader.rules,
            ..Self::default()
        };
        sheet
            .rules
            .sort_by_key(|it| (it.layer, it.selector.specificity));
        for (index, rule) in sheet.rules.iter().enumerate() {
            match rule.selector.key() {
                Some(key) => sheet.keyed.entry(key.into()).or_default().push(index),
                None => sheet.unkeyed.push(index),
            }
        }
        sheet
    }

    pub fn needs_real_shapes(&self) -> bool {
        self.rules.iter().any(|it| it.selector.needs_real_shapes())
    }

    /// Returns the declarations of the matching rules, from the weakest rule to the strongest.
    pub fn declarations(&self, node: Node<'_, '_>, budget: &MatchBudget) -> Vec<&CssDeclaration> {
        let mut indices = self.unkeyed.clone();
        for key in classes(node).chain(node.attribute("id")) {
            indices.extend(self.keyed.get(key).into_iter().flatten());
        }
        indices.sort_unstable();
        indices.dedup();
        let mut declarations = Vec::new();
        for index in indices {
            let rule = &self.rules[index];
            if rule.selector.matches(node, budget) {
                declarations.extend(rule.declarations.iter().take_while(|_| budget.spend()));
            }
        }
        declarations
    }
}

/// A rule or a declaration: what comes before its `{` or `;`, and its block if it has one.
struct CssStatement<'a> {
    head: &'a str,
    block: Option<&'a str>,
}

fn statements(mut text: &str) -> Vec<CssStatement<'_>> {
    let mut statements = Vec::new();
    while !text.trim_start().is_empty() {
        let head_end = find(text, &['{', ';', '}']).unwrap_or(text.len());
        let mut end = head_end;
        let mut block = None;
        if text[head_end..].starts_with('{') {
            end = find(text, &['}']).unwrap_or(text.len());
            block = Some(&text[head_end + 1..end]);
        }
        let head = text[..head_end].trim();
        statements.push(CssStatement { head, block });
        text = text.get(end + 1..).unwrap_or("");
    }
    statements
}

/// Reads the declarations of a `style` attribute.
pub(super) fn inline_declarations(style: &str) -> Vec<CssDeclaration> {
    let style = without_comments(style);
    let statements = statements(&style);
    statements
        .iter()
        .filter_map(|it| CssDeclaration::parse(it.head))
        .collect()
}

struct SheetReader<'a> {
    rules: Vec<CssRule>,
    /// The places of the layers, in the order in which they were first named.
    layers: FxHashMap<String, usize>,
    lengths: &'a LengthContext,
    warnings: Vec<String>,
}

impl SheetReader<'_> {
    fn skip(&mut self, head: &str) {
        let rule = quote(head);
        self.warnings.push(format!(
            "the CSS rule {rule} cannot be read, and is ignored"
        ));
    }

    fn media_matches(&mut self, queries: &str) -> bool {
        let answer = media::matches(queries, self.lengths);
        if answer.is_none() {
            self.skip(&format!("@media {}", queries.trim()));
        }
        answer == Some(true)
    }

    fn layer(&mut self, name: &str) -> usize {
        let next = self.layers.len();
        // A layer without a name is a new one each time.
        let key = if name.is_empty() {
            format!(" {next}")
        } else {
            name.into()
        };
        *self.layers.entry(key).or_insert(next)
    }

    fn read_rules(&mut self, text: &str, layer: usize, depth: usize) {
        for CssStatement { head, block } in statements(text) {
            let Some(at_rule) = head.strip_prefix('@') else {
                if let Some(block) = block {
                    self.read_rule(head, block, layer);
                }
                continue;
            };
            let (name, condition) = take_name(at_rule);
            let condition = condition.trim();
            match (name.to_ascii_lowercase().as_str(), block) {
                _ if depth == MAX_DEPTH => self.skip(head),
                ("media", Some(block)) => {
                    if self.media_matches(condition) {
                        self.read_rules(block, layer, depth + 1);
                    }
                }
                // What a file asks about is taken to be supported. If it is not, its use is named.
                ("supports", Some(block)) => {
                    if !condition.starts_with("not") {
                        self.read_rules(block, layer, depth + 1);
                    }
                }
                ("layer", Some(block)) => {
                    let layer = self.layer(condition);
                    self.read_rules(block, layer, depth + 1);
                }
                ("layer", None) => {
                    for name in comma_list(condition) {
                        self.layer(name);
                    }
                }
                ("import", _) => self.warnings.push(format!(
                    "a style sheet in another file is not opened: {}",
                    quote(head)
                )),
                // Fonts and animations are warned of where they are used.
                ("charset" | "namespace" | "page" | "font-face" | "color-profile", _) => {}
                (name, _) if name.ends_with("keyframes") => {}
                _ => self.skip(head),
            }
        }
    }

    fn read_rule(&mut self, selectors: &str, block: &str, layer: usize) {
        let mut declarations = Vec::new();
        for statement in statements(block) {
            if statement.block.is_some() {
                self.skip(&format!("{selectors} {{ {} {{", statement.head));
            } else {
                declarations.extend(CssDeclaration::parse(statement.head));
            }
        }
        let declarations: Rc<[CssDeclaration]> = declarations.into();
        for text in comma_list(selectors) {
            match Selector::parse(text) {
                Some(selector) => self.rules.push(CssRule {
                    selector,
                    layer,
                    declarations: declarations.clone(),
                }),
                None => self.skip(text),
            }
        }
    }
}
