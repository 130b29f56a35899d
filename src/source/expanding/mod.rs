//! Expanding function systems and recurrent origami, after Van Loocke (2009).

mod cells;
#[cfg(feature = "gpu")]
mod gpu;
mod lines;
mod origami;
mod partition;
mod preview;
mod settings;
mod shading;
mod source;
mod traps;
mod vary;

use kurbo::{Affine, Rect};
use partition::Partition;
pub(crate) use preview::ToneImage;
use settings::Draw;
pub(crate) use settings::ExpandingSettings;

use super::{SourceContext, SourceOutput};
use crate::drawing::{Artwork, fit_transform};
use crate::error::Result;
use crate::formula::{Binary, Graph, NodeId};

/// Where a point that has ended is kept. It is in no part, and counts as the origin.
const ENDED: f64 = 1e15;

/// A system, ready for any back end.
#[derive(Clone)]
pub(crate) struct ExpandingSystem {
    /// From x and y.
    pub graph: Graph,
    /// The next x and y, and what this point adds to Q before its decay.
    pub step: [NodeId; 3],
    pub depth: usize,
    pub decay: f64,
    pub view: Rect,
}

impl ExpandingSystem {
    pub fn new(settings: &ExpandingSettings) -> Result<Self> {
        Ok(Self::of(&Partition::new(settings)?, settings))
    }

    fn of(partition: &Partition, settings: &ExpandingSettings) -> Self {
        let mut graph = Graph::default();
        let (p, origin) = ([graph.input(0), graph.input(1)], [graph.constant(0.0); 2]);
        let (elsewhere, counted) = match settings.outside {
            Some(pull) => (p.map(|part| graph.scale(pull, part)), p),
            None => {
                let going = graph.binary_with_constant(Binary::Sub, p[0], ENDED / 2.0);
                ([graph.constant(ENDED); 2], graph.choose(going, p, origin))
            }
        };
        let [x, y] = partition.step(&mut graph, p, elsewhere);
        let (step, view) = (
            [x, y, settings.traps.add_to(&mut graph, counted)],
            settings.view(),
        );
        Self {
            graph,
            step,
            depth: settings.depth,
            decay: settings.traps.decay,
            view: Rect::new(-view, -view, view, view),
        }
    }
}

pub(crate) fn make(
    settings: &ExpandingSettings,
    context: SourceContext<'_>,
) -> Result<SourceOutput> {
    let partition = Partition::new(settings)?;
    let system = ExpandingSystem::of(&partition, settings);
    let to_page = fit_transform(system.view, context.frame) * Affine::FLIP_Y;
    let divide = || cells::divide(&partition, settings, to_page, context.monitor);
    let marks = match settings.draw {
        Draw::Cells => lines::cells(divide()?, &system, settings, to_page, context),
        Draw::Hatch => shading::hatch(&divide()?.cells, &system, to_page, context.detail),
        Draw::Contours => shading::contours(&divide()?.cells, &system, settings, to_page, context)?,
        Draw::Creases => lines::creases(&partition, settings, context.frame),
    };
    Ok(SourceOutput {
        artwork: Artwork { marks },
        numbers: None,
        fill: None,
    })
}
