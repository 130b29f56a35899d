//! Fills as a [`Source`].

use std::collections::BTreeSet;

use super::settings::Arrangement;
use super::{FillSettings, vary};
use crate::drawing::Length;
use crate::error::Result;
use crate::layout::EdgeBehaviour;
use crate::source::{
    KeyOverride, LaserNeeds, PictureKind, PlotHints, RecipeEdit, ResolvedKeys, SearchHints, Source,
    SourceContext, SourceOutput, VariantBuilder,
};

/// The keys that say where a motif, region or picture comes from, of which it has exactly one.
pub(crate) const MOTIF_ORIGINS: [&str; 5] = ["shape", "file", "svg", "text", "png"];

/// Unless the recipe says otherwise, motifs keep this far from an edge that a laser cuts, and the
/// holes of an even fill this far from each other.
const DEFAULT_WEB: Length = Length(2.0);

/// The holes of a halftone keep this far apart, unless the recipe has a `gap` or a `min_web`.
const DEFAULT_HALFTONE_WEB: Length = Length(0.8);

const DRAFT_SWEEPS: usize = 2;
const DRAFT_MOTIFS: f64 = 200.0;
/// With fewer, a picture could not be made out.
const DRAFT_MOTIFS_IN_PICTURE: f64 = 1200.0;
/// Wallpaper repeats each motif many times, so its draft has fewer.
const DRAFT_MOTIFS_UNDER_WALLPAPER: f64 = 80.0;

impl Source for FillSettings {
    fn table(&self) -> &'static str {
        "fill"
    }

    fn adapt_to_laser(&mut self, needs: LaserNeeds) {
        // In lace each motif's outline is a web already.
        if let (Some(min_web), None) = (needs.min_web, needs.lace) {
            self.widen_gap(min_web);
        }
        if let Some(min_gap) = needs.min_gap {
            self.widen_gap(min_gap);
        }
        let has_gap = self.gap.given().is_some_and(|gap| gap.0 > 0.0);
        if needs.cuts_through && needs.lace.is_none() && !has_gap {
            if self.picture.is_some() {
                self.widen_gap(DEFAULT_HALFTONE_WEB);
            } else if self.arrangement == Arrangement::Even {
                self.widen_gap(DEFAULT_WEB);
            }
        }
        if needs.cuts {
            self.drop_own_colours();
            // A laser makes no decal, so the gap does not follow one's.
            self.widen_gap(Length(0.0));
        }
        if needs.cuts && needs.lace.is_none() {
            self.edge_web = needs.min_web.unwrap_or(DEFAULT_WEB).0;
        }
    }

    fn adapt_to_paint(&mut self) {
        self.keep_paint();
    }

    fn adapt_to_recolouring(&mut self) {
        self.prefer_own_colours();
    }

    fn resolve_keys(&mut self) -> Result<()> {
        self.resolve()
    }

    fn edge_behaviour(&self) -> EdgeBehaviour {
        EdgeBehaviour::Seamless
    }

    fn make(&self, context: SourceContext<'_>) -> Result<SourceOutput> {
        super::make(self, context)
    }

    fn plot_hints(&self, _output: &SourceOutput) -> PlotHints {
        // Motifs never overlap, so lines that come close belong to two motifs.
        PlotHints {
            keep_paths_whole: true,
            ..PlotHints::default()
        }
    }

    fn draft_changes(&self, keys: &ResolvedKeys, _frame_side: f64) -> Vec<KeyOverride> {
        if self.arrangement == Arrangement::Even {
            return vec![KeyOverride::new(
                "fill.sweeps",
                self.sweeps().min(DRAFT_SWEEPS),
            )];
        }
        let most = if self.picture.is_some() {
            DRAFT_MOTIFS_IN_PICTURE
        } else if keys.has("wallpaper") {
            DRAFT_MOTIFS_UNDER_WALLPAPER
        } else {
            DRAFT_MOTIFS
        };
        let count = keys.number("fill.count").unwrap_or(most);
        vec![KeyOverride::new("fill.count", count.min(most))]
    }

    fn search_hints(&self) -> SearchHints {
        SearchHints {
            tries_per_result: 40,
            picture_kind: PictureKind::Motifs,
        }
    }

    fn vary(&self, keys: &ResolvedKeys, variation: &mut VariantBuilder) {
        vary::vary(keys, variation);
    }

    fn shows_control(&self, key: &str, is_set: bool) -> bool {
        // A drawing is too long for a control, and only a drawing needs a name.
        let is_drawing = [".svg", ".png", ".file"]
            .iter()
            .any(|end| key.ends_with(end));
        if key.contains("fill.picture.") && self.picture.is_none() {
            return false;
        }
        !is_drawing && (is_set || !key.ends_with(".name"))
    }

    fn takes_motifs(&self) -> bool {
        true
    }
}

/// Adds a drawing to a recipe's motifs, and begins a fill if the recipe has none.
pub(crate) fn edit_to_add_motif(keys: &ResolvedKeys, name: &str, svg: &str) -> RecipeEdit {
    let numbers: BTreeSet<&str> = keys
        .iter()
        .filter_map(|(key, _)| key.strip_prefix("fill.motifs.")?.split('.').next())
        .collect();
    let motif = format!("fill.motifs.{}", numbers.len());

    let mut edit = RecipeEdit::default();
    edit.set
        .push(KeyOverride::text(&format!("{motif}.name"), name));
    edit.set
        .push(KeyOverride::text(&format!("{motif}.svg"), svg));
    // Sizes that suited the other motifs may jam with this one.
    edit.set.push(KeyOverride::text("fill.exponent", "auto"));
    edit.set.push(KeyOverride::text("fill.offset", "auto"));
    if numbers.is_empty() {
        edit.set.push(KeyOverride::new("fill.count", 400));
    }
    edit
}
