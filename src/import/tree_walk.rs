//! Walks usvg's tree in paint order, through its groups, layers, clip paths and masks.
//!
//! An ordinary path is painted when it is met. A placeholder (see `shape_extraction`) only gives
//! the paint of one style in its batch. The batch is painted when the walk reaches a path that is
//! not one of its placeholders, or ends, because only then are all its styles known.

use std::rc::Rc;

use kurbo::Affine;
use resvg::usvg::{self, ClipPath, Group, Mask, Node};
use rustc_hash::FxHashMap;

use super::document_info::LayerLabels;
use super::gradient_steps::blur_of;
use super::mask_shapes::{MaskShape, MaskShapes, mask_region};
use super::paint::{ElementPaint, InheritedSvgState, MarkPainter, fill_rule};
use super::shape_extraction::{PlaceholderId, ShapeBatch, layer_number};
use super::shape_reader::subpaths_from_usvg;
use crate::drawing::{Artwork, GroupOpacity, Label, SvgLayer, UNDERLAP_ID};
use crate::error::Result;
use crate::geometry::{FillRule, Shape, Stencil, difference, union};
use crate::monitor::Monitor;
use crate::text::one_line;

/// This many recent clip paths are cached, because charts put the same one on every element.
const MAX_CACHED_CLIPS: usize = 16;

/// What a file shows.
pub(super) struct SvgContents {
    pub artwork: Artwork,
    /// The layers whose labels have a pause or a code, with or without ink.
    pub command_layers: Vec<SvgLayer>,
}

/// Turns usvg's tree and the shapes that were extracted from it into marks.
pub(super) fn read_contents<'a>(
    tree: &'a usvg::Tree,
    to_page: Affine,
    batches: Vec<ShapeBatch>,
    layer_labels: &'a LayerLabels,
    painter: MarkPainter<'a>,
    monitor: &'a Monitor<'a>,
) -> Result<SvgContents> {
    let mut walker = TreeWalker {
        painter,
        monitor,
        layer_labels,
        batches,
        pending_batch: 0,
        translucent_group_count: 0,
        pending_paints: FxHashMap::default(),
        clip_cache: Vec::new(),
        mask_cache: FxHashMap::default(),
        command_layers: Vec::new(),
    };
    let root_state = InheritedSvgState {
        to_page,
        clips: Vec::new(),
        layer: None,
        opaque: true,
        translucent_groups: Vec::new(),
        blur: 0.0,
    };
    walker.visit_group(tree.root(), &root_state)?;
    walker.paint_pending_batch()?;
    Ok(SvgContents {
        artwork: walker.painter.into_artwork(),
        command_layers: walker.command_layers,
    })
}

struct TreeWalker<'a> {
    painter: MarkPainter<'a>,
    monitor: &'a Monitor<'a>,
    layer_labels: &'a LayerLabels,
    batches: Vec<ShapeBatch>,
    /// The index of the batch whose placeholders are being met.
    pending_batch: usize,
    translucent_group_count: usize,
    /// The paints of that batch, by style. A hidden style has none.
    pending_paints: FxHashMap<usize, ElementPaint>,
    /// The most recently built stencils, newest first.
    clip_cache: Vec<CachedClip<'a>>,
    /// The areas of the masks that have been met, by their address and their transform's bits.
    mask_cache: FxHashMap<(*const Mask, [u64; 6]), MaskArea>,
    command_layers: Vec<SvgLayer>,
}

#[derive(Clone)]
struct MaskArea {
    stencil: Rc<Stencil>,
    /// Whether everything in it shows in full.
    is_plain: bool,
}

struct CachedClip<'a> {
    clip_path: &'a ClipPath,
    to_page: Affine,
    stencil: Rc<Stencil>,
}

