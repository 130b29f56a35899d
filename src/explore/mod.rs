//! Searches a recipe's parameters for patterns that look good and differ from each other.
//!
//! Each try draws new values for some keys, renders a draft and scores it. The results are then
//! picked greedily: the best is kept, and the rest lose worth by their likeness to it.

mod contact_sheet;
mod measures;
mod vary;

pub(crate) use contact_sheet::contact_sheet;
use measures::PictureMeasures;
use rayon::prelude::*;
pub(crate) use vary::KeyRange;

use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::random::Random;
use crate::recipe::Recipe;
use crate::source::{KeyOverride, PictureKind, ResolvedKeys, SearchHints, VariantBuilder};

/// Two variants this far apart count as plainly different.
const PLAINLY_DIFFERENT: f64 = 0.95;
/// The tries use random streams from here on, well clear of those that the patterns use.
const FIRST_STREAM: u64 = 1 << 32;

pub(crate) struct VariantSearch {
    /// The keys to vary. Without any, the pattern varies those that matter to it.
    pub ranges: Vec<KeyRange>,
    pub wide: bool,
    pub tries: usize,
    pub keep: usize,
    /// Whether to keep the first that can be drawn, without judging them.
    pub unranked: bool,
}

/// A changed recipe that the search has drawn and scored.
pub(crate) struct ScoredVariant {
    pub recipe: Recipe,
    pub score: f64,
    /// The motifs, groups and other names that were picked for it.
    subjects: Vec<&'static str>,
    measures: PictureMeasures,
}

/// The recipe that a search starts from, and what all its tries need to know of it.
struct StartingRecipe<'a> {
    recipe: &'a Recipe,
    keys: ResolvedKeys,
    seed: u64,
    picture_kind: PictureKind,
    ranges: Vec<KeyRange>,
    /// In a near search, variants should have about as much ink as this draft of the recipe.
    measures: Option<PictureMeasures>,
}

impl ScoredVariant {
    fn distance(&self, other: &Self) -> f64 {
        let own_subjects = self
            .subjects
            .iter()
            .filter(|subject| !other.subjects.contains(subject))
            .count();
        let unlike = own_subjects as f64 / self.subjects.len().max(1) as f64;
        // Any two fills differ in their pictures, so those that have subjects go by those alone.
        if !self.subjects.is_empty() && self.measures.picture_kind == PictureKind::Motifs {
            PLAINLY_DIFFERENT * unlike.sqrt().sqrt()
        } else {
            self.measures.distance(&other.measures) + 0.15 * unlike
        }
    }
}

/// Says how many variants to try for each that is kept.
pub(crate) fn usual_tries(recipe: &Recipe) -> Result<usize> {
    Ok(search_hints(recipe)?.tries_per_result)
}

fn search_hints(recipe: &Recipe) -> Result<SearchHints> {
    recipe.with_settings(|settings| {
        // The lowest part says what kind of picture it is, and the slowest how many are tried.
        let mut hints = settings.source()?.search_hints();
        for source in settings.parts()?.iter().filter_map(|part| part.source) {
            let tries = source.search_hints().tries_per_result;
            hints.tries_per_result = hints.tries_per_result.min(tries);
        }
        Ok(hints)
    })
}

