//! Escape-time fields, after Gdawiec (2017). The field at a point is the number of steps that the
//! point's orbit takes to pass a test.

mod contours;
mod escape;
#[cfg(feature = "gpu")]
mod gpu;
mod invariant_map;
mod lace_levels;
mod levels;
mod preview;
mod settings;
mod source;
mod stop_test;
mod term;
mod vary;
mod waves;

use contours::TracedArea;
pub(crate) use escape::EscapeCounter;
use invariant_map::InvariantMap;
use kurbo::{Affine, Rect};
pub(crate) use preview::StepCountImage;
pub(crate) use settings::FieldSettings;
use waves::LatticeWaves;

use super::{SourceContext, SourceOutput};
use crate::drawing::{Artwork, fit_transform};
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Graph, NodeId};
use crate::geometry::MAX_COVERED_LENGTH;
use crate::laser::LaceSizes;
use crate::layout::Fit;
use crate::symmetry::{CurvedTiling, SymmetryGroup, Tiling};

/// The input of a field's graph that counts the steps.
const STEP_INPUT: usize = 4;

/// One step of a field's iteration, as a graph that any back end can run.
#[derive(Clone)]
pub(crate) struct EscapeField {
    /// Its inputs are the point's x and y, those of the orbit's start, and the step's number.
    pub graph: Graph,
    /// The next x and y, and a number that is negative if the step passes.
    pub step: [NodeId; 3],
    pub max_steps: u16,
    /// Whether a point that turns infinite or NaN passes at that step. Otherwise it never does.
    pub escapes: bool,
    /// Whether the graph reads the step's number.
    pub counts_steps: bool,
    /// The part to draw, in the field's own space, where Y points up.
    pub area: Rect,
}

impl EscapeField {
    pub fn new(settings: &FieldSettings, context: SourceContext<'_>) -> Result<Self> {
        let waves = match context.wallpaper {
            _ if !settings.has_waves() => None,
            Some((tiling, _)) => Some(LatticeWaves::new(tiling, context.seed)),
            None => {
                let help = "add `[[field.terms]]` with `f` and `g`, or a `[wallpaper]` for a \
                            seamless field";
                let error = Error::input("the field has no formulas");
                return Err(error.with_help(help).under("terms"));
            }
        };
        settings.warn(context);
        let mut graph = Graph::default();
        let [x, y, x0, y0] = [0, 1, 2, 3].map(|i| graph.input(i));
        let mut sum: Option<[NodeId; 2]> = None;
        for (index, term) in settings.terms.iter().enumerate() {
            let image = term.step(&mut graph, [x, y], [x0, y0], waves.as_ref());
            let image = image.under(index).under("terms")?;
            let [share_x, share_y] = image.map(|it| graph.scale(settings.weight(term), it));
            sum = Some(match sum {
                Some([sum_x, sum_y]) => [graph.add(sum_x, share_x), graph.add(sum_y, share_y)],
                None => [share_x, share_y],
            });
        }
        let [next_x, next_y] = sum.unwrap_or([x, y]);
        let margin = settings.test.margin(&mut graph, [x, y], [next_x, next_y]);
        let step = [next_x, next_y, margin];
        let area = match waves {
            Some(waves) => waves.to_field.transform_rect_bbox(context.frame),
            None => settings.area(),
        };
        Ok(Self {
            graph,
            step,
            max_steps: settings.max_steps as u16,
            escapes: settings.test.escapes(),
            counts_steps: settings.terms.iter().any(|it| it.depends_on_step()),
            area,
        })
    }
}

