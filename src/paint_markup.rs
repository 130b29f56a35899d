//! Writes paintings as SVG markup, for both the SVG file and the raster proof.
//!
//! Gradients, clips and the like are defined just before their first use, so nothing is held back.
//! Numbers have single precision, as usvg read them, because a painting's units may be of any size.

use std::io::{self, Write};
use std::sync::Arc;

use kurbo::{Affine, BezPath, Cap, Join, PathEl, Point, Rect, Stroke};
use rustc_hash::FxHashMap;

use crate::drawing::painting::{
    BlendMode, Brush, BrushKind, Effect, Gradient, MaskKind, PaintGroup, PaintNode, PaintedPath,
    Spread,
};
use crate::drawing::{Painting, PlacedPainting, UNDERLAP_ID};
use crate::geometry::{FillRule, Path};
use crate::text::xml_escaped;

/// Writes paintings from back to front. One that has several places is defined once and used.
pub(crate) fn write_paintings(
    paintings: &[PlacedPainting],
    out: &mut impl Write,
) -> io::Result<()> {
    let mut use_counts: FxHashMap<*const Painting, usize> = FxHashMap::default();
    for placed in paintings {
        *use_counts.entry(Arc::as_ptr(&placed.painting)).or_default() += 1;
    }
    let mut writer = SvgPaintWriter { out, id_count: 0 };
    let mut ids = FxHashMap::default();
    writeln!(
        writer.out,
        r#"<g id="paint" xmlns:xlink="http://www.w3.org/1999/xlink">"#
    )?;
    for placed in paintings {
        let key = Arc::as_ptr(&placed.painting);
        if use_counts[&key] > 1 && !ids.contains_key(&key) {
            let id = writer.new_id("motif");
            writeln!(writer.out, r#"<defs><g id="{id}">"#)?;
            writer.group(&placed.painting.root)?;
            writeln!(writer.out, "</g></defs>")?;
            ids.insert(key, id);
        }
        writer.placed(placed, ids.get(&key))?;
    }
    writeln!(writer.out, "</g>")
}

/// Writes one painting in its own coordinates.
pub(crate) fn write_painting(painting: &Painting, out: &mut impl Write) -> io::Result<()> {
    SvgPaintWriter { out, id_count: 0 }.group(&painting.root)
}

/// Marks a group as a layer. It declares the namespace, which a proof's markup has nowhere else.
fn layer_attributes(label: &str) -> String {
    let namespace = r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape""#;
    let label = xml_escaped(label);
    format!(r#" {namespace} inkscape:groupmode="layer" inkscape:label="{label}""#)
}

struct SvgPaintWriter<'a, W> {
    out: &'a mut W,
    id_count: usize,
}

impl<W: Write> SvgPaintWriter<'_, W> {
    fn new_id(&mut self, kind: &str) -> String {
        self.id_count += 1;
        format!("{kind}-{}", self.id_count)
    }

    fn placed(&mut self, placed: &PlacedPainting, defined_as: Option<&String>) -> io::Result<()> {
        if let Some(window) = &placed.window {
            let edge = window.rings.iter().flat_map(Path::to_bezpath).collect();
            let rendering = if placed.has_crisp_window() {
                r#" shape-rendering="crispEdges""#
            } else {
                ""
            };
            let clip = self.clip(&edge, window.rule, rendering)?;
            write!(self.out, "<g{clip}>")?;
        }
        let transform = transform_attribute("transform", placed.to_page);
        if let Some(id) = defined_as {
            writeln!(self.out, r##"<use xlink:href="#{id}"{transform}/>"##)?;
        } else {
            writeln!(self.out, "<g{transform}>")?;
            self.group(&placed.painting.root)?;
            writeln!(self.out, "</g>")?;
        }
        if placed.window.is_some() {
            writeln!(self.out, "</g>")?;
        }
        Ok(())
    }

    fn group(&mut self, group: &PaintGroup) -> io::Result<()> {
        let effect = self.effect(&group.effect)?;
        let transform = transform_attribute("transform", group.transform);
        let layer = group.layer_label.as_deref().map(layer_attributes);
        let layer = layer.unwrap_or_default();
        writeln!(self.out, "<g{layer}{transform}{effect}>")?;
        for child in &group.children {
            match child {
                PaintNode::Path(path) => self.path(path)?,
                PaintNode::Group(group) => self.group(group)?,
            }
        }
        writeln!(self.out, "</g>")
    }

    /// Defines what an effect needs, and returns the attributes that apply it.
    fn effect(&mut self, effect: &Effect) -> io::Result<String> {
        Ok(match effect {
            Effect::None => String::new(),
            Effect::Underlap => format!(r#" id="{}""#, self.new_id(UNDERLAP_ID)),
            Effect::Composite { opacity, blend } => match blend {
                BlendMode::Named(mode) => {
                    format!(r#" opacity="{opacity}" style="mix-blend-mode:{mode}""#)
                }
                BlendMode::Normal if *opacity < 1.0 => format!(r#" opacity="{opacity}""#),
                BlendMode::Normal => r#" style="isolation:isolate""#.into(),
            },
            Effect::Clip(path, rule) => self.clip(path, *rule, "")?,
            Effect::Mask(kind, content) => {
                let id = self.new_id("mask");
                let region = region_attributes(content.extent().unwrap_or_default());
                let kind = match kind {
                    MaskKind::Luminance => "",
                    MaskKind::Alpha => r#" style="mask-type:alpha""#,
                };
                writeln!(
                    self.out,
                    r#"<mask id="{id}" maskUnits="userSpaceOnUse" {region}{kind}>"#
                )?;
                self.group(content)?;
                writeln!(self.out, "</mask>")?;
                format!(r#" mask="url(#{id})""#)
            }
            Effect::Filter { region, primitives } => {
                let id = self.new_id("filter");
                let region = region_attributes(*region);
                write!(
                    self.out,
                    r#"<filter id="{id}" filterUnits="userSpaceOnUse" {region}>"#
                )?;
                writeln!(self.out, "{primitives}</filter>")?;
                format!(r#" filter="url(#{id})""#)
            }
        })
    }

    /// Defines a clip path, and returns the attribute that applies it.
    fn clip(&mut self, path: &BezPath, rule: FillRule, attributes: &str) -> io::Result<String> {
        let id = self.new_id("clip");
        let rule = rule_attribute("clip-rule", rule);
        write!(self.out, r#"<clipPath id="{id}"><path{rule}{attributes}"#)?;
        self.end_path(path)?;
        writeln!(self.out, "</clipPath>")?;
        Ok(format!(r#" clip-path="url(#{id})""#))
    }

    fn path(&mut self, path: &PaintedPath) -> io::Result<()> {
        let mut attributes = match &path.fill {
            Some((brush, rule)) => self.brush("fill", brush)? + &rule_attribute("fill-rule", *rule),
            None => r#" fill="none""#.into(),
        };
        if let Some((brush, stroke)) = &path.stroke {
            attributes += &self.brush("stroke", brush)?;
            attributes += &stroke_attributes(stroke);
        }
        write!(self.out, "<path{attributes}")?;
        self.end_path(&path.data)?;
        writeln!(self.out)
    }

    /// Writes a path's data, and the end of its element.
    fn end_path(&mut self, path: &BezPath) -> io::Result<()> {
        write!(self.out, r#" d=""#)?;
        for element in path {
            let (command, points): (char, &[Point]) = match element {
                PathEl::MoveTo(to) => ('M', &[to]),
                PathEl::LineTo(to) => ('L', &[to]),
                PathEl::QuadTo(a, to) => ('Q', &[a, to]),
                PathEl::CurveTo(a, b, to) => ('C', &[a, b, to]),
                PathEl::ClosePath => ('Z', &[]),
            };
            write!(self.out, "{command}")?;
            for (index, point) in points.iter().enumerate() {
                let space = if index > 0 { " " } else { "" };
                write!(self.out, "{space}{} {}", point.x as f32, point.y as f32)?;
            }
        }
        write!(self.out, r#""/>"#)
    }

    /// Defines what a brush needs, and returns the attributes that make it the fill or the stroke.
    fn brush(&mut self, property: &str, brush: &Brush) -> io::Result<String> {
        let value = match &brush.kind {
            BrushKind::Colour(colour) => colour.to_string(),
            BrushKind::Gradient(gradient) => {
                format!("url(#{})", self.gradient(gradient, brush.transform)?)
            }
            BrushKind::Pattern(tile) => {
                let id = self.new_id("pattern");
                let cell = region_attributes(tile.cell);
                let transform = transform_attribute("patternTransform", brush.transform);
                writeln!(
                    self.out,
                    r#"<pattern id="{id}" patternUnits="userSpaceOnUse" {cell}{transform}>"#
                )?;
                self.group(&tile.content)?;
                writeln!(self.out, "</pattern>")?;
                format!("url(#{id})")
            }
        };
        let mut attributes = format!(r#" {property}="{value}""#);
        if brush.opacity < 1.0 {
            attributes += &format!(r#" {property}-opacity="{}""#, brush.opacity);
        }
        Ok(attributes)
    }

    /// Defines a gradient, and returns its id.
    fn gradient(&mut self, gradient: &Gradient, transform: Affine) -> io::Result<String> {
        let id = self.new_id("gradient");
        let Gradient { start, end, .. } = gradient;
        let [x1, y1, x2, y2] = [start.x, start.y, end.x, end.y].map(|value| value as f32);
        let (element, geometry) = match gradient.radii.map(|radii| radii.map(|r| r as f32)) {
            Some([fr, r]) => (
                "radialGradient",
                format!(r#"fx="{x1}" fy="{y1}" fr="{fr}" cx="{x2}" cy="{y2}" r="{r}""#),
            ),
            None => (
                "linearGradient",
                format!(r#"x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}""#),
            ),
        };
        let spread = match gradient.spread {
            Spread::Pad => "",
            Spread::Reflect => r#" spreadMethod="reflect""#,
            Spread::Repeat => r#" spreadMethod="repeat""#,
        };
        let transform = transform_attribute("gradientTransform", transform);
        write!(
            self.out,
            r#"<{element} id="{id}" gradientUnits="userSpaceOnUse" {geometry}{spread}{transform}>"#
        )?;
        for stop in &gradient.stops {
            write!(
                self.out,
                r#"<stop offset="{}" stop-color="{}" stop-opacity="{}"/>"#,
                stop.offset, stop.colour, stop.opacity
            )?;
        }
        writeln!(self.out, "</{element}>")?;
        Ok(id)
    }
}

fn transform_attribute(name: &str, transform: Affine) -> String {
    if transform == Affine::IDENTITY {
        return String::new();
    }
    let [a, b, c, d, x, y] = transform.as_coeffs().map(|value| value as f32);
    format!(r#" {name}="matrix({a} {b} {c} {d} {x} {y})""#)
}

fn rule_attribute(name: &str, rule: FillRule) -> String {
    match rule {
        FillRule::NonZero => String::new(),
        FillRule::EvenOdd => format!(r#" {name}="evenodd""#),
    }
}

fn region_attributes(region: Rect) -> String {
    let [x, y, width, height] =
        [region.x0, region.y0, region.width(), region.height()].map(|value| value as f32);
    format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
}

fn stroke_attributes(stroke: &Stroke) -> String {
    let mut attributes = format!(r#" stroke-width="{}""#, stroke.width as f32);
    attributes += match stroke.end_cap {
        Cap::Butt => "",
        Cap::Round => r#" stroke-linecap="round""#,
        Cap::Square => r#" stroke-linecap="square""#,
    };
    attributes += &match stroke.join {
        Join::Miter => format!(r#" stroke-miterlimit="{}""#, stroke.miter_limit as f32),
        Join::Round => r#" stroke-linejoin="round""#.into(),
        Join::Bevel => r#" stroke-linejoin="bevel""#.into(),
    };
    if !stroke.dash_pattern.is_empty() {
        let lengths = stroke.dash_pattern.iter();
        let lengths: Vec<String> = lengths.map(|&it| (it as f32).to_string()).collect();
        attributes += &format!(
            r#" stroke-dasharray="{}" stroke-dashoffset="{}""#,
            lengths.join(" "),
            stroke.dash_offset as f32
        );
    }
    attributes
}
