//! Moves a file's page: to another of its Inkscape pages, or out around all its ink.

use kurbo::{Affine, Rect};

use super::ImportedSvg;
use crate::drawing::{Mark, MarkGeometry, PaintKind, PlacedPainting};
use crate::error::{Error, Result};
use crate::geometry::BoxTree;
use crate::monitor::Monitor;
use crate::text::one_line;

/// A message names at most this many pages.
const MAX_LISTED_PAGES: usize = 12;
/// The nearest page to ink that lies on none is sought only among this many.
const MAX_PAGES_TO_COMPARE: usize = 1000;
/// Ink must come this many millimetres onto a page to lie on it, since pages may abut.
const EDGE_TOLERANCE: f64 = 0.01;

impl ImportedSvg {
    /// Makes the page with this number or label the file's only one. Ink that lies on other pages
    /// alone is removed, and so is ink on no page that is nearer to another.
    pub fn choose_page(&mut self, wanted: &str) -> Result<()> {
        let index = self.page_index(wanted)?;
        let pages: Vec<Rect> = self.pages.iter().map(|page| page.rect).collect();
        self.has_chosen_page = true;
        let Some(&page) = pages.get(index) else {
            return Ok(());
        };
        if pages.len() > 1 {
            self.name = format!("page {} of {}", index + 1, self.name);
        }
        let tree = BoxTree::new(pages.clone());
        self.retain_ink(&|bounds| {
            if page.inset(-EDGE_TOLERANCE).overlaps(bounds) {
                return true;
            }
            let lies_on = |other: usize| pages[other].inset(-EDGE_TOLERANCE).overlaps(bounds);
            let own_gap = squared_gap(page, bounds);
            let mut others = pages.iter().take(MAX_PAGES_TO_COMPARE);
            !tree.any(bounds, lies_on)
                && others.all(|&other| squared_gap(other, bounds) >= own_gap - EDGE_TOLERANCE)
        });
        self.move_page(page);
        Ok(())
    }

    pub fn has_pages_to_choose(&self) -> bool {
        self.pages.len() > 1 && !self.has_chosen_page
    }

    /// Says that the file has more pages than one. `outcome` tells what is done with them.
    pub fn warn_of_other_pages(&self, outcome: &str, monitor: &Monitor<'_>) {
        if self.has_pages_to_choose() {
            monitor.warn(format!(
                "{} has {} pages, and {outcome}; `{}` chooses one of {}",
                self.name,
                self.pages.len(),
                self.page_option,
                self.page_list()
            ));
        }
    }

    /// Moves each edge of the page that ink passes outward, by whole millimetres, until it holds
    /// that ink. Returns whether the page has changed.
    pub fn grow_page_to_ink(&mut self) -> bool {
        let page = self.size.to_rect();
        let mut grown = page;
        for mark in &self.artwork.marks {
            if let Some(bounds) = mark.geometry.bounds()
                && (!self.is_on_page(bounds) || page.is_zero_area())
            {
                grown = grown.union(bounds.inset(half_stroke_width(mark)));
            }
        }
        let step = |overhang: f64| (overhang - EDGE_TOLERANCE).ceil().max(0.0);
        let grown = Rect::new(
            -step(-grown.x0),
            -step(-grown.y0),
            page.x1 + step(grown.x1 - page.x1),
            page.y1 + step(grown.y1 - page.y1),
        );
        if grown == page {
            return false;
        }
        self.move_page(grown);
        true
    }

    /// Makes a rectangle the page, with its corner at the origin.
    fn move_page(&mut self, page: Rect) {
        let shift = Affine::translate(-page.origin().to_vec2());
        self.artwork.transform(shift);
        self.from_own_page = shift * self.from_own_page;
        self.size = (page.size() * 1e3).round() / 1e3;
    }

    /// Keeps the marks, and the parts of paintings, whose boxes pass a test.
    fn retain_ink(&mut self, keep: &impl Fn(Rect) -> bool) {
        for mark in std::mem::take(&mut self.artwork.marks) {
            if let MarkGeometry::Painting(placed) = &mark.geometry {
                let mut root = placed.painting.root.clone();
                root.retain_parts(Affine::IDENTITY, keep);
                let painting = PlacedPainting::new(root);
                self.artwork.marks.extend(painting.map(Mark::from));
            } else if mark.geometry.bounds().is_some_and(keep) {
                self.artwork.marks.push(mark);
            }
        }
    }

    /// A number counts from 1, and goes before a label that is spelt the same.
    fn page_index(&self, wanted: &str) -> Result<usize> {
        let wanted = wanted.trim();
        if let Ok(number) = wanted.parse::<usize>()
            && (1..=self.pages.len().max(1)).contains(&number)
        {
            return Ok(number - 1);
        }
        let pages_where = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
            let label_of = |index: usize| self.pages[index].label.as_deref();
            (0..self.pages.len())
                .filter(|&index| label_of(index).is_some_and(|label| is_match(label.trim())))
                .collect()
        };
        let mut matches = pages_where(&|label| label == wanted);
        if matches.is_empty() {
            matches = pages_where(&|label| label.to_lowercase() == wanted.to_lowercase());
        }
        let problem = match matches[..] {
            [only] => return Ok(only),
            [] => "no page",
            _ => "more than one page called",
        };
        let help = if self.pages.len() > 1 {
            format!("give `{}` one of {}", self.page_option, self.page_list())
        } else {
            format!("it has only one page, so leave out `{}`", self.page_option)
        };
        let message = format!("{} has {problem} `{}`", self.name, one_line(wanted));
        Err(Error::input(message).with_help(help))
    }

    fn page_list(&self) -> String {
        let mut names = Vec::new();
        for (index, page) in self.pages.iter().take(MAX_LISTED_PAGES).enumerate() {
            names.push(match &page.label {
                Some(label) => format!("{} (`{}`)", index + 1, one_line(label)),
                None => (index + 1).to_string(),
            });
        }
        if self.pages.len() > MAX_LISTED_PAGES {
            names.push(format!("and so on to {}", self.pages.len()));
        }
        names.join(", ")
    }
}

fn half_stroke_width(mark: &Mark) -> f64 {
    match mark.ink.svg_paint().map(|paint| paint.kind) {
        Some(PaintKind::Stroke(style)) => style.width / 2.0,
        _ => 0.0,
    }
}

/// Returns the square of the distance between two boxes.
fn squared_gap(a: Rect, b: Rect) -> f64 {
    let across = (a.x0 - b.x1).max(b.x0 - a.x1).max(0.0);
    let down = (a.y0 - b.y1).max(b.y0 - a.y1).max(0.0);
    across * across + down * down
}