pub(crate) fn make(settings: &FieldSettings, context: SourceContext<'_>) -> Result<SourceOutput> {
    if let Some((tiling, _)) = context.wallpaper
        && let Some(curved) = &tiling.curved
        && settings.has_waves()
    {
        return Ok(SourceOutput {
            artwork: trace_on_curved_surface(settings, tiling, curved, context)?,
            numbers: None,
            fill: None,
            svg: None,
        });
    }
    if let Some((tiling, _)) = context.wallpaper
        && settings.has_waves()
    {
        let frame = tiling.region_bounds().inset(border(settings, context));
        let suits_region = levels_suit_region(settings, tiling);
        // Only lines that merge alike in every copy keep the symmetry, so they are traced once too.
        let may_merge = settings.merges_lines() && !settings.has_one_level();
        if (suits_region || may_merge) && frame.area() < 2.0 * context.frame.area() {
            let level_frame = if suits_region { frame } else { context.frame };
            let level_context = SourceContext {
                frame: level_frame,
                ..context
            };
            let mut output = trace(settings, TracedArea::Region(tiling, frame), level_context)?;
            output.artwork = tiling.repeat(output.artwork, context.frame)?;
            return Ok(output);
        }
    }
    trace(settings, TracedArea::Frame, context)
}

/// Tells whether a seamless field is counted in the fundamental region alone, and then repeated.
///
/// The grid catches a hair-thin feature in some copies and misses it in others, which would show once
/// it is the web of a lace. And a rosette's waves cost more with each copy that it has.
fn levels_suit_region(settings: &FieldSettings, tiling: &Tiling) -> bool {
    let is_rosette = matches!(tiling.group, SymmetryGroup::Rosette(_));
    settings.lace.is_some() || (is_rosette && tiling.operations.len() > 4)
}

/// Returns the border around the region that shows a small ring on its edge whole, and how a line
/// goes on beyond it.
fn border(settings: &FieldSettings, context: SourceContext<'_>) -> f64 {
    settings
        .lace
        .map_or(MAX_COVERED_LENGTH * context.detail, LaceSizes::pitch)
}

/// Traces a seamless field in the fundamental region of a sphere or a disc, and repeats it.
fn trace_on_curved_surface(
    settings: &FieldSettings,
    tiling: &Tiling,
    curved: &CurvedTiling,
    context: SourceContext<'_>,
) -> Result<Artwork> {
    let frame = tiling.region_bounds().inset(border(settings, context));
    let context = SourceContext { frame, ..context };
    let field = EscapeField::new(settings, context)?;
    let to_field = LatticeWaves::new(tiling, context.seed).to_field;
    let map = InvariantMap::new(curved, context.seed)?;
    let mut artwork = contours::draw(
        &field,
        &|point| to_field * map.at(point),
        settings,
        TracedArea::Frame,
        context,
    )?;
    // Lines that the style leaves out must not keep the copies from the rim.
    if context.laser.is_none() {
        artwork.marks.retain(|mark| context.style.shows(mark.role));
    }
    tiling.repeat(artwork, frame)
}

fn trace(
    settings: &FieldSettings,
    area: TracedArea<'_>,
    context: SourceContext<'_>,
) -> Result<SourceOutput> {
    let field = EscapeField::new(settings, context)?;
    let area_y_down = Affine::FLIP_Y.transform_rect_bbox(field.area);
    let draw = |frame: Rect, to_field: Affine| {
        let to_field = Affine::FLIP_Y * to_field;
        let artwork = contours::draw(
            &field,
            &|point| to_field * point,
            settings,
            area,
            SourceContext { frame, ..context },
        )?;
        Ok(SourceOutput {
            artwork,
            numbers: None,
            fill: None,
            svg: None,
        })
    };
    if context.wallpaper.is_some() && !settings.has_waves() {
        // The field covers the fundamental region, where on a page it would fit inside.
        return context
            .repeating(|region| draw(region.frame, fit_transform(region.frame, area_y_down)));
    }
    let to_page = fit_transform(area_y_down, context.frame);
    // To cover the frame, the field goes on beyond its `area` at the same scale.
    let shown = match context.fit {
        Fit::Contain => to_page.transform_rect_bbox(area_y_down),
        Fit::Cover => context.frame,
    };
    draw(shown, to_page.inverse())
}
