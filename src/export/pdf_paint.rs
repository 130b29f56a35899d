//! Paintings as PDF. Each painting is one form, however many places it has, and each group with
//! opacity or a mask is a transparency group. Gradients and patterns are painted through a clip.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use kurbo::{Affine, BezPath, Cap, Join, PathEl, Point, QuadBez, Rect, Shape as _, Stroke};
use pdf_writer::types::{LineCapStyle, LineJoinStyle, MaskType};
use pdf_writer::{Chunk, Content, Filter, Name, Ref};
use rustc_hash::FxHashMap;

use super::pdf_shading::{StopChannel, write_shading};
use crate::drawing::Drawing;
use crate::drawing::painting::{
    BlendMode, Brush, BrushKind, Effect, Gradient, MaskKind, PaintGroup, PaintNode, PaintedPath,
    PatternTile,
};
use crate::geometry::{FillRule, Path};
use crate::monitor::Monitor;

/// A pattern that needs more cells than this to cover a path is left out.
const MAX_PATTERN_CELLS: f64 = 250_000.0;
/// A form's box stands off from its paint by this share of its size, to spare the anti-aliasing.
const FORM_MARGIN: f64 = 0.05;

/// Writes a drawing's paintings as one form in the page's millimetres, and returns that form.
/// Objects are numbered from `first_id` on.
pub(super) fn write_paintings(
    drawing: &Drawing,
    pdf: &mut Chunk,
    first_id: Ref,
    monitor: &Monitor<'_>,
) -> io::Result<Ref> {
    let mut writer = PdfPaintWriter {
        pdf,
        next_id: first_id,
        opacity_states: FxHashMap::default(),
        monitor,
    };
    let mut forms = FxHashMap::default();
    let mut page = PdfContentStream::new();
    for placed in &drawing.paintings {
        let key = Arc::as_ptr(&placed.painting);
        let form = match forms.get(&key) {
            Some(&form) => form,
            None => writer.group_as_form(&placed.painting.root, FormKind::Plain)?,
        };
        forms.insert(key, form);
        page.content.save_state();
        if let Some(window) = &placed.window {
            let edge = window.rings.iter().flat_map(Path::to_bezpath).collect();
            page.clip(&edge, window.rule);
        }
        page.transform(placed.to_page);
        page.draw_form(form);
        page.content.restore_state();
    }
    writer.finish(page, drawing.page.rect(), FormKind::Plain)
}

/// A stream of content, and the objects that it names.
struct PdfContentStream {
    content: Content,
    forms: BTreeSet<Ref>,
    states: BTreeSet<Ref>,
    shadings: BTreeSet<Ref>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FormKind {
    Plain,
    TransparencyGroup,
}

fn resource_name(id: Ref) -> String {
    format!("R{}", id.get())
}

impl PdfContentStream {
    fn new() -> Self {
        Self {
            content: Content::new(),
            forms: BTreeSet::new(),
            states: BTreeSet::new(),
            shadings: BTreeSet::new(),
        }
    }

    fn transform(&mut self, transform: Affine) {
        if transform != Affine::IDENTITY {
            let coefficients = transform.as_coeffs().map(|value| value as f32);
            self.content.transform(coefficients);
        }
    }

    fn draw_form(&mut self, id: Ref) {
        self.forms.insert(id);
        self.content.x_object(Name(resource_name(id).as_bytes()));
    }

    fn draw_shading(&mut self, id: Ref) {
        self.shadings.insert(id);
        self.content.shading(Name(resource_name(id).as_bytes()));
    }

    fn set_state(&mut self, id: Ref) {
        self.states.insert(id);
        self.content
            .set_parameters(Name(resource_name(id).as_bytes()));
    }

    fn clip(&mut self, path: &BezPath, rule: FillRule) {
        self.append_path(path);
        match rule {
            FillRule::NonZero => self.content.clip_nonzero(),
            FillRule::EvenOdd => self.content.clip_even_odd(),
        };
        self.content.end_path();
    }

    fn append_path(&mut self, path: &BezPath) {
        let mut pen = Point::ZERO;
        for element in path {
            match element {
                PathEl::MoveTo(to) => {
                    self.content.move_to(to.x as f32, to.y as f32);
                }
                PathEl::LineTo(to) => {
                    self.content.line_to(to.x as f32, to.y as f32);
                }
                PathEl::QuadTo(handle, to) => {
                    let curve = QuadBez::new(pen, handle, to).raise();
                    self.curve_to(curve.p1, curve.p2, to);
                }
                PathEl::CurveTo(a, b, to) => self.curve_to(a, b, to),
                PathEl::ClosePath => {
                    self.content.close_path();
                }
            }
            // usvg starts a new subpath after each one that it closes.
            pen = element.end_point().unwrap_or(pen);
        }
    }

