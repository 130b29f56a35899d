//! Flattens a pile of coats into areas of opaque ink that do not overlap.
//!
//! Each point belongs to its base: the topmost opaque coat over it, or if there is none, the lowest
//! translucent one. What shows of each base is split by each translucent coat above it, and each
//! face takes the colour that its coats mix to. Mixed colours that look alike then share an ink. A
//! base is split into at most [`MAX_FACES`], after which a coat tints a face wholly or not at all.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::coat::{TranslucentArea, mixed_colour};
use crate::drawing::{Colour, SvgLayer};
use crate::geometry::{Overlay, OverlayFace, Shape};
use crate::monitor::Monitor;

const MAX_FACES: usize = 400;
/// Opacity and gradients add at most this many inks to the opaque colours of the file.
const MAX_MIXED_INKS: usize = 16;
/// A mixed colour takes an ink this near it in Oklab, where 0.02 is just noticeable.
const SAME_LOOK: f32 = 0.012;
/// Where there are more, each ink is moved this often to the mean of the colours that it stands for.
const AVERAGING_ROUNDS: usize = 8;
/// A shape is kept as it was drawn if cutting changes its area by less than this share.
const SAME_AREA_TOLERANCE: f64 = 1e-7;

/// All that shows in one colour, in one layer of a file.
pub(super) struct InkedArea {
    pub colour: Colour,
    pub layer: Option<SvgLayer>,
    /// No two of these overlap, and their holes run against their outlines.
    pub pieces: Vec<Shape>,
}

/// A face, and the coats that cover all of it, from its base up.
struct CoatedFace {
    face: OverlayFace,
    coats: Vec<usize>,
}

struct ColouredFace {
    face: OverlayFace,
    top_coat: usize,
    colour: Colour,
    is_mixed: bool,
}

/// The faces that share an ink and a layer.
struct InkFaces {
    colour: Colour,
    first_coat: usize,
    faces: Vec<ColouredFace>,
}

/// Returns the inks in the order of their first use, without pieces or holes under `min_area`.
pub(super) fn flatten(
    coats: &[TranslucentArea],
    paper: Colour,
    min_area: f64,
    monitor: &Monitor<'_>,
) -> Vec<InkedArea> {
    let pile = PaintStack {
        coats,
        overlay: Overlay::new(&coats.iter().map(|coat| &coat.area).collect::<Vec<_>>()),
        is_coarse: AtomicBool::new(false),
    };
    let mut faces: Vec<ColouredFace> = (0..coats.len())
        .into_par_iter()
        .flat_map_iter(|base| pile.faces_on(base))
        .map(|face| pile.coloured(face, paper))
        .collect();
    if pile.is_coarse.load(Ordering::Relaxed) {
        monitor.warn(
            "so many translucent shapes overlap that flat colour follows some of their edges only \
             roughly",
        );
    }
    share_inks(&mut faces, paper, monitor);
    let inks = by_ink(faces, coats).into_par_iter();
    inks.map(|ink| pile.united(ink, min_area))
        .filter(|ink| !ink.pieces.is_empty())
        .collect()
}

struct PaintStack<'a> {
    coats: &'a [TranslucentArea],
    overlay: Overlay,
    /// Whether some base has reached [`MAX_FACES`].
    is_coarse: AtomicBool,
}

