//! One step of an expanding system, as a formula that the CPU and the GPU can both run.

use kurbo::Rect;

use super::partition::Partition;
use super::settings::ExpandingSettings;
use crate::error::Result;
use crate::formula::{Binary, Graph, NodeId};

/// A formula cannot stop early, so an orbit that has ended is parked at this x and y. That point is
/// in no part, so the orbit stays there. The traps treat it as the origin.
pub(super) const ENDED: f64 = 1e15;

#[derive(Clone)]
pub(crate) struct ExpandingSystem {
    /// The graph's inputs are x and y.
    pub graph: Graph,
    /// These outputs are the next x, the next y, and what this point adds to Q before its decay.
    pub step: [NodeId; 3],
    /// An orbit is followed for this many steps.
    pub depth: usize,
    /// Each step counts this much of the one before.
    pub decay: f64,
    /// This part of the plane is shown.
    pub view: Rect,
}

impl ExpandingSystem {
    pub fn new(settings: &ExpandingSettings) -> Result<Self> {
        Ok(Self::from_partition(&Partition::new(settings)?, settings))
    }

    pub(super) fn from_partition(partition: &Partition, settings: &ExpandingSettings) -> Self {
        let mut graph = Graph::default();
        let point = [graph.input(0), graph.input(1)];
        let origin = [graph.constant(0.0); 2];

        let next_if_outside;
        let seen_by_traps;
        if let Some(factor) = settings.outside {
            next_if_outside = point.map(|coordinate| graph.scale(factor, coordinate));
            seen_by_traps = point;
        } else {
            let negative_until_ended =
                graph.binary_with_constant(Binary::Sub, point[0], ENDED / 2.0);
            next_if_outside = [graph.constant(ENDED); 2];
            seen_by_traps = graph.choose(negative_until_ended, point, origin);
        }
        let [next_x, next_y] = partition.add_step(&mut graph, point, next_if_outside);
        let tone = settings.traps.add_tone(&mut graph, seen_by_traps);

        let half_width = settings.view();
        Self {
            graph,
            step: [next_x, next_y, tone],
            depth: settings.depth,
            decay: settings.traps.decay,
            view: Rect::new(-half_width, -half_width, half_width, half_width),
        }
    }

    /// Returns the output that tells what a point adds to Q.
    pub(super) fn tone_node(&self) -> NodeId {
        let [_, _, tone] = self.step;
        tone
    }
}
