//! A recipe's keys by their dotted names, and changes to them.

use serde_json::Value;

/// Every key of a recipe that has a value once the defaults are written in, in the schema's order.
#[derive(Debug, Clone, Default)]
pub(crate) struct ResolvedKeys(Vec<(String, Value)>);

impl ResolvedKeys {
    pub fn push(&mut self, key: String, value: Value) {
        self.0.push((key, value));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// Returns the keys as one part sees them: its own without their prefix, and then the seed and
    /// the `detail` of the recipe.
    pub fn of_part(&self, prefix: &str) -> Self {
        let mut own = Self::default();
        for (key, value) in self.iter().filter(|_| !prefix.is_empty()) {
            if let Some(rest) = key.strip_prefix(prefix) {
                own.push(rest.into(), value.clone());
            }
        }
        for (key, value) in self.iter() {
            let is_shared = key == "seed" || key == "detail";
            if (prefix.is_empty() && !key.starts_with("parts.")) || (is_shared && !own.has(key)) {
                own.push(key.into(), value.clone());
            }
        }
        own
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        let (_, value) = self.iter().find(|(name, _)| *name == key)?;
        Some(value)
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_f64()
    }

    /// Whether the key has a value, or is a table or list with a value inside it.
    pub fn has(&self, key: &str) -> bool {
        self.iter().any(|(name, _)| {
            name.strip_prefix(key)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        })
    }
}

/// A new value for one key, as `--set` takes it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct KeyOverride {
    pub key: String,
    /// The value is written as TOML.
    pub value: String,
}

impl KeyOverride {
    pub fn new(key: &str, value: impl ToString) -> Self {
        Self {
            key: key.into(),
            value: value.to_string(),
        }
    }

    /// Sets a key to a text, whatever characters it has.
    pub fn text(key: &str, text: &str) -> Self {
        Self::new(key, toml::Value::from(text))
    }

    /// Spells the change as `KEY=VALUE`.
    pub fn assignment(&self) -> String {
        format!("{}={}", self.key, self.value)
    }
}

/// Keys to take out of a recipe, and then keys to set in it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct RecipeEdit {
    pub remove: Vec<String>,
    pub set: Vec<KeyOverride>,
}

impl RecipeEdit {
    /// Turns an edit of one part's keys into an edit of the recipe.
    pub fn with_prefix(mut self, prefix: &str) -> Self {
        let set_keys = self.set.iter_mut().map(|change| &mut change.key);
        for key in self.remove.iter_mut().chain(set_keys) {
            key.insert_str(0, prefix);
        }
        self
    }

    /// Takes out some keys of the table that holds `key`.
    pub fn remove_beside(&mut self, key: &str, names: &[&str]) {
        for name in names {
            self.remove.push(sibling(key, name));
        }
    }

    /// Follows a choice of iteration scheme at `key`. The parameters that the scheme needs and
    /// lacks start at `initial`, and those that it has no use for are taken out.
    pub(super) fn for_scheme(keys: &ResolvedKeys, key: &str, scheme: &str, initial: f64) -> Self {
        let first = if keys.has(&sibling(key, "lambda")) {
            "lambda"
        } else {
            "alpha"
        };
        let count = match scheme {
            "picard" => 0,
            "ishikawa" | "s" => 2,
            "noor" => 3,
            _ => 1,
        };
        let parameters = [first, "beta", "gamma"];
        let (needed, unused) = parameters.split_at(count);

        let mut edit = Self::default();
        edit.remove_beside(key, unused);
        for name in needed {
            let parameter = sibling(key, name);
            if !keys.has(&parameter) {
                edit.set.push(KeyOverride::new(&parameter, initial));
            }
        }
        edit
    }
}

/// Names another key of the table that holds `key`.
fn sibling(key: &str, name: &str) -> String {
    match key.rsplit_once('.') {
        Some((table, _)) => format!("{table}.{name}"),
        None => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scheme_gets_the_parameters_that_it_needs_and_no_others() {
        let mut keys = ResolvedKeys::default();
        keys.push("orbit.lambda".into(), 0.99.into());
        // Ishikawa's iteration has two parameters.
        let edit = RecipeEdit::for_scheme(&keys, "orbit.iteration", "ishikawa", 0.5);
        assert_eq!(edit.set, [KeyOverride::new("orbit.beta", 0.5)]);
        assert_eq!(edit.remove, ["orbit.gamma"]);
    }
}
