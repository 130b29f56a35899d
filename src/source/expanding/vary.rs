//! How `explore` varies an expanding system.

use crate::source::{ResolvedKeys, VariantBuilder};

pub(super) fn vary(keys: &ResolvedKeys, variation: &mut VariantBuilder) {
    let reach = variation.reach;
    for (key, value) in keys.iter() {
        let number = value.as_f64().unwrap_or(0.0);
        match key {
            "expanding.ratio" => variation.set_near(key, number, 0.03 + 0.15 * reach, 0.67..=0.88),
            "expanding.size" => variation.set_near(key, number, 0.01 + 0.04 * reach, 0.9..=1.0),
            "expanding.angle" if number != 0.0 => {
                variation.set_near(key, number, 2.0 + 15.0 * reach, -360.0..=360.0);
            }
            "expanding.traps.decay" | "expanding.traps.power" | "expanding.traps.count" => {}
            _ if key.starts_with("expanding.traps.at.") => {
                variation.set_near(key, number, 0.6 * reach, -1.5..=1.5);
            }
            _ if key.starts_with("expanding.traps.") => {
                variation.set_near(key, number, 0.6 * reach, 0.05..=1.5);
            }
            _ => {}
        }
    }

    // Only the polygon partition has a ratio. Origami's folds are made for its own sides.
    if variation.wide && keys.has("expanding.ratio") {
        vary_polygon(variation);
    }
}

fn vary_polygon(variation: &mut VariantBuilder) {
    const SIDES: [usize; 8] = [3, 4, 4, 5, 6, 6, 8, 12];
    let sides = SIDES[variation.below(SIDES.len())];
    let parts_differ = !variation.toss_coin();
    let common_turn = variation.below(sides);

    let mut turns = Vec::new();
    for _ in 0..sides {
        let own_turn = variation.below(sides);
        turns.push(common_turn + if parts_differ { own_turn } else { 0 });
    }
    let mut mirrors = Vec::new();
    for _ in 0..sides {
        let is_mirrored = !variation.toss_coin();
        mirrors.push(parts_differ && is_mirrored);
    }

    // The view must reach the polygon's farthest corner.
    let view = match sides {
        3 => 2.0,
        _ if sides.is_multiple_of(4) => 1.0,
        _ => 1.24,
    };
    variation.set("expanding.sides", sides);
    variation.set("expanding.view", view);
    variation.set("expanding.turns", format!("{turns:?}"));
    variation.set("expanding.mirrors", format!("{mirrors:?}"));
}
