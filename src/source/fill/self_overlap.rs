//! What becomes of a motif that overlaps its own image under a wallpaper group.
//!
//! The recipe gives one rule for mirrors and one for rotation centres. A motif is rejected, or it
//! is centred so that it coincides with the image, or the two are united into one figure. Centring
//! needs a motif that has the symmetry itself. An overlap by a translation or a glide is always
//! rejected, since it would repeat without end.

use std::f64::consts::{PI, TAU};

use kurbo::{Affine, Rect};

use super::motif::Motif;
use super::pose::Pose;
use super::region::{FillRegion, MAX_RADIUS_IN_CELLS};
use crate::geometry::portable_rotation;
use crate::monitor::Monitor;
use crate::symmetry::{Isometry, OverlapRule, Tiling, generate_group, nearly_equal};

/// An image that moves a point by less than about this many millimetres leaves it in place.
const FIXED_POINT_TOLERANCE: f64 = 1e-6;

/// The symmetries of the wallpaper that map a placed figure onto itself.
#[derive(Debug, Clone)]
pub(super) struct Stabiliser {
    pub motions: Vec<Affine>,
    /// If this is set, the figure is the union of the motif's images, not the motif alone.
    pub is_union: bool,
}

pub(super) struct PoseWithStabiliser<'a> {
    pub pose: Pose<'a>,
    pub stabiliser: Option<Box<Stabiliser>>,
}

fn is_reflection(motion: Affine) -> bool {
    motion.determinant() < 0.0
}

fn keeps_orientation(motion: Affine) -> bool {
    motion.determinant() > 0.0
}

fn includes(group: &[Affine], motion: Affine) -> bool {
    group.iter().any(|&member| nearly_equal(member, motion))
}

/// Returns the group that some of a tiling's motions make, unless it has no end.
fn finite_group(generators: &[Affine], tiling: &Tiling) -> Option<Vec<Affine>> {
    generate_group(
        Affine::IDENTITY,
        generators,
        tiling.operations.len(),
        nearly_equal,
    )
}

/// Returns the motions, other than the `ignored` ones, whose images of the motif collide with it.
fn colliding_motions(pose: &Pose<'_>, tiling: &Tiling, ignored: &[Affine]) -> Vec<Affine> {
    // An image can collide only if its anchor is within two radii.
    let side = 4.0 * pose.outer_radius();
    let window = Rect::from_center_size(pose.anchor(), (side, side));
    tiling
        .images(&tiling.operations, pose.anchor(), window)
        .filter(|&motion| !includes(ignored, motion) && pose.moved(motion).collides(pose))
        .collect()
}

/// Applies the overlap rules to a trial pose, and returns `None` if they reject it.
pub(super) fn resolve<'a>(
    mut pose: Pose<'a>,
    motif: &Motif,
    tiling: &Tiling,
    region: &FillRegion,
) -> Option<PoseWithStabiliser<'a>> {
    let is_small_enough = pose.outer_radius() < MAX_RADIUS_IN_CELLS * tiling.brick.area().sqrt();
    if !is_small_enough {
        return None;
    }
    let rule_for = |motion: Affine| match Isometry::of(motion) {
        Isometry::TranslationOrGlide => OverlapRule::Reject,
        Isometry::Rotation { .. } => region.on_centre,
        Isometry::Mirror { .. } => region.on_mirror,
    };
    let asks_centring = |motion: Affine| rule_for(motion) == OverlapRule::Centre;

    // These motions map the motif onto itself.
    let mut fixing = vec![Affine::IDENTITY];
    let mut colliding = colliding_motions(&pose, tiling, &fixing);
    // Centring on a mirror can bring the motif over a rotation centre, so this may repeat.
    while colliding.iter().any(|&motion| asks_centring(motion)) {
        let at_centre = colliding
            .iter()
            .any(|&motion| keeps_orientation(motion) && asks_centring(motion));
        colliding.retain(|&motion| asks_centring(motion) || (at_centre && is_reflection(motion)));
        fixing = finite_group(&[fixing, colliding].concat(), tiling)?;
        // Two mirrors cross at a rotation centre, whose own rule must allow centring.
        if fixing.len() != 2 && region.on_centre != OverlapRule::Centre {
            return None;
        }
        if at_centre {
            fixing = all_motions_about_centre(&fixing, tiling);
        }
        pose = centred(pose, motif, &fixing)?;
        colliding = colliding_motions(&pose, tiling, &fixing);
    }

    if colliding.is_empty() {
        let stabiliser = (fixing.len() > 1).then(|| {
            Box::new(Stabiliser {
                motions: fixing,
                is_union: false,
            })
        });
        return Some(PoseWithStabiliser { pose, stabiliser });
    }
    if colliding
        .iter()
        .any(|&motion| rule_for(motion) != OverlapRule::Allow)
    {
        return None;
    }

    // An image that only comes within the gap, without overlapping, cannot be united.
    let unpadded = Pose {
        padding: 0.0,
        ..pose
    };
    let overlapping = colliding_motions(&unpadded, tiling, &fixing);
    let motions = finite_group(&[overlapping, fixing].concat(), tiling)?;
    if !colliding.iter().all(|&motion| includes(&motions, motion)) {
        return None;
    }
    let stabiliser = Stabiliser {
        motions,
        is_union: true,
    };
    Some(PoseWithStabiliser {
        pose,
        stabiliser: Some(Box::new(stabiliser)),
    })
}

