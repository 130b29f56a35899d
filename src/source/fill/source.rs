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

/// A picture that is dropped on the studio starts with this many motifs.
const MOTIFS_IN_PICTURE: usize = 4000;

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

/// The user's files, by their names, and what they are to be in a fill.
pub(crate) enum FillMaterial<'a> {
    Motifs(&'a [&'a str]),
    Region(&'a str),
    Picture(&'a str),
}

/// Puts files into a part's fill, and begins a fill if the part has none.
pub(crate) fn edit_to_add_files(keys: &ResolvedKeys, material: FillMaterial<'_>) -> RecipeEdit {
    let mut edit = RecipeEdit::default();
    // Sizes that suited the fill before may jam now.
    edit.remove_beside("fill.count", &["exponent", "offset"]);
    let is_even = keys.get("fill.arrangement").is_some_and(|it| it == "even");
    match material {
        FillMaterial::Motifs(names) => {
            let numbers: BTreeSet<&str> = keys
                .iter()
                .filter_map(|(key, _)| key.strip_prefix("fill.motifs.")?.split('.').next())
                .collect();
            // A lone circle is only what a fill has until it is given motifs.
            let is_circle = keys
                .get("fill.motifs.0.shape")
                .is_some_and(|it| it == "circle");
            let count = if is_circle && numbers.len() == 1 {
                0
            } else {
                numbers.len()
            };
            if count == 0 {
                edit.remove_beside("fill.count", &["motifs", "colouring"]);
                edit.set.push(KeyOverride::text("fill.rotation", "random"));
                if !keys.has("fill.count") && !keys.has("fill.picture") {
                    edit.set.push(KeyOverride::text("fill.arrangement", "even"));
                }
            }
            for (index, name) in (count..).zip(names) {
                edit.set.push(KeyOverride::text(
                    &format!("fill.motifs.{index}.file"),
                    name,
                ));
            }
        }
        FillMaterial::Region(name) => {
            edit.remove_beside("fill.count", &["region", "wrap"]);
            edit.set.push(KeyOverride::text("fill.region.file", name));
        }
        FillMaterial::Picture(name) => {
            edit.remove_beside(
                "fill.count",
                &["picture", "colouring", "coverage", "min_size"],
            );
            // A picture's motifs differ from place to place, which a symmetry's cannot.
            edit.remove.push("wallpaper".into());
            edit.set.push(KeyOverride::text("fill.picture.file", name));
            if !is_even {
                edit.set
                    .push(KeyOverride::new("fill.count", MOTIFS_IN_PICTURE));
            }
        }
    }
    edit
}
