//! The built-in examples, by the craft that each is for.

use serde::Serialize;

use super::Catalogue;

/// The crafts, in the order in which they are shown.
pub(crate) const CRAFTS: [&str; 5] = ["pen", "laser", "textile", "ceramic", "print"];

/// What an example's first two lines say of it. The second reads `# Craft: pen, 12 min.`
#[derive(Serialize)]
pub(crate) struct Example {
    pub name: &'static str,
    pub about: &'static str,
    pub craft: &'static str,
    /// The time on the default plotter or laser. A print has none.
    pub plot_minutes: Option<u32>,
    #[serde(skip)]
    pub text: &'static str,
}

/// Lists the examples by craft, and within a craft by name.
pub(crate) fn examples() -> Vec<Example> {
    let mut examples = Vec::new();
    for (name, about) in Catalogue::EXAMPLES.entries() {
        let text = Catalogue::EXAMPLES
            .built_in(name)
            .map_or("", |(_, text)| text);
        let second_line = text.lines().nth(1).unwrap_or_default();
        let facts = second_line
            .trim_start_matches("# Craft: ")
            .trim_end_matches('.');
        let (craft, time) = facts.split_once(", ").unwrap_or((facts, ""));
        examples.push(Example {
            name,
            about,
            craft,
            plot_minutes: time.trim_end_matches(" min").parse().ok(),
            text,
        });
    }
    examples.sort_by_key(|example| CRAFTS.iter().position(|&craft| craft == example.craft));
    examples
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_names_its_craft_and_a_machine_its_time() {
        for Example {
            name,
            craft,
            plot_minutes,
            ..
        } in examples()
        {
            assert!(CRAFTS.contains(&craft), "{name}");
            assert_eq!(
                plot_minutes.is_some(),
                craft == "pen" || craft == "laser",
                "{name}"
            );
        }
    }
}
