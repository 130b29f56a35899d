//! How `explore` varies a field.

use crate::source::{ResolvedKeys, VariantBuilder};

pub(super) fn vary(keys: &ResolvedKeys, variation: &mut VariantBuilder) {
    for (key, value) in keys.iter() {
        let Some(number) = value.as_f64() else {
            continue;
        };
        if !variation.move_parameter(key, number) && is_iteration_parameter(key) {
            let spread = 0.1 + 0.6 * variation.reach;
            variation.set_near(key, number, spread, -9.0..=9.0);
        }
    }

    let has_formula = ["f", "x", "z"]
        .iter()
        .any(|name| keys.has(&format!("field.terms.0.{name}")));
    let is_waves = keys.has("wallpaper") && !has_formula;
    let has_iteration = keys
        .iter()
        .any(|(key, _)| key.contains(".alpha") || key.contains(".lambda"));
    if !is_waves && !has_iteration {
        add_iteration(variation);
    }

    // The other kinds of test have keys of their own, so only the standard one can be replaced.
    let test = keys.get("field.test.kind");
    if variation.wide && test.is_some_and(|kind| kind == "standard") {
        let kinds = ["standard", "standard", "maximum", "fractional", "pickover"];
        variation.pick_subject("field.test.kind", &kinds);
    }
}

fn is_iteration_parameter(key: &str) -> bool {
    key.starts_with("field.terms.")
        && ["alpha", "beta", "gamma"]
            .iter()
            .any(|name| key.contains(name))
}

/// Gives the first term an iteration other than Picard's, which turns one map into many patterns.
fn add_iteration(variation: &mut VariantBuilder) {
    let spread = 0.15 + 0.75 * variation.reach;
    let real = variation.between(1.0 - 0.7 * spread, 1.0 + 1.3 * spread);
    set_maybe_complex(variation, "field.terms.0.alpha", real, spread);
    if variation.wide && variation.toss_coin() {
        let real = variation.between(-1.5, 1.5);
        set_maybe_complex(variation, "field.terms.0.beta", real, 1.0);
        variation.pick("field.terms.0.iteration", &["ishikawa", "s"]);
    }
}

/// Half of the time the number has an imaginary part, of up to `spread`.
fn set_maybe_complex(variation: &mut VariantBuilder, key: &str, real: f64, spread: f64) {
    let imaginary = variation.between(-spread, spread) * variation.below(2) as f64;
    variation.set(key, format!("{:?}", [real, imaginary]));
}
