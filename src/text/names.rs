//! Matches names in any case or spelling, and suggests the one that was meant.

/// A name without the differences that mean nothing: case, separators, and British or American spelling.
pub(crate) fn normalise_name(name: &str) -> String {
    let name = name
        .trim()
        .to_lowercase()
        .replace([' ', '-'], "_")
        .replace(['\'', '’'], "")
        .replace('é', "e");
    [
        ("color", "colour"),
        ("center", "centre"),
        ("optimise", "optimize"),
        ("equalize", "equalise"),
        ("gray", "grey"),
    ]
    .iter()
    .fold(name, |name, (other, ours)| name.replace(other, ours))
}

pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a == b || normalise_name(a) == normalise_name(b)
}

/// Help for a name that is not among `known`: the nearest spelling if one is near, else the choices.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let name = normalise_name(&name.chars().take(64).collect::<String>());
    let length = name.chars().count();
    let nearest = known
        .iter()
        .map(|&option| {
            (
                strsim::damerau_levenshtein(&name, &normalise_name(option)),
                option,
            )
        })
        .filter(|&(edits, option)| {
            (edits <= length.div_ceil(3) && edits < length)
                || (length >= 3 && normalise_name(option).contains(&name))
        })
        .min_by_key(|&(edits, _)| edits);
    match nearest {
        Some((_, option)) => format!("did you mean `{option}`?"),
        None if known.is_empty() => "none is defined here".into(),
        None => format!("the choices are {}", known.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_spellings_are_suggested_and_far_ones_listed() {
        assert_eq!(
            suggest("stpes", ["start", "steps"]),
            "did you mean `steps`?"
        );
        assert_eq!(
            suggest("mira", ["chip", "gumowski-mira"]),
            "did you mean `gumowski-mira`?"
        );
        assert_eq!(suggest("q", ["a", "b"]), "the choices are a, b");
        assert!(same_name("King's Dream", "kings-dream") && same_name("Coloring", "colouring"));
    }
}
