//! Escape-time fields, after Gdawiec (2017): at each point, the steps that its orbit takes to pass a test.

mod escape;
#[cfg(feature = "gpu")]
mod gpu;
mod levels;
mod lines;
mod preview;
mod settings;
mod source;
mod stop_test;
mod term;
mod vary;
mod waves;

pub(crate) use escape::EscapeCounter;
use kurbo::{Affine, Rect};
pub(crate) use preview::StepCountImage;
pub(crate) use settings::FieldSettings;

use super::{SourceContext, SourceOutput};
use crate::drawing::fitting;
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Graph, NodeId};

/// A field, ready for any back end.
#[derive(Clone)]
pub(crate) struct EscapeField {
    /// From x, y, x0 and y0.
    pub graph: Graph,
    /// The next x and y, and a number that is negative if the step passes.
    pub step: [NodeId; 3],
    pub max_steps: u16,
    /// Whether a point that turns infinite or NaN passes at that step. Otherwise it never does.
    pub escapes: bool,
    /// In the field's own space, with Y up.
    pub area: Rect,
}

impl EscapeField {
    pub fn new(settings: &FieldSettings, context: SourceContext<'_>) -> Result<Self> {
        let waves = match context.wallpaper.filter(|_| settings.has_waves()) {
            Some((tiling, _)) => Some(waves::Waves::new(tiling, context.seed)),
            None if settings.has_waves() => {
                let error = Error::input("the field has no formulas").under("terms");
                return Err(
                    error.with_help("add `[[field.terms]]` with `f` and `g`, or a `[wallpaper]` for a seamless field")
                );
            }
            None => None,
        };
        settings.warn(context);
        let mut graph = Graph::default();
        let [x, y, x0, y0] = [0, 1, 2, 3].map(|i| graph.input(i));
        let mut next = None;
        for (i, term) in settings.terms.iter().enumerate() {
            let image = term
                .step(&mut graph, [x, y], [x0, y0], waves.as_ref())
                .under(i)
                .under("terms")?;
            let share = image.map(|part| graph.scale(settings.weight(term), part));
            next = Some(next.map_or(share, |sum: [NodeId; 2]| {
                [0, 1].map(|part| graph.add(sum[part], share[part]))
            }));
        }
        let next = next.unwrap_or([x, y]);
        let step = [
            next[0],
            next[1],
            settings.test.margin(&mut graph, [x, y], next),
        ];
        let area = waves.map_or(settings.area(), |waves| {
            waves.to_field.transform_rect_bbox(context.frame)
        });
        Ok(Self {
            graph,
            step,
            max_steps: settings.max_steps as u16,
            escapes: settings.test.escapes(),
            area,
        })
    }
}

pub(crate) fn make(settings: &FieldSettings, context: SourceContext<'_>) -> Result<SourceOutput> {
    let field = EscapeField::new(settings, context)?;
    let upright = Affine::FLIP_Y.transform_rect_bbox(field.area);
    let draw = |frame: Rect, to_field: Affine| {
        let artwork = lines::draw(
            &field,
            Affine::FLIP_Y * to_field,
            settings,
            SourceContext { frame, ..context },
        )?;
        Ok(SourceOutput {
            artwork,
            numbers: None,
            fill: None,
        })
    };
    if context.wallpaper.is_some() && !settings.has_waves() {
        // The field covers the fundamental region, where on a page it would fit inside.
        return context.repeating(|region| draw(region.frame, fitting(region.frame, upright)));
    }
    let to_page = fitting(upright, context.frame);
    draw(to_page.transform_rect_bbox(upright), to_page.inverse())
}
