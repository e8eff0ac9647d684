//! Short Edges that may shrink to nothing: the stub of a member that runs past its joint, the scrap
//! between two joints that were meant to be one, and the tiny side at a repeated corner.

use purlin_core::{JOIN, Loop, NEAR_MISS, Path, Store};

use super::carriers::{Carriers, are_in_line};
use crate::connect::scene::Scene;
use crate::kernel::groups::Groups;

/// For each point of a scene, a number that it shares with the points to which stubs lead from it.
pub(super) fn clusters(store: Store<'_>, scene: &Scene, carriers: &Carriers) -> Vec<usize> {
    let mut groups = Groups::new(scene.points.len());
    for (place, line) in scene.lines.iter().enumerate() {
        if is_stub(store, scene, carriers, place) {
            groups.join(line.ends[0], line.ends[1]);
        }
    }
    (0..scene.points.len())
        .map(|point| groups.find(point))
        .collect()
}

/// Whether a line is within the tolerance, and every Path along it keeps its shape without it. Past
/// the length of a near miss, only a free end is a stub: joints so far apart are meant.
fn is_stub(store: Store<'_>, scene: &Scene, carriers: &Carriers, place: usize) -> bool {
    let line = &scene.lines[place];
    let length = line.curve.length();
    let is_free = |end: &usize| store.holders(scene.points[*end].handle).count() == 1;
    if length > scene.reach
        || !line.curve.is_line()
        || (length > NEAR_MISS && !line.ends.iter().any(is_free))
    {
        return false;
    }
    let is_only_in_paths = store
        .users(line.handle)
        .all(|user| Path::of(store, user).is_some());
    is_only_in_paths
        && line.paths.iter().all(|path| {
            let least_edges = if store.cast::<Loop>(*path).is_some() {
                4
            } else {
                2
            };
            let has_others =
                Path::of(store, *path).is_some_and(|path| path.edges().len() >= least_edges);
            // The line runs on, along the Path and perhaps through further stubs, into a long one.
            let mut pending = vec![place];
            let mut seen = vec![place];
            while let Some(stub) = pending.pop() {
                for &next in scene.lines[stub]
                    .ends
                    .iter()
                    .flat_map(|end| &carriers.lines_at[*end])
                {
                    let runs_on = length <= JOIN || are_in_line(scene, [stub, next]);
                    if seen.contains(&next) || !scene.lines[next].paths.contains(path) || !runs_on {
                        continue;
                    }
                    if scene.lines[next].curve.length() > scene.reach {
                        return has_others;
                    }
                    seen.push(next);
                    pending.push(next);
                }
            }
            false
        })
}
