//! Matches names in any case or spelling, and suggests the one that was meant.

/// Other spellings of the words in our keys, each with the one that we use.
const SPELLINGS: [(&str, &str); 5] = [
    ("color", "colour"),
    ("center", "centre"),
    ("optimise", "optimize"),
    ("equalize", "equalise"),
    ("gray", "grey"),
];
/// Only this many characters are compared, since an edit distance takes quadratic time.
const MAX_COMPARED: usize = 64;

/// Removes the differences that mean nothing: case, separators, and British or American spelling.
pub(crate) fn normalise_name(name: &str) -> String {
    let mut name = name
        .trim()
        .to_lowercase()
        .replace([' ', '-'], "_")
        .replace(['\'', '’'], "")
        .replace('é', "e");
    for (other, ours) in SPELLINGS {
        name = name.replace(other, ours);
    }
    name
}

pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a == b || normalise_name(a) == normalise_name(b)
}

/// Finds the known name that `name` most likely misspells, or is a part of.
pub(crate) fn nearest_name<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name: String = name.chars().take(MAX_COMPARED).collect();
    let name = normalise_name(&name);
    let length = name.chars().count();

    let mut nearest = None;
    let mut fewest_edits = usize::MAX;
    for option in known {
        let spelling = normalise_name(option);
        let edits = strsim::damerau_levenshtein(&name, &spelling);
        let is_misspelt = edits <= length.div_ceil(3) && edits < length;
        let is_part = length >= 3 && spelling.contains(&name);
        if (is_misspelt || is_part) && edits < fewest_edits {
            nearest = Some(option);
            fewest_edits = edits;
        }
    }
    nearest
}

/// Writes the help for a name that is not known: the nearest spelling, or else all the choices.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest_name(name, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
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
