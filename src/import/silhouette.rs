//! An SVG as one solid thing: its silhouette, and the areas and lines that show within it.

use kurbo::{Cap, Circle, Rect, Shape as _, Stroke, StrokeOpts};

use super::ImportedSvg;
use crate::drawing::{Colour, Mark, MarkRole, PaintKind, Primitive, StrokeStyle, fitting};
use crate::error::{Error, Result};
use crate::geometry::{FillRule, KeepSide, Occluders, Path, Region, Shape, Stencil, union};
use crate::text::grouped;

/// It is worked on at this size in mm, whatever its own, so that tolerances mean the same for an icon and a poster.
const SIZE: f64 = 200.0;
/// A line this near the edge of an area counts as that edge.
const EDGE: f64 = 0.002 * SIZE;
const MAX_MARKS: usize = 20_000;

pub(crate) struct Silhouette {
    /// All that it paints, as rings that do not cross.
    pub silhouette: Shape,
    /// From back to front.
    pieces: Vec<Piece>,
}

struct Piece {
    colour: Colour,
    area: Shape,
    /// A stroke's centre line.
    centre: Option<Path>,
    /// Whether a stroke draws a fill's edge.
    edged: bool,
}

/// The area that a nib sweeps along a path.
fn swept(
    path: &Path,
    StrokeStyle {
        width,
        cap,
        join,
        miter_limit,
    }: StrokeStyle,
) -> Shape {
    let rings = match (path.is_dot(), cap) {
        (true, Cap::Square) => {
            return Shape::rectangle(Rect::from_center_size(path.start(), (width, width)));
        }
        (true, _) => {
            Path::from_elements(Circle::new(path.start(), width / 2.0).path_elements(1e-2))
        }
        (false, _) => {
            let style = Stroke::new(width)
                .with_caps(cap)
                .with_join(join)
                .with_miter_limit(miter_limit);
            Path::from_elements(kurbo::stroke(
                path.to_bezpath(),
                &style,
                &StrokeOpts::default(),
                1e-2,
            ))
        }
    };
    Shape {
        rings: rings.into_iter().filter(Path::is_finite).collect(),
        rule: FillRule::NonZero,
    }
}

/// The union of some areas. One that has no crossing keeps its very curves.
fn united<'a>(areas: impl Iterator<Item = &'a Shape>) -> Shape {
    let areas: Vec<Shape> = areas.cloned().collect();
    let whole = union(&areas);
    match &areas[..] {
        [only]
            if only.rings.len() == whole.rings.len()
                && (only.area() / whole.area() - 1.0).abs() < 1e-5 =>
        {
            only.clone()
        }
        _ => whole,
    }
}

impl Silhouette {
    pub fn of(file: ImportedSvg) -> Result<Self> {
        file.check_not_empty()?;
        if file.artwork.marks.len() > MAX_MARKS {
            let message = format!(
                "{} has more than the limit of {} pieces for one shape",
                file.name,
                grouped(MAX_MARKS)
            );
            return Err(Error::input(message).with_help("unite or simplify them in an editor"));
        }
        let nib = |mark: &Mark| match mark.ink.svg_paint()?.paint {
            PaintKind::Stroke(nib) => Some(nib),
            PaintKind::Fill { .. } => None,
        };
        let widest = file
            .artwork
            .marks
            .iter()
            .filter_map(nib)
            .fold(0.0, |widest, nib| nib.width.max(widest));
        let to_size = fitting(
            file.artwork
                .bounds()
                .unwrap_or_default()
                .inset(widest / 2.0),
            Rect::new(0.0, 0.0, SIZE, SIZE),
        );
        let piece = |mark: &Mark| {
            let (colour, edged) = (
                mark.ink.svg_paint()?.colour,
                mark.role == MarkRole::Area && widest > 0.0,
            );
            match (mark.moved(to_size).primitive, nib(mark)) {
                (Primitive::Shape(area), _) => Some(Piece {
                    colour,
                    area,
                    centre: None,
                    edged,
                }),
                (Primitive::Stroke(path), Some(nib)) => {
                    let area = swept(
                        &path,
                        StrokeStyle {
                            width: nib.width * to_size.as_coeffs()[0],
                            ..nib
                        },
                    );
                    Some(Piece {
                        colour,
                        area,
                        centre: Some(path),
                        edged,
                    })
                }
                _ => None,
            }
        };
        let pieces: Vec<Piece> = file.artwork.marks.iter().filter_map(piece).collect();
        let silhouette = united(pieces.iter().map(|piece| &piece.area));
        if silhouette.area() < 1e-6 * SIZE * SIZE {
            return Err(Error::input(format!("{} has next to no area", file.name))
                .with_help("give it a fill, or wider strokes"));
        }
        Ok(Self { silhouette, pieces })
    }

