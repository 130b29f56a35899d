//! An artwork as a laser's three jobs: engrave, score, and cut.

mod jobs;

use kurbo::{Rect, Size};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::jobs::Jobs;
use crate::drawing::{Artwork, Drawing, LaserFacts, Layer, Length, Page, Pen};
use crate::error::Result;
use crate::geometry::{
    ClipArea, FillRule, Occluders, Path, PolygonSet, ProximityIndex, Shape, Stencil, dashes,
    fit_curves, merge_all_overlaps, nesting_depths,
};
use crate::key_types::in_range;
use crate::monitor::Monitor;
use crate::text::counted;

/// How closely an offset contour follows its shape, in mm.
const TOLERANCE: f64 = 0.004;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Cut {
    /// The sheet is kept, and the shapes fall out.
    Holes,
    /// The shapes are kept.
    Parts,
    /// The shapes are engraved.
    Nothing,
}

/// A recipe's `[laser]`.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct LaserSettings {
    /// What becomes of the shapes.
    cut: Cut,
    /// The width that the beam burns away.
    kerf: Length,
    /// Cuts the sheet out.
    frame: Option<bool>,
    /// The width of the strips that hold islands in, or of the tabs on parts.
    bridges: Option<Length>,
    /// The least width of what is kept.
    pub min_web: Option<Length>,
}

impl Default for LaserSettings {
    fn default() -> Self {
        Self {
            cut: Cut::Holes,
            kerf: Length(0.15),
            frame: None,
            bridges: None,
            min_web: None,
        }
    }
}

/// The contours of a shape moved inward by `depth`, or outward if that is negative.
fn offset(shape: &Shape, depth: f64) -> Vec<Path> {
    if depth == 0.0 {
        return shape.rings.clone();
    }
    PolygonSet::of(shape, TOLERANCE / 2.0)
        .inset(depth, TOLERANCE / 2.0)
        .rings()
        .map(|ring| fit_curves(&ring, 2.0 * TOLERANCE))
        .collect()
}

/// Leaves an upright strip of the sheet through each island.
fn bridged(shape: Shape, width: f64) -> Shape {
    let Some(bounds) = shape.bounds() else {
        return shape;
    };
    let mut strips: Vec<Shape> = Vec::new();
    for (ring, _) in shape
        .rings
        .iter()
        .zip(nesting_depths(&shape.rings))
        .filter(|(_, depth)| depth % 2 == 1)
    {
        let island = ring.bounds();
        if !strips
            .iter()
            .filter_map(Shape::bounds)
            .any(|strip| (island.x0..island.x1).contains(&strip.center().x))
        {
            let size = Size::new(width.min(island.width()), bounds.height() + 2.0);
            strips.push(Shape::rectangle(Rect::from_center_size(
                (island.center().x, bounds.center().y),
                size,
            )));
        }
    }
    let covers = Occluders::new(&strips.iter().map(|strip| (1, strip)).collect::<Vec<_>>());
    covers.clip(shape.clone(), 0).unwrap_or(Shape {
        rings: Vec::new(),
        ..shape
    })
}

/// Leaves a part's contour open by a tab, if it is long enough to spare one.
fn tabbed(ring: Path, width: f64) -> Path {
    let length = ring.length();
    if length < 6.0 * width {
        ring
    } else {
        dashes(&ring, &[length - width, 2.0 * width], 0.0).remove(0)
    }
}

impl LaserSettings {
    pub fn check(&self) -> Result<()> {
        in_range("kerf", self.kerf, Length(0.0)..=Length(10.0))?;
        let widths = [("bridges", self.bridges), ("min_web", self.min_web)];
        widths.into_iter().try_for_each(|(key, width)| {
            width.map_or(Ok(()), |width| {
                in_range(key, width, Length(0.05)..=Length(100.0))
            })
        })
    }

