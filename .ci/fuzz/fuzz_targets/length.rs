//! Checks that any text, taken as a page size and as a length, is either within range or refused.
#![no_main]

use std::ops::RangeInclusive;

use orbiform::{Page, Recipe};

const PAGE_SIDE_MM: RangeInclusive<f64> = 1.0..=20_000.0;
const WALLPAPER: &str = "style = {}\n[expanding]\n[wallpaper]\ngroup = 'p1'";

fn save_with_cell(length: &str) -> orbiform::Result<String> {
    let mut recipe: Recipe = WALLPAPER.parse().unwrap();
    recipe.set("wallpaper.cell", length)?;
    recipe.to_toml()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(page) = text.parse::<Page>() {
        assert!(PAGE_SIDE_MM.contains(&page.width()));
        assert!(PAGE_SIDE_MM.contains(&page.height()));
    }
    if let Ok(saved) = save_with_cell(text) {
        let read_back: Recipe = saved.parse().unwrap();
        assert_eq!(read_back.to_toml().unwrap(), saved);
    }
});
