//! What becomes of a motif that overlaps its own image on a curved surface. The rules are those of
//! wallpaper: it is rejected, or centred on the mirror or the centre, or united with its images.

use std::f64::consts::{PI, TAU};

use super::pose::CurvedPose;
use super::surroundings::CurvedSurroundings;
use crate::geometry::portable_rotation;
use crate::symmetry::{CurvedMotion, ORIGIN, OverlapRule, generate_group};

/// A pose that the rules accept.
pub(in crate::source::fill) struct SettledPose<'a> {
    pub pose: CurvedPose<'a>,
    /// These motions map the figure onto itself. The identity is first.
    pub symmetries: Vec<CurvedMotion>,
    /// Whether the figure is the union of the motif's images under them.
    pub is_union: bool,
}

fn includes(group: &[CurvedMotion], motion: CurvedMotion) -> bool {
    group.iter().any(|member| member.nearly_equals(motion))
}

impl CurvedSurroundings<'_> {
    fn rule_for(&self, motion: CurvedMotion) -> OverlapRule {
        if motion.is_reflection() {
            self.rules.on_mirror
        } else if motion.is_rotation() {
            self.rules.on_centre
        } else {
            OverlapRule::Reject
        }
    }

    fn colliding_motions(
        &self,
        pose: &CurvedPose<'_>,
        gap: f64,
        ignored: &[CurvedMotion],
    ) -> Vec<CurvedMotion> {
        let surface = self.tiling.surface;
        let limit = surface.separation_at(2.0 * pose.reach + gap);
        let centroid = pose.centroid();
        let mut colliding = Vec::new();
        for &motion in &self.motions {
            if surface.separation(motion * centroid, centroid) < limit
                && !includes(ignored, motion)
                && pose.moved(motion).collides(pose, gap)
            {
                colliding.push(motion);
            }
        }
        colliding
    }

    /// Returns the group that some motions make, if it leaves a point near the motif in place.
    fn group_about_a_point(
        &self,
        generators: &[CurvedMotion],
        pose: &CurvedPose<'_>,
    ) -> Option<Vec<CurvedMotion>> {
        let surface = self.tiling.surface;
        let most = 2 * self.tiling.group.orders.into_iter().max()? as usize;
        let group = generate_group(
            surface.identity(),
            generators,
            most,
            CurvedMotion::nearly_equals,
        )?;
        surface.mean(group.iter().map(|&motion| motion * pose.centroid()))?;
        Some(group)
    }
}

/// Applies the overlap rules to a trial pose, and returns `None` if they reject it.
pub(in crate::source::fill) fn settle<'a>(
    mut pose: CurvedPose<'a>,
    around: &CurvedSurroundings<'_>,
) -> Option<SettledPose<'a>> {
    let surface = around.tiling.surface;
    let is_in_reach = |pose: &CurvedPose<'_>| {
        surface.distance(pose.centroid(), ORIGIN) <= around.tiling.reach + 1e-6
    };
    if pose.reach > around.max_reach || !is_in_reach(&pose) {
        return None;
    }
    let asks_centring = |motion: &CurvedMotion| around.rule_for(*motion) == OverlapRule::Centre;
    let mut fixing = vec![surface.identity()];
    let mut colliding = around.colliding_motions(&pose, around.gap, &fixing);
    // Centring on a mirror can bring the motif over a rotation centre, so this may repeat.
    while colliding.iter().any(asks_centring) {
        colliding.retain(asks_centring);
        fixing = around.group_about_a_point(&[fixing, colliding].concat(), &pose)?;
        let target = surface.mean(fixing.iter().map(|&motion| motion * pose.centroid()))?;
        if fixing.iter().any(|motion| motion.is_rotation()) {
            if around.rules.on_centre != OverlapRule::Centre {
                return None;
            }
            fixing = around.motions.clone();
            fixing.retain(|&motion| surface.separation(motion * target, target) < 1e-9);
        }
        pose.frame = pose.frame * surface.translation(pose.frame.inverse() * target);
        pose = turned_to_suit(pose, &fixing, around).filter(is_in_reach)?;
        colliding = around.colliding_motions(&pose, around.gap, &fixing);
    }

    let is_union = !colliding.is_empty();
    if is_union {
        if colliding
            .iter()
            .any(|&it| around.rule_for(it) != OverlapRule::Allow)
        {
            return None;
        }
        // An image that only comes within the gap, without overlapping, cannot be united.
        let overlapping = around.colliding_motions(&pose, -0.05 * pose.scale, &fixing);
        fixing = around.group_about_a_point(&[fixing, overlapping].concat(), &pose)?;
        if !colliding.iter().all(|&motion| includes(&fixing, motion)) {
            return None;
        }
    }
    Some(SettledPose {
        pose,
        symmetries: fixing,
        is_union,
    })
}

/// Turns a centred motif the least way onto one of the mirrors, if it has the group's symmetry.
fn turned_to_suit<'a>(
    mut pose: CurvedPose<'a>,
    group: &[CurvedMotion],
    around: &CurvedSurroundings<'_>,
) -> Option<CurvedPose<'a>> {
    let symmetry = pose.motif.symmetry();
    let order = group.iter().filter(|it| it.keeps_orientation()).count();
    if !symmetry.has_rotation_order(order) {
        return None;
    }
    if order == group.len() {
        return Some(pose);
    }
    let mut turns = Vec::new();
    for &mirror in group.iter().filter(|it| !it.keeps_orientation()) {
        let [cosine, sine, ..] = (pose.frame.inverse() * mirror * pose.frame)
            .flat_part()
            .as_coeffs();
        let direction = libm::atan2(sine, cosine) / 2.0;
        for axis in &symmetry.mirror_axes {
            turns.push((direction - axis + PI).rem_euclid(TAU) - PI);
        }
    }
    let turn = turns
        .into_iter()
        .min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    pose.frame = pose.frame * around.tiling.surface.about_origin(portable_rotation(turn));
    Some(pose)
}