impl PaintStack<'_> {
    fn faces_on(&self, base: usize) -> Vec<CoatedFace> {
        let own = &self.coats[base];
        let mut hiding = Vec::new();
        let mut tinting = Vec::new();
        for index in self.overlay.neighbours(base) {
            let other = &self.coats[index];
            if index < base {
                if !own.is_opaque() {
                    hiding.push(index);
                }
            } else if !other.is_opaque() {
                tinting.push(index);
            } else {
                // Areas of one ink are left to overlap, so that they unite without a crack.
                let is_alike =
                    own.is_opaque() && own.colour == other.colour && own.is_step == other.is_step;
                if !(is_alike && own.layer == other.layer && tinting.is_empty()) {
                    hiding.push(index);
                }
            }
        }
        let face = self.overlay.outside(self.overlay.face(base), &hiding);
        if face.is_empty() {
            return Vec::new();
        }
        let coats = vec![base];
        let mut faces = vec![CoatedFace { face, coats }];
        for index in tinting {
            faces = self.tinted(faces, index);
        }
        faces
    }

    fn tinted(&self, mut faces: Vec<CoatedFace>, coat: usize) -> Vec<CoatedFace> {
        if faces.len() >= MAX_FACES {
            self.is_coarse.store(true, Ordering::Relaxed);
            for CoatedFace { face, coats } in &mut faces {
                if self.overlay.covers_middle(coat, face) {
                    coats.push(coat);
                }
            }
            return faces;
        }
        let mut split = Vec::new();
        for CoatedFace { mut face, coats } in faces {
            let covered = self.overlay.inside(&face, coat);
            if !covered.is_empty() {
                face = self.overlay.outside(face, &[coat]);
                split.push(CoatedFace {
                    face: covered,
                    coats: [&coats[..], &[coat]].concat(),
                });
            }
            if !face.is_empty() {
                split.push(CoatedFace { face, coats });
            }
        }
        split
    }

    fn coloured(&self, CoatedFace { face, coats }: CoatedFace, paper: Colour) -> ColouredFace {
        let top_coat = coats[coats.len() - 1];
        let coats: Vec<&TranslucentArea> = coats.iter().map(|&index| &self.coats[index]).collect();
        ColouredFace {
            face,
            top_coat,
            colour: mixed_colour(&coats, paper),
            is_mixed: self.coats[top_coat].is_step || !self.coats[top_coat].is_opaque(),
        }
    }

    fn united(&self, ink: InkFaces, min_area: f64) -> InkedArea {
        let only_coat = match &ink.faces[..] {
            [only] => Some(only.top_coat),
            _ => None,
        };
        let faces = ink.faces.into_iter().map(|it| it.face).collect();
        let mut pieces = self.overlay.pieces(faces, min_area);
        // Cutting moves points by a hair, which a shape that has lost nothing is spared.
        if let (Some(coat), [piece]) = (only_coat, &mut pieces[..]) {
            let drawn = &self.coats[coat].area;
            if drawn.rings.len() == piece.rings.len()
                && (drawn.area() / piece.area() - 1.0).abs() < SAME_AREA_TOLERANCE
            {
                *piece = drawn.clone();
            }
        }
        InkedArea {
            colour: ink.colour,
            layer: self.coats[ink.first_coat].layer.clone(),
            pieces,
        }
    }
}

/// Gives each mixed face the nearest ink. The colours with the most area become inks first.
fn share_inks(faces: &mut [ColouredFace], paper: Colour, monitor: &Monitor<'_>) {
    let mut inks = vec![paper];
    let mut area_of: FxHashMap<Colour, f64> = FxHashMap::default();
    for face in faces.iter() {
        if face.is_mixed {
            *area_of.entry(face.colour).or_default() += face.face.area();
        } else {
            inks.push(face.colour);
        }
    }
    inks.sort_by_key(|ink| ink.0);
    inks.dedup();
    let mut mixed: Vec<Colour> = area_of.keys().copied().collect();
    mixed.sort_by(|a, b| area_of[b].total_cmp(&area_of[a]).then(a.0.cmp(&b.0)));

    let added = added_inks(&mixed, &inks).unwrap_or_else(|| {
        monitor.warn(format!(
            "opacity and gradients make too many colours for an ink each, so near ones are merged into \
             {MAX_MIXED_INKS} or fewer"
        ));
        // The root keeps a small feature from counting for nothing beside a large one.
        let weights: Vec<f64> = mixed.iter().map(|it| area_of[it].sqrt()).collect();
        best_inks(&mixed, &weights, &inks)
    });
    inks.extend(added);
    let nearest = |colour: Colour| (colour, inks[colour.nearest(inks.iter().copied())]);
    let ink_of: FxHashMap<Colour, Colour> = mixed.into_iter().map(nearest).collect();
    for face in faces.iter_mut().filter(|face| face.is_mixed) {
        face.colour = ink_of[&face.colour];
    }
}

