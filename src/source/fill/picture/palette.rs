//! Reduces the colours of a fill's motifs to so few that each can have a layer.
//!
//! All colours start as one group. The group whose colours lie farthest from their mean, in Oklab
//! and in total, is cut at that mean across the axis along which they spread most, until there are
//! groups enough. Each colour then becomes its group's mean. The crates for this work on whole
//! images, and convert colours with the platform's own functions.

use std::array::from_fn;

use crate::drawing::Colour;
use crate::picture::oklab;

/// A group is not cut if that would move its colours by less than this, in the root of the sum of
/// their squares. An ink of its own would be spent on a difference that nobody sees.
const LEAST_VISIBLE_SPREAD: f64 = 0.05;

struct ColourCluster {
    /// These are indices into the list of colours.
    members: Vec<usize>,
    widest_axis: usize,
    mean_on_axis: f64,
    /// This is the sum of the squared distances from the mean along that axis.
    spread: f64,
}

impl ColourCluster {
    fn new(members: Vec<usize>, looks: &[[f64; 3]]) -> Self {
        let mut group = Self {
            members,
            widest_axis: 0,
            mean_on_axis: 0.0,
            spread: 0.0,
        };
        for axis in [0, 1, 2] {
            let values = group.members.iter().map(|&member| looks[member][axis]);
            let mean = values.clone().sum::<f64>() / group.members.len() as f64;
            let spread: f64 = values.map(|value| (value - mean) * (value - mean)).sum();
            if spread > group.spread {
                group.widest_axis = axis;
                group.mean_on_axis = mean;
                group.spread = spread;
            }
        }
        group
    }
}

/// Returns the colour that stands for each of `colours`.
pub(super) fn reduce(colours: &[Colour], most: usize) -> Vec<Colour> {
    if colours.is_empty() {
        return Vec::new();
    }
    let looks: Vec<[f64; 3]> = colours.iter().map(|colour| oklab(colour.0)).collect();
    let mut groups = vec![ColourCluster::new((0..colours.len()).collect(), &looks)];
    while groups.len() < most {
        groups.sort_by(|a, b| a.spread.total_cmp(&b.spread));
        let is_worth_cutting =
            |group: &mut ColourCluster| group.spread.sqrt() > LEAST_VISIBLE_SPREAD;
        let Some(widest) = groups.pop_if(is_worth_cutting) else {
            break;
        };
        let is_low = |&member: &usize| looks[member][widest.widest_axis] < widest.mean_on_axis;
        let (low, high) = widest.members.iter().copied().partition(is_low);
        groups.push(ColourCluster::new(low, &looks));
        groups.push(ColourCluster::new(high, &looks));
    }

    let mut reduced = colours.to_vec();
    for ColourCluster { members, .. } in groups {
        let mean = Colour(from_fn(|channel| {
            let values = members
                .iter()
                .map(|&it| usize::from(colours[it].0[channel]));
            ((values.sum::<usize>() + members.len() / 2) / members.len().max(1)) as u8
        }));
        for member in members {
            reduced[member] = mean;
        }
    }
    reduced
}
