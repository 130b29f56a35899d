//! Keeps hatching off the ink of the lines that other pens draw over it.
//!
//! Hatching stops at a line that runs along its area's edge, and at a wide line anywhere. It runs on
//! under a fine line that crosses it, since a grid of those would cut it into crumbs.

use kurbo::Rect;

use crate::drawing::Layer;
use crate::geometry::{BoxTree, KeepSide, Path, PolygonSet, Shape, Stencil};

/// A line is wide if its pen is more than this many times as wide as the one that hatches.
const WIDE_LINE: f64 = 2.0;
/// An area keeps clear of at most this many lines, the lowest first, which bounds the work.
const MAX_LINES_PER_AREA: usize = 2000;
/// A line outlines an area if their boxes agree to within this many millimetres.
const SAME_BOX: f64 = 1e-3;

/// Where a line is among the layers.
#[derive(Clone, Copy)]
pub(super) struct LinePlace {
    pub layer: usize,
    pub path: usize,
}

/// The lines of an artwork that came with their own colours.
pub(super) struct OutlineInk<'a> {
    layers: &'a [Layer],
    /// From back to front.
    places: &'a [LinePlace],
    /// The places' indices, in the order of the tree.
    indices: Vec<usize>,
    tree: BoxTree,
}

/// An area that is about to be hatched.
#[derive(Clone, Copy)]
pub(super) struct AreaUnderLines<'a> {
    pub shape: &'a Shape,
    pub layer: usize,
    /// How many of the lines were painted before it.
    pub lines_below: usize,
}

impl<'a> OutlineInk<'a> {
    pub fn new(places: &'a [LinePlace], layers: &'a [Layer]) -> Self {
        let ink_box = |place: &LinePlace| {
            let layer = &layers[place.layer];
            layer.paths[place.path]
                .bounds()
                .inset(layer.pen.width / 2.0)
        };
        let boxes: Vec<Rect> = places.iter().map(ink_box).collect();
        let mut indices: Vec<usize> = (0..places.len()).collect();
        let tree = BoxTree::sort_and_index(&mut indices, |&index| boxes[index]);
        Self {
            layers,
            places,
            indices,
            tree,
        }
    }

    /// Takes the lines' ink out of `room`, in which the middle of the hatching pen may move.
    pub fn clear(&self, room: PolygonSet, area: AreaUnderLines<'_>, tolerance: f64) -> PolygonSet {
        let near = self.lines_near(area);
        if near.is_empty() || room.is_empty() {
            return room;
        }
        let hatch_width = self.layers[area.layer].pen.width;
        let stencil = Stencil::from(&room.shape());
        let mut lines_by_layer: Vec<(usize, Vec<Path>)> = Vec::new();
        let mut line_count = 0;
        for place in near.into_iter().map(|index| self.places[index]) {
            let width = self.layers[place.layer].pen.width;
            let path = self.path(place);
            let is_wide = width > WIDE_LINE * hatch_width;
            let reach = path.bounds().inset((width + hatch_width) / 2.0);
            let pieces = match stencil.contains_box(reach) {
                Some(false) => continue,
                _ if is_wide => vec![path.clone()],
                Some(true) => continue,
                None => stencil.cut(path.clone(), KeepSide::Outside),
            };
            match lines_by_layer.iter_mut().find(|it| it.0 == place.layer) {
                Some((_, lines)) => lines.extend(pieces),
                None => lines_by_layer.push((place.layer, pieces)),
            }
            line_count += 1;
            if line_count == MAX_LINES_PER_AREA {
                break;
            }
        }
        let mut room = room;
        for (layer, lines) in lines_by_layer {
            let clearance = (self.layers[layer].pen.width + hatch_width) / 2.0;
            room = room.difference(&PolygonSet::around(&lines, clearance, tolerance));
        }
        room
    }

    fn path(&self, place: LinePlace) -> &Path {
        &self.layers[place.layer].paths[place.path]
    }

    /// Lists the other pens' lines that lie over an area, and an outline that was painted under it.
    fn lines_near(&self, area: AreaUnderLines<'_>) -> Vec<usize> {
        let mut near = Vec::new();
        let Some(bounds) = area.shape.bounds() else {
            return near;
        };
        let is_outline = |place: LinePlace| {
            let line = self.path(place).bounds();
            line.inset(SAME_BOX).contains_rect(bounds) && bounds.inset(SAME_BOX).contains_rect(line)
        };
        self.tree.for_each(bounds, |position| {
            let index = self.indices[position];
            let place = self.places[index];
            if place.layer != area.layer && (index >= area.lines_below || is_outline(place)) {
                near.push(index);
            }
        });
        near.sort_unstable();
        near
    }
}