impl VariantSearch {
    /// Gives the best variant first. The same recipe and seed give the same results.
    pub fn run(&self, recipe: &Recipe, monitor: &Monitor<'_>) -> Result<Vec<ScoredVariant>> {
        let origin = self.origin(recipe, monitor)?;
        monitor.stage("searching", self.tries)?;
        let attempts = (0..self.tries)
            .into_par_iter()
            .map(|index| {
                // A variant that cannot be drawn is passed over, but cancelling ends the search.
                let attempt = self.try_variant(&origin, index, monitor);
                monitor.advance(1)?;
                Ok(attempt)
            })
            .collect::<Result<Vec<_>>>()?;

        let mut variants = Vec::new();
        let mut first_error = None;
        for attempt in attempts {
            match attempt {
                Ok(variant) if self.unranked || variant.score > 0.0 => variants.push(variant),
                Ok(_) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        if self.unranked {
            variants.truncate(self.keep);
        } else {
            variants = pick_best_and_unlike(variants, self.keep);
        }
        if variants.is_empty() {
            return Err(first_error.unwrap_or_else(|| {
                Error::input("every variant was a blot or all but empty")
                    .with_help("vary other keys, or give more `--tries`")
            }));
        }
        Ok(variants)
    }

    fn origin<'a>(&self, recipe: &'a Recipe, monitor: &Monitor<'_>) -> Result<StartingRecipe<'a>> {
        let keys = recipe.keys()?;
        let picture_kind = search_hints(recipe)?.picture_kind;
        let mut measures = None;
        if !self.wide && self.ranges.is_empty() {
            // A recipe that cannot be drawn may still have neighbours that can.
            let draft = recipe.draft();
            measures = draft.and_then(|it| measure(it, picture_kind, monitor)).ok();
        }
        Ok(StartingRecipe {
            recipe,
            seed: recipe.seed()?,
            picture_kind,
            ranges: self.ranges.iter().map(|it| it.completed(&keys)).collect(),
            keys,
            measures,
        })
    }

    fn try_variant(
        &self,
        origin: &StartingRecipe<'_>,
        index: usize,
        monitor: &Monitor<'_>,
    ) -> Result<ScoredVariant> {
        let random = Random::new(origin.seed, FIRST_STREAM | index as u64);
        let mut variation = VariantBuilder::new(random, self.wide);
        if origin.ranges.is_empty() {
            origin.recipe.with_settings(|settings| {
                vary::vary_patterns(settings, &origin.keys, &mut variation)
            })?;
        } else {
            vary::vary_ranges(&origin.ranges, &origin.keys, &mut variation);
        }

        let mut recipe = origin.recipe.clone();
        apply(&variation.changes, &mut recipe)?;
        let mut draft = recipe.draft()?;
        // A key that the user named must show, even if a draft would cap it.
        if !origin.ranges.is_empty() {
            apply(&variation.changes, &mut draft)?;
        }

        let measures = measure(draft, origin.picture_kind, monitor)?;
        let mut score = measures.score();
        if let Some(original) = &origin.measures {
            score *= measures.ink_likeness(original);
        }
        Ok(ScoredVariant {
            recipe,
            score,
            subjects: variation.subjects,
            measures,
        })
    }
}

fn apply(changes: &[KeyOverride], recipe: &mut Recipe) -> Result<()> {
    for change in changes {
        recipe.assign("--vary", &change.assignment())?;
    }
    Ok(())
}

/// Measures a draft's bare lines, so that a style's hatching does not count as ink.
fn measure(
    mut draft: Recipe,
    picture_kind: PictureKind,
    monitor: &Monitor<'_>,
) -> Result<PictureMeasures> {
    draft.restyle("outline")?;
    let drawing = draft.render_with(&monitor.for_subtask())?;
    Ok(PictureMeasures::of(&drawing, picture_kind))
}

fn pick_best_and_unlike(variants: Vec<ScoredVariant>, keep: usize) -> Vec<ScoredVariant> {
    let mut worths: Vec<f64> = variants.iter().map(|variant| variant.score).collect();
    let mut rest = variants;
    let mut kept = Vec::new();
    while kept.len() < keep && !rest.is_empty() {
        let mut best = 0;
        for (index, worth) in worths.iter().enumerate() {
            if worth.total_cmp(&worths[best]).is_gt() {
                best = index;
            }
        }
        worths.remove(best);
        let picked = rest.remove(best);
        (&mut worths, &rest)
            .into_par_iter()
            .for_each(|(worth, variant)| {
                let difference = variant.distance(&picked) / PLAINLY_DIFFERENT;
                *worth *= difference.clamp(0.05, 1.0).powi(2);
            });
        kept.push(picked);
    }
    kept
}
