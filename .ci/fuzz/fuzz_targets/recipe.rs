//! Checks that any recipe is either refused or saved as a text that reads back the same.
//!
//! Lines of the form `!key=value` at the end of the input are overrides, as `--set` gives them.
#![no_main]

use orbiform::Recipe;

fn save_with_overrides(text: &str) -> orbiform::Result<String> {
    let mut parts = text.split("\n!");
    let mut recipe: Recipe = parts.next().unwrap_or("").parse()?;
    for assignment in parts {
        if let Some((key, value)) = assignment.split_once('=') {
            recipe.set(key, value)?;
        }
    }
    recipe.to_toml()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A slash or a backslash could spell the path of a file outside the working folder.
    if text.contains(['/', '\\']) {
        return;
    }
    match save_with_overrides(text) {
        Ok(saved) => {
            let read_back: Recipe = saved.parse().unwrap();
            assert_eq!(read_back.to_toml().unwrap(), saved);
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
