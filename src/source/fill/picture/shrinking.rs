//! Keeps the gap while motifs shrink.
//!
//! A motif shrinks toward its anchor. A convex one stays inside its old outline, but the horn of a
//! crescent moves in toward whatever lies in its hollow. So the motifs shrink one at a time, the
//! smallest first, and each is tested against the others as they then are. One that would come too
//! near takes the closest size that does not. Its full size always will do.

use kurbo::Affine;

use crate::source::fill::motif::Motif;
use crate::source::fill::packer::{MotifPlacement, upright_pose};
use crate::source::fill::pose::{ObstacleCircles, Pose};
use crate::source::fill::recent_obstacles::RecentObstacles;
use crate::source::fill::region::FillRegion;

/// The sizes that are tried differ by this factor.
const STEP: f64 = 1.08;

/// A placement, or one of its copies on a plane that repeats.
struct NearbyPlacement {
    placement: usize,
    motion: Affine,
}

fn pose_of<'a>(placement: &MotifPlacement, factor: f64, motifs: &'a [Motif], gap: f64) -> Pose<'a> {
    let area = placement.area * factor * factor;
    Pose {
        to_page: placement.to_page * Affine::scale(factor),
        ..upright_pose(&motifs[placement.motif], area, gap)
    }
}

/// Changes those of the wanted factors that would bring a motif too near to another or to the edge.
pub(super) fn keep_apart(
    factors: &mut [Option<f64>],
    placements: &[MotifPlacement],
    motifs: &[Motif],
    region: &FillRegion<'_>,
) {
    let mut poses: Vec<Pose<'_>> = (placements.iter())
        .map(|placement| pose_of(placement, 1.0, motifs, region.gap))
        .collect();
    let max_radius = poses.iter().map(Pose::outer_radius).fold(0.0, f64::max);
    let mut index = RecentObstacles::new(max_radius);
    let mut neighbours = Vec::new();
    for (placement, pose) in poses.iter().enumerate() {
        if factors[placement].is_none() {
            continue;
        }
        let mut motions = vec![Affine::IDENTITY];
        if let Some(tiling) = &region.tiling {
            let window = region.domain.inset(4.0 * max_radius);
            motions = Vec::from_iter(tiling.images(&tiling.operations, pose.anchor(), window));
        }
        for motion in motions {
            index.insert(ObstacleCircles::new(&pose.moved(motion), neighbours.len()));
            neighbours.push(NearbyPlacement { placement, motion });
        }
    }
    let outside = region.boundary.as_ref().map(|it| it.obstacle(region.gap));

    for (own, placement) in placements.iter().enumerate().rev() {
        let Some(wanted) = factors[own] else {
            continue;
        };
        let is_clear = |factor: f64| {
            let pose = pose_of(placement, factor, motifs, region.gap);
            let is_in_the_way = |circles: &ObstacleCircles| {
                let NearbyPlacement { placement, motion } = neighbours[circles.obstacle as usize];
                placement != own
                    && circles.may_overlap(pose.anchor(), pose.outer_radius())
                    && poses[placement].moved(motion).collides(&pose)
            };
            !outside.is_some_and(|outside| outside.collides(&pose))
                && !index.near(pose.anchor()).any(is_in_the_way)
        };
        let mut larger = wanted;
        let mut smaller = wanted;
        let factor = loop {
            if larger >= 1.0 || is_clear(larger) {
                break larger.min(1.0);
            }
            larger *= STEP;
            smaller /= STEP;
            if smaller > wanted / 2.0 && is_clear(smaller) {
                break smaller;
            }
        };
        factors[own] = Some(factor);
        poses[own] = pose_of(placement, factor, motifs, region.gap);
    }
}
