//! Random new values for a recipe's keys, from which `explore` makes one variant.

use std::ops::RangeInclusive;

use super::KeyOverride;
use crate::random::Random;
use crate::symmetry::{GROUPS, sample_groups};

/// The range of a key that has no limits of its own.
pub(super) const UNLIMITED: RangeInclusive<f64> = -1e9..=1e9;

/// The changes that make one variant, and the random numbers that they are drawn from.
pub(crate) struct VariantBuilder {
    random: Random,
    /// Whether to leave the recipe's neighbourhood, and try other motifs, groups and partitions.
    pub wide: bool,
    /// How far numbers move, from 0 to 1.
    pub reach: f64,
    pub changes: Vec<KeyOverride>,
    /// The motifs, groups and other names that were picked, by which variants are told apart.
    pub subjects: Vec<&'static str>,
}

impl VariantBuilder {
    pub fn new(random: Random, wide: bool) -> Self {
        Self {
            random,
            wide,
            reach: 1.0,
            changes: Vec::new(),
            subjects: Vec::new(),
        }
    }

    /// Draws a whole number from 0 up to, and not including, `count`.
    pub fn below(&mut self, count: usize) -> usize {
        self.random.below(count)
    }

    /// Is true half of the time.
    pub fn toss_coin(&mut self) -> bool {
        self.below(2) == 0
    }

    /// Draws a number, rounded to five digits of the interval so that it reads well in a recipe.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        let magnitude = libm::log10((high - low).max(1e-12)).floor();
        let scale = libm::pow(10.0, 4.0 - magnitude);
        let number = low + (high - low) * self.random.unit();
        (number * scale).round() / scale
    }

    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.changes.push(KeyOverride::new(key, value));
    }

    pub fn set_text(&mut self, key: &str, text: &str) {
        self.changes.push(KeyOverride::text(key, text));
    }

    pub fn set_between(&mut self, key: &str, low: f64, high: f64) {
        let value = self.between(low, high);
        self.set(key, value);
    }

    /// Moves a number by up to `spread`. It stays within `limits`, unless it began outside them.
    pub fn set_near(&mut self, key: &str, value: f64, spread: f64, limits: RangeInclusive<f64>) {
        let low = (value - spread).max(limits.start().min(value));
        let high = (value + spread).min(limits.end().max(value));
        self.set_between(key, low, high);
    }

    /// Moves a key if it is a formula's named parameter, and says whether it did. A parameter of 0
    /// turns a term off, and `q` counts a symmetry, so those stay.
    pub fn move_parameter(&mut self, key: &str, value: f64) -> bool {
        if !key.contains(".params.") || value == 0.0 || key.ends_with(".q") {
            return false;
        }
        let spread = self.reach * value.abs().max(0.75) * 1.5;
        self.set_near(key, value, spread, UNLIMITED);
        true
    }

    /// Sets a key to one of some names.
    pub fn pick(&mut self, key: &str, names: &[&'static str]) -> &'static str {
        let name = names[self.below(names.len())];
        self.set_text(key, name);
        name
    }

    /// Picks a name that changes what the pattern shows, and not only how it looks.
    pub fn pick_subject(&mut self, key: &str, names: &[&'static str]) {
        let name = self.pick(key, names);
        self.subjects.push(name);
    }

    /// One pick in three is a rosette, a frieze, a sphere or a disc.
    pub fn pick_symmetry_group(&mut self) {
        let mut names: Vec<&str> = GROUPS.iter().map(|group| group.name).collect();
        if self.below(3) == 0 {
            names = sample_groups().iter().map(|group| group.name).collect();
            // Only a frieze has a period, and any other group would warn of one.
            self.set("wallpaper.cell", 60);
        }
        self.pick_subject("wallpaper.group", &names);
    }
}
