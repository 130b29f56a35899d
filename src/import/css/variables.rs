//! Holds CSS's variables, and puts their values in place of `var()`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::syntax::{CssFunctionCall, find, nests_too_deep};

/// A value may grow to this many bytes, since each variable can double the one before.
const MAX_BYTES: usize = 1 << 16;
/// The variables of one element may refer to each other this many deep.
const MAX_CHAIN: usize = 64;

/// The variables that an element sets, and those that it inherits.
#[derive(Default)]
pub(super) struct CssVariables {
    /// A variable has no value if it refers to itself, or to another that has none.
    own: FxHashMap<String, Option<Rc<str>>>,
    inherited: Option<Rc<CssVariables>>,
}

impl CssVariables {
    pub fn within(inherited: Rc<Self>, mut declared: FxHashMap<&str, &str>) -> Self {
        declared.retain(|_, value| !matches!(*value, "inherit" | "unset"));
        let mut variables = Self {
            own: FxHashMap::default(),
            inherited: Some(inherited),
        };
        let mut names: Vec<&str> = declared.keys().copied().collect();
        names.sort_unstable();
        for name in names {
            variables.resolve(name, &declared, 0);
        }
        variables
    }

    fn resolve(
        &mut self,
        name: &str,
        declared: &FxHashMap<&str, &str>,
        depth: usize,
    ) -> Option<Rc<str>> {
        if let Some(&text) = declared.get(name)
            && !self.own.contains_key(name)
        {
            // It has no value while it is being worked out, which ends a cycle.
            self.own.insert(name.into(), None);
            if depth < MAX_CHAIN && text != "initial" {
                let value = substitute(text, &mut |other| self.resolve(other, declared, depth + 1));
                self.own.insert(name.into(), value.map(Rc::from));
            }
        }
        self.get(name)
    }

    pub fn own_bytes(&self) -> usize {
        self.own.values().flatten().map(|value| value.len()).sum()
    }

    fn get(&self, name: &str) -> Option<Rc<str>> {
        match self.own.get(name) {
            Some(value) => value.clone(),
            None => self.inherited.as_ref()?.get(name),
        }
    }

    /// Returns `None` if a variable has neither a value nor a fallback.
    pub fn substitute(&self, text: &str) -> Option<String> {
        substitute(text, &mut |name| self.get(name))
    }
}

/// Returns where the first `var(` starts.
pub(super) fn find_variable(text: &str) -> Option<usize> {
    text.match_indices('(').find_map(|(open, _)| {
        let start = open.checked_sub("var".len())?;
        text.get(start..open)?
            .eq_ignore_ascii_case("var")
            .then_some(start)
    })
}

fn substitute(mut text: &str, value_of: &mut dyn FnMut(&str) -> Option<Rc<str>>) -> Option<String> {
    if nests_too_deep(text) {
        return None;
    }
    let mut result = String::new();
    while let Some(start) = find_variable(text) {
        let call = CssFunctionCall::parse(&text[start..])?;
        let comma = find(call.arguments, &[',']);
        let name = call.arguments[..comma.unwrap_or(call.arguments.len())].trim();
        result += &text[..start];
        match value_of(name) {
            Some(value) => result += &value,
            None => result += &substitute(&call.arguments[comma? + 1..], value_of)?,
        }
        if result.len() > MAX_BYTES {
            return None;
        }
        // A value does not join what follows it into one word.
        result.push(' ');
        text = call.rest;
    }
    result += text;
    Some(result.trim().into())
}