/// Returns the mixed colours that look like no ink before them, unless there are too many.
fn added_inks(mixed: &[Colour], inks: &[Colour]) -> Option<Vec<Colour>> {
    let mut looks: Vec<_> = inks.iter().map(|ink| ink.oklab()).collect();
    let mut added = Vec::new();
    for &colour in mixed {
        let look = colour.oklab();
        if looks.iter().all(|ink| ink.difference(look) > SAME_LOOK) {
            if added.len() == MAX_MIXED_INKS {
                return None;
            }
            added.push(colour);
            looks.push(look);
        }
    }
    Some(added)
}

/// Chooses [`MAX_MIXED_INKS`] inks by weighted k-means, beside the `fixed` ones. Each starts as the
/// colour that the inks so far serve worst.
fn best_inks(mixed: &[Colour], weights: &[f64], fixed: &[Colour]) -> Vec<Colour> {
    let looks: Vec<_> = mixed.iter().map(|colour| colour.oklab()).collect();
    let gap = |index: usize, ink: Colour| f64::from(looks[index].difference(ink.oklab()));
    let gap_to_fixed = |i: usize| gap(i, fixed[mixed[i].nearest(fixed.iter().copied())]);
    let fixed_gaps: Vec<f64> = (0..mixed.len()).map(gap_to_fixed).collect();

    let mut gaps = fixed_gaps.clone();
    let mut inks = Vec::new();
    for _ in 0..MAX_MIXED_INKS {
        let error = |index: usize| weights[index] * gaps[index] * gaps[index];
        let worst = (0..mixed.len()).max_by(|&a, &b| error(a).total_cmp(&error(b)));
        let ink = mixed[worst.unwrap_or(0)];
        for (index, least) in gaps.iter_mut().enumerate() {
            *least = least.min(gap(index, ink));
        }
        inks.push(ink);
    }
    for _ in 0..AVERAGING_ROUNDS {
        let mut sums = [[0.0; 3]; MAX_MIXED_INKS];
        let mut totals = [0.0; MAX_MIXED_INKS];
        for (index, colour) in mixed.iter().enumerate() {
            let nearest = colour.nearest(inks.iter().copied());
            if gap(index, inks[nearest]) < fixed_gaps[index] {
                totals[nearest] += weights[index];
                for (sum, channel) in sums[nearest].iter_mut().zip(colour.0) {
                    *sum += weights[index] * f64::from(channel);
                }
            }
        }
        for ((ink, sum), total) in inks.iter_mut().zip(sums).zip(totals) {
            if total > 0.0 {
                *ink = Colour(sum.map(|channel| (channel / total).round() as u8));
            }
        }
    }
    inks
}

fn by_ink(faces: Vec<ColouredFace>, coats: &[TranslucentArea]) -> Vec<InkFaces> {
    let layer_of = |coat: &TranslucentArea| coat.layer.as_ref().map(|layer| layer.index);
    // A colour's first coat decides its place, even if that coat is hidden.
    let mut first_coats = FxHashMap::default();
    for (index, coat) in coats.iter().enumerate() {
        first_coats
            .entry((layer_of(coat), coat.colour))
            .or_insert(index);
    }
    let mut inks: Vec<InkFaces> = Vec::new();
    let mut place_of = FxHashMap::default();
    for face in faces {
        let key = (layer_of(&coats[face.top_coat]), face.colour);
        let place = *place_of.entry(key).or_insert(inks.len());
        if place == inks.len() {
            inks.push(InkFaces {
                colour: face.colour,
                first_coat: first_coats.get(&key).copied().unwrap_or(face.top_coat),
                faces: Vec::new(),
            });
        }
        inks[place].faces.push(face);
    }
    inks.sort_by_key(|ink| ink.first_coat);
    inks
}
