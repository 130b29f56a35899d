//! Gives an SVG's colours the pens of a style, so that colours that differed stay different.
//!
//! Each colour starts as a group. The two groups that look most alike are merged, by Ward's
//! criterion in Oklab, until there is a pen for each. Groups and pens are then paired so that the
//! sum of their squared distances is least, which tends to keep light things light. A colour that
//! is a pen's own, or that `style.recolour` has given a pen, keeps that pen.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Style;
use super::recolour::RecolourTarget;
use crate::drawing::{Colour, Layer, Pen, squared_distance};
use crate::monitor::Monitor;
use crate::text::{grouped, one_line};

/// More colours than this are shades of a picture, and each takes its nearest pen.
const MAX_COLOURS: usize = 256;
/// Colours that differ by no more than this in any channel are one colour to the eye.
const SAME_LOOK: u8 = 4;

/// The pens that an SVG's colours take.
pub(super) struct PenChoice {
    /// The style's own, and then one for each other colour that `recolour` asks for.
    pub pens: Vec<Pen>,
    pub pen_of: FxHashMap<Colour, usize>,
}

impl Style {
    pub(super) fn choose_pens(
        &self,
        colours: impl Iterator<Item = Colour>,
        monitor: &Monitor<'_>,
    ) -> PenChoice {
        let mut pens = self.pens();
        let targets = self.recolour.targets(&pens);
        let mut seen = FxHashSet::default();
        let needs_new_pen =
            |&colour: &Colour| targets.contains(&RecolourTarget { colour, pen: None });
        let (new, others): (Vec<_>, Vec<_>) = colours
            .filter(|&colour| seen.insert(colour))
            .partition(needs_new_pen);
        let mut pen_of = assign_pens(&others, &pens, &targets, monitor);
        for colour in new {
            pen_of.insert(colour, pens.len());
            pens.push(Pen::new(colour.to_string(), colour, self.line_width()));
        }
        PenChoice { pens, pen_of }
    }

    /// Gives the pens that `recolour` names to the layers of their colours. A file's labels stay.
    pub(super) fn use_named_pens(&self, layers: &mut [Layer]) {
        let pens = self.pens();
        let targets = self.recolour.targets(&pens);
        for layer in layers {
            let target = targets.iter().find(|it| it.colour == layer.pen.colour);
            if let Some(index) = target.and_then(|target| target.pen) {
                let own = std::mem::replace(&mut layer.pen, pens[index].clone());
                if layer.file_layer.is_some() {
                    layer.pen.name = own.name;
                }
                let tool = &mut layer.pen.tool_settings;
                tool.speed = own.tool_settings.speed.or(tool.speed);
            }
        }
    }
}

/// Colours that share a pen.
struct ColoursOfOnePen {
    colours: Vec<Colour>,
    /// Their mean in Oklab.
    look: [f64; 3],
    pen: Option<usize>,
}

fn look_of(colour: Colour) -> [f64; 3] {
    colour.oklab().components.map(f64::from)
}

/// Returns the pen of each of some distinct colours.
fn assign_pens(
    colours: &[Colour],
    pens: &[Pen],
    targets: &[RecolourTarget],
    monitor: &Monitor<'_>,
) -> FxHashMap<Colour, usize> {
    let fixed_pen = |colour: Colour| match targets.iter().find(|it| it.colour == colour) {
        Some(target) => target.pen,
        None => pens.iter().position(|pen| pen.colour == colour),
    };
    if pens.len() == 1 {
        return colours.iter().map(|&colour| (colour, 0)).collect();
    }
    if colours.len() > MAX_COLOURS {
        monitor.warn(format!(
            "{} colours are too many to keep apart, so each takes the nearest pen",
            grouped(colours.len())
        ));
        let nearest = |colour: Colour| colour.nearest(pens.iter().map(|pen| pen.colour));
        let pen_of = |&colour| (colour, fixed_pen(colour).unwrap_or_else(|| nearest(colour)));
        return colours.iter().map(pen_of).collect();
    }

    let mut groups = first_groups(colours, fixed_pen);
    while groups.len() > pens.len() {
        merge_nearest(&mut groups);
    }
    pair_with_pens(&mut groups, pens);
    warn_of_merged(&groups, pens, monitor);
    let mut pen_of = FxHashMap::default();
    for group in groups {
        pen_of.extend(group.colours.iter().map(|&it| (it, group.pen.unwrap_or(0))));
    }
    pen_of
}

fn looks_same(a: Colour, b: Colour) -> bool {
    a.channel_difference(b) <= SAME_LOOK
}

/// Makes a group of each colour, but for those that have one pen or look the same.
fn first_groups(
    colours: &[Colour],
    fixed_pen: impl Fn(Colour) -> Option<usize>,
) -> Vec<ColoursOfOnePen> {
    let mut sorted = colours.to_vec();
    sorted.sort_by_key(|&colour| (fixed_pen(colour).is_none(), colour.0));
    let mut groups: Vec<ColoursOfOnePen> = Vec::new();
    for colour in sorted {
        let pen = fixed_pen(colour);
        let home = groups.iter_mut().find(|group| match pen {
            Some(_) => group.pen == pen,
            None => looks_same(group.colours[0], colour),
        });
        match home {
            Some(group) => group.colours.push(colour),
            None => groups.push(ColoursOfOnePen {
                colours: vec![colour],
                look: look_of(colour),
                pen,
            }),
        }
    }
    groups
}