    fn fills(&self) -> impl Iterator<Item = (usize, &Shape)> {
        self.pieces
            .iter()
            .enumerate()
            .filter(|(_, piece)| piece.centre.is_none())
            .map(|(height, piece)| (height, &piece.area))
    }

    /// Where strokes stand out from the fills, a pen follows their centres and the outline of the fills.
    pub fn centre_lines(&self) -> Option<Vec<Path>> {
        let centres: Vec<&Path> = self
            .pieces
            .iter()
            .filter_map(|piece| piece.centre.as_ref())
            .collect();
        (!centres.is_empty()).then_some(())?;
        let filled = united(self.fills().map(|(_, area)| area));
        let around = Stencil::from(
            &Region::of(&filled, EDGE / 20.0)
                .inset(-EDGE, EDGE / 20.0)
                .shape(),
        );
        let outside: Vec<Path> = centres
            .into_iter()
            .flat_map(|path| around.cut(path.clone(), KeepSide::Outside))
            .collect();
        (!outside.is_empty()).then(|| [filled.rings, outside].concat())
    }

    /// The edges of fills and the centres of strokes, where no later fill hides them.
    pub fn visible_lines(&self) -> Vec<(Colour, Path)> {
        let covers = Occluders::new(&self.fills().collect::<Vec<_>>());
        let mut lines = Vec::new();
        for (height, piece) in self
            .pieces
            .iter()
            .enumerate()
            .filter(|(_, piece)| !piece.edged)
        {
            let own = piece.centre.clone().map_or_else(
                || united(std::iter::once(&piece.area)).rings,
                |centre| vec![centre],
            );
            lines.extend(
                own.into_iter()
                    .flat_map(|path| covers.cut(path, height))
                    .map(|path| (piece.colour, path)),
            );
        }
        lines
    }

    /// The visible lines inside the fills.
    pub fn decoration(&self) -> Vec<Path> {
        if self.pieces.len() == 1 {
            return Vec::new();
        }
        let filled = united(self.fills().map(|(_, area)| area));
        let inside = Stencil::from(
            &Region::of(&filled, EDGE / 20.0)
                .inset(EDGE, EDGE / 20.0)
                .shape(),
        );
        self.visible_lines()
            .into_iter()
            .flat_map(|(_, path)| inside.cut(path, KeepSide::Inside))
            .collect()
    }

    /// What shows of each colour. No two overlap.
    pub fn areas(&self) -> Vec<(Colour, Shape)> {
        let covers = Occluders::new(
            &self
                .pieces
                .iter()
                .map(|piece| &piece.area)
                .enumerate()
                .collect::<Vec<_>>(),
        );
        let mut areas: Vec<(Colour, Vec<Shape>)> = Vec::new();
        for (height, piece) in self.pieces.iter().enumerate() {
            let showing = covers.clip(piece.area.clone(), height);
            match areas.iter_mut().find(|(colour, _)| *colour == piece.colour) {
                Some((_, shapes)) => shapes.extend(showing),
                None => areas.push((piece.colour, showing.into_iter().collect())),
            }
        }
        areas
            .into_iter()
            .filter(|(_, shapes)| !shapes.is_empty())
            .map(|(colour, shapes)| (colour, united(shapes.iter())))
            .collect()
    }
}
