//! Loops around other paths. The pen crosses them on its way in or out, so they need no place in the search.

use kurbo::{Point, Rect};

use super::Visit;
use super::entry::{Doors, best_place};
use crate::geometry::{KdTree, Path, distance};

/// How many paths near a loop's middle are looked at for one that lies inside it.
const CANDIDATES: usize = 8;

/// For each path that is a loop around another, an innermost path within it.
pub(super) fn cores(paths: &[&Path]) -> Vec<Option<usize>> {
    if !paths.iter().any(|path| path.is_closed()) {
        return vec![None; paths.len()];
    }
    let boxes: Vec<Rect> = paths.iter().map(|path| path.bounds()).collect();
    let tree = KdTree::new(boxes.iter().map(Rect::center));
    let mut found = Vec::new();
    let within = |outer: usize| {
        paths[outer].is_closed().then_some(())?;
        tree.nearest_few(
            boxes[outer].center(),
            CANDIDATES,
            |other| other != outer,
            &mut found,
        );
        let smaller = |&other: &usize| boxes[outer].inset(-1e-6).contains_rect(boxes[other]);
        let mut candidates = found
            .iter()
            .map(|&(_, other)| other)
            .filter(smaller)
            .peekable();
        let line = candidates.peek().map(|_| paths[outer].flatten(0.05))?;
        candidates.find(|&other| line.encloses(paths[other].start()))
    };
    let mut cores: Vec<Option<usize>> = (0..paths.len()).map(within).collect();
    let mut growing: Vec<usize> = (0..paths.len()).filter(|&i| cores[i].is_some()).collect();
    growing.sort_by(|&a, &b| boxes[a].width().total_cmp(&boxes[b].width()));
    growing
        .into_iter()
        .for_each(|i| cores[i] = cores[i].map(|inner| cores[inner].unwrap_or(inner)));
    cores
}

/// Puts each loop that has a core into the hop of `visits` that it lengthens least.
pub(super) fn thread(paths: &[&Path], cores: &[Option<usize>], visits: Vec<Visit>) -> Vec<Visit> {
    let loops: Vec<(usize, usize)> = cores
        .iter()
        .enumerate()
        .filter_map(|(i, core)| Some((i, (*core)?)))
        .collect();
    if loops.is_empty() {
        return visits;
    }
    let mut turn = vec![0; paths.len()];
    visits
        .iter()
        .enumerate()
        .for_each(|(i, visit)| turn[visit.path] = i);
    // Hop `i` leads to visit `i`. The first and the last have one end only.
    let last = visits.len();
    let hop = |i: usize| match i {
        0 => [visits[0].ends[0]; 2],
        _ if i == last => [visits[i - 1].ends[1]; 2],
        _ => [visits[i - 1].ends[1], visits[i].ends[0]],
    };
    let detour = |i: usize, through: Point| {
        let [a, b] = hop(i);
        distance(a, through)
            + if i == 0 || i == last {
                0.0
            } else {
                distance(through, b) - distance(a, b)
            }
    };
    let tree = KdTree::new(visits.iter().flat_map(|visit| visit.ends));
    let doors = Doors::new(&loops.iter().map(|&(i, _)| paths[i]).collect::<Vec<_>>());
    let (mut found, mut placed) = (Vec::new(), Vec::new());
    for (k, &(path, core)) in (0..).zip(&loops) {
        let mut hops = vec![turn[core], turn[core] + 1];
        for &door in doors.of(k).iter().step_by(2) {
            tree.nearest_few(door, 4, |_| true, &mut found);
            hops.extend(found.iter().map(|&(_, end)| end.div_ceil(2)));
        }
        hops.sort_unstable();
        hops.dedup();
        let roughly = |i: usize| {
            doors
                .of(k)
                .iter()
                .map(|&door| detour(i, door))
                .fold(f64::MAX, f64::min)
        };
        let mut hops: Vec<(f64, usize)> = hops.into_iter().map(|i| (roughly(i), i)).collect();
        hops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let exactly = hops.iter().take(3).map(|&(_, i)| {
            let [a, b] = hop(i);
            let entry = best_place(paths[path], a, b);
            (
                i,
                Visit {
                    path,
                    ends: [paths[path].point_at(entry); 2],
                    reversed: false,
                    entry,
                },
            )
        });
        placed.extend(
            exactly
                .min_by(|(i, a), (j, b)| detour(*i, a.ends[0]).total_cmp(&detour(*j, b.ends[0]))),
        );
    }
    let along = |&(i, visit): &(usize, Visit)| {
        distance(hop(i)[0], visit.ends[0]) * if i == 0 { -1.0 } else { 1.0 }
    };
    placed.sort_by(|a, b| a.0.cmp(&b.0).then(along(a).total_cmp(&along(b))));

    let (mut placed, mut all) = (
        placed.into_iter().peekable(),
        Vec::with_capacity(paths.len()),
    );
    for i in 0..=last {
        all.extend(
            std::iter::from_fn(|| placed.next_if(|&(hop, _)| hop == i)).map(|(_, visit)| visit),
        );
        all.extend(visits.get(i));
    }
    all
}
