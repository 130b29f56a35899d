//! Rasterises paintings. resvg reads each one once, from the markup that the SVG file has, and draws
//! it in each of its places. One document of all the places would soon pass usvg's limit of elements.

use std::io::{self, Write};
use std::sync::Arc;

use kurbo::{Affine, PathEl, Rect};
use resvg::tiny_skia::{self, Mask, PathBuilder, Pixmap, PixmapPaint, Transform};
use resvg::usvg;
use rustc_hash::FxHashMap;

use crate::drawing::{Drawing, Painting, PlacedPainting};
use crate::geometry::{FillRule, Path, Shape};
use crate::paint_markup::write_painting;

/// A drawing's paintings, from back to front, each with resvg's form of it.
pub(crate) struct PaintProof(Vec<(PlacedPainting, Arc<usvg::Tree>)>);

impl PaintProof {
    pub fn new(drawing: &Drawing) -> io::Result<Self> {
        let mut trees = FxHashMap::default();
        let mut places = Vec::new();
        for placed in &drawing.paintings {
            let key = Arc::as_ptr(&placed.painting);
            let tree = match trees.get(&key) {
                Some(tree) => Arc::clone(tree),
                None => Arc::new(to_tree(&placed.painting)?),
            };
            trees.insert(key, tree.clone());
            // A pen's stroke along a tile's edge also inks the next tile.
            let neighbours = i8::from(drawing.is_tile && !drawing.is_painted());
            for row in -neighbours..=neighbours {
                for column in -neighbours..=neighbours {
                    let mut copy = placed.clone();
                    copy.transform(Affine::translate((
                        f64::from(column) * drawing.page.width(),
                        f64::from(row) * drawing.page.height(),
                    )));
                    places.push((copy, tree.clone()));
                }
            }
        }
        Ok(Self(places))
    }

    pub fn draw(&self, page_to_pixels: Affine, pixmap: &mut Pixmap) {
        let picture = Rect::new(0.0, 0.0, pixmap.width().into(), pixmap.height().into());
        for (placed, tree) in &self.0 {
            let extent = page_to_pixels.transform_rect_bbox(placed.extent());
            let area = extent.inset(1.0).expand().intersect(picture);
            if area.is_zero_area() {
                continue;
            }
            if placed.window.is_some() {
                draw_in_window(placed, tree, page_to_pixels, area, pixmap);
            } else {
                let transform = to_transform(page_to_pixels * placed.to_page);
                resvg::render(tree, transform, &mut pixmap.as_mut());
            }
        }
    }
}

fn to_tree(painting: &Painting) -> io::Result<usvg::Tree> {
    let mut svg = Vec::new();
    // resvg does not clip to this size.
    write!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1">"#
    )?;
    write_painting(painting, &mut svg)?;
    write!(svg, "</svg>")?;
    usvg::Tree::from_data(&svg, &usvg::Options::default(), &usvg::Resolvers::default())
        .map_err(io::Error::other)
}

/// Draws a painting that has been cut, within an area of whole pixels. Returns `None` if nothing of
/// it shows.
fn draw_in_window(
    placed: &PlacedPainting,
    tree: &usvg::Tree,
    page_to_pixels: Affine,
    area: Rect,
    pixmap: &mut Pixmap,
) -> Option<()> {
    let window = placed.window.as_ref()?;
    let page_to_area = page_to_pixels.then_translate(-area.origin().to_vec2());
    let mut paint = Pixmap::new(area.width() as u32, area.height() as u32)?;
    let transform = to_transform(page_to_area * placed.to_page);
    resvg::render(tree, transform, &mut paint.as_mut());

    let mut mask = Mask::new(paint.width(), paint.height())?;
    let rule = match window.rule {
        FillRule::NonZero => tiny_skia::FillRule::Winding,
        FillRule::EvenOdd => tiny_skia::FillRule::EvenOdd,
    };
    let anti_alias = !placed.has_crisp_window();
    let edge = to_skia_path(window, page_to_area)?;
    mask.fill_path(&edge, rule, anti_alias, Transform::identity());
    paint.apply_mask(&mask);
    pixmap.draw_pixmap(
        area.x0 as i32,
        area.y0 as i32,
        paint.as_ref(),
        &PixmapPaint::default(),
        Transform::identity(),
        None,
    );
    Some(())
}

fn to_skia_path(shape: &Shape, transform: Affine) -> Option<tiny_skia::Path> {
    let mut builder = PathBuilder::new();
    for element in shape.rings.iter().flat_map(Path::to_bezpath) {
        match transform * element {
            PathEl::MoveTo(to) => builder.move_to(to.x as f32, to.y as f32),
            PathEl::LineTo(to) => builder.line_to(to.x as f32, to.y as f32),
            PathEl::QuadTo(a, to) => {
                builder.quad_to(a.x as f32, a.y as f32, to.x as f32, to.y as f32);
            }
            PathEl::CurveTo(a, b, to) => {
                let [x1, y1, x2, y2, x, y] = [a.x, a.y, b.x, b.y, to.x, to.y].map(|it| it as f32);
                builder.cubic_to(x1, y1, x2, y2, x, y);
            }
            PathEl::ClosePath => builder.close(),
        }
    }
    builder.finish()
}

fn to_transform(affine: Affine) -> Transform {
    let [a, b, c, d, x, y] = affine.as_coeffs().map(|value| value as f32);
    Transform::from_row(a, b, c, d, x, y)
}