    /// `pens` are those to engrave, score and cut with, and `outline` is that of the finished sheet.
    pub fn apply(
        &self,
        artwork: Artwork,
        pens: Vec<Pen>,
        page: Page,
        outline: Option<Shape>,
        monitor: &Monitor<'_>,
    ) -> Drawing {
        let Jobs {
            mut shapes,
            slits,
            scored,
            engraved,
        } = Jobs::of(artwork, &pens, monitor);
        let mut layers: Vec<Layer> = (1..)
            .zip(pens)
            .map(|(number, pen)| Layer::new(number, pen))
            .collect();
        (layers[0].fills, layers[0].paths, layers[1].paths) = (engraved.0, engraved.1, scored);
        if self.cut == Cut::Nothing {
            layers[0].fills.append(&mut shapes);
        }
        if let (Cut::Holes, Some(Length(width))) = (self.cut, self.bridges) {
            shapes = shapes
                .into_par_iter()
                .map(|shape| bridged(shape, width))
                .collect();
        }
        let mut drawing = Drawing::new(page);
        let mut cuts = self.contours(&shapes, &mut drawing, monitor);
        cuts.extend(slits);
        let framed = self
            .frame
            .unwrap_or(self.cut != Cut::Parts && outline.is_some());
        let outline =
            outline.unwrap_or_else(|| Shape::rectangle(page.rect().inset(-self.kerf.0 / 2.0)));
        cuts.extend(
            framed
                .then(|| offset(&outline, -self.kerf.0 / 2.0))
                .into_iter()
                .flatten(),
        );

        // What lies within a contour is cut while the sheet still holds it, and the outer edge last of all.
        let outermost = cuts
            .iter()
            .map(Path::bounds)
            .map(|bounds| bounds.area())
            .fold(0.0, f64::max);
        let mut ranked: Vec<(usize, Path)> = nesting_depths(&cuts).into_iter().zip(cuts).collect();
        ranked.iter_mut().for_each(|(rank, path)| {
            *rank = 2 * *rank + usize::from(path.bounds().area() < outermost)
        });
        ranked.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        layers[2].stages = ranked.chunk_by(|a, b| a.0 == b.0).map(<[_]>::len).collect();
        let tab = self.bridges.filter(|_| self.cut == Cut::Parts);
        let finished = |(rank, path): (usize, Path)| match tab {
            Some(Length(width))
                if path.is_closed() && (rank / 2 + usize::from(framed)) % 2 == 0 =>
            {
                tabbed(path, width)
            }
            _ => path,
        };
        layers[2].paths = ranked.into_iter().map(finished).collect();
        drawing.layers = layers
            .into_iter()
            .filter(|layer| !layer.is_empty())
            .collect();
        drawing
    }

    /// A contour that stands alone is moved by half the kerf into the waste. Shared edges stay, and are cut once.
    fn contours(
        &self,
        shapes: &[Shape],
        drawing: &mut Drawing,
        monitor: &Monitor<'_>,
    ) -> Vec<Path> {
        let near = ProximityIndex::new(shapes.iter().flat_map(|shape| &shape.rings));
        let mut shared = (0..near.lines.len())
            .into_par_iter()
            .map(|ring| near.is_shared(ring))
            .collect::<Vec<_>>()
            .into_iter();
        let flagged: Vec<(&Shape, Vec<bool>)> = shapes
            .iter()
            .map(|shape| (shape, shared.by_ref().take(shape.rings.len()).collect()))
            .collect();
        let depth = self.kerf.0 / if self.cut == Cut::Holes { 2.0 } else { -2.0 };
        let sorted = |(shape, shared): &(&Shape, Vec<bool>)| {
            let (mut alone, mut edges, mut islands) = (Vec::new(), Vec::new(), Vec::new());
            let touches = shared.contains(&true);
            for ((ring, &shared), level) in shape
                .rings
                .iter()
                .zip(shared)
                .zip(nesting_depths(&shape.rings))
            {
                if shared {
                    edges.push(ring.clone());
                } else if touches {
                    alone.extend(offset(
                        &Shape {
                            rings: vec![ring.clone()],
                            ..**shape
                        },
                        if level % 2 == 0 { depth } else { -depth },
                    ));
                }
                islands.extend(
                    (self.cut == Cut::Holes && !shared && level % 2 == 1).then(|| ring.clone()),
                );
            }
            (
                if touches { alone } else { offset(shape, depth) },
                edges,
                islands,
            )
        };
        let (mut cuts, mut edges, mut islands, mut lost) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (alone, shared, loose) in flagged.par_iter().map(sorted).collect::<Vec<_>>() {
            lost += usize::from(alone.is_empty() && shared.is_empty());
            cuts.extend(alone);
            edges.extend(shared);
            islands.extend(loose);
        }
        if lost > 0 {
            monitor.warn(format!(
                "left out {} narrower than the kerf",
                counted(lost, "hole")
            ));
        }

        // Holes that share their edges leave no web at all.
        let webs = self.min_web.map_or(Vec::new(), |Length(width)| {
            let rings = near
                .lines
                .iter()
                .map(|line| Path::through(line.0.clone()))
                .collect();
            let stencil = Stencil::from(&Shape {
                rings,
                rule: FillRule::EvenOdd,
            });
            let mut webs =
                near.narrow_parts(width, |p| stencil.contains(p) == (self.cut == Cut::Parts));
            webs.extend(edges.iter().filter(|_| self.cut == Cut::Holes).cloned());
            webs
        });
        if let (Some(width), false) = (self.min_web, webs.is_empty()) {
            monitor.warn(format!(
                "{} along webs thinner than {width}; a PNG proof marks them",
                counted(webs.len(), "edge")
            ));
        }
        if !islands.is_empty() {
            monitor.warn(format!(
                "{} would fall out; a PNG proof marks them, `laser.bridges` holds them in, and `laser.cut=parts` keeps the shapes instead of the sheet",
                counted(islands.len(), "island")
            ));
        }
        drawing.metadata.facts.laser = Some(LaserFacts {
            thin_webs: webs.len(),
            islands: islands.len(),
        });
        drawing.metadata.flaws = [webs, islands].concat();
        cuts.extend(merge_all_overlaps(edges, 0.01));
        cuts
    }
}
