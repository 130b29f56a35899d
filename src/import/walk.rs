//! Walks usvg's tree in paint order, through its groups, layers and clip paths.

use std::rc::Rc;
use std::sync::Arc;

use kurbo::Affine;
use resvg::usvg::{self, ClipPath, Group, Node};
use rustc_hash::FxHashMap;

use super::lift::{Run, layer_number, stand_in};
use super::outline::Outline;
use super::paint::{Brush, Canvas, Context, fill_rule};
use crate::drawing::Artwork;
use crate::error::Result;
use crate::geometry::{FillRule, Shape, Stencil, union};
use crate::monitor::Monitor;
use crate::text::one_line;

/// How many clip paths are kept ready. Charts put the same one on every element.
const KEPT_CLIPS: usize = 16;

struct Walker<'a> {
    canvas: Canvas<'a>,
    labels: &'a FxHashMap<usize, Arc<str>>,
    runs: Vec<Run>,
    /// The run whose stand-ins are being met, and their brushes. One that is hidden gets none.
    run: usize,
    brushes: FxHashMap<usize, Brush>,
    clips: Vec<(&'a ClipPath, Affine, Rc<Stencil>)>,
}

pub(super) fn marks<'a>(
    tree: &'a usvg::Tree,
    to_page: Affine,
    runs: Vec<Run>,
    labels: &'a FxHashMap<usize, Arc<str>>,
    name: &'a str,
    monitor: &'a Monitor<'a>,
) -> Result<Artwork> {
    let canvas = Canvas::new(name, monitor);
    let mut walker = Walker {
        canvas,
        labels,
        runs,
        run: 0,
        brushes: FxHashMap::default(),
        clips: Vec::new(),
    };
    walker.group(
        tree.root(),
        &Context {
            to_page,
            clips: Vec::new(),
            layer: None,
            opaque: true,
        },
    )?;
    walker.paint_run()?;
    Ok(Artwork {
        marks: walker.canvas.marks,
    })
}

fn affine(
    usvg::Transform {
        sx,
        ky,
        kx,
        sy,
        tx,
        ty,
    }: usvg::Transform,
) -> Affine {
    Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from))
}

impl<'a> Walker<'a> {
    fn group(&mut self, group: &'a Group, outer: &Context) -> Result<()> {
        if group.opacity().get() == 0.0 {
            return Ok(());
        }
        let monitor = self.canvas.monitor;
        let mut context = Context {
            to_page: outer.to_page * affine(group.transform()),
            ..outer.clone()
        };
        let number = group
            .children()
            .last()
            .and_then(|child| layer_number(child.id()));
        if let Some((&number, label)) = number.and_then(|number| self.labels.get_key_value(&number))
        {
            if label.trim_start().starts_with('%') {
                monitor.warn(format!(
                    "layer `{}` is left out, since `%` marks it as notes",
                    one_line(label)
                ));
                return Ok(());
            }
            // Plotter programs know only the outermost layers.
            context.layer.get_or_insert_with(|| (number, label.clone()));
        }
        if group.mask().is_some() {
            monitor.warn(
                "masks cannot be drawn, so what they hide is drawn too; use a clip path instead",
            );
        }
        if !group.filters().is_empty() {
            monitor.warn("filters such as blurs and shadows cannot be drawn, and are left out");
        }
        context.opaque &= group.opacity().get() == 1.0
            && group.mask().is_none()
            && group.blend_mode() == usvg::BlendMode::Normal;
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            context.clips.push(self.stencil(clip, context.to_page)?);
        }
        group.children().iter().try_for_each(|child| match child {
            Node::Group(group) => self.group(group, &context),
            Node::Text(text) => self.group(text.flattened(), &context),
            Node::Path(path) if path.is_visible() => self.path(path, &context),
            Node::Path(_) | Node::Image(_) => Ok(()),
        })
    }

    fn path(&mut self, path: &usvg::Path, context: &Context) -> Result<()> {
        let brush = Brush::of(path, context, self.canvas.monitor);
        let Some((run, number)) = stand_in(path.id()) else {
            self.paint_run()?;
            return self
                .canvas
                .paint(&mut Outline::paths_of(path.data()), &brush);
        };
        if run != self.run {
            self.paint_run()?;
            self.run = run;
        }
        self.brushes.insert(number, brush);
        Ok(())
    }

    /// Paints the run whose stand-ins have all been met.
    fn paint_run(&mut self) -> Result<()> {
        let brushes = std::mem::take(&mut self.brushes);
        let Some(run) = self.runs.get_mut(self.run).filter(|_| !brushes.is_empty()) else {
            return Ok(());
        };
        let (mut lifted, mut paths) = (std::mem::take(run).into_iter().peekable(), Vec::new());
        while let Some(subpath) = lifted.next() {
            let Some(brush) = brushes.get(&(subpath.stand_in as usize)) else {
                continue;
            };
            paths.push(subpath.path);
            if lifted.peek().is_none_or(|next| next.first) {
                self.canvas.paint(&mut paths, brush)?;
            }
        }
        Ok(())
    }

    /// What a clip path lets through, apart from any clip path on itself.
    fn stencil(&mut self, clip: &'a ClipPath, to_page: Affine) -> Result<Rc<Stencil>> {
        if let Some((.., stencil)) = self
            .clips
            .iter()
            .find(|kept| std::ptr::eq(kept.0, clip) && kept.1 == to_page)
        {
            return Ok(stencil.clone());
        }
        let mut shapes = self.shapes(clip.root(), to_page * affine(clip.transform()))?;
        let shape = if shapes.len() == 1 {
            shapes.remove(0)
        } else {
            union(&shapes)
        };
        let stencil = Rc::new(Stencil::from(&shape));
        self.clips.truncate(KEPT_CLIPS - 1);
        self.clips.insert(0, (clip, to_page, stencil.clone()));
        Ok(stencil)
    }

    /// The areas of a clip path's children.
    fn shapes(&mut self, group: &'a Group, outer: Affine) -> Result<Vec<Shape>> {
        let (to_page, mut shapes) = (outer * affine(group.transform()), Vec::new());
        for child in group.children() {
            match child {
                Node::Group(group) => shapes.extend(self.shapes(group, to_page)?),
                Node::Text(text) => shapes.extend(self.shapes(text.flattened(), to_page)?),
                Node::Path(path) => {
                    let rule = path.fill().map_or(FillRule::NonZero, fill_rule);
                    shapes.extend(self.canvas.shape(
                        &Outline::paths_of(path.data()),
                        rule,
                        to_page,
                    )?);
                }
                Node::Image(_) => {}
            }
        }
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            let stencil = self.stencil(clip, to_page)?;
            shapes = shapes
                .into_iter()
                .filter_map(|shape| stencil.clip(shape))
                .collect();
        }
        Ok(shapes)
    }
}