    fn curve_to(&mut self, a: Point, b: Point, to: Point) {
        let [x1, y1, x2, y2, x, y] = [a.x, a.y, b.x, b.y, to.x, to.y].map(|value| value as f32);
        self.content.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn set_stroke(&mut self, stroke: &Stroke) {
        let dashes = stroke.dash_pattern.iter().map(|&length| length as f32);
        self.content
            .set_line_width(stroke.width as f32)
            .set_miter_limit(stroke.miter_limit as f32)
            .set_dash_pattern(dashes, stroke.dash_offset as f32)
            .set_line_cap(match stroke.end_cap {
                Cap::Butt => LineCapStyle::ButtCap,
                Cap::Round => LineCapStyle::RoundCap,
                Cap::Square => LineCapStyle::ProjectingSquareCap,
            })
            .set_line_join(match stroke.join {
                Join::Miter => LineJoinStyle::MiterJoin,
                Join::Round => LineJoinStyle::RoundJoin,
                Join::Bevel => LineJoinStyle::BevelJoin,
            });
    }
}

struct PdfPaintWriter<'a> {
    pdf: &'a mut Chunk,
    next_id: Ref,
    /// The graphics states that only set an opacity, by its bits.
    opacity_states: FxHashMap<u32, Ref>,
    monitor: &'a Monitor<'a>,
}

impl PdfPaintWriter<'_> {
    fn finish(&mut self, form: PdfContentStream, extent: Rect, kind: FormKind) -> io::Result<Ref> {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&form.content.finish())?;
        let data = encoder.finish()?;
        let id = self.next_id.bump();
        let mut object = self.pdf.form_xobject(id, &data);
        object.filter(Filter::FlateDecode);
        let Rect { x0, y0, x1, y1 } = extent.inset(FORM_MARGIN * extent.size().max_side());
        let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|edge| edge as f32);
        object.bbox(pdf_writer::Rect::new(x0, y0, x1, y1));
        if kind == FormKind::TransparencyGroup {
            let mut group = object.group();
            group.transparency().isolated(true);
            group.color_space().device_rgb();
        }
        let mut resources = object.resources();
        for (key, ids) in [
            (Name(b"XObject"), form.forms),
            (Name(b"ExtGState"), form.states),
            (Name(b"Shading"), form.shadings),
        ] {
            let mut names = resources.insert(key).dict();
            for id in ids {
                names.pair(Name(resource_name(id).as_bytes()), id);
            }
        }
        Ok(id)
    }

    fn group_as_form(&mut self, group: &PaintGroup, kind: FormKind) -> io::Result<Ref> {
        let mut form = PdfContentStream::new();
        self.group(group, &mut form)?;
        self.finish(form, group.extent().unwrap_or_default(), kind)
    }

    fn group(&mut self, group: &PaintGroup, form: &mut PdfContentStream) -> io::Result<()> {
        form.content.save_state();
        form.transform(group.transform);
        match &group.effect {
            Effect::None | Effect::Underlap => self.children(group, form)?,
            Effect::Clip(path, rule) => {
                form.clip(path, *rule);
                self.children(group, form)?;
            }
            Effect::Filter { .. } => {
                self.monitor.warn(
                    "PDF has no filters such as blurs and shadows, so their shapes are painted \
                     without them; SVG, PNG and TIFF keep them",
                );
                self.children(group, form)?;
            }
            Effect::Composite { opacity, blend } => {
                self.set_opacity(*opacity, form);
                self.set_blend_mode(blend, form);
                self.children_as_one(group, form)?;
            }
            Effect::Mask(kind, content) => {
                let mask = self.group_as_form(content, FormKind::TransparencyGroup)?;
                self.set_mask(*kind, mask, form);
                self.children_as_one(group, form)?;
            }
        }
        form.content.restore_state();
        Ok(())
    }

    fn children(&mut self, group: &PaintGroup, form: &mut PdfContentStream) -> io::Result<()> {
        for child in &group.children {
            match child {
                PaintNode::Group(group) => self.group(group, form)?,
                PaintNode::Path(path) => {
                    self.fill(path, form)?;
                    self.stroke(path, form)?;
                }
            }
        }
        Ok(())
    }

    fn children_as_one(
        &mut self,
        group: &PaintGroup,
        form: &mut PdfContentStream,
    ) -> io::Result<()> {
        let mut inner = PdfContentStream::new();
        self.children(group, &mut inner)?;
        let extent = group.inner_extent().unwrap_or_default();
        form.draw_form(self.finish(inner, extent, FormKind::TransparencyGroup)?);
        Ok(())
    }

    fn set_opacity(&mut self, opacity: f32, form: &mut PdfContentStream) {
        if opacity == 1.0 {
            return;
        }
        let state = self.opacity_states.entry(opacity.to_bits());
        form.set_state(*state.or_insert_with(|| {
            let id = self.next_id.bump();
            let mut state = self.pdf.ext_graphics(id);
            state.non_stroking_alpha(opacity).stroking_alpha(opacity);
            id
        }));
    }

    fn set_blend_mode(&mut self, blend: &BlendMode, form: &mut PdfContentStream) {
        let BlendMode::Named(css_name) = blend else {
            return;
        };
        if &**css_name == "plus-lighter" {
            self.monitor
                .warn("PDF has no blend mode `plus-lighter`, so it is painted as normal");
            return;
        }
        // PDF spells `color-dodge` as `ColorDodge`.
        let mut name = String::new();
        for word in css_name.split('-') {
            let (initial, rest) = word.split_at(1);
            name += &initial.to_uppercase();
            name += rest;
        }
        let id = self.next_id.bump();
        self.pdf
            .ext_graphics(id)
            .pair(Name(b"BM"), Name(name.as_bytes()));
        form.set_state(id);
    }

    fn set_mask(&mut self, kind: MaskKind, mask: Ref, form: &mut PdfContentStream) {
        let kind = match kind {
            MaskKind::Luminance => MaskType::Luminosity,
            MaskKind::Alpha => MaskType::Alpha,
        };
        let id = self.next_id.bump();
        let mut state = self.pdf.ext_graphics(id);
        state.soft_mask().subtype(kind).group(mask);
        form.set_state(id);
    }

    fn fill(&mut self, path: &PaintedPath, form: &mut PdfContentStream) -> io::Result<()> {
        let Some((brush, rule)) = &path.fill else {
            return Ok(());
        };
        let bounds = path.data.bounding_box();
        let area = brush.transform.inverse().transform_rect_bbox(bounds);
        // Readers draw a fill of no area as a hairline.
        if bounds.is_zero_area() || !area.is_finite() {
            return Ok(());
        }
        form.content.save_state();
        self.set_opacity(brush.opacity, form);
        match &brush.kind {
            BrushKind::Colour(colour) => {
                let [r, g, b] = colour.0.map(|channel| f32::from(channel) / 255.0);
                form.content.set_fill_rgb(r, g, b);
                form.append_path(&path.data);
                match rule {
                    FillRule::NonZero => form.content.fill_nonzero(),
                    FillRule::EvenOdd => form.content.fill_even_odd(),
                };
            }
            BrushKind::Gradient(gradient) => {
                form.clip(&path.data, *rule);
                form.transform(brush.transform);
                self.gradient(gradient, area, form)?;
            }
            BrushKind::Pattern(tile) => {
                form.clip(&path.data, *rule);
                form.transform(brush.transform);
                self.pattern(tile, area, form)?;
            }
        }
        form.content.restore_state();
        Ok(())
    }

    fn stroke(&mut self, path: &PaintedPath, form: &mut PdfContentStream) -> io::Result<()> {
        let Some((
            Brush {
                kind: BrushKind::Colour(colour),
                opacity,
                ..
            },
            stroke,
        )) = &path.stroke
        else {
            return match path.outlined_stroke() {
                Some(outline) => self.fill(&outline, form),
                None => Ok(()),
            };
        };
        form.content.save_state();
        self.set_opacity(*opacity, form);
        let [r, g, b] = colour.0.map(|channel| f32::from(channel) / 255.0);
        form.content.set_stroke_rgb(r, g, b);
        form.set_stroke(stroke);
        form.append_path(&path.data);
        form.content.stroke().restore_state();
        Ok(())
    }

    fn gradient(
        &mut self,
        gradient: &Gradient,
        area: Rect,
        form: &mut PdfContentStream,
    ) -> io::Result<()> {
        let mut shading =
            |channel| write_shading(gradient, channel, area, self.pdf, &mut self.next_id);
        let colours = shading(StopChannel::Colour);
        if gradient.stops.iter().any(|stop| stop.opacity < 1.0) {
            let mut opacities = PdfContentStream::new();
            opacities.draw_shading(shading(StopChannel::Opacity));
            let mask = self.finish(opacities, area, FormKind::TransparencyGroup)?;
            self.set_mask(MaskKind::Luminance, mask, form);
        }
        form.draw_shading(colours);
        Ok(())
    }

    /// Draws each cell that touches the area. PDF's own patterns are fixed to the page, and so
    /// could not be shared among a painting's places.
    fn pattern(
        &mut self,
        tile: &PatternTile,
        area: Rect,
        form: &mut PdfContentStream,
    ) -> io::Result<()> {
        let size = tile.cell.size();
        let to_cells = Affine::translate(-tile.cell.origin().to_vec2())
            .then_scale_non_uniform(size.width.recip(), size.height.recip());
        let cells = to_cells.transform_rect_bbox(area).expand();
        if cells.area() > MAX_PATTERN_CELLS {
            self.monitor
                .warn("a pattern of over 250,000 cells is left out of the PDF");
            return Ok(());
        }
        let edge = Effect::Clip(size.to_rect().to_path(0.0), FillRule::NonZero);
        let cell = self.group_as_form(&tile.content.clone().under(edge), FormKind::Plain)?;
        let mut all = PdfContentStream::new();
        for row in cells.y0 as i64..cells.y1 as i64 {
            for column in cells.x0 as i64..cells.x1 as i64 {
                let corner = to_cells.inverse() * Point::new(column as f64, row as f64);
                all.content.save_state();
                all.transform(Affine::translate(corner.to_vec2()));
                all.draw_form(cell);
                all.content.restore_state();
            }
        }
        form.draw_form(self.finish(all, area, FormKind::TransparencyGroup)?);
        Ok(())
    }
}
