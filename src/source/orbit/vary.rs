//! How `explore` varies an orbit.

use crate::source::variation::UNLIMITED;
use crate::source::{ResolvedKeys, VariantBuilder};

pub(super) fn vary(keys: &ResolvedKeys, variation: &mut VariantBuilder) {
    for (key, value) in keys.iter() {
        let number = value.as_f64().unwrap_or(0.0);
        if variation.wide && key.starts_with("orbit.") && key.ends_with(".q") {
            // Zaslavsky's q is the order of a symmetry, so it is a whole number.
            let order = (3 + variation.below(10)) as f64;
            variation.set_between(key, order, order);
        } else if key.ends_with(".params.n") && number.fract() == 0.0 {
            // The symmetric icon's n is one too, but its other parameters suit only that order.
        } else if key == "orbit.start.0" {
            let spread = variation.reach * number.abs() * 0.6;
            variation.set_near(key, number, spread, UNLIMITED);
        } else {
            variation.move_parameter(key, number);
        }
    }

    // Other parameters need another skip for smooth strands, but string art depends on the skip
    // that it has, so a near search keeps that half of the time.
    let is_joined = keys
        .get("orbit.draw")
        .is_some_and(|draw| draw == "lines" || draw == "curves");
    if is_joined && (variation.wide || variation.toss_coin()) {
        variation.set_text("orbit.skip", "auto");
    }
}