impl<'a> TreeWalker<'a> {
    fn visit_group(&mut self, group: &'a Group, outer: &InheritedSvgState) -> Result<()> {
        if group.opacity().get() == 0.0 || group.id().starts_with(UNDERLAP_ID) {
            return Ok(());
        }
        let mut state = InheritedSvgState {
            to_page: outer.to_page * to_affine(group.transform()),
            ..outer.clone()
        };
        if let Some(last_child) = group.children().last()
            && let Some(number) = layer_number(last_child.id())
            && let Some(label) = self.layer_labels.get(&number)
        {
            if Label::marks_notes(label) {
                self.monitor.warn(format!(
                    "layer `{}` is left out, since `%` marks it as notes",
                    one_line(label)
                ));
                return Ok(());
            }
            // Plotter programs know only the outermost layers.
            if state.layer.is_none() {
                state.layer = Some(SvgLayer {
                    index: number,
                    label: label.clone(),
                });
                if Label::parse(label).has_commands() {
                    self.command_layers.extend(state.layer.clone());
                }
            }
        }
        self.warn_of_effects(group);
        state.blur = state.blur.max(blur_of(group, state.to_page));
        if group.opacity().get() < 1.0 {
            state.translucent_groups.push(GroupOpacity {
                index: self.translucent_group_count,
                opacity: group.opacity().get().into(),
            });
            self.translucent_group_count += 1;
        }
        state.opaque &=
            group.opacity().get() == 1.0 && group.blend_mode() == usvg::BlendMode::Normal;
        for clip_path in clip_paths(group) {
            state.clips.push(self.stencil(clip_path, state.to_page)?);
        }
        for mask in masks(group) {
            let area = self.mask_area(mask, state.to_page)?;
            state.opaque &= area.is_plain;
            state.clips.push(area.stencil);
        }
        let is_own_opacity = group.opacity().get() < 1.0 && group.children().len() == 1;
        for child in group.children() {
            match child {
                Node::Group(group) => self.visit_group(group, &state)?,
                Node::Text(text) => self.visit_group(text.flattened(), &state)?,
                Node::Path(path) if path.is_visible() => {
                    self.visit_path(path, &state, is_own_opacity)?
                }
                Node::Path(_) | Node::Image(_) => {}
            }
        }
        Ok(())
    }

    fn warn_of_effects(&self, group: &Group) {
        if !group.filters().is_empty() {
            self.monitor
                .warn("filters such as blurs and shadows cannot be drawn, and are left out");
        }
    }

    fn visit_path(
        &mut self,
        path: &usvg::Path,
        state: &InheritedSvgState,
        has_own_opacity: bool,
    ) -> Result<()> {
        let mut paint = ElementPaint::new(path, state, self.monitor);
        paint.has_own_opacity = has_own_opacity;
        let Some(placeholder) = PlaceholderId::parse(path.id()) else {
            self.paint_pending_batch()?;
            let mut subpaths = subpaths_from_usvg(path.data());
            return self.painter.paint(&mut subpaths, &paint);
        };
        if placeholder.batch != self.pending_batch {
            self.paint_pending_batch()?;
            self.pending_batch = placeholder.batch;
        }
        self.pending_paints.insert(placeholder.style, paint);
        Ok(())
    }

    /// Paints the batch whose placeholders have all been met, if there is one.
    fn paint_pending_batch(&mut self) -> Result<()> {
        let mut paints = std::mem::take(&mut self.pending_paints);
        if paints.is_empty() {
            return Ok(());
        }
        let Some(batch) = self.batches.get_mut(self.pending_batch) else {
            return Ok(());
        };
        let mut subpaths = std::mem::take(batch).into_iter().peekable();
        // The subpaths of one element are filled together, since one may be a hole in another.
        let mut element = Vec::new();
        while let Some(subpath) = subpaths.next() {
            let Some(paint) = paints.get_mut(&(subpath.style as usize)) else {
                continue;
            };
            element.push(subpath.path);
            if subpaths.peek().is_none_or(|next| next.starts_element) {
                // Shapes that share a placeholder still show through each other.
                if paint.has_own_opacity {
                    paint.renumber_own_group(self.translucent_group_count);
                    self.translucent_group_count += 1;
                }
                self.painter.paint(&mut element, paint)?;
            }
        }
        Ok(())
    }

    /// Returns the area that a clip path lets through, ignoring any clip path on itself.
    fn stencil(&mut self, clip_path: &'a ClipPath, to_page: Affine) -> Result<Rc<Stencil>> {
        for cached in &self.clip_cache {
            if std::ptr::eq(cached.clip_path, clip_path) && cached.to_page == to_page {
                return Ok(cached.stencil.clone());
            }
        }
        let clip_to_page = to_page * to_affine(clip_path.transform());
        let mut shapes = self.clip_shapes(clip_path.root(), clip_to_page)?;
        let shape = if shapes.len() == 1 {
            shapes.remove(0)
        } else {
            union(&shapes)
        };
        let stencil = Rc::new(Stencil::from(&shape));
        let cached = CachedClip {
            clip_path,
            to_page,
            stencil: stencil.clone(),
        };
        self.clip_cache.truncate(MAX_CACHED_CLIPS - 1);
        self.clip_cache.insert(0, cached);
        Ok(stencil)
    }

