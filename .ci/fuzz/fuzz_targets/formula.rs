//! Checks that any text, taken as a real formula and as a complex one, is either run or refused.
#![no_main]

use orbiform::Recipe;

// These recipes do as little work as they can, so that the fuzzer's time goes to the formula.
const ORBIT: &str = "style = {}\nplot.optimize = false\n\
    [orbit]\nsteps = 4\ndiscard = 0\nmaps = [{ x = 'y' }]";
const FIELD: &str = "style = {}\ndetail = 100\nplot.optimize = false\n\
    [field]\nmax_steps = 2\nterms = [{}]";

fn render_with_formula(recipe: &str, key: &str, formula: &str) -> orbiform::Result<()> {
    let mut recipe: Recipe = recipe.parse().unwrap();
    recipe.set(key, formula)?;
    recipe.render()?;
    Ok(())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for (recipe, key) in [(ORBIT, "orbit.maps.0.y"), (FIELD, "field.terms.0.z")] {
        if let Err(error) = render_with_formula(recipe, key, text) {
            assert!(!error.to_string().is_empty());
        }
    }
});
