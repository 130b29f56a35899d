//! What becomes of a motif that meets its own image: it is rejected, centred, or united with it.

use std::f64::consts::{PI, TAU};

use kurbo::{Affine, Rect};

use super::motif::Motif;
use super::packer::Pose;
use super::site::Site;
use crate::geometry::portable_rotation;
use crate::monitor::Monitor;
use crate::symmetry::{Isometry, OverlapRule, Tiling, generate_group, nearly_equal};

/// How a motif shares a place with some of its images.
#[derive(Debug, Clone)]
pub(super) struct Joint {
    /// The motions that leave the whole figure in place.
    pub group: Vec<Affine>,
    /// Whether the figure is the union of those images, rather than the motif alone.
    pub united: bool,
}

/// The motions, other than the `own` ones, whose images of the motif it meets.
fn met(pose: &Pose<'_>, tiling: &Tiling, own: &[Affine]) -> Vec<Affine> {
    let window = Rect::from_center_size(pose.anchor(), (4.0 * pose.outer(), 4.0 * pose.outer()));
    let others = tiling
        .images(&tiling.operations, pose.anchor(), window)
        .filter(|&it| !own.iter().any(|&own| nearly_equal(own, it)));
    others
        .filter(|&motion| pose.moved(motion).meets(pose))
        .collect()
}

/// The pose that a trial comes to, unless it is rejected.
pub(super) fn settle<'a>(
    mut pose: Pose<'a>,
    motif: &Motif,
    tiling: &Tiling,
    site: &Site,
) -> Option<(Pose<'a>, Option<Box<Joint>>)> {
    // A motif that is larger than its cell would have images past counting.
    (pose.outer() < 4.0 * tiling.brick.area().sqrt()).then_some(())?;
    let rule = |motion: Affine| match Isometry::of(motion) {
        Isometry::TranslationOrGlide => OverlapRule::Reject,
        Isometry::Rotation { .. } => site.on_centre,
        Isometry::Mirror { .. } => site.on_mirror,
    };
    let mut own = vec![Affine::IDENTITY];
    let mut others = met(&pose, tiling, &own);
    // Once on a mirror, it may be drawn on to a centre.
    while others
        .iter()
        .any(|&motion| rule(motion) == OverlapRule::Centre)
    {
        let at_centre = others
            .iter()
            .any(|&motion| motion.determinant() > 0.0 && rule(motion) == OverlapRule::Centre);
        others.retain(|&motion| {
            rule(motion) == OverlapRule::Centre || (at_centre && motion.determinant() < 0.0)
        });
        own = generate_group(&[own, others].concat(), nearly_equal)?;
        (own.len() == 2 || site.on_centre == OverlapRule::Centre).then_some(())?;
        if at_centre {
            own = around(&own, tiling);
        }
        pose = centred(pose, motif, &own)?;
        others = met(&pose, tiling, &own);
    }
    if others.is_empty() {
        return Some((
            pose,
            (own.len() > 1).then(|| {
                Box::new(Joint {
                    group: own,
                    united: false,
                })
            }),
        ));
    }
    others
        .iter()
        .all(|&motion| rule(motion) == OverlapRule::Allow)
        .then_some(())?;
    // Images that only come within the gap would not unite.
    let bare = Pose { pad: 0.0, ..pose };
    let group = generate_group(&[met(&bare, tiling, &own), own].concat(), nearly_equal)?;
    let all_unite = others
        .iter()
        .all(|&motion| group.iter().any(|&known| nearly_equal(known, motion)));
    all_unite.then(|| {
        (
            pose,
            Some(Box::new(Joint {
                group,
                united: true,
            })),
        )
    })
}

/// All motions that keep the centre of these in place.
fn around(group: &[Affine], tiling: &Tiling) -> Vec<Affine> {
    let centre = group.iter().find_map(|&motion| match Isometry::of(motion) {
        Isometry::Rotation { centre } => Some(centre),
        _ => None,
    });
    centre.map_or(group.into(), |p| {
        tiling
            .images(
                &tiling.operations,
                p,
                Rect::from_center_size(p, (1e-6, 1e-6)),
            )
            .collect()
    })
}

/// The nearest pose that the group leaves in place, if the motif has the symmetry for one.
fn centred<'a>(pose: Pose<'a>, motif: &Motif, group: &[Affine]) -> Option<Pose<'a>> {
    let rosette = motif.rosette();
    rosette
        .orders
        .contains(
            &group
                .iter()
                .filter(|motion| motion.determinant() > 0.0)
                .count(),
        )
        .then_some(())?;
    let from = (pose.to_page * motif.centroid).to_vec2();
    let to = group
        .iter()
        .map(|&motion| (motion * from.to_point()).to_vec2())
        .reduce(|a, b| a + b)?
        / group.len() as f64;
    let [cosine, sine, ..] = pose.to_page.as_coeffs();
    let mirrors = group
        .iter()
        .filter_map(|&motion| match Isometry::of(motion) {
            Isometry::Mirror { along, .. } => {
                Some(libm::atan2(along.y, along.x) - libm::atan2(sine, cosine))
            }
            _ => None,
        });
    let turns = mirrors.flat_map(|mirror| {
        rosette
            .axes
            .iter()
            .map(move |axis| (mirror - axis + PI).rem_euclid(TAU) - PI)
    });
    let mirrored = group.iter().any(|motion| motion.determinant() < 0.0);
    let angle = if mirrored {
        turns.min_by(|a, b| a.abs().total_cmp(&b.abs()))?
    } else {
        0.0
    };
    Some(pose.moved(Affine::translate(to) * portable_rotation(angle) * Affine::translate(-from)))
}

/// Says which motifs cannot be centred as asked.
pub(super) fn warn_of_lopsided(motifs: &[Motif], site: &Site, monitor: &Monitor<'_>) {
    let Some(group) = site.tiling.as_ref().map(|tiling| tiling.group) else {
        return;
    };
    for (i, motif) in motifs.iter().enumerate() {
        if site.on_mirror == OverlapRule::Centre
            && group.orbifold.contains('*')
            && motif.rosette().axes.is_empty()
        {
            monitor.warn(format!(
                "`fill.motifs.{i}` has no mirror axis to be centred by, so it keeps off the mirrors"
            ));
        }
        let fits = || {
            motif
                .rosette()
                .orders
                .iter()
                .any(|order| group.orbifold.contains(&order.to_string()))
        };
        if site.on_centre == OverlapRule::Centre && group.orbifold.contains(['2', '3']) && !fits() {
            monitor.warn(format!(
                "`fill.motifs.{i}` has none of the turns of {}, so it keeps off the centres",
                group.name
            ));
        }
    }
}