/// The groups that have a pen come first, and there is at least one without.
fn merge_nearest(groups: &mut Vec<ColoursOfOnePen>) {
    let size = |group: &ColoursOfOnePen| group.colours.len() as f64;
    let mut least_cost = f64::INFINITY;
    let mut pair = (0, groups.len() - 1);
    for (later, b) in groups.iter().enumerate().filter(|it| it.1.pen.is_none()) {
        for (earlier, a) in groups[..later].iter().enumerate() {
            let cost = squared_distance(a.look, b.look) * size(a) * size(b) / (size(a) + size(b));
            if cost < least_cost {
                least_cost = cost;
                pair = (earlier, later);
            }
        }
    }
    let merged = groups.remove(pair.1);
    let kept = &mut groups[pair.0];
    let share = size(&merged) / (size(kept) + size(&merged));
    for (own, other) in kept.look.iter_mut().zip(merged.look) {
        *own += (other - *own) * share;
    }
    kept.colours.extend(merged.colours);
}

fn pair_with_pens(groups: &mut [ColoursOfOnePen], pens: &[Pen]) {
    let is_free = |&pen: &usize| groups.iter().all(|group| group.pen != Some(pen));
    let free_pens: Vec<usize> = (0..pens.len()).filter(is_free).collect();
    let looks: Vec<[f64; 3]> = free_pens.iter().map(|&i| look_of(pens[i].colour)).collect();
    let waiting: Vec<&mut ColoursOfOnePen> =
        groups.iter_mut().filter(|it| it.pen.is_none()).collect();
    let mut costs = Vec::new();
    for group in &waiting {
        let cost = |&look| squared_distance(group.look, look);
        costs.push(looks.iter().map(cost).collect());
    }
    for (group, column) in waiting.into_iter().zip(cheapest_pairing(&costs)) {
        group.pen = Some(free_pens[column]);
    }
}

/// Gives each row a column of its own at the least total cost. There must be columns enough.
///
/// Each row in turn takes the cheapest chain of displacements that ends at a free column, which
/// Bellman and Ford's relaxation finds. The crates for this want whole numbers, and bring a
/// library of graph searches with them.
fn cheapest_pairing(costs: &[Vec<f64>]) -> Vec<usize> {
    /// A smaller gain is rounding, and following it could go round in a circle.
    const MIN_GAIN: f64 = 1e-12;
    let column_count = costs.first().map_or(0, Vec::len);
    let mut row_of: Vec<Option<usize>> = vec![None; column_count];
    for (new_row, own_costs) in costs.iter().enumerate() {
        let mut chain_costs = own_costs.clone();
        let mut came_from: Vec<Option<usize>> = vec![None; column_count];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (from, row) in row_of.iter().enumerate() {
                let Some(row) = *row else { continue };
                for to in 0..column_count {
                    let cost = chain_costs[from] - costs[row][from] + costs[row][to];
                    if cost < chain_costs[to] - MIN_GAIN {
                        chain_costs[to] = cost;
                        came_from[to] = Some(from);
                        has_changed = true;
                    }
                }
            }
        }
        let free = (0..column_count).filter(|&column| row_of[column].is_none());
        let cheapest = free.min_by(|&a, &b| chain_costs[a].total_cmp(&chain_costs[b]));
        let mut column = cheapest.unwrap_or(0);
        while let Some(before) = came_from[column] {
            row_of[column] = row_of[before];
            column = before;
        }
        row_of[column] = Some(new_row);
    }
    let mut columns = vec![0; costs.len()];
    for (column, row) in row_of.into_iter().enumerate() {
        if let Some(row) = row {
            columns[row] = column;
        }
    }
    columns
}

fn warn_of_merged(groups: &[ColoursOfOnePen], pens: &[Pen], monitor: &Monitor<'_>) {
    let mut merges = Vec::new();
    for ColoursOfOnePen { colours, pen, .. } in groups {
        if colours.iter().any(|&it| !looks_same(it, colours[0])) {
            let name = one_line(&pens[pen.unwrap_or(0)].name);
            merges.push(format!("{} share `{name}`", Colour::listed(colours)));
        }
    }
    if !merges.is_empty() {
        monitor.warn(format!(
            "there are more colours than pens, so {}; add pens, or choose with `style.recolour`",
            merges.join("; ")
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// Tries every way to give the rows columns.
    fn least_total(costs: &[Vec<f64>], taken: u32) -> f64 {
        let Some((row, rest)) = costs.split_first() else {
            return 0.0;
        };
        (0..row.len())
            .filter(|column| taken >> column & 1 == 0)
            .map(|column| row[column] + least_total(rest, taken | 1 << column))
            .fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn no_pairing_is_cheaper() {
        for seed in 0..200 {
            let mut random = Random::new(seed, 0);
            let mut row = |_| (0..6).map(|_| (9.0 * random.unit()).floor()).collect();
            let costs: Vec<Vec<f64>> = (0..=seed % 6).map(&mut row).collect();
            let mut columns = cheapest_pairing(&costs);
            let total: f64 = costs.iter().zip(&columns).map(|(row, &i)| row[i]).sum();
            assert_eq!(total, least_total(&costs, 0));
            columns.sort_unstable();
            columns.dedup();
            assert_eq!(columns.len(), costs.len());
        }
    }
}
