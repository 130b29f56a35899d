//! How `explore` varies a fill.

use super::shapes;
use crate::source::{ResolvedKeys, VariantBuilder};

pub(super) fn vary(keys: &ResolvedKeys, variation: &mut VariantBuilder) {
    if keys.has("fill.picture") {
        // The picture decides the layout and the colours, and so only the motifs are left to vary.
        if variation.wide {
            vary_rotation(variation);
            vary_shapes(keys, variation);
        }
    } else if keys.get("fill.arrangement").is_some_and(|it| it == "even") {
        // Sizes and counts were chosen for this region, and would not fit another.
        if variation.wide {
            vary_shapes(keys, variation);
        }
    } else if variation.wide {
        vary_rotation(variation);
        vary_symmetry_or_region(keys, variation);
        variation.set_text("fill.exponent", "auto");
        variation.set_text("fill.offset", "auto");
        variation.pick("fill.colouring", &["size", "position", "random", "own"]);
        vary_shapes(keys, variation);
    } else if let Some(exponent) = keys.number("fill.exponent") {
        variation.set_near("fill.exponent", exponent, 0.03, 1.01..=3.0);
    }
}

fn vary_rotation(variation: &mut VariantBuilder) {
    const ANGLES: [u32; 6] = [0, 90, 180, 270, 45, 135];
    let angles = &ANGLES[..1 + variation.below(ANGLES.len())];
    if variation.toss_coin() {
        variation.set_text("fill.rotation", "random");
    } else {
        variation.set("fill.rotation", format!("{angles:?}"));
    }
}

fn vary_symmetry_or_region(keys: &ResolvedKeys, variation: &mut VariantBuilder) {
    if !keys.has("wallpaper") && variation.toss_coin() {
        variation.set("wallpaper.cell", 180);
        variation.pick_symmetry_group();
        variation.set_text("wallpaper.on_mirror", "centre");
        variation.set_text("wallpaper.on_centre", "centre");
        variation.set("fill.count", 150);
    } else if keys
        .get("fill.region")
        .is_some_and(|region| region == "page")
    {
        variation.pick_subject("fill.region", &["page", "circle"]);
    }
}

/// Replaces each built-in motif. The user's own drawings and letters stay.
fn vary_shapes(keys: &ResolvedKeys, variation: &mut VariantBuilder) {
    let names: Vec<&str> = shapes().map(|(name, _)| name).collect();
    for (key, _) in keys.iter() {
        if key.starts_with("fill.motifs.") && key.ends_with(".shape") {
            variation.pick_subject(key, &names);
        }
    }
}
