//! Rearranges a recipe's parts.

use super::Recipe;
use super::part::SOURCE_TABLES;
use super::tree::{RecipeNode, RecipeValue};

impl Recipe {
    /// Makes a pattern at the top level the first of the `[[parts]]`, so that all can be treated
    /// alike. It returns the number of parts.
    pub(crate) fn move_pattern_into_parts(&mut self) -> usize {
        let place = self.root.place.clone();
        let mut parts = self.take_parts();
        if SOURCE_TABLES.iter().any(|key| self.root.get(key).is_some()) {
            let mut part = RecipeNode::new(RecipeValue::Table(Vec::new()), &place);
            // The page's vessel shapes a part only if that has no frame, so one with a frame takes it.
            let vessel = self.root.get("frame").map(|_| &"ceramic");
            for key in SOURCE_TABLES
                .iter()
                .chain(&["frame", "wallpaper"])
                .chain(vessel)
            {
                if let Some(table) = self.root.get(key).cloned() {
                    self.root.remove(key);
                    part.put(key, table);
                }
            }
            parts.insert(0, part);
        }
        let count = parts.len();
        self.put_parts(parts);
        count
    }

    /// Moves one of the `[[parts]]` to another place among them.
    pub(crate) fn move_part(&mut self, from: usize, to: usize) {
        let mut parts = self.take_parts();
        if from < parts.len() {
            let part = parts.remove(from);
            parts.insert(to.min(parts.len()), part);
        }
        self.put_parts(parts);
    }

    fn take_parts(&mut self) -> Vec<RecipeNode> {
        let parts = self.root.tables_at_mut("parts");
        parts.into_iter().map(|part| part.clone()).collect()
    }

    fn put_parts(&mut self, parts: Vec<RecipeNode>) {
        let list = RecipeNode::new(RecipeValue::List(parts), &self.root.place);
        self.root.put("parts", list);
    }
}