/// Extends a group to all motions of the tiling that leave its rotation centre in place.
fn all_motions_about_centre(group: &[Affine], tiling: &Tiling) -> Vec<Affine> {
    for &motion in group {
        if let Isometry::Rotation { centre } = Isometry::of(motion) {
            let size = (FIXED_POINT_TOLERANCE, FIXED_POINT_TOLERANCE);
            let window = Rect::from_center_size(centre, size);
            return tiling.images(&tiling.operations, centre, window).collect();
        }
    }
    group.to_vec()
}

/// Returns the nearest pose that the group leaves in place, if the motif has the symmetry for one.
fn centred<'a>(pose: Pose<'a>, motif: &Motif, group: &[Affine]) -> Option<Pose<'a>> {
    let symmetry = motif.symmetry();
    let order = group
        .iter()
        .filter(|&&motion| keeps_orientation(motion))
        .count();
    if !symmetry.has_rotation_order(order) {
        return None;
    }

    // The mean of a point's images is the nearest point that the group leaves in place.
    let centroid = pose.to_page * motif.centroid;
    let sum_of_images = group
        .iter()
        .map(|&motion| (motion * centroid).to_vec2())
        .reduce(|a, b| a + b)?;
    let target = sum_of_images / group.len() as f64;

    let angle = if group.iter().any(|&motion| is_reflection(motion)) {
        smallest_turn_onto_mirror(&pose, &symmetry.mirror_axes, group)?
    } else {
        0.0
    };
    let motion = Affine::translate(target)
        * portable_rotation(angle)
        * Affine::translate(-centroid.to_vec2());
    Some(pose.moved(motion))
}

/// Returns the smallest angle that lays one of the motif's axes along one of the group's mirrors.
fn smallest_turn_onto_mirror(pose: &Pose<'_>, axes: &[f64], group: &[Affine]) -> Option<f64> {
    let [cosine, sine, ..] = pose.to_page.as_coeffs();
    let mut turns = Vec::new();
    for &motion in group {
        if let Isometry::Mirror { along, .. } = Isometry::of(motion) {
            let mirror = libm::atan2(along.y, along.x) - libm::atan2(sine, cosine);
            turns.extend(
                axes.iter()
                    .map(|axis| (mirror - axis + PI).rem_euclid(TAU) - PI),
            );
        }
    }
    turns.into_iter().min_by(|a, b| a.abs().total_cmp(&b.abs()))
}

/// Warns of each motif that lacks the symmetry to be centred as the recipe asks.
pub(super) fn warn_of_missing_symmetry(
    motifs: &[Motif],
    region: &FillRegion,
    monitor: &Monitor<'_>,
) {
    let Some(tiling) = &region.tiling else {
        return;
    };
    let orders = tiling.group.centre_orders();
    let centres_on_mirrors = region.on_mirror == OverlapRule::Centre && tiling.group.has_mirrors();
    let centres_on_rotations = region.on_centre == OverlapRule::Centre && !orders.is_empty();

    for (i, motif) in motifs.iter().enumerate() {
        if centres_on_mirrors && motif.symmetry().mirror_axes.is_empty() {
            monitor.warn(format!(
                "`fill.motifs.{i}` has no mirror axis to be centred by, so it keeps off the mirrors"
            ));
        }
        let has_order = |&order: &u32| motif.symmetry().has_rotation_order(order as usize);
        if centres_on_rotations && !orders.iter().any(has_order) {
            monitor.warn(format!(
                "`fill.motifs.{i}` has none of the turns of {}, so it keeps off the centres",
                tiling.group.name()
            ));
        }
    }
}
