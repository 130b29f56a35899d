//! Searches a recipe's parameters for patterns that look good and differ from each other.

mod score;
mod sheet;
mod vary;

use rayon::prelude::*;
use score::Looks;
pub(crate) use sheet::contact_sheet;
pub(crate) use vary::Span;

use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::random::Random;
use crate::recipe::{Pattern, Recipe};

/// Two patterns this far apart count as plainly different.
const DIFFERENT: f64 = 0.95;

pub(crate) struct Search {
    /// The keys to vary; without any, those that matter to the pattern.
    pub spans: Vec<Span>,
    pub wide: bool,
    pub tries: usize,
    pub keep: usize,
    /// Whether to keep the first that can be drawn, without judging them.
    pub unranked: bool,
}

pub(crate) struct Find {
    pub recipe: Recipe,
    pub score: f64,
    changes: Vec<(String, String)>,
    looks: Looks,
}

impl Find {
    /// The motifs, groups and other names that were drawn for it.
    fn names(&self) -> impl Iterator<Item = &String> {
        let named = self.changes.iter().filter(|(key, _)| {
            [".shape", ".group", ".region", ".kind"]
                .iter()
                .any(|end| key.ends_with(end))
        });
        named.map(|(_, name)| name)
    }

    /// By its picture. Any two fills differ in that, so where they have names, they go by those alone.
    fn distance(&self, other: &Self) -> f64 {
        let (all, own) = (
            self.names().count(),
            self.names()
                .filter(|&name| other.names().all(|it| it != name))
                .count(),
        );
        let unlike = own as f64 / all.max(1) as f64;
        if all > 0 && self.looks.is_fill() {
            DIFFERENT * unlike.sqrt().sqrt()
        } else {
            self.looks.distance(&other.looks) + 0.15 * unlike
        }
    }
}

/// How many variants to try for each that is kept: more of those that are quick to draw.
pub(crate) fn usual_tries(recipe: &Recipe) -> Result<usize> {
    recipe.with_settings(|settings| {
        Ok(match settings.pattern()? {
            Pattern::Orbit(_) => 200,
            Pattern::Expanding(_) => 80,
            Pattern::Fill(_) => 40,
            Pattern::Field(_) => 12,
        })
    })
}

impl Search {
    /// The best first. It repeats from the recipe's seed.
    pub fn run(&self, recipe: &Recipe, monitor: &Monitor<'_>) -> Result<Vec<Find>> {
        let (keys, seed) = (recipe.keys()?, recipe.seed()?);
        let spans: Vec<Span> = self.spans.iter().map(|span| span.among(&keys)).collect();
        let is_field = keys.iter().any(|it| it.key.starts_with("field."));
        let looks_of = |mut draft: Recipe| -> Result<Looks> {
            draft.set("style", "outline")?;
            Ok(Looks::of(
                &draft.render_with(&monitor.for_subtask())?,
                is_field,
            ))
        };
        let own = (!self.wide && self.spans.is_empty())
            .then(|| recipe.draft().and_then(looks_of).ok())
            .flatten();
        let attempt = |i: usize| -> Result<Find> {
            let (mut variant, mut random) = (recipe.clone(), Random::new(seed, 1 << 32 | i as u64));
            let changes = vary::changes(&keys, &spans, self.wide, &mut random);
            let change = |recipe: &mut Recipe| {
                changes
                    .iter()
                    .try_for_each(|(key, value)| recipe.assign("--vary", &format!("{key}={value}")))
            };
            change(&mut variant)?;
            let mut draft = variant.draft()?;
            // A key that was named must show, even if a draft would cap it.
            if !spans.is_empty() {
                change(&mut draft)?;
            }
            let looks = looks_of(draft)?;
            let score = looks.score() * own.as_ref().map_or(1.0, |own| looks.kinship(own));
            Ok(Find {
                recipe: variant,
                score,
                changes,
                looks,
            })
        };
        monitor.stage("searching", self.tries);
        let attempts: Vec<Result<Find>> = (0..self.tries)
            .into_par_iter()
            .map(attempt)
            .inspect(|_| _ = monitor.advance(1))
            .collect();
        let first_error = attempts
            .iter()
            .find_map(|attempt| attempt.as_ref().err().cloned());
        let finds: Vec<Find> = attempts
            .into_iter()
            .flatten()
            .filter(|find| self.unranked || find.score > 0.0)
            .collect();
        let kept = if self.unranked {
            finds.into_iter().take(self.keep).collect()
        } else {
            best_and_unlike(finds, self.keep)
        };
        if kept.is_empty() {
            let blots = || {
                Error::input("every variant was a blot or all but empty")
                    .with_help("vary other keys, or give more `--tries`")
            };
            return Err(first_error.unwrap_or_else(blots));
        }
        Ok(kept)
    }
}

/// Takes the best again and again. Each time, the rest lose worth by their likeness to it.
fn best_and_unlike(finds: Vec<Find>, keep: usize) -> Vec<Find> {
    let (mut rest, mut kept): (Vec<_>, Vec<_>) = (
        finds.into_iter().map(|find| (find.score, find)).collect(),
        Vec::new(),
    );
    while kept.len() < keep
        && let Some(best) = (0..rest.len())
            .rev()
            .max_by(|&a, &b| rest[a].0.total_cmp(&rest[b].0))
    {
        let (_, best) = rest.remove(best);
        rest.par_iter_mut().for_each(|(worth, find)| {
            *worth *= (find.distance(&best) / DIFFERENT).clamp(0.05, 1.0).powi(2)
        });
        kept.push(best);
    }
    kept
}