    /// Returns the area in which a mask lets anything show, ignoring any mask on itself.
    fn mask_area(&mut self, mask: &'a Mask, to_page: Affine) -> Result<MaskArea> {
        let key = (
            std::ptr::from_ref(mask),
            to_page.as_coeffs().map(f64::to_bits),
        );
        if let Some(area) = self.mask_cache.get(&key) {
            return Ok(area.clone());
        }
        let MaskShapes {
            shapes, is_plain, ..
        } = MaskShapes::of(mask);
        if !is_plain {
            self.monitor.warn(
                "masks that fade cannot be drawn, so what they let partly show is drawn in full",
            );
        } else if shapes.is_empty() {
            self.monitor.warn(
                "a mask hides all that it is on, since it is empty or that has no width or height",
            );
        }
        let mut shown = union(&[]);
        for run in shapes.chunk_by(|a, b| a.shows == b.shows) {
            let mut areas = Vec::new();
            for shape in run {
                areas.extend(self.mask_shape_area(shape, to_page)?);
            }
            shown = if run[0].shows {
                areas.push(shown);
                union(&areas)
            } else {
                difference(&shown, &areas)
            };
        }
        let shown = Stencil::from(&mask_region(mask, to_page)).clip(shown);
        let stencil = Rc::new(Stencil::from(&shown.unwrap_or_else(|| union(&[]))));
        let area = MaskArea { stencil, is_plain };
        if self.mask_cache.len() == MAX_CACHED_CLIPS {
            self.mask_cache.clear();
        }
        self.mask_cache.insert(key, area.clone());
        Ok(area)
    }

    fn mask_shape_area(
        &mut self,
        shape: &MaskShape<'a>,
        mut to_page: Affine,
    ) -> Result<Option<Shape>> {
        let mut stencils = Vec::new();
        for &group in &shape.groups {
            to_page *= to_affine(group.transform());
            for clip_path in clip_paths(group) {
                stencils.push(self.stencil(clip_path, to_page)?);
            }
            for mask in masks(group) {
                stencils.push(self.mask_area(mask, to_page)?.stencil);
            }
        }
        let mut area = self
            .painter
            .enclosed_area(&shape.subpaths, shape.rule, to_page)?;
        for stencil in stencils {
            area = area.and_then(|area| stencil.clip(area));
        }
        Ok(area)
    }

    /// Collects the areas of the shapes in a group that is part of a clip path.
    fn clip_shapes(&mut self, group: &'a Group, outer: Affine) -> Result<Vec<Shape>> {
        let to_page = outer * to_affine(group.transform());
        let mut shapes = Vec::new();
        for child in group.children() {
            match child {
                Node::Group(group) => shapes.extend(self.clip_shapes(group, to_page)?),
                Node::Text(text) => shapes.extend(self.clip_shapes(text.flattened(), to_page)?),
                Node::Path(path) => {
                    let rule = path.fill().map_or(FillRule::NonZero, fill_rule);
                    let subpaths = subpaths_from_usvg(path.data());
                    shapes.extend(self.painter.enclosed_area(&subpaths, rule, to_page)?);
                }
                Node::Image(_) => {}
            }
        }
        for clip_path in clip_paths(group) {
            let stencil = self.stencil(clip_path, to_page)?;
            shapes = shapes
                .into_iter()
                .filter_map(|shape| stencil.clip(shape))
                .collect();
        }
        Ok(shapes)
    }
}

/// Yields a group's clip path, then the clip path on that clip path, and so on.
fn clip_paths(group: &Group) -> impl Iterator<Item = &ClipPath> {
    std::iter::successors(group.clip_path(), |clip_path| clip_path.clip_path())
}

/// Yields a group's mask, then the mask on that mask, and so on.
fn masks(group: &Group) -> impl Iterator<Item = &Mask> {
    std::iter::successors(group.mask(), |mask| mask.mask())
}

pub(super) fn to_affine(transform: usvg::Transform) -> Affine {
    let usvg::Transform {
        sx,
        ky,
        kx,
        sy,
        tx,
        ty,
    } = transform;
    Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from))
}
