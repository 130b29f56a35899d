//! A drawing as pixels, drawn by resvg from the same path data as the SVG.

use std::io::{self, Write};

use kurbo::Affine;
use resvg::{tiny_skia, usvg};

use crate::drawing::{Colour, Drawing, Layer, Pen};
use crate::error::{Error, Result};
use crate::geometry::Path;
use crate::svg_markup;

/// A rasteriser's time grows faster than a path's length where the path crosses itself, so paths go in short runs.
const RUN: usize = 64;

fn markup(drawing: &Drawing, [show_travel, show_flaws]: [bool; 2]) -> io::Result<Vec<u8>> {
    let (width, height) = (drawing.page.width(), drawing.page.height());
    let mut out = Vec::new();
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">"#
    )?;
    // usvg reads a million elements at most.
    let runs = drawing
        .layers
        .iter()
        .flat_map(|layer| layer.outlines())
        .map(|path| 1 + path.segment_count() / RUN);
    let batch = runs.sum::<usize>().div_ceil(400_000);
    let (travel, fine) = (
        show_travel.then(|| travel(drawing)),
        width.max(height) / 1000.0,
    );
    let flaws = Layer {
        paths: drawing.report.flaws.clone(),
        ..Layer::new(0, Pen::new("", Colour::rgb(255, 140, 0), 3.0 * fine))
    };
    let overhangs: Vec<Layer> = drawing
        .layers
        .iter()
        .map(|layer| overhang(layer, drawing))
        .collect();
    for layer in drawing
        .layers
        .iter()
        .zip(&overhangs)
        .flat_map(|(own, more)| [own, more])
        .chain(&travel)
        .chain(show_flaws.then_some(&flaws))
    {
        // A laser's hairlines would not show.
        let width = if drawing.report.facts.laser.is_some() {
            layer.pen.width.max(fine)
        } else {
            layer.pen.width
        };
        write!(
            out,
            "<g {}>",
            svg_markup::pen_attributes(&Pen {
                width,
                ..layer.pen.clone()
            })
        )?;
        svg_markup::write_fills(layer, batch, &mut out)?;
        svg_markup::write_paths(layer, batch, RUN, &mut out)?;
        write!(out, "</g>")?;
    }
    write!(out, "</svg>")?;
    Ok(out)
}

/// The ink that reaches onto a tile from its eight neighbours.
fn overhang(layer: &Layer, drawing: &Drawing) -> Layer {
    let (page, mut more) = (
        drawing.page.rect(),
        Layer::new(layer.number, layer.pen.clone()),
    );
    for i in (0..9).filter(|&i| i != 4 && drawing.is_tile) {
        let shift = kurbo::Vec2::new(
            f64::from(i % 3 - 1) * page.width(),
            f64::from(i / 3 - 1) * page.height(),
        );
        let near = layer.paths.iter().filter(|path| {
            (path.bounds() + shift)
                .inset(layer.pen.width)
                .overlaps(page)
        });
        near.for_each(|path| {
            more.paths
                .push_mut(path.clone())
                .transform(Affine::translate(shift))
        });
    }
    more
}

/// The moves between paths, as one more layer.
pub(crate) fn travel(drawing: &Drawing) -> Layer {
    let hops = drawing
        .layers
        .iter()
        .flat_map(|layer| layer.outlines().zip(layer.outlines().skip(1)));
    let width = drawing.page.rect().size().max_side() / 1500.0;
    let paths = hops
        .map(|(from, to)| Path::through(vec![from.end(), to.start()]))
        .collect();
    Layer {
        paths,
        ..Layer::new(0, Pen::new("travel", Colour::rgb(255, 0, 170), width))
    }
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::system(format!("cannot draw the proof: {cause}"))
}

/// A drawing that resvg is ready to draw any part of.
pub(crate) struct Rasteriser(usvg::Tree);

impl Rasteriser {
    /// With or without the moves between paths, and the flaws.
    pub fn of(drawing: &Drawing, extras: [bool; 2]) -> Result<Self> {
        let svg = markup(drawing, extras).map_err(failed)?;
        usvg::Tree::from_data(&svg, &usvg::Options::default(), &usvg::Resolvers::default())
            .map(Self)
            .map_err(failed)
    }

    pub fn pixels(
        &self,
        from_page: Affine,
        [width, height]: [u32; 2],
        paper: Option<Colour>,
    ) -> Result<tiny_skia::Pixmap> {
        let mut pixels =
            tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed("it is too large"))?;
        paper
            .into_iter()
            .for_each(|Colour([r, g, b])| pixels.fill(tiny_skia::Color::from_rgba8(r, g, b, 255)));
        let [a, b, c, d, x, y] = from_page.as_coeffs().map(|value| value as f32);
        resvg::render(
            &self.0,
            tiny_skia::Transform::from_row(a, b, c, d, x, y),
            &mut pixels.as_mut(),
        );
        Ok(pixels)
    }
}
